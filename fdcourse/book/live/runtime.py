"""The site's folder ``_static/python``: Python's files, and the manifest that lists them."""

import gzip
import hashlib
import io
import json
import pickle
import shutil
import zipfile
from collections.abc import Iterator, Mapping
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from . import bytecode, pins

LOADER = Path(__file__).parents[2] / "page" / "packages.py"
#: Packages in pure Python. The page gets the very versions that the book is built with.
PURE = {
    "the course": ["fdlib", "fdcourse", "lazy_loader"],
    "SymPy": ["sympy", "mpmath"],
    "Markdown": ["markdown_it", "mdit_py_plugins", "mdurl"],
}
#: Every task needs these, so they are fetched while Python starts.
EARLY = {"the course", "NumPy", "SymPy"}
UNUSED = {"__pycache__", "tests", "benchmarks", "book", "grading"}


def write(source: Path | None, target: Path) -> None:
    """Fill `target`. Pyodide is copied from `source`, or else left at its official address."""
    manifest, listing = pins.pins(), target / "manifest.json"
    address = manifest.pop("address")
    if source:
        pins.check(source)
    else:
        print(f"No --runtime was given: at a reader's first click, the page fetches {address}")
    pure = {
        title: {path: data for name in names for path, data in _installed(name)}
        for title, names in PURE.items()
    }
    recipe = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.*"))]
    inputs = pickle.dumps([pure, recipe, bool(source), shutil.which("node")])
    manifest["edition"] = hashlib.sha256(inputs).hexdigest()
    if listing.exists() and manifest["edition"] in listing.read_text(encoding="utf-8"):
        return
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    for file in pins.files():
        if source:
            shutil.copyfile(source / file["name"], target / file["name"])
    for group in [manifest["core"], *(package["files"] for package in manifest["packages"])]:
        for file in group:
            file["url"] = file["name"] if source else address + file["name"]
    for title, names in PURE.items():
        file = _store(target, f"{names[0]}.zip.gz", _packed(pure[title]))
        manifest["packages"].append({"title": title, "imports": names, "files": [file]})
    for package in manifest["packages"]:
        package["early"] = package["title"] in EARLY
    manifest["loader"] = _store(target, "packages.py", LOADER.read_bytes())
    if source and (compiled := bytecode.compiled(manifest, target)):
        _add_bytecode(manifest, compiled, target)
    listing.write_text(json.dumps(manifest, indent=1), encoding="utf-8")


def _add_bytecode(manifest: dict[str, Any], compiled: dict[str, bytes], target: Path) -> None:
    """Give each package one more archive, with the compiled form of its modules."""
    for package in manifest["packages"]:
        names = [name for file in package["files"] for name in _opened(target, file).namelist()]
        own = {
            f"{Path(name).parent.as_posix()}/__pycache__/{Path(name).stem}.cpython-312.pyc": code
            for name in names
            if (code := compiled.get(f"site/{name}"))
        }
        if own:
            name = f"{package['imports'][0]}-compiled.zip.gz"
            package["files"].append(_store(target, name, _packed(own)))
    # The standard library is imported from its zip, where compiled files lie beside their sources.
    library = _opened(target, manifest["core"][-1])
    contents = {name: library.read(name) for name in library.namelist()}
    contents |= {f"{n}c": code for n in contents if (code := compiled.get(f"standard/{n}"))}
    archive = _zipped(contents, zipfile.ZIP_DEFLATED)
    manifest["core"][-1] |= _store(target, "python_stdlib.zip", archive)


def _installed(package: str) -> Iterator[tuple[str, bytes]]:
    """Yield the files of an installed package, and its licence."""
    spec = find_spec(package)
    if spec is None or spec.origin is None:
        raise ValueError(f"the page needs the package {package}. Install the 'book' extra.")
    root = Path(spec.origin).parent
    for path in sorted(root.rglob("*")):
        if path.is_file() and not UNUSED & set(path.relative_to(root).parts):
            yield path.relative_to(root.parent).as_posix(), path.read_bytes()
    if not package.startswith("fd"):
        for file in metadata.files(package.replace("markdown_it", "markdown-it-py")) or ():
            if file.name.startswith("LICENSE") and ".dist-info" in file.parts[0]:
                yield f"{package}/{file.name}", file.read_binary()


def _zipped(contents: Mapping[str, bytes], method: int) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, data in contents.items():
            archive.writestr(zipfile.ZipInfo(name), data, method)  # with no date, so always alike
    return buffer.getvalue()


def _packed(contents: Mapping[str, bytes]) -> bytes:
    """Compress files as a whole, which takes a fifth less room than one by one."""
    return gzip.compress(_zipped(contents, zipfile.ZIP_STORED), 6, mtime=0)


def _opened(folder: Path, file: pins.File) -> zipfile.ZipFile:
    data = (folder / file["url"]).read_bytes()
    return zipfile.ZipFile(
        io.BytesIO(gzip.decompress(data) if file["name"][-3:] == ".gz" else data)
    )


def _store(folder: Path, name: str, data: bytes) -> pins.File:
    """Write a file under a name that holds its hash, so that no cache serves an older one."""
    digest = hashlib.sha256(data).hexdigest()
    # A server that sees ".gz" may tell the browser to unpack the file, which changes its hash.
    url = f"{name.partition('.')[0]}-{digest[:12]}.bin"
    (folder / url).write_bytes(data)
    return {"name": name, "url": url, "size": len(data), "sha256": digest}
