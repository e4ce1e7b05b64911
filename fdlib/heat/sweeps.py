"""Schemes for a line that split A into the weights below, on and above its diagonal: L + D + U."""

from functools import lru_cache

from .._checks import Array
from ..line import Weights
from ..stepping import Advance, Clock
from . import limits, theta_method
from .problem import HeatProblem

#: The directions of the sweeps whose mean is the solution: +1 rightward, -1 leftward.
ADE = {"ade": (1, -1), "ade-rightward": (1,), "ade-leftward": (-1,)}
THREE_LEVELS = ("richardson", "dufort-frankel")


def ade(problem: HeatProblem, clock: Clock, ways: tuple[int, ...]) -> Advance:
    """Return the step of independent sweeps, whose unknowns are the rows of the state.

    A rightward sweep takes L and half of D on the new level, and the rest of A on the old one.
    """
    operator = problem.operator
    limits.check_sweeps(operator, clock, ways)

    @lru_cache(maxsize=2)
    def solver(way: int, dt: float, t: float) -> theta_method.Solver:
        lower, diag, upper = operator.lines(t)[0].weights
        return theta_method.factor_line(Weights(lower * (way > 0), diag / 2, upper * (way < 0)), dt)

    def advance(state: Array, t: float, dt: float) -> Array:
        middle = 0.0 if operator.steady else t + dt / 2
        along, heating = operator.lines(middle)[0], problem.source(t + dt / 2)[operator.unknown]
        for v, way in zip(state, ways, strict=True):
            rate = along.apply(v) + heating
            if along.closures:  # the end that the sweep starts from is already on the new level
                rate[0] += along.gains[0] * operator.g["left"](t + dt * (way > 0))
                rate[-1] += along.gains[1] * operator.g["right"](t + dt * (way < 0))
            v += solver(way, dt, middle)(dt * rate)
        return state

    return advance


def three_levels(problem: HeatProblem, clock: Clock, scheme: str) -> Advance:
    """Return the step vⁿ⁺¹ = vⁿ⁻¹ + 2Δt (A vⁿ + forcing), on the state (vⁿ, vⁿ⁻¹).

    DuFort and Frankel apply D to the mean of vⁿ⁺¹ and vⁿ⁻¹ instead of vⁿ. The first step, and a
    shorter last one, are Crank–Nicolson's.
    """
    operator, start = problem.operator, theta_method.stepper(problem, clock, 0.5)
    limits.check_three_levels(operator, clock, scheme)

    def advance(state: tuple[Array, ...], t: float, dt: float) -> tuple[Array, Array]:
        now, before = state[0], state[-1]
        if len(state) == 1 or dt != clock.dt:
            return start(now, t, dt), now
        change = 2 * dt * (operator.apply(now, t) + problem.forcing(t))
        if scheme == "dufort-frankel":
            D = dt * operator.lines(t)[0].weights.diag
            change = (change + 2 * D * (before - now)) / (1 - D)
        return before + change, now

    return advance
