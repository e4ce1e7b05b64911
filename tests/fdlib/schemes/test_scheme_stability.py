"""Stability in closed form, and predictions for random schemes held against real runs."""

import numpy as np
import pytest
import scipy.linalg
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import fdlib as fd
from fdlib.schemes import difference
from fdlib.schemes.notation import C, V, a, c, dx, i, j, n, phi, r, theta, u

named = fd.Scheme.named
HALF = sp.S.Half
FORWARD = difference("t", "forward")


def polynomial_in_centred_slope(coefficients):
    """Return the scheme of a Runge-Kutta method for centred advection."""
    term, total = u[i, n], 0
    for coefficient in coefficients:
        total += coefficient * term
        term = sp.expand(-C * (term.subs(i, i + 1) - term.subs(i, i - 1)) / 2)
    return fd.Scheme(u[i, n + 1] - total)


@pytest.mark.parametrize(
    ("name", "values", "condition"),
    [
        ("explicit", {"V": 0}, r <= HALF),
        ("ftcs", {}, sp.Le(C**2, 2 * r) & (r <= HALF)),
        ("ftcs", {"a": 0}, sp.false),
        ("upwind", {}, 2 * r + abs(C) <= 1),
        ("theta", {"V": 0}, 2 * r * (1 - 2 * theta) <= 1),
        ("theta", {"V": 0, "theta": 0.3}, r <= sp.Rational(5, 4)),
        ("implicit", {}, sp.true),
        ("crank-nicolson", {}, sp.true),
        ("richardson", {}, sp.false),
        ("dufort-frankel", {}, abs(C) <= 1),
        ("dufort-frankel", {"V": 0}, sp.true),
        ("lax", {}, abs(C) <= 1),
        ("lax-wendroff", {}, abs(C) <= 1),
        ("leapfrog", {}, abs(C) < 1),  # a double root at |C| = 1
        ("wave", {}, abs(C) <= 1),
    ],
)
def test_conditions_of_the_catalogue(name, values, condition):
    assert named(name, **values).stability.condition == condition


def test_both_sweeps_of_ade():
    both = named("ade-rightward").stability & named("ade-leftward").stability
    assert both.condition == (abs(C) < 2)


@pytest.mark.parametrize(
    ("equation", "condition"),
    [
        (FORWARD + V * difference("x", "backward"), (C >= 0) & (C <= 1)),
        (FORWARD + V * difference("x", "forward"), (C >= -1) & (C <= 0)),
        (FORWARD + V * difference("x", "backward", level=1), (C >= 0) | (C <= -1)),
        (FORWARD - a * difference("xx", "centred", 4), r <= sp.Rational(3, 8)),
        (difference("t", "backward", 2, level=1) - a * difference("xx", level=1), sp.true),
        (difference("t", "backward", 3, level=1) - a * difference("xx", level=1), sp.true),
        (FORWARD - a * (3 * difference("xx") - difference("xx", level=-1)) / 2, r <= HALF / 2),
        (difference("tt") - c**2 * difference("xx", "centred", 4), abs(C) <= sp.sqrt(3) / 2),
    ],
)
def test_known_conditions_of_typed_schemes(equation, condition):
    assert fd.Scheme(equation).stability.condition == condition


def test_steps_are_gathered_into_groups():
    b, nu, dt = sp.symbols("b nu dt")
    assert fd.Scheme(FORWARD - difference("xx")).stability.condition == (dt / dx**2 <= HALF)
    leapfrog = fd.Scheme(difference("t") + b * difference("xxx")).stability.condition
    assert leapfrog == (dt * abs(b) / dx**3 < 2 / (3 * sp.sqrt(3)))
    space = b * difference("x") - nu * difference("xx")
    assert fd.Scheme(FORWARD + space).parameters == (C, r)  # b is V, and ν is a
    ftcs = fd.Scheme(FORWARD + space / 2).stability.condition  # now they are not
    cases = [(1, 0.5), (1.1, 0.5), (0, 0.6), (-0.5, 0.125), (-0.5, 0.12)]
    found = [bool(ftcs.subs({b: 2 * v, nu: 4 * d, dx: 2, dt: 2})) for v, d in cases]
    assert found == [True, False, False, True, False]


