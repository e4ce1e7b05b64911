"""Series for a long cylinder and for a sphere that cool through their surface."""

import math
from collections.abc import Callable
from functools import cache, partial

import numpy as np
from scipy import special
from scipy.optimize import brentq

from .._guards.arguments import number, positive, suggests_keywords
from .._guards.data import sample
from .._guards.progress import progress
from ..datatypes import Array, Data, Numbers
from ..pickling import PicklableFunction
from .fourier import DECAY, Series, checked_points

PANELS, POINTS = 1000, 8  # of the Gauss rule for the coefficients: a panel for each half wave


@suggests_keywords
def cylinder(
    u0: Data,
    *,
    radius: float = 1,
    surface: float = 0,
    diffusivity: float = 1,
    h: float | None = None,
) -> Series:
    """Return the solution u(r, t) of u_t = a (u_rr + u_r / r) in a solid cylinder.

    It is surface + Σ bₙ J₀(kₙr) exp(-a kₙ² t).

    Parameters
    ----------
    u0
        The initial values: a number, a function of r or a SymPy expression.
    surface, h
        The surface is held at this value; or, if h is given, cooled by a fluid at this value,
        ∂u/∂r + h (u - surface) = 0. The Biot number is h times the radius.

    Examples
    --------
    >>> round(float(cylinder(1)(r=0, t=0.2)), 4)
    0.5015
    """
    return _series(1, special.j0, special.j1, u0, radius, surface, diffusivity, h)


@suggests_keywords
def sphere(
    u0: Data,
    *,
    radius: float = 1,
    surface: float = 0,
    diffusivity: float = 1,
    h: float | None = None,
) -> Series:
    """Return the solution u(r, t) of u_t = a (u_rr + 2 u_r / r) in a solid sphere.

    It is surface + Σ bₙ sin(kₙr)/(kₙr) exp(-a kₙ² t). The arguments are those of `cylinder`.

    Examples
    --------
    >>> round(float(sphere(1)(r=0, t=0.2)), 4)
    0.2771
    """
    mode, fall = (lambda z: np.sinc(z / np.pi)), partial(special.spherical_jn, 1)
    return _series(2, mode, fall, u0, radius, surface, diffusivity, h)


def _series(
    power: int,
    mode: Callable[[Array], Array],
    fall: Callable[[Array], Array],
    u0: Data,
    radius: float,
    surface: float,
    diffusivity: float,
    h: float | None,
) -> Series:
    """Expand u0 in the modes, which are orthogonal with the weight rᵖ. `fall` is -mode′."""
    radius, a = positive("radius", radius), positive("diffusivity", diffusivity)
    surface = number("surface", surface)
    resistance = 0.0 if h is None else 1 / (positive("h", h) * radius)
    points, weights = special.roots_legendre(POINTS)
    s = np.add.outer(np.arange(PANELS), (points + 1) / 2).ravel() / PANELS
    weights = np.tile(weights, PANELS) * s**power
    excess = sample("u0", u0, [s * radius], t=0.0) - surface

    @cache
    def term(n: int) -> tuple[float, float]:
        """Return kₙ times the radius, which lies just above (n - 1)π to nπ, and bₙ."""
        low, high = (n - 1) * np.pi * (1 + 1e-12), n * np.pi * (1 + 1e-12)
        root = brentq(lambda z: mode(z) - resistance * z * fall(z), low, high, xtol=1e-15)
        wave = mode(root * s)
        return root, (weights * wave) @ excess / ((weights * wave) @ wave)

    def u(r: Numbers, t: Numbers) -> Array:
        r, t = checked_points(r=(r, radius), t=(t, math.inf))
        age, total = a * t / radius**2, np.full(r.shape, surface)
        needed = math.sqrt(DECAY / age[t > 0].min(initial=math.inf)) / np.pi + 1
        if needed > PANELS:
            raise ValueError(
                f"The series would need {needed:.3g} terms so near the start, and it has "
                f"{PANELS}. Evaluate it at a later t."
            )
        for root, b in (term(n + 1) for n in progress(math.ceil(needed), "term")):
            total += b * mode(root * r / radius) * np.exp(-age * root**2)
        if (start := t == 0).any():
            held = (r[start] >= radius) & (h is None)
            total[start] = np.where(held, surface, sample("u0", u0, [r[start]], t=0.0))
        return total[()]

    return PicklableFunction(u)
