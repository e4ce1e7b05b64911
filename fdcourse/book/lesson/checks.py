"""The audit, out of the lesson's way: one quiet line for a check, and the slips at the end."""

import re

from docutils import nodes
from sphinx.application import Sphinx

from fdlib.display import escape

from ...ledger import entries
from ...ledger.entries import VERDICTS
from ...sheets import stated
from .folding import folded

NOTES = tuple(f"{verdict}." for verdict in VERDICTS.values())


def add_slips(app: Sphinx, page: str, source: list[str]) -> None:
    """End a chapter with the ledger's notes on its texts, and put a worked sheet's values in."""
    if page.startswith("solutions/"):
        source[0] = stated.in_worked_sheet(source[0])
    elif (number := re.match(r"chapters/(\d+)", page)) and "\n## Sources" in source[0]:
        own = [e for e in entries().values() if e.chapter == int(number[1]) and e.misprint]
        notes = dict.fromkeys(f"- **{escape(e.source)}.** {escape(e.note)}" for e in own)
        if notes:
            source[0] += "\n\nWhere a text prints something else than we find:\n\n" + "\n".join(
                notes
            )


def hide_code(app: Sphinx, doctree: nodes.document) -> None:
    """Leave only the result of a cell tagged ``verify``."""
    for cell in _checks(doctree):
        cell[:] = [part for part in cell.children if "cell_input" not in part["classes"]]


def fold(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Fold each table of printed values under one line, and the sources under another."""
    for cell in _checks(doctree):
        paragraphs = [
            p for p in cell.findall(nodes.paragraph) if not isinstance(p.parent, nodes.entry)
        ]
        sources = [
            em.astext() for p in paragraphs for em in p.children[-1:] if em.tagname == "emphasis"
        ]
        notes = [p for p in paragraphs if p.astext().startswith(NOTES)]
        for note in notes:
            note.parent.remove(note)
        line = " ".join(sources).removesuffix(".")
        if notes:
            line = f"Checked against {line}. The end of the chapter notes what differs."
        else:
            line = f"✓ As printed in {line}."
        if app.builder.format == "html":
            cell[:] = folded(line, "fd-quiet-line", cell.children)
        else:  # the page of printed values has the table
            cell.replace_self(nodes.paragraph("", "", nodes.emphasis("", line)))
    if page.startswith("chapters/"):
        for section in doctree.findall(nodes.section):
            if section[0].astext() in ("Sources", "Sources and slips"):
                line = "The sections that this chapter follows, and the slips in them"
                section[1:] = folded(line, "fd-quiet-line", section[1:])


def _checks(doctree: nodes.document) -> list[nodes.container]:
    return [cell for cell in doctree.findall(nodes.container) if "tag_verify" in cell["classes"]]
