"""What a scheme is: its weights, in the forms that a page and a solver need."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, Self

import sympy as sp

from .._guards.arguments import choice, number
from . import notation
from .interpretation import interpret, remarks
from .named import SCHEMES, WeightTable, theta_method
from .reading import exact, normalise, read, replaced, symbols_of, tidy
from .symbol_meanings import C2, DX, ROLES, A, C, Names, P, V, check_sign
from .systems import System, eliminate, read_system


class Definition:
    """The part of `Scheme` that reads the equation and hands out its weights."""

    def __init__(
        self,
        equation: sp.Expr | Sequence[sp.Expr],
        *,
        name: str = "",
        time: object = None,
        **roles: object,
    ):
        # `unknown` is (u, i, n): the base, then the indices with time last.
        system = None
        if isinstance(equation, list | tuple | sp.Tuple):
            system, self.unknown, timed = read_system(equation, time, roles)
            table = eliminate(system, timed)
        else:
            table, self.unknown, timed = read(equation, time, roles)
        self.name = name
        #: The number of space dimensions.
        self.ndim = len(self.unknown) - 1 - timed
        ratios, names = interpret(table, roles, timed, bool(system and len(system.carried) > 1))
        said = [*system.remarks()] if system else []
        said += remarks(symbols_of(table), ratios, names, set(roles.values()))
        if timed and time is None and str(self.unknown[-1]) != "n":
            said.insert(0, f"{self.unknown[-1]} counts the time levels")
        #: How the equations and their letters were read, where there was a choice; otherwise "".
        self.reading = "; ".join(said)

        def inward(typed: WeightTable) -> WeightTable:
            return {key: names.inward(weight) for key, weight in replaced(typed, ratios).items()}

        self._system = system and replace(system, terms=inward(system.terms))
        self._set(inward(table), names, 0)

    def _set(self, table: WeightTable, names: Names, origin: int) -> None:
        """Keep the weights in terms of the steps, with the newest level called 1."""
        table, time_order = normalise(replaced(table, names.meanings))
        if time_order > 2 and not self._system:
            raise ValueError(
                f"The scheme has a time derivative of order {time_order}; the limit is 2."
            )
        shift = 1 - max(key[-1] for key in table) if time_order else 0
        #: The order of the PDE in time: 0 if it is steady, 1 for heat, 2 for a wave. For a system
        #: it is the order of the one PDE that each field obeys.
        self.time_order = time_order
        self._names, self._origin = names, origin + shift  # the level that was typed as n
        self._physical = {(*key[:-1], key[-1] + shift): w for key, w in table.items()}
        self._symbols = symbols_of(table)

    def _with(self, table: WeightTable, names: Names, system: System | None) -> Self:
        """Return a scheme for the same unknown, with other weights."""
        other = object.__new__(type(self))
        other.unknown, other.ndim, other.name = self.unknown, self.ndim, self.name
        other.reading, other._system = self.reading, system
        other._set(table, names, self._origin)
        return other

    @classmethod
    def named(cls, name: str, **values: object) -> Self:
        """Return a scheme of the catalogue, with the values that `subs` would take.

        Most stand for u_t + V u_x = a u_xx: give ``velocity=0`` or ``diffusivity=0`` to drop a
        term. "upwind" and "downwind" hold for both signs of V.
        """
        u, i, n, r, C = notation.u, notation.i, notation.n, notation.r, notation.C
        if choice("scheme", name, [*SCHEMES, "theta"]) == "theta":
            table = theta_method(C, r, notation.theta)
        else:
            table = SCHEMES[name](C, r)
        if name in ("upwind", "downwind"):  # for either sign of V, the symmetric part takes |C|
            even, odd = SCHEMES[name](abs(C), r), table
            table = {
                (k, m): (even[k, m] + even[-k, m] + odd[k, m] - odd[-k, m]) / sp.S(2)
                for k, m in odd
            }
        scheme = cls(sum(w * u[i + k, n + m] for (k, m), w in table.items()), name=name)
        return scheme.subs(**values) if values else scheme

    def subs(self, *pairs: Any, **values: object) -> Self:
        """Return the scheme with some parameters replaced by numbers or formulas.

        Write ``subs(r=0.5)``, or as in SymPy ``subs(r, 0.5)`` or ``subs({r: 0.5})``.
        This changes the equation: the explicit scheme with r = 1/2 is Lax's, and has no
        diffusivity left. To refine the grid with r or C held fixed, see `order_when`.
        """
        try:
            symbolic = dict([pairs]) if len(pairs) == 2 else dict(*pairs)
        except (TypeError, ValueError):
            raise TypeError(f"subs needs names with values, as in r=0.5, not {pairs}.") from None
        values = {str(symbol): value for symbol, value in symbolic.items()} | values
        names = self._names
        tables = [
            self._physical,
            replaced(self._system.terms, names.meanings) if self._system else {},
        ]
        for symbol, given in names.values(values, self._symbols).items():
            value = exact(symbol.name, given)
            names = names.including(value, self.ndim)
            value = names.inward(value)
            check_sign(symbol, value)
            if symbol == P:
                symbol, value = V, value * A / DX
            if symbol == C and C2 in names.typed:
                symbol, value = C2, value**2
            if symbol in names.meanings:
                tables = list(map(self._dimensionless, tables))
            tables = [replaced(replaced(t, {symbol: value}), names.meanings) for t in tables]
        wind = sp.sign(names.outward(V)), sp.sign(names.outward(C))
        known = {abs(V): sign * V for sign in wind if sign.is_number}
        table, terms = (replaced(t, known) for t in tables)
        if self._system:  # a term that has vanished still marks a level of its field
            terms = dict.fromkeys(self._system.terms, sp.S.Zero) | terms
        return self._with(table, names, self._system and replace(self._system, terms=terms))

    @property
    def steps_one_field(self) -> bool:
        # Whether one field takes the same step each time, which is all that a driver can run.
        system = self._system
        return not system or (len(system.carried or system.fields) == 1 == system.period)

    def _dimensionless(self, table: WeightTable) -> WeightTable:
        return tidy(self._names.dimensionless(table, self.time_order))

    @cached_property
    def _weights(self) -> WeightTable:
        return self._dimensionless(self._physical)

    @property
    def weights(self) -> WeightTable:
        """The weight of each node by its offsets, in an equation whose right-hand side is zero.

        The offsets are (k, level) for u[i + k, n + level], and the newest level is 1.
        """
        end = None if self.time_order else -1
        return {key[:end]: self._names.outward(w) for key, w in self._weights.items()}

    @property
    def equation(self) -> sp.Eq:
        """The scheme in r and C, with the new level on the left."""
        base, *indices = self.unknown
        sides = [sp.S.Zero, sp.S.Zero]
        for key, weight in self.weights.items():
            node = base[tuple(x + k for x, k in zip(indices, (*key, 0), strict=False))]
            old = bool(self.time_order) and key[-1] < 1
            sides[old] += (-weight if old else weight) * node
        return sp.Eq(*sides, evaluate=False)

    @property
    def parameters(self) -> tuple[sp.Symbol, ...]:
        """The symbols on which the weights depend."""
        return tuple(sorted(symbols_of(self.weights), key=str))

    @property
    def levels(self) -> int:
        """The number of time levels that the scheme spans; 1 if it is steady."""
        return 2 - min(key[-1] for key in self._physical) if self.time_order else 1

    @property
    def is_explicit(self) -> bool:
        """Whether each equation holds only one value of the newest level."""
        return sum(key[-1] == 1 for key in self._physical) == 1

    def table(self, **values: object) -> WeightTable:
        """Return the weights as floats, given `dx`, `dt`, `diffusivity`, `velocity` and any other.

        They stand for Δt times the PDE, or Δt² times if it is of order 2 in time. The weights of a
        scheme that holds the imaginary unit are complex numbers.
        """
        given = {
            symbol: number(symbol.name, value)
            for symbol, value in self._names.values(values, self._symbols).items()
        }
        for symbol, value in given.items():
            check_sign(symbol, value)
        given |= {s: m.xreplace(given) for s, m in self._names.meanings.items() if s not in given}
        given = {symbol: value for symbol, value in given.items() if sp.S(value).is_number}
        enough = all(w.free_symbols <= set(given) for w in self._weights.values())
        table = self._weights if enough else self._physical
        self._require(table.values(), given)
        found = replaced(table, given)
        kind = complex if any(weight.has(sp.I) for weight in table.values()) else float
        if not all(w.is_real or (kind is complex and w.is_finite) for w in found.values()):
            raise ValueError(f"With {values}, a weight of the scheme is infinite or not real.")
        end = None if self.time_order else -1
        return {key[:end]: kind(w) for key, w in found.items() if not w.is_zero}

    def _require(self, formulas: Iterable[sp.Expr], given: Iterable[sp.Symbol]) -> None:
        """Refuse to go on if a symbol of the formulas has no value."""
        missing = sp.Tuple(*formulas).free_symbols - set(given)
        if names := sorted(str(self._names.outward(symbol)) for symbol in missing):
            own = sorted(str(symbol) for symbol in missing if symbol not in ROLES.values())
            role = " If it is a step or a coefficient, say which: see Scheme's help." * bool(own)
            name = (own or names)[0]
            example = "'lambda', 0.5" if name == "lambda" else f"{name}=0.5"
            raise ValueError(
                f"The scheme has no value for {', '.join(names)}. "
                f"Give one, as in scheme.subs({example}).{role}"
            )
