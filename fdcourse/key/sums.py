"""Sums and products that an answer leaves open, such as ``Sum(k, (k, 1, n))``.

They are written out term by term. SymPy's own search for a value can run for ever.
"""

from collections.abc import Iterable
from typing import Any

import sympy

from .base import Unreadable

MOST_TERMS = 1000
CLOSED_FORM = "Work the sum or the product out, and give the result in closed form."
OPEN = (sympy.Sum, sympy.Product)


def counters(terms: Iterable[Any]) -> set[str]:
    """Return the names of the symbols in the limits, which must therefore be whole numbers."""
    limits = (limit for item in terms for part in item.atoms(*OPEN) for limit in part.limits)
    return {str(s) for _, *ends in limits for end in ends for s in end.free_symbols}


def written_out(item: Any, most: int = MOST_TERMS) -> Any:
    """Return a formula in which no sum or product between two numbers is left.

    >>> k, x = sympy.symbols("k x")
    >>> written_out(1 + sympy.Sum(x**k, (k, 1, 2)))
    x**2 + x + 1
    """
    if not item.has(*OPEN):
        return item
    if not isinstance(item, OPEN):
        return item.func(*(written_out(part, most) for part in item.args))
    *inner, (index, first, last) = item.limits
    if first.free_symbols or last.free_symbols:
        return item
    if not (first.is_Integer and last.is_Integer and abs(last - first) < most):
        raise Unreadable(CLOSED_FORM)
    body = item.func(item.function, *inner) if inner else item.function
    indices = range(first, last + 1)
    parts = (written_out(body.subs(index, k), most // len(indices)) for k in indices)
    return sympy.Add(*parts) if isinstance(item, sympy.Sum) else sympy.Mul(*parts)
