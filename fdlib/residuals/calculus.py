"""Exact integrals and exact linear algebra, quick on the expressions that the method produces."""

import random
from collections import defaultdict
from functools import lru_cache

import mpmath
import sympy as sp
from scipy.integrate import nquad
from sympy.core.function import AppliedUndef

Limits = tuple[tuple[sp.Symbol, sp.Expr, sp.Expr], ...]
DIGITS = 40
NEGLIGIBLE = 1e-25
_PIECES = (sp.Piecewise, sp.Heaviside, sp.DiracDelta, sp.Abs, sp.sign, AppliedUndef)
_WAVES = (sp.sin, sp.cos, sp.exp, sp.sinh, sp.cosh)


def integral(integrand: sp.Expr, limits: Limits) -> sp.Expr:
    """Integrate over an interval or a box, term by term.

    A term that holds an unusual function and no parameter is integrated numerically, since the
    search for its primitive may never end.

    >>> x = sp.Symbol("x")
    >>> integral(x * sp.sin(sp.pi * x), ((x, 0, 1),))
    1/pi
    """
    coordinates = [x for x, _, _ in limits]
    integrand = integrand.rewrite([sp.Min, sp.Max], sp.Piecewise)
    plain, coupled = [], defaultdict(list)
    for term in sp.Add.make_args(_expand(integrand)):
        c, part = term.as_independent(*coordinates, as_Add=False)
        if any(_couples_axes(factor, coordinates) for factor in sp.Mul.make_args(part)):
            coupled[c.as_coeff_Mul()[1]].append(c.as_coeff_Mul()[0] * part)
        else:
            plain.append(term)
    result = sp.Add(*plain)
    for x, start, end in limits:
        terms = (term.as_independent(x, as_Add=False) for term in sp.Add.make_args(result))
        result = _expand(
            sp.Add(*(c * _along_axis(part, x, start, end) for c, part in terms if c != 0))
        )
    return result + sum(c * _over_box(sp.Add(*parts), limits) for c, parts in coupled.items())


def is_zero(value: sp.Expr) -> bool:
    """Tell whether an expression vanishes whatever its symbols are."""
    return bool(_at_random_values(sp.Matrix([value]))[0] == 0)


def dependent_row(matrix: sp.Matrix) -> tuple[int, int | None]:
    """Return the rank for general values of the symbols, and the first row that adds nothing."""
    values = _at_random_values(matrix)
    with mpmath.workdps(DIGITS):
        rows = mpmath.matrix(values.tolist())
        for j in range(rows.cols):
            rows[:, j] /= mpmath.norm(rows[:, j]) or 1
        basis: list[mpmath.matrix] = []
        first = None
        for i in range(rows.rows):  # Gram and Schmidt's process
            row = rows[i, :] / (mpmath.norm(rows[i, :]) or 1)
            for unit in 2 * basis:  # a second pass removes the round-off of the first
                row -= (row * unit.H)[0] * unit
            if mpmath.norm(row) > NEGLIGIBLE:
                basis.append(row / mpmath.norm(row))
            elif first is None:
                first = i
    return len(basis), first


def solve_exactly(K: sp.Matrix, F: sp.Matrix) -> sp.Matrix:
    """Solve a square system that is not singular."""
    augmented = K.row_join(F)
    floats = {number: sp.Rational(number) for number in augmented.atoms(sp.Float)}
    augmented = augmented.xreplace(floats)
    # Elimination is fast and tidy on ratios of polynomials, so give other constants a name.
    odd = augmented.atoms(sp.Function, sp.Integral, sp.NumberSymbol)
    odd |= {power for power in augmented.atoms(sp.Pow) if not power.exp.is_Integer}
    names = {value: sp.Dummy() for value in sorted(odd, key=sp.default_sort_key)}
    reduced = augmented.xreplace(names).to_DM().to_field().rref()[0].to_Matrix()
    result = reduced[:, -1].xreplace({name: value for value, name in names.items()})
    return result.evalf(17) if floats else result.applyfunc(sp.factor)


def _expand(value: sp.Expr) -> sp.Expr:
    return sp.expand(value, power_base=False, log=False)


def _couples_axes(factor: sp.Expr, coordinates: list[sp.Symbol]) -> bool:
    """Tell whether a factor keeps us from integrating along one axis at a time."""
    if sum(factor.has(x) for x in coordinates) < 2:
        return False
    base = factor.base if factor.is_Pow and factor.exp.is_Integer and factor.exp > 0 else factor
    return not isinstance(base, _WAVES) or any(
        base.args[0].diff(x).has(*coordinates) for x in coordinates
    )


