"""Point forces, and boundary elements for elasticity."""

import numpy as np
import pytest

import fdlib as fd
from fdlib import bem
from fdlib.bem.elasticity import _influence

MU, NU = 2.0, 0.3
LAM = 2 * MU * NU / (1 - 2 * NU)
SOLID = {"young": 2 * MU * (1 + NU), "poisson": NU}


def derivative(field, x):
    steps = 1e-5 * np.eye(len(x))
    return np.stack([(field(x + dx) - field(x - dx)) / 2e-5 for dx in steps], axis=-1)


def sphere_rule(low=-1):
    c, w = np.polynomial.legendre.leggauss(24)
    c, phi = np.meshgrid(low + (1 - low) * (c + 1) / 2, np.arange(48) * np.pi / 24)
    s = np.sqrt(1 - c**2)
    n = np.stack([s * np.cos(phi), s * np.sin(phi), c], axis=-1).reshape(-1, 3)
    return n, np.tile(w, 48) * (1 - low) * np.pi / 48


def box(n, ndim):
    return bem.boundary_of(fd.Grid(*[np.linspace(0, 1, n + 1)] * ndim))


@pytest.mark.parametrize("force, ndim", [(bem.kelvin, 2), (bem.kelvin, 3), (bem.boussinesq, 3)])
def test_hooke_and_navier(force, ndim):
    x = np.array([0.4, -0.7, 0.5][:ndim])
    slope = derivative(lambda y: force(y, **SOLID)[0], x)
    dilation = np.einsum("...ii", slope)[..., None, None]
    hooke = LAM * dilation * np.eye(ndim) + MU * (slope + slope.swapaxes(-1, -2))
    assert force(x, **SOLID)[1] == pytest.approx(hooke, abs=1e-9)
    divergence = np.einsum("...jj", derivative(lambda y: force(y, **SOLID)[1], x))
    assert divergence == pytest.approx(0, abs=1e-9)


def test_force_balance():
    n, w = sphere_rule()
    total = np.einsum("p,pkij,pj->ki", w, bem.kelvin(n, **SOLID)[1], n)
    assert total == pytest.approx(-np.eye(3), abs=1e-12)
    n, w = sphere_rule(low=0)
    total = np.einsum("p,pij,pj->i", w, bem.boussinesq(n, **SOLID)[1], n)
    assert total == pytest.approx([0, 0, -1], abs=1e-12)
    assert bem.boussinesq([1, 2, 0], **SOLID)[1][2] == pytest.approx(0, abs=1e-15)


def test_maxwell_betti():
    n, w = sphere_rule()
    (u1, s1), (u2, s2) = (bem.kelvin(n - at, **SOLID) for at in ([3, 0, 1], [0, -2, 2]))
    first, second = (np.einsum("p,pkij,pj,pli->kl", w, s, n, u) for s, u in [(s1, u2), (s2, u1)])
    assert abs(first).max() > 1e-5 and first == pytest.approx(second.T, abs=1e-12)


@pytest.mark.parametrize("surface", [bem.circle(5), bem.sphere(20)])
def test_panel_integrals_against_quadrature(surface):
    d = surface.ndim
    x, (s, w) = np.array([0.3, -0.1, 0.2][:d]), np.polynomial.legendre.leggauss(24)
    s, w = (s + 1) / 2, w / 2
    if d == 2:
        shape = np.c_[s, 1 - s]
    else:
        a, b = s.repeat(24), np.outer(1 - s, s).ravel()
        shape, w = np.c_[a, b, 1 - a - b], 2 * np.outer(w * (1 - s), w).ravel()
    U, stress = bem.kelvin(shape @ surface.vertices[surface.panels] - x, **SOLID)
    G, H = _influence(surface, MU, NU, False, x[None])
    dS = np.outer(surface.areas, w)
    assert G.ravel() == pytest.approx(np.einsum("pq,pqki->kpi", dS, U).ravel(), abs=1e-11)
    T = np.einsum("pq,pqkij,pj->kpi", dS, stress, surface.normals)
    assert H.ravel() == pytest.approx(T.ravel(), abs=1e-11)
    _, H = _influence(surface, MU, NU, True, surface.centres)
    rigid = np.tile(np.eye(d), (len(surface), 1))
    assert H @ rigid == pytest.approx(-rigid / 2, abs=1e-12)


