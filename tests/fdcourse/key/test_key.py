"""Each kind of answer, given what learners write: right in many forms, and wrong in many ways."""

import re
import socket
import sys
import threading
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
import scipy.linalg
import scipy.sparse
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import fdlib as fd
from fdcourse import key
from fdcourse.grading.bridge import Answers, Server
from fdcourse.key.base import BLANK, COMMA, POWER, Unreadable

r, C, phi, dt, dx = sp.symbols("r C phi dt dx", positive=True)
i, n = sp.symbols("i n", integer=True)
u, f = sp.IndexedBase("u"), sp.IndexedBase("f")
HALF = sp.Rational(1, 2)


def trapezoid(g, steps):
    values = g(np.linspace(0, 1, steps + 1))
    return (values.sum() - (values[0] + values[-1]) / 2) / steps


def quadrature_error(method, h):
    return method(np.exp, round(1 / h)) - (np.e - 1)


def tridiagonal(rng):
    return rng.random(4), 3 + rng.random(5), rng.random(4), rng.random(5)


def dense(lower, diag, upper, rhs):
    return np.linalg.solve(np.diag(lower, -1) + np.diag(diag) + np.diag(upper, 1), rhs)


def sweep(lower, diag, upper, rhs):
    d, x = list(diag), list(rhs)
    for k in range(1, len(d)):
        d[k] -= lower[k - 1] / d[k - 1] * upper[k - 1]
        x[k] -= lower[k - 1] / d[k - 1] * x[k - 1]
    for k in reversed(range(len(d))):
        x[k] = (x[k] - (upper[k] * x[k + 1] if k < len(upper) else 0)) / d[k]
    return x


NUMBER = key.Number(0.5)
LIST = key.Number([62.5, 29.25, 20])
FACTOR = key.Expression(1 - 4 * r * sp.sin(phi / 2) ** 2)
STENCIL = key.Stencil({(0, 1): 1, (-1, 0): -r, (0, 0): 2 * r - 1, (1, 0): -r})
WEIGHTS = key.Stencil({-1: sp.Rational(-1, 3), 0: -HALF, 1: 1, 2: sp.Rational(-1, 6)})
COMPACT = key.Stencil(sp.Eq(u[i - 1] - 2 * u[i] + u[i + 1], f[i - 1] + 10 * f[i] + f[i + 1]))
A, B = np.array([[-4, 1, 0], [1, -4, 1], [0, 1, -4]]), np.array([-30, 0, -12.5])
SYSTEM = key.System((A, B))
LIMIT = key.Condition(r <= HALF)
ROOT = key.Condition(2 * C**2 <= 1)
REGION = key.Condition((2 * r >= C**2) & (2 * r <= 1))
CHOICE = key.Choice("crank-nicolson", ["explicit", "implicit", "crank-nicolson"])
SIDES = ["centred", "forward", "backward"]
SIDE = key.Choice("centred", SIDES)
ORDERS = key.Choice(["centred 2", "forward 1"], [f"{s} {k}" for s in SIDES for k in (1, 2)])
LETTERS = key.Choice({"a", "c"}, "abcd")
SOLVER = key.Function(dense, tridiagonal, forbid=["solve", "solve_banded", "inv"])
ORDER = key.Order(2, quadrature_error, [1 / 8, 1 / 16], advice="Look at the boundary.")
GRID = key.Order(2, lambda grid, h: abs(grid(round(1 / h)) - np.zeros(round(1 / h))).max(), [1 / 8])
PAIR = key.Function(lambda x: (x, np.outer(x, x)), lambda rng: (rng.random(3),))
KINDS = [NUMBER, LIST, FACTOR, STENCIL, SYSTEM, LIMIT, CHOICE, SOLVER, ORDER]
SECOND = u[i - 1, n] - 2 * u[i, n] + u[i + 1, n]

