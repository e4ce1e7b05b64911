"""A typed scheme: how it is read, its accuracy and its matrices."""

import math

import numpy as np
import pytest
import sympy as sp

import fdlib as fd
from fdlib.schemes import SCHEMES, UndecidedError, difference
from fdlib.schemes.notation import C, V, a, c, dt, dx, dy, i, j, n, phi, r, theta, u

named = fd.Scheme.named
x, y, t = sp.symbols("x y t")
U = sp.Function("u")(x, t)
SECOND = u[i - 1, n] - 2 * u[i, n] + u[i + 1, n]
EXPLICIT = {(0, 1): 1, (-1, 0): -r, (0, 0): 2 * r - 1, (1, 0): -r}


def same(left, right):
    return sp.simplify(left - right) == 0


def diffusivity(scheme):
    return scheme.modified_equation(2).rhs.coeff(U.diff(x, 2))


@pytest.mark.parametrize("name", SCHEMES)
def test_a_named_scheme_gives_back_the_table_of_the_solvers(name):
    table = named(name).table(dx=0.1, dt=0.002, diffusivity=1, velocity=3)
    assert table == pytest.approx(SCHEMES[name](0.06, 0.2))


def test_upwind_follows_the_wind():
    table = named("upwind").table(dx=1, dt=0.25, diffusivity=0, velocity=-1)
    assert table == {(0, 1): 1, (0, 0): -0.75, (1, 0): -0.25}
    rightward = named("upwind", V=sp.Symbol("V", positive=True))
    assert rightward.weights[1, 0] == -r


@pytest.mark.parametrize(
    "equation",
    [
        sp.Eq((u[i, n + 1] - u[i, n]) / dt, a * SECOND / dx**2),
        sp.Eq(u[i, n] + r * SECOND, u[i, n + 1]),
        7 * dx**3 * (1 + r) * (u[i, n + 1] - u[i, n] - r * SECOND),
        0.1 * u[i, n + 1] - 0.1 * u[i, n] - 0.1 * r * SECOND,
        (u[i, n + 1] - u[i, n] - r * SECOND).subs(n, n - 1),
        difference("t", "forward") - a * difference("xx"),
        u[n + 1, i] - u[n, i] - r * (u[n, i - 1] - 2 * u[n, i] + u[n, i + 1]),
        (u[i, n + 1] - u[i, n] - r * SECOND).subs(n, j),
    ],
)
def test_every_way_of_typing_a_scheme_gives_the_same_weights(equation):
    assert fd.Scheme(equation).weights == EXPLICIT


def test_results_come_back_in_the_symbols_that_were_typed():
    T = sp.IndexedBase("T")
    lam, h, k, nu = sp.symbols("lambda h k nu", positive=True)
    second = T[j - 1, n] - 2 * T[j, n] + T[j + 1, n]
    short = sp.Eq(T[j, n + 1], T[j, n] + lam * second)
    assert fd.Scheme(short).stability.condition == (lam <= sp.S.Half)
    assert fd.Scheme(short, r=lam).order_when(**{"lambda": 1 / 6}) == 4
    long = fd.Scheme(short.subs(lam, nu * k / h**2), dt=k, diffusivity=nu)
    field = sp.Function("T")(x, t)
    assert long.pde.lhs == field.diff(t) - nu * field.diff(x, 2)
    assert long.error_sizes == (k, h**2)
    assert long.table(h=0.5, k=0.1, nu=1)[1, 0] == pytest.approx(-0.4)


def test_a_scheme_solved_for_its_new_value_is_scaled_again():
    solved = ((1 - 2 * r) * u[i, n - 1] + 2 * r * (u[i - 1, n] + u[i + 1, n])) / (1 + 2 * r)
    assert fd.Scheme(u[i, n + 1] - solved).weights == named("dufort-frankel", V=0).weights


def test_the_order_in_time_of_the_pde_is_not_the_number_of_levels():
    damped = difference("tt") + sp.Symbol("b") * difference("t") - c**2 * difference("xx")
    assert fd.Scheme(damped).time_order == 2
    assert fd.Scheme(damped).table(dx=1, dt=0.5, velocity=1, b=2)[0, 1] == 1.5
    assert (named("dufort-frankel").time_order, named("dufort-frankel").levels) == (1, 3)
    assert fd.Scheme(difference("xx", level=None)).time_order == 0


