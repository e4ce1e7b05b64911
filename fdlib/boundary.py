"""Boundary conditions. The normal n always points out of the domain."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from ._guards.arguments import choice, number, suggests_fields, suggests_keywords
from ._guards.data import Sampler
from .datatypes import Array, Data, is_symbolic
from .grid import AXES, SIDES, Axes, Grid

METHODS = ("ghost", "one-sided-1", "one-sided-2")


@suggests_fields
@dataclass(frozen=True, eq=False)
class Dirichlet:
    """The value is given: u = g."""

    g: Data


@suggests_fields
@dataclass(frozen=True, eq=False)
class Neumann:
    """The outward slope is given: ∂u/∂n = g. On the left side this is -∂u/∂x = g.

    The method is "ghost" (a centred difference through a node outside the domain, order 2),
    "one-sided-1" (two nodes, order 1) or "one-sided-2" (three nodes, order 2).
    """

    g: Data
    method: str = "ghost"
    h: ClassVar[int] = 0  # a Neumann condition is a Robin condition without its second term

    def __post_init__(self) -> None:
        choice("method", self.method, METHODS)


@suggests_fields
@dataclass(frozen=True, eq=False)
class Robin:
    """Slope and value are tied: ∂u/∂n + h u = g. The methods are those of `Neumann`.

    A wall of conductivity k, cooled with a coefficient H by a fluid at temperature T, is
    ``Robin(H / k, H * T / k)``.
    """

    h: Data
    g: Data
    method: str = "ghost"

    def __post_init__(self) -> None:
        choice("method", self.method, METHODS)


@dataclass(frozen=True)
class Periodic:
    """The two ends of an axis are one point. The grid holds both, and they get one value."""


class Split:
    """A side made of pieces with different conditions, for `solve_poisson`.

    A node at a break belongs to both pieces, and follows the rule of corners: a given value wins
    over a given slope, and two given values are averaged.

    Parameters
    ----------
    *pieces
        Conditions from the low end of the side to the high end, with the coordinate of each break
        between them.
    along
        The coordinate that the breaks refer to: "x", "y" or "z". It is needed in 3-D only, where a
        piece may itself be a Split, to make a patch.

    Examples
    --------
    A side that is held at 100 up to 0.5, and insulated from there on:

    >>> Split(Dirichlet(100), 0.5, Neumann(0)).breaks
    (0.5,)
    """

    @suggests_keywords
    def __init__(self, *pieces: Any, along: str | None = None):
        self.conditions, self.breaks = pieces[::2], pieces[1::2]
        self.along = along if along is None else choice("along", along, AXES)
        kinds = Dirichlet | Neumann | Robin | Split
        alternate = all(isinstance(p, kinds) == (k % 2 == 0) for k, p in enumerate(pieces))
        if len(pieces) < 3 or len(pieces) % 2 == 0 or not alternate:
            raise TypeError(
                "Split takes conditions with the coordinate of a break between each two, as in "
                "Split(Dirichlet(100), 0.5, Neumann(0)). A piece cannot be periodic."
            )
        numeric = [at for at in self.breaks if not is_symbolic(at)]
        places = [number("A break of Split", at) for at in numeric]
        if places != sorted(set(places)):
            raise ValueError(f"The breaks of Split must increase, but they are {self.breaks}.")

    def __repr__(self) -> str:
        later = "".join(
            f", {at}, {c}" for at, c in zip(self.breaks, self.conditions[1:], strict=True)
        )
        along = f", along={self.along!r}" if self.along else ""
        return f"Split({self.conditions[0]}{later}{along})"


Condition = Dirichlet | Neumann | Robin | Periodic
Conditions = Condition | Split | Mapping[str, Condition | Split]


@dataclass(frozen=True, eq=False)
class Side:
    """One side of a grid: the low end (0) or the high end (-1) of an axis, and its condition."""

    name: str
    axis: int
    end: int
    condition: Condition
    nodes: Axes
    timed: bool

    normal = property(lambda self: 1 if self.end else -1, doc="The way out, along the axis.")
    index = property(lambda self: (slice(None),) * self.axis + (self.end,), doc="As in u[index].")
    held = property(lambda self: isinstance(self.condition, Dirichlet), doc="If u is given.")
    periodic = property(lambda self: isinstance(self.condition, Periodic))
    method = property(lambda self: getattr(self.condition, "method", "ghost"))

    @cached_property
    def g(self) -> Sampler:
        """The values of g on the side, as a function of time."""
        return Sampler(*datum("g", self.name, self.condition), self.nodes, timed=self.timed)

    @cached_property
    def h(self) -> Sampler:
        """The same for h."""
        return Sampler(*datum("h", self.name, self.condition), self.nodes, timed=self.timed)


def sides_of(grid: Grid, bc: Conditions, axes: Axes, timed: bool) -> list[Side]:
    """Return the low and the high side of each axis in turn. `axes` has the nodes, exact or not."""
    conditions = by_side(bc, grid)
    return [
        Side(name, axis, end, conditions[name], axes.replaced(axis, x[end]), timed)
        for axis, x in enumerate(axes)
        for name, end in zip(SIDES[axis], (0, -1), strict=True)
    ]


def datum(letter: str, side: str, condition: Condition) -> tuple[str, Data]:
    """Return the name and the data of g or h. They are zero in a condition that has none."""
    return f"{letter} on the {side} side", getattr(condition, letter, 0)


def corner_rule(shape: Any, claims: Sequence[tuple[Condition, Any]]) -> list[Array]:
    """Settle the nodes that several conditions claim, each by an index into an array of `shape`.

    A given value prevails over a given slope, and conditions of one kind are averaged. For each
    claim, return at each of its nodes how many are averaged there, or 0 where it gives way.

    >>> corner_rule(3, [(Dirichlet(1), [0, 1]), (Dirichlet(2), [1]), (Neumann(0), [1, 2])])
    [array([1, 2]), array([2]), array([0, 1])]
    """
    values, slopes = np.zeros(shape, np.int8), np.zeros(shape, np.int8)
    for condition, nodes in claims:
        (values if isinstance(condition, Dirichlet) else slopes)[nodes] += 1
    return [
        np.array(values[at] if isinstance(c, Dirichlet) else slopes[at] * (values[at] == 0), int)
        for c, at in claims
    ]


def by_side(bc: Conditions, grid: Grid) -> dict[str, Condition]:
    """Return the condition of each side of the grid, from one condition or a dict of them."""
    whole = {}
    for side, condition in by_side_with_splits(bc, grid).items():
        if isinstance(condition, Split):
            raise TypeError(
                f"bc on the {side} side is a Split, which only solve_poisson, solve_laplace and "
                "assemble_poisson accept. Give this side one condition; its data may vary along it."
            )
        whole[side] = condition
    return whole


def by_side_with_splits(bc: Conditions, grid: Grid) -> dict[str, Condition | Split]:
    """Do as `by_side` does, for a driver that honours a `Split`."""
    given = dict(bc) if isinstance(bc, Mapping) else dict.fromkeys(grid.sides, bc)
    for side, condition in given.items():
        choice(f"side of a {grid.ndim}-D grid", side, grid.sides)
        if isinstance(condition, Split) and grid.ndim == 1:
            raise TypeError(f"bc on the {side} side is a Split, but in 1-D a side is one point.")
        if not isinstance(condition, Condition | Split):
            raise TypeError(
                f"bc on the {side} side is {condition!r:.60}, which is not a boundary condition. "
                "Write Dirichlet(g), Neumann(g), Robin(h, g) or Periodic()."
            )
    if grid.geometry != "cartesian":
        if any(isinstance(given.get(side), Periodic) for side in SIDES[0]):
            raise ValueError(f"The radius of a {grid.geometry} grid cannot be periodic.")
        if grid.given[0][0] == 0:
            given["left"] = _centre(bc.get("left") if isinstance(bc, Mapping) else None)
    if missing := [side for side in grid.sides if side not in given]:
        raise ValueError(f"bc has no condition for: {', '.join(missing)}. Give one for each side.")
    for low, high in SIDES[: grid.ndim]:
        if isinstance(given[low], Periodic) != isinstance(given[high], Periodic):
            raise ValueError(f"bc is periodic on one side only: {low} and {high} go together.")
    return {side: given[side] for side in grid.sides}


def _centre(condition: Condition | Split | None) -> Condition:
    """Return the only condition that r = 0 admits: it is no wall, and symmetry rules there."""
    if condition is None:
        return Neumann(0)
    if isinstance(condition, Neumann) and np.array_equal(np.asarray(condition.g), 0):
        return condition
    raise ValueError(
        "The left end is the centre r = 0, where the slope is zero by symmetry. "
        "Leave 'left' out of bc, or give Neumann(0)."
    )
