"""The buttons under each cell of code."""

from docutils import nodes
from sphinx.application import Sphinx

from .markup import html, with_class


def add_controls(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Let every cell in sight be edited and run. A sheet's own cells are given, and stay so."""
    if app.builder.format == "html" and not page.startswith("exercises/"):
        for code in with_class(doctree, "cell_input"):
            code += html("cell.html", page=page)
