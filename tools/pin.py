"""Write the two requirement files from the versions installed in the running environment."""

import tomllib
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

ROOT = Path(__file__).resolve().parent.parent


def closure(wanted: Iterable[str]) -> set[str]:
    """Return `name==version` for some requirements and all that they need."""
    seen, pending = set(), [Requirement(line) for line in wanted]
    while pending:
        item = pending.pop()
        for extra in {"", *item.extras}:
            if (name := canonicalize_name(item.name), extra) not in seen:
                seen.add((name, extra))
                needs = map(Requirement, metadata.requires(name) or ())
                pending += [r for r in needs if not r.marker or r.marker.evaluate({"extra": extra})]
    return {f"{name}=={metadata.version(name)}" for name, _ in seen}


if __name__ == "__main__":
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    used = [line for name in ("lab", "book", "grading", "fast", "mesh") for line in extras[name]]
    course = closure(project["dependencies"] + used)
    files = {"requirements.txt": course, "requirements-test.txt": closure(extras["test"]) - course}
    for file, pins in files.items():
        header = "# A set that works together on Python 3.11, written by tools/pin.py.\n"
        (ROOT / file).write_text(header + "".join(f"{pin}\n" for pin in sorted(pins)))
