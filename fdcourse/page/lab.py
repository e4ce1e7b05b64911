"""The scheme lab: a scheme typed as plain text, analysed, drawn and run."""

import math
import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy

from fdlib import Scheme
from fdlib.display import latex

from .._typed import read
from ..key.base import Unreadable
from .cells import showing
from .outputs import Record, Screen, figure, from_markdown
from .periodic_run import march_on_ring

LETTERS = (
    "i j k m n dx dy dt h tau a V c r C P D b theta lam nu mu sigma alpha beta r_x r_y C_x C_y"
)
SYMBOLS = [*sympy.symbols(LETTERS), *map(sympy.IndexedBase, "uTU")]
MOST_REACH, MOST_EQUATIONS = 8, 4
#: The range of a slider and where it starts, for the letters that have a usual meaning.
RANGES = {"C": (-1.5, 1.5, 0.5), "C_y": (-1.5, 1.5, 0.2), "theta": (0, 1, 0.5), "r_y": (0, 1, 0.1)}
RANGES |= dict.fromkeys(["dx", "dy", "dt", "h"], (0.01, 1, 0.1)) | {"beta": (0.2, 2, 1)}
USUAL_RANGE = (0, 1.5, 0.4)


def attempt(task: Callable[..., Record], **given: Any) -> Record:
    """Return what a task does, or else the `fault` of the scheme."""
    try:
        with showing(Screen()):
            return task(**given)
    except (Unreadable, ValueError, TypeError, ArithmeticError, NotImplementedError) as error:
        return {"fault": str(error)}


def analyse(text: str) -> Record:
    """Return a scheme's analysis, and a slider for each of its parameters."""
    scheme = _scheme(text)
    sliders = [
        {"name": s.name, "latex": latex(s)}
        | dict(zip(("low", "high", "start"), RANGES.get(s.name, USUAL_RANGE), strict=True))
        for s in scheme.parameters
    ]
    report = from_markdown(scheme._repr_markdown_())
    return {"report": report, "sliders": sliders, "timed": bool(scheme.time_order)}


def picture(text: str, values: Mapping[str, float] | None = None) -> Record:
    """Return the molecule; or, given values, the stable region with their place in it."""
    scheme = _scheme(text)
    if values is None:
        return figure(scheme.plot())
    if not values:
        return figure(scheme.plot_amplification())
    names = sorted(values, key=lambda name: (name not in ("C", "r", "r_y"), name))[:2]
    spans = {name: RANGES.get(name, USUAL_RANGE)[:2] for name in names}
    fig = scheme.plot_stability(ax=None, **{**values, **spans})
    ax, place = fig.axes[0], [values[name] for name in names]
    if len(place) == 1:
        place.append(float(scheme.growth(**values)))
    ax.plot(*place, "o", color="black", mec="white", ms=9, clip_on=False)
    return figure(fig)


def march(text: str, values: Mapping[str, float], shape: str) -> Record:
    """Return the levels of a run, those of the exact solution, and the verdict for these values."""
    scheme = _scheme(text)
    computed, exact = march_on_ring(scheme, values, shape)
    growth = float(scheme.growth(**values))
    return {
        "computed": _listed(computed),
        "exact": None if exact is None else _listed(exact),
        "growth": growth if math.isfinite(growth) else None,
        "stable": scheme.is_stable(**values),
    }


@lru_cache(8)
def _scheme(text: str) -> Scheme:
    """Read one equation, or several with semicolons between them."""
    parts = [part for part in text.split(";") if part.strip()] or [""]
    if len(parts) > MOST_EQUATIONS:
        raise Unreadable(f"The lab takes up to {MOST_EQUATIONS} equations.")
    fields = set(re.findall(r"([A-Za-z])\[", text)) if len(parts) > 1 else set()
    symbols = [s for s in SYMBOLS if str(s) not in fields] + list(map(sympy.IndexedBase, fields))
    equations = [_equation(part, symbols) for part in parts]
    return Scheme(equations if len(equations) > 1 else equations[0])


def _equation(text: str, symbols: list[sympy.Expr]) -> sympy.Basic:
    equation = read(text, symbols)
    if not isinstance(equation, sympy.Equality | sympy.Expr):
        raise Unreadable(
            "Type one equation, such as u[i, n+1] = u[i, n] - C (u[i, n] - u[i-1, n]), or several "
            "with semicolons between them."
        )
    shifts = [k.as_coeff_Add()[0] for node in equation.atoms(sympy.Indexed) for k in node.indices]
    powers = [power.exp for power in equation.atoms(sympy.Pow) if power.exp.is_number]
    if any(abs(number) > MOST_REACH for number in shifts + powers):
        raise Unreadable(f"The lab takes shifts of an index, and powers, up to {MOST_REACH}.")
    return equation


def _listed(levels: Any) -> list[list[float]]:
    """Return levels as JSON can hold them, even if they have overflowed."""
    return list(np.nan_to_num(levels, nan=1e6).clip(-1e6, 1e6).round(4).tolist())
