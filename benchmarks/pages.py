"""The weight of a built page, for the benchmark and for the test of the site."""

import re
from pathlib import Path

LOADED = re.compile(r'(?:<img|<script|<link)[^>]*?(?:src|href)="([^"?]*_(?:images|static)/[^"?]*)')


def megabytes(page: Path) -> float:
    """Return the size of a page with its pictures, scripts, styles and fonts, but for MathJax."""
    names = set(LOADED.findall(page.read_text(encoding="utf-8")))
    files = [page.parent / name for name in names if "mathjax" not in name]
    return sum(path.stat().st_size for path in [page, *files]) / 1e6
