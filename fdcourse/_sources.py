"""Where the course's sources are."""

from pathlib import Path


def root() -> Path:
    """Return the current folder if it holds the course, else the checkout or installed copy."""
    beside = Path(__file__).resolve().parent.parent
    for folder in (Path.cwd(), beside, beside / "fdcourse_sources"):
        if (folder / "_toc.yml").is_file() and (folder / "exercises").is_dir():
            return folder
    raise FileNotFoundError("The course's chapters were not found. Install fdcourse again.")
