"""What a notebook's code expects of Jupyter and of NumPy, supplied where a browser lacks it."""

import functools
import logging
import os
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numpy as np

from .cells import display


def stand_in() -> None:
    """Prepare this Python for the cells of a page."""
    os.environ.update(MPLBACKEND="module://fdcourse.page.backend", FDLIB_HOSTED_SLIDERS="1")
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)  # it lists its fonts
    _supply_ipython()
    for name in ("solve", "inv", "cholesky"):
        setattr(np.linalg, name, _loud(getattr(np.linalg, name)))


def _supply_ipython() -> None:
    """Offer the usual part of ``IPython.display``. The whole of IPython would take seconds."""

    def kind(name: str, method: str, template: str = "{}") -> type:
        def keep(self: Any, data: str) -> None:
            self.data = data

        return type(name, (), {"__init__": keep, method: lambda self: template.format(self.data)})

    package, module = ModuleType("IPython"), ModuleType("IPython.display")
    vars(module).update(
        display=display,
        Markdown=kind("Markdown", "_repr_markdown_"),
        Latex=kind("Latex", "_repr_latex_"),
        Math=kind("Math", "_repr_latex_", "$${}$$"),
        HTML=kind("HTML", "_repr_html_"),
    )
    vars(package).update(display=module, get_ipython=lambda: None, version_info=(8, 24, 0))
    sys.modules.update({"IPython": package, "IPython.display": module})


def _loud(function: Callable[..., Any]) -> Callable[..., Any]:
    """WebAssembly has no floating-point flags, so NumPy returns NaN where it would raise."""
    fault = (
        "Matrix is not positive definite" if function.__name__ == "cholesky" else "Singular matrix"
    )

    @functools.wraps(function)
    def checked(*arrays: Any, **options: Any) -> Any:
        result = function(*arrays, **options)
        if np.isnan(result).any() and all(np.isfinite(array).all() for array in arrays):
            raise np.linalg.LinAlgError(fault)
        return result

    return checked
