"""The few parameters on which the stability of some schemes really depends."""

import itertools
import math
from operator import mul

import sympy as sp

from .named import WeightTable, space_dimensions
from .polynomial_signs import Ranges
from .reading import UndecidedError, replaced, symbols_of
from .symbol_meanings import CY, CZ, STEPS, VY, VZ, C, Names, V

MOST_PARAMETERS = 3
Meanings = dict[sp.Symbol, sp.Expr]


def essential(
    tables: list[WeightTable], names: Names
) -> tuple[list[WeightTable], Ranges, Meanings]:
    """Return the tables in new parameters, with the range and the meaning of each."""
    symbols = set().union(*map(symbols_of, tables))
    ranges = {symbol: _range(symbol, names) for symbol in sorted(symbols, key=str)}
    tables, groups = _absorb_steps(tables, ranges)
    tables = _merge_products(tables, groups, ranges)
    if len(groups) > MOST_PARAMETERS:
        listed = ", ".join(str(names.outward(group)) for group in groups.values())
        raise UndecidedError(f"it has too many parameters ({listed}); give some a value")
    inward, box, meanings = {}, {}, {}
    for symbol, group in groups.items():
        low, high = ranges[symbol]
        # If the sign of a parameter only mirrors the schemes, its size is all that matters.
        even = low < 0 < high and _mirrored(tables, symbol)
        sign = -1 if high == 0 else 1
        positive = even or low == 0 or high == 0
        new = sp.Dummy(symbol.name, positive=True) if positive else sp.Dummy(symbol.name)
        inward[symbol] = sign * new
        sizes = {letter: abs(letter) for letter in group.free_symbols}
        meanings[new] = group.xreplace(sizes) if even else sign * group
        box[new] = (0, math.inf) if even or high == 0 else (low, high)
    return [replaced(table, inward) for table in tables], box, meanings


def _absorb_steps(tables: list[WeightTable], ranges: Ranges) -> tuple[list[WeightTable], Meanings]:
    """Where a step appears only in groups such as b Δt/Δx³, let each group be one letter."""
    groups = {symbol: symbol for symbol in ranges}
    for step in (step for step in STEPS if step in ranges):
        weights = (w.replace(sp.Abs, sp.Id) for table in tables for w in table.values())
        terms = [term.as_powers_dict() for w in weights for term in sp.Add.make_args(w)]
        if not all(base.is_Atom for powers in terms for base in powers):
            break
        hosts = {s: sp.Dummy() for s in groups if s != step and ranges[s] != (0, 1)}
        rules = [sum(k * powers[s] for s, k in hosts.items()) - powers[step] for powers in terms]
        for found in sp.linsolve(rules, list(hosts.values())) if hosts else ():
            absorbed = groups.pop(step)
            powers = found.subs(dict.fromkeys(hosts.values(), 0))
            for host, power in zip(hosts, powers, strict=True):
                groups[host] *= absorbed**power
            tables = [{key: w.subs(step, 1) for key, w in table.items()} for table in tables]
    return tables, groups


def _merge_products(
    tables: list[WeightTable], groups: Meanings, ranges: Ranges
) -> list[WeightTable]:
    """Where a letter of either sign appears only times another, as in gH, let it stand for both."""
    for kept, other in itertools.permutations(list(groups), 2):
        terms = [
            t.as_powers_dict() for x in tables for w in x.values() for t in sp.Add.make_args(w)
        ]
        if (
            {kept, other} <= set(groups)
            and ranges[kept] == (-math.inf, math.inf)
            and all(base.is_Atom for powers in terms for base in powers)
            and all(powers[kept] == powers[other] for powers in terms)
        ):
            groups[kept] *= groups.pop(other)
            tables = [replaced(table, {other: 1}) for table in tables]
    return tables


def _range(symbol: sp.Symbol, names: Names) -> tuple[float, float]:
    """Return the values that a parameter may take."""
    hints = [
        symbol,
        names.outward(symbol),
        names.outward({C: V, CY: VY, CZ: VZ}.get(symbol, symbol)),
    ]
    if symbol.name in ("theta", "θ"):
        return 0, 1
    if any(hint.is_nonnegative for hint in hints):
        return 0, math.inf
    return -math.inf, 0 if any(hint.is_nonpositive for hint in hints) else math.inf


def _mirrored(tables: list[WeightTable], symbol: sp.Symbol) -> bool:
    """Tell whether changing the sign of a parameter gives the same schemes, or their images."""
    mirrors = list(itertools.product((1, -1), repeat=space_dimensions(tables[0])))

    def image(table: WeightTable, flips: tuple[int, ...]) -> WeightTable:
        return {(*map(mul, flips, k), k[-1]): w.subs(symbol, -symbol) for k, w in table.items()}

    return all(any(image(table, flips) in tables for flips in mirrors) for table in tables)
