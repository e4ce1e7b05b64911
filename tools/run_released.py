"""Run the notebooks of the last release against today's code: ``python tools/run_released.py``."""

import io
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
RELEASE = "bc56bab"
NOTEBOOKS = ["chapters", "solutions", "exercises"]

if __name__ == "__main__":
    archive = subprocess.check_output(["git", "archive", RELEASE, *NOTEBOOKS], cwd=ROOT)
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(folder)
        for name in ("conftest.py", "pyproject.toml"):
            Path(folder, name).write_bytes((ROOT / name).read_bytes())
        command = [sys.executable, "-m", "pytest", "-q", "-n", "2", "--dist", "loadfile"]
        sys.exit(subprocess.run([*command, *NOTEBOOKS], cwd=folder).returncode)
