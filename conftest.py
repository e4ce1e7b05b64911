"""Makes nbval run the MyST notebooks, and sets up doctests and property tests."""

import os
from pathlib import Path

import jupytext
import nbformat
import pytest
from hypothesis import settings
from nbval.plugin import IPyNbFile

from fdcourse import _kernel_sockets

_kernel_sockets.prepare()
os.environ.update(FDLIB_NO_PROGRESS="1", FDCOURSE_SEED="0", FDCOURSE_STRICT="1")
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")

# A notebook must run clean: any warning that it does not expect is an error.
PROLOGUE = """\
import warnings as _warnings
_warnings.simplefilter("error")
_warnings.simplefilter("ignore", ResourceWarning)
"""
# A MyST notebook stores no outputs, so nbval has none to compare: what a notebook verifies is
# what its cells assert. This last cell makes sure that no ledger entry has been left out.
EPILOGUE = """\
from fdcourse.ledger import unverified as _unverified
assert not _unverified({number}), f"never verified: {{_unverified({number})}}"
"""


class MystFile(IPyNbFile):
    def collect(self):
        notebook = jupytext.read(self.path)
        notebook.cells.insert(0, nbformat.v4.new_code_cell(PROLOGUE))
        if self.path.parent.name == "chapters":
            number = int(self.path.name[:2])
            notebook.cells.append(nbformat.v4.new_code_cell(EPILOGUE.format(number=number)))
        self.compare_outputs = False
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(nbformat, "read", lambda *_, **__: notebook)
            return list(super().collect())


def pytest_collect_file(file_path: Path, parent):
    if file_path.suffix == ".md" and "kernelspec:" in file_path.read_text(encoding="utf-8")[:400]:
        return MystFile.from_parent(parent, path=file_path)
    return None


@pytest.fixture(autouse=True, scope="session")
def _doctest_names(doctest_namespace):
    import matplotlib
    import numpy

    import fdlib

    matplotlib.use("agg")
    doctest_namespace.update(np=numpy, fd=fdlib)
