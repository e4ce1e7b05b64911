"""The book's additions to its theme."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config


def connect(app: Sphinx) -> None:
    """Add the style sheet."""
    app.connect("config-inited", _add_style)


def _add_style(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(Path(__file__).with_name("static")))
    app.add_css_file("course.css")
