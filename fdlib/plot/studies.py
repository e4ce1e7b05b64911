"""Pictures of order studies."""

from collections.abc import Mapping
from itertools import cycle
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullFormatter

from .._guards.arguments import suggests_keywords
from .canvas import axes, figure_of

if TYPE_CHECKING:
    from ..convergence import OrderStudy


@suggests_keywords
def orders(
    studies: Mapping[str, "OrderStudy"],
    *,
    xlabel: str = "step",
    ylabel: str = "error",
    title: str = "",
    ax: Axes | None = None,
) -> Figure:
    """Draw errors against steps on logarithmic axes, where the order is the slope."""
    named = isinstance(studies, Mapping) and studies
    if not named or not all(hasattr(study, "errors") for study in studies.values()):
        raise TypeError("studies must be a dict of results of order_study, by name.")
    ax = axes(ax)
    for (name, study), marker in zip(studies.items(), cycle("os^Dv")):
        ax.loglog(study.steps, study.errors, marker=marker, label=f"{name}: {study.order:z.2f}")
    steps = sorted({step for study in studies.values() for step in study.steps})
    if len(steps) <= 6:
        ax.set_xticks(steps, [f"{step:.3g}" for step in steps])
    ax.xaxis.set_minor_formatter(NullFormatter())
    ax.set(xlabel=xlabel, ylabel=ylabel, title=title)
    low, high = ax.get_ylim()
    ax.set_ylim(low * (low / high) ** (0.06 * len(studies)), high)  # room for the legend
    ax.grid(alpha=0.3)
    ax.legend(title="observed order", fontsize=9, title_fontsize=9)
    return figure_of(ax)
