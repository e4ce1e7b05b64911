"""The wave equation, u_tt = c² ∇²u + source, and its form as a system of first order."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from . import _limits, _tables
from ._checks import Array, choice, positive, suggests_keywords
from .boundary import Conditions, Dirichlet, Neumann, Periodic, Robin, by_side
from .data import Data, Sampler, compact, sample
from .grid import Grid, as_grid, room_for
from .operators import Operator
from .schemes.table import SCHEMES
from .solution import Evolution
from .stepping import Advance, Clock, march, substeps

__all__ = ["Vibration", "solve_wave", "solve_wave_system"]

COURANT = ("C = cΔt/Δx", "cΔt√(1/Δx² + 1/Δy²)", "cΔt√(1/Δx² + 1/Δy² + 1/Δz²)")


@dataclass(frozen=True, eq=False, repr=False)
class Vibration(Evolution):
    """A run of the wave equation, with the discrete form of its energy ½∫(u_t²/c² + |∇u|²).

    ``energy[n]`` belongs to the step that ends at ``t[n]``, and ``energy[0]`` to the first step.
    Its gradient term multiplies the slopes of the step's two levels, and a Robin side adds the
    energy of its spring. Where nothing does work, the centred scheme keeps it constant to
    round-off, but for a shorter last step.
    """

    energy: Array


@suggests_keywords
def solve_wave(
    grid: Grid,
    u0: Data,
    bc: Conditions,
    *,
    t_end: float,
    dt: float,
    v0: Data = 0,
    speed: Data = 1,
    source: Data = 0,
    scheme: Any = "centred",
    save_every: int | None = 1,
) -> Vibration:
    """Solve u_tt = c² ∇²u + source, from u = u0 and u_t = v0 at t = 0, in 1-D to 3-D.

    Parameters
    ----------
    grid, u0, v0
        The nodes, the initial displacement and the initial velocity.
    bc
        One condition or a dict by side: ``Dirichlet(0)`` is a fixed end, ``Neumann(0)`` a free one.
    t_end, dt
        The last time and the step. The last step is shorter if dt does not divide t_end.
    speed, source
        The data c, which may vary in space, and the force per unit mass.
    scheme
        "centred": three levels, of order 2 from the first step on, and stable for
        cΔt√(1/Δx² + 1/Δy² + ...) ≤ 1. Or in 1-D a `Scheme` of your own, which "centred" starts; it
        needs evenly spaced nodes, a constant speed, and a dt that divides t_end.
    save_every
        Keep every k-th level and the last one; None keeps only the first and the last.

    Warns
    -----
    StabilityWarning
        If dt is too large for the scheme. The run goes on.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> run = solve_wave(Grid(range(7)), [0, 0, 0, 2, 0, 0, 0], Dirichlet(0), t_end=2, dt=1)
    >>> run.final, run.energy
    (array([0., 1., 0., 0., 0., 1., 0.]), array([1., 1., 1.]))
    """
    room_for(grid, 28 if as_grid(grid).ndim == 1 else 17)
    clock, string = Clock(t_end, dt), _Medium(grid, bc, speed, source)
    first = string.operator.impose(sample("u0", u0, grid.axes, t=0.0))
    velocity = sample("v0", v0, grid.axes, t=0.0)
    if _tables.is_scheme(scheme):
        advance = _table_stepper(string, clock, scheme, first, velocity)
    else:
        choice("scheme", scheme, ["centred"])
        string.warn_if_unstable(clock.dt)
        advance = string.stepper(velocity)
    energy: list[float] = []

    # The state is what the energy needs: the last two levels, and the step between them.
    def step(state: tuple[Any, ...], t: float, dt: float) -> tuple[Array, Array, float]:
        new = advance(state[0], t, dt)
        if not energy:
            energy.append(string.energy(new, state[0], dt))
        return new, state[0], dt

    def field(state: tuple[Array, Array, float], t: float) -> Array:
        energy.append(string.energy(*state))
        return state[0]

    t, u = march(clock, first, (first,), step, field, save_every)
    return Vibration(grid, t, u, np.array(energy))


class _Medium:
    """The checked data of a string or a membrane."""

    def __init__(self, grid: Grid, bc: Conditions, speed: Data, source: Data):
        self.operator = operator = Operator(grid, bc, timed=True)
        self.speed = Sampler("speed", speed, grid.axes)
        self.source = operator.sampler("source", source)
        positive("speed", self.speed().min())
        self.c2 = self.speed()[operator.unknown] ** 2
        # The energy is that of the same medium let loose, so that every node is an unknown.
        free: dict[str, Any] = dict(operator.bc)
        for side, condition in operator.bc.items():
            if not isinstance(condition, Periodic):
                free[side] = Robin(condition.h, 0) if isinstance(condition, Robin) else Neumann(0)
        self._free, self._volumes = Operator(grid, free, timed=True), grid.volumes
        self._masses = self._volumes / self.speed() ** 2

    def stepper(self, v0: Array) -> Advance:
        """Return the centred scheme. It keeps (uⁿ - uⁿ⁻¹)/Δt, so its step may change."""
        operator = self.operator
        velocity, previous = v0[operator.unknown].copy(), 0.0

        def advance(u: Array, t: float, dt: float) -> Array:
            nonlocal velocity, previous
            v = u[operator.unknown]
            bend = operator.apply(v, t) + operator.boundary_terms(t)
            velocity += (previous + dt) / 2 * (self.c2 * bend + self.source(t)[operator.unknown])
            previous = dt
            return operator.fill(v + dt * velocity, t + dt)

        return advance

    def energy(self, new: Array, old: Array, dt: float) -> float:
        """Return the energy of one step. Summed by parts, ∇new·∇old is -new ∇²old."""
        bend = self._free.apply(old[self._free.unknown])
        if bend.shape != old.shape:
            bend = self._free.fill(bend)
        return float(
            np.sum(self._masses * ((new - old) / dt) ** 2 - self._volumes * new * bend) / 2
        )

    def largest_step(self) -> float:
        """Return the dt at which the fastest mode turns by half a period in each step."""
        return 2 / math.sqrt(_limits.fastest_decay(self.operator, 0.0, compact(self.c2)))

    def warn_if_unstable(self, dt: float) -> None:
        largest, axes = self.largest_step(), self.operator.axes
        if dt > largest * _limits.SLACK:
            rate = math.sqrt(self.c2.max() * sum(np.diff(x).min() ** -2 for x in axes))
            _limits.warn_beyond(COURANT[len(axes) - 1], rate * dt, f"{rate * largest:.4g}", largest)


def _table_stepper(string: _Medium, clock: Clock, scheme: Any, first: Array, v0: Array) -> Advance:
    operator = string.operator
    table_at = _tables.tabulate(
        scheme, operator.grid, clock, 2, 0.0, _tables.constant(string.speed)
    )
    if not clock.even:
        raise ValueError(
            "A Scheme for the wave equation cannot shorten its last step, so dt must divide t_end. "
            f"Take dt = t_end / {clock.count}."
        )
    ends = _tables.closed_ends(operator)
    step = _tables.TableStep(len(first), table_at, ends, string.source, time_order=2)
    centred = string.stepper(v0)

    def start(u: Array, t: float, dt: float) -> Array:
        for now, part in substeps(t, dt, string.largest_step() * _limits.SLACK):
            u = centred(u, now, part)
        return u

    return _tables.stepper(step, start, first, clock, v0)


class _End(NamedTuple):
    """One end of the system: its node (0 or -1), its outward normal and its condition on f."""

    node: int
    normal: int
    fixed: bool
    data: Sampler


@suggests_keywords
def solve_wave_system(
    grid: Grid,
    f0: Data,
    g0: Data,
    bc: Conditions,
    *,
    t_end: float,
    dt: float,
    speed: float = 1,
    scheme: str = "lax-wendroff",
    save_every: int | None = 1,
) -> tuple[Evolution, Evolution]:
    """Solve f_t + c g_x = 0 and g_t + c f_x = 0 on evenly spaced nodes; return f and g.

    For a string, f = u_t and g = -c u_x. The sum f + g is advected to the right at the speed c,
    and the difference f - g to the left. Each reaches an end by the upwind scheme.

    Parameters
    ----------
    bc
        The conditions on f: ``Dirichlet(0)`` at a fixed end, ``Neumann(0)`` at a free one (g then
        keeps its value), the same with other data, or ``Periodic()``.
    scheme
        "upwind" or "lax" (order 1), or "lax-wendroff" (order 2). All need cΔt/Δx ≤ 1.
    grid, f0, g0, t_end, dt, speed, save_every
        As in `solve_wave`, with the initial values of f and g, and a constant speed.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> f, g = solve_wave_system(Grid(range(5)), [0, 0, 2, 0, 0], 0, Dirichlet(0), t_end=1, dt=1)
    >>> f.final, g.final
    (array([0., 1., 0., 1., 0.]), array([ 0., -1.,  0.,  1.,  0.]))
    """
    clock, dx = Clock(t_end, dt), _tables.even_step(as_grid(grid), "solve_wave_system")
    room_for(grid, 16)
    c, sides = positive("speed", speed), by_side(bc, grid)
    table_of = SCHEMES[choice("scheme", scheme, ("upwind", "lax", "lax-wendroff"))]
    first = np.array([sample(name, u, grid.axes, t=0.0) for name, u in (("f0", f0), ("g0", g0))])
    ends = []  # none if the axis is periodic
    for (side, condition), node, normal in zip(sides.items(), (0, -1), (-1, 1), strict=True):
        if isinstance(condition, Robin):
            raise ValueError(f"bc on the {side} side is Robin, which only solve_wave accepts.")
        if isinstance(condition, Periodic):
            first[:, -1] = first[:, 0]
            continue
        data = Sampler(f"g on the {side} side", condition.g, [grid.x[node]], timed=True)
        ends.append(_End(node, normal, isinstance(condition, Dirichlet), data))
        if isinstance(condition, Dirichlet):
            first[0, node] = data(0.0)
    if c * clock.dt / dx > _limits.SLACK:
        _limits.warn_beyond(COURANT[0], c * clock.dt / dx, "1", dx / c)

    def rightward(w: Array, C: float) -> Array:
        """Advect w by one step. What this leaves at an end that is not periodic is replaced."""
        around = np.r_[w[-2], w, w[1]]
        old = {k: float(weight) for (k, level), weight in table_of(C, 0).items() if level == 0}
        return -np.sum([weight * around[1 + k :][: len(w)] for k, weight in old.items()], axis=0)

    def advance(state: Array, t: float, dt: float) -> Array:
        (f, g), C = state, c * dt / dx
        right, left = rightward(f + g, C), rightward((f - g)[::-1], C)[::-1]
        new = np.array([right + left, right - left]) / 2
        for node, normal, fixed, data in ends:
            wave = f + normal * g  # the one that leaves by this end
            leaving = (1 - C) * wave[node] + C * wave[node - normal]
            if fixed:
                new[:, node] = data(t + dt), normal * (leaving - data(t + dt))
            else:
                new[1, node] = g[node] - normal * c * dt * data(t + dt / 2)
                new[0, node] = leaving - normal * new[1, node]
        return new + 0.0  # no negative zeros

    t, u = march(clock, first, first, advance, lambda state, t: state, save_every)
    return Evolution(grid, t, u[:, 0]), Evolution(grid, t, u[:, 1])
