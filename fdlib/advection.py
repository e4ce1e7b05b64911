"""The advection equation, u_t + V u_x = 0: chapter 11.

In one step the flow covers the distance d = VΔt, so the Courant number is C = d/Δx. Each scheme
below takes the values around every node, and returns the next level.
"""

from dataclasses import dataclass
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from ._fast.advection import for_large_job
from ._guards.arguments import choice, is_scheme, suggests_keywords
from ._guards.data import Sampler, sample
from ._guards.guesses import check_side_functions
from ._guards.pipe import inlets, pipe_sides
from ._guards.stability import SLACK, check_advection_step
from .boundary import Conditions, Periodic
from .datatypes import Array, Data, Value
from .grid import Grid
from .line import either_side
from .operators import Operator
from .schemes import running
from .solution import Evolution
from .stepping import Advance, Clock, march, substeps, with_three_levels

if TYPE_CHECKING:
    from .schemes import Scheme


@dataclass(frozen=True)
class Around:
    """u[i-1], u[i] and u[i+1] for every node i, and the distances to these two neighbours."""

    left: Value
    here: Value
    right: Value
    before: Value
    after: Value

    backward = property(lambda u: (u.here - u.left) / u.before)
    forward = property(lambda u: (u.right - u.here) / u.after)
    centred = property(lambda u: (u.right - u.left) / (u.before + u.after))
    second = property(lambda u: 2 * (u.forward - u.backward) / (u.before + u.after))


def upwind_step(u: Around, d: Value) -> Array:
    """u[i] - C (u[i] - u[i-1]) for V > 0: the difference is taken where the flow comes from."""
    return u.here - d * np.where(d > 0, u.backward, u.forward)


def downwind_step(u: Around, d: Value) -> Array:
    """The same on the wrong side, which is never stable."""
    return u.here - d * np.where(d > 0, u.forward, u.backward)


def ftcs_step(u: Around, d: Value) -> Array:
    """u[i] - C/2 (u[i+1] - u[i-1]), which is never stable."""
    return u.here - d * u.centred


def lax_step(u: Around, d: Value) -> Array:
    """The centred step from the mean of the two neighbours, in place of u[i]."""
    mean = (u.after * u.left + u.before * u.right) / (u.before + u.after)
    return mean - d * u.centred


def lax_wendroff_step(u: Around, d: Value) -> Array:
    """Taylor's formula at the distance d upstream: u - d u_x + d²/2 u_xx."""
    return u.here - d * u.centred + d**2 / 2 * u.second


def leapfrog_step(u: Around, d: Value, older: Array) -> Array:
    """The centred step over two levels: uⁿ⁻¹[i] - C (u[i+1] - u[i-1])."""
    return older - 2 * d * u.centred


STEPS = {
    "upwind": upwind_step,
    "lax": lax_step,
    "lax-wendroff": lax_wendroff_step,
    "ftcs": ftcs_step,
    "downwind": downwind_step,
}


@suggests_keywords
def solve_advection(
    grid: Grid,
    u0: Data,
    bc: Conditions,
    *,
    velocity: Data,
    t_end: float,
    dt: float,
    scheme: "str | Scheme" = "upwind",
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
    clock, pipe = Clock(t_end, dt), Pipe(grid, bc, velocity)
    check_side_functions(bc, grid, timed=True, u0=u0)
    first = pipe.impose(sample("u0", u0, grid.axes, t=0.0), 0.0)
    advance: Advance
    if is_scheme(scheme):
        ends = Operator(grid, Periodic()) if pipe.periodic else pipe.sides
        equation = running.Equation(grid, ends, velocity=pipe.velocity)
        advance = running.stepper(scheme, equation, clock, first, pipe.start)
    else:
        name = choice("scheme", scheme, [*STEPS, "leapfrog"])
        C = max(pipe.courant(t, clock.dt) for t in clock.samples(pipe.velocity.steady))
        check_advection_step(name, C, clock.dt)
        if name == "leapfrog":
            advance = with_three_levels(pipe.leap, pipe.start, clock)
        else:
            advance = for_large_job(pipe, name, first.size * clock.count)
    return Evolution(grid, *march(clock, first, first, advance, lambda u, t: u, save_every))


class Pipe:
    """The nodes, the ends and the velocity of one run. It applies the steps above to a field."""

    def __init__(self, grid: Grid, bc: Conditions, velocity: Data):
        self.sides = pipe_sides(grid, bc)
        self.velocity = Sampler("velocity", velocity, grid.axes, timed=True)
        self.periodic = self.sides[0].periodic
        self.before, self.after = either_side(np.diff(grid.x), self.periodic)
        self._entries = partial(inlets, self.sides, bc)
        self._flow = lru_cache(2)(self._find_flow)

    def around(self, u: Array) -> Around:
        """Return the neighbours. Beyond an open end the value is that of the end itself."""
        low, high = (u[-2:-1], u[1:2]) if self.periodic else (u[:1], u[-1:])
        padded = np.concatenate([low, u, high])
        return Around(padded[:-2], u, padded[2:], self.before, self.after)

    def carry(self, scheme: str, u: Around, t: float, dt: float, *older: Array) -> Array:
        """Apply a scheme, but upwind at the nodes where it cannot be used."""
        d, awkward = self._flow(scheme, dt, 0.0 if self.velocity.steady else t)
        new = leapfrog_step(u, d, *older) if older else STEPS[scheme](u, d)
        return np.where(awkward, upwind_step(u, d), new) if awkward.any() else new

    def step(self, scheme: str, u: Array, t: float, dt: float) -> Array:
        """Return the next level of a scheme with two levels."""
        return self.impose(self.carry(scheme, self.around(u), t, dt), t + dt)

    def leap(self, u: Array, older: Array, t: float, dt: float) -> Array:
        """Return the next level of leapfrog."""
        return self.impose(self.carry("leapfrog", self.around(u), t, dt, older), t + dt)

    def start(self, u: Array, t: float, dt: float) -> Array:
        """Cover dt by Lax–Wendroff, in as many steps as it needs to be stable."""
        for now, part in substeps(t, dt, dt * SLACK / max(1, self.courant(t, dt))):
            u = self.step("lax-wendroff", u, now, part)
        return u

    def impose(self, u: Array, t: float) -> Array:
        """Write into u the values that enter at time t."""
        if self.periodic:
            u[-1] = u[0]
        else:
            for side in self._entries(self.velocity(t), t):
                u[side.end] = side.g(t)
        return u

    def courant(self, t: float, dt: float) -> float:
        """Return the largest |C|."""
        return float(np.max(abs(self.velocity(t)) * dt / np.minimum(self.before, self.after)))

    def _find_flow(self, scheme: str, dt: float, t: float) -> tuple[Array, Array]:
        """Return d, and True at each node that needs the upwind scheme."""
        V = self.velocity(t)
        d, awkward = dt * V, np.zeros(len(V), dtype=bool)
        if scheme == "lax-wendroff":  # order 2 needs V halfway back along the characteristic
            d = dt * self.velocity(t + dt / 2)
            below, above = either_side(np.diff(d), self.periodic)
            d = d - d / 2 * (below + above) / (self.before + self.after)
        if scheme in ("lax-wendroff", "leapfrog"):  # these would grow where V changes sign
            signs = np.sign(np.append(V[:-1], V[0]) if self.periodic else V)
            awkward = np.logical_or(*either_side(np.diff(signs) != 0, self.periodic))
        awkward[[0, -1]] |= not self.periodic  # an open end has one neighbour
        return d, awkward
