"""The order, the linearity and the type of a partial differential equation."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import TYPE_CHECKING

import sympy as sp
from sympy.calculus.util import function_range
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.trigonometric import TrigonometricFunction

from .._guards.arguments import choice, suggests_keywords
from ..schemes.polynomial_signs import Cells
from ..schemes.reading import exact

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True, repr=False)
class Classification:
    """What `classify` finds.

    Attributes
    ----------
    order
        The rank of the highest derivative.
    linearity
        "linear", "semilinear", "quasilinear" or "fully nonlinear".
    kind
        "elliptic", "parabolic", "hyperbolic", or "mixed" if it varies; "ultrahyperbolic" or
        "degenerate" for the remaining signs of the eigenvalues; None above order 2.
    regions
        The condition under which the equation is of each type. If the factors hold functions whose
        range SymPy cannot find, a condition may be one that no point meets.
    variables
        The independent variables.
    matrix
        The factors of the highest derivatives, as a symmetric matrix for order 2, or a column.
    """

    order: int
    linearity: str
    kind: str | None
    regions: dict[str, sp.Basic]
    variables: tuple[sp.Symbol, ...]
    matrix: sp.Matrix

    @property
    def discriminant(self) -> sp.Expr:
        """B² - 4AC, for A u_xx + B u_xy + C u_yy."""
        if self.order != 2 or len(self.variables) != 2:
            raise ValueError("A discriminant needs order 2 and two variables. See kind and matrix.")
        return sp.factor(-4 * self.matrix.det())

    @property
    def eigenvalues(self) -> list[sp.Expr]:
        """The eigenvalues of the matrix, whose signs give the type."""
        if self.order != 2:
            raise ValueError(f"The eigenvalue test is for order 2, and this is {self.order}.")
        return sorted(self.matrix.eigenvals(multiple=True), key=sp.default_sort_key)

    @property
    def slopes(self) -> list[sp.Expr]:
        """The slopes of the characteristics, dy/dx; for u(x, t), their speeds dx/dt."""
        if self.order > 2 or len(self.variables) != 2:
            raise ValueError("Characteristic curves need two variables, and order 1 or 2.")
        run = int(str(self.variables[1]) == "t")
        if self.order == 1:
            return [sp.simplify(self.matrix[1 - run] / self.matrix[run]).subs(sp.zoo, sp.oo)]
        a, b, c = self.matrix[run, run], 2 * self.matrix[0, 1], self.matrix[1 - run, 1 - run]
        m = sp.Dummy()
        finite = sp.roots(sp.Poly(a * m**2 - b * m + c, m))
        return sorted(finite, key=sp.default_sort_key) + [sp.oo] * (a == 0)

    def at(self, **values: float | sp.Expr) -> str:
        """Return the type at a point, for given values of the parameters."""
        known = {str(symbol): symbol for symbol in (*self.variables, *_unknowns(self.matrix))}
        given = {
            known[choice("variable", name, known)]: exact(name, v) for name, v in values.items()
        }
        there = self.matrix.xreplace(given)
        if self.kind is None or there.has(sp.nan, sp.zoo, sp.I):
            raise ValueError(
                "No type is defined here: the order exceeds 2, or a factor is not real."
            )
        if self.order == 1:
            return "hyperbolic" if any(there) else "degenerate"
        kind, _ = _regions(there)
        if kind == "mixed":
            names = ", ".join(sorted(map(str, _unknowns(there))))
            raise ValueError(f"The type still depends on {names}. Give each a value.")
        return kind

    def plot(self, *, ax: "Axes | None" = None, **values: object) -> "Figure":
        """Draw the regions and the characteristics, given ranges as in ``x=(-2, 2), y=(0, 1)``."""
        from .drawing import regions

        return regions(self, values, ax)

    def _words(self, show: Callable[[sp.Basic], str]) -> str:
        text = f"Order {self.order}, {self.linearity}" + f", {self.kind}" * bool(self.kind)
        places = (f"{kind} where {show(place)}" for kind, place in self.regions.items())
        return text + (": " + "; ".join(places)) * (self.kind == "mixed")

    def __repr__(self) -> str:
        return self._words(str)

    def _repr_markdown_(self) -> str:
        from ..schemes.report import formula

        return self._words(formula) + "."


@suggests_keywords
def classify(equation: sp.Basic, unknown: AppliedUndef = None) -> Classification:
    """Classify a PDE by the signs of the eigenvalues of its second-order terms.

    If they all agree it is elliptic; if one differs, hyperbolic; if one is zero and the others
    agree, parabolic. An equation of order 1 is hyperbolic. Symbols are taken to be real.

    Parameters
    ----------
    equation
        ``sympy.Eq(left, right)``, or a formula that equals zero.
    unknown
        Such as u(x, t). By default, the one function that is differentiated.

    Examples
    --------
    >>> x, y = sp.symbols("x y")
    >>> u = sp.Function("u")(x, y)
    >>> classify(u.diff(x, 2) + x * u.diff(y, 2))
    Order 2, linear, mixed: elliptic where x > 0; parabolic where Eq(x, 0); hyperbolic where x < 0
    """
    if isinstance(equation, sp.Equality):
        equation = equation.lhs - equation.rhs
    if not isinstance(equation, sp.Expr):
        raise TypeError(
            f"equation must be a SymPy formula or sympy.Eq(left, right), not {equation!r:.60}."
        )
    equation = sp.expand(exact("equation", equation).doit())
    taken = [d for d in equation.atoms(sp.Derivative) if isinstance(d.expr, AppliedUndef)]
    if unknown is None:
        top = max((d.derivative_count for d in taken), default=0)
        found = sorted({d.expr for d in taken if d.derivative_count == top}, key=str)
        if len(found) > 1:
            raise ValueError(f"The unknown could be any of {found}. Name it: unknown={found[0]}.")
        unknown = found[0] if found else None
    elif not isinstance(unknown, AppliedUndef):
        raise TypeError(f"unknown must be a function such as u(x, t), not {unknown!r:.60}.")
    taken = [d for d in taken if d.expr == unknown]
    if not taken:
        raise ValueError(
            "equation holds no derivative of the unknown. Make one with "
            "u = sympy.Function('u')(x, t), and write u.diff(t)."
        )
    variables = unknown.args
    if len(variables) < 2:
        raise ValueError(
            f"{unknown} has one variable, so this is an ordinary differential equation."
        )
    order = int(max(d.derivative_count for d in taken))
    hide = {part: sp.Dummy() for part in (*taken, unknown)}
    show = {symbol: part for part, symbol in hide.items()}
    hidden = equation.xreplace(hide)
    highest = {d: hidden.diff(hide[d]) for d in taken if d.derivative_count == order}
    factors = sp.Tuple(*highest.values())
    if factors.has(*(hide[d] for d in highest)):
        linearity = "fully nonlinear"
    elif factors.has(*show):
        linearity = "quasilinear"
    else:
        linearity = "semilinear" if any(hidden.diff(s).has(*show) for s in show) else "linear"

    def factor(*letters: sp.Expr) -> sp.Expr:
        return sp.factor(highest.get(unknown.diff(*letters), sp.S.Zero)).xreplace(show)

    matrix, kind, regions = sp.ImmutableMatrix([]), None, {}
    if order == 1:
        matrix = sp.ImmutableMatrix([factor(x) for x in variables])
        kind, regions = "hyperbolic", {"hyperbolic": sp.true}
    elif order == 2:
        rows = [[factor(x, y) / (1 + (x != y)) for y in variables] for x in variables]
        matrix = sp.ImmutableMatrix(rows)
        kind, regions = _regions(matrix)
    return Classification(order, linearity, kind, regions, variables, matrix)


def _unknowns(matrix: sp.Matrix) -> set[sp.Expr]:
    return set(matrix.free_symbols | matrix.atoms(AppliedUndef))


def _regions(matrix: sp.Matrix) -> tuple[str, dict[str, sp.Basic]]:
    """Return the overall type, and the condition for each type."""
    # The coefficients of the characteristic polynomial: trace, ..., determinant.
    sums = [_sum_of_minors(matrix, size) for size in range(1, matrix.rows + 1)]
    possible = [_possible_signs(total) for total in sums]
    cases: dict[tuple[int, ...], bool] = {}  # True if the signs hold on an area, not just a curve
    for signs, in_a_cell in _sign_patterns(sums):
        if all(sign in allowed for sign, allowed in zip(signs, possible, strict=True)):
            cases[signs] = cases.get(signs, False) or in_a_cell
    kinds = {signs: _kind(signs) for signs in cases}
    usual = {kinds[signs] for signs, in_a_cell in cases.items() if in_a_cell}
    proper = {(signs[-1], kind) for signs, kind in kinds.items() if kind != "degenerate"}
    # Most often the sign of the determinant tells the type, and the other signs can go unsaid.
    by_determinant = len(dict(proper)) == len(proper)
    regions: dict[str, sp.Basic] = {}
    for signs, kind in sorted(kinds.items(), key=lambda item: -item[0][-1]):
        pairs = list(zip(sums, signs, strict=True))
        pairs = pairs[-1:] if by_determinant and kind != "degenerate" else pairs
        regions[kind] = regions.get(kind, sp.false) | sp.And(*itertools.starmap(_has_sign, pairs))
    regions = {kind: place for kind, place in regions.items() if place != sp.false}
    regions = regions if len(regions) > 1 else dict.fromkeys(regions, sp.true)
    return usual.pop() if len(usual) == 1 else "mixed", regions


def _sum_of_minors(matrix: sp.Matrix, size: int) -> sp.Expr:
    choices = map(list, itertools.combinations(range(matrix.rows), size))
    return sp.simplify(sum(matrix[rows, rows].det() for rows in choices))


def _kind(signs: Sequence[int]) -> str:
    """Count the eigenvalues of each sign, by Descartes's rule."""
    rank = max((k + 1 for k, sign in enumerate(signs) if sign), default=0)
    row = [1] + [sign * (-1) ** (k + 1) for k, sign in enumerate(signs) if sign]
    above = sum(p != q for p, q in itertools.pairwise(row))
    names = {(0, 0): "elliptic", (0, 1): "hyperbolic", (1, 0): "parabolic"}
    zero, fewer = len(signs) - rank, min(above, rank - above)
    return names.get((zero, fewer), "degenerate" if zero else "ultrahyperbolic")


