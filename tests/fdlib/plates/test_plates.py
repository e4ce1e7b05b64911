"""Plates: nine points, first-order terms, split sides, stepped shapes, and exact systems."""

import warnings
from fractions import Fraction

import matplotlib.pyplot as plt
import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import fdlib as fd
from fdlib import Dirichlet, Neumann, Periodic, Robin, Split
from fdlib.operators import Operator

x, y, z = sp.symbols("x y z")
NORMALS = {"left": (x, -1), "right": (x, 1), "bottom": (y, -1), "top": (y, 1)}
NORMALS |= {"back": (z, -1), "front": (z, 1)}
SIDES = ["left", "right", "bottom", "top"]
SMOOTH = sp.exp(x / 2) * sp.sin(2 * y + x + 1) + x**2 * y
NORMS = {5: "max", 9: "rms"}  # nine points leave a logarithm at a corner between two flux sides
HARMONIC = sp.exp(2 * x) * sp.sin(2 * y + 1)


def ell(x, y):
    return (x < 1) | (y < 0.5)


def condition(kind, side, u):
    """The condition of one kind that u obeys on a side."""
    variable, sign = NORMALS[side.removeprefix("inner-")]
    slope = sign * u.diff(variable)
    if kind == "value":
        return Dirichlet(u)
    if kind == "robin":
        h = 1 + x * y
        return Robin(h, slope + h * u)
    return Neumann(slope, kind)


def source_of(u, k=1, velocity=(0, 0, 0)):
    return sum(v * u.diff(s) - (k * u.diff(s)).diff(s) for v, s in zip(velocity, (x, y, z)))  # noqa: B905


def error(solution, u, norm="max"):
    gap = solution.u - sp.lambdify((x, y, z)[: solution.grid.ndim], u)(*solution.grid.mesh)
    if norm == "rms":
        return np.sqrt(np.nanmean(gap**2))
    return np.nanmax(gap) - np.nanmin(gap) if norm == "spread" else np.nanmax(abs(gap))


def order(u, bc, counts=(16, 32), cells=(1.5, 1), norm="max", **options):
    """The observed order on [0, 2] × [0, 1], by default on cells that are not square."""
    source = source_of(u, options.get("conductivity", 1), options.get("velocity", (0, 0)))
    errors = []
    for n in counts:
        grid = fd.Grid(*(np.linspace(0, a, round(n * c) + 1) for a, c in zip((2, 1), cells)))  # noqa: B905
        errors.append(error(fd.solve_poisson(grid, bc, source=source, **options), u, norm))
    return fd.order_study(errors, [1 / n for n in counts]).order


def conditions(kinds, u, sides=SIDES):
    return {side: condition(kind, side, u) for side, kind in zip(sides, kinds, strict=True)}


@pytest.mark.parametrize(
    ("kinds", "five", "nine"),
    [
        (["value"] * 4, 2, 4),
        (["ghost", "value", "value", "robin"], 2, 4),
        (["ghost", "robin", "robin", "ghost"], 2, 4),
        (["one-sided-2", "value", "ghost", "one-sided-2"], 2, 2),
        (["one-sided-1", "value", "one-sided-1", "robin"], 1, 1),
    ],
)
def test_orders_with_every_kind_of_side(kinds, five, nine):
    bc = conditions(kinds, SMOOTH)
    assert order(SMOOTH, bc, (32, 64)) == pytest.approx(five, abs=0.15)
    assert order(SMOOTH, bc, (32, 64), points=9, norm="rms") == pytest.approx(nine, abs=0.2)