def test_irrational_limits_and_their_strictness():
    third = polynomial_in_centred_slope([1, 1, HALF, sp.Rational(1, 6)])
    assert third.stability.condition == (abs(C) <= sp.sqrt(3))
    leapfrog = fd.Scheme(difference("t") + V * difference("x", "centred", 4)).stability.condition
    angles = np.linspace(0, np.pi, 20001)
    fastest = ((8 * np.sin(angles) - np.sin(2 * angles)) / 6).max()
    assert leapfrog.rel_op == "<" and float(leapfrog.rhs) == pytest.approx(1 / fastest)


def test_two_dimensions():
    beta, r_x, r_y = sp.symbols("beta r_x r_y")
    laplacian = difference("xx", ndim=2) + difference("yy", ndim=2)
    heat = fd.Scheme(difference("t", "forward", ndim=2) - a * laplacian)
    assert heat.stability.condition == (2 * r * (beta**2 + 1) <= 1)
    assert heat.subs(beta=1).stability.condition == (r <= HALF / 2)
    assert heat.growth(r=0.2, beta=2) == pytest.approx(3)
    wave = fd.Scheme(difference("tt", ndim=2) - c**2 * laplacian).subs(beta=1)
    assert wave.stability.condition == (abs(C) <= sp.sqrt(2) / 2)
    across = u[i - 1, j, n] - 2 * u[i, j, n] + u[i + 1, j, n]
    up = u[i, j - 1, n] - 2 * u[i, j, n] + u[i, j + 1, n]
    short = fd.Scheme(u[i, j, n + 1] - u[i, j, n] - r_x * across - r_y * up)
    assert short.stability.condition == (2 * (r_x + r_y) <= 1)


def test_a_numerical_map_stands_in_where_there_is_no_closed_form():
    slopes = difference("x", "backward", ndim=2) + difference("y", "backward", ndim=2)
    diagonal = fd.Scheme(difference("t", "forward", ndim=2) + V * slopes).subs(beta=1)
    assert diagonal.stability.condition is None and repr(diagonal.stability) == (
        "Stable if 0 <= C <= 0.5 (found numerically)"
    )
    assert diagonal.growth(C=[0.3, 0.5, 0.6]) == pytest.approx([1, 1, 1.4])
    assert [diagonal.is_stable(C=value) for value in (0.5, 0.51)] == [True, False]


def test_is_stable_at_the_edges():
    assert named("explicit").is_stable(r=0.5, C=1)
    assert not named("explicit").is_stable(r=0.5 + 1e-9, C=0)
    assert not named("leapfrog").is_stable(C=1) and named("leapfrog").growth(C=1) < 1 + 1e-7
    assert named("explicit").is_stable(dx=0.1, dt=0.005, diffusivity=1, velocity=0)
    assert named("upwind").is_stable(dx=0.1, dt=0.1, diffusivity=0, velocity=-1)


def test_amplification_factors():
    s = sp.sin(phi / 2) ** 2
    found = named("theta", V=0).amplification
    assert sp.simplify(found - (1 - 4 * (1 - theta) * r * s) / (1 + 4 * theta * r * s)) == 0
    assert named("lax").amplification == sp.cos(phi) - sp.I * C * sp.sin(phi)
    assert named("richardson").growth(r=0.3, C=0) == pytest.approx(1.2 + np.sqrt(2.44))


def march(table, levels, steps):
    """Run a scheme on a ring of nodes, with matrices and no Fourier analysis."""
    shift = np.eye(len(levels[0]))
    matrices = {}
    for (k, level), weight in table.items():
        matrices[level] = matrices.get(level, 0) + weight * np.roll(shift, k, axis=1)
    factors = scipy.linalg.lu_factor(matrices.pop(1))
    for _ in range(steps):
        known = -sum(matrix @ levels[level - 1] for level, matrix in matrices.items())
        levels = [*levels[1:], scipy.linalg.lu_solve(factors, known)]
    return levels


