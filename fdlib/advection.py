"""The advection equation, u_t + V u_x = 0.

In one step the flow covers the distance d = VΔt. Each named scheme is the centred step with some
diffusion added, uⁿ⁺¹ = uⁿ - d u_x + ν u_xx, and differs from the others by its ν. On even nodes
and at a constant speed, these are the weights of `schemes.SCHEMES`.
"""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial
from typing import Any

import numpy as np

from . import _limits, _tables
from ._checks import Array, choice, suggests_keywords
from ._tables import Ends, Rule, TableStep
from .boundary import Conditions, Dirichlet, Neumann, Periodic, by_side
from .data import Data, Sampler, sample
from .grid import Grid, as_grid, room_for
from .line import either_side
from .operators import Operator
from .schemes.table import Table
from .solution import Evolution
from .stepping import Advance, Clock, march, substeps

__all__ = ["solve_advection"]

#: ν, from |d| and the distances to the neighbours upstream and downstream.
DIFFUSION: dict[str, Callable[[Array, Array, Array], Array]] = {
    "upwind": lambda d, up, down: d * down / 2,
    "lax": lambda d, up, down: up * down / 2,
    "lax-wendroff": lambda d, up, down: d**2 / 2,
    "leapfrog": lambda d, up, down: 0 * d,  # and it leaps from the level before
    "ftcs": lambda d, up, down: 0 * d,
    "downwind": lambda d, up, down: -d * up / 2,
}
UNSTABLE = ("ftcs", "downwind")


@suggests_keywords
def solve_advection(
    grid: Grid,
    u0: Data,
    bc: Conditions,
    *,
    velocity: Data,
    t_end: float,
    dt: float,
    scheme: Any = "upwind",
    save_every: int | None = 1,
) -> Evolution:
    """Solve u_t + V u_x = 0 from u = u0 at t = 0.

    Parameters
    ----------
    grid, u0
        The nodes along one axis, evenly spaced or not, and the initial values.
    bc
        ``Periodic()``, or ``Dirichlet(g)`` for what flows in, alone or in a dict by side. The
        equation takes no condition where the flow leaves, so one given there is not used.
    velocity
        The data V, of either sign. It may vary in space and in time.
    t_end, dt
        The last time and the step. The last step is shorter if dt does not divide t_end.
    scheme
        "upwind" or "lax" (order 1), "lax-wendroff" or "leapfrog" (order 2), all stable for
        |C| = |V|Δt/Δx ≤ 1; "ftcs" or "downwind", which never are; or a `Scheme` of your own,
        which needs evenly spaced nodes and a constant velocity.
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
    first steps, and a shorter last one, by Lax–Wendroff. All this keeps orders up to 3. Beside a
    point where V changes sign, Lax–Wendroff and leapfrog use the upwind scheme; V is small there.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> pipe = Grid([0, 1, 2, 3, 4])
    >>> solve_advection(pipe, 0, Dirichlet(1), velocity=1, t_end=1, dt=0.5).final
    array([1.  , 0.75, 0.25, 0.  , 0.  ])
    """
    clock, pipe = Clock(t_end, dt), _Pipe(grid, bc, velocity)
    first = pipe.impose(sample("u0", u0, grid.axes, t=0.0), 0.0)
    if _tables.is_scheme(scheme):
        advance = _table_stepper(pipe, clock, scheme, first)
    else:
        pipe.warn_if_unstable(choice("scheme", scheme, DIFFUSION), clock)
        advance = _leapfrog(pipe, clock) if scheme == "leapfrog" else partial(pipe.step, scheme)
    return Evolution(grid, *march(clock, first, first, advance, lambda u, t: u, save_every))


