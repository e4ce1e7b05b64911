"""LAPACK's form of Thomas's algorithm: compiled, and able to exchange rows at a small pivot."""

import numpy as np
from scipy.linalg import lapack

from .._guards.bands import SINGULAR, sound
from ..datatypes import Array, Solver


def solve_once(lower: Array, diag: Array, upper: Array, rhs: Array) -> Array | None:
    """Return the solution, or None if anything is amiss: NaN in the data spreads to the result."""
    _, pivots, _, x, failed = lapack.dgtsv(lower, diag, upper, rhs)
    return x if not failed and sound(pivots, diag) and np.isfinite(x).all() else None


def factor_symmetrised(lower: Array, diag: Array, upper: Array) -> Solver | None:
    """Factor a matrix that is symmetric once its rows are scaled, as those of diffusion are.

    That halves the time to solve. Return None for any other matrix.
    """
    with np.errstate(all="ignore"):
        scales = np.cumprod(np.r_[1, upper / lower])
        if len(diag) < 2 or not (scales.min() > 1e-100 and scales.max() < 1e100):
            return None
    pivots, beside, failed = lapack.dpttrf(scales * diag, scales[:-1] * upper)
    if failed:
        return None
    return lambda rhs: lapack.dpttrs(pivots, beside, scales * rhs, overwrite_b=True)[0]


def factor_tridiagonal(lower: Array, diag: Array, upper: Array) -> Solver:
    """Return the function that solves with a matrix. For inner loops, it checks no argument."""
    size = len(diag)
    if size < 3:  # too short for SciPy's wrappers of LAPACK: add two equations x = 0
        solve = factor_tridiagonal(np.r_[lower, 0, 0], np.r_[diag, 1, 1], np.r_[upper, 0, 0])
        return lambda rhs: solve(np.concatenate([rhs, np.zeros((2, *rhs.shape[1:]))]))[:size]
    *factors, failed = lapack.dgttrf(lower, diag, upper)
    if failed or _singular(lower, diag, upper, pivots=factors[1]):
        raise np.linalg.LinAlgError(SINGULAR)
    return lambda rhs: lapack.dgttrs(*factors, rhs)[0]


def _singular(lower: Array, diag: Array, upper: Array, pivots: Array) -> bool:
    """Tell whether a pivot is nothing but round-off."""
    if sound(pivots, diag):
        return False
    # It may be small only because its row is: scale the rows, and estimate the condition number.
    size = abs(diag) + abs(np.r_[0, lower]) + abs(np.r_[upper, 0])
    *factors, failed = lapack.dgttrf(lower / size[1:], diag / size, upper / size[:-1])
    if failed:
        return True
    # Hager's estimate: find the signs that the inverse magnifies most.
    signs = np.copysign(1, lapack.dgttrs(*factors, 1 + np.sin(np.arange(len(diag))), trans="T")[0])
    return not abs(lapack.dgttrs(*factors, signs)[0]).max() < 1 / np.finfo(float).eps
