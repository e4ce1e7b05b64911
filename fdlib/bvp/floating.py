"""Problems that fix no level: c = 0, and each end is periodic or gives only the slope.

A constant may be added to any solution, and there is one only if the data balance. In general
they do so once some constant, the *excess*, is taken from f.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from .._checks import Array
from ..boundary import Neumann
from .classical import three_point, upwind
from .compact import mehrstellen
from .problem import Problem, subdivided

Method = Callable[[Problem], Array]
FINE = 2000  # steps on which the error of a scheme hides little


def zero_mean(problem: Problem, method: Method) -> Array:
    """Return the solution whose mean is zero, with the excess taken from f."""
    u = _balanced(problem, method)[0]
    return u - np.average(u, weights=problem.volumes)


def check_balance(problem: Problem, resampled: Callable[[Array], Problem]) -> None:
    """Refuse data that do not balance. `resampled` gives the same problem on other nodes."""
    excess, certain = _audit(problem)
    if excess and (parts := FINE // (len(problem.x) - 1)) > 1:
        # Formulas can be judged on a finer grid. Arrays do not fit it, and keep the first verdict.
        with suppress(ValueError), np.errstate(all="ignore"):
            excess, certain = _audit(resampled(subdivided(problem.x, parts)))
    if certain:
        raise ValueError(
            "The problem has no solution. Nothing fixes the level of u, so f must balance the "
            f"slopes at the ends, but the imbalance is {excess * problem.volumes.sum():.6g}. "
            f"Add {-excess:.6g} to f, check the slopes (n is the outward normal), "
            "or make one end Dirichlet or Robin. If the data do balance, refine the grid."
        )


def _audit(problem: Problem) -> tuple[float, bool]:
    """Return the excess, or 0 if it is round-off; and whether it is more than the grid explains."""
    excesses, volumes = _excesses(problem), problem.volumes
    flux = abs(problem.a[0] * problem.left.g) + abs(problem.a[-1] * problem.right.g)
    if abs(excesses).min() <= 1e-10 * (abs(problem.f).max() + flux / np.ptp(problem.x)):
        return 0.0, False
    # Balanced data leave an excess too: one that changes with the scheme and the grid, or that
    # comes from a jump of f, whose place between two nodes no scheme can know.
    jump = (abs(np.diff(problem.f, 2)) * volumes[1:-1]).max() / volumes.sum() / 2
    jump = min(jump, np.average(abs(problem.f), weights=volumes) / 5)  # a spike is no excuse
    return excesses[0], abs(excesses).min() > 2 * np.ptp(excesses) + jump


def _excesses(problem: Problem) -> Array:
    """Return the excess as several schemes and grids see it, the most accurate first."""
    if not problem.periodic:  # the user's treatment of the ends may be of order 1
        left, right = (end._replace(condition=Neumann(0)) for end in (problem.left, problem.right))
        problem = replace(problem, left=left, right=right)
    if _resolved(problem):
        methods: list[Method] = [mehrstellen, three_point]
    else:  # only upwinding is safe: compare it with an exaggerated form of itself
        overdone = np.where(problem.b / problem.a > 0, 2, -1)
        methods = [upwind, partial(three_point, forward=overdone)]
    excesses = [_balanced(problem, method)[1] for method in methods]
    if len(problem.x) > 3:
        coarse = problem.coarser()
        excesses.append(_balanced(coarse, three_point if _resolved(coarse) else upwind)[1])
    return np.array(excesses)


def _resolved(problem: Problem) -> bool:
    return bool(abs(problem.b / problem.a).max() * np.diff(problem.x).max() < 2)


def _balanced(problem: Problem, method: Method) -> tuple[Array, float]:
    """Return a solution for f - excess, and the excess.

    A term c u at a single node makes the problem regular, and has no effect on a solution that
    vanishes there. We solve it for the data and for f = 1, and combine the two to that end.
    """
    x, steps = problem.x, np.gradient(problem.x)
    a, b, _ = problem.expanded()
    # Choose a node upstream, which every other node can feel.
    k = 1 + np.argmax(np.cumsum(b / a * steps)[1:-1])
    c = np.zeros(len(x))
    c[k] = -a[k] * (1 / np.ptp(x) + abs(b[k] / a[k])) / steps[k]
    pinned = replace(problem, c=c)
    left, right = problem.left._replace(g=0.0), problem.right._replace(g=0.0)
    u, unit = method(pinned), method(replace(pinned, f=np.ones(len(x)), left=left, right=right))
    excess = u[k] / unit[k]
    return u - excess * unit, excess