def _has_sign(formula: sp.Expr, sign: int) -> sp.Basic:
    """Return the condition that a formula has this sign, without its constant factor."""
    if formula.is_number:
        return sp.true
    constant, rest = sp.factor_terms(formula).as_independent(*formula.free_symbols, as_Add=False)
    sign *= int(sp.sign(constant))
    if rest.could_extract_minus_sign():
        rest, sign = -rest, -sign
    number, rest = rest.as_coeff_Add()
    if rest.could_extract_minus_sign():
        number, rest, sign = -number, -rest, -sign
    return (sp.Eq, sp.Gt, sp.Lt)[sign](rest, -number)


def _possible_signs(formula: sp.Expr) -> set[int]:
    """Rule out signs by the range of a formula in one variable: exp(x) - x is never negative."""
    letters, x = formula.free_symbols, sp.Dummy(real=True)
    if len(letters) != 1 or formula.is_rational_function() or formula.has(AppliedUndef):
        return {-1, 0, 1}
    formula = formula.subs(*letters, x)
    with suppress(NotImplementedError, TypeError, ValueError):
        # SymPy visits every extremum, and would never finish with those of sin x².
        if not formula.has(TrigonometricFunction) or sp.periodicity(formula, x):
            values = function_range(formula, x, sp.Reals)
            if values.is_Interval and values.measure > 0:
                return set(range(sp.sign(values.inf), sp.sign(values.sup) + 1))
    return {-1, 0, 1}


