"""Many tridiagonal systems at once: one for each line of a grid."""

import math
from collections.abc import Callable
from types import ModuleType

import numpy as np

from ..datatypes import Array
from .lapack import factor_tridiagonal

MANY_LINES = 250  # so many lines go faster side by side in NumPy than one by one in LAPACK


class LineSystems:
    """The equations lower·x[i-1] + diag·x[i] + upper·x[i+1] = rhs along the first axis.

    The three arrays have one shape, with length 1 along the axes on which all lines are alike.
    lower[0] and upper[-1] are zero, or else they wrap round to the other end of a periodic line.

    Parameters
    ----------
    shape
        That of the right-hand sides, which have two or three axes.
    kernels
        The compiled loops, or None.

    Examples
    --------
    >>> ring = LineSystems(np.ones((3, 1)), np.full((3, 1), 4.0), np.ones((3, 1)), (3, 2))
    >>> ring.solve(np.full((3, 2), [6.0, 12.0]))[0]
    array([1., 2.])
    """

    def __init__(
        self,
        lower: Array,
        diag: Array,
        upper: Array,
        shape: tuple[int, ...],
        kernels: ModuleType | None = None,
    ):
        alike = diag[0].size == 1
        bands = np.array([w if alike else np.broadcast_to(w, shape) for w in (lower, diag, upper)])
        lower, diag, upper = bands
        # A periodic matrix is a tridiagonal one plus a column times a row (Sherman and Morrison).
        column, self._tail, self._response = np.zeros(diag.shape), -lower[0] / diag[0], None
        periodic = lower[0].any() or upper[-1].any()
        if periodic:
            column[0], column[-1] = -diag[0], upper[-1]
            diag[0] *= 2
            diag[-1] -= upper[-1] * self._tail
            lower[0] = upper[-1] = 0
        # Thomas's algorithm does not pivot, which is safe under a dominant diagonal.
        self._thomas: Callable[..., None] | None = None
        if (kernels or math.prod(shape[1:]) >= MANY_LINES) and (
            diag > abs(lower) + abs(upper)
        ).all():
            self._thomas = kernels.thomas_lines if kernels else _thomas_lines
            for i in range(1, len(diag)):
                diag[i] -= lower[i] * upper[i - 1] / diag[i - 1]
            self._bands = [_three_axes(band) for band in (lower, 1 / diag, upper / diag)]
        else:  # lines that differ are put end to end, as one long system
            lower, diag, upper = (band.T.ravel() for band in bands)
            self._size, self._lapack = len(diag), factor_tridiagonal(lower[1:], diag, upper[:-1])
        if periodic:
            z = self.solve(np.broadcast_to(column, shape).copy())
            self._response = z / (1 + z[0] + self._tail * z[-1])

    def solve(self, v: Array) -> Array:
        """Overwrite the right-hand sides v with the solutions, and return them."""
        if self._thomas:
            self._thomas(*self._bands, _three_axes(v))
        else:
            columns = v.T.reshape(-1, self._size).T
            v.T[...] = self._lapack(columns).T.reshape(v.T.shape)
        if self._response is not None:
            v -= self._response * (v[0] + self._tail * v[-1])
        return v


def _thomas_lines(lower: Array, inverse: Array, ratio: Array, v: Array) -> None:
    """Solve in place along the first axis, given the inverse pivots and upper / pivot."""
    x = np.multiply(v, inverse, order="C")
    for row, before, share in zip(x[1:], x, (lower * inverse)[1:], strict=False):
        row -= share * before
    for row, after, share in zip(x[-2::-1], x[::-1], ratio[-2::-1], strict=False):
        row -= share * after
    v[...] = x


def _three_axes(array: Array) -> Array:
    return array if array.ndim == 3 else array[:, None]
