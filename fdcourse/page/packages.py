"""Fetching each package at its first import. This file is run alone, before any other of ours."""

import gc
import gzip
import hashlib
import io
import json
import re
import site
import sys
import zipfile
from collections import defaultdict
from collections.abc import Callable
from importlib.machinery import FileFinder
from typing import Any

GZIP = b"\x1f\x8b"
#: Most of these two is never imported, so each subpackage is unpacked only when it is.
SUBPACKAGE = re.compile(r"(scipy|sympy)/\w+/(__pycache__/)?__init__\..*")


class Packages:
    """A finder that finds nothing, but unpacks a package just before Python looks for it.

    Parameters
    ----------
    manifest
        The site's list of packages, as JSON.
    fetch
        ``fetch(title, file)`` returns the bytes of one of its files, as a JavaScript array.
    """

    def __init__(self, manifest: str, fetch: Callable[[str, str], Any]):
        self._waiting, self._fetch = json.loads(manifest)["packages"], fetch
        self._parts: dict[str, list[tuple[zipfile.ZipFile, str]]] = defaultdict(list)
        sys.meta_path.insert(0, self)
        gc.set_threshold(50_000)  # imports make many objects and no garbage

    def find_spec(self, name: str, *_: Any) -> None:
        for package in [p for p in self._waiting if name in p["imports"]]:
            for file in package["files"]:
                data = self._fetch(package["title"], json.dumps(file)).to_bytes()
                # The worker has checked the early ones, which it had time to do.
                if not package["early"] and hashlib.sha256(data).hexdigest() != file["sha256"]:
                    raise Damaged(f"{file['name']} is not the file that the book expects")
                self._open(data)
            self._waiting.remove(package)
        if members := self._parts.pop("", []) + self._parts.pop(name, []):
            for archive, member in members:
                archive.extract(member, site.getsitepackages()[0])
            for finder in sys.path_importer_cache.values():  # not the zip's, which is slow at it
                if isinstance(finder, FileFinder):
                    finder.invalidate_caches()

    def _open(self, data: bytes) -> None:
        """List an archive's files under the subpackage that needs them, or else under ""."""
        archive = zipfile.ZipFile(io.BytesIO(gzip.decompress(data) if data[:2] == GZIP else data))
        if archive.namelist() == ["libopenblas.so"]:
            _link("libopenblas.so", archive.read("libopenblas.so"))
            return
        parts = {member: ".".join(member.split("/")[:2]) for member in archive.namelist()}
        later = {parts[member] for member in parts if SUBPACKAGE.fullmatch(member)}
        for member, part in parts.items():
            self._parts[part if part in later else ""].append((archive, member))


class Damaged(BaseException):
    """A download has the wrong hash. No cell or check may take this for the learner's error."""


def _link(name: str, library: bytes) -> None:
    """Load a shared library now. Pyodide's public way is asynchronous, and an import is not."""
    import js
    import pyodide_js
    from pyodide.ffi import to_js

    source = {"findObject": lambda *_: True, "readFile": lambda *_: to_js(library)}
    flags = to_js({"nodelete": True, "fs": source}, dict_converter=js.Object.fromEntries)
    pyodide_js._module.loadDynamicLibrary(name, flags)  # noqa: SLF001
