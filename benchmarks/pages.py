"""Serving and weighing the built pages, for the benchmarks and for the tests of the site."""

import os
import shutil
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from playwright.sync_api import Page, sync_playwright


def chromium() -> str | None:
    """Return the browser's path, if it is installed."""
    found = map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])
    return os.environ.get("CHROMIUM") or next(filter(None, found), None)


class Files(SimpleHTTPRequestHandler):
    """The server of `make serve`, without its log."""

    def log_message(self, *_: object) -> None:
        pass


@contextmanager
def served(site: Path, handler: type[Files] = Files) -> Iterator[str]:
    """Serve a folder on loopback, and yield its address."""
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(handler, directory=str(site))) as server:
        server.handle_error = lambda *_: None  # type: ignore[method-assign]  # a page was closed
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()


def requests(page: Page) -> list[str]:
    """Return a list that collects the address of everything that the browser asks for."""
    addresses: list[str] = []
    page.on("request", lambda request: addresses.append(request.url))
    return addresses


def megabytes(addresses: Iterable[str]) -> float:
    """Return the size of the files among these addresses, uncompressed and without MathJax."""
    paths = {parts.path for parts in map(urlsplit, addresses) if parts.scheme == "file"}
    files = [Path(url2pathname(path)) for path in paths if "/_static/mathjax/" not in path]
    return sum(file.stat().st_size for file in files) / 1e6


def weights(site: Path) -> dict[str, float]:
    """Open each page in Chromium, and return the megabytes that it loads."""
    found = {}
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium())
        for path in site.glob("[a-z]*/*.html"):
            with browser.new_page() as page:
                addresses = requests(page)
                page.goto(path.as_uri(), wait_until="networkidle")
                found[f"{path.parent.name}/{path.stem}"] = megabytes(addresses)
    return found
