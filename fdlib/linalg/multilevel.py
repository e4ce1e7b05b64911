"""Geometric multigrid: smooth the error on the grid, and find what is left on coarser ones."""

from collections.abc import Callable

import numpy as np

from .._guards.arguments import flag, suggests_keywords
from ..datatypes import Array, Numbers, Solver
from .iteration import MOST_ITERATIONS, TOLERANCE, Iteration, Task
from .structure import Matrix, MatrixLike, couplings, row_numbers, scale_rows, symmetriser

COARSEST = 8  # a grid with no more unknowns than this is solved directly


@suggests_keywords
def multigrid(
    A: MatrixLike,
    b: Numbers,
    *,
    x0: Numbers | None = None,
    tol: float = TOLERANCE,
    max_iterations: int = MOST_ITERATIONS,
    nodes: Numbers | None = None,
    accelerate: bool = False,
) -> Iteration:
    """Solve A x = b by V-cycles, whose number hardly grows with the grid.

    Each coarser grid drops every other line across the axes of strong coupling, so any number
    of nodes, any outline and any Δx/Δy will do. Its matrix is Pᵀ A P, where the interpolation P
    follows the couplings of A, and thereby the jumps of a conductivity. Gauss–Seidel smooths.

    The arguments are those of `jacobi`, and `nodes` is required. With `accelerate`, the cycles
    guide conjugate gradients, if A can be made symmetric.

    Examples
    --------
    >>> for nx, ny in (50, 39), (200, 153):
    ...     system = fd.assemble_poisson(fd.Grid(range(nx), range(ny)), fd.Dirichlet(1))
    ...     result = multigrid(system.A, system.b, nodes=(nx - 2, ny - 2))
    ...     print(result.iterations, np.allclose(result.x, 1))
    17 True
    17 True
    """
    task = Task("Multigrid", A, b, x0, tol, max_iterations, nodes)
    return _cycles(task, lambda A: _Level(A, task.nodes).cycle, flag("accelerate", accelerate))


def algebraic_multigrid(
    A: MatrixLike,
    b: Numbers,
    *,
    x0: Numbers | None = None,
    tol: float = TOLERANCE,
    max_iterations: int = MOST_ITERATIONS,
    nodes: Numbers | None = None,
) -> Iteration:
    """Solve A x = b with the cycles of PyAMG, which finds its coarse grids from A alone."""
    try:
        from pyamg import ruge_stuben_solver
    except ImportError:
        raise ImportError(
            "solver='pyamg' needs the package PyAMG. Run `pip install pyamg`, or use 'multigrid'."
        ) from None

    task = Task("PyAMG", A, b, x0, tol, max_iterations, nodes)
    return _cycles(task, lambda scaled: ruge_stuben_solver(scaled).aspreconditioner(), True)


def _cycles(task: Task, build: Callable[[Matrix], Solver], accelerate: bool) -> Iteration:
    """Build a cycle for A with a positive diagonal, symmetric if it can be, and iterate."""
    factors = symmetriser(task.A)
    weights = 1 / task.diagonal if factors is None else factors * np.sign(task.diagonal[0])
    cycle = build(scale_rows(weights, task.A))

    def estimate_error(r: Array) -> Array:
        return cycle(weights * r)

    if accelerate and factors is not None:
        return task.run(task.conjugate_steps(factors, estimate_error))
    return task.run(task.corrections(estimate_error))


