"""Weighted residuals, against printed values, hand calculations and numerical quadrature."""

import numpy as np
import pytest
import sympy as sp
from scipy.integrate import quad

import fdlib as fd
from fdlib.residuals import Derivative, assemble, solve
from fdlib.residuals.calculus import integral
from fdlib.residuals.weights import METHODS

x, y = sp.symbols("x y")
L, ES, f = sp.symbols("L ES f", positive=True)
ZERO, UNIT, SQUARE = fd.Dirichlet(0), (x, 0, 1), [(x, -1, 1), (y, -1, 1)]
ARCH, BUBBLE = x * (1 - x), (x**2 - 1) * (y**2 - 1)
EVEN = [x * (L - x), sp.sin(sp.pi * x / L)]


def second(u):
    return -u.diff(x, 2)


def bar(u):
    return ES * second(u)


def laplacian(u):
    return -u.diff(x, 2) - u.diff(y, 2)


@pytest.mark.parametrize(
    "options, share",
    [
        ({"weights": [1]}, "3/8"),
        ({"method": "subdomain"}, "3/8"),
        ({"method": "moments"}, "3/8"),
        ({"method": "collocation"}, "1/4"),
        ({"points": [(0.5, 0.5)]}, "1/3"),
        ({"subdomains": [((0, 0), (0.5, 1))]}, "6/19"),
        ({"method": "least-squares"}, "15/44"),
        ({}, "5/16"),
    ],
)
def test_the_square(options, share):
    result = solve(laplacian, f, BUBBLE, SQUARE, ZERO, **options)
    assert result.coefficients[0] == sp.Rational(share) * f


def test_the_cosine_on_the_square():
    cosine = (1 + sp.cos(sp.pi * x)) * (1 + sp.cos(sp.pi * y))
    assert solve(laplacian, f, cosine, SQUARE, ZERO).u.subs({x: 0, y: 0}) == 8 * f / (3 * sp.pi**2)
    with pytest.raises(ValueError, match="Row 0 .* gives zero for every trial function"):
        solve(laplacian, f, cosine, SQUARE, ZERO, weights=[1])


def test_galerkin_matrix_of_the_bar():
    result = solve(bar, f, EVEN, (x, 0, L), ZERO)
    cross = 4 * L / sp.pi
    assert ES * sp.Matrix([[L**3 / 3, cross], [cross, sp.pi**2 / (2 * L)]]) == result.K
    assert list(result.F) == [f * L**3 / 6, 2 * f * L / sp.pi]
    assert list(result.coefficients) == [f / (2 * ES), 0]
    assert result.residual == 0


@pytest.mark.parametrize("method", METHODS)
def test_every_method_finds_a_solution_in_its_trial_space(method):
    def operator(u):
        return -((1 + x) * u.diff(x)).diff(x) + 3 * u.diff(x) + sp.exp(x) * u

    trial = [x**2 - 3 * x / 2, x**3 - 2 * x]  # both meet u(0) = 0 and u′(1) + u(1) = 0
    exact = 2 + x + 4 * trial[0] - trial[1]
    bc = {"left": fd.Dirichlet(2), "right": fd.Robin(1, 4)}
    result = solve(operator, operator(exact), trial, UNIT, bc, method=method, particular=2 + x)
    assert result.error(exact) < 1e-13


def test_cantilever_under_any_load():
    load = sp.Function("p")(x)
    bc = {"left": [ZERO, fd.Neumann(0)], "right": [Derivative(2, 0), Derivative(3, 0)]}
    trial = x**2 * (x**2 - 4 * L * x + 6 * L**2)
    result = solve(lambda u: u.diff(x, 4), load, trial, (x, 0, L), bc, weights=1)
    assert result.coefficients[0] == sp.Integral(load, (x, 0, L)) / (24 * L)
    with pytest.raises(ValueError, match=r"x\*\*4 breaks .* right side.*∂²u/∂n² = 12"):
        solve(lambda u: u.diff(x, 4), 1, x**4, (x, 0, L), bc)


def test_the_normal_points_outwards():
    bc = {"left": fd.Neumann(3), "right": ZERO}
    assert solve(second, 2, 1 - x**2, UNIT, bc, particular=3 - 3 * x).u.diff(x).subs(x, 0) == -3
    with pytest.raises(ValueError, match="left side asks for ∂u/∂n = 3.*gives -3"):
        solve(second, 2, 1 - x**2, UNIT, bc, particular=3 * x - 3)