def test_nine_points_lose_only_a_logarithm_at_a_corner_between_flux_sides():
    bc, scaled = conditions(["ghost", "robin", "robin", "ghost"], SMOOTH), []
    for n in (16, 32, 64):
        grid = fd.Grid(np.linspace(0, 2, 3 * n // 2 + 1), np.linspace(0, 1, n + 1))
        found = fd.solve_poisson(grid, bc, source=source_of(SMOOTH), points=9)
        scaled.append(found.error(SMOOTH) * n**4)
    assert scaled[2] - scaled[1] == pytest.approx(scaled[1] - scaled[0], rel=0.05)
    bc = conditions(["ghost", "robin", "value", "value"], SMOOTH)
    assert order(SMOOTH, bc, (32, 64), points=9) == pytest.approx(4, abs=0.1)


def test_nine_points_have_order_six_for_laplace_on_square_cells_only():
    bc = Dirichlet(HARMONIC)
    assert order(HARMONIC, bc, (6, 12), (2, 1), points=9) == pytest.approx(6, abs=0.1)
    assert order(HARMONIC, bc, points=9) == pytest.approx(4, abs=0.1)


@pytest.mark.parametrize(("points", "expected"), [(5, 2), (9, 4)])
@pytest.mark.parametrize("kinds", [("value", "value"), ("ghost", "robin"), ("robin", "value")])
def test_orders_on_an_l_shaped_plate(kinds, points, expected):
    bc = conditions(["value", "ghost", "value", "robin"], SMOOTH)
    bc |= conditions(kinds, SMOOTH, ["inner-right", "inner-top"])
    found = order(SMOOTH, bc, (32, 64), domain=ell, points=points, norm=NORMS[points])
    assert found == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize(("points", "expected"), [(5, 2), (9, 4)])
def test_orders_round_a_hole_in_a_periodic_strip(points, expected):
    u = sp.sin(sp.pi * x + 1) * sp.exp(y) + y**3
    bc = {"left": Periodic(), "right": Periodic(), **conditions(["value", "ghost"], u, SIDES[2:])}
    bc |= conditions(["ghost"] * 4, u, [f"inner-{side}" for side in SIDES])
    for start in (0, 0.5):  # the first hole touches the seam

        def pierced(x, y, start=start):
            return (x < start) | (x > 1) | (abs(y - 0.5) > 0.25)

        found = order(u, bc, (32, 64), domain=pierced, points=points)
        assert found == pytest.approx(expected, abs=0.2)


@pytest.mark.parametrize(("points", "expected"), [(5, 2), (9, 4)])
def test_orders_with_split_sides(points, expected):
    bc = conditions(["value", "ghost", "value", "value"], SMOOTH)
    value, ghost, robin = (condition(kind, "top", SMOOTH) for kind in ("value", "ghost", "robin"))
    bc["top"] = Split(value, 0.5, ghost, 1.5, robin)
    assert order(SMOOTH, bc, (32, 64), points=points, norm=NORMS[points]) == pytest.approx(
        expected, abs=0.2
    )


@pytest.mark.parametrize("domain", [None, ell])
@pytest.mark.parametrize(("scheme", "expected"), [("centred", 2), ("upwind", 1)])
def test_orders_with_first_order_terms_and_variable_conductivity(domain, scheme, expected):
    bc = conditions(["value", "ghost", "robin", "value"], SMOOTH)
    if domain:
        bc |= conditions(["ghost", "robin"], SMOOTH, ["inner-right", "inner-top"])
    options = {"conductivity": 1 + x + y**2, "velocity": (3 * y - 1, 2 - x), "scheme": scheme}
    found = order(SMOOTH, bc, (64, 128), domain=domain, **options)
    assert found == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"domain": ell}, 2),
        ({"domain": ell, "points": 9}, 4),
        ({"points": 9}, 4),
        ({"velocity": (1, -y)}, 2),
        ({"velocity": (1, -y), "domain": ell}, 2),
    ],
)
def test_plates_with_flux_sides_only(options, expected):
    sides = SIDES + ["inner-right", "inner-top"] * ("domain" in options)
    bc = conditions(["ghost"] * len(sides), SMOOTH, sides)
    assert order(SMOOTH, bc, (32, 64), norm="spread", **options) == pytest.approx(
        expected, abs=0.25
    )
    grid = fd.Grid(np.linspace(0, 2, 25), np.linspace(0, 1, 9))
    area = 1.5 if "domain" in options else 2
    with pytest.raises(ValueError, match=f"imbalance is {area:g}\\."):
        fd.solve_poisson(grid, Neumann(0), source=1, **options)


