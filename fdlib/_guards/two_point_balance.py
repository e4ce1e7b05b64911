"""Problems that fix no level: c = 0, and each end is periodic or gives only the slope.

A constant may be added to any solution, and there is one only if the data balance. In general
they do so once some constant, the *excess*, is taken from f.
"""

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from ..boundary import Neumann
from ..datatypes import Array
from ..grid import subdivided
from .balance import ROUND_OFF, judge_balance
from .two_point import Problem

Method = Callable[..., Array]  # from a Problem to u
Schemes = Mapping[str, Method]
FINE = 2000  # steps that make a scheme's error too small to hide a real imbalance


def zero_mean(problem: Problem, method: Method) -> Array:
    """Return the solution whose mean is zero, with the excess taken from f."""
    u = _balanced(problem, method)[0]
    return u - np.average(u, weights=problem.volumes)


def check_balance(
    problem: Problem, resampled: Callable[[Array], Problem], schemes: Schemes
) -> None:
    """Judge the balance of the data. `resampled` gives the same problem on other nodes."""
    excess, gross, doubt = _measure(problem, schemes)
    if excess and (parts := FINE // (len(problem.x) - 1)) > 1:
        # Measure again on a finer grid, unless the data are arrays, which raise ValueError there.
        with suppress(ValueError), np.errstate(all="ignore"):
            excess, gross, doubt = _measure(resampled(subdivided(problem.x, parts)), schemes)
    volume = problem.volumes.sum()
    refusal = (
        "The problem has no solution. Nothing fixes the level of u, so f must balance the "
        f"slopes at the ends, but the imbalance is {excess * volume:.6g}. "
        f"Add {-excess:.6g} to f, check the slopes (n is the outward normal), "
        "or make one end Dirichlet or Robin. If the data do balance, refine the grid."
    )
    judge_balance(excess * volume, gross * volume, refusal, doubt * volume)


def _measure(problem: Problem, schemes: Schemes) -> tuple[float, float, float]:
    """Return, per unit volume, the excess (0 if round-off), the gross flow and the grid's error."""
    excesses, volumes, x = _excesses(problem, schemes), problem.volumes, problem.x
    ends = zip((problem.left, problem.right), (0, -1), strict=True)
    flux = sum(abs(problem.a[i] * end.g) * x[i] ** problem.power for end, i in ends)
    load = np.average(abs(problem.f), weights=volumes)
    gross, least = max(load + flux / volumes.sum(), abs(excesses[0])), abs(excesses).min()
    if least <= ROUND_OFF * max(gross, abs(problem.f).max()):
        return 0.0, gross, 0.0
    # Balanced data leave an excess too: one that changes with the scheme and the grid, or that
    # comes from a jump of f, whose place between two nodes no scheme can know. A source at one node
    # looks like two jumps, so the allowance is capped, or it would excuse that whole source.
    jump = min((abs(np.diff(problem.f, 2)) * volumes[1:-1]).max() / volumes.sum() / 2, load / 5)
    return excesses[0], gross, 2 * np.ptp(excesses) + jump + abs(excesses[0]) - least


def _excesses(problem: Problem, schemes: Schemes) -> Array:
    """Return the excess as several schemes and grids see it, the most accurate first."""
    centred, upwind = schemes["centred"], schemes["upwind"]
    if not problem.periodic:  # the user's treatment of the ends may be of order 1
        left, right = (end._replace(condition=Neumann(0)) for end in (problem.left, problem.right))
        problem = replace(problem, left=left, right=right)
    if _resolved(problem):
        methods: list[Method] = [schemes["mehrstellen"], centred]
    else:  # only upwinding is safe: compare it with an exaggerated form of itself
        overdone = np.where(problem.b / problem.a > 0, 2, -1)
        methods = [upwind, partial(centred, forward=overdone)]
    excesses = [_balanced(problem, method)[1] for method in methods]
    if len(problem.x) > 3:
        coarse = problem.coarser()
        excesses.append(_balanced(coarse, centred if _resolved(coarse) else upwind)[1])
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
    # Pin the node furthest upstream: against a strong flow, its value would hardly spread.
    k = 1 + np.argmax(np.cumsum(b / a * steps)[1:-1])
    c = np.zeros(len(x))
    c[k] = -a[k] * (1 / np.ptp(x) + abs(b[k] / a[k])) / steps[k]
    pinned = replace(problem, c=c)
    left, right = problem.left._replace(g=0.0), problem.right._replace(g=0.0)
    u, unit = method(pinned), method(replace(pinned, f=np.ones(len(x)), left=left, right=right))
    excess = u[k] / unit[k]
    return u - excess * unit, excess
