"""The displacement and the stress that a unit point force causes in an elastic solid."""

import numpy as np

from .._guards.arguments import number, positive, real_array, suggests_keywords
from ..datatypes import Array, Numbers
from .surface import as_points


@suggests_keywords
def kelvin(points: Numbers, *, young: float, poisson: float) -> tuple[Array, Array]:
    """Return U[..., k, i] and Σ[..., k, i, j] for a force along axis k at the origin of all space.

    With e = r/|r|, in 3-D:

        U = ((3 - 4ν) δik + ei ek) / (16π μ (1 - ν) r)

        Σ = -(3 ei ej ek + (1 - 2ν)(δik ej + δjk ei - δij ek)) / (8π (1 - ν) r²)

    Points with two coordinates give the line force of plane strain.

    Examples
    --------
    >>> U, stress = kelvin([0, 0, 1], young=2, poisson=0)
    >>> round(float(4 * np.pi * U[2, 2]), 12), round(float(4 * np.pi * stress[2, 2, 2]), 12)
    (1.0, -2.0)
    """
    mu, nu = moduli(young, poisson, incompressible=True)
    d = 2 if real_array("points", points).shape[-1:] == (2,) else 3
    e, r, shape = _directions(points, d)
    delta, full_angle = np.eye(d), 2 * np.pi * (d - 1)
    first, second = (-np.log(r), 1) if d == 2 else (1 / r, 1 / r)
    ee = e[:, :, None] * e[:, None]
    U = ((3 - 4 * nu) * first * delta + second * ee) / (4 * full_angle * mu * (1 - nu))
    mixed = np.einsum("ki,pj->pkij", delta, e)
    mixed = mixed + mixed.swapaxes(2, 3) - np.einsum("pk,ij->pkij", e, delta)
    stress = d * e[:, :, None, None] * ee[:, None] + (1 - 2 * nu) * mixed
    stress /= -2 * full_angle * (1 - nu) * r[..., None] ** (d - 1)
    return U.reshape(*shape, d, d), stress.reshape(*shape, d, d, d)


@suggests_keywords
def boussinesq(points: Numbers, *, young: float, poisson: float) -> tuple[Array, Array]:
    """Return u[..., i] and σ[..., i, j] for a force along z at the origin of the solid z ≥ 0.

    The rest of the plane z = 0 is free. It sinks by (1 - ν²)/(π E r).

    Examples
    --------
    >>> u, stress = boussinesq([1, 0, 0], young=1, poisson=0.5)
    >>> round(float(np.pi * u[2]), 12)
    0.75
    """
    mu, nu = moduli(young, poisson, incompressible=True)
    e, r, shape = _directions(points, 3)
    if (e[:, 2] < 0).any():
        raise ValueError("A point has z < 0, above the solid. The depth z is counted downward.")
    down, across, cos = np.array([0, 0, 1]), e * [1, 1, 0], e[:, 2:]
    u = cos * e + 2 * (1 - nu) * down - (1 - 2 * nu) * across / (1 + cos)
    cos = cos[..., None]
    spread = np.diag([1, 1, 0]) * (cos - 1 / (1 + cos))
    spread += across[:, :, None] * across[:, None] * (2 + cos) / (1 + cos) ** 2
    stress = ((1 - 2 * nu) * spread - 3 * cos * e[:, :, None] * e[:, None]) / (2 * np.pi * r**2)
    return (u / (4 * np.pi * mu * r[:, 0])).reshape(*shape, 3), stress.reshape(*shape, 3, 3)


def moduli(young: float, poisson: float, incompressible: bool = False) -> tuple[float, float]:
    """Return the shear modulus μ and Poisson's ratio ν."""
    E, nu = positive("young", young), number("poisson", poisson)
    if not (-1 < nu < 0.5 or incompressible and nu == 0.5):
        raise ValueError(f"poisson must lie between -1 and 0.5, but it is {nu:g}.")
    return E / (2 * (1 + nu)), nu


def _directions(points: Numbers, ndim: int) -> tuple[Array, Array, tuple[int, ...]]:
    x, shape = as_points(points, ndim)
    r = np.linalg.norm(x, axis=1)
    if not r.all():
        raise ValueError("A point is the origin, where the force acts and the field is infinite.")
    return x / r[:, None], r[:, None, None], shape