@pytest.mark.parametrize("options", [{}, {"points": 9}, {"velocity": (2, -1)}])
@pytest.mark.parametrize("shape", [(4, 5), (21, 5), (6, 15)])
def test_formulas_are_judged_rightly_on_a_grid_that_does_not_resolve_them(shape, options):
    u, grid = sp.sin(2 * x + 1) * sp.sin(5.7 * y), fd.Grid(*(np.linspace(0, 1, n) for n in shape))
    bc, source = conditions(["ghost"] * 4, u), source_of(u, 1, options.get("velocity", (0, 0)))
    assert np.isfinite(fd.solve_poisson(grid, bc, source=source, **options).u).all()
    with pytest.raises(ValueError, match=r"imbalance is 0\.(49|5)"):
        fd.solve_poisson(grid, bc, source=source + 0.5, **options)


@pytest.mark.parametrize("options", [{}, {"points": 9}])
@pytest.mark.parametrize("node", [(5, 5), (4, 5), (4, 4), (0, 0)])
def test_a_source_at_one_node_must_leave_through_the_sides(node, options):
    grid, source = fd.Grid(range(11), range(11)), np.zeros((11, 11))
    source[node] = 40 / grid.volumes[node]
    u = fd.solve_poisson(grid, Neumann(-1), source=source, **options).u
    assert u[node] == u.max()
    for slope, left_over in ((0, 40), (-0.5, 20)):
        with pytest.raises(ValueError, match=f"imbalance is {left_over}\\."):
            fd.solve_poisson(grid, Neumann(slope), source=source, **options)


def test_a_small_imbalance_of_an_array_is_refused_on_a_coarse_grid():
    grid = fd.Grid(np.linspace(0, 1, 11), np.linspace(0, 2, 11))
    wave = np.cos(np.pi * grid.mesh[0]) * np.cos(np.pi * grid.mesh[1])
    with pytest.raises(ValueError, match=r"imbalance is 0\.02\."):
        fd.solve_poisson(grid, fd.Neumann(0), source=wave + 0.01)


def test_the_balance_of_a_piece_whose_ends_are_no_nodes():
    grid, wall = fd.Grid(np.linspace(0, 1, 11), np.linspace(0, 1, 11)), Neumann(0)
    window = Split(wall, 0.42, Neumann(1), 0.58, wall)
    assert fd.solve_laplace(grid, plate(window, Neumann(-0.16), wall, wall)).u[0, 5] > 0
    with pytest.raises(ValueError, match=r"imbalance is -0\.0[34]"):
        fd.solve_laplace(grid, plate(window, Neumann(-0.2), wall, wall))


@pytest.mark.parametrize("options", [{}, {"solver": "lu"}, {"points": 9}])
def test_a_source_that_jumps_at_a_periodic_seam(options):
    grid = fd.Grid(np.linspace(0, 1, 21), np.linspace(0, 1, 9))
    found = fd.solve_poisson(grid, Periodic(), source=x - 0.5, **options)
    assert error(found, -(x**3) / 6 + x**2 / 4 - x / 12) < 2e-4


def test_a_floating_plate_with_one_unknown():
    assert not fd.solve_laplace(fd.Grid(range(3), range(3)), Neumann(0, "one-sided-1")).u.any()


def test_nafems_t4():
    cooled, grid = Robin(750 / 52, 0), fd.Grid(np.linspace(0, 0.6, 61), np.linspace(0, 1, 101))
    u = fd.solve_laplace(grid, plate(Neumann(0), cooled, 100, cooled)).u
    assert u[-1, 20] == pytest.approx(18.3, abs=0.05)


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("values", [[[1], [1, 2]], ["a", "b"], [1j, 1], [np.nan, 1], [1, 2, 3]])
def test_bad_values_of_the_unknowns_are_refused(values, exact):
    system = fd.assemble_poisson(fd.Grid(range(4)), Dirichlet(0), exact=exact)
    with pytest.raises((TypeError, ValueError), match="^values"):
        system.field(values)


