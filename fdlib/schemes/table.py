"""The named schemes for u_t + V u_x = a u_xx, and for the wave equation, as tables of weights.

One table serves a scheme's run, its analysis and its picture. A table maps (k, level) to the
weight of u[i + k, n + level] in an equation whose right-hand side is zero. That equation stands
for Δt times the differential equation (Δt² times, for the wave). C = VΔt/Δx and r = aΔt/Δx²
may be numbers or SymPy expressions.
"""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

Weights = dict[tuple[int, int], Any]

HALF = Fraction(1, 2)
SECOND = {-1: 1, 0: -2, 1: 1}
CENTRED = {-1: -HALF, 1: HALF}
BACKWARD = {-1: -1, 0: 1}
FORWARD = {0: -1, 1: 1}
NODE = {0: 1}


def combine(*terms: tuple[Any, dict[int, Any], int]) -> Weights:
    """Add up terms, each a factor, a difference in space, and the level at which it is taken."""
    total: Weights = {}
    for factor, difference, level in terms:
        for k, weight in difference.items():
            total[k, level] = total.get((k, level), 0) + factor * weight
    return {offset: weight for offset, weight in total.items() if weight != 0}


def theta_method(C: Any, r: Any, theta: Any, slope: dict[int, Any] = CENTRED) -> Weights:
    """Forward in time, with the share θ of the space terms on the new level."""
    new = (1, NODE, 1), (theta * C, slope, 1), (-theta * r, SECOND, 1)
    old = (-1, NODE, 0), ((1 - theta) * C, slope, 0), ((theta - 1) * r, SECOND, 0)
    return combine(*new, *old)


def richardson(C: Any, r: Any) -> Weights:
    """Centred in time and in space; with r = 0, the leapfrog scheme."""
    return combine((HALF, NODE, 1), (-HALF, NODE, -1), (C, CENTRED, 0), (-r, SECOND, 0))


def dufort_frankel(C: Any, r: Any) -> Weights:
    """Richardson's scheme, with the middle node replaced by its mean over the outer levels."""
    ends = (HALF + r, NODE, 1), (r - HALF, NODE, -1)
    return combine(*ends, (C, CENTRED, 0), (-r, {-1: 1, 1: 1}, 0))


def sweep(C: Any, r: Any, rightward: bool) -> Weights:
    """One sweep of ADE: the node behind the sweep is new, and the one ahead of it old."""
    ahead = 1 if rightward else -1
    new = (1 + r, NODE, 1), (-r - ahead * C * HALF, {-ahead: 1}, 1)
    old = (r - 1, NODE, 0), (-r + ahead * C * HALF, {ahead: 1}, 0)
    return combine(*new, *old)


def wave(C: Any) -> Weights:
    """Centred in time and in space for u_tt = c² u_xx, with C = cΔt/Δx."""
    return combine((1, NODE, 1), (-2, NODE, 0), (1, NODE, -1), (-(C**2), SECOND, 0))


#: Upwind and downwind are written for V > 0.
SCHEMES: dict[str, Callable[[Any, Any], Weights]] = {
    "explicit": lambda C, r: theta_method(C, r, 0),
    "ftcs": lambda C, r: theta_method(C, r, 0),
    "implicit": lambda C, r: theta_method(C, r, 1),
    "crank-nicolson": lambda C, r: theta_method(C, r, HALF),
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
