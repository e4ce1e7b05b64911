"""CodeMirror, copied into the site from the packages that ``npm ci`` has installed."""

import json
import re
import shutil
from pathlib import Path

#: The name under which the page's script takes each package.
PARTS = {
    "state": "@codemirror/state",
    "view": "@codemirror/view",
    "language": "@codemirror/language",
    "commands": "@codemirror/commands",
    "python": "@codemirror/lang-python",
    "highlight": "@lezer/highlight",
}
IMPORT = re.compile(r"""^((?:import|export) .* from )['"]([@\w][^'"]*)['"]""", re.MULTILINE)


def write(modules: Path, target: Path) -> None:
    """Write ``index.js`` in `target`, with what it imports. It is empty without CodeMirror."""
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir(parents=True)
    index = "export {};\n"
    if all((modules / package).is_dir() for package in PARTS.values()):
        index = "".join(
            f'export * as {name} from "{_copy(package, modules, target)}";\n'
            for name, package in PARTS.items()
        )
    else:
        print("CodeMirror is not installed (npm ci), so code is edited in plain text areas.")
    (target / "index.js").write_text(index, encoding="utf-8")


def _copy(package: str, modules: Path, target: Path) -> str:
    """Copy a package, with its licence and those that it imports, and return its new address."""
    path, folder = target / f"{package.lstrip('@').replace('/', '-')}.js", modules / package
    if not path.exists():
        path.touch()
        entry = json.loads((folder / "package.json").read_bytes())["exports"]
        text = (folder / entry.get(".", entry)["import"]).read_text(encoding="utf-8")
        text = IMPORT.sub(lambda line: f'{line[1]}"{_copy(line[2], modules, target)}"', text)
        licences = "".join(file.read_text(encoding="utf-8") for file in folder.glob("LICENSE*"))
        path.write_text(f"/*! {package}\n{licences}*/\n{text}", encoding="utf-8")
    return f"./{path.name}"
