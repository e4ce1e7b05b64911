"""The ``fdcourse`` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    parser = argparse.ArgumentParser(prog="fdcourse", description="The tools of the course.")
    commands = parser.add_subparsers(required=True, metavar="command")
    sheets = commands.add_parser("sheets", help="write exercises/ from solutions/")
    sheets.add_argument("sources", nargs="*", type=Path, help="worked sheets; by default all")
    sheets.set_defaults(run=_sheets)
    options = parser.parse_args(arguments)
    try:
        return int(options.run(options) or 0)
    except (ValueError, OSError) as error:
        print(f"fdcourse: {error}", file=sys.stderr)
        return 1


def _sheets(options: argparse.Namespace) -> None:
    from .sheets.blank import update

    sources = options.sources or sorted(Path("solutions").glob("[0-9]*.md"))
    if not sources:
        raise ValueError("there is no worked sheet in solutions/. Run this in the course's folder.")
    for source in sources:
        target = source.resolve().parent.parent / "exercises" / source.name
        if target == source.resolve():
            raise ValueError(f"{source} is a learner's sheet. Give the one in solutions/.")
        if update(source, target):
            print(f"wrote exercises/{source.name}")
