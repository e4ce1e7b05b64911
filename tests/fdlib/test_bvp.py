"""solve_bvp and compact_derivative, against exact solutions."""

import re
import warnings

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fdlib as fd

SCHEMES = {
    "centred": ({}, 2),
    "theta": ({"scheme": "theta", "theta": 0.2}, 1),
    "upwind": ({"scheme": "upwind"}, 1),
    "mehrstellen": ({"scheme": "mehrstellen"}, 4),
    "hermitian": ({"scheme": "hermitian"}, 4),
}
every_scheme = pytest.mark.parametrize(("options", "order"), SCHEMES.values(), ids=SCHEMES)
any_scheme = pytest.mark.parametrize("options", [s[0] for s in SCHEMES.values()], ids=SCHEMES)
UNEVEN = np.array([0, 0.1, 0.3, 0.45, 0.8, 1])
DROP = {"left": fd.Dirichlet(1), "right": fd.Dirichlet(0)}
X = sp.Symbol("x")


class Manufactured:
    """A solution, and the data that produce it."""

    def __init__(self, u, a, b, c, power=0):
        radial = sp.expand(sp.expand_func(power * u.diff(X) / X))
        f = a * (u.diff(X, 2) + radial) + b * u.diff(X) + c * u
        self.u, self.slope = sp.lambdify(X, u), sp.lambdify(X, u.diff(X))
        self.data = {k: sp.lambdify(X, v) for k, v in zip("abcf", (a, b, c, f), strict=True)}

    def end(self, kind, x, normal):
        outward = normal * self.slope(x)
        return {
            "dirichlet": fd.Dirichlet(self.u(x)),
            "neumann": fd.Neumann(outward),
            "robin": fd.Robin(1.5, outward + 1.5 * self.u(x)),
        }[kind]


WAVY = Manufactured(sp.exp(X) * sp.sin(3 * X) + 2, 1 + X**2, 2 + sp.sin(3 * X), -1 - X)
LEVEL_FREE = Manufactured(sp.exp(X) * sp.sin(3 * X), 1 + X**2, 2 + sp.sin(3 * X), 0)
ANGLE = 2 * sp.pi * X
RINGS = {
    c: Manufactured(sp.exp(sp.sin(ANGLE)), 2 + sp.cos(ANGLE), 5 + sp.sin(ANGLE), c) for c in (0, -9)
}
BALLS = {
    geometry: Manufactured(sp.exp(-(X**2)) + X**3, 1 + X, 1 + X**2, -2 + X, power)
    for power, geometry in ((1, "cylindrical"), (2, "spherical"))
}


def nodes(count, spacing="even", start=0):
    s = np.linspace(0, 1, count + 1)
    return start + (
        s if spacing == "even" else s + 0.06 * np.sin(2 * np.pi * s + 1) - 0.06 * np.sin(1)
    )


def observed(error, order):
    counts = (128, 256) if order == 4 else (256, 512)
    return fd.order_study([error(n) for n in counts], [1 / n for n in counts]).order


@every_scheme
@pytest.mark.parametrize("spacing", ["even", "graded"])
@pytest.mark.parametrize("left", ["dirichlet", "neumann", "robin"])
@pytest.mark.parametrize("right", ["dirichlet", "neumann", "robin"])
def test_order(options, order, spacing, left, right):
    bc = {"left": WAVY.end(left, 0, -1), "right": WAVY.end(right, 1, 1)}

    def error(n):
        return fd.solve_bvp(fd.Grid(nodes(n, spacing)), bc, **WAVY.data, **options).error(WAVY.u)

    assert observed(error, order) == pytest.approx(order, abs=0.2)


@pytest.mark.parametrize(("method", "order"), [("one-sided-1", 1), ("one-sided-2", 2)])
def test_order_of_one_sided_ends(method, order):
    robin = fd.Robin(2, WAVY.slope(1) + 2 * WAVY.u(1), method)
    bc = {"left": fd.Neumann(-WAVY.slope(0), method), "right": robin}

    def error(n):
        return fd.solve_bvp(fd.Grid(nodes(n, "graded")), bc, **WAVY.data).error(WAVY.u)

    assert observed(error, order) == pytest.approx(order, abs=0.1)