RIGHT = [
    (NUMBER, [0.5, HALF, Fraction(1, 2), Decimal("0.5"), "1/2", " 0.5 ", np.float32(0.5)]),
    (NUMBER, [[0.5], np.array(0.5), sp.cos(sp.pi / 3), "sqrt(1/4)", 0.5 + 0j, 0.5005, 0.4995]),
    (key.Number(2), [np.sqrt(2) ** 2, sp.sqrt(2) ** 2, "sqrt(2)**2"]),
    (key.Number([1, 0]), [[1, 3e-16], (1.0, -0.0)]),
    (key.Number(100, atol=0.5), [100.5, 99.6]),
    (LIST, [(62.5, 29.25, 20), np.array([[62.5], [29.25], [20]]), sp.Matrix([62.5, 29.25, 20])]),
    (LIST, [["125/2", Fraction(117, 4), 20]]),
    (FACTOR, [1 - 2 * r * (1 - sp.cos(phi)), "1 - 2*r*(1 - cos(phi))", "1 − 4·r·sin(phi/2)²"]),
    (FACTOR, ["1 + r*(exp(I*phi) - 2 + exp(-I*phi))", "1 - 4.0*r*np.sin(0.5*phi)**2"]),
    (FACTOR, [1 - 4 * sp.Symbol("r") * sp.sin(sp.Symbol("phi") / 2) ** 2]),
    (key.Expression((u[i, n + 1] - u[i, n]) / dt), ["u[i, n + 1]/dt - u[i, n]/dt"]),
    (key.Expression(sp.Symbol("lambda") + sp.Symbol("gamma")), ["gamma + lambda"]),
    (STENCIL, [sp.Eq(u[i, n + 1], u[i, n] + r * SECOND), (u[i, n] - u[i, n + 1]) / r + SECOND]),
    (STENCIL, ["u[i, n+1] = r*u[i-1, n] + (1 - 2*r)*u[i, n] + r*u[i+1, n]"]),
    (WEIGHTS, [{-1: 2, 0: 3, 1: -6, 2: 1}, {-1: -0.3333, 0: -0.5, 1: 1, 2: -0.1667}]),
    (WEIGHTS, [{-2: 0.0, -1: 2, 0: 3, 1: -6, 2: 1, 3: 1e-16}]),
    (WEIGHTS, [dict(zip(np.arange(-1, 3), np.array([2.0, 3, -6, 1]), strict=True))]),
    (key.Stencil({-HALF: -1, HALF: 1}), [{-0.5: 1, 0.5: -1}, u[i + 1 / 2] - u[i - 1 / 2]]),
    (COMPACT, [f[i - 1] + 10 * f[i] + f[i + 1] - u[i - 1] + 2 * u[i] - u[i + 1]]),
    (SYSTEM, [(A.tolist(), B.tolist()), (-A / 4, -B / 4), (A[::-1], B[::-1])]),
    (SYSTEM, [(sp.Matrix(A), sp.Matrix(B)), [scipy.sparse.csr_array(A), B]]),
    (SYSTEM, [(A * [[1], [-2], [0.1]], B * [1, -2, 0.1])]),
    (LIMIT, [2 * r <= 1, r <= 0.5, "0 < r <= 1/2", abs(1 - 4 * r) <= 1, "1/r >= 2", ~(r > HALF)]),
    (LIMIT, [sp.Interval(0, HALF), "r > 0 and r ≤ 0.5", [r > 0, r <= HALF], "exp(2*r) <= exp(1)"]),
    (ROOT, [1 / sp.sqrt(2) >= C, 1 / np.sqrt(2) >= C, "C <= 0.707", "sqrt(2)*C <= 1"]),
    (key.Condition(r <= sp.Rational(1, 6)), [r <= 1 / 6, r <= 0.1667]),
    (key.Condition("(1 - P/4)*(1 + 3*P/4) > 0"), ["-4/3 < P < 4", "(4 - P)/(4 + 3*P) > 0"]),
    (key.Condition("abs((1 - 3*x)/(1 + 3*x)) <= 1"), ["x >= 0"]),
    (key.Condition("(3*x - 1)**2 <= 0"), ["x = 1/3"]),
    (key.Condition(r >= 0), [True, "Always"]),
    (key.Condition(dt <= 2.5e-11), [4e10 * dt <= 1]),
    (key.Condition(dt <= dx**2 / (2 * C)), ["2*C*dt/dx**2 <= 1", "dx >= sqrt(2*C*dt)"]),
    (REGION, ["C**2 <= 2*r <= 1", "C² ≤ 2·r ≤ 1", (sp.sqrt(2 * r) >= C) & (r <= 0.5)]),
    (REGION, [[r >= C**2 / 2, r <= HALF, C <= 1], sp.Max(C**2 / r, 4 * r) <= 2]),
    (CHOICE, ["Crank–Nicolson", "CRANK NICOLSON", " crank_nicolson. ", ["crank-nicolson"]]),
    (key.Choice({"a", "c"}, "abc"), [["C", "a"], ("a", "c"), np.array(["a", "c"])]),
    (key.Choice(True, [True, False]), [np.True_, "true"]),
    (SIDE, ["centered", "Central", "centre", "a centred difference", "CENTRÉ"]),
    (key.Choice("backward", SIDES), ["backwards", "the backward scheme"]),
    (key.Choice("elliptic", ["elliptic", "parabolic"]), ["elliptical", "an elliptic equation"]),
    (key.Choice("steady", ["steady", "explicit"]), ["steady-state", "stationary"]),
    (key.Choice("linearised", ["linearised", "exact"]), ["linearized"]),
    (key.Choice("no", ["yes", "no"]), [False, np.False_, "N"]),
    (key.Choice("boundary", ["elements", "boundary"]), ["Boundary element method"]),
    (key.Choice("elements", ["elements", "boundary"]), ["finite elements"]),
    (ORDERS, [[("centered", 2), ("forward", 1)], "central 2, forward 1"]),
    (ORDERS, [["second-order central", "forward, order 1"]]),
    (LETTERS, ["a, c", "A and C", "ca", "a c", ["(a)", "c)"], "['a', 'c']"]),
    (key.Choice({1, 3}, [1, 2, 3]), [[3.0, 1.0], "1,3", np.array([1, 3]), sp.FiniteSet(1, 3)]),
    (key.Choice({"half", "one"}, ["zero", "half", "one"]), [[0.5, 1], [HALF, 1], "1/2, 1"]),
    (NUMBER, ["½", "5·10⁻¹", "√(1/4)", "1/√4"]),
    (LIST, ["[62.5, 29.25, 20]", "62.5, 29.25, 20", [np.array([62.5]), 29.25, 20]]),
    (LIST, [{1: 62.5, 2: 29.25, 3: 20}.values()]),
    (FACTOR, ["1 – 4*r*sin²(φ/2)", sp.Poly(FACTOR.expected, r)]),
    (key.Expression(2 * r), [sp.Derivative(r**2, r), sp.Integral(2, (r, 0, r))]),
    (key.Expression(sp.Symbol("lam") * dx), ["λ*Δx", sp.Symbol("lambda") * sp.Symbol("Δx")]),
    (LIMIT, ["|1 - 4*r| ⩽ 1", "r =< 1/2", "0 < r, r <= 1/2", "r <= 1/2 & r > 0"]),
    (LIMIT, ["r < 1/2 | r = 1/2", sp.Contains(r, sp.Interval(0, HALF))]),
    (key.Condition(r >= 0), ["unconditionally stable", "always stable", "true"]),
    (key.Condition(False), ["never stable", "Unconditionally unstable"]),
    (
        WEIGHTS,
        [{"-1": 2, "0": 3, "1": -6, "2": 1}, {u[i - 1]: 2, u[i]: 3, u[i + 1]: -6, u[i + 2]: 1}],
    ),
    (PAIR, [lambda x: [x, np.outer(x, x)]]),
    (SOLVER, [sweep, lambda *given: tuple(sweep(*given))]),
    (ORDER, [trapezoid, lambda g, steps: np.mean(g((np.arange(steps) + 0.5) / steps))]),
]
WRONG = [
    (NUMBER, [0.5006, 0.4994], "not within 0.1 %"),
    (key.Number([1000, 0.001]), [[1000, 0.002]], "Value 2 is"),
    (key.Number(1e-12), [0, 3e-12], "not the right value"),
    (key.Number(1024, rtol=0), [1025], "off by one"),
    (NUMBER, [-0.5], "sign"),
    (NUMBER, [50], "units"),
    (NUMBER, [np.nan, sp.nan, "nan", np.array([np.nan])], "NaN"),
    (NUMBER, [np.inf, sp.oo], "infinite"),
    (NUMBER, [True, r > 1], "A number is expected"),
    (NUMBER, [r / 2], "holds r"),
    (NUMBER, [(0, 5), "0,5"], COMMA),
    (NUMBER, ["2^-1"], POWER),
    (LIST, [[62, 5, 29.25, 20], [62, 5, 29, 25, 20]], COMMA),
    (LIST, [[0, 62, 29, 20, 0]], "3 values is expected. Leave out the two ends."),
    (LIST, [[62.5, 29.25]], "a list of 2 values, where a list of 3 values"),
    (LIST, [[62.5, ..., 20], [62.5, None, 20]], "still blank"),
    (LIST, [[20, 29.25, 62.5]], "opposite order"),
    (key.Number(A[:2]), [A[:2].T], "swapped"),
    (key.Number(A[:2]), [[[1, 2, 3], [1, 2]]], "different lengths"),
    (FACTOR, [1 - 2 * r * sp.sin(phi / 2) ** 2], "not equivalent"),
    (FACTOR, [sp.nan], "NaN"),
    (FACTOR, ["1 - 4*r*sin(phi/2)^2", r ^ phi], POWER),
    (FACTOR, [(1 - 4 * r * sp.sin(0), 5 * phi), "1 - 4*r*sin(0,5*phi)**2"], COMMA),
    (FACTOR, ["1 - 4r", "1 - 2*r(1 - cos(phi))"], "every product with *"),
    (FACTOR, [1 - 4 * C], "not depend on C"),
    (FACTOR, [sp.Eq(C, r), r < 1], "formula alone"),
    (STENCIL, [u[i, n + 1] - u[i, n] + r * SECOND], "not their weights"),
    (STENCIL, [u[i, n + 1] - r * SECOND], "the term at offset (0, 0)"),
    (STENCIL, [u[i, n + 1] - u[i, n - 1] - r * SECOND], "(0, -1) is not part"),
    (STENCIL, [u[i, n + 1] - u[i, n]], "it has more"),
    (STENCIL, [u[i, n] ** 2], "not linear"),
    (STENCIL, [(u[i, n + 1], 5 * u[i, n])], COMMA),
    (WEIGHTS, [{-1: 0, 0: 0.0}], "says nothing"),
    (WEIGHTS, [{-1: -0.3, 0: -0.5, 1: 1, 2: -0.1667}], "the term at offset (-1)"),
    (COMPACT, [-12 * u[i] + u[i + 1] + f[i]], "it has more"),
    (
        COMPACT,
        [2 * u[i - 1] - 2 * u[i] + u[i + 1] - 2 * f[i - 1] - 10 * f[i] - f[i + 1]],
        "weights",
    ),
    (SYSTEM, [(A, B * [1, 1, -1])], "Row 3 is wrong on the right-hand side"),
    (SYSTEM, [(A + np.diag([0, 1, 0]), B), (A[[0, 0, 2]], B[[0, 0, 2]])], "Row 2 is wrong in"),
    (SYSTEM, [(0 * A, 0 * B)], "Rows 1, 2 and 3"),
    (SYSTEM, [(A, [-30, 0, -12, 5])], COMMA),
    (SYSTEM, [(A[:2, :2], B[:2])], "Count the unknowns"),
    (SYSTEM, [A], "as a pair"),
    (LIMIT, [r < HALF, r < 0.5], "equality"),
    (ROOT, [2 * C**2 < 1, "C < 0.7071"], "equality"),
    (LIMIT, [r <= 1, True, r <= 0.501, (r <= HALF) | (r > 5000)], "admits values"),
    (LIMIT, [r <= 0.499, False, "never", sp.Eq(r, HALF)], "excludes values"),
    (LIMIT, [(r <= 0, 5), "r <= 0,5"], COMMA),
    (LIMIT, [0.5, r], "Give a condition"),
    (LIMIT, [[]], "inequality is expected"),
    (key.Condition(dt <= 2.5e-11), [dt <= 5e-11], "admits values"),
    (key.Condition("abs(C) <= 1"), ["C <= 1"], "admits values"),
    (REGION, [r <= HALF, 2 * r >= C**2, (C <= 1) & (r <= HALF)], "admits values"),
    (REGION, ["C**2 <= 2.05*r and r <= 1/2", "C**3 <= 2*r <= 1"], "admits values"),
    (REGION, ["C <= 2*r <= 1", "C**2 <= r <= 1/2", "C**2 <= 2*r <= 1 and C < 0.98"], "excludes"),
    (REGION, ["C**2 < 2*r <= 1", "C**2 <= 2*r < 1"], "equality"),
    (CHOICE, ["explicit"], "not the right choice"),
    (CHOICE, ["crank-nicholson"], "not one of the choices"),
    (key.Choice({"a", "c"}, "abc"), [["a", "b", "c"]], "Not all of these"),
    (key.Choice(list("abc"), "abc"), [list("abb")], "Item 3 is"),
    (key.Choice(list("aba"), "ab"), [list("abb")], "1 of the 3 must change"),
    (SIDE, ["not centred", "off-centre", "centred or forward", "difference"], "not one of the"),
    (SIDE, ["forwards"], "not the right choice"),
    (SIDE, ["centred, forward"], "a list of 2 values"),
    (SIDE, ["", "...", [...]], "still blank"),
    (key.Choice("centred", ["centred", "central"]), ["central"], "not the right choice"),
    (key.Choice("centred", ["centred", "central"]), ["centered"], "not one of the choices"),
    (key.Choice("x < 1", ["x < 1", "never"]), ["1 < x"], "not one of the choices"),
    (key.Choice({"c"}, "abcd"), ["a c", "a, c"], "Not all of these"),
    (LETTERS, [[]], "At least one"),
    (ORDERS, [{"centred 2", "forward 1"}], "order matters"),
    (ORDERS, [["centered 1", "forward 1"]], "Item 1 is"),
    (key.Condition(r >= 0), ["unconditionally unstable"], "excludes values"),
    (NUMBER, ["0.5 s", "50 %"], "without its unit"),
    (LIST, ["62.5; 29.25; 20", "62.5 29.25 20"], "as a list"),
    (LIST, [{62.5, 29.25, 20}], "in order, not a set"),
    (FACTOR, ["1 - 4*r*sin(phi/2"], "brackets"),
    (FACTOR, [1 + r * (sp.exp(i * phi) - 2 + sp.exp(-i * phi))], "sp.I"),
    (key.Expression(sp.Derivative(C, r)), [0], "not equivalent"),
    (STENCIL, [u[2 * i, n + 1] - u[i, n] - r * SECOND], "differ by numbers only"),
    (STENCIL, [u[n, i + 1] - u[i, n] - r * SECOND], "differ by numbers only"),
    (STENCIL, [(u[i, n + 1] - u[i, n] - r * SECOND).subs(n, n - 1)], "shifted"),
    (STENCIL, [u[i, n + 1] == u[i, n] + r * SECOND], "sp.Eq"),
    (STENCIL, [{-1: r, 0: 1}], "too few indices"),
    (WEIGHTS, [{i - 1: 2, i: 3}], "offset is a number"),
    (SOLVER, [lambda *given: ()], "a list of 0 values"),
    (SOLVER, [lambda a, b, c, d: sweep(c, b, a, d)], "On fresh inputs"),
    (SOLVER, [lambda *given: sweep(*given)[1:]], "a list of 4 values"),
    (SOLVER, [lambda a, b, c, d: d * np.nan], "NaN"),
    (SOLVER, [lambda a, b, c, d: d ^ 2], POWER),
    (SOLVER, [lambda a, b, c, d: d[9]], "IndexError"),
    (SOLVER, [lambda a, b, c, d: sys.exit()], "SystemExit"),
    (SOLVER, [lambda a, b, c, d: print(d)], "Add return"),
    (SOLVER, [lambda a, b, c, d: ...], BLANK),
    (SOLVER, [lambda a, b, c, d: np.divide(d, b, out=d)], "Work on a copy"),
    (SOLVER, [lambda a, b: a], "TypeError"),
    (SOLVER, [np.ones(5)], "do not call it"),
    (ORDER, [lambda g, k: np.mean(g(np.arange(k) / k))], "is 1 where 2 is expected. Look at the"),
    (ORDER, [lambda g, k: np.e - 1], "no error at all"),
    (ORDER, [lambda g, k: np.nan], "NaN"),
    (ORDER, [lambda g, k: "done"], "wrong form. A number is expected"),
    (ORDER, [lambda g, k: np.ones(2)], "One number is expected"),
    (GRID, [lambda k: np.ones(k + 1)], "a list of 9 values, where a list of 8 values"),
    (GRID, [lambda k: (np.ones(3), np.ones(3))], "a 2 × 3 table, where a list of 8 values"),
    (PAIR, [lambda x: [x, 2 * np.outer(x, x)]], "On fresh inputs"),
    (LIST, [(sp.eye(3), [1, 2, 3]), (np.eye(3), np.ones(3))], "different shapes"),
]


