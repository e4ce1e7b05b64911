"""The book as a PDF: the settings that tie Sphinx's LaTeX builder to our writer and style."""

from pathlib import Path

from sphinx.application import Sphinx
from sphinx.config import Config

from .stills import Stills, Unfold
from .writer import Writer


def connect(app: Sphinx) -> None:
    """Set LaTeX up. None of this touches the site."""
    app.connect("config-inited", _configure, priority=400)
    app.add_post_transform(Stills)
    app.add_post_transform(Unfold)
    app.connect("builder-inited", _choose_writer)


def _choose_writer(app: Sphinx) -> None:
    # Only for LaTeX: once any translator is registered, the theme leaves out its own for HTML.
    if app.builder.format == "latex":
        app.set_translator("latex", Writer)


def _configure(app: Sphinx, config: Config) -> None:
    config.latex_elements = {
        "papersize": "a4paper",
        "pointsize": "11pt",
        "extraclassoptions": "openany",
        "sphinxsetup": "hmargin=2.7cm, vmargin={2.8cm,2.6cm}",
        "pxunit": "0.53bp",  # so that a figure's lettering is a little smaller than the text
        "figure_align": "!htb",
        "preamble": r"\usepackage{fdcourse}",
        "fontpkg": "",
        "fvset": "",
        "fncychap": "",
        "makeindex": "",
        "printindex": "",
    }
    # Jupyter Book changes this setting as the builder starts. The next build would see a new
    # configuration and run every notebook again, so it is put back; the writer does without it.
    depth = config.numfig_secnum_depth
    app.connect("builder-inited", lambda _: setattr(config, "numfig_secnum_depth", depth), 600)
    config.latex_domain_indices = False
    config.latex_additional_files += sorted(map(str, Path(__file__).parent.glob("*.sty")))
