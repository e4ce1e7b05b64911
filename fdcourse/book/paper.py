"""What the PDF needs: fonts with the book's symbols, and tables and formulas that fit the page."""

import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.config import Config

FONTS = r"""
\setmainfont{DejaVu Serif}[Scale=0.9]
\setsansfont{DejaVu Sans}[Scale=0.9]
\setmonofont{DejaVu Sans Mono}[Scale=0.9]
"""
PREAMBLE = r"""
\usepackage{adjustbox}
\usepackage{newunicodechar}
\providecommand{\lt}{<}
\providecommand{\gt}{>}
\setcounter{MaxMatrixCols}{30}
\setcounter{tocdepth}{0}
\newcommand{\fitted}[1]{\adjustbox{max width=\linewidth}{$#1$}}
\renewcommand{\numberline}[1]{\makebox[2.2em][l]{#1}}
\AtBeginDocument{
  \newunicodechar{✓}{{\sffamily\symbol{"2713}}}
  \linespread{1.08}\selectfont
}
"""
# The pages after the chapters go unnumbered, as on the site: the sheets carry their own numbers.
BACK_MATTER = r"""
\AddToHook{cmd/chapter/before}{\ifnum\value{chapter}<CHAPTERS \else\setcounter{secnumdepth}{-1}\fi}
"""


def connect(app: Sphinx) -> None:
    """Set LaTeX up, and fit wide things when it is the output."""
    app.connect("config-inited", _configure, priority=400)
    app.connect("doctree-resolved", _fit)


def _configure(app: Sphinx, config: Config) -> None:
    chapters = len(list(Path(app.srcdir, "chapters").glob("*.md")))
    config.latex_elements = {
        "papersize": "a4paper",
        "fontpkg": FONTS,
        "preamble": PREAMBLE + BACK_MATTER.replace("CHAPTERS", str(chapters)),
        "fncychap": "",
        "printindex": "",
        "makeindex": "",
        "figure_align": "H",
        "extraclassoptions": "openany",
        "sphinxsetup": "hmargin=2.3cm",
    }
    config.latex_domain_indices = False
    config.latex_additional_files.append(str(Path(__file__).with_name("bbm.sty")))


def _fit(app: Sphinx, doctree: nodes.document, _: str) -> None:
    if app.builder.format != "latex":
        return
    for text in [text for text in doctree.findall(nodes.Text) if "∮" in text]:
        text.parent.replace(text, nodes.Text(text.replace("∮", "∫")))  # not in the text's font
    for table in doctree.findall(nodes.table):
        _share_width(table)
        for formula in table.findall(nodes.math):
            formula[:] = [nodes.Text(rf"\fitted{{{formula.astext()}}}")]
    for block in doctree.findall(nodes.math_block):
        if not block["nowrap"]:  # one line of an equation, shrunk if need be
            lines = rf"\begin{{gathered}}{' '.join(block.astext().splitlines())}\end{{gathered}}"
            block[:] = [nodes.Text(rf"\fitted{{{lines}}}")]


def _share_width(table: nodes.table) -> None:
    """Give the columns of a wide table widths that follow their contents, so that they wrap."""
    rows = [[_length(cell.astext()) for cell in row.children] for row in table.findall(nodes.row)]
    widths = [max(column) + 3 for column in zip(*rows, strict=False)]
    if sum(widths) > 85 or len(rows) > 30:
        table["classes"] = ["colwidths-given"] + ["longtable"] * (len(rows) > 10)
        for spec, width in zip(table.findall(nodes.colspec), widths, strict=False):
            spec["colwidth"] = min(width, 40) + 3


def _length(text: str) -> int:
    return len(re.sub(r"\\[a-zA-Z]+|[{}^_]", "", text))
