"""Which field suits a question. A form tells the sort and the size of an answer, and no more."""

from typing import Any

import sympy

from ... import key
from ...key.base import Kind


def form(kind: Kind, symbols: dict[str, Any]) -> dict[str, Any]:
    """Describe the field for a kind of answer, given the variables of the exercise's data."""
    if isinstance(kind, key.Function | key.Order):
        return {"type": "code"}
    if isinstance(kind, key.Choice):
        count = len(kind.read(kind.expected))
        if isinstance(kind.expected, set):
            return {"type": "some", "options": kind.options}
        return {"type": "one" if count == 1 else "each", "options": kind.options, "count": count}
    usable = {} if isinstance(kind, key.Number) else symbols
    letters = {
        field: [name for name, s in usable.items() if isinstance(s, sort) and str(s) == name]
        for field, sort in (("symbols", sympy.Symbol), ("arrays", sympy.IndexedBase))
    }
    if isinstance(kind, key.Condition):
        return {"type": "text", "sort": "condition", **letters}
    if isinstance(kind, key.Stencil):
        return {"type": "text", "sort": "equation" if letters["arrays"] else "weights", **letters}
    shape = kind.read(kind.expected).shape
    if len(shape) == 2:
        sort = "system" if isinstance(kind, key.System) else "matrix"
        return {"type": sort, "rows": shape[0], "columns": shape[1], **letters}
    sort = "number" if isinstance(kind, key.Number) else "formula"
    return {"type": "text", "sort": sort + "s" * len(shape), **letters}
