"""Small inputs on which other codes have gone wrong, with their known answers."""

from fractions import Fraction

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fdlib as fd

METHODS = ["ghost", "one-sided-1", "one-sided-2"]
UNEVEN = np.array([0, 0.1, 0.3, 0.45, 0.8, 1])


def by_poisson(x, bc):
    return fd.solve_laplace(fd.Grid(x), bc).u


def by_plate(x, bc):
    sides = {"bottom": bc["left"], "top": bc["right"]}
    walls = dict.fromkeys(["left", "right"], fd.Neumann(0))
    return fd.solve_laplace(fd.Grid([0, 1, 3], x), sides | walls).u[0]


def by_heat(x, bc):
    return fd.solve_heat(fd.Grid(x), 0, bc, t_end=1e5, dt=1e4, scheme="implicit").final


every_driver = pytest.mark.parametrize("steady", [by_poisson, by_plate, by_heat])
every_method = pytest.mark.parametrize("method", METHODS)


@every_driver
@every_method
def test_robin_sign(steady, method):
    robin, zero = fd.Robin(2, 2, method), fd.Dirichlet(0)
    assert_allclose(steady(UNEVEN, {"left": robin, "right": zero}), 2 / 3 * (1 - UNEVEN))
    assert_allclose(steady(UNEVEN, {"left": zero, "right": robin}), 2 / 3 * UNEVEN)


@every_driver
@every_method
def test_neumann_sign(steady, method):
    u = steady(UNEVEN, {"left": fd.Neumann(1, method), "right": fd.Dirichlet(0)})
    assert u[0] == pytest.approx(1)


@every_driver
@every_method
@pytest.mark.parametrize("nodes", [5, 11, 101])
def test_neumann_scale(steady, method, nodes):
    u = steady(np.linspace(0, 1, nodes), {"left": fd.Dirichlet(0), "right": fd.Neumann(3, method)})
    assert u[-1] == pytest.approx(3)


@every_method
def test_no_solution(method):
    with pytest.raises(ValueError, match=r"imbalance is 1\."):
        fd.solve_poisson(fd.Grid(UNEVEN), fd.Neumann(0, method), source=1)


def test_corners():
    x = np.linspace(0, 1, 5)
    bc = {side: fd.Dirichlet(int(side == "left")) for side in ("left", "right", "bottom", "top")}
    u = fd.solve_laplace(fd.Grid(x, x), bc).u
    assert u[2, 2] == pytest.approx(1 / 4)
    assert_allclose(u[1, 1:-1], [3 / 7, 59 / 112, 3 / 7])
    assert_array_equal(u[0], [0.5, 1, 1, 1, 0.5])


def test_uneven_nodes():
    formula = fd.stencil(2, [Fraction(-1, 10), 0, Fraction(2, 10)])
    assert formula.weights == (Fraction(200, 3), -100, Fraction(100, 3))
    assert formula.order == fd.stencil(2, np.array([0, 0.1, 0.3]) - 0.1).order == 1


def one_step(u0, r, scheme):
    return fd.solve_heat(fd.Grid(range(5)), u0, fd.Dirichlet(0), t_end=r, dt=r, scheme=scheme).final


def test_integer_input():
    assert_array_equal(
        one_step(np.array([0, 0, 1, 0, 0]), 0.25, "explicit"), [0, 0.25, 0.5, 0.25, 0]
    )


def test_swapped_axes():
    grid = fd.Grid(np.linspace(0, 2, 5), np.linspace(0, 1, 4))
    plate = fd.solve_laplace(grid, fd.Dirichlet(lambda y, x: x**2 - y**2))
    assert plate.u[3, 1] == pytest.approx(2.138889, abs=5e-7)
    assert plate.error(lambda x, y: x**2 - y**2) < 1e-13


def test_final_time():
    run = fd.solve_heat(fd.Grid(UNEVEN), 0, fd.Neumann(0), source=1, t_end=0.1, dt=0.03)
    assert run.t[-1] == 0.1
    assert_allclose(run.t, [0, 0.03, 0.06, 0.09, 0.1])
    assert_allclose(run.final, 0.1)  # the short step was taken, not only labelled


@pytest.mark.parametrize("t_end, dt, steps", [(1, 1 / 65, 65), (1, 0.1, 10), (0.3, 0.1, 3)])
def test_step_count(t_end, dt, steps):
    assert (
        len(fd.solve_heat(fd.Grid(UNEVEN), 1, fd.Dirichlet(0), t_end=t_end, dt=dt).t) == steps + 1
    )


def test_ringing():
    warm = [0, 50, 50, 50, 0]
    ringing = [-27.4648, -20.4225, -27.4648]
    assert_allclose(one_step(warm, 10, "crank-nicolson")[1:-1], ringing, atol=5e-5)
    assert_allclose(one_step(warm, 10, "implicit")[1:-1], [6.4315, 8.5062, 6.4315], atol=5e-5)


def test_silent_blow_up():
    with pytest.warns(fd.StabilityWarning, match=r"0\.6.*1/2.*dt is 0\.5") as caught:
        u = one_step([0, 0, 1, 0, 0], 0.6, "explicit")
    assert_allclose(u, [0, 0.6, -0.2, 0.6, 0])
    assert caught[0].filename == __file__


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "crank-nicolson"])
def test_leftover_state(scheme):
    arrays = x, u0, source, k = UNEVEN.copy(), UNEVEN**2, UNEVEN + 1, UNEVEN + 2
    before = [array.copy() for array in arrays]
    grid, bc = fd.Grid(x), fd.Dirichlet(3)
    options = {"t_end": 0.01, "dt": 0.001, "scheme": scheme, "source": source, "diffusivity": k}
    assert_array_equal(*(fd.solve_heat(grid, u0, bc, **options).u for _ in range(2)))
    assert_array_equal(*(fd.solve_poisson(grid, bc, source=source).u for _ in range(2)))
    assert_array_equal(arrays, before)
    assert all(array.flags.writeable for array in arrays)


def test_nafems_t3():
    ends = {"left": fd.Dirichlet(0), "right": fd.Dirichlet(lambda t: 100 * np.sin(np.pi * t / 40))}
    rod = fd.Grid(np.linspace(0, 0.1, 201))
    run = fd.solve_heat(rod, 0, ends, diffusivity=35 / (7200 * 440.5), t_end=32, dt=0.02)
    assert run.final[160] == pytest.approx(36.601, abs=5e-4)
