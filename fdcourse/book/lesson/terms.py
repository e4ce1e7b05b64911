"""A new term's French, taken out of the sentence and shown on the term by hover, focus or tap."""

import re
from html import escape

from docutils import nodes
from sphinx.application import Sphinx

from .folding import raw


def lift_french(app: Sphinx, doctree: nodes.document) -> None:
    """Read ``**term** (French *terme*)``, and keep the French as an attribute of the term."""
    for term in list(doctree.findall(nodes.strong)):
        parent = term.parent
        start = next(k for k, child in enumerate(parent.children) if child is term) + 1
        end = start
        while end < len(parent) and isinstance(parent[end], nodes.Text):
            end += 1
        between = "".join(child.astext() for child in parent[start:end])
        rest = parent[end + 1].astext() if end + 1 < len(parent) else ""
        if re.fullmatch(r"\s+\(French\s+", between) and rest.startswith(")"):
            term["french"] = " ".join(parent[end].astext().split())
            parent[start : end + 2] = [nodes.Text(rest[1:])]


def offer_french(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Let the reader call a term's French up. On paper it is in the glossary alone."""
    for term in [term for term in doctree.findall(nodes.strong) if "french" in term]:
        french = escape(term["french"])
        term.insert(0, raw(f'<dfn class="fd-term" tabindex="0" data-french="{french}">'))
        term += raw("</dfn>")
