"""The list of a class, read as spreadsheets save it."""

import codecs
import csv
import io
import itertools
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .files import words

MOST_BYTES, MOST_STUDENTS = 2_000_000, 2_000
#: Headings in order of preference, without case, accents, spaces or punctuation.
IDS = (
    *("id", "studentid", "idnumber", "studentnumber", "studentno", "matricule", "numeroetudiant"),
    *("numerodetudiant", "netudiant", "noetudiant", "numerodidentification", "identifier"),
    *("identifiant", "username", "login", "email", "emailaddress", "courriel", "adressedecourriel"),
)
#: The headings of names may also end in "s" or "(s)".
FULL_NAMES = ("fullname", "nomcomplet", "studentname", "studentsname", "nometprenom", "nomprenom")
FIRST_NAMES = ("firstname", "givenname", "forename", "first", "prenom", "prenomdeletudiant")
LAST_NAMES = ("lastname", "surname", "familyname", "last", "nomdefamille")
NAMES = ("name", "nom", "nomdeletudiant", "student", "etudiant")  # whole, first or last
FOOTERS = ("total", "count", "average", "effectif", "moyenne")


@dataclass
class Roster:
    """The students' names by id, the file's separator, and what its reader should know."""

    names: dict[str, str]
    delimiter: str = ","
    remarks: list[str] = field(default_factory=list)

    def summary(self) -> str:
        """Show how the file was understood, by its first student."""
        (student, name), count = next(iter(self.names.items())), len(self.names)
        text = f"The roster has {count} student{'s' * (count > 1)}. The first is {student!r}"
        if any(self.names.values()):
            return f"{text}, named {name!r}."
        return f'{text}. No names were found: to collect through Moodle, head their column "name".'


def read(path: Path, encoding: str | None = None) -> Roster:
    """Read a roster with a column of ids, and perhaps of names. Ids stay text."""
    if not path.is_file():
        raise ValueError(f"there is no file {path}. Give --roster a list of the students in CSV.")
    if path.stat().st_size > MOST_BYTES:
        raise ValueError(f"{path.name} is over {MOST_BYTES // 10**6} MB, too large for a roster.")
    text, remarks = _decode(path, encoding)
    try:
        delimiter, header, rows = _table(text, path.name)
    except csv.Error as error:
        raise ValueError(f"{path.name} is not a CSV file: {error}.") from None
    filled = [title for k, title in enumerate(header) if any(_at(row, k) for _, row in rows)]
    key = header.index(next((t for t in IDS if t in filled), next(t for t in IDS if t in header)))
    titles = _name_titles(filled)
    roster, seen = Roster({}, delimiter, remarks), {}
    for line, row in rows:
        where = f"{path.name}, line {line}"
        if [_title(cell) for cell in row] == header:
            continue  # the header again, as where two lists were joined
        student = re.sub(r'^="(.*)"$|^\'(.*)', r"\1\2", _at(row, key))  # forced to be text
        name = " ".join(filter(None, (_at(row, header.index(t)) for t in titles)))
        if any(row[len(header) :]):
            raise ValueError(
                f"{where} has more cells than the header. Put a name with {delimiter!r} in quotes."
            )
        if not student:
            raise ValueError(f"{where} has no id: {' '.join(row).strip()!r:.60}. Give it one.")
        if re.fullmatch(r"\d[.,]\d+E\+\d+", student, re.IGNORECASE):
            raise ValueError(f"{where}: the id {student} was rounded. Format its column as text.")
        lone = sum(map(bool, row)) == 1 and (not words(student) or (titles and " " in student))
        if lone or _title(student) in FOOTERS:
            remarks.append(f"{where} is taken for a note, not a student: {student!r:.60}.")
        elif (folded := student.casefold()) not in seen:
            seen[folded], roster.names[student] = (line, name), name
        elif seen[folded][1] == name:
            remarks.append(f"{where} repeats the student {student} of line {seen[folded][0]}.")
        else:
            raise ValueError(
                f"{where}: {name!r} has the id {student}, as {seen[folded][1]!r} has on line "
                f"{seen[folded][0]}. Give each student an id of their own."
            )
    if not 0 < len(roster.names) <= MOST_STUDENTS:
        raise ValueError(
            f"{path.name} lists {len(roster.names)} students. A roster holds 1 to {MOST_STUDENTS}."
        )
    return roster


