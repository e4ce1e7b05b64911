"""Answers typed as on paper."""

import random
from pathlib import Path

import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from fdcourse import Sheet, key, typed
from fdcourse.book.live.contents import describe
from fdcourse.book.live.forms import form
from fdcourse.key.base import Unreadable
from fdcourse.page.questions import echo
from fdcourse.sheets import blank, worked

ROOT = Path(__file__).parents[3]
r, x, rx, C, phi, theta, beta, lam, dx, dt, u0, i, j, n = SYMBOLS = sp.symbols(
    "r x rx C phi theta beta lam dx dt u0 i j n"
)
u = sp.IndexedBase("u")


@pytest.mark.parametrize(
    ("text", "meaning"),
    [
        ("5/2", 2.5),
        ("−1.5e-3", -0.0015),
        ("2×10^-3", 0.002),
        ("1,2,3", [1, 2, 3]),
        ("[1.5 -2 1/4]", [1.5, -2, 0.25]),
        ("1 - 2", -1),
        ("2r^2", 2 * r**2),
        ("x^{2r}", x ** (2 * r)),
        ("r(1-r)(1+x)", r * (1 - r) * (1 + x)),
        ("rx + xr + r_x", 2 * rx + x * r),
        ("beta(1 + u_0)", beta * (1 + u0)),
        ("4θr sin²(φ/2)", 4 * theta * r * sp.sin(phi / 2) ** 2),
        ("cos 2x sin x + sin^2 x", sp.cos(2 * x) * sp.sin(x) + sp.sin(x) ** 2),
        ("2πx e^(-x)", 2 * sp.pi * x * sp.exp(-x)),
        ("λΔt/Δx² + lambda", lam * dt / dx**2 + lam),
        ("r|C| + x√2", r * abs(C) + x * sp.sqrt(2)),
        (r"\frac{\Delta t}{2\theta} \cdot \sqrt{x}", dt / (2 * theta) * sp.sqrt(x)),
        ("sp.Rational(1, 3) * np.sin(x)**2", sp.sin(x) ** 2 / 3),
        ("C^2 ≤ 2r <= 1", sp.Le(C**2, 2 * r) & (2 * r <= 1)),
        ("r < 1 or r > 2", (r < 1) | (r > 2)),
        ("Always stable", True),
        ("uᵢⁿ⁺¹ = ru^n_{i-1}", sp.Eq(u[i, n + 1], r * u[i - 1, n])),
        ("2u(i+1, j) - u_{i,j}", 2 * u[i + 1, j] - u[i, j]),
        ("(0, 0): -4r, (1, 0): 1", {(0, 0): -4 * r, (1, 0): 1}),
    ],
)
def test_it_is_read_as_on_paper(text, meaning):
    assert typed(text, *SYMBOLS, u) == meaning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("0,05", "decimals with a point"),
        ("1,5; 2,5", "decimals with a point"),
        ("2.5 m/s", "without its unit"),
        ("20 °C", "without its unit"),
        ("(1 + 2", "brackets"),
        ("1 +", "missing or stray"),
        ("9^9^9", "too large"),
        ("factorial(10^9)", "not a function"),
        ("__import__('os')", "not a function"),
        ("(1).real", "cannot be read"),
        ("1+" * 2000, "characters"),
    ],
)
def test_what_cannot_be_read_says_why(text, cause):
    with pytest.raises(Unreadable, match=cause):
        typed(text)


@given(st.lists(st.sampled_from([*"rxe12.,;:()[]{}^_|/+-=< ", "sin", "u", "and", "²"]), max_size=9))
def test_any_text_gets_an_echo_or_a_reason(pieces):
    assert echo("".join(pieces), ["r", "x"], ["u"]).keys() in ({"latex"}, {"fault"})


def test_the_result_is_made_of_the_questions_own_symbols():
    positive = sp.Symbol("r", positive=True)
    assert typed("2r", positive).subs(positive, 3) == 6


def on_paper(value):
    return str(value).replace("**", "^").replace("*", " ")


@pytest.mark.parametrize("path", sorted((ROOT / "exercises").glob("*.md")), ids=lambda p: p.stem)
def test_every_field_takes_its_right_answer_and_suits_any_numbers(path):
    sheet = describe(path)
    judge = Sheet(sheet["key"], {})
    varied = worked.read(ROOT / "solutions" / path.name).varied(random.Random(3))
    other = Sheet(blank.sealed_key(varied), {})
    for question in (q for exercise in sheet["exercises"] for q in exercise["questions"]):
        kind, field = judge.kind(question["label"]), question["form"]
        letters = {name: sp.Symbol(name) for name in field.get("symbols", ())}
        letters |= {name: sp.IndexedBase(name) for name in field.get("arrays", ())}
        assert form(other.kind(question["label"]), letters) == field
        if "symbols" not in field:
            continue
        right = kind.read(kind.expected)
        if isinstance(kind, key.Stencil):
            text = ", ".join(f"({', '.join(map(str, k))}): {on_paper(w)}" for k, w in right.items())
        elif isinstance(kind, key.Condition):
            text = {"True": "always", "False": "never"}.get(str(right), on_paper(right))
        else:
            right = right.real if isinstance(kind, key.Number) else right
            rows = [list(map(on_paper, row)) for row in right.reshape(-1, *right.shape[-1:] or [1])]
            text = rows if "rows" in field else ", ".join(rows[0])
            if field["type"] == "system":
                text = [[row[:-1] for row in rows], [row[-1] for row in rows]]
        assert kind.judge(typed(text, *letters.values())) is None, (question["label"], text)
