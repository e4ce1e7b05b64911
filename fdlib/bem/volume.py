"""The potential of a volume source, with no mesh of the volume."""

import numpy as np
from numpy.polynomial import legendre

from .._checks import Array
from ..data import Data, sample_points
from .integrals import blocks
from .surface import Surface


def volume_potential(surface: Surface, f: Data, x: Array, gauss: int) -> Array:
    """Return ∫ G f over the body, seen from each point x.

    The body is a signed sum of cones, from x to each panel. In the cone of height z, the slice at
    the fraction t of the way is the panel shrunk t times, so that ∫ G over it is t S in space, and
    t (S - area ln(t)/2π) in a plane. We take f on the axis of the cone, and a Gauss rule in t.
    The result is exact for a constant f, and of second order for a smooth one.
    """
    t, plain, logarithmic = _rule(gauss)
    total = np.empty(len(x))
    for rows in blocks(x, surface):
        z, values = _cones(surface, f, x[rows], t)
        slices = surface._flat.potentials(x[rows])[0] * (values @ (t * plain))
        if surface.ndim == 2:
            slices -= surface.areas * (values @ (t * logarithmic)) / (2 * np.pi)
        total[rows] = np.sum(z * slices, axis=1)
    return total


def volume_integral(surface: Surface, f: Data, gauss: int) -> tuple[float, float]:
    """Return ∫ f and ∫ |f| over the body, by the same cones."""
    t, plain, _ = _rule(gauss)
    z, values = _cones(surface, f, np.average(surface.centres, 0, surface.areas)[None], t)
    weights = (z * surface.areas)[..., None] * plain * t ** (surface.ndim - 1)
    return float(np.sum(weights * values)), float(np.sum(weights * abs(values)))


def _cones(surface: Surface, f: Data, x: Array, t: Array) -> tuple[Array, Array]:
    """Return the height of each cone, and f along its axis."""
    axes = surface.centres - x[:, None]
    points = x[:, None, None] + t[:, None] * axes[:, :, None]
    return np.sum(axes * surface.normals, axis=2), sample_points("source", f, points)


def _rule(count: int) -> tuple[Array, Array, Array]:
    """Return Gauss's points on [0, 1], with weights for ∫ g dt and for ∫ g ln(t) dt."""
    xi, weights = legendre.leggauss(count)
    n = np.arange(1, count)
    moments = np.r_[-1, (-1.0) ** (n + 1) / (n * (n + 1))]  # of ln(t) with Legendre's polynomials
    return (xi + 1) / 2, weights / 2, np.linalg.solve(legendre.legvander(xi, count - 1).T, moments)
