"""Pictures of fields, at one time or through a run."""

import inspect
from functools import partial
from typing import Any, Protocol, runtime_checkable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from .._guards.arguments import choice, real_array, suggests_keywords, whole
from .._guards.data import sample
from ..datatypes import Array, Data, Numbers
from ..grid import Grid, as_grid
from ..messages import nearest
from .canvas import axes, figure_of, span

MOST_MARKED = 26  # with more nodes than this, markers would hide the curve
Limits = tuple[float, float] | None


@runtime_checkable
class Run(Protocol):
    """The arrays of a run: ``u[n]`` is the field on the grid at ``t[n]``."""

    @property
    def grid(self) -> Grid: ...
    @property
    def t(self) -> Array: ...
    @property
    def u(self) -> Array: ...
    def at(self, t: float) -> Array: ...


@suggests_keywords
def field(
    grid: Grid,
    u: Array,
    *,
    exact: Data | None = None,
    limits: Limits = None,
    label: str = "u",
    xlabel: str | None = None,
    ylabel: str = "y",
    title: str = "",
    cmap: str = "inferno",
    ax: Axes | None = None,
) -> Figure:
    """Draw a 1-D field as a curve, and a 2-D field (or the middle z-plane in 3-D) as contours.

    Parameters
    ----------
    exact
        In 1-D, a solution to draw behind the curve.
    limits
        The range of values to show.
    label, xlabel, ylabel
        The names, with their units, of the field and of the coordinates.
    """
    if not np.issubdtype(np.asarray(u).dtype, np.floating):  # NaN is allowed: it is left blank
        u = real_array("u", u)
    u, limits = np.ma.masked_invalid(u), span(limits)
    if u.shape != as_grid(grid).shape:
        raise ValueError(f"u has shape {u.shape}, but the grid has {grid.shape}.")
    if grid.ndim == 1:
        ax = axes(ax)
        if exact is not None:
            fine = np.linspace(grid.x[0], grid.x[-1], 201)
            ax.plot(fine, sample("exact", exact, [fine]), "k--", lw=1, label="exact")
        ax.plot(grid.x, u, marker=_marker(grid), ms=4, label="computed")
        if exact is not None:
            ax.legend()
        ax.set(ylabel=label, ylim=limits)
    else:
        ax = axes(ax, size=(4.4, 3.3))
        plane = u if grid.ndim == 2 else u[:, :, grid.shape[2] // 2]
        _contours(ax, grid.x, grid.y, plane.T, limits, label, cmap)
        height = ylabel == "y" and grid.geometry == "cylindrical"
        ax.set(ylabel="z" if height else ylabel, aspect="equal")
    ax.set(xlabel=xlabel or _abscissa(grid), title=title)
    return figure_of(ax)


def run(
    solution: Run,
    kind: str = "profiles",
    *,
    times: Numbers | None = None,
    exact: Data | None = None,
    label: str = "u",
    xlabel: str | None = None,
    time_unit: str = "",
    ax: Axes | None = None,
    **options: Any,
) -> Figure:
    """Draw a 1-D run as "profiles", a space-time "map" or a "surface"; in 2-D, its last level.

    Parameters
    ----------
    times
        The times of the profiles; by default up to five, spread over the run.
    exact
        A solution of x and t to draw behind the profiles.
    **options
        `title`, `limits` and `cmap`, and in 2-D the other options of `field`.
    """
    choice("kind", kind, ("profiles", "map", "surface"))
    if not isinstance(solution, Run):
        raise TypeError(f"solution must be what a driver in time returns, not {solution!r:.40}.")
    grid, t = solution.grid, solution.t
    xlabel, tlabel = xlabel or _abscissa(grid), f"t ({time_unit})" if time_unit else "t"
    if grid.ndim > 1:
        options.setdefault("title", f"t = {t[-1]:.4g} {time_unit}")
        return field(grid, solution.u[-1], label=label, xlabel=xlabel, ax=ax, **options)
    for name in options.keys() - {"limits", "title", "cmap"}:
        known = [*inspect.signature(run).parameters, "limits", "title", "cmap"]
        raise TypeError(f"The plot of a 1-D run has no option {name!r}.{nearest(name, known)}")
    limits, cmap = span(options.get("limits")), options.get("cmap", "inferno")
    if kind == "profiles":
        ax = axes(ax)
        times = t[_evenly_picked(len(t), 5)] if times is None else real_array("times", times)
        times = np.atleast_1d(times)
        if times.ndim > 1 or not len(times):
            raise ValueError(f"times must be a list of saved times; its shape is {times.shape}.")
        fine = np.linspace(grid.x[0], grid.x[-1], 201)
        shades = colormaps["viridis"](np.linspace(0.3 * (len(times) == 1), 0.8, len(times)))
        for time, shade in zip(times, shades, strict=True):
            name = f"t = {time:.4g} {time_unit}"
            ax.plot(grid.x, solution.at(time), marker=_marker(grid), ms=4, c=shade, label=name)
            if exact is not None:
                ax.plot(fine, sample("exact", exact, [fine], time), "k--", lw=0.8)
        if exact is not None:
            ax.lines[-1].set_label("exact")
        ax.legend(fontsize="small")
        ax.set(ylabel=label, ylim=limits)
    elif kind == "map":
        ax, rows = axes(ax), _evenly_picked(len(t), 400)
        u = np.ma.masked_invalid(solution.u[rows])
        _contours(ax, grid.x, t[rows], u, limits, label, cmap)
        ax.set(ylabel=tlabel)
    else:
        ax = space = axes(ax, size=(4.9, 3.7), subplot_kw={"projection": "3d"})
        space.plot_surface(*np.meshgrid(grid.x, t), solution.u, cmap=cmap)
        ax.set(ylabel=tlabel, zlabel=label, zlim=limits)
        space.set_box_aspect(None, zoom=0.88)  # or the label of the vertical axis is cut off
    ax.set(xlabel=xlabel, title=options.get("title", ""))
    return figure_of(ax)


def play(
    solution: Run, frames: int, *, exact: Data | None = None, time_unit: str = "", **options: Any
) -> None:
    """Animate a run, with one scale for all its frames."""
    from .explorer import animate

    grid, levels = solution.grid, _evenly_picked(len(solution.t), whole("frames", frames, 2))
    shown = np.ma.masked_invalid(solution.u[levels])
    spread = np.ptp(shown.compressed())
    margin = 0.05 * (spread * (grid.ndim == 1) if spread else abs(shown).max() or 1)
    options.setdefault("limits", (shown.min() - margin, shown.max() + margin))

    def frame(t: float) -> Figure:
        """The solution as time passes."""
        title = f"t = {t:.4g} {time_unit}"
        behind = None if exact is None else lambda x: sample("exact", exact, [x], t)
        return field(grid, solution.at(t), exact=behind, title=title, **options)

    animate(frame, t=solution.t[levels])


def _contours(
    ax: Axes, x: Array, y: Array, u: Array, limits: Limits, label: str, cmap: str
) -> None:
    low, high = limits or (u.min(), u.max())
    tiny = 1e-9 * (high - low)  # round-off must not add a band beyond a round extreme
    levels = np.asarray(MaxNLocator(12).tick_values(low + tiny, high - tiny))
    shown = u.clip(levels[0], levels[-1])
    bands = ax.contourf(x, y, shown, levels=levels, cmap=cmap, corner_mask=False)
    lines = partial(ax.contour, colors="white", linewidths=0.4, linestyles="solid")
    lines(x, y, u, levels=levels[1:-1], corner_mask=False)
    ax.figure.colorbar(bands, cax=ax.inset_axes((1.04, 0, 0.04, 1)), label=label)


def _evenly_picked(count: int, most: int) -> Array:
    return np.unique(np.linspace(0, count - 1, most).round().astype(int))


def _marker(grid: Grid) -> str:
    return "o" if grid.shape[0] <= MOST_MARKED else ""


def _abscissa(grid: Grid) -> str:
    return "x" if grid.geometry == "cartesian" else "r"
