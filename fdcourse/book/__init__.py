"""The Sphinx extension that the book's configuration loads."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sphinx.application import Sphinx


def setup(app: "Sphinx") -> dict[str, Any]:
    """Connect the book's own build steps."""
    from . import (
        buttons,
        execution,
        gathered,
        icons,
        lesson,
        live,
        look,
        navigation,
        paper,
        reference,
        solutions,
        typography,
    )

    for part in (
        execution,
        look,
        icons,
        buttons,
        gathered,
        solutions,
        typography,
        live,
        lesson,
        navigation,
        reference,
        paper,
    ):
        part.connect(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
