"""What a scheme knows of its accuracy."""

import math
from functools import cached_property

import sympy as sp

from .._guards.arguments import flag, suggests_keywords, whole
from .definition import Definition
from .reading import UndecidedError, exact, monomial
from .symbol_meanings import BETA, BETA_Z, C2, DT, DX, DY, DZ, STEPS, A, C, V, check_sign
from .taylor import SPACE, Expansion, T, X, as_derivatives, modified, spacings

ONLY_NUMBERS = (
    "With numbers for weights, the scheme cannot tell its PDE. Keep r or C as a letter, "
    "and fix it with order_when, as in order_when(r=0.4)."
)


class Accuracy(Definition):
    """The part of `Scheme` that rests on Taylor's formula."""

    def _needs_time(self, what: str) -> None:
        if not self.time_order:
            raise ValueError(
                f"A steady scheme has no {what}. Call the time index n, as in u[i, n], or say "
                f"which one it is: Scheme(..., time={self.unknown[-1]})."
            )

    @cached_property
    def _expansion(self) -> Expansion:
        return Expansion(self._physical, self.time_order, self._origin)

    @cached_property
    def _error(self) -> dict[tuple[int, ...], sp.Expr]:
        return self._expansion.leading(use_pde=bool(self.time_order))

    @property
    def has_only_numbers(self) -> bool:
        return bool(self.time_order) and not self._symbols

    @cached_property
    def driver_mismatch(self) -> str:
        # How the scheme misses the equation of a 1-D driver, or "" if it does not.
        try:
            expansion = self._expansion
        except UndecidedError:
            return ""
        # Unlike is_consistent, which expands the whole error, this is cheap enough for every run.
        if expansion.blows_up:
            return "is consistent with no equation"
        wanted = {V: (X**2, -(V**2))} if self.time_order == 2 else {V: (X, V), A: (X**2, -A)}
        pde = sp.Poly(expansion.pde, X, T)
        for coefficient, (derivative, factor) in wanted.items():
            if coefficient in self._symbols and sp.expand(pde.coeff_monomial(derivative) - factor):
                term = "u_x" if derivative == X else "u_xx"
                found, right = map(self._names.outward, (pde.coeff_monomial(derivative), factor))
                return f"stands for an equation in which {term} has the factor {found}, not {right}"
        return ""

    def _derivatives(self, formula: sp.Expr) -> sp.Expr:
        variables = sp.symbols(["x", "y", "z"][: self.ndim] + ["t"] * bool(self.time_order))
        unknown = sp.Function(str(self.unknown[0]))(*variables)
        return self._names.outward(as_derivatives(formula, unknown))

    @property
    def is_consistent(self) -> bool:
        """Whether the truncation error can tend to zero, if need be under some `provisos`."""
        return all(max(powers) > 0 for powers in self._error)

    @property
    def provisos(self) -> tuple[sp.Expr, ...]:
        """The ratios of steps that must tend to zero for the scheme to be consistent."""
        return tuple(self._names.outward(monomial(p)) for p in self._error if min(p) < 0 < max(p))

    @property
    def pde(self) -> sp.Eq:
        """The differential equation with which the scheme is consistent."""
        if not self.is_consistent:
            raise ValueError(
                f"The scheme is consistent with no equation: its error {self.truncation_error()} "
                "grows as the steps shrink. Check its signs and its powers of the steps."
            )
        return sp.Eq(self._derivatives(self._expansion.pde), 0, evaluate=False)

    @suggests_keywords
    def truncation_error(
        self, *, use_pde: bool | None = None, about: float | sp.Expr = 0
    ) -> sp.Expr:
        """Return the leading terms of the scheme minus the PDE, for a smooth function.

        With `use_pde` the function solves the PDE, which then replaces its time derivatives. This
        is the default, except for a steady scheme, whose PDE usually has a source.
        The expansion is made at the level n + about.
        """
        origin = self._origin + exact("about", about)
        same = origin == self._origin
        expansion = self._expansion if same else Expansion(self._physical, self.time_order, origin)
        terms = expansion.leading(
            bool(self.time_order) if use_pde is None else flag("use_pde", use_pde)
        )
        return self._derivatives(sp.Add(*(monomial(p) * term for p, term in terms.items())))

    @property
    def error_sizes(self) -> tuple[sp.Expr, ...]:
        """The powers of the steps in the leading error, as (dt, dx**2) for O(Δt, Δx²)."""
        return tuple(self._names.outward(monomial(powers)) for powers in self._error)

    @property
    def order(self) -> dict[str, float]:
        """The order in each step, from the terms that hold no other step. See also `provisos`."""
        if self.has_only_numbers:
            raise UndecidedError(ONLY_NUMBERS)
        alone = [powers for powers in self._error if powers.count(0) == len(STEPS) - 1]
        if self._error and not alone:
            raise UndecidedError(
                f"The error is of the size of {self.error_sizes}, so no step has an order of its "
                "own. Tie the steps together with order_when."
            )
        return {
            STEPS[k].name: min((powers[k] for powers in alone if powers[k]), default=math.inf)
            for k in (3, 0, 1, 2)
            if k in self._expansion.steps
        }

    def order_when(self, **tie: float | sp.Expr) -> float:
        """Return the order in Δx when Δt follows it: ``r=1/6``, ``C=0.5``, ``C=C`` or ``dt=dx**2``.

        Zero or less means that the scheme is not consistent on such grids.
        """
        self._needs_time("time step to tie")
        given = self._names.values(tie, self._symbols)
        symbol = next(iter(given), DX)
        meanings, aspect = self._names.meanings, {DY: DX / BETA, DZ: DX / BETA_Z}
        if len(given) != 1 or not meanings.get(symbol, symbol).has(DT):
            raise ValueError("Tie the time step to Δx by exactly one of r=..., C=... or dt=...")
        value = exact(symbol.name, given[symbol])
        value = self._names.including(value, self.ndim).inward(value)
        check_sign(symbol, value)
        if symbol == C2:
            symbol, value = C, sp.sqrt(value)
        rest, power = meanings.get(symbol, DT).as_coeff_exponent(DT)
        dt = ((value / rest) ** (1 / power)).xreplace(aspect)
        if dt.has(DT) or value.is_zero or sp.limit(dt / DX, DX, 0).has(sp.oo, -sp.oo, sp.zoo):
            raise ValueError(
                f"With {symbol.name} = {value}, Δt does not shrink like a power of Δx."
            )
        wind = {abs(V): sp.sign(value) * V} if symbol == C and value.is_number else {}
        return self._expansion.order_along({DT: dt} | aspect | wind)

    @suggests_keywords
    def modified_equation(self, degree: int = 4) -> sp.Eq:
        """Return the PDE that the scheme really solves, up to the derivatives of this rank."""
        self._needs_time("modified equation")
        terms = modified(self._weights, self.time_order, whole("degree", degree, 1))
        scaled = {x: step * x for x, step in zip(SPACE, spacings(self._physical), strict=False)}
        right = sp.Add(*terms).xreplace(scaled) / DT**self.time_order
        right = right.xreplace(self._names.meanings)
        return sp.Eq(
            self._derivatives(T**self.time_order), self._derivatives(right), evaluate=False
        )
