"""Choosing the file to mark for each student, among all that were handed in."""

from collections import defaultdict
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path

from .owners import Owners, moodle_name
from .record import Record
from .submitted_files import Submission, answers, printable, read_all

SAME_TIME = 10  # seconds; an export may give every file the time at which it was packed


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
    if not (everything := list(read_all(source, record))):
        raise ValueError(f"{source} holds no files.")
    handed: dict[str, list[Submission]] = defaultdict(list)
    owners = Owners(record)
    several = sum(not submission.fault for _, submission in everything) > 1
    depth = _shared_depth([parts for parts, _ in everything]) if several else 0
    for parts, submission in everything:
        if record.names:
            student, submission.doubt = owners.find(parts, submission.issued_to)
        else:
            student = _enrol(parts, depth, found.names)
        if student:
            handed[student].append(submission)
        else:
            found.unknown.append(submission.path)
    for student, candidates in handed.items():
        best = found.chosen[student] = _best(candidates, student, record)
        if others := [s for s in candidates if s is not best]:
            paths = ", ".join(s.path for s in others)
            found.duplicates.append(f"{student}: took {best.path}, not {paths}")
        if best.doubt:
            best.notes.append(f"{best.doubt}: {best.path}.")
        elif any(s.cells not in ([], best.cells) and not s.doubt for s in others):
            best.notes.append(f"Of several notebooks, this one was marked: {best.path}.")
        if best.issued_to not in ("", student):
            best.notes.append("This notebook was issued to another student, whose data differ.")
        elif best.common and not best.fault and student in record.keys:
            best.notes.append("This is the book's sheet, not the student's own, whose data differ.")
    return found


def _best(candidates: list[Submission], student: str, record: Record) -> Submission:
    """Prefer a sure owner, then answers to none, then the student's own sheet, then the latest."""
    if len(candidates) == 1:
        return candidates[0]

    def answered(s: Submission) -> int:
        return sum(any(answers(cell, q["name"]) for cell in s.cells) for q in record.questions)

    def rank(s: Submission) -> tuple[bool, ...]:
        own = s.issued_to == student or (s.common and student not in record.keys)
        return not s.doubt, not s.fault, answered(s) > 0, own, bool(s.issued_to or s.common)

    ranked = [(rank(s), s) for s in candidates]
    top, latest = max((place, s.time) for place, s in ranked)
    ties = (s for place, s in ranked if place == top and s.time > latest - SAME_TIME)
    return max(ties, key=lambda s: (answered(s), s.time, s.path))


def _shared_depth(paths: list[list[str]]) -> int:
    """Return how many outer folders hold all the files, and so are not one student's."""
    levels = zip(*(parts[:-1] for parts in paths), strict=False)
    return len(list(takewhile(lambda names: len(set(names)) == 1, levels)))


def _enrol(parts: list[str], depth: int, names: dict[str, str]) -> str:
    """With no roster, make a student of Moodle's number, or else of a folder's or file's name."""
    moodle = moodle_name(parts)
    top = parts[depth] if len(parts) > depth + 1 else Path(parts[-1]).stem
    student = moodle[2] if moodle else printable(top)
    student = next((other for other in names if other.casefold() == student.casefold()), student)
    names[student] = printable(moodle[1]) if moodle else ""
    return student
