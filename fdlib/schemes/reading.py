"""From an equation as a learner types it to a table of weights.

Inside the analysis the symbols know their signs. `Names` translates between these symbols and
the learner's, so that every result comes back in the symbols that were typed.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import sympy as sp

from .._checks import choice, is_sympy, number

#: The weight of each node by its offsets: along x, along y if there is one, and last in time.
Table = dict[tuple[int, ...], Any]

DX, DY, DT, A, R, RY, BETA = sp.symbols("dx dy dt a r r_y beta", positive=True, cls=sp.Dummy)
V, VY, C, CY, P = sp.symbols("V V_y C C_y P", real=True, cls=sp.Dummy)
STEPS = (DX, DY, DT)
MEANINGS = {
    R: A * DT / DX**2,
    RY: A * DT / DY**2,
    C: V * DT / DX,
    CY: VY * DT / DY,
    BETA: DX / DY,
    P: V * DX / A,
}
ROLES = {symbol.name: symbol for symbol in (*STEPS, A, V, VY, *MEANINGS)}
KEYWORDS = ROLES | {"diffusivity": A, "velocity": V, "speed": V}
SPELLINGS = {
    **{name: DX for name in ("Δx", "Delta_x", r"\Delta x", "h")},
    **{name: DY for name in ("Δy", "Delta_y", r"\Delta y")},
    **{name: DT for name in ("Δt", "Delta_t", r"\Delta t")},
    **{"r_x": R, "C_x": C, "V_x": V},
}


class UndecidedError(ValueError):
    """The analysis cannot answer this question for this scheme. The message says what can."""


def exact(name: str, value: Any) -> Any:
    """Return a number or a formula in which 0.1 has become 1/10, and 1/6 is one sixth again."""
    if isinstance(value, Fraction):
        return sp.Rational(value)
    if is_sympy(value):
        if not isinstance(value, sp.Expr) or value.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
            raise ValueError(f"{name} must be real and finite, but it is {value}.")
        return value.xreplace({f: exact(name, float(f)) for f in value.atoms(sp.Float)})
    real = number(name, value)
    simple = Fraction(real).limit_denominator(10**6)
    return sp.Rational(simple if abs(simple - real) <= 1e-14 * abs(real) else repr(real))


@dataclass(frozen=True)
class Names:
    """The learner's symbol for each role that has one."""

    typed: dict[Any, Any]

    @classmethod
    def find(cls, symbols: Iterable[Any], declared: Mapping[str, Any], timed: bool) -> "Names":
        """Give each symbol the role declared for it, or else the one that its name suggests."""
        typed = {}
        for word, symbol in declared.items():
            role = KEYWORDS[choice("keyword", word, KEYWORDS)]
            if not isinstance(symbol, sp.Symbol):
                raise TypeError(
                    f"{word}= names the symbol that plays this role, so it cannot be {symbol!r}. "
                    f"To give a value, write Scheme(...).subs({word}=...)."
                )
            typed[role] = symbol
        symbols = sorted(symbols, key=str)
        for known in (ROLES, SPELLINGS):
            for symbol in symbols:
                role = known.get(symbol.name)
                if (
                    role
                    and symbol not in typed.values()
                    and (timed or role not in (DT, R, RY, C, CY))
                ):
                    typed.setdefault(role, symbol)
        return cls(typed)

    def including(self, formula: Any) -> "Names":
        """Return these names, with those that a further formula brings in."""
        fresh = formula.free_symbols - set(self.typed.values())
        return Names(Names.find(fresh, {}, True).typed | self.typed)

    def inward(self, formula: Any) -> Any:
        """Return a formula of the learner's in the symbols of the analysis."""
        named = {symbol.name: role for role, symbol in self.typed.items()}
        formula = sp.sympify(formula)
        return formula.xreplace({s: named[s.name] for s in formula.free_symbols if s.name in named})

    def outward(self, formula: Any) -> Any:
        """Return a result in the learner's symbols, or in plain ones where none was typed."""
        plain = {role: sp.Symbol(name) for name, role in ROLES.items()}
        return sp.sympify(formula).xreplace(plain | self.typed)

    def values(self, given: Mapping[str, Any], others: Iterable[Any]) -> dict[Any, Any]:
        """Key the values by their symbols: those with a role, or the other parameters."""
        known = KEYWORDS | {symbol.name: role for role, symbol in self.typed.items()}
        known |= {symbol.name: symbol for symbol in others if symbol not in ROLES.values()}
        return {known[choice("parameter", name, known)]: value for name, value in given.items()}


