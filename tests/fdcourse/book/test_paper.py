"""The LaTeX that the book is written as. Nothing here runs LaTeX."""

import base64
import io
import re
import subprocess
import sys

import nbformat
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

import fdlib as fd
from fdcourse.book.paper import formulas, stills, tables
from fdcourse.book.paper.tables import Size
from fdlib.plot.explorer import _Explorer

CONFIGURATION = """
from fdcourse.book import paper, solutions
extensions = ["myst_nb", "sphinx_jupyterbook_latex"]
myst_enable_extensions = ["dollarmath"]
nb_execution_mode = "off"
latex_documents = [("index", "book.tex", "Title", "Author", "manual")]
def setup(app):
    solutions.connect(app)
    paper.connect(app)
"""
INDEX = """# Title
## Whom it is for
```{toctree}
:hidden:
:numbered:
heat
```
```{toctree}
:hidden:
solutions/heat
```
"""
PROSE = "a long remark " * 12
HEAT = f"""# Heat
(rod)=
## The rod
The θ-method is `θ`, and kₙ is 20 °C. Try [the sheet](solutions/heat.md).

| Short | Number |
|---|--:|
| $a + b$ | 1 |

| Wide | Remark |
|--:|---|
| 1 | {PROSE} |

| Long |
|---|
{"| row |@" * 20}
```{{note}}
| Boxed |
|---|
{"| row |@" * 20}
```
""".replace("@", "\n")
SOLUTION = "# Sheet\n## 1.1 A rod\nSee [the rod](#rod) in [section 1](#rod).\n### Solution\nCold."
SCORE = "\n## Your score\nmarks"


def shade(red=0.0, blue=1.0):
    """A picture whose colour tells where the sliders stand."""
    fig, ax = fd.plot.figure(size=(0.5, 0.5))
    ax.remove()
    fig.set_facecolor((red, 0, blue))
    return fig


def explorer(**values):
    return _Explorer(shade, values, player=False).page()[0]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root, new = tmp_path_factory.mktemp("paper"), nbformat.v4
    (root / "solutions").mkdir()
    (root / "conf.py").write_text(CONFIGURATION)
    (root / "index.md").write_text(INDEX)
    (root / "solutions" / "heat.md").write_text(SOLUTION + SCORE)
    bundle = explorer(red=[0.0, 0.5, 1.0])
    bundle["image/png"] = base64.b64encode(bundle["image/png"]).decode()
    cells = [
        new.new_markdown_cell(HEAT),
        new.new_code_cell("explore()", outputs=[new.new_output("display_data", bundle)]),
        new.new_code_cell("blank = ...", metadata={"tags": ["answer"]}),
        new.new_code_cell("def stub():\n    ...", metadata={"tags": ["answer"]}),
        new.new_code_cell("sealed", metadata={"tags": ["remove-cell"]}),
        new.new_code_cell(
            "folded",
            metadata={"tags": ["hide-input", "hide-output"]},
            outputs=[new.new_output("stream", text="result")],
        ),
    ]
    language = {"language_info": {"name": "python"}}
    nbformat.write(new.new_notebook(cells=cells, metadata=language), root / "heat.ipynb")
    command = [
        sys.executable,
        "-m",
        "sphinx",
        "-qW",
        "-b",
        "latex",
        root,
        root / "_build" / "latex",
    ]
    subprocess.run(command, check=True)
    return root / "_build" / "latex"


@pytest.fixture
def tex(folder):
    return (folder / "book.tex").read_text(encoding="utf-8")


def test_the_style_defines_every_command_that_is_written(folder, tex):
    style = (folder / "fdcourse.sty").read_text(encoding="utf-8")
    defined = set(re.findall(r"(?:[cC]ommand\\|environment\{)(fd[a-z]+)", style))
    assert {"fdrow", "fdstill"} <= set(re.findall(r"(?:\\|begin\{)(fd[a-z]+)", tex)) <= defined


def test_only_the_pages_that_the_site_numbers_are_numbered(tex):
    order = re.findall(r"\\(fdpreface|fdnumbered|fdunnumbered|chapter\{\w+\})", tex)
    assert order == ["fdpreface", "fdnumbered", "chapter{Heat}", "fdunnumbered", "chapter{Sheet}"]
    assert r"\section*{Whom it is for}" in tex


def test_each_table_gets_the_form_that_suits_it(tex):
    found = re.findall(r"\\fd(\w*table)\{(\S*)\}\{\\relax \\fdhead\{(\w+)", tex)
    assert found == [
        ("table", "lr", "Short"),
        ("widetable", "rY{l}{1.000}", "Wide"),
        ("longtable", "l", "Long"),
        ("table", "l", "Boxed"),
    ]


