"""The Sphinx extension that the book's configuration loads."""

import hashlib
import os
import sys
from pathlib import Path
from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config
from sphinx.environment import BuildEnvironment

import fdcourse
import fdlib

from . import repository, solutions


def setup(app: Sphinx) -> dict[str, Any]:
    """Prepare the kernels' environment, and connect the book's own build steps."""
    os.environ.update(FDLIB_STATIC_SLIDERS="1", FDLIB_NO_PROGRESS="1", FDCOURSE_SEED="0")
    # A kernel is started as `python`: make that the interpreter which runs the build.
    os.environ["PATH"] = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    app.parallel = app.parallel or min(os.cpu_count() or 1, 4)  # notebooks run side by side
    app.connect("config-inited", _add_style)
    app.connect("config-inited", repository.configure)
    app.connect("doctree-read", solutions.fold, priority=400)  # before the contents are listed
    app.connect("env-get-outdated", _rerun_if_library_changed)
    return {"parallel_read_safe": True, "parallel_write_safe": True}


def library_digest() -> str:
    """Return a fingerprint of the code and the ledger that the notebooks run on."""
    digest = hashlib.sha256()
    for package in (fdlib, fdcourse):
        for path in sorted(Path(package.__path__[0]).rglob("*")):
            if path.suffix in {".py", ".pyi", ".toml", ".js", ".css"}:
                digest.update(path.read_bytes())
    return digest.hexdigest()


def _add_style(app: Sphinx, config: Config) -> None:
    config.html_static_path.append(str(Path(__file__).with_name("static")))
    app.add_css_file("course.css")


def _rerun_if_library_changed(app: Sphinx, env: BuildEnvironment, *_: set[str]) -> list[str]:
    """Sphinx reruns a notebook when its text changes. A change in the library must count too."""
    digest, before = library_digest(), getattr(env, "library_digest", None)
    env.library_digest = digest  # type: ignore[attr-defined]
    return [] if digest == before else sorted(env.found_docs)
