"""The usual slips, looked for in every wrong number or formula. They change hints, never marks."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from fdlib.datatypes import Array

from .reading import evaluate, variables


def usual_slip(answer: Array, target: Array, room: Array) -> str | None:
    """Name the slip that would turn the target into the answer, within `room`.

    The first axis of the arrays runs over trials, such as the values given to a formula's symbols.
    """
    with np.errstate(all="ignore"):
        for mended, part, hint in _mended(answer, target):
            if np.all(abs(mended - target[part]) <= room[part]) and target[part].any():
                return hint
    return None


def _mended(answer: Array, target: Array) -> Iterator[tuple[Array, Any, str]]:
    """Yield the answer with each slip undone, the part of the target to compare, and the hint."""
    whole = np.s_[...]
    if answer.ndim == 3 and answer.shape[1] == answer.shape[2]:
        yield answer.swapaxes(1, 2), whole, "Your matrix is transposed: swap its rows and columns."
    for axis in range(1, answer.ndim):
        yield np.flip(answer, axis), whole, "The values are right, but in the opposite order."
    yield answer / 2, whole, "It is twice too large. Look for a lost factor 1/2."
    yield answer * 2, whole, "It is half of what it should be. Look for a lost factor 2."
    yield 1 / answer, whole, "It is the reciprocal: a fraction is upside down."
    for factor in (-2, -0.5):
        yield answer * factor, whole, "A sign and a factor 2 have gone astray."
    if answer.ndim > 1:
        signs = np.where(abs(answer + target) < abs(answer - target), -1, 1)
        if (signs == signs[0]).all():
            yield answer * signs, whole, "The sizes are right, but not all the signs."
    if answer.ndim > 1 and answer.shape[1] > 2:
        shifted = "The values are shifted by one place. Is an index off by one?"
        yield answer[:, 1:], np.s_[:, :-1], shifted
        yield answer[:, :-1], np.s_[:, 1:], shifted
    if (target == target.real.round()).all() and abs(target).min() > 4:  # counts, but not orders
        for step in (-1, 1):
            yield answer + step, whole, "It is off by one. Count again: nodes, or intervals?"


def wrong_symbol(answer: Array, target: Array, where: Any) -> str | None:
    """Name a symbol whose sign is wrong throughout a formula, or an index that is off by one."""
    for name, symbol in variables(answer.flat).items():
        changes = {-symbol: f"The sign of {name} is wrong throughout."}
        if name in ("i", "j", "k", "m", "n", "N"):
            changes = dict.fromkeys([symbol + 1, symbol - 1], f"The index {name} is off by one.")
        for change, hint in changes.items() if symbol.is_Symbol else ():
            mended = np.array([x.xreplace({symbol: change}) for x in answer.flat])
            try:
                ours, theirs = evaluate(mended.reshape(answer.shape), target, 3, where)
            except (TypeError, ValueError, ArithmeticError):  # it has no value there
                continue
            if np.allclose(ours, theirs, rtol=1e-9, atol=1e-12):
                return hint
    return None
