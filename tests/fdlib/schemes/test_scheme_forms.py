"""Complex weights, three dimensions, stages and systems."""

import numpy as np
import pytest
import sympy as sp

import fdlib as fd
from fdlib.schemes import difference
from fdlib.schemes.notation import C, a, c, dt, dx, i, j, k, n, phi, r, u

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


def test_upwind_in_three_dimensions():
    here, numbers = u[i, j, k, n], sp.symbols("C C_y C_z")
    slopes = sum(q * (here - here.subs(m, m - 1)) for q, m in zip(numbers, (i, j, k), strict=True))
    found = fd.Scheme(u[i, j, k, n + 1] - here + slopes).stability.estimate
    assert found == sp.And(*(q >= 0 for q in numbers), sum(numbers) <= 1)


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


v, w, E, B = map(sp.IndexedBase, "vwEB")
MACCORMACK = [
    sp.Eq(v[i], u[i, n] - C * (u[i + 1, n] - u[i, n])),
    sp.Eq(u[i, n + 1], (u[i, n] + v[i] - C * (v[i] - v[i - 1])) / 2),
]
RICHTMYER = [
    u[i + 1 / 2, n + 1 / 2] - (u[i + 1, n] + u[i, n]) / 2 + C / 2 * (u[i + 1, n] - u[i, n]),
    u[i, n + 1] - u[i, n] + C * (u[i + 1 / 2, n + 1 / 2] - u[i - 1 / 2, n + 1 / 2]),
]
YEE = [
    B[i + 1 / 2, n + 1 / 2] - B[i + 1 / 2, n - 1 / 2] + C * (E[i + 1, n] - E[i, n]),
    E[i, n + 1] - E[i, n] + C * (B[i + 1 / 2, n + 1 / 2] - B[i - 1 / 2, n + 1 / 2]),
]
SWEEPS = [
    u[i, n + 1] - u[i, n] - r * (u[i - 1, n + 1] - u[i, n + 1] - u[i, n] + u[i + 1, n]),
    u[i, n + 2] - u[i, n + 1] - r * (u[i + 1, n + 2] - u[i, n + 2] - u[i, n + 1] + u[i - 1, n + 1]),
]


def slope(node):
    return (node.subs(i, i + 1) - node.subs(i, i - 1)) / 2


@pytest.mark.parametrize("stages", [MACCORMACK, MACCORMACK[::-1], RICHTMYER])
def test_two_stages_make_lax_wendroff(stages):
    scheme, whole = fd.Scheme(stages), fd.Scheme.named("lax-wendroff")
    assert scheme.weights == whole.weights and scheme.unknown == (u, i, n)
    assert (scheme.order, scheme.stability.condition) == ({"dt": 2, "dx": 2}, abs(C) <= 1)
    assert sp.simplify(scheme.amplification_matrix[0, 0] - whole.amplification) == 0
    problem = fd.Grid(np.linspace(0, 1, 21)), sp.sin(2 * sp.pi * x), fd.Periodic()
    typed, named = (
        fd.solve_advection(*problem, velocity=1, t_end=0.4, dt=0.04, scheme=s).u
        for s in (scheme, "lax-wendroff")
    )
    assert typed == pytest.approx(named)


def test_the_four_stages_of_runge_kutta():
    k1, k2, k3, k4 = (sp.IndexedBase(f"k{m}")[i] for m in range(1, 5))
    stages = [k1 + C * slope(u[i, n]), k2 + C * slope(u[i, n] + k1 / 2)]
    stages += [k3 + C * slope(u[i, n] + k2 / 2), k4 + C * slope(u[i, n] + k3)]
    scheme = fd.Scheme([*stages, u[i, n + 1] - u[i, n] - (k1 + 2 * k2 + 2 * k3 + k4) / 6])
    assert scheme.order == {"dt": 4, "dx": 2}
    assert scheme.stability.condition == (abs(C) <= 2 * sp.sqrt(2))


def test_the_half_steps_of_peaceman_and_rachford():
    old, half, new = (u[i, j, n + m] for m in (0, HALF, 1))
    first = half - old - r / 2 * (bend(half, i) + bend(old, j))
    scheme = fd.Scheme([first, new - half - r / 2 * (bend(half, i) + bend(new, j))])
    assert (scheme.order, scheme.stability.condition) == ({"dt": 2, "dx": 2}, sp.true)
    assert scheme.roots(np.pi, np.pi / 2, r=2) == pytest.approx([(1 - 4) / 5 * (1 - 2) / 3])


def test_sweeps_that_take_turns():
    scheme = fd.Scheme(SWEEPS)
    assert scheme.pde.lhs == U.diff(t) - a * U.diff(x, 2) and "cycle of 2" in scheme.reading
    assert (scheme.provisos, scheme.stability.condition) == ((dt**2 / dx**2,), sp.true)
    sweeps = (fd.Scheme(sweep).roots(1, r=0.7)[0] for sweep in SWEEPS)
    cycle = scheme.subs(r=0.7).amplification_matrix.subs(phi, 1)
    assert complex(cycle[0, 0]) == pytest.approx(np.prod(list(sweeps)))