def test_subs_leaves_the_scheme_alone():
    scheme = named("theta")
    assert scheme.subs(theta=0.5).weights == named("crank-nicolson").weights
    assert scheme.subs(theta=0, r=C**2 / 2).weights == named("lax-wendroff").weights
    assert scheme.parameters == (C, r, theta)
    assert [scheme.subs(theta=value).is_explicit for value in (0, 0.3)] == [True, False]


@pytest.mark.parametrize(
    ("name", "order", "provisos"),
    [
        ("explicit", (1, 2), ()),
        ("implicit", (1, 2), ()),
        ("crank-nicolson", (2, 2), ()),
        ("upwind", (1, 1), ()),
        ("lax-wendroff", (2, 2), ()),
        ("wave", (2, 2), ()),
        ("dufort-frankel", (2, 2), (dt**2 / dx**2,)),
        ("lax", (1, 2), (dx**2 / dt,)),
        ("ade-rightward", (2, 2), (dt / dx,)),
    ],
)
def test_orders_and_conditional_consistency(name, order, provisos):
    scheme = named(name)
    assert (scheme.order["dt"], scheme.order["dx"]) == order
    assert scheme.provisos == provisos


def test_truncation_errors_of_the_texts():
    ftcs = dt / 2 * U.diff(t, 2) + V * dx**2 / 6 * U.diff(x, 3) - a * dx**2 / 12 * U.diff(x, 4)
    assert same(named("ftcs").truncation_error(use_pde=False), ftcs)
    halfway = named("crank-nicolson", V=0).truncation_error(use_pde=False, about=0.5)
    in_time = dt**2 * (U.diff(t, 3) / 24 - a * U.diff(x, 2, t, 2) / 8)
    assert same(halfway, in_time - a * dx**2 * U.diff(x, 4) / 12)


def test_orders_along_a_path():
    assert [named("explicit", V=0).order_when(r=value) for value in (r, 1 / 6)] == [2, 4]
    assert named("dufort-frankel").order_when(C=0.5) == 0
    assert named("lax").order_when(dt=dx**2) == 0
    assert named("upwind", a=0).order_when(C=1) == math.inf
    compact = named("theta", V=0, theta=sp.S.Half - 1 / (12 * r))
    assert [compact.order_when(r=value) for value in (1, 1 / sp.sqrt(20))] == [4, 6]


def test_a_wrong_power_of_the_step_is_inconsistent():
    scheme = fd.Scheme(difference("t", "forward") - a * SECOND / dx**3)
    assert not scheme.is_consistent
    assert "no equation" in scheme._repr_markdown_()
    with pytest.raises(ValueError, match="consistent with no equation"):
        _ = scheme.pde


def test_steady_schemes():
    plate = sp.Function("u")(x, y)
    beta = sp.Symbol("beta")
    across, up = u[i - 1, j] + u[i + 1, j], u[i, j - 1] + u[i, j + 1]
    five = fd.Scheme(across + beta**2 * up - 2 * (1 + beta**2) * u[i, j])
    assert five.pde.lhs == plate.diff(x, 2) + plate.diff(y, 2)
    error = (dx**2 * plate.diff(x, 4) + dy**2 * plate.diff(y, 4)) / 12
    assert same(five.truncation_error(), error)
    assert fd.Scheme(difference("xx", "centred", 4, level=None)).order == {"dx": 4}
    corners = sum(u[i + p, j + q] for p in (-1, 1) for q in (-1, 1))
    nine = fd.Scheme(4 * (across + up) + corners - 20 * u[i, j])
    assert nine.order == {"dx": 2}  # for any smooth function
    assert sp.degree(nine.truncation_error(use_pde=True), dx) == 6  # for a harmonic one


def test_a_steady_scheme_in_the_cell_peclet_number():
    P, line = sp.Symbol("P"), sp.Function("u")(x)
    centred = fd.Scheme((1 + P / 2) * u[i - 1] - 2 * u[i] + (1 - P / 2) * u[i + 1])
    assert centred.weights == {(-1,): 1 + P / 2, (0,): -2, (1,): 1 - P / 2}
    assert centred.pde.lhs == line.diff(x, 2) - V / a * line.diff(x)
    assert centred.order == {"dx": 2}
    assert centred.subs(P=2).table() == {(-1,): 2, (0,): -2}


