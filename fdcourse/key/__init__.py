"""Answer keys: what a worked sheet uses to say how each question is judged.

Every kind of answer takes `mistakes`, a list of (plausible wrong answer, hint).
"""

import inspect

from .base import Kind
from .code import Function, Order
from .equations import Stencil, System
from .logic import Choice, Condition
from .values import Expression, Number

__all__ = [
    "Choice",
    "Condition",
    "Expression",
    "Function",
    "Number",
    "Order",
    "Stencil",
    "System",
    "ask",
]


def ask(label: str, name: str, kind: Kind, *, marks: int) -> None:
    """Set a question whose answer goes in the variable `name`, and test it on the spot.

    The worked solution above the call must pass. A blank must fail, and so must each of the
    question's mistakes, with its own hint.
    """
    namespace = inspect.stack(0)[1].frame.f_globals
    if hint := kind.judge(namespace.get(name)):
        raise AssertionError(f"Question {label} rejects its worked solution: {hint}")
    if not kind.mistakes:
        raise AssertionError(f"Question {label} needs at least one mistake with its hint.")
    if not kind.judge(...):
        raise AssertionError(f"Question {label} accepts a blank.")
    for k, (wrong, hint) in enumerate(kind.mistakes, start=1):
        if (given := kind.judge(wrong)) != hint:
            raise AssertionError(f"Question {label} answers mistake {k} with: {given or 'right'}")
