"""The steps of `advection.py` on a large job: at a steady velocity, find their weights once."""

from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING

import numpy as np

from ..datatypes import Array
from ..stepping import Advance
from . import compiled

if TYPE_CHECKING:
    from ..advection import Pipe


def for_large_job(pipe: "Pipe", scheme: str, updates: int) -> Advance:
    """Return a step with the results of ``pipe.step``, which is the step of a small job."""
    if updates <= compiled.SMALL_JOB or not pipe.velocity.steady:
        return partial(pipe.step, scheme)

    @lru_cache(maxsize=1)
    def weights(dt: float) -> list[Array]:
        """A step is linear, so the weight of a neighbour is the result for a 1 there alone."""
        zero = pipe.around(np.zeros(len(pipe.before)))
        return [
            pipe.carry(scheme, replace(zero, **{at: 1}), 0, dt) for at in ("left", "here", "right")
        ]

    def advance(u: Array, t: float, dt: float) -> Array:
        (lower, middle, upper), around = weights(dt), pipe.around(u)
        return pipe.impose(lower * around.left + middle * u + upper * around.right, t + dt)

    return advance