def test_cells_that_mean_nothing_on_paper_are_left_out(tex):
    words = ("blank", "stub", "sealed", "folded", "result", "Your score")
    assert [word for word in words if word in tex] == ["stub", "result"]


def test_a_solution_is_printed_open(tex):
    assert re.search(r"\\begin\{sphinxuseclass\}\{worked\}\s+\\sphinxAtStartPar\s+Cold", tex)


def test_a_link_gets_a_page_unless_it_gives_a_number(tex):
    labels = ["solutions/heat::doc", "heat:rod"]
    assert re.findall(r"\\fdpage\{\\detokenize\{(.*?)\}", tex) == labels
    assert all(rf"\label{{\detokenize{{{label}}}}}" in tex for label in labels)


def test_symbols_change_font_in_prose_but_not_in_code(tex):
    assert tex.count("θ") == 2
    assert tex.count(r"\fdsymbols{θ}") == 1
    assert r"k\textsubscript{n} is 20~°C" in tex


def test_an_explorer_is_printed_with_its_settings(folder, tex):
    assert re.search(r"\\sphinxincludegraphics.*\.png\}\s*\\fdsetting\{red = 0\}", tex)
    views = re.findall(r"\\fdview\{(.*?)\}\{(.*?)\}", tex)
    assert [label for _, label in views] == ["red = 0.5", "red = 1"]
    assert [Image.open(folder / name).format for name, _ in views] == ["JPEG", "JPEG"]


@pytest.mark.parametrize(
    ("reds", "shown"),
    [([1.0, 0.0, 0.5], [1, 0.5]), ([1.0, 0.5, 0.0], [1, 0.5]), ([0.0, 1.0], [1]), ([0.0], [])],
)
def test_the_other_views_move_the_first_slider_alone(reds, shown):
    settings, others = stills.views(explorer(red=reds, blue=[0.0, 1.0, 0.5])["text/html"])
    assert settings == "red = 0, blue = 1"
    assert [label for _, label in others] == [f"red = {red}" for red in shown]
    for (frame, _), red in zip(others, shown, strict=True):
        colour = Image.open(io.BytesIO(frame)).convert("RGB").getpixel((9, 9))
        assert colour == pytest.approx((255 * red, 0, 255), abs=8)  # WebP is lossy


@pytest.mark.parametrize(
    "whole",
    [r"\left(a + b\right)", r"\frac{a + b}{2}", r"\begin{matrix}a + b\end{matrix}", "x^-", "-a"],
)
def test_a_formula_is_not_cut_inside_a_group(whole):
    assert formulas.terms(f"{whole} = {whole}") == [whole, f"{{}}= {whole}"]


def test_a_term_may_end_in_a_space():
    assert formulas.terms(r"2h,\ -h") == [r"2h,\ ", "{}-h"]


def test_every_term_keeps_the_style_of_its_formula():
    assert formulas.terms(r"\displaystyle a + b") == [r"\displaystyle a", r"\displaystyle{}+ b"]


def test_a_fraction_is_no_wider_than_its_longer_part():
    assert formulas.width("abc") < formulas.width(r"\frac{abcdef}{abc}") <= formulas.width("abcdef")


def test_a_command_that_starts_like_a_bracket_opens_none():
    assert formulas.terms(r"a \leftarrow \{b\} + c") == [r"a \leftarrow \{b\}", "{}+ c"]


@pytest.mark.parametrize(
    ("formula", "lines"), [(r"a &= 1 \\ b &= 2", "aligned"), (r"a = 1 \\ b = 2", "gathered")]
)
def test_the_lines_of_a_formula_stay_as_written(formula, lines):
    whole = rf"\begin{{{lines}}}{formula}\end{{{lines}}}"
    assert formulas.display(f"{formula} % why\n") == rf"\fdformula{{{whole}}}{{\fdterm{{{whole}}}}}"


def test_a_long_heading_wraps_before_a_column_of_long_cells():
    first, second = tables.share([[Size(60, 8), Size(8, 8)], *[[Size(4, 4), Size(55, 8)]] * 10])
    assert first < 60
    assert second is None


CELLS = st.builds(
    lambda word, rest: Size(word + rest, word), st.integers(0, 12), st.integers(0, 200)
)


@given(st.lists(st.lists(CELLS, min_size=4, max_size=4), min_size=1, max_size=5))
def test_columns_fit_the_page_and_cut_no_word(rows):
    columns = list(zip(*rows, strict=True))
    shares = zip(tables.share(rows), columns, strict=True)
    widths = [width or max(cell.line for cell in column) for width, column in shares]
    assert sum(widths) + 4 * tables.GAP <= tables.LINE + 0.5
    assert all(c.word <= w for w, column in zip(widths, columns, strict=True) for c in column)
