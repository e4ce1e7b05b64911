"""Checks of arguments. Every message names the argument, the cause and the cure."""

import difflib
import functools
import inspect
import math
import numbers
import sys
import warnings
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any, ParamSpec, TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
P = ParamSpec("P")
R = TypeVar("R")
Record = TypeVar("Record", bound=type[Any])

SMALL = 2**27  # bytes that any machine can spare
BROWSER_MEMORY = 2**30  # of the 2 GB that Python can address in a web page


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


def is_symbolic(value: Any) -> bool:
    """Tell a SymPy formula that holds symbols from a number, exact or not."""
    return is_sympy(value) and bool(value.free_symbols)


def nearest(word: object, options: Iterable[str]) -> str:
    """Return a sentence that suggests the option nearest to a misspelt word, or nothing."""
    known = {option.lower(): option for option in options}
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f" Did you mean {known[close[0]]!r}?" if close else ""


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


def whole(name: str, value: Any, least: int = 0, most: float = math.inf) -> int:
    """Return value as an integer from `least` to `most`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    if int(value) < least:
        raise ValueError(f"{name} must be at least {least}, but it is {value}.")
    if int(value) > most:
        raise ValueError(f"{name} must be at most {most:,}, but it is {value:,}.")
    return int(value)


def real_array(name: str, values: Any) -> Array:
    """Return values as finite floats. The result may be the input itself: do not write to it."""
    array = as_floats(name, values)
    if not np.isfinite(array).all():
        index = np.argwhere(~np.isfinite(array))[0].tolist()
        place = f" at index {index}" if index else ""
        raise ValueError(f"{name} is {array[tuple(index)]}{place}; it must be finite.")
    return array


def as_floats(name: str, values: Any) -> Array:
    """Do as `real_array` does, but let NaN and infinity through."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} has rows of different lengths; make them equal.") from None
    kinds: set[str] = {array.dtype.kind}
    if array.dtype == object:  # such a mixture would convert "1", None or 1j without a word
        kinds = {"N" if v is None else np.asarray(v).dtype.kind for v in array.flat}
    if "c" in kinds:
        raise TypeError(f"{name} is complex. Solve for its real and imaginary parts separately.")
    try:
        if kinds - set("biufO"):
            raise TypeError
        return array.astype(float, copy=False)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must hold real numbers, but it is {values!r:.80}.") from None


def broadcastable(arrays: Mapping[str, Any]) -> None:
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


def free_memory() -> int:
    """Return the bytes that are free, or the limit of a container such as Binder's if lower."""
    if sys.platform == "emscripten":
        return BROWSER_MEMORY
    import psutil

    free = int(psutil.virtual_memory().available)
    with suppress(OSError, ValueError):
        free = min(free, int(Path("/sys/fs/cgroup/memory.max").read_text()))
    return free


def fits_in_memory(what: str, shape: Iterable[int], cure: str) -> None:
    """Refuse, before it is made, an array of floats larger than the machine's memory."""
    needed = 8 * math.prod(int(length) for length in shape)
    if needed >= SMALL and needed > (available := free_memory()):
        raise MemoryError(
            f"{what} would take {needed / 1e9:,.1f} GB, and {available / 1e9:.1f} GB are free. "
            + cure
        )
