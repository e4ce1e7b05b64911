"""The equations of a whole box with one condition per side, taken straight from its `Operator`."""

from functools import cached_property, reduce
from typing import Any

import numpy as np

from .._checks import Array
from ..boundary import Dirichlet
from ..data import Data
from ..grid import GEOMETRIES, cell_volumes
from ..operators import Operator
from .network import Terms, largest_peclet, mean_step


class Box:
    """The 3-, 5- or 7-point form of ∇·(k∇u) - V·∇u + source = 0. `Network` does any other shape."""

    def __init__(self, operator: Operator, source: Data):
        self.operator, self.source = operator, operator.sampler("source", source)()
        self.grid, self.exact = operator.grid, operator.exact
        self.scale = mean_step(operator.axes[0]) ** 2

    @cached_property
    def mask(self) -> Array:
        """True at the nodes that are unknowns."""
        mask = np.zeros(self.grid.shape, dtype=bool)
        mask[self.operator.unknown] = True
        return mask

    @cached_property
    def floating(self) -> bool:
        """Whether a constant can be added to any solution."""
        fixed = any(isinstance(condition, Dirichlet) for condition in self.operator.bc.values())
        return not fixed and not any(h().any() for h in self.operator.h.values())

    @property
    def volumes(self) -> Array:
        """The volume that each node owns, which is exact if the system is."""
        power = GEOMETRIES[self.grid.geometry]
        return reduce(np.multiply.outer, (cell_volumes(x, power) for x in self.operator.axes))

    def system(self) -> tuple[Any, Any]:
        """Return A and b."""
        known = self.operator.boundary_terms() + self.source[self.operator.unknown]
        b = 0 - known.ravel(order="F") * self.scale
        if not self.exact:
            return self.scale * self.operator.matrix(), b
        return self.scale * Terms((len(b), len(b)), True).add(*self.operator.entries()).matrix(), b

    def field(self, values: Array) -> Array:
        """Return u at every node from the values of the unknowns."""
        return self.operator.fill(values.reshape(self.operator.shape, order="F"))

    def peclet(self, axis: int) -> tuple[float, float]:
        """Return the largest cell Péclet number along an axis, and the step that makes it 2."""
        speed = np.moveaxis(abs(self.operator.velocity[axis]()), axis, -1)
        k = np.moveaxis(self.operator.k(between=axis), axis, -1)
        rates = np.maximum(speed[..., :-1], speed[..., 1:]) / k
        return largest_peclet(rates, np.diff(self.operator.axes[axis]))
