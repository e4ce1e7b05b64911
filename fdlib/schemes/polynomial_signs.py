"""Decide an inequality everywhere by testing it at a few points.

The zeros of some polynomials cut space into cells, in each of which no polynomial changes sign.
One point of a cell then speaks for all of it. This is Collins's cylindrical decomposition: remove
the variables one by one, keeping track of where roots meet, then choose values one by one.

Points are rational. An irrational root is replaced by a fraction within `PRECISION` of it, and
a value below `ZERO` counts as zero.
"""

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import sympy as sp

from .reading import UndecidedError

PRECISION, ZERO = Fraction(1, 10**50), Fraction(1, 10**20)
MOST_FACTORS, HIGHEST_DEGREE = 40, 24
Point = tuple[Fraction, ...]
Ranges = dict[sp.Symbol, tuple[float, float]]


class Factor:
    """An irreducible polynomial, ready to be evaluated at fractions."""

    def __init__(self, polynomial: sp.Poly):
        self.polynomial = polynomial
        self.terms = [(powers, int(weight)) for powers, weight in polynomial.terms()]
        #: The rank of its last variable.
        self.rank = max(k for k, degree in enumerate(polynomial.degree_list()) if degree)

    def along(self, point: Point) -> list[Fraction]:
        """Return its coefficients in its last variable, from the constant up."""
        found = [Fraction(0)] * (self.polynomial.degree(self.rank) + 1)
        for powers, weight in self.terms:
            earlier = zip(point, powers[: self.rank], strict=False)
            found[powers[self.rank]] += weight * math.prod(x**p for x, p in earlier if p)
        return found

    def sign(self, point: Point) -> int:
        value = sum(c * point[self.rank] ** p for p, c in enumerate(self.along(point)))
        return (value > ZERO) - (value < -ZERO)


class Product(NamedTuple):
    """A polynomial as the sign of its constant factor, and the power of each other factor."""

    constant: int
    factors: dict[Factor, int]

    def sign(self, point: Point) -> int:
        return self.constant * math.prod(f.sign(point) ** p for f, p in self.factors.items())


class Cells:
    """The cells of a box, whose sides are given as (low, high) with infinities if need be.

    A variable that ranges from 0 to infinity is strictly positive; other ends are included.
    """

    def __init__(self, bounds: Ranges):
        self.variables, self.bounds = list(bounds), list(bounds.values())
        self.factors: dict[sp.Poly, Factor] = {}

    def factorise(self, formula: sp.Expr) -> Product:
        polynomial = sp.Poly(formula, *self.variables, domain=sp.QQ)
        if polynomial.total_degree() > HIGHEST_DEGREE:
            raise UndecidedError("its polynomials are of too high a degree")
        constant, parts = polynomial.factor_list()
        known = {self.factors.setdefault(part, Factor(part)): power for part, power in parts}
        return Product(int(sp.sign(constant)), known)

    def project(self, factors: Iterable[Factor], keep: int = 0) -> list[Factor]:
        """Add, for each variable after the first `keep`, the places where its roots meet."""
        found = dict.fromkeys(filter(self._may_vanish, factors))
        for rank in reversed(range(max(keep, 1), len(self.variables))):
            x = self.variables[rank]
            others = [v for v in self.variables if v != x]
            level = [sp.Poly(f.polynomial.as_expr(), x, *others) for f in found if f.rank == rank]
            if len(found) > MOST_FACTORS:
                raise UndecidedError("its stable region has too many possible edges")
            low, high = self.bounds[rank]
            edges = [f.eval(x, end) for f in level for end in (low, high) if math.isfinite(end)]
            edges += [sp.Poly(f.as_expr(), x).LC() for f in level]
            pairs = [(f, f.diff(x)) for f in level if f.degree(x) > 1]
            for f, g in [*pairs, *itertools.combinations(level, 2)]:
                if f.total_degree() * g.total_degree() > 3 * HIGHEST_DEGREE:
                    raise UndecidedError("its polynomials are of too high a degree")
                edges.append(f.resultant(g))
            for edge in edges:
                new = self.factorise(edge.as_expr()).factors
                found |= dict.fromkeys(filter(self._may_vanish, new))
        return list(found)

    def _may_vanish(self, factor: Factor) -> bool:
        """Return False for a sum of positive terms, such as 1 + 2r, which cuts no cell in two."""
        return not all(
            weight > 0 and all(self.bounds[k][0] == 0 for k, p in enumerate(powers) if p)
            for powers, weight in factor.terms
        )

    def points(self, factors: Sequence[Factor], start: Point, count: int) -> Iterator[Point]:
        """Extend a point to `count` coordinates: once in each cell, and on the walls between."""
        rank = len(start)
        if rank == count:
            yield start
            return
        lines = [factor.along(start) for factor in factors if factor.rank == rank]
        if any(map(is_rounded, start)):  # rounding may have hidden a double root
            lines += [[p * c for p, c in enumerate(line)][1:] for line in lines]
        low, high = self.bounds[rank]
        cuts = {Fraction(end) for end in (low, 0, high) if math.isfinite(end)}
        cuts |= {root for line in lines for root in real_roots(line) if low < root < high}
        walls = sorted(cuts)
        ends = [walls[0] - 2] * (low < walls[0]) + walls + [walls[-1] + 2] * (high > walls[-1])
        inside = [_between(*pair) for pair in itertools.pairwise(ends) if pair[1] - pair[0] > ZERO]
        if (low, high) == (0, math.inf):
            walls = walls[1:]
        last = rank == count - 1
        for value in inside + [wall for wall in walls if last or not is_rounded(wall)]:
            yield from self.points(factors, (*start, value), count)


def is_rounded(value: Fraction) -> bool:
    """Tell the stand-in for an irrational root by its long denominator."""
    return value.denominator * ZERO > 1


def real_roots(coefficients: list[Fraction]) -> list[Fraction]:
    """Return the real roots of a polynomial, exactly if they are rational."""
    line = list(coefficients)
    while line and not line[-1]:
        line.pop()
    if len(line) < 3:
        return [-line[0] / line[1]] if len(line) == 2 else []
    if len(line) == 3:
        middle = -line[1] / (2 * line[2])
        square = middle**2 - line[0] / line[2]
        if square < 0:
            return []
        scale = square.denominator * PRECISION.denominator
        half = Fraction(math.isqrt(int(square * scale**2)), scale)
        return [middle - half, middle + half]
    roots = []
    for part, _ in sp.Poly(line[::-1], sp.Dummy()).factor_list()[1]:
        if part.degree() < 3:
            roots += real_roots([Fraction(int(c)) for c in reversed(part.all_coeffs())])
        else:
            roots += [Fraction(low.p, low.q) for (low, _), _ in part.intervals(eps=PRECISION)]
    return roots


def _between(low: Fraction, high: Fraction) -> Fraction:
    """Return a short fraction near the middle of an interval."""
    scale = math.ceil(4 / (high - low))
    return Fraction(round((low + high) / 2 * scale), scale)
