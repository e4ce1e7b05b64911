"""Difference equations and linear systems, in which a row may be scaled at will."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy

from fdlib.datatypes import Array

from .base import COMMA, NEARLY, Kind, Mistakes, Unreadable, places
from .reading import comma_hint, evaluate, stray, table, term, without_brackets, wrong_shape

EQUATION = "Write the equation as sp.Eq(left, right), or give left - right."


class Stencil(Kind):
    """A difference equation with zero on the right, up to a common factor.

    It is a dict of weights by offset, or a SymPy equation in indexed values such as
    ``u[i + 1, n]``. A term without an indexed value counts as one more weight.

    Examples
    --------
    >>> Stencil({-1: 1, 0: -2, 1: 1}).judge({-1: -0.5, 0: 1, 1: -0.5}) is None
    True
    """

    def __init__(self, expected: Any, *, mistakes: Mistakes = ()):
        super().__init__(expected, mistakes)

    def read(self, answer: Any) -> dict[Any, Any]:
        if isinstance(answer, sympy.Basic | str):
            weights = _weights(term(answer))
        elif isinstance(answer, Mapping):
            nodes = {term(k) if isinstance(k, str) else k: term(w) for k, w in answer.items()}
            if nodes and all(isinstance(k, sympy.Indexed) for k in nodes):
                weights = _weights(sum(k * w for k, w in nodes.items()))
            else:
                weights = {_offset(k): w for k, w in nodes.items()}
        elif isinstance(answer, bool):
            raise Unreadable(EQUATION + " With ==, Python only tells whether the sides look alike.")
        else:
            cut = isinstance(answer, tuple) and any(isinstance(x, sympy.Expr) for x in answer)
            raise Unreadable(
                "Give an equation, or a dict of weights by offset as in the question."
                + f" {COMMA}" * cut
            )
        noise = 1e-12 * max((abs(w) for w in weights.values() if w.is_Number), default=0)
        weights = {
            k: w
            for k, w in weights.items()
            if not (abs(w) <= noise if w.is_Float else _vanishes(w))
        }
        if not weights:
            raise Unreadable("All your weights are zero, so the equation says nothing.")
        return weights

    def differs(self, answer: dict[Any, Any], target: dict[Any, Any]) -> str | None:
        sizes = [{len(k) for k in row if k} for row in (answer, target)]
        if sizes[0] and len(sizes[1]) == 1 and sizes[0] != sizes[1]:
            return "Your nodes have too many or too few indices or letters. See the question."
        if answer.keys() - target.keys() - {()} and set() != _shape(answer) == _shape(target):
            return "Your nodes have the right pattern, but are shifted. Which node has offset 0?"
        if extra := [_node(k) for k in answer if k not in target]:
            return f"{places(extra, 'The term', 'The terms')} not part of this scheme."
        if len(answer) < len(target):
            return "Your terms belong to the scheme, but it has more."
        mine, right = (np.array([row[k] for k in target]) for row in (answer, target))
        ours, theirs = evaluate(mine, right)
        rtol = 1e-3 if any(w.has(sympy.Float) for w in mine) else 1e-9  # decimals are rounded
        if _proportional(ours, theirs, rtol):
            return None
        if hint := stray(mine, right):
            return hint
        for k, offset in enumerate(target if len(target) > 2 else ()):
            if _proportional(np.delete(ours, k, 1), np.delete(theirs, k, 1), rtol):
                return f"The nodes are right. Look again at the term {_node(offset)}."
        return "The nodes are right, but not their weights. Are all the terms on one side?"


class System(Kind):
    """A pair (A, b). Its equations may be in any order, and each may have its own scale and sign.

    Examples
    --------
    >>> key = System(([[-4, 1], [1, -4]], [-30, -10]))
    >>> key.judge(([[4, -1], [1, -4]], [30, 10]))
    'Row 2 is wrong on the right-hand side only (counting from 1). Check signs and known values.'
    """

    def __init__(self, expected: Any, *, rtol: float = 1e-3, mistakes: Mistakes = ()):
        super().__init__(expected, mistakes)
        self.rtol = rtol

    def read(self, answer: Any) -> Array:
        if hasattr(answer, "A") and hasattr(answer, "b"):
            answer = answer.A, answer.b
        if not isinstance(answer, tuple | list) or len(answer) != 2:
            raise Unreadable("Give the matrix and the right-hand side as a pair: (A, b).")
        A, b = np.atleast_2d(table(answer[0])), np.atleast_1d(table(answer[1]))
        if A.ndim != 2 or b.shape != A.shape[:1]:
            raise Unreadable(
                f"A has shape {A.shape} and b has {b.shape}: b needs one value a row."
                + comma_hint(b.flat, b.size - len(A))
            )
        return np.column_stack([A, b])

    def differs(self, answer: Array, target: Array) -> str | None:
        if hint := wrong_shape(answer[:, :-1].shape, target[:, :-1].shape):
            return f"Count the unknowns again. For the matrix: {hint[0].lower()}{hint[1:]}"
        answer = without_brackets(answer, target)
        ours, theirs = evaluate(answer, target, count=3)

        def unmatched(width: int | None, rtol: float = self.rtol) -> list[int]:
            free, wrong = list(range(len(target))), []
            for row in range(len(answer)):
                mine = ours[:, row, :width]
                twins = (k for k in free if _proportional(mine, theirs[:, k, :width], rtol))
                if (twin := next(twins, None)) is None:
                    wrong.append(row + 1)
                else:
                    free.remove(twin)
            return wrong

        if not (rows := unmatched(None)):
            return None
        if hint := stray(answer.flat, target.flat):
            return hint
        if any(x.has(sympy.Float) for x in answer.flat) and not unmatched(None, 10 * self.rtol):
            return f"Close, but not within {100 * self.rtol:g} %. {NEARLY}"
        if in_matrix := unmatched(-1):
            return f"{places(in_matrix, 'Row', 'Rows')} wrong in the matrix (counting from 1)."
        return (
            f"{places(rows, 'Row', 'Rows')} wrong on the right-hand side only (counting from 1). "
            "Check signs and known values."
        )


def _vanishes(weight: Any) -> bool:
    """Tell whether a weight is zero. A ratio of polynomials needs no general simplification."""
    plain = weight.is_rational_function() and all(x.exp.is_Integer for x in weight.atoms(sympy.Pow))
    reduce = sympy.cancel if plain and not weight.has(sympy.Function) else sympy.simplify
    return bool(reduce(weight).is_zero)


def _proportional(ours: Array, theirs: Array, rtol: float) -> bool:
    """Tell whether, for each set of symbol values, one row is a non-zero multiple of the other."""
    for a, b in zip(ours, theirs, strict=True):
        pivot = np.argmax(abs(b))
        if a[pivot] == 0 or b[pivot] == 0:
            if a.any() or b.any():
                return False
        elif not np.allclose(a / a[pivot], b / b[pivot], rtol=2 * rtol, atol=1e-12):
            return False
    return True


def _weights(equation: Any) -> dict[Any, Any]:
    """Return the weight of each indexed value by offset. The offset () holds the other terms.

    If several letters are indexed, as in u[i] and f[i], each offset begins with its letter.
    """
    if not isinstance(equation, sympy.Equality | sympy.Expr):
        raise Unreadable(EQUATION)
    left = equation.lhs - equation.rhs if equation.is_Equality else equation
    values = sorted(left.atoms(sympy.Indexed), key=str)
    weights = {(): left.xreplace(dict.fromkeys(values, sympy.S.Zero))}
    several = len({str(value.base) for value in values}) > 1
    centres: dict[Any, Any] = {}
    for value in values:
        centre = [index.as_coeff_Add()[1] for index in value.indices]
        first, usual = centres.setdefault(str(value.base), (value, centre))
        if str(centre) != str(usual):
            raise Unreadable(f"The indices of {first} and {value} must differ by numbers only.")
        weight = sympy.expand(left.diff(value))
        if weight.has(sympy.Indexed):
            raise Unreadable(f"Your equation is not linear in {value}.")
        shifts = tuple(index.as_coeff_Add()[0] for index in value.indices)
        offset: Any = _offset((str(value.base),) * several + shifts)
        weights[offset] = weights.get(offset, 0) + weight
    return weights


def _offset(offset: Any) -> tuple[Any, ...]:
    """Return an offset as a tuple, in which 0.5 and 1/2 are the same."""
    parts = offset if isinstance(offset, tuple | sympy.Tuple) else (offset,)
    if any(isinstance(p, sympy.Basic) and not p.is_number for p in parts):
        raise Unreadable("An offset is a number: -1 stands for the node i - 1.")
    inexact = float | sympy.Float
    return tuple(sympy.nsimplify(p, rational=True) if isinstance(p, inexact) else p for p in parts)


def _shape(weights: dict[Any, Any]) -> set[tuple[Any, ...]]:
    """Return the offsets as seen from the first, or nothing if they are not all of one sort."""
    nodes = [k for k in weights if k]
    if len({len(k) for k in nodes}) != 1 or any(isinstance(k[0], str) for k in nodes):
        return set()
    return {tuple(a - b for a, b in zip(k, min(nodes), strict=True)) for k in nodes}


def _node(offset: tuple[Any, ...]) -> str:
    if len(offset) > 1 and isinstance(offset[0], str):
        return f"of {offset[0]} {_node(offset[1:])}"
    return f"at offset ({', '.join(map(str, offset))})" if offset else "without an unknown"
