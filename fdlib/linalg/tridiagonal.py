"""Tridiagonal systems: lower[i-1] x[i-1] + diag[i] x[i] + upper[i] x[i+1] = rhs[i]."""

from typing import Any

import numpy as np
from scipy.linalg import lapack

from .._checks import Array, real_array


class TridiagonalLU:
    """A tridiagonal matrix, factored once to solve for many right-hand sides.

    The diagonals have lengths n-1, n and n-1. Rows are exchanged where a pivot is small.

    Examples
    --------
    >>> TridiagonalLU([1, 1], [2, 2, 2], [1, 1]).solve([3, 4, 3])
    array([1., 1., 1.])
    """

    def __init__(self, lower: Any, diag: Any, upper: Any):
        lower, diag, upper = _diagonals(lower, diag, upper)
        self.size = len(diag)
        if self.size < 3:  # LAPACK's wrapper wants three rows: add equations x = 0
            lower, diag, upper = np.r_[lower, 0, 0], np.r_[diag, 1, 1], np.r_[upper, 0, 0]
        *self._factors, failed = lapack.dgttrf(lower, diag, upper)
        if failed or _singular(lower, diag, upper, pivots=self._factors[1]):
            raise np.linalg.LinAlgError(
                "The matrix is singular to working precision, so the system has no solution or "
                "many. With a slope given at both ends, for example, fix one value."
            )

    def solve(self, rhs: Any, *, check: bool = True) -> Array:
        """Solve for rhs, of shape (n,) or (n, k). ``check=False`` trusts it to be such floats."""
        if check:
            rhs = real_array("rhs", rhs)
            if rhs.ndim not in (1, 2) or len(rhs) != self.size:
                raise ValueError(
                    f"rhs has shape {rhs.shape}, but the matrix has {self.size} rows. "
                    "Give one value per row, and several right-hand sides as columns."
                )
        if self.size < 3:
            rhs = np.concatenate([rhs, np.zeros((2, *rhs.shape[1:]))])
        return lapack.dgttrs(*self._factors, rhs)[0][: self.size]


def thomas(lower: Any, diag: Any, upper: Any, rhs: Any) -> Array:
    """Solve a tridiagonal system by elimination, in a time proportional to its size.

    Parameters
    ----------
    lower, diag, upper
        The three diagonals, of lengths n-1, n and n-1.
    rhs
        One right-hand side of length n, or several as the columns of an (n, k) array.

    Examples
    --------
    >>> thomas([-1, -1], [2, 2, 2], [-1, -1], [1, 0, 1])
    array([1., 1., 1.])
    """
    return TridiagonalLU(lower, diag, upper).solve(rhs)


def _diagonals(lower: Any, diag: Any, upper: Any) -> tuple[Array, Array, Array]:
    a, b, c = real_array("lower", lower), real_array("diag", diag), real_array("upper", upper)
    if b.ndim != 1 or b.size == 0:
        raise ValueError(f"diag must be a list of n numbers, but its shape is {b.shape}.")
    for name, band in (("lower", a), ("upper", c)):
        if band.shape != (len(b) - 1,):
            raise ValueError(
                f"{name} has shape {band.shape}, but with {len(b)} values in diag it needs "
                f"{len(b) - 1}. Leave out the entry that would lie outside the matrix."
            )
    return a, b, c


def _singular(lower: Array, diag: Array, upper: Array, pivots: Array) -> bool:
    """Tell a pivot that is only round-off from one that is small because its row is."""
    if abs(pivots).min() > 1e-7 * abs(diag).max():
        return False
    size = abs(diag) + abs(np.r_[0, lower]) + abs(np.r_[upper, 0])
    *factors, failed = lapack.dgttrf(lower / size[1:], diag / size, upper / size[:-1])
    return bool(failed or lapack.dgtcon(*factors, 1.0, norm="I")[0] < np.finfo(float).eps)
