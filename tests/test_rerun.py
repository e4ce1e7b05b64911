"""After Run All, a learner goes back to a cell. It must still find its own data."""

import ast
from pathlib import Path

import jupytext
import pytest

from fdcourse.page.needs import symbol_table

CHAPTERS = sorted((Path(__file__).parent.parent / "chapters").glob("[0-9]*.md"))


def globals_read(table, outermost=True):
    names = {
        symbol.get_name()
        for symbol in table.get_symbols()
        if symbol.is_referenced()
        and (outermost or not (symbol.is_parameter() or symbol.is_assigned() or symbol.is_free()))
    }
    return names.union(*(globals_read(child, False) for child in table.get_children()))


def read_and_set(source):
    """The names that a cell takes from other cells, and those that it sets."""
    taken, made = set(), set()
    for statement in ast.parse(source).body:
        table = symbol_table(statement)
        new = {symbol.get_name() for symbol in table.get_symbols() if symbol.is_assigned()}
        block = isinstance(statement, ast.For | ast.With | ast.If)
        taken |= globals_read(table) - made - (new if block else set())
        made |= new
    return taken, made


def overwritten(sources):
    cells = [read_and_set(source) for source in sources]
    return [
        (k, name)
        for k, (taken, _) in enumerate(cells)
        for name in sorted(taken)
        if any(name in made for _, made in cells[:k])
        and any(name in made for _, made in cells[k + 1 :])
    ]


def test_a_name_that_a_later_cell_takes_over_is_found():
    assert overwritten(["x = y = 1", "def f(y): return x + y", "x = y = 2"]) == [(1, "x")]


@pytest.mark.parametrize("path", CHAPTERS, ids=lambda path: path.stem)
def test_no_later_cell_overwrites_what_a_cell_reads(path):
    cells = jupytext.read(path).cells
    assert not overwritten(cell.source for cell in cells if cell.cell_type == "code")
