"""The march in time that all evolution drivers share: its steps, and the levels it keeps."""

import math
from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np

from ._guards.arguments import positive, whole
from ._guards.memory import fits_in_memory
from ._guards.progress import progress
from .datatypes import Array

MOST_STEPS = 10**8
MOST_UPDATES = 10**13  # nodes times steps: an hour's work for the fastest kernel

#: advance(v, t, dt) returns the values at t + dt. It may write over those that it is given.
Advance = Callable[[Array, float, float], Array]
State = TypeVar("State")


class Clock:
    """The steps from 0 to t_end: all of length dt, but for a shorter last one if need be.

    Examples
    --------
    >>> clock = Clock(t_end=0.1, dt=0.03)
    >>> clock.count, round(clock.last, 12), Clock(t_end=0.3, dt=0.1).count
    (4, 0.01, 3)
    """

    def __init__(self, t_end: float, dt: float):
        self.t_end = positive("t_end", t_end)
        self.dt = min(positive("dt", dt), self.t_end)
        ratio = self.t_end / self.dt
        if ratio > MOST_STEPS:
            raise ValueError(
                f"t_end / dt asks for {ratio:.3g} steps, and the most is {MOST_STEPS:.0e}. Check "
                "the units of both, or take a larger dt with an implicit scheme."
            )
        #: Whether dt divides t_end. In floating point 0.3 / 0.1 is not quite 3.
        self.even = math.isclose(ratio, round(ratio), rel_tol=1e-12, abs_tol=1e-9)
        self.count = round(ratio) if self.even else math.ceil(ratio)
        self.last = self.dt if self.even else self.t_end - (self.count - 1) * self.dt

    def time(self, n: int) -> float:
        """Return the time of level n."""
        return self.t_end if n == self.count else n * self.dt

    def samples(self, steady: bool = False) -> list[float]:
        """Return times at which to test a limit. Uneven ones cannot all miss a periodic peak."""
        return [0.0] if steady else list(self.t_end * np.linspace(0, 1, 48) ** 1.1)


def substeps(t: float, dt: float, stable: float) -> Iterator[tuple[float, float]]:
    """Cut a first step into parts no longer than `stable`, and yield their times and lengths."""
    if dt > MOST_STEPS * stable:
        raise ValueError(
            f"dt is {dt / stable:.3g} times the largest stable step, and the first step would "
            "have to be cut into as many parts. Check the units, or take a smaller dt."
        )
    count = max(1, math.ceil(dt / stable))
    return ((t + n * dt / count, dt / count) for n in progress(count))


def with_three_levels(leap: Callable[..., Array], start: Advance, clock: Clock) -> Advance:
    """Return the step that remembers the level before, for ``leap(now, before, t, dt)``.

    The first step has no such level, and a shorter last one has it at the wrong distance: `start`
    takes these two.
    """
    before: Array | None = None

    def advance(now: Array, t: float, dt: float) -> Array:
        nonlocal before
        new = start(now, t, dt) if before is None or dt != clock.dt else leap(now, before, t, dt)
        before = now
        return new

    return advance


def march(
    clock: Clock,
    first: Array,
    state: State,
    advance: Callable[[State, float, float], State],
    field: Callable[[State, float], Array],
    save_every: int | None,
) -> tuple[Array, Array]:
    """Advance a state to the end of the clock. Return the times and the fields that are kept.

    These are the first, the last and every k-th. `first` is the field at t = 0, and
    ``field(state, t)`` gives the later ones.
    """
    if (updates := clock.count * first.size) > MOST_UPDATES:
        raise ValueError(
            f"{clock.count:,} steps of {first.size:,} nodes make {updates:.3g} updates, which "
            f"would take hours; the most is {MOST_UPDATES:.0e}. Use fewer nodes, or a larger dt "
            "with an implicit scheme."
        )
    every = clock.count if save_every is None else whole("save_every", save_every, 1)
    levels = math.ceil(clock.count / every) + 1
    fits_in_memory(
        f"Keeping {levels:,} levels of {first.size:,} nodes",
        (levels, first.size),
        "Keep fewer with save_every=100, say, or only the first and last with save_every=None.",
    )
    t, u = np.zeros(levels), np.empty((levels, *first.shape))
    u[0], saved = first, 0
    # An unstable run has had its warning; that it then overflows is part of the lesson.
    with np.errstate(over="ignore", invalid="ignore"):
        for n in progress(clock.count):
            last = n + 1 == clock.count
            state = advance(state, n * clock.dt, clock.last if last else clock.dt)
            if last or (n + 1) % every == 0:
                saved += 1
                t[saved] = clock.time(n + 1)
                u[saved] = field(state, t[saved])
    return t, u