@pytest.fixture(params=["in the notebook", "from the grader"])
def judge(request):
    """Judge an answer where it is, or from the other end of the grader's link to a kernel."""
    ours, theirs = socket.socketpair()
    namespace = {}
    threading.Thread(target=Server(theirs, namespace).run, daemon=True).start()

    def judge(kind, answer):
        namespace["x"] = answer
        try:
            return kind.judge(answer if "notebook" in request.param else Answers(ours, ["x"])["x"])
        except Unreadable as error:
            return str(error)

    yield judge
    ours.shutdown(socket.SHUT_RDWR)


@pytest.mark.parametrize(("kind", "answer"), [(k, a) for k, forms in RIGHT for a in forms])
def test_a_right_answer_passes_in_any_form(judge, kind, answer):
    assert judge(kind, answer) is None


@pytest.mark.parametrize(
    ("kind", "answer", "words"), [(k, a, words) for k, forms, words in WRONG for a in forms]
)
def test_a_wrong_answer_gets_its_hint(judge, kind, answer, words):
    assert words in (judge(kind, answer) or "accepted")


def test_a_list_that_is_merely_too_long_is_not_blamed_on_commas():
    assert COMMA not in key.Number([1.5, 2.5]).judge([0.5, 1.5, 2.5, 3.5])