def test_the_mean_of_a_floating_plate_is_zero_over_the_plate():
    grid = fd.Grid(np.linspace(0, 2, 9), np.linspace(0, 1, 5))
    bc = conditions(["ghost"] * 6, x, [*SIDES, "inner-right", "inner-top"])
    centroid = (1 * 0.5 + 0.5 * 1.5) / 1.5
    assert error(fd.solve_laplace(grid, bc, domain=ell), x - centroid) < 1e-12
    system = fd.assemble_poisson(grid, bc, domain=ell, exact=True)
    assert system.solve()[0] == -sp.Rational(5, 6)


def test_seven_points_on_a_notched_block_with_a_patch():
    u = sp.exp(x / 2) * sp.sin(y + 2 * z)
    sides = [*NORMALS, "inner-right", "inner-top"]
    bc = conditions(
        ["value", "ghost", "robin", "value", "ghost", "ghost", "ghost", "robin"], u, sides
    )
    patch = Split(bc["back"], 0.5, Dirichlet(u), along="y")
    bc["back"] = Split(patch, 1, bc["back"], along="x")
    errors = []
    for n in (16, 32):
        grid = fd.Grid(np.linspace(0, 2, n + 1), np.linspace(0, 1, n + 1), np.linspace(0, 1, n + 3))
        errors.append(
            error(fd.solve_poisson(grid, bc, source=source_of(u), domain=ell, points=7), u)
        )
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.2)


def plate(left, right, bottom, top):
    given = zip(SIDES, (left, right, bottom, top), strict=True)
    return {
        side: c if hasattr(c, "g") or isinstance(c, Split) else Dirichlet(c) for side, c in given
    }


def test_messaoudis_nine_point_example():
    system = fd.assemble_poisson(
        fd.Grid(range(4), range(4)), plate(60, 20, 0, 100), points=9, exact=True
    )
    assert system.A.tolist() == [[-20, 4, 4, 1], [4, -20, 1, 4], [4, 1, -20, 4], [1, 4, 4, -20]]
    assert list(system.b) == [-330, -110, -880, -660]
    assert list(21 * system.solve()) == [780, 560, 1330, 1110]
    assert system.field(system.solve())[::3, ::3].tolist() == [[30, 80], [10, 60]]


def test_nine_point_weights_for_a_symbolic_ratio():
    h, beta = sp.symbols("h beta", positive=True)
    grid = fd.Grid([i * h for i in range(5)], [j * h / beta for j in range(5)])
    row = fd.assemble_poisson(grid, Dirichlet(0), points=9).A[4, :5]
    across, up = 2 * (5 - beta**2) / (1 + beta**2), 2 * (5 * beta**2 - 1) / (1 + beta**2)
    assert sp.simplify(row - sp.Matrix([[1, up, 1, across, -20]])).is_zero_matrix


def test_a_constant_slope_gives_the_plain_ghost_rows_of_nine_points():
    g = sp.Symbol("g")
    system = fd.assemble_poisson(fd.Grid(range(3), range(3)), plate(Neumann(g), 0, 0, 0), points=9)
    assert system.A.tolist() == [[-20, 8], [4, -20]]
    assert list(system.b) == [-2 * g * (1 + 4 + 1), 0]


def test_the_balance_of_a_reentrant_corner_and_of_a_break():
    g, grid = sp.Symbol("g"), fd.Grid(range(3), range(3))
    bc = plate(0, 0, 0, 0) | {"inner-right": Neumann(g), "inner-top": Neumann(0)}
    corner = fd.assemble_poisson(grid, bc, domain=[[True, True], [True, False]])
    assert (corner.unknowns, list(corner.A), list(corner.b)) == ([(1, 1)], [-4], [-2 * g / 3])
    halves = fd.assemble_poisson(grid, plate(0, 0, Split(Neumann(g), 1, Neumann(3 * g)), 0))
    assert halves.b[0] == -2 * (2 * g)
    steps = fd.solve_laplace(grid, plate(0, 0, Split(Dirichlet(4), 1, Dirichlet(8)), 0))
    assert steps.u[:, 0].tolist() == [2, 6, 4]


