"""Timing two ways of doing one job, in one run."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

Job = Callable[[], Any]
ROUNDS, PATIENCE = 30, 30.0  # the most rounds, and the seconds after which no round begins


@dataclass(frozen=True)
class Race:
    """One row of the table. The target is met if ours / theirs is at most `most`."""

    case: str
    peer: str
    ours: float
    theirs: float
    most: float
    first_call: float
    gap: float | None

    def row(self) -> list[str]:
        """Return the cells of the row."""
        ratio = self.ours / self.theirs

        def words(r: float) -> str:
            return f"{r:.2f} × its time" if self.most >= 0.8 else f"{1 / r:.1f} × faster"

        times = [f"{seconds:.3g} s" for seconds in (self.ours, self.first_call, self.theirs)]
        verdict = "met" if ratio <= self.most else "**missed**"
        gap = "" if self.gap is None else f"{self.gap:.0e}"
        return [
            self.case,
            *times[:2],
            self.peer,
            times[2],
            words(ratio),
            words(self.most),
            verdict,
            gap,
        ]


HEADER = ["Case", "fdlib", "First call", "Peer", "Peer's time", "Ratio", "Target", "Verdict", "Gap"]


def timed(job: Job) -> tuple[float, Any]:
    """Return the seconds that a job takes, and its result."""
    start = time.perf_counter()
    result = job()
    return time.perf_counter() - start, result


def race(
    case: str, ours: Job, peer: str, theirs: Job, most: float, agree: float | None = 1e-9
) -> Race:
    """Time both jobs in turns and keep the best of each. Their results must agree."""
    (first, mine), (_, other) = timed(ours), timed(theirs)
    gap = None
    if agree is not None:
        gap = float(abs(mine - other).max() / abs(other).max())
        if not gap <= agree:
            raise AssertionError(f"{case}: fdlib and {peer} differ by {gap:.1e}")
    rounds: list[tuple[float, float]] = []
    while len(rounds) < ROUNDS and np.sum(rounds) < PATIENCE:
        rounds.append((timed(ours)[0], timed(theirs)[0]))
    best_ours, best_theirs = np.min(rounds, axis=0)
    result = Race(case, peer, best_ours, best_theirs, most, first, gap)
    print(" | ".join(result.row()), flush=True)
    return result
