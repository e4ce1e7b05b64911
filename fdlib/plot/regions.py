"""The map of a PDE's types, with its characteristics."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .._checks import choice, number, real_array
from .canvas import COLOURS, axes

if TYPE_CHECKING:
    from ..classification import Classification

SHADES = {"elliptic": (1, "sky"), "parabolic": (0, "green"), "hyperbolic": (-1, "orange")}


def regions(found: "Classification", values: Mapping[str, Any], ax: Any) -> Figure:
    """Shade the plane by type, and draw the characteristics where they are real."""
    if found.order > 2 or len(found.variables) != 2:
        raise ValueError("A map of types needs two variables, and an equation of order 1 or 2.")
    symbols = {str(s): s for s in (*found.variables, *found.matrix.free_symbols)}
    given = {symbols[choice("variable", name, symbols)]: v for name, v in values.items()}
    spans = [real_array(str(x), given.pop(x, (-1, 1))) for x in found.variables]
    if any(span.shape != (2,) or span[0] >= span[1] for span in spans):
        raise ValueError("Give each variable a range (low, high), as in x=(-1, 1).")
    matrix = found.matrix.subs({s: number(str(s), value) for s, value in given.items()})
    others = matrix.free_symbols - set(found.variables) | matrix.atoms(
        sp.core.function.AppliedUndef
    )
    if others:
        raise ValueError(f"The map depends on {', '.join(sorted(map(str, others)))}. Give values.")
    x, y = np.meshgrid(*(np.linspace(*span, 161) for span in spans))
    ax = axes(ax, size=(5.6, 3.6))
    with np.errstate(all="ignore"):
        entries = [entry + 0 * x for entry in sp.lambdify(found.variables, list(matrix))(x, y)]
        if found.order == 1:
            sign, directions = -np.ones_like(x), [entries]
        else:
            a, b, _, c = entries
            gap = np.where(np.isclose(a * c, b**2, rtol=1e-12, atol=0), 0, b**2 - a * c)
            sign, root = -np.sign(gap), np.sqrt(gap)
            directions = [(a, b + root), (a, b - root)] if a.any() else [(b, a), (c, 2 * b)[::-1]]
            directions = directions[:1] if a.any() and not gap.any() else directions
    keys = []
    for kind, (value, colour) in SHADES.items():
        look = {"color": COLOURS[colour], "alpha": 0.35}
        if (sign == value).mean() > 0.02:
            ax.contourf(x, y, sign == value, [0.5, 1.5], colors=[look["color"]], alpha=0.35)
            keys.append(Patch(label=kind, lw=0, **look))
    if sign.min() < 0 < sign.max():
        ax.contour(x, y, gap, [0], colors=[COLOURS["green"]], linewidths=2.5)
        keys.append(Patch(label="parabolic", color=COLOURS["green"]))
    for across, up in directions:
        real = (np.ma.masked_where(sign > 0, part) for part in (across, up))
        ax.streamplot(
            x,
            y,
            *real,
            density=0.45,
            color="0.25",
            linewidth=0.7,
            arrowstyle="-",
            broken_streamlines=False,
        )
    ax.set(
        xlabel=str(found.variables[0]), ylabel=str(found.variables[1]), xlim=spans[0], ylim=spans[1]
    )
    ax.legend(handles=keys, loc="upper right")
    return ax.figure
