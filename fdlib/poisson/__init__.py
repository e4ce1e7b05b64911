"""Poisson's equation -∇·(k∇u) + V·∇u = source, and Laplace's, which has no source.

A `Problem` chooses its equations: a `Box` for a plain box, a `Network` of heat balances for any
other plate, or `NinePoints`. Then `solvers` solves them, or `System` shows them. To read the
package, start with `problem.py` and `box.py`, which are all that a plain box needs.
"""

import math
from typing import Any

from .._checks import (
    AdmissibilityWarning,
    choice,
    fits_in_memory,
    flag,
    suggests_keywords,
    warn,
    whole,
)
from ..boundary import Conditions
from ..data import Data, has_parameters, velocity_components
from ..grid import AXES, Grid, as_grid
from .network import Network
from .problem import Problem
from .solvers import SteadySolution, solve
from .system import System

__all__ = ["SteadySolution", "System", "assemble_poisson", "solve_laplace", "solve_poisson"]


@suggests_keywords
def assemble_poisson(
    grid: Grid,
    bc: Conditions,
    *,
    source: Data = 0,
    conductivity: Data = 1,
    velocity: Data = 0,
    domain: Data = None,
    points: int = 5,
    scheme: str = "centred",
    exact: bool | None = None,
) -> System:
    """Return the linear system A·T = B of -∇·(k∇u) + V·∇u = source, before it is solved.

    The unknowns are numbered with i fastest, from the bottom row up. Each equation is
    ∇·(k∇u) - V·∇u = -source times Δx², so the diagonal is negative: -4 on square cells with k = 1.
    With nine points the factor is 12Δx²Δy²/(Δx² + Δy²), and the diagonal is -20.

    Parameters
    ----------
    grid, bc, source, conductivity, velocity, domain, points, scheme
        As in `solve_poisson`.
    exact
        Whether A and b are SymPy matrices rather than a sparse matrix and an array of floats.
        By default they are if the nodes are fractions or SymPy expressions, if the data hold
        symbols, or if the nodes are integers and some data are fractions or SymPy expressions.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> system = assemble_poisson(Grid([0, 1, 2, 3], [0, 1, 2]), Dirichlet(10))
    >>> system.unknowns, system.A.toarray().tolist(), system.b.tolist()
    ([(1, 1), (2, 1)], [[-4.0, 1.0], [1.0, -4.0]], [-30.0, -30.0])
    >>> assemble_poisson(Grid([0, 1, 2, 3], [0, 1, 2]), Dirichlet(10), points=9, exact=True).A
    Matrix([
    [-20,   4],
    [  4, -20]])
    """
    flow = velocity_components(velocity, as_grid(grid).ndim)
    upwind = choice("scheme", scheme, ("centred", "upwind")) == "upwind"
    _check_points(points, grid, bool(flow))
    if grid.geometry != "cartesian" and (flow or domain is not None):
        raise ValueError(f"A {grid.geometry} grid takes no velocity and no domain. Use solve_bvp.")
    problem = Problem(grid, bc, source, conductivity, flow, domain, points, upwind)
    exact = problem.wants_exact() if exact is None else exact
    if flag("exact", exact):
        what = f"The exact matrix of {math.prod(grid.shape):,} nodes"
        fits_in_memory(what, (2, *grid.shape, *grid.shape), "Use fewer nodes, or exact=False.")
    if exact and upwind and has_parameters(flow):
        raise ValueError("scheme='upwind' needs the sign of the velocity. Give its symbols values.")
    rows = problem.rows(exact)
    if isinstance(rows, Network) and flow and not upwind and not exact:
        _warn_if_inadmissible(rows)
    return System(problem, rows)


