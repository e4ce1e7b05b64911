"""Classical iterations for A x = b. They share one signature, which `jacobi` describes."""

import math

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._fast import compiled
from .._guards.arguments import number, suggests_keywords
from .._guards.progress import waiting
from ..datatypes import Array, Numbers
from .iteration import MOST_ITERATIONS, TOLERANCE, Iteration, Steps, Task
from .structure import MatrixLike, couplings, jacobi_extent, require_symmetriser


@suggests_keywords
def jacobi(
    A: MatrixLike,
    b: Numbers,
    *,
    x0: Numbers | None = None,
    tol: float = TOLERANCE,
    max_iterations: int = MOST_ITERATIONS,
    nodes: Numbers | None = None,
    omega: float = 1,
) -> Iteration:
    """Solve each equation for its own unknown, from the old values: x ← x + ω D⁻¹(b - A x).

    Parameters
    ----------
    A, b
        A square matrix, dense or sparse, with diagonal D; and the right-hand side.
    x0
        The first guess; zero by default.
    tol, max_iterations
        Stop when ‖b - A x‖ ≤ tol ‖b‖, or when the residual is only round-off, or at the latest
        after so many iterations.
    nodes
        Where the unknowns lie: the index (i, j) of each, as in ``system.unknowns``, or the shape
        of their box, with i fastest. Only `line_adi` and `multigrid` need it.
    omega
        The relaxation factor ω. Below 1 it damps the chequerboard, which ω = 1 hardly does.

    Returns
    -------
    Iteration
        With the solution `x`, the history `residuals`, `iterations` and `converged`.

    Warns
    -----
    ConvergenceWarning
        If the iteration ends before the residual is small.

    Examples
    --------
    >>> result = jacobi([[-4, 1], [1, -4]], [-3, -3], tol=1e-6)
    >>> result.x.round(5), result.iterations, result.residuals[:3]
    (array([1., 1.]), 10, array([1.    , 0.25  , 0.0625]))
    """
    task, omega = Task("Jacobi", A, b, x0, tol, max_iterations, nodes), _checked_omega(omega)
    gain = omega / task.diagonal
    return task.run(task.corrections(lambda r: gain * r), omega)


@suggests_keywords
def gauss_seidel(
    A: MatrixLike,
    b: Numbers,
    *,
    x0: Numbers | None = None,
    tol: float = TOLERANCE,
    max_iterations: int = MOST_ITERATIONS,
    nodes: Numbers | None = None,
) -> Iteration:
    """Do as `jacobi` does, but use each new value at once: x ← x + (D + L)⁻¹(b - A x).

    L is the part of A below the diagonal.

    Examples
    --------
    >>> gauss_seidel([[-4, 1], [1, -4]], [-3, -3], tol=1e-6).iterations
    6
    """
    task = Task("Gauss–Seidel", A, b, x0, tol, max_iterations, nodes)
    return task.run(_sweeps(task, 1.0))


@suggests_keywords
def sor(
    A: MatrixLike,
    b: Numbers,
    *,
    x0: Numbers | None = None,
    tol: float = TOLERANCE,
    max_iterations: int = MOST_ITERATIONS,
    nodes: Numbers | None = None,
    omega: float | None = None,
) -> Iteration:
    """Over-relax: take ω times each change of Gauss–Seidel, x ← x + (D/ω + L)⁻¹(b - A x).

    The arguments are those of `jacobi`. By default ω is Young's 2 / (1 + √(1 - ρ²)), where the
    spectral radius ρ of Jacobi's iteration is computed from A. That is the best value for three,
    five and seven points. Strong first-order terms make eigenvalues imaginary, and ω less than 1.
    On a fine grid, finding ρ costs as much as the solve: give `omega` if you know it.

    Examples
    --------
    >>> round(sor([[-2, 1], [1, -2]], [-1, -1]).omega, 4)  # ρ = 1/2
    1.0718
    """
    task = Task("SOR", A, b, x0, tol, max_iterations, nodes)
    if omega is None:
        omega = 2 / (1 + _youngs_root(task))
    omega = _checked_omega(omega)
    return task.run(_sweeps(task, omega), omega)


