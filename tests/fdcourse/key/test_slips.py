"""Hints that no key has to write: the usual slips, and an input on which a function fails."""

import ast
import re

import numpy as np
import pytest
import sympy as sp

import fdlib as fd
from fdcourse import key
from fdcourse.sheets import stated

MATRIX = [[1, 2, 0], [5, 3, 7], [0, 4, 9]]


@pytest.mark.parametrize(
    ("right", "given", "hint"),
    [
        (0.3, -0.3, "not the sign"),
        (0.3, 0.6, "twice too large"),
        (0.3, 0.15, "half of"),
        (0.3, "10/3", "reciprocal"),
        (0.3, -0.6, "sign and a factor 2"),
        ([1, 2, 7], [7, 2, 1], "opposite order"),
        ([1, -2, 7], [1, 2, 7], "not all the signs"),
        ([1, 4, 9, 16], [0, 1, 4, 9], "shifted by one"),
        ([1, 4, 9, 16], [4, 9, 16, 25], "shifted by one"),
        (MATRIX, np.transpose(MATRIX), "transposed"),
        (49, 50, "off by one"),
        (2, 3, "not the right value"),
        (0.3, 0.41, "not the right value"),
        ([0, 0, 0], [1, 0, 0], "Value 1 is"),
    ],
)
def test_a_slip_in_numbers_is_named(right, given, hint):
    assert hint in key.Number(right).judge(given)


@pytest.mark.parametrize(
    ("right", "given", "hint"),
    [
        ("(1 - 2*r)/(1 + 2*r)", "(1 + 2*r)/(1 - 2*r)", "reciprocal"),
        ("h**2/12", "h**2/6", "twice too large"),
        ("1 - 4*r*sin(phi/2)**2", "1 + 4*r*sin(phi/2)**2", "sign of r"),
        ("q**i", "q**(i - 1)", "index i"),
        ("[a, b, a*b]", "[a*b, b, a]", "opposite order"),
        ("[[a, b], [0, 1]]", "[[a, 0], [b, 1]]", "transposed"),
        ("1 - 4*r", "1 - 3*r", "not equivalent"),
    ],
)
def test_a_slip_in_a_formula_is_named(right, given, hint):
    assert hint in key.Expression(right).judge(given)


def test_a_keys_own_hint_comes_first():
    assert key.Number(0.3, mistakes=[(0.6, "A radius, not a diameter.")]).judge(0.6).startswith("A")


def test_a_wrong_function_gets_its_smallest_failing_input(monkeypatch):
    monkeypatch.setenv("FDCOURSE_SEED", "0")
    lengths = []

    def inputs(rng):
        lengths.append(int(rng.integers(1, 12)))
        return (rng.integers(1, 9, lengths[-1]).astype(float),)

    hint = key.Function(lambda u: u.sum(), inputs).judge(lambda u: u[:3].sum())
    found = re.search(r"\((\[.*\])\) it returns (\d+), where (\d+) is due", hint)
    values, returned, due = map(ast.literal_eval, found.groups())
    assert (returned, due) == (sum(values[:3]), sum(values))
    assert len(values) == min(length for length in lengths if length > 3)


def test_in_a_long_result_one_wrong_place_is_shown():
    def spoilt(n):
        return np.where(np.arange(n) == 7, 0, np.arange(n))

    hint = key.Function(np.arange, lambda rng: (40,)).judge(spoilt)
    assert "(40), its result has 0 at [7], where 7 is due" in hint


@pytest.mark.parametrize("given", ["4/9", "r <= 4/9", "4/9 >= r", "0 < r <= 4/9", "9*r <= 4"])
def test_a_limit_may_be_an_inequality(given):
    assert key.Number(4 / 9, upper_limit=True).judge(given) is None


def test_an_inequality_must_set_the_right_limit():
    limit = key.Number(4 / 9, upper_limit=True)
    assert "no upper limit" in limit.judge("r >= 4/9")
    assert "one symbol" in limit.judge("r <= C")
    assert limit.judge("r <= 1/2") and key.Number(4 / 9).judge("r <= 4/9")


def test_a_symbol_that_the_question_fixes_is_put_in():
    factor = fd.Scheme.named("crank-nicolson").amplification
    right = "(1 - 2*r*sin(phi/2)**2)/(1 + 2*r*sin(phi/2)**2)"
    assert key.Expression(right, given={"C": 0}).judge(factor) is None
    assert key.Expression(right).judge(factor)
    assert key.Expression(right, given={"C": 0}).judge(sp.Symbol("C"))


def test_a_statement_cannot_quote_a_number_that_its_data_lack():
    assert stated.filled(r"$\frac{{a}}{2}$", "") == r"$\frac{{a}}{2}$"
    with pytest.raises(ValueError, match="no number step"):
        stated.filled("{{step}} s", "steps = 2")
