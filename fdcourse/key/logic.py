"""Choices among words, and conditions on parameters."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from fdlib._checks import nearest

from .base import COMMA, Kind, Mistakes, Unreadable, places
from .reading import stray, term, variables, wrong_shape
from .regions import compare


class Choice(Kind):
    """One of the options, a list of them in order, or a set of them in any order.

    Letter case, accents, spaces and the kind of dash do not matter.

    Examples
    --------
    >>> Choice("crank-nicolson", ["explicit", "crank-nicolson"]).judge("Crank Nicolson") is None
    True
    """

    def __init__(self, expected: Any, options: Sequence[Any], *, mistakes: Mistakes = ()):
        super().__init__(expected, mistakes)
        self.options = [str(option) for option in options]

    def read(self, answer: Any) -> list[str]:
        several = isinstance(answer, list | tuple | set | frozenset | np.ndarray)
        items = list(answer) if several else [answer]
        for item in items:
            if item is Ellipsis:
                raise Unreadable("Part of your answer is still blank.")
            if _plain(item) not in map(_plain, self.options):
                raise Unreadable(
                    f"{str(item)!r} is not one of the choices: {', '.join(self.options)}."
                    + nearest(item, self.options)
                )
        words = [_plain(item) for item in items]
        return sorted(set(words)) if isinstance(self.expected, set) else words

    def differs(self, answer: list[str], target: list[str]) -> str | None:
        if answer == target:
            return None
        if isinstance(self.expected, set):
            missing = set(answer) < set(target)
            return "These belong, but there are more." if missing else "Not all of these belong."
        if len(answer) != len(target):
            return wrong_shape(*(np.squeeze(words).shape for words in (answer, target)))
        if len(target) == 1:
            return "That is not the right choice."
        wrong = [k + 1 for k in range(len(target)) if answer[k] != target[k]]
        if len(self.options) == 2:  # to name the wrong items would be to name the right words
            return f"Not all are right: {len(wrong)} of the {len(target)} must change."
        return f"{places(wrong, 'Item', 'Items')} not right (counting from 1)."


class Condition(Kind):
    """The parameter values that meet a condition, however the condition is written.

    It is an inequality, several joined by & and |, an interval, True (always) or False (never).
    Only values that meet `where` count, and only positive ones for a symbol declared positive.
    A bound written with decimals must be within 0.1 %.

    Examples
    --------
    >>> Condition("r <= 1/2", where="r > 0").judge("abs(1 - 4*r) <= 1") is None
    True
    """

    def __init__(self, expected: Any, *, where: Any = True, mistakes: Mistakes = ()):
        super().__init__(expected, mistakes)
        self.where = term(where)
        given = [term(value) for value in (expected, where, *(m[0] for m in mistakes))]
        declared = variables(item for item in given if not isinstance(item, sympy.Set))
        self.symbols = {name: sympy.Symbol(name, real=True) for name in sorted(declared)}
        signs = [self.symbols[name] > 0 for name, s in declared.items() if s.is_positive]
        signs += [self.symbols[name] >= 0 for name, s in declared.items() if s.is_nonnegative]
        self.where = sympy.And(self.read(self.where), *signs)

    def read(self, answer: Any) -> Any:
        if isinstance(answer, str) and _plain(answer) in ("always", "never"):
            answer = _plain(answer) == "always"
        if isinstance(answer, tuple | list):
            if not answer or any(type(part) in (int, float) for part in answer):
                comma = any(type(part) is int for part in answer[1:])
                raise Unreadable("An inequality is expected." + f" {COMMA}" * comma)
            return sympy.And(*map(self.read, answer))
        condition = term(answer)
        if isinstance(condition, sympy.Set) and len(self.symbols) == 1:
            condition = condition.as_relational(*self.symbols.values())
        if not isinstance(condition, sympy.logic.boolalg.Boolean) or condition.is_Symbol:
            raise Unreadable("Give a condition such as r <= 3, or True (always) or False (never).")
        real = {s: sympy.Symbol(str(s), real=True) for s in condition.free_symbols}
        return condition.xreplace(real)

    def differs(self, answer: Any, target: Any) -> str | None:
        if hint := stray([answer], self.symbols.values()):
            return hint
        blur = 1.001e-3 if answer.has(sympy.Float) or target.has(sympy.Float) else 1e-9
        extra, missing, edge = compare(answer, target, self.where, [*self.symbols.values()], blur)
        if extra or missing:
            faults = ["admits values that it should exclude"] * extra
            faults += ["excludes values that it should admit"] * missing
            return f"Your condition {', and '.join(faults)}."
        return "Your bound is right. Is the case of equality allowed or not?" if edge else None


def _plain(word: Any) -> str:
    letters = unicodedata.normalize("NFKD", str(word)).casefold()
    text = "".join(c for c in letters if not unicodedata.combining(c)).strip().rstrip(".")
    return re.sub(r"(?<=.)[\s_\-–—]+", "", text)