def test_a_break_is_found_despite_round_off_and_between_nodes():
    grid = fd.Grid(np.linspace(0, 1, 11), range(3))
    for at, first in ((0.3, 4), (0.39, 4), (0.29, 3)):
        system = fd.assemble_poisson(grid, plate(0, 0, Split(Dirichlet(1), at, Neumann(0)), 0))
        assert system.unknowns[0] == (first, 0)


def test_data_are_not_looked_at_outside_the_plate():
    grid = fd.Grid(np.linspace(-1, 1, 41), np.linspace(-1, 1, 41))
    ring = {"domain": lambda x, y: np.maximum(abs(x), abs(y)) > 0.5}
    first = fd.solve_poisson(grid, Dirichlet(lambda r: r), source=lambda r: -1 / r, **ring)
    assert error(first, sp.sqrt(x**2 + y**2)) < 1e-4
    assert np.isnan(first.u).sum() == 19**2
    radius = np.hypot(*grid.mesh) + 0 * first.u
    bc = plate(radius[0], radius[-1], radius[:, 0], radius[:, -1]) | {"inner": Dirichlet(radius)}
    second = fd.solve_poisson(grid, bc, source=-1 / radius, conductivity=radius / radius, **ring)
    np.testing.assert_allclose(second.u, first.u)


def random_problem(seed, even=False):
    rng = np.random.default_rng(seed)
    axes = [
        np.cumsum(np.full(n, rng.uniform(1, 2)) if even else rng.uniform(1, 2, n)) for n in (7, 6)
    ]
    cells = np.ones((6, 5), dtype=bool)
    cells[rng.integers(3, 6) :, rng.integers(3, 5) :] = False

    def pick(g):
        method = str(rng.choice(["ghost", "ghost", "one-sided-1", "one-sided-2"]))
        return [Dirichlet(g), Neumann(g, method), Robin(0.5, g, method)][rng.integers(3)]

    bc = {side: pick(rng.normal()) for side in [*SIDES, "inner-right", "inner-top"]}
    bc["left"] = Dirichlet(rng.normal())
    return rng, axes, cells, bc


seeds = given(st.integers(0, 2**32))
quick = settings(max_examples=25, deadline=None)


@quick
@seeds
def test_a_domain_that_keeps_every_cell_changes_nothing(seed):
    rng, axes, cells, bc = random_problem(seed)
    grid, bc = fd.Grid(*axes), {side: bc[side] for side in SIDES}
    if seed % 3 == 0:
        bc |= {"bottom": Periodic(), "top": Periodic()}
    scheme = ["centred", "upwind"][seed % 2]
    source, k, *flow = np.pad(rng.uniform(-1, 1, (4, 7, 5)), [(0, 0), (0, 0), (0, 1)], "wrap")
    for k_data, velocity in ((2 + k, (0, 0)), (1, flow)):
        options = {"source": source, "conductivity": k_data, "velocity": velocity, "scheme": scheme}
        cut = fd.assemble_poisson(grid, bc, domain=cells | True, **options)
        box = Operator(grid, bc, ("k", k_data), velocity, upwind=scheme == "upwind")
        known, scale = box.boundary_terms() + source[box.unknown], np.diff(axes[0]).mean() ** 2
        np.testing.assert_allclose(cut.A.toarray(), scale * box.matrix().toarray(), atol=1e-12)
        np.testing.assert_allclose(cut.b, -scale * known.ravel(order="F"), atol=1e-12)


@quick
@given(st.integers(0, 2**32), st.sampled_from([5, 9]))
def test_mirroring_and_swapping_the_axes(seed, points):
    rng, (xs, ys), cells, bc = random_problem(seed, even=points == 9)
    f = rng.normal(size=(7, 6))

    def solve(axes, names, change):
        renamed = {}
        for side, c in bc.items():
            prefix, dash, name = side.rpartition("-")
            renamed[prefix + dash + names[SIDES.index(name)]] = c
        options = {"source": change(f), "domain": change(cells), "points": points}
        return change(fd.solve_poisson(fd.Grid(*axes), renamed, **options).u)

    u = solve((xs, ys), SIDES, np.asarray)
    mirrored = solve((-xs[::-1], ys), ["right", "left", "bottom", "top"], np.flipud)
    swapped = solve((ys, xs), ["bottom", "top", "left", "right"], np.transpose)
    np.testing.assert_allclose([mirrored, swapped], [u, u], atol=1e-9)


