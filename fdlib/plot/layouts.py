"""Laying a figure out takes longer than drawing it, so an explorer reuses its layouts."""

from matplotlib.figure import Figure
from matplotlib.transforms import Bbox


class Layouts:
    """The places of the axes in earlier figures, by the room that their labels needed."""

    def __init__(self) -> None:
        self._known: dict[tuple[float, ...], dict[tuple[int, ...], list[Bbox]]] = {}

    def reuse(self, fig: Figure) -> None:
        """Give a figure an earlier layout, if there is one that fits its labels."""
        if fig.get_layout_engine() is None:
            return
        own = [(ax.get_position(original=True), ax.get_in_layout()) for ax in fig.axes]
        for needs, boxes in reversed(self._known.get(_size_key(fig), {}).items()):
            for ax, box in zip(fig.axes, boxes, strict=True):
                ax.set_position(box)
                if ax.get_adjustable() == "box":
                    ax.apply_aspect()
            if _label_room(fig) == needs:  # asked only now, since the ticks follow the axes' size
                fig.set_layout_engine(None)
                return
        for ax, (box, in_layout) in zip(fig.axes, own, strict=True):
            ax.set_position(box)
            ax.set_in_layout(in_layout)

    def keep(self, fig: Figure) -> None:
        """Remember the layout of a figure that has been drawn."""
        if fig.get_layout_engine() is not None:
            boxes = [ax.get_position(original=True) for ax in fig.axes]
            self._known.setdefault(_size_key(fig), {})[_label_room(fig)] = boxes


def _size_key(fig: Figure) -> tuple[float, ...]:
    return len(fig.axes), *fig.get_size_inches()


def _label_room(fig: Figure) -> tuple[int, ...]:
    """Count the letters beside the axes, and the lines above and below them."""
    counts, legends = [], list(fig.legends)
    lines = [fig.get_suptitle()]
    for ax in fig.axes:
        lines += [ax.get_title(), ax.get_xlabel(), ax.get_ylabel()]
        for axis in ax.xaxis, ax.yaxis:
            low, high = sorted(axis.get_view_interval())
            places, formatter = axis.get_majorticklocs(), axis.get_major_formatter()
            labels = zip(places, formatter.format_ticks(list(places)), strict=True)
            lines.append(formatter.get_offset())  # such as the 1e-5 above an axis
            if axis is ax.yaxis:
                counts.append(max((len(text) for y, text in labels if low <= y <= high), default=0))
        if (legend := ax.get_legend()) and legend.get_bbox_to_anchor() is not ax.bbox:
            legends.append(legend)
    counts += [len(text.get_text()) for legend in legends for text in legend.get_texts()]
    return *counts, *(len(text.splitlines()) for text in lines)