@suggests_keywords
def solve_poisson(
    grid: Grid,
    bc: Conditions,
    *,
    source: Data = 0,
    conductivity: Data = 1,
    velocity: Data = 0,
    domain: Data = None,
    points: int = 5,
    scheme: str = "centred",
    solver: str = "auto",
    **options: Any,
) -> SteadySolution:
    """Solve -∇·(k∇u) + V·∇u = source in one, two or three dimensions.

    If no side fixes the level of u, the solution with zero mean is returned; or the problem is
    refused, when the source and the flux through the sides do not balance. What the grid
    alone leaves unbalanced is taken off the source. Formulas are judged on a finer grid than the
    one given, and arrays by their values, so that a coarse grid can hide a small imbalance.

    Parameters
    ----------
    grid, bc
        The nodes, and one boundary condition or a dict of them by side. A side may be a `Split`.
    source, conductivity
        The data source and k.
    velocity
        The data V, one item per axis. So u_xx + u_yy + p u_x + q u_y = 0 has velocity=(-p, -q).
    domain
        For a stepped, L-shaped or pierced plate: a function that is true at the centres of the
        cells to keep, or an array with one truth value per cell. u is NaN outside. In `bc`, the
        new edges are named by their outward normal, "inner-left", "inner-top" and so on, or all
        together as "inner". Arrays of data for them have the shape of the grid.
    points
        5 for the centred scheme of order 2, which has 3 points in 1-D and 7 in 3-D (these numbers
        are accepted too). 9 for the compact scheme in 2-D, with even steps and a uniform k. It has
        order 4 with Dirichlet, periodic and ghost-node sides, and 6 for Laplace's equation on
        square cells with given values. One-sided conditions lower either scheme to their order.
        Where a Robin side meets another flux side, the nine-point matrix is not symmetric.
    scheme
        How V·∇u is discretised: "centred", which warns if it may oscillate, or "upwind".
    solver, **options
        "auto", the fastest that applies; the direct "lu", "cholesky" or "fft"; or the iterative
        "jacobi", "gauss-seidel", "sor", "adi", "cg", "multigrid" or "pyamg" (which needs the
        package PyAMG). These take `tol`, `max_iterations` and a first guess `x0`, and "jacobi"
        and "sor" take `omega`.

    Notes
    -----
    Where two conditions meet, at a corner or at the break of a `Split`, the node takes the given
    value, or the mean of two. Failing that it obeys the one-sided difference, or the mean of two.
    Between two ghost-node conditions it is an unknown, and its equation is the heat balance of the
    part of the plate that is nearest to it.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> solve_poisson(Grid([0, 1, 2, 3, 4]), Dirichlet(0), source=2).u
    array([0., 3., 4., 3., 0.])
    >>> square = Grid(range(5), range(5))
    >>> ell = solve_poisson(square, Dirichlet(0), source=26, domain=lambda x, y: (x < 2) | (y < 2))
    >>> ell.u[3]
    array([0. , 9.5, 0. , nan, nan])
    """
    system = assemble_poisson(
        grid,
        bc,
        source=source,
        conductivity=conductivity,
        velocity=velocity,
        domain=domain,
        points=points,
        scheme=scheme,
        exact=False,
    )
    return solve(system._problem, system._rows, solver, options)


@suggests_keywords
def solve_laplace(grid: Grid, bc: Conditions, **options: Any) -> SteadySolution:
    """Solve ∇·(k∇u) = 0. The options are those of `solve_poisson`, without the source.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> plate = solve_laplace(Grid([0, 1, 2], [0, 1, 2]), Dirichlet(lambda x, y: x * y))
    >>> float(plate.u[1, 1])
    1.0
    """
    if "source" in options:
        raise TypeError("Laplace's equation has no source. Call solve_poisson instead.")
    return solve_poisson(grid, bc, **options)


def _check_points(points: int, grid: Grid, flow: bool) -> None:
    offered = {1: (3, 5), 2: (5, 9), 3: (5, 7)}[grid.ndim]
    if whole("points", points) not in offered:
        raise ValueError(
            f"points is {points}, but in {grid.ndim}-D it is {offered[0]} or {offered[1]}."
        )
    if points == 9 and flow:
        raise ValueError("points=9 takes no velocity. Use points=5 for first-order terms.")


def _warn_if_inadmissible(rows: Network) -> None:
    for axis, name in enumerate(AXES[: rows.grid.ndim]):
        number, step = rows.peclet(axis)
        if number > 2 * (1 + 1e-12):
            warn(
                f"The cell Péclet number along {name} reaches {number:.4g}, and above 2 the "
                f"centred scheme may oscillate. Take Δ{name} ≤ {step:.4g}, or scheme='upwind'.",
                AdmissibilityWarning,
            )
