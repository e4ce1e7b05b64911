"""Finding each student's notebook among the files that were handed in."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from . import files
from .entries import UNREADABLE, Entry, notebooks_in, walk
from .record import Record

NOTEBOOK_BYTES, NOTEBOOK_CELLS, NOTEBOOK_CODE = 20_000_000, 1_000, 1_000_000
MOODLE = re.compile(r"(.*)_(\d+)_assignsubmission_")
IS_CODE = {"code": True, "markdown": False, "raw": False}


@dataclass
class Submission:
    """One file that was handed in. It has `cells` of code, or else a `fault`."""

    path: str
    time: float
    cells: list[str] = field(default_factory=list)
    fault: str = ""
    issued_to: str = ""
    common: bool = False  # it says that it is the sheet for everyone
    vouched: bool = True  # its place tells whose it is, not merely its contents
    notes: list[str] = field(default_factory=list)


@dataclass
class Collection:
    """The file to mark for each student, the names by id, and the files that are set aside."""

    chosen: dict[str, Submission]
    names: dict[str, str]
    unknown: list[str]
    duplicates: list[str]


def collect(source: Path, record: Record) -> Collection:
    """Read what was handed in, and decide whose each file is."""
    found = Collection({}, dict(record.names), [], [])
    handed: dict[str, list[Submission]] = defaultdict(list)
    owners = _Owners(record)
    for parts, submission in _submissions(source, record.sheet):
        if record.names:
            student = owners.find(parts, submission)
        else:
            moodle = next(filter(None, map(MOODLE.match, parts)), None)
            top = parts[0] if len(parts) > 1 else Path(parts[0]).stem
            student = moodle[2] if moodle else _printable(top)
            twins = (other for other in found.names if other.casefold() == student.casefold())
            student = next(twins, student)
            found.names[student] = _printable(moodle[1]) if moodle else ""
        if student:
            handed[student].append(submission)
        else:
            found.unknown.append(submission.path)
    if not handed and not found.unknown:
        raise ValueError(f"{source} holds no files.")
    for student, candidates in handed.items():
        best = max(candidates, key=lambda s: (s.vouched, not s.fault, s.time, s.path))
        found.chosen[student] = best
        if others := [s.path for s in candidates if s is not best]:
            found.duplicates.append(f"{student}: took {best.path}, not {', '.join(others)}")
        if not best.vouched:
            best.notes.append(f"Only the notebook itself says whose it is: {best.path}.")
        elif best.issued_to not in ("", student):
            best.notes.append("This notebook was issued to another student, whose data differ.")
        elif best.common and not best.fault and student in record.keys:
            best.notes.append("This is the book's sheet, not the student's own, whose data differ.")
    return found


class _Owners:
    """The students of a roster, looked up by the names of files and folders."""

    def __init__(self, record: Record):
        self.record, self.ids, self.names = record, defaultdict(set), defaultdict(set)
        for student, name in record.names.items():
            for spelling in (student, files.file_name(student)):
                self.ids[tuple(files.words(spelling))].add(student)
            for spelling in (name, re.sub("['’`]", "", name)):  # Moodle drops apostrophes
                self.names[tuple(sorted(files.words(spelling)))].add(student)

    def find(self, parts: list[str], submission: Submission) -> str | None:
        """Trust the outermost name that tells. The notebook's own label is the last resort."""
        if moodle := next(filter(None, map(MOODLE.match, parts)), None):
            # Moodle's number is not the student's, and the student chose the name of the file.
            matches = self.ids.get(("participant", moodle[2])) or self._named(moodle[1])
        else:
            names = [*parts[:-1], Path(parts[-1]).stem]
            names = [name.replace(self.record.sheet, "") for name in names]
            matches = next(filter(None, map(self._named, names)), set())
        if len(matches) == 1:
            return next(iter(matches))
        submission.vouched = False
        return (
            submission.issued_to if submission.issued_to in (matches or self.record.names) else None
        )

    def _named(self, text: str) -> set[str]:
        if text in self.record.names:
            return {text}
        words = files.words(re.sub(r"\(\d+\)\s*$", "", text))  # a browser's "copy (2)"
        if not words:
            return set()
        if whole := self.ids.get(tuple(words)) or self.names.get(tuple(sorted(words))):
            return whole
        # A short number among other words is more likely a week or a version than an id.
        return {s for word in words if len(word) > 2 for s in self.ids.get((word,), ())}


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else "?" for c in text)