def read(equation: Any, time: Any) -> tuple[Table, tuple[Any, ...], bool]:
    """Return the weights, the unknown with its indices (time last), and whether there is a time."""
    if isinstance(equation, sp.Equality):
        equation = equation.lhs - equation.rhs
    if not isinstance(equation, sp.Expr):
        hint = " Python's == only compares: write sympy.Eq(left, right)."
        raise TypeError(
            f"A scheme is a SymPy equation in u[i, n], not {equation!r:.60}."
            + (" For a scheme by name, write Scheme.named(...)." if type(equation) is str else hint)
        )
    equation = exact("The equation", equation)
    nodes = sorted(equation.atoms(sp.Indexed), key=str)
    if not nodes:
        raise ValueError(
            f"{equation} holds no unknown. Make one with u = sympy.IndexedBase('u'), "
            "and write its values as u[i + 1, n]."
        )
    model = max(nodes, key=lambda node: sum(other.base == node.base for other in nodes))
    indices = [sp.sympify(index).as_coeff_Add()[1] for index in model.indices]
    table: Table = {}
    offsets = {node: _offsets(node, model, indices) for node in nodes}
    unknowns = {sp.Dummy(): node for node in nodes}
    hidden = equation.xreplace({node: dummy for dummy, node in unknowns.items()})
    for term in sp.Add.make_args(sp.expand_mul(hidden)):
        weight, node = term.as_independent(*unknowns, as_Add=False)
        shown = term.xreplace(unknowns)
        if not node.has(*unknowns):
            raise ValueError(
                f"The term {shown} has no unknown in it. Leave sources out: a solver adds them."
            )
        if node not in unknowns:
            raise ValueError(
                f"The term {shown} is not linear in {model.base}. "
                "Freeze its coefficient: replace it by a symbol such as V."
            )
        if weight.has(*indices) or {"x", "y", "t"} & set(map(str, weight.free_symbols)):
            raise ValueError(
                f"The coefficient of the term {shown} varies from node to node. "
                "Freeze it: replace it by a symbol."
            )
        table[offsets[unknowns[node]]] = table.get(offsets[unknowns[node]], 0) + weight
    words = {str(symbol) for symbol in hidden.free_symbols}
    clock = _clock(list(map(str, indices)), time, words)
    order = [k for k in range(len(indices)) if k != clock]
    if len(order) not in (1, 2):
        raise ValueError(f"{model} has {len(order)} space indices, but a scheme has one or two.")
    table = {
        (*(key[k] for k in order), 0 if clock is None else key[clock]): weight
        for key, weight in table.items()
    }
    order += [] if clock is None else [clock]
    return table, (model.base, *(indices[k] for k in order)), clock is not None


def _offsets(node: Any, model: Any, indices: list[Any]) -> tuple[int, ...]:
    if node.base != model.base:
        raise ValueError(
            f"The equation holds both {model} and {node}, but a scheme has one unknown. "
            "Leave sources out, and replace a varying coefficient by a symbol."
        )
    if len(set(indices)) < len(indices) or not all(index.is_Symbol for index in indices):
        raise ValueError(f"Each index of {model} must be its own letter plus a whole number.")
    shifts = [given - index for given, index in zip(node.indices, indices, strict=False)]
    if len(node.indices) != len(indices) or not all(shift.is_Integer for shift in shifts):
        raise ValueError(
            f"{node} does not match {model}: every term needs the indices "
            f"{', '.join(map(str, indices))} in this order, each shifted by a whole number."
        )
    return tuple(map(int, shifts))


def _clock(indices: list[str], time: Any, words: set[str]) -> int | None:
    """Return the place of the time index."""
    if time is not None:
        return indices.index(choice("time index", str(time), indices))
    if "n" in indices and len(indices) > 1:
        return indices.index("n")
    stepped = any((ROLES | SPELLINGS).get(word) in (DT, R, C) for word in words)
    return len(indices) - 1 if len(indices) == 3 or (stepped and len(indices) == 2) else None


def monomials(formula: Any) -> dict[tuple[int, ...], Any] | None:
    """Split a formula by its powers of Δx, Δy and Δt; None if it is not a sum of such powers."""
    parts: dict[tuple[int, ...], list[Any]] = {}
    for term in sp.Add.make_args(sp.expand(formula)):
        factor, steps = term.as_independent(*STEPS, as_Add=False)
        powers = steps.as_powers_dict()
        if term != 0:
            if set(powers) - {1, *STEPS} or not all(sp.S(p).is_Integer for p in powers.values()):
                return None
            parts.setdefault(tuple(int(powers[step]) for step in STEPS), []).append(factor)
    return {key: sp.Add(*factors) for key, factors in parts.items()}


def monomial(powers: Iterable[int]) -> Any:
    """Return Δx^p Δy^q Δt^s."""
    return sp.Mul(*(step**power for step, power in zip(STEPS, powers, strict=True)))


def tidy(table: Table) -> Table:
    """Expand the weights, and drop those that vanish."""
    expanded = {key: sp.expand(sp.cancel(weight)) for key, weight in table.items()}
    return {key: weight for key, weight in sorted(expanded.items()) if weight != 0}


def normalise(table: Table) -> tuple[Table, int]:
    """Scale the weights to stand for Δt^m times the PDE, and return m, its order in time."""
    table = tidy(table)
    if len(table) < 2:
        raise ValueError("Once simplified, the equation no longer ties two nodes together.")
    above, below = zip(*(sp.fraction(sp.together(w)) for w in table.values()), strict=True)
    common = sp.gcd(above) / sp.lcm(below)
    if common.has(sp.Add):  # as when the equation has been solved for one node
        table = tidy({key: weight / common for key, weight in table.items()})
    levels = {key[-1] for key in table}
    if len(levels) == 1:
        return {(*key[:-1], 0): weight for key, weight in table.items()}, 0
    found = []
    for m in range(1, len(levels)):
        moment = sp.expand(sum(w * key[-1] ** m for key, w in table.items()) / sp.factorial(m))
        if moment != 0:  # Δt^m times this is the factor of the m-th time derivative
            parts = monomials(moment) or {(0, 0, 0): moment}
            lowest = min(parts, key=lambda powers: (powers[-1], sum(powers)))
            found.append((m + lowest[-1], -m, parts[lowest] * monomial(lowest)))
    if not found:
        raise ValueError("The levels cancel on a uniform state: the scheme has no time derivative.")
    _, m, scale = min(found, key=lambda entry: entry[:2])
    if -m > 2:
        raise ValueError(f"The scheme has a time derivative of order {-m}; the limit is 2.")
    return tidy({key: weight / scale for key, weight in table.items()}), -m
