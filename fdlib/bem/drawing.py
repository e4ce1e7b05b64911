"""Pictures of boundary element surfaces, and of the fields in and around them."""

from itertools import cycle
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.collections import Collection, LineCollection
from matplotlib.figure import Figure
from matplotlib.path import Path

from .._guards.data import sample_points
from ..datatypes import Array, Data
from ..fem.drawing import TO_SCALE, add_faces
from ..grid import Grid
from ..plot.canvas import COLOURS, axes, span
from ..plot.fields import field

if TYPE_CHECKING:
    from .surface import Surface


def draw_panels(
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
    """Draw the panels, as `Surface.plot` describes."""
    corners = surface.vertices[surface.panels]
    if surface.ndim == 2:
        ax = axes(ax, size=(4.4, 3.3))
        drawn: Collection = LineCollection(list(corners), linewidths=2.5)
        ax.add_collection(drawn)
        if len(surface) <= 100:
            ax.plot(*surface.vertices.T, "k.", ms=3)
    else:
        ax = axes(ax, size=(4.4, 3.5), subplot_kw={"projection": "3d"})
        drawn = add_faces(ax, corners, edgecolors="0.8", linewidths=0.2)
    if values is None:
        colours = np.empty(len(surface), dtype=object)
        for side, colour in zip(surface.sides, cycle(COLOURS.values())):
            colours[surface.side(side)] = colour
            ax.plot([], [], color=colour, lw=2.5, label=side)
        (drawn.set_color if surface.ndim == 2 else drawn.set_facecolor)(list(colours))
        if len(surface.sides) > 1:
            ax.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1.02, 1))
    else:
        shown = sample_points("values", values, surface.centres)
        drawn.set(array=shown, cmap=cmap, clim=span(limits))
        ax.figure.colorbar(drawn, ax=ax, label=label, shrink=0.7, pad=0.06 * (surface.ndim - 1))
    if normals:
        arrows = 0.1 * np.ptp(surface.vertices, axis=0).max() * surface.normals
        scale = TO_SCALE if surface.ndim == 2 else {}
        ax.quiver(*surface.centres.T, *arrows.T, color=COLOURS["grey"], **scale)
    ax.margins(0.12 if normals else 0.04)
    ax.set(xlabel="x", ylabel="y", title=title, aspect="equal")
    return ax.figure


def draw_contours(
    surface: "Surface", exterior: bool, grid: Grid, u: Array, **options: Any
) -> Figure:
    """Draw a field that is given on a grid, and show only the part that is in the domain."""
    ax = axes(options.pop("ax", None), size=(4.4, 3.3))
    before = len(ax.collections)
    field(grid, u, ax=ax, **options)
    for contours in ax.collections[before:]:
        contours.set_clip_path(_outline(surface, grid if exterior else None), ax.transData)
    edge = LineCollection(list(surface.vertices[surface.panels]), colors="k")
    ax.add_collection(edge, autolim=False)
    return ax.figure


def _outline(surface: "Surface", frame: Grid | None) -> Path:
    """Return the closed curves round the domain; a frame, if given, runs the other way round."""
    following, loops = dict(surface.panels.tolist()), []
    while following:
        loop = [next(iter(following))]
        while loop[-1] in following:
            loop.append(following.pop(loop[-1]))
        loops.append(Path(surface.vertices[loop], closed=True))
    if frame is not None:
        corners = np.c_[frame.x[[0, 0, -1, -1, 0]], frame.y[[0, -1, -1, 0, 0]]]
        loops.append(Path(corners, closed=True))
    return Path.make_compound_path(*loops)
