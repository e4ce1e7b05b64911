"""The schemes for heat: their names, and their largest stable steps, read from the weights of A."""

import numpy as np

from ..boundary import Robin
from ..datatypes import Data
from ..operators import Operator
from ..schemes.named import THETAS
from ..stepping import Clock
from .arguments import choice, is_scheme, number
from .stability import (
    SLACK,
    check_courant,
    fastest_decay,
    largest_stable,
    neighbours,
    warn_always,
    warn_beyond,
)

DIFFUSION_NUMBERS = ("r = aΔt/Δx²", "aΔt(1/Δx² + 1/Δy²)", "aΔt(1/Δx² + 1/Δy² + 1/Δz²)")
#: For the schemes of one dimension: the limit of |C|, and the ways in which they sweep.
COURANT_LIMITS = {
    "ade": (2, (1, -1)),
    "ade-rightward": (2, (1,)),
    "ade-leftward": (2, (-1,)),
    "dufort-frankel": (1, (1, -1)),
}
ANYWHERE = (*THETAS, "upwind", "theta", "damped-crank-nicolson")
ON_A_LINE = (*COURANT_LIMITS, "richardson")
FACTORED = ("adi", "approximate-factorisation")  # two derivations of one scheme


def heat_scheme(scheme: object, theta: float | None, ndim: int) -> tuple[str, float | None]:
    """Return the name of a scheme, or "typed" for a `Scheme`; and its θ, if it is a θ-method."""
    suited, others = (ON_A_LINE, FACTORED) if ndim == 1 else (FACTORED, ON_A_LINE)
    if isinstance(scheme, str) and scheme in others:
        needs = "2 or 3 dimensions. Try 'crank-nicolson'" if ndim == 1 else "1 dimension. Try 'adi'"
        raise ValueError(f"scheme={scheme!r} needs {needs}.")
    name = "typed" if is_scheme(scheme) else choice("scheme", scheme, ANYWHERE + suited)
    if name == "theta":
        if theta is None or not 0 <= number("theta", theta) <= 1:
            raise ValueError(f"scheme='theta' needs theta between 0 and 1, not {theta!r}.")
        return name, float(theta)
    if theta is not None:
        raise ValueError(f"theta goes with scheme='theta', but the scheme is {scheme!r}.")
    return name, float(THETAS[name]) if name in THETAS else 0.0 if name == "upwind" else None


def heat_material(a: Data, k: Data | None, capacity: Data | None) -> tuple[str, Data]:
    """Return the name and the data of the coefficient inside the divergence."""
    if (k is None) != (capacity is None):
        raise ValueError(
            "conductivity and capacity go together: give k, and ρc as capacity. For one material "
            "you may give diffusivity = k/ρc instead."
        )
    if k is not None and not (isinstance(a, int | float) and a == 1):
        raise ValueError(
            "Give either diffusivity, or conductivity and capacity, but not all three."
        )
    return ("diffusivity", a) if k is None else ("conductivity", k)


def check_heat_step(operator: Operator, clock: Clock, name: str, theta: float | None) -> None:
    """Warn if a named scheme is unstable with the step of the clock."""
    if theta is not None:
        _check_theta(operator, clock, theta)
    elif name in FACTORED:
        _check_factors(operator, clock.dt)
    elif name in COURANT_LIMITS:
        limit, ways = COURANT_LIMITS[name]
        check_courant(_courant_against(operator, clock, ways), limit, clock.dt)
    elif name == "richardson":
        cure = "The limit of Richardson's scheme is r = 0; use 'dufort-frankel'."
        warn_always(DIFFUSION_NUMBERS[0], clock.dt * _diffusion_rate(operator, 0.0), cure)