@suggests_keywords
def line_adi(
    A: MatrixLike,
    b: Numbers,
    *,
    x0: Numbers | None = None,
    tol: float = TOLERANCE,
    max_iterations: int = MOST_ITERATIONS,
    nodes: Numbers | None = None,
) -> Iteration:
    """Solve whole lines at a time, along each axis in turn (Peaceman and Rachford).

    With A = X + Y split by direction, x ← x + 2 (Y + S)⁻¹ S (X + S)⁻¹ (b - A x). The shift S is
    the multiple of the diagonal that damps the longest and the shortest waves alike. A third
    axis adds a third factor. The arguments are those of `jacobi`, and `nodes` is required.

    Examples
    --------
    >>> system = fd.assemble_poisson(fd.Grid(range(11), range(11)), fd.Dirichlet(1))
    >>> line_adi(system.A, system.b, nodes=system.unknowns, tol=1e-6).iterations
    20
    """
    task = Task("Line ADI", A, b, x0, tol, max_iterations, nodes)
    parts = _split_by_axis(task)
    # Over D, each part has its eigenvalues between (1 - ρ) / axes and (1 + ρ) / axes.
    shift = task.diagonal * _youngs_root(task) / len(parts)
    solvers = [splu((part + sparse.diags_array(shift)).tocsc()).solve for part in parts]

    def estimate_error(r: Array) -> Array:
        for solve in solvers:
            r = shift * solve(r)
        return 2 * r / shift

    return task.run(task.corrections(estimate_error))


@suggests_keywords
def conjugate_gradients(
    A: MatrixLike,
    b: Numbers,
    *,
    x0: Numbers | None = None,
    tol: float = TOLERANCE,
    max_iterations: int = MOST_ITERATIONS,
    nodes: Numbers | None = None,
) -> Iteration:
    """Minimise the energy of the error along directions p that are conjugate: pᵢ·A pⱼ = 0.

    A must be definite, of either sign, and symmetric; or become so when its rows are scaled, as
    with ghost nodes and uneven steps. The residual is divided by the diagonal, which changes
    nothing where that is constant. The arguments are those of `jacobi`.

    Examples
    --------
    >>> result = conjugate_gradients([[4, 1], [1, 3]], [6, 7])
    >>> result.x, result.iterations
    (array([1., 2.]), 2)
    """
    task = Task("The conjugate-gradient method", A, b, x0, tol, max_iterations, nodes)
    factors = require_symmetriser(task.A, task.method)
    return task.run(task.conjugate_steps(factors, lambda r: r / task.diagonal))


def _checked_omega(omega: float) -> float:
    if not 0 < number("omega", omega) < 2:
        raise ValueError(f"omega must lie strictly between 0 and 2 to converge, not at {omega}.")
    return float(omega)


def _youngs_root(task: Task) -> float:
    """Return √(1 - ρ²), where ρ² is negative if Jacobi's eigenvalues are imaginary."""
    with waiting("Finding the spectral radius of Jacobi's iteration"):
        real, imaginary = jacobi_extent(task.A)
    return math.sqrt(1 - real**2 + imaginary**2)


def _sweeps(task: Task, omega: float) -> Steps:
    """Sweep through the unknowns in their order, which is to solve with D/ω + L."""
    A, gain = task.A, omega / task.diagonal
    # A plate takes at least √size sweeps, and in SciPy each costs ten explicit steps.
    if kernels := compiled.kernels(10 * task.size * min(task.most, math.sqrt(task.size))):
        while True:
            kernels.relax(A.indptr, A.indices, A.data, task.b, gain, task.x)
            yield task.x, task.residual(task.x)
    triangle = (sparse.tril(A, -1) + sparse.diags_array(1 / gain)).tocsc()
    yield from task.corrections(splu(triangle, "NATURAL", diag_pivot_thresh=0).solve)


def _split_by_axis(task: Task) -> list[sparse.sparray]:
    """Return one three-point matrix per axis. For five or seven points they add up to A."""
    along = [couplings(task.A, task.nodes, axis) for axis in range(len(task.nodes))]
    # What a row loses to the boundary belongs to the axes along which it lacks a neighbour.
    missing = np.array([(neighbours < 0).sum(axis=0) for neighbours, _ in along])
    strength = np.array([abs(weights).sum(axis=0) for _, weights in along])
    claims = (missing + 1e-12) * strength  # if none is missing, the strength alone decides
    claims[:, ~claims.any(axis=0)] = 1
    losses = task.A.sum(axis=1) * claims / claims.sum(axis=0)
    rows, parts = np.arange(task.size), []
    for (neighbours, weights), loss in zip(along, losses, strict=True):
        values = np.append(weights, loss - weights.sum(axis=0))
        places = np.tile(rows, 3), np.append(np.where(neighbours < 0, rows, neighbours), rows)
        parts.append(sparse.coo_array((values, places), task.A.shape))
    return parts
