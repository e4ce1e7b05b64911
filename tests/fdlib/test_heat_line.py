"""solve_heat in one dimension: orders, agreement with the tables of weights, limits, refusals."""

import math
import re
import warnings

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose, assert_array_equal

import fdlib as fd
from fdlib.schemes import named as table

x, t = sp.symbols("x t")
TRUTH = sp.cos(2 * x + t) + x * sp.exp(-t) + 1
STABLE = [
    *("explicit", "ftcs", "upwind", "implicit", "crank-nicolson", "damped-crank-nicolson"),
    *("ade", "ade-rightward", "ade-leftward", "dufort-frankel"),
]
ENDS = {
    "dirichlet": fd.Dirichlet(TRUTH),
    "ghost": {"left": fd.Neumann(-TRUTH.diff(x)), "right": fd.Robin(2, TRUTH.diff(x) + 2 * TRUTH)},
    "one-sided": {
        "left": fd.Robin(1 + t, (1 + t) * TRUTH - TRUTH.diff(x), "one-sided-2"),
        "right": fd.Neumann(TRUTH.diff(x), "one-sided-2"),
    },
}


def line(cells, **options):
    return fd.Grid(np.linspace(0, 1, cells + 1), **options)


def order(bc, step, *, a=1, V=0, t_end=0.02, cells=(24, 48), **options):
    source = TRUTH.diff(t) + V * TRUTH.diff(x) - (a * TRUTH.diff(x)).diff(x)
    options |= {"diffusivity": a, "velocity": V, "source": source, "t_end": t_end}
    errors = [
        fd.solve_heat(line(n), TRUTH, bc, dt=step(1 / n), **options).error(TRUTH) for n in cells
    ]
    return math.log2(errors[0] / errors[1])


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("scheme", [name for name in STABLE if name != "ftcs"])
def test_order_in_space_with_moving_boundary_data(scheme, ends):
    expected = 1 if scheme in ("upwind", "ade-rightward", "ade-leftward") else 2
    V = -3 if scheme == "upwind" else -0.5
    options = {"a": (1 + x / 2) / 2, "V": V, "t_end": 0.05, "scheme": scheme}
    step, options["cells"] = (2.0, (64, 128)) if "ade-" in scheme else (0.4, (16, 32))
    assert order(ENDS[ends], lambda h: step * h**2, **options) == pytest.approx(expected, abs=0.3)


@pytest.mark.parametrize("ends", ENDS)
@pytest.mark.parametrize("a", [1, 1 + x * t])
@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"scheme": "implicit"}, 1),
        ({"scheme": "theta", "theta": 0.8}, 1),
        ({"scheme": "crank-nicolson"}, 2),
        ({"scheme": "damped-crank-nicolson"}, 2),
    ],
)
def test_order_in_time(options, expected, a, ends):
    seen = order(ENDS[ends], lambda h: 2 * h, a=a, V=1, t_end=1, cells=(64, 128), **options)
    assert seen == pytest.approx(expected, abs=0.15)


def test_richardson_is_of_order_two_until_it_blows_up():
    with pytest.warns(fd.StabilityWarning, match="no dt is stable"):
        seen = order(
            ENDS["dirichlet"],
            lambda h: h / 4,
            a=1e-4,
            V=x * (1 - x),
            t_end=0.5,
            scheme="richardson",
        )
        run = fd.solve_heat(line(20), 1, fd.Dirichlet(0), t_end=0.05, dt=1e-4, scheme="richardson")
    assert seen == pytest.approx(2, abs=0.15)
    assert abs(run.final).max() > 1e20


def test_ade_stalls_at_a_fixed_ratio_of_the_steps():
    sine = sp.exp(-(sp.pi**2) * t) * sp.sin(sp.pi * x)
    runs = [
        fd.solve_heat(line(n), sine, fd.Dirichlet(0), t_end=0.1, dt=0.1 / n, scheme="ade")
        for n in (20, 160)
    ]
    assert_allclose([run.error(sine) for run in runs], [0.003038061315, 0.002646364111], rtol=1e-8)


