"""The library's warnings, and the way in which it suggests a name."""

import difflib
import inspect
import warnings
from collections.abc import Iterable

RECIPES = "the book's page “Recipes” (guide/recipes)"


class StabilityWarning(UserWarning):
    """The step is too large for the scheme. The run goes on, so that the failure can be seen."""


class AdmissibilityWarning(StabilityWarning):
    """The grid is too coarse for a steady scheme, whose solution may oscillate."""


class ConvergenceWarning(UserWarning):
    """An iteration stopped before its residual was small enough."""


def warn(message: str, category: type[Warning] = StabilityWarning) -> None:
    """Issue a warning that points at the caller's line, however deep in fdlib we are."""
    frame = inspect.currentframe()
    level = 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == "fdlib":
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def nearest(word: object, options: Iterable[str]) -> str:
    """Return a sentence that suggests the option nearest to a misspelt word, or nothing."""
    known = {option.lower(): option for option in options}
    close = difflib.get_close_matches(str(word).lower(), known, n=1)
    return f" Did you mean {known[close[0]]!r}?" if close else ""
