"""Places where a line must not break: before a unit, and between a formula and its punctuation."""

import re

from docutils import nodes
from sphinx.application import Sphinx

BEFORE_UNIT = re.compile(r"(?<=\d) (?=°|%|(?:[cmk]?m|m?s|k?N|[kM]?W|[MG]Pa|Hz)(?![a-zA-Z]))")
PUNCTUATION = re.compile(r"[.,;:?!)]+")
VERBATIM = (nodes.FixedTextElement, nodes.literal, nodes.math)


def connect(app: Sphinx) -> None:
    """Tie the text of each page once it is complete."""
    app.connect("doctree-resolved", lambda app, doctree, _: tie(doctree))


def tie(doctree: nodes.Element) -> None:
    """Put a no-break space before each unit, and each formula in a box with the mark after it."""
    for text in list(doctree.findall(nodes.Text)):
        if BEFORE_UNIT.search(text) and not isinstance(text.parent, VERBATIM):
            text.parent.replace(text, nodes.Text(BEFORE_UNIT.sub("\N{NO-BREAK SPACE}", text)))
    for formula in list(doctree.findall(nodes.math)):
        parent = formula.parent
        k = parent.index(formula)
        after = parent[k + 1] if k + 1 < len(parent) else None
        if isinstance(after, nodes.Text) and (mark := PUNCTUATION.match(after)):
            box = nodes.inline("", "", formula, nodes.Text(mark[0]), classes=["unbroken"])
            parent[k : k + 2] = [box, nodes.Text(after[mark.end() :])]
