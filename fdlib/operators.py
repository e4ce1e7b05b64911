"""The operator ∇·(k∇u) - V·∇u on a box: one `Line` per axis, and the data of the sides."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import permutations
from typing import Any

import numpy as np
from scipy import sparse

from . import line
from ._checks import Array
from .boundary import Conditions, Dirichlet, Neumann, Periodic, Robin, by_side
from .data import Data, Sampler, compact, exactly, is_formula
from .grid import GEOMETRIES, SIDES, Grid, as_grid, room_for


class Operator:
    """The discrete form A v + b(t) of ∇·(k∇u) - V·∇u, where v holds the unknown nodes of u.

    Parameters
    ----------
    coefficient
        The name that the user knows k by, and its data.
    velocity
        The data of V, one item per axis, or None.
    upwind
        Whether V·∇u takes its difference from upstream instead of from both sides.
    timed, exact
        Whether the data may depend on t, and whether the entries are SymPy objects.

    Attributes
    ----------
    coefficient, velocity, g, h
        The samplers of k, of V along each axis, and of the boundary data by side.
    unknown
        The index that picks the unknowns: ``v = u[unknown]``.
    steady
        Whether A is the same at all times. The boundary data in b may still vary.
    """

    def __init__(
        self,
        grid: Grid,
        bc: Conditions,
        coefficient: tuple[str, Data] = ("conductivity", 1),
        velocity: Sequence[Data] | None = None,
        *,
        upwind: bool = False,
        timed: bool = False,
        exact: bool = False,
    ):
        self.grid, self.upwind, self.timed, self.exact = as_grid(grid), upwind, timed, exact
        self.bc = by_side(bc, grid)
        self.axes = [exactly(nodes) for nodes in grid._given] if exact else list(grid.axes)
        self.g: dict[str, Sampler] = {}
        self.h: dict[str, Sampler] = {}
        for axis, end, side in self.sides():
            condition, nodes = self.bc[side], self._with(axis, self.axes[axis][end])
            if not isinstance(condition, Periodic):
                self.g[side] = self.sampler(f"g on the {side} side", condition.g, nodes)
            if isinstance(condition, Neumann | Robin):
                self.h[side] = self.sampler(f"h on the {side} side", condition.h, nodes)
        name, k = coefficient
        self.coefficient = self.sampler(name, k)
        self._k_between = [
            self.sampler(name, k, self._with(axis, (x[:-1] + x[1:]) / 2))
            for axis, x in enumerate(self.axes)
            if is_formula(k)
        ]
        self.velocity = [self.sampler("velocity", component) for component in velocity or ()]
        in_matrix = (self.coefficient, *self.velocity, *self.h.values())
        self.steady = all(data.steady for data in in_matrix)
        if any(compact(data(0.0)).size > 1 for data in (self.coefficient, *self.velocity)):
            room_for(grid, 12 + 16 * grid.ndim)  # each node then has weights of its own
        self._lines = 0.0, [self._line(axis, 0.0) for axis in range(grid.ndim)]
        self.unknown = tuple(along.unknown for along in self._lines[1])
        self.shape = tuple(part.stop - part.start for part in self.unknown)
        # A corner between one-sided sides obeys whichever is filled last: try every order.
        methods = {side: getattr(c, "method", "ghost") for side, c in self.bc.items()}
        one_sided = {axis for axis, _, side in self.sides() if methods[side] != "ghost"}
        orders = list(permutations(range(grid.ndim)))
        self._fill_orders = orders if len(one_sided) > 1 else orders[:1]

    def sampler(self, name: str, data: Data, axes: Sequence[Any] | None = None) -> Sampler:
        """Bind data to the nodes of the grid, or to other coordinates."""
        return Sampler(name, data, self.axes if axes is None else axes, timed=self.timed)

    def sides(self) -> Iterator[tuple[int, int, str]]:
        """Yield the axis, the end (0 or -1) and the name of each side."""
        for axis, (low, high) in enumerate(SIDES[: self.grid.ndim]):
            yield from ((axis, 0, low), (axis, -1, high))

    def k(self, t: float = 0.0, between: int | None = None) -> Array:
        """Return k at the nodes, or halfway between them along one axis, in compact form."""
        if between is None or self._k_between:
            k_of = self.coefficient if between is None else self._k_between[between]
            values = compact(k_of(t))
            known = [float(k) for k in values.flat if k.is_number] if self.exact else values
            if (least := np.min(known, initial=np.inf)) <= 0:
                raise ValueError(f"{k_of.name} must be positive, but reaches {least:g}.")
            return values
        # Two half cells in series conduct as the harmonic mean of their values.
        k = np.broadcast_to(self.k(t), self.grid.shape).swapaxes(0, between)
        return (2 * k[:-1] * k[1:] / (k[:-1] + k[1:])).swapaxes(0, between)

    def weights(self, axis: int, t: float = 0.0) -> line.Weights:
        """Return the rows of every node along an axis, before the conditions are folded in."""
        x = self.axes[axis].reshape(-1, *[1] * (self.grid.ndim - 1))
        periodic = isinstance(self.bc[SIDES[axis][0]], Periodic)
        k = np.moveaxis(self.k(t, between=axis), axis, 0)
        weights = line.diffusion(x, k, power=GEOMETRIES[self.grid.geometry], periodic=periodic)
        if not self.velocity:
            return weights
        speed = np.moveaxis(compact(self.velocity[axis](t)), axis, 0)
        forward = (speed < 0) * 1 if self.upwind else None
        return line.add(weights, line.slope(x, -speed, forward=forward, periodic=periodic))

    def lines(self, t: float = 0.0) -> list[line.Line]:
        """Return the operator of each axis, on all the lines of the grid along that axis."""
        if not self.steady and t != self._lines[0]:
            self._lines = t, [self._line(axis, t) for axis in range(self.grid.ndim)]
        return self._lines[1]

    def inner_line(self, axis: int, t: float = 0.0) -> line.Line:
        """Return the operator of one axis on the lines that run through the unknowns only."""
        whole = self.lines(t)[axis]
        rows = line.Weights(*(self.across(w, axis) for w in whole.weights))
        return replace(whole, weights=rows)

    def apply(self, v: Array, t: float = 0.0) -> Array:
        """Return A v."""
        if v.ndim == 1:
            return self.lines(t)[0].apply(v)
        return np.sum(
            [
                np.moveaxis(self.inner_line(axis, t).apply(np.moveaxis(v, axis, 0)), 0, axis)
                for axis in range(v.ndim)
            ],
            axis=0,
        )

    def boundary_terms(self, t: float = 0.0) -> Array:
        """Return b(t): what the boundary data add to the rows next to the sides."""
        b = np.zeros(self.shape, dtype=object if self.exact else float)
        for axis, end, side in self.sides():
            if side in self.g:
                term = np.asarray(self.lines(t)[axis].gains[end] * self.g[side](t))
                b[(slice(None),) * axis + (end,)] += self.across(term, axis)[()]
        return b

    def entries(self, t: float = 0.0) -> tuple[Array, Array, Array]:
        """Return the rows, columns and values of A, with i fastest. Repeats are to be added."""
        size = math.prod(self.shape)
        rows = np.arange(size, dtype=np.int32 if size < 2**31 else np.int64)
        rows = rows.reshape(self.shape[::-1])
        found = []
        for axis in range(self.grid.ndim):
            for shift, weight in zip((1, 0, -1), self.inner_line(axis, t).weights, strict=True):
                values = np.broadcast_to(np.moveaxis(weight, 0, axis), self.shape).T  # as rows is
                kept = values != 0
                found.append((rows[kept], np.roll(rows, shift, -1 - axis)[kept], values[kept]))
        rows, columns, values = map(np.concatenate, zip(*found, strict=True))
        return rows, columns, values

    def matrix(self, t: float = 0.0) -> sparse.csr_array:
        """Return A as a sparse matrix, which acts on ``v.ravel(order="F")``."""
        room_for(self.grid, 45)
        rows, columns, values = self.entries(t)
        return sparse.csr_array((values, (rows, columns)), shape=(math.prod(self.shape),) * 2)

    def fill(self, v: Array, t: float = 0.0) -> Array:
        """Return u at every node, from the unknowns v and the boundary conditions."""
        fields = [self._filled(v, t, order) for order in self._fill_orders]
        return self.impose(fields[0] if len(fields) == 1 else np.mean(fields, axis=0), t)

    def _filled(self, v: Array, t: float, order: Sequence[int]) -> Array:
        u = np.zeros(self.grid.shape, dtype=v.dtype)
        u[self.unknown] = v
        for axis in order:
            low, high = (self.g[side](t) if side in self.g else None for side in SIDES[axis])
            self.lines(t)[axis].fill(np.moveaxis(u, axis, 0), low, high)
        return u

    def impose(self, u: Array, t: float = 0.0) -> Array:
        """Write the Dirichlet values into u, with their mean where such sides meet."""
        fixed = [
            ((slice(None),) * axis + (end,), self.g[side](t)[()])
            for axis, end, side in self.sides()
            if isinstance(self.bc[side], Dirichlet)
        ]
        count = np.zeros(u.shape, dtype=np.int8)
        for nodes, _ in fixed:
            u[nodes] = 0
            count[nodes] += 1
        for nodes, g in fixed:
            u[nodes] += g / count[nodes]
        for axis, along in enumerate(self.lines(t)):
            if along.closures is None:
                along.fill(np.moveaxis(u, axis, 0), None, None)
        return u

    def _line(self, axis: int, t: float) -> line.Line:
        x, power = self.axes[axis], GEOMETRIES[self.grid.geometry]
        k, k_between = (np.moveaxis(self.k(t, where), axis, 0) for where in (None, axis))
        rules = []
        for end, side, inward in zip((0, -1), SIDES[axis], (x, x[::-1]), strict=True):
            depths = (inward[:3] - inward[0]) * (1 if end == 0 else -1)
            area = (2 * inward[0] / (inward[0] + inward[1])) ** power if power else 1
            h = compact(self.h[side](t))[()] if side in self.h else 0
            rules.append(line.closure(self.bc[side], depths, h, area * k[end] / k_between[end]))
        return line.close(self.weights(axis, t), *rules)

    def _with(self, axis: int, nodes: Any) -> list[Any]:
        return [nodes if other == axis else x for other, x in enumerate(self.axes)]

    def across(self, values: Array, axis: int) -> Array:
        """Keep the unknowns along the last axes of values, which are the grid's but for one."""
        parts = self.unknown[:axis] + self.unknown[axis + 1 :]
        lengths = values.shape[values.ndim - len(parts) :]
        kept = (part if n > 1 else slice(None) for part, n in zip(parts, lengths, strict=True))
        index: Any = (..., *kept)
        return values[index]
