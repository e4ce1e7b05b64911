"""An answer that was typed as on paper, turned into the value that a notebook would hold."""

import re
from collections.abc import Sequence
from typing import Any

import sympy

from .key.base import Unreadable
from .key.handwriting import pythonic
from .key.logic import verdict
from .key.text import parse

LONGEST = 2000  # characters; no answer on paper comes near it


def typed(text: str | Sequence[Any], *symbols: Any) -> Any:
    """Return the number, list, formula, equation or condition that a text stands for.

    This is how the book's answer fields are read, and a sheet that is saved from the book calls it.

    Parameters
    ----------
    text
        Mathematics as on paper, or nested lists of such texts. It is never run as code.
    *symbols
        The SymPy symbols of the question. The result is made of these.

    Examples
    --------
    >>> typed("62; 29.5; 5/2")
    [62, 29.5, 2.5]
    >>> typed("(3 - 8r)/(3 + 4r)", sympy.Symbol("r"))
    (3 - 8*r)/(4*r + 3)
    """
    if not isinstance(text, str):
        return [typed(part, *symbols) for part in text]
    given = {str(s): s for s in symbols if isinstance(s, sympy.Symbol | sympy.IndexedBase)}
    return _native(read(text, list(given.values())), given)


def read(text: str, symbols: Sequence[Any]) -> Any:
    """Return a text as SymPy objects, in plain symbols that carry no assumptions."""
    if len(text) > LONGEST:
        raise Unreadable(f"The text has over {LONGEST} characters.")
    if (word := verdict(text)) is not None:
        return word
    arrays = [str(s) for s in symbols if isinstance(s, sympy.IndexedBase)]
    if not symbols and re.fullmatch(
        r"\s*[-+−]?[\d.]+(e[-+]?\d+)?\s*(°.*|%|m.*|s|K|k?[NW].*)", text
    ):
        raise Unreadable("Give the number without its unit.")
    code = pythonic(text, [str(s) for s in symbols], arrays)
    try:
        return parse(code)
    except Unreadable as error:
        if "is not a formula" not in str(error):
            raise
        unmatched = any(code.count(left) != code.count(right) for left, right in ("()", "[]", "{}"))
        cause = "Its brackets do not match." if unmatched else "Look for a missing or stray sign."
        raise Unreadable(f"{text.strip()!r:.80} cannot be read. {cause}") from None


def _native(value: Any, symbols: dict[str, Any]) -> Any:
    """Return numbers and lists as Python's own, so that later code can compute with them."""
    if isinstance(value, dict):
        return {offset: _in_symbols(weight, symbols) for offset, weight in value.items()}
    if isinstance(value, sympy.Tuple):
        return [_native(item, symbols) for item in value]
    if isinstance(value, sympy.Expr) and value.is_number and value.is_real:
        return int(value) if value.is_Integer else float(value)
    return _in_symbols(value, symbols)


def _in_symbols(value: Any, symbols: dict[str, Any]) -> Any:
    if not isinstance(value, sympy.Basic):
        return value
    plain = {
        s: symbols[s.name]
        for s in value.atoms(sympy.Symbol)
        if isinstance(symbols.get(s.name), sympy.Symbol)
    }
    return value.xreplace(plain)