@quick
@given(st.integers(0, 2**32), st.sampled_from([5, 9]))
def test_the_maximum_principle(seed, points):
    rng, axes, cells, bc = random_problem(seed, even=points == 9)
    bc = {side: [Neumann(0), Dirichlet(rng.uniform())][rng.integers(2)] for side in bc}
    bc["left"] = Split(Dirichlet(0), axes[1][2], Neumann(0), axes[1][4], Dirichlet(1))
    flow = {
        "velocity": rng.normal(0, 9, 2),
        "scheme": "upwind",
        "conductivity": rng.uniform(1, 9, (7, 6)),
    }
    options = flow if points == 5 else {"points": 9}
    u = fd.solve_laplace(fd.Grid(*axes), bc, domain=cells, **options).u
    assert -1e-12 <= np.nanmin(u) < np.nanmax(u) <= 1 + 1e-12


@settings(max_examples=6, deadline=None)
@given(
    st.integers(0, 2**32), st.sampled_from([{"points": 9}, {"velocity": (Fraction(1, 3), x / 9)}])
)
def test_exact_systems_hold_no_float_and_agree_with_floats(seed, options):
    _, _, cells, bc = random_problem(seed)
    grid = fd.Grid(range(7), range(0, 12, 2))
    exact, floats = (
        fd.assemble_poisson(grid, bc, source=x * y, domain=cells, exact=e, **options)
        for e in (True, False)
    )
    assert not exact.A.atoms(sp.Float) | exact.b.atoms(sp.Float)
    u = exact.field(exact.solve()).astype(float)
    np.testing.assert_allclose(u, floats.field(floats.solve()), atol=1e-9)


def test_symbols_in_the_data_and_in_the_steps():
    a, h = sp.symbols("a h", positive=True)
    grid = fd.Grid([0, h, 2 * h], [0, h, 2 * h])
    bc = plate(0, 0, Split(Dirichlet(a), h, Dirichlet(0)), 0)
    assert list(fd.assemble_poisson(grid, bc, source=4).solve()) == [a / 8 + h**2]
    assert list(fd.assemble_poisson(grid, plate(1, 0, 0, 0), velocity=(a, 0)).b) == [-1 - a * h / 2]
    with pytest.raises(ValueError, match=r"imbalance is 4\*a\*h\*\*2"):
        fd.assemble_poisson(grid, Neumann(0), source=a).solve()
    with pytest.raises(ValueError, match="singular"):
        fd.assemble_poisson(fd.Grid(range(3)), Robin(-1, 0), exact=True).solve()


def test_an_exact_conductivity_must_be_positive():
    with pytest.raises(ValueError, match="conductivity must be positive"):
        fd.assemble_poisson(fd.Grid(range(4)), Dirichlet(0), conductivity=1 - x, velocity=1)


def test_a_system_shows_its_equations_and_its_grid():
    grid = fd.Grid(range(4), range(4))
    bc = plate(1, Robin(2, y), Split(Dirichlet(2), 1, Dirichlet(np.sin)), 3) | {"inner": Neumann(0)}
    system = fd.assemble_poisson(grid, bc, domain=lambda x, y: (x < 2) | (y < 2), exact=False)
    equations = system.equations()
    assert r"(1,2)\colon & T_{1,1} - 4 T_{1,2} + T_{2,2} & = -4" in equations._repr_latex_()
    found = sp.solve(list(equations))
    assert float(found[sp.Symbol("T_{1,1}")]) == pytest.approx(system.solve()[0])
    figure = system.plot()
    figure.canvas.draw()
    texts = {text.get_text(): text for text in figure.axes[0].texts}
    assert texts["2"].get_position() == system.unknowns[2]
    assert (tuple(texts["$T = 2$"].xy), tuple(texts["$T = g$"].xy)) == ((0.5, 0), (2, 0))
    plt.close(figure)