def _name_titles(titles: list[str]) -> list[str]:
    """Return the headings of the columns that make up a name."""
    full, first, last, plain = (
        next(([t] for word in kind for t in titles if t in (word, word + "s")), [])
        for kind in (FULL_NAMES, FIRST_NAMES, LAST_NAMES, NAMES)
    )
    return full or (first + last if first and last else first + plain + last)


def _decode(path: Path, encoding: str | None) -> tuple[str, list[str]]:
    data = path.read_bytes()
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise ValueError(f"{path.name} is a workbook. Save it as CSV from your spreadsheet.")
    if encoding:
        choices = [encoding]
    elif data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        choices = ["utf-32"]
    elif data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        choices = ["utf-16"]
    elif data.count(0) > len(data) / 10:
        choices = ["utf-16-le" if data[1::2].count(0) > data[::2].count(0) else "utf-16-be"]
    else:
        choices = ["utf-8", "cp1252"]
    for choice in choices:
        try:
            text = data.decode(choice).replace("\ufeff", "").rstrip("\x1a\0")
        except UnicodeError:
            continue
        except LookupError:
            raise ValueError(f"{choice!r} is not an encoding. Try cp1250 or mac-roman.") from None
        if choice == choices[0]:
            return text, []
        if re.search("Ã[©¨ª«§¢®¯´¹»¼¶¤‰]", text):  # accents in UTF-8, among other bytes
            raise ValueError(f"{path.name} mixes two encodings. Save it again as CSV in UTF-8.")
        example = re.findall(r"\w*[^\0-\x7f]\w*", text)[-1]
        return text, [
            f"{path.name} was read as Windows-1252. If {example!r} is misspelt, give --encoding."
        ]
    raise ValueError(f"{path.name} is not in {' or '.join(choices)}. Give its --encoding.")


def _table(text: str, name: str) -> tuple[str, list[str], list[tuple[int, list[str]]]]:
    """Return the separator, the headings, and the rows that are not blank, with their lines."""
    found = []
    for delimiter in ",;\t|":
        rows = _rows(text, delimiter)
        for line, row in itertools.islice(rows, 20):
            titles = [_title(cell) for cell in row]
            if set(titles) & set(IDS):
                body = list(rows)
                below = [_title(cell) for cell in body[0][1]] if body else []
                if set(below) & set(IDS) and _name_titles(below):  # the first was only a title
                    titles, body = below, body[1:]
                found.append((-len(titles), line, delimiter, titles, body))
                break
    if not found:
        raise ValueError(f'{name} needs a header with a column "id", and if you like "name".')
    _, _, delimiter, titles, body = min(found)
    for line, row in body:
        if any("\n" in cell and delimiter in cell.partition("\n")[2] for cell in row):
            raise ValueError(f'{name}, line {line}: a quotation mark (") is never closed.')
    tidy = [(line, [" ".join(cell.split()) for cell in row]) for line, row in body]
    return (delimiter if len(titles) > 1 else ","), titles, tidy


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    text = re.sub(r"\x1b\[[\d;]*m|[\0\x1b\u200b]", "", unicodedata.normalize("NFC", text))
    reader = csv.reader(io.StringIO(text, None), delimiter=delimiter, skipinitialspace=True)
    line = 1
    for row in reader:
        if "".join(row).strip():
            yield line, row
        line = reader.line_num + 1


def _title(cell: str) -> str:
    return "".join(words(cell))


def _at(row: list[str], column: int) -> str:
    return row[column] if column < len(row) else ""
