"""An input on which a learner's function fails, written so that they can try it."""

import numbers
from collections.abc import Sequence
from typing import Any

import numpy as np

OPENING = "With the arguments"
MOST_VALUES = 24  # an array with more is only described


def size(case: Any) -> float:
    """Return how much there is to read in some arguments, counting a whole number as a length."""
    if isinstance(case, tuple | list):
        return sum(map(size, case))
    return abs(int(case)) if isinstance(case, numbers.Integral) else getattr(case, "size", 1)


def failing(case: Sequence[Any], given: Sequence[Any], due: Sequence[Any]) -> str:
    """Return the arguments of a call, what it returned, and what it should have."""
    start = f"{OPENING} ({', '.join(map(_written, case))})"
    if [part.shape for part in given] == [part.shape for part in due]:
        for number, (ours, theirs) in enumerate(zip(given, due, strict=True), start=1):
            if theirs.size > MOST_VALUES and not np.allclose(ours, theirs, 1e-7, 1e-12):
                place = np.unravel_index(abs(ours - theirs).argmax(), theirs.shape)
                which = f"result {number}" if len(due) > 1 else "its result"
                found = f"{_written(ours[place])} at {list(map(int, place))}"
                return f"{start}, {which} has {found}, where {_written(theirs[place])} is due."
    ours, theirs = (", ".join(map(_written, parts)) for parts in (given, due))
    return f"{start} it returns {ours}, where {theirs} is due."


def _written(value: Any) -> str:
    if isinstance(value, np.ndarray) and value.size > MOST_VALUES:
        return f"an array of shape {value.shape}"
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, list | tuple):
        brackets = "[{}]" if isinstance(value, list) else "({})"
        return brackets.format(", ".join(map(_written, value)))
    if isinstance(value, float | complex):
        return f"{value if value.imag else value.real:.6g}"
    return "a function" if callable(value) else f"{value!r:.120}"