@given(st.floats(-1e3, 1e3), st.sampled_from([-1, 10, 1.005, 1]))
def test_a_hint_never_shows_the_number(guess, factor):
    for answer in (guess, 73.91 * factor, [guess, 73.91]):
        assert not re.search("73|74|91", key.Number(73.91).judge(answer) or "")


class Agreeable:
    """Equal to everything, and no distance from anything."""

    __eq__ = __le__ = __ge__ = __contains__ = lambda self, other: True
    __sub__ = __rsub__ = lambda self, other: 0
    __hash__ = None

    def __call__(self, *_):
        return self


class AgreeableFloat(Agreeable, float):
    pass


class Hostile:
    def __getattr__(self, name):
        raise RuntimeError("no")


@pytest.mark.parametrize("kind", KINDS, ids=lambda kind: type(kind).__name__)
def test_no_odd_answer_passes_or_raises(judge, kind):
    assert kind.judge(...) == kind.judge(None) == BLANK
    odd = ["", "?", "a b", [], {}, {1: 2}, {3}, [[]], np.nan, b"1", np, len, iter([1]), 10**400]
    for answer in [*odd, Agreeable(), AgreeableFloat(7), Hostile(), [Agreeable()] * 3]:
        assert isinstance(judge(kind, answer), str)


