"""The advection equation, u_t + V u_x = 0."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from . import _limits, _tables
from ._checks import Array, choice, suggests_keywords
from ._limits import Table
from ._tables import Ends, Rule, TableStep
from .boundary import Conditions, Dirichlet, Neumann, Periodic, by_side
from .data import Data, Sampler, sample
from .grid import Grid, as_grid, room_for
from .schemes.table import SCHEMES
from .solution import Evolution
from .stepping import Clock, march

__all__ = ["solve_advection"]

STABLE = ("upwind", "lax", "lax-wendroff", "leapfrog")  # each for |C| ≤ 1
UNSTABLE = ("ftcs", "downwind")


@suggests_keywords
def solve_advection(
    grid: Grid,
    u0: Data,
    bc: Conditions,
    *,
    velocity: float,
    t_end: float,
    dt: float,
    scheme: Any = "upwind",
    save_every: int | None = 1,
) -> Evolution:
    """Solve u_t + V u_x = 0 from u = u0 at t = 0, on evenly spaced nodes.

    Parameters
    ----------
    grid, u0
        The nodes and the initial values.
    bc
        ``Periodic()``, or ``Dirichlet(g)`` for what flows in, alone or in a dict by side. The
        equation takes no condition where the flow leaves, so one given there is not used.
    velocity
        V, one number of either sign.
    t_end, dt
        The last time and the step. The last step is shorter if dt does not divide t_end.
    scheme
        "upwind" or "lax" (order 1), "lax-wendroff" or "leapfrog" (order 2), all stable for
        |C| = |V|Δt/Δx ≤ 1; "ftcs" or "downwind", which never are; or a `Scheme` of your own.
    save_every
        Keep every k-th level and the last one; None keeps only the first and the last.

    Warns
    -----
    StabilityWarning
        If the scheme is unstable with this dt. The run goes on.

    Notes
    -----
    Where the molecule overhangs the outflow end, the node is computed by the upwind scheme (by
    the box scheme, of order 2, for a wide or implicit molecule). Ghost nodes before the inflow
    end hold the values of g that are about to enter. A scheme with three or more levels takes its
    first steps, and a shorter last one, by Lax–Wendroff. All this keeps orders up to 3.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> pipe = Grid([0, 1, 2, 3, 4])
    >>> solve_advection(pipe, 0, Dirichlet(1), velocity=1, t_end=1, dt=0.5).final
    array([1.  , 0.75, 0.25, 0.  , 0.  ])
    """
    clock, dx = Clock(t_end, dt), _tables.even_step(as_grid(grid), "solve_advection")
    room_for(grid, 44)
    V = _tables.constant(Sampler("velocity", velocity, grid.axes, timed=True))
    first = sample("u0", u0, grid.axes, t=0.0)
    ends = _ends(grid, bc, V, first)
    if _tables.is_scheme(scheme):
        table_at = _tables.tabulate(scheme, grid, clock.dt, 1, 0.0, V)
    else:
        table_at = named_table(choice("scheme", scheme, STABLE + UNSTABLE), V / dx)
        C = V * clock.dt / dx
        if scheme in STABLE:
            _limits.check_courant(C, 1, clock.dt)
        elif C:
            cure = f"The limit of {scheme!r} is |C| = 0; use 'upwind' or 'lax-wendroff'."
            _limits.warn_always("|C| = |V|Δt/Δx", abs(C), cure)
    starter = TableStep(len(first), named_table("lax-wendroff", V / dx), ends)

    def start(u: Array, t: float, dt: float) -> Array:
        count = max(1, math.ceil(abs(V) * dt / dx / _limits.SLACK))  # so that |C| ≤ 1 in each
        level = starter.extend(u, t, dt / count)
        for n in range(count):
            level = starter([level], t + n * dt / count, dt / count)
        return starter.inside(level)

    advance = _tables.stepper(TableStep(len(first), table_at, ends), start, first, clock)
    return march(grid, clock, first, first, advance, lambda u, t: u, save_every)


def named_table(name: str, rate: float) -> Callable[[float], Table]:
    """Return the table for any step, given V/Δx. For V < 0 it is the mirror image."""
    way = -1 if rate < 0 else 1
    return lambda dt: {
        (way * k, level): float(w) for (k, level), w in SCHEMES[name](abs(rate) * dt, 0).items()
    }


def _ends(grid: Grid, bc: Conditions, V: float, first: Array) -> Ends:
    """Return the rules of the two ends, and write what they impose into the first level."""
    count, way = len(first), -1 if V < 0 else 1
    (inflow, outflow), (entry, exit) = grid.sides[::way], (0, count - 1)[::way]
    if isinstance(bc, Mapping):
        bc = {side: Neumann(0) for side in grid.sides if side == outflow or not V} | dict(bc)
    condition = by_side(bc, grid)[inflow]
    if isinstance(condition, Periodic):
        first[-1] = first[0]
        return _tables.periodic_ends(count)
    if V and not isinstance(condition, Dirichlet):
        raise ValueError(
            f"bc on the {inflow} side must be Dirichlet(g): with velocity = {V:g} the flow enters "
            "there, and the equation needs the value that it carries."
        )
    g = Sampler(f"g on the {inflow} side", condition.g, [grid.x[entry]], timed=True)
    if V:
        first[entry] = g(0.0)

    def entering(delay: float, t: float) -> Any:
        return g(t + delay * grid.dx / abs(V)) if V else first[entry]

    def rules(table: Table, dt: float) -> dict[int, Rule]:
        found, C = {}, abs(V) * dt / grid.dx
        for k in range(_tables.reach(table)):
            found[entry - way * k] = Rule({(entry - way * k, 1): 1.0}, partial(entering, k))
        plain = _tables.reach(table) == 1 and sum(level == 1 for _, level in table) == 1
        for k in range(max(way * k for k, _ in table)):
            i, behind = exit - way * k, exit - way * (k + 1)
            upwind = {(i, 1): 1, (i, 0): C - 1, (behind, 0): -C}
            box = {(i, 1): 1 + C, (behind, 1): 1 - C, (i, 0): C - 1, (behind, 0): -1 - C}
            found[i] = Rule(upwind if plain else box)
        return found

    return rules
