"""Crank–Nicolson with its matrix replaced by a product of tridiagonal ones, one for each axis.

With A = X + Y + Z and τ = Δt/2, the change w = vⁿ⁺¹ - vⁿ solves

    (I - τX)(I - τY)(I - τZ) w = Δt (A vⁿ + forcing).

This is Douglas's approximate factorisation. In 2-D it is the scheme of Peaceman and Rachford,
with the half level eliminated. The sweep along x finds (I - τY)(I - τZ) w, so its boundary data
are the change of g with the same factors applied; and likewise for y.
"""

from functools import lru_cache

import numpy as np

from .. import _speed
from .._checks import Array
from ..grid import SIDES
from ..linalg.lines import LineSystems
from ..operators import Operator
from ..stepping import Advance, Clock
from . import limits
from .explicit import Molecule
from .problem import HeatProblem

COST = 6  # of one step, in explicit steps


def stepper(problem: HeatProblem, clock: Clock) -> Advance:
    """Return the function that takes the unknowns from one level to the next."""
    operator, axes = problem.operator, range(problem.grid.ndim)
    limits.check_factors(operator, clock.dt)
    kernels = _speed.kernels(COST * problem.first.size * clock.count)
    molecule = Molecule(problem, kernels)
    old, change = molecule.new_frame(), molecule.new_frame()
    unknowns, w = old[molecule.inside], change[molecule.inside]

    @lru_cache(maxsize=1)  # factor again only if the step or the matrix changes
    def factors(half: float, t: float) -> list[LineSystems]:
        systems = []
        for axis in axes:
            lower, diag, upper = operator.inner_line(axis, t).weights
            shape = np.moveaxis(w, axis, 0).shape
            systems.append(
                LineSystems(-half * lower, 1 - half * diag, -half * upper, shape, kernels)
            )
        return systems

    def advance(v: Array, t: float, dt: float) -> Array:
        if v is not unknowns:
            unknowns[...] = v
        times = {"t_sides": t, "t_source": t + dt / 2}
        molecule.apply(old, change, own=0, dt=dt, t=t, **times)
        if not operator.steady:  # take the mean of the old and the new A
            first = change.copy()
            molecule.apply(old, change, own=0, dt=dt, t=t + dt, **times)
            change[...] = (first + change) / 2
        for axis, systems in enumerate(factors(dt / 2, 0.0 if operator.steady else t + dt)):
            lines = np.moveaxis(w, axis, 0)
            for end, side in zip((0, -1), SIDES[axis], strict=True):
                if side in operator.g and not operator.g[side].steady:
                    lines[end] += dt / 2 * _side_term(operator, axis, end, t, dt)
            systems.solve(lines)
        np.add(old, change, out=old)  # the frame too, which is written anew at each step
        return unknowns

    return advance


def _side_term(operator: Operator, axis: int, end: int, t: float, dt: float) -> Array:
    """Return what the change of one side's data adds to the sweep that ends on that side."""
    g = operator.g[SIDES[axis][end]]
    data = np.expand_dims(g(t + dt) - g(t), axis)
    for later in range(data.ndim - 1, axis, -1):
        # The side lies along the later axis. Of that axis's weights, take those on the side.
        weights = operator.weights(later, 0.0 if operator.steady else t + dt)
        lower, diag, upper = (np.take(w, [end], axis + 1) for w in weights)
        line = np.moveaxis(data, later, 0)
        periodic = operator.lines(t + dt)[later].closures is None
        around = np.concatenate([line[-2:-1], line, line[1:2]])
        bend = lower * around[:-2] + diag * line + upper * around[2:]
        if not periodic:  # g is not known beyond the edge of its side
            bend[0], bend[-1] = bend[1], bend[-2]
        data = np.moveaxis(line - dt / 2 * bend, 0, later)
    gain = operator.lines(t + dt)[axis].gains[end]
    return operator.across(gain * data.squeeze(axis), axis)
