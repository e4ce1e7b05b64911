"""Answers as learners write them (numbers, text, lists, NumPy, SymPy), read into one form."""

import ast
import random
import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import sympy

from fdlib._checks import Array

from .base import Unreadable

POWER = "In Python a power is written **, as in x**2. The sign ^ means something else."
COMMA = "Write decimals with a point, as in 0.5. With a comma, Python sees two numbers."
CONSTANTS = {"pi", "I", "oo", "nan", "True", "False"}


def term(value: Any) -> Any:
    """Return one number or formula as a SymPy object."""
    if value is None or value is Ellipsis:
        raise Unreadable("Part of your answer is still blank.")
    try:
        result = _parse(value) if isinstance(value, str) else sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        result = None
    if not isinstance(result, sympy.Basic):
        raise Unreadable(f"A number or a formula is expected, not a {type(value).__name__}.")
    if result.has(sympy.nan, sympy.zoo):
        raise Unreadable("Your answer holds NaN (not a number). Look for 0/0 or an overflow.")
    return result


def table(value: Any) -> Array:
    """Return an array of SymPy objects. A single row or column becomes a plain list."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    if isinstance(value, sympy.MatrixBase):
        value = value.tolist()
    array = np.array(value, dtype=object)
    if any(isinstance(item, list | tuple | np.ndarray) and np.ndim(item) for item in array.flat):
        raise Unreadable("The rows of your answer have different lengths.")
    items = [item[()] if isinstance(item, np.ndarray) else item for item in array.flat]
    return np.array([term(item) for item in items], dtype=object).reshape(array.shape).squeeze()


def wrong_shape(answer: tuple[int, ...], target: tuple[int, ...]) -> str | None:
    """Return a hint if two shapes differ."""

    def words(shape: tuple[int, ...]) -> str:
        if len(shape) < 2:
            return f"a list of {shape[0]} values" if shape else "a single value"
        return f"a {' × '.join(map(str, shape))} table"

    if answer == target:
        return None
    hint = f"You gave {words(answer)}, where {words(target)} is expected."
    if len(answer) == 1 and answer[0] == 2 * np.prod(target):
        return f"{hint} {COMMA}"
    return hint + " Rows and columns may be swapped." * (answer[::-1] == target)


def variables(terms: Iterable[Any]) -> dict[str, Any]:
    """Return the symbols in some formulas by name. Something like u[i, n] counts as one."""
    found: dict[str, Any] = {}
    for item in terms:
        wholes = item.atoms(sympy.Indexed, sympy.core.function.AppliedUndef, sympy.Derivative)
        rest = item.xreplace(dict.fromkeys(wholes, sympy.Dummy())).free_symbols
        found.update({str(s): s for s in wholes | rest if not isinstance(s, sympy.Dummy)})
    return found


def evaluate(answer: Array, target: Array, count: int = 8) -> tuple[Array, Array]:
    """Give the symbols of two arrays the same random values, several times over.

    Symbols are matched by name, and keep to the signs that the target declares. The results are
    complex, with one more axis in front.
    """
    ours, theirs = variables(answer.flat), variables(target.flat)
    rng, results = random.Random(0), []
    for _ in range(count if ours or theirs else 1):
        values: dict[Any, Any] = {}
        for name, symbol in sorted({**ours, **theirs}.items()):
            size = rng.randint(1, 9) if symbol.is_integer else sympy.Float(rng.uniform(0.1, 1.9))
            signed = symbol.is_real and not symbol.is_nonnegative
            sign = -1 if symbol.is_negative else rng.choice([-1, 1]) if signed else 1
            values[symbol] = values[ours.get(name, symbol)] = sympy.sympify(sign * size)
        results.append([[complex(x.xreplace(values)) for x in a.flat] for a in (answer, target)])
    first, second = (np.array([pair[k] for pair in results]) for k in (0, 1))
    return first.reshape(-1, *answer.shape), second.reshape(-1, *target.shape)


def stray(answer: Iterable[Any], target: Iterable[Any]) -> str | None:
    """Return a hint if the answer has symbols that the target has not."""
    extra = sorted(variables(answer).keys() - variables(target).keys())
    return f"The answer should not depend on {', '.join(extra)}." if extra else None


def _parse(text: str) -> Any:
    text = text.strip().replace("−", "-").replace("≤", "<=").replace("≥", ">=")
    if "^" in text:
        raise Unreadable(POWER)
    if re.search(r"\d,\d", text) and not re.search(r"\w[(\[][^()]*\d,\d", text):
        raise Unreadable(COMMA)
    names = set(re.findall(r"\b[^\W\d]\w*\b(?!\s*\()", text)) - CONSTANTS - {"and", "or"}
    try:
        code = ast.unparse(_Logic().visit(ast.parse(text, mode="eval")))
        return sympy.parse_expr(code, {name: sympy.Symbol(name) for name in names})
    except (SyntaxError, TypeError, AttributeError):
        raise Unreadable(f"{text!r} is not a formula. Write every product with *.") from None


class _Logic(ast.NodeTransformer):
    """Rewrite `a < b < c`, `and` and `or`, which Python would try to evaluate, for SymPy."""

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        links = zip([node.left, *node.comparators], node.ops, node.comparators, strict=False)
        return ast.Call(ast.Name("And"), [ast.Compare(a, [op], [b]) for a, op, b in links], [])

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.AST:
        parts = [self.visit(part) for part in node.values]
        return ast.Call(ast.Name(type(node.op).__name__), parts, [])