def test_yee():
    yee, s = fd.Scheme(YEE), 2 * sp.I * C * sp.sin(phi / 2)
    assert yee.weights == fd.Scheme.named("wave").weights
    assert (yee.order, yee.stability.condition) == ({"dt": 2, "dx": 2}, abs(C) <= 1)
    assert sp.expand(yee.amplification_matrix) == sp.Matrix([[1, -s], [-s, 1 + s**2]])
    assert yee.subs(C=0).amplification_matrix == sp.eye(2)
    assert "Cannot" not in yee._repr_markdown_() and "each of" in yee.reading
    assert fd.Scheme([e.subs(C, r) for e in YEE]).stability.condition == (abs(r) <= 1)


def test_coefficients_that_come_only_as_a_product_are_kept_together():
    g, depth = sp.symbols("g H")
    water = fd.Scheme([YEE[0].subs(C, g * dt / dx), YEE[1].subs(C, depth * dt / dx)])
    assert str(water.stability) == "Stable if 0 <= H*dt**2*g/dx**2 <= 1"


def test_maxwell_in_three_dimensions():
    axes = i, j, k

    def value(name, axis, level):
        shifts = [HALF * int((m == axis) == (name == "E")) for m in range(3)]
        return sp.IndexedBase(f"{name}{axis}")[(*map(sp.Add, axes, shifts), n + level)]

    def curl(name, axis, level):
        def across(part, index):  # E lies half a cell behind the B that it changes
            node = value(name, part % 3, level)
            ahead = node.subs(index, index + 1) - node
            return ahead if name == "E" else ahead.subs(index, index - 1)

        return across(axis + 2, axes[(axis + 1) % 3]) - across(axis + 1, axes[(axis + 2) % 3])

    faraday = [value("B", m, HALF) - value("B", m, -HALF) + C * curl("E", m, 0) for m in range(3)]
    ampere = [value("E", m, 1) - value("E", m, 0) - C * curl("B", m, HALF) for m in range(3)]
    assert fd.Scheme(faraday + ampere).stability.condition == (abs(C) <= 1 / sp.sqrt(3))


def test_fields_that_diffuse_keep_the_meaning_of_r():
    sound = [
        p[i, n + 1] - p[i, n] + C * slope(q[i, n]) - r * bend(p[i, n]) for p, q in ((u, v), (v, u))
    ]
    scheme = fd.Scheme(sound)  # u + v and u - v each take the step of FTCS
    assert (scheme.order, scheme.provisos) == ({"dt": 1, "dx": 2}, ())
    assert scheme.stability.condition == fd.Scheme.named("ftcs").stability.condition


def test_three_fields_with_three_speeds():
    speeds = sp.Matrix([[1, 1, 0], [0, 2, 1], [0, 0, 3]])
    now = sp.Matrix([u[i, n], v[i, n], w[i, n]])
    scheme = fd.Scheme(list(now.subs(n, n + 1) - now + C * speeds * (now - now.subs(i, i - 1))))
    assert scheme.order == {"dt": 1, "dx": 1}
    assert scheme.growth(C=0.25) == pytest.approx(1, abs=1e-7)
    assert [scheme.is_stable(C=value) for value in (1 / 3, 0.34)] == [True, False]


def test_like_fields_are_judged_as_one():
    leapfrogs = [p[i, n + 1] - p[i, n - 1] + 2 * C * slope(p[i, n]) for p in (u, v)]
    assert fd.Scheme(leapfrogs).stability.condition == (abs(C) < 1)


def test_an_oscillation_that_grows_by_order_dt_is_told_apart():
    turning = [
        p[i, n + 1] - p[i, n] - r * bend(p[i, n]) + sign * dt * q[i, n]
        for p, q, sign in ((u, v, 1), (v, u, -1))
    ]
    assert str(fd.Scheme(turning).stability).endswith("is enough: stable if r <= 1/2")


@pytest.mark.parametrize(
    ("equations", "message"),
    [
        ([], "1 to 12 equations"),
        (YEE[:1], r"1 equation\(s\) for the values B"),
        ([SWEEPS[0], SWEEPS[1].subs(n, n - 1)], r"from the level n \+ 1 to n \+ 2"),
        ([YEE[0], 2 * YEE[0]], "repeat"),
        ([MACCORMACK[0], u[i, n + 1] == v[i]], "only compares"),
        ([MACCORMACK[0], u[i, n + 1] - v[i] * u[i, n]], "not linear in u and v"),
        ([MACCORMACK[0], u[i, n + 1] - v[j]], "needs the indices i, n"),
    ],
)
def test_a_malformed_list_is_refused(equations, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fd.Scheme(equations)


@pytest.mark.parametrize(("equations", "driver"), [(YEE, fd.solve_wave), (SWEEPS, fd.solve_heat)])
def test_what_is_only_analysed_is_refused_by_the_drivers(equations, driver):
    scheme, grid = fd.Scheme(equations), fd.Grid(np.linspace(0, 1, 9))
    with pytest.raises(ValueError, match="one field takes the same step"):
        driver(grid, 0, fd.Dirichlet(0), t_end=1, dt=0.1, scheme=scheme)
    with pytest.raises(ValueError, match="limited to one field"):
        scheme.matrix_form(4, fd.Dirichlet(0))
