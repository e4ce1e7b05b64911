"""Checks of arguments. Every message names the argument, the cause and the cure."""

import functools
import inspect
import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from ..datatypes import Array, is_sympy
from ..messages import RECIPES, nearest

P = ParamSpec("P")
R = TypeVar("R")
Record = TypeVar("Record", bound=type[Any])


def suggests_keywords(function: Callable[P, R]) -> Callable[P, R]:
    """Make a function answer a misspelt keyword argument with the nearest name that it has."""
    parameters = inspect.signature(function).parameters.values()
    named = [p for p in parameters if p.kind is not p.VAR_KEYWORD]
    known = [p.name for p in named if p.name != "self"]
    title = function.__qualname__.removesuffix(".__init__").rpartition(".")[2]

    @functools.wraps(function)
    def checked(*args: P.args, **keywords: P.kwargs) -> R:
        for name in keywords:
            if name in known:
                continue
            # A function with **options hands on any name that does not stand for a missing one.
            unused = [p for p in named[len(args) :] if p.name not in keywords]
            missing = [p.name for p in unused if p.default is p.empty]
            if len(named) == len(parameters) or nearest(name, missing):
                raise TypeError(
                    f"{title} has no argument {name!r}.{nearest(name, (p.name for p in unused))} "
                    f"Its arguments are: {', '.join(known)}."
                )
        return function(*args, **keywords)

    # Tracebacks, profilers and the answer keys know a function by the name of its code.
    names = {"co_name": function.__name__, "co_qualname": function.__qualname__}
    checked.__code__ = checked.__code__.replace(**names)  # type: ignore[attr-defined]
    return checked


def suggests_fields(record: Record) -> Record:
    """Do for a dataclass what `suggests_keywords` does for a function."""
    record.__init__ = suggests_keywords(record.__init__)
    return record


def flag(name: str, value: object) -> bool:
    """Return value if it is True or False. Any text at all would otherwise count as true."""
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r:.60}.")
    return bool(value)


def choice(name: str, value: object, options: Iterable[str]) -> str:
    """Return value if it is one of the options."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    listed = ", ".join(map(repr, known))
    raise ValueError(f"Unknown {name} {value!r}.{nearest(value, known)} Choose among {listed}.")


def is_scheme(scheme: object) -> bool:
    """Tell a learner's `Scheme` from the name of one, without importing SymPy."""
    if is_sympy(scheme):
        raise TypeError("scheme is a SymPy equation. Make it a scheme: scheme=Scheme(equation).")
    return hasattr(scheme, "table") and hasattr(scheme, "time_order")


def number(name: str, value: object) -> float:
    """Return value as one finite real number."""
    array = real_array(name, value)
    if array.ndim:
        raise TypeError(f"{name} must be one number, not an array of shape {array.shape}.")
    return float(array)


def positive(name: str, value: object) -> float:
    """Return value as one finite number above zero."""
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be positive, but it is {result:g}.")
    return result


def whole(name: str, value: object, least: int = 0, most: float = math.inf) -> int:
    """Return value as an integer from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, but it is {value}.")
    if int(value) > most:
        raise ValueError(f"{name} must be at most {most:,}, but it is {value:,}.")
    return int(value)


def real_array(name: str, values: object) -> Array:
    """Return values as finite floats. The result may be the input itself: do not write to it."""
    array = as_floats(name, values)
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        place = f" at index {index}" if index else ""
        raise ValueError(f"{name} is {array[tuple(index)]}{place}; it must be finite.")
    return array


def as_floats(name: str, values: object) -> Array:
    """Do as `real_array` does, but let NaN and infinity through."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; make them equal.") from None
    kinds: set[str] = {array.dtype.kind}
    if array.dtype == object:  # such a mixture would convert "1", None or 1j without a word
        kinds = {"N" if v is None else np.asarray(v).dtype.kind for v in array.flat}
    if "c" in kinds:
        raise TypeError(
            f"{name} is complex, and fdlib computes with real numbers. If the coefficients are "
            "real, solve for the real and the imaginary part separately. A complex coefficient "
            f"couples the two: see {RECIPES}."
        )
    try:
        if kinds - set("biufO"):
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must hold real numbers, but it is {values!r:.80}.") from None


def broadcastable(arrays: Mapping[str, ArrayLike]) -> None:
    """Refuse named arrays whose shapes NumPy cannot pair up."""
    try:
        np.broadcast_shapes(*map(np.shape, arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {np.shape(a)}" for name, a in arrays.items() if np.ndim(a))
        raise ValueError(
            f"These shapes do not match: {shapes}. Make them equal, or use np.meshgrid."
        ) from None


def solve_dense(A: Array, b: Array) -> Array:
    """Do as ``np.linalg.solve`` does. In a browser that returns NaN for a singular matrix."""
    x = np.linalg.solve(A, b)
    if np.isnan(x).any() and np.isfinite(A).all() and np.isfinite(b).all():
        raise np.linalg.LinAlgError("Singular matrix")
    return x
