"""Sine series for a rod and for a rectangular plate."""

import math
from collections.abc import Callable, Iterator

import numpy as np
from scipy.fft import dst

from .._guards.arguments import broadcastable, number, positive, real_array, suggests_keywords
from .._guards.data import sample
from .._guards.memory import fits_in_memory
from .._guards.progress import progress
from ..datatypes import Array, Data, Numbers
from ..pickling import PicklableFunction

SAMPLES = 2**15  # intervals on which the data are integrated, and the most terms of a series
DECAY = 37  # a term damped by exp(-37) is below round-off
Series = Callable[[Numbers, Numbers], Array]  # u(x, t), u(x, y) or u(r, t)


@suggests_keywords
def rod(
    u0: Data, *, length: float = 1, left: float = 0, right: float = 0, diffusivity: float = 1
) -> Series:
    """Return the solution u(x, t) of u_t = a u_xx on [0, length], with both ends held.

    It is the steady straight line plus Σ bₙ sin(kₙx) exp(-a kₙ² t), where kₙ = nπ/length.
    u0 is a number, a function of x or a SymPy expression.

    Examples
    --------
    >>> steel = rod(20, length=0.05, left=100, right=25, diffusivity=1.4129e-5)
    >>> round(float(steel(x=0.02, t=9)), 3)
    37.084
    """
    length, a = positive("length", length), positive("diffusivity", diffusivity)
    left, right = number("left", left), number("right", right)
    nodes = np.linspace(0, length, SAMPLES + 1)
    start = sample("u0", u0, [nodes], t=0.0)
    b = _sine_coefficients(start - np.linspace(left, right, SAMPLES + 1))

    def u(x: Numbers, t: Numbers) -> Array:
        x, t = checked_points(x=(x, length), t=(t, math.inf))
        s, age = x / length, a * t * (np.pi / length) ** 2
        total = left + (right - left) * s
        for n in _terms(math.sqrt(DECAY / age[t > 0].min(initial=math.inf))):
            total = total + b[n - 1] * np.sin(n * np.pi * s) * np.exp(-age * n**2)
        inside = (t == 0) & (s > 0) & (s < 1)
        return np.where(inside, np.interp(x, nodes, start), total)[()]

    return PicklableFunction(u)


@suggests_keywords
def plate(
    *,
    width: float = 1,
    height: float = 1,
    left: Data = 0,
    right: Data = 0,
    bottom: Data = 0,
    top: Data = 0,
) -> Series:
    """Return the solution u(x, y) of Laplace's equation on a rectangle with given side values.

    Each side gives Σ bₙ sin(kₙs) sinh(kₙ(D - d)) / sinh(kₙD), where s runs along the side, d is
    the distance from it and D the distance to the side opposite. A corner takes the mean of its
    two sides. The values are numbers, functions of x and y, or SymPy expressions.

    Examples
    --------
    >>> round(float(plate(top=100)(x=0.5, y=0.5)), 9)
    25.0
    """
    width, height = positive("width", width), positive("height", height)
    across, up = np.linspace(0, width, SAMPLES + 1), np.linspace(0, height, SAMPLES + 1)
    sides = [
        sample("left", left, [0.0, up]),
        sample("right", right, [width, up]),
        sample("bottom", bottom, [across, 0.0]),
        sample("top", top, [across, height]),
    ]
    coefficients = [_sine_coefficients(values) for values in sides]

    def u(x: Numbers, y: Numbers) -> Array:
        x, y = checked_points(x=(x, width), y=(y, height))
        frames = [(y, height, d, width) for d in (x, width - x)]
        frames += [(x, width, d, height) for d in (y, height - y)]
        on_side = [d <= 1e-12 * depth for _, _, d, depth in frames]
        count = np.sum(on_side, axis=0)
        total = np.zeros(x.shape)
        for (s, span, d, depth), values, b, on in zip(
            frames, sides, coefficients, on_side, strict=True
        ):
            total[on] += np.interp(s[on], np.linspace(0, span, SAMPLES + 1), values) / count[on]
            alive = np.array(count == 0)
            for n in _terms(DECAY * span / (np.pi * d[alive].min(initial=math.inf))):
                k = n * np.pi / span
                alive &= k * d < DECAY
                # The ratio of the two sinh, written so that it cannot overflow.
                ratio = np.expm1(-2 * k * (depth - d[alive])) / np.expm1(-2 * k * depth)
                total[alive] += b[n - 1] * np.sin(k * s[alive]) * np.exp(-k * d[alive]) * ratio
        return total[()]

    return PicklableFunction(u)


def _sine_coefficients(values: Array) -> Array:
    """Return bₙ for values on even nodes. The straight line through the ends is done exactly."""
    n = np.arange(1, SAMPLES)
    line = 2 * (values[0] - (-1.0) ** n * values[-1]) / (n * np.pi)
    rest = values - np.linspace(values[0], values[-1], SAMPLES + 1)
    return line + dst(rest[1:-1], type=1) / SAMPLES


def _terms(needed: float) -> Iterator[int]:
    if needed >= SAMPLES:
        raise ValueError(
            f"The series would need {needed:.3g} terms so near the start or a side, "
            f"and it has {SAMPLES}. Evaluate it a little further away."
        )
    return (n + 1 for n in progress(math.ceil(needed), "term"))


def checked_points(**given: tuple[Numbers, float]) -> tuple[Array, ...]:
    """Return coordinates in one shape. Each is given by name, with the end of its range."""
    arrays = {}
    for name, (values, end) in given.items():
        array, slack = real_array(name, values), 1e-12 * end if end < math.inf else 0
        if np.any(array < -slack) or np.any(array > end + slack):
            raise ValueError(
                f"{name} must lie between 0 and {end:g}, where the solution is defined."
            )
        arrays[name] = array.clip(0, end)
    broadcastable(arrays)
    points = np.broadcast_arrays(*arrays.values())
    size = points[0].size
    fits_in_memory(f"The series at {size:,} points", (10, size), "Ask for fewer at a time.")
    return points
