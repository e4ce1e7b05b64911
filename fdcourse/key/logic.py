"""Choices among words, and conditions on parameters."""

import itertools
import random
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from fdlib._checks import nearest

from .base import Kind, Mistakes, Unreadable, places
from .reading import COMMA, stray, term, variables, wrong_shape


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
        several = isinstance(answer, list | tuple | set | np.ndarray)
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
        return f"{places(wrong, 'Item', 'Items')} not right (counting from 1)."


class Condition(Kind):
    """The parameter values that meet a condition, however the condition is written.

    It is an inequality, several joined by & and |, an interval, True (always) or False (never).
    Only values that meet `where` count, and only positive ones for a symbol declared positive.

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
        self.where = sympy.And(self.read(self.where), *signs)

    def read(self, answer: Any) -> Any:
        if isinstance(answer, str) and _plain(answer) in ("always", "never"):
            answer = _plain(answer) == "always"
        if isinstance(answer, tuple | list):
            if any(isinstance(part, int) and not isinstance(part, bool) for part in answer):
                raise Unreadable(f"An inequality is expected. {COMMA}")
            return sympy.And(*map(self.read, answer))
        condition = term(answer)
        if isinstance(condition, sympy.Set) and len(self.symbols) == 1:
            condition = condition.as_relational(*self.symbols.values())
        if not isinstance(condition, sympy.logic.boolalg.Boolean) or condition.is_Symbol:
            raise Unreadable("Give a condition such as r <= 3, or True (always) or False (never).")
        real = {s: sympy.Symbol(str(s), real=True) for s in condition.free_symbols}
        exact = {x: sympy.nsimplify(x, rational=True) for x in condition.atoms(sympy.Float)}
        return condition.xreplace({**real, **exact})

    def differs(self, answer: Any, target: Any) -> str | None:
        if hint := stray([answer], self.symbols.values()):
            return hint
        conditions = [sympy.And(condition, self.where) for condition in (answer, target)]
        inside, edges = self._probes(conditions)
        extra = missing = False
        for point in inside:
            ours, theirs = (_holds(condition, point) for condition in conditions)
            extra, missing = extra or ours > theirs, missing or theirs > ours
        if extra or missing:
            faults = ["admits values that it should exclude"] * extra
            faults += ["excludes values that it should admit"] * missing
            return f"Your condition {', and '.join(faults)}."
        if any(_holds(conditions[0], point) != _holds(conditions[1], point) for point in edges):
            return "Your bound is right. Is the case of equality allowed or not?"
        return None

    def _probes(self, conditions: list[Any]) -> tuple[list[Any], list[Any]]:
        """Return points that sample every region of the conditions, and points on their edges.

        Along a line, a condition can change only where one of its inequalities is an equality.
        One line settles a single parameter; with more, lines through many points are tried.
        """
        symbols, rng = list(self.symbols.values()), random.Random(0)
        sides = {
            r.lhs - r.rhs for c in conditions for r in c.atoms(sympy.core.relational.Relational)
        }
        inside: list[Any] = [] if symbols else [{}]
        edges: list[Any] = []
        for along, k in itertools.product(symbols, range(12 if len(symbols) > 1 else 1)):
            reach = (40, 100, 300)[k % 3]
            base = {s: sympy.Rational(rng.randint(-reach // 3, reach), 101) for s in symbols}
            del base[along]
            roots = {root for side in sides for root in _roots(side.xreplace(base), along)}
            cuts = sorted({-1000, 1000, *(round(float(root), 9) for root in roots)})
            between = [(a + b) / 2 for a, b in itertools.pairwise(cuts)] + [-2000, 2000]
            between += [rng.uniform(-3, 3) for _ in range(4 if len(symbols) > 1 else 60)]
            inside += [{**base, along: sympy.Float(value)} for value in between]
            edges += [{**base, along: root} for root in roots if root.is_rational]
        return inside, edges


def _roots(expression: Any, symbol: Any) -> set[Any]:
    """Return the real points at which an expression may change sign, as far as they are found."""
    if branch := next(iter(expression.atoms(sympy.Abs, sympy.Min, sympy.Max)), None):
        cases = (branch.args[0], -branch.args[0]) if branch.func is sympy.Abs else branch.args
        return {x for case in cases for x in _roots(expression.xreplace({branch: case}), symbol)}
    roots = set()
    for part in sympy.fraction(sympy.together(expression)):
        try:
            found = sympy.solve(part, symbol) if part.has(symbol) else []
        except NotImplementedError:
            continue
        roots |= {root for root in found if root.is_number and abs(complex(root).imag) < 1e-12}
    return {root if root.is_real else sympy.Float(complex(root).real) for root in roots}


def _holds(condition: Any, point: dict[Any, Any]) -> bool:
    try:
        return bool(condition.xreplace(point))
    except TypeError:  # a division by zero, or the root of a negative number
        return False


def _plain(word: Any) -> str:
    letters = unicodedata.normalize("NFKD", str(word)).casefold()
    text = "".join(c for c in letters if not unicodedata.combining(c)).strip().rstrip(".")
    return re.sub(r"(?<=.)[\s_\-–—]+", "", text)