def test_numerical_diffusion():
    assert same(diffusivity(named("lax")), (dx**2 * (1 - C**2) / (2 * dt)).subs(C, V * dt / dx))
    assert same(diffusivity(named("ftcs")), a - V**2 * dt / 2)
    assert same(diffusivity(named("upwind")), a + abs(V) * dx / 2 - V**2 * dt / 2)
    third = named("ftcs").modified_equation().rhs.coeff(U.diff(x, 3))
    assert same(third, a * V * dt - V * dx**2 / 6 - V**3 * dt**2 / 3)
    fourth = named("wave").modified_equation().rhs.coeff(U.diff(x, 4))
    assert same(fourth, c**2 * (dx**2 - c**2 * dt**2) / 12)


def test_modified_equation_with_decay_and_in_two_dimensions():
    b = sp.Symbol("b")
    decay = fd.Scheme(difference("t", "forward") + b * u[i, n] - a * difference("xx"))
    assert same(decay.modified_equation(2).rhs.coeff(U), sp.log(1 - b * dt) / dt)
    assert same(diffusivity(decay), a / (1 - b * dt))
    laplacian = difference("xx", ndim=2) + difference("yy", ndim=2)
    plate = fd.Scheme(difference("t", "forward", ndim=2) - a * laplacian)
    cross = sp.Function("u")(x, y, t).diff(x, 2, y, 2)
    assert same(plate.modified_equation().rhs.coeff(cross), -(a**2) * dt)
    assert plate.order == {"dt": 1, "dx": 2, "dy": 2}


@pytest.mark.parametrize("name", ["upwind", "lax", "lax-wendroff", "leapfrog", "wave"])
def test_the_series_of_the_wave_errors_match_the_roots(name):
    scheme, at = named(name, a=0), {C: 0.3, phi: 0.02}
    amplitude, speed = scheme.dispersion(0.02, C=0.3)
    assert amplitude - 1 == pytest.approx(float(scheme.amplitude_error.subs(at)), 1e-3, 1e-13)
    assert speed - 1 == pytest.approx(float(scheme.phase_error.subs(at)), 1e-3)


def test_dispersion_follows_the_physical_root():
    angles = np.linspace(0.1, np.pi, 9)
    speed = named("leapfrog").dispersion(angles, C=0.8)[1]
    assert speed == pytest.approx(np.arcsin(0.8 * np.sin(angles)) / (0.8 * angles))
    assert np.allclose(named("lax-wendroff").dispersion([0, 1, 3], C=1), 1)


def test_matrix_form_with_symbols():
    g, q = sp.symbols("g q")
    form = named("implicit", V=0).matrix_form(3, {"left": fd.Dirichlet(g), "right": fd.Neumann(q)})
    assert form.A.tolist() == [[1 + 2 * r, -r, 0], [-r, 1 + 2 * r, -r], [0, -2 * r, 1 + 2 * r]]
    assert (form.B, list(form.g)) == (sp.eye(3), [r * g, 0, 2 * r * dx * q])
    assert form.unknowns == ((1,), (2,), (3,))


@pytest.mark.parametrize("right", [fd.Robin(2, 3), fd.Neumann(1, "one-sided-2"), fd.Dirichlet(t)])
def test_matrix_form_takes_the_step_of_the_solver(right):
    bc, grid = {"left": fd.Dirichlet(5), "right": right}, fd.Grid(np.linspace(0, 1, 6))
    run = fd.solve_heat(grid, np.cos, bc, t_end=0.04, dt=0.02, scheme="crank-nicolson")
    form = named("crank-nicolson", V=0).matrix_form(5, bc)
    old, new = (sp.Matrix(run.u[k][[node for (node,) in form.unknowns]]) for k in (1, 2))
    residual = (form.A * new - form.B * old - form.g).subs({r: 0.5, dx: 0.2, dt: 0.02, t: 0.02})
    assert max(abs(residual)) < 1e-12


