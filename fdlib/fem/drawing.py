"""Pictures of finite element meshes and of the fields on them."""

from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._guards.arguments import number, real_array
from .._guards.data import sample_points
from ..datatypes import Array, Data
from ..plot.canvas import COLOURS, axes, span
from ..plot.fields import MOST_MARKED

if TYPE_CHECKING:
    from .mesh import Mesh
    from .solution import Solution

MOST_EDGED = 2500  # with more elements than this, their edges would hide the field


def mesh(mesh: "Mesh", *, numbers: bool = False, title: str = "", ax: Any = None) -> Figure:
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


def curve(
    solution: "Solution",
    *,
    exact: Data | None = None,
    limits: tuple[float, float] | None = None,
    label: str = "u",
    xlabel: str = "x",
    title: str = "",
    ax: Any = None,
) -> Figure:
    """Draw the solution of a bar or a beam, with the options of `fdlib.plot.field`."""
    ax, nodes = axes(ax), np.sort(solution.mesh.nodes[:, 0])
    x = np.union1d(nodes, np.linspace(nodes[0], nodes[-1], 201))
    marks = np.searchsorted(x, nodes).tolist() if len(nodes) <= MOST_MARKED else []
    ax.plot(x, solution.at(x), "o-", ms=4, markevery=marks, label="computed")
    if exact is not None:
        ax.plot(x, sample_points("exact", exact, x[:, None]), "k--", lw=1, label="exact")
        ax.legend()
    ax.set(xlabel=xlabel, ylabel=label, ylim=span(limits), title=title)
    return ax.figure


def solution(
    solution: "Solution", *, values: Any = None, scale: float = 0, ax: Any = None, **options: Any
) -> Figure:
    """Draw a solution as a curve in 1-D, as a map in 2-D, and on its surface in 3-D.

    Parameters
    ----------
    values
        What the colours show, one value per node or per element, such as ``stress[:, 0]``.
        By default it is u, or the length of u if that is a vector.
    scale
        The factor by which a displacement moves the mesh.
    **options
        `limits`, `label`, `xlabel`, `ylabel`, `title` and `cmap`, as in `fdlib.plot.field`.
    """
    mesh, u = solution.mesh, solution.u
    if mesh.ndim == 1:
        if values is not None or scale:
            raise ValueError("values and scale apply in 2-D and 3-D only. Leave them out.")
        return curve(solution, ax=ax, **options)
    nodes = mesh.nodes + number("scale", scale) * u if u.ndim == 2 else mesh.nodes
    if values is None:
        options.setdefault("label", "u" if u.ndim == 1 else "|u|")
        return _map(
            mesh, nodes, u if u.ndim == 1 else np.linalg.norm(u, axis=1), True, ax, **options
        )
    values = real_array("values", values)
    if values.shape not in ((len(nodes),), (len(mesh.cells),)):
        raise ValueError(f"values has shape {values.shape}; give one per node or per element.")
    return _map(mesh, nodes, values, len(values) != len(mesh.cells), ax, **options)


def _map(
    mesh: "Mesh",
    nodes: Array,
    values: Array,
    nodal: bool,
    ax: Any,
    *,
    limits: tuple[float, float] | None = None,
    label: str = "",
    xlabel: str = "x",
    ylabel: str = "y",
    title: str = "",
    cmap: str = "inferno",
) -> Figure:
    low, high = span(limits) or (values.min(), values.max())
    edges = "#FFFFFF66" if len(mesh.cells) <= MOST_EDGED else "none"
    if nodal and mesh.ndim == 2:
        ax, _ = _polygons(mesh, nodes, ax, facecolors="none", edgecolors=edges, zorder=2)
        cells = mesh.cells
        triangles = (
            cells if mesh.element.simplex else np.vstack([cells[:, :3], cells[:, [0, 2, 3]]])
        )
        levels = np.asarray(MaxNLocator(12).tick_values(low, high))
        clipped = values.clip(levels[0], levels[-1])
        shown = ax.tricontourf(nodes[:, 0], nodes[:, 1], triangles, clipped, levels, cmap=cmap)
    else:
        if mesh.ndim == 3:
            values = values[mesh.boundary].mean(axis=1) if nodal else values[mesh._boundary[1]]
        ax, shown = _polygons(mesh, nodes, ax, edgecolors=edges, cmap=cmap)
        shown.set(array=values, clim=(low, high))
    bar = [1.04, 0, 0.04, 1] if mesh.ndim == 2 else [1.1, 0.2, 0.03, 0.6]
    ax.figure.colorbar(shown, cax=ax.inset_axes(bar), label=label)
    ax.set(xlabel=xlabel, ylabel=ylabel, title=title)
    return ax.figure


def _polygons(mesh: "Mesh", nodes: Array, ax: Any, **style: Any) -> tuple[Any, Any]:
    """Draw the elements of a plane mesh, or the outer faces of a solid one."""
    if mesh.ndim == 2:
        ax = axes(ax, size=(4.4, 3.3))
        polygons = ax.add_collection(PolyCollection(list(nodes[mesh.cells]), lw=0.5, **style))
        ax.autoscale_view()
        ax.set(aspect="equal")
        return ax, polygons
    from mpl_toolkits.mplot3d.art3d import Poly3DCollection

    ax = axes(ax, size=(5.0, 3.6), subplot_kw={"projection": "3d"})
    polygons = Poly3DCollection(nodes[mesh.boundary], lw=0.4, **style)
    ax.add_collection3d(polygons)
    ax.set_box_aspect(np.ptp(nodes, axis=0), zoom=0.9)
    ax.locator_params(nbins=3)
    ax.set(zlabel="z")
    return ax, polygons
