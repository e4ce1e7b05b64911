"""Pages gathered from the chapters: the glossary, the concordance and the printed values.

Each is a page of ``guide/`` with a comment, such as ``% glossary``, where its tables go.
"""

import json
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.environment import BuildEnvironment

from fdlib.display import Table, escape

from ..ledger import entries
from ..ledger.entries import TEXTS

PAGES = ("guide/glossary", "guide/concordance", "guide/printed-values")
TERM = re.compile(r"\*\*([^*]+)\*\*,?\s+\(French\s+\*([^*]+)\*")
SOURCE = re.compile(r"^\| ([^|]+) \| ([^|]+) \| (.*\]\(.+\).*) \|$", re.MULTILINE)
EXERCISE = re.compile(r"^## (\d+\.\d+) (.+)\n\n\*.+ marks? · (.+)\*$", re.MULTILINE)
SHORT_NAMES = {"Wielgosz et al.": TEXTS["wielgosz"]}


def connect(app: Sphinx) -> None:
    """Fill the gathered pages in, once the chapters have run."""
    app.connect("source-read", _fill_in)
    app.connect("env-updated", _read_again, priority=100)


def terms(chapters: list[Path]) -> dict[str, tuple[str, Path]]:
    """Return each English term, with its French and the chapter that first defines it."""
    found: dict[str, tuple[str, Path]] = {}
    for path in chapters:
        for english, french in TERM.findall(" ".join(path.read_text(encoding="utf-8").split())):
            if english.lower() not in map(str.lower, found):
                found[english] = french, path
    return found


def sections(chapters: list[Path]) -> dict[str, dict[str, list[str]]]:
    """Return, for each section of each text, links to the places that teach it."""
    found: dict[str, dict[str, list[str]]] = {text: {} for text in TEXTS.values()}
    for path in chapters:
        table = path.read_text(encoding="utf-8").partition("\n## Sources")[2]
        for text, listed, links in SOURCE.findall(table):
            numbered = re.fullmatch(r"[\d.\-, ]+", listed)
            links = re.sub(r"\]\((?=\d)", "](../chapters/", links)  # as seen from guide/
            for section in listed.split(", ") if numbered else [listed]:
                places = found[SHORT_NAMES.get(text, text)].setdefault(section, [])
                places.append(f"{_link(path)}: {links}")
    return found


def _glossary(chapters: list[Path]) -> Iterator[str]:
    yield "| English | French | Defined in |\n|---|---|---|"
    ordered = sorted(terms(chapters).items(), key=lambda item: _alphabetical(item[0]))
    for english, (french, path) in ordered:
        yield f"| {english} | *{french}* | {_link(path)} |"


def _concordance(chapters: list[Path]) -> Iterator[str]:
    def rank(section: str) -> tuple[bool, list[int]]:
        return not section[0].isdigit(), [int(n) for n in re.findall(r"\d+", section)]

    for text, places in sections(chapters).items():
        yield f"\n## {text}\n\n| Section | In this book |\n|---|---|"
        for section in sorted(places, key=rank):
            yield f"| {section} | {'; '.join(places[section])} |"


def _exercises(sheets: list[Path]) -> Iterator[str]:
    """List the exercises that come from a text: first the numbered ones, then the others."""
    numbered, others = [], []
    for path in sheets:
        for number, title, origin in EXERCISE.findall(path.read_text(encoding="utf-8")):
            link = f"[{number} {title}](../exercises/{path.name})"
            if listed := re.findall(r"(?<=\s)\d-\d\d\b", origin):
                instead = " (a new one: its figure is lost)" * origin.startswith("in place of")
                numbered += [f"| Messaoudi {n} | {link}{instead} |" for n in listed]
            elif not origin.startswith("after"):
                others.append(f"| {origin} | {link} |")
    yield "| In the text | In this book |\n|---|---|"
    yield from sorted(numbered) + sorted(others)


def _printed_values(chapters: list[Path], executed: Path) -> Iterator[str]:
    for path in chapters:
        notebook = executed / "chapters" / f"{path.stem}.ipynb"
        cells = (
            json.loads(notebook.read_text(encoding="utf-8"))["cells"] if notebook.exists() else []
        )
        verified = {
            name: rows
            for cell in cells
            for output in cell.get("outputs", ())
            for name, rows in output.get("metadata", {}).get("verified", {}).items()
        }
        listed = [e for e in entries().values() if e.name in verified and e.verdict != "scan"]
        if not listed:
            continue
        title = re.findall(r"^# (.+)", path.read_text(encoding="utf-8"), re.MULTILINE)[0]
        yield f"\n## {int(path.name[:2])}. {title}\n\nComputed in {_link(path)}.\n"
        rows = [[f"{r[0]} ({e.source})", *r[1:]] for e in listed for r in verified[e.name]]
        yield Table(["Result", "Printed", "Computed", "Verdict"], rows)._repr_markdown_() + "\n"
        notes = [f"- **{escape(e.source)}.** {escape(e.note)}" for e in listed if e.misprint]
        yield from dict.fromkeys(notes)


def _fill_in(app: Sphinx, page: str, source: list[str]) -> None:
    if page in PAGES and getattr(app, "chapters_have_run", False):
        chapters, sheets = _pages(app, "chapters/"), _pages(app, "exercises/")
        tables = {
            "% glossary": _glossary(chapters),
            "% concordance": _concordance(chapters),
            "% exercises": _exercises(sheets),
            "% printed values": _printed_values(
                chapters, Path(app.outdir).parent / "jupyter_execute"
            ),
        }
        for mark, lines in tables.items():
            if mark in source[0]:
                source[0] = source[0].replace(mark, "\n".join(lines))


def _read_again(app: Sphinx, env: BuildEnvironment) -> list[str]:
    """Sphinx reads pages in no fixed order, so the gathered ones are read once more at the end."""
    app.chapters_have_run = True  # type: ignore[attr-defined]
    pages = [page for page in PAGES if page in env.found_docs]
    for page in pages:
        app.emit("env-purge-doc", env, page)
        env.clear_doc(page)
        app.builder.read_doc(page)
    return pages


def _pages(app: Sphinx, folder: str) -> list[Path]:
    names = sorted(name for name in app.env.found_docs if name.startswith(folder))
    return [Path(app.env.doc2path(name)) for name in names]


def _link(chapter: Path) -> str:
    return f"[chapter {int(chapter.name[:2])}](../chapters/{chapter.name})"


def _alphabetical(term: str) -> str:
    return unicodedata.normalize("NFKD", term.replace("θ", "theta")).lower().lstrip("$\\")
