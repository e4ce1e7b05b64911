"""What marking gives back: the table of marks, each student's page, and a summary."""

import csv
import functools
import io
import re
import statistics
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import jinja2
from nbformat import NotebookNode

from ..key.base import BLANK
from ..key.examples import OPENING
from ..sheets.feedback import ASKING
from .gradebook import BY_HAND
from .record import Record
from .submissions import Collection

#: The sheet's own cells, as long as nothing has been added to them, are not worth showing.
CHECK = re.compile(
    f"{ASKING}|"
    r'#[\w :.]*\nfrom fdcourse import Sheet\s+sheet = Sheet\("[\w:+/=]+"\)  # noqa: E501'
)


@dataclass
class Result:
    """One student's line: a status, and if there are marks, the (marks, hint) of each question."""

    student: str
    name: str
    status: str
    notes: list[str] = field(default_factory=list)
    questions: list[tuple[float, str]] = field(default_factory=list)

    @property
    def total(self) -> float:
        """The marks of all the questions."""
        return sum(marks for marks, _ in self.questions)

    def __str__(self) -> str:
        return f"{self.name} ({self.student})" if self.name else self.student


def table(record: Record, results: list[Result]) -> str:
    """Return the marks as CSV, with the separator of the roster."""

    def text(value: str) -> str:  # a spreadsheet would take these for formulas
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value

    def number(value: float) -> str:
        return f"{value:g}".replace(".", "," if record.delimiter == ";" else ".")

    writer = csv.writer(buffer := io.StringIO(), delimiter=record.delimiter)
    labels = [f"Q{question['label']}" for question in record.questions]  # 7.10 is not 7.1
    writer.writerow(["id", "name", *labels, "total", "out of", "status", "notes"])
    for r in results:
        marks = [number(marks) for marks, _ in r.questions] + [number(r.total)]
        marks = marks if r.questions else [""] * (len(labels) + 1)
        notes = text(" ".join(r.notes))
        writer.writerow([text(r.student), text(r.name), *marks, _worth(record), r.status, notes])
    return buffer.getvalue()


def page(record: Record, result: Result, notebook: NotebookNode) -> str:
    """Return a student's feedback as one HTML page, which needs no other file."""
    cells = [cell for cell in notebook.cells if "nbgrader" not in cell.metadata]
    shown = [
        (number, cell.source, [error.evalue for error in cell.outputs])
        for number, cell in enumerate(cells, start=1)
        if cell.outputs or not CHECK.fullmatch(cell.source)
    ]
    rows = list(zip(record.questions, result.questions, strict=True))
    return str(
        _template().render(
            record=record, result=result, rows=rows, cells=shown, worth=_worth(record)
        )
    )


def summary(record: Record, results: list[Result], found: Collection) -> str:
    """Return what the instructor should know: the most missed questions, and who needs a look."""
    marked = [result for result in results if result.status == "marked"]
    lines = [f"{record.title}: {len(marked)} of {len(results)} students marked."]
    missed = []
    if marked:
        totals = [result.total for result in marked]
        lines.append(
            f"Mean {statistics.mean(totals):.1f}, median {statistics.median(totals):g}, "
            f"from {min(totals):g} to {max(totals):g}, out of {_worth(record)}."
        )
    for k, question in enumerate(record.questions):
        hints = [r.questions[k][1] for r in marked if r.questions[k][0] < question["marks"]]
        line = f"{question['label']}: missed by {len(hints)} of {len(marked)}"
        line += f", left blank by {hints.count(BLANK)}" * (BLANK in hints)
        if tries := [
            hint.partition(f" {OPENING}")[0] for hint in hints if hint not in (BLANK, BY_HAND)
        ]:
            line += f". Commonest hint: {statistics.mode(tries):.200}"
        missed += [(len(hints), line)] * bool(hints)
    sections = {
        "Most missed questions": [line for _, line in sorted(missed, key=lambda m: -m[0])[:5]],
        "Submissions to look at": [f"{r}: {' '.join(r.notes)}" for r in results if r.notes],
        "Missing students": [str(result) for result in results if result.status == "missing"],
        "Students with several files": found.duplicates,
        "Files of unknown students, not marked": found.unknown,
    }
    for heading, items in sections.items():
        lines += ["", f"{heading}:", *(f"  {item}" for item in items)] if items else []
    # Hints and names come from students, and must not steer the terminal.
    return "".join("".join(c if c.isprintable() else " " for c in line) + "\n" for line in lines)


def _worth(record: Record) -> int:
    return sum(question["marks"] for question in record.questions)


@functools.cache
def _template() -> Any:
    source = (Path(__file__).parent / "static" / "feedback.html").read_text(encoding="utf-8")
    return jinja2.Template(source, autoescape=True, trim_blocks=True, lstrip_blocks=True)