def distance_up_to_a_constant(solution, exact):
    assert abs(np.average(solution.u, weights=solution.grid.volumes)) < 1e-12
    return np.ptp(solution.u - exact(solution.grid.x))


@every_scheme
@pytest.mark.parametrize("spacing", ["even", "graded"])
@pytest.mark.parametrize("c", RINGS)
def test_periodic_order(options, order, spacing, c):
    def error(n):
        ring = fd.solve_bvp(fd.Grid(nodes(n, spacing)), fd.Periodic(), **RINGS[c].data, **options)
        assert ring.u[0] == ring.u[-1]
        return ring.error(RINGS[c].u) if c else distance_up_to_a_constant(ring, RINGS[c].u)

    assert observed(error, order) == pytest.approx(order, abs=0.2)


@every_scheme
def test_order_with_two_slopes(options, order):
    bc = {"left": LEVEL_FREE.end("neumann", 0, -1), "right": LEVEL_FREE.end("neumann", 1, 1)}

    def error(n):
        solution = fd.solve_bvp(fd.Grid(nodes(n, "graded")), bc, **LEVEL_FREE.data, **options)
        return distance_up_to_a_constant(solution, LEVEL_FREE.u)

    assert observed(error, order) == pytest.approx(order, abs=0.2)


@every_scheme
@pytest.mark.parametrize("geometry", BALLS)
@pytest.mark.parametrize("start", [0, 0.5])
@pytest.mark.parametrize("kind", ["dirichlet", "neumann", "robin"])
def test_radial_order(options, order, geometry, start, kind):
    ball = BALLS[geometry]
    bc = {"right": ball.end(kind, start + 1, 1)}
    if start:
        bc["left"] = ball.end(kind, start, -1)

    def error(n):
        grid = fd.Grid(nodes(n, "graded", start), geometry=geometry)
        return fd.solve_bvp(grid, bc, **ball.data, **options).error(ball.u)

    assert observed(error, order) == pytest.approx(order, abs=0.25)


@pytest.mark.parametrize("scheme", ["mehrstellen", "hermitian"])
@pytest.mark.parametrize("count", [3, 4, 6])
def test_compact_schemes_are_exact_on_quartics(scheme, count):
    quartic = Manufactured(X**4 - 2 * X**3 + X + 1, 2 + X, 1 - X, -1)
    x = UNEVEN[-count:]
    bc = {"left": quartic.end("robin", x[0], -1), "right": quartic.end("neumann", 1, 1)}
    assert fd.solve_bvp(fd.Grid(x), bc, **quartic.data, scheme=scheme).error(quartic.u) < 1e-11


def test_mehrstellen_errors_match_an_independent_computation():
    bc = fd.Dirichlet(WAVY.u)
    errors = [
        fd.solve_bvp(fd.Grid(nodes(n)), bc, **WAVY.data, scheme="mehrstellen").error(WAVY.u)
        for n in (10, 20, 40)
    ]
    assert_allclose(errors, [1.525809747e-4, 9.45378223e-6, 5.895740367e-7], rtol=1e-5)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"scheme": "theta", "theta": 0}, [6.457394992e-3, 3.118345498e-3]),
        ({"scheme": "theta", "theta": 0.5}, [1.006859971e-4, 2.514358934e-5]),
        ({"scheme": "upwind"}, [5.665004103e-3, 2.921094513e-3]),
        ({"scheme": "mehrstellen"}, [1.006868787e-7, 6.285913471e-9]),
    ],
)
def test_errors_match_exact_arithmetic(options, expected):
    def exact(x):
        return (np.exp(1 - x) - 1) / (np.e - 1)

    errors = [fd.solve_bvp(fd.Grid(nodes(n)), DROP, b=1, **options).error(exact) for n in (10, 20)]
    assert_allclose(errors, expected, rtol=1e-5)


