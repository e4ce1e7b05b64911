"""Compact relations between u and L u = a u″ + b u′ + c u on three nodes, and their use to
differentiate samples.

A relation Σ r[k] u[k] = Σ q[k] (L u)[k] is made exact on polynomials of degree 4 in two stages.
The cubic w that vanishes at the three nodes, and x·w, leave nothing on the left: they fix q.
The Lagrange parabola of node k leaves only r[k] there: it fixes r[k].

Arrays here have the three nodes on their first axis, and one column for each relation.
"""

from typing import Any

import numpy as np

from .._guards.arguments import flag, real_array, suggests_keywords, whole
from ..datatypes import Array
from ..linalg.banded import periodic_tridiagonal
from ..line import either_side
from ..stencils import derivative, lagrange_weights
from ..tridiagonal import thomas


def molecules(x: Array, periodic: bool) -> tuple[Array, Array]:
    """Return the numbers of the three nodes around each inner node, and their offsets from it."""
    inner = np.arange(0 if periodic else 1, len(x) - 1)
    before, after = either_side(np.diff(x), periodic)
    nodes = (inner + np.c_[[-1, 0, 1]]) % (len(x) - periodic)
    return nodes, np.array([-before[inner], np.zeros(len(inner)), after[inner]])


def relation(s: Array, a: Any, b: Any, c: Any) -> tuple[Array, Array]:
    """Return r and q such that Σ r u = Σ q L u at the offsets s, where s[1] = 0.

    Examples
    --------
    Numerov's formula, from L u = u″:

    >>> r, q = relation(np.array([-1.0, 0.0, 1.0]), 1, 0, 0)
    >>> r, 12 * q
    (array([ 1., -2.,  1.]), array([ 1., 10.,  1.]))
    """
    q = np.cross(*_on_cubic_and_quartic(s, a, b), axis=0)
    q /= np.copysign(abs(q).sum(axis=0), q[1])
    return _on_parabolas(s, a, b, c, q), q


def end_relation(s: Array, a: Array, b: Array, c: Array) -> tuple[Array, Array]:
    """Return r and q such that u′ + Σ r u = Σ q L u, where u′ is taken at the offset s[0] = 0.

    Adding any multiple of `relation` gives another such formula. We take the smallest q.
    """
    step = abs(s[1])  # as the unit of length, it gives both conditions the same size
    cubic, quartic = _on_cubic_and_quartic(s, a, b)
    q = np.linalg.lstsq([cubic, quartic / step], [s[1] * s[2], 0], rcond=None)[0]
    return _on_parabolas(s, a, b, c, q) - lagrange_weights(1, list(s)), q


def _cubic_slopes(s: Array) -> Array:
    """Return w′ at the nodes, for w = (x - s[0]) (x - s[1]) (x - s[2])."""
    return (s - np.roll(s, 1, axis=0)) * (s - np.roll(s, 2, axis=0))


def _on_cubic_and_quartic(s: Array, a: Any, b: Any) -> tuple[Array, Array]:
    """Return L w and L (x w) at the nodes."""
    slopes = _cubic_slopes(s)
    cubic = a * (6 * s - 2 * s.sum(axis=0)) + b * slopes
    return cubic, s * cubic + 2 * a * slopes


def _on_parabolas(s: Array, a: Any, b: Any, c: Any, q: Array) -> Array:
    """Return Σ q L p for the Lagrange parabola p of each node."""
    common = (q * (2 * a + b * (2 * s - s.sum(axis=0)))).sum(axis=0)
    return (common + s * (q * b).sum(axis=0)) / _cubic_slopes(s) + q * c


@suggests_keywords
def compact_derivative(
    values: Any, x: Any, n: int = 1, *, periodic: bool = False, axis: int = 0
) -> Array:
    """Return the first or second derivative of samples at order 4, from a tridiagonal system.

    On even nodes the equations are

        (u′[i-1] + 4 u′[i] + u′[i+1]) / 6 = (u[i+1] - u[i-1]) / 2h,

        (u″[i-1] + 10 u″[i] + u″[i+1]) / 12 = (u[i-1] - 2 u[i] + u[i+1]) / h².

    The two end values come from one-sided formulas of order 4. Where the step changes abruptly,
    the second derivative has order 3.

    Parameters
    ----------
    values
        The samples. An array of several dimensions is differentiated along `axis`.
    x
        The nodes, evenly spaced or not, or one number: the step.
    n
        1 or 2.
    periodic
        Whether the samples cover one period, with the last one repeating the first.

    Examples
    --------
    >>> x = np.arange(6)
    >>> compact_derivative(x**4, x).round(9) + 0
    array([  0.,   4.,  32., 108., 256., 500.])
    """
    if whole("n", n, 1) > 2:
        raise ValueError(f"n must be 1 or 2, not {n}. For higher derivatives, use derivative.")
    explicit = np.moveaxis(derivative(values, x, n, accuracy=4, axis=axis), axis, 0)
    u = np.moveaxis(real_array("values", values), axis, 0).reshape(len(explicit), -1)
    x = real_array("x", x)
    nodes, offsets = molecules(x if x.ndim else x * np.arange(len(u)), flag("periodic", periodic))
    r, (lower, diag, upper) = relation(offsets, n == 2, n == 1, 0)
    rhs = (r[..., None] * u[nodes]).sum(axis=0)
    result = explicit.reshape(u.shape)
    if periodic:
        if (gap := abs(u[-1] - u[0]).max()) > 1e-9 * abs(u).max():
            raise ValueError(
                f"values is not periodic: its two ends differ by {gap:.3g}. "
                "Give one whole period, with both ends."
            )
        result[:-1] = periodic_tridiagonal(lower, diag, upper, rhs)
        result[-1] = result[0]
    else:
        rhs[0] -= lower[0] * result[0]
        rhs[-1] -= upper[-1] * result[-1]
        result[1:-1] = thomas(lower[1:], diag, upper[:-1], rhs)
    return np.moveaxis(result.reshape(explicit.shape), 0, axis)