@pytest.mark.filterwarnings("ignore::fdlib.StabilityWarning")
@pytest.mark.parametrize("bc", [fd.Periodic(), fd.Dirichlet(lambda x, t: 1 + x + t)])
@pytest.mark.parametrize("name", [*sorted(set(STABLE) & set(table.SCHEMES)), "richardson", "theta"])
def test_every_step_satisfies_the_table_of_weights(name, bc):
    C, r, theta = 0.3, 0.2, 0.3 if name == "theta" else None
    u0 = np.random.default_rng(0).random(9)
    options = {"diffusivity": r, "velocity": C, "scheme": name, "theta": theta}
    u = fd.solve_heat(fd.Grid(range(9)), u0, bc, t_end=3, dt=1, **options).u
    weights = table.theta_method(C, r, theta) if theta else table.SCHEMES[name](C, r)
    ring = u[:, :-1] if isinstance(bc, fd.Periodic) else u
    residual = sum(float(w) * np.roll(ring[2 + n], -k) for (k, n), w in weights.items())
    assert_allclose(residual if isinstance(bc, fd.Periodic) else residual[1:-1], 0, atol=1e-14)


@pytest.mark.parametrize("scheme", ["explicit", "upwind", "implicit", "crank-nicolson", "ade"])
def test_reversing_the_flow_mirrors_the_run(scheme):
    u0, options = (
        np.random.default_rng(1).random(11),
        {"t_end": 0.02, "dt": 0.002, "scheme": scheme},
    )
    right = fd.solve_heat(line(10), u0, fd.Robin(1, 2), velocity=5, **options)
    left = fd.solve_heat(line(10), u0[::-1], fd.Robin(1, 2), velocity=-5, **options)
    assert_allclose(left.u[:, ::-1], right.u, rtol=1e-12)


@pytest.mark.parametrize("scheme", ["explicit", "implicit", "crank-nicolson"])
def test_heat_is_conserved_across_a_jump(scheme):
    grid = fd.Grid(np.linspace(0, 1, 12) ** 1.2)
    options = {"diffusivity": lambda x: 1 if x < 0.4 else 5, "scheme": scheme}
    run = fd.solve_heat(grid, 0, fd.Neumann(1), t_end=0.01, dt=1e-4, **options)
    assert_allclose(run.u @ grid.volumes, (1 + 5) * run.t, atol=1e-14)


def test_the_damped_start_stops_the_ringing():
    def lowest(scheme):
        return fd.solve_heat(
            line(50), 1, fd.Dirichlet(0), t_end=0.1, dt=0.02, scheme=scheme
        ).u.min()

    assert lowest("crank-nicolson") < -0.5
    assert lowest("damped-crank-nicolson") == 0


@pytest.mark.parametrize(
    ("a", "cells", "steps", "scheme", "expected"),
    [
        (0, 50, 5000, "explicit", 0.001559181424),
        (1, 50, 5000, "explicit", 0.005062311404),
        (0, 100, 50, "implicit", 0.07002198284),
    ],
)
def test_cuveliers_problem(a, cells, steps, scheme, expected):
    grid, truth = fd.Grid(np.linspace(a, a + 2 * np.pi, cells + 1)), sp.cos(t) * sp.cos(x)
    ends = {"left": fd.Neumann(-truth.diff(x), "one-sided-2"), "right": fd.Dirichlet(truth)}
    options = {"source": truth.diff(t) + truth, "scheme": scheme}
    run = fd.solve_heat(grid, truth, ends, t_end=10, dt=10 / steps, **options)
    assert abs(run.u - np.outer(np.cos(run.t), np.cos(grid.x))).max() == pytest.approx(expected)