def test_a_large_cell_peclet_number_is_reported():
    grid = fd.Grid(np.linspace(0, 2, 5), np.linspace(0, 1, 5))
    for domain in (None, ell):
        with pytest.warns(
            fd.AdmissibilityWarning, match=r"along y is 2.5 .*admissible step is 0.2\b"
        ):
            fd.solve_laplace(grid, Dirichlet(1), velocity=(4, -10), domain=domain)
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        fd.solve_laplace(grid, Dirichlet(1), velocity=(4, -10), scheme="upwind")


ZERO = plate(0, 0, 0, 0)


@pytest.mark.parametrize(
    ("bc", "options", "message"),
    [
        (ZERO, {"points": 7}, "in 2-D it is 5 or 9"),
        (ZERO, {"points": "9"}, "points must be a whole number"),
        (ZERO, {"points": 9, "velocity": (1, 0)}, "takes no velocity"),
        (ZERO, {"points": 9, "conductivity": 1 + x}, "uniform conductivity"),
        (ZERO, {"velocity": 1}, "2 components"),
        (ZERO, {"velocity": (1, np.nan)}, "velocity is nan"),
        (ZERO, {"scheme": "upwnd"}, "Did you mean 'upwind'"),
        (ZERO, {"domain": ell}, "under 'inner-right'"),
        (ZERO | {"iner": Neumann(0)}, {"domain": ell}, "Did you mean 'inner'"),
        (ZERO | {"inner": Periodic()}, {"domain": ell}, "take Dirichlet"),
        (ZERO | {"inner": Neumann(0), "inner-left": Neumann(0)}, {"domain": ell}, "no such edge"),
        (
            ZERO | {"inner": Neumann(np.ones(3))},
            {"domain": ell},
            r"inner-right side has shape \(3,\)",
        ),
        (Dirichlet(0), {"domain": np.ones((5, 5))}, "one value per cell"),
        (Dirichlet(0), {"domain": lambda x: x - 1}, "true or false"),
        (Dirichlet(0), {"domain": lambda x: x > 9}, "no plate"),
        (Dirichlet(0), {"domain": lambda x: abs(x - 1) > 0.5}, "2 separate parts"),
        (Dirichlet(0), {"domain": lambda x: x < 0.5}, "no unknown"),
        (Dirichlet(0), {"domain": ell, "conductivity": x - 1}, "must be positive"),
        (Dirichlet(0), {"source": 1e308, "solver": "fft", "conductivity": 1e-9}, "overflows"),
        (Dirichlet(0), {"domain": ell, "source": 1j}, "complex"),
        (Neumann(0, "one-sided-2"), {"domain": lambda x, y: (x < 1) | (y < 0.25)}, "too thin"),
        (Neumann(0, "one-sided-1"), {"domain": lambda x, y: (x < 1) | (y < 0.25)}, "too thin"),
        (plate(0, 0, 0, Split(Neumann(0), 3, Neumann(1))), {}, "Piece 2 .* holds no node"),
        (plate(0, 0, 0, Split(Neumann(0), 1, Neumann(1), along="y")), {}, "along='x'"),
    ],
)
def test_bad_plates_are_refused(bc, options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fd.solve_poisson(fd.Grid(np.linspace(0, 2, 5), np.linspace(0, 1, 5)), bc, **options)


def test_bad_splits_are_refused():
    wall = Neumann(0)
    for pieces in [(wall,), (wall, wall), (wall, 1, 2), (wall, 1, Periodic()), (wall, "a", wall)]:
        with pytest.raises(TypeError, match="Split"):
            Split(*pieces)
    with pytest.raises(ValueError, match="must increase"):
        Split(wall, 2, wall, 1, wall)
    with pytest.raises(TypeError, match="one point"):
        fd.solve_poisson(fd.Grid(range(3)), Split(wall, 1, wall))
    with pytest.raises(TypeError, match="only solve_poisson"):
        fd.solve_heat(fd.Grid(range(3), range(3)), 0, Split(wall, 1, wall), t_end=1, dt=1)
    with pytest.raises(ValueError, match="evenly spaced"):
        fd.solve_poisson(fd.Grid([0, 1, 3], range(3)), Dirichlet(0), points=9)
