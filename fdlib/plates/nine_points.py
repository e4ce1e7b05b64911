"""The compact nine-point scheme, of order 4; of order 6 for Laplace's equation on square cells.

With δx² and δy² the centred second differences and f the source, it reads

    k [δx² + δy² + (Δx² + Δy²)/12 δx² δy²] u + [1 + Δx²/12 δx² + Δy²/12 δy²] f = 0.

The centred ghost node, u₋₁ = u₁ + 2Δx q with q = ∂u/∂n, would lower the order to 2. It is given
the next term of its Taylor series, Δx³/3 ∂³u/∂n³ = -Δx³/3 (∂²q/∂y² + ∂f/∂n / k). That term is zero
if q is constant or linear and the source uniform, so the rows are then those of the texts.
Next to a corner between two such sides, the error is Δx⁴ log Δx.
"""

import numpy as np

from .._guards.data import has_parameters
from ..datatypes import Array, Data, Value
from ..grid import AXES
from .edges import Edge, shifted
from .network import Network
from .shape import Shape


class NinePoints(Network):
    """The nine-point form of k∇²u + source = 0 on a shape, as corrections to the five-point one."""

    def __init__(self, shape: Shape, source: Data, conductivity: Data):
        for axis, steps in enumerate(shape.steps):
            symbolic = has_parameters(shape.grid.given)
            if not (_uniform(steps) if symbolic else shape.grid.is_even(axis)):
                raise ValueError(
                    f"points=9 needs evenly spaced nodes, and those along {AXES[axis]} are not. "
                    "Use np.linspace, or points=5."
                )
        super().__init__(shape, source, conductivity)
        self._h = [self.mean_step(0), self.mean_step(1)]
        k = self.k(np.nonzero(shape.inside))
        if not _uniform(k):
            raise ValueError("points=9 needs a uniform conductivity. Use points=5 where it varies.")
        self._correct_cells(k[0])
        for edge in self.fluxes:
            self._correct_edge(edge, k[0])

    @property
    def scale(self) -> Value:
        """The factor that gives the corners the weight k, and the centre -20k."""
        dx, dy = self._h
        return 12 * dx**2 * dy**2 / (dx**2 + dy**2)

    def _correct_cells(self, k: Value) -> None:
        shape, (dx, dy) = self.shape, self._h
        # The term δx² δy² of each cell joins its opposite corners, and weakens its four sides.
        i, j = np.nonzero(shape.cells)
        cross = k * (dx**2 + dy**2) / (12 * dx * dy)
        self._join((i, j), (i + 1, j + 1), cross)
        self._join((i + 1, j), (i, j + 1), cross)
        for axis, step in enumerate(self._h):
            low, high = shape.links(axis)
            area = shape.section(axis)[low]
            self._join(low, high, -cross * 2 * area / self._h[1 - axis])
            spread = area * (self.source[high] - self.source[low]) * step / 12  # δ² of f
            np.add.at(self._constant, self.ids[low], spread)
            np.add.at(self._constant, self.ids[high], -spread)

    def _correct_edge(self, edge: Edge, k: Value) -> None:
        shape, along = self.shape, 1 - edge.axis
        normal, tangent, towards = self._h[edge.axis], self._h[along], edge.towards(along)
        beside = shifted(edge.nodes, along, towards)
        weight = k * (tangent**2 - normal**2) / (12 * tangent)  # of ∂²q/∂y²
        self._add_slope(edge, beside, weight)
        self._add_slope(edge, edge.nodes, -weight)

        # The term ∂f/∂n, from a one-sided difference.
        inner, _, thick = shape.inwards(edge)
        rise = sum(w * self.source[at] for w, at in zip(_forward(thick), inner, strict=True))
        np.add.at(self._constant, self.ids[edge.nodes], rise * normal * tangent / 48)

        # Where two edges meet, the cells' terms leave ∂²u/∂x∂y over. It is the slope of q along
        # either edge, and each of them takes away one half.
        crossing = [self.ids[other.nodes] for other in self.fluxes if other.axis == along]
        corners = np.isin(self.ids[edge.nodes], np.concatenate([[], *crossing]))
        if corners.any():
            # Take three points if the next node has a facet that points the same way, else two.
            here, there = (self.ids[at] * towards + (towards > 0) for at in (edge.nodes, beside))
            long = np.isin(there, here)[corners]
            ends, reach = edge.part(corners), towards[corners]
            weight = k * (normal**2 + tangent**2) / (48 * tangent)
            for steps, w in zip((0, 1, 1 + long), _forward(long), strict=True):
                at = shape.walk(ends.nodes, along, reach * steps)
                self._add_slope(ends, at, w.astype(shape.dtype) * weight)


def _forward(three: Array) -> Array:
    """Return the weights of 2Δx u′ on three nodes where there are three, and else on two."""
    return np.where(three, [[-3], [4], [-1]], [[-2], [2], [0]])


def _uniform(values: Array) -> bool:
    if values.dtype == object:
        return all((value - values[0]).expand() == 0 for value in values)
    return bool(np.ptp(values) <= 1e-14 * values[0])
