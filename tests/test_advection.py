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
        ({"grid": fd.Grid([0, 1, 3])}, "evenly spaced"),
        ({"grid": fd.Grid(range(3), range(3))}, "one Cartesian axis"),
        ({"velocity": lambda x: x}, "velocity must be one number"),
        ({"velocity": 1j}, "velocity is complex"),
        ({"u0": [0, np.nan, 0, 0, 0]}, "u0 is nan"),
        ({"dt": 0}, "dt must be positive"),
    ],
)
def test_refusals(changes, words):
    given = {"grid": line(4), "u0": 0, "bc": fd.Dirichlet(0), "velocity": 1, "t_end": 1, "dt": 0.1}
    with pytest.raises((ValueError, TypeError), match=words):
        fd.solve_advection(**given | changes)
