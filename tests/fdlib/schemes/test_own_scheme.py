"""The 1-D drivers run a learner's own Scheme: wide, implicit, or with many levels."""

import re

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import fdlib as fd
from fdlib.schemes.notation import C, dt, dx, i, j, n, r, u

x, t = sp.symbols("x t")
TRUTH = sp.cos(2 * x + t) + x * sp.exp(-t) + 1
MIXED = {"left": fd.Neumann(-TRUTH.diff(x)), "right": fd.Robin(2, TRUTH.diff(x) + 2 * TRUTH)}
ONE_SIDED = {"left": fd.Neumann(-TRUTH.diff(x), "one-sided-2"), "right": fd.Dirichlet(TRUTH)}


def line(cells):
    return fd.Grid(np.linspace(0, 1, cells + 1))


def row(level, *weights):
    return sum(w * u[i + k - len(weights) // 2, n + level] for k, w in enumerate(weights))


def second(level):
    return row(level, 1, -2, 1)


def wide(level):
    return row(level, -1, 16, -30, 16, -1) / 12


FORWARD, ACCELERATION = u[i, n + 1] - u[i, n], u[i, n + 1] - 2 * u[i, n] + u[i, n - 1]
GEAR = (3 * u[i, n + 1] - 4 * u[i, n] + u[i, n - 1]) / 2
GEAR3 = (11 * u[i, n + 1] - 18 * u[i, n] + 9 * u[i, n - 1] - 2 * u[i, n - 2]) / 6
BEAM_WARMING = FORWARD + C * row(0, 1, -4, 3, 0, 0) / 2 - C**2 * row(0, 1, -2, 1, 0, 0) / 2


def order(run, truth, cells):
    return np.log2(run(cells).error(truth) / run(2 * cells).error(truth))


@pytest.mark.parametrize("bc", [fd.Dirichlet(TRUTH), MIXED, ONE_SIDED, fd.Periodic()])
@pytest.mark.parametrize("name", ["explicit", "upwind", "implicit", "crank-nicolson"])
def test_a_catalogue_scheme_runs_as_its_name_does(name, bc):
    options = {"t_end": 0.01, "dt": 0.003, "velocity": -2, "diffusivity": 0.7, "source": x * t}
    by_name = fd.solve_heat(line(8), x**2, bc, scheme=name, **options)
    typed = fd.solve_heat(line(8), x**2, bc, scheme=fd.Scheme.named(name), **options)
    assert_allclose(typed.u, by_name.u, atol=1e-13)


@pytest.mark.parametrize(
    "equation", [FORWARD - second(0) / 4, FORWARD / dt - second(0) / dx**2], ids=["r", "a"]
)
def test_fixed_weights_run_where_they_fit_the_problem(equation):
    options = {"t_end": 0.25, "dt": 0.25, "scheme": fd.Scheme(equation)}
    run = fd.solve_heat(fd.Grid(range(5)), [0, 0, 1, 0, 0], fd.Dirichlet(0), **options)
    assert_allclose(run.final, [0, 0.25, 0.5, 0.25, 0])


@pytest.mark.parametrize(
    "bc",
    [
        {"left": fd.Dirichlet(2), "right": fd.Robin(3, 1)},
        {"left": fd.Neumann(1, "one-sided-2"), "right": fd.Neumann(-2)},
    ],
)
def test_the_matrix_form_of_a_wide_scheme_takes_the_step_of_the_solver(bc):
    scheme = fd.Scheme(FORWARD - r * (wide(0) + wide(1)) / 2)
    form = scheme.matrix_form(6, bc)
    A, B, g = (np.array(m.subs({r: 0.3, dx: 1}), dtype=float) for m in (form.A, form.B, form.g))
    run = fd.solve_heat(fd.Grid(range(7)), sp.cos(x), bc, t_end=0.6, dt=0.3, scheme=scheme)
    old, new = run.u[1:, np.ravel(form.unknowns)]
    assert_allclose(A @ new, B @ old + g.ravel())


def test_next_to_a_given_value_five_points_become_three():
    form = fd.Scheme(FORWARD - r * wide(0)).matrix_form(6, fd.Dirichlet(sp.Symbol("g")))
    assert list(form.B.row(0)) == [1 - 2 * r, r, 0, 0, 0]
    assert list(form.g[:2]) == [r * sp.Symbol("g"), -r * sp.Symbol("g") / 12]


@pytest.mark.parametrize(
    ("equation", "bc", "power", "expected"),
    [
        (GEAR - r * second(1), MIXED, 1, 2),
        (GEAR - r * wide(1), ONE_SIDED, 1, 2),
        (GEAR3 - r * wide(1), fd.Dirichlet(TRUTH), 1, 3),
        (FORWARD - r * (wide(0) + wide(1)) / 2, fd.Dirichlet(TRUTH), 2, 4),
        (FORWARD - r * (wide(0) + wide(1)) / 2, MIXED, 2, 2),
    ],
)
def test_heat_orders(equation, bc, power, expected):
    options = {"source": TRUTH.diff(t) - TRUTH.diff(x, 2), "scheme": fd.Scheme(equation)}

    def run(cells):
        dt, t_end = 4 / cells**power, (2, 0.1)[power - 1]
        return fd.solve_heat(line(cells), TRUTH, bc, t_end=t_end, dt=dt, **options)

    assert order(run, TRUTH, 64) == pytest.approx(expected, abs=0.25)


@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize(
    ("equation", "courant", "expected"),
    [
        (BEAM_WARMING, 1.6, 2),
        (FORWARD + C * (row(0, -1, 0, 1) + row(1, -1, 0, 1)) / 4, 3, 2),
        (GEAR + C * row(1, -1, 0, 1) / 2, -2.5, 2),
        ((u[i, n + 1] - u[i, n - 1]) / 2 + C * row(0, 1, -8, 0, 8, -1) / 12, 0.6, 2),
    ],
)
def test_advection_orders_and_long_runs(equation, courant, expected, periodic):
    V = np.sign(courant)
    truth, options = sp.sin(2 * sp.pi * (x - V * t) + 1), {"scheme": fd.Scheme(equation)}
    bc = fd.Periodic() if periodic else fd.Dirichlet(truth)

    def run(cells, t_end=1.03):
        dt = abs(courant) / cells
        return fd.solve_advection(line(cells), truth, bc, velocity=V, t_end=t_end, dt=dt, **options)

    assert order(run, truth, 128) == pytest.approx(expected, abs=0.15)
    assert abs(run(30, t_end=40).u).max() < 1.5


@pytest.mark.parametrize("bc", [fd.Dirichlet(TRUTH), MIXED])
@pytest.mark.parametrize(
    ("equation", "courant"),
    [
        (ACCELERATION - C**2 * wide(0), 0.8),
        (ACCELERATION - C**2 * (second(1) + 2 * second(0) + second(-1)) / 4, 4),
    ],
)
def test_wave_orders_and_long_runs(equation, courant, bc):
    source = TRUTH.diff(t, 2) - TRUTH.diff(x, 2)
    options = {"v0": TRUTH.diff(t), "source": source, "scheme": fd.Scheme(equation)}

    def run(cells, t_end=1):
        return fd.solve_wave(line(cells), TRUTH, bc, t_end=t_end, dt=courant / cells, **options)

    assert order(run, TRUTH, 64) == pytest.approx(2, abs=0.15)
    assert run(20, t_end=20).error(TRUTH) < 0.1


@pytest.mark.parametrize(
    ("driver", "equation", "options", "largest"),
    [
        (fd.solve_heat, FORWARD - r * wide(0), {}, 3 / 8),
        (
            fd.solve_heat,
            FORWARD + C * row(0, -1, 0, 1) / 2 - r * second(0),
            {"velocity": 9},
            2 / 81,
        ),
        (fd.solve_advection, BEAM_WARMING, {"velocity": 3}, 2 / 3),
        (fd.solve_wave, ACCELERATION - C**2 * wide(0), {}, 3**0.5 / 2),
    ],
)
def test_the_largest_stable_step_is_found(driver, equation, options, largest):
    options = options | {"t_end": 1, "scheme": fd.Scheme(equation)}
    with pytest.warns(fd.StabilityWarning, match="amplification factor") as caught:
        driver(fd.Grid(range(9)), 0, fd.Periodic(), dt=1, **options)
    quoted = float(re.search(r"stable dt is (\S+)\.", str(caught[0].message))[1])
    assert largest * 0.998 < quoted <= largest


@pytest.mark.parametrize(
    ("driver", "name"), [(fd.solve_heat, "richardson"), (fd.solve_advection, "ftcs")]
)
def test_a_scheme_that_is_never_stable(driver, name):
    with pytest.warns(fd.StabilityWarning, match="no dt is stable"):
        options = {"velocity": 1, "t_end": 0.1, "dt": 0.01, "scheme": fd.Scheme.named(name)}
        driver(line(8), 0, fd.Periodic(), **options)


@pytest.mark.parametrize(
    ("driver", "equation", "changes", "words"),
    [
        (fd.solve_heat, ACCELERATION - C**2 * second(0), {}, "Use solve_wave"),
        (fd.solve_wave, FORWARD - r * second(1), {}, "Use solve_heat"),
        (fd.solve_heat, FORWARD - r * second(1), {"velocity": 1}, "no term for the velocity"),
        (fd.solve_heat, FORWARD + C * row(1, -1, 1, 0), {}, "no term for the diffusivity"),
        (fd.solve_heat, FORWARD - r * second(1), {"diffusivity": 1 + x}, "must be one number"),
        (fd.solve_heat, FORWARD - r * second(1), {"grid": fd.Grid([0, 1, 3])}, "evenly spaced"),
        (fd.solve_heat, FORWARD - r * second(1), {"bc": fd.Robin(t, 0)}, "cannot depend on t"),
        (fd.solve_heat, FORWARD - r * wide(1), {"grid": line(2)}, "reaches 2 nodes"),
        (fd.solve_heat, FORWARD - second(1) / 4, {}, "r = 0.25 whatever .* make it 0.64"),
        (fd.solve_heat, FORWARD - 0.64 * second(1), {"t_end": 0.105}, "step of 0.005"),
        (fd.solve_heat, FORWARD / dt - second(1) / dx**2, {"diffusivity": 2}, "the symbol r"),
        (fd.solve_advection, FORWARD + row(0, -1, 1, 0) / 2, {"velocity": 1}, "the symbol C"),
        (fd.solve_wave, ACCELERATION / dt**2 - second(0) / dx**2, {"speed": 2}, "the speed"),
        (fd.solve_wave, ACCELERATION - r * dt * second(0), {}, "no term for the speed"),
        (fd.solve_heat, u[i, j, n + 1] - u[i, j - 1, n], {}, "two space indices"),
        (fd.solve_wave, ACCELERATION - C**2 * second(0), {"dt": 0.03}, "t_end / 4"),
    ],
)
def test_refusals(driver, equation, changes, words):
    given = {"grid": line(8), "u0": 0, "bc": fd.Dirichlet(0), "t_end": 0.1, "dt": 0.01}
    with pytest.raises(ValueError, match=words):
        driver(**given | changes, scheme=fd.Scheme(equation))


def test_the_wave_driver_refuses_a_scheme_that_waits_for_a_diffusivity():
    D = sp.Symbol("D")
    damping = D * dt / dx**2 * (second(0) - second(-1))
    scheme = fd.Scheme(ACCELERATION - C**2 * second(0) - damping, diffusivity=D)
    with pytest.raises(ValueError, match="no diffusivity"):
        fd.solve_wave(line(8), 0, fd.Dirichlet(0), t_end=0.1, dt=0.01, scheme=scheme)


@pytest.mark.parametrize("letter", [sp.Symbol("lam"), r])
def test_one_letter_may_stand_for_the_square_of_a_waves_courant_number(letter):
    scheme = fd.Scheme(ACCELERATION - letter * second(0))
    assert scheme.order == {"dt": 2, "dx": 2}
    assert scheme.stability.condition == (letter <= 1)
    assert scheme.order_when(**{letter.name: 1}) == np.inf  # the magic step is exact
    assert scheme.subs(C=0.5).weights == scheme.subs(letter, 0.25).weights
    given = line(8), sp.sin(sp.pi * x), fd.Dirichlet(0)
    options = {"t_end": 0.5, "dt": 0.05, "speed": 2}
    ours = fd.solve_wave(*given, scheme=scheme, **options)
    np.testing.assert_allclose(ours.final, fd.solve_wave(*given, **options).final, atol=1e-12)


@pytest.mark.parametrize(
    ("driver", "equation", "changes", "words"),
    [
        (fd.solve_heat, FORWARD - r * row(1, 1, -1, 1), {}, "consistent with no equation"),
        (fd.solve_heat, FORWARD - r * second(1) / 2, {}, "u_xx has the factor -a/2, not -a"),
        (fd.solve_advection, FORWARD + C * row(1, -1, 0, 1), {"velocity": 1}, r"2\*V, not V"),
        (fd.solve_wave, ACCELERATION - C**2 * second(0) / 2, {}, r"/2, not -c\*\*2"),
    ],
)
def test_a_mistyped_scheme_runs_with_a_warning(driver, equation, changes, words):
    given = {"grid": line(8), "u0": 0, "bc": fd.Dirichlet(0), "t_end": 0.1, "dt": 0.01}
    with pytest.warns(UserWarning, match=words):
        driver(**given | changes, scheme=fd.Scheme(equation))


def observed_order(error):
    return fd.order_study([abs(error(count)) for count in (20, 40, 80)], [4, 2, 1]).order


@pytest.mark.parametrize(("damping", "spring"), [(0, 9), (2, 0), (3, 5)])
def test_the_first_step_of_a_wave_knows_the_schemes_damping_and_reaction(damping, spring):
    extra = damping * dt * (u[i, n + 1] - u[i, n - 1]) / 2 + spring * dt**2 * u[i, n]
    scheme = fd.Scheme(ACCELERATION + extra - C**2 * second(0))
    rate, shape = np.sqrt(np.pi**2 + spring - damping**2 / 4), sp.sin(sp.pi * x)
    swing = np.cos(0.4 * rate) + (1 + damping / 2) / rate * np.sin(0.4 * rate)

    def error(count):
        options = {"v0": shape, "t_end": 0.4, "dt": 0.5 / count, "scheme": scheme}
        run = fd.solve_wave(line(count), shape, fd.Dirichlet(0), **options)
        return run.final[count // 2] - np.exp(-0.2 * damping) * swing

    assert observed_order(error) == pytest.approx(2, abs=0.1)


def test_the_first_step_of_three_levels_knows_the_schemes_reaction():
    backward = (3 * u[i, n + 1] - 4 * u[i, n] + u[i, n - 1]) / 2
    scheme = fd.Scheme(backward - r * second(1) + 5 * dt * u[i, n + 1])

    def error(count):
        options = {"t_end": 0.1, "dt": 0.05 / count, "scheme": scheme}
        run = fd.solve_heat(line(count), sp.sin(sp.pi * x), fd.Dirichlet(0), **options)
        return run.final[count // 2] - np.exp(-0.1 * (np.pi**2 + 5))

    assert observed_order(error) == pytest.approx(2, abs=0.1)


@pytest.mark.parametrize("name", ["a", "r", "gamma"])
def test_a_damping_rate_is_not_taken_for_a_diffusivity_of_zero(name):
    damping = sp.Symbol(name) * dt * (u[i, n + 1] - u[i, n - 1]) / 2
    scheme = fd.Scheme(ACCELERATION + damping - C**2 * second(0))
    with pytest.raises(ValueError, match=f"no value for {name}"):
        fd.solve_wave(line(8), 0, fd.Dirichlet(0), t_end=0.1, dt=0.01, scheme=scheme)
