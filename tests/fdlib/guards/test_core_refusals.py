"""Bad input to the methods of grids, stencils, tables and results, and in the data of a run."""

import math
from fractions import Fraction

import numpy as np
import pytest
import sympy as sp
from numpy.testing import assert_allclose

import fdlib as fd

x, h = sp.symbols("x h")
ROD, PLATE = fd.Grid(range(5)), fd.Grid(range(4), range(3))
BALL = fd.Grid(range(4), geometry="spherical")
CENTRED = fd.stencil(1, [-1, 1])


def heat(grid=ROD, u0=1, bc=None, **options):
    return fd.solve_heat(grid, u0, bc or fd.Dirichlet(0), t_end=1, dt=0.5, **options)


def exactly(g=0, **options):
    return fd.assemble_poisson(PLATE, fd.Dirichlet(g), exact=True, **options)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fd.Neumann(0, metod="ghost"), "Neumann has .* Did you mean 'method'"),
        (lambda: fd.Robin(1, gg=0), "Did you mean 'g'"),
        (lambda: fd.Dirichlet(value=0), "Its arguments are: g"),
        (lambda: heat().error(0, nrom="l2"), "Did you mean 'norm'"),
        (lambda: heat().at(time=1), "Its arguments are: t"),
        (lambda: ROD.step("x"), "axis .* whole number"),
        (lambda: fd.Grid([0, h, np.nan]), "x is nan"),
        (lambda: fd.Grid([0, h, "2"]), "x must hold real numbers"),
        (lambda: CENTRED(np.sin, 0, 0), "h is zero"),
        (lambda: CENTRED(np.sin, 0, np.nan), "h is nan"),
        (lambda: CENTRED(sp.sin(x), 0, 1), "function must be callable"),
        (lambda: CENTRED(np.sin, [0, 1], [1, 2, 3]), "shapes do not match"),
        (lambda: fd.stencil(1, [0, sp.oo]), "offsets is inf"),
        (lambda: fd.stencil(1, [h, "a"]), "offsets must hold real numbers"),
        (lambda: fd.Table(["a"], [1, 2]), "rows must be a list"),
        (lambda: repr(fd.Table(["a"], [[1.5]], "d")), "formats has 'd'"),
        (lambda: heat(u0=[0, Fraction(1), "2", 3, 4]), "u0 must hold real numbers"),
        (lambda: heat(u0=[0, Fraction(1), np.complex128(1j), 3, 4]), "u0 is complex"),
        (lambda: heat(u0=lambda x: None), "u0 must hold real numbers"),
        (lambda: heat(u0=sp.Function("f")(x)), r"u0 holds f\(x\)"),
        (lambda: heat(source=sp.DiracDelta(x)), "source holds DiracDelta"),
        (lambda: heat(u0=lambda x: math.log(x)), "This is u0"),
        (lambda: heat(source=lambda t: math.log(1 - t)), "This is source at t = 1"),
        (lambda: heat(BALL, bc={"left": fd.Neumann([0, 1]), "right": fd.Neumann(0)}), "centre"),
        (lambda: heat(PLATE, scheme="dufort-frankel"), "needs 1 dimension"),
        (lambda: heat(scheme=np.ones(2)), "Unknown scheme"),
        (lambda: heat(scheme=fd.Scheme.named("implicit").equation), r"Scheme\(equation\)"),
        (lambda: exactly(1 / x), "left side must be real and finite"),
        (lambda: exactly(sp.I), "left side must be real and finite"),
        (lambda: exactly(np.sin), "sympy.sin, not np.sin"),
        (lambda: exactly(conductivity=0), "conductivity must be positive"),
    ],
)
def test_the_cause_is_named(call, words):
    with pytest.raises((TypeError, ValueError), match=words):
        call()


def test_a_stencil_takes_lists_and_symbolic_offsets():
    assert_allclose(CENTRED(lambda s: s**3, 1, [1, 0.5]), [4, 3.25])
    assert sp.simplify(fd.stencil(1, [0, h])(lambda s: s**2, 0, 1)) == h


def test_an_array_may_be_nan_where_the_solution_is():
    field = np.array([np.nan, 1, 2, 3, 4])
    assert fd.Solution(ROD, field).error(field + 0.5) == 0.5


@pytest.mark.parametrize("exact", [0, np.zeros(5)])
def test_a_field_that_has_blown_up_shows_no_small_error(exact):
    assert np.isnan(fd.Solution(ROD, [0, np.nan, np.nan, np.nan, 0]).error(exact))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: fd.Solution(ROD, np.ones(4)), r"shape \(4,\), but the grid has \(5,\)"),
        (lambda: fd.Solution(ROD, np.full(5, 1j)), "u is complex"),
        (lambda: fd.Evolution(ROD, [0, 1], np.ones((2, 4))), r"grid have \(2, 5\)"),
        (lambda: fd.Evolution(ROD, [1, 0], np.ones((2, 5))), "increasing times"),
        (lambda: fd.plot.field(ROD, np.ones(5), limits=(1, 0)), "a low value and a higher"),
        (lambda: fd.plot.field(ROD, np.ones(5), limits=(0, np.nan)), "limits is nan"),
        (lambda: fd.plot.figure(size=(3, 0)), "a width and a height"),
        (lambda: fd.fem.assemble_poisson(fd.fem.disc(1), gauss=10**5), "at most 20"),
    ],
)
def test_results_and_plots_made_by_hand_are_checked(call, words):
    with pytest.raises((ValueError, TypeError), match=words):
        call()


def test_limits_and_sizes_may_be_arrays():
    fig, ax = fd.plot.figure(size=np.array([3, 2.0]))
    fd.plot.field(fd.Grid(range(3), range(3)), np.eye(3), limits=np.array([0, 6.0]), ax=ax)
    assert tuple(fig.get_size_inches()) == (3, 2) and ax.collections[0].levels[-1] == 6
