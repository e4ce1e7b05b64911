"""Numbers and formulas, alone or in lists and matrices."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy
from sympy.core.relational import Relational

from fdlib.datatypes import Array

from .base import NEARLY, Kind, Mistakes, Unreadable, places
from .reading import evaluate, misshapen, stray, table, term, variables, without_brackets
from .slips import usual_slip, wrong_symbol


class Number(Kind):
    """One number or an array of them, each within `rtol` of its value, or within `atol` if given.

    If the number is an `upper_limit`, the answer may also be an inequality, such as ``r <= 4/9``.

    Examples
    --------
    >>> Number(0.5).judge("1/2") is None, Number(0.5).judge(-0.5)
    (True, 'The size is right, but not the sign.')
    """

    def __init__(
        self,
        expected: Any,
        *,
        rtol: float = 1e-3,
        atol: float = 0,
        upper_limit: bool = False,
        mistakes: Mistakes = (),
    ):
        super().__init__(expected, mistakes)
        self.rtol, self.atol, self.upper_limit = rtol, atol, upper_limit

    def read(self, answer: Any) -> Array:
        plain = isinstance(answer, np.ndarray) and answer.dtype.kind in "iufc"
        if plain and np.isfinite(answer).all():
            return np.asarray(answer).squeeze() * 1.0
        terms = table(answer)
        if (
            self.upper_limit
            and terms.ndim == 0
            and isinstance(terms.item(), Relational | sympy.And)
        ):
            terms = table(_highest(terms.item()))
        if names := variables(terms.flat):
            raise Unreadable(f"A number is expected, but your answer holds {', '.join(names)}.")
        if not all(isinstance(item, sympy.Expr) for item in terms.flat):
            raise Unreadable("A number is expected, not a condition, True or False.")
        values = terms.astype(complex)
        if not np.isfinite(values).all():
            raise Unreadable("Your answer is infinite. Look for an overflow or a division by 0.")
        return values

    def differs(self, answer: Array, target: Array) -> str | None:
        if hint := misshapen(answer, target):
            return hint
        # A value that should be zero may be round-off instead.
        room = self.atol or self.rtol * abs(target) + 1e-9 * (abs(target).max() or 1)
        if np.all(abs(answer - target) <= room):
            return None
        if np.all(abs(answer + target) <= room):
            return "The size is right, but not the sign."
        if target.ndim and np.all(abs(answer[::-1] - target) <= room):
            return "The values are right, but in the opposite order."
        if np.all(abs(answer - target) <= 10 * room):
            asked = f"{self.atol:g}" if self.atol else f"{100 * self.rtol:g} %"
            return f"Close, but not within {asked}. {NEARLY}"
        scaled = (answer * 10.0**k for k in range(-9, 10))
        if target.any() and any(np.all(abs(other - target) <= room) for other in scaled):
            return "The digits are right, but not the power of ten. Check the units."
        slip = usual_slip(answer[None], target[None], np.broadcast_to(room, target.shape)[None])
        return slip or _locate(abs(answer - target) > room, "That is not the right value.")


class Expression(Kind):
    """One formula or an array of them, in any equivalent form.

    Two formulas are equivalent if they agree at random values of their symbols. These values are
    positive, unless the key's symbol is declared real or negative, and they meet the condition
    `where`. `given` maps the names of symbols that the question fixes to their values, which are
    put into an answer that still holds them.

    Examples
    --------
    >>> Expression("1 - 4*r*sin(phi/2)**2").judge("1 - 2*r*(1 - cos(phi))") is None
    True
    """

    def __init__(
        self,
        expected: Any,
        *,
        where: Any = True,
        given: Mapping[str, Any] | None = None,
        mistakes: Mistakes = (),
    ):
        super().__init__(expected, mistakes)
        self.given = {name: term(value) for name, value in (given or {}).items()}
        self.where = term(where)
        if self.where is not sympy.true:  # a faulty one must stop the author, not the learner
            evaluate(self.read(expected), self.read(expected), where=self.where)

    def read(self, answer: Any) -> Array:
        terms = table(answer)
        if not all(isinstance(item, sympy.Expr) for item in terms.flat):
            raise Unreadable("Give a formula alone, with no sign of equality or inequality.")
        fixed = {s: self.given[k] for k, s in variables(terms.flat).items() if k in self.given}
        return np.array([item.xreplace(fixed) for item in terms.flat], object).reshape(terms.shape)

    def differs(self, answer: Array, target: Array) -> str | None:
        if hint := misshapen(answer, target):
            return hint
        answer = without_brackets(answer, target)
        ours, theirs = evaluate(answer, target, where=self.where)
        wrong = ~np.isclose(ours, theirs, rtol=1e-9, atol=1e-12).all(axis=0)
        if not wrong.any():
            return None
        if np.allclose(ours, -theirs, rtol=1e-9, atol=1e-12):
            return "The formula is right but for its sign."
        if np.allclose(ours, theirs, rtol=5e-3, atol=1e-12):
            return "Nearly: write exact fractions such as 1/3, not rounded decimals."
        general = "This formula is not equivalent to the right one. Test it on a simple case."
        return (
            stray(answer.flat, target.flat)
            or usual_slip(ours, theirs, 1e-9 * abs(theirs) + 1e-12)
            or wrong_symbol(answer, target, self.where)
            or _locate(wrong, general)
        )


def _highest(condition: Any) -> Any:
    """Return the largest value that an inequality in one symbol admits."""
    if len(condition.free_symbols) != 1:
        raise Unreadable("Give the limit as a number, or as an inequality in one symbol.")
    (symbol,) = condition.free_symbols
    limit = condition.xreplace({symbol: sympy.Dummy(real=True)}).as_set().sup
    if not limit.is_finite:
        raise Unreadable("This inequality sets no upper limit. Does it point the right way?")
    return limit


def _locate(wrong: Any, general: str) -> str:
    """Say which values are wrong, counting from 1."""
    if wrong.ndim == 0:
        return general
    if wrong.all():
        return "None of the values is right yet."
    rows = np.flatnonzero(wrong.reshape(len(wrong), -1).any(axis=1)) + 1
    nouns = ("Value", "Values") if wrong.ndim == 1 else ("Row", "Rows")
    return f"{places(rows.tolist(), *nouns)} not right (counting from 1)."
