"""The pins of Pyodide and of Python's packages, and what the build does without the files."""

import json
import os
import subprocess
import sys
from importlib import metadata
from pathlib import Path

import numpy as np
import pytest
from packaging.specifiers import SpecifierSet

import fdlib as fd
from fdcourse import cli
from fdcourse.book.live import pins

ROOT = Path(__file__).parents[3]
OFFICIAL = ROOT / "node_modules" / "pyodide"


@pytest.mark.skipif(not (OFFICIAL.exists() or os.environ.get("CI")), reason="needs npm ci")
def test_the_pins_are_those_of_pyodides_own_package():
    lock = json.loads((OFFICIAL / "pyodide-lock.json").read_text())
    hashes = {package["file_name"]: package["sha256"] for package in lock["packages"].values()}
    assert lock["info"]["version"] == pins.pins()["version"]
    for file in pins.files():
        if file in pins.pins()["core"]:
            assert pins.matches((OFFICIAL / file["name"]).read_bytes(), file)
        else:
            assert file["sha256"] == hashes[file["name"]]


def test_a_wrong_folder_stops_the_build_at_once(tmp_path, capsys):
    command = ["build", "--output", str(tmp_path), "--runtime", str(tmp_path / "files")]
    for prepare, cause in [
        (lambda: None, "is not a folder"),
        ((tmp_path / "files").mkdir, "has no pyodide.mjs"),
        ((tmp_path / "files" / "pyodide.mjs").touch, "does not have the hash"),
    ]:
        prepare()
        assert cli.main(command) == 1
        assert cause in capsys.readouterr().err
    assert not (tmp_path / "_build").exists()


@pytest.mark.parametrize("ci", ["", "true"])
def test_make_goes_on_without_pyodide_except_in_ci(ci, tmp_path):
    (tmp_path / "ready").touch()
    command = ["make", "book", f"RUNTIME={tmp_path / 'files'}", "BUILD=python -c 'print(6 * 7)'"]
    command += [f"READY={tmp_path / 'ready'}", f"NODE_READY={tmp_path / 'ready'}"]
    offline = os.environ | {"CI": ci, "PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    done = subprocess.run(command, cwd=ROOT, env=offline, capture_output=True, text=True)
    assert "Pyodide could not be fetched" in done.stderr
    assert (bool(done.returncode), "42" in done.stdout) == (bool(ci), not ci)


def test_every_pin_installs_on_debians_own_python():
    pinned = "".join(path.read_text() for path in ROOT.glob("requirements*.txt")).split()
    for item in metadata.distributions():
        if f"{item.name.lower().replace('_', '-')}=={item.version}" in pinned:
            assert "3.11.2" in SpecifierSet(item.metadata.get("Requires-Python", "")), item.name


def test_the_library_needs_no_thread_and_no_psutil_in_a_browser(monkeypatch):
    solve_poisson, grid = fd.solve_poisson, fd.Grid(*[np.linspace(0, 1, 150)] * 2)
    solve_poisson(fd.Grid([0, 1, 2], [0, 1, 2]), fd.Dirichlet(1), solver="lu")  # the imports
    monkeypatch.delenv("FDLIB_NO_PROGRESS")
    monkeypatch.setattr(sys, "platform", "emscripten")
    monkeypatch.setitem(sys.modules, "psutil", None)
    monkeypatch.setattr("threading.Thread", None)
    assert np.allclose(solve_poisson(grid, fd.Dirichlet(1), solver="lu").u, 1)
    with pytest.raises(MemoryError, match="1.1 GB are free"):
        fd.solve_heat(grid, 0, fd.Dirichlet(0), t_end=1, dt=1e-5)


def test_a_dense_solve_that_gives_nan_in_silence_is_an_error(monkeypatch):
    monkeypatch.setattr(np.linalg, "solve", lambda A, b: np.full_like(b, np.nan))
    with pytest.raises(np.linalg.LinAlgError):
        fd.bem.solve_laplace(fd.bem.circle(8), fd.Dirichlet(1))
