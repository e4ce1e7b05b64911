"""Problems that fix no level: c = 0, and each end is periodic or gives only the slope.

A constant may be added to any solution, and there is one only if the data balance. In general
they do so once some constant, the *excess*, is taken from f.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .._checks import Array
from ..boundary import Neumann
from ..grid import cell_volumes
from .classical import three_point, upwind
from .compact import mehrstellen
from .problem import Problem

Method = Callable[[Problem], Array]


def zero_mean(problem: Problem, method: Method) -> Array:
    """Return the solution whose mean is zero, or refuse data that do not balance."""
    volumes = cell_volumes(problem.x, problem.power)
    excesses = _excesses(problem)
    flux = abs(problem.a[0] * problem.left.g) + abs(problem.a[-1] * problem.right.g)
    round_off = 1e-10 * (abs(problem.f).max() + flux / np.ptp(problem.x))
    # Balanced data leave an excess too: one that changes with the scheme and the grid, or that
    # comes from a jump of f, whose place between two nodes no scheme can know.
    jump = (abs(np.diff(problem.f, 2)) * volumes[1:-1]).max() / volumes.sum() / 2
    jump = min(jump, np.average(abs(problem.f), weights=volumes) / 5)  # a spike is no excuse
    if abs(excesses).min() > 2 * np.ptp(excesses) + jump + round_off:
        raise ValueError(
            "The problem has no solution. Nothing fixes the level of u, so f must balance the "
            f"slopes at the ends, but the imbalance is {excesses[0] * volumes.sum():.6g}. "
            f"Add {-excesses[0]:.6g} to f, check the slopes (n is the outward normal), "
            "or make one end Dirichlet or Robin."
        )
    u = _balanced(problem, method)[0]
    return u - np.average(u, weights=volumes)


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
