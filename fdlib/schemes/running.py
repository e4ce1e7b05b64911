"""The run of a scheme that a learner has typed: its checks, its first steps, and its march."""

import math
from collections import deque
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from .._guards.arguments import number
from .._guards.data import Sampler, compact
from .._guards.memory import room_for
from .._guards.stability import largest_stable, warn_always, warn_beyond
from ..boundary import Side
from ..datatypes import Array
from ..grid import Grid
from ..messages import warn
from ..operators import Operator
from ..stepping import Advance, Clock
from .named import WeightTable, wave_factors
from .table_step import MARGIN, TableStep, closed_ends, open_ends

if TYPE_CHECKING:
    from .scheme import Scheme

PHASES = np.r_[0, np.geomspace(1e-3, 0.1, 20), np.linspace(0, np.pi, 181)[6:]]


class Equation(NamedTuple):
    """What a driver solves. The ends are an operator's, or the two open sides of a pipe."""

    grid: Grid
    ends: Operator | list[Side]
    diffusivity: Sampler | None = None
    velocity: Sampler | None = None
    source: Sampler | None = None
    v0: Array | None = None  # only the wave equation has an initial velocity


def stepper(scheme: Any, equation: Equation, clock: Clock, first: Array, start: Advance) -> Advance:
    """Return the step from one field to the next. It remembers the levels that it needs.

    ``start(u, t, dt)`` takes the first steps of a multi-level scheme, and a shorter last one. It
    knows only the driver's equation, so the scheme's reaction and damping are added to it here.
    """
    grid, order = equation.grid, 1 if equation.v0 is None else 2
    a, V = (_constant(data) if data else 0.0 for data in (equation.diffusivity, equation.velocity))
    table_at = _tabulate(scheme, grid, clock, order, a, V)
    if order == 2 and not clock.even:
        raise ValueError(
            "A Scheme for the wave equation cannot shorten its last step, so dt must divide t_end. "
            f"Take dt = t_end / {clock.count}."
        )
    if isinstance(equation.ends, Operator):
        ends = closed_ends(equation.ends)
    else:
        ends = open_ends(equation.ends, V, grid.dx, first)
    step = TableStep(len(first), table_at, ends, equation.source, order)
    depth = 1 - min(level for _, level in step.table_at(clock.dt))
    levels = deque([step.extend(first, 0.0, clock.dt)], maxlen=depth)

    def reaction(u: Array, dt: float) -> Array:
        table = step.table_at(clock.dt)
        rate = sum(table.values()) / clock.dt**order * u
        if order == 2:
            rate = rate + sum(w * level for (_, level), w in table.items()) / clock.dt * equation.v0
        rules = ends(table, clock.dt)
        held = [i for i in (0, len(u) - 1) if i in rules and len(rules[i].weights) == 1]
        rate[held] = 0  # an end whose value is given loses nothing
        return dt**order / order * rate

    def advance(u: Array, t: float, dt: float) -> Array:
        if len(levels) < depth or (depth > 1 and dt != clock.dt):
            levels.appendleft(step.extend(start(u, t, dt) - reaction(u, dt), t + dt, clock.dt))
        else:
            levels.appendleft(step.of_size(dt)(levels, t))
        return levels[0][MARGIN:-MARGIN]

    return advance


