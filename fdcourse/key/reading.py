"""Answers as learners write them (numbers, text, lists, NumPy, SymPy), read into one form."""

import itertools
import random
import re
import unicodedata
from collections.abc import Iterable, ValuesView
from typing import Any

import numpy as np
import sympy

from fdlib.datatypes import Array

from .base import COMMA, POWER, Unreadable
from .sums import OPEN, counters, written_out
from .text import parse


def term(value: Any) -> Any:
    """Return one number or formula as a SymPy object."""
    if value is None or value is Ellipsis:
        raise Unreadable("Part of your answer is still blank.")
    if isinstance(value, tuple | list | set | frozenset | dict):  # SymPy would run text in these
        comma = f" {COMMA}" * isinstance(value, tuple)
        raise Unreadable(f"One value is expected here, not a {type(value).__name__}.{comma}")
    try:
        result = parse(value) if isinstance(value, str) else sympy.sympify(value, strict=True)
    except sympy.SympifyError:
        result = None
    if not isinstance(result, sympy.Basic):
        kind = "function" if callable(value) else type(value).__name__
        raise Unreadable(f"A number or a formula is expected, not a {kind}.")
    if result.has(sympy.nan, sympy.zoo):
        raise Unreadable("Your answer holds NaN (not a number). Look for 0/0 or an overflow.")
    if result.has(sympy.Xor):
        raise Unreadable(POWER)
    if result.is_Number:
        return result
    result = written_out(result.as_expr() if isinstance(result, sympy.Poly) else result)
    pending = result.atoms(sympy.Derivative, sympy.Integral, sympy.UnevaluatedExpr)
    # SymPy makes 0 of the derivative of a bare symbol, which is better left as it is.
    result = result.xreplace({part: part.doit() or part for part in pending})
    names = {s: spelt(s.name) for s in result.atoms(sympy.Symbol)}
    return result.xreplace(
        {s: sympy.Symbol(name, **s.assumptions0) for s, name in names.items() if name != s.name}
    )


def spelt(name: str) -> str:
    """Return a symbol's name as the sheets spell it.

    >>> [spelt(name) for name in ("Δx", "θ", "λ", "lambda", "T1")]
    ['dx', 'theta', 'lam', 'lam', 'T1']
    """
    name = re.sub(r"^Δ(?=.)", "d", unicodedata.normalize("NFKC", name))
    name = re.sub("[α-ω]", lambda letter: unicodedata.name(letter[0]).split()[-1].lower(), name)
    return re.sub("^lamb?da$", "lam", name)


def table(value: Any) -> Array:
    """Return an array of SymPy objects. A single row or column becomes a plain list."""
    if isinstance(value, str):
        value = parse(value)
    if isinstance(value, ValuesView):
        value = list(value)
    if isinstance(value, set | frozenset | dict):
        raise Unreadable(
            f"Give the value itself, or a list of values in order, not a {type(value).__name__}."
        )
    if hasattr(value, "toarray"):
        value = value.toarray()
    if isinstance(value, sympy.MatrixBase):
        value = value.tolist()
    try:
        array = np.array(value, dtype=object)
    except ValueError:  # NumPy cannot even stack them
        raise Unreadable("Your answer has parts of different shapes. Give one table.") from None
    items = [x.item() if isinstance(x, np.ndarray) and x.size == 1 else x for x in array.flat]
    if any(isinstance(item, list | tuple | np.ndarray | sympy.Tuple) for item in items):
        raise Unreadable("The rows of your answer have different lengths. Check the commas.")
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
    return hint + " Rows and columns may be swapped." * (answer[::-1] == target)


def misshapen(answer: Array, target: Array) -> str | None:
    """Return a hint if two arrays differ in shape, and warn if decimal commas explain it."""
    hint = wrong_shape(answer.shape, target.shape)
    if hint and answer.ndim == 1 and target.ndim < 2:
        padded = answer.size == target.size + 2 and target.dtype != object
        if padded and np.allclose(answer[1:-1], target, rtol=1e-2):
            return hint + " Leave out the two ends."
        return hint + comma_hint(answer, answer.size - target.size)
    return hint


