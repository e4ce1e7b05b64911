"""A plate made of cells of a grid, and its edges.

A *cell* is the box between neighbouring nodes. Each node owns the part of the plate that is nearer
to it than to any other node, and with it some *facets* of the boundary: in 2-D, the half intervals
on either side of it. Sets of nodes or cells are tuples of index arrays, as `np.nonzero` gives.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
from scipy import sparse

from .._checks import Array, choice
from ..boundary import Conditions, Dirichlet, Neumann, Periodic, Robin, Split, by_side_with_splits
from ..data import Data, Sampler, exactly, has_parameters, is_formula
from ..grid import AXES, SIDES, Grid

Index = tuple[Array, ...]


@dataclass(frozen=True, eq=False)
class Edge:
    """Facets that face the same way and share a condition.

    Attributes
    ----------
    axis, sign
        The outward normal, which is `sign` times the direction of `axis`.
    nodes, cells
        The node that owns each facet, and the cell that the facet bounds.
    """

    side: str
    condition: Any
    axis: int
    sign: int
    nodes: Index
    cells: Index

    @property
    def method(self) -> str:
        """How the condition is discretised: "given", or the method of a flux condition."""
        return getattr(self.condition, "method", "given")

    def towards(self, axis: int) -> Array:
        """Return ±1: the way in which each facet extends from its node, along another axis."""
        return np.where(self.cells[axis] == self.nodes[axis], 1, -1)

    def part(self, kept: Array, **changes: Any) -> "Edge":
        """Return some of the facets."""
        nodes, cells = (tuple(i[kept] for i in index) for index in (self.nodes, self.cells))
        return replace(self, nodes=nodes, cells=cells, **changes)


class Shape:
    """The cells of a grid that a `domain` keeps, with the conditions on their boundary.

    Attributes
    ----------
    ids
        The rank of each node in the grid, with i fastest. Periodic twins share one.
    edges
        The whole boundary, apart from periodic sides.
    """

    def __init__(self, grid: Grid, bc: Conditions, domain: Data = None, exact: bool = False):
        self.grid, self.exact, self.ndim = grid, exact, grid.ndim
        self.dtype = object if exact else float
        self.axes = [exactly(nodes) for nodes in grid._given] if exact else list(grid.axes)
        self.steps = [np.diff(x) for x in self.axes]
        self.bc = _conditions(bc, grid, domain is not None)
        self.periodic = [isinstance(self.bc[low], Periodic) for low, _ in SIDES[: grid.ndim]]
        self.cells = kept_cells(grid, domain)
        self.count = math.prod(grid.shape)
        kind = np.int32 if self.count < 2**27 else np.int64
        self.ids: Array = np.arange(self.count, dtype=kind).reshape(grid.shape, order="F").copy()
        for axis in np.flatnonzero(self.periodic):
            ends = np.moveaxis(self.ids, axis, 0)
            ends[-1] = ends[0]
        self._check_connected()
        self.edges = [piece for edge in self._whole_edges() for piece in self._pieces(edge)]

    @cached_property
    def inside(self) -> Array:
        """True at the nodes of the plate, its boundary included."""
        inside = _to_nodes(self.cells, range(self.ndim))
        if not any(self.periodic):
            return inside
        return np.isin(self.ids, self.ids[inside])

    @cached_property
    def volumes(self) -> Array:
        """The volume that each node owns."""
        return self.section(None)

    def section(self, axis: int | None) -> Array:
        """Return the area of plate between each node and the next along an axis."""
        across = [other for other in range(self.ndim) if other != axis]
        share = np.where(self.cells, 1, 0).astype(self.dtype)
        for other in across:
            share *= (self.steps[other] / 2).reshape(-1, *[1] * (self.ndim - other - 1))
        return _to_nodes(share, across)

    def links(self, axis: int) -> tuple[Index, Index]:
        """Return the two ends of each interval along an axis that lies in the plate."""
        low = np.nonzero(_to_nodes(self.cells, set(range(self.ndim)) - {axis}))
        return low, shifted(low, axis, 1)

    def area(self, edge: Edge) -> Array:
        """Return the area of each facet."""
        halves = (self.steps[a][edge.cells[a]] / 2 for a in range(self.ndim) if a != edge.axis)
        return math.prod(halves, start=np.ones(len(edge.nodes[0]), dtype=self.dtype))

    def inwards(self, edge: Edge) -> tuple[list[Index], Array, Array]:
        """Return three nodes along the inward normal of each facet, and their depths.

        The last result is False where the plate is only one cell thick, so that it lacks the third.
        """
        axis, cells = edge.axis, len(self.steps[edge.axis])
        nodes = [self.walk(edge.nodes, axis, -edge.sign * k) for k in range(3)]
        rank = edge.cells[axis] - edge.sign
        second = (*edge.cells[:axis], rank % cells, *edge.cells[axis + 1 :])
        thick = self.cells[second] & (self.periodic[axis] | (rank == rank % cells))
        first = self.steps[axis][edge.cells[axis]]
        depths = np.array([0 * first, first, first + self.steps[axis][second[axis]]])
        return nodes, depths, thick

    def walk(self, nodes: Index, axis: int, steps: Any) -> Index:
        """Move along an axis: round a periodic one, and no further than the end of any other."""
        last, rank = self.grid.shape[axis] - 1, nodes[axis] + steps
        rank = rank % last if self.periodic[axis] else rank.clip(0, last)
        return (*nodes[:axis], rank, *nodes[axis + 1 :])

    def at(self, name: str, data: Data, nodes: Index, between: int | None = None) -> Array:
        """Return data at some nodes, or halfway from them to the next along one axis.

        The other nodes are not looked at, so data need not be finite outside the plate.
        """
        if not is_formula(data):
            data = _array(name, data, self.grid.shape)[nodes]
        axes = [(x[:-1] + x[1:]) / 2 if a == between else x for a, x in enumerate(self.axes)]
        return Sampler(
            name, data, [x[i] for x, i in zip(axes, nodes, strict=True)], scattered=True
        )()

    def flux_data(self, edge: Edge, nodes: Index | None = None) -> tuple[Array, Array]:
        """Return g and h at the nodes of an edge. Only a Robin condition has h other than 0."""
        found = []
        for name in "gh":
            data, label = getattr(edge.condition, name, 0), f"{name} on the {edge.side} side"
            if edge.side in self.grid.sides and not is_formula(data):
                shape = self.grid.shape
                data = _array(label, data, shape[: edge.axis] + shape[edge.axis + 1 :])
                data = np.broadcast_to(np.expand_dims(data, edge.axis), shape)
            found.append(self.at(label, data, edge.nodes if nodes is None else nodes))
        return found[0], found[1]

    def _whole_edges(self) -> Iterator[Edge]:
        used = set()
        for axis, sign in product(range(self.ndim), (-1, 1)):
            side, end = SIDES[axis][sign > 0], -(sign > 0)
            beyond = np.roll(self.cells, -sign, axis)
            outer = np.zeros_like(self.cells)
            if not self.periodic[axis]:
                np.moveaxis(outer, axis, 0)[end] = True
            for name, exposed in ((side, outer), (f"inner-{side}", ~beyond & ~outer)):
                cells = np.nonzero(self.cells & exposed)
                if len(cells[0]):
                    given = name if name in self.bc else "inner"
                    if given not in self.bc:
                        raise ValueError(
                            f"bc has no condition for the edges that domain makes, facing {side}. "
                            f"Give one under {name!r}, or under 'inner' for all such edges."
                        )
                    used.add(given)
                    yield Edge(name, self.bc[given], axis, sign, *_facets(cells, axis, sign))
        if unused := [name for name in self.bc if name.startswith("inner-") and name not in used]:
            raise ValueError(
                f"bc has a condition for {unused[0]!r}, but the plate has no such edge. "
                "An inner edge is named after the way in which its outward normal points."
            )

    def _pieces(self, edge: Edge) -> Iterator[Edge]:
        split = edge.condition
        if not isinstance(split, Split):
            yield edge
            return
        options = [name for name in AXES[: self.ndim] if name != AXES[edge.axis]]
        along = split.along or (options[0] if len(options) == 1 else None)
        if along not in options:
            raise ValueError(
                f"The Split on the {edge.side} side must run along the side: "
                f"give it {' or '.join(f'along={name!r}' for name in options)}."
            )
        axis = AXES.index(along)
        piece = np.zeros(len(edge.nodes[0]), dtype=int)
        for at in split.breaks:
            where = _compare(self.grid, axis, at)[edge.nodes[axis]]
            piece += np.where(where == 0, edge.towards(axis), where) > 0
        for rank, condition in enumerate(split.conditions):
            if not (piece == rank).any():
                raise ValueError(
                    f"Piece {rank + 1} of the Split on the {edge.side} side holds no node. The "
                    f"breaks {split.breaks} are values of {along}: move them, or refine the grid."
                )
            yield from self._pieces(edge.part(piece == rank, condition=condition))

    def _check_connected(self) -> None:
        from scipy.ndimage import label
        from scipy.sparse.csgraph import connected_components

        labels, count = label(self.cells)
        joined = sparse.lil_array((count + 1, count + 1))
        for axis in np.flatnonzero(self.periodic):
            ends = np.take(labels, [0, -1], axis)
            low, high = np.moveaxis(ends, axis, 0).reshape(2, -1)
            joined[low * (high > 0), high * (low > 0)] = 1
        parts = connected_components(joined, directed=False)[0] - 1
        if parts > 1:
            raise ValueError(f"domain falls into {parts} separate parts. Solve each by itself.")


def kept_cells(grid: Grid, domain: Data) -> Array:
    """Return True at each cell whose centre is in the domain."""
    shape = tuple(n - 1 for n in grid.shape)
    if domain is None:
        return np.ones(shape, dtype=bool)
    if is_formula(domain):
        if has_parameters(grid._given):
            raise TypeError("On symbolic nodes, give domain as an array: true or false per cell.")
        values = Sampler("domain", domain, [(x[:-1] + x[1:]) / 2 for x in grid.axes])()
    else:
        values = _array("domain", domain, shape, "cell")
    if not ((values == 0) | (values == 1)).all():
        raise ValueError("domain must be true or false, as in lambda x, y: (x < 1) | (y < 2).")
    if not values.any():
        raise ValueError("domain is false at the centre of every cell, so there is no plate.")
    return values.astype(bool)


def shifted(nodes: Index, axis: int, steps: Any) -> Index:
    """Return the nodes that lie so many steps further along an axis."""
    return (*nodes[:axis], nodes[axis] + steps, *nodes[axis + 1 :])


def _conditions(bc: Conditions, grid: Grid, cut: bool) -> dict[str, Any]:
    """Return the conditions of the sides, and those that were given for inner edges."""
    inner: dict[str, Any] = {"inner": bc} if cut else {}
    if isinstance(bc, Mapping):
        names = ["inner", *(f"inner-{side}" for side in grid.sides)] if cut else []
        for side in bc:
            choice(f"side of a {grid.ndim}-D grid", side, [*grid.sides, *names])
        inner = {side: bc[side] for side in names if side in bc}
        bc = {side: bc[side] for side in bc if side not in inner}
    for side, condition in inner.items():
        if not isinstance(condition, Dirichlet | Neumann | Robin | Split):
            raise TypeError(
                f"bc on the {side} side is {condition!r:.60}. The edges that domain makes take "
                "Dirichlet(g), Neumann(g), Robin(h, g) or a Split of them."
            )
    return by_side_with_splits(bc, grid) | inner


def _facets(cells: Index, axis: int, sign: int) -> tuple[Index, Index]:
    """Cut one face of each cell into the facets of its corners; return their nodes and cells."""
    offsets = [[int(sign > 0)] if a == axis else [0, 1] for a in range(len(cells))]
    corners = np.array(list(product(*offsets))).T
    nodes = tuple((i + shift[:, None]).ravel() for i, shift in zip(cells, corners, strict=True))
    return nodes, tuple(np.tile(i, corners.shape[1]) for i in cells)


def _to_nodes(values: Array, axes: Any) -> Array:
    """Give each node the sum of the values of the cells on both sides of it, along some axes."""
    for axis in axes:
        before = (slice(None),) * axis
        total = np.zeros([n + (a == axis) for a, n in enumerate(values.shape)], dtype=values.dtype)
        total[(*before, slice(1, None))] = values
        total[(*before, slice(-1))] += values
        values = total
    return values


def _compare(grid: Grid, axis: int, at: Any) -> Array:
    """Return the sign of node - at for each node of an axis; 0 within round-off."""
    if not has_parameters([grid._given, at]):
        x = grid.axes[axis]
        return np.sign(x - float(at)) * (abs(x - float(at)) > 1e-7 * np.diff(x).min())
    gaps = exactly(grid._given[axis]) - exactly(at)[()]
    if not all(gap.is_zero or gap.is_positive or gap.is_negative for gap in gaps):
        raise ValueError(
            f"The break {at} of a Split cannot be placed among the nodes. "
            "Make it one of them, and declare the symbols with positive=True."
        )
    return np.array([gap.is_positive - gap.is_negative for gap in gaps])


def _array(name: str, data: Data, shape: tuple[int, ...], item: str = "node") -> Array:
    if (found := np.shape(data if hasattr(data, "shape") else np.array(data, object))) != shape:
        raise ValueError(
            f"{name} has shape {found}, but its {item}s have shape {shape}. "
            f"Give one value per {item}, indexed x first."
        )
    return np.asarray(data)
