"""How time and memory grow when a problem has ten times the unknowns, or the steps."""

import tracemalloc
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

import fdlib as fd

from .timing import timed

HEADER = ["Case", "Sizes", "Time grows", "Theory", "Memory grows", "Theory"]
ZERO = fd.Dirichlet(0)


def _square(unknowns: int) -> fd.Grid:
    x = np.linspace(0, 1, round(unknowns**0.5) + 1)
    return fd.Grid(x, x)


def _heat(grid: fd.Grid, scheme: str, steps: int = 20) -> Any:
    dt = 0.2 * grid.dx**2
    return fd.solve_heat(grid, 1, ZERO, t_end=steps * dt, dt=dt, scheme=scheme, save_every=None)


def _poisson(solver: str) -> Callable[[int], Any]:
    return lambda n: fd.solve_poisson(_square(n), ZERO, source=1, solver=solver)


def _circle(panels: int) -> Any:
    return fd.bem.influence(fd.bem.circle(panels))


#: The job, its smaller size, and the factors that theory gives for time and for memory.
CASES: dict[str, tuple[Callable[[int], Any], int, str, str]] = {
    "Crank–Nicolson in 1-D": (
        lambda n: _heat(fd.Grid(np.linspace(0, 1, n)), "crank-nicolson"),
        100_000,
        "10",
        "10",
    ),
    "Explicit heat in 2-D": (lambda n: _heat(_square(n), "explicit"), 400**2, "10", "10"),
    "ADI": (lambda n: _heat(_square(n), "adi"), 400**2, "10", "10"),
    "Poisson by transforms": (_poisson("fft"), 506**2, "12 (N log N)", "10"),
    "Poisson by multigrid": (_poisson("multigrid"), 324**2, "10", "10"),
    "Poisson by conjugate gradients": (_poisson("cg"), 160**2, "32 (N^1.5)", "10"),
    "T3 assembly": (
        lambda n: fd.fem.assemble_poisson(fd.fem.rectangle(_square(n).x, _square(n).y)).K,
        200**2,
        "10",
        "10",
    ),
    "Boundary-element assembly": (_circle, 600, "100", "100"),
    "More steps, with save_every=None": (
        lambda steps: _heat(_square(10_000), "adi", steps),
        200,
        "10",
        "1",
    ),
}


def _cost(job: Callable[[int], Any], size: int) -> Any:
    seconds = min(timed(lambda: job(size))[0] for _ in range(3))
    tracemalloc.start()
    job(size)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def rows() -> Iterator[list[str]]:
    """Yield one row for each case."""
    for case, (job, size, time_theory, memory_theory) in CASES.items():
        time, memory = _cost(job, 10 * size) / _cost(job, size)
        sizes = f"{size:,} and {10 * size:,}"
        yield [case, sizes, f"× {time:.1f}", time_theory, f"× {memory:.1f}", memory_theory]
