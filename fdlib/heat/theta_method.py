"""The θ-method: (vⁿ⁺¹ - vⁿ) / Δt = θ (A v + forcing)ⁿ⁺¹ + (1 - θ) (A v + forcing)ⁿ."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from .._checks import Array, fits_in_memory
from ..linalg.tridiagonal import factor_tridiagonal
from ..line import Weights
from ..operators import Operator
from ..stepping import Advance, Clock
from . import limits
from .problem import HeatProblem

DAMPED_STEPS = 2

Solver = Callable[[Array], Array]


def stepper(problem: HeatProblem, clock: Clock, theta: float) -> Advance:
    """Return the function that takes the unknowns from one level to the next."""
    operator = problem.operator
    limits.check_theta(operator, clock, theta)

    @lru_cache(maxsize=1)  # factor again only if the step or the matrix changes
    def solver(dt: float, t: float) -> Solver:
        return factor(operator, theta * dt, t)

    def advance(v: Array, t: float, dt: float) -> Array:
        if theta < 1:
            rate = operator.apply(v, t) + problem.forcing(t)
            if t == 0:
                rate += problem.misfit()
            v = v + (1 - theta) * dt * rate
        if theta > 0:
            v = v + theta * dt * problem.forcing(t + dt)
            v = solver(dt, 0.0 if operator.steady else t + dt)(v)
        return v

    @lru_cache(maxsize=1)
    def push(dt: float, t: float) -> Array:
        return dt / 4 * (problem.forcing(t) + problem.forcing(t + dt))

    def through_the_middle(v: Array, t: float, dt: float) -> Array:
        """Solve for the mean of the two levels, which spares the product A v."""
        if t == 0:
            return advance(v, t, dt)
        middle = solver(dt, 0.0)(v + push(dt, 0.0 if problem.steady else t))
        middle += middle
        middle -= v
        return middle

    return through_the_middle if theta == 0.5 and operator.steady else advance


def damped_stepper(problem: HeatProblem, clock: Clock) -> Advance:
    """Return Rannacher's start: four implicit half steps, and Crank–Nicolson from then on."""
    implicit, crank_nicolson = stepper(problem, clock, 1.0), stepper(problem, clock, 0.5)

    def advance(v: Array, t: float, dt: float) -> Array:
        if round(t / clock.dt) >= DAMPED_STEPS:
            return crank_nicolson(v, t, dt)
        return implicit(implicit(v, t, dt / 2), t + dt / 2, dt / 2)

    return advance


def factor(operator: Operator, step: float, t: float) -> Solver:
    """Factor I - step·A, and return the function that solves with it."""
    if operator.grid.ndim == 1:
        return factor_line(operator.lines(t)[0].weights, step)
    return _factor_sparse(operator.matrix(t), step)


def factor_line(weights: Weights, step: float) -> Solver:
    """Factor I - step·A for the rows of one line, which wrap round if it is periodic."""
    lower, diag, upper = weights
    count = len(diag)
    if lower[0] or upper[-1]:
        fits_in_memory(f"The work arrays for a ring of {count:,} nodes", (50, count), "Use fewer.")
        rows = np.tile(np.arange(count), 3)
        columns = (rows + np.repeat([-1, 0, 1], count)) % count
        return _factor_sparse(sparse.csr_array((np.concatenate(weights), (rows, columns))), step)
    below, middle, above = -step * lower[1:], 1 - step * diag, -step * upper[:-1]
    if count > 1 and (below * above > 0).all():
        # Scaled by its cell's volume, each row matches its column; that halves the time to solve.
        with np.errstate(over="ignore"):
            volumes = np.cumprod(np.r_[1, above / below])
        if volumes.min() > 1e-100 and volumes.max() < 1e100:
            *factors, failed = lapack.dpttrf(volumes * middle, volumes[:-1] * above)
            if not failed:
                return lambda rhs: lapack.dpttrs(*factors, volumes * rhs, overwrite_b=True)[0]
    return factor_tridiagonal(below, middle, above)


def _factor_sparse(A: sparse.csr_array, step: float) -> Solver:
    from ..linalg.direct import factor_lu

    cure = "Use scheme='adi', which solves along lines only, or fewer nodes."
    factors = factor_lu(sparse.eye_array(A.shape[0]) - step * A, cure, permc_spec="MMD_AT_PLUS_A")
    return lambda rhs: factors.solve(rhs.ravel(order="F")).reshape(rhs.shape, order="F")
