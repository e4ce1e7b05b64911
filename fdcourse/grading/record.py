"""The record of a release: all that marking needs, whatever happens to ``solutions/`` later.

Format 1 is the JSON file ``release.json``. It holds `format` and the fields of `Record`. A key is
sealed as `fdcourse.sheets.sealed` describes. The instructor's secret is not kept.
"""

import json
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from fdlib.display import escape

from . import files


@dataclass
class Record:
    """One sheet as it was released.

    Attributes
    ----------
    sheet, title
        The name of its file, and its heading.
    questions
        The `label`, variable `name`, `marks` and `exercise` heading of each question.
    names
        The roster's names by id. Without a roster it is empty, and anyone may submit.
    keys
        Each student's key by id, or the key of all under the id "".
    delimiter
        The separator of the instructor's spreadsheet.
    drawings
        The code of the statements' folded cells, which marking need not run.
    feedback
        Whether the notebooks have checks, and so carry their keys.
    """

    sheet: str
    title: str
    questions: list[dict[str, Any]]
    names: dict[str, str]
    keys: dict[str, str]
    delimiter: str = ","
    drawings: list[str] = field(default_factory=list)
    feedback: bool = True

    def key(self, student: str) -> str:
        """Return the sealed key of a student's sheet."""
        return self.keys.get(student) or self.keys[""]

    def dedication(self, student: str) -> str:
        """Return the sentence, in Markdown, that tells whose a notebook is."""
        owner = escape(f"{self.names[student]} ({student})".replace("$", "＄"))
        return f"The data of this sheet were drawn for {owner}."

    def save(self, folder: Path) -> None:
        """Write ``release.json`` in a folder."""
        contents = {"format": files.FORMAT, **asdict(self)}
        files.write(folder / "release.json", json.dumps(contents, indent=1, ensure_ascii=False))

    @classmethod
    def load(cls, folder: Path) -> "Record":
        """Read the ``release.json`` of a folder."""
        path = folder / "release.json"
        if not path.is_file():
            below = next(iter(sorted(folder.glob("*/release.json"))), None)
            cure = f"one sheet's folder, such as {below.parent}" if below else "a released folder"
            raise ValueError(f"{folder} holds no release.json. Give {cure}.")
        damaged = ValueError(f"{path} is damaged. Release the sheet again, with the same secret.")
        try:
            contents = json.loads(path.read_bytes())
            version = contents.pop("format")
        except (ValueError, KeyError, TypeError, AttributeError):
            raise damaged from None
        files.check_format(version, str(path))
        try:
            return cls(**contents)
        except TypeError:
            raise damaged from None
