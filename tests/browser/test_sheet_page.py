"""A sheet in the page: each kind of answer, and work that lasts."""

import csv
import json
import re

import pytest
from controls import ROOT, SHEET, check, load, press, question, save, total, verdict, write
from playwright.sync_api import expect

from fdcourse import cli

pytestmark = [pytest.mark.browser, pytest.mark.site]
STORED = ROOT / "tests" / "browser" / "format-1" / "storage.json"
KEY = "fdcourse:sheet:07-heat-equation"
KINDS = ["explicit", "implicit", "steady", "explicit", "implicit", "steady", "explicit"]
THIRD = "u_i^{n+1} - u_i^n = r/3 (u[i-1,n+1] - 2u[i,n+1] + u[i+1,n+1] + %s(u(i-1,n) - 2u(i,n) + u(i+1,n)))"  # noqa: E501
COOL = """def cool(nodes, dt, steps):
    r = dt / (2 / (nodes - %d)) ** 2
    T = np.r_[0, np.ones(nodes - 2), 0]
    for _ in range(steps):
        T[1:-1] += r * (T[:-2] - 2 * T[1:-1] + T[2:])
    return T"""


def exercise(page, label):
    return page.locator(f'section:has(> [data-exercise="{label}"])')


def fill_grid(box, rows):
    for field, text in zip(box.get_by_role("textbox").all(), sum(rows, []), strict=True):
        field.fill(text)


def marks_from_the_grader(release, folder):
    assert cli.main(["grade", str(release), str(folder), "--jobs", "1"]) == 0
    with (release / "graded" / "marks.csv").open(encoding="utf-8-sig") as file:
        lines = file.read().splitlines()
    rows = csv.DictReader(lines, delimiter=";" if ";" in lines[0] else ",")
    return [int(row["total"]) for row in rows if row["status"] == "marked"]


def test_each_kind_wrongly_then_rightly_and_the_grader_agrees(page, site, tmp_path):
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    assert check(page, "7.2a") == "0/1 No answer yet."
    for label, wrong, hint, right in [
        ("7.2a", "0.006", "0/1 You divided by Δx, not by its square.", "3e-1"),
        ("7.2b", "2,5", "decimal comma", "5/2"),
        ("7.2c", "50, 20, 20", "0/2 That is one step.", "62; 29; 20"),
        ("7.4a", THIRD % "", "0/2 The nodes are right", THIRD % "2"),
        ("7.4b", "(3 - 8r", "brackets do not match", "(3 − 8r)/(3 + 4r)"),
        ("7.4c", "r <= 1/2", "0/2 That is the limit for θ = 0.", "2r ≤ 3"),
    ]:
        assert hint in check(page, label, wrong)
        assert re.fullmatch(r"(\d)/\1 Right\.", check(page, label, right))
    expect(question(page, "7.4b").locator(".fd-echo mjx-mfrac")).to_be_visible()

    rows = question(page, "7.1").get_by_role("radiogroup").all()
    for row, word in zip(rows, ["steady", *KINDS[1:]], strict=True):
        row.get_by_text(word).click()
    assert check(page, "7.1") == "0/2 Item 1 is not right (counting from 1)."
    rows[0].get_by_text("explicit").click()
    assert check(page, "7.1") == "2/2 Right."

    grid = [[{0: "2", 1: "-1/2"}.get(abs(i - j), "") for j in range(4)] + ["300"] for i in range(4)]
    fill_grid(question(page, "7.3a"), [*grid[:3], [*grid[3][:4], "30"]])
    assert "Row 4 is wrong on the right-hand side" in check(page, "7.3a")
    fill_grid(question(page, "7.3a"), grid)
    assert check(page, "7.3a") == "2/2 Right."

    write(question(page, "7.6"), COOL % 0)
    assert "one interval fewer" in check(page, "7.6")
    write(question(page, "7.6"), COOL % 1)
    assert check(page, "7.6") == "4/4 Right."

    box = question(page, "7.5")
    press(box, "Work it out in Python")
    errors = "[crest * ((1 - 1/k)**k - np.exp(-np.pi**2 / 9)) * np.sin(np.pi / 3) for k in %s]"
    write(box, "print(number * 10)\nsine_errors = oops")
    assert "stopped" in check(page, "7.5")
    expect(box.locator(".fd-outputs")).to_contain_text(re.compile("3.0.*Line 2.*NameError", re.S))
    write(box, "sine_errors = " + errors % "(2, 4, 6)")
    assert check(page, "7.5") == "3/3 Right."
    assert check(page, "7.3b", "1, 2, 2, 1").startswith("0/3")
    expect(total(page)).to_have_text("You have 21/30.")

    (tmp_path / "in").mkdir()
    saved = save(page, tmp_path / "in")
    assert cli.main(["release", "7", "--output", str(tmp_path)]) == 0
    assert marks_from_the_grader(tmp_path / "07-heat-equation", saved.parent) == [21]

    page.reload()
    expect(total(page)).to_have_text("You have 21/30.")
    expect(question(page, "7.2b").get_by_role("textbox")).to_have_value("5/2")
    assert verdict(question(page, "7.3b")).startswith("0/3")
    page.goto(f"{site}/index.html")
    expect(page.locator('[data-sheet="07-heat-equation"]')).to_contain_text("21/30")

    page.evaluate("localStorage.clear()")
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    expect(total(page)).to_have_text("You have 0/30.")
    assert "Checked 11 of 12" in load(page, saved)
    expect(total(page)).to_have_text("You have 21/30.")
    expect(question(page, "7.3a").get_by_role("textbox").nth(1)).to_have_value("-1/2")
    expect(question(page, "7.1").get_by_role("radio", checked=True)).to_have_count(7)
    assert save(page, tmp_path).read_text() == saved.read_text()
    press(page, "Undo the loading")
    expect(total(page)).to_have_text("You have 0/30.")
    assert (page.outside, page.missing) == ([], [])


