"""Meshes made by Gmsh, read through meshio."""

import os
import struct
from string import digits
from typing import TYPE_CHECKING

import numpy as np

from .._guards.arguments import suggests_keywords
from ..datatypes import Array
from ..messages import warn
from .elements import ELEMENTS, cofactors, jacobian
from .mesh import Mesh, among

if TYPE_CHECKING:
    import meshio

_KINDS = {"line": "L2", "triangle": "T3", "quad": "Q4", "tetra": "T4", "hexahedron": "H8"}
_MIRRORED = {"L2": [1, 0], "T3": [0, 2, 1], "Q4": [0, 3, 2, 1]}


@suggests_keywords
def read_gmsh(path: str | os.PathLike[str]) -> Mesh:
    """Return the mesh in a ``.msh`` file of version 2.2 or 4.1, as text or binary.

    It needs the `mesh` extra. Physical groups on the boundary become `Mesh.sides`, and groups of
    elements `Mesh.regions`; groups of inner lines or lone points are left out. A group without a
    name is known by its number, as text; name any group that overlaps another. Nodes that no
    element uses are dropped, and a surface that was drawn clockwise is turned over. Elements of
    higher order keep their corners only, and quadrilaterals among triangles are cut in two, each
    with a warning.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a .msh file, not {path!r:.60}.")
    if not os.path.isfile(path):
        raise FileNotFoundError(f"There is no file {os.path.abspath(path)}. Check the path.")
    file = _read(path)
    ndim = max((block.dim for block in file.cells), default=0)
    kinds = sorted({_kind(block) for block in file.cells if block.dim == ndim})
    mixed = kinds == ["quad", "triangle"]  # as Gmsh's Recombine often leaves a surface
    if mixed:
        warn(f"{path} mixes triangles and quadrilaterals. The latter are cut in two.", UserWarning)
        kinds = ["triangle"]
    if len(kinds) != 1 or kinds[0] not in _KINDS:
        raise ValueError(
            f"{path} holds {' and '.join(kinds) or 'no'} elements. "
            f"Mesh it with one kind only, among {', '.join(_KINDS)}."
        )
    if any(block.type != _kind(block) for block in file.cells):
        warn(f"{path} holds elements of higher order. Only their corners are kept.", UserWarning)
    listed, entities, regions = _gather(_halved(file) if mixed else file, ndim)
    # Version 2.2 repeats an element for each group that it is in.
    _, first, copies = np.unique(listed, axis=0, return_index=True, return_inverse=True)
    kept = np.sort(first)
    used = np.unique(listed)
    number = np.full(len(file.points), -1)
    number[used] = np.arange(len(used))
    nodes, cells = file.points[used], number[listed[kept]]
    if np.ptp(nodes[:, ndim:], axis=0).max(initial=0) > 1e-9 * np.ptp(nodes, axis=0).max():
        raise ValueError(
            f"{path} holds {ndim}-D elements that leave the {('x axis', 'x-y plane')[ndim - 1]}. "
            "Draw them there, or mesh the inside too and put it in a physical group."
        )
    nodes, element = nodes[:, :ndim], ELEMENTS[_KINDS[kinds[0]]]
    if element.name in _MIRRORED:
        det = cofactors(jacobian(nodes, cells, element.slopes(element.centre)))[0][0]
        clockwise = ~np.isin(entities[kept], entities[kept][det >= 0])
        cells[clockwise] = cells[clockwise][:, _MIRRORED[element.name]]
    mesh = Mesh(nodes, cells)
    boundary = mesh.boundary  # at once, so that parts which are not glued are reported here
    renumbered = np.searchsorted(kept, first[copies.ravel()])
    mesh.regions = {name: np.unique(renumbered[rows]) for name, rows in regions.items()}
    facets, _, groups = _gather(file, ndim - 1)
    for name, rows in groups.items():
        if (outside := among(boundary, number[facets[rows]])).any():
            mesh.side_descriptions[name] = boundary[outside]
    return mesh


def _read(path: str | os.PathLike[str]) -> "meshio.Mesh":
    try:
        import meshio
    except ImportError:
        raise ImportError("Reading Gmsh files needs meshio: pip install meshio.") from None
    damaged = (meshio.ReadError, ValueError, TypeError, LookupError, AssertionError, struct.error)
    try:
        return meshio.gmsh.read(os.fspath(path))
    except damaged as e:
        raise ValueError(
            f"{path} is not a complete Gmsh mesh, or not one that meshio can read. Save it from "
            "Gmsh as .msh, version 2.2 or 4.1, with Mesh.SaveAll and Mesh.SaveParametric off."
        ) from e


def _kind(block: "meshio.CellBlock") -> str:
    """Return the shape of a block's cells, whatever their order: "triangle6" is a triangle."""
    return str(block.type).rstrip(digits)


def _corners(block: "meshio.CellBlock") -> Array:
    """Return the cells of a block without their further nodes, which Gmsh lists last."""
    kind = _KINDS.get(_kind(block))
    return block.data[:, : len(ELEMENTS[kind].corners)] if kind else block.data


def _halved(file: "meshio.Mesh") -> "meshio.Mesh":
    """Cut each quadrilateral along a diagonal that lies inside it: the shorter, if both do."""
    for k, block in enumerate(file.cells):
        if _kind(block) != "quad":
            continue
        cells = _corners(block)
        x, y = (file.points[cells, axis] for axis in (0, 1))
        z = x + 1j * y
        turn = ((z - np.roll(z, 1, 1)).conj() * (np.roll(z, -1, 1) - z)).imag
        inside = turn[:, [1, 0]] * turn[:, [3, 2]] > 0  # for the diagonals 0-2 and 1-3
        first = np.where(inside, abs(z[:, :2] - z[:, 2:]), np.inf).argmin(axis=1)
        halves = (first[:, None] + [0, 1, 2, 0, 2, 3]) % 4
        block.type, block.data = "triangle", np.take_along_axis(cells, halves, 1).reshape(-1, 3)
        for tags in file.cell_data.values():
            tags[k] = np.repeat(tags[k], 2, axis=0)
        for name in file.field_data.keys() & file.cell_sets.keys():
            rows = file.cell_sets[name][k].astype(int)
            file.cell_sets[name][k] = (2 * rows[:, None] + [0, 1]).ravel()
    return file


def _gather(file: "meshio.Mesh", ndim: int) -> tuple[Array, Array, dict[str, Array]]:
    """Return the cells of one dimension, their geometrical entities, and the rows of each group."""
    chosen = [k for k, block in enumerate(file.cells) if block.dim == ndim]
    if not chosen:
        return np.empty(0), np.empty(0), {}
    cells = np.concatenate([_corners(file.cells[k]) for k in chosen])

    def tags(kind: str) -> Array:
        data = file.cell_data.get(f"gmsh:{kind}")
        return np.concatenate([data[k] for k in chosen]) if data else np.zeros(len(cells), int)

    names = {tag: name for name, (tag, dim) in file.field_data.items() if dim == ndim}
    physical = tags("physical")
    groups = {names.get(t, str(t)): np.flatnonzero(physical == t) for t in np.unique(physical) if t}
    starts = np.cumsum([0] + [len(file.cells[k]) for k in chosen])
    for name in names.values():  # version 4.1 tags a cell with its first group only
        if name in file.cell_sets:
            rows = [file.cell_sets[name][k].astype(int) + starts[n] for n, k in enumerate(chosen)]
            groups[name] = np.concatenate(rows)
    return cells, tags("geometrical"), groups
