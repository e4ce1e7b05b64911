"""From an operator and trial functions to K a = F, and from there to the approximation."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp

from .._guards.arguments import real_array, suggests_keywords
from .._guards.data import sample, sample_points
from ..datatypes import Array, Data, Numbers
from ..grid import AXES, Grid
from ..paraview import FilePath
from ..solution import Solution
from .calculus import Limits, dependent_row, is_zero, solve_exactly
from .problem import Conditions, Domain, check_conditions, formula, formulas, read_domain, smooth
from .weights import choose

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SAMPLES = {1: 1001, 2: 101, 3: 31}  # nodes along each axis, for errors and pictures
Operator = Callable[[sp.Expr], sp.Expr]


@suggests_keywords
def assemble(
    operator: Operator,
    f: Data,
    trial: Data,
    domain: Domain,
    bc: Conditions,
    *,
    method: str | None = None,
    points: Data | None = None,
    subdomains: Data | None = None,
    weights: Data | None = None,
    particular: Data = 0,
) -> "System":
    """Return Kᵢⱼ = ∫ vᵢ L(wⱼ) and Fᵢ = ∫ vᵢ (f - L(w₀)), for the problem L(u) = f.

    Parameters
    ----------
    operator
        The linear operator L, such as ``lambda u: -u.diff(x, 2)``.
    f, trial
        The right-hand side, and the list of trial functions wⱼ. Each is a number, a SymPy
        expression or a function of the coordinates by name. Other symbols stay in the result.
    domain
        ``(x, start, end)`` with a SymPy symbol x, or a list of two or three of these.
    bc
        One condition for all sides, or a dict by side. A side takes `Dirichlet`, `Neumann`,
        `Robin`, `Derivative` or a list of them. Each trial function must meet them with g = 0.
    method
        "galerkin" (the default), "collocation", "subdomain", "moments" or "least-squares".
    points, subdomains, weights
        Collocation points, pairs (lower corner, upper corner), or weight functions vᵢ. Each
        implies its method, and may outnumber the trial functions. By default, points and
        subdomains are evenly spread.
    particular
        A function w₀ that meets the boundary conditions, if some g is not zero.

    Examples
    --------
    >>> x = sp.Symbol("x")
    >>> trial, ends = [x * (1 - x), x**2 * (1 - x)], fd.Dirichlet(0)
    >>> assemble(lambda u: -u.diff(x, 2), x, trial, (x, 0, 1), ends, method="moments").K
    Matrix([
    [2, 1],
    [1, 1]])
    """
    limits = read_domain(domain)
    apply, order = _linear(operator, limits)
    functions = [smooth(w, order, limits) for w in formulas("trial", trial, limits)]
    base = smooth(formula("particular", particular, limits), order, limits)
    check_conditions(bc, functions, base, limits)
    images, load = list(map(apply, functions)), formula("f", f, limits) - apply(base)
    options = {"points": points, "subdomains": subdomains, "weights": weights}
    tests = choose(method, functions, images, limits, **options)
    if len(tests) < len(functions):
        raise ValueError(
            f"There are {len(functions)} trial functions but only {len(tests)} equation(s). "
            "Give at least as many points, subdomains or weights as trial functions."
        )
    rows = sp.Matrix([[test(term) for term in (*images, load)] for test in tests])
    if rows.has(sp.nan, sp.oo, -sp.oo, sp.zoo, sp.DiracDelta(0)):
        raise ValueError(
            "A weighted residual is infinite, or will not settle: f or the operator is singular. "
            "Choose points that avoid the place, or weights that vanish there. "
            "Write any jump with Piecewise."
        )
    if any(entry.is_number and entry.evalf(chop=True).has(sp.I) for entry in rows):
        raise ValueError("A weighted residual is complex. f and the operator must be real there.")
    return System(rows[:, :-1], rows[:, -1], functions, base, limits, images, load)


@suggests_keywords
def solve(
    operator: Operator, f: Data, trial: Data, domain: Domain, bc: Conditions, **options: Any
) -> "Approximation":
    """Assemble and solve in one call. The arguments are those of `assemble`.

    >>> x = sp.Symbol("x")
    >>> solve(lambda u: -u.diff(x, 2), 1, [x * (1 - x)], (x, 0, 1), fd.Dirichlet(0)).u
    x*(1 - x)/2
    """
    return assemble(operator, f, trial, domain, bc, **options).solve()


@dataclass(frozen=True, eq=False)
class System:
    """The equations K a = F, one row for each weight and one column for each trial function."""

    K: sp.Matrix
    F: sp.Matrix
    _trial: list[sp.Expr] = field(repr=False)
    _particular: sp.Expr = field(repr=False)
    _limits: Limits = field(repr=False)
    _images: list[sp.Expr] = field(repr=False)
    _load: sp.Expr = field(repr=False)

    def solve(self) -> "Approximation":
        """Return the approximation. With more rows than unknowns, it makes |K a - F| least."""
        K, F = self.K, self.F
        rank, row = dependent_row(K)
        if rank < K.cols:
            raise ValueError(
                f"K is singular, of rank {rank} for {K.cols} unknowns. {self._why_singular(row)}"
            )
        a = solve_exactly(K, F) if K.is_square else solve_exactly(K.T * K, K.T * F)
        u = self._particular + a.dot(self._trial)
        return Approximation(K, F, a, u, a.dot(self._images) - self._load, self._limits)

    def _why_singular(self, row: int | None) -> str:
        if dependent_row(self._values(self._trial))[0] < len(self._trial):
            return "The trial functions are linearly dependent. Remove one."
        if dependent_row(self._values(self._images))[0] < len(self._trial):
            return (
                "The operator gives zero for a combination of the trial functions, "
                "so the equation cannot fix its size. Remove that combination."
            )
        blind = all(map(is_zero, self.K.row(row)))
        fault = "gives zero for every trial function" if blind else "only repeats the earlier ones"
        return (
            f"Row {row} (counting from 0) {fault}, as happens when the trial functions share a "
            "symmetry. Change its point, subdomain or weight, or use the least-squares method."
        )

    def _values(self, functions: list[sp.Expr]) -> sp.Matrix:
        """Tabulate functions at scattered points of the domain."""
        shape = 4 * len(functions), len(self._limits)
        rows = []
        for shares in np.random.default_rng(0).integers(1, 9973, shape).tolist():
            pairs = zip(self._limits, shares, strict=True)
            point = [(x, a + (b - a) * sp.Rational(k, 9973)) for (x, a, b), k in pairs]
            rows.append([w.subs(point) for w in functions])
        return sp.Matrix(rows)


@dataclass(frozen=True, eq=False)
class Approximation:
    """The system K a = F, its solution a, the approximation `u` and its `residual` L(u) - f."""

    K: sp.Matrix
    F: sp.Matrix
    coefficients: sp.Matrix
    u: sp.Expr
    residual: sp.Expr
    _limits: Limits = field(repr=False)

    @suggests_keywords
    def at(self, points: Numbers) -> Array:
        """Return the approximation at a point, or at an array of them with the coordinates last."""
        u, low, high = self._numerical()
        x = real_array("points", points)
        x = x[..., None] if len(low) == 1 else x
        if x.shape[-1:] != low.shape or not x.size:
            raise ValueError(f"points has shape {x.shape}; give {len(low)} coordinates a point.")
        outside = (np.maximum(low - x, x - high) > 1e-9 * (high - low)).any(axis=-1)
        if outside.any():
            raise ValueError(f"The point {x[outside][0].tolist()} is outside the domain.")
        return sample_points("u", u, x)[()]

    @suggests_keywords
    def error(self, exact: Data, norm: str = "max") -> float:
        """Return the distance to an exact solution on a fine grid, in "max" or "l2" norm."""
        return self._sampled().error(self._on_axes(exact), norm)

    def plot(self, *, exact: Data | None = None, **options: Any) -> "Figure":
        """Draw the approximation. The options are those of `fdlib.plot.field`."""
        return self._sampled().plot(exact=self._on_axes(exact), **options)

    @suggests_keywords
    def export(self, path: FilePath) -> None:
        """Write the approximation on a fine grid, as `fdlib.Solution.export` does."""
        self._sampled().export(path)

    def _on_axes(self, data: Data | None) -> sp.Expr | Data:
        """Call the coordinates of an expression x, y and z, as a grid does."""
        if not isinstance(data, sp.Expr):
            return data
        axes = {x: sp.Symbol(name) for (x, _, _), name in zip(self._limits, AXES, strict=False)}
        return formula("exact", data, self._limits).xreplace(axes)

    def _sampled(self) -> Solution:
        u, low, high = self._numerical()
        grid = Grid(*np.linspace(low, high, SAMPLES[len(low)], axis=1))
        return Solution(grid, sample("u", u, grid.axes))

    def _numerical(self) -> tuple[sp.Expr, Array, Array]:
        """Return u in x, y and z, and the lowest and highest corners of the domain."""
        others = sp.Tuple(self.u, *self._limits).free_symbols - {x for x, _, _ in self._limits}
        if others:
            raise ValueError(
                f"The approximation depends on {', '.join(sorted(map(str, others)))}. "
                "Solve with numbers in their place, to measure it or to draw it."
            )
        low, high = np.array([ends for _, *ends in self._limits], dtype=float).T
        # A coefficient may be the difference of two huge numbers, hence the many digits.
        return self._on_axes(self.u.evalf(100).evalf(17)), low, high


def _linear(operator: Operator, limits: Limits) -> tuple[Operator, int]:
    """Return the operator and its order, once it is known to be linear."""
    if isinstance(operator, sp.Expr) or not _takes_one_argument(operator):
        raise TypeError("operator must be a function of u, such as lambda u: -u.diff(x, 2).")

    def apply(w: sp.Expr) -> sp.Expr:
        return formula("The result of operator", operator(w), limits).doit()

    u, v = (sp.Function(name)(*(x for x, _, _ in limits)) for name in "uv")
    gap = sp.expand(apply(u - 2 * v) - apply(u) + 2 * apply(v))
    if not is_zero(sp.factor_terms(gap)):  # factor_terms turns ∫2v into 2∫v, so it cancels
        raise ValueError(
            f"operator is not linear: it gives {apply(u)}. Move any term without u into f."
        )
    _refuse_namesakes(operator, [x for x, _, _ in limits])
    return apply, max((d.derivative_count for d in apply(u).atoms(sp.Derivative)), default=0)


def _takes_one_argument(function: Operator) -> bool:
    try:
        inspect.signature(function).bind(None)
    except (TypeError, ValueError):
        return False
    return True


def _refuse_namesakes(operator: Operator, coordinates: list[sp.Symbol]) -> None:
    """Refuse a derivative along another symbol of a coordinate's name, which would be zero."""
    kinds = [{}, {"real": True}, {"positive": True}, {"nonnegative": True}]
    others = {sp.Symbol(x.name, **kind) for x in coordinates for kind in kinds} - {*coordinates}
    probe = sp.Function("u")(*coordinates, *others)
    for derivative in sp.sympify(operator(probe)).atoms(sp.Derivative):
        for x in others.intersection(derivative.variables):
            raise ValueError(
                f"operator and domain use two different symbols called {x}, which were declared "
                "with different assumptions. Use the same one in both."
            )
