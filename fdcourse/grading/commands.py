"""The commands ``fdcourse release`` and ``fdcourse grade``."""

import argparse
import importlib.util
import io
import math
import os
import sys
from pathlib import Path
from typing import Any

from .._sources import root


def add(commands: Any) -> None:
    """Register the two commands with the subparsers of ``fdcourse``."""
    parser = commands.add_parser("release", help="write the sheets of a class as notebooks")
    parser.set_defaults(run=_release)
    option = parser.add_argument
    option("sheets", nargs="*", metavar="sheet", help="a number, name or file; by default all")
    option("--roster", type=Path, help="the students, as a spreadsheet saves them in CSV")
    option("--encoding", help="the roster's, if it is neither Unicode nor Windows-1252")
    option(
        "--secret",
        default=os.environ.get("FDCOURSE_SECRET"),
        help="any phrase, from which each student's data are drawn; or set FDCOURSE_SECRET",
    )
    option("--no-feedback", action="store_true", help="leave the checks and their key out")
    option("--book-url", default="", help="the address of the book, for links to its chapters")
    option("--course", type=Path, help="the folder that holds solutions/")
    option("--output", type=Path, default=Path("release"), help="by default ./release")

    parser = commands.add_parser("grade", help="mark the submissions of one released sheet")
    parser.set_defaults(run=_grade)
    option = parser.add_argument
    option("release", type=Path, help="the sheet's folder, which holds release.json")
    option("submissions", type=Path, help="a folder, or a zip as Moodle exports it")
    option("--output", type=Path, help="by default graded/ in the sheet's folder")
    option("--timeout", type=_positive, default=30, help="CPU seconds for a cell or question (30)")
    option("--memory", type=_positive, default=2000, help="megabytes for a submission (2000)")
    option("--jobs", type=_positive, help="submissions at a time; by default one a core, up to 4")
    option("--again", action="store_true", help="also mark the files that are marked already")


def _positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"give a positive number, not {text!r}")


def _prepare(*modules: str) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal may lack the letters of some name
        sys.stdout.reconfigure(errors="replace")
    for module in modules:
        if importlib.util.find_spec(module) is None:
            raise ValueError(
                f"this command needs {module}. In the course's folder, run: "
                'pip install ".[grading]"'
            )


def _release(options: argparse.Namespace) -> None:
    _prepare("jupytext")
    from . import roster
    from .record import Record
    from .release import find_sheets, release

    if options.secret is not None and not options.secret.strip():
        raise ValueError("the secret is empty. Give a phrase that students cannot guess.")
    students = roster.read(options.roster, options.encoding) if options.roster else None
    if students:
        print(*students.remarks, students.summary(), sep="\n")
    if not (students and options.secret):
        print("Everyone gets the same data. For data of their own, give --roster and --secret.")
    for source in find_sheets(options.sheets, options.course or root()):
        folder = options.output / source.stem
        written = release(
            source,
            folder,
            students,
            options.secret if students else None,
            feedback=not options.no_feedback,
            book_url=options.book_url,
        )
        print(f"Wrote {len(written)} notebook{'s' * (len(written) > 1)} in {folder / 'sheets'}.")
        if students and (kept := sorted(Record.load(folder).names.keys() - students.names)):
            print(f"Kept from an earlier release, though not in this roster: {', '.join(kept)}.")
    print("Hand out only what is in sheets/. Keep release.json: it holds the keys.")


def _grade(options: argparse.Namespace) -> int:
    _prepare("jupytext", "nbgrader")
    try:
        from .grade import grade
        from .watchdog import Limits

        output = options.output or options.release / "graded"
        summary, complete = grade(
            options.release,
            options.submissions,
            output,
            Limits(options.timeout, options.memory),
            jobs=math.ceil(options.jobs or min(os.cpu_count() or 1, 4)),
            again=options.again,
        )
    except KeyboardInterrupt:
        print("Stopped. The same command carries on from here.")
        return 130
    print(
        f"{summary}\nThe marks are in {output / 'marks.csv'}, the pages in {output / 'feedback'}."
    )
    return 0 if complete else 1