def _tabulate(
    scheme: "Scheme", grid: Grid, clock: Clock, time_order: int, diffusivity: float, velocity: float
) -> Callable[[float], WeightTable]:
    """Check a learner's scheme, warn if dt is unstable, and return its table for any step."""
    if not scheme.steps_one_field:
        raise ValueError(
            "A driver runs only a Scheme in which one field takes the same step each time. This "
            "one has several fields, or equations that take turns: it can be analysed, not run."
        )
    if not scheme.time_order:
        raise ValueError(
            "The scheme is steady, and a driver runs only a Scheme that steps in time. To solve "
            "its equations A u = g, take form = scheme.matrix_form(intervals, bc), and then "
            "form.A.solve(form.g). That works in one or two space dimensions."
        )
    if scheme.time_order != time_order:
        if scheme.time_order > 2:
            raise ValueError("A driver runs only a Scheme of order 1 or 2 in time.")
        has = {1: "u_t", 2: "u_tt"}
        cure = {1: "solve_heat or solve_advection", 2: "solve_wave"}
        raise ValueError(
            f"The scheme stands for an equation with {has[scheme.time_order]}, and this driver "
            f"solves one with {has[time_order]}. Use {cure[scheme.time_order]}."
        )
    dx = even_step(grid, "A Scheme")
    if scheme.ndim > 1:
        count = "two" if scheme.ndim == 2 else "three"
        raise ValueError(f"The scheme has {count} space indices, and a driver runs those with one.")
    room_for("typed scheme", grid.shape)

    def table_at(dt: float, a: float = diffusivity, V: float = velocity) -> WeightTable:
        table = scheme.table(dx=dx, dt=dt, diffusivity=a, velocity=V)
        if any(isinstance(weight, complex) for weight in table.values()):
            raise ValueError("The scheme has complex weights, and a driver runs only real ones.")
        newest = max(level for _, level in table)  # below 1 if these values cancel a level
        return {(k, level + 1 - newest): w for (k, level), w in table.items()}

    for dt in {clock.dt, clock.last} if scheme.levels == 2 else {clock.dt}:
        # If a coefficient changes no weight, r or C was typed as a number, which must match it.
        table, r, C = table_at(dt), diffusivity * dt / dx**2, velocity * dt / dx
        if time_order == 2 and table_at(dt, a=1) != table and table_at(dt, V=0) != table:
            raise ValueError("This driver has no diffusivity. Give the scheme's own with subs.")
        if r and table_at(dt, a=2 * diffusivity) == table:
            _check_typed_number("diffusivity", "r", r, -_moment(table_at(dt, V=0), 2), dt)
        if C and table_at(dt, V=2 * velocity) == table:
            if time_order == 1:
                _check_typed_number("velocity", "C", C, _moment(table, 1), dt)
            else:
                _check_typed_number("speed", "C**2", C**2, -_moment(table, 2), dt)
    if mismatch := scheme.driver_mismatch:
        warn(f"The scheme {mismatch}. Check its signs, its factors and its powers.", UserWarning)
    _warn_if_unstable(table_at, clock.dt)
    return table_at


def _moment(table: WeightTable, power: int) -> float:
    """Return the factor of Δx^power times that derivative in x, in Taylor's formula."""
    return float(sum(w * k**power for (k, _), w in table.items()) / math.factorial(power))


def _check_typed_number(
    coefficient: str, symbol: str, wanted: float, found: float, dt: float
) -> None:
    if abs(found) < 1e-6 * abs(wanted):
        raise ValueError(
            f"The scheme has no term for the {coefficient}, which is not zero here. Add that term "
            "to the scheme, or use the driver of the equation that it stands for."
        )
    if not math.isclose(found, wanted, rel_tol=1e-6):
        raise ValueError(
            f"The scheme's weights have {symbol} = {found:.6g} whatever the {coefficient}, but "
            f"this {coefficient} and a step of {dt:.6g} make it {wanted:.6g}. "
            f"Write the scheme with the symbol {symbol}."
        )


def even_step(grid: Grid, what: str) -> float:
    """Return Δx, once the grid is known to suit a table of weights."""
    if grid.ndim > 1 or grid.geometry != "cartesian" or not grid.is_even():
        raise ValueError(
            f"{what} needs evenly spaced nodes along one Cartesian axis, such as "
            f"Grid(np.linspace(0, 1, 51)), but grid is {grid}."
        )
    return grid.dx


def _constant(data: Sampler) -> float:
    """Return the one value of a coefficient, which a table of weights cannot vary."""
    values = compact(data(0.0))
    if not data.steady or np.ptp(values):
        raise ValueError(
            f"{data.name} must be one number here, because a table of weights is the same at "
            "every node and level. The named schemes let coefficients vary."
        )
    return number(data.name, values.flat[0])


def _growth(table: WeightTable) -> float:
    """Return the largest factor by which one step of a scheme multiplies a wave exp(iφj)."""
    moduli = abs(wave_factors(table, [PHASES])).max(axis=-1)
    if np.isinf(moduli).any():
        return math.inf
    # A term in u itself makes the exact solution grow too: that is no instability.
    reacts = abs(sum(table.values())) > 1e-12 * sum(map(abs, table.values()))
    return float(moduli.max() / (max(1, moduli[0]) if reacts else 1))


def _warn_if_unstable(table_at: Callable[[float], WeightTable], dt: float) -> None:
    """Apply von Neumann's test to any scheme, and find its largest stable step by bisection."""
    two_levels = len({level for _, level in table_at(dt)}) == 2
    noise = 1e-11 if two_levels else 3e-7  # a double root has only half its digits
    factor = _growth(table_at(dt))
    if factor <= 1 + noise:
        return
    stable = largest_stable(lambda step: _growth(table_at(step)) <= 1 + noise, dt)
    name = "the largest amplification factor |G|"
    # Beyond a true limit, |G| rises fast. If it is still near 1 at twice that step, no step is
    # stable: the bisection has only found where the growth is too small to measure.
    if stable > 2e-12 * dt and _growth(table_at(2 * stable)) > 1 + 100 * noise:
        warn_beyond(name, factor, "1", stable)
    else:
        warn_always(name, factor, "Change the scheme.")
