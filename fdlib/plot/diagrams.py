"""Diagrams of grids and of the molecules of schemes."""

import math
import re
from collections.abc import Mapping, Sequence, Sized
from functools import partial
from numbers import Integral
from typing import TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.markers import TICKDOWN, TICKLEFT, TICKRIGHT, TICKUP
from numpy.lib.stride_tricks import sliding_window_view

from .._guards.arguments import choice, number, real_array, suggests_keywords
from .._guards.data import kept_cells
from ..datatypes import Array, Data, Value, is_sympy
from ..display import latex
from ..grid import Grid, as_grid
from .canvas import COLOURS, axes, figure_of

MOST_NODES = 2500
MOST_TICKS = 8
TICKS = ((TICKLEFT, TICKRIGHT), (TICKDOWN, TICKUP))
Stretch = tuple[tuple[float, float], ...]  # the two ends of a straight part of the boundary
Offset = TypeVar("Offset", bound=int | tuple[int, ...])


@suggests_keywords
def nodes(
    grid: Grid,
    unknowns: Sequence[tuple[int, ...]] | None = None,
    *,
    labels: Sequence[object] | None = None,
    sides: Mapping[str, str] | Mapping[Stretch, str] | None = None,
    domain: Data | None = None,
    xlabel: str = "x",
    ylabel: str = "y",
    ax: Axes | None = None,
) -> Figure:
    """Draw a 1-D or 2-D grid: unknowns as numbered circles, the other nodes as squares.

    Parameters
    ----------
    unknowns
        The indices of the unknowns, such as ``system.unknowns``; by default the inner nodes.
    labels
        What to write in each circle; by default its rank, from 0.
    sides
        What to write along each side, by its name; or along a straight stretch of the boundary,
        by its two ends ``((x0, y0), (x1, y1))``, which are then marked.
    domain
        The cells to keep, as in `solve_poisson`.
    """
    if as_grid(grid).ndim > 2:
        raise ValueError("Only 1-D and 2-D grids can be drawn. Draw one plane of this one.")
    if math.prod(grid.shape) > MOST_NODES:
        raise ValueError(f"{grid.shape} nodes are too many to number. Draw a coarser grid.")
    flat = grid.ndim == 1
    x, y = grid.x, np.zeros(1) if flat else grid.y
    # Each node has four cells round it. In 1-D those above and below it are the same.
    cells = kept_cells(grid, domain)
    cells = np.pad(np.column_stack([cells, cells]), [(1, 1), (0, 0)]) if flat else np.pad(cells, 1)
    around = sliding_window_view(cells, (2, 2)).sum(axis=(2, 3))
    if unknowns is None:
        unknowns = np.argwhere(around.T == 4)[:, ::-1][:, : grid.ndim].tolist()
    places = _places(grid, unknowns)
    labels = range(len(places)) if labels is None else labels
    if not isinstance(labels, Sized):
        raise TypeError(f"labels must list one text for each unknown, not {labels!r:.60}.")
    if not isinstance(sides, Mapping | None):
        raise TypeError(f"sides must be a dict such as {{'left': 'hot'}}, not {sides!r:.60}.")
    if len(labels) != len(places):
        raise ValueError(f"labels has {len(labels)} items, but there are {len(places)} unknowns.")

    height = float(np.clip(1.5 + 3.4 * np.ptp(y) / np.ptp(x), 2.4, 4.2))
    ax = axes(ax, size=(5.2, 1.3) if flat else (4.8, height))
    i, j = np.nonzero(cells[1:-1, :-1] | cells[1:-1, 1:])
    ax.hlines(y[j], x[i], x[i + 1], color="0.75", lw=1, zorder=0)
    i, j = np.nonzero(cells[:-1, 1:-1] | cells[1:, 1:-1])
    ax.vlines(x[i], y[j], y[j + 1], color="0.75", lw=1, zorder=0)
    known = [(x[i], y[j]) for i, j in np.argwhere(around) if (i, j) not in places]
    ax.plot(*np.reshape(known, (-1, 2)).T, "s", color=COLOURS["grey"], ms=6)
    for place, text in zip(places, labels, strict=True):
        circle = {"boxstyle": "circle", "fc": "white", "ec": COLOURS["blue"], "lw": 1.5}
        ax.text(x[place[0]], y[place[1]], str(text), ha="center", va="center", size=9, bbox=circle)
    for side, text in (sides or {}).items():
        _label_side(ax, grid, cells, side, text)
    margin = 0.16 * max(np.ptp(x), np.ptp(y))
    ax.set(xlabel=xlabel, xlim=(x[0] - margin, x[-1] + margin))
    for axis, values in zip((ax.xaxis, ax.yaxis), grid.axes, strict=False):
        if len(values) <= MOST_TICKS:
            axis.set_ticks(values, [f"{value:.3g}" for value in values])
    if flat:
        ax.set(yticks=[], ylim=(-1, 1.5))
        ax.spines["left"].set_visible(False)
    else:
        ax.set(ylim=(y[0] - margin, y[-1] + margin), aspect="equal")
        ax.set_ylabel(ylabel, rotation=0 if _is_short(ylabel) else 90, labelpad=8)
    return figure_of(ax)


