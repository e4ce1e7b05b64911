"""Play the students of roster.csv: fill in sheet 7, and write a zip as Moodle exports it.

python examples/class/hand_in.py release/07-heat-equation submissions.zip
"""

import sys
import zipfile
from pathlib import Path

import nbformat
from nbformat import NotebookNode

from fdcourse.sheets import worked

SOLUTIONS = Path(__file__).resolve().parents[2] / "solutions"


def solved(path: Path, **answers: str) -> NotebookNode:
    """Return a released notebook with the worked solutions in it, but for some other answers."""
    notebook = nbformat.read(path, 4)
    blanks = (cell for cell in notebook.cells if "answer" in cell.metadata.get("tags", ()))
    for exercise in worked.read(SOLUTIONS / f"{path.stem}.md").exercises:
        shown = [c for c in exercise.solution if "remove-cell" not in c.metadata.get("tags", ())]
        code = [cell.source for cell in shown if cell.cell_type == "code"]
        for question in exercise.questions:
            next(blanks).source = "\n".join([*code, answers.get(question.name, "")]).strip()
            code = []
    return notebook


def hand_in(release: Path, target: Path) -> None:
    """Write the submissions. Student F hands in nothing."""

    def notebook(student: str, **answers: str) -> str:
        return nbformat.writes(solved(next(release.glob(f"sheets/{student}/*.ipynb")), **answers))

    slips = {"number": "number = diffusivity * step / 0.02", "no_growth": "no_growth = r <= 1 / 2"}
    endless = "def cool(nodes, dt, steps):\n    while steps > 0:\n        dt = dt / 2"
    handed = {
        "Student A": ("sheet.ipynb", notebook("001")),
        "Student B": ("sheet.ipynb", notebook("002", **slips)),
        "Étudiant C": ("sheet.ipynb", notebook("001")),  # a copy of Student A's
        "Student D": ("sheet.ipynb", notebook("004", cool=endless)),
        "Student E": ("sheet.pdf", "%PDF-1.7"),
        "Visitor G": ("notes.txt", "I am in another group."),
    }
    with zipfile.ZipFile(target, "w") as archive:
        for number, (name, (file, contents)) in enumerate(handed.items(), start=4501):
            archive.writestr(f"{name}_{number}_assignsubmission_file/{file}", contents)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    hand_in(*map(Path, sys.argv[1:]))
