"""The choice of a solver for an assembled system."""

import inspect
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib.util import find_spec
from typing import Any

import numpy as np
from scipy import sparse

from .._checks import Array, ConvergenceWarning, choice, nearest
from ..boundary import Dirichlet, Periodic
from ..data import compact, sample
from ..grid import SIDES, room_for
from ..linalg import iterative
from ..linalg.direct import banded_cholesky, sparse_lu
from ..linalg.iteration import Iteration
from ..linalg.multilevel import algebraic_multigrid, multigrid
from ..linalg.structure import Matrix, scale_rows, symmetriser
from ..solution import Solution
from .system import System

DIRECT = {"lu": sparse_lu, "cholesky": banded_cholesky}
ITERATIVE: dict[str, Callable[..., Iteration]] = {
    "jacobi": iterative.jacobi,
    "gauss-seidel": iterative.gauss_seidel,
    "sor": iterative.sor,
    "adi": iterative.line_adi,
    "cg": iterative.conjugate_gradients,
    "multigrid": multigrid,
    "pyamg": algebraic_multigrid,
}
FEW = 100  # unknowns that elimination solves at once, and often to the last digit
#: The number of unknowns from which multigrid beats elimination, by number of axes.
MANY = {1: np.inf, 2: 30_000, 3: 8_000}


@dataclass(frozen=True, eq=False, repr=False)
class SteadySolution(Solution):
    """A field, with the record of how its linear system was solved.

    Attributes
    ----------
    solver
        The name of the method, which tells what "auto" chose.
    residuals
        ‖b - A x‖ / ‖b‖ at the start and after each iteration; empty for a direct method.
    converged
        False if an iteration ended too early.
    """

    solver: str
    residuals: Array
    converged: bool

    @property
    def iterations(self) -> int:
        """The number of iterations; 0 for a direct method."""
        return max(len(self.residuals) - 1, 0)


def solve_system(system: System, solver: str = "auto", **options: Any) -> SteadySolution:
    """Solve a system of floats, and return the field at every node."""
    choice("solver", solver, ["auto", "fft", *DIRECT, *ITERATIVE])
    _check_options(solver, options)
    if system._floating:
        system._check_balance()
    if solver == "auto" and np.prod(system.grid.shape) > FEW and not _why_no_transform(system):
        solver = "fft"
    residuals, converged = np.empty(0), True
    if solver == "fft":
        u = _by_transforms(system)
    else:
        solver, result = _by_matrix(system, solver, options)
        if isinstance(result, Iteration):
            x, residuals, converged = result.x, result.residuals, result.converged
        else:
            x = result
        u = system.field(x)
    if system._floating:
        u = system._zero_mean(u)
    return SteadySolution(system.grid, u, solver, residuals, converged)


def _check_options(solver: str, options: dict[str, Any]) -> None:
    parameters = inspect.signature(ITERATIVE[solver]).parameters if solver in ITERATIVE else ()
    known = [name for name in parameters if name not in ("A", "b", "nodes")]
    names = [*known, "source", "conductivity", "velocity", "domain", "points", "scheme", "solver"]
    # A misspelt name comes first: if it is `solver`, the other settings may be right.
    for name in sorted(options, key=lambda name: not nearest(name, names)):
        if name not in known:
            offer = ", ".join(known) or "none, since only the iterative solvers have any"
            raise TypeError(
                f"Unknown argument {name!r}.{nearest(name, names)} "
                f"The settings of solver={solver!r} are: {offer}."
            )


