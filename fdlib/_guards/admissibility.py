"""Whether a grid is fine enough for a scheme to give a solution of the right shape."""

import math

import numpy as np

from ..datatypes import Array
from ..line import either_side
from ..messages import AdmissibilityWarning, warn
from .stability import SLACK, rounded_down
from .two_point import Problem

#: The cell Péclet number beyond which a scheme's ratio from node to node, exp(-b h / a) in the
#: exact solution, leaves (0, 1). The Hermitian scheme always ripples: by 0.3 % of a jump at 2.
PECLET_LIMITS = {"centred": 2.0, "mehrstellen": 2 * math.sqrt(3), "hermitian": 2.0}
#: Beyond this value of -c h² / a, the outer weights of Numerov's formula are negative.
SINK_LIMIT = 12.0


def check_peclet(
    place: str, number: float, step: float, limit: float = 2, scheme: str = "centred"
) -> None:
    """Warn if a cell Péclet number is beyond its limit, and give the largest admissible step."""
    if number > limit * SLACK:
        warn(
            f"The cell Péclet number {place} is {number:.4g} (speed times step, over diffusion), "
            f"beyond the limit {limit:.4g} of the {scheme} scheme, so the solution may oscillate. "
            f"The largest admissible step is {rounded_down(step)}. Refine the grid, or use "
            "scheme='upwind'.",
            AdmissibilityWarning,
        )


def check_steps(problem: Problem, scheme: str, theta: float | None) -> None:
    """Warn of an inadmissible grid, and give the largest admissible step."""
    if scheme == "upwind":
        return
    inner = slice(0 if problem.periodic else 1, -1)
    before, after = (h[inner] for h in either_side(np.diff(problem.x), problem.periodic))
    x, rate = problem.x[inner], (problem.b / problem.a)[inner]
    strictness: Array | float
    if theta is None:
        steps, strictness = np.where(rate > 0, after, before), 1 / PECLET_LIMITS[scheme]
    else:  # only the share of the difference that looks downstream does harm
        steps, strictness = (before + after) / 2, np.where(rate > 0, 1 - theta, theta)
    density = abs(rate) * strictness  # the number of steps needed per unit of length
    i = _worst(density * steps)
    if density[i]:
        peclet, limit = abs(rate[i]) * steps[i], abs(rate[i]) / density[i]
        check_peclet(f"at x = {x[i]:.4g}", peclet, 1 / density.max(), limit, scheme)
    if scheme in ("mehrstellen", "hermitian"):
        sink = -(problem.c / problem.a)[inner]
        number = sink * np.maximum(before, after) ** 2
        if number.max() > SINK_LIMIT * SLACK:
            largest = rounded_down(math.sqrt(SINK_LIMIT / sink.max()))
            warn(
                f"-c h² / a is {number.max():.4g} at x = {x[_worst(number)]:.4g}, beyond the "
                f"limit {SINK_LIMIT:g} of the {scheme} scheme, so the solution may oscillate. The "
                f"largest admissible step is {largest}. Refine the grid, or use "
                "scheme='centred'.",
                AdmissibilityWarning,
            )


def _worst(values: Array) -> int:
    """Return the first place where the values are largest, up to round-off."""
    return int(np.argmax(values * SLACK >= values.max()))
