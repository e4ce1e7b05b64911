"""Other systems with a narrow band: periodic, pentadiagonal and made of blocks.

Every solver here takes a time proportional to the number of unknowns, copes with a zero pivot,
and raises `numpy.linalg.LinAlgError` if the matrix is singular.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.linalg import lapack

from .._guards.arguments import real_array, suggests_keywords
from .._guards.bands import (
    SINGULAR,
    SMALL_PIVOT,
    checked_diagonal,
    checked_diagonals,
    checked_rhs,
    finite,
)
from ..datatypes import Array, Numbers
from ..tridiagonal import TridiagonalLU as TridiagonalLU
from ..tridiagonal import thomas


@suggests_keywords
def cyclic_reduction(lower: Numbers, diag: Numbers, upper: Numbers, rhs: Numbers) -> Array:
    """Solve a tridiagonal system of any size by removing every second unknown, again and again.

    The arguments are those of `thomas`. Cyclic reduction cannot exchange rows, so a system in
    which it meets a small pivot, or loses accuracy, is handed over to `thomas`.

    Examples
    --------
    >>> cyclic_reduction([-1, -1], [2, 2, 2], [-1, -1], [1, 0, 1])
    array([1., 1., 1.])
    """
    lower, diag, upper = checked_diagonals(lower, diag, upper)
    rhs = checked_rhs(rhs, len(diag))
    rows = np.array([np.r_[0, lower], diag, np.r_[upper, 0]])[..., None]
    size = abs(rows).sum(axis=0)
    with np.errstate(all="ignore"):  # any trouble ends as NaN, which fails the test below
        (a, b, c), s = rows / size, rhs.reshape(len(diag), -1) / size
        x = _reduce(a, b, c, s)
        residual = a * np.roll(x, 1, axis=0) + b * x + c * np.roll(x, -1, axis=0) - s
        accurate = np.all(abs(residual).max(axis=0) <= 1e-14 * abs(x).max(axis=0))
    return finite(x.reshape(rhs.shape)) if accurate else thomas(lower, diag, upper, rhs)


def _reduce(a: Array, b: Array, c: Array, s: Array) -> Array:
    """Solve a x[i-1] + b x[i] + c x[i+1] = s, where no row's weights add up to more than 1."""
    count = len(b)
    if abs(b[::2]).min() < SMALL_PIVOT:
        return s * np.nan
    if count == 1:
        return s / b
    if count % 2 == 0:  # add the equation x = 0, so that every odd row has two neighbours
        pairs = zip((a, b, c, s), (0, 1, 0, 0), strict=True)
        a, b, c, s = (np.vstack([v, np.full_like(v[:1], extra)]) for v, extra in pairs)
    before, odd, after = slice(0, -1, 2), slice(1, None, 2), slice(2, None, 2)
    left, right = a[odd] / b[before], c[odd] / b[after]
    x = np.zeros((len(b) + 2, s.shape[1]))  # with a zero beyond each end
    x[2:-1:2] = _reduce(
        -left * a[before],
        b[odd] - left * c[before] - right * a[after],
        -right * c[after],
        s[odd] - left * s[before] - right * s[after],
    )
    x[1::2] = (s[::2] - a[::2] * x[:-2:2] - c[::2] * x[2::2]) / b[::2]
    return x[1 : count + 1]


@suggests_keywords
def periodic_tridiagonal(lower: Numbers, diag: Numbers, upper: Numbers, rhs: Numbers) -> Array:
    """Solve lower[i] x[i-1] + diag[i] x[i] + upper[i] x[i+1] = rhs[i], with x[n] = x[0].

    Parameters
    ----------
    lower, diag, upper
        All of length n: lower[0] is the top right corner of the matrix, and upper[-1] the bottom
        left one.
    rhs
        One right-hand side of length n, or several as the columns of an (n, k) array.

    Examples
    --------
    >>> periodic_tridiagonal([1, 1, 1, 1], [4, 4, 4, 4], [1, 1, 1, 1], [10, 12, 18, 20])
    array([1., 2., 3., 4.])
    """
    bands = np.array(checked_diagonals(lower, diag, upper, offset=0))
    rows = np.arange(bands.shape[1])
    columns = (rows + np.c_[[-1, 0, 1]]) % len(rows)
    return solve_entries([(rows, columns, bands)], checked_rhs(rhs, len(rows)), periodic=True)


