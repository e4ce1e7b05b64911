"""Blank figures in one style, which a notebook shows exactly once."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, cast

import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.figure import Figure

from .._guards.arguments import real_array, whole
from ..datatypes import Numbers

#: Okabe and Ito's colours, which readers with any common colour blindness can tell apart.
COLOURS = {
    "blue": "#0072B2",
    "red": "#D55E00",
    "green": "#009E73",
    "orange": "#E69F00",
    "purple": "#CC79A7",
    "sky": "#56B4E9",
    "grey": "#666666",
}
STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=list(COLOURS.values())),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.titlesize": "medium",
}
#: Figures are small in inches and shown enlarged, so their labels stay legible on a phone.
PIXELS_PER_INCH = 120
# A parser remembers the formulas that it has typeset, but Matplotlib gives each figure a new one.
# Sharing one spares a slider most of the work on its labels.
_FORMULAS = RendererAgg(1, 1, PIXELS_PER_INCH).mathtext_parser


class NotebookFigure(Figure):
    """A figure that leaves pyplot's list once it is shown, so that a cell cannot show it twice."""

    def _ipython_display_(self) -> None:
        from IPython.display import display

        width = round(self.get_figwidth() * PIXELS_PER_INCH)
        bundle = {"image/png": picture(self, "png", zoom=1.5), "text/plain": "<Figure>"}
        display(bundle, raw=True, metadata={"image/png": {"width": width}})


@contextmanager
def styled(settings: dict[Any, Any]) -> Iterator[None]:
    """Change some of Matplotlib's settings for a while.

    Its own ``rc_context`` puts all of them back. That would undo what a notebook sets up at its
    first figure, and the learner's own plots would then never show.
    """
    before = {name: plt.rcParams[name] for name in settings}
    plt.rcParams.update(settings)
    try:
        yield
    finally:
        plt.rcParams.update(before)


def figure(
    rows: int = 1, columns: int = 1, *, size: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Return a figure and its axes as ``pyplot.subplots`` does, with `size` in inches."""
    rows, columns = whole("rows", rows, 1), whole("columns", columns, 1)
    if size is None:
        size = (4.8 if columns == 1 else 5.8, 0.7 + 2.1 * rows)
    elif (inches := real_array("size", size)).shape != (2,) or inches.min() <= 0:
        raise ValueError(f"size must be a width and a height in inches, not {size!r:.60}.")
    with styled(STYLE):
        return plt.subplots(
            rows, columns, figsize=size, layout="constrained", FigureClass=NotebookFigure, **options
        )


def axes(ax: Axes | None, **options: Any) -> Any:
    """Return the axes that the caller gave, or those of a new figure."""
    if ax is None:
        return figure(**options)[1]
    if isinstance(ax, Axes):  # our plots return its figure, which pyplot would show a second time
        whole_figure: Any = ax.figure.figure
        whole_figure._ipython_display_ = partial(NotebookFigure._ipython_display_, whole_figure)
    return ax


def figure_of(ax: Axes) -> Figure:
    """Return what a plot gives back. Matplotlib's own type for it allows a subfigure too."""
    return cast(Figure, ax.figure)


def span(limits: Numbers | None) -> tuple[float, float] | None:
    """Return the checked range of values to show, or None to show them all."""
    if limits is None:
        return None
    ends = real_array("limits", limits)
    if ends.shape != (2,) or ends[0] >= ends[1]:
        raise ValueError(f"limits must be a low value and a higher one, not {limits!r:.60}.")
    return float(ends[0]), float(ends[1])


def picture(fig: Figure, kind: str, zoom: float = 1.0, **options: Any) -> bytes:
    """Return the figure as the bytes of an image file, and close it."""
    buffer, own = io.BytesIO(), fig.dpi
    fig.set_dpi(PIXELS_PER_INCH * zoom)
    try:
        if isinstance(fig.canvas, FigureCanvasAgg):
            fig.canvas.get_renderer().mathtext_parser = _FORMULAS
        fig.savefig(buffer, format=kind, dpi=fig.dpi, **options)
    finally:
        fig.set_dpi(own)
    plt.close(fig)
    return buffer.getvalue()