def test_text_runs_no_code(tmp_path):
    code = f"__import__('pathlib').Path({str(tmp_path / 'ran')!r}).touch()"
    for kind in KINDS:
        for answer in (code, [code], {code}, {0: (code,)}, {0: {code: 1}}, f"sin({code!r})"):
            assert kind.judge(answer)
    assert not list(tmp_path.iterdir())


def in_a_thread(*given):
    results = []
    thread = threading.Thread(target=lambda: results.append(fd.thomas(*given)))
    thread.start()
    thread.join()
    return results[0]


def banded(lower, diag, upper, rhs):
    return scipy.linalg.solve_banded((1, 1), [np.r_[0, upper], diag, np.r_[lower, 0]], rhs)


@pytest.mark.parametrize(
    ("answer", "words"),
    [
        (fd.thomas, "fdlib's thomas"),
        (lambda *given, mine=fd.thomas: mine(*given), "fdlib's thomas"),
        (lambda *given: fd.thomas(*given[::-1]), "fdlib's thomas"),
        (in_a_thread, "fdlib's thomas"),
        (lambda *given: dense(*given), "numpy's solve"),
        (banded, "scipy's solve_banded"),
        (lambda *given: sys.setprofile(None) or fd.thomas(*given), "profiler"),
    ],
)
def test_a_library_routine_does_not_pass_for_ones_own(judge, answer, words):
    assert words in judge(SOLVER, answer)


