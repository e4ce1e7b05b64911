"""The named schemes for u_t + V u_x = a u_xx, and for the wave equation, as tables of weights.

`Scheme` analyses and draws these tables. The drivers have a step for each name instead, which also
takes uneven nodes; tests hold the two against each other. A table maps (k, level) to the
weight of u[i + k, n + level] in an equation whose right-hand side is zero. That equation stands
for Δt times the differential equation (Δt² times, for the wave). C = VΔt/Δx and r = aΔt/Δx²
may be numbers or SymPy expressions.
"""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from ..datatypes import Array, Value

#: The weight of each node by its offsets: along x, along y if there is one, and last in time.
WeightTable = dict[tuple[int, ...], Value]

HALF = Fraction(1, 2)
SECOND = {-1: 1, 0: -2, 1: 1}
CENTRED = {-1: -HALF, 1: HALF}
BACKWARD = {-1: -1, 0: 1}
FORWARD = {0: -1, 1: 1}
NODE = {0: 1}
THETAS: dict[str, Fraction | int] = {
    "explicit": 0,
    "ftcs": 0,
    "implicit": 1,
    "crank-nicolson": HALF,
}


def combine(*terms: tuple[Value, dict[int, Value], int]) -> WeightTable:
    """Add up terms, each a factor, a difference in space, and the level at which it is taken."""
    total: WeightTable = {}
    for factor, difference, level in terms:
        for k, weight in difference.items():
            total[k, level] = total.get((k, level), 0) + factor * weight
    return {offset: weight for offset, weight in total.items() if weight != 0}


def theta_method(
    C: Value, r: Value, theta: Value, slope: dict[int, Value] = CENTRED
) -> WeightTable:
    """Forward in time, with the share θ of the space terms on the new level."""
    new = (1, NODE, 1), (theta * C, slope, 1), (-theta * r, SECOND, 1)
    old = (-1, NODE, 0), ((1 - theta) * C, slope, 0), ((theta - 1) * r, SECOND, 0)
    return combine(*new, *old)


def richardson(C: Value, r: Value) -> WeightTable:
    """Centred in time and in space; with r = 0, the leapfrog scheme."""
    return combine((HALF, NODE, 1), (-HALF, NODE, -1), (C, CENTRED, 0), (-r, SECOND, 0))


def dufort_frankel(C: Value, r: Value) -> WeightTable:
    """Richardson's scheme, with the middle node replaced by its mean over the outer levels."""
    ends = (HALF + r, NODE, 1), (r - HALF, NODE, -1)
    return combine(*ends, (C, CENTRED, 0), (-r, {-1: 1, 1: 1}, 0))


def sweep(C: Value, r: Value, rightward: bool) -> WeightTable:
    """One sweep of ADE: the node behind the sweep is new, and the one ahead of it old."""
    ahead = 1 if rightward else -1
    new = (1 + r, NODE, 1), (-r - ahead * C * HALF, {-ahead: 1}, 1)
    old = (r - 1, NODE, 0), (-r + ahead * C * HALF, {ahead: 1}, 0)
    return combine(*new, *old)


def wave(C: Value) -> WeightTable:
    """Centred in time and in space for u_tt = c² u_xx, with C = cΔt/Δx."""
    return combine((1, NODE, 1), (-2, NODE, 0), (1, NODE, -1), (-(C**2), SECOND, 0))


#: Upwind and downwind are written for V > 0.
SCHEMES: dict[str, Callable[[Value, Value], WeightTable]] = {
    **{name: partial(theta_method, theta=theta) for name, theta in THETAS.items()},
    "upwind": lambda C, r: theta_method(C, r, 0, BACKWARD),
    "downwind": lambda C, r: theta_method(C, r, 0, FORWARD),
    "richardson": richardson,
    "dufort-frankel": dufort_frankel,
    "ade-rightward": lambda C, r: sweep(C, r, rightward=True),
    "ade-leftward": lambda C, r: sweep(C, r, rightward=False),
    "lax": lambda C, r: theta_method(C, HALF, 0),
    "lax-wendroff": lambda C, r: theta_method(C, C**2 / 2, 0),
    "leapfrog": lambda C, r: richardson(C, 0),
    "wave": lambda C, r: wave(C),
}


def space_dimensions(table: WeightTable) -> int:
    return len(next(iter(table))) - 1


def wave_factors(table: WeightTable, angles: Sequence[Value]) -> Array:
    """Return, along a last axis, the factors G by which one step multiplies the wave exp(iφj).

    There is one phase angle for each axis. The weights and the angles may be arrays. G is infinite
    where the newest level drops out of the equation.
    """
    oldest = min(key[-1] for key in table)
    levels: list[Value] = [0j] * (2 - oldest)
    for (*shifts, level), weight in table.items():
        turn = sum(k * angle for k, angle in zip(shifts, angles, strict=True))
        levels[level - oldest] = levels[level - oldest] + weight * np.exp(1j * turn)
    *older, newest = np.broadcast_arrays(*levels)
    singular = np.abs(newest) <= 1e-14 * sum(map(np.abs, older))
    row = -np.stack(older[::-1], axis=-1) / np.where(singular, 1, newest)[..., None]
    if len(older) == 2:
        gap = np.sqrt(row[..., 0] ** 2 / 4 + row[..., 1])
        row = np.stack([row[..., 0] / 2 + gap, row[..., 0] / 2 - gap], axis=-1)
    elif len(older) > 2:  # the eigenvalues of the companion matrix
        below: Array = np.eye(len(older), k=-1, dtype=complex)
        companion = np.tile(below, (*row.shape[:-1], 1, 1))
        companion[..., 0, :] = row
        row = np.linalg.eigvals(companion)
    return np.where(singular[..., None], np.inf, row)
