"""The copy of a page that a learner gets: the lesson, without the checks that keep it right."""

import re
from pathlib import Path

import jupytext
from nbformat import NotebookNode

from ._listings import with_listings
from .sheets import stated

#: The tags of the cells that only the tests and the build run.
CHECKS = {"remove-cell", "verify"}
FRENCH = re.compile(r"\s+\(French\s+\*[^*]+\*\)")
QUICK = re.compile(r"^:::\{admonition\} (.*)\n:class: quick\n((?s:.*?))\n:::$", re.MULTILINE)
CHOICE = re.compile(r"^- ((?s:.*?))\n  - ((?s:.*?))(?=\n+- |\s*\Z)", re.MULTILINE)


def notebook(path: Path) -> NotebookNode:
    """Return a page as a notebook. A sheet keeps its hidden cells, which check the answers."""
    text = path.read_text(encoding="utf-8")
    if path.parent.name == "exercises":
        return jupytext.reads(text, "md:myst")
    if path.parent.name == "solutions":
        text = stated.in_worked_sheet(text)
    book = jupytext.reads(with_listings(text), "md:myst")
    book.cells = [cell for cell in book.cells if not CHECKS & set(cell.metadata.get("tags", ()))]
    for cell in (cell for cell in book.cells if cell.cell_type == "markdown"):
        text = QUICK.sub(_with_answers_folded, FRENCH.sub("", cell.source))
        cell.source = re.sub(r"(?m)^:class: (why|library)$", r"\g<0> dropdown", text)
    return book


def _with_answers_folded(box: re.Match[str]) -> str:
    """Letter the choices of a quick question, and move their reasons to a closed box."""
    pairs = CHOICE.findall(box[2])
    choices, reasons = (
        "\n".join(
            f"- **{chr(65 + k)}.** {' '.join(pair[part].split())}" for k, pair in enumerate(pairs)
        )
        for part in (0, 1)
    )
    question = box[2].partition("\n- ")[0].strip()
    return (
        f":::{{admonition}} {box[1]}\n{question}\n\n{choices}\n:::\n\n"
        f":::{{admonition}} Answer\n:class: dropdown\n{reasons}\n:::"
    )
