"""Every name, argument, default, command and flag of the last release is still there."""

import json
import runpy
from pathlib import Path

import pytest

HERE = Path(__file__).parent
RELEASED = json.loads((HERE / "interface.json").read_text(encoding="utf-8"))


@pytest.fixture(scope="module")
def today():
    return runpy.run_path(str(HERE.parents[1] / "tools" / "interface.py"))["interface"]()


def breaks(old, new):
    """Return the parameters for which a call that suits `old` could fail or change with `new`."""
    in_order = [p for p in old if p[1].startswith("POSITIONAL")]
    moved = [p for k, p in enumerate(in_order) if new[k : k + 1] != [p]]
    lost = [p for p in old if p not in new]
    required = [p for p in new if p not in old and p[2] is None and not p[1].startswith("VAR")]
    return moved + lost + required


def test_no_name_is_lost(today):
    assert sorted(RELEASED.keys() - today.keys()) == []


def test_every_call_still_means_the_same(today):
    faults = {name: breaks(old, today.get(name) or []) for name, old in RELEASED.items() if old}
    assert {name: fault for name, fault in faults.items() if fault} == {}


def test_a_change_would_be_noticed():
    grid, u0, bc, t_end, dt, diffusivity, *rest = old = RELEASED["fdlib.solve_heat"]
    assert not breaks(old, [*old, ["capacity", "KEYWORD_ONLY", "1"]])
    assert breaks(old, [*old, ["capacity", "KEYWORD_ONLY", None]])
    assert breaks(old, [grid, bc, u0, t_end, dt, diffusivity, *rest])
    assert breaks(old, [grid, u0, bc, t_end, dt, [*diffusivity[:2], "2"], *rest])
