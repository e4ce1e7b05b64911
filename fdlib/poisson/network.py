"""The equations of a plate of any `Shape`, as the heat balance of the part that each node owns.

On a straight side this balance is the ghost-node equation, so a whole box gets the rows of
`Operator`. At a re-entrant corner it is the balance of three quarters of a cell.

The balances are first written in the values of all the nodes. The nodes that a condition settles
(given values, one-sided differences) are then replaced by their rules. Both are sparse matrices,
with one more column for the constant terms, so that the replacement is a product.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .. import line
from .._checks import Array
from ..data import Data, is_formula
from .shape import Edge, Index, Shape

LONGEST_CHAIN = 8  # of one-sided rules that refer to one another; a longer one is a loop


class Terms:
    """A sparse matrix that is being summed from its terms, in floats or in SymPy objects."""

    def __init__(self, shape: tuple[int, int], exact: bool):
        self.shape, self.exact = shape, exact
        self._parts: list[Sequence[Array]] = []

    def add(self, rows: Array, columns: Any, values: Any) -> "Terms":
        """Add values at these rows and columns."""
        self._parts.append(np.broadcast_arrays(rows, np.asarray(columns, rows.dtype), values))
        return self

    def matrix(self) -> Any:
        """Return the sum."""
        rows, columns, values = map(np.concatenate, zip(*self._parts, strict=True))
        if not self.exact:
            return sparse.csr_array((values, (rows, columns)), shape=self.shape, dtype=float)
        import sympy

        entries: dict[tuple[int, int], Any] = {}
        for place, value in zip(zip(rows.tolist(), columns.tolist()), values):  # noqa: B905
            entries[place] = entries.get(place, 0) + value
        return sympy.SparseMatrix(*self.shape, entries)


class Network:
    """The 3-, 5- or 7-point form of ∇·(k∇u) - V·∇u + source = 0 on a shape.

    Attributes
    ----------
    mask
        True at the nodes that are unknowns.
    source
        The source at every node, and zero outside the plate.
    """

    def __init__(
        self,
        shape: Shape,
        source: Data,
        conductivity: Data,
        velocity: Sequence[Data] = (),
        upwind: bool = False,
    ):
        self.shape, self.upwind = shape, upwind
        self.grid, self.exact, self.ids = shape.grid, shape.exact, shape.ids
        self._conductivity = conductivity
        self.source = self._on_plate("source", source)
        self.velocity = [self._on_plate("velocity", component) for component in velocity]
        self.fluxes = [edge for edge in shape.edges if edge.method != "given"]
        self._is_unknown = np.zeros(shape.count, dtype=bool)
        self._is_unknown[self.ids[shape.inside]] = True
        for edge in shape.edges:
            self._is_unknown[self.ids[edge.nodes]] &= edge.method == "ghost"
        self._unknowns = np.flatnonzero(self._is_unknown).astype(self.ids.dtype)
        if not len(self._unknowns):
            raise ValueError("The plate has no unknown node. Refine the grid, or widen the domain.")
        self.mask = self._is_unknown.reshape(self.grid.shape, order="F")
        self._values = self._node_values()
        self._terms = Terms((shape.count, shape.count + 1), self.exact)
        self._write()

    @cached_property
    def floating(self) -> bool:
        """Whether a constant can be added to any solution."""
        tied = any(self.shape.flux_data(edge)[1].any() for edge in self.fluxes)
        return not tied and len(self.fluxes) == len(self.shape.edges)

    @property
    def volumes(self) -> Array:
        """The volume that each node owns, which is exact if the system is."""
        return self.shape.volumes

    @property
    def scale(self) -> Any:
        """The factor that makes the equations read as the texts print them: Δx²."""
        return mean_step(self.shape.axes[0]) ** 2

    def system(self) -> tuple[Any, Any]:
        """Return A and b."""
        count, unknowns = len(self._unknowns), self._unknowns
        factors = self.scale / self.gather(self.shape.volumes)[unknowns]
        rows = Terms((count, self.shape.count), self.exact)
        rows.add(np.arange(count, dtype=unknowns.dtype), unknowns, factors)
        whole = rows.matrix() @ self._terms.matrix() @ self._values
        if self.exact:
            return whole[:, :-1], -whole[:, -1]
        return whole[:, :-1].sorted_indices(), 0 - whole[:, -1:].toarray().ravel()

    def field(self, values: Array) -> Array:
        """Return u at every node from the values of the unknowns, with NaN outside the plate."""
        column: Any = np.append(values, 1)
        if self.exact:
            import sympy

            column = sympy.Matrix(column)
        u = np.array(self._values @ column, dtype=values.dtype).ravel()[self.ids]
        u[~self.shape.inside] = np.nan
        return u

    def k(self, nodes: Index, between: int | None = None) -> Array:
        """Return k at some nodes, or halfway from them to the next along one axis."""
        if between is not None and not is_formula(self._conductivity):
            low, high = self.k(nodes), self.k(self.shape.walk(nodes, between, 1))
            return 2 * low * high / (low + high)  # two half cells in series
        k = self.shape.at("conductivity", self._conductivity, nodes, between)
        if not self.exact and k.min() <= 0:
            raise ValueError(f"conductivity must be positive, but reaches {k.min():g}.")
        return k

    def peclet(self, axis: int) -> tuple[float, float]:
        """Return the largest cell Péclet number along an axis, and the step that makes it 2."""
        low, high = self.shape.links(axis)
        speed = np.maximum(abs(self.velocity[axis][low]), abs(self.velocity[axis][high]))
        return largest_peclet(speed / self.k(low, axis), self.shape.steps[axis][low[axis]])

    def gather(self, values: Array) -> Array:
        """Return a field as a vector by node id, in which periodic twins are added up."""
        total = np.zeros(self.shape.count, dtype=self.shape.dtype)
        np.add.at(total, self.ids.ravel(), values.ravel())
        return total

    def _write(self) -> None:
        """Write the balance of each node: what flows in, plus what is produced."""
        shape = self.shape
        self._diagonal = np.zeros(shape.count, dtype=shape.dtype)
        self._constant = self.gather(shape.volumes * self.source)
        for axis in range(shape.ndim):
            low, high = shape.links(axis)
            area, step = shape.section(axis)[low], shape.steps[axis][low[axis]]
            self._join(low, high, area * self.k(low, axis) / step)
            if self.velocity:
                self._carry(axis, low, high, step)
        for edge in self.fluxes:
            self._add_slope(edge, edge.nodes, shape.area(edge) * self.k(edge.nodes))
        self._refine()
        self._terms.add(self._unknowns, self._unknowns, self._diagonal[self._unknowns])
        loaded = np.flatnonzero(self._constant != 0).astype(self.ids.dtype)
        self._terms.add(loaded, shape.count, self._constant[loaded])

    def _refine(self) -> None:
        """Add the terms of a scheme of higher order."""

    def _join(self, one: Index, other: Index, conductance: Any) -> None:
        """Let heat flow between pairs of nodes, in proportion to their difference."""
        p, q = self.ids[one], self.ids[other]
        self._add_difference(p, q, conductance)
        self._add_difference(q, p, conductance)

    def _add_difference(self, rows: Array, neighbours: Array, weight: Any) -> None:
        self._terms.add(rows, neighbours, weight)
        np.add.at(self._diagonal, rows, -weight)

    def _add_slope(self, edge: Edge, at: Index, weight: Any) -> None:
        """Add to the row of each facet a multiple of ∂u/∂n = g - h u, taken at some node."""
        rows, (g, h) = self.ids[edge.nodes], self.shape.flux_data(edge, at)
        np.add.at(self._constant, rows, weight * g)
        self._terms.add(rows, self.ids[at], -weight * h)

    def _carry(self, axis: int, low: Index, high: Index, step: Array) -> None:
        """Add -V ∂u/∂x along one axis, as a blend of the differences before and after a node."""
        shape, p, q = self.shape, self.ids[low], self.ids[high]
        before, after = np.zeros((2, shape.count), dtype=shape.dtype)
        before[q], after[p] = step, step
        first, last = before == 0, after == 0
        # Beyond an edge lies a ghost node. The difference towards it is that towards its mirror
        # image, plus twice the slope which the condition gives.
        before[first], after[last] = after[first], before[last]
        speed = self.velocity[axis].ravel(order="F")
        total = np.where(first & last, 1, before + after)
        forward = (speed < 0) * 1 if self.upwind else before / total
        ahead, behind = speed * forward, speed * (1 - forward)
        volumes = self.gather(shape.volumes)
        # A link may be listed twice, once for each periodic twin.
        for rows, others, weight in (
            (p, q, np.where(first, behind, 0) - ahead),
            (q, p, behind - np.where(last, ahead, 0)),
        ):
            rows, once = np.unique(rows, return_index=True)
            self._add_difference(rows, others[once], (volumes * weight)[rows] / step[once])
        for edge in (edge for edge in self.fluxes if edge.axis == axis):
            weight = -np.where(last, ahead, 0) if edge.sign > 0 else np.where(first, behind, 0)
            self._add_slope(
                edge, edge.nodes, (weight * before)[self.ids[edge.nodes]] * shape.area(edge)
            )

    def _node_values(self) -> Any:
        """Return the matrix that gives the value of every node from the unknowns and a 1."""
        count, unknowns = self.shape.count, self._unknowns
        free = np.append(unknowns, unknowns.dtype.type(count))
        values = Terms((count + 1, len(free)), self.exact).add(free, np.arange(len(free)), 1)
        settled = np.zeros(count, dtype=bool)
        for edge, ids, share in self._shares(["given"], settled):
            values.add(ids, len(unknowns), self.shape.flux_data(edge)[0] / share)
            settled[ids] = True
        if not (one_sided := self._shares(["one-sided-1", "one-sided-2"], settled)):
            return values.matrix()
        rules, chain = (Terms((count + 1, count + 1), exact) for exact in (self.exact, False))
        for edge, ids, share in one_sided:
            nodes, depths, thick = self.shape.inwards(edge)
            reach = 1 if edge.method == "one-sided-1" else 2
            g, h = self.shape.flux_data(edge)
            rule: Any = line.closure(edge.condition, depths, h)
            rules.add(ids, count, rule.gain * g / share)
            for inner, weight in zip(nodes[1 : reach + 1], rule, strict=False):
                rules.add(ids, self.ids[inner], weight / share)
                chain.add(ids, self.ids[inner], 1)
            if reach == 2 and not thick.all():
                raise ValueError(_too_thin(edge))
        # A rule may refer to a node that has a rule itself, as at a corner: follow each chain.
        result = change = values.matrix()
        step, link, pending = rules.matrix(), chain.matrix(), np.ones(count + 1)
        for _ in range(LONGEST_CHAIN):
            if not (pending := link @ pending).any():
                return result
            change = step @ change
            result = result + change
        raise ValueError(_too_thin(next(e for e, ids, _ in one_sided if pending[ids].any())))

    def _shares(self, methods: list[str], settled: Array) -> list[tuple[Edge, Array, Array]]:
        """Return the edges of some methods, with each node that is not yet settled listed once.

        With each come the ids of its nodes, and the number of such edges that meet at each.
        """
        found, meeting = [], np.zeros(self.shape.count, dtype=int)
        for edge in (edge for edge in self.shape.edges if edge.method in methods):
            ids, once = np.unique(self.ids[edge.nodes], return_index=True)
            if (kept := ~settled[ids]).any():
                found.append((edge.part(once[kept]), ids[kept]))
                meeting[ids[kept]] += 1
        return [(edge, ids, meeting[ids].astype(self.shape.dtype)) for edge, ids in found]

    def _on_plate(self, name: str, data: Data) -> Array:
        values = np.zeros(self.grid.shape, dtype=self.shape.dtype)
        nodes = np.nonzero(self.shape.inside)
        values[nodes] = self.shape.at(name, data, nodes)
        return values


def mean_step(nodes: Array) -> Any:
    """Return the step of an axis; the mean one, if it is uneven."""
    return (nodes[-1] - nodes[0]) / (len(nodes) - 1)


def largest_peclet(rates: Array, steps: Array) -> tuple[float, float]:
    """Return the largest of |V| Δx / k, given |V| / k, and the step that brings it down to 2."""
    return float((rates * steps).max()), 2 / float(rates.max()) if rates.any() else np.inf


def _too_thin(edge: Edge) -> str:
    return (
        f"The plate is too thin for the method {edge.method!r} on its {edge.side} side. "
        "Refine the grid, or use 'ghost'."
    )
