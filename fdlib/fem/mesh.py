"""A mesh: nodes, the elements that join them, and named parts of its boundary."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._guards.arguments import choice, real_array, suggests_keywords
from .._guards.data import sample_points
from ..datatypes import Array, Data, Numbers, is_sympy
from ..paraview import Fields, FilePath, write_mesh
from .cracks import check_cracks
from .elements import ELEMENTS, FACETS, Element, blocks, cofactors, jacobian

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ORDER = {
    1: "from left to right",
    2: "anticlockwise",
    3: "base first, anticlockwise as seen from the other nodes",
}


class Mesh:
    """Nodes joined into elements of one kind, which the shapes of the two arrays tell.

    Parameters
    ----------
    nodes
        One row of 1, 2 or 3 coordinates for each node.
    cells
        One row of node numbers, from 0, for each element. A segment runs from left to right, and
        a triangle or a quadrilateral anticlockwise. A tetrahedron or a brick begins with its
        base, anticlockwise as seen from its other nodes. Neighbours must share a whole edge or
        face, with the same nodes: any other joint is a crack, and so part of the boundary.
        It gets a warning when the boundary is first needed.
    sides
        Parts of the boundary, by name. Each is a condition on the coordinates that all its nodes
        meet, such as ``lambda x: x == 0``, or the node numbers of its ends, edges or faces.

    Examples
    --------
    >>> corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    >>> mesh = Mesh(corners, [(0, 1, 2), (0, 2, 3)], {"base": lambda y: y == 0})
    >>> mesh, mesh.nodes_on("base")
    (Mesh(4 nodes, 2 T3 elements; sides: base), array([0, 1]))
    """

    @suggests_keywords
    def __init__(self, nodes: Numbers, cells: Numbers, sides: Mapping[str, Data] | None = None):
        self.nodes = coordinates(nodes)
        self.cells = connections("cells", cells, len(self.nodes))
        self.ndim = self.nodes.shape[1]
        self.element = _element(self.ndim, self.cells.shape[1])
        if not (uses := np.bincount(self.cells.ravel(), minlength=len(self.nodes))).all():
            raise ValueError(f"Node {uses.argmin()} is in no element. Remove it, and renumber.")
        self._check_orientation()
        #: The numbers of the elements in each named region of a Gmsh file.
        self.regions: dict[str, Array] = {}
        # The nodes of each Gmsh group, or part of one, that is no side: an inner line, or a point.
        # A node that no element has is -1.
        self.marked_nodes: dict[str, Array] = {}
        if not isinstance(sides, Mapping | None):
            raise TypeError("sides must be a dict, such as {'base': lambda y: y == 0}.")
        # The boundary is costly to find, so the library's own meshes fill this in afterwards.
        self.side_descriptions = dict(sides or {})
        if sides:
            _ = self._rows  # at once, so that a mistake is reported here

    @property
    def boundary(self) -> Array:
        """The nodes of each facet (end, edge or face) that only one element has."""
        return self._boundary[0]

    @property
    def sides(self) -> dict[str, Array]:
        """The facets of each named side."""
        return {name: self.boundary[rows] for name, rows in self._rows.items()}

    @property
    def centres(self) -> Array:
        """The mean of the corners of each element."""
        return self.nodes[self.cells].mean(axis=1)

    @suggests_keywords
    def nodes_on(self, side: str | None = None) -> Array:
        """Return, in increasing order, the nodes of a side or of the whole boundary.

        The name may also be that of an inner line, an inner surface or a point of a Gmsh file.
        """
        if not isinstance(side, str) or side not in self.marked_nodes:
            return np.unique(self.boundary[self.rows_of(side)]).astype(int)
        if (marked := self.marked_nodes[side]).min() < 0:
            raise ValueError(
                f"The group {side!r} has nodes that belong to no element. Embed it in Gmsh, as in "
                "Curve{5} In Surface{1}, and mesh again."
            )
        return np.union1d(marked, self.boundary[self._rows.get(side, [])])

    def with_sides(self, **sides: Data) -> "Mesh":
        """Return the same mesh with more named sides, described as in `Mesh`."""
        mesh = Mesh(self.nodes, self.cells, self.sides | sides)
        mesh.regions = dict(self.regions)
        mesh.marked_nodes = {k: nodes for k, nodes in self.marked_nodes.items() if k not in sides}
        return mesh

    @suggests_keywords
    def without(self, where: Data, side: str = "cut") -> "Mesh":
        """Remove the elements whose centres meet a condition, and name the side laid bare."""
        if not isinstance(side, str):
            raise TypeError(f"side must be text, the name of the new side, not {side!r:.60}.")
        keep = sample_points("where", where, self.centres) == 0
        if keep.all() or not keep.any():
            raise ValueError("where must hold at the centres of some elements, but not of all.")
        used = np.unique(self.cells[keep])
        number = np.full(len(self.nodes), -1)
        number[used] = np.arange(len(used))
        mesh = Mesh(self.nodes[used], number[self.cells[keep]])
        mesh.regions = {
            name: np.flatnonzero(np.isin(np.flatnonzero(keep), cells))
            for name, cells in self.regions.items()
        }
        for name, nodes in self.marked_nodes.items():
            left = nodes if nodes.min() < 0 else number[np.intersect1d(nodes, used)]
            if left.size:
                mesh.marked_nodes[name] = left
        old = {name: among(mesh.boundary, number[facets]) for name, facets in self.sides.items()}
        old[side] = old.get(side, False) | ~among(mesh.boundary, number[self.boundary])
        mesh.side_descriptions = {
            name: mesh.boundary[rows] for name, rows in old.items() if rows.any()
        }
        return mesh

    def plot(self, **options: Any) -> "Figure":
        """Draw the mesh, with a `title`, on the axes `ax`. ``numbers=True`` labels it."""
        from .drawing import draw_mesh

        return draw_mesh(self, **options)

    @suggests_keywords
    def export(self, path: FilePath) -> None:
        """Write the mesh to a ``.vtu`` file for ParaView. It needs the `mesh` extra.

        A field such as "side left" or "region plate" is 1 on that part of the mesh, and else 0.
        """
        export_mesh(path, self, {}, {})

    def __getstate__(self) -> dict[str, object]:
        """A side that a function describes is pickled as the facets that it has chosen."""
        formulas = any(map(callable, self.side_descriptions.values()))
        return vars(self) | ({"side_descriptions": self.sides} if formulas else {})

    def __repr__(self) -> str:
        size = f"{len(self.nodes)} nodes, {len(self.cells)} {self.element.name} elements"
        sides = ", ".join(self.side_descriptions) or "none named"
        others = ", ".join(k for k in self.marked_nodes if k not in self.side_descriptions)
        return f"Mesh({size}; sides: {sides}{others and '; other groups: '}{others})"

    @cached_property
    def _boundary(self) -> tuple[Array, Array]:
        """The boundary facets, and the element that owns each."""
        local = np.array(FACETS[self.element.name])
        facets = self.cells[:, local].reshape(-1, local.shape[1])
        labels = _labels(facets)
        shared = np.bincount(labels)[labels]
        # Two elements on opposite sides of a facet go round it in opposite directions.
        overlap = (shared > 2) | (abs(np.bincount(labels, _directions(facets)))[labels] > 1)
        if overlap.any():
            culprits = np.flatnonzero(labels == labels[overlap.argmax()]) // len(local)
            raise ValueError(
                f"Elements {culprits.tolist()} overlap. Is one listed twice, or with a wrong node, "
                "or does the mesh fold over itself there?"
            )
        check_cracks(self.nodes, facets[shared == 1])
        return facets[shared == 1], np.flatnonzero(shared == 1) // len(local)

    @property
    def owners(self) -> Array:  # the element that each facet of the boundary belongs to
        return self._boundary[1]

    def rows_of(self, side: str | None) -> Array:  # the rows of `boundary` on a side, or all
        if side is None:
            return np.arange(len(self.boundary))
        if not self._rows and not self.marked_nodes:
            raise ValueError(f"The mesh has no side {side!r}, nor any other. Use with_sides.")
        if choice("side", side, self._rows | self.marked_nodes) not in self._rows:
            raise ValueError(
                f"The group {side!r} is no side of the mesh, so it has no outward normal. It takes "
                "only Dirichlet; a load goes in forces or in the source."
            )
        return self._rows[side]

    @cached_property
    def _rows(self) -> dict[str, Array]:
        """The rows of `boundary` that make up each side."""
        rows = {}
        for name, given in self.side_descriptions.items():
            if not isinstance(name, str):
                raise TypeError(f"The name of a side must be text, not {name!r}.")
            if callable(given) or is_sympy(given):
                found = sample_points(f"Side {name!r}", given, self.nodes[self.boundary]).all(1)
            else:
                facets = connections(f"Side {name!r}", given, len(self.nodes))
                fits = facets.shape[1] == self.boundary.shape[1]
                if not fits or not among(facets, self.boundary).all():
                    raise ValueError(
                        f"Side {name!r} must list facets of the boundary, "
                        f"such as {self.boundary[0].tolist()}, and nothing else."
                    )
                found = among(self.boundary, facets)
            if not found.any():
                raise ValueError(
                    f"Side {name!r} is empty: no facet of the boundary has all its nodes there. "
                    "To allow for round-off, compare coordinates with np.isclose."
                )
            rows[name] = np.flatnonzero(found)
        return rows

    def _check_orientation(self) -> None:
        element = self.element
        slopes = element.slopes(element.centre if element.simplex else element.corners)
        for block in blocks(len(self.cells)):
            J = jacobian(self.nodes, self.cells[block], slopes)
            det, flat = cofactors(J)[0], 1e-13 * abs(J).max(axis=(0, 1)) ** self.ndim
            if (bad := (det <= flat).any(axis=0)).any():
                e = int(bad.argmax())
                if (abs(det[:, e]) <= flat[:, e]).any():
                    fault = "is flat at a corner. Move its nodes apart, or out of line"
                elif (det[:, e] < 0).all():
                    fault = f"is inverted. List its nodes {_ORDER[self.ndim]}"
                else:
                    fault = "is inverted in part. List its nodes in turn, and make it convex"
                e += block.start
                raise ValueError(f"Element {e}, with nodes {self.cells[e].tolist()}, {fault}.")


def as_mesh(mesh: object) -> Mesh:
    """Return mesh if it is one."""
    if not isinstance(mesh, Mesh):
        raise TypeError(
            f"mesh is {mesh!r:.60}, not a Mesh. Make one with fd.fem.interval, rectangle, disc, "
            "l_shape, box, read_gmsh or Mesh."
        )
    return mesh


def export_mesh(path: FilePath, mesh: Mesh, on_nodes: Fields, on_cells: Fields) -> None:
    """Write a mesh with its named parts, and with some fields."""
    nodes, cells = np.arange(len(mesh.nodes)), np.arange(len(mesh.cells))
    sides = {f"side {name}": np.isin(nodes, part) for name, part in mesh.sides.items()}
    groups = {f"group {name}": np.isin(nodes, part) for name, part in mesh.marked_nodes.items()}
    regions = {f"region {name}": np.isin(cells, part) for name, part in mesh.regions.items()}
    on_nodes, on_cells = {**on_nodes, **sides, **groups}, {**on_cells, **regions}
    write_mesh(path, mesh.nodes, mesh.element.name, mesh.cells, on_nodes, on_cells)


def coordinates(nodes: object) -> Array:
    """Return a read-only copy of the nodes, one to a row."""
    given = np.array(real_array("nodes", nodes), order="C")
    array = given[:, None] if given.ndim == 1 else given
    if array.ndim != 2 or not 1 <= array.shape[1] <= 3 or len(array) < 2:
        raise ValueError(
            f"nodes has shape {given.shape}. Give two or more rows of 1, 2 or 3 coordinates."
        )
    array.flags.writeable = False
    return array


def connections(name: str, rows: object, count: int) -> Array:
    """Return a read-only copy of a table of node numbers, for so many nodes."""
    whole = isinstance(rows, np.ndarray) and rows.dtype.kind in "iu"
    array = np.asarray(rows) if whole else real_array(name, rows)
    if array.ndim != 2 or not array.size or (not whole and (array % 1).any()):
        raise ValueError(f"{name} must be rows of whole node numbers, not {rows!r:.60}.")
    if array.min() < 0 or array.max() >= count:
        row = int(((array < 0) | (array >= count)).any(axis=1).argmax())
        raise ValueError(
            f"{name} has {array[row].astype(int).tolist()} in row {row}, "
            f"but the nodes are numbered from 0 to {count - 1}."
        )
    array = array.astype(np.int32, order="C")
    array.flags.writeable = False
    return array


def _element(ndim: int, count: int) -> Element:
    kinds = {len(e.corners): e for e in ELEMENTS.values() if e.ndim == ndim}
    if count not in kinds:
        offer = " or ".join(f"{n} ({e.name})" for n, e in kinds.items())
        raise ValueError(
            f"cells has {count} nodes to a row, but an element in {ndim}-D has {offer}. "
            "For bars in a plane or in space, use Truss."
        )
    return kinds[count]


def _labels(facets: Array) -> Array:
    """Give one number to all the rows that hold the same nodes, in whatever order."""
    facets = np.sort(facets, axis=1)
    order = np.lexsort(facets.T)
    labels = np.zeros(len(facets), dtype=int)
    labels[order[1:]] = np.diff(facets[order], axis=0).any(axis=1).cumsum()
    return labels


def _directions(facets: Array) -> Array:
    """Return ±1: the way in which each facet is listed, which reversing it changes."""
    rows, count = np.arange(len(facets)), facets.shape[1]
    if count == 1:
        return (-1) ** rows  # the left and the right end of each segment
    if count == 2:
        return np.sign(facets[:, 1] - facets[:, 0])
    lowest = facets.argmin(axis=1)
    return np.sign(facets[rows, (lowest + 1) % count] - facets[rows, lowest - 1])


def among(facets: Array, others: Array) -> Array:
    """Tell which of the facets are also among the others."""
    labels = _labels(np.concatenate([facets, others]))
    return np.isin(labels[: len(facets)], labels[len(facets) :])