def test_the_other_kinds_wrongly_then_rightly(page, site):
    page.goto(f"{site}/exercises/08-stability.html", wait_until="networkidle")
    for label, wrong, right in ("8.2a", "elliptic", "parabolic"), ("8.4b", "zero", "half"):
        box = question(page, label)
        box.get_by_label(wrong).check()
        assert check(page, label).startswith("0/")
        box.get_by_label(right).check()
    assert "Right" in check(page, "8.2a")
    question(page, "8.4b").get_by_label("zero").uncheck()
    question(page, "8.4b").get_by_label("one").check()
    assert "Right" in check(page, "8.4b")

    page.goto(f"{site}/exercises/19-finite-elements.html", wait_until="networkidle")
    box = question(page, "19.4b")
    fill_grid(box, [["1", "", ""], ["", "1", ""], ["", "", "1"]])
    assert check(page, "19.4b").startswith("0/")
    fill_grid(box, [["-1"] * 3, ["-1", "3 * 8/3", "-1"], ["-1"] * 3])  # with k = 3
    assert "Right" in check(page, "19.4b")


def test_new_numbers_are_for_practice(page, site, tmp_path):
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    assert check(page, "7.2a", "0.3") == "1/1 Right."
    section, step = exercise(page, "7.2"), 1.5
    while step == 1.5:
        press(section, "New numbers")
        step = float(re.search(r"step = (\S+)", section.locator(".tag_data").inner_text())[1])
    expect(section).to_contain_text(re.compile(rf"The time step\s+is {step} s"))
    expect(question(page, "7.2a").get_by_role("textbox")).to_have_value("")
    assert check(page, "7.2a", "0.3").startswith("0/1")
    assert check(page, "7.2a", f"8e-5 * {step} / 0.02^2") == "1/1 Right."
    page.reload()
    expect(section.locator(".tag_data")).to_contain_text(f"step = {step}")
    assert verdict(question(page, "7.2a")) == "1/1 Right."
    assert 'typed(\\"0.3\\")' in save(page, tmp_path).read_text()
    press(section, "Back to the sheet’s numbers")
    expect(section.locator(".tag_data")).to_contain_text("step = 1.5")
    expect(question(page, "7.2a").get_by_role("textbox")).to_have_value("0.3")
    section.get_by_role("link", name="Solution of 7.2").click()
    expect(page.locator("section:target > h2")).to_contain_text("7.2 Two explicit steps")
    assert "/solutions/" in page.url


def test_a_drawing_follows_new_numbers(page, site):
    page.goto(f"{site}/exercises/14-poisson.html", wait_until="networkidle")
    section = page.locator("section:has(> .cell > .fd-drawing)").first
    printed = section.locator(".cell:has(> .fd-drawing) .cell_output").first
    expect(printed).to_be_visible()
    press(section, "New numbers")
    expect(section.locator(".fd-drawing img").first).to_be_visible()
    expect(printed).to_be_hidden()