@any_scheme
def test_signs_and_scales_of_the_ends(options):
    def solve(x, left, right):
        return fd.solve_bvp(fd.Grid(x), {"left": left, "right": right}, **options).u

    robin, zero = fd.Robin(2, 2), fd.Dirichlet(0)
    assert_allclose(solve(UNEVEN, robin, zero), 2 / 3 * (1 - UNEVEN))
    assert_allclose(solve(UNEVEN, zero, robin), 2 / 3 * UNEVEN)
    assert solve(UNEVEN, fd.Neumann(1), zero)[0] == pytest.approx(1)
    for count in (4, 10, 100):
        assert solve(nodes(count), zero, fd.Neumann(3))[-1] == pytest.approx(3)
    assert_allclose(solve([0, 1, 2], zero, fd.Dirichlet(1)), [0, 0.5, 1])


@any_scheme
@pytest.mark.parametrize("length", [1e-9, 1e9])
def test_the_unit_of_length_does_not_matter(options, length):
    def solve(size):
        bc = {"left": fd.Robin(2 / size, 1 / size), "right": fd.Neumann(1 / size)}
        return fd.solve_bvp(fd.Grid(size * UNEVEN), bc, a=size**2, b=size, c=-1, f=1, **options).u

    assert_allclose(solve(length), solve(1), rtol=1e-10)


@any_scheme
@pytest.mark.parametrize("bc", [fd.Neumann(0), fd.Periodic()])
@pytest.mark.parametrize("x", [UNEVEN, [0, 0.5, 1]])
def test_imbalance_is_refused(options, bc, x):
    with pytest.raises(ValueError, match=r"imbalance is 1\."):
        fd.solve_bvp(fd.Grid(x), bc, f=1, **options)


@pytest.mark.parametrize("bc", [fd.Neumann(0), fd.Periodic()])
@pytest.mark.parametrize("f", [lambda x: np.where(x < 0.3, 7, -3), lambda x: x**2 - 1 / 3])
def test_balanced_data_with_jumps_are_accepted(bc, f):
    fine = fd.solve_bvp(fd.Grid(nodes(4000)), bc, f=f)
    for count in range(8, 40):
        u = fd.solve_bvp(fd.Grid(nodes(count)), bc, f=f).u
        assert abs(u - np.interp(nodes(count), fine.grid.x, fine.u)).max() < 1 / count


@pytest.mark.parametrize("bc", [fd.Neumann(0), fd.Periodic()])
@pytest.mark.parametrize("node", range(12))
def test_a_source_at_one_node_is_an_imbalance(bc, node):
    with pytest.raises(ValueError, match="imbalance"):
        fd.solve_bvp(fd.Grid(nodes(11)), bc, f=np.eye(12)[node])


@pytest.mark.parametrize("count", [19, 20])
@pytest.mark.parametrize("b", [-200, 200])
def test_balanced_data_in_a_strong_flow_are_accepted(count, b):
    x, slopes = nodes(count), {"left": fd.Neumann(-1), "right": fd.Neumann(np.e)}
    solution = fd.solve_bvp(fd.Grid(x), slopes, b=b, f=(1 + b) * np.exp(x), scheme="upwind")
    assert distance_up_to_a_constant(solution, np.exp) < 2 / count


@given(st.integers(0, 2**32))
def test_formulas_are_judged_rightly_on_a_grid_that_does_not_resolve_them(seed):
    rng = np.random.default_rng(seed)
    w, phase, b = rng.uniform(1, 10), rng.uniform(0, 7), rng.choice([0, 3, -30, 200])
    grid = fd.Grid(nodes(rng.integers(3, 9)))
    slopes = {"left": fd.Neumann(-w * np.cos(phase)), "right": fd.Neumann(w * np.cos(w + phase))}

    def f(x):
        return w * (b * np.cos(w * x + phase) - w * np.sin(w * x + phase))

    assert np.isfinite(fd.solve_bvp(grid, slopes, b=b, f=f, scheme="upwind").u).all()
    extra = w * (w + abs(b)) / 100
    # Near 1 % of the gross flow, the verdict is a refusal or a warning, which the tests raise.
    with pytest.raises((ValueError, UserWarning), match="imbalance") as verdict:
        fd.solve_bvp(grid, slopes, b=b, f=lambda x: f(x) + extra, scheme="upwind")
    quoted = re.search(r"imbalance (?:is|of) (\S+)[.,] ", str(verdict.value))[1]
    assert float(quoted) == pytest.approx(extra, 1e-3)


