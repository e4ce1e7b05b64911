"""Compiling the page's modules in advance, which halves the time that Python takes to start.

Compiled code suits one version of Python, so Pyodide does the work itself, under Node.js.
"""

import hashlib
import json
import shutil
import subprocess
import zipfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
SCRIPTS = [HERE / "compile.mjs", HERE / "compile_inside.py"]


def compiled(manifest: dict[str, Any], folder: Path, cache: Path) -> dict[str, bytes]:
    """Return the code of the modules that the course uses, by the paths of their sources.

    A path begins with ``site/`` or ``standard/``. Without Node.js there are none.
    """
    listing = json.dumps(manifest)
    digest = hashlib.sha256(b"".join([listing.encode(), *map(Path.read_bytes, SCRIPTS)]))
    path = cache / f"{digest.hexdigest()[:16]}.zip"
    if not path.exists():
        if not (node := shutil.which("node")):
            print("Node.js was not found, so the page's Python is not compiled and starts slowly.")
            return {}
        shutil.rmtree(cache, ignore_errors=True)
        cache.mkdir(parents=True)
        (cache / "manifest.json").write_text(listing, encoding="utf-8")
        command = [node, str(SCRIPTS[0]), str(folder), str(cache), str(path)]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            print(f"The page's Python is not compiled, and starts slowly: {done.stderr[-600:]}")
            return {}
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
