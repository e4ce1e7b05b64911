"""How soon a sheet answers in the page. This runs in the project's environment, on `make book`."""

import json
import time
from collections.abc import Iterator
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

from .book import ROOT, row
from .pages import chromium, requests, served

ROUNDS = 5
SHEET = "exercises/07-heat-equation.html"
#: The key of the first needs SciPy, and that of the second does not.
FIRST = {"7.2a": "0.3", "7.4b": "(3 - 8r)/(3 + 4r)"}
LATER = {
    "7.2b": "5/2",
    "7.2c": "62, 29, 21",
    "7.3b": "1, 2, 2, 1",
    "7.4a": "u[i,n+1] - u[i,n] = r (u[i-1,n] - 2u[i,n] + u[i+1,n])",
    "7.4b": "(3 - 8r)/(3 + 4r)",
    "7.4c": "r <= 3/2",
    "7.5": "1, 2, 3",
}
JUDGED = "label => document.querySelector(`[data-question='${label}']`).dataset.state"


def _answer(page: Page, label: str, text: str) -> float:
    """Return the seconds from the first touch of a field to its verdict, with no time to type."""
    box = page.locator(f'[data-question="{label}"]')
    start = time.perf_counter()
    box.get_by_role("textbox").fill(text)
    box.get_by_role("textbox").press("Enter")
    page.wait_for_function(JUDGED, arg=label, timeout=120_000)
    return time.perf_counter() - start


def _visit(browser: Browser, address: str, answers: dict[str, str]) -> tuple[int, list[float]]:
    """Answer with an empty cache. Also return how many of Python's files came before a touch."""
    with browser.new_page() as page:
        asked = requests(page)
        page.goto(f"{address}/{SHEET}", wait_until="networkidle")
        early = sum("/_static/python/" in url or "/_static/editor/" in url for url in asked)
        return early, [_answer(page, label, text) for label, text in answers.items()]


def rows() -> Iterator[list[str]]:
    """Yield each measure as its median over several visits."""
    with served(ROOT / "_build" / "html") as address, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        long = [_visit(browser, address, {"7.2a": FIRST["7.2a"], **LATER}) for _ in range(ROUNDS)]
        short = [_visit(browser, address, {"7.4b": FIRST["7.4b"]}) for _ in range(ROUNDS)]
    first, *later = map(median, zip(*(times for _, times in long), strict=True))
    yield row("Python's files loaded before a touch", max(early for early, _ in long), 0, "")
    yield row("First verdict, without SciPy (7.4b)", median(t[0] for _, t in short), 8, "s")
    yield row("First verdict, with SciPy (7.2a)", first, 8, "s")
    yield row(f"Slowest of the next {len(later)} verdicts", max(later), 0.5, "s")


if __name__ == "__main__":
    print(json.dumps(list(rows())))