def test_balance_counts_slopes_flow_and_geometry():
    ball = fd.Grid(UNEVEN, geometry="spherical")
    assert distance_up_to_a_constant(fd.solve_bvp(ball, fd.Neumann(2), f=6), np.square) < 1e-12
    with pytest.raises(ValueError, match=r"imbalance is -1\."):
        fd.solve_bvp(ball, fd.Neumann(3), f=6)
    with pytest.warns(UserWarning, match="imbalance of 0.001,"):
        fd.solve_bvp(fd.Grid(nodes(40)), fd.Neumann(0), f=lambda x: np.cos(np.pi * x) + 0.001)
    slopes = {"left": fd.Neumann(-1), "right": fd.Neumann(1)}
    for b in (-500, 500):
        line = fd.solve_bvp(fd.Grid(nodes(50)), slopes, b=b, f=b, scheme="upwind")
        assert_allclose(line.u, nodes(50) - 0.5, atol=1e-12)
        with pytest.warns(UserWarning, match="imbalance of 1,"):
            fd.solve_bvp(fd.Grid(nodes(50)), slopes, b=b, f=b + 1, scheme="upwind")


@pytest.mark.parametrize(
    ("options", "b", "step"),
    [
        ({}, 50, 0.04),
        ({}, -50, 0.04),
        ({"scheme": "theta", "theta": 0}, 50, 0.02),
        ({"scheme": "theta", "theta": 0.75}, -50, 0.02666),
        ({"scheme": "mehrstellen"}, 50, 0.06928),
        ({"scheme": "hermitian"}, 50, 0.04),
    ],
)
def test_the_warning_gives_an_admissible_step(options, b, step):
    with pytest.warns(fd.AdmissibilityWarning, match="Péclet number .* is 5 ") as caught:
        fd.solve_bvp(fd.Grid(nodes(10)), DROP, b=b, **options)
    assert caught[0].filename == __file__
    assert float(re.search(r"step is (\S+)\. ", str(caught[0].message))[1]) == step
    fd.solve_bvp(fd.Grid(step * np.arange(11)), DROP, b=b, **options)  # no warning


def test_a_strong_sink_makes_compact_schemes_oscillate():
    with pytest.warns(fd.AdmissibilityWarning, match="step is 0.05."):
        assert fd.solve_bvp(fd.Grid(nodes(10)), DROP, c=-4800, scheme="mehrstellen").u.min() < 0
    at_the_limit = {"left": fd.Dirichlet(1), "right": fd.Neumann(0)}
    u = fd.solve_bvp(fd.Grid(nodes(10)), at_the_limit, c=-1200, scheme="mehrstellen").u
    assert_allclose(u[1:], 0, atol=1e-12)


def random_nodes(rng):
    return np.cumsum(rng.uniform(0.2, 1, rng.integers(3, 15)))


@given(st.integers(0, 2**32), st.sampled_from(["centred", "theta", "upwind"]))
def test_no_warning_means_no_oscillation(seed, scheme):
    rng = np.random.default_rng(seed)
    x, theta = random_nodes(rng), rng.random() if scheme == "theta" else None
    a, b = rng.choice([-1, 1]) * rng.uniform(1, 2, len(x)), rng.uniform(-5, 5, len(x))
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        u = fd.solve_bvp(fd.Grid(x), DROP, a=a, b=b, scheme=scheme, theta=theta).u
    slopes = np.sign(np.diff(u))
    assert bool(caught) == (slopes.min() != slopes.max())