fractions = st.integers(0, 4).map(lambda k: sp.Rational(k, 4))
slopes = st.sampled_from([("centred", 2), ("centred", 4), ("backward", 1), ("backward", 2)])
clocks = st.sampled_from([("forward", 1, 0), ("backward", 2, 1)])


@st.composite
def random_schemes(draw):
    kind, order, level = draw(clocks)
    equation = difference("t", kind, order, level=level)
    curvature = "centred", draw(st.sampled_from([2, 4]))
    for factor, derivative, formula in (V, "x", draw(slopes)), (-a, "xx", curvature):
        share = draw(fractions)
        old, new = (difference(derivative, *formula, level=k) for k in (0, 1))
        equation += factor * (share * new + (1 - share) * old)
    return fd.Scheme(equation)


@settings(max_examples=20, deadline=None)
@given(random_schemes(), st.integers(1, 20), st.integers(1, 20))
def test_a_run_grows_as_predicted(scheme, courant, diffusion):
    values = {"C": courant / 10, "r": diffusion / 20}
    table, predicted = scheme.table(**values), scheme.growth(**values)
    assume(predicted < 5)
    noise = [np.random.default_rng(1).normal(size=128)] * (scheme.levels - 1)
    middle = march(table, noise, 100)
    observed = (np.linalg.norm(march(table, middle, 100)) / np.linalg.norm(middle)) ** 0.01
    assert observed == pytest.approx(predicted, rel=0.02)
    assert scheme.is_stable(**values) == (predicted < 1 + 1e-9)


@settings(max_examples=12, deadline=None)
@given(random_schemes(), st.sampled_from([1, 2]))
def test_a_run_converges_at_the_predicted_order(scheme, power):
    errors, sizes = [], [128, 256]
    for size in sizes:
        h, k = 2 * np.pi / size, (2 * np.pi / size) ** power / 8
        values = {"dx": h, "dt": k, "velocity": 1, "diffusivity": 0.01}
        assume(scheme.growth(**values) < 1 + k)
        nodes, steps = h * np.arange(size), 10 * (size // 128) ** power
        wave = [np.exp(-0.01 * m * k) * np.sin(nodes - m * k) for m in (-1, 0, steps)]
        last = march(scheme.table(**values), wave[3 - scheme.levels : 2], steps)[-1]
        errors.append(abs(last - wave[-1]).max())
    predicted = scheme.order_when(dt=dx**power / 8)
    in_steps = scheme.order["dt"] * power, scheme.order["dx"]
    assert predicted >= min(in_steps)
    # With so small a diffusivity, a lower-order term in a alone may not have taken over yet.
    highest = scheme.subs(a=0).order_when(dt=dx**power / 8)
    assert predicted - 0.2 < np.log2(errors[0] / errors[1]) < highest + 0.2


@settings(max_examples=12, deadline=None)
@given(st.lists(st.integers(-3, 3), min_size=4, max_size=4), fractions)
def test_a_closed_form_agrees_with_the_scan_of_all_waves(weights, share):
    assume(np.dot(weights, (-2, -1, 1, 2)))  # or else C may be a diffusion number, and positive
    space = sum(w * (u[i + k, n] - u[i, n]) for k, w in zip((-2, -1, 1, 2), weights, strict=True))
    step = C * (share * space.subs(n, n + 1) + (1 - share) * space)
    scheme = fd.Scheme(u[i, n + 1] - u[i, n] - step)
    condition = scheme.stability.condition
    values = np.linspace(-1.5, 1.5, 40) + 0.0123
    expected = [bool(condition.subs(C, value)) for value in values]
    assert expected == list(scheme.growth(C=values) < 1 + 1e-11)
