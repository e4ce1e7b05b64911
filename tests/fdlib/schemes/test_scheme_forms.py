"""Complex weights, three dimensions, stages and systems."""

import numpy as np
import pytest
import sympy as sp

import fdlib as fd
from fdlib.schemes import difference
from fdlib.schemes.notation import C, a, c, i, j, k, n, r, u

HALF = sp.S.Half
x, y, z, t = sp.symbols("x y z t")
U = sp.Function("u")(x, t)


def bend(node, index=i):
    return node.subs(index, index - 1) - 2 * node + node.subs(index, index + 1)


SCHRODINGER = u[i, n + 1] - u[i, n] - sp.I * r / 2 * (bend(u[i, n + 1]) + bend(u[i, n]))
CUBE = u[i, j, k, n + 1] - u[i, j, k, n] - r * sum(bend(u[i, j, k, n], m) for m in (i, j, k))


def test_schrodinger():
    crank = fd.Scheme(SCHRODINGER)
    assert crank.pde.lhs == U.diff(t) - sp.I * a * U.diff(x, 2)
    assert (crank.order, crank.stability.condition) == ({"dt": 2, "dx": 2}, sp.true)
    assert crank.table(r=1)[1, 1] == -0.5j and "Cannot" not in crank._repr_markdown_()
    assert abs(crank.matrix_form(5, fd.Dirichlet(0)).eigenvalues(r=2)) == pytest.approx(1)
    assert fd.Scheme(u[i, n + 1] - u[i, n] - 1j * r * bend(u[i, n])).stability.condition == sp.false
    leapfrog = fd.Scheme(sp.I * difference("t") + a * difference("xx"))
    assert leapfrog.stability.condition == (r < HALF / 2)


def test_with_complex_weights_the_waves_of_both_signs_are_scanned():
    for sign in 1, -1:  # G = 1 ± C sin φ
        scheme = fd.Scheme(
            u[i, n + 1] - u[i, n] + sign * sp.I * C * (u[i + 1, n] - u[i - 1, n]) / 2
        )
        assert scheme.growth(C=0.5) == pytest.approx(1.5)


def test_three_dimensions():
    cube = fd.Scheme(CUBE)
    assert (cube.order, cube.stability.condition) == ({"dt": 1, "dx": 2}, r <= HALF / 3)
    assert cube.roots(np.pi, np.pi / 2, np.pi / 3, r=0.1) == pytest.approx([0.3])
    assert cube.growth(r=0.25) == pytest.approx(2) and "Cannot" not in cube._repr_markdown_()
    laplacian = sum(difference(axis * 2, ndim=3) for axis in "xyz")
    wave = fd.Scheme(difference("tt", ndim=3) - c**2 * laplacian)
    assert wave.order == {"dt": 2, "dx": 2, "dy": 2, "dz": 2}
    assert wave.subs(beta=1, beta_z=1).stability.condition == (abs(C) <= 1 / sp.sqrt(3))
    numbers = dict(zip((i, j, k), sp.symbols("r_x r_y r_z"), strict=True))
    brick = CUBE.subs(r, 0) - sum(q * bend(u[i, j, k, n], m) for m, q in numbers.items())
    assert fd.Scheme(brick).stability.condition == (2 * sum(numbers.values()) <= 1)


def test_three_like_indices_are_all_in_space():
    seven = fd.Scheme(sum(bend(u[i, j, k], m) for m in (i, j, k)))
    box = sp.Function("u")(x, y, z)
    assert seven.pde.lhs == box.diff(x, 2) + box.diff(y, 2) + box.diff(z, 2)
    with pytest.raises(ValueError, match="one or two space dimensions"):
        seven.matrix_form(3, fd.Dirichlet(0))


@pytest.mark.parametrize(
    ("equation", "limit"), [(SCHRODINGER, "only real ones"), (CUBE, "three space indices")]
)
def test_a_driver_names_its_limit(equation, limit):
    with pytest.raises(ValueError, match=limit):
        grid, scheme = fd.Grid(np.linspace(0, 1, 9)), fd.Scheme(equation)
        fd.solve_heat(grid, 0, fd.Dirichlet(0), t_end=1, dt=0.1, scheme=scheme)
