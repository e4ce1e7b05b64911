"""The directive ``scheme-lab``. Each line in it is a scheme to pick: ``Name: equation``."""

from docutils import nodes
from sphinx.util.docutils import SphinxDirective

from .markup import html


class SchemeLab(SphinxDirective):
    """The lab's form, and the places for its findings."""

    has_content = True

    def run(self) -> list[nodes.Node]:
        schemes = [line.split(": ", 1) for line in self.content if line.strip()]
        return [html("lab.html", schemes=schemes)]
