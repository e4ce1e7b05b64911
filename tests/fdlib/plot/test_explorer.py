"""Sliders, as widgets and as a page."""

import gc
import html
import json
import re
import warnings

import matplotlib.pyplot as plt
import nbclient
import pytest
from nbformat.v4 import new_code_cell, new_notebook

import fdlib as fd
from fdlib.plot.explorer import STATIC, _Explorer


def line(slope=2, name="a"):
    """A "line" <b>of</b> some slope."""
    if slope > 2:
        warnings.warn("too <steep>", fd.StabilityWarning, stacklevel=1)
    fig, ax = fd.plot.figure(size=(2, 2))
    ax.plot([0, 1], [0, 1 / slope])
    ax.set(ylim=(0, 1), title=name)
    return fig


def test_a_widget_redraws_and_reports():
    slider, image, note = _Explorer(line, {"slope": [0, 1, 2, 3]}, player=False).widget().children
    assert (slider.label, note.value) == ("2", "")
    before = bytes(image.value)
    slider.label = "3"
    assert bytes(image.value) != before
    assert note.value == "too &lt;steep&gt;"
    slider.label = "0"
    assert "ZeroDivisionError" in note.value and gc.isenabled()
    plt.close("all")


def test_a_page_holds_every_position_and_keeps_text_as_text():
    values = {"slope": (1, 3), "name": ["a", "</script>"]}
    bundle, _ = _Explorer(line, values, player=False).page()
    text = bundle["text/html"]
    data = json.loads(re.search(r'application/json">(.*?)</script>', text)[1])
    assert data["labels"] == [["1", "2", "3"], ["a", "</script>"]]
    assert len(set(data["frames"])) == 6
    assert data["notes"] == [""] * 4 + ["too <steep>"] * 2
    assert f'src="{data["frames"][2]}"' in text
    assert html.escape(line.__doc__) in text
    assert bundle["image/png"].startswith(b"\x89PNG")
    assert plt.get_fignums() == []


def test_a_build_runs_every_position(monkeypatch):
    monkeypatch.setenv(STATIC, "1")
    with pytest.raises(ZeroDivisionError):
        fd.explore(line, slope=[2, 0])
    plt.close("all")


@pytest.mark.parametrize(
    "plot, values, message",
    [
        (line, {"slop": [1]}, "Did you mean 'slope'"),
        (line, {"slope": 3}, "list"),
        (line, {"slope": []}, "no values"),
        (line, {"slope": (10, 20, 40)}, r"\(low, high, step\)"),
        (line, {}, "at least one slider"),
        (lambda k: None, {"k": [1]}, "return fig"),
        (3, {"k": [1]}, "must be a function"),
    ],
)
def test_bad_sliders(plot, values, message):
    with pytest.raises((TypeError, ValueError), match=message):
        fd.explore(plot, **values)


def test_table_cells_stay_text():
    text = fd.Table(["a|b"], [["<script>*x*"], ["$|x|$"]])._repr_markdown_()
    assert text.splitlines()[::2] == [r"| a\|b |", r"| \<script\>\*x\* |"]
    assert text.splitlines()[3] == r"| $\vert x\vert $ |"


def test_a_misspelt_option_of_a_plot_gets_a_suggestion():
    run = fd.solve_heat(fd.Grid(range(4)), 1, fd.Dirichlet(0), t_end=1, dt=0.5)
    with pytest.raises(TypeError, match="Did you mean 'kind'"):
        run.plot(knd="map")


def test_a_figure_shows_once_and_a_learners_own_plot_still_shows(monkeypatch):
    monkeypatch.delenv("MPLBACKEND", raising=False)
    cells = [
        "import fdlib as fd\nfd.plot.figure()[0]",
        "import matplotlib.pyplot as plt\nplt.plot();",
        "fd.plot.field(fd.Grid([0, 1, 2]), [0, 1, 0], ax=plt.subplots()[1])",
    ]
    notebook = nbclient.execute(new_notebook(cells=[*map(new_code_cell, cells)]))
    for cell in notebook.cells:
        assert sum("image/png" in output.get("data", {}) for output in cell.outputs) == 1


def test_a_reused_layout_cuts_off_no_label():
    drawn = []

    def line(top=1):
        fig, ax = fd.plot.figure()
        ax.plot([0, top])
        ax.set_ylabel("u")
        drawn.append(fig)
        return fig

    tops = [1, 6.7e-5, -0.001, 1.05, 123456]
    slider = _Explorer(line, {"top": tops}, player=False).widget().children[0]
    for slider.value in range(1, len(tops)):
        ink, page = drawn[-1].get_tightbbox(), drawn[-1].bbox_inches
        assert (ink.min >= page.min).all() and (ink.max <= page.max).all()
    assert [fig.get_layout_engine() is None for fig in drawn] == [False, False, False, True, False]
