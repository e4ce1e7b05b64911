"""Steady problems in one dimension: a u″ + b u′ + c u = f between two ends."""

from functools import partial

import numpy as np

from .._checks import choice, number, suggests_keywords
from ..boundary import Conditions
from ..data import Data
from ..grid import Grid, room_for
from ..solution import Solution
from .admissibility import check_steps
from .classical import three_point, upwind
from .compact import hermitian, mehrstellen
from .floating import Method, check_balance, zero_mean
from .problem import Problem, sampled
from .relations import compact_derivative

__all__ = ["compact_derivative", "solve_bvp"]

_METHODS: dict[str, Method] = {
    "centred": three_point,
    "theta": three_point,
    "upwind": upwind,
    "mehrstellen": mehrstellen,
    "hermitian": hermitian,
}


@suggests_keywords
def solve_bvp(
    grid: Grid,
    bc: Conditions,
    *,
    a: Data = 1,
    b: Data = 0,
    c: Data = 0,
    f: Data = 0,
    scheme: str = "centred",
    theta: float | None = None,
) -> Solution:
    """Solve the boundary-value problem a u″ + b u′ + c u = f.

    On a cylindrical or spherical grid, u″ stands for the Laplacian u″ + m u′/r, with m = 1 or 2.

    Parameters
    ----------
    grid
        One axis, evenly spaced or not.
    bc
        One condition for both ends, or a dict with the keys "left" and "right". The centre r = 0
        needs none. If nothing fixes the level of u, the solution with zero mean is returned, or
        the problem is refused if its data do not balance. Formulas are judged on a finer grid than
        the one given; arrays only by their values, which a very coarse grid may misjudge.
    a, b, c, f
        Numbers, arrays of nodal values, SymPy expressions or functions of x. `a` keeps one sign.
    scheme
        One of the names below. P = b h / a is the cell Péclet number.

        - "centred": order 2, admissible for -2 ≤ P ≤ 2.
        - "upwind": order 1, always admissible.
        - "theta": u′ is `theta` times the forward difference plus 1 - `theta` times the backward
          one. Order 1 unless θ = 1/2, admissible for -1/θ ≤ P ≤ 1/(1 - θ).
        - "mehrstellen": order 4, admissible for -2√3 < P < 2√3.
        - "hermitian": order 4, with u′ and u″ as further unknowns. A boundary layer leaves a
          slight ripple, which grows fast outside -2 ≤ P ≤ 2.

        The last two treat Neumann and Robin ends at order 4 as well. They keep their order on
        uneven nodes if the step changes smoothly, and have order 3 at least otherwise.

    Warns
    -----
    AdmissibilityWarning
        If the grid is too coarse for the scheme. The message gives the largest admissible step.

    Examples
    --------
    >>> ends = {"left": fd.Dirichlet(0), "right": fd.Neumann(0)}
    >>> solve_bvp(fd.Grid([0, 1, 2, 3]), ends, f=-2).u
    array([0., 5., 8., 9.])
    """
    method = _METHODS[choice("scheme", scheme, _METHODS)]
    if (theta is None) == (scheme == "theta"):
        raise ValueError("theta and scheme='theta' go together. Give both, or neither.")
    if theta is not None:
        theta = number("theta", theta)
        if not 0 <= theta <= 1:
            raise ValueError(f"theta must lie between 0 (backward) and 1 (forward), not {theta:g}.")
        method = partial(three_point, forward=theta)
    room_for(grid, {"hermitian": 200, "mehrstellen": 60}.get(scheme, 17))
    problem = sampled(grid, bc, a, b, c, f)
    if method in (mehrstellen, hermitian):
        _refuse_low_order_ends(problem, scheme)
    check_steps(problem, scheme, theta)
    try:
        if not problem.floating:
            return Solution(grid, method(problem))
        check_balance(problem, lambda x: sampled(Grid(x, geometry=grid.geometry), bc, a, b, c, f))
        return Solution(grid, zero_mean(problem, method))
    except np.linalg.LinAlgError as error:
        raise np.linalg.LinAlgError(
            "The discrete problem is singular to working precision: with f = 0 and g = 0 it has a "
            "solution other than zero. Look for a resonance (c of the same sign as a), a negative "
            "Robin h, a strong flow that enters at a Neumann end, or an inadmissible step."
        ) from error


def _refuse_low_order_ends(problem: Problem, scheme: str) -> None:
    for side, end in (("left", problem.left), ("right", problem.right)):
        if (method := getattr(end.condition, "method", "ghost")) != "ghost":
            raise ValueError(
                f"The method {method!r} on the {side} side would spoil the order 4 of the {scheme} "
                "scheme, which has its own formula for the slope. Leave out the method."
            )
