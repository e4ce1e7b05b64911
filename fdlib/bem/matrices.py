"""The influence of each panel on each point, for Laplace's and Helmholtz's equations."""

import numpy as np
from scipy.spatial.distance import cdist
from scipy.special import j0, j1, y0, y1

from .._guards.arguments import number, suggests_keywords
from .._guards.memory import fits_in_memory
from ..boundary import Dirichlet, Neumann
from ..datatypes import Array, Numbers
from .integrals import Panels, blocks
from .surface import Surface, as_points, as_surface

Mirror = Dirichlet | Neumann | None


@suggests_keywords
def influence(
    surface: Surface, points: Numbers | None = None, *, wavenumber: float = 0, mirror: Mirror = None
) -> tuple[Array, Array]:
    """Return S[i, j] = ∫ G and K[i, j] = ∫ ∂G/∂n over panel j, seen from point i.

    G is -ln(r)/2π in a plane and 1/(4πr) in space, and n points out of the body. The integrals
    are exact, however near the point is. On a panel itself, K is the principal value 0.

    Parameters
    ----------
    points
        Points with their coordinates last; by default the centres of the panels.
    wavenumber
        If it is k > 0, G is the outgoing wave exp(ikr)/(4πr), or (i/4) H₀(kr) in a plane. Its
        difference from Laplace's G is smooth, and is integrated by a Gauss rule.
    mirror
        ``Dirichlet(0)`` or ``Neumann(0)``, to subtract or add the image of G in the plane where
        the last coordinate is zero. G then meets that condition there.

    Examples
    --------
    >>> S, K = influence(fd.bem.circle(4))
    >>> K.sum(axis=1)
    array([-0.5, -0.5, -0.5, -0.5])
    """
    geometry, k = as_surface(surface).geometry, number("wavenumber", wavenumber)
    if k < 0:
        raise ValueError(f"wavenumber must not be negative, but it is {k:g}.")
    x, shape = as_points(surface.centres if points is None else points, surface.ndim)
    sign = image_sign(surface, mirror)
    check_size(len(x), len(surface), 4 if k else 2)
    S, K = (np.empty((len(x), len(surface)), complex if k else float) for _ in range(2))
    for rows in blocks(x, surface):
        S[rows], K[rows] = geometry.potentials(x[rows])
        if points is None:
            check_no_crossing(K[rows].sum(axis=1).real, rows.start)
        parts = [(1, _wave(geometry, x[rows], k))] if k else []
        if sign:
            parts.append((sign, geometry.potentials(mirrored(x[rows]))))
        if sign and k:
            parts.append((sign, _wave(geometry, mirrored(x[rows]), k)))
        for factor, (single, double) in parts:
            S[rows] += factor * single
            K[rows] += factor * double
    return S.reshape(*shape, -1), K.reshape(*shape, -1)


@suggests_keywords
def free_term(surface: Surface, points: Numbers) -> Array:
    """Return -∮ ∂G/∂n: 1 in the body, 1/2 on a panel, 0 outside, and angle/full angle at a corner.

    Examples
    --------
    >>> cube = fd.bem.boundary_of(fd.Grid(*[[0, 0.5, 1]] * 3))
    >>> free_term(cube, [(0.5, 0.5, 0.5), (0.2, 0.5, 1), (1, 1, 1)])
    array([1.   , 0.5  , 0.125])
    """
    x, shape = as_points(points, as_surface(surface).ndim)
    return surface.geometry.enclosed(x).reshape(shape)[()]


def check_size(rows: int, columns: int, copies: int) -> None:
    """Refuse dense matrices that would not fit in memory."""
    what = f"The dense matrices of {rows:,} rows and {columns:,} columns"
    fits_in_memory(what, (copies, rows, columns), "Halving the panels divides this by up to four.")


def check_no_crossing(sums: Array, first: int) -> None:
    """Refuse a surface on whose panels, from number `first` on, ∮ ∂G/∂n is not -1/2."""
    if (wrong := abs(sums + 0.5) > 0.1).any():
        raise ValueError(
            f"The surface crosses or touches itself near panel {first + wrong.argmax()}. "
            "Put the vertices in order round the body, and keep bodies and holes apart."
        )


def image_sign(surface: Surface, mirror: Mirror) -> int:
    """Return the strength of the image of a unit source: -1, 1, or 0 without a mirror."""
    if mirror is None:
        return 0
    if not isinstance(mirror, Dirichlet | Neumann) or not np.array_equal(np.asarray(mirror.g), 0):
        raise ValueError(f"mirror must be Dirichlet(0) or Neumann(0), not {mirror!r:.60}.")
    heights = surface.vertices[:, -1]
    if heights.min() <= 0 <= heights.max():
        raise ValueError(
            f"The surface meets the mirror {'yz'[surface.ndim - 2]} = 0. Move it to one side."
        )
    return -1 if isinstance(mirror, Dirichlet) else 1


def mirrored(x: Array) -> Array:
    """Return the images of points in the plane where the last coordinate is zero."""
    return np.column_stack([x[:, :-1], -x[:, -1]])


def _wave(panels: Panels, x: Array, k: float) -> tuple[Array, Array]:
    """Return what Helmholtz's kernel adds to the integrals of Laplace's."""
    # One Gauss point lies on the way from the centre to each corner.
    share = 3**-0.5 if panels.ndim == 2 else 0.5
    points = panels.centres + (panels.corners - panels.centres) * share
    r = np.maximum([cdist(x, y) for y in points], 1e-6 * panels.lengths.min())
    z = np.sum(panels.centres * panels.normals, axis=1) - x @ panels.normals.T
    if panels.ndim == 2:
        value = (1j * j0(k * r) - y0(k * r)) / 4 + np.log(r) / (2 * np.pi)
        slope = k * (y1(k * r) - 1j * j1(k * r)) / 4 + 1 / (2 * np.pi * r)
    else:
        value = np.expm1(1j * k * r) / (4 * np.pi * r)
        slope = 1j * k * (value + 1 / (4 * np.pi * r)) - value / r
    return panels.areas * value.mean(axis=0), panels.areas * z * (slope / r).mean(axis=0)
