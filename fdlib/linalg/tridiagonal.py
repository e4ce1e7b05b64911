"""Tridiagonal systems: lower[i-1] x[i-1] + diag[i] x[i] + upper[i] x[i+1] = rhs[i]."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.linalg import lapack

from .._checks import Array, as_floats, real_array, suggests_keywords

#: A pivot this much smaller than the diagonal may be nothing but round-off.
SMALL_PIVOT = 1e-7
SINGULAR = (
    "The matrix is singular to working precision, so the system has no solution or many. "
    "With a slope given at both ends, for example, fix one value."
)
Reader = Callable[[str, Any], Array]


class TridiagonalLU:
    """A tridiagonal matrix, factored once to solve for many right-hand sides.

    The diagonals have lengths n-1, n and n-1. Rows are exchanged where a pivot is small.

    Examples
    --------
    >>> TridiagonalLU([1, 1], [2, 2, 2], [1, 1]).solve([3, 4, 3])
    array([1., 1., 1.])
    """

    @suggests_keywords
    def __init__(self, lower: Any, diag: Any, upper: Any):
        bands = checked_diagonals(lower, diag, upper)
        self._size, self._solve = len(bands[1]), factor_tridiagonal(*bands)

    @suggests_keywords
    def solve(self, rhs: Any) -> Array:
        """Solve for one right-hand side of length n, or for the columns of an (n, k) array."""
        return finite(self._solve(checked_rhs(rhs, self._size)))


@suggests_keywords
def thomas(lower: Any, diag: Any, upper: Any, rhs: Any) -> Array:
    """Solve a tridiagonal system by elimination, in a time proportional to its size.

    Row i is lower[i-1] x[i-1] + diag[i] x[i] + upper[i] x[i+1] = rhs[i]. Unlike the textbook
    algorithm, this one exchanges two rows where a pivot is small or zero.

    Parameters
    ----------
    lower, diag, upper
        The three diagonals, of lengths n-1, n and n-1.
    rhs
        One right-hand side of length n, or several as the columns of an (n, k) array.

    Raises
    ------
    numpy.linalg.LinAlgError
        If the matrix is singular.

    Examples
    --------
    >>> thomas([-1, -1], [2, 2, 2], [-1, -1], [1, 0, 1])
    array([1., 1., 1.])
    """
    lower, diag, upper = checked_diagonals(lower, diag, upper, read=as_floats)
    rhs = checked_rhs(rhs, len(diag), read=as_floats)
    if len(diag) >= 3:
        # NaN or infinity anywhere in the data spreads to the pivots or to x.
        _, pivots, _, x, failed = lapack.dgtsv(lower, diag, upper, rhs)
        if not failed and _sound(pivots, diag) and np.isfinite(x).all():
            return x
    return TridiagonalLU(lower, diag, upper).solve(rhs)  # with every check, to name the cause


def factor_tridiagonal(lower: Array, diag: Array, upper: Array) -> Callable[[Array], Array]:
    """Return the function that solves with a matrix. For inner loops, it checks no argument."""
    size = len(diag)
    if size < 3:  # too short for SciPy's wrappers of LAPACK: add two equations x = 0
        solve = factor_tridiagonal(np.r_[lower, 0, 0], np.r_[diag, 1, 1], np.r_[upper, 0, 0])
        return lambda rhs: solve(np.concatenate([rhs, np.zeros((2, *rhs.shape[1:]))]))[:size]
    *factors, failed = lapack.dgttrf(lower, diag, upper)
    if failed or _singular(lower, diag, upper, pivots=factors[1]):
        raise np.linalg.LinAlgError(SINGULAR)
    return lambda rhs: lapack.dgttrs(*factors, rhs)[0]


def checked_diagonal(
    name: str, values: Any, size: int, offset: int, read: Reader = real_array
) -> Array:
    """Return as floats the diagonal that lies `offset` away from a main one of this size."""
    band, length = read(name, values), max(size - offset, 0)
    if band.shape != (length,):
        cure = (
            "Leave out the entries that would lie outside the matrix."
            if offset
            else "The corners of a periodic matrix are lower[0] and upper[-1]."
        )
        raise ValueError(
            f"{name} has shape {band.shape}, but with {size} values in diag it needs {length}. "
            + cure
        )
    return band


def checked_diagonals(
    lower: Any, diag: Any, upper: Any, offset: int = 1, read: Reader = real_array
) -> tuple[Array, Array, Array]:
    """Return three diagonals as floats, the outer two shorter by `offset`."""
    main = read("diag", diag)
    if main.ndim != 1 or main.size == 0:
        raise ValueError(f"diag must be a list of n numbers, but its shape is {main.shape}.")
    below = checked_diagonal("lower", lower, len(main), offset, read)
    return below, main, checked_diagonal("upper", upper, len(main), offset, read)


def checked_rhs(rhs: Any, size: int, read: Reader = real_array) -> Array:
    """Return one right-hand side, or several as columns, as floats."""
    values = read("rhs", rhs)
    if values.ndim not in (1, 2) or len(values) != size or not values.size:
        raise ValueError(
            f"rhs has shape {values.shape}, but the matrix has {size} rows. "
            "Give one value per row, and several right-hand sides as columns."
        )
    return values


def finite(x: Array) -> Array:
    """Return a solution, unless it has overflowed."""
    if not np.isfinite(x).all():
        raise np.linalg.LinAlgError(
            "The solution overflows: the matrix is nearly singular, or rhs is far too large for "
            "it. Check the matrix, or rescale the unknowns."
        )
    return x


def _sound(pivots: Array, diag: Array) -> bool:
    """Tell whether all the pivots are finite, and far above round-off."""
    low, high = pivots.min(), pivots.max()  # if they have one sign, this spares a copy
    smallest = min(abs(low), abs(high)) if (low > 0) == (high > 0) else abs(pivots).min()
    return bool(smallest > SMALL_PIVOT * max(high, -low, diag.max(), -diag.min()))


def _singular(lower: Array, diag: Array, upper: Array, pivots: Array) -> bool:
    """Tell whether a pivot is nothing but round-off."""
    if _sound(pivots, diag):
        return False
    # It may be small only because its row is: scale the rows, and estimate the condition number.
    size = abs(diag) + abs(np.r_[0, lower]) + abs(np.r_[upper, 0])
    *factors, failed = lapack.dgttrf(lower / size[1:], diag / size, upper / size[:-1])
    if failed:
        return True
    # Hager's estimate: find the signs that the inverse magnifies most.
    signs = np.copysign(1, lapack.dgttrs(*factors, 1 + np.sin(np.arange(len(diag))), trans="T")[0])
    return not abs(lapack.dgttrs(*factors, signs)[0]).max() < 1 / np.finfo(float).eps
