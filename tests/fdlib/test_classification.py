"""The order, the linearity and the type of PDEs."""

import numpy as np
import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

import fdlib as fd

x, y, z, t, c, M = sp.symbols("x y z t c M")
u, w, v = (sp.Function("u")(*variables) for variables in ((x, y), (x, t), (x, y, z, t)))
TRICOMI = u.diff(x, 2) + x * u.diff(y, 2)


@pytest.mark.parametrize(
    ("equation", "order", "linearity", "kind"),
    [
        (sp.Eq(w.diff(t, 2), c**2 * w.diff(x, 2)), 2, "linear", "hyperbolic"),
        (w.diff(t) - (sp.Function("k")(x) * w.diff(x)).diff(x), 2, "linear", "parabolic"),
        (u.diff(x, 2) + u.diff(y, 2) - sp.exp(u), 2, "semilinear", "elliptic"),
        ((2 + sp.sin(x)) * u.diff(x, 2) + sp.exp(-y) * u.diff(y, 2), 2, "linear", "elliptic"),
        (u.diff(y, x), 2, "linear", "hyperbolic"),
        (w.diff(t) + w * w.diff(x), 1, "quasilinear", "hyperbolic"),
        (u.diff(x, 2) * u.diff(y, 2) - 1, 2, "fully nonlinear", "mixed"),
        (w.diff(t) + w.diff(x, 3), 3, "linear", None),
        (v.diff(t) - v.diff(x, 2) - v.diff(y, 2) - v.diff(z, 2), 2, "linear", "parabolic"),
        (v.diff(x, y) + v.diff(z, t), 2, "linear", "ultrahyperbolic"),
    ],
)
def test_types(equation, order, linearity, kind):
    found = fd.classify(equation)
    assert (found.order, found.linearity, found.kind) == (order, linearity, kind)


def test_regions_of_a_mixed_type():
    found = fd.classify(TRICOMI)
    assert found.regions == {"elliptic": x > 0, "parabolic": sp.Eq(x, 0), "hyperbolic": x < 0}
    assert found.discriminant == -4 * x
    assert [found.at(x=value) for value in (-1, 0, 0.5)] == ["hyperbolic", "parabolic", "elliptic"]
    assert fd.classify((1 - M) * u.diff(x, 2) + u.diff(y, 2)).regions["hyperbolic"] == (M > 1)
    assert set(fd.classify(u.diff(x, 2) / x + u.diff(y, 2)).regions) == {"elliptic", "hyperbolic"}
    euler = fd.classify(x**2 * u.diff(x, 2) - 2 * x * y * u.diff(x, y) + y**2 * u.diff(y, 2))
    assert (euler.kind, euler.at(x=0, y=0)) == ("parabolic", "degenerate")


@pytest.mark.parametrize(
    ("factor", "kinds"),
    [
        (sp.exp(x) - x, {"elliptic"}),
        (sp.sin(x) + sp.cos(x) - 1.5, {"hyperbolic"}),
        (sp.sin(x**2), {"elliptic", "parabolic", "hyperbolic"}),
        (sp.Piecewise((1, x > 0), (2, True)), {"elliptic"}),
        (sp.Piecewise((1, x > 0), (-1, True)), {"elliptic", "hyperbolic"}),
    ],
)
def test_factors_that_are_no_polynomials(factor, kinds):
    field = sp.Function("u")(x, y)
    assert set(fd.classify(factor * field.diff(x, 2) + field.diff(y, 2)).regions) == kinds


def test_characteristics():
    assert fd.classify(w.diff(t) + 2 * w.diff(x)).slopes == [2]
    assert set(fd.classify(w.diff(t, 2) - c**2 * w.diff(x, 2)).slopes) == {c, -c}
    equation = u.diff(x, 2) + 6 * u.diff(x, y) - 16 * u.diff(y, 2)
    slopes = fd.classify(equation).slopes
    assert len(slopes) == 2
    assert all(equation.subs(u, sp.sin(y - m * x)).doit() == 0 for m in slopes)


@settings(max_examples=25, deadline=None)
@given(st.lists(st.integers(-2, 2), min_size=9, max_size=9))
def test_the_type_follows_the_eigenvalues(entries):
    matrix = np.reshape(entries, (3, 3)) + np.reshape(entries, (3, 3)).T + np.diag([1, 0, 0])
    field, axes = sp.Function("u")(x, y, z), (x, y, z)
    equation = sum(int(matrix[p, q]) * field.diff(axes[p], axes[q]) for p, q in np.ndindex(3, 3))
    signs = np.sign(np.linalg.eigvalsh(matrix).round(9))
    kinds = {(3, 3): "elliptic", (3, 1): "hyperbolic", (2, 2): "parabolic"}
    expected = kinds.get((abs(signs).sum(), abs(signs.sum())), "degenerate")
    assert fd.classify(equation).kind == expected


def test_the_map_names_its_regions():
    legend = fd.classify(TRICOMI).plot(x=(-2, 1), y=(-1, 1)).axes[0].get_legend()
    assert {text.get_text() for text in legend.texts} == {"elliptic", "parabolic", "hyperbolic"}


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fd.classify("u_xx"), "SymPy"),
        (lambda: fd.classify(u + 1), "no derivative"),
        (lambda: fd.classify(sp.Function("f")(x).diff(x)), "ordinary"),
        (lambda: fd.classify(u.diff(x) + sp.Function("p")(x, y).diff(y)), "unknown="),
        (lambda: fd.classify(sp.I * w.diff(t) + w.diff(x, 2)), "real and finite"),
        (lambda: fd.classify(TRICOMI).at(y=1), "depends on x"),
        (lambda: fd.classify(TRICOMI).at(X=1), "Did you mean 'x'"),
        (lambda: fd.classify(TRICOMI).plot(x=(1, 0)), "range"),
        (lambda: fd.classify(M * u.diff(x, 2) + u.diff(y, 2)).plot(), "depends on M"),
        (lambda: fd.classify(w.diff(t)).discriminant, "order 2"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call()
