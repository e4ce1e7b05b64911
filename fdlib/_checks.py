"""Checks of arguments. Every message names the argument, the cause and the cure."""

import difflib
import math
import numbers
import sys
import warnings
from collections.abc import Iterable
from types import FrameType
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


class StabilityWarning(UserWarning):
    """The step is too large for the scheme. The run goes on, so that the failure can be seen."""


class AdmissibilityWarning(StabilityWarning):
    """The grid is too coarse for a steady scheme, whose solution may oscillate."""


class ConvergenceWarning(UserWarning):
    """An iteration stopped before its residual was small enough."""


def warn(message: str, category: type[Warning] = StabilityWarning) -> None:
    """Issue a warning that points at the caller's line, however deep in fdlib we are."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "fdlib":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def is_sympy(value: object) -> bool:
    """Tell a SymPy object without importing SymPy."""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def nearest(word: object, options: Iterable[str]) -> str:
    """Return a sentence that suggests the option nearest to a misspelt word, or nothing."""
    close = difflib.get_close_matches(str(word).lower(), list(options), n=1)
    return f" Did you mean {close[0]!r}?" if close else ""


def choice(name: str, value: object, options: Iterable[str]) -> str:
    """Return value if it is one of the options."""
    known = list(options)
    if isinstance(value, str) and value in known:
        return value
    listed = ", ".join(map(repr, known))
    raise ValueError(f"Unknown {name} {value!r}.{nearest(value, known)} Choose among {listed}.")


def number(name: str, value: Any) -> float:
    """Return value as one finite real number."""
    array = real_array(name, value)
    if array.ndim:
        raise TypeError(f"{name} must be one number, not an array of shape {array.shape}.")
    return float(array)


def positive(name: str, value: Any) -> float:
    """Return value as one finite number above zero."""
    result = number(name, value)
    if result <= 0:
        raise ValueError(f"{name} must be positive, but it is {result:g}.")
    return result


def whole(name: str, value: Any, least: int = 0) -> int:
    """Return value as an integer that is at least `least`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, but it is {value}.")
    return int(value)


def real_array(name: str, values: Any) -> Array:
    """Return values as finite floats. The result may be the input itself: do not write to it."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; make them equal.") from None
    if array.dtype.kind == "c":
        raise TypeError(f"{name} is complex. Solve for its real and imaginary parts separately.")
    try:
        if array.dtype.kind not in "biufO" or values is None:
            raise TypeError
        array = array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must hold real numbers, but it is {values!r:.80}.") from None
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        place = f" at index {index}" if index else ""
        raise ValueError(f"{name} is {array[tuple(index)]}{place}; it must be finite.")
    return array


def fits_in_memory(what: str, shape: Iterable[int], cure: str) -> None:
    """Refuse, before it is made, an array of floats larger than the machine's memory."""
    needed = 8 * math.prod(int(length) for length in shape)
    if needed < 2**27:  # small enough anywhere: spare the import
        return
    import psutil

    available = psutil.virtual_memory().available
    if needed > available:
        raise MemoryError(
            f"{what} would take {needed / 1e9:,.1f} GB, and {available / 1e9:.1f} GB are free. "
            + cure
        )
