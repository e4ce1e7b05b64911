"""The shared operator, through the drivers: manufactured solutions with non-zero boundary data."""

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import fdlib as fd

x, y, z, t = sp.symbols("x y z t")
ORDERS = {"ghost": 2, "one-sided-1": 1, "one-sided-2": 2}


def stretched(n, low=0.0, high=1.0):
    s = np.linspace(0, 1, n + 1)
    return low + (high - low) * (s + 0.3 * s * (1 - s))


@pytest.mark.parametrize("method", ORDERS)
def test_poisson_order_with_every_kind_of_side(method):
    u, k = sp.exp(x) * sp.cos(y) + x * y**2, 2 + x * y
    source = -(k * u.diff(x)).diff(x) - (k * u.diff(y)).diff(y)
    bc = {
        "left": fd.Neumann(-u.diff(x), method),
        "right": fd.Dirichlet(u),
        "bottom": fd.Robin(1 + x, -u.diff(y) + (1 + x) * u, method),
        "top": fd.Neumann(u.diff(y), method),
    }

    def error(h):
        grid = fd.Grid(stretched(round(1 / h)), stretched(round(1.5 / h), 0.5, 2))
        return fd.solve_poisson(grid, bc, source=source, conductivity=k).error(u)

    assert fd.order_study(error, [1 / 32, 1 / 64]).order == pytest.approx(ORDERS[method], abs=0.15)


def test_poisson_order_in_three_dimensions_with_a_periodic_axis():
    u = sp.sin(2 * sp.pi * z + 1) * sp.exp(x) + y**3
    bc = dict.fromkeys(["left", "right", "bottom"], fd.Dirichlet(u))
    bc |= {"top": fd.Neumann(u.diff(y)), "back": fd.Periodic(), "front": fd.Periodic()}

    def error(h):
        n = round(1 / h)
        grid = fd.Grid(stretched(n), stretched(n + n // 4), np.linspace(0, 1, 2 * n + 1))
        source = -sum(u.diff(v, 2) for v in (x, y, z))
        return fd.solve_poisson(grid, bc, source=source).error(u)

    assert fd.order_study(error, [1 / 8, 1 / 16]).order == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("geometry, power", [("cylindrical", 1), ("spherical", 2)])
@pytest.mark.parametrize("inner", [0, 0.5])
def test_radial_order(geometry, power, inner):
    u = sp.exp(-(x**2))
    source = sp.simplify(-(x**power * u.diff(x)).diff(x) / x**power)
    bc = {"right": fd.Robin(2, u.diff(x) + 2 * u)} | (
        {"left": fd.Neumann(-u.diff(x))} if inner else {}
    )

    def error(h):
        grid = fd.Grid(stretched(round(1 / h), inner), geometry=geometry)
        return fd.solve_poisson(grid, bc, source=source).error(u)

    assert fd.order_study(error, [1 / 40, 1 / 80]).order == pytest.approx(2, abs=0.15)


@pytest.mark.parametrize("theta, order", [(0.5, 2), (0.7, 1), (1, 1)])
@pytest.mark.parametrize("method", ["ghost", "one-sided-2"])
def test_heat_order_when_all_the_data_vary_in_time(theta, order, method):
    u, a, speed = sp.sin(x + 3 * t) + x**2, 1 + x * t, 1 - 2 * x
    source = u.diff(t) + speed * u.diff(x) - (a * u.diff(x)).diff(x)
    bc = {"left": fd.Robin(1 + t, -u.diff(x) + (1 + t) * u, method), "right": fd.Dirichlet(u)}
    data = {"diffusivity": a, "velocity": speed, "source": source}

    def error(h):
        grid = fd.Grid(stretched(round(2 / h)))
        run = fd.solve_heat(grid, u, bc, t_end=1, dt=h, scheme="theta", theta=theta, **data)
        return run.error(u)

    assert fd.order_study(error, [1 / 40, 1 / 80]).order == pytest.approx(order, abs=0.15)


def test_a_wall_of_two_layers_is_exact():
    grid = fd.Grid(np.linspace(0, 1, 7))
    bc = {"left": fd.Dirichlet(0), "right": fd.Dirichlet(1)}
    wall = fd.solve_laplace(grid, bc, conductivity=lambda x: 1 if x < 0.5 else 3)
    assert_allclose(wall.u, np.interp(grid.x, [0, 0.5, 1], [0, 0.75, 1]))


@pytest.mark.parametrize("bc", [fd.Neumann(0), fd.Periodic()])
def test_heat_is_conserved(bc):
    grid = fd.Grid(stretched(9), stretched(6))
    u0 = sp.sin(sp.pi * x) * y * (1 - y)
    run = fd.solve_heat(grid, u0, bc, diffusivity=1 + x + y, t_end=0.1, dt=0.02)
    totals = (run.u * grid.volumes).sum(axis=(1, 2))
    assert_allclose(totals, totals[0], rtol=1e-12)


def test_a_balanced_floating_problem_has_zero_mean():
    u = x**4 / 12 - x**2 / 6 + sp.Rational(7, 180)

    def error(h):
        grid = fd.Grid(np.linspace(0, 1, round(1 / h) + 1))
        return fd.solve_poisson(grid, fd.Neumann(0), source=-u.diff(x, 2)).error(u)

    assert fd.order_study(error, [1 / 20, 1 / 40]).order == pytest.approx(2, abs=0.1)


def test_symbolic_system():
    h, beta, g = sp.symbols("h beta g", positive=True)
    grid = fd.Grid([i * h for i in range(4)], [j * h / beta for j in range(3)])
    bc = dict.fromkeys(["right", "bottom", "top"], fd.Dirichlet(1)) | {"left": fd.Neumann(g)}
    system = fd.assemble_poisson(grid, bc)
    d = -2 - 2 * beta**2
    assert system.unknowns == [(0, 1), (1, 1), (2, 1)]
    assert system.A.tolist() == [[d, 2, 0], [1, d, 1], [0, 1, d]]
    assert list(system.b) == [-2 * beta**2 - 2 * g * h, -2 * beta**2, -2 * beta**2 - 1]
    assert r"\beta" in system._repr_latex_()
    assert system.field([7, 8, 9])[:, 1].tolist() == [7, 8, 9, 1]
