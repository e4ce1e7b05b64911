"""Poisson's equation -∇·(k∇u) = source, and Laplace's, which has no source."""

from fractions import Fraction
from typing import Any

from .._checks import is_sympy
from ..boundary import Conditions, by_side
from ..data import Data, has_parameters
from ..grid import Grid, as_grid
from ..operators import Operator
from ..solution import Solution
from .solvers import solve_system
from .system import System

__all__ = ["System", "assemble_poisson", "solve_laplace", "solve_poisson"]


def assemble_poisson(
    grid: Grid,
    bc: Conditions,
    *,
    source: Data = 0,
    conductivity: Data = 1,
    points: int = 5,
    exact: bool | None = None,
) -> System:
    """Return the linear system A·T = B of -∇·(k∇u) = source, before it is solved.

    The unknowns are numbered with i fastest, from the bottom row up. Each equation is
    ∇·(k∇u) = -source times Δx², so the diagonal is negative: -4 on square cells with k = 1.

    Parameters
    ----------
    grid, bc, source, conductivity, points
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
    """
    if points != 5:
        raise ValueError(f"points is {points!r}, but the scheme on offer has 5 points.")
    if exact is None:
        conditions = by_side(bc, as_grid(grid)).values()
        data = [source, conductivity, *(getattr(c, name, 0) for c in conditions for name in "gh")]
        exact = _wants_exact(grid, data)
    operator = Operator(grid, bc, ("conductivity", conductivity), exact=exact)
    return System(operator, operator.sampler("source", source)())


def solve_poisson(
    grid: Grid,
    bc: Conditions,
    *,
    source: Data = 0,
    conductivity: Data = 1,
    points: int = 5,
    solver: str = "auto",
    **options: Any,
) -> Solution:
    """Solve -∇·(k∇u) = source in one, two or three dimensions.

    If no side fixes the level of u, the solution with zero mean is returned; or the problem is
    refused, when the source and the flux through the sides do not balance.

    Parameters
    ----------
    grid, bc
        The nodes, and one boundary condition or a dict of them by side.
    source, conductivity
        The data source and k.
    points
        5 for the centred scheme, which has three points in 1-D and seven in 3-D.
    solver, **options
        The method for the linear system, and its settings.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid
    >>> solve_poisson(Grid([0, 1, 2, 3, 4]), Dirichlet(0), source=2).u
    array([0., 3., 4., 3., 0.])
    """
    system = assemble_poisson(
        grid, bc, source=source, conductivity=conductivity, points=points, exact=False
    )
    return solve_system(system, solver, **options)


def solve_laplace(grid: Grid, bc: Conditions, **options: Any) -> Solution:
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


def _wants_exact(grid: Grid, data: list[Data]) -> bool:
    kinds = {nodes.dtype.kind for nodes in grid._given}
    exact_data = any(isinstance(item, Fraction) or is_sympy(item) for item in data)
    return "O" in kinds or any(map(has_parameters, data)) or (kinds == {"i"} and exact_data)