def _check_theta(operator: Operator, clock: Clock, theta: float) -> None:
    """Apply the limits of the shortest and of the longest waves. From θ = 1/2 on there are none.

    On even nodes they are r ≤ 1/(2 - 4θ) and C² ≤ 2r/(1 - 2θ), each summed over the axes.
    Upwinding adds |C|/2 to r.
    """
    if theta >= 0.5:
        return
    dt, times = clock.dt, clock.samples(operator.steady)
    short, t = max((fastest_decay(operator, t) / 2, t) for t in times)
    long = max(_drift(operator, t) for t in times) if operator.velocity else 0
    largest = 1 / ((1 - 2 * theta) * max(short, long, 1e-300))
    if dt <= largest * SLACK:
        return

    # The step is unstable. For the warning, name the number that is too large, and its limit.
    summed = ", summed over the axes," if operator.grid.ndim > 1 else ""
    zigzag = long <= short * SLACK
    if not zigzag:
        name, rate = "C²/(2r) = V²Δt/(2a)" + summed, long
    elif operator.upwind and operator.velocity:
        sums = sum(lower + upper for lower, upper in neighbours(operator, t))
        name, rate = "2r + |C|" + summed, float(np.max(sums))
    else:
        name, rate = DIFFUSION_NUMBERS[operator.grid.ndim - 1], _diffusion_rate(operator, t)
    limit = f"{rate * largest:.4g}"
    if zigzag and abs(rate * largest * (2 - 4 * theta) - 1) < 1e-6:
        limit = f"1/(2 - 4θ) = {limit}" if theta else "1/2"
    elif zigzag and any(isinstance(side.condition, Robin) for side in operator.sides):
        limit += " that holds with this Robin condition"
    warn_beyond(name, rate * dt, limit, largest)


def _check_factors(operator: Operator, dt: float) -> None:
    """Try waves on the node where advection most outweighs diffusion.

    Two factors never amplify a wave. Three can, if it travels much faster than it decays.
    """
    if len(operator.velocity) < 3:
        return
    pairs = neighbours(operator, 0.0)
    sizes = (abs(upper + sign * lower) for sign in (-1, 1) for lower, upper in pairs)
    drift, decay = np.split(np.array(np.broadcast_arrays(*sizes)), 2)
    worst = np.argmax(drift.prod(axis=0) * drift.sum(axis=0) / decay.sum(axis=0))
    angles = np.meshgrid(*[np.geomspace(1e-3, np.pi, 30)] * 3, sparse=True)
    rates = [
        1j * drift[axis].flat[worst] * np.sin(angle) - decay[axis].flat[worst] * (1 - np.cos(angle))
        for axis, angle in enumerate(angles)
    ]

    def growth(step: float) -> float:
        x, y, z = (step * rate for rate in rates)
        return float(abs(1 + (x + y + z) / ((1 - x / 2) * (1 - y / 2) * (1 - z / 2))).max())

    if growth(dt) > SLACK:
        name = "with three factors and this much advection, the amplification |G|"
        warn_beyond(name, growth(dt), "1", largest_stable(lambda step: growth(step) <= SLACK, dt))


def _diffusion_rate(operator: Operator, t: float) -> float:
    """Return the largest a/Δx², summed over the axes."""
    capacity = 1.0 if operator.capacity is None else operator.capacity
    total = 0.0
    for axis, x in enumerate(operator.axes):
        per_capacity = np.moveaxis(np.ones([1] * len(operator.axes)) / capacity, axis, -1)
        if per_capacity.shape[-1] > 1:  # a link serves the two nodes at its ends
            per_capacity = np.maximum(per_capacity[..., :-1], per_capacity[..., 1:])
        k = np.moveaxis(operator.k(t, between=axis), axis, -1)
        total += float((k * per_capacity / np.diff(x) ** 2).max())
    return total


def _drift(operator: Operator, t: float) -> float:
    """Return the largest V²/(2a), summed over the axes, as the weights of A see it."""
    pairs = neighbours(operator, t)
    # Where both weights are positive, the limit of the zigzag is the stricter one.
    terms = [(up - low) ** 2 / np.maximum(up + low, 1e-12 * abs(up - low)) for low, up in pairs]
    centred = sum((low < 0) | (up < 0) for low, up in pairs) > 0
    return float(np.max(np.where(centred, sum(terms), 0)))


def _courant_against(operator: Operator, clock: Clock, ways: tuple[int, ...]) -> float:
    """Return the largest |C| = |V|Δt/Δx of a flow that opposes one of the ways, +1 or -1."""
    if not operator.velocity:
        return 0.0
    steps = np.gradient(operator.grid.x)
    numbers = (operator.velocity[0](t) * clock.dt / steps for t in clock.samples(operator.steady))
    return max(0.0, *(float((-way * C).max()) for C in numbers for way in ways))
