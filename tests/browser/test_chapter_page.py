"""Editing and running a chapter's cells."""

import re

import pytest
from controls import CHAPTER, cell, edit, press, run
from playwright.sync_api import expect

from benchmarks.pages import requests

pytestmark = [pytest.mark.browser, pytest.mark.site]
STEP, DATA = "def explicit_step", "a, length ="


def test_each_library_loads_only_when_it_is_needed(page, site):
    asked = requests(page)

    def loaded(word):
        return any(word in url for url in asked)

    page.goto(f"{site}/{CHAPTER}", wait_until="networkidle")
    page.locator(".fd-explorer input").first.press("End")
    assert not any(map(loaded, ["/python/", "/editor/", "worker.js"]))
    box = cell(page, STEP)
    press(box, "Run")
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(box.locator(".fd-outputs table")).to_contain_text("53.91")
    expect(page.get_by_role("progressbar")).to_be_hidden()
    assert loaded("numpy") and not loaded("scipy") and not loaded("matplotlib")
    edit(box, "fd.thomas([1], [2, 2], [1], [3, 3])")
    run(box)
    expect(box.locator(".fd-outputs")).to_have_text("array([1., 1.])")
    assert loaded("scipy") and not loaded("matplotlib")


def test_an_edit_above_counts_and_lasts_until_it_is_reset(page, site):
    page.goto(f"{site}/{CHAPTER}", wait_until="networkidle")
    above, box = cell(page, DATA), cell(page, STEP)
    code = above.locator(".highlight pre").inner_text()
    above.locator(".highlight pre").click()
    edit(above, code.replace("3.0", "1.5"))
    page.reload()
    expect(above.get_by_role("textbox")).to_have_value(re.compile("1.5"))
    assert run(box) == "Done."
    expect(box.locator(".fd-outputs")).to_contain_text("36.95")  # 20 + 80 r, with r = 0.2119
    expect(box.locator(".cell_output")).to_be_hidden()

    edit(above, "a = dx = dt = 1 / 0")
    run(box)
    expect(box.locator(".fd-outputs")).to_contain_text(re.compile("above.*ZeroDivisionError"))
    press(box, "Go to that cell")
    expect(above.get_by_role("textbox")).to_be_focused()
    for each in above, box:
        press(each, "Reset")
    expect(box.locator(".cell_output")).to_contain_text("53.91")
    expect(box.locator(".fd-outputs")).to_be_empty()
    page.reload()
    expect(above.locator(".highlight")).to_be_visible()


def test_what_a_cell_can_show(page, site):
    page.goto(f"{site}/{CHAPTER}", wait_until="networkidle")
    box = cell(page, STEP)
    outputs = box.locator(".fd-outputs")
    edit(
        box,
        "import matplotlib.pyplot as plt\n"
        "from IPython.display import HTML, Markdown\n"
        "plt.plot([1, 2]); plt.show(); print('<b>text</b>'); plt.plot([2, 1])\n"
        "display(sp.sqrt(2) / 3, fd.Table(['<i>n</i>'], [[1]]), Markdown('<img src=x>'))\n"
        "display(HTML('<script>parent.document.title = 1</script>'))\n"
        "fd.solve_heat(rod, 20, fd.Dirichlet(0), t_end=1, dt=1, scheme='explicit')\n"
        "def f(): return np.linalg.solve(np.ones((2, 2)), [1, 2])\n"
        "f()",
    )
    assert run(box) == "It stopped with an error."
    expect(outputs.locator("img")).to_have_count(2)
    expect(outputs.locator("mjx-msqrt")).to_be_visible()
    expect(outputs.locator("th")).to_have_text("<i>n</i>")
    expect(outputs.locator(".fd-print")).to_have_text("<b>text</b>")
    expect(outputs.locator(".fd-warning")).to_contain_text("StabilityWarning")
    lines = outputs.locator(".fd-error").inner_text().splitlines()
    assert lines[0].startswith("Line 8") and lines[1].endswith("LinAlgError: Singular matrix")
    assert len(lines) == 2 and page.title() != "1"

    edit(box, "fd.thomas([1], [1, 1], [1], [1, 2])")
    run(box)
    expect(outputs).to_contain_text("singular")
    edit(box, "from fdcourse import key\n1 / np.sqrt(4) >= sp.Symbol('C')")
    assert run(box) == "Done."
    edit(box, "def f(): f()\nf()")
    run(box)
    expect(outputs).to_contain_text("RecursionError")


def test_stop_loses_no_edit_and_sliders_outlive_it(page, site):
    page.goto(f"{site}/{CHAPTER}", wait_until="networkidle")
    explorer, box = cell(page, "def forty_steps"), cell(page, STEP)
    explorer.evaluate("cell => cell.querySelector('details')?.setAttribute('open', '')")
    code = explorer.locator(".highlight pre").inner_text()
    edit(explorer, re.sub(r"r=\[.*\]", "r=[0.4, 0.45, 0.77]", code))
    assert run(explorer) == "Done."
    image = explorer.locator(".fd-outputs img")
    first = image.get_attribute("src")

    edit(box, "while True:\n    print('again')")
    press(box, "Run")
    expect(box.locator(".fd-outputs")).to_contain_text("The rest is not shown")
    press(box, "Stop")
    expect(box.get_by_role("status")).to_contain_text("Stopped")
    expect(box.get_by_role("textbox")).to_contain_text("while True:")

    explorer.get_by_role("slider", name="r").press("End")
    expect(explorer.locator(".fd-outputs .fd-warning")).to_contain_text("0.77 exceeds the limit")
    assert image.get_attribute("src") != first