def test_matrix_form_on_a_plate_is_exact_for_a_uniform_state():
    nine = sum(u[i + p, j + q] for p in (-1, 0, 1) for q in (-1, 0, 1)) - 9 * u[i, j]
    bc = dict(left=fd.Dirichlet(2), right=fd.Neumann(0), bottom=fd.Robin(3, 6), top=fd.Dirichlet(2))
    form = fd.Scheme(nine).matrix_form((3, 4), bc)
    assert (form.A * sp.ones(12, 1) * 2 - form.g).expand().is_zero_matrix
    assert form.unknowns[:4] == ((1, 0), (2, 0), (3, 0), (1, 1))


def test_spectral_radius():
    heat = named("explicit", V=0).matrix_form(8, fd.Dirichlet(0))
    assert heat.spectral_radius(r=0.6) == pytest.approx(2.4 * np.cos(np.pi / 16) ** 2 - 1)
    richardson = named("richardson", V=0).matrix_form(6, fd.Periodic())
    assert richardson.spectral_radius(r=0.1) == pytest.approx(0.4 + np.sqrt(1.16))


def test_display_and_pictures():
    text = named("lax")._repr_markdown_()
    assert r"u_{t} + V u_{x} = 0$, if $\frac{\Delta x^{2}}{\Delta t} \to 0$" in text
    assert "<b>" not in fd.Scheme(SECOND, name="<b>")._repr_markdown_().replace(r"\<b\>", "")
    labels = {label.get_text() for label in named("explicit", V=0).plot().axes[0].texts}
    assert labels == {"$1$", "$r$", "$1 - 2 r$"}
    plate = fd.Scheme(difference("t", "forward", ndim=2) - difference("xy", ndim=2))
    assert [len(ax.texts) for ax in plate.plot().axes] == [5, 1]
    stable, growing = named("upwind").plot_amplification(C=1.2, r=0).axes[0].lines
    assert growing.get_xdata().min() == pytest.approx(-1.4) and len(stable.get_xdata()) == 1
    assert named("ftcs").plot_stability(C=(-1, 1), r=(0, 1)).axes[0].get_ylabel() == "$r$"
    curve = named("explicit").plot_stability(r=(0, 1), C=0).axes[0].lines[0]
    assert curve.get_ydata()[-1] == pytest.approx(3)


