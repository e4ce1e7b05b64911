"""The θ-method: (vⁿ⁺¹ - vⁿ) / Δt = θ (A v + forcing)ⁿ⁺¹ + (1 - θ) (A v + forcing)ⁿ."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.linalg import lapack

from .. import _limits
from .._checks import Array
from ..boundary import Robin
from ..linalg.tridiagonal import TridiagonalLU
from ..line import Weights
from ..operators import Operator
from ..stepping import Advance, Clock
from .problem import HeatProblem

THETAS = {"explicit": 0.0, "implicit": 1.0, "crank-nicolson": 0.5}
DAMPED_STEPS = 2

Solver = Callable[[Array], Array]


def stepper(problem: HeatProblem, clock: Clock, theta: float) -> Advance:
    """Return the function that takes the unknowns from one level to the next."""
    operator = problem.operator
    if theta < 0.5:
        warn_if_unstable(operator, clock.dt, theta, clock.t_end)

    @lru_cache(maxsize=1)  # factor again only if the step or the matrix changes
    def solver(dt: float, t: float) -> Solver:
        return factor(operator, theta * dt, t)

    def advance(v: Array, t: float, dt: float) -> Array:
        if theta < 1:
            rate = operator.apply(v, t) + problem.forcing(t)
            v = v + (1 - theta) * dt * (rate if t else rate + problem.misfit())
        if theta > 0:
            v = v + theta * dt * problem.forcing(t + dt)
            v = solver(dt, 0.0 if operator.steady else t + dt)(v)
        return v

    @lru_cache(maxsize=1)
    def push(dt: float, t: float) -> Array:
        return dt / 4 * (problem.forcing(t) + problem.forcing(t + dt))

    def through_the_middle(v: Array, t: float, dt: float) -> Array:
        """Solve for the mean of the two levels, which spares the product A v."""
        if not t:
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
    matrix = TridiagonalLU(below, middle, above)
    return lambda rhs: matrix.solve(rhs, check=False)


def _factor_sparse(A: sparse.csr_array, step: float) -> Solver:
    from ..linalg.direct import factor_lu

    cure = "Use scheme='adi', which solves along lines only, or fewer nodes."
    factors = factor_lu(sparse.eye_array(A.shape[0]) - step * A, cure, permc_spec="MMD_AT_PLUS_A")
    return lambda rhs: factors.solve(rhs.ravel(order="F")).reshape(rhs.shape, order="F")


def warn_if_unstable(operator: Operator, dt: float, theta: float, t_end: float = 0.0) -> None:
    """Apply the limits of the shortest and of the longest waves, for θ < 1/2.

    On even nodes they are r ≤ 1/(2 - 4θ) and C² ≤ 2r/(1 - 2θ), each summed over the axes.
    Upwinding adds |C|/2 to r.
    """
    short, t = max((_limits.fastest_decay(operator, t) / 2, t) for t in times(operator, t_end))
    long = max(_drift(operator, t) for t in times(operator, t_end)) if operator.velocity else 0
    largest = 1 / ((1 - 2 * theta) * max(short, long, 1e-300))
    if dt <= largest * _limits.SLACK:
        return
    ndim = operator.grid.ndim
    summed = ", summed over the axes," * (ndim > 1)
    if long > short * _limits.SLACK:
        name, value = "C²/(2r) = V²Δt/(2a)" + summed, dt * long
    elif operator.upwind and operator.velocity:
        name, value = "2r + |C|" + summed, dt * _largest_sum(operator, t)
    else:
        name = ("r = aΔt/Δx²", "aΔt(1/Δx² + 1/Δy²)", "aΔt(1/Δx² + 1/Δy² + 1/Δz²)")[ndim - 1]
        value = dt * diffusion_rate(operator, t)
    limit = value * largest / dt
    bound = f"{limit:.4g}"
    if long <= short * _limits.SLACK and abs(limit * (2 - 4 * theta) - 1) < 1e-6:
        bound = f"1/(2 - 4θ) = {bound}" if theta else "1/2"
    elif long <= short and any(isinstance(side, Robin) for side in operator.bc.values()):
        bound += " that holds with this Robin condition"
    _limits.warn_beyond(name, value, bound, largest)


def times(operator: Operator, t_end: float) -> list[float]:
    """Return the times at which to test a limit. Uneven ones cannot all miss a periodic peak."""
    return [0.0] if operator.steady or not t_end else list(t_end * np.linspace(0, 1, 48) ** 1.1)


def diffusion_rate(operator: Operator, t: float) -> float:
    """Return the largest a/Δx², summed over the axes."""
    return sum(
        float((np.moveaxis(operator.k(t, between=axis), axis, -1) / np.diff(x) ** 2).max())
        for axis, x in enumerate(operator.axes)
    )


def _largest_sum(operator: Operator, t: float) -> float:
    return float(np.max(sum(lower + upper for lower, upper in _limits.neighbours(operator, t))))


def _drift(operator: Operator, t: float) -> float:
    """Return the largest V²/(2a), summed over the axes, as the weights of A see it."""
    pairs = _limits.neighbours(operator, t)
    # Where both weights are positive, the limit of the zigzag is the stricter one.
    terms = [(up - low) ** 2 / np.maximum(up + low, 1e-12 * abs(up - low)) for low, up in pairs]
    centred = sum((low < 0) | (up < 0) for low, up in pairs) > 0
    return float(np.max(np.where(centred, sum(terms), 0)))
