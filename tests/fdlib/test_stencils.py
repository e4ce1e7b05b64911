"""Difference formulas against SymPy's own algorithm and against polynomials."""

import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

import fdlib as fd

offsets = st.lists(st.fractions(-5, 5, max_denominator=4), min_size=2, max_size=6, unique=True)


@given(offsets, st.data())
def test_weights_and_error_for_any_offsets(nodes, data):
    m = data.draw(st.integers(1, len(nodes) - 1))
    formula = fd.stencil(m, nodes)
    exact = [sp.Rational(node) for node in nodes]
    assert list(formula.weights) == sp.finite_diff_weights(m, exact, 0)[m][-1]
    x, h = sp.symbols("x h")
    degree = m + formula.order
    # Exact one degree lower, and wrong by just its leading term on this one.
    assert (
        sp.expand(formula(lambda s: s ** (degree - 1), x, h) - (x ** (degree - 1)).diff(x, m)) == 0
    )
    miss = sp.expand(formula(lambda s: s**degree, x, h) - (x**degree).diff(x, m))
    assert miss == formula.error.subs(sp.Function("u")(x), x**degree).doit() != 0


def test_float_offsets_keep_the_order_gained_by_symmetry():
    assert fd.stencil(2, np.array([0.2, 0.3, 0.4]) - 0.3).order == 2
    assert fd.stencil(2, [-1e-9, 0, 2e-9]).order == 1


def test_reading_a_node_is_exact():
    assert fd.stencil(0, [-1, 0, 1]).order == math.inf


def test_display():
    assert fd.stencil(1, [-1, 1])._repr_latex_() == (
        r"$\displaystyle \frac{- u(x - h) + u(x + h)}{2 h} = u'(x) + \frac{1}{6} h^{2}\,u'''(x)"
        r" + \cdots$"
    )


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("accuracy", [1, 2, 4])
@pytest.mark.parametrize("bend", [0, 0.3])
def test_derivative_has_its_order_at_the_worst_node(n, accuracy, bend):
    def error(h):
        # The lowest power that the formula misses leaves its leading error term, and no other.
        s = np.arange(9.0)
        x, u = h * (s + bend * s**2), np.polynomial.Polynomial([1] * (n + accuracy + 1))
        return abs(fd.derivative(u(x), x, n, accuracy) - u.deriv(n)(x)).max()

    assert fd.order_study(error, [0.1, 0.05]).order == pytest.approx(accuracy, abs=1e-3)


def test_derivative_along_an_axis_matches_numpy():
    values, y = np.random.default_rng(0).normal(size=(3, 6)), np.array([0, 1, 3, 4, 7, 8])
    assert_allclose(fd.derivative(values, y, axis=1), np.gradient(values, y, axis=1, edge_order=2))
