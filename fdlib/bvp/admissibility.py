"""Whether a grid is fine enough for a scheme to give a solution of the right shape."""

import math

import numpy as np

from .._checks import AdmissibilityWarning, Array, warn
from ..line import either_side
from .problem import Problem

#: The cell Péclet number at which the root that stands for exp(-b h / a) leaves (0, 1). The
#: Hermitian system has two more roots, both negative, whose ripple is 0.3 % of the jump at 2.
PECLET_LIMITS = {"centred": 2.0, "mehrstellen": 2 * math.sqrt(3), "hermitian": 2.0}
#: Beyond this value of -c h² / a, the outer weights of Numerov's formula are negative.
SINK_LIMIT = 12.0
SLACK = 1 + 1e-9  # a step at the limit is let through, whatever its round-off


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
    if density[i] * steps[i] > SLACK:
        warn(
            f"The cell Péclet number |b| h / |a| is {abs(rate[i]) * steps[i]:.4g} at "
            f"x = {x[i]:.4g}, beyond the limit {abs(rate[i]) / density[i]:.4g} of the {scheme} "
            "scheme, so the solution may have the wrong shape. The largest admissible step is "
            f"{_rounded_down(1 / density.max()):.4g}. Refine the grid, or use scheme='upwind'.",
            AdmissibilityWarning,
        )
    if scheme in ("mehrstellen", "hermitian"):
        sink = -(problem.c / problem.a)[inner]
        number = sink * np.maximum(before, after) ** 2
        if number.max() > SINK_LIMIT * SLACK:
            largest = _rounded_down(math.sqrt(SINK_LIMIT / sink.max()))
            warn(
                f"-c h² / a is {number.max():.4g} at x = {x[_worst(number)]:.4g}, beyond the "
                f"limit {SINK_LIMIT:g} of the {scheme} scheme, so the solution may oscillate. The "
                f"largest admissible step is {largest:.4g}. Refine the grid, or use "
                "scheme='centred'.",
                AdmissibilityWarning,
            )


def _worst(values: Array) -> int:
    """Return the first place where the values are largest, up to round-off."""
    return int(np.argmax(values * SLACK >= values.max()))


def _rounded_down(step: float) -> float:
    """Keep four digits, so that the step which the message shows is itself admissible."""
    unit = 10.0 ** (math.floor(math.log10(step)) - 3)
    return math.floor(step / unit * (1 + 1e-12)) * unit
