"""The schemes for heat in two and three dimensions."""

from .._checks import choice
from ..stepping import Advance, Clock
from . import theta_method
from .problem import HeatProblem


def stepper(problem: HeatProblem, clock: Clock, scheme: str) -> Advance:
    """Return the function that takes the unknowns from one level to the next."""
    choice(f"scheme for {problem.grid.ndim}-D", scheme, [*theta_method.THETAS, "theta"])
    return theta_method.stepper(problem, clock, theta_method.THETAS[scheme])
