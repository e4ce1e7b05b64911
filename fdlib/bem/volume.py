"""The potential of a volume source, with no mesh of the volume."""

import numpy as np
from numpy.polynomial import legendre

from .._guards.data import sample_points
from ..datatypes import Array, Data
from ..messages import warn
from .integrals import blocks
from .surface import Surface

GAUSS = (8, 16, 32, 64, 128)  # the numbers of points to try, until the potential settles
SETTLED = 1e-3


def volume_potential(surface: Surface, f: Data, x: Array, gauss: int) -> Array:
    """Return ∫ G f over the body, seen from each point x.

    The body is a signed sum of cones, from x to each panel. In the cone of height z, the slice at
    the fraction t of the way is the panel shrunk t times, so that ∫ G over it is t S in space, and
    t (S - area ln(t)/2π) in a plane. We take f on the axis of the cone, and a Gauss rule in t.
    The result is exact for a constant f, and of second order for a smooth one. For a point
    far outside, where long cones would nearly cancel, they start from the body's centre instead.
    """
    centre, radius = _ball(surface)
    far = np.linalg.norm(x - centre, axis=1) > 1.001 * radius
    total = np.empty(len(x))
    total[~far] = _from_near(surface, f, x[~far], gauss)
    total[far] = _from_afar(surface, f, x[far], gauss)
    return total


def enough_points(surface: Surface, f: Data) -> int:
    """Return the number of Gauss points beyond which ∫ f and the potential hardly change."""
    x = surface.centres[:: 1 + len(surface) // 12]
    unit = surface.geometry.full_angle * _ball(surface)[1] ** (surface.ndim - 2)  # about 1/G
    previous = np.array(np.inf)
    for gauss in GAUSS:
        net, gross = volume_integral(surface, f, gauss)
        found = np.append(unit * _from_near(surface, f, x, gauss), net)
        if abs(found - previous).max() <= SETTLED * gross:
            return gauss // 2
        previous = found
    warn(
        f"The source is too narrow or too rough to integrate well with {GAUSS[-1]} points on a "
        "line. Give as region a surface that fits closely round it.",
        UserWarning,
    )
    return GAUSS[-1]


def volume_integral(surface: Surface, f: Data, gauss: int) -> tuple[float, float]:
    """Return ∫ f and ∫ |f| over the body, by the same cones."""
    t, plain, _ = _rule(gauss)
    z, values = _cones(surface, f, _ball(surface)[0][None], t)
    weights = (z * surface.areas)[..., None] * plain * t ** (surface.ndim - 1)
    return float(np.sum(weights * values)), float(np.sum(weights * abs(values)))


def _from_near(surface: Surface, f: Data, x: Array, gauss: int) -> Array:
    t, plain, logarithmic = _rule(gauss)
    total = np.empty(len(x))
    for rows in blocks(x, surface):
        z, values = _cones(surface, f, x[rows], t)
        slices = surface.geometry.potentials(x[rows])[0] * (values @ (t * plain))
        if surface.ndim == 2:
            slices -= surface.areas * (values @ (t * logarithmic)) / (2 * np.pi)
        total[rows] = np.sum(z * slices, axis=1)
    return total


def _from_afar(surface: Surface, f: Data, x: Array, gauss: int) -> Array:
    """A slice looks from x as the whole panel does from 1/t times as far from the centre."""
    (t, plain, _), centre = _rule(gauss), _ball(surface)[0]
    (z,), (values,) = _cones(surface, f, centre[None], t)
    total = np.zeros(len(x))
    for rows in blocks(x, surface):
        for share, weight, on_slice in zip(t, plain, values.T, strict=True):
            S = surface.geometry.potentials(centre + (x[rows] - centre) / share)[0]
            if surface.ndim == 2:
                S -= surface.areas * np.log(share) / (2 * np.pi)
            total[rows] += weight * share * S @ (z * on_slice)
    return total


def _ball(surface: Surface) -> tuple[Array, float]:
    """Return the centre and the radius of a ball that holds the body."""
    centre = np.average(surface.centres, 0, surface.areas)
    return centre, float(np.linalg.norm(surface.vertices - centre, axis=1).max())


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
