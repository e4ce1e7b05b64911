"""Comparing the sets of parameter values that two conditions admit.

Along a line, a condition can change only where one of its inequalities is an equality. Testing
at these cuts and between them settles one parameter. With more, many lines are tried.
"""

import itertools
import random
from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy
from sympy.core.relational import Relational

Point = dict[Any, Any]
_SIZES = np.geomspace(1.013e-15, 1e15, 1500)
SAMPLES = np.r_[-_SIZES[::-1], _SIZES]


def compare(
    answer: Any, target: Any, where: Any, symbols: list[Any], blur: float
) -> tuple[bool, bool, bool]:
    """Tell whether the answer admits too much, too little, and whether it differs on an edge.

    Cuts within the relative distance `blur` of each other count as one.
    """
    if not symbols:
        return bool(answer) > bool(target), bool(target) > bool(answer), False
    extra = missing = edge = False
    for along, base in _lines(symbols, answer.atoms(Relational) | target.atoms(Relational)):
        ours, theirs, within = (_Line(c, along, base) for c in (answer, target, where))
        cuts = sorted({*ours.cuts, *theirs.cuts, *within.cuts})
        ends = [2 * min([-1, *cuts]) - 1, *cuts, 2 * max([1, *cuts]) + 1]
        between = [(a + b) / 2 for a, b in itertools.pairwise(ends) if not _near(a, b, blur)]
        for x in filter(within.holds, between):
            mine, right = ours.holds(x), theirs.holds(x)
            extra, missing = extra or mine > right, missing or right > mine
        for x in filter(within.holds, cuts):
            if sum(_near(x, cut, blur) for cut in theirs.cuts) < 2:  # else too fine to tell
                edge = edge or ours.holds(ours.snap(x, blur)) != theirs.holds(theirs.snap(x, blur))
    return extra, missing, edge


def _lines(symbols: list[Any], relations: set[Any]) -> Iterator[tuple[Any, Point]]:
    """Yield a symbol that moves, and values of every size and sign for the others."""
    rng = random.Random(0)
    sizes = [0.02, 0.11, 0.23, 0.36, 0.47, 0.6, 0.8, 0.93, 1.2, 1.7, 2.6, 7, -0.15, -0.4, -0.8, -2]
    for along in symbols:
        columns = {s: rng.sample(sizes, len(sizes)) for s in symbols if s != along}
        rows = [{s: column[k] for s, column in columns.items()} for k in range(len(sizes))]
        if len(columns) > 1:  # a stable region is often a small corner, which the rows may miss
            rows += [{s: rng.uniform(0.02, 0.5) for s in columns} for _ in range(8)]
        for s in columns:  # and a bound on one symbol alone may shave a thin slice off it
            cuts = {x for r in relations if r.free_symbols == {s} for x in _Line(r, s, {}).cuts}
            rows += [rows[-1] | {s: x * shift} for x in sorted(cuts) for shift in (0.996, 1.004)]
        for row in rows if columns else [{}]:
            yield along, {s: sympy.Rational(f"{1.0003 * x:.6g}") for s, x in row.items()}


class _Line:
    """A condition on one symbol, the others being fixed."""

    def __init__(self, condition: Any, along: Any, base: Point):
        self.along = along
        exact = {x: sympy.Rational(str(x)) for x in condition.atoms(sympy.Float)}
        try:
            self.condition = sympy.sympify(condition.xreplace(base | exact))
        except TypeError:  # a division by zero, or the root of a negative number
            self.condition = sympy.false
        roots = [x for r in self.condition.atoms(Relational) for x in self._roots(r.lhs - r.rhs)]
        self.cuts = sorted({float(f"{x:.14g}") for x in roots})

    def snap(self, x: float, blur: float) -> float:
        """Return this condition's own cut near x, if it has one, or else x."""
        return next((cut for cut in self.cuts if _near(cut, x, blur)), x)

    def holds(self, x: float) -> bool:
        """Evaluate the condition. At a cut, round-off must not decide between < and =."""
        truths = {}
        for relation in self.condition.atoms(Relational):
            gap = relation.lhs - relation.rhs
            try:
                value = complex(gap.xreplace({self.along: sympy.Float(x)}))
                beside = value
                if any(_near(x, cut, 1e-12) for cut in self.cuts):
                    beside = complex(gap.xreplace({self.along: sympy.Float(x * (1 + 1e-5))}))
                value = 0 if abs(value) < 1e-4 * abs(beside) else value
                defined = not value.imag and abs(value) <= 1e4 * abs(beside)  # or else a pole
                truths[relation] = relation.func(value.real, 0) if defined else sympy.false
            except (TypeError, ValueError, OverflowError):
                truths[relation] = sympy.false
        return bool(self.condition.xreplace(truths))

    def _roots(self, expression: Any) -> list[float]:
        """Return the real points at which an expression may change sign."""
        if branch := next(iter(expression.atoms(sympy.Abs, sympy.Min, sympy.Max)), None):
            cases = (branch.args[0], -branch.args[0]) if branch.func is sympy.Abs else branch.args
            return [x for case in cases for x in self._roots(expression.xreplace({branch: case}))]
        found = []
        for part in (part for part in expression.as_numer_denom() if part.has(self.along)):
            if (polynomial := part.as_poly(self.along)) and polynomial.domain.is_Numerical:
                found += list(np.roots([complex(c) for c in polynomial.sqf_part().all_coeffs()]))
                continue
            found += self._crossings(part)
            for power in (p for p in part.atoms(sympy.Pow) if not p.exp.is_integer):
                found += self._roots(power.base)  # where a square root ceases to exist
        return [float(x.real) for x in found if abs(x.imag) <= 1e-12 * abs(x)]

    def _crossings(self, expression: Any) -> list[float]:
        """Find numerically where an expression that is not a polynomial changes sign."""
        from scipy.optimize import brentq  # slow to import, and seldom needed

        function = sympy.lambdify(self.along, expression, ["scipy", "numpy"], dummify=True)
        with np.errstate(all="ignore"):
            signs = np.sign(np.real(function(SAMPLES)))
            changes = np.flatnonzero(signs[:-1] * signs[1:] < 0)
            roots = [
                brentq(lambda x: np.real(function(x)), *SAMPLES[k : k + 2], xtol=1e-30, disp=False)
                for k in changes[np.argsort(abs(np.log(abs(SAMPLES[changes]))))[:20]]
            ]
        return [0.0 if abs(x) < 1e-15 else x for x in roots]


def _near(a: float, b: float, blur: float) -> bool:
    return abs(a - b) <= blur * max(abs(a), abs(b)) < np.inf
