"""solve_wave and solve_wave_system: orders, reflections, energy, limits and refusals."""

import re

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal

import fdlib as fd
from fdlib.schemes import named as table
from fdlib.wave import solve_wave_system

x, y, t = sp.symbols("x y t")


def box(cells, ndim=1):
    return fd.Grid(*[np.linspace(0, 1, cells + 1), np.linspace(0, 1.5, cells + 1)][:ndim])


@pytest.mark.parametrize("ndim", [1, 2])
@pytest.mark.parametrize("method", ["dirichlet", "ghost", "one-sided-2"])
def test_order_two_with_moving_sides_a_source_and_a_short_last_step(method, ndim):
    truth, c = sp.sin(2 * x + y * (ndim - 1) - t + 1) + x * sp.exp(t), 1 + x / 2
    bc = dict.fromkeys(box(2, ndim).sides, fd.Dirichlet(truth))
    if method != "dirichlet":
        bc["left"] = fd.Neumann(-truth.diff(x), method)
        bc["right"] = fd.Robin(2, truth.diff(x) + 2 * truth, method)
    source = truth.diff(t, 2) - c**2 * (truth.diff(x, 2) + truth.diff(y, 2))
    options = {"v0": truth.diff(t), "speed": c, "source": source, "t_end": 0.71, "save_every": None}
    errors = [
        fd.solve_wave(box(n, ndim), truth, bc, dt=0.4 / n, **options).error(truth) for n in (32, 64)
    ]
    assert np.log2(errors[0] / errors[1]) == pytest.approx(2, abs=0.15)


def test_the_steps_are_those_of_the_table_and_of_the_first_step_formula():
    u0, v0 = np.random.default_rng(0).random((2, 8))
    u = fd.solve_wave(fd.Grid(range(8)), u0, fd.Neumann(0), v0=v0, speed=3, t_end=0.4, dt=0.2).u
    assert_allclose(u[1, 1:-1], u0[1:-1] + 0.2 * v0[1:-1] + 0.36 / 2 * np.diff(u0, 2))
    residual = sum(w * np.roll(u[1 + n], -k) for (k, n), w in table.wave(0.6).items())
    assert_allclose(residual[1:-1], 0, atol=1e-14)


@pytest.mark.parametrize(("bc", "sign"), [(fd.Dirichlet(0), -1), (fd.Neumann(0), 1)])
def test_a_fixed_end_inverts_a_pulse_and_a_free_end_does_not(bc, sign):
    u0 = np.array([0, 0, 1, 3, 1, 0, 0, 0, 0, 0, 0])
    run = fd.solve_wave(box(10), u0, bc, speed=2, t_end=0.5, dt=0.05)
    assert_allclose(run.final, sign * u0[::-1], atol=1e-13)
    assert_array_equal(u0, [0, 0, 1, 3, 1, 0, 0, 0, 0, 0, 0])


@pytest.mark.parametrize("bc", [fd.Dirichlet(1), fd.Neumann(0), fd.Robin(3, 0), fd.Periodic()])
@pytest.mark.parametrize("ndim", [1, 2])
def test_energy_is_conserved_to_round_off(bc, ndim):
    grid = fd.Grid(*[np.linspace(0, 1, 9) ** 1.2] * ndim)
    u0, v0 = np.random.default_rng(1).random((2, *grid.shape))
    speed = 1 + sp.sin(sp.pi * x) / 2
    run = fd.solve_wave(grid, u0, bc, v0=v0, speed=speed, t_end=2, dt=0.02, save_every=7)
    assert run.energy.shape == run.t.shape
    assert_allclose(run.energy, run.energy[0], rtol=1e-12)


def test_energy_tends_to_that_of_the_string():
    run = fd.solve_wave(box(200), sp.sin(sp.pi * x), fd.Dirichlet(0), speed=3, t_end=0.1, dt=0.001)
    assert_allclose(run.energy, np.pi**2 / 4, rtol=1e-4)


