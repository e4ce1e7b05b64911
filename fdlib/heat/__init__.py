"""The heat equation, with advection and a source: u_t + V·∇u = ∇·(a∇u) + source."""

from .._checks import choice, number
from ..boundary import Conditions
from ..data import Data
from ..grid import Grid
from ..solution import Evolution
from ..stepping import Clock, march
from . import several, theta_method
from .problem import HeatProblem

__all__ = ["solve_heat"]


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
    scheme: str = "crank-nicolson",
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
        "explicit", "implicit", "crank-nicolson", or "theta" with the argument `theta`.
    theta
        The share of the new level in the right-hand side, from 0 (explicit) to 1 (implicit).
    save_every
        Keep every k-th level and the last one; None keeps only the first and the last.

    Warns
    -----
    StabilityWarning
        If dt is too large for the scheme. The run goes on.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> rod, spike = Grid([0, 1, 2, 3, 4]), [0, 0, 1, 0, 0]
    >>> solve_heat(rod, spike, Dirichlet(0), t_end=0.25, dt=0.25, scheme="explicit").final
    array([0.  , 0.25, 0.5 , 0.25, 0.  ])
    """
    clock = Clock(t_end, dt)
    problem = HeatProblem(grid, u0, bc, diffusivity, velocity, source)
    if theta is not None and scheme != "theta":
        raise ValueError(f"theta goes with scheme='theta', but the scheme is {scheme!r}.")
    if scheme == "theta":
        if theta is None or not 0 <= number("theta", theta) <= 1:
            raise ValueError(f"scheme='theta' needs theta between 0 and 1, not {theta!r}.")
        advance = theta_method.stepper(problem, clock, float(theta))
    elif grid.ndim > 1:
        advance = several.stepper(problem, clock, scheme)
    else:
        choice("scheme", scheme, [*theta_method.THETAS, "theta"])
        advance = theta_method.stepper(problem, clock, theta_method.THETAS[scheme])
    operator, first = problem.operator, problem.first
    unknowns = first[operator.unknown].copy()
    return march(grid, clock, first, unknowns, advance, operator.fill, save_every)
