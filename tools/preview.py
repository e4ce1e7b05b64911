"""Build a few pages alone and take pictures of them: ``python tools/preview.py PAGE.md ...``.

The pictures go to ``_build/preview``. ``--dark`` and ``--phone`` choose the theme and the width.
"""

import argparse
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

from fdcourse.book.building import build

ROOT = Path(__file__).resolve().parent.parent
STRIP = 1500  # pixels of a page in each picture


def photograph(html: Path, stem: Path, dark: bool, phone: bool) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        width = 390 if phone else 900
        page = browser.new_page(
            viewport={"width": width, "height": STRIP}, color_scheme="dark" if dark else "light"
        )
        page.goto(html.as_uri())
        page.evaluate("window.MathJax?.startup?.promise")
        page.evaluate("document.querySelectorAll('details.solution').forEach(d => d.open = true)")
        page.add_style_tag(content=".bd-header-article, #pst-back-to-top { display: none }")
        height = page.evaluate("document.documentElement.scrollHeight")
        for k, top in enumerate(range(0, height, STRIP)):
            clip = {"x": 0, "y": top, "width": width, "height": min(STRIP, height - top)}
            page.screenshot(path=f"{stem}-{k}.png", clip=clip, full_page=True)  # type: ignore[arg-type]
    print(f"{stem}-0.png to -{k}.png")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--phone", action="store_true")
    options = parser.parse_args()
    names = [page.resolve().relative_to(ROOT).with_suffix("") for page in options.pages]
    pictures = ROOT / "_build" / "preview"
    pictures.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory() as scratch:
        site = build(ROOT, Path(scratch), only=[name.as_posix() for name in names]).parent
        for name in names:
            stem = pictures / "-".join(name.parts)
            photograph(site / name.with_suffix(".html"), stem, options.dark, options.phone)
