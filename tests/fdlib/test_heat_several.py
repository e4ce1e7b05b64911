"""Heat in two and three dimensions, and in a cylinder and a sphere."""

import functools

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import fdlib as fd
from fdlib.grid import SIDES

x, y, z, t = sp.symbols("x y z t")
LENGTHS = (1.0, 0.75, 1.25)
SCHEMES = ["explicit", "implicit", "crank-nicolson", "adi"]
KINDS = {
    "D": fd.Dirichlet,
    "N": fd.Neumann,
    "R": lambda g: fd.Robin(1.5, g),
    "1": lambda g: fd.Neumann(g, "one-sided-1"),
    "2": lambda g: fd.Robin(1.5, g, "one-sided-2"),
    "P": lambda g: fd.Periodic(),
}


def box(*cells, stretch=0.0):
    parts = (np.linspace(0, 1, n + 1) for n in cells)
    axes = (L * (s + stretch * s * (1 - s)) for L, s in zip(LENGTHS, parts, strict=False))
    return fd.Grid(*axes)


@functools.cache
def manufactured(kinds, variable):
    """Return an exact solution, its conditions (a letter per side) and its coefficients."""
    ndim = len(kinds) // 2
    axes, u = (x, y, z)[:ndim], 1 + sp.sin(2 * t + 0.3)
    for axis, s in enumerate(axes):
        periodic = kinds[2 * axis] == "P"
        u *= 2 + sp.sin(2 * sp.pi * s / LENGTHS[axis] + 1 if periodic else 1.5 * s + axis + t)
    a = 0.5 + variable * (x * y + t / 2) / 2
    velocity = (0.7 + variable * y * t, -0.4 + variable * x, 0.3)[:ndim]
    source = u.diff(t) + sum(
        V * u.diff(s) - (a * u.diff(s)).diff(s) for V, s in zip(velocity, axes, strict=True)
    )
    bc = {}
    for k, (side, kind) in enumerate(zip(sum(SIDES, ()), kinds, strict=False)):
        slope = (-1) ** (k + 1) * u.diff(axes[k // 2])
        g = {"D": u, "R": slope + 1.5 * u, "2": slope + 1.5 * u}.get(kind, slope)
        bc[side] = KINDS[kind](sp.lambdify([*axes, t], g))
    velocity = tuple(float(V) if sp.sympify(V).is_number else V for V in velocity)
    data = {"diffusivity": a, "velocity": velocity, "source": sp.lambdify([*axes, t], source)}
    return sp.lambdify([*axes, t], u), bc, data


def observed_order(scheme, kinds, sizes, dt, *, variable=0, stretch=0.0, t_end=0.5):
    u, bc, data = manufactured(kinds, variable)

    def error(h):
        n = round(1 / h)
        grid = box(*(n, 3 * n // 2, n // 2)[: len(kinds) // 2], stretch=stretch)
        options = {"t_end": t_end, "dt": dt(h), "scheme": scheme, "save_every": None}
        return fd.solve_heat(grid, u, bc, **options, **data).error(u)

    return fd.order_study(error, [1 / n for n in sizes]).order


@pytest.mark.parametrize("kinds", ["DDDD", "NRDN", "D22R", "PPDN", "RDPP"])
@pytest.mark.parametrize("scheme", ["crank-nicolson", "adi"])
def test_order_two_in_space_and_time(scheme, kinds):
    assert observed_order(scheme, kinds, (24, 48), lambda h: h) == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("kinds", ["DDDDDD", "NRDNRD", "DNPP2D"])
def test_approximate_factorisation_has_order_two_in_3d(kinds):
    order = observed_order("approximate-factorisation", kinds, (16, 32), lambda h: h)
    assert order == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("kinds", ["DDDD", "NRDN", "DRNDDN"])
def test_adi_keeps_its_order_with_moving_coefficients_on_uneven_nodes(kinds):
    order = observed_order("adi", kinds, (16, 32), lambda h: h, variable=1, stretch=0.4)
    assert order == pytest.approx(2, abs=0.2)


@pytest.mark.parametrize("kinds", ["DDDD", "NRDN", "PPD2", "NRDNRD"])
def test_explicit_has_order_two_at_a_fixed_diffusion_number(kinds):
    order = observed_order("explicit", kinds, (16, 32), lambda h: 0.15 * h**2, t_end=0.02)
    assert order == pytest.approx(2, abs=0.2)


def test_implicit_and_upwind_have_order_one():
    implicit = observed_order("implicit", "DRND", (24, 48), lambda h: 2 * h)
    upwind = observed_order("upwind", "DDDD", (24, 48), lambda h: 0.15 * h**2, t_end=0.02)
    assert (implicit, upwind) == pytest.approx((1, 1), abs=0.15)


def test_adi_is_the_two_half_steps_of_peaceman_and_rachford():
    grid, dt = box(6, 5), 0.07
    X, Y = grid.mesh

    def g(x, y, t):
        return np.exp(x - t) * np.cos(3 * y + 5 * t)

    def half(n, step):  # Δt/2 times the second difference, at the inner nodes of a line
        return dt / 2 * np.diff(np.eye(n), 2, axis=0) / step**2

    Dx, Dy = half(7, grid.dx), half(6, grid.dy)
    Ix, Iy = np.eye(7)[1:-1], np.eye(6)[1:-1]
    old, new, heat = g(X, Y, 0), g(X, Y, dt), dt / 2 * (X * Y * dt / 2)[1:-1, 1:-1]
    middle = (old @ (Iy + Dy).T + new @ (Iy - Dy).T) / 2  # right on the left and right sides
    middle[1:-1] = new[1:-1, 1:-1] = 0
    rhs = old[1:-1] @ (Iy + Dy).T + heat + Dx @ middle
    middle[1:-1] = np.linalg.solve((Ix - Dx)[:, 1:-1], rhs)
    rhs = (Ix + Dx) @ middle + heat + new[1:-1] @ Dy.T
    expected = np.linalg.solve((Iy - Dy)[:, 1:-1], rhs.T).T
    run = fd.solve_heat(
        grid, g, fd.Dirichlet(g), t_end=dt, dt=dt, source=x * y * t, scheme="adi"
    ).final
    np.testing.assert_allclose(run[1:-1, 1:-1], expected, atol=1e-13)


@st.composite
def problems(draw, kinds="DNR12"):
    """Draw nodes, a letter for each side and a random generator."""
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    ndim, uneven = draw(st.integers(2, 3)), draw(st.booleans())
    axes = [np.cumsum(1 + uneven * rng.random(rng.integers(4, 7))) for _ in range(ndim)]
    pair = st.just("PP") | st.text(kinds, min_size=2, max_size=2)
    return axes, [draw(pair) for _ in axes], rng


def conditions(pairs, values):
    return {
        side: KINDS[kind](g)
        for sides, pair, two in zip(SIDES, pairs, values, strict=False)
        for side, kind, g in zip(sides, pair, two, strict=True)
    }


@given(problems(), st.booleans())
def test_fast_explicit_step_is_the_theta_method(problem, variable):
    axes, pairs, rng = problem
    grid = fd.Grid(*axes)
    bc = conditions(pairs, [(lambda x, y, t: x - y * t, 2.0)] * 3)
    data = {"t_end": 0.1, "dt": 0.03, "source": lambda x, t: x * t}
    data["velocity"] = (0.3, (lambda x: np.sin(x) / 3) if variable else -0.2, 0.1)[: grid.ndim]
    data["diffusivity"] = (lambda y, t: 1 + np.sin(y + t) / 2) if variable else 1
    u0 = rng.random(grid.shape)
    fast = fd.solve_heat(grid, u0, bc, scheme="explicit", **data)
    plain = fd.solve_heat(grid, u0, bc, scheme="theta", theta=0, **data)
    np.testing.assert_allclose(fast.u, plain.u, atol=1e-12)


@given(problems("N"), st.sampled_from(SCHEMES))
def test_insulated_and_periodic_sides_conserve_heat(problem, scheme):
    axes, pairs, rng = problem
    grid, dt = fd.Grid(*axes), 0.05 if scheme == "explicit" else 3.0
    u0, a, bc = rng.random(grid.shape), 1 + rng.random(grid.shape), conditions(pairs, [(0, 0)] * 3)
    for axis in np.flatnonzero([pair == "PP" for pair in pairs]):
        np.moveaxis(a, axis, 0)[-1] = np.moveaxis(a, axis, 0)[0]
    run = fd.solve_heat(grid, u0, bc, diffusivity=a, t_end=2.5 * dt, dt=dt, scheme=scheme)
    totals = [(grid.volumes * u).sum() for u in run.u]
    np.testing.assert_allclose(totals, totals[0], rtol=1e-12)


@given(problems(), st.sampled_from(SCHEMES))
def test_mirroring_and_swapping_axes_change_nothing(problem, scheme):
    axes, pairs, rng = problem
    shape = tuple(map(len, axes))
    u0, source, values = rng.random(shape), rng.random(shape), rng.random((3, 2)).tolist()
    u0 = np.pad(u0[(slice(-1),) * len(axes)], (0, 1), mode="wrap")
    source = np.pad(source[(slice(-1),) * len(axes)], (0, 1), mode="wrap")
    V = list(rng.uniform(-0.3, 0.3, len(axes)))

    def solve(axes, pairs, values, V, turn):
        options = {"t_end": 0.3, "dt": 0.1, "scheme": scheme, "velocity": tuple(V)}
        grid, bc = fd.Grid(*axes), conditions(pairs, values)
        run = fd.solve_heat(grid, turn(u0), bc, source=turn(source), **options)
        return turn(run.final)[(slice(1, -1),) * len(axes)]

    def swap(items):
        return [items[1], items[0], *items[2:]]

    def mirror(items, first):
        return [first, *items[1:]]

    plain = solve(axes, pairs, values, V, lambda u: u)
    turned = [mirror(items, items[0][::-1]) for items in (pairs, values)]
    mirrored = solve(mirror(axes, -axes[0][::-1]), *turned, mirror(V, -V[0]), np.flipud)
    swapped = solve(*map(swap, (axes, pairs, values, V)), lambda u: u.swapaxes(0, 1))
    np.testing.assert_allclose(mirrored, plain, atol=1e-12)
    np.testing.assert_allclose(swapped, plain, atol=1e-12)


@given(problems("DN"), st.sampled_from(["explicit", "implicit", "upwind"]))
def test_maximum_principle(problem, scheme):
    axes, pairs, rng = problem
    grid, dt = fd.Grid(*axes), 5.0 if scheme == "implicit" else 0.06
    V = tuple(rng.uniform(-3, 3, grid.ndim)) if scheme == "upwind" else 0
    u0, bc = rng.random(grid.shape), conditions(pairs, [(0, 0)] * 3)
    run = fd.solve_heat(grid, u0, bc, velocity=V, t_end=5 * dt, dt=dt, scheme=scheme)
    assert -1e-14 <= run.u.min() <= run.u.max() <= u0.max()


@pytest.mark.parametrize(("ndim", "limit"), [(2, 1 / 4), (3, 1 / 6)])
def test_explicit_limit_is_sharp(ndim, limit):
    grid = fd.Grid(*[np.arange(9)] * ndim)
    board = (-1.0) ** sum(grid.mesh)
    run = functools.partial(fd.solve_heat, grid, board, fd.Periodic(), scheme="explicit")
    assert abs(run(t_end=20 * limit, dt=limit).final).max() == pytest.approx(1)
    with pytest.warns(fd.StabilityWarning, match=f"largest stable dt is {str(limit)[:6]}"):
        grown = run(t_end=22 * limit, dt=1.1 * limit).final
    assert abs(grown).max() == pytest.approx(1.2**20)


def test_three_factors_warn_when_advection_makes_them_unstable():
    grid = fd.Grid(*[np.arange(9)] * 3)
    u0 = np.random.default_rng(1).random(grid.shape)
    options = {"velocity": (1, 1, 1), "diffusivity": 0.01, "scheme": "adi"}
    run = functools.partial(fd.solve_heat, grid, u0, fd.Periodic(), **options)
    with pytest.warns(fd.StabilityWarning, match="three factors") as caught:
        assert abs(run(t_end=200, dt=2).final).max() > 1e6
    stable = float(str(caught[0].message).split()[-1].rstrip("."))
    assert run(t_end=200, dt=0.98 * stable).final.std() < u0.std()


@pytest.mark.parametrize("scheme", ["explicit", "adi"])
def test_smallest_grid_and_untouched_input(scheme):
    u0 = np.full((3, 3), 8.0)
    grid, bc = fd.Grid([0, 1, 2], [0, 1, 2]), fd.Dirichlet(0)
    run = fd.solve_heat(grid, u0, bc, t_end=0.2, dt=0.1, scheme=scheme)
    factor = 0.6 if scheme == "explicit" else (0.9 / 1.1) ** 2
    np.testing.assert_allclose(run.u[:, 1, 1], 8 * factor ** np.arange(3))
    assert (u0 == 8).all()


def test_misspelt_scheme():
    with pytest.raises(ValueError, match="Did you mean 'approximate-factorisation'"):
        fd.solve_heat(
            box(3, 3), 0, fd.Periodic(), t_end=1, dt=1, scheme="approximate-factorization"
        )


ROUND = {"cylindrical": fd.exact.cylinder, "spherical": fd.exact.sphere}


@pytest.mark.parametrize("h", [None, 3.0])
@pytest.mark.parametrize("geometry", ROUND)
def test_cylinder_and_sphere_converge_to_their_series(geometry, h):
    def u0(r):
        return 5 + 20 * np.cos(np.pi * r)

    exact = ROUND[geometry](u0, radius=0.5, surface=5, diffusivity=0.3, h=h)
    bc = {"right": fd.Dirichlet(5) if h is None else fd.Robin(h, 5 * h)}

    def error(step):
        grid = fd.Grid(np.linspace(0, 0.5, round(0.5 / step) + 1), geometry=geometry)
        return fd.solve_heat(grid, u0, bc, diffusivity=0.3, t_end=0.1, dt=step / 10).error(exact)

    assert fd.order_study(error, [1 / 40, 1 / 80]).order == pytest.approx(2, abs=0.05)


def test_series_against_closed_forms():
    from scipy.special import erfc

    r = np.array([0.9, 0.95, 0.99])  # early on, r·u in a sphere cools like a half-space
    expected = 1 - erfc((1 - r) / (2 * np.sqrt(1e-4))) / r
    np.testing.assert_allclose(fd.exact.sphere(1)(r, 1e-4), expected, atol=1e-11)
    # At Biot number 1 the first root is π/2, with the coefficient 4/π.
    late = fd.exact.sphere(1, h=1)(0, 2)
    assert late == pytest.approx(4 / np.pi * np.exp(-(np.pi**2) / 2), rel=1e-12)
    # Far from the surface, r² gains 4t in a cylinder.
    assert fd.exact.cylinder(lambda r: r**2)(0.2, 1e-3) == pytest.approx(0.044, abs=1e-11)
    assert fd.exact.cylinder(7, surface=2)([0, 1], 0).tolist() == [7, 2]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fd.exact.sphere(1, radius=0), "radius must be positive"),
        (lambda: fd.exact.sphere(1, h=-1), "h must be positive"),
        (lambda: fd.exact.cylinder(np.nan), "u0 is nan"),
        (lambda: fd.exact.cylinder(1)(2, 1), "r must lie between"),
        (lambda: fd.exact.cylinder(1)(0.5, 1e-12), "later t"),
    ],
)
def test_series_refuse_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
