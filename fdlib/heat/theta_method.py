"""The θ-method: (vⁿ⁺¹ - vⁿ) / Δt = θ (A v + forcing)ⁿ⁺¹ + (1 - θ) (A v + forcing)ⁿ."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse

from .._checks import Array, warn
from ..linalg.tridiagonal import TridiagonalLU
from ..operators import Operator
from ..stepping import Advance, Clock
from .problem import HeatProblem

THETAS = {"explicit": 0.0, "implicit": 1.0, "crank-nicolson": 0.5}


def stepper(problem: HeatProblem, clock: Clock, theta: float) -> Advance:
    """Return the function that takes the unknowns from one level to the next."""
    operator = problem.operator
    if theta < 0.5:
        warn_if_unstable(operator, clock.dt, theta)

    @lru_cache(maxsize=1)  # factor again only if the step or the matrix changes
    def solver(dt: float, t: float) -> Callable[[Array], Array]:
        return factor(operator, theta * dt, t)

    def advance(v: Array, t: float, dt: float) -> Array:
        if theta < 1:
            v = v + (1 - theta) * dt * (operator.apply(v, t) + problem.forcing(t))
        if theta > 0:
            v = v + theta * dt * problem.forcing(t + dt)
            v = solver(dt, 0.0 if operator.steady else t + dt)(v)
        return v

    return advance


def factor(operator: Operator, step: float, t: float) -> Callable[[Array], Array]:
    """Factor I - step·A, and return the function that solves with it."""
    along = operator.lines(t)[0]
    if operator.grid.ndim == 1 and along.closures:
        lower, diag, upper = along.weights
        matrix = TridiagonalLU(-step * lower[1:], 1 - step * diag, -step * upper[:-1])
        return lambda rhs: matrix.solve(rhs, check=False)
    from scipy.sparse.linalg import splu

    A = operator.matrix(t)
    factors = splu((sparse.eye_array(A.shape[0]) - step * A).tocsc(), permc_spec="MMD_AT_PLUS_A")
    return lambda rhs: factors.solve(rhs.ravel(order="F")).reshape(rhs.shape, order="F")


def warn_if_unstable(operator: Operator, dt: float, theta: float) -> None:
    """Apply the limit r ≤ 1/(2 - 4θ) at the node where r = aΔt/Δx² is largest."""
    ndim = operator.grid.ndim
    # The diagonal of A is -2a/Δx² for each axis, which defines r on any grid.
    diagonal = sum(np.moveaxis(operator.weights(axis).diag, 0, axis) for axis in range(ndim))
    r = dt * float(np.broadcast_to(-diagonal, operator.grid.shape)[operator.unknown].max()) / 2
    limit = 1 / (2 - 4 * theta)
    if r > limit * (1 + 1e-9):
        name = ("r = aΔt/Δx²", "aΔt(1/Δx² + 1/Δy²)", "aΔt(1/Δx² + 1/Δy² + 1/Δz²)")[ndim - 1]
        bound = f"1/(2 - 4θ) = {limit:.4g}" if theta else "1/2"
        warn(
            f"The scheme is unstable: {name} = {r:.4g} exceeds the limit {bound}. "
            f"The largest stable dt is {dt * limit / r:.4g}."
        )