def _places(grid: Grid, unknowns: object) -> list[tuple[int, ...]]:
    """Return the indices (i, j) of the unknowns, with j = 0 on a line."""
    given = real_array("unknowns", unknowns)
    listed = given.shape[1:] == (grid.ndim,) or given.shape == (0,)
    indices = given.reshape(-1, grid.ndim) if listed else given
    if not listed or ((indices < 0) | (indices >= grid.shape) | (indices % 1 != 0)).any():
        raise ValueError(
            f"unknowns must list indices of nodes, such as {[(1,) * grid.ndim]}, within the shape "
            f"{grid.shape} of the grid, but it is {unknowns!r:.60}."
        )
    return [(*node, 0)[:2] for node in indices.astype(int).tolist()]


def _label_side(ax: Axes, grid: Grid, cells: Array, side: str | Stretch, text: str) -> None:
    """Write beside a side or a stretch of the boundary, outside the plate."""
    red = COLOURS["red"]
    write = partial(ax.annotate, textcoords="offset points", ha="center", va="center", color=red)
    if isinstance(side, str) or grid.ndim == 1:
        axis, high = divmod(grid.sides.index(choice("side", side, grid.sides)), 2)
        middle = np.array([(x[0] + x[-1]) / 2 for x in grid.axes])
        middle[axis] = grid.axes[axis][-high]
        if grid.ndim == 1:
            write(text, (middle[0], 0), (0, 14))
            return
    else:
        ends = real_array("A stretch in sides", side)
        if ends.shape != (2, 2) or np.count_nonzero(ends[0] == ends[1]) != 1:
            raise ValueError(f"sides has {side}. Give ((x0, y0), (x1, y1)) along x or along y.")
        axis, middle = int(ends[0, 1] == ends[1, 1]), ends.mean(axis=0)
        cell = [int(np.searchsorted(x, at)) for x, at in zip(grid.axes, middle, strict=True)]
        cell[axis] = int(abs(grid.axes[axis] - middle[axis]).argmin())
        high = int(cells[tuple(cell)])  # the plate lies before the stretch
        for end in ends:  # where the boundary runs straight on, a tick shows the break
            node = [int(abs(x - at).argmin()) for x, at in zip(grid.axes, end, strict=True)]
            if cells[node[0] : node[0] + 2, node[1] : node[1] + 2].sum() == 2:
                ax.plot(*end, marker=TICKS[axis][high], ms=17, mew=1.2, color=red)
    shift = np.roll([30 * high - 15, 0], axis)
    upright = axis or _is_short(text)
    write(text, tuple(middle), tuple(shift), rotation=0 if upright else 90 + 180 * high)


def _is_short(text: object) -> bool:
    """Tell whether a label is a mere symbol, which is hard to read when turned on its side."""
    return len(re.sub(r"[$_{}]", "", str(text))) <= 2


@suggests_keywords
def molecule(
    weights: Mapping[Offset, Value], *, indices: str = "in", title: str = "", ax: Axes | None = None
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
    cells = _by_offset(weights)
    if not (isinstance(indices, str) and indices):
        raise TypeError(f"indices must be letters such as 'in' or 'ij', not {indices!r:.60}.")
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
    ax.set_xticks(columns, [_index_label(indices[0], k) for k in columns])
    levels = rows if len(rows) > 1 else range(0)
    ax.set_yticks(levels, [_index_label(indices[-1], k) for k in levels])
    ax.set(xlim=(columns[0] - 0.6, columns[-1] + 0.6), ylim=(rows[0] - 0.45, rows[-1] + 0.45))
    ax.set_title(title, size="medium")
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    return figure_of(ax)


def _by_offset(weights: Mapping[Offset, Value]) -> dict[tuple[int, ...], Value]:
    """Return the weights that are not zero, by their offsets (across, up)."""
    if not isinstance(weights, Mapping):
        raise TypeError(f"weights must be a dict such as {{-1: 1, 0: -2}}, not {weights!r:.60}.")
    cells: dict[tuple[int, ...], Value] = {}
    for key, weight in weights.items():
        offset = key if isinstance(key, tuple) else (key, 0)
        if len(offset) != 2 or not all(isinstance(k, Integral) for k in offset):
            raise TypeError(f"weights has the offset {key!r}. Give one whole number, or two.")
        if not (isinstance(weight, str) or is_sympy(weight)):
            number(f"weights[{key}]", weight)
        if weight != 0:
            cells[offset] = weight
    if not cells:
        raise ValueError("weights is empty or all zero, so there is nothing to draw.")
    return cells


def _index_label(letter: str, offset: int) -> str:
    return f"${letter}{offset:+d}$" if offset else f"${letter}$"