@suggests_keywords
def pentadiagonal(
    lower2: Numbers, lower: Numbers, diag: Numbers, upper: Numbers, upper2: Numbers, rhs: Numbers
) -> Array:
    """Solve a system with five diagonals, whose row i ties x[i-2], ..., x[i+2].

    Parameters
    ----------
    lower2, lower, diag, upper, upper2
        The diagonals from the lowest to the highest, of lengths n-2, n-1, n, n-1 and n-2.
    rhs
        One right-hand side of length n, or several as the columns of an (n, k) array.

    Examples
    --------
    >>> pentadiagonal([1, 1], [-4, -4, -4], [5, 6, 6, 5], [-4, -4, -4], [1, 1], [1, 1, 1, 1])
    array([5., 8., 8., 5.])
    """
    lower, diag, upper = checked_diagonals(lower, diag, upper)
    i = np.arange(len(diag))
    entries = [
        (i[2:], i[:-2], checked_diagonal("lower2", lower2, len(i), 2)),
        (i[1:], i[:-1], lower),
        (i, i, diag),
        (i[:-1], i[1:], upper),
        (i[:-2], i[2:], checked_diagonal("upper2", upper2, len(i), 2)),
    ]
    return solve_entries(entries, checked_rhs(rhs, len(i)))


@suggests_keywords
def block_tridiagonal(lower: Numbers, diag: Numbers, upper: Numbers, rhs: Numbers) -> Array:
    """Solve lower[i-1] @ x[i-1] + diag[i] @ x[i] + upper[i] @ x[i+1] = rhs[i] for vectors x[i].

    Parameters
    ----------
    lower, diag, upper
        Square blocks of size m, in arrays of shapes (n-1, m, m), (n, m, m) and (n-1, m, m).
    rhs
        Of shape (n, m), or (n, m, k) for k right-hand sides. The solution has the same shape.

    Examples
    --------
    >>> block, one = [[4, 1], [0, 4]], np.eye(2)
    >>> block_tridiagonal([one], [block, block], [one], [[9, 12], [17, 18]])
    array([[1., 2.],
           [3., 4.]])
    """
    diag, rhs = real_array("diag", diag), real_array("rhs", rhs)
    if diag.ndim != 3 or diag.shape[1] != diag.shape[2] or not diag.size:
        raise ValueError(f"diag must hold n square blocks, shape (n, m, m), not {diag.shape}.")
    count, size = diag.shape[:2]
    if rhs.shape[:2] != (count, size) or rhs.ndim > 3 or not rhs.size:
        raise ValueError(
            f"rhs has shape {rhs.shape}, but {count} blocks of size {size} need "
            f"({count}, {size}), or ({count}, {size}, k) for k right-hand sides."
        )
    lower, upper = (
        _checked_blocks(name, blocks, (count - 1, size, size))
        for name, blocks in (("lower", lower), ("upper", upper))
    )
    rows = np.arange(count * size).reshape(count, size, 1)
    columns = rows.swapaxes(1, 2)
    entries = [
        (rows[1:], columns[:-1], lower),
        (rows, columns, diag),
        (rows[:-1], columns[1:], upper),
    ]
    return solve_entries(entries, rhs.reshape(count * size, -1)).reshape(rhs.shape)


def _checked_blocks(name: str, values: Numbers, shape: tuple[int, int, int]) -> Array:
    blocks = real_array(name, values)
    if blocks.shape != shape and (blocks.size or shape[0]):
        raise ValueError(
            f"{name} has shape {blocks.shape}, but it needs {shape}: one block fewer than diag."
        )
    return blocks.reshape(shape)


def solve_entries(
    entries: Sequence[tuple[ArrayLike, ...]], rhs: Array, *, periodic: bool = False
) -> Array:
    """Solve by LAPACK's banded LU, from triples (rows, columns, values) that broadcast together.

    Repeated entries add up. A periodic band wraps round into the corners; taking the unknowns in
    the order 0, n-1, 1, n-2, ... turns it into an ordinary band of twice the width.
    """
    triples = ([part.ravel() for part in np.broadcast_arrays(*triple)] for triple in entries)
    rows, columns, values = map(np.concatenate, zip(*triples, strict=True))
    count = len(rhs)
    place = np.arange(count)
    if periodic:
        place = np.minimum(2 * place, 2 * (count - place) - 1)
        rows, columns = place[rows], place[columns]
    # Give every row the same size, so that the test below does not depend on its units.
    size = np.bincount(rows, abs(values), count)
    if not size.all():
        raise np.linalg.LinAlgError(SINGULAR)
    depth = rows - columns
    below, above = max(depth.max(), 0), max(-depth.min(), 0)
    height = 2 * below + above + 1  # with room for what the row exchanges fill in
    band = np.bincount(
        columns * height + below + above + depth, values / size[rows], count * height
    )
    lu, swaps, failed = lapack.dgbtrf(band.reshape(count, height).T, below, above, overwrite_ab=1)

    def solve(right: Array, transposed: bool = False) -> Array:
        return lapack.dgbtrs(lu, below, above, right, swaps, trans=transposed)[0]

    # Hager's estimate of the condition number: find the signs that the inverse magnifies most.
    signs = np.copysign(1, solve(1 + np.sin(np.arange(count)), transposed=True))
    if failed or not abs(solve(signs)).max() < 1 / np.finfo(float).eps:
        raise np.linalg.LinAlgError(SINGULAR)
    ordered = np.empty(rhs.shape)
    with np.errstate(over="ignore"):
        ordered[place] = (rhs.T / size[place]).T
    return finite(solve(ordered)[place])
