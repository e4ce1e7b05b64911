"""Boundary elements for Laplace's, Poisson's and Helmholtz's equations."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, special

import fdlib as fd
from fdlib import bem
from fdlib.bem.integrals import Panels

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
ELL = [(0, 0), (2, 0), (2, 1), (1, 1), (1, 2), (0, 2)]


def box(n, ndim=3, size=1.0):
    return bem.boundary_of(fd.Grid(*[np.linspace(0, size, n + 1)] * ndim))


def test_self_integrals():
    triangle = Panels(np.array([[0, 0, 0], [1, 0, 0], [0.5, 0.75**0.5, 0]]), np.array([[0, 1, 2]]))
    single, double = triangle.potentials(triangle.centres)
    assert 4 * np.pi * single[0, 0] == pytest.approx(3**0.5 * np.log(2 + 3**0.5), rel=1e-13)
    assert double[0, 0] == 0
    cube = box(2)
    S, _ = bem.influence(cube, [0.5, 0.5, 0])  # at a vertex of the triangles
    assert 4 * np.pi * S[cube.side("back")].sum() == pytest.approx(4 * np.arcsinh(1), rel=1e-12)


@pytest.mark.parametrize("x", [(0.3, 0.2, 0.05), (1.5, 0, 0), (0.5, -0.02, -0.03), (90, 50, 70)])
def test_triangle_against_quadrature(x):
    flat = Panels(np.array([[0.0, 0, 0], [1, 0, 0], [0, 1, 0]]), np.array([[0, 1, 2]]))
    for value, (top, power) in zip(
        flat.potentials(np.array([x])), [(1, 1), (x[2], 3)], strict=True
    ):
        exact = integrate.dblquad(
            lambda b, a, p=power: ((a - x[0]) ** 2 + (b - x[1]) ** 2 + x[2] ** 2) ** (-p / 2),
            *(0, 1, 0, lambda a: 1 - a),
        )[0]
        assert 4 * np.pi * value[0, 0] == pytest.approx(top * exact, rel=1e-8)


@given(st.tuples(*[st.floats(0.01, 0.99)] * 2), st.integers(1, 9), st.sampled_from([2, 3]))
def test_free_term_however_near(place, digits, ndim):
    points = [(*place[: ndim - 1], height) for height in (10.0**-digits, 0, -(10.0**-digits))]
    assert bem.free_term(box(2, ndim), points) == pytest.approx([1, 0.5, 0], abs=1e-6)


def test_free_term_at_corners():
    assert bem.free_term(bem.polygon(ELL), [(0, 0), (1, 1)]) == pytest.approx([0.25, 0.75])
    assert bem.free_term(box(2), [(0, 0, 0.3), (0, 0, 0)]) == pytest.approx([0.25, 0.125])


@pytest.mark.parametrize("surface", [bem.circle(12), bem.sphere(80)])
def test_jump_relations(surface):
    density = np.random.default_rng(1).uniform(1, 2, len(surface))
    step = 1e-6
    points = surface.centres + step * np.arange(-1, 2)[:, None, None] * surface.normals
    inner, on, outer = bem.layer_potential(surface, points, sources=density)
    assert outer == pytest.approx(inner, abs=1e-5)
    assert (outer - 2 * on + inner) / step == pytest.approx(density, rel=1e-4)
    inner, on, outer = bem.layer_potential(surface, points, doublets=density)
    assert outer - on == pytest.approx(-density / 2, rel=1e-4)
    assert on - inner == pytest.approx(-density / 2, rel=1e-4)


def test_added_mass_and_capacity_of_a_sphere():
    masses, charges = [], []
    for ball in map(bem.sphere, (80, 320, 1280)):
        nz = ball.normals[:, 2]
        flow = bem.solve_laplace(ball, fd.Neumann(-nz), exterior=True)
        masses.append(-flow.integral(flow.u * nz))
        field = bem.solve_laplace(ball, fd.Dirichlet(1), exterior=True)
        charges.append(field.integral(field.q))
    assert masses == pytest.approx([1.930095761, 2.05180734, 2.083725117], rel=1e-8)
    assert charges == pytest.approx([11.94863184, 12.40291223, 12.52467381], rel=1e-8)
    assert masses[-1] == pytest.approx(2 * np.pi / 3, rel=0.006)


def test_capacitance_of_the_cube():
    x = (1 - np.cos(np.linspace(0, np.pi, 9))) / 2
    field = bem.solve_laplace(bem.boundary_of(fd.Grid(x, x, x)), fd.Dirichlet(1), exterior=True)
    assert field.integral(field.q) / (4 * np.pi) == pytest.approx(0.660678, rel=0.003)


@pytest.mark.parametrize("exterior", [True, False])
def test_sources_and_doublets(exterior):
    ball = bem.sphere(320)
    field = bem.solve_laplace(ball, fd.Dirichlet(lambda z: z), exterior=exterior)
    D, S = bem.source_doublet_matrices(ball, exterior=exterior)
    assert D @ field.doublets == pytest.approx(S @ field.sources, abs=1e-12)
    assert D.sum(axis=1) == pytest.approx(float(exterior), abs=1e-12)
    layers = {"sources": field.sources, "doublets": field.doublets}
    values = bem.layer_potential(ball, [(0, 0, 0.5), (0, 0, 2)], **layers)
    assert values == pytest.approx([0, 0.25] if exterior else [0.5, 0], abs=0.012)


def test_mixed_conditions_converge():
    x, y = sp.symbols("x y")
    u = sp.exp(x) * sp.cos(y)
    bc = {
        "left": fd.Neumann(-u.diff(x)),
        "right": fd.Robin(2, u.diff(x) + 2 * u),
        "bottom": fd.Dirichlet(u),
        "top": fd.Neumann(u.diff(y)),
    }
    plates = [bem.solve_laplace(box(n, 2), bc) for n in (32, 64)]
    exact = np.exp(0.3 + 0.6j)
    study = fd.order_study([plate.at([0.3, 0.6]) - exact.real for plate in plates], [2, 1])
    assert study.order > 1.7 and study.errors[-1] < 1e-4
    assert plates[1].gradient([0.3, 0.6]) == pytest.approx([exact.real, -exact.imag], abs=1e-3)
    assert plates[1].at(plates[1].surface.centres) == pytest.approx(plates[1].u, abs=1e-10)


def test_mixed_conditions_in_space():
    bc = dict.fromkeys(box(2).sides, fd.Neumann(0))
    block = bem.solve_laplace(box(6), bc | {"left": fd.Dirichlet(0), "right": fd.Robin(1, 2)})
    assert block.at([0.3, 0.5, 0.5]) == pytest.approx(0.3, abs=0.005)
    assert block.integral(block.q, "left") == pytest.approx(-1, abs=0.02)


@pytest.mark.parametrize("size", [1e-9, 1, 1.69443, 1e6])  # the third is the degenerate scale
def test_the_unit_of_length_does_not_matter(size):
    plate = bem.solve_laplace(box(16, 2, size), fd.Dirichlet(lambda x: 5 + x / size))
    assert plate.at([0.25 * size, 0.5 * size]) == pytest.approx(5.25, abs=2e-4)


def test_tube_and_pure_neumann():
    tube = bem.circle(128, 2, side="outer") + bem.circle(128, side="inner")
    wall = bem.solve_laplace(tube, {"inner": fd.Dirichlet(1), "outer": fd.Dirichlet(0)})
    assert wall.integral(wall.q, "inner") == pytest.approx(2 * np.pi / np.log(2), rel=1e-3)
    disc = bem.solve_laplace(bem.circle(128), fd.Neumann(lambda x: x))
    assert disc.at([0.5, 0]) == pytest.approx(0.5, abs=1e-3)
    with pytest.raises(ValueError, match="must be zero, but it is 4"):
        bem.solve_laplace(box(4, 2), fd.Neumann(1))


def test_outside_a_circle():
    rim = bem.circle(128)
    stream = bem.solve_laplace(rim, fd.Neumann(0), exterior=True, ambient=lambda x: x)
    assert stream.gradient([0, 2]) == pytest.approx([1.25, 0], abs=1e-3)
    bounded = bem.solve_laplace(rim, fd.Dirichlet(lambda x: 3 + x), exterior=True)
    assert bounded.at([(2, 0), (1e4, 0)]) == pytest.approx([3.5, 3], abs=1e-3)


@pytest.mark.parametrize("surface", [bem.polygon(ELL, 32), box(6)])
def test_volume_source(surface):
    x, y = sp.symbols("x y")
    u = sp.sin(x) * y**2
    source = -3 * (u.diff(x, 2) + u.diff(y, 2))
    field = bem.solve_poisson(surface, fd.Dirichlet(u), source=source, conductivity=3)
    assert field.at([0.5] * surface.ndim) == pytest.approx(np.sin(0.5) / 4, abs=1e-3)


def test_a_narrow_source_gets_enough_points():
    found = bem.solve_poisson(bem.circle(64), ZERO, source=lambda r: np.exp(-100 * r**2))
    assert found.at([0.7, 0]) == pytest.approx(-np.log(0.7) / 200, rel=5e-3)
    with pytest.warns(UserWarning, match="Give as region"):
        bem.solve_poisson(bem.circle(16), ZERO, source=lambda r: 1.0 * (r < 0.2))
    core = bem.circle(64, 0.2)
    found = bem.solve_poisson(bem.circle(64), ZERO, source=1, region=core)
    assert found.at([0.7, 0]) == pytest.approx(-np.log(0.7) * core.volume / 2 / np.pi, rel=5e-3)


def test_a_source_in_a_shell_round_a_body():
    rim = bem.circle(96)
    options = {"source": lambda r: 8 * r**2, "conductivity": 2, "exterior": True}
    found = bem.solve_poisson(rim, ZERO, region=bem.circle(96, 2) + rim, **options)
    r = np.array([1.5, 2, 2, 2])  # beyond the shell u is constant
    points = [(1.5, 0), (0, 2.001), (0, 2.1), (300, 400)]
    assert found.at(points) == pytest.approx(16 * np.log(r) - (r**4 - 1) / 4, rel=5e-3)


def test_a_charged_ball_beside_an_earthed_sphere():
    charge = bem.sphere(80, 0.5, (0, 0, 3))
    ball, x = bem.sphere(320), np.array([(0, 0, 2), (2, 1, 0), (0, 30, 40)])
    found = bem.solve_poisson(ball, ZERO, source=1, region=charge, exterior=True)
    a = (3 * ball.volume / 4 / np.pi) ** (1 / 3)  # the radius that the panels amount to
    direct, image = (1 / np.linalg.norm(x - [0, 0, z], axis=1) for z in (3, a**2 / 3))  # Kelvin's
    exact = charge.volume * (direct - image * a / 3) / 4 / np.pi
    assert found.at(x) == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("mirror, sign", [(fd.Dirichlet(0), -1), (fd.Neumann(0), 1)])
def test_a_source_has_an_image_too(mirror, sign):
    def disc(x, y):
        return bem.circle(24, 0.5, (x, y))

    pipe, patch, options = disc(0, 1), disc(2, 2), {"exterior": True, "gauss": 16}
    half = bem.solve_poisson(
        pipe, ZERO, source=lambda y: y**2, region=patch, mirror=mirror, **options
    )
    upper, lower = (
        bem.solve_poisson(pipe + disc(0, -1), ZERO, source=lambda y: y**2, region=part, **options)
        for part in (patch, disc(2, -2))
    )
    x = [(1, 1), (2, 2), (5, 0.1)]
    assert half.at(x) == pytest.approx(upper.at(x) + sign * lower.at(x), abs=1e-9)


def test_the_integral_of_a_wave_is_complex():
    wave = bem.solve_helmholtz(bem.circle(16), fd.Dirichlet(1 + 2j), wavenumber=1)
    assert wave.integral(wave.u) == pytest.approx((1 + 2j) * 32 * np.sin(np.pi / 16))


def test_constant_source():
    square = bem.solve_poisson(box(64, 2, 2), fd.Dirichlet(0), source=1)
    assert square.at([1, 1]) == pytest.approx(0.294685, abs=2e-5)
    disc = bem.solve_poisson(bem.circle(128), fd.Neumann(-2), source=4)
    assert disc.at([0, 0]) == pytest.approx(1, abs=2e-3)


@pytest.mark.parametrize("mirror, sign", [(fd.Dirichlet(0), -1), (fd.Neumann(0), 1)])
@pytest.mark.parametrize("wave", [{}, {"wavenumber": 0.7, "inner_points": 0}])
def test_a_mirror_acts_as_a_second_body(mirror, sign, wave):
    solve = bem.solve_helmholtz if wave else bem.solve_laplace
    ball = bem.sphere(80, centre=(0, 0, -2))
    both = ball + bem.Surface(ball.vertices * [1, 1, -1], ball.panels, "image")
    pair = solve(both, {"rim": fd.Dirichlet(1), "image": fd.Dirichlet(sign)}, exterior=True, **wave)
    half = solve(ball, fd.Dirichlet(1), exterior=True, mirror=mirror, **wave)
    assert half.q == pytest.approx(pair.q[:80], rel=1e-9)
    assert half.at([1, 2, -1]) == pytest.approx(pair.at([1, 2, -1]), rel=1e-9)
    with pytest.raises(ValueError, match="beyond the mirror z = 0"):
        half.at([0, 0, 5])


def test_buried_pipe():
    pipe = bem.circle(128, centre=(0, -3))
    soil = bem.solve_laplace(pipe, fd.Dirichlet(1), exterior=True, mirror=fd.Dirichlet(0))
    assert soil.integral(soil.q) == pytest.approx(2 * np.pi / np.arccosh(3), rel=1e-3)


@pytest.mark.parametrize("k", [1, 3.18])  # the second makes the inside of these panels resonate
def test_pulsating_sphere(k):
    wave = bem.solve_helmholtz(bem.sphere(320), fd.Neumann(1), wavenumber=k, exterior=True)
    assert wave.u == pytest.approx(1 / (1 - 1j * k), rel=0.02)
    assert abs(wave.at([0, 0, 4])) == pytest.approx(1 / abs(1 - 1j * k) / 4, rel=0.03)


def test_irregular_frequency_without_inner_points():
    options = {"wavenumber": 3.18, "exterior": True, "inner_points": 0}
    wave = bem.solve_helmholtz(bem.sphere(320), fd.Neumann(1), **options)
    assert abs(wave.u.mean() * (1 - 3.18j) - 1) > 0.3


@pytest.mark.parametrize("incident", [lambda x: np.exp(2j * x), sp.exp(2 * sp.I * sp.Symbol("x"))])
def test_scattering_by_a_cylinder(incident):
    options = {"wavenumber": 2, "exterior": True, "ambient": incident}
    wave = bem.solve_helmholtz(bem.circle(128), fd.Dirichlet(0), **options)
    n = np.arange(-15, 16)
    scattered = -np.sum(1j**n * special.jv(n, 2) / special.hankel1(n, 2) * special.hankel1(n, 6))
    assert wave.at([3, 0]) == pytest.approx(np.exp(6j) + scattered, abs=2e-3)


def test_wave_inside_and_too_few_panels():
    drum = bem.solve_helmholtz(bem.circle(128), fd.Dirichlet(1j), wavenumber=1.5)
    assert drum.at([0, 0]) == pytest.approx(1j / special.j0(1.5), rel=2e-3)
    with pytest.warns(UserWarning, match="wavelength spans only"):
        bem.solve_helmholtz(bem.circle(8), fd.Dirichlet(1), wavenumber=9)


def test_orientation_is_repaired_and_vertices_are_merged():
    hollow = bem.sphere(80, 2) + bem.sphere(80) + bem.sphere(20, 0.3)
    corners = hollow.vertices[hollow.panels]
    turned = np.random.default_rng(0).random(len(hollow)) < 0.5
    corners[turned] = corners[turned, ::-1]
    soup = corners.reshape(-1, 3)
    before = soup.copy()
    mended = bem.Surface(soup, np.arange(len(soup)).reshape(-1, 3))
    radial = np.sign(np.sum(mended.normals * mended.centres, axis=1))
    assert radial.tolist() == [1] * 80 + [-1] * 80 + [1] * 20
    assert np.array_equal(soup, before)
    assert bem.polygon(SQUARE[::-1]).volume == pytest.approx(1)


BALL, RIM, ZERO = bem.sphere(20), bem.circle(8), fd.Dirichlet(0)
PROJECTIVE = [
    [int(k) for k in face]
    for face in ["012", "023", "034", "045", "051", "124", "235", "341", "452", "513"]
]


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: bem.Surface(BALL.vertices, BALL.panels[1:]), "is open"),
        (lambda: bem.Surface(SQUARE, [(0, 1), (1, 2), (2, 3)]), "is open"),
        (lambda: bem.Surface(SQUARE, [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]), "branches"),
        (lambda: bem.Surface(BALL.vertices[:6], PROJECTIVE), "one-sided"),
        (lambda: bem.Surface(SQUARE, [(0, 1), (1, 7)]), "numbered 0 to 3"),
        (lambda: bem.Surface(SQUARE, [(0, 0), (0, 1)]), "Panel 0 has no area"),
        (lambda: bem.Surface([(0, np.nan)], [(0, 0)]), "must be finite"),
        (lambda: bem.polygon([(0, 0), (1, 0), (2, 0)]), "encloses no volume"),
        (lambda: bem.polygon([*SQUARE, (0, 0)]), "each corner once"),
        (lambda: bem.polygon(SQUARE, [1, 2]), "4 edges"),
        (
            lambda: bem.solve_laplace(bem.polygon([(0, 0), (3, 2), (3, 0), (0, 1)], 5), ZERO),
            "cross",
        ),
        (lambda: bem.sphere(300), "nearest is 320"),
        (lambda: bem.circle(8, centre=(0, 0, 0)), "2 coordinates"),
        (lambda: bem.circle(10**7), "GB"),
        (lambda: bem.solve_laplace(box(120), ZERO), "172,800 panels.*GB"),
        (lambda: bem.solve_laplace(fd.Grid([0, 1, 2]), ZERO), "boundary_of"),
        (lambda: bem.solve_laplace(RIM, {"rin": ZERO}), "Did you mean 'rim'"),
        (lambda: bem.solve_laplace(box(2), {"left": ZERO}), "no condition for: right"),
        (lambda: bem.solve_laplace(RIM, fd.Periodic()), "Write Dirichlet"),
        (lambda: bem.solve_laplace(RIM, fd.Dirichlet(1j)), "complex"),
        (lambda: bem.solve_laplace(RIM, fd.Dirichlet([1, 2])), "shape"),
        (lambda: bem.solve_laplace(RIM, ZERO, ambient=1), "exterior=True"),
        (lambda: bem.solve_laplace(RIM, ZERO, exterior=True, mirror=ZERO), "meets the mirror"),
        (lambda: bem.solve_laplace(RIM, ZERO, exterior=True, mirror=fd.Neumann(1)), "must be"),
        (lambda: bem.solve_laplace(RIM + bem.circle(8, centre=(5, 0)), ZERO), "2 separate"),
        (lambda: bem.solve_laplace(RIM + bem.circle(8, 2), ZERO, exterior=True), "has a hole"),
        (lambda: bem.solve_laplace(RIM, ZERO).at([3, 0]), "not in the domain"),
        (lambda: bem.solve_laplace(RIM, ZERO).at([0, 0, 0]), "last axis"),
        (lambda: bem.solve_laplace(RIM, ZERO).gradient(RIM.centres), "on the surface"),
        (lambda: bem.solve_poisson(RIM, ZERO, source=[1] * 8), "number or a formula"),
        (lambda: bem.solve_poisson(RIM, ZERO, conductivity=0), "positive"),
        (lambda: bem.solve_poisson(RIM, ZERO, exterior=True), "region .* is required"),
        (lambda: bem.solve_poisson(RIM, ZERO, region=bem.sphere(20)), "region must be the 2-D"),
        (lambda: bem.solve_poisson(RIM, ZERO, region=bem.circle(8, 2)), "out of the domain"),
        (lambda: bem.solve_poisson(RIM, ZERO, region=bem.circle(8, 2), exterior=True), "out of"),
        (lambda: bem.solve_laplace(RIM, ZERO).integral(["a"] * 8), "values must hold real"),
        (lambda: bem.solve_laplace(RIM, ZERO).integral([np.nan] * 8), "values is nan"),
        (lambda: bem.solve_helmholtz(RIM, fd.Dirichlet(np.nan), wavenumber=1), "finite"),
        (lambda: RIM.with_sides(far=lambda x: x > 9), "no panel"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError, MemoryError), match=message):
        call()


def test_pictures():
    import matplotlib.pyplot as plt

    pipe = bem.circle(16, centre=(0, -2))
    soil = bem.solve_laplace(pipe, fd.Dirichlet(1), exterior=True, mirror=ZERO)
    assert soil.plot().axes[0].get_ylim()[1] == 0
    assert bem.solve_laplace(BALL, fd.Dirichlet(lambda z: z)).plot().axes[0].name == "3d"
    legend = box(2, 2).plot(normals=True).axes[0].get_legend()
    assert [text.get_text() for text in legend.get_texts()] == ["left", "right", "bottom", "top"]
    box(2).plot(normals=True).canvas.draw()
    plt.close("all")
