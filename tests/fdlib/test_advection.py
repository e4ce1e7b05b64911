"""solve_advection: orders, exact shifts, limits and refusals."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fdlib as fd

ORDERS = {"upwind": 1, "lax": 1, "lax-wendroff": 2, "leapfrog": 2}


def line(cells):
    return fd.Grid(np.linspace(0, 1, cells + 1))


def order(scheme, V, periodic, step, cells=(160, 320), t_end=0.77):
    def truth(x, t):
        return 2 + np.sin(2 * np.pi * (x - V * t) + 1)

    bc = fd.Periodic() if periodic else {"left" if V > 0 else "right": fd.Dirichlet(truth)}
    options = {"velocity": V, "t_end": t_end, "scheme": scheme, "save_every": None}
    runs = [fd.solve_advection(line(n), truth, bc, dt=step(1 / n), **options) for n in cells]
    return np.log2(runs[0].error(truth) / runs[1].error(truth))


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("V", [1.5, -1.5])
@pytest.mark.parametrize("scheme", ORDERS)
def test_observed_order(scheme, V, periodic):
    assert order(scheme, V, periodic, lambda h: 0.47 * h) == pytest.approx(ORDERS[scheme], abs=0.12)


@pytest.mark.parametrize(("scheme", "expected"), [("ftcs", 2), ("downwind", 1)])
def test_the_unstable_schemes_are_consistent(scheme, expected):
    with pytest.warns(fd.StabilityWarning, match="no dt is stable"):
        seen = order(scheme, 1, True, lambda h: h**2, cells=(20, 40), t_end=0.05)
    assert seen == pytest.approx(expected, abs=0.15)


@pytest.mark.parametrize("V", [2, -2])
@pytest.mark.parametrize("scheme", ORDERS)
def test_a_courant_number_of_one_shifts_the_nodes(scheme, V):
    u0 = np.array([5, 1, 4, 2, 8, 3, 5])
    options = {"velocity": V, "t_end": 1.5, "dt": 0.5, "scheme": scheme}
    ring = fd.solve_advection(fd.Grid(range(7)), u0, fd.Periodic(), **options)
    assert_allclose(ring.final[:-1], np.roll(u0[:-1], 3 * np.sign(V)))
    pipe = fd.solve_advection(fd.Grid(range(7)), u0, fd.Dirichlet(5), **options)
    assert_allclose(pipe.final, [5, 5, 5, 5, 1, 4, 2] if V > 0 else [2, 8, 3, 5, 5, 5, 5])
    assert_array_equal(u0, [5, 1, 4, 2, 8, 3, 5])


@pytest.mark.parametrize("scheme", ORDERS)
def test_the_outflow_end_is_stable(scheme):
    u0 = np.random.default_rng(0).normal(size=21)
    options = {"velocity": 1, "t_end": 100, "dt": 0.04, "scheme": scheme, "save_every": None}
    assert abs(fd.solve_advection(line(20), u0, fd.Dirichlet(0), **options).final).max() < 0.1


@pytest.mark.parametrize("scheme", ORDERS)
def test_the_warning_quotes_a_stable_step(scheme):
    options = {"velocity": -1.5, "t_end": 1, "scheme": scheme}
    with pytest.warns(fd.StabilityWarning, match=r"\|C\| .* = 1.5 .* limit 1\. .* is 0.06666\."):
        fd.solve_advection(line(10), 0, fd.Periodic(), dt=0.1, **options)
    run = fd.solve_advection(line(10), 0, fd.Periodic(), dt=0.06666, save_every=10, **options)
    assert_allclose(run.t, [0, 0.6666, 1])


@pytest.mark.parametrize("bc", [fd.Periodic(), fd.Dirichlet(lambda t: 1 + t)])
@pytest.mark.parametrize("V", [0.7, -0.7])
@pytest.mark.parametrize("scheme", [*ORDERS, "ftcs", "downwind"])
@pytest.mark.filterwarnings("ignore::fdlib.StabilityWarning")
def test_a_named_scheme_takes_the_steps_of_its_table(scheme, V, bc):
    u0, options = np.random.default_rng(1).normal(size=9), {"velocity": V, "t_end": 0.55, "dt": 0.1}
    by_name = fd.solve_advection(line(8), u0, bc, scheme=scheme, **options)
    by_table = fd.solve_advection(line(8), u0, bc, scheme=fd.Scheme.named(scheme), **options)
    assert_allclose(by_name.u, by_table.u, atol=1e-12)


FLOWS = {
    "in at the left": (lambda x, t: (1 + x) * (1 + t), lambda x, t: (1 + x) / np.exp(t + t**2 / 2)),
    "in at both ends": (lambda x: 0.4 - x, lambda x, t: (x - 0.4) * np.exp(t)),
    "out at both ends": (lambda x: x - 0.4, lambda x, t: (x - 0.4) * np.exp(-t)),
    "a tide that turns": (lambda t: np.cos(4 * t), lambda x, t: x - np.sin(4 * t) / 4),
}


@pytest.mark.parametrize("flow", FLOWS)
@pytest.mark.parametrize("scheme", ORDERS)
def test_order_on_uneven_nodes_with_a_velocity_that_varies(scheme, flow):
    velocity, label = FLOWS[flow]  # the label is constant along each characteristic

    def truth(x, t):
        return np.sin(2 * label(x, t) + 1)

    def error(cells):
        s = np.linspace(0, 1, cells + 1)
        options = {"velocity": velocity, "t_end": 0.6, "dt": 0.33 / cells, "scheme": scheme}
        grid = fd.Grid((2 * s + s**2) / 3)
        return fd.solve_advection(grid, truth, fd.Dirichlet(truth), **options).error(truth, "l2")

    assert np.log2(error(160) / error(320)) == pytest.approx(ORDERS[scheme], abs=0.2)


@pytest.mark.parametrize("bc", [fd.Dirichlet(0), fd.Periodic()])
@pytest.mark.parametrize("scheme", ORDERS)
def test_noise_stays_bounded_where_the_flow_turns(scheme, bc):
    random = np.random.default_rng(0)
    grid, u0 = fd.Grid(np.cumsum(random.uniform(1, 3, 40))), random.normal(size=40)
    options = {"t_end": 1000, "dt": 0.5, "scheme": scheme, "save_every": None}
    run = fd.solve_advection(grid, u0, bc, velocity=lambda x: np.sin(x / 5), **options)
    assert abs(run.final).max() < 2 * abs(u0).max()


def test_upwind_on_uneven_nodes_by_hand_and_its_limit():
    grid, options = fd.Grid([0, 1, 3, 7]), {"velocity": 1, "t_end": 0.5, "dt": 0.5}
    run = fd.solve_advection(grid, [8, 0, 4, 12], fd.Dirichlet(8), **options)
    assert_allclose(run.final, [8, 0 + 8 / 2, 4 - 4 / 4, 12 - 8 / 8])
    with pytest.warns(fd.StabilityWarning, match="largest stable dt is 0.25"):
        fd.solve_advection(grid, 0, fd.Dirichlet(0), velocity=lambda t: 4 * t, t_end=1, dt=0.5)


def test_a_medium_at_rest_needs_no_condition():
    run = fd.solve_advection(line(3), [1, 2, 4, 8], {}, velocity=0, t_end=1, dt=0.5)
    assert_array_equal(run.final, [1, 2, 4, 8])


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"bc": {"right": fd.Dirichlet(0)}}, "no condition for: left"),
        ({"bc": {"lfet": fd.Dirichlet(0)}}, "Did you mean 'left'"),
        ({"bc": fd.Neumann(0)}, "the flow enters"),
        ({"bc": {"left": fd.Periodic()}}, "periodic on one side"),
        ({"scheme": "lax wendroff"}, "Did you mean 'lax-wendroff'"),
        ({"grid": fd.Grid([0, 1, 3]), "scheme": fd.Scheme.named("lax")}, "evenly spaced"),
        ({"grid": fd.Grid(range(3), range(3))}, "one Cartesian axis"),
        ({"velocity": lambda x: x, "scheme": fd.Scheme.named("lax")}, "must be one number"),
        ({"velocity": lambda t: 0.45 - t, "bc": {"left": fd.Dirichlet(0)}}, "right.* t = 0.5"),
        ({"velocity": 1j}, "velocity is complex"),
        ({"u0": [0, np.nan, 0, 0, 0]}, "u0 is nan"),
        ({"dt": 0}, "dt must be positive"),
    ],
)
def test_refusals(changes, words):
    given = {"grid": line(4), "u0": 0, "bc": fd.Dirichlet(0), "velocity": 1, "t_end": 1, "dt": 0.1}
    with pytest.raises((ValueError, TypeError), match=words):
        fd.solve_advection(**given | changes)
