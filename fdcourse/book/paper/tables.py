"""The columns of a table: which keep their natural width, and how the others share the rest."""

from collections.abc import Sequence
from dataclasses import dataclass

from docutils import nodes

from . import formulas

LINE = 86  # the width of the page, in digits of a table's font
GAP = 2.4  # between two columns
LETTER = 0.92  # the mean width of a letter of prose
SHORT = 12  # a cell no wider than this stays on one line
WIDEST_TERM = 23  # a wider term of a formula may be shrunk, to leave the other columns room


@dataclass(frozen=True)
class Size:
    """The width of a cell on one line, and that of its longest word, in digits."""

    line: float
    word: float


def measure(cell: nodes.Element) -> Size:
    """Estimate the size of a cell."""
    words, line = [0.0], 0.0
    for text in cell.findall(nodes.Text):
        if isinstance(text.parent, nodes.math):
            words += (min(formulas.width(term), WIDEST_TERM) for term in formulas.terms(text))
            line += formulas.width(text)
        else:
            code = isinstance(text.parent, nodes.literal)
            words += (len(word) * (1.1 if code else 1) for word in text.split())
            line += len(text) * (1.1 if code else LETTER)
    return Size(max(line, *words), max(*words, line if line <= SHORT else 0))


def share(rows: Sequence[Sequence[Size]]) -> list[float | None]:
    """Return the width of each column that has to wrap, and None for the others.

    Every column starts as narrow as its longest word. The room that is left goes, step by step,
    to the column where it saves the most lines, so a long heading wraps before a list of numbers.

    >>> share([[Size(5, 5), Size(200, 10)]])[0] is None
    True
    """
    columns = list(zip(*rows, strict=True))
    natural = [max(cell.line for cell in column) for column in columns]
    room = LINE - GAP * len(columns)
    if sum(natural) <= room:
        return [None] * len(columns)
    widths = [max(1, *(cell.word for cell in column)) for column in columns]

    def gain(k: int) -> float:
        wrapped = sum(cell.line for cell in columns[k] if cell.line > widths[k])
        return wrapped / widths[k] ** 2

    while sum(widths) < room:
        widths[max(range(len(widths)), key=gain)] += 0.5
    return [None if w >= full else w for w, full in zip(widths, natural, strict=True)]


def opening(table: nodes.table) -> tuple[str, str]:
    """Return the name of the LaTeX environment that suits a table, and its columns."""
    rows = [list(row.findall(nodes.entry)) for row in table.findall(nodes.row)]
    sizes = [[measure(cell) for cell in row] for row in rows]
    widths = share(sizes)
    sides = [_side(cell) for cell in rows[-1]]
    wrapping = [w for w in widths if w]
    least = sum(w or max(row[k].line for row in sizes) for k, w in enumerate(widths))
    crowded = least + GAP * len(widths) > LINE + 1
    lines = sum(
        max(c.line // w + 1 if w else 1 for c, w in zip(row, widths, strict=True)) for row in sizes
    )
    if crowded:  # even single words do not fit: set it as narrow as it goes, then shrink it
        specs = [
            rf"F{{{side}}}{{{w + 1:.1f}}}" if w else side
            for side, w in zip(sides, widths, strict=True)
        ]
        return "fdtable", "".join(specs)
    specs = [
        rf"Y{{{side}}}{{{w * len(wrapping) / sum(wrapping):.3f}}}" if w else side
        for side, w in zip(sides, widths, strict=True)
    ]
    name = "fdtable"
    if wrapping:
        name = "fdwidetable"
    if lines > 16 and len(rows) > 5 and not _boxed(table):
        name = "fdwidelongtable" if wrapping else "fdlongtable"
    return name, "".join(specs)


def _side(cell: nodes.Element) -> str:
    return {"text-right": "r", "text-center": "c"}.get(next(iter(cell["classes"]), ""), "l")


def _boxed(node: nodes.Element) -> bool:
    """LaTeX cannot break a table across pages inside a box."""
    boxes = nodes.Admonition | nodes.figure | nodes.table
    return node.parent is not None and (isinstance(node.parent, boxes) or _boxed(node.parent))
