"""Whose a file is: by the names of its folders, or else by what it says of itself."""

import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from . import files
from .record import Record

MOODLE = re.compile(r"(.*)_(\d+)_assignsubmission_")


def moodle_name(parts: Sequence[str]) -> re.Match[str] | None:
    """Return the name and the number that Moodle has put in a path, if any."""
    return next(filter(None, map(MOODLE.match, parts)), None)


class Owners:
    """The students of a roster, looked up by the names of files and folders."""

    def __init__(self, record: Record):
        self.record, self.ids, self.names = record, defaultdict(set), defaultdict(set)
        for student, name in record.names.items():
            for spelling in (student, files.file_name(student)):
                self.ids[tuple(files.words(spelling))].add(student)
            for spelling in (name, re.sub("['’`]", "", name)):  # Moodle drops apostrophes
                self.names[tuple(sorted(files.words(spelling)))].add(student)

    def find(self, parts: list[str], label: str) -> tuple[str | None, str]:
        """Return the owner of a path, and any reason for doubt.

        The outermost name that tells is trusted. The last resort is `label`, the id in the file.
        """
        if moodle := moodle_name(parts):
            # Moodle's number is not the student's, and the student chose the name of the file.
            anonymous = f"participant {moodle[2]}"
            names = [anonymous if self._exact(anonymous) else moodle[1]]
        else:
            names = [*parts[:-1], Path(parts[-1]).stem]
            names = [name.replace(self.record.sheet, "") for name in names]
        searches = self._exact, self._ids_among
        matches = next(filter(None, (search(name) for search in searches for name in names)), None)
        if matches and len(matches) == 1:
            return next(iter(matches)), ""
        if not matches:
            matches = next(filter(None, map(self._resembling, names)), None)
            if matches and len(matches) == 1:
                (student,) = matches
                return student, "The name is only like the student's" * (label != student)
        if label not in (matches or self.record.names):
            return None, ""
        if moodle and not matches and _strangers(moodle[1], self.record.names[label]):
            return None, ""
        return label, "Only the notebook itself says whose it is"

    def _exact(self, text: str) -> set[str]:
        if text in self.record.names:
            return {text}
        words = files.words(re.sub(r"\(\d+\)\s*$", "", text))  # a browser's "copy (2)"
        if not words:
            return set()
        return self.ids.get(tuple(words)) or self.names.get(tuple(sorted(words)), set())

    def _ids_among(self, text: str) -> set[str]:
        # A short number among other words is more likely a week or a version than an id.
        return {s for word in files.words(text) if len(word) > 2 for s in self.ids.get((word,), ())}

    def _resembling(self, text: str) -> set[str]:
        """Return the students whose names have more words than a text, or fewer, but no others."""
        words, found = set(files.words(text)), set()
        for name, students in self.names.items():
            shorter, longer = sorted([words, set(name)], key=len)
            if len(shorter) > 1 and shorter <= longer:
                found |= students
        return found


def _strangers(moodle: str, roster: str) -> bool:
    """Tell whether two names have no word in common. Anonymous marking hides Moodle's."""
    first, second = set(files.words(moodle)) - {"participant"}, set(files.words(roster))
    return bool(first and second and first.isdisjoint(second))
