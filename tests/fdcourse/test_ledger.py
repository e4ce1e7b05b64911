"""The check of printed values has teeth, and bites nothing else."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import sympy as sp

from fdcourse import expect, verify
from fdcourse.ledger import Entry, entries
from fdcourse.ledger.entries import formula, is_decimal, walk

ROOT = Path(__file__).parents[2]
ROD = np.array([62.60432501, 37.6130695, 26.56241836, 24.04218038])


def test_a_slightly_wrong_solver_fails_the_notebook(tmp_path):
    shutil.copytree(ROOT / "fdlib", tmp_path / "fdlib")
    source = tmp_path / "fdlib" / "line.py"
    right = source.read_text(encoding="utf-8")
    wrong = right.replace("** power * k /", "** power * k * 1.001 /")
    assert wrong != right
    source.write_text(wrong, encoding="utf-8")
    command = [sys.executable, "-m", "pytest", "-q", "chapters/07-heat-equation.md"]
    notebook = (ROOT / command[-1]).read_text(encoding="utf-8")
    (tmp_path / "chapters").mkdir()
    # Without the chapter's own assertions, only the ledger can notice.
    lines = [line.replace("assert ", "_ = ") for line in notebook.splitlines()]
    (tmp_path / command[-1]).write_text("\n".join(lines), encoding="utf-8")
    for name in ("conftest.py", "pyproject.toml"):
        shutil.copy(ROOT / name, tmp_path)
    env = os.environ | {"PYTHONPATH": str(tmp_path)}
    run = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert run.returncode == 1
    assert "rod-table-cn (Parabolic notes, final table)[0]: expected 62.604" in run.stdout


def test_the_tolerance_is_half_a_unit_of_the_last_digit():
    assert "62.6043" in verify("rod-table-cn", ROD)._repr_markdown_()
    for wrong in (ROD * 1.01, ROD + 0.0003, ROD * np.nan, ROD[:3], [ROD], None):
        with pytest.raises(AssertionError, match="rod-table-cn"):
            verify("rod-table-cn", wrong)


def test_round_off_passes_for_zero():
    for residual in (1e-16, 3e-16):
        assert "agrees" in repr(verify("schmidt-exact-solution", residual))
    with pytest.raises(AssertionError):
        verify("schmidt-exact-solution", 1e-6)


def test_a_chopped_value_may_only_be_too_small():
    entry = entries()["laplace-ex1-solution"]
    assert entry.agrees("42.85", 42.859) and entry.agrees("-42.85", -42.859)
    assert not entry.agrees("42.85", 42.861) and not entry.agrees("42.85", 42.844)


def test_a_misprint_is_shown_and_never_accepted():
    shown = verify("rod-implicit-t3", [39.452, 24.792, 21.438, 21.477])._repr_markdown_()
    assert "41.42" in shown and "39.452" in shown and "**Misprint.**" in shown
    with pytest.raises(AssertionError):
        verify("rod-implicit-t3", [41.42, 28.58, 23.87, 23.33])


def test_every_entry_notices_a_change_of_one_per_cent():
    for entry in entries().values():
        for _, written in walk(entry.expected):
            if is_decimal(written) and len(written.partition("e")[0].lstrip("-0.")) > 3:
                assert entry.agrees(written, float(written)), entry.name
                assert not entry.agrees(written, 1.01 * float(written)), entry.name


def test_formulas_are_compared_as_mathematics():
    entry, (r, phi) = entries()["rod-r"], sp.symbols("r phi", positive=True)
    assert entry.agrees("1 - 4*r*sin(phi/2)**2", 1 - 2 * r * (1 - sp.cos(phi)))
    assert not entry.agrees("1 - 4*r*sin(phi/2)**2", 1 - 2 * r * sp.sin(phi / 2) ** 2)
    assert formula("beta*E*S").free_symbols == set(sp.symbols("beta E S"))


def test_every_entry_belongs_to_a_chapter_that_must_verify_it():
    chapters = {int(path.name[:2]) for path in (ROOT / "chapters").glob("*.md")}
    assert {entry.chapter for entry in entries().values()} <= chapters


@pytest.mark.parametrize(
    "fields, fault",
    [
        ({"printed": 0.5}, "quoted"),
        ({"printed": "0.5", "tolerance": 0.1}, "reason"),
        ({"printed": "0.5", "right": "0.6"}, "note"),
    ],
)
def test_malformed_entries(fields, fault):
    with pytest.raises(ValueError, match=fault):
        Entry("name", 1, "cuvelier", "here", "what", **fields)


def test_expect_fails_when_nothing_happens():
    with pytest.raises(AssertionError, match="UserWarning"), expect(UserWarning):
        pass
