"""Choices among words, and conditions on parameters."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from fdlib.messages import nearest

from . import words
from .base import COMMA, Kind, Mistakes, Unreadable, places
from .reading import stray, term, variables, wrong_shape
from .regions import compare
from .sums import CLOSED_FORM, OPEN

VERDICTS = dict.fromkeys(["always", "true", "unconditionally"], True)
VERDICTS |= dict.fromkeys(["never", "false", "alwaysunstable", "unconditionallyunstable"], False)

# NumPy 2.0 takes `np.sqrt(2) >= C` for a question with a yes or a no. With a priority between
# those of its scalars and its arrays, SymPy gets to answer, as it does on later versions.
if np.__version__.startswith("2.0."):
    sympy.Expr.__array_priority__ = -1.0


def verdict(text: str) -> bool | None:
    """Return True for words such as "always stable", False for "never", and else None."""
    return VERDICTS.get(re.sub("(?<!un)stable", "", words.plain(text)))


class Choice(Kind):
    """One of the options, a list of them in order, or a set of them in any order.

    Letter case, accents, spaces and the kind of dash do not matter. Nor do the usual variants of
    a word, such as "centered" for "centred", unless the options tell them apart.

    Examples
    --------
    >>> Choice("crank-nicolson", ["explicit", "crank-nicolson"]).judge("Crank Nicolson") is None
    True
    """

    def __init__(self, expected: Any, options: Sequence[Any], *, mistakes: Mistakes = ()):
        super().__init__(expected, mistakes)
        self.options = [str(option) for option in options]

    def read(self, answer: Any) -> list[str]:
        if isinstance(answer, sympy.FiniteSet | set | frozenset):
            if len(answer) > 1 and isinstance(self.expected, list | tuple):
                raise Unreadable("The order matters here. Give a list [...], not a set {...}.")
            answer = sorted(answer, key=str)
        if isinstance(answer, np.ndarray):
            answer = answer.ravel().tolist()
        items = list(answer) if isinstance(answer, list | tuple) else [answer]
        if isinstance(answer, str) and words.match(answer, self.options) is None:
            items = words.split(answer, self.options) or items
        chosen = []
        for item in items:
            if item is Ellipsis or item is None or not str(item).strip(". "):
                raise Unreadable("Part of your answer is still blank.")
            if (option := words.match(item, self.options)) is None:
                raise Unreadable(
                    f"{str(item)!r:.80} is not one of the choices: {', '.join(self.options)}."
                    + nearest(item, self.options)
                )
            chosen.append(option)
        return sorted(set(chosen)) if isinstance(self.expected, set) else chosen

    def differs(self, answer: list[str], target: list[str]) -> str | None:
        if answer == target:
            return None
        if isinstance(self.expected, set):
            if not answer:
                return "At least one of the choices belongs."
            missing = set(answer) < set(target)
            return "These belong, but there are more." if missing else "Not all of these belong."
        if len(answer) != len(target):
            return wrong_shape(*(np.squeeze(items).shape for items in (answer, target)))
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
        symbols = [*self.symbols.values()]
        if where is not True and not compare(sympy.true, sympy.false, self.where, symbols, 0)[0]:
            raise ValueError(f"where={where} never holds, so any answer would pass.")

    def read(self, answer: Any) -> Any:
        if isinstance(answer, str) and (word := verdict(answer)) is not None:
            answer = word
        if isinstance(answer, tuple | list | set):
            if not answer or any(type(part) in (int, float) for part in answer):
                comma = any(type(part) is int for part in list(answer)[1:])
                raise Unreadable("An inequality is expected." + f" {COMMA}" * comma)
            return sympy.And(*map(self.read, answer))
        condition = term(answer)
        if condition.has(*OPEN):
            raise Unreadable(CLOSED_FORM)
        if isinstance(condition, sympy.Tuple):  # from the text "0 < r, r <= 1"
            return self.read(list(condition))
        condition = condition.replace(sympy.Contains, lambda x, where: where.as_relational(x))
        if isinstance(condition, sympy.Piecewise):  # a condition for each range of a parameter
            rest = sympy.false
            for case in reversed(condition.args):
                then, when = map(self.read, case)
                rest = (when & then) | (~when & rest)
            return rest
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
