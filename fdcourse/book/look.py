"""The book's additions to its theme, and to the way that docstrings are shown."""

from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config


def connect(app: Sphinx) -> None:
    """Add the style sheet, and keep the docstrings' formulas as they are written."""
    app.connect("config-inited", _add_style)
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", _keep_bars)


def _add_style(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(Path(__file__).with_name("static")))
    app.add_css_file("course.css")


def _keep_bars(app: Sphinx, kind: str, name: str, item: Any, _: Any, lines: list[str]) -> None:
    """In a docstring |G| is a modulus, which Sphinx would take for a substitution."""
    in_example = False
    for k, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[k] = line.replace("|", "∣")  # the same width, so that tables stay aligned
