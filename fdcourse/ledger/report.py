"""Printed and computed values, compared and shown side by side."""

import numbers
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import groupby
from typing import Any

from fdlib.display import Table, escape, latex

from .entries import TEXTS, VERDICTS, Entry, formula, is_decimal, walk

WIDEST_LINE = 12  # a longer list of plain numbers is shown one to a row
FULL_SIZE = r"\displaystyle "  # a misprinted index must be legible inside a fraction


class Comparison:
    """One entry of the ledger, with the values computed for it."""

    def __init__(self, entry: Entry, computed: Any):
        self.entry = entry
        self.expected = dict(walk(entry.expected))
        self.printed = {} if entry.printed is None else dict(walk(entry.printed))
        self.computed = dict(walk(computed))

    def failures(self) -> Iterator[str]:
        """Yield a line for each value that disagrees."""
        entry = self.entry
        head = f"{entry.name} ({entry.source})"
        if self.computed.keys() != self.expected.keys() or None in self.computed.values():
            ours, theirs = list(self.computed), list(self.expected)
            yield f"{head}: values are expected at {theirs}, but were computed at {ours}."
            return
        for path, written in self.expected.items():
            if not entry.agrees(written, self.computed[path]):
                place = list(path) if path else ""
                yield f"{head}{place}: expected {written}, computed {self.computed[path]}."

    def verdict(self, paths: Any = None) -> str:
        """Return "agrees" or the entry's verdict, for the whole entry or for some of its values."""
        if not self.entry.misprint:
            return "agrees"
        fine = paths and all(self.printed.get(path) == self.expected[path] for path in paths)
        return "agrees" if fine else self.entry.verdict

    def rows(self, split: bool) -> Iterator[list[str]]:
        """Yield label, printed, computed and verdict: for each value if split, else for all."""
        paths = list(self.expected)
        labels = dict(zip(paths, self.entry.labels, strict=False))
        if self.entry.claim or self.printed.keys() != self.expected.keys():
            groups = [paths]
        elif isinstance(self.entry.expected, dict):
            groups = [list(group) for _, group in groupby(paths, key=lambda path: path[0])]
        elif len(paths[0]) == 1 and split and (labels or not self._short(paths)):
            groups = [[path] for path in paths]
        else:
            groups = [paths]
        for group in groups:
            whole = len(groups) == 1
            label = self.entry.what if whole else labels.get(group[0]) or _name(group[0][0])
            if not whole and not split:
                label = f"{self.entry.what}: {label}"
            ours = {path: self._ours(path) for path in group}
            theirs = {p: self._theirs(p) for p in (self.printed if whole else group)}
            if self.entry.claim and labels:
                ours = {path: f"{labels[path]} {text}" for path, text in ours.items()}
            mark = self.verdict(None if whole else group).replace("agrees", "✓")
            yield [label, self.entry.claim or _join(theirs), _join(ours), mark]

    def remarks(self) -> Iterator[str]:
        """Yield the notes that go under the table, in Markdown."""
        entry = self.entry
        if entry.note:
            yield f"**{VERDICTS[entry.verdict]}.** " * entry.misprint + escape(entry.note)
        if entry.chopped:
            yield "Some printed values are cut off after their last digit, not rounded."
        if entry.tolerance is not None:
            yield f"Compared to within {entry.tolerance:g}. {escape(entry.reason)}"

    def _short(self, paths: list[Any]) -> bool:
        written = [self.expected[path] for path in paths]
        return len(paths) <= WIDEST_LINE and all(len(str(value)) <= 12 for value in written)

    def _theirs(self, path: Any) -> str:
        written = self.printed[path]
        if isinstance(written, bool):
            return "yes" if written else "no"
        if isinstance(self.computed.get(path), str):
            return str(written)
        plain = is_decimal(written) or isinstance(written, int)
        return str(written).replace("-", "−") if plain else _typeset(formula(written))

    def _ours(self, path: Any) -> str:
        value, written = self.computed[path], self.expected[path]
        if isinstance(written, bool):
            return "yes" if value else "no"
        if isinstance(value, str):
            return value
        if is_decimal(written):  # one digit more than was printed, to show the rounding
            digits = Decimal(written).as_tuple()
            spec = f".{len(digits.digits)}e" if "e" in written else f".{1 - int(digits.exponent)}f"
            return format(float(value), spec).replace("-", "−")
        if isinstance(value, numbers.Real) and isinstance(written, int):
            exact = self.entry.tolerance is None
            return f"{round(float(value), 9 if exact else 3) + 0:.10g}".replace("-", "−")
        return _typeset(value)


@dataclass(frozen=True)
class Report:
    """What `verify` returns. A notebook shows it as a table with notes."""

    comparisons: list[Comparison]

    def __repr__(self) -> str:
        lines = (f"{c.entry.source}: {c.entry.what}: {c.verdict()}" for c in self.comparisons)
        return "\n".join(lines)

    def _repr_markdown_(self) -> str:
        alone = len(self.comparisons) == 1
        rows = [row for item in self.comparisons for row in item.rows(split=alone)]
        places: dict[str, dict[str, None]] = {}
        for item in self.comparisons:
            places.setdefault(TEXTS[item.entry.text], {})[item.entry.where] = None
        sources = ". ".join(f"{text}, {'; '.join(where)}" for text, where in places.items())
        what = self.comparisons[0].entry.what
        title = f"{escape(what)}. " if alone and len(rows) > 1 else ""
        table = Table(["Result", "Printed", "Computed", "Verdict"], rows)._repr_markdown_()
        remarks = dict.fromkeys(text for item in self.comparisons for text in item.remarks())
        return "\n\n".join([f"{title}*{escape(sources)}.*", table, *remarks])

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, str], dict[str, Any]]:
        # The book's list of printed values is gathered from this metadata.
        rows = {item.entry.name: list(item.rows(split=False)) for item in self.comparisons}
        return {"text/markdown": self._repr_markdown_()}, {"verified": rows}


def _typeset(value: Any) -> str:
    return f"${FULL_SIZE}{latex(value)}$"


def _name(key: Any) -> str:
    return f"value {key + 1}" if isinstance(key, int) else str(key)


def _join(texts: dict[Any, str]) -> str:
    """Write values as a list, or as a matrix if their places end with two indices."""
    paths = list(texts)
    if len(paths[0]) < 2 or not all(isinstance(key, int) for path in paths for key in path[-2:]):
        return ", ".join(texts.values())
    rows = (
        " & ".join(texts[p].strip("$").removeprefix(FULL_SIZE).replace("−", "-") for p in row)
        for _, row in groupby(paths, key=lambda path: path[:-1])
    )
    return r"$\left[\begin{smallmatrix}" + r" \\ ".join(rows) + r"\end{smallmatrix}\right]$"
