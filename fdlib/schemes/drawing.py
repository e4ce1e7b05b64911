"""Pictures of a scheme: its molecule, its amplification factors and its stable region."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from .._guards.arguments import real_array
from ..plot.canvas import COLOURS, axes, figure
from ..plot.diagrams import molecule
from .fourier import SLACK
from .report import latex

if TYPE_CHECKING:
    from . import Scheme


def scheme_molecule(scheme: "Scheme", title: str, ax: Any) -> Figure:
    """Draw the weights, with the old levels moved to the other side of the equation."""
    if scheme.ndim > 2:
        raise ValueError("A molecule is drawn in one or two space dimensions. See weights.")
    timed = bool(scheme.time_order)
    labels = {
        key: latex(-weight if timed and key[-1] < 1 else weight)
        for key, weight in scheme.weights.items()
    }
    if not timed or scheme.ndim == 1:
        cells: dict[Any, str] = {key if len(key) == 2 else key[0]: w for key, w in labels.items()}
        return molecule(cells, indices="in" if timed else "ij", title=title, ax=ax)
    levels = sorted({key[-1] for key in labels})
    panels = figure(1, len(levels), size=(1.0 + 2.4 * len(levels), 2.8))[1] if ax is None else ax
    if np.size(panels) != len(levels):
        raise ValueError(f"A 2-D scheme is drawn level by level: ax needs {len(levels)} axes.")
    for panel, level in zip(panels, levels, strict=True):
        cells = {key[:2]: text for key, text in labels.items() if key[-1] == level}
        name = f"level $n{level:+d}$" if level else "level $n$"
        fig = molecule(cells, indices="ij", title=f"{title}, {name}" if title else name, ax=panel)
    return fig


def locus(scheme: "Scheme", values: Mapping[str, Any], ax: Axes | None) -> Figure:
    """Draw G for every wave, in another colour where it leaves the unit circle."""
    turn = np.linspace(-np.pi, np.pi, (721, 61, 21)[scheme.ndim - 1])
    factors = scheme.roots(*np.meshgrid(*[turn] * scheme.ndim), **values).ravel()
    panel = axes(ax, size=(3.7, 3.3))
    panel.fill(np.cos(turn), np.sin(turn), fc="0.94", ec=COLOURS["grey"], lw=1)
    grows = np.abs(factors) > 1 + SLACK
    for chosen, colour, size in ((~grows, "blue", 2), (grows, "red", 4)):
        panel.plot(factors[chosen].real, factors[chosen].imag, ".", color=COLOURS[colour], ms=size)
    panel.set(xlabel="real part of G", ylabel="imaginary part of G", aspect="equal")
    return panel.figure


def stability_map(scheme: "Scheme", values: Mapping[str, Any], ax: Axes | None) -> Figure:
    """Draw the largest |G| against one parameter, or over the plane of two."""
    spans = {name: real_array(name, value) for name, value in values.items() if np.ndim(value)}
    if len(spans) not in (1, 2) or any(s.shape != (2,) or s[0] >= s[1] for s in spans.values()):
        raise ValueError(
            "Give a range (low, high) for one or two parameters, as in r=(0, 1), "
            "and a number for each of the others."
        )
    count = 401 if len(spans) == 1 else (121, 51, 25)[scheme.ndim - 1]
    mesh = np.meshgrid(*(np.linspace(span[0], span[1], count) for span in spans.values()))
    growth = scheme.growth(**{**values, **dict(zip(spans, mesh, strict=True))})
    stable = growth <= 1 + SLACK
    labels = [f"${latex(sp.Symbol(name))}$" for name in spans]
    panel = axes(ax, size=(4.6, 3.1))
    if len(spans) == 1:
        panel.plot(mesh[0], growth)
        shade = {"color": COLOURS["sky"], "alpha": 0.3, "lw": 0, "label": "stable"}
        panel.fill_between(mesh[0], 0, 1, stable, transform=panel.get_xaxis_transform(), **shade)
        panel.set(xlabel=labels[0], ylabel="largest |G|")
        panel.legend()
        return panel.figure
    panel.contourf(*mesh, stable, levels=[0.5, 1.5], colors=[COLOURS["sky"]], alpha=0.5)
    levels = [g for g in (1.01, 1.1, 1.5, 2, 5) if growth.min() < g < growth.max()]
    if levels:
        capped = np.minimum(growth, 1e6)
        lines = panel.contour(*mesh, capped, levels, colors=COLOURS["red"], linewidths=0.8)
        panel.clabel(lines, fmt="%g", fontsize=8)
    title = "Stable where shaded; lines of largest |G|"
    panel.set(xlabel=labels[0], ylabel=labels[1], title=title)
    return panel.figure