def comma_hint(values: Iterable[Any], extra: int) -> str:
    """Warn of decimal commas, if they could have cut so many extra values out of the others."""

    def whole(value: Any, before: bool) -> bool:
        item = sympy.sympify(value)
        if item.is_number and item.is_real:
            return float(item).is_integer() and (before or bool(item >= 0))
        parts = sympy.Add.make_args(item)  # 1 - 0,5*r leaves 1 and 5*r
        return any(part.as_coeff_Mul()[0].is_Integer for part in parts)

    cuts = sum(whole(a, True) and whole(b, False) for a, b in itertools.pairwise(values))
    return f" A decimal comma may be the cause. {COMMA}" if 0 < extra <= cuts else ""


def variables(terms: Iterable[Any]) -> dict[str, Any]:
    """Return the symbols in some formulas by name. Something like u[i, n] counts as one."""
    found: dict[str, Any] = {}
    for item in terms:
        wholes = item.atoms(sympy.Indexed, sympy.core.function.AppliedUndef, sympy.Derivative)
        rest = item.xreplace({whole: sympy.Dummy() for whole in wholes}).free_symbols
        found.update({str(s): s for s in wholes | rest if not isinstance(s, sympy.Dummy)})
    return found


def without_brackets(answer: Array, target: Array) -> Array:
    """Read T[2, 0] as T20, if the target has a symbol of that name."""
    known = variables(target.flat)
    plain = {s: re.sub(r"\W", "", name) for name, s in variables(answer.flat).items()}
    same = {
        s: known[name]
        for s, name in plain.items()
        if isinstance(s, sympy.Indexed) and name in known and "-" not in str(s)
    }
    return np.array([item.xreplace(same) for item in answer.flat]).reshape(answer.shape)


def evaluate(
    answer: Array, target: Array, count: int = 8, where: Any = sympy.true
) -> tuple[Array, Array]:
    """Give the symbols of two arrays the same random values, several times over.

    Symbols are matched by name, and keep to the signs that the target declares and to the
    condition `where`. The results are complex, with one more axis in front.
    """
    ours, theirs = variables(answer.flat), variables(target.flat)
    bound, whole = variables([where]), counters([*answer.flat, *target.flat])
    rng, results = random.Random(0), []
    for _ in range(1000):
        values: dict[Any, Any] = {}
        for name, symbol in sorted({**ours, **bound, **theirs}.items()):
            counts = symbol.is_integer or name in whole
            size = rng.randint(1, 9) if counts else sympy.Float(rng.uniform(0.1, 1.9))
            signed = symbol.is_real and not symbol.is_nonnegative
            sign = -1 if symbol.is_negative else rng.choice([-1, 1]) if signed else 1
            values[symbol] = values[ours.get(name, symbol)] = sympy.sympify(sign * size)
            values[bound.get(name, symbol)] = values[symbol]
        if where.xreplace(values):
            results.append([[_value(x, values) for x in a.flat] for a in (answer, target)])
        if len(results) == (count if values else 1):
            break
    else:
        raise ValueError(f"where={where} seldom holds for symbols between 0.1 and 1.9 in size.")
    first, second = (np.array([pair[k] for pair in results]) for k in (0, 1))
    return first.reshape(-1, *answer.shape), second.reshape(-1, *target.shape)


def _value(item: Any, values: dict[Any, Any]) -> complex:
    if item.has(*OPEN):  # unlike xreplace, subs leaves the index of a sum alone
        return complex(written_out(item.subs(values, simultaneous=True)))
    return complex(item.xreplace(values))


def stray(answer: Iterable[Any], target: Iterable[Any]) -> str | None:
    """Return a hint if the answer has symbols that the target has not."""
    ours, theirs = variables(answer).keys(), variables(target).keys()
    extra = sorted(ours - theirs)
    if not extra:
        return None
    product = " Write every product with *." * any(name.endswith(")") for name in extra)
    hint = f"The answer should not depend on {', '.join(extra)}.{product}"
    hint += " Use the symbols that the question names." * bool(theirs - ours and not product)
    hint += " If you mean the imaginary unit, write sp.I." * bool({"i", "j"} & {*extra})
    return hint + " If you mean the exponential, write sp.exp." * ("e" in extra)
