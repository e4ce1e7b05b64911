"""The version of Pyodide that the page runs, and the hash of each of its files."""

import hashlib
import tomllib
from pathlib import Path
from typing import Any

File = dict[str, Any]  # its name, size and sha256


def pins() -> dict[str, Any]:
    """Return the contents of ``pyodide.toml``."""
    return tomllib.loads(Path(__file__).with_name("pyodide.toml").read_text(encoding="utf-8"))


def files() -> list[File]:
    """Return every file of Pyodide that the page may ask for."""
    pinned = pins()
    return [*pinned["core"], *(file for package in pinned["packages"] for file in package["files"])]


def matches(data: bytes, file: File) -> bool:
    """Tell whether some bytes are those of a pinned file."""
    return bool(hashlib.sha256(data).hexdigest() == file["sha256"])


def check(folder: Path) -> None:
    """Refuse a folder that lacks one of the files, or has another version of it."""
    cure = f"Give the folder of Pyodide's release {pins()['version']}, with its packages."
    if not folder.is_dir():
        raise ValueError(f"{folder} is not a folder. {cure}")
    for file in files():
        path = folder / file["name"]
        if not path.is_file():
            raise ValueError(f"{folder} has no {file['name']}. {cure}")
        if not matches(path.read_bytes(), file):
            raise ValueError(f"{path} does not have the hash that the book pins. {cure}")