@pytest.mark.parametrize(
    ("equation", "message"),
    [
        (u[i, n + 1] - u[i, n] * u[i - 1, n], r"-u\[i - 1, n\]\*u\[i, n\] is not linear"),
        (u[i, n + 1] - sp.sin(u[i, n]), r"sin\(u\[i, n\]\) is not linear"),
        (u[i, n + 1] - u[i, n] - 3 * dt, r"-3\*dt has no unknown"),
        (u[i, n + 1] - u[i, n] - sp.IndexedBase("f")[i, n], r"f\[i, n\], but a scheme has one"),
        (u[i, n + 1] - i * u[i, n], r"-i\*u\[i, n\] varies"),
        (u[i, n + 1] - u[i + sp.S.Half, n], "whole number"),
        (u[i, n + 1] - u[2 * i, n], "whole number"),
        (u[i, n + 1] - u[i], "does not match"),
        (u[i, n + 1] - u[i, n] * sp.oo, "must be finite"),
        (u[i, n + 1] == u[i, n], "only compares"),
        ("lax", "Scheme.named"),
        (r + 1, "no unknown"),
        (u[i, n], "two nodes"),
    ],
)
def test_a_malformed_equation_is_refused_with_its_term(equation, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fd.Scheme(equation)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: named("laxx"), "Did you mean 'lax'"),
        (lambda: named("theta").subs(teta=1), "Did you mean 'theta'"),
        (lambda: named("theta").table(dx=1, dt=1, a=1, V=0), "no value for theta"),
        (lambda: named("lax").table(dx=0, dt=1, V=1), "dx must be positive"),
        (lambda: named("explicit", a=-1), "a must be positive"),
        (lambda: named("lax").growth(C=np.nan), "C is nan"),
        (lambda: named("ftcs").growth(C=1), "no value for r"),
        (lambda: named("lax").is_stable(C=[1, 2]), "one number"),
        (lambda: named("lax").order_when(), "exactly one"),
        (lambda: named("lax").order_when(dt=1), "does not shrink"),
        (lambda: named("lax").plot_stability(C=1), "range"),
        (lambda: named("leapfrog").amplification, "See characteristic"),
        (lambda: bool(named("lax").stability), "is_stable"),
        (lambda: fd.Scheme(SECOND).stability, "steady"),
        (lambda: fd.Scheme(SECOND, r=0.5), "subs"),
        (lambda: named("lax").matrix_form(4, fd.Dirichlet(np.sin)), "left side"),
        (lambda: named("lax").matrix_form(4, fd.Periodic()).spectral_radius(), "depend on C"),
        (lambda: named("ftcs").growth(r=[1, 2], C=[1, 2, 3]), r"match: r \(2,\), C \(3,\)"),
        (lambda: named("lax").roots([1, 2], C=[1, 2, 3]), r"match: phi \(2,\), C"),
        (lambda: named("lax").dispersion([1, 2], C=[1, 2, 3]), r"match: phi \(2,\), C"),
        (lambda: named("lax").truncation_error(use_pde="no"), "use_pde must be True or False"),
        (lambda: named("lax").modified_equation(degre=3), "Did you mean 'degree'"),
        (lambda: named("lax").stability & 3, "stability of two schemes"),
        (lambda: named("lax").subs(0.5), "names with values"),
        (lambda: named("ftcs").order_when(r=-1), "r must be positive"),
        (lambda: named("ftcs").table(dx=1, dt=1, a=-1, V=0), "a must be positive"),
        (lambda: fd.Scheme(u[i, n + 1] - u[i, n] / theta).subs(theta=0), "divides by zero"),
        (lambda: fd.Scheme(u[i, n + 1] - u[i, n] / theta).table(theta=0), "infinite"),
        (lambda: fd.Scheme(u[n + 1] - (1 - dt) * u[n]), "0 space indices"),
        (lambda: fd.Scheme(u[i, j + 1] - u[i - 1, j]).stability, "time=j"),
        (lambda: difference("x", "centered"), "Did you mean 'centred'"),
        (lambda: difference("x", "centred", 1), "even order"),
        (lambda: difference("y"), "ndim=2"),
    ],
)
def test_bad_arguments(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()


def test_weights_that_are_no_powers_of_the_steps_are_not_guessed_at():
    fitted = fd.Scheme(u[i, n + 1] - u[i, n] - (1 - sp.exp(-r)) * SECOND)
    with pytest.raises(UndecidedError, match="order_study"):
        _ = fitted.order
    assert fitted.stability.condition is None
    assert str(fitted.stability) == f"Stable if r <= {math.log(2):.4f} (found numerically)"
    assert "Cannot decide" in fitted._repr_markdown_()
    assert [fitted.is_stable(r=value) for value in (0.69, 0.7)] == [True, False]  # log 2


def test_a_scheme_of_bare_numbers_claims_no_order_and_no_unconditional_stability():
    scheme = fd.Scheme(sp.Eq(u[i, n + 1], u[i, n] + 0.4 * SECOND))
    with pytest.raises(UndecidedError, match="order_when"):
        _ = scheme.order
    assert str(scheme.stability) == "Stable with these weights"
    assert "Keep r or C as a letter" in scheme._repr_markdown_()


def test_the_mesh_ratios_of_the_textbooks():
    b, lam, mu = sp.symbols("b lambda mu")
    slope = (u[i + 1, n] - u[i - 1, n]) / 2
    scheme = fd.Scheme(u[i, n + 1] - u[i, n] + a * lam * slope - b * mu * SECOND)
    assert scheme.pde.lhs == U.diff(t) + a * U.diff(x) - b * U.diff(x, 2)
    assert scheme.weights == named("ftcs").weights


def test_tau_is_the_step_before_k_is():
    h, k, tau = sp.symbols("h k tau")
    scheme = fd.Scheme((u[i, n + 1] - u[i, n]) / tau - k * SECOND / h**2)
    assert scheme.pde.lhs == U.diff(t) - k * U.diff(x, 2)


def test_a_rate_called_a_is_not_the_diffusivity():
    scheme = fd.Scheme(u[i, n + 1] - u[i, n] - r * SECOND + a * dt * u[i, n])
    assert scheme.pde.lhs == U.diff(t) - sp.Symbol("a_0") * U.diff(x, 2) + a * U
    assert "the PDE itself grows" in str(scheme.subs(a=-2).stability)
