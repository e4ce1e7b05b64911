"""Sheet 7 in a real kernel, as a learner types into it."""

import os
from pathlib import Path

import pytest
from jupyter_client.manager import start_new_kernel

from fdcourse import Sheet
from fdcourse.key.base import BLANK, COMMA, POWER
from fdcourse.sheets import blank, worked
from fdcourse.sheets.sealed import seal

SOURCE = Path(__file__).parents[3] / "solutions" / "07-heat-equation.md"
COOL = "def cool(nodes, dt, steps):\n    "


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Run the blank sheet, and return a function that runs one more cell and gives its output."""
    # With a shared profile, kernels side by side would lock each other's history, and say so.
    profile = {"IPYTHONDIR": str(tmp_path_factory.mktemp("ipython"))}
    manager, client = start_new_kernel(startup_timeout=300, env=os.environ | profile)

    def run(code):
        shown = []

        def note(message):
            content = message["content"]
            shown.extend(content.get("traceback", []))
            shown.append(content.get("text", "") + content.get("data", {}).get("text/plain", ""))

        client.execute_interactive(code, output_hook=note, timeout=300)
        return "".join(shown)

    for cell in blank.notebook(worked.read(SOURCE)).cells:
        if cell.cell_type == "code":
            run(cell.source)
    yield run
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.mark.parametrize(
    ("code", "label", "words"),
    [
        ("number = ...", "7.2a", BLANK),
        ("del number", "7.2a", BLANK),
        ("number = 0.3", "7.2a", "(1/1): Right."),
        ("number = 0,3", "7.2a", COMMA),
        ("after_two = [62,5, 29, 20]", "7.2c", COMMA),
        ("after_two = [62, 29]", "7.2c", "a list of 3 values is expected"),
        ("number = float('nan')", "7.2a", "NaN"),
        ("number = 1.2 / (2^2 + 1)", "7.2a", POWER),
        ("longest = 3", "7.2b", "not the right value"),
        ("number = diffusivity * step / 0.02", "7.2a", "not by its square"),
        ("no_growth = r <= 1,5", "7.4c", COMMA),
        ("no_growth = 0 < r <= 1.5", "7.4c", "Right."),
        ("zigzag = (1 - 8*r/3) / (1 + 4*r/3)", "7.4b", "Right."),
        (COOL + "return np.ones(nodes)[nodes]", "7.6", "Line 2, 'return np.ones(nodes)[nodes]'"),
        (COOL + "return dt^2", "7.6", POWER),
        (COOL + "return 0,5 * dt", "7.6", "You gave a list of 2 values"),
        (COOL + "return fd.stencil(2, [-1, 0, 1]).weights", "7.6", "calls fdlib's stencil"),
    ],
)
def test_a_check_answers_in_one_line(run, code, label, words):
    assert run(code) == ""
    assert words in (shown := run(f"sheet.check({label!r})"))
    assert "\n" not in shown


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("number = 1.2e-4 / 0.02^2", POWER),
        ("zigzag = (1 - r)^2", POWER),
        ("number = 0,03", COMMA),
        ("number = np.sqrt(0,5)", COMMA),
        ("no_growth = r**2 <= 2*r <= 1", "Join inequalities with &"),
        ("no_growth = r <= 2 and r >= 1", "Join inequalities with &"),
        ("no_growth = 1 <= 2*r & r <= 2", "Join inequalities with &"),
        ("zigzag = np.sin(r)", "sp.sin"),
        ("zigzag = 1 - 4r", "every product with *"),
        ("zigzag = 2(1 - r)", "every product with *"),
        ("number = 1 / 0", "ZeroDivisionError"),
        ("number = difusivity", "Check the spelling"),
        ("sine_errors = ...\nsine_errors * 2", "still blank"),
        ("if True:\nnumber = 1", "IndentationError"),
        ("fd.Grid([0, 0, 1])", "ValueError"),
        ("sheet.check('7.2')", "no question '7.2'"),
    ],
)
def test_an_error_is_one_message_and_no_traceback(run, code, words):
    assert words in (shown := run(code))
    assert "Traceback" not in shown and "\x1b" not in shown


def test_a_caret_is_traced_to_an_earlier_cell(run):
    run("square = 3^2")
    run("longest = 22.5 / square")
    assert POWER in run("sheet.check('7.2b')")


def test_changing_the_data_does_not_change_the_key(run):
    run(f"sealed = {blank.sealed_key(worked.read(SOURCE))!r}")
    run("kept, step = step, 99; number = diffusivity * step / 0.02**2")
    assert "(0/1)" in run("Sheet(sealed).check('7.2a')")
    run("step = kept; number = diffusivity * step / 0.02**2")
    assert "(1/1)" in run("sheet.check('7.2a')")


def test_the_traceback_is_there_for_those_who_ask(run):
    run("1 / 0")
    assert "Traceback" in run("%tb")


def test_the_score_adds_up_the_present_answers(run):
    names = [question.name for question in worked.read(SOURCE).questions]
    run(" = ".join([*names, "..."]) + "\nnumber, longest, after_two = 0.3, 1, [62, 29, 20]")
    rows = [row.split() for row in run("sheet.score()").splitlines()]
    assert ["7.2b", "not", "right", "yet", "0", "1"] in rows
    assert rows[-1] == ["Total", "3", "30"]


def test_the_score_points_to_an_answer_that_was_overwritten(run):
    assert "(1/1)" in run("number = 0.3; sheet.check('7.2a')")
    assert "has a cell changed number?" in run("number = 7; sheet.score()")


def test_a_syntax_error_is_not_taken_for_a_blank(run):
    run("%time 1\nnumber = ...")
    assert "No answer yet" in run("sheet.check('7.2a')")
    run("number = 1-2x")
    assert "syntax error in 'number = 1-2x'" in run("sheet.check('7.2a')")


def test_a_damaged_or_newer_key_is_explained():
    with pytest.raises(ValueError, match="Copy it from a fresh sheet"):
        Sheet(seal({})[:-6])
    with pytest.raises(ValueError, match="newer fdcourse"):
        Sheet("2:")