def _over_box(integrand: sp.Expr, limits: Limits) -> sp.Expr:
    whole = sp.Integral(integrand, *limits)
    if integrand.has(AppliedUndef):
        return whole
    if whole.free_symbols or integrand.has(*_PIECES):
        return whole.doit()
    function = sp.lambdify([x for x, _, _ in limits], integrand, "math")
    ranges = [(float(start), float(end)) for _, start, end in limits]
    return sp.Float(nquad(function, ranges, opts={"epsabs": 1e-13, "epsrel": 1e-12})[0])


@lru_cache(maxsize=4096)
def _along_axis(term: sp.Expr, x: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    power, rest = 0, sp.S.One
    for factor in sp.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if base == x and exponent.is_Integer and exponent > 0:
            power = int(exponent)
        else:
            rest *= factor
    if (waves := _exponentials(rest, x)) is not None:
        result = sum(factor * _by_parts(power, rate, start, end) for factor, rate in waves)
        turns = {e: e.rewrite(sp.cos) for e in _expand(result).atoms(sp.exp) if e.has(sp.I)}
        result = _expand(_expand(result).xreplace(turns))
        if not result.has(sp.I):
            return result
    whole = sp.Integral(term, (x, start, end))
    simple = term.is_rational_function(x) or term.as_base_exp()[0] == x
    if simple or whole.free_symbols or term.has(*_PIECES):
        whole = whole if term.has(AppliedUndef) else whole.doit()
    numerical = whole.has(sp.Integral) and not whole.free_symbols and not term.has(AppliedUndef)
    return _quadrature(term, x, start, end) if numerical else whole


def _quadrature(term: sp.Expr, x: sp.Symbol, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """Return an integral to many digits, or NaN if it does not settle."""
    function = sp.lambdify(x, term, "mpmath")
    with mpmath.workdps(DIGITS):
        ends = [mpmath.mpf(limit.evalf(DIGITS)) for limit in (start, end)]
        try:
            value, error = mpmath.quad(function, ends, error=True)
        except ZeroDivisionError:
            return sp.nan
        if value.imag or not error < 1e-14:
            return sp.nan
        return sp.Float(value, DIGITS) if abs(value) > 10.0**-DIGITS + error else sp.S.Zero


def _exponentials(term: sp.Expr, x: sp.Symbol) -> list[tuple[sp.Expr, sp.Expr]] | None:
    """Write a product of sines, cosines and exponentials as pairs (c, k) in Σ c·exp(k x)."""
    if not all(isinstance(function, _WAVES) for function in term.atoms(sp.Function)):
        return None
    pairs = []
    for part in sp.Add.make_args(_expand(term.rewrite(sp.exp))):
        rate = sp.cancel(part.diff(x) / part)
        if rate.has(x):
            return None
        pairs.append((part.subs(x, 0), rate))
    return pairs


def _by_parts(n: int, k: sp.Expr, start: sp.Expr, end: sp.Expr) -> sp.Expr:
    """Return the integral of xⁿ exp(k x)."""
    if k == 0:
        return (end ** (n + 1) - start ** (n + 1)) / sp.Integer(n + 1)
    ends = end**n * sp.exp(k * end) - start**n * sp.exp(k * start)
    return (ends - (n * _by_parts(n - 1, k, start, end) if n else 0)) / k


def _at_random_values(matrix: sp.Matrix) -> sp.Matrix:
    """Evaluate a matrix with arbitrary values in place of its symbols and unknown functions."""
    draw = random.Random(0)
    for kinds in ((sp.Integral, sp.Subs, sp.Derivative, AppliedUndef), (sp.Symbol,)):
        values = {
            atom: sp.Rational(draw.randint(500, 1500), 1 if atom.is_integer else 997)
            for atom in sorted(matrix.atoms(*kinds), key=sp.default_sort_key)
        }
        matrix = matrix.xreplace(values)
    return matrix.applyfunc(_evaluate)


def _evaluate(entry: sp.Expr) -> sp.Expr:
    """Return a number, or zero where its terms cancel to the last digit."""
    terms = [term.evalf(DIGITS) for term in sp.Add.make_args(_expand(entry))]
    total, size = sp.Add(*terms), sp.Add(*map(abs, terms))
    return sp.S.Zero if size.is_finite and abs(total) <= NEGLIGIBLE * size else total