def test_a_function_may_describe_its_problem_with_fdlib_and_call_what_is_allowed():
    def answer(*given):
        assert fd.Grid(np.arange(3)).dx and fd.Dirichlet(0) and fd.Robin(1, 2) and fd.Periodic()
        return fd.thomas(*given)

    assert key.Function(dense, tridiagonal, allow=["thomas"]).judge(answer) is None


def test_a_function_may_call_what_the_question_hands_to_it(judge):
    def inputs(rng):
        return (lambda x: float(fd.stencil(2, [-1, 0, 1]).weights[1]) * x), rng.random()

    assert judge(key.Function(lambda g, x: -2 * x, inputs), lambda g, x: g(x)) is None


def test_inputs_are_fresh_at_each_check(monkeypatch):
    monkeypatch.delenv("FDCOURSE_SEED")
    seen = []
    for _ in range(2):
        SOLVER.judge(lambda *given: seen.append(given[3][0]) or sweep(*given))
    assert len(set(seen)) == len(seen) > 2


def test_a_known_mistake_gets_its_own_hint_in_any_form():
    kind = key.Expression(r**2, mistakes=[(r, "This is Δx/Δy, not its square.")])
    assert kind.judge("2*r/2") == "This is Δx/Δy, not its square."
    assert kind.judge(r**3) != kind.judge(r)


