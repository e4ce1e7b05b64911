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
_MIRRORED = {
    "L2": [1, 0],
    "T3": [0, 2, 1],
    "Q4": [0, 3, 2, 1],
    "T4": [0, 2, 1, 3],
    "H8": [0, 3, 2, 1, 4, 7, 6, 5],
}
#: The geometrical entities of each physical group, which is known by its dimension and its tag.
Members = dict[tuple[int, int], list[int]]


@suggests_keywords
def read_gmsh(path: str | os.PathLike[str]) -> Mesh:
    """Return the mesh in a ``.msh`` file of version 2.2 or 4.1, as text or binary.

    It needs the `mesh` extra. Physical groups on the boundary become `Mesh.sides`, and groups of
    elements `Mesh.regions`. Any other group, such as a line inside a plate or a point, can hold a
    `Dirichlet` value by its name, and `Mesh.nodes_on` lists its nodes. If a group lies partly on
    the boundary, other conditions apply to that part. A group without a name is known by its
    number, as text.

    Nodes that no element uses are dropped. Elements may turn either way, but a mesh that folds
    over itself is refused. Elements of higher order keep their corners only, and quadrilaterals
    among triangles are cut in two, each with a warning.
    """
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a .msh file, not {path!r:.60}.")
    if not os.path.isfile(path):
        raise FileNotFoundError(f"There is no file {os.path.abspath(path)}. Check the path.")
    file, members = _read(path)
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
    listed, regions = _gather(_halved(file) if mixed else file, members, ndim)
    # Version 2.2 repeats an element for each group that it is in, and may turn it over.
    _, first, copies = np.unique(np.sort(listed), axis=0, return_index=True, return_inverse=True)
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
    turned = cofactors(jacobian(nodes, cells, element.slopes(element.centre)))[0][0] < 0
    cells[turned] = cells[turned][:, _MIRRORED[element.name]]
    mesh = Mesh(nodes, cells)
    _ = mesh.boundary  # at once, so that folds and parts which are not glued are reported here
    renumbered = np.searchsorted(kept, first[copies.ravel()])
    mesh.regions = {name: np.unique(renumbered[rows]) for name, rows in regions.items()}
    for dim in reversed(range(ndim)):
        pieces, groups = _gather(file, members, dim)
        for name, rows in groups.items():
            _add_group(mesh, name, number[pieces[rows]], dim)
    return mesh


def _add_group(mesh: Mesh, name: str, pieces: Array, dim: int) -> None:
    """Name some points, lines or faces, in which a node that the mesh lacks is -1."""
    if name in mesh.side_descriptions or name in mesh.marked_nodes:
        return  # Gmsh numbers each dimension afresh: curve 1 has the name "1", and not point 1
    if dim == mesh.ndim - 1 and (outside := among(mesh.boundary, pieces)).any():
        mesh.side_descriptions[name] = mesh.boundary[outside]
        pieces = pieces[~among(pieces, mesh.boundary) & (pieces >= 0).all(axis=1)]
    if pieces.size:
        mesh.marked_nodes[name] = np.unique(pieces)


def _read(path: str | os.PathLike[str]) -> tuple["meshio.Mesh", Members]:
    try:
        import meshio
    except ImportError:
        raise ImportError("Reading Gmsh files needs meshio: pip install meshio.") from None
    damaged = (meshio.ReadError, ValueError, TypeError, LookupError, AssertionError, struct.error)
    try:
        return meshio.gmsh.read(os.fspath(path)), _members(path)
    except damaged as e:
        raise ValueError(
            f"{path} is not a complete Gmsh mesh, or not one that meshio can read. Save it from "
            "Gmsh as .msh, version 2.2 or 4.1, with Mesh.SaveAll and Mesh.SaveParametric off."
        ) from e


def _members(path: str | os.PathLike[str]) -> Members:
    """Read the $Entities of version 4.1, of whose groups meshio drops some: the signed ones."""
    members: Members = {}
    with open(path, "rb") as file:
        lines = map(bytes.strip, file)
        version, binary, size = next(lines).split() if b"$MeshFormat" in lines else [b""] * 3
        if version not in (b"4", b"4.1") or b"$Entities" not in lines:
            return members
        count = f"u{int(size)}"

        def read(kind: str, length: int = 1) -> list[int]:
            return np.fromfile(file, kind, length, sep="" if int(binary) else " ").tolist()

        for dim, entities in enumerate(read(count, 4)):
            for _ in range(entities):
                (entity,) = read("i4")
                read("f8", 6 if dim else 3)  # where it lies
                for tag in read("i4", *read(count)):  # a minus sign only reverses the entity
                    members.setdefault((dim, abs(tag)), []).append(entity)
                if dim:
                    read("i4", *read(count))  # what bounds it
    return members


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
    return file


def _gather(file: "meshio.Mesh", members: Members, ndim: int) -> tuple[Array, dict[str, Array]]:
    """Return the cells of one dimension, and the rows of each group."""
    chosen = [k for k, block in enumerate(file.cells) if block.dim == ndim]
    if not chosen:
        return np.empty(0), {}
    cells = np.concatenate([_corners(file.cells[k]) for k in chosen])

    def tags(kind: str) -> Array:
        data = file.cell_data.get(f"gmsh:{kind}")
        return np.concatenate([data[k] for k in chosen]) if data else np.zeros(len(cells), int)

    names = {tag: name for name, (tag, dim) in file.field_data.items() if dim == ndim}
    physical, entities = abs(tags("physical")), tags("geometrical")
    found = {tag: physical == tag for tag in np.unique(physical) if tag}
    found |= {tag: np.isin(entities, own) for (dim, tag), own in members.items() if dim == ndim}
    return cells, {names.get(tag, str(tag)): np.flatnonzero(found[tag]) for tag in sorted(found)}
