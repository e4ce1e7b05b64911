"""What Taylor's formula says of a scheme: its PDE, its truncation error, its modified equation.

A derivative is written as a product of the letters X, Y and T: X²T stands for u_xxt. Taylor's
formula then reads u[i + k, n + l] = exp(k Δx X + l Δt T) u.
"""

import itertools
import math
import operator
from collections.abc import Iterator
from functools import cached_property

import sympy as sp

from .named import WeightTable, space_dimensions
from .reading import UndecidedError, monomial, monomials
from .symbol_meanings import DT, DX, STEPS

X, Y, Z, T = sp.symbols("X Y Z T", cls=sp.Dummy)
SPACE = (X, Y, Z)
HIGHEST_DERIVATIVE = 12
Powers = tuple[int, ...]


class Expansion:
    """The Taylor expansion of a scheme about the node i and the level `origin`."""

    def __init__(self, table: WeightTable, time_order: int, origin: sp.Expr):
        self.time_order, self.origin = time_order, origin
        self.ndim = space_dimensions(table)
        self.table = {key: weight / DT**time_order for key, weight in table.items()}
        self._terms: dict[tuple[int, bool], dict[Powers, sp.Expr]] = {}
        #: A term with d derivatives holds at least d - deficit factors of the steps.
        self.deficit = -min(sum(powers) for w in self.table.values() for powers in _by_powers(w))
        if not time_order:
            self._rescale()
        #: The places, in (Δx, Δy, Δz, Δt), of the steps that the scheme has.
        self.steps = [0, *(k for k in (1, 2) if any(w.has(STEPS[k]) for w in self.table.values()))]
        self.steps += [3] * bool(time_order)

    def _rescale(self) -> None:
        """Divide a steady scheme by the powers of the steps that it was multiplied through by."""
        first = next(d for d in itertools.count() if self.terms(d))
        found = [p for d in range(first, first + 5) for p in self.terms(d)]
        lowest = min(found, key=sum)
        self.table = {key: weight / monomial(lowest) for key, weight in self.table.items()}
        self.deficit += sum(lowest)
        self._terms.clear()

    def terms(self, degree: int, use_pde: bool = False) -> dict[Powers, sp.Expr]:
        """Return the terms with so many derivatives, by their powers of the steps."""
        if (degree, use_pde) not in self._terms:
            letters = list(map(operator.mul, spacings(self.table), SPACE))
            total = []
            for ranks in itertools.product(range(degree + 1), repeat=self.ndim):
                if (q := degree - sum(ranks)) >= 0:
                    moment = sum(
                        weight * math.prod(map(pow, key, ranks)) * (key[-1] - self.origin) ** q
                        for key, weight in self.table.items()
                    )
                    factor = math.prod(map(pow, letters, ranks)) * DT**q
                    factor *= self._without_time(q) if use_pde else T**q
                    total.append(moment * factor / math.prod(map(math.factorial, (*ranks, q))))
            whole = sp.Add(*total)
            if use_pde and not self.time_order:
                whole = sp.reduced(whole, [self.pde], Z, Y, X)[1]
            self._terms[degree, use_pde] = _by_powers(whole)
        return self._terms[degree, use_pde]

    def _without_time(self, q: int) -> sp.Expr:
        """Return the q-th time derivative of a solution, with as few T as the PDE allows."""
        highest, power = T**self.time_order, sp.S.One
        if not self.time_order or self.pde.coeff(highest) != 1:  # as with a term in u_xxt
            return T**q
        for _ in range(q):
            power = sp.expand(power * T).xreplace({highest: highest - self.pde})
        return power

    @cached_property
    def pde(self) -> sp.Expr:
        """The terms that hold no step."""
        return sp.Add(*(self.terms(d).get((0, 0, 0, 0), 0) for d in range(self.deficit + 1)))

    @property
    def blows_up(self) -> bool:
        """Whether one of the first terms grows, however the steps shrink."""
        first_terms = (p for d in range(self.deficit + 1) for p in self.terms(d))
        return any(max(powers) <= 0 and any(powers) for powers in first_terms)

    def _errors(self, use_pde: bool) -> Iterator[tuple[int, dict[Powers, sp.Expr]]]:
        """Yield ever more of the error, each time with the total power up to which it is whole."""
        total: dict[Powers, sp.Expr] = {}
        for degree in range(HIGHEST_DERIVATIVE + 1):
            for powers, term in self.terms(degree, use_pde).items():
                total[powers] = total.get(powers, 0) + term
            if degree >= self.deficit:
                yield degree - self.deficit, {p: t for p, t in total.items() if t != 0 and any(p)}

    def leading(self, use_pde: bool) -> dict[Powers, sp.Expr]:
        """Return the lowest power of each step alone, and the products that none of them hides."""
        for whole, error in self._errors(use_pde):
            alone = [
                [p for p in error if 0 < p[k] == sum(map(abs, p)) <= whole] for k in self.steps
            ]
            if all(alone):
                break
        kept = [min(powers) for powers in alone if powers]
        kept += [p for p in error if not any(q != p and all(map(int.__le__, q, p)) for q in error)]
        return {powers: error[powers] for powers in sorted(set(kept), key=_writing_order)}

    def order_along(self, path: dict[sp.Expr, sp.Expr]) -> float:
        """Return the power of Δx in the error, when the other steps are tied to Δx."""
        for whole, error in self._errors(bool(self.time_order)):
            tied = sp.Add(*(monomial(p) * term for p, term in error.items())).xreplace(path)
            parts = _by_powers(sp.expand(tied))
            lowest = min((p[0] for p, term in parts.items() if sp.cancel(term) != 0), default=None)
            if lowest is not None and lowest <= whole:
                return lowest
        return math.inf