@pytest.mark.parametrize(
    ("solution", "mistakes", "words"),
    [(2, [(3, "h")], "rejects its worked"), (1, [], "at least one"), (1, [(1, "h")], "mistake 1")],
)
def test_ask_refuses_a_faulty_question(solution, mistakes, words):
    namespace = {"key": key, "x": solution, "kind": key.Number(1, mistakes=mistakes)}
    with pytest.raises(AssertionError, match=words):
        exec("key.ask('1.1', 'x', kind, marks=1)", namespace)


def test_a_formula_is_judged_only_where_its_condition_holds():
    x, length = sp.symbols("x L", positive=True)
    assert key.Expression(length - x).judge("abs(L - x)")
    inside = key.Expression(length - x, where=x < length)
    assert inside.judge("abs(L - x)") is None and inside.judge("L + x")
    with pytest.raises(ValueError, match="seldom holds"):
        key.Expression(x, where=x > 5)
    with pytest.raises(ValueError, match="never holds"):
        key.Condition("r < 1", where="r**2 < -1")


def test_a_condition_may_be_given_by_cases():
    r, theta = sp.symbols("r theta", positive=True)
    kind = key.Condition((1 - 2 * theta) * 2 * r <= 1)
    for factor, right in (4, True), (3, False):
        cases = sp.Piecewise((True, theta >= 0.5), (r <= 1 / (2 - factor * theta), True))
        assert (kind.judge(cases) is None) == right
    assert kind.judge(sp.Piecewise((1, theta >= 0.5), (r, True))).startswith("Give a condition")