def _submissions(source: Path, sheet: str) -> Iterator[tuple[list[str], Submission]]:
    """Yield each file with the place that tells its owner. No name inside a student's zip does."""
    for entry in walk(source):
        if not entry.parts[-1].lower().endswith(".zip"):
            yield entry.parts, _read(entry, sheet)
            continue
        try:
            inside = [e._replace(parts=entry.parts + e.parts) for e in notebooks_in(entry)]
        except UNREADABLE as error:
            yield entry.parts, _unopened(entry, error)
            continue
        notebooks = [_read(e, sheet) for e in inside]
        # The zip may hold a whole folder of the course. Then only the copies of this sheet count.
        sheets = [s for s in notebooks if not s.fault and (s.issued_to or s.common)]
        for submission in sheets or notebooks:
            yield entry.parts, submission


def _unopened(entry: Entry, error: Exception) -> Submission:
    fault = _printable(f"{entry.parts[-1]} cannot be opened: {error!s:.100}.")
    return Submission(_printable("/".join(entry.parts)), entry.time, fault=fault)


def _read(entry: Entry, sheet: str) -> Submission:
    """Take the code cells of a notebook. Its outputs and its other cells count for nothing."""
    try:
        with entry.open() as file:
            data = file.read(NOTEBOOK_BYTES + 1)
    except UNREADABLE as error:
        return _unopened(entry, error)
    result = Submission(_printable("/".join(entry.parts)), entry.time)
    name = _printable(entry.parts[-1])
    if len(data) > NOTEBOOK_BYTES:
        result.fault = f"{name} is over {NOTEBOOK_BYTES // 10**6} MB. Clear its outputs."
        return result
    try:
        notebook = json.loads(data)
        cells = ["".join(c["source"]) for c in notebook["cells"] if IS_CODE[c["cell_type"]]]
        cells = [cell.encode(errors="replace").decode() for cell in cells]
        label = notebook.get("metadata", {}).get("fdcourse", {})
        version, title = label.get("format", files.FORMAT), label.get("sheet", sheet)
        result.issued_to = str(label.get("student", ""))
        result.common = "sheet" in label and "student" not in label
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        result.fault = f"{name} is not a notebook{_cause(data, error)}."
        return result
    try:
        files.check_format(version, name)
    except ValueError as error:
        result.fault = str(error)
    if title != sheet:
        result.fault = f"{name} is the sheet {title!r:.60}, not {sheet!r}."
    elif not cells:
        result.fault = f"{name} has no code cell."
    elif len(cells) > NOTEBOOK_CELLS or sum(map(len, cells)) > NOTEBOOK_CODE:
        result.fault = (
            f"{name} has over {NOTEBOOK_CELLS} cells or {NOTEBOOK_CODE // 10**6} MB of code."
        )
    result.cells = [] if result.fault else cells
    return result


def _cause(data: bytes, error: Exception) -> str:
    """Say why a file is no notebook, where that helps to get the right one."""
    if not data.strip():
        return ": it is empty"
    if data.startswith(b"PK\x03\x04"):
        return ": it is an archive. Ask for the .ipynb file itself"
    if b'"cells"' not in data:
        return ""
    if isinstance(error, UnicodeError):
        return ": it was saved in another encoding than UTF-8"
    if isinstance(error, json.JSONDecodeError):
        return f": it is damaged or cut short at line {error.lineno}"
    return ": its cells or its metadata are damaged"
