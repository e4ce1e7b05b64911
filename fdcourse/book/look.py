"""The book's additions to its theme, and to the way that docstrings are shown."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config


def connect(app: Sphinx) -> None:
    """Add the style sheet, and keep the docstrings' formulas as they are written."""
    app.connect("config-inited", _add_style)
    app.setup_extension("sphinx.ext.autodoc")
    app.connect("autodoc-process-docstring", _keep_bars)
    app.connect("autodoc-process-signature", _hide_private_fields)
    app.connect("doctree-read", _hide_ranges)
    app.connect("html-page-context", _drop_thebe)


def _add_style(app: Sphinx, config: Config) -> None:
    static = Path(__file__).with_name("static")
    config.html_static_path.append(str(static))
    config.html_logo = config.html_favicon = str(static / "logo.svg")
    config.templates_path.insert(0, str(Path(__file__).with_name("templates")))
    app.add_css_file("course.css")
    app.add_css_file("ways.css")
    app.add_js_file("labels.js")


def _drop_thebe(app: Sphinx, page: str, _: str, context: dict[str, Any], __: Any) -> None:
    """Jupyter Book adds its own way to run cells, which we do not use, and declares it twice."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename} {s.attributes}"]


def _hide_ranges(app: Sphinx, doctree: nodes.document) -> None:
    """The range from which a student's data are drawn is a note for authors, not for readers."""
    if app.env.docname.startswith("solutions/"):
        for code in doctree.findall(nodes.literal_block):
            if "vary: " in code.astext():
                code.rawsource = re.sub(r"(  # |; )vary: .*", "", code.astext())
                code[:] = [nodes.Text(code.rawsource)]


def _hide_private_fields(
    app: Sphinx, kind: str, name: str, item: Any, _: Any, signature: str | None, returns: Any
) -> tuple[str, None] | None:
    """A class with private fields is a result, which users receive and never construct."""
    return ("", None) if kind == "class" and re.search(r"[( ]_", signature or "") else None


def _keep_bars(app: Sphinx, kind: str, name: str, item: Any, _: Any, lines: list[str]) -> None:
    """In a docstring |G| is a modulus, which Sphinx would take for a substitution."""
    in_example = False
    for k, line in enumerate(lines):
        in_example = line.lstrip().startswith(">>>") or (in_example and bool(line.strip()))
        if not in_example:
            lines[k] = line.replace("|", "∣")  # the same width, so that tables stay aligned
