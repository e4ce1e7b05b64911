"""Ready-made surfaces. For any other, give `Surface` your own vertices and panels."""

import math
from itertools import product
from typing import Any

import numpy as np
from scipy.spatial import ConvexHull

from .._guards.arguments import positive, real_array, suggests_keywords, whole
from .._guards.memory import fits_in_memory
from ..datatypes import Array, Numbers
from ..grid import SIDES, Grid, as_grid
from .surface import Names, Surface


@suggests_keywords
def polygon(corners: Numbers, panels: int | Numbers = 1, sides: Names = "boundary") -> Surface:
    """Return the closed polygon through the corners, with each edge cut into equal panels.

    Parameters
    ----------
    corners
        The points (x, y), in order, either way round. Edge k runs from corner k to the next.
    panels, sides
        The number of panels and the name: one for all the edges, or a list of one for each.

    Examples
    --------
    >>> polygon([(0, 0), (1, 0), (0, 1)], 4, ["base", "slope", "wall"])
    Surface(12 panels in 2-D; sides: base, slope, wall)
    """
    start = real_array("corners", corners)
    if start.ndim != 2 or start.shape[1] != 2 or len(start) < 3:
        raise ValueError(f"corners has shape {start.shape}; give three or more points (x, y).")
    edges = np.roll(start, -1, axis=0) - start
    if (repeated := ~edges.any(axis=1)).any():
        raise ValueError(f"Corner {repeated.argmax()} equals the next one. Give each corner once.")
    counts = [whole("panels", n, 1) for n in _for_each_edge("panels", panels, len(start))]
    _check_panels(sum(counts))
    fractions = np.concatenate([np.arange(n) / n for n in counts])[:, None]
    edge, k = np.repeat(range(len(start)), counts), np.arange(sum(counts))
    names = np.array(_for_each_edge("sides", sides, len(start)), dtype=object)[edge]
    return Surface(start[edge] + fractions * edges[edge], np.c_[k, np.roll(k, -1)], names)


@suggests_keywords
def circle(panels: int, radius: float = 1, centre: Numbers = (0, 0), side: str = "rim") -> Surface:
    """Return a regular polygon with its vertices on a circle, anticlockwise from the x axis.

    >>> round(circle(1000).volume, 4)
    3.1416
    """
    _check_panels(whole("panels", panels, 3))
    k = np.arange(panels)
    unit = np.c_[np.cos(2 * np.pi * k / panels), np.sin(2 * np.pi * k / panels)]
    return Surface(_placed(unit, radius, centre), np.c_[k, np.roll(k, -1)], side)


@suggests_keywords
def sphere(
    panels: int, radius: float = 1, centre: Numbers = (0, 0, 0), side: str = "rim"
) -> Surface:
    """Return 20, 80, 320, 1280, ... triangles with their vertices on a sphere.

    An icosahedron has each face cut in four, again and again.

    >>> sphere(80)
    Surface(80 panels in 3-D; sides: rim)
    """
    cuts = round(np.log(whole("panels", panels, 20) / 20) / np.log(4))
    if panels != 20 * 4**cuts:
        raise ValueError(f"panels must be 20 times a power of 4; the nearest is {20 * 4**cuts}.")
    _check_panels(panels)
    golden = (1 + 5**0.5) / 2
    ring = np.array([(0, a, b * golden) for a, b in product((-1, 1), repeat=2)])
    points = np.vstack([np.roll(ring, k, axis=1) for k in range(3)]) / np.hypot(1, golden)
    faces = points[ConvexHull(points).simplices]  # [face, corner, coordinate]
    for _ in range(cuts):
        middles = faces + np.roll(faces, -1, axis=1)
        six = np.hstack([faces, middles / np.linalg.norm(middles, axis=2, keepdims=True)])
        faces = six[:, [(0, 3, 5), (1, 4, 3), (2, 5, 4), (3, 4, 5)]].reshape(-1, 3, 3)
    vertices = _placed(faces.reshape(-1, 3), radius, centre)
    return Surface(vertices, np.arange(len(vertices)).reshape(-1, 3), side)


@suggests_keywords
def boundary_of(grid: Grid) -> Surface:
    """Return the boundary of a 2-D or 3-D grid, with the grid's nodes and the names of its sides.

    Uneven nodes give small panels near the edges, where the flux is often singular.

    >>> boundary_of(fd.Grid([0, 1, 2], [0, 1, 3]))
    Surface(8 panels in 2-D; sides: left, right, bottom, top)
    """
    ndim = as_grid(grid).ndim
    if ndim == 1:
        raise ValueError("The grid is 1-D, and its boundary is two points. Use solve_bvp.")
    if grid.geometry != "cartesian":
        raise ValueError(
            "The grid is cylindrical, and panels would make it plane. Use solve_poisson."
        )
    cells = [len(nodes) - 1 for nodes in grid.axes]
    faces = 2 * sum(math.prod(cells) // count for count in cells)
    _check_panels(faces * (ndim - 1))  # a rectangle is cut into two triangles
    cell = [(0,), (1,)] if ndim == 2 else [(0, 0), (1, 0), (1, 1), (0, 1)]
    corners, names = [], []
    for axis, end in product(range(ndim), (0, -1)):
        nodes = [a[[end]] if k == axis else a for k, a in enumerate(grid.axes)]
        face = np.stack(np.meshgrid(*nodes, indexing="ij"), axis=-1).squeeze(axis)
        shifted = [face[tuple(slice(1, None) if s else slice(-1) for s in at)] for at in cell]
        corners.append(np.stack(shifted, axis=-2).reshape(-1, ndim))
        names += [SIDES[axis][end]] * (len(corners[-1]) // len(cell))
    vertices = np.vstack(corners)
    return Surface(vertices, np.arange(len(vertices)).reshape(-1, len(cell)), names)


def _for_each_edge(name: str, given: Any, edges: int) -> list[object]:
    values = list(given) if np.ndim(np.asarray(given, dtype=object)) else [given] * edges
    if len(values) != edges:
        raise ValueError(f"{name} has {len(values)} entries, but the polygon has {edges} edges.")
    return values


def _placed(unit: Array, radius: float, centre: Numbers) -> Array:
    middle = real_array("centre", centre)
    if middle.shape != unit.shape[1:]:
        raise ValueError(f"centre must have {unit.shape[1]} coordinates, but it is {centre!r:.60}.")
    return middle + positive("radius", radius) * unit


def _check_panels(count: int) -> None:
    fits_in_memory(f"The dense matrix of {count:,} panels", (count, count), "Use fewer panels.")
