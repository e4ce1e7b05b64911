"""The few parameters on which the stability of some schemes really depends."""

import itertools
import math
from typing import Any

import sympy as sp

from .reading import UndecidedError
from .roles import CY, STEPS, VY, C, Names, Table, V

MOST_PARAMETERS = 3
Ranges = dict[Any, tuple[float, float]]


def essential(tables: list[Table], names: Names) -> tuple[list[Table], Ranges, dict[Any, Any]]:
    """Return the tables in new parameters, with the range and the meaning of each."""
    symbols = sp.Tuple(*(w for table in tables for w in table.values())).free_symbols
    ranges = {symbol: _range(symbol, names) for symbol in sorted(symbols, key=str)}
    tables, groups = _absorb_steps(tables, ranges)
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
        meanings[new] = group.xreplace({symbol: abs(symbol)}) if even else sign * group
        box[new] = (0, math.inf) if even or high == 0 else (low, high)
    return (
        [{key: w.xreplace(inward) for key, w in table.items()} for table in tables],
        box,
        meanings,
    )


def _absorb_steps(tables: list[Table], ranges: Ranges) -> tuple[list[Table], dict[Any, Any]]:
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
            for host, power in zip(
                hosts, found.subs(dict.fromkeys(hosts.values(), 0)), strict=True
            ):
                groups[host] *= absorbed**power
            tables = [{key: w.subs(step, 1) for key, w in table.items()} for table in tables]
    return tables, groups


def _range(symbol: Any, names: Names) -> tuple[float, float]:
    """Return the values that a parameter may take."""
    hints = [symbol, names.outward(symbol), names.outward({C: V, CY: VY}.get(symbol, symbol))]
    if symbol.name in ("theta", "θ"):
        return 0, 1
    if any(hint.is_nonnegative for hint in hints):
        return 0, math.inf
    return -math.inf, 0 if any(hint.is_nonpositive for hint in hints) else math.inf


def _mirrored(tables: list[Table], symbol: Any) -> bool:
    """Tell whether changing the sign of a parameter gives the same schemes, or their images."""

    def image(table: Table, flips: tuple[int, ...]) -> Table:
        return {
            tuple(k * flip for k, flip in zip(key, (*flips, 1), strict=True)): w.subs(
                symbol, -symbol
            )
            for key, w in table.items()
        }

    mirrors = list(itertools.product((1, -1), repeat=len(next(iter(tables[0]))) - 1))
    return all(any(image(table, flips) in tables for flips in mirrors) for table in tables)
