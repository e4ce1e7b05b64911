"""What the iterative solvers share: their checks, their stopping rule and their result."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import norm

from .._guards.arguments import positive, whole
from .._guards.progress import progress
from ..datatypes import Array, Numbers, Solver
from ..messages import ConvergenceWarning, warn
from .structure import INDEFINITE, MatrixLike, as_nodes, as_system, as_vector, scale_rows

TOLERANCE, MOST_ITERATIONS = 1e-10, 10_000
DIVERGED = 1e30  # the growth of the residual at which the iteration is given up
UNEQUAL = 100  # the ratio of two diagonal entries from which the rows are scaled

#: A method yields the unknowns and their residual after each of its iterations.
Steps = Iterator[tuple[Array, Array]]


@dataclass(frozen=True, eq=False)
class Iteration:
    """The outcome of an iterative solver.

    Attributes
    ----------
    x
        The last values of the unknowns.
    residuals
        ‖b - A x‖ / ‖b‖ at the start and after each iteration, in the Euclidean norm. If b is
        zero, the first residual takes its place. If the diagonal of A varies more than a
        hundredfold, each equation is first divided by its diagonal entry.
    converged
        Whether the last one is below the tolerance, or as small as round-off lets it be.
    omega
        The relaxation factor, for the methods that have one.
    """

    x: Array
    residuals: Array
    converged: bool
    omega: float | None = None

    @property
    def iterations(self) -> int:
        """The number of iterations done."""
        return len(self.residuals) - 1

    def __repr__(self) -> str:
        return (
            f"Iteration({'' if self.converged else 'not '}converged after {self.iterations} "
            f"iterations, residual {self.residuals[-1]:.1e})"
        )


class Task:
    """The checked arguments of an iterative solver, which are described in `jacobi`."""

    def __init__(
        self,
        method: str,
        A: MatrixLike,
        b: Numbers,
        x0: Numbers | None,
        tol: float,
        max_iterations: int,
        nodes: Numbers | None,
    ):
        self.method, (self.A, self.b) = method, as_system(A, b)
        self.size = len(self.b)
        self.x = np.zeros(self.size) if x0 is None else as_vector("x0", x0, self.size)
        self.tol, self.most = positive("tol", tol), whole("max_iterations", max_iterations, 1)
        self._nodes = None if nodes is None else as_nodes(nodes, self.size)
        self.diagonal = self.A.diagonal()
        if not self.diagonal.all():
            raise ValueError(
                f"{method} needs a diagonal without zeros, but row {abs(self.diagonal).argmin()} "
                "of A has one. Exchange some equations, or use a direct solver."
            )
        sizes = abs(self.diagonal)
        if sizes.max() > UNEQUAL * sizes.min():  # large rows would dominate the residual
            self.A, self.b = scale_rows(1 / sizes, self.A), self.b / sizes
            self.diagonal = self.A.diagonal()

    @property
    def nodes(self) -> Array:
        """The grid indices of the unknowns, with one row per axis."""
        if self._nodes is None:
            raise ValueError(
                f"{self.method} must know where the unknowns lie. Give nodes=system.unknowns, "
                "or the shape of their box, such as nodes=(31, 15)."
            )
        return self._nodes

    def residual(self, x: Array) -> Array:
        """Return b - A x."""
        return self.b - self.A @ x

    def corrections(self, estimate_error: Solver) -> Steps:
        """Add to x, again and again, the error that a function estimates from the residual."""
        x, r = self.x, self.residual(self.x)
        while True:
            x += estimate_error(r)
            r = self.residual(x)
            yield x, r

    def conjugate_steps(self, factors: Array, precondition: Solver) -> Steps:
        """Take conjugate-gradient steps, for an A that is symmetric once its rows are scaled."""
        x, r, sign = self.x, self.residual(self.x), np.sign(self.diagonal[0])
        unit = _norm(r)  # the squares below must neither overflow nor underflow
        r, direction, previous = r / unit, np.zeros(self.size), np.inf
        while True:
            z = precondition(r)
            product = float((factors * r) @ z)
            direction = z + product / previous * direction
            image = self.A @ direction
            curvature = (factors * direction) @ image
            if sign * curvature <= 0:
                raise np.linalg.LinAlgError(INDEFINITE.format(self.method))
            x += unit * product / curvature * direction
            r, previous = r - product / curvature * image, product
            true = self.residual(x)
            if _norm(r) < 0.1 * _norm(true) / unit:  # r has drifted from b - A x: restart
                r, previous = true / unit, np.inf
            yield x, true

    def run(self, steps: Steps, omega: float | None = None) -> Iteration:
        """Take steps until the residual is small, and warn if that does not happen."""
        x, sizes = self.x, [_norm(self.residual(self.x))]
        unit = _norm(self.b) or sizes[0] or 1.0
        converged = sizes[0] <= self.tol * unit
        with np.errstate(over="ignore", invalid="ignore"):
            for _ in progress(0 if converged else self.most, "iteration", may_stop=True):
                x, r = next(steps)
                sizes.append(_norm(r))
                converged = sizes[-1] <= self.tol * unit or self._stalled(x, sizes)
                if converged or not sizes[-1] / DIVERGED < sizes[0]:
                    break
        result = Iteration(x, np.array(sizes) / unit, converged, omega)
        if not converged:
            falling = result.iterations == self.most and sizes[-1] < sizes[len(sizes) // 2 - 1]
            cure = "It is not falling. Check that A is diagonally dominant, or use 'lu'."
            if falling or self.most == 1:
                cure = "Raise max_iterations, or take a faster method."
            warn(
                f"{self.method} has not converged: after {result.iterations} iterations the "
                f"residual is {result.residuals[-1]:.2g}, and tol is {self.tol:g}. {cure}",
                ConvergenceWarning,
            )
        return result

    def _stalled(self, x: Array, sizes: list[float]) -> bool:
        """Tell a residual that has stopped falling because it is only the round-off of A x."""
        if not sizes[-2] / 2 < sizes[-1] < 1e-4 * max(sizes[0], _norm(self.b)):
            return False
        return bool(sizes[-1] < 4 * np.finfo(float).eps * _norm(self.diagonal * x))


def _norm(vector: Array) -> float:
    return float(norm(vector, check_finite=False))
