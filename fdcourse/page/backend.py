"""Matplotlib's backend in the page: it draws as Agg does, and ``plt.show()`` shows."""

from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg

from .cells import screens

FigureCanvas = FigureCanvasAgg


def show(*_: Any, **__: Any) -> None:
    """Put the open figures under the cell."""
    screens[-1].show_open_figures()