def _sign_patterns(formulas: Sequence[sp.Expr]) -> Iterator[tuple[tuple[int, ...], bool]]:
    """Yield each set of signs that the formulas take, and whether it is away from their zeros."""
    pieces = {
        piece: sp.Dummy(nonnegative=piece.is_nonnegative, nonpositive=piece.is_nonpositive)
        for piece in sp.Tuple(*formulas).atoms(sp.Piecewise)
    }
    pairs = [sp.fraction(sp.together(formula.xreplace(pieces))) for formula in formulas]
    tops = [
        sp.sign(f) if f.is_number else top * bottom
        for f, (top, bottom) in zip(formulas, pairs, strict=True)
    ]
    below = sp.Mul(*(bottom for _, bottom in pairs))
    # Whatever is not a polynomial, such as sin x or u itself, counts as one more variable.
    polynomials, ring = sp.parallel_poly_from_expr([*tops, below, sp.Dummy()])
    values = [sp.Rational(part.n(30)) if part.is_number else sp.Dummy() for part in ring.gens]
    cells = Cells({v: _bounds(p) for v, p in zip(values, ring.gens, strict=True) if v.is_Symbol})
    products = [cells.factorise(polynomial.as_expr(*values)) for polynomial in polynomials[:-1]]
    factors = cells.project(factor for product in products for factor in product.factors)
    for point in cells.points(factors, (), len(cells.variables)):
        *signs, defined = (product.sign(point) for product in products)
        if defined:
            yield tuple(signs), all(factor.sign(point) for factor in factors)


def _bounds(part: sp.Expr) -> tuple[float, float]:
    if isinstance(part, sp.sin | sp.cos | sp.tanh):
        return -1, 1
    part = part.xreplace({s: sp.Dummy(real=True) for s in part.free_symbols if s.is_real is None})
    positive = part.is_nonnegative or (part.is_Pow and part.exp == sp.S.Half)
    return 0 if positive else -math.inf, 0 if part.is_nonpositive else math.inf
