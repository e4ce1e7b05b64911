"""The cells that are run before another."""

import re
from pathlib import Path

import matplotlib
import numpy as np
import pytest

from fdcourse import _learner
from fdcourse.page.cells import execute, new_namespace
from fdcourse.page.needs import needed
from fdcourse.page.outputs import Screen

CHAPTERS = sorted((Path(__file__).parents[3] / "chapters").glob("*.md"))


@pytest.mark.parametrize(
    ("cells", "wanted"),
    [
        (["a = 1", "a = 2", "b = 3", "a"], [1]),
        (["a = 1", "a += 2", "a"], [0, 1]),
        (["a = 1", "if False:\n a = 2", "a"], [0, 1]),
        (["a = 1", "a = 2\na"], []),
        (["k = 1", "[k for k in (1, 2)]"], []),
        (["A = [0]", "A[0] = 1", "print(A)", "A"], [0, 1]),
        (["A = [[0]]", "row = A[0]\nrow[0] = 1", "A"], [0, 1]),
        (["A = [[0]]", "for row in A:\n row[0] = 1", "A"], [0, 1]),
        (["A = 0", "np.fill_diagonal(A, 1)", "A"], [0, 1]),
        (["def f(v):\n v[0] = 1", "A = [0]", "b = f(A)", "A"], [0, 1, 2]),
        (["def f():\n global g\n g = 1", "f()", "g"], [0, 1]),
        (["def f():\n return g", "g = 1", "h = 1", "f()"], [0, 1]),
        (["from math import *", "pi"], [0]),
        (["a = (", "b = (", "a"], [0]),
        (["run = 1", "run.plot()\nrun.plot()", "run"], [0]),
    ],
)
def test_what_a_cell_needs(cells, wanted):
    assert needed(cells, len(cells) - 1) == wanted


def described(namespace, source):
    """The values of the names that a cell mentions, without their places in memory."""
    names = set(re.findall(r"\w+", source)) & namespace.keys()
    with np.printoptions(threshold=2000):
        return {name: re.sub("0x[0-9a-fA-F]+", "", repr(namespace[name])) for name in names}


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_a_cell_finds_the_same_values_as_after_all_those_above(path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.setenv("FDLIB_HOSTED_SLIDERS", "1")
    cells = [cell.source for cell in _learner.notebook(path).cells if cell.cell_type == "code"]
    whole = new_namespace()
    for k, source in enumerate(cells):
        alone = new_namespace()
        for j in needed(cells, k):
            assert execute(cells[j], j, alone, Screen(), checks=False) is None
        stale = described(alone, source).items() - described(whole, source).items()
        # A name that the cell sets before it reads it may differ.
        assert not [name for name, _ in stale if needed([f"{name} = 0", source], 1)], source
        assert execute(source, k, whole, Screen()) is None
