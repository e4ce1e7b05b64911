"""The heat equation, with advection and a source: u_t + V·∇u = ∇·(a∇u) + source."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _tables
from .._checks import Array, choice, number, suggests_keywords
from ..boundary import Conditions
from ..data import Data
from ..grid import Grid
from ..solution import Evolution
from ..stepping import Advance, Clock, march
from . import several, sweeps, theta_method
from .problem import HeatProblem
from .theta_method import THETAS

__all__ = ["solve_heat"]

THETA_FAMILY = (*THETAS, "ftcs", "upwind", "theta", "damped-crank-nicolson")


@suggests_keywords
def solve_heat(
    grid: Grid,
    u0: Data,
    bc: Conditions,
    *,
    t_end: float,
    dt: float,
    diffusivity: Data = 1,
    velocity: Data = 0,
    source: Data = 0,
    scheme: Any = "crank-nicolson",
    theta: float | None = None,
    save_every: int | None = 1,
) -> Evolution:
    """Solve u_t + V·∇u = ∇·(a∇u) + source from u = u0 at t = 0.

    Parameters
    ----------
    grid, u0, bc
        The nodes, the initial values, and one boundary condition or a dict of them by side.
        Dirichlet values hold from the first level on, whatever u0 is there.
    t_end, dt
        The last time and the step. The last step is shorter if dt does not divide t_end.
    diffusivity, velocity, source
        The data a, V and source. In 2-D and 3-D, V is a tuple with one item per axis.
    scheme
        A name from the table below; or in 1-D a `Scheme` of your own, which needs evenly spaced
        nodes and constant coefficients.
    theta
        The share of the new level in the right-hand side, from 0 (explicit) to 1 (implicit).
    save_every
        Keep every k-th level and the last one; None keeps only the first and the last.

    Warns
    -----
    StabilityWarning
        If dt is too large for the scheme. The run goes on.

    Notes
    -----
    With r = aΔt/Δx² and C = VΔt/Δx:

    ============================= ===================== ==========================================
    Scheme                        Error                 Stable in 1-D if
    ============================= ===================== ==========================================
    explicit, ftcs                Δt + Δx²              C² ≤ 2r ≤ 1
    upwind (explicit)             Δt + Δx               2r + abs(C) ≤ 1
    implicit                      Δt + Δx²              always
    crank-nicolson                Δt² + Δx²             always
    damped-crank-nicolson         Δt² + Δx²             always
    theta                         Δt + Δx²              (1 - 2θ) C² ≤ 2r and (1 - 2θ) 2r ≤ 1
    ade-rightward, ade-leftward   Δt/Δx + Δx²           C ≥ -2, and C ≤ 2 (1-D only)
    ade, the mean of the two      (Δt/Δx)² + Δx²        abs(C) ≤ 2 (1-D only)
    richardson                    Δt² + Δx²             never (1-D only)
    dufort-frankel                (Δt/Δx)² + Δx²        abs(C) ≤ 1 (1-D only)
    adi,                          Δt² + Δx²             (2-D and 3-D only; they solve nothing but
    approximate-factorisation                           tridiagonal systems)
    ============================= ===================== ==========================================

    The damped start replaces each of the first two steps by two implicit half steps. A scheme
    with three or more levels takes its first steps, and a shorter last one, by Crank–Nicolson.
    Where a wide molecule overhangs an end, the missing values lie on the cubic through the last
    four. The source of a `Scheme` is taken on the levels of its second difference.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> rod, spike = Grid([0, 1, 2, 3, 4]), [0, 0, 1, 0, 0]
    >>> solve_heat(rod, spike, Dirichlet(0), t_end=0.25, dt=0.25, scheme="explicit").final
    array([0.  , 0.25, 0.5 , 0.25, 0.  ])
    """
    clock, upwind = Clock(t_end, dt), isinstance(scheme, str) and scheme == "upwind"
    problem = HeatProblem(grid, u0, bc, diffusivity, velocity, source, upwind=upwind)
    if theta is not None and scheme != "theta":
        raise ValueError(f"theta goes with scheme='theta', but the scheme is {scheme!r}.")
    first, v = problem.first, problem.first[problem.operator.unknown].copy()

    def run(state: Any, advance: Advance, field: Callable[[Any, float], Array]) -> Evolution:
        return march(grid, clock, first, state, advance, field, save_every)

    if _tables.is_scheme(scheme):
        return run(first, _table_stepper(problem, clock, scheme), lambda u, t: u)
    if grid.ndim == 1:
        if scheme in several.FACTORED:
            raise ValueError(f"scheme={scheme!r} needs 2 or 3 dimensions. Try 'crank-nicolson'.")
        choice("scheme", scheme, [*THETA_FAMILY, *sweeps.ADE, *sweeps.THREE_LEVELS])
        if ways := sweeps.ADE.get(scheme):
            advance = sweeps.ade(problem, clock, ways)
            return run(
                np.tile(v, (len(ways), 1)), advance, lambda s, t: problem.field(s.mean(0), t)
            )
        if scheme in sweeps.THREE_LEVELS:
            advance = sweeps.three_levels(problem, clock, scheme)
            return run((v,), advance, lambda levels, t: problem.field(levels[0], t))
    advance = _two_levels(problem, clock, "explicit" if scheme == "ftcs" else scheme, theta)
    return run(v, advance, problem.field)


def _two_levels(problem: HeatProblem, clock: Clock, scheme: str, theta: float | None) -> Advance:
    if scheme == "theta":
        if theta is None or not 0 <= number("theta", theta) <= 1:
            raise ValueError(f"scheme='theta' needs theta between 0 and 1, not {theta!r}.")
        return theta_method.stepper(problem, clock, float(theta))
    if scheme == "damped-crank-nicolson":
        return theta_method.damped_stepper(problem, clock)
    if problem.grid.ndim > 1:
        return several.stepper(problem, clock, scheme)
    return theta_method.stepper(problem, clock, 0 if scheme == "upwind" else THETAS[scheme])


def _table_stepper(problem: HeatProblem, clock: Clock, scheme: Any) -> Advance:
    grid, operator = problem.grid, problem.operator
    a = _tables.constant(operator._k)
    V = _tables.constant(operator.velocity[0]) if operator.velocity else 0.0
    table_at = _tables.tabulate(scheme, grid, clock.dt, 1, a, V)
    step = _tables.TableStep(grid.shape[0], table_at, _tables.closed_ends(operator), problem.source)
    crank_nicolson = theta_method.stepper(problem, clock, 0.5)

    def start(u: Array, t: float, dt: float) -> Array:
        return problem.field(crank_nicolson(u[operator.unknown], t, dt), t + dt)

    return _tables.stepper(step, start, problem.first, clock)
