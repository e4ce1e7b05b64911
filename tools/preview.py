"""Build a few pages alone and take pictures of them: ``python tools/preview.py PAGE.md ...``.

The pictures go to ``_build/preview``. Each holds several screens side by side: the page on a
tablet in the light theme, and on a phone in the dark one.
"""

import argparse
import io
import shutil
import tempfile
from pathlib import Path
from typing import Any

from PIL import Image
from playwright.sync_api import Browser, sync_playwright

from fdcourse.book.building import build

ROOT = Path(__file__).resolve().parent.parent
STRIP = 1800  # pixels of a page in each column of a picture
VIEWS: dict[str, tuple[int, Any, int]] = {"wide": (820, "light", 2), "phone": (390, "dark", 5)}
OPEN = "document.querySelectorAll('details.solution, .fd-why').forEach(d => d.open = true)"


def photograph(browser: Browser, html: Path, stem: Path, view: str) -> None:
    width, theme, columns = VIEWS[view]
    page = browser.new_page(
        viewport={"width": width, "height": STRIP}, color_scheme=theme, reduced_motion="reduce"
    )
    page.goto(html.as_uri())
    page.evaluate("window.MathJax?.startup?.promise")
    page.evaluate(OPEN)
    page.add_style_tag(content=".bd-header-article, #pst-back-to-top { display: none }")
    height = page.evaluate("document.documentElement.scrollHeight")
    for k, start in enumerate(range(0, height, columns * STRIP)):
        tops = range(start, min(start + columns * STRIP, height), STRIP)
        sheet = Image.new("RGB", (len(tops) * (width + 8), STRIP), "grey")
        for column, top in enumerate(tops):
            page.evaluate("top => scrollTo({ top, behavior: 'instant' })", top)
            screen = Image.open(io.BytesIO(page.screenshot(timeout=0)))
            sheet.paste(screen, (column * (width + 8), 0))
        sheet.save(f"{stem}-{view}-{k}.png", compress_level=1)
    page.close()
    print(f"{stem}-{view}-0.png to -{k}.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--dark", action="store_true", help="show the tablet's dark theme")
    parser.add_argument("--phone", action="store_true", help="show the phone alone")
    options = parser.parse_args()
    if options.dark:
        VIEWS["wide"] = (820, "dark", 2)
    names = [page.resolve().relative_to(ROOT).with_suffix("") for page in options.pages]
    pictures = ROOT / "_build" / "preview"
    pictures.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        site = build(ROOT, Path(scratch), only=[name.as_posix() for name in names]).parent
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
            for name in names:
                for view in ["phone"] if options.phone else VIEWS:
                    stem = pictures / "-".join(name.parts)
                    photograph(browser, site / name.with_suffix(".html"), stem, view)
