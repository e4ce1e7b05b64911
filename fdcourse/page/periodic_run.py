"""A run of any scheme on a periodic line, where each wave can be stepped by itself."""

from collections.abc import Mapping
from contextlib import suppress

import numpy as np
import sympy
from numpy.typing import NDArray

from fdlib import Scheme

NODES, STEPS = 60, 120
SHAPES = {
    "bump": lambda x: np.exp(-(((x - 0.3) / 0.08) ** 2)),
    "square": lambda x: 1.0 * ((x >= 0.15) & (x < 0.45)),
    "sine": lambda x: np.sin(4 * np.pi * x),
}
Levels = NDArray[np.float64]


def march_on_ring(
    scheme: Scheme, values: Mapping[str, float], shape: str
) -> tuple[Levels, Levels | None]:
    """Return the computed levels, and the exact ones if the scheme's equation has them.

    A scheme in two dimensions starts from the same shape along both, and a line through the
    middle of the shape is returned. A wave starts at rest. A scheme of several levels takes its
    first ones from the exact solution, or else repeats the start.
    """
    if scheme.ndim > 2 or any(weight.has(sympy.I) for weight in scheme.weights.values()):
        raise ValueError("The lab runs only real schemes, in one or two space dimensions.")
    line = SHAPES[shape](np.arange(NODES) / NODES)
    start = np.fft.fftn(line if scheme.ndim == 1 else np.outer(line, line))
    angles = np.meshgrid(*[2 * np.pi * np.fft.fftfreq(NODES)] * scheme.ndim, indexing="ij")
    factors = np.zeros((scheme.levels, *start.shape), complex)  # the newest level first
    numbers = {symbol: values[symbol.name] for symbol in scheme.parameters}
    for (*shifts, level), weight in scheme.weights.items():
        wave = np.exp(1j * sum(k * angle for k, angle in zip(shifts, angles, strict=True)))
        factors[1 - level] += complex(sympy.sympify(weight).subs(numbers)) * wave
    if not (abs(factors[0]) > 1e-12).all():
        raise ValueError("With these values the scheme does not determine the new level.")

    exact = None
    with np.errstate(all="ignore"):
        with suppress(ValueError):
            powers = scheme.exact_amplification(angles[0], **values) ** np.c_[: STEPS + 1]
            exact = start * (powers if scheme.time_order == 1 else powers.real)
        levels = [start if exact is None else exact[n] for n in range(scheme.levels - 1)]
        while len(levels) <= STEPS:
            known = sum(f * u for f, u in zip(factors[1:], reversed(levels), strict=False))
            levels.append(-known / factors[0])
        computed = np.fft.ifftn(levels, axes=range(1, scheme.ndim + 1)).real
        if scheme.ndim > 1:
            computed = computed[:, :, line.argmax()]
        return computed, None if exact is None else np.fft.ifft(exact).real
