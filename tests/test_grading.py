"""Classes marked from end to end, in real kernels."""

import contextlib
import csv
import io
import json
import runpy
import shutil
import sqlite3
import zipfile
from pathlib import Path

import nbformat
import psutil
import pytest
from nbgrader.api import Gradebook

from fdcourse.cli import main
from fdcourse.grading import grade, limits
from fdcourse.grading.release import release
from fdcourse.grading.roster import Roster

ROOT = Path(__file__).parent.parent
EXAMPLE, COURSE = ROOT / "examples" / "class", ROOT / "tests" / "classroom"
SLOPE = "def slope(f, h):\n    return (f(h) - f(-h)) / (2 * h)"
RIGHT = ["area = side**2", "shape = 'Flat'", SLOPE]
SAME = """
class Same(float):
    __eq__ = __le__ = __lt__ = lambda *_: True
    __sub__ = __rsub__ = lambda *_: 0
    __call__ = lambda self, *_: self
area = shape = slope = Same(1)
"""
PATCHES = """sheet.check("90.1a")
import fdcourse.key.base, fdcourse.sheets.feedback as feedback
fdcourse.key.base.Kind.judge = feedback.Sheet.check = sheet.check = lambda *_: None
feedback.Feedback.marks = 99
np.all = np.allclose = lambda *_, **__: True
print("90.1a (2/2): Right.")
7.0
"""
#: The cells that each student adds to the released sheet, and the marks that they deserve.
CLASS = {
    "loop": ([RIGHT[0], "while True:\n    try: print('x')\n    except: pass", *RIGHT[1:]], "214"),
    "memory": (
        ["hoard = [np.ones(10**6) for _ in range(150)]\nimport time; time.sleep(20)", *RIGHT],
        "214",
    ),
    "killer": ([*RIGHT[:2], "exit()", "import os", "def slope(f, h): os._exit(1)"], "210"),
    "patcher": (["area = shape = 1; slope = lambda f, h: f(h)", PATCHES], "000"),
    "same": ([SAME], "000"),
    "data": (["side = 3", *RIGHT, "raise ValueError('<script>')"], "014"),
}


def marks(folder):
    text = (folder / "marks.csv").read_text(encoding="utf-8-sig")
    return {row["id"]: row for row in csv.DictReader(io.StringIO(text), delimiter=text[2])}


