"""Signs of life during long work. The environment variable FDLIB_NO_PROGRESS turns them off."""

import math
import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

QUIET_SECONDS = 3.0  # shorter work shows nothing


def _silent() -> bool:
    """Tell whether to show nothing. A bar needs a thread, and Python in a web page has none."""
    return bool(os.environ.get("FDLIB_NO_PROGRESS")) or sys.platform == "emscripten"


def progress(count: int, unit: str = "step", *, may_stop: bool = False) -> Iterator[int]:
    """Count like range, with a bar once the loop has run for a few seconds.

    A loop that `may_stop` early shows no time left, since `count` is only its limit.
    """
    start = time.monotonic()
    for n in range(count):
        if time.monotonic() - start > QUIET_SECONDS and not _silent():
            from tqdm.auto import tqdm

            total = math.inf if may_stop else count
            yield from tqdm(range(n, count), initial=n, total=total, unit=unit, leave=False)
            return
        yield n


@contextmanager
def waiting(task: str) -> Iterator[None]:
    """Name a long call that has no steps to count, and show the time that passes."""
    if _silent():
        yield
        return
    done = threading.Event()

    def tick() -> None:
        if not done.wait(QUIET_SECONDS):
            from tqdm.auto import tqdm

            with tqdm(desc=task, bar_format="{elapsed} {desc}", leave=False) as bar:
                while not done.wait(1):
                    bar.refresh()

    (clock := threading.Thread(target=tick, daemon=True)).start()
    try:
        yield
    finally:
        done.set()
        clock.join()
