"""The ends of a pipe: advection needs a value where the flow enters, and nothing elsewhere."""

from collections.abc import Iterator, Mapping

from ..boundary import Conditions, Neumann, Side, sides_of
from ..datatypes import Array
from ..grid import Grid, as_grid
from .memory import room_for


def pipe_sides(grid: Grid, bc: Conditions) -> list[Side]:
    """Return the two ends. One by which nothing enters may be left out of bc."""
    if as_grid(grid).ndim > 1 or grid.geometry != "cartesian":
        raise ValueError(
            f"solve_advection needs one Cartesian axis, but grid is {grid}. "
            "On any other grid, give solve_heat a velocity and a small diffusivity."
        )
    room_for("advection", grid.shape)
    if isinstance(bc, Mapping):
        bc = {**dict.fromkeys(grid.sides, Neumann(0)), **bc}
    return sides_of(grid, bc, grid.axes, timed=True)


def inlets(sides: list[Side], bc: Conditions, V: Array, t: float) -> Iterator[Side]:
    """Yield the ends by which the flow enters at time t, and refuse one that gives no value."""
    for side in sides:
        speed, beside = V[side.end], V[side.end - side.normal]
        if -side.normal * speed <= 1e-14 * abs(beside):  # sin(πx) is not quite 0 at x = 1
            continue
        if not side.held:
            left_out = isinstance(bc, Mapping) and side.name not in bc
            fault = "has no condition for" if left_out else "gives no value for"
            raise ValueError(
                f"bc {fault}: {side.name}. With velocity = {speed:g} at t = {t:g} the flow enters "
                "there, and the equation needs Dirichlet(g), the value that it carries."
            )
        yield side
