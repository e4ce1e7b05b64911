"""The picture of a system: its numbered nodes, and its conditions written along the edges."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .._guards.data import has_parameters
from ..boundary import Condition, Dirichlet, Robin, by_side
from ..display import latex
from ..grid import Grid
from ..plot.diagrams import nodes
from .edges import Edge
from .problem import Problem


def draw(
    problem: Problem, exact: bool, unknowns: list[tuple[int, ...]], options: dict[str, Any]
) -> Figure:
    """Draw the grid. The options are those of `plot.nodes`."""
    grid, defaults = problem.grid, dict[str, Any]()
    if has_parameters(grid.given):
        grid, defaults = Grid(*map(np.arange, grid.shape)), {"xlabel": "i", "ylabel": "j"}
    if grid.ndim == 2:
        shape = problem.shape(exact)
        runs = {run: _describe(e.condition) for e in shape.edges for run in _runs(e, grid)}
        defaults |= {"domain": shape.cells, "sides": runs}
    elif grid.ndim == 1 and problem.domain is None:
        ends = by_side(problem.bc, problem.grid).items()
        defaults["sides"] = {side: _describe(c) for side, c in ends if hasattr(c, "g")}
    return nodes(grid, unknowns, **defaults | options)


def _describe(condition: Condition) -> str:
    """Return a condition as a formula, with a letter for data that have no short form."""

    def short(name: str) -> str:
        data = getattr(condition, name)
        written = not np.ndim(data) and (not callable(data) or hasattr(data, "free_symbols"))
        return latex(np.asarray(data)[()], digits=4) if written else name

    if isinstance(condition, Dirichlet):
        return f"$T = {short('g')}$"
    h = f"({short('h')})" if {"+", "-"} & set(short("h")) else short("h")
    exchange = rf" + {h}\,T" if isinstance(condition, Robin) else ""
    return rf"$\partial T/\partial n{exchange} = {short('g')}$"


def _runs(edge: Edge, grid: Grid) -> Iterator[tuple[tuple[float, float], ...]]:
    """Yield the two ends of each unbroken stretch of an edge in 2-D."""
    along = 1 - edge.axis
    x = grid.axes[along]
    marks = np.interp(np.arange(2 * len(x) - 1) / 2, range(len(x)), x)  # nodes and midpoints
    halves = edge.nodes[along] + edge.cells[along]
    for rank in np.unique(edge.nodes[edge.axis]):
        starts, level = np.sort(halves[edge.nodes[edge.axis] == rank]), grid.axes[edge.axis][rank]
        for run in np.split(starts, np.flatnonzero(np.diff(starts) > 1) + 1):
            ends = marks[[run[0], run[-1] + 1]]
            yield tuple((level, end) if along else (end, level) for end in ends)
