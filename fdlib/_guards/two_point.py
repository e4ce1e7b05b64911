"""A two-point problem, with its data checked and sampled at the nodes."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ..boundary import Condition, Conditions, Dirichlet, Periodic, sides_of
from ..datatypes import Array, Data
from ..grid import GEOMETRIES, Grid, as_grid, cell_volumes
from .arguments import number
from .data import sample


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
    def level_is_free(self) -> bool:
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
    x, sides = grid.x, sides_of(grid, bc, grid.axes, timed=False)
    a, b, c, f = (sample(name, data, [x]) for name, data in zip("abcf", (a, b, c, f), strict=True))
    if (wrong := np.sign(a) * np.sign(a[0]) <= 0).any():
        i = np.argmax(wrong)
        raise ValueError(
            f"a must keep one sign and never vanish, but it is {a[i]:g} at x = {x[i]:g}: the "
            "equation is not of second order throughout. For the term u′/r, give the Grid a "
            "cylindrical or spherical geometry instead of multiplying by r."
        )
    left, right = (End(side.condition, float(side.h()), float(side.g())) for side in sides)
    if isinstance(left.condition, Periodic):  # the seam has half a cell on either side
        for values in (a, b, c, f):
            values[[0, -1]] = (values[0] + values[-1]) / 2
    return Problem(x, GEOMETRIES[grid.geometry], a, b, c, f, left, right)


def checked_theta(scheme: str, theta: float | None) -> float | None:
    """Return the share of the forward difference, which only the scheme "theta" has."""
    if (theta is None) == (scheme == "theta"):
        raise ValueError("theta and scheme='theta' go together. Give both, or neither.")
    if theta is not None and not 0 <= (theta := number("theta", theta)) <= 1:
        raise ValueError(f"theta must lie between 0 (backward) and 1 (forward), not {theta:g}.")
    return theta


def refuse_low_order_ends(problem: Problem, scheme: str) -> None:
    """A compact scheme has its own formula for a slope."""
    for side, end in (("left", problem.left), ("right", problem.right)):
        if (method := getattr(end.condition, "method", "ghost")) != "ghost":
            raise ValueError(
                f"The method {method!r} on the {side} side would spoil the order 4 of the {scheme} "
                "scheme, which has its own formula for the slope. Leave out the method."
            )


@contextmanager
def explaining_singularity() -> Iterator[None]:
    """Put a singular matrix in terms of the problem."""
    try:
        yield
    except np.linalg.LinAlgError as error:
        raise np.linalg.LinAlgError(
            "The discrete problem is singular to working precision: with f = 0 and g = 0 it has a "
            "solution other than zero. Look for a resonance (c of the same sign as a), a negative "
            "Robin h, a strong flow that enters at a Neumann end, or an inadmissible step."
        ) from error