class _Level:
    """One grid, with all the coarser ones below it."""

    def __init__(self, A: Matrix, nodes: Array):
        self.A, self.coarse, diagonal = A, None, A.diagonal()
        if len(diagonal) <= COARSEST:  # the pseudo-inverse serves a singular system too
            scale = 1 / np.sqrt(abs(diagonal) + (diagonal == 0))
            balanced = scale[:, None] * A.toarray() * scale
            self.inverse = scale[:, None] * np.linalg.pinv(balanced, rtol=1e-11) * scale
            return
        axes = _strong_axes(A, diagonal, nodes)
        self.colours = [(rows, A[rows], 1 / diagonal[rows]) for rows in _colours(nodes, axes)]
        self.transfers = []
        for axis in axes:
            P, nodes = _interpolation(A, nodes, axis)
            R = P.T.tocsr()
            A = R @ A @ P
            self.transfers.append((R, P))
        self.coarse = _Level(A, nodes)

    def cycle(self, b: Array) -> Array:
        """Return an estimate of A⁻¹ b."""
        if self.coarse is None:
            return self.inverse @ b
        x = np.zeros(len(b))
        sweep = [(rows, equations, gain, b[rows]) for rows, equations, gain in self.colours]
        for k, (rows, equations, gain, rhs) in enumerate(sweep):
            x[rows] = gain * (rhs - equations @ x if k else rhs)  # x is zero at first
        r = b - self.A @ x
        for R, _ in self.transfers:
            r = R @ r
        error = self.coarse.cycle(r)
        for _, P in reversed(self.transfers):
            error = P @ error
        x += error
        for rows, equations, gain, rhs in reversed(sweep):  # backwards, to stay symmetric
            x[rows] += gain * (rhs - equations @ x)
        return x


def _colours(nodes: Array, axes: list[int]) -> list[Array]:
    """Group the unknowns by the parities of their indices, with those of the coarse grid first.

    Two of one colour are never neighbours, so Gauss–Seidel can treat a whole colour at once.
    """
    colour = sum(((index & 1) ^ (axis in axes)) << axis for axis, index in enumerate(nodes))
    return [np.flatnonzero(colour == c) for c in sorted(range(2 ** len(nodes)), key=int.bit_count)]


def _strong_axes(A: Matrix, diagonal: Array, nodes: Array) -> list[int]:
    """Return the axes along which a sample of the unknowns is most tightly coupled."""
    picked = np.random.default_rng(0).integers(A.shape[0], size=500)
    sample = A[picked]
    rows = picked[row_numbers(sample)]
    shares = -sample.data / diagonal[rows]
    strength = abs((nodes[:, sample.indices] != nodes[:, rows]) @ shares)
    return np.flatnonzero(nodes.any(axis=1) & (strength >= 0.7 * strength.max())).tolist()


def _interpolation(A: Matrix, nodes: Array, axis: int) -> tuple[Matrix, Array]:
    """Keep the odd nodes along an axis. Return P, and the indices on the coarse grid."""
    # Elongated coarse cells give positive couplings, which could cancel the others: drop them.
    pulls = Matrix((np.minimum(A.data, 0), A.indices, A.indptr), A.shape)
    index, (neighbours, weights) = nodes[axis], couplings(pulls, nodes, axis)
    kept, periodic = index & 1 == 1, weights[0, index == 0].any()
    if periodic:  # its two ends must not both be dropped
        kept |= index == index.max()
    if not kept.any():  # the unknowns lie on every other line already
        kept[:] = True
    weights *= kept.take(neighbours)
    # Between two kept nodes the weights add up to 1; beside a boundary, whose error is 0, to less.
    loss = np.where(weights.all(axis=0), 0, A @ np.ones(len(kept)))
    total = weights.sum(axis=0) - loss
    weights = (weights / np.where(total == 0, 1, total)).clip(0, 1)
    own = np.flatnonzero(kept)  # these are copied as they are
    weights[0, own], weights[1, own], neighbours[0, own] = 1, 0, own
    # Each row of P has two entries, in the columns that its neighbours have on the coarse grid.
    columns = (np.cumsum(kept, dtype=neighbours.dtype) - 1).clip(0).take(neighbours)
    starts = np.arange(0, 2 * len(kept) + 1, 2, dtype=columns.dtype)
    entries = (np.column_stack([*pair]).ravel() for pair in (weights, columns))
    P = Matrix((*entries, starts), (len(kept), len(own)))
    P.eliminate_zeros()
    coarse = nodes.take(own, axis=1)
    coarse[axis] //= 2
    if periodic:  # rotate the numbers, or the short cell at the seam would never be coarsened
        coarse[axis] = (coarse[axis] + 2) % (coarse[axis].max() + 1)
    return P, coarse - coarse.min(axis=1, keepdims=True)
