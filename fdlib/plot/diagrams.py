"""Diagrams of grids and of the molecules of schemes."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..display import latex
from ..grid import Grid
from .canvas import COLOURS, axes


def nodes(
    grid: Grid,
    unknowns: Sequence[tuple[int, ...]] | None = None,
    *,
    labels: Sequence[Any] | None = None,
    sides: Mapping[str, str] | None = None,
    xlabel: str = "x",
    ylabel: str = "y",
    ax: Any = None,
) -> Figure:
    """Draw a 1-D or 2-D grid: unknowns as numbered circles, the other nodes as squares.

    Parameters
    ----------
    unknowns
        The indices of the unknowns, such as ``system.unknowns``; by default the inner nodes.
    labels
        What to write in each circle; by default its rank, from 0.
    sides
        What to write along each side, by its name.
    """
    if grid.ndim > 2:
        raise ValueError("Only 1-D and 2-D grids can be drawn. Draw one plane of this one.")
    x, y = grid.x, grid.y if grid.ndim == 2 else np.zeros(1)
    ax = axes(ax, size=(4.8, 4.2) if grid.ndim == 2 else (6.0, 1.4))
    if unknowns is None:
        inner = np.ndindex(*(n - 2 for n in grid.shape[::-1]))
        unknowns = [tuple(index + 1 for index in node[::-1]) for node in inner]
    places = [(*node, 0)[:2] for node in unknowns]
    ax.hlines(y, x[0], x[-1], color="0.75", lw=1, zorder=0)
    ax.vlines(x, y[0], y[-1], color="0.75", lw=1, zorder=0)
    for i, j in set(np.ndindex(len(x), len(y))) - set(places):
        ax.plot(x[i], y[j], "s", color=COLOURS["grey"], ms=6)
    for (i, j), text in zip(places, range(len(places)) if labels is None else labels, strict=True):
        circle = {"boxstyle": "circle", "fc": "white", "ec": COLOURS["blue"], "lw": 1.5}
        ax.text(x[i], y[j], str(text), ha="center", va="center", size=9, bbox=circle)
    middle_x, middle_y = (x[0] + x[-1]) / 2, (y[0] + y[-1]) / 2
    spots = {
        "left": ((x[0], middle_y), (-14, 0), 90),
        "right": ((x[-1], middle_y), (14, 0), 270),
        "bottom": ((middle_x, y[0]), (0, -14), 0),
        "top": ((middle_x, y[-1]), (0, 14), 0),
    }
    for side, text in (sides or {}).items():
        point, shift, angle = spots[side] if grid.ndim == 2 else (spots[side][0], (0, 14), 0)
        look = {"rotation": angle, "ha": "center", "va": "center", "color": COLOURS["red"]}
        ax.annotate(text, point, shift, textcoords="offset points", **look)
    margin = 0.13 * max(np.ptp(x), np.ptp(y))
    ax.set(xlabel=xlabel, xlim=(x[0] - margin, x[-1] + margin))
    if grid.ndim == 2:
        ax.set(ylabel=ylabel, ylim=(y[0] - margin, y[-1] + margin), aspect="equal")
    else:
        ax.set(yticks=[], ylim=(-1, 1.5))
        ax.spines["left"].set_visible(False)
    return ax.figure


def molecule(
    weights: Mapping[Any, Any], *, indices: str = "in", title: str = "", ax: Any = None
) -> Figure:
    """Draw the nodes of a difference formula, each with its weight.

    Parameters
    ----------
    weights
        The weight of each node, by its offset (across, up), or across alone. A weight is a
        number, a SymPy expression or LaTeX text.
    indices
        The letters of the two directions: "in" for space and time, "ij" for a plate. The nodes
        to be solved for are filled: the newest level, or else the centre.
    """
    cells = {(k if isinstance(k, tuple) else (k, 0)): w for k, w in weights.items() if w != 0}
    if not cells:
        raise ValueError("weights is empty or all zero, so there is nothing to draw.")
    columns, rows = (range(min(*k, 0), max(*k, 0) + 1) for k in zip(*cells, strict=True))
    ax = axes(ax, size=(1.0 + 1.15 * len(columns), 0.7 + 0.85 * len(rows)))
    ax.hlines(rows, columns[0] - 0.4, columns[-1] + 0.4, color="0.8", lw=1, zorder=0)
    ax.vlines(columns, rows[0] - 0.3, rows[-1] + 0.3, color="0.8", lw=1, zorder=0)
    timed = indices[-1] == "n" and len(rows) > 1
    for (across, up), weight in cells.items():
        sought = up == rows[-1] if timed else (across, up) == (0, 0)
        box = {"boxstyle": "round,pad=0.45,rounding_size=0.8", "ec": COLOURS["blue"], "lw": 1.5}
        box["fc"] = COLOURS["blue"] if sought else "white"
        text = weight if isinstance(weight, str) else latex(weight, digits=4)
        ink = "white" if sought else "black"
        ax.text(across, up, f"${text}$", ha="center", va="center", color=ink, bbox=box)
    ax.set_xticks(columns, [_index(indices[0], k) for k in columns])
    ax.set_yticks(*((rows, [_index(indices[-1], k) for k in rows]) if len(rows) > 1 else ([],)))
    ax.set(xlim=(columns[0] - 0.6, columns[-1] + 0.6), ylim=(rows[0] - 0.45, rows[-1] + 0.45))
    ax.set_title(title, size="medium")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return ax.figure


def _index(letter: str, offset: int) -> str:
    return f"${letter}{offset:+d}$" if offset else f"${letter}$"
