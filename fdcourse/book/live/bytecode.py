"""Compiling the page's modules in advance, which halves the time that Python takes to start.

Compiled code suits one version of Python, so Pyodide does the work itself, under Node.js.
"""

import json
import shutil
import subprocess
import tempfile
import zipfile
from pathlib import Path
from typing import Any

SCRIPT = Path(__file__).with_name("compile.mjs")


def compiled(manifest: dict[str, Any], folder: Path) -> dict[str, bytes]:
    """Return the code of the modules that the course uses, by the paths of their sources.

    A path begins with ``site/`` or ``standard/``. Without Node.js there are none.
    """
    if not (node := shutil.which("node")):
        print("Node.js was not found, so the page's Python is not compiled, and starts slowly.")
        return {}
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")
        command = [node, str(SCRIPT), str(folder), scratch, path := f"{scratch}/compiled.zip"]
        done = subprocess.run(command, capture_output=True, text=True, errors="replace")
        if done.returncode:
            print(f"The page's Python is not compiled, and starts slowly: {done.stderr[-600:]}")
            return {}
        with zipfile.ZipFile(path) as archive:
            return {name: archive.read(name) for name in archive.namelist()}
