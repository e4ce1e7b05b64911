"""Print the path of the newest released Python on the PATH or among pyenv's."""

import os
import re
import subprocess
import sys
from pathlib import Path

PROBE = "import ensurepip, sys; v = sys.version_info; assert v[3] == 'final'; print(*v[:3])"


def version(path: Path) -> list[int]:
    """Return a Python's version, or nothing if it cannot make an environment."""
    done = subprocess.run([path, "-c", PROBE], capture_output=True, text=True)
    return [] if done.returncode else list(map(int, done.stdout.split()))


if __name__ == "__main__":
    pyenv = Path(os.environ.get("PYENV_ROOT", Path.home() / ".pyenv"))
    folders = [*map(Path, os.get_exec_path()), *pyenv.glob("versions/*/bin")]
    found = [path for folder in folders for path in folder.glob("python3.*")]
    named = [path for path in found if re.fullmatch(r"python3\.\d\d", path.name) and path.exists()]
    print(max([Path(sys.executable), *named], key=version))
