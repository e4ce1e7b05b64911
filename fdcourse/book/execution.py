"""How and when the notebooks are run during a build."""

import hashlib
import os
import sys
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

import fdcourse
import fdlib

SILENT = {"sphinx_multitoc_numbering", "sphinx-mathjax-offline", "sphinx_jupyterbook_latex"}


def connect(app: Sphinx) -> None:
    """Prepare the kernels' environment, and tie the pages to the library that they run on."""
    os.environ.update(FDLIB_STATIC_SLIDERS="1", FDLIB_NO_PROGRESS="1", FDCOURSE_SEED="0")
    # A kernel is started as `python`: make that the interpreter which runs the build.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    # Notebooks run side by side, so each keeps to one thread.
    app.parallel = max(app.parallel or 1, min(os.cpu_count() or 1, 4))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    app.connect("builder-inited", _allow_parallel)
    app.connect("env-get-outdated", _rerun_if_library_changed)


def library_digest() -> str:
    """Return a fingerprint of the code and the ledger that the notebooks run on."""
    digest = hashlib.sha256()
    for package in (fdlib, fdcourse):
        for path in sorted(Path(package.__path__[0]).rglob("*")):
            if (
                path.suffix in {".py", ".pyi", ".toml", ".js", ".css"}
                and "static" not in path.parts
            ):
                digest.update(path.read_bytes())
    return digest.hexdigest()


def _allow_parallel(app: Sphinx) -> None:
    """Vouch for the extensions that do not declare themselves safe. None keeps state on reading."""
    for name in app.extensions.keys() & SILENT:
        app.extensions[name].parallel_read_safe = True


def _rerun_if_library_changed(app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
    """Sphinx reruns a notebook when its text changes. A change in the library must count too."""
    digest, before = library_digest(), getattr(env, "library_digest", None)
    env.library_digest = digest  # type: ignore[attr-defined]
    return [] if digest == before else sorted(env.found_docs)
