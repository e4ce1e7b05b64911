"""Boundary conditions. The normal n always points out of the domain."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

from ._checks import choice
from .data import Data
from .grid import SIDES, Grid

METHODS = ("ghost", "one-sided-1", "one-sided-2")


@dataclass(frozen=True, eq=False)
class Dirichlet:
    """The value is given: u = g."""

    g: Data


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


Condition = Dirichlet | Neumann | Robin | Periodic
Conditions = Condition | Mapping[str, Condition]


def by_side(bc: Conditions, grid: Grid) -> dict[str, Condition]:
    """Return the condition of each side of the grid, from one condition or a dict of them."""
    given = dict(bc) if isinstance(bc, Mapping) else dict.fromkeys(grid.sides, bc)
    for side, condition in given.items():
        choice(f"side of a {grid.ndim}-D grid", side, grid.sides)
        if not isinstance(condition, Condition):
            raise TypeError(
                f"bc on the {side} side is {condition!r:.60}, which is not a boundary condition. "
                "Write Dirichlet(g), Neumann(g), Robin(h, g) or Periodic()."
            )
    if grid.geometry != "cartesian":
        if any(isinstance(condition, Periodic) for condition in given.values()):
            raise ValueError(f"The radius of a {grid.geometry} grid cannot be periodic.")
        if grid._given[0][0] == 0:
            given["left"] = _centre(bc.get("left") if isinstance(bc, Mapping) else None)
    if missing := [side for side in grid.sides if side not in given]:
        raise ValueError(f"bc has no condition for: {', '.join(missing)}. Give one for each side.")
    for low, high in SIDES[: grid.ndim]:
        if isinstance(given[low], Periodic) != isinstance(given[high], Periodic):
            raise ValueError(f"bc is periodic on one side only: {low} and {high} go together.")
    return {side: given[side] for side in grid.sides}


def _centre(condition: Condition | None) -> Condition:
    """Return the only condition that r = 0 admits: it is no wall, and symmetry rules there."""
    if condition is None:
        return Neumann(0)
    if isinstance(condition, Neumann) and not callable(condition.g) and condition.g == 0:
        return condition
    raise ValueError(
        "The left end is the centre r = 0, where the slope is zero by symmetry. "
        "Leave 'left' out of bc, or give Neumann(0)."
    )