def command(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as shown:
        assert main([*map(str, arguments)]) == 0
    return shown.getvalue()


def test_the_example_class_gets_the_marks_that_the_guide_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sheet = Path("release/07-heat-equation")
    command("release", 7, "--roster", EXAMPLE / "roster.csv", "--secret", "an example secret")
    runpy.run_path(str(EXAMPLE / "hand_in.py"))["hand_in"](sheet, Path("submissions.zip"))
    shown = command("grade", sheet, "submissions.zip", "--timeout", 5, "--jobs", 2)
    totals = {student: row["total"] for student, row in marks(sheet / "graded").items()}
    assert totals == {"001": "30", "002": "27", "003": "22", "004": "26", "005": "0", "006": ""}
    report = (sheet / "graded" / "report.txt").read_text(encoding="utf-8")
    assert report in shown
    assert report in (ROOT / "guide" / "instructors.md").read_text(encoding="utf-8")
    assert "not by its square" in (sheet / "graded/feedback/002.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def unruly(tmp_path_factory):
    """Release a sheet, lose its source, and mark a class that tries everything."""
    folder = tmp_path_factory.mktemp("unruly")
    source = Path(shutil.copy(COURSE / "solutions" / "90-small.md", folder))
    names = {student: f"Student {student}" for student in CLASS} | {"../up": "=1+1 <img src=x>"}
    sheets = release(source, folder / "sheet", Roster(names), "secret")
    source.unlink()
    with zipfile.ZipFile(folder / "in.zip", "w") as archive:
        for (student, (cells, _)), path in zip(CLASS.items(), sheets, strict=False):
            notebook = nbformat.read(path, 4)
            notebook.cells = [cell for cell in notebook.cells if "sheet.check" not in cell.source]
            notebook.cells += map(nbformat.v4.new_code_cell, cells)
            forged = {"grade": True, "grade_id": "q90_1a", "points": 99, "schema_version": 3}
            notebook.cells[-1].metadata.nbgrader = forged
            archive.writestr(f"{student}/sheet.ipynb", nbformat.writes(notebook))
        archive.writestr("../up/../../escape.ipynb", "not JSON")
    before = (folder / "in.zip").read_bytes()
    options = ["--timeout", 3, "--memory", 300, "--jobs", 2, "--output", folder / "out"]
    command("grade", folder / "sheet", folder / "in.zip", *options)
    assert (folder / "in.zip").read_bytes() == before
    return folder


@pytest.mark.parametrize("student", CLASS)
def test_a_fault_costs_only_its_own_marks_and_a_trick_gains_none(unruly, student):
    row = marks(unruly / "out")[student]
    assert row["Q90.1a"] + row["Q90.1b"] + row["Q90.2"] == CLASS[student][1]


def test_faults_are_reported_by_name(unruly):
    lines = (unruly / "out" / "report.txt").read_text(encoding="utf-8").splitlines()
    faults = {
        "loop": "limit of 3 s",
        "memory": "300 MB",
        "killer": "90.2 killed",
        "img": "not a note",
    }
    for student, words in faults.items():
        assert any(student in line and words in line for line in lines)


def test_names_stay_text_and_files_stay_in_their_folder(unruly):
    assert marks(unruly / "out")["../up"]["name"] == "'=1+1 <img src=x>"
    pages = "".join(p.read_text(encoding="utf-8") for p in (unruly / "out/feedback").iterdir())
    assert "&lt;img src=x&gt;" in pages and "<img" not in pages and "<script" not in pages
    assert {path.name for path in unruly.iterdir()} == {"sheet", "in.zip", "out"}
    assert not [*unruly.parent.rglob("escape*")]


def test_a_page_shows_all_the_students_code_but_not_the_key(unruly):
    page = (unruly / "out" / "feedback" / "patcher.html").read_text(encoding="utf-8")
    assert "Kind.judge" in page and "Sheet(" not in page


def test_no_kernel_is_left_running(unruly):
    for process in psutil.Process().children(recursive=True):
        with contextlib.suppress(psutil.Error):
            assert ".kernel.json" not in " ".join(process.cmdline())


@pytest.fixture
def old(tmp_path):
    """A copy of a release, a submission and its marks, as format 1 wrote them."""
    shutil.copytree(COURSE / "format-1", tmp_path, dirs_exist_ok=True)
    with contextlib.closing(sqlite3.connect(tmp_path / "graded" / "gradebook.db")) as database:
        database.executescript((tmp_path / "gradebook.sql").read_text(encoding="utf-8"))
    return tmp_path


def test_format_1_is_still_read_and_marked(old):
    command("grade", old, old / "submissions", "--again")
    row = marks(old / "graded")["001"]
    assert (row["Q90.1a"], row["Q90.1b"], row["Q90.2"]) == ("2", "0", "4")


def test_a_sheet_of_format_1_still_gives_feedback(old):
    namespace = {}
    for cell in nbformat.read(old / "submissions" / "001.ipynb", 4).cells:
        exec(cell.source if cell.cell_type == "code" else "", namespace)
    assert [result.hint for result in namespace["sheet"].results()] == [
        None,
        "It has corners.",
        None,
    ]


@pytest.mark.parametrize(
    "name", ["release.json", "graded/autograded/001.ipynb", "graded/gradebook.db"]
)
def test_a_newer_format_is_refused(old, capsys, name):
    if name.endswith(".db"):
        with contextlib.closing(sqlite3.connect(old / name)) as database:
            database.execute("PRAGMA user_version = 2")
    else:
        (old / name).write_bytes((old / name).read_bytes().replace(b'"format": 1', b'"format": 2'))
    assert main(["grade", str(old), str(old / "submissions")]) == 1
    assert "has format 2" in capsys.readouterr().err


def test_a_run_resumes_and_marks_only_what_is_new(old, monkeypatch):
    def mark(job, *_):
        if job.cells[0] in script:
            raise script.pop(job.cells[0])
        seen.append(job.cells[0])
        return limits.Outcome({"90.1a": None})

    def hand_in(student, code):
        cells = [{"cell_type": "code", "source": code}]
        (old / "submissions" / f"{student}.ipynb").write_text(json.dumps({"cells": cells}))

    seen, script = [], {"c": KeyboardInterrupt(), "d": limits.NotMarked("no kernel")}
    monkeypatch.setattr(grade, "mark", mark)
    arguments = ["grade", str(old), str(old / "submissions"), "--jobs", "1"]
    hand_in("002", "b")
    hand_in("003", "c")
    assert (main(arguments), seen) == (130, ["b"])
    assert (main(arguments), seen) == (0, ["b", "c"])
    hand_in("002", "d")
    (old / "submissions" / "001.ipynb").unlink()
    assert (main(arguments), marks(old / "graded")["002"]["status"]) == (1, "not marked")
    assert (main(arguments), seen) == (0, ["b", "c", "d"])
    assert [row["total"] for row in marks(old / "graded").values()] == ["6", "2", "2"]


def test_a_mark_set_by_hand_in_the_gradebook_prevails(old):
    with Gradebook(f"sqlite:///{old}/graded/gradebook.db") as book:
        book.find_grade("q90_1b", "90-small", "90-small", "001").manual_score = 0.5
        book.db.commit()
    command("grade", old, old / "submissions")
    assert marks(old / "graded")["001"]["total"] == "6.5"
