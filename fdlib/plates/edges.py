"""The boundary of a plate, cut into edges that each have one condition.

Each node owns some *facets* of the boundary: in 2-D, the half intervals on either side of it.
Sets of nodes or cells are tuples of index arrays, as `np.nonzero` gives.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from .._guards.arguments import choice
from .._guards.data import exactly, has_parameters
from ..boundary import Condition, Conditions, Neumann, Periodic, Split, by_side_with_splits
from ..datatypes import Array, Value
from ..grid import AXES, SIDES, Grid

Index = tuple[Array, ...]


def shifted(nodes: Index, axis: int, steps: Array | int) -> Index:
    """Return the nodes that lie so many steps further along an axis."""
    return (*nodes[:axis], nodes[axis] + steps, *nodes[axis + 1 :])


@dataclass(frozen=True, eq=False)
class Edge:
    """Facets that face the same way and share a condition."""

    side: str
    condition: Condition
    axis: int
    sign: int  # the outward normal is this times the direction of the axis
    nodes: Index  # the node that owns each facet
    cells: Index  # the cell that each facet bounds

    @property
    def method(self) -> str:
        """How the condition is discretised: "given", or the method of a flux condition."""
        return getattr(self.condition, "method", "given")

    def towards(self, axis: int) -> Array:
        """Return ±1: the way in which each facet extends from its node, along another axis."""
        return np.where(self.cells[axis] == self.nodes[axis], 1, -1)

    def part(self, kept: Array) -> "Edge":
        """Return some of the facets."""
        nodes, cells = (tuple(i[kept] for i in index) for index in (self.nodes, self.cells))
        return replace(self, nodes=nodes, cells=cells)


def conditions(bc: Conditions, grid: Grid, cut: bool) -> dict[str, Condition | Split]:
    """Return the conditions of the sides, and those that were given for inner edges."""
    if isinstance(bc, Mapping):
        names = ["inner", *(f"inner-{side}" for side in grid.sides)] if cut else []
        for side in bc:
            choice(f"side of a {grid.ndim}-D grid", side, [*grid.sides, *names])
        inner = {side: bc[side] for side in names if side in bc}
        bc = {side: bc[side] for side in bc if side not in inner}
    else:
        inner = {"inner": bc} if cut else {}
    for side, condition in inner.items():
        if isinstance(condition, Periodic) or not isinstance(condition, Condition | Split):
            raise TypeError(
                f"bc on the {side} side is {condition!r:.60}. The edges that domain makes take "
                "Dirichlet(g), Neumann(g), Robin(h, g) or a Split of them."
            )
    return by_side_with_splits(bc, grid) | inner


def find_edges(grid: Grid, cells: Array, bc: dict[str, Condition | Split]) -> list[Edge]:
    """Return the whole boundary of the cells that are true, apart from periodic sides."""
    edges: list[Edge] = []
    for axis, sign in product(range(grid.ndim), (-1, 1)):
        side, outermost = SIDES[axis][sign > 0], np.zeros_like(cells)
        if not isinstance(bc[side], Periodic):
            np.moveaxis(outermost, axis, 0)[-1 if sign > 0 else 0] = True
        inner, laid_bare = f"inner-{side}", cells & ~outermost & ~np.roll(cells, -sign, axis)
        if inner in bc and not laid_bare.any():
            raise ValueError(
                f"bc has a condition for {inner!r}, but the plate has no such edge. "
                "An inner edge is named after the way in which its outward normal points."
            )
        if laid_bare.any() and inner not in bc and "inner" not in bc:
            raise ValueError(
                f"bc has no condition for the edges that domain makes, facing {side}. "
                f"Give one under {inner!r}, or under 'inner' for all such edges."
            )
        for name, exposed in ((side, cells & outermost), (inner, laid_bare)):
            if exposed.any():
                facets = _facets(np.nonzero(exposed), axis, sign)
                whole = Edge(name, Neumann(0), axis, sign, *facets)  # `_pieces` sets its condition
                edges += _pieces(whole, bc[name if name in bc else "inner"], grid)
    return edges


def _facets(cells: Index, axis: int, sign: int) -> tuple[Index, Index]:
    """Cut one face of each cell into the facets of its corners; return their nodes and cells."""
    offsets = [[int(sign > 0)] if a == axis else [0, 1] for a in range(len(cells))]
    corners = np.array(list(product(*offsets))).T
    nodes = tuple((i + shift[:, None]).ravel() for i, shift in zip(cells, corners, strict=True))
    return nodes, tuple(np.tile(i, corners.shape[1]) for i in cells)


def _pieces(edge: Edge, split: Condition | Split, grid: Grid) -> Iterator[Edge]:
    """Yield an edge with its condition, or cut at the breaks of a `Split`."""
    if not isinstance(split, Split):
        yield replace(edge, condition=split)
        return
    options = [name for name in AXES[: grid.ndim] if name != AXES[edge.axis]]
    along = split.along or (options[0] if len(options) == 1 else None)
    if along not in options:
        raise ValueError(
            f"The Split on the {edge.side} side must run along the side: "
            f"give it {' or '.join(f'along={name!r}' for name in options)}."
        )
    axis = AXES.index(along)
    piece = np.zeros(len(edge.nodes[0]), dtype=int)
    for at in split.breaks:  # a node at a break has a facet in each piece
        where = _side_of_break(grid, axis, at)[edge.nodes[axis]]
        piece += np.where(where == 0, edge.towards(axis), where) > 0
    for rank, condition in enumerate(split.conditions):
        if not (piece == rank).any():
            raise ValueError(
                f"Piece {rank + 1} of the Split on the {edge.side} side holds no node. The "
                f"breaks {split.breaks} are values of {along}: move them, or refine the grid."
            )
        yield from _pieces(edge.part(piece == rank), condition, grid)


def _side_of_break(grid: Grid, axis: int, at: Value) -> Array:
    """Return the sign of node - at for each node of an axis; 0 within round-off."""
    if not has_parameters([grid.given, at]):
        x = grid.axes[axis]
        return np.sign(x - float(at)) * (abs(x - float(at)) > 1e-7 * np.diff(x).min())
    gaps = exactly(grid.given[axis]) - exactly(at)[()]
    if not all(gap.is_zero or gap.is_positive or gap.is_negative for gap in gaps):
        raise ValueError(
            f"The break {at} of a Split cannot be placed among the nodes. "
            "Make it one of them, and declare the symbols with positive=True."
        )
    return np.array([gap.is_positive - gap.is_negative for gap in gaps])