def _by_matrix(
    system: System, solver: str, options: dict[str, Any]
) -> tuple[str, Array | Iteration]:
    """Return the name of the solver used, and its result."""
    room_for(system.grid, 75)
    A, b = Matrix(system.A), system.b
    nodes = np.transpose(np.nonzero(system._mask.T)[::-1])
    pinned = A
    if system._floating:
        b, pinned = _make_solvable(A, b)
        if solver == "jacobi":  # undamped, it would keep a chequerboard for ever
            options = {"omega": 0.9} | options
    if solver in ITERATIVE:
        if (guess := options.get("x0")) is not None:
            if isinstance(guess, np.ndarray) and guess.shape == system.grid.shape:
                guess = np.where(system._mask, guess, 0)  # a field is NaN outside its plate
            options = options | {"x0": sample("x0", guess, system.grid.axes)[tuple(nodes.T)]}
        A = pinned if solver == "pyamg" else A  # its coarsest grid must not be singular
        return solver, ITERATIVE[solver](A, b, nodes=nodes, **options)
    if solver == "auto" and len(b) >= MANY[system.grid.ndim]:
        # On uneven nodes the strong direction changes from place to place, which PyAMG follows.
        even = all(map(system.grid.is_even, range(system.grid.ndim)))
        if not even and find_spec("pyamg") and (result := _try(algebraic_multigrid, pinned, b)):
            return "pyamg", result
        if result := _try(partial(multigrid, nodes=nodes, accelerate=True), A, b):
            return "multigrid", result
    if solver == "auto":
        if system.grid.ndim == 3 and FEW < len(b) < MANY[3]:  # where LU would fill the band anyway
            with suppress(ValueError, np.linalg.LinAlgError):
                return "cholesky", banded_cholesky(pinned, b)
        solver = "lu"
    return solver, DIRECT[solver](pinned, b)


def _try(method: Callable[..., Iteration], A: Matrix, b: Array) -> Iteration | None:
    """Return the result of a fast iteration, or None if it does not converge soon."""
    size = abs(A.diagonal())
    if 0 < 100 * size.min() < size.max():  # or the residual would see the large rows only
        A, b = scale_rows(1 / size, A), b / size
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", ConvergenceWarning)
        try:
            result = method(A, b, max_iterations=100)
        except (np.linalg.LinAlgError, ValueError):  # an indefinite matrix, or a zero pivot
            return None
    return result if result.converged else None


def _make_solvable(A: Matrix, b: Array) -> tuple[Array, Matrix]:
    """Return b less the uniform source that unbalances it, and A with one unknown tied to zero.

    The rows of A add up to nothing when they have the right weights, and so must those of b.
    """
    weights = symmetriser(A)
    if weights is None:
        tied = _tie(A, 0)
        weights = sparse_lu(tied.T, np.eye(1, len(b))[0])
    balanced = b - weights @ b / weights.sum()
    # What is left of a b that was uniform is round-off, and as unbalanced as ever.
    balanced -= weights @ balanced / weights.sum()
    return balanced, _tie(A, int(abs(weights).argmax()))


def _tie(A: Matrix, row: int) -> Matrix:
    return A + sparse.coo_array(([A[row, row]], ([row], [row])), A.shape)


def _why_no_transform(system: System) -> str:
    """Return what keeps sines and cosines from solving the system, or nothing."""
    operator, axes = system._plain, range(system.grid.ndim)
    if operator is None:
        return "it has nine points, split sides or a part cut out"
    if system.grid.geometry != "cartesian":
        return f"it is {system.grid.geometry}"
    if not all(map(system.grid.is_even, axes)):
        return "its nodes are unevenly spaced"
    if any(compact(component()).any() for component in operator.velocity):
        return "it has first-order terms"
    k = operator.k()
    if np.ptp(k) or any(
        (operator.k(between=axis) / k.flat[0] - 1).round(14).any() for axis in axes
    ):
        return "its conductivity varies"
    for side, h in operator.h.items():
        if h().any() or getattr(operator.bc[side], "method", "") != "ghost":
            return f"its {side} side has a Robin condition or a one-sided difference"
    return ""


def _by_transforms(system: System) -> Array:
    from ..linalg.transforms import solve_by_transforms

    operator, grid = system._plain, system.grid
    if (reason := _why_no_transform(system)) or operator is None:
        raise ValueError(
            f"solver='fft' does not apply to this problem, because {reason}. "
            "Use 'auto', 'multigrid' or 'lu'."
        )
    kinds = {Dirichlet: "value", Periodic: "periodic"}
    ends: Any = [
        tuple(kinds.get(type(operator.bc[side]), "slope") for side in pair)
        for pair in SIDES[: grid.ndim]
    ]
    f = operator.boundary_terms()
    f += system._source[operator.unknown]
    weights = [operator.k().flat[0] / grid.step(axis) ** 2 for axis in range(grid.ndim)]
    return operator.fill(solve_by_transforms(f, ends, weights))
