"""The schemes for heat in two and three dimensions."""

from .._checks import choice
from ..stepping import Advance, Clock
from . import explicit, factored, theta_method
from .problem import HeatProblem

EXPLICIT = ("explicit", "upwind")  # the problem holds the difference between them
FACTORED = ("adi", "approximate-factorisation")  # two derivations of one scheme
SCHEMES = (*EXPLICIT, "implicit", "crank-nicolson", "damped-crank-nicolson", "theta", *FACTORED)


def stepper(problem: HeatProblem, clock: Clock, scheme: str) -> Advance:
    """Return the function that takes the unknowns from one level to the next."""
    choice(f"scheme for {problem.grid.ndim}-D", scheme, SCHEMES)
    if scheme in FACTORED:
        return factored.stepper(problem, clock)
    if scheme in EXPLICIT:
        theta_method.warn_if_unstable(problem.operator, clock.dt, 0.0, clock.t_end)
        return explicit.stepper(problem, clock)
    return theta_method.stepper(problem, clock, theta_method.THETAS[scheme])
