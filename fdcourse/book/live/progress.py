"""The directive ``course-progress``: a reader's marks on each sheet, filled in by the page."""

from pathlib import Path

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from ...sheets.sealed import unseal
from .contents import sealed_key
from .markup import html


class CourseProgress(SphinxDirective):
    """List the sheets of the book, each with the marks of its questions."""

    def run(self) -> list[nodes.Node]:
        sheets = []
        for page in sorted(name for name in self.env.found_docs if name.startswith("exercises/")):
            path = Path(self.env.doc2path(page))
            self.env.note_dependency(str(path))
            heading = path.read_text(encoding="utf-8").partition("\n# Exercises ")[2]
            number, _, title = heading.partition("\n")[0].partition(": ")
            exercises = unseal(sealed_key(path))["exercises"]
            marks = {
                q["label"]: q["marks"] for exercise in exercises for q in exercise["questions"]
            }
            link = "../" * self.env.docname.count("/") + f"{page}.html"
            sheets.append(
                {"name": path.stem, "number": number, "title": title, "marks": marks, "link": link}
            )
        return [html("progress.html", sheets=sheets)]
