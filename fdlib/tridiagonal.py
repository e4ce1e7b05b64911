"""Tridiagonal systems, lower[i-1] x[i-1] + diag[i] x[i] + upper[i] x[i+1] = rhs[i]: chapter 4."""

from functools import partial

import numpy as np

from ._fast import lapack
from ._guards.arguments import as_floats, suggests_keywords
from ._guards.bands import checked_diagonals, checked_rhs, finite, sound
from .datatypes import Array, Numbers, Solver

SHORT = 30  # rows, up to which the loops below run; LAPACK does the same for longer systems


def eliminate(lower: Array, diag: Array, upper: Array) -> Array:
    """Clear the lower diagonal, each row with the one above. Return the pivots that remain."""
    pivots = diag.copy()
    for i in range(1, len(diag)):
        pivots[i] = diag[i] - lower[i - 1] / pivots[i - 1] * upper[i - 1]
    return pivots


def substitute(lower: Array, pivots: Array, upper: Array, rhs: Array) -> Array:
    """Do to the right-hand side what `eliminate` did to the rows, then solve from the bottom up."""
    x = rhs.copy()
    for i in range(1, len(x)):
        x[i] = x[i] - lower[i - 1] / pivots[i - 1] * x[i - 1]
    x[-1] = x[-1] / pivots[-1]
    for i in range(len(x) - 2, -1, -1):
        x[i] = (x[i] - upper[i] * x[i + 1]) / pivots[i]
    return x


def factor(lower: Array, diag: Array, upper: Array) -> Solver:
    """Eliminate once, and return the function that solves for any right-hand side."""
    # Under a dominant diagonal no rows need to be exchanged.
    if len(diag) <= SHORT and all(abs(diag) >= abs(np.append(0, lower)) + abs(np.append(upper, 0))):
        with np.errstate(all="ignore"):
            pivots = eliminate(lower, diag, upper)
        if sound(pivots, diag):
            return partial(substitute, lower.copy(), pivots, upper.copy())
    return lapack.factor_tridiagonal(lower, diag, upper)


@suggests_keywords
def thomas(lower: Numbers, diag: Numbers, upper: Numbers, rhs: Numbers) -> Array:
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
    if len(diag) > SHORT and (x := lapack.solve_once(lower, diag, upper, rhs)) is not None:
        return x
    return TridiagonalLU(lower, diag, upper).solve(rhs)


class TridiagonalLU:
    """A tridiagonal matrix, factored once to solve for many right-hand sides.

    The diagonals have lengths n-1, n and n-1. Rows are exchanged where a pivot is small.

    Examples
    --------
    >>> TridiagonalLU([1, 1], [2, 2, 2], [1, 1]).solve([3, 4, 3])
    array([1., 1., 1.])
    """

    @suggests_keywords
    def __init__(self, lower: Numbers, diag: Numbers, upper: Numbers):
        bands = checked_diagonals(lower, diag, upper)
        self._bands = tuple(map(np.array, bands))
        self._size, self._solve = len(bands[1]), factor(*bands)

    def __reduce__(self) -> tuple[type, tuple[Array, ...]]:
        return type(self), self._bands  # LAPACK's routines cannot be pickled, so factor again

    @suggests_keywords
    def solve(self, rhs: Numbers) -> Array:
        """Solve for one right-hand side of length n, or for the columns of an (n, k) array."""
        with np.errstate(over="ignore", invalid="ignore"):
            return finite(self._solve(checked_rhs(rhs, self._size)))