class _Pipe:
    """The checked data of one run, and the steps of the named schemes."""

    def __init__(self, grid: Grid, bc: Conditions, velocity: Data):
        if as_grid(grid).ndim > 1 or grid.geometry != "cartesian":
            raise ValueError(
                f"solve_advection needs one Cartesian axis, but grid is {grid}. "
                "On any other grid, give solve_heat a velocity and a small diffusivity."
            )
        room_for(grid, 44)
        self.grid, self.velocity = grid, Sampler("velocity", velocity, grid.axes, timed=True)
        self.given = bc if isinstance(bc, Mapping) else grid.sides
        if isinstance(bc, Mapping):  # a side by which nothing enters may be left out
            bc = {**dict.fromkeys(grid.sides, Neumann(0)), **bc}
        sides = by_side(bc, grid)
        self.periodic = isinstance(sides["left"], Periodic)
        self.g = {
            side: Sampler(f"g on the {side} side", condition.g, [grid.x[end]], timed=True)
            for (side, condition), end in zip(sides.items(), (0, -1), strict=True)
            if isinstance(condition, Dirichlet)
        }
        self.before, self.after = either_side(np.diff(grid.x), self.periodic)
        self._weights = lru_cache(2)(self._weigh)

    def impose(self, u: Array, t: float) -> Array:
        """Write into u the values that enter at time t."""
        if self.periodic:
            u[-1] = u[0]
            return u
        V = self.velocity(t)
        for side, end, inward in (("left", 0, 1), ("right", -1, -1)):
            if inward * V[end] <= 1e-14 * abs(V[end + inward]):  # sin(πx) is not quite 0 at x = 1
                continue
            if side not in self.g:
                fault = "gives no value for" if side in self.given else "has no condition for"
                raise ValueError(
                    f"bc {fault}: {side}. With velocity = {V[end]:g} at t = {t:g} the flow enters "
                    "there, and the equation needs Dirichlet(g), the value that it carries."
                )
            u[end] = self.g[side](t)
        return u

    def step(self, scheme: str, u: Array, t: float, dt: float) -> Array:
        """Return the next level of a scheme with two levels."""
        lower, upper = self._weights(scheme, dt, 0.0 if self.velocity.steady else t)
        around = np.concatenate([u[-2:-1], u, u[1:2]])
        new = lower * around[:-2] + (1 - lower - upper) * u + upper * around[2:]
        return self.impose(new, t + dt)

    def start(self, u: Array, t: float, dt: float) -> Array:
        """Cover dt by Lax–Wendroff, in as many steps as it needs to be stable."""
        for now, part in substeps(t, dt, dt * _limits.SLACK / max(1, self._courant(t, dt))):
            u = self.step("lax-wendroff", u, now, part)
        return u

    def turning(self, t: float) -> Array:
        """Tell the nodes beside a change of sign of V, where a centred difference would grow."""
        signs = np.sign(self.velocity(t))
        if self.periodic:
            signs[-1] = signs[0]
        return np.logical_or(*either_side(np.diff(signs) != 0, self.periodic))

    def warn_if_unstable(self, scheme: str, clock: Clock) -> None:
        times = [0.0] if self.velocity.steady else clock.samples()
        C = max(self._courant(t, clock.dt) for t in times)
        if scheme not in UNSTABLE:
            _limits.check_courant(C, 1, clock.dt)
        elif C:
            cure = f"The limit of {scheme!r} is |C| = 0; use 'upwind' or 'lax-wendroff'."
            _limits.warn_always("|C| = |V|Δt/Δx", C, cure)

    def _courant(self, t: float, dt: float) -> float:
        return float(np.max(abs(self.velocity(t)) * dt / np.minimum(self.before, self.after)))

    def _weigh(self, scheme: str, dt: float, t: float) -> tuple[Array, Array]:
        """Return the weights of the two neighbours. With that of the node they add up to 1."""
        before, after = self.before, self.after
        d = dt * self.velocity(t)
        if scheme == "lax-wendroff":  # order 2 needs V halfway back along the characteristic
            d = dt * self.velocity(t + dt / 2)
            below, above = either_side(np.diff(d), self.periodic)
            d = d - d / 2 * (below + above) / (before + after)
        up, down = np.where(d < 0, (after, before), (before, after))
        nu = DIFFUSION[scheme](abs(d), up, down)
        if scheme in ("lax-wendroff", "leapfrog"):
            nu = np.where(self.turning(t), DIFFUSION["upwind"](abs(d), up, down), nu)
        lower, upper = np.array([2 * nu / before + d, 2 * nu / after - d]) / (before + after)
        if not self.periodic:  # an end has one neighbour, which is upstream if the flow leaves
            lower[0], upper[0] = 0, max(-d[0], 0) / after[0]
            lower[-1], upper[-1] = max(d[-1], 0) / before[-1], 0
        return lower, upper


def _leapfrog(pipe: _Pipe, clock: Clock) -> Advance:
    """Return the step uⁿ⁺¹ = uⁿ⁻¹ - 2d u_x, which remembers uⁿ⁻¹."""
    older: Array | None = None

    def advance(u: Array, t: float, dt: float) -> Array:
        nonlocal older
        if older is None or dt != clock.dt:
            new = pipe.start(u, t, dt)
        else:
            new, leaps = pipe.step("leapfrog", u, t, dt), ~pipe.turning(t)
            leaps[[0, -1]] &= pipe.periodic
            new = np.where(leaps, older + 2 * (new - u), new)
        older = u
        return new

    return advance


def _table_stepper(pipe: _Pipe, clock: Clock, scheme: Any, first: Array) -> Advance:
    V = _tables.constant(pipe.velocity)
    table_at = _tables.tabulate(scheme, pipe.grid, clock, 1, 0.0, V)
    if pipe.periodic:
        ends = _tables.closed_ends(Operator(pipe.grid, Periodic()))
    else:
        ends = _open_ends(pipe, V, first)
    return _tables.stepper(TableStep(len(first), table_at, ends), pipe.start, first, clock)


def _open_ends(pipe: _Pipe, V: float, first: Array) -> Ends:
    """Return the rules of the nodes at which a molecule overhangs the entry or the exit."""
    dx, way = pipe.grid.dx, -1 if V < 0 else 1
    (entry, exit), inflow = (0, len(first) - 1)[::way], pipe.grid.sides[::way][0]

    def entering(delay: float, t: float) -> Any:
        return pipe.g[inflow](t + delay * dx / abs(V)) if V else first[entry]

    def rules(table: Table, dt: float) -> dict[int, Rule]:
        found, C = {}, abs(V) * dt / dx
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
