"""The page without a mouse, a wide screen, storage, a sound connection or files of its own."""

import shutil

import pytest
from controls import (
    CHAPTER,
    SHEET,
    SITE,
    cell,
    check,
    edit,
    press,
    question,
    run,
    save,
    serious_faults,
    total,
    verdict,
    write,
)
from playwright.sync_api import expect

from benchmarks import pages
from fdcourse.book.live import editor, pins, runtime

pytestmark = [pytest.mark.browser, pytest.mark.site]
BLOCK = "Object.defineProperty(window, 'localStorage', { configurable: true, get() { throw new Error('denied'); } })"  # noqa: E501
FILL = """() => {
    for (let size = 1 << 22, k = 0; size >= 1; k++) {
        try { localStorage[k] = "x".repeat(size); } catch { size >>= 1; }
    }
}"""


def tab_to(page, target):
    for _ in range(150):
        page.keyboard.press("Tab")
        if target.evaluate("element => element.contains(document.activeElement)"):
            return
    pytest.fail("The keyboard does not reach it")


def test_the_keyboard_alone(page, site):
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    keys = page.keyboard
    tab_to(page, question(page, "7.1"))
    for moves in (1, 2, 3, 1, 2, 3, 1):  # explicit, implicit, and round to steady
        for _ in range(moves):
            keys.press("ArrowRight")
        keys.press("Tab")
    keys.press("Enter")
    assert verdict(question(page, "7.1")) == "2/2 Right."
    tab_to(page, question(page, "7.2a"))
    keys.type("0.3\n")
    assert verdict(question(page, "7.2a")) == "1/1 Right."
    tab_to(page, question(page, "7.3a"))
    keys.press("ArrowDown")
    expect(page.get_by_label("Row 2, column 1")).to_be_focused()
    tab_to(page, box := question(page, "7.6"))
    expect(box.locator(".cm-content")).to_be_focused()
    keys.press("ControlOrMeta+a")
    keys.type("def cool(a, b, c):\nreturn 1")
    keys.press("Shift+Enter")
    assert "a single value" in verdict(box)
    keys.press("Escape")
    keys.press("Tab")
    expect(box.get_by_role("button", name="Check")).to_be_focused()

    page.goto(f"{site}/{CHAPTER}", wait_until="networkidle")
    box = cell(page, "a, length =")
    tab_to(page, box.get_by_role("button", name="Edit"))
    keys.press("Enter")
    expect(box.locator(".cm-content")).to_be_focused()
    keys.type("print(6 * 7)\n")
    keys.press("ControlOrMeta+Enter")
    expect(box.locator(".fd-outputs")).to_have_text("42")


@pytest.mark.parametrize(("theme", "width"), [("light", 390), ("dark", 390), ("dark", 1280)])
def test_pages_in_use_fit_and_axe_finds_nothing_serious(page, site, theme, width):
    page.emulate_media(color_scheme=theme)
    page.set_viewport_size({"width": width, "height": 800})
    faults = []

    def inspect():
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        faults.extend(serious_faults(page))

    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    check(page, "7.2a", "0.3")
    check(page, "7.4b", "1/r")
    write(question(page, "7.6"), "def cool(nodes, dt, steps):  # wrong\n    return 'a' * 2\n1 / 0")
    check(page, "7.6")
    inspect()
    page.goto(f"{site}/{CHAPTER}", wait_until="networkidle")
    for text in "def explicit_step", "def forty_steps":
        run(cell(page, text))
    inspect()
    page.goto(f"{site}/guide/scheme-lab.html", wait_until="networkidle")
    press(page, "Analyse")
    expect(page.locator(".fd-lab").get_by_role("status")).to_have_text("Done.")
    inspect()
    for name in "index", "exercises/13-laplace":
        page.goto(f"{site}/{name}.html", wait_until="networkidle")
        inspect()
    assert faults == []


