"""A two-point problem, with its data checked and sampled at the nodes."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from .._checks import Array
from ..boundary import Condition, Conditions, Dirichlet, Periodic, by_side
from ..data import Data, sample
from ..grid import GEOMETRIES, Grid, as_grid, cell_volumes


class End(NamedTuple):
    """The condition at one end, with its numbers: u = g, or ∂u/∂n + h u = g."""

    condition: Condition
    h: float
    g: float


@dataclass(frozen=True, eq=False)
class Problem:
    """a (u″ + power u′/x) + b u′ + c u = f, with one value of each coefficient per node."""

    x: Array
    power: int
    a: Array
    b: Array
    c: Array
    f: Array
    left: End
    right: End

    @property
    def periodic(self) -> bool:
        """Whether the last node is the first one again."""
        return isinstance(self.left.condition, Periodic)

    @property
    def floating(self) -> bool:
        """Whether a constant can be added to any solution."""
        held = (isinstance(end.condition, Dirichlet) or end.h for end in (self.left, self.right))
        return not (any(held) or self.c.any())

    @property
    def volumes(self) -> Array:
        """The volume that each node owns."""
        return cell_volumes(self.x, self.power)

    def expanded(self) -> Array:
        """Return the factors of u″, u′ and u, with the radial term shared out among them."""
        if not self.power:
            return np.array([self.a, self.b, self.c])
        centre = self.x == 0  # where u′/x tends to u″
        a = self.a * (1 + self.power * centre)
        b = self.b + self.power * self.a / np.where(centre, np.inf, self.x)
        return np.array([a, b, self.c])

    def coarser(self) -> "Problem":
        """Return the same problem on every second node, with the same ends."""
        kept = np.r_[0 : len(self.x) - 1 : 2, -1]
        x, a, b, c = (values[kept] for values in (self.x, self.a, self.b, self.c))
        # A node that is dropped shares its load between its neighbours, so that none is lost.
        loads = self.f * self.volumes
        dropped = np.arange(1, len(loads) - 1, 2)
        for neighbours in (dropped - 1, dropped + 1):
            loads[neighbours] += loads[dropped] / 2
        f = loads[kept] / cell_volumes(x, self.power)
        return replace(self, x=x, a=a, b=b, c=c, f=f)


def sampled(grid: Grid, bc: Conditions, a: Data, b: Data, c: Data, f: Data) -> Problem:
    """Check the arguments of `solve_bvp`, and sample them."""
    if as_grid(grid).ndim != 1:
        raise ValueError(
            f"grid has {grid.ndim} axes, but solve_bvp works along one. Use solve_poisson."
        )
    x, conditions = grid.x, by_side(bc, grid)
    a, b, c, f = (sample(name, data, [x]) for name, data in zip("abcf", (a, b, c, f), strict=True))
    if (wrong := np.sign(a) * np.sign(a[0]) <= 0).any():
        i = np.argmax(wrong)
        raise ValueError(
            f"a must keep one sign and never vanish, but it is {a[i]:g} at x = {x[i]:g}: the "
            "equation is not of second order throughout. For the term u′/r, give the Grid a "
            "cylindrical or spherical geometry instead of multiplying by r."
        )
    left, right = _end(conditions, "left", x[0]), _end(conditions, "right", x[-1])
    if isinstance(left.condition, Periodic):  # the seam has half a cell on either side
        for values in (a, b, c, f):
            values[[0, -1]] = (values[0] + values[-1]) / 2
    return Problem(x, GEOMETRIES[grid.geometry], a, b, c, f, left, right)


def subdivided(x: Array, parts: int) -> Array:
    """Return the nodes of an axis, with each step cut into so many equal parts."""
    return np.interp(np.arange((len(x) - 1) * parts + 1) / parts, np.arange(len(x)), x)


def _end(conditions: dict[str, Condition], side: str, x: float) -> End:
    condition = conditions[side]
    if isinstance(condition, Periodic):
        return End(condition, 0.0, 0.0)
    data = {"h": getattr(condition, "h", 0), "g": condition.g}
    h, g = (float(sample(f"{name} on the {side} side", data[name], [x])) for name in "hg")
    return End(condition, h, g)
