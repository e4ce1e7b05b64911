"""Checks of a banded system: the lengths of its diagonals, its pivots and its solution."""

from collections.abc import Callable

import numpy as np

from ..datatypes import Array, Numbers
from .arguments import real_array

#: A pivot this much smaller than the diagonal may be nothing but round-off.
SMALL_PIVOT = 1e-7
SINGULAR = (
    "The matrix is singular to working precision, so the system has no solution or many. "
    "With a slope given at both ends, for example, fix one value."
)
Reader = Callable[[str, Numbers], Array]


def checked_diagonal(
    name: str, values: Numbers, size: int, offset: int, read: Reader = real_array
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
    lower: Numbers, diag: Numbers, upper: Numbers, offset: int = 1, read: Reader = real_array
) -> tuple[Array, Array, Array]:
    """Return three diagonals as floats, the outer two shorter by `offset`."""
    main = read("diag", diag)
    if main.ndim != 1 or main.size == 0:
        raise ValueError(f"diag must be a list of n numbers, but its shape is {main.shape}.")
    below = checked_diagonal("lower", lower, len(main), offset, read)
    return below, main, checked_diagonal("upper", upper, len(main), offset, read)


def checked_rhs(rhs: Numbers, size: int, read: Reader = real_array) -> Array:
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


def sound(pivots: Array, diag: Array) -> bool:
    """Tell whether all the pivots are finite, and far above round-off."""
    low, high = pivots.min(), pivots.max()  # if they have one sign, this spares a copy
    smallest = min(abs(low), abs(high)) if (low > 0) == (high > 0) else abs(pivots).min()
    return bool(smallest > SMALL_PIVOT * max(high, -low, diag.max(), -diag.min()))
