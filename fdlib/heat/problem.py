"""The heat equation after its discretisation in space: dv/dt = A v + forcing(t)."""

from typing import Any

import numpy as np

from .._checks import Array
from ..boundary import Conditions, Dirichlet
from ..data import Data, sample, velocity_components
from ..grid import Grid, as_grid, room_for
from ..operators import Operator


class HeatProblem:
    """The checked data of one run.

    Attributes
    ----------
    operator
        A and the boundary terms.
    first
        The field at t = 0, with the Dirichlet values in place.
    steady
        Whether the forcing is the same at all times.
    """

    def __init__(
        self,
        grid: Grid,
        u0: Data,
        bc: Conditions,
        diffusivity: Data,
        velocity: Data,
        source: Data,
        *,
        upwind: bool = False,
    ):
        self.grid = as_grid(grid)
        room_for(grid, 22 if grid.ndim == 1 else 10)
        components = velocity_components(velocity, grid.ndim)
        self.operator = Operator(
            grid, bc, ("diffusivity", diffusivity), components, upwind=upwind, timed=True
        )
        self.source = self.operator.sampler("source", source)
        self.first = self.operator.impose(sample("u0", u0, grid.axes, t=0.0))
        data = (self.source, *self.operator.g.values())
        self.steady = self.operator.steady and all(item.steady for item in data)
        self._forcing: tuple[float, Array] | None = None
        self._field = self.first.copy()
        self._fixed_ends = grid.ndim == 1 and all(
            isinstance(condition, Dirichlet) and self.operator.g[side].steady
            for side, condition in self.operator.bc.items()
        )

    def forcing(self, t: float) -> Array:
        """Return the source plus the boundary terms at the unknown nodes. Do not write to it."""
        if self._forcing is None or not (self.steady or self._forcing[0] == t):
            total = self.operator.boundary_terms(t)
            total += self.source(t)[self.operator.unknown]
            self._forcing = t, total
        return self._forcing[1]

    def misfit(self) -> Array | float:
        """Return what the rate lacks at t = 0 if u0 breaks a one-sided condition of a line.

        A has that end eliminated by its condition, but the first step reads u0 there.
        """
        along = self.operator.lines()[0]
        if self.grid.ndim > 1 or along.closures is None:
            return 0.0
        gaps = self.first - self.field(self.first[along.unknown], 0.0)
        rate = np.zeros(self.operator.shape)
        for end, rule in zip((0, -1), along.closures, strict=True):
            if gaps[end]:
                rate[end] += along.gains[end] / rule.gain * gaps[end]
        return rate

    def field(self, v: Array, t: float) -> Array:
        """Return u at every node from the unknowns. The next call may write over it."""
        if v.ndim > 1:
            return self.operator.fill(v, t)
        self._field[self.operator.unknown] = v
        if not self._fixed_ends:
            g: list[Any] = [side(t) for side in self.operator.g.values()] or [None, None]
            self.operator.lines(t)[0].fill(self._field, *g)
        return self._field