@given(st.integers(0, 2**32), st.sampled_from(["centred", "upwind", "mehrstellen", "hermitian"]))
def test_mirror_image(seed, scheme):
    rng = np.random.default_rng(seed)
    x = random_nodes(rng)
    a, b, c, f = rng.uniform([[1], [-1], [-2], [-1]], [[2], [1], [-1], [1]], (4, len(x)))
    kinds = [fd.Dirichlet(2), fd.Neumann(-1), fd.Robin(2, 3)]
    left, right = (kinds[k] for k in rng.integers(3, size=2))
    u = fd.solve_bvp(fd.Grid(x), {"left": left, "right": right}, a=a, b=b, c=c, f=f, scheme=scheme)
    mirrored = {"a": a[::-1], "b": -b[::-1], "c": c[::-1], "f": f[::-1], "scheme": scheme}
    v = fd.solve_bvp(fd.Grid(-x[::-1]), {"left": right, "right": left}, **mirrored)
    assert_allclose(u.u, v.u[::-1], atol=1e-10)


@any_scheme
def test_inputs_are_left_alone(options):
    f = np.arange(6.0)
    first, second = (fd.solve_bvp(fd.Grid(UNEVEN), DROP, b=f / 9, f=f, **options) for _ in "12")
    assert_array_equal(first.u, second.u)
    assert_array_equal(f, np.arange(6))


@any_scheme
def test_a_singular_problem_is_refused(options):
    bc = {"left": fd.Dirichlet(0), "right": fd.Robin(-1, 1)}  # u = x solves it with g = 0
    with pytest.raises(np.linalg.LinAlgError, match="negative Robin"):
        fd.solve_bvp(fd.Grid(nodes(7)), bc, **options)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"scheme": "centered"}, "Did you mean 'centred'"),
        ({"scheme": "theta"}, "go together"),
        ({"theta": 0.5}, "go together"),
        ({"scheme": "theta", "theta": 2}, "between 0"),
        ({"a": 0}, "a must keep one sign"),
        ({"a": lambda x: x - 0.5}, "at x = 0.8"),
        ({"b": np.nan}, "b is nan"),
        ({"c": 1j}, "c is complex"),
        ({"f": [1, 2]}, "f has shape"),
        ({"f": lambda t: t}, "f depends on 't'"),
        ({"bc": {"left": fd.Dirichlet(0)}}, "no condition for: right"),
        ({"bc": fd.Dirichlet([1, 2])}, "g on the left side has shape"),
        ({"bc": fd.Robin(1, 0, "one-sided-2"), "scheme": "hermitian"}, "spoil the order"),
        ({"grid": UNEVEN}, "must be a Grid"),
        ({"grid": fd.Grid(UNEVEN, UNEVEN)}, "Use solve_poisson"),
        ({"grid": fd.Grid(UNEVEN, geometry="spherical")}, "centre"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        fd.solve_bvp(**{"grid": fd.Grid(UNEVEN), "bc": DROP} | change)


@pytest.mark.parametrize("n", [1, 2])
@pytest.mark.parametrize("spacing", ["even", "graded"])
@pytest.mark.parametrize("periodic", [False, True])
def test_compact_derivative_order(n, spacing, periodic):
    u = sp.exp(sp.sin(ANGLE)) if periodic else sp.exp(2 * X)
    values, exact = sp.lambdify(X, u), sp.lambdify(X, u.diff(X, n))

    def error(h):
        x = nodes(round(1 / h), spacing)
        return abs(fd.compact_derivative(values(x), x, n, periodic=periodic) - exact(x)).max()

    assert fd.order_study(error, [1 / 64, 1 / 128]).order == pytest.approx(4, abs=0.2)


def test_compact_derivative_along_an_axis():
    y = 0.5 * np.arange(7)
    values = np.arange(6).reshape(2, 1, 3) * y[:, None] ** 4
    expected = np.arange(6).reshape(2, 1, 3) * 12 * y[:, None] ** 2
    assert_allclose(fd.compact_derivative(values, 0.5, 2, axis=1), expected, atol=1e-9)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        ((UNEVEN, UNEVEN, 3), {}, "1 or 2"),
        ((UNEVEN, UNEVEN[::-1]), {}, "must increase"),
        (([1, 2, 3], 1), {}, "needs 5 samples"),
        ((UNEVEN, UNEVEN), {"periodic": True}, "not periodic"),
    ],
)
def test_compact_derivative_bad_input(arguments, options, message):
    with pytest.raises(ValueError, match=message):
        fd.compact_derivative(*arguments, **options)
