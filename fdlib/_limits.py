"""The limits on the time step, and the warning that a driver gives beyond them."""

import math
from collections.abc import Callable
from decimal import Decimal

import numpy as np
from scipy.linalg import eigvalsh_tridiagonal

from ._checks import Array, warn
from .boundary import Robin
from .grid import SIDES
from .operators import Operator
from .schemes.table import Table, wave_factors

SLACK = 1 + 1e-9  # a step that is on its limit but for round-off is stable
PHASES = np.r_[0, np.geomspace(1e-3, 0.1, 20), np.linspace(0, np.pi, 181)[6:]]


def warn_beyond(name: str, value: float, limit: str, largest: float) -> None:
    """Say which number exceeds which limit, and quote a step that is not above the largest."""
    unit = Decimal(10) ** (math.floor(math.log10(largest)) - 3)
    quoted = math.floor(Decimal(largest * (1 + 1e-11)) / unit) * unit
    warn(
        f"The scheme is unstable: {name} = {value:.4g} exceeds the limit {limit}. "
        f"The largest stable dt is {float(quoted):.4g}."
    )


def warn_always(name: str, value: float, cure: str) -> None:
    """Say that no step is stable."""
    warn(f"The scheme is unstable: {name} = {value:.4g}, and no dt is stable. {cure}")


def check_courant(C: float, limit: int, dt: float) -> None:
    """Warn if the Courant number of the step dt is beyond its limit."""
    if abs(C) > limit * SLACK:
        warn_beyond("|C| = |V|Δt/Δx", abs(C), str(limit), dt * limit / abs(C))


def largest_stable(is_stable: Callable[[float], bool], dt: float) -> float:
    """Bisect between dt, which is unstable, and 1e-12 dt, which is returned if none is stable."""
    stable, unstable = 1e-12 * dt, dt
    while unstable > stable * (1 + 1e-12):
        middle = math.sqrt(stable * unstable)
        stable, unstable = (middle, unstable) if is_stable(middle) else (stable, middle)
    return stable


def neighbours(operator: Operator, t: float) -> list[tuple[Array, Array]]:
    """Return, for each axis, the weights of the two neighbours of the unknowns, in compact form."""
    pairs = []
    for axis, along in enumerate(operator.unknown):
        lower, _, upper = operator.weights(axis, t)
        rows = [np.moveaxis(operator.across(w, axis)[along], 0, axis) for w in (lower, upper)]
        pairs.append((rows[0], rows[1]))
    return pairs


def fastest_decay(operator: Operator, t: float = 0.0, scale: Array | float = 1.0) -> float:
    """Return the largest |eigenvalue| of scale·A: 4a/Δx² for each axis of a uniform medium.

    That is the rate of the zigzag. A Robin end, the centre of a sphere, uneven nodes or a jump of
    the coefficient have a mode of their own, whose rate is computed.
    """
    sums = [2 * scale * (lower + upper) for lower, upper in neighbours(operator, t)]
    zigzags = [float(rates.max()) for rates in sums]
    uniform = np.ptp(sums[0]) <= 1e-9 * zigzags[0]
    if len(sums) == 1 and not (uniform or operator.velocity) and operator.lines(t)[0].closures:
        return _steepest_mode(operator, 0, t, scale)
    robin = [any(isinstance(operator.bc[s], Robin) for s in ends) for ends in SIDES[: len(sums)]]
    if not any(robin):
        return float(np.max(sum(sums)))
    largest = float(np.max(scale))
    return sum(
        max(zigzag, largest * _steepest_mode(operator, axis, t) if robin[axis] else 0)
        for axis, zigzag in enumerate(zigzags)
    )


def _steepest_mode(operator: Operator, axis: int, t: float, scale: Array | float = 1.0) -> float:
    """Return the largest |eigenvalue| along an axis, on the line that has the largest diagonal."""
    rows = np.broadcast_arrays(*(scale * w for w in operator.inner_line(axis, t).weights))
    lower, diag, upper = (w.reshape(len(w), -1) for w in rows)
    worst = diag.min(axis=0).argmin()
    beside = np.sqrt(np.maximum(lower[1:, worst] * upper[:-1, worst], 0))
    return -float(eigvalsh_tridiagonal(diag[:, worst], beside, select="i", select_range=(0, 0))[0])


def growth(table: Table) -> float:
    """Return the largest factor by which one step of a scheme multiplies a wave exp(iφj)."""
    moduli = abs(wave_factors(table, [PHASES])).max(axis=-1)
    if np.isinf(moduli).any():
        return math.inf
    # A term in u itself makes the exact solution grow too: that is no instability.
    reacts = abs(sum(table.values())) > 1e-12 * sum(map(abs, table.values()))
    return float(moduli.max() / (max(1, moduli[0]) if reacts else 1))


def check_waves(table_at: Callable[[float], Table], dt: float) -> None:
    """Apply von Neumann's test to any scheme, and find its largest stable step by bisection."""
    two_levels = len({level for _, level in table_at(dt)}) == 2
    noise = 1e-11 if two_levels else 3e-7  # a double root has only half its digits
    factor = growth(table_at(dt))
    if factor <= 1 + noise:
        return
    stable = largest_stable(lambda step: growth(table_at(step)) <= 1 + noise, dt)
    name = "the largest amplification factor |G|"
    # Past a true limit the growth sets in at once. Otherwise it had only sunk below the noise.
    if stable > 2e-12 * dt and growth(table_at(2 * stable)) > 1 + 100 * noise:
        warn_beyond(name, factor, "1", stable)
    else:
        warn_always(name, factor, "Change the scheme.")
