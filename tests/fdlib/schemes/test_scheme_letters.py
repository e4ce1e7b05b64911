"""A scheme typed in the letters of any book means the same as in the library's own."""

import pytest
import sympy as sp
from numpy.testing import assert_allclose

import fdlib as fd
from fdlib.schemes.notation import a, c, dt, dx, i, j, n, r, u

lam, nu, D, alpha, h, k = sp.symbols("lambda nu D alpha h k")
RATE, SLOPE = u[i, n + 1] - u[i, n], u[i, n] - u[i - 1, n]
BEND = u[i - 1, n] - 2 * u[i, n] + u[i + 1, n]
SWING = u[i, n + 1] - 2 * u[i, n] + u[i, n - 1]
DRIVERS = {
    "explicit": (fd.solve_heat, {"diffusivity": 0.7}),
    "upwind": (fd.solve_advection, {"velocity": 0.7}),
    "centred": (fd.solve_wave, {"speed": 0.7}),
}


@pytest.mark.parametrize(
    ("name", "equation", "order"),
    [
        ("explicit", RATE - lam * BEND, (1, 2)),
        ("explicit", RATE / k - alpha * BEND / h**2, (1, 2)),
        ("explicit", RATE / sp.Symbol("Delta t") - D * BEND / sp.Symbol(r"\Delta{x}") ** 2, (1, 2)),
        ("upwind", RATE + nu * SLOPE, (1, 1)),
        ("upwind", RATE + r * SLOPE, (1, 1)),
        ("upwind", RATE / dt + c * SLOPE / dx, (1, 1)),
        ("upwind", RATE / k + a * SLOPE / h, (1, 1)),
        ("centred", SWING - c**2 * BEND, (2, 2)),
        ("centred", SWING / dt**2 - a**2 * BEND / dx**2, (2, 2)),
    ],
)
def test_a_letter_is_known_by_its_place(name, equation, order):
    scheme, (driver, options) = fd.Scheme(equation), DRIVERS[name]
    assert (tuple(scheme.order.values()), scheme.provisos) == (order, ())
    problem = fd.Grid([0, 2, 4, 6, 8]), [0, 1, 3, 2, 0], fd.Dirichlet(0)
    typed, named = (driver(*problem, t_end=1, dt=0.5, scheme=s, **options) for s in (scheme, name))
    assert_allclose(typed.u, named.u, atol=1e-14)


def test_limits_come_back_in_the_letters_of_the_texts():
    assert fd.Scheme(RATE - lam * BEND).stability.condition == (lam <= sp.S.Half)
    ftcs = fd.Scheme(RATE + nu * (u[i + 1, n] - u[i - 1, n]) / 2 - D * BEND)
    assert ftcs.stability.condition == (nu**2 <= 2 * D) & sp.Le(D, sp.S.Half)
    assert ftcs.order_when(D=0.25) == 2


def test_a_letter_that_stands_elsewhere_stays_a_parameter():
    decay = fd.Scheme(RATE / dt - a * BEND / dx**2 + k * u[i, n])
    assert decay.table(dx=1, dt=0.5, a=0, k=1) == {(0, 0): -0.5, (0, 1): 1}


def test_two_roles_never_share_a_letter():
    scheme = fd.Scheme(RATE + a * dt / dx * SLOPE - lam * BEND)
    assert {symbol.name for symbol in scheme.pde.free_symbols} == {"a", "a_0", "x", "t"}


def test_a_declared_role_in_time_makes_the_last_index_the_time():
    equation = (RATE - lam * BEND).subs(n, j)
    assert fd.Scheme(equation, r=lam).stability.condition == (lam <= sp.S.Half)


@pytest.mark.parametrize("pairs", [(lam, 0.25), ({lam: 0.25},), ([("lambda", 0.25)],)])
def test_subs_takes_the_forms_of_sympy(pairs):
    assert fd.Scheme(RATE - lam * BEND).subs(*pairs).weights[0, 0] == -sp.S.Half


x, t, b, C = sp.symbols("x t b C")
U = sp.Function("u")(x, t)
FOURTH = BEND.subs(i, i - 1) - 2 * BEND + BEND.subs(i, i + 1)


def test_a_weight_that_depends_on_r_does_not_change_the_order_in_time():
    theta = sp.S.Half + 1 / (12 * r)  # Richtmyer and Morton's three-level scheme
    scheme = fd.Scheme((1 + theta) * RATE - theta * RATE.subs(n, n - 1) - r * BEND.subs(n, n + 1))
    assert scheme.pde.lhs == U.diff(t) - a * U.diff(x, 2)
    assert (scheme.order_when(r=r), scheme.stability.condition) == (4, sp.true)


@pytest.mark.parametrize(
    ("equation", "pde", "reading"),
    [
        (SWING + r**2 * FOURTH, U.diff(t, 2) + a**2 * U.diff(x, 4), ""),
        (SWING + nu**2 * FOURTH, U.diff(t, 2) + b**2 * U.diff(x, 4), "nu is b*dt/dx**2"),
        (SWING + r * FOURTH, U.diff(t, 2) + b * U.diff(x, 4), "r is b*dt**2/dx**4"),
        (RATE + r * FOURTH, U.diff(t) + b * U.diff(x, 4), "r is b*dt/dx**4"),
        (RATE - C * BEND, U.diff(t) - a * U.diff(x, 2), "C is a*dt/dx**2"),
        (SWING - C * BEND, U.diff(t, 2) - c**2 * U.diff(x, 2), "C is c**2*dt**2/dx**2"),
        (RATE - r * BEND + nu * u[i, n], U.diff(t) - a * U.diff(x, 2) + b * U, "nu is b*dt"),
        (C * RATE / dt - BEND / dx**2, U.diff(t) - U.diff(x, 2) / C, "C is a constant"),
    ],
)
def test_the_equation_overrides_the_usual_meaning_of_a_letter(equation, pde, reading):
    scheme = fd.Scheme(equation)
    assert scheme.pde.lhs == pde
    assert scheme.order == {"dt": scheme.time_order, "dx": 2}
    assert scheme.reading.startswith(reading) and bool(scheme.reading) == bool(reading)
    assert ("Read as" in scheme._repr_markdown_()) == bool(reading)


def test_a_number_of_ones_own_takes_values_as_r_does():
    scheme = fd.Scheme(RATE + nu * FOURTH)
    assert str(scheme.stability) == "Stable if 0 <= nu <= 1/8"
    assert scheme.table(b=2, dt=1, dx=2) == scheme.table(nu=1 / 8) == scheme.subs(nu=1 / 8).table()
    assert scheme.growth(b=4, dt=1, dx=2) == pytest.approx(3)
    assert scheme.order_when(nu=0.1) == fd.Scheme(SWING + nu * FOURTH).order_when(nu=0.1) == 2


def test_beta_is_no_ratio_of_steps_on_a_line():
    beta = sp.Symbol("beta")
    mean = beta * (BEND.subs(n, n + 1) + BEND.subs(n, n - 1)) + (1 - 2 * beta) * BEND
    newmark = fd.Scheme(SWING - C**2 * mean)
    assert (newmark.order, newmark.provisos) == ({"dt": 2, "dx": 2}, ())


def test_a_guess_is_stated_and_a_declared_role_is_not():
    equation = (RATE / k - D * BEND / h**2).subs(n, j)
    said = "j counts the time levels; D is the diffusivity; h is dx"
    assert fd.Scheme(equation, dt=k).reading == said
    assert fd.Scheme(equation, dt=k, dx=h, diffusivity=D, time=j).reading == ""
