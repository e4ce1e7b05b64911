"""The heat equation, with advection and a source: u_t + V·∇u = ∇·(a∇u) + source."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .. import _tables
from .._checks import Array, choice, number, suggests_keywords
from ..boundary import Conditions
from ..data import Data
from ..grid import Grid, as_grid
from ..solution import Evolution
from ..stepping import Advance, Clock, march
from . import explicit, factored, sweeps, theta_method
from .problem import HeatProblem

__all__ = ["solve_heat"]

#: "upwind" differs from "explicit" in space only, which is the business of the problem's operator.
THETAS = {"explicit": 0.0, "ftcs": 0.0, "upwind": 0.0, "implicit": 1.0, "crank-nicolson": 0.5}
ANYWHERE = (*THETAS, "theta", "damped-crank-nicolson")
ON_A_LINE = (*sweeps.ADE, *sweeps.THREE_LEVELS)
FACTORED = ("adi", "approximate-factorisation")  # two derivations of one scheme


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
    adi                           Δt² + Δx²             (2-D and 3-D only; tridiagonal systems)
    approximate-factorisation     Δt² + Δx²             (another name for adi)
    ============================= ===================== ==========================================

    The damped start replaces each of the first two steps by two implicit half steps. A scheme
    with three or more levels takes its first steps, and a shorter last one, by Crank–Nicolson,
    which leaves out any derivative that the equation above lacks. Where a wide molecule overhangs
    an end, the missing values lie on the cubic through the last four.
    The source of a `Scheme` is taken on the levels of its second difference.

    A cell Péclet number VΔx/a above 2 gives no warning here, because a smooth profile travels
    well at any. Near a front or an outlet, centred differences then oscillate as in `solve_bvp`.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> rod, spike = Grid([0, 1, 2, 3, 4]), [0, 0, 1, 0, 0]
    >>> solve_heat(rod, spike, Dirichlet(0), t_end=0.25, dt=0.25, scheme="explicit").final
    array([0.  , 0.25, 0.5 , 0.25, 0.  ])
    """
    clock = Clock(t_end, dt)
    name = None if _tables.is_scheme(scheme) else _scheme_name(scheme, as_grid(grid).ndim)
    problem = HeatProblem(grid, u0, bc, diffusivity, velocity, source, upwind=name == "upwind")
    if theta is not None and name != "theta":
        raise ValueError(f"theta goes with scheme='theta', but the scheme is {scheme!r}.")
    first, v = problem.first, problem.first[problem.operator.unknown].copy()

    def run(state: Any, advance: Advance, field: Callable[[Any, float], Array]) -> Evolution:
        return Evolution(grid, *march(clock, first, state, advance, field, save_every))

    if name is None:  # the state is the whole field
        return run(first, _table_stepper(problem, clock, scheme), lambda u, t: u)
    if ways := sweeps.ADE.get(name):  # the state has one row of unknowns for each sweep
        advance, rows = sweeps.ade(problem, clock, ways), np.tile(v, (len(ways), 1))
        return run(rows, advance, lambda rows, t: problem.field(rows.mean(axis=0), t))
    if name in sweeps.THREE_LEVELS:  # the state has the unknowns of the last two levels
        advance = sweeps.three_levels(problem, clock, name)
        return run((v,), advance, lambda levels, t: problem.field(levels[0], t))
    return run(v, _two_levels(problem, clock, name, theta), problem.field)


def _scheme_name(scheme: Any, ndim: int) -> str:
    """Return the name of a scheme, once it is known to work in so many dimensions."""
    suited, others = (ON_A_LINE, FACTORED) if ndim == 1 else (FACTORED, ON_A_LINE)
    if isinstance(scheme, str) and scheme in others:
        needs = "2 or 3 dimensions. Try 'crank-nicolson'" if ndim == 1 else "1 dimension. Try 'adi'"
        raise ValueError(f"scheme={scheme!r} needs {needs}.")
    return choice("scheme", scheme, ANYWHERE + suited)


def _two_levels(problem: HeatProblem, clock: Clock, name: str, theta: float | None) -> Advance:
    """Return the step of a scheme whose state is the unknowns of the last level."""
    if name == "theta":
        if theta is None or not 0 <= number("theta", theta) <= 1:
            raise ValueError(f"scheme='theta' needs theta between 0 and 1, not {theta!r}.")
        return theta_method.stepper(problem, clock, float(theta))
    if name == "damped-crank-nicolson":
        return theta_method.damped_stepper(problem, clock)
    if name in FACTORED:
        return factored.stepper(problem, clock)
    if THETAS[name] == 0 and problem.grid.ndim > 1:
        return explicit.stepper(problem, clock)
    return theta_method.stepper(problem, clock, THETAS[name])


def _table_stepper(problem: HeatProblem, clock: Clock, scheme: Any) -> Advance:
    grid, operator = problem.grid, problem.operator
    a = _tables.constant(operator.coefficient)
    V = _tables.constant(operator.velocity[0]) if operator.velocity else 0.0
    table_at = _tables.tabulate(scheme, grid, clock, 1, a, V)
    step = _tables.TableStep(grid.shape[0], table_at, _tables.closed_ends(operator), problem.source)
    crank_nicolson = theta_method.stepper(problem, clock, 0.5)

    def start(u: Array, t: float, dt: float) -> Array:
        return problem.field(crank_nicolson(u[operator.unknown], t, dt), t + dt)

    return _tables.stepper(step, start, problem.first, clock)