def test_more_points_than_unknowns():
    points = np.linspace(0.1, 0.9, 5)
    result = solve(second, sp.exp, [ARCH, x * ARCH], UNIT, ZERO, points=points)
    best = np.linalg.lstsq(np.column_stack([2 + 0 * points, 6 * points - 2]), np.exp(points))[0]
    assert result.K.shape == (5, 2)
    assert np.array(result.coefficients, dtype=float).ravel() == pytest.approx(best, rel=1e-12)


def test_point_load_and_a_load_in_pieces():
    half = sp.Rational(1, 2)
    assert solve(second, sp.DiracDelta(x - half), ARCH, UNIT, ZERO).coefficients[0] == 3 * half / 2
    step = sp.Piecewise((1, x < half), (0, True))
    assert solve(second, step, ARCH, UNIT, ZERO).coefficients[0] == half / 2


@pytest.mark.parametrize(
    "integrand",
    [
        x**3 * sp.sin(sp.pi * x) * sp.cos(2 * sp.pi * x),
        sp.sin(x + 1) ** 2 * sp.exp(-x) * x,
        sp.cosh(2 * x) * sp.sin(3 * x),
        sp.exp(sp.sin(x)) * x,
        x / (1 + x**2) + sp.sqrt(x),
        sp.exp(-(x**2)) + 2**x,
    ],
)
def test_integrals_agree_with_quadrature(integrand):
    ours = integral(integrand, ((x, sp.Rational(1, 3), sp.Integer(2)),))
    assert float(ours) == pytest.approx(quad(sp.lambdify(x, integrand), 1 / 3, 2)[0], rel=1e-10)


def test_integrals_that_do_not_separate():
    box = ((x, sp.S.Zero, sp.S.One), (y, sp.S.Zero, sp.S.One))
    assert float(integral(f * x * sp.exp(x * y), box) / f) == pytest.approx(np.e - 2, rel=1e-12)
    assert integral(sp.cos(sp.pi * (x + y)), box) == -4 / sp.pi**2


def test_many_terms_keep_their_digits():
    result = solve(second, sp.exp, [x**k * ARCH for k in range(8)], UNIT, ZERO)
    assert result.error(1 - sp.exp(x) + (sp.E - 1) * x) < 1e-11


def test_pieces_must_join_smoothly():
    result = solve(second, 6 * abs(x), 1 - abs(x) ** 3, (x, -1, 1), ZERO, points=[0.5])
    assert result.coefficients[0] == 1
    spline = sp.Piecewise((x * (L - x), x < L / 2), (L**2 / 4, True))
    bc = {"left": ZERO, "right": fd.Neumann(0)}
    assert solve(second, 1, spline, (x, 0, L), bc).coefficients[0] == sp.Rational(5, 4)
    with pytest.raises(ValueError, match="Derivative 1 of .* jumps at x = 0"):
        solve(second, 1, (1 - abs(x)) * (1 + x**2), (x, -1, 1), ZERO)


def test_error_and_plot_in_other_coordinates():
    s = sp.Symbol("s", real=True)
    result = solve(lambda u: -u.diff(s, 2), lambda s: s, s * (1 - s), (s, 0, 1), ZERO)
    exact = (s - s**3) / 6  # the error is s(1 - s)(2s - 1)/12
    assert result.error(exact) == pytest.approx(3**0.5 / 216, rel=1e-5)
    assert result.error(exact, "l2") == pytest.approx(210**-0.5 / 12, rel=1e-5)
    figure = result.plot(exact=exact)
    assert figure.axes[0].lines[-1].get_ydata().max() == pytest.approx(1 / 16)
    fd.plot.canvas.picture(figure, "png")
    with pytest.raises(ValueError, match="depends on f"):
        solve(second, f, ARCH, UNIT, ZERO).error(0)


@pytest.mark.parametrize("options", [{"points": [L / 3, 2 * L / 3]}, {"weights": [1, x]}])
def test_singular_choices_assemble_but_do_not_solve(options):
    system = assemble(bar, f, EVEN, (x, 0, L), ZERO, **options)
    assert system.K.det() == 0
    with pytest.raises(ValueError, match="singular, of rank 1 .* Row 1 .* symmetry"):
        system.solve()


def test_small_units_are_not_mistaken_for_zero():
    result = solve(lambda u: 1e-40 * second(u), 2e-40, [ARCH, x * ARCH], UNIT, ZERO)
    assert list(result.coefficients) == [1, 0]


