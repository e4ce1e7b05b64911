"""Pictures of boundary element surfaces, and of the fields in and around them."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from .._guards.arguments import real_array
from .._guards.data import sample_points
from ..datatypes import Array, Data
from ..grid import Grid
from ..plot.canvas import COLOURS, axes, span
from ..plot.fields import field

if TYPE_CHECKING:
    from .solution import OnSurface
    from .surface import Surface


def panels(
    surface: "Surface",
    values: Data | None = None,
    *,
    normals: bool = False,
    limits: tuple[float, float] | None = None,
    label: str = "u",
    title: str = "",
    cmap: str = "inferno",
    ax: Any = None,
) -> Figure:
    """Draw the panels, coloured by side, or by values with one for each panel.

    Parameters
    ----------
    normals
        Whether to draw the normals, which point out of the body.
    limits, label
        The range of the values to show, and their name.
    ax
        The axes to draw on, which must be 3-D ones for a surface in space.
    """
    corners = surface.vertices[surface.panels]
    if surface.ndim == 2:
        ax = axes(ax, size=(4.4, 3.3))
        drawn: Any = LineCollection(list(corners), linewidths=2.5)
        ax.add_collection(drawn)
        if len(surface) <= 100:
            ax.plot(*surface.vertices.T, "k.", ms=3)
    else:
        from mpl_toolkits.mplot3d.art3d import Poly3DCollection

        ax = axes(ax, size=(4.4, 3.5), subplot_kw={"projection": "3d"})
        drawn = Poly3DCollection(corners, edgecolors="0.8", linewidths=0.2)
        ax.add_collection3d(drawn)
        ax.set_zlabel("z")
        ax.locator_params(nbins=3)
    if values is None:
        colours = np.empty(len(surface), dtype=object)
        for side, colour in zip(surface.sides, cycle(COLOURS.values())):
            colours[surface.side(side)] = colour
            ax.plot([], [], color=colour, lw=2.5, label=side)
        (drawn.set_color if surface.ndim == 2 else drawn.set_facecolor)(list(colours))
        if len(surface.sides) > 1:
            ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1.02, 1))
    else:
        drawn.set(
            array=sample_points("values", values, surface.centres), cmap=cmap, clim=span(limits)
        )
        ax.figure.colorbar(drawn, ax=ax, label=label, shrink=0.7, pad=0.06 * (surface.ndim - 1))
    if normals:
        arrows = 0.1 * np.ptp(surface.vertices, axis=0).max() * surface.normals
        scale = {"angles": "xy", "scale_units": "xy", "scale": 1} if surface.ndim == 2 else {}
        ax.quiver(*surface.centres.T, *arrows.T, color=COLOURS["grey"], **scale)
    ax.margins(0.12 if normals else 0.04)
    ax.set(xlabel="x", ylabel="y", title=title, aspect="equal")
    return ax.figure


def solution(solved: "OnSurface", *, window: Any = None, **options: Any) -> Figure:
    """Draw a field: as contours in a plane, and as coloured panels in space.

    Of a wave we draw the real part, and of a displacement the length.

    Parameters
    ----------
    window
        In a plane, the part to show, as (left, right, bottom, top).
    **options
        Those of `fdlib.plot.field` in a plane, and of `panels` in space.
    """
    surface = solved.surface
    if surface.ndim == 3:
        return panels(surface, _scalar(solved.u), **options)
    from scipy.spatial import KDTree

    low, high = surface.vertices.min(axis=0), surface.vertices.max(axis=0)
    margin = solved.exterior * (high - low).max()
    frame = np.c_[low - margin, high + margin] if window is None else real_array("window", window)
    if frame.size != 4:
        raise ValueError(f"window must be (left, right, bottom, top), not {window!r:.60}.")
    frame = frame.reshape(2, 2)
    if solved._mirror is not None:
        frame = np.array([frame[0], np.clip(frame[1], *((0, None) if low[1] > 0 else (None, 0)))])
    grid = Grid(*(np.linspace(start, stop, 61) for start, stop in frame))
    x = np.stack(grid.mesh, axis=-1).reshape(-1, 2)
    # Nodes beyond the domain take the nearest panel's value, so that contours reach the boundary.
    values, inside = solved.u[KDTree(surface.centres).query(x)[1]], solved._share(x) > 0.999
    if inside.any():
        values[inside] = solved._represent(x[inside])
    ax = axes(options.pop("ax", None), size=(4.4, 3.3))
    before = len(ax.collections)
    field(grid, _scalar(values).reshape(grid.shape), ax=ax, **options)
    for contours in ax.collections[before:]:
        contours.set_clip_path(_outline(surface, frame if solved.exterior else None), ax.transData)
    edge = LineCollection(list(surface.vertices[surface.panels]), colors="k")
    ax.add_collection(edge, autolim=False)
    return ax.figure


def _scalar(values: Array) -> Array:
    return np.linalg.norm(values, axis=1) if values.ndim == 2 else values.real


def _outline(surface: "Surface", frame: Array | None) -> Path:
    """Return the closed curves round the domain; a frame, if given, runs the other way round."""
    following, loops = dict(surface.panels.tolist()), []
    while following:
        loop = [next(iter(following))]
        while loop[-1] in following:
            loop.append(following.pop(loop[-1]))
        loops.append(Path(surface.vertices[loop], closed=True))
    if frame is not None:
        loops.append(Path(np.c_[frame[0, [0, 0, 1, 1, 0]], frame[1, [0, 1, 1, 0, 0]]], closed=True))
    return Path.make_compound_path(*loops)