@pytest.mark.parametrize("storage", ["full", "blocked"])
def test_without_storage_the_sheet_works_and_warns(page, site, storage, tmp_path):
    if storage == "blocked":
        page.add_init_script(BLOCK)
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    if storage == "full":
        page.evaluate(FILL)
    assert check(page, "7.4b", "(3-8r)/(3+4r)") == "2/2 Right."
    question(page, "7.2a").get_by_role("textbox").fill("0.3")
    expect(page.get_by_role("alert").filter(has_text="cannot keep your work")).to_be_visible()
    expect(total(page)).to_have_text("You have 2/30.")
    assert "(3-8r)/(3+4r)" in save(page, tmp_path).read_text()


@pytest.mark.parametrize(
    ("name", "fault"),
    [("asm.wasm", "cut"), ("numpy-2", "changed"), ("scipy-1", "cut"), ("scipy-1", "changed")],
)
def test_a_failed_download_is_told_and_can_be_tried_again(page, site, name, fault):
    class Failing(pages.Files):
        failing = True

        def end_headers(self):
            self.send_header("Cache-Control", "no-store")
            super().end_headers()

        def copyfile(self, source, output):
            data = source.read()
            if Failing.failing and name in self.path:
                data = data[: len(data) // 2] if fault == "cut" else data[:-1] + b"?"
            output.write(data)

    with pages.served(SITE, Failing) as address:
        page.goto(f"{address}/{SHEET}", wait_until="networkidle")
        told = check(page, "7.2a", "0.3")
        assert name in told and "try again" in told.lower() and "0/1" not in told
        expect(question(page, "7.2a").get_by_role("textbox")).to_have_value("0.3")
        Failing.failing = False
        assert check(page, "7.2a") == "1/1 Right."


def test_without_files_of_its_own_it_takes_the_official_ones(page, site, tmp_path, capsys):
    copy = shutil.copytree(SITE, tmp_path / "site", ignore=shutil.ignore_patterns("python"))
    runtime.write(None, copy / "_static" / "python")
    assert capsys.readouterr().out.count("\n") == 1
    editor.write(tmp_path / "no-modules", copy / "_static" / "editor")
    assert not list(copy.rglob("*.wasm"))
    answered = []

    def from_disk(route):
        answered.append(name := route.request.url.rpartition("/")[2])
        headers = {"Access-Control-Allow-Origin": "*"}
        route.fulfill(path=SITE / "_static" / "python" / name, headers=headers)

    page.context.route(pins.pins()["address"] + "*", from_disk)
    with pages.served(copy) as address:
        page.goto(f"{address}/{SHEET}", wait_until="networkidle")
        assert answered == []
        assert check(page, "7.2a", "0.3") == "1/1 Right."
        area = question(page, "7.6").locator("textarea")
        area.fill("")
        area.press_sequentially("def cool(a, b, c):\nreturn 1")
        area.press("Shift+Enter")
        assert "a single value" in verdict(question(page, "7.6"))
    assert "pyodide.asm.wasm" in answered and page.outside == []


def test_a_press_before_the_scripts_arrive_is_not_lost(page, site):
    held = []
    page.route("**/live/sheet.js", lambda route: held.append(route))
    page.goto(f"{site}/{SHEET}", wait_until="domcontentloaded")
    question(page, "7.4b").get_by_role("textbox").fill("(3-8r)/(3+4r)")
    press(question(page, "7.4b"), "Check")
    held[0].continue_()
    assert verdict(question(page, "7.4b")) == "2/2 Right."


def test_from_disk_the_page_says_what_to_do(page):
    page.goto((SITE / SHEET).as_uri())
    assert "make serve" in check(page, "7.2a", "0.3")
    page.goto((SITE / CHAPTER).as_uri())
    assert "opened from disk" in run(cell(page, "a, length ="))


def test_without_webassembly_the_page_says_what_to_do(page, site):
    page.add_init_script("delete window.WebAssembly")
    page.goto(f"{site}/{SHEET}", wait_until="networkidle")
    assert "no WebAssembly" in check(page, "7.2a", "0.3")
    page.goto(f"{site}/{CHAPTER}", wait_until="networkidle")
    edit(box := cell(page, "a, length ="), "1")
    assert "download the page as a notebook" in run(box)