@pytest.mark.parametrize(
    "change, message",
    [
        ({"trial": [x]}, "x breaks the condition on the right side"),
        ({"trial": [ARCH, 2 * ARCH]}, "linearly dependent"),
        ({"trial": [1], "bc": fd.Neumann(0)}, "operator gives zero"),
        ({"trial": []}, "trial is empty"),
        ({"trial": [ARCH, x * ARCH], "points": [0.5]}, "only 1 equation"),
        ({"trial": [ARCH, x * ARCH], "points": [0.2, 0.2]}, "repeats the earlier"),
        ({"operator": lambda u: u * u.diff(x)}, "not linear"),
        ({"operator": lambda u: second(u) + 1}, "not linear"),
        ({"operator": x}, "operator must be a function"),
        ({"f": np.nan}, "f is nan"),
        ({"f": 1j}, "finite and real"),
        ({"f": "x"}, "f must be a number"),
        ({"f": np.ones(3)}, "f must be a number"),
        ({"f": lambda x: np.sin(x)}, "use SymPy's sin"),
        ({"f": lambda t: t}, "Name its parameters"),
        ({"f": 1 / x, "points": [0]}, "infinite"),
        ({"f": sp.exp(x) / x**2}, "infinite"),
        ({"f": sp.tan(2 * x)}, "infinite"),
        ({"domain": (0, 1)}, "domain is"),
        ({"domain": (x, 1, 0)}, "low first"),
        ({"bc": {"left": ZERO}}, "no condition for: right"),
        ({"bc": {"left": ZERO, "rigth": ZERO}}, "Did you mean 'right'"),
        ({"bc": 0}, "Write Dirichlet"),
        ({"bc": fd.Dirichlet(1)}, "Pass, as particular"),
        ({"method": "galerkine"}, "Did you mean 'galerkin'"),
        ({"method": "moments", "points": [0.5]}, "two methods"),
        ({"points": [2]}, "Stay between"),
        ({"points": [(0.5, 0.5)]}, "1 coordinate"),
        ({"subdomains": [(1, 0)]}, "lower corner"),
    ],
)
def test_bad_input(change, message):
    arguments = {"operator": second, "f": 1, "trial": [ARCH], "domain": UNIT, "bc": ZERO}
    with pytest.raises((ValueError, TypeError), match=message):
        solve(**arguments | change)


def bend(u):
    return -u.diff(x, 2)


def one_term(operator, load, **options):
    return solve(operator, load, [x * (1 - x)], (x, 0, 1), fd.Dirichlet(0), **options)


def test_an_operator_may_hold_an_integral():
    found = one_term(lambda u: bend(u) + sp.integrate(u, (x, 0, 1)), sp.Rational(13, 6))
    assert list(found.coefficients) == [1]


def test_a_load_written_with_max():
    assert list(one_term(bend, sp.Max(0, 2 * x - 1)).coefficients) == [sp.Rational(3, 32)]


@pytest.mark.parametrize(
    ("operator", "load", "message"),
    [
        (bend, sp.DiracDelta(2 * x - 1), "infinite"),
        (bend, sp.sqrt(x - 2), "complex"),
        (lambda u, v: u, 1, "function of u"),
        (lambda u: u - u.diff(sp.Symbol("x", nonnegative=True), 2), 1, "two different symbols"),
    ],
)
def test_what_has_no_real_answer_is_refused(operator, load, message):
    with pytest.raises((TypeError, ValueError), match=message):
        one_term(operator, load, method="collocation")


def test_values_at_points():
    """-u'' = 1 has the solution x(1 - x)/2, and Galerkin's bubble has the height 5/16."""
    s = sp.Symbol("s")
    rod = solve(lambda u: -u.diff(s, 2), 1, [s * (1 - s)], (s, 0, 1), ZERO)
    assert isinstance(rod.at(0.5), float) and rod.at(0.5) == pytest.approx(1 / 8)
    assert rod.at([[0, 0.25], [0.5, 1]]) == pytest.approx(np.array([[0, 3 / 32], [1 / 8, 0]]))
    plate = solve(laplacian, 1, [BUBBLE], SQUARE, ZERO)
    assert plate.at((0, 0)) == pytest.approx(5 / 16)
    assert plate.at([(0.5, 0), (1, 0.3), (0.5, -0.5)]) == pytest.approx([15 / 64, 0, 45 / 256])
    assert solve(second, 0, ARCH, UNIT, ZERO).at([0.2, 0.4]).tolist() == [0, 0]


def test_points_that_have_no_value():
    plate = solve(laplacian, 1, [BUBBLE], SQUARE, ZERO)
    with pytest.raises(ValueError, match=r"\[0.0, 1.5\] is outside"):
        plate.at([(0, 0), (0, 1.5)])
    with pytest.raises(ValueError, match=r"\[-0.1\] is outside"):
        solve(second, 1, ARCH, UNIT, ZERO).at(-0.1)
    with pytest.raises(ValueError, match="give 2 coordinates"):
        plate.at([0, 0, 0])
    with pytest.raises(ValueError, match="depends on f"):
        solve(second, f, ARCH, UNIT, ZERO).at(0.5)
