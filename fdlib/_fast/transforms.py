"""Fast transforms: on an even grid, sines and cosines make the second difference diagonal."""

from collections.abc import Sequence

import numpy as np
from scipy import fft

from ..datatypes import Array

#: For the conditions at the two ends of an axis: the transform, its inverse and their type, then
#: a and b such that mode m = 0, 1, ... of n unknowns turns by π (m + a) / (n + b) at each node.
WAVES = {
    ("value", "value"): (fft.dst, fft.idst, 1, 1.0, 1),
    ("slope", "slope"): (fft.dct, fft.idct, 1, 0.0, -1),
    ("value", "slope"): (fft.dst, fft.idst, 3, 0.5, 0),
    ("slope", "value"): (fft.dct, fft.idct, 3, 0.5, 0),
}
THREADED_FROM = 50_000  # unknowns


def solve_by_transforms(
    f: Array, ends: Sequence[tuple[str, str]], weights: Sequence[float]
) -> Array:
    """Solve -Σ weight δ²v = f on a box of unknowns, overwriting f.

    Along each axis the ends are "value" (zero, just beyond the unknowns), "slope" (zero, by a
    ghost node) or both "periodic". If no end is a value, the mean of f is dropped.

    Examples
    --------
    >>> solve_by_transforms(np.full(3, 2.0), [("value", "value")], [1.0])
    array([3., 4., 3.])
    """
    workers = -1 if f.size >= THREADED_FROM else 1
    shape, eigenvalues = f.shape, np.zeros(())
    bounded = {axis: WAVES[pair] for axis, pair in enumerate(ends) if pair in WAVES}
    periodic = [axis for axis in range(f.ndim) if axis not in bounded]
    for axis, (forward, _, kind, _, _) in bounded.items():
        f = forward(f, kind, axis=axis, overwrite_x=True, workers=workers)
    if periodic:
        f = fft.rfftn(f, axes=periodic, workers=workers)
    for axis, (n, weight) in enumerate(zip(shape, weights, strict=True)):
        a, b = bounded[axis][3:] if axis in bounded else (0, -n / 2)  # periodic: 2πm/n
        angle = np.pi * (np.arange(f.shape[axis]) + a) / (n + b)
        eigenvalues = np.add.outer(eigenvalues, 4 * weight * np.sin(angle / 2) ** 2)
    eigenvalues.flat[0] = eigenvalues.flat[0] or np.inf  # a free constant is set to zero
    f /= eigenvalues
    if periodic:
        f = fft.irfftn(f, [shape[axis] for axis in periodic], periodic, workers=workers)
    for axis, (_, inverse, kind, _, _) in bounded.items():
        f = inverse(f, kind, axis=axis, overwrite_x=True, workers=workers)
    return f
