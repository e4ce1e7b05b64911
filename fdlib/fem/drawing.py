"""Pictures of meshes, of the fields on them, and of trusses.

`ax` has the type Any because it may be 3-D, and the methods of 3-D axes take other arguments.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._guards.arguments import number, real_array
from .._guards.data import sample_points
from ..datatypes import Array, Data, Numbers
from ..plot.canvas import COLOURS, axes, span
from ..plot.fields import MOST_MARKED
from .supports import Forces, point_loads

if TYPE_CHECKING:
    from .mesh import Mesh
    from .truss import Truss

MOST_EDGED = 2500  # with more elements than this, their edges would hide the field
MOST_LABELLED = 30  # with more bars than this, their labels would overlap
#: The options of `quiver` that draw a plane arrow at its true length.
TO_SCALE = {"angles": "xy", "scale_units": "xy", "scale": 1}


def draw_mesh(mesh: "Mesh", *, numbers: bool = False, title: str = "", ax: Any = None) -> Figure:
    """Draw a mesh, or its surface in 3-D. With `numbers`, label its nodes and its elements."""
    if mesh.ndim == 1:
        ax = axes(ax, size=(5.2, 1.3))
        ax.plot(mesh.nodes[mesh.cells.T, 0], 0 * mesh.cells.T, "o-", color=COLOURS["blue"])
        ax.set(xlabel="x", yticks=[])
    else:
        ax, _ = _polygons(mesh, mesh.nodes, ax, facecolors="#E3F1FA", edgecolors=COLOURS["blue"])
        ax.set(xlabel="x", ylabel="y")
    if numbers:
        circle = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": COLOURS["blue"]}
        for points, style in ((mesh.nodes, {"bbox": circle}), (mesh.centres, {"style": "italic"})):
            for k, point in enumerate(points):
                place = (*point, 0) if mesh.ndim == 1 else point
                ax.text(*place, str(k), ha="center", va="center", size=9, **style)
        ax.margins(0.08)
    ax.set(title=title)
    return ax.figure


def draw_curve(
    mesh: "Mesh",
    field: Callable[[Array], Array],
    *,
    exact: Data | None = None,
    limits: tuple[float, float] | None = None,
    label: str = "u",
    xlabel: str = "x",
    title: str = "",
    ax: Any = None,
) -> Figure:
    """Draw the solution of a bar or a beam, with the options of `fdlib.plot.field`."""
    ax, nodes = axes(ax), np.sort(mesh.nodes[:, 0])
    x = np.union1d(nodes, np.linspace(nodes[0], nodes[-1], 201))
    marks = np.searchsorted(x, nodes).tolist() if len(nodes) <= MOST_MARKED else []
    ax.plot(x, field(x), "o-", ms=4, markevery=marks, label="computed")
    if exact is not None:
        ax.plot(x, sample_points("exact", exact, x[:, None]), "k--", lw=1, label="exact")
        ax.legend()
    ax.set(xlabel=xlabel, ylabel=label, ylim=span(limits), title=title)
    return ax.figure


def draw_map(
    mesh: "Mesh",
    u: Array,
    values: Numbers | None,
    scale: float,
    *,
    limits: tuple[float, float] | None = None,
    label: str | None = None,
    xlabel: str = "x",
    ylabel: str = "y",
    title: str = "",
    cmap: str = "inferno",
    ax: Any = None,
) -> Figure:
    """Draw a field in colours, as `Solution.plot` describes."""
    nodes = mesh.nodes + number("scale", scale) * u if u.ndim == 2 else mesh.nodes
    nodal, name = True, ""
    if values is None:
        values, name = (u, "u") if u.ndim == 1 else (np.linalg.norm(u, axis=1), "|u|")
    else:
        values = real_array("values", values)
        if values.shape not in ((len(nodes),), (len(mesh.cells),)):
            raise ValueError(f"values has shape {values.shape}; give one per node or per element.")
        nodal = len(values) != len(mesh.cells)
    low, high = span(limits) or (values.min(), values.max())
    edges = "#FFFFFF66" if len(mesh.cells) <= MOST_EDGED else "none"
    if nodal and mesh.ndim == 2:
        ax, _ = _polygons(mesh, nodes, ax, facecolors="none", edgecolors=edges, zorder=2)
        halves = [[0, 1, 2]] if mesh.element.simplex else [[0, 1, 2], [0, 2, 3]]
        triangles = np.vstack([mesh.cells[:, half] for half in halves])
        levels = np.asarray(MaxNLocator(12).tick_values(low, high))
        clipped = values.clip(levels[0], levels[-1])
        shown = ax.tricontourf(nodes[:, 0], nodes[:, 1], triangles, clipped, levels, cmap=cmap)
    else:
        if mesh.ndim == 3:
            values = values[mesh.boundary].mean(axis=1) if nodal else values[mesh.owners]
        ax, shown = _polygons(mesh, nodes, ax, edgecolors=edges, cmap=cmap)
        shown.set(array=values, clim=(low, high))
    bar = [1.04, 0, 0.04, 1] if mesh.ndim == 2 else [1.1, 0.2, 0.03, 0.6]
    ax.figure.colorbar(shown, cax=ax.inset_axes(bar), label=name if label is None else label)
    ax.set(xlabel=xlabel, ylabel=ylabel, title=title)
    return ax.figure


def draw_truss(
    truss: "Truss",
    *,
    tension: Numbers | None = None,
    forces: Forces | None = None,
    u: Numbers | None = None,
    scale: float = 0,
    title: str = "",
    ax: Any = None,
) -> Figure:
    """Draw a truss, as `Truss.plot` describes. Without `tension`, number its bars and nodes."""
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
        units = {} if solid else TO_SCALE | {"width": 0.01}
        ax.quiver(*nodes[node], *arrow, color="k", **units)
    ax.margins(0.1)
    ax.set(aspect="equal", title=title)
    ax.set_axis_off()
    return ax.figure


def add_faces(ax: Any, corners: Array, **style: Any) -> PolyCollection:
    """Draw polygons on 3-D axes."""
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    ax.add_collection3d(faces := Poly3DCollection(corners, **style))
    ax.locator_params(nbins=3)
    ax.set(zlabel="z")
    return faces


def _polygons(mesh: "Mesh", nodes: Array, ax: Any, **style: Any) -> tuple[Any, PolyCollection]:
    """Draw the elements of a plane mesh, or the outer faces of a solid one."""
    if mesh.ndim == 2:
        ax = axes(ax, size=(4.4, 3.3))
        ax.add_collection(polygons := PolyCollection(list(nodes[mesh.cells]), lw=0.5, **style))
        ax.autoscale_view()
        ax.set(aspect="equal")
    else:
        ax = axes(ax, size=(5.0, 3.6), subplot_kw={"projection": "3d"})
        polygons = add_faces(ax, nodes[mesh.boundary], lw=0.4, **style)
        ax.set_box_aspect(np.ptp(nodes, axis=0), zoom=0.9)
    return ax, polygons


def _shaped(name: str, values: Numbers, shape: tuple[int, ...]) -> Array:
    array = real_array(name, values)
    if array.shape != shape:
        raise ValueError(f"{name} has shape {array.shape}, but this truss needs {shape}.")
    return array
