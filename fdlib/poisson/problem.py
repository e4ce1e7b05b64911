"""A steady problem as the user gave it, and the choice of its equations."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np

from .._checks import is_sympy
from ..boundary import Conditions, Split
from ..bvp.problem import subdivided
from ..data import Data, has_parameters
from ..grid import Grid, room_for
from ..operators import Operator
from .box import Box
from .network import Network
from .nine import NinePoints
from .rows import Rows
from .shape import Shape, kept_cells


@dataclass(frozen=True, eq=False)
class Problem:
    """-∇·(k∇u) + V·∇u = source. `velocity` has one item per axis, or none at all."""

    grid: Grid
    bc: Conditions
    source: Data
    conductivity: Data
    velocity: list[Data]
    domain: Data
    points: int
    upwind: bool

    def rows(self, exact: bool = False) -> Rows:
        """Return the equations: those of a `Box` if possible, since they are the cheapest."""
        grid, f, k = self.grid, self.source, self.conductivity
        if self.points == 9:
            room_for(grid, 110)
            return NinePoints(self.shape(exact), f, k)
        split = any(isinstance(condition, Split) for condition in self._conditions())
        if split or self.velocity or self.domain is not None:
            room_for(grid, 45)
            return Network(self.shape(exact), f, k, self.velocity, self.upwind)
        room_for(grid, 20 if grid.ndim == 1 else 3)
        return Box(Operator(grid, self.bc, ("conductivity", k), exact=exact), f)

    def shape(self, exact: bool) -> Shape:
        """Return the plate and its edges."""
        return Shape(self.grid, self.bc, self.domain, exact)

    def refined(self, parts: int) -> "Problem":
        """Return the problem on the same plate, with each step cut into so many parts."""
        axes = (subdivided(x, parts) for x in self.grid.axes)
        grid, cells = Grid(*axes, geometry=self.grid.geometry), None
        if self.domain is not None:
            cells = np.kron(kept_cells(self.grid, self.domain), np.full((parts,) * grid.ndim, True))
        return replace(self, grid=grid, domain=cells, points=5)

    def wants_exact(self) -> bool:
        """Tell whether the nodes or the data ask for SymPy matrices."""
        data = [self.source, self.conductivity, *self.velocity, *_data(self._conditions())]
        kinds = {nodes.dtype.kind for nodes in self.grid._given}
        exact_data = any(isinstance(item, Fraction) or is_sympy(item) for item in data)
        return "O" in kinds or any(map(has_parameters, data)) or (kinds == {"i"} and exact_data)

    def _conditions(self) -> Iterable[Any]:
        return self.bc.values() if isinstance(self.bc, Mapping) else [self.bc]


def _data(conditions: Iterable[Any]) -> Iterator[Data]:
    """Yield g and h of each condition, and of each piece of a `Split`."""
    for condition in conditions:
        yield from _data(getattr(condition, "conditions", ()))
        yield from (getattr(condition, name, 0) for name in "gh")