def spacings(table: WeightTable) -> list[sp.Symbol]:
    """Return the step along each axis: Δx, unless the weights hold that axis's own."""
    own = STEPS[: space_dimensions(table)]
    return [step if any(w.has(step) for w in table.values()) else DX for step in own]


def _by_powers(formula: sp.Expr) -> dict[Powers, sp.Expr]:
    if (parts := monomials(formula)) is None:
        raise UndecidedError(
            "The weights are not sums of powers of the steps, so Taylor's formula cannot sort "
            "their terms by order. Measure the order with fd.order_study."
        )
    return parts


def _writing_order(powers: Powers) -> tuple[int, int, int, int, Powers]:
    """Sort powers as one writes them: Δt, Δx, Δy, then products and ratios."""
    return sum(map(bool, powers)), -bool(powers[3]), -bool(powers[0]), -bool(powers[1]), powers


def modified(table: WeightTable, time_order: int, degree: int) -> list[sp.Expr]:
    """Solve the scheme for (Δt T)^m as a series in X, Y and Z, which here include their steps.

    The result lists the terms by their number of derivatives. For m = 1 it is the series of log G.
    """
    if time_order > 2:
        raise UndecidedError("The modified equation needs a PDE of order 1 or 2 in time.")
    growth = sp.S.One  # the factor of a uniform state
    if sp.expand(sum(table.values())) != 0:
        if time_order != 1 or min(key[-1] for key in table) < 0:
            raise UndecidedError("With a term in u itself, the modified equation needs two levels.")
        old, new = (sum(w for key, w in table.items() if key[-1] == level) for level in (0, 1))
        growth = -old / new
    if time_order == 2 and table != {(*key[:-1], -key[-1]): w for key, w in table.items()}:
        raise UndecidedError(
            "For a wave scheme, the modified equation needs three levels, symmetric in time."
        )
    size = sp.Dummy()  # counts the derivatives
    sizes = {atom: sp.Dummy() for weight in table.values() for atom in weight.atoms(sp.Abs)}

    def series(formula: sp.Expr) -> sp.Poly:
        return sp.Poly(sp.sympify(formula).xreplace(sizes), size, *SPACE)

    def cut(polynomial: sp.Poly, most: int) -> sp.Poly:
        kept = {e: c for e, c in polynomial.rep.to_dict().items() if e[0] <= most}
        return sp.Poly.from_dict(kept, size, *SPACE, domain=polynomial.domain)

    def part(q: int) -> sp.Poly:
        """Return the factor of (Δt T)^q in the scheme."""
        return series(
            sum(
                weight * growth ** key[-1] * key[-1] ** q / (sp.factorial(p) * sp.factorial(q))
                * (size * sum(map(operator.mul, key[:-1], SPACE))) ** p
                for key, weight in table.items()
                for p in range(degree + 1 - q // time_order)
            )
        )  # fmt: skip

    parts = [part(time_order * q) for q in range(degree + 1)]
    slope, rate = parts[1].coeff_monomial(1), series(0)
    if slope == 0:
        raise UndecidedError("With these values the scheme has no time derivative to solve for.")
    terms = [sp.log(sp.cancel(growth))]
    for d in range(1, degree + 1):
        residual = series(0)
        for factor in reversed(parts[: d + 1]):  # Horner's rule
            residual = cut(residual * rate + factor, d)
        correction = series(sp.cancel(-residual.as_expr() / slope))
        rate += correction
        terms.append(correction.as_expr().xreplace({size: 1} | {v: k for k, v in sizes.items()}))
    return terms


def as_derivatives(formula: sp.Expr, unknown: sp.Expr) -> sp.Expr:
    """Turn the letters X, Y, Z and T into derivatives of a function such as u(x, t)."""
    variables = [sp.Symbol(name) for name in "xyzt"]
    total = []
    for ranks, weight in sp.Poly(formula, *SPACE, T).terms():
        taken = [(x, rank) for x, rank in zip(variables, ranks, strict=True) if rank]
        plain = not sp.denom(sp.together(weight)).has(sp.Add)
        weight = sp.expand(weight) if plain else sp.factor(weight)
        total.append(weight * (unknown.diff(*taken) if taken else unknown))
    return sp.Add(*total)