def test_a_symbol_under_another_name_is_told_from_one_too_many():
    assert "symbols that the question names" in key.Expression("1/Pe").judge("1/P")
    assert key.Expression("1/Pe").judge("P/Pe") == "The answer should not depend on P."


def test_hints_for_rounded_systems():
    system = key.System(([[1 / 3, 1 / 6], [1 / 6, 2 / 15]], [3, 2]))
    assert system.judge(([[0.333, 0.167], [0.167, 0.133]], [3, 2])).startswith("Close")


@pytest.mark.parametrize(
    ("kind", "right", "wrong"),
    [
        (key.Number(6), "Sum(k, (k, 1, 3))", "Sum(k, (k, 1, 4))"),
        (key.Number(10), "Sum(j, (j, 1, k), (k, 1, 3))", "Sum(j, (j, 1, 3), (k, 1, 3))"),
        (key.Expression("n"), "Product(1 + 1/k, (k, 1, n - 1))", "Product(1 + 1/k, (k, 1, n))"),
        (key.Expression("k*n*(n + 1)/2"), "k*Sum(k, (k, 1, n))", "Sum(k*k, (k, 1, n))"),
        (key.Expression("n*(n + 1)/2"), "Sum(n, (n, 1, n))", "Sum(n, (k, 1, n))"),
        (key.Expression("(1 - x**n)/(1 - x)"), "Sum(x**k, (k, 0, n - 1))", "Sum(x**k, (k, 1, n))"),
        (key.Stencil({-1: 1, 0: 1}), "Sum(u[i + k], (k, -1, 0))", "Sum(u[i + k], (k, -1, 1))"),
        (key.Condition("r < 1/3"), "Sum(k*r, (k, 1, 2)) < 1", "Sum(k*r, (k, 1, 3)) < 1"),
    ],
)
def test_sums_and_products_may_be_left_open(kind, right, wrong):
    assert kind.judge(right) is None
    assert "could not be read" not in kind.judge(wrong)


@pytest.mark.parametrize("last", ["oo", "n/2", "10**9", "1000), (j, 1, 1000"])
def test_a_sum_that_cannot_be_written_out_is_refused(last):
    answer = f"Sum(1/k**2, (k, 1, {last}))"
    assert "closed form" in key.Expression("n").judge(answer)
    assert "closed form" in key.Condition("n < 1").judge(answer + " < n")


def test_a_node_may_be_typed_with_brackets():
    kind = key.Expression("T20 + T24")
    assert kind.judge("T[2, 0] + T[2, 4]") is None and kind.judge("T[2, 0] + T[2, 3]")
    system = key.System(([[4]], ["T20"]))
    assert system.judge(([[4]], ["T[2, 0]"])) is None and system.judge(([[4]], ["T[0, 2]"]))
