"""What a cell shows, as plain records that the page can draw."""

import base64
import io
import pprint
import sys
from collections.abc import Callable
from functools import cache
from typing import Any

Record = dict[str, Any]
MOST_CHARACTERS, MOST_OUTPUTS = 20_000, 100
EXPLORER = "application/x-fdlib-explorer"
#: The forms in which an object may offer itself, from the most welcome.
FORMS = {
    "text/markdown": "_repr_markdown_",
    "text/latex": "_repr_latex_",
    "image/png": "_repr_png_",
    "image/svg+xml": "_repr_svg_",
    "text/html": "_repr_html_",
}


class Screen(io.TextIOBase):
    """Where one cell's outputs go. It also stands for ``sys.stdout``.

    A screen without `send` shows nothing, and spares the work of drawing.
    """

    def __init__(self, send: Callable[[Record], None] | None = None):
        self._send, self._line = send, ""
        self._characters = self._outputs = 0
        self.explorers: list[Any] = []

    def write(self, text: str) -> int:
        room = MOST_CHARACTERS - self._characters
        if room > 0:
            self._characters += len(text)
            self._line += text[:room] + "\n[The rest is not shown.]\n" * (len(text) >= room)
            if "\n" in self._line:
                self.flush()
        return len(text)

    def flush(self) -> None:
        line, self._line = self._line, ""
        if line and self._send:
            self._send({"kind": "print", "text": line})

    def add(self, record: Record) -> None:
        """Show a record, after what has been printed so far."""
        self.flush()
        self._outputs += 1
        if self._outputs == MOST_OUTPUTS:
            record = {"kind": "text", "text": "[The other outputs are not shown.]"}
        if self._send and (self._outputs <= MOST_OUTPUTS or record["kind"] == "error"):
            self._send(record)

    def display(self, *objects: Any, raw: bool = False, metadata: Any = None, **_: Any) -> None:
        """Show objects as IPython's function of this name does."""
        for item in objects:
            if raw and EXPLORER in item:
                self.explorers.append(item[EXPLORER])
            if not self._send or self._outputs > MOST_OUTPUTS:
                continue
            if raw:
                self.add(self._from_bundle(item, metadata or {}))
            elif is_figure(item):
                self.add(figure(item))
            else:
                self.add(self._from_bundle(_bundle(item), {}))

    def show_open_figures(self) -> None:
        """Show and close the figures that pyplot still holds."""
        if pyplot := sys.modules.get("matplotlib.pyplot"):
            try:
                self.display(*map(pyplot.figure, pyplot.get_fignums()))
            finally:
                pyplot.close("all")

    def _from_bundle(self, bundle: Record, metadata: Record) -> Record:
        if explorer := bundle.get(EXPLORER):
            sliders = {"labels": explorer.labels, "start": explorer.start, "plays": explorer.player}
            first = frame(explorer, explorer.start)
            return {"kind": "explorer", "number": len(self.explorers) - 1, **sliders, **first}
        match next(((form, bundle[form]) for form in FORMS if bundle.get(form)), None):
            case "text/markdown" | "text/latex", text:
                return {"kind": "prose", "html": from_markdown(text)}
            case "text/html", text:
                return {"kind": "html", "html": text}
            case str(form), data:
                return {"kind": "image", "src": _address(form, data), **metadata.get(form, {})}
        return {"kind": "text", "text": bundle.get("text/plain", "")[:MOST_CHARACTERS]}


def is_figure(item: Any) -> bool:
    """Tell a Matplotlib figure without importing Matplotlib."""
    module = sys.modules.get("matplotlib.figure")
    return module is not None and isinstance(item, module.Figure)


def figure(fig: Any, zoom: float = 1.5) -> Record:
    """Return the picture of a figure, and close it."""
    from fdlib.plot.canvas import PIXELS_PER_INCH, picture

    width = round(fig.get_figwidth() * PIXELS_PER_INCH)
    options = {} if fig.get_layout_engine() else {"bbox_inches": "tight"}
    data = picture(fig, "png", zoom, pil_kwargs={"compress_level": 1}, **options)
    return {"kind": "image", "src": _address("image/png", data), "width": width}


def frame(explorer: Any, position: list[int]) -> Record:
    """Return an explorer's picture for one position of its sliders, with its warning."""
    fig, note = explorer.draw(position)
    return {"image": figure(fig, 1.3) | {"alt": explorer.description}, "note": note}


def from_markdown(text: str) -> str:
    """Return HTML in which the text's own tags and pictures are only text."""
    return str(_markdown().render(text))


@cache
def _markdown() -> Any:
    from markdown_it import MarkdownIt
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def for_mathjax(formula: str, options: Record) -> str:
        import html

        return (r"\[{}\]" if options["display_mode"] else r"\({}\)").format(html.escape(formula))

    reader = MarkdownIt("commonmark", {"html": False}).enable("table").disable("image")
    return reader.use(dollarmath_plugin, renderer=for_mathjax, double_inline=True)


def _bundle(item: Any) -> Record:
    for form, method in FORMS.items():
        if hasattr(type(item), method) and (shown := getattr(item, method)()):
            return {form: shown[0] if isinstance(shown, tuple) else shown}
    return {"text/plain": pprint.pformat(item, sort_dicts=False, compact=True)}


def _address(form: str, data: str | bytes) -> str:
    if isinstance(data, str) and form == "image/png":  # it is in Base64 already
        return f"data:{form};base64,{data}"
    content = data.encode() if isinstance(data, str) else data
    return f"data:{form};base64,{base64.b64encode(content).decode()}"
