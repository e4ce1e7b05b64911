"""Worked solutions, folded away until the reader asks for them."""

from docutils import nodes
from sphinx.application import Sphinx


def connect(app: Sphinx) -> None:
    """Fold the solutions before Sphinx lists each page's headings."""
    app.connect("doctree-read", _fold, priority=400)


def _fold(app: Sphinx, doctree: nodes.document) -> None:
    """Turn each section titled "Solution" of a worked sheet into a closed box."""
    if not app.env.docname.startswith("solutions/"):
        return
    for section in list(doctree.findall(nodes.section)):
        if section.children[0].astext() == "Solution":
            opening = '<details class="solution"><summary>Solution</summary>'
            box = nodes.container(ids=section["ids"], classes=["worked"])
            box += nodes.raw("", opening, format="html")
            box += section.children[1:]
            box += nodes.raw("", "</details>", format="html")
            section.parent.replace(section, box)
