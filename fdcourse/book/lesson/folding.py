"""Raw HTML round a page's own nodes."""

from collections.abc import Iterable
from html import escape

from docutils import nodes


def raw(text: str) -> nodes.raw:
    """Return HTML that only the site shows."""
    return nodes.raw("", text, format="html")


def folded(summary: str, kind: str, content: Iterable[nodes.Node]) -> list[nodes.Node]:
    """Return nodes inside a box that opens. Paper shows them as they are."""
    opening = raw(f'<details class="{kind}"><summary>{escape(summary)}</summary>')
    return [opening, *content, raw("</details>")]
