"""The two compact schemes: order 4 from three nodes."""

from typing import Any

import numpy as np

from .._guards.two_point import Problem
from ..boundary import Dirichlet
from ..datatypes import Array
from ..linalg.banded import solve_entries
from ..line import either_side
from .relations import end_relation, molecules, relation


def mehrstellen(problem: Problem) -> Array:
    """Solve Σ r u = Σ q f, with the relation that belongs to the problem's own operator."""
    x, f, factors = problem.x, problem.f, problem.expanded()
    nodes, offsets = molecules(x, problem.periodic)
    r, q = relation(offsets, *factors[:, nodes])
    entries: list[tuple[Any, Any, Any]] = [(nodes[1], nodes, r)]
    rhs = np.zeros(len(x) - problem.periodic)
    rhs[nodes[1]] = (q * f[nodes]).sum(axis=0)
    if problem.periodic:
        return _completed(problem, solve_entries(entries, rhs, periodic=True))

    for end, inward, normal in (
        (problem.left, nodes[:, 0], -1),
        (problem.right, nodes[::-1, -1], 1),
    ):
        i = inward[0]
        if isinstance(end.condition, Dirichlet):
            entries.append((i, i, 1.0))
            rhs[i] = end.g
        else:  # u′ = normal (g - h u)
            r, q = end_relation(x[inward] - x[i], *factors[:, inward])
            entries += [(i, inward, r), (i, i, -normal * end.h)]
            rhs[i] = q @ f[inward] - normal * end.g
    return _completed(problem, solve_entries(entries, rhs))


def hermitian(problem: Problem) -> Array:
    """Solve for u, u′ and u″ together: a tridiagonal system of 3 × 3 blocks.

    The three rows of a node are the differential equation and the compact relations for u′ and
    for u″. At an end, the last two give way to the boundary condition and to the corrected
    trapezoidal rule, u₁ - u₀ = h (u₀′ + u₁′) / 2 - h² (u₁″ - u₀″) / 12.
    """
    x, count = problem.x, len(problem.x) - problem.periodic
    nodes, offsets = molecules(x, problem.periodic)
    # Row or unknown number 3i + k belongs to node i, and to the derivative k.
    first, ranks = 3 * np.arange(count), np.c_[[0, 1, 2]]
    entries: list[tuple[Any, Any, Any]] = [(first, first + ranks, problem.expanded()[::-1, :count])]
    rhs = np.zeros(3 * count)
    rhs[first] = problem.f[:count]
    for k in (1, 2):
        r, q = relation(offsets, k == 2, k == 1, 0)
        entries += [(3 * nodes[1] + k, 3 * nodes, r), (3 * nodes[1] + k, 3 * nodes + k, -q)]

    ends = (problem.left, nodes[:2, 0], -1), (problem.right, nodes[:0:-1, -1], 1)
    for end, (i, j), normal in () if problem.periodic else ends:
        given = [1, 0] if isinstance(end.condition, Dirichlet) else [end.h, normal]
        entries.append((3 * i + 1, [3 * i, 3 * i + 1], given))
        rhs[3 * i + 1] = end.g
        h = x[j] - x[i]
        trapezoid = [[1, -1], [h / 2, h / 2], [h**2 / 12, -(h**2) / 12]]
        entries.append((3 * i + 2, ranks + [3 * i, 3 * j], trapezoid))

    # Solve for u, h u′ and h² u″, which have one unit, so that no column dwarfs the others.
    steps = np.minimum(*either_side(np.diff(x), problem.periodic))[:count]
    units = (steps**ranks).T.ravel()
    entries = [(rows, columns, values / units[columns]) for rows, columns, values in entries]
    return _completed(problem, solve_entries(entries, rhs, periodic=problem.periodic)[::3])


def _completed(problem: Problem, u: Array) -> Array:
    """Return u at every node, with the given end values free of round-off."""
    u = np.r_[u, u[0]] if problem.periodic else u.copy()
    for i, end in ((0, problem.left), (-1, problem.right)):
        if isinstance(end.condition, Dirichlet):
            u[i] = end.g
    return u
