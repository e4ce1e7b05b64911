"""Run ruff on the code of MyST notebooks: all of them, or those named. ``--fix`` formats them."""

import subprocess
import sys
import tempfile
from pathlib import Path

import jupytext

ROOT = Path(__file__).resolve().parent.parent
RUFF = [sys.executable, "-m", "ruff"]
OPTIONS = ["--config", str(ROOT / "pyproject.toml"), "--no-cache"]


def main(arguments: list[str]) -> int:
    named = [Path(argument).resolve() for argument in arguments if argument != "--fix"]
    found = [
        path for folder in ("chapters", "solutions", "exercises", "guide") for path in _in(folder)
    ]
    with tempfile.TemporaryDirectory() as scratch:
        copies = {}
        for path in named or found:
            copies[path] = Path(scratch, path.parent.name, path.stem + ".ipynb")
            copies[path].parent.mkdir(exist_ok=True)
            jupytext.write(jupytext.read(path), copies[path])
        # A blank sheet imports what its answers will need.
        blank = ["--extend-per-file-ignores", "**/exercises/*:F401"]
        blank += ["--extend-per-file-ignores", "**/chapters/*:F811"]  # the opening cell imports too
        fix = ["--fix", "--fixable", "I"] if "--fix" in arguments else []
        check = [*RUFF, "check", *OPTIONS, *blank, *fix, "--line-length", "88", "."]
        if fix:
            subprocess.run([*RUFF, "format", *OPTIONS, "--line-length", "88", "."], cwd=scratch)
        status = subprocess.run(check, cwd=scratch).returncode
        for path, copy in copies.items() if fix else ():
            notebook = jupytext.read(path)
            text = path.read_text(encoding="utf-8")
            for old, new in zip(notebook.cells, jupytext.read(copy).cells, strict=True):
                if old.cell_type == "code" and old.source != new.source:
                    text = text.replace(f"\n{old.source}\n```", f"\n{new.source}\n```")
            path.write_text(text, encoding="utf-8")
    return status


def _in(folder: str) -> list[Path]:
    pages = sorted((ROOT / folder).glob("*.md"))
    return [page for page in pages if "kernelspec:" in page.read_text(encoding="utf-8")]


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
