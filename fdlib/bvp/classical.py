"""The classical three-point schemes: centred, upwind, and any blend of the two differences."""

from typing import Any

import numpy as np

from .. import line
from .._checks import Array
from ..linalg.banded import periodic_tridiagonal
from ..linalg.tridiagonal import thomas
from .problem import Problem


def three_point(problem: Problem, forward: Any = None) -> Array:
    """Solve with a share `forward` of the forward difference in u′; by default, at order 2."""
    x, power, periodic = problem.x, problem.power, problem.periodic
    laplacian = line.diffusion(x, np.ones(1), power=power, periodic=periodic)
    lower, diag, upper = line.add(
        line.Weights(*(problem.a * weight for weight in laplacian)),
        line.slope(x, problem.b, forward=forward, periodic=periodic),
    )
    rules = []
    for end, inward in ((problem.left, x[:3]), (problem.right, x[:-4:-1])):
        area = (2 * inward[0] / (inward[0] + inward[1])) ** power if power else 1
        rules.append(line.closure(end.condition, abs(inward - inward[0]), end.h, area))
    system = line.close(line.Weights(lower, diag + problem.c, upper), *rules)

    lower, diag, upper = system.weights
    rhs = problem.f[system.unknown].copy()
    rhs[0] -= system.gains[0] * problem.left.g
    rhs[-1] -= system.gains[1] * problem.right.g
    u = np.zeros(len(x))
    if periodic:
        u[system.unknown] = periodic_tridiagonal(lower, diag, upper, rhs)
    else:
        u[system.unknown] = thomas(lower[1:], diag, upper[:-1], rhs)
    system.fill(u, problem.left.g, problem.right.g)
    return u


def upwind(problem: Problem) -> Array:
    """Take u′ from the side that the flow comes from. The velocity has the sign of -b/a."""
    return three_point(problem, forward=1.0 * (problem.b / problem.a > 0))