def test_a_students_own_sheet_keeps_its_numbers(page, site, tmp_path):
    roster = ["--roster", str(ROOT / "examples/class/roster.csv"), "--secret", "any"]
    for output, flags in ("open", []), ("exam", ["--no-feedback"]):
        assert cli.main(["release", "7", *roster, *flags, "--output", str(tmp_path / output)]) == 0
    own = "07-heat-equation/sheets/002/07-heat-equation.ipynb"
    step = float(re.search(r"step = (\S+)", (tmp_path / "open" / own).read_text())[1])
    assert step != 1.5
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    assert "without checks" in load(page, tmp_path / "exam" / own)
    load(page, tmp_path / "open" / own)
    expect(exercise(page, "7.2").locator(".tag_data")).to_contain_text(f"step = {step}")
    assert check(page, "7.2a", f"{step}/5") == "1/1 Right."
    (tmp_path / "in").mkdir()
    for notebook in tmp_path / "open" / own, save(page, tmp_path / "in"):
        text = notebook.read_text(encoding="utf-8")
        assert f"is {step} s." in text and "diffusivity 8.0 × 10⁻⁵ m²/s" in text
    assert marks_from_the_grader(tmp_path / "open" / "07-heat-equation", tmp_path / "in") == [1]


def test_code_that_spoils_another_answer_is_told(page, site):
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    assert check(page, "7.2a", "0.3") == "1/1 Right."
    press(box := question(page, "7.2b"), "Work it out in Python")
    write(box, "number = 5\nlongest = number / 2")
    assert check(page, "7.2b") == "1/1 Right."
    expect(question(page, "7.2a").get_by_role("status")).to_contain_text("7.2b sets number again")
    write(box, "while True: pass")
    press(box, "Check")
    press(box, "Stop")
    assert verdict(box).startswith("Stopped")
    expect(box.locator(".cm-content")).to_have_text("while True: pass")
    assert check(page, "7.2a") == "1/1 Right."


def test_a_file_that_is_not_this_sheet_changes_nothing(page, site, tmp_path):
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    question(page, "7.2a").get_by_role("textbox").fill("0.3")
    newer = {"cells": [], "metadata": {"fdcourse": {"format": 2}}}
    other = {"cells": [], "metadata": {"fdcourse": {"sheet": "<img src=x>"}}}
    for number, (text, cause) in enumerate(
        [("", "not a notebook"), (json.dumps(newer), "newer"), (json.dumps(other), "<img src=x>")]
    ):
        (path := tmp_path / f"{number}.ipynb").write_text(text)
        page.locator(".fd-score input").set_input_files(path)
        expect(page.locator(".fd-score .fd-message")).to_contain_text(cause)
    expect(question(page, "7.2a").get_by_role("textbox")).to_have_value("0.3")


def store(page, site, records):
    page.goto(f"{site}/genindex.html")
    page.evaluate("(all) => { for (const key in all) localStorage[key] = all[key]; }", records)


def test_work_stored_in_format_1_opens(page, site):
    records = json.loads(STORED.read_text(encoding="utf-8"))
    store(page, site, {key: json.dumps(record) for key, record in records.items()})
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    expect(total(page)).to_contain_text("You have 3/")
    expect(question(page, "7.2b").get_by_role("textbox")).to_have_value("5/2")
    expect(question(page, "7.1").get_by_role("radio", checked=True)).to_have_count(7)
    expect(question(page, "7.6").get_by_role("textbox")).to_have_value(re.compile("return 0"))
    expect(exercise(page, "7.5").locator(".tag_data")).to_contain_text("crest = 2.2")
    # The field of 7.3a was another in that edition, and 7.99 has gone.
    expect(question(page, "7.3a").get_by_role("textbox")).to_have_value(re.compile("kept"))
    question(page, "7.2a").get_by_role("textbox").fill("1")
    assert "7.99" in json.loads(page.evaluate("(key) => localStorage[key]", KEY))["answers"]
    page.goto(f"{site}/chapters/07-heat-equation.html")
    page.get_by_text("You edited cells that this edition has changed").click()
    expect(page.get_by_text("print('my edit')")).to_be_visible()


@pytest.mark.parametrize("text", ['{"format": 2, "answers": 1}', '{"format": 1, "ans'])
def test_a_newer_or_a_damaged_record_is_never_lost(page, site, text):
    store(page, site, {KEY: text})
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    question(page, "7.2a").get_by_role("textbox").fill("0.3")
    assert text in page.evaluate("Object.values(localStorage)")


def test_two_tabs_keep_each_others_answers(page, site):
    other = page.context.new_page()
    for tab in page, other:
        tab.goto(f"{site}/{SHEET}", wait_until="networkidle")
    question(page, "7.2a").get_by_role("textbox").fill("0.3")
    question(other, "7.2b").get_by_role("textbox").fill("2.5")
    for tab in page, other:
        for label, text in ("7.2a", "0.3"), ("7.2b", "2.5"):
            expect(question(tab, label).get_by_role("textbox")).to_have_value(text)
