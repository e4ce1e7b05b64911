"""Marking a submission within limits of time and memory.

A cell or question that breaks a limit, or kills the kernel, is stopped. The notebook then runs
again without that step, so that its other answers keep their marks.
"""

import contextlib
import multiprocessing
import tempfile
import threading
import time
from dataclasses import dataclass, field
from typing import Any

import psutil

from . import marking
from .marking import Job, Step

MOST_STOPS = 5
#: In units of the limit on CPU time: the wait for one step, and for a whole submission.
STEP_WAIT, TOTAL_WAIT = 10, 60
START_WAIT, END_WAIT = 300, 10  # seconds

if "forkserver" in multiprocessing.get_all_start_methods():
    _context: Any = multiprocessing.get_context("forkserver")  # it imports nbgrader only once
    _context.set_forkserver_preload([marking.__name__, *marking.PRELOAD])
else:
    _context = multiprocessing.get_context("spawn")


@dataclass(frozen=True)
class Limits:
    """The CPU time of one step, and the memory of a submission beyond that of an idle kernel."""

    seconds: float = 30
    megabytes: float = 2000


@dataclass
class Outcome:
    """The hint on each question judged (None if right), errors by cell, and why steps stopped."""

    hints: dict[str, str | None] = field(default_factory=dict)
    errors: dict[int, str] = field(default_factory=dict)
    stops: dict[Step, str] = field(default_factory=dict)


class NotMarked(Exception):
    """The marking failed or was called off, through no fault that can be laid on the student."""


def warm_up() -> None:
    """Let the workers' modules load in the background, before the first one is needed."""
    if _context.get_start_method() == "forkserver":
        from multiprocessing import forkserver

        forkserver.ensure_running()


def mark(job: Job, limits: Limits, cancel: threading.Event) -> Outcome:
    """Mark one submission, with a second try if it is the grader that fails."""
    try:
        return _mark(job, limits, cancel)
    except NotMarked:
        if cancel.is_set():
            raise
        return _mark(job, limits, cancel)


def _mark(job: Job, limits: Limits, cancel: threading.Event) -> Outcome:
    """Run and judge a submission, as far as it can be within the limits."""
    outcome, deadline = Outcome(), time.monotonic() + START_WAIT + TOTAL_WAIT * limits.seconds
    while len(outcome.stops) < MOST_STOPS and time.monotonic() < deadline:
        with tempfile.TemporaryDirectory(prefix="fdcourse-", ignore_cleanup_errors=True) as folder:
            ours, theirs = _context.Pipe()
            skip = {*outcome.stops, *outcome.hints}
            worker = _context.Process(target=marking.attempt, args=(job, skip, folder, theirs))
            worker.start()
            theirs.close()
            family = _Family(worker.pid)
            try:
                if _follow(ours, family, outcome, limits, deadline, cancel):
                    break
            finally:
                family.kill()
                worker.join()
                ours.close()
    return outcome


def _follow(
    pipe: Any,
    family: "_Family",
    outcome: Outcome,
    limits: Limits,
    deadline: float,
    cancel: threading.Event,
) -> bool:
    """Note what a worker reports. Return True if it finishes, and False if a step must stop.

    The worker waits for leave to begin each step. So, however late this thread looks, what it
    measures is laid on the step that used it.
    """
    step: Step | None = None
    began, spent, idle, fault = time.monotonic(), 0.0, 0.0, ""
    while not fault:
        try:
            message = pipe.recv() if pipe.poll(0.1) else None
        except (EOFError, OSError):
            message = ("died",)
        if cancel.is_set():
            raise NotMarked("interrupted")
        seconds, megabytes = family.usage(look=step is None and message is not None)
        match message:
            case ("step", following) if step is None or megabytes - idle <= limits.megabytes:
                idle = megabytes if step is None else idle
                step, began, spent = following, time.monotonic(), seconds
                with contextlib.suppress(OSError):  # its death shows at the next look
                    pipe.send("begin")
            case ("error", index, text):
                outcome.errors[index] = text
            case ("verdict", label, hint):
                outcome.hints[label] = hint
            case ("done",):
                return True
            case ("failed", reason) if not isinstance(step, int):
                raise NotMarked(reason)
            case ("died",) | ("failed", _):
                fault = "killed the kernel"
        waited = time.monotonic() - began
        if step is None:
            if fault or waited > START_WAIT:
                raise NotMarked("the kernel did not start")
        elif megabytes - idle > limits.megabytes:
            fault = f"took more than {limits.megabytes:g} MB of memory"
        elif seconds - spent > limits.seconds or waited > STEP_WAIT * limits.seconds:
            fault = f"ran beyond the limit of {limits.seconds:g} s"
        elif time.monotonic() > deadline:
            fault = "was still running when the time for the whole notebook ran out"
    assert step is not None
    outcome.stops[step] = fault
    return False


class _Family:
    """A worker and every process that it has been seen to start."""

    def __init__(self, pid: int):
        self._members: dict[psutil.Process, float] = {}  # with the CPU time of each
        self._looked = 0.0
        with contextlib.suppress(psutil.Error):
            self._members[psutil.Process(pid)] = 0

    def usage(self, look: bool) -> tuple[float, float]:
        """Return the CPU seconds used so far, and the megabytes in use."""
        if look or time.monotonic() > self._looked + 1:
            self._look()
        memory = 0
        for process in self._members:
            with contextlib.suppress(psutil.Error):
                self._members[process] = sum(process.cpu_times()[:2])
                memory += process.memory_info().rss
        return sum(self._members.values()), memory / 1e6

    def kill(self) -> None:
        """End them all, the youngest first, and wait until they have let go of their memory."""
        self._look()
        for process in reversed(self._members):
            with contextlib.suppress(psutil.Error):
                process.kill()
        deadline = time.monotonic() + END_WAIT
        for process in self._members:
            with contextlib.suppress(psutil.Error):  # an orphan may stay a zombie for ever
                while process.status() != psutil.STATUS_ZOMBIE and time.monotonic() < deadline:
                    time.sleep(0.005)

    def _look(self) -> None:
        self._looked = time.monotonic()
        for process in list(self._members)[:2]:  # the worker, and the kernel in case it is orphaned
            with contextlib.suppress(psutil.Error):
                for child in process.children(recursive=True):
                    self._members.setdefault(child, 0)
