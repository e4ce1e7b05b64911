"""Pictures of trusses."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.figure import Figure

from .._guards.arguments import number, real_array
from ..plot.canvas import COLOURS, axes
from .supports import point_loads

if TYPE_CHECKING:
    from .truss import Truss

MOST_LABELLED = 30


def truss(
    truss: "Truss",
    *,
    tension: Any = None,
    forces: Mapping[int, Any] | None = None,
    u: Any = None,
    scale: float = 0,
    title: str = "",
    ax: Any = None,
) -> Figure:
    """Draw a truss with its supports: triangles for pins, and rings for rollers.

    Parameters
    ----------
    tension
        A value to write on each bar, which is then red if pulled, and blue and dashed if
        compressed. Without it the bars and the nodes are numbered.
    forces
        Force vectors by node number, drawn as arrows.
    u, scale
        The displacement of each node, and the factor by which it moves the drawing.
    """
    solid = truss.ndim == 3
    ax = axes(ax, size=(4.4, 2.9), subplot_kw={"projection": "3d"} if solid else None)
    padding = ((0, 0), (0, int(truss.ndim == 1)))
    nodes = truss.nodes
    if u is not None and number("scale", scale):
        for ends in np.pad(nodes, padding)[truss.bars]:
            ax.plot(*ends.T, color="0.8", lw=1)
        nodes = nodes + scale * _shaped("u", u, nodes.shape)
    nodes, size = np.pad(nodes, padding), np.ptp(nodes, axis=0).max()
    label = {"ha": "center", "va": "center", "size": 9, "zorder": 5}
    few, t = len(truss.bars) <= MOST_LABELLED, np.zeros(len(truss.bars))
    if tension is not None:
        t = _shaped("tension", tension, t.shape)
        t = np.where(abs(t) > 1e-9 * abs(t).max(), t, 0)
    for k, ends in enumerate(nodes[truss.bars]):
        colour = COLOURS["red" if t[k] > 0 else "blue" if t[k] < 0 else "grey"]
        width = 1.5 + 2 * abs(t[k]) / (abs(t).max() or 1)
        ax.plot(*ends.T, color=colour, lw=width, ls=(0, (2, 0.6)) if t[k] < 0 else "-")
        if few:  # off the middle, where two diagonals would cross
            text = f"bar {k}" if tension is None else f"{t[k]:.4g}".replace("-", "−")
            box = {"fc": "white", "ec": "none", "pad": 1.5}
            ax.text(*(0.68 * ends[0] + 0.32 * ends[1]), text, bbox=box, **label)
    held = np.bincount(truss.fixed // truss.ndim, minlength=len(nodes))
    support = {"color": "0.25", "ls": "", "zorder": 3, "clip_on": False, "in_layout": False}
    ax.plot(*nodes[held == truss.ndim].T, marker="^", ms=22, **support)
    ax.plot(*nodes[(held > 0) & (held < truss.ndim)].T, marker="o", ms=20, mfc="w", **support)
    ax.plot(*nodes.T, "o", mfc="white", mec="k", ms=11 if tension is None and few else 6, zorder=4)
    for k, node in enumerate(nodes if tension is None and few else []):
        ax.text(*node, str(k), **label)
    loads = np.pad(point_loads(forces, len(nodes), truss.ndim).reshape(len(nodes), -1), padding)
    for node in np.flatnonzero(loads.any(axis=1)):
        arrow = 0.2 * size * loads[node] / abs(loads).max()
        ax.plot(*(nodes[node] + arrow)[:, None], alpha=0)  # to keep the arrow in view
        units = {} if solid else {"angles": "xy", "scale_units": "xy", "scale": 1, "width": 0.01}
        ax.quiver(*nodes[node], *arrow, color="k", **units)
    ax.margins(0.1)
    ax.set(aspect="equal", title=title)
    ax.set_axis_off()
    return ax.figure


def _shaped(name: str, values: Any, shape: tuple[int, ...]) -> Any:
    array = real_array(name, values)
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, but this truss needs {shape}.")
    return array