@pytest.mark.parametrize(
    ("grid", "bc", "largest"),
    [
        (box(20), fd.Dirichlet(0), 1 / 40),
        (box(20, 2), fd.Dirichlet(0), 1 / 40 / np.hypot(1, 1 / 1.5)),
        (box(20), fd.Robin(40, 0), np.sqrt(2 / (1 + 5**0.5)) / 40),
    ],
)
def test_the_limit_is_sharp(grid, bc, largest):
    u0 = np.random.default_rng(2).normal(size=grid.shape)

    def size(dt):
        return abs(
            fd.solve_wave(grid, u0, bc, speed=2, t_end=200 * dt, dt=dt, save_every=None).final
        ).max()

    with pytest.warns(fd.StabilityWarning, match="cΔt.* exceeds the limit") as caught:
        assert size(1.02 * largest) > 1e6
    quoted = float(re.search(r"stable dt is (\S+)\.", str(caught[0].message))[1])
    assert quoted == pytest.approx(largest, rel=1e-3)
    assert size(quoted) < 10


def test_signs_of_neumann_and_robin():
    grid, ends = fd.Grid([0, 0.2, 0.5, 0.7, 1]), {"left": fd.Neumann(1), "right": fd.Robin(2, -1)}
    run = fd.solve_wave(grid, 1 - x, ends, t_end=0.1, dt=0.03)
    assert run.t[-1] == 0.1
    assert_allclose(run.final, 1 - grid.x, atol=1e-14)


@pytest.mark.parametrize("ends", ["fixed-free", "free-fixed", "periodic"])
@pytest.mark.parametrize(("scheme", "order"), [("upwind", 1), ("lax", 1), ("lax-wendroff", 2)])
def test_order_of_the_first_order_system(scheme, order, ends):
    right, left = sp.sin(2 * sp.pi * (x - 2 * t) + 1), sp.cos(2 * sp.pi * (x + 2 * t)) / 2
    f, g = right + left, right - left
    bc = {
        "fixed-free": {"left": fd.Dirichlet(f), "right": fd.Neumann(f.diff(x))},
        "free-fixed": {"left": fd.Neumann(-f.diff(x)), "right": fd.Dirichlet(f)},
        "periodic": fd.Periodic(),
    }[ends]
    options = {"speed": 2, "t_end": 0.37, "scheme": scheme, "save_every": None}
    runs = [solve_wave_system(box(n), f, g, bc, dt=0.35 / n, **options) for n in (160, 320)]
    coarse, fine = (max(ours.error(f), theirs.error(g)) for ours, theirs in runs)
    assert np.log2(coarse / fine) == pytest.approx(order, abs=0.12)


def test_the_system_warns_and_refuses():
    with pytest.warns(fd.StabilityWarning, match="largest stable dt is 0.25"):
        solve_wave_system(box(4), 0, 0, fd.Dirichlet(0), t_end=1, dt=0.5)
    with pytest.raises(ValueError, match="Robin"):
        solve_wave_system(box(4), 0, 0, fd.Robin(1, 0), t_end=1, dt=0.1)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"speed": 0}, "speed must be positive"),
        ({"speed": lambda t: 1 + t}, "speed depends on 't'"),
        ({"v0": [0, 1]}, "v0 has shape"),
        ({"u0": 1j}, "u0 is complex"),
        ({"scheme": "centered"}, "Did you mean 'centred'"),
        ({"bc": {"left": fd.Dirichlet(0)}}, "no condition for: right"),
        ({"grid": [0, 1, 2]}, "must be a Grid"),
    ],
)
def test_refusals(changes, words):
    given = {"grid": box(4), "u0": 0, "bc": fd.Dirichlet(0), "t_end": 1, "dt": 0.1}
    with pytest.raises((ValueError, TypeError), match=words):
        fd.solve_wave(**given | changes)
