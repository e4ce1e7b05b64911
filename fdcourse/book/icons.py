"""The theme's script of icons, cut down to those that the book shows.

Whole, it holds two thousand icons, and weighs more than any chapter with all its figures.
"""

import re
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder

SCRIPT = Path("scripts", "fontawesome.js")
#: An icon's entry: its name, then its width, height, other names, code point and outline.
ICON = re.compile(r'(?<=[{,])"?([\w-]+)"?:\[\d+,\d+,\[([^\]]*)\],"[0-9a-f]+","[^"]*"\],?')


def connect(app: Sphinx) -> None:
    """Trim the script once the pages are written."""
    app.connect("build-finished", _trim)


def _trim(app: Sphinx, error: Exception | None) -> None:
    if error or not isinstance(app.builder, StandaloneHTMLBuilder):
        return
    site = Path(app.outdir)
    target = site / "_static" / SCRIPT
    users = [path for path in site.rglob("*") if path.suffix in {".html", ".js"} and path != target]
    used = {name for path in users for name in re.findall(rb"fa-([\w-]+)", path.read_bytes())}

    def keep_if_used(icon: re.Match[str]) -> str:
        names = [icon[1], *re.findall(r'"(.+?)"', icon[2])]
        return icon[0] if any(name.encode() in used for name in names) else ""

    for theme in app.builder.theme.get_theme_dirs():
        if (whole := Path(theme, "static", SCRIPT)).is_file():
            text = ICON.sub(keep_if_used, whole.read_text(encoding="utf-8"))
            target.write_text(text, encoding="utf-8")
            return
