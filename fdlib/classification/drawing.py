"""The map of a PDE's types, with its characteristics."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.colors import to_hex, to_rgb
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from sympy.core.function import AppliedUndef

from .._guards.arguments import choice, number, real_array
from ..datatypes import Array
from ..plot.canvas import COLOURS, axes

if TYPE_CHECKING:
    from . import Classification

SHADES = {"elliptic": (-1, "sky"), "parabolic": (0, "green"), "hyperbolic": (1, "orange")}


def regions(found: "Classification", values: Mapping[str, object], ax: Axes | None) -> Figure:
    """Shade the plane by type, and draw the characteristics where they are real."""
    if found.order > 2 or len(found.variables) != 2:
        raise ValueError("A map of types needs two variables, and an equation of order 1 or 2.")
    symbols = {str(s): s for s in (*found.variables, *found.matrix.free_symbols)}
    given = {symbols[choice("variable", name, symbols)]: v for name, v in values.items()}
    spans = [real_array(str(x), given.pop(x, (-1, 1))) for x in found.variables]
    if any(span.shape != (2,) or span[0] >= span[1] for span in spans):
        raise ValueError("Give each variable a range (low, high), as in x=(-1, 1).")
    matrix = found.matrix.subs({s: number(str(s), value) for s, value in given.items()})
    if others := matrix.free_symbols - set(found.variables) | matrix.atoms(AppliedUndef):
        raise ValueError(f"The map depends on {', '.join(sorted(map(str, others)))}. Give values.")
    x, y = np.meshgrid(*(np.linspace(span[0], span[1], 161) for span in spans))
    panel = axes(ax, size=(4.8, 3.1))
    with np.errstate(all="ignore"):
        entries = [entry + 0 * x for entry in sp.lambdify(found.variables, list(matrix))(x, y)]
        gap, directions = _characteristics(entries)
    look = {"density": 0.3, "color": "0.25", "linewidth": 0.7, "arrowstyle": "-", "zorder": 2}
    for across, up in directions:
        panel.streamplot(x, y, across, up, broken_streamlines=False, **look)
    keys = []
    for kind, (sign, colour) in SHADES.items():
        there = np.sign(gap) == sign
        pale = to_hex(tuple(0.35 * np.array(to_rgb(COLOURS[colour])) + 0.65))
        if there.mean() > 0.02:  # an elliptic region is laid over the lines, which stop at it
            panel.contourf(x, y, there, [0.5, 1.5], colors=[pale], zorder=3 if sign < 0 else 1)
            keys.append(Patch(label=kind, color=pale))
    if (gap < 0).any() and (gap > 0).any():
        panel.contour(x, y, gap, [0], colors=[COLOURS["green"]], linewidths=2.5, zorder=4)
        keys.append(Patch(label="parabolic", color=COLOURS["green"]))
    xlabel, ylabel = map(str, found.variables)
    panel.set(xlabel=xlabel, ylabel=ylabel, xlim=spans[0], ylim=spans[1])
    panel.legend(handles=keys, loc="upper right")
    return panel.figure


def _characteristics(entries: list[Array]) -> tuple[Array, list[tuple[Array, Array]]]:
    """Return a multiple of the discriminant, and the direction of each family of lines."""
    if len(entries) == 2:
        return np.ones_like(entries[0]), [(entries[0], entries[1])]
    a, b, _, c = entries
    gap = np.where(np.isclose(a * c, b**2, rtol=1e-12, atol=0), 0, b**2 - a * c)
    root = np.sqrt(np.maximum(gap, 0))
    both = [(a, b + root), (a, b - root)] if a.any() else [(a, a + 1), (2 * b, c)]
    return gap, both[: 2 if (gap > 0).any() else int((gap == 0).all())]
