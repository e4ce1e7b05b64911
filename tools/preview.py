"""Build a few pages alone and take pictures of them: ``python tools/preview.py PAGE.md ...``.

Links to pages that are left out cannot resolve, so their warnings are not shown. The pictures go
to ``_build/preview``. ``--dark`` and ``--phone`` choose the theme and the width.
"""

import argparse
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parent.parent
NOISE = re.compile("xref_missing|IPKernelApp")
STRIP = 1500  # pixels of a page in each picture


def build(pages: list[Path], folder: Path) -> None:
    names = [page.resolve().relative_to(ROOT) for page in pages]
    for name in [*names, Path("_config.yml")]:
        (folder / name).parent.mkdir(exist_ok=True)
        shutil.copy(ROOT / name, folder / name)
    (folder / "preview.md").write_text("# Preview\n")
    listed = "".join(f"  - file: {name.as_posix()}\n" for name in names)
    toc = f"format: jb-book\nroot: preview\noptions:\n  numbered: 2\nchapters:\n{listed}"
    (folder / "_toc.yml").write_text(toc)
    command = [str(Path(sys.executable).with_name("jupyter-book")), "build", "-q", str(folder)]
    result = subprocess.run(command, capture_output=True, text=True)
    log = result.stderr.partition("\nTraceback (most recent call last):\n  File")[0]
    print("\n".join(line for line in log.splitlines() if not NOISE.search(line)))
    if result.returncode:
        sys.exit("The build failed.")


def photograph(html: Path, stem: Path, dark: bool, phone: bool) -> None:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        width = 390 if phone else 900
        page = browser.new_page(
            viewport={"width": width, "height": STRIP}, color_scheme="dark" if dark else "light"
        )
        page.goto(html.as_uri(), timeout=120_000)
        page.evaluate("window.MathJax?.startup?.promise")
        page.evaluate("document.querySelectorAll('details.solution').forEach(d => d.open = true)")
        page.add_style_tag(content=".bd-header-article, #pst-back-to-top { display: none }")
        errors = page.locator("mjx-merror").all_inner_texts()
        height = page.evaluate("document.documentElement.scrollHeight")
        for k, top in enumerate(range(0, height, STRIP)):
            clip = {"x": 0, "y": top, "width": width, "height": min(STRIP, height - top)}
            page.screenshot(path=f"{stem}-{k}.png", clip=clip, full_page=True, timeout=120_000)
    size = html.stat().st_size / 1e6
    print(f"{stem}-0.png to -{k}.png; {size:.2f} MB of HTML; MathJax errors: {errors}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pages", nargs="+", type=Path)
    parser.add_argument("--dark", action="store_true")
    parser.add_argument("--phone", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        build(options.pages, Path(scratch))
        for source in options.pages:
            name = source.resolve().relative_to(ROOT).with_suffix("")
            stem = ROOT / "_build" / "preview" / "-".join(name.parts)
            stem.parent.mkdir(parents=True, exist_ok=True)
            built = Path(scratch, "_build", "html", name).with_suffix(".html")
            photograph(built, stem, options.dark, options.phone)