def test_pressurised_cavity_against_lame():
    cavity = bem.solve_elasticity(bem.sphere(1280), bem.Pressure(3), exterior=True, **SOLID)
    outward = cavity.surface.centres / np.linalg.norm(cavity.surface.centres, axis=1)[:, None]
    assert np.sum(cavity.u * outward, axis=1) == pytest.approx(3 / (4 * MU), rel=0.02)
    assert cavity.at([0, 0, 2])[2] == pytest.approx(3 / (16 * MU), rel=0.02)
    assert np.diag(cavity.stress([0, 0, 2])) == pytest.approx([3 / 16, 3 / 16, -3 / 8], rel=0.02)


@pytest.mark.parametrize("sloped, order", [(True, 2), (False, 1)])
def test_order_on_a_tunnel(sloped, order):
    def error(h):
        rim, options = bem.circle(round(1 / h)), {"plane": "strain", "sloped": sloped}
        tunnel = bem.solve_elasticity(rim, bem.Pressure(2 * MU), exterior=True, **options, **SOLID)
        return tunnel.at([2, 0])[0] - 0.5

    assert fd.order_study(error, [1 / 64, 1 / 128]).order == pytest.approx(order, abs=0.1)


def test_thick_tube_floats():
    tube = bem.circle(256, 2, side="outer") + bem.circle(256, side="bore")
    wall = bem.solve_elasticity(tube, {"bore": bem.Pressure(3)}, plane="strain", **SOLID)
    assert wall.at([1.5, 0]) == pytest.approx([(0.4 * 1.5 + 4 / 1.5) / (2 * MU), 0], abs=0.008)
    assert np.diag(wall.stress([1.5, 0])) == pytest.approx([1 - 16 / 9, 1 + 16 / 9], rel=0.01)


@pytest.mark.parametrize("plane, lateral", [("stress", NU), ("strain", NU / (1 - NU))])
def test_tension_on_rollers(plane, lateral):
    bc = {"left": fd.Dirichlet((0, None)), "right": bem.Traction((5, 0))}
    bar = bem.solve_elasticity(box(64, 2), bc, plane=plane, **SOLID)
    strain = 5 / SOLID["young"] * (1 if plane == "stress" else 1 - NU**2)
    assert bar.at([0.7, 0.8]) == pytest.approx([0.7 * strain, -0.3 * lateral * strain], abs=0.003)
    assert bar.integral(bar.traction, "left") == pytest.approx([-5, 0], abs=1e-9)


def test_block_in_space():
    bc = {"back": fd.Dirichlet((None, None, 0)), "front": bem.Pressure(1)}
    block = bem.solve_elasticity(box(5, 3), bc, **SOLID)
    assert block.stress([0.5, 0.5, 0.5]) == pytest.approx(np.diag([0, 0, -1]), abs=0.05)


def test_hole_in_a_stretched_plate():
    far = (lambda x: x / SOLID["young"], lambda y: -NU * y / SOLID["young"])
    options = {"plane": "stress", "exterior": True, "ambient": far}
    plate = bem.solve_elasticity(bem.circle(256), {}, **options, **SOLID)
    kirsch = 1 + 0.5 / 1.2**2 + 1.5 / 1.2**4
    assert plate.stress([0, 1.2])[0, 0] == pytest.approx(kirsch, rel=0.01)


RIM, FLAT = bem.circle(16), {"plane": "strain", **SOLID}


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: bem.solve_elasticity(RIM, bem.Traction((1, 0)), **FLAT), "not in balance"),
        (
            lambda: bem.solve_elasticity(RIM, bem.Traction((lambda y: -y, lambda x: x)), **FLAT),
            "turn",
        ),
        (lambda: bem.solve_elasticity(RIM, bem.Traction((1, 0, 0)), **FLAT), "2 components"),
        (lambda: bem.solve_elasticity(RIM, fd.Neumann(0), **FLAT), "bem.Traction"),
        (lambda: bem.solve_elasticity(RIM, {}, **SOLID), "plane="),
        (lambda: bem.solve_elasticity(RIM, {}, ambient=(1, 0), **FLAT), "exterior=True"),
        (lambda: bem.solve_elasticity(RIM, {}, **FLAT).at([1, 0]), "on the surface"),
        (lambda: bem.kelvin([0, 0, 0], **SOLID), "origin"),
        (lambda: bem.kelvin([0, 0, 1], young=1, poisson=0.7), "between -1 and 0.5"),
        (lambda: bem.boussinesq([0, 0, -1], **SOLID), "above the solid"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()