LIMITS = [
    ("limit 1/2", 1 / 800, {}),
    (r"1/\(2 - 4θ\) = 1\.", 1 / 400, {"scheme": "theta", "theta": 0.25}),
    (r"C²/\(2r\)", 2 / 70**2, {"velocity": -70}),
    (r"C²/\(2r\)", 4 / 70**2, {"velocity": 70, "scheme": "theta", "theta": 0.25}),
    (r"2r \+ \|C\| = .* limit 1\.", 1 / 2200, {"velocity": -70, "scheme": "upwind"}),
    ("Robin", 1 / 400 / (1 + 5**0.5), {"bc": fd.Robin(40, 0)}),
    ("limit 0.314", 0.3141 / 400, {"bc": fd.Dirichlet(0), "geometry": "spherical"}),
    (r"\|C\| .* limit 1\.", 1 / 1400, {"velocity": 70, "scheme": "dufort-frankel"}),
    (r"\|C\| .* limit 2\.", 2 / 1400, {"velocity": 70, "scheme": "ade"}),
    (r"\|C\| .* limit 2\.", 2 / 1400, {"velocity": -70, "scheme": "ade-rightward"}),
]


@pytest.mark.parametrize(("words", "largest", "options"), LIMITS)
def test_the_quoted_step_is_stable_and_a_longer_one_is_not(words, largest, options):
    options = {"scheme": "explicit", "bc": fd.Periodic()} | options
    grid = line(20, geometry=options.pop("geometry", "cartesian"))
    u0 = np.random.default_rng(2).random(21)

    def size(dt):
        return abs(
            fd.solve_heat(grid, u0, t_end=1000 * dt, dt=dt, save_every=None, **options).final
        ).max()

    with pytest.warns(fd.StabilityWarning, match=words) as caught:
        assert not size(1.3 * largest) < 100
    quoted = float(re.search(r"stable dt is (\S+)\.", str(caught[0].message))[1])
    assert quoted == pytest.approx(largest, rel=2e-3)
    assert size(quoted) < 10


def test_a_diffusivity_that_rises_later_is_seen():
    with pytest.warns(fd.StabilityWarning, match="largest stable dt is 0.0025"):
        options = {"diffusivity": lambda t: 1 + 10 * t, "scheme": "explicit"}
        fd.solve_heat(line(10), 1, fd.Dirichlet(0), t_end=0.1, dt=0.004, **options)


@pytest.mark.parametrize("scheme", [*STABLE, "richardson"])
def test_signs_final_time_saved_levels_and_inputs(scheme):
    """Every scheme must leave the steady state u = 1 - x alone."""
    grid = fd.Grid([0, 0.2, 0.5, 0.7, 1])
    u0, ends = 1 - grid.x, {"left": fd.Neumann(1), "right": fd.Robin(2, -1)}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore" if scheme == "richardson" else "error")
        options = {"t_end": 0.01, "dt": 0.003, "scheme": scheme, "save_every": 3}
        first, second = (fd.solve_heat(grid, u0, ends, **options) for _ in range(2))
    assert_allclose(first.t, [0, 0.009, 0.01])
    assert_allclose(first.final, u0, atol=1e-14)
    assert_array_equal(first.u, second.u)
    assert_array_equal(u0, 1 - grid.x)


@pytest.mark.parametrize("scheme", STABLE)
@pytest.mark.parametrize("bc", [fd.Dirichlet(2), fd.Periodic(), fd.Robin(1, 2)])
def test_three_nodes_are_enough(scheme, bc):
    assert_allclose(fd.solve_heat(line(2), 2, bc, t_end=0.1, dt=0.03, scheme=scheme).u, 2)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"scheme": "dufort-frankl"}, "Did you mean 'dufort-frankel'"),
        ({"scheme": "adi"}, "2 or 3 dimensions"),
        ({"scheme": ["ade"]}, "Unknown scheme"),
        ({"scheme": "theta"}, "needs theta"),
        ({"scheme": "ade", "theta": 0.5}, "goes with"),
        ({"velocity": np.nan}, "velocity is nan"),
    ],
)
def test_refusals(options, words):
    with pytest.raises(ValueError, match=words):
        fd.solve_heat(line(4), 0, fd.Dirichlet(0), t_end=1, dt=0.1, **options)
