"""Sphinx's LaTeX writer, with the book's own rules. Its commands are those of ``fdcourse.sty``."""

import re
import unicodedata

from docutils import nodes
from sphinx.writers.latex import LaTeXTranslator, Table
from sphinx_jupyterbook_latex.nodes import RootHeader

from . import formulas, tables

#: Characters beyond the alphabets and the punctuation of the text's font.
SYMBOL = re.compile(r"[^\x00-\xb1\xb4-\xb6\xb8\xba-\u017f–—‘’“”…−]")
BEFORE_UNIT = re.compile(r"(?<=\d)\s(?=°|\\%)")
SHORT_LISTING = 8
BOXES = {"example": "fdgreen", "quick": "fdpurple", "predict": "fdred", "why": "fdred"}
EMPTY_ANSWER = re.compile(r"(\s*[\w, ]+ = \.\.\.)+\s*")


class Writer(LaTeXTranslator):
    """Write what suits paper, where Sphinx would copy the site."""

    def astext(self) -> str:
        """Return the whole document, with figures and equations numbered by chapter."""
        options = self.elements["sphinxpkgoptions"]
        self.elements["sphinxpkgoptions"] = re.sub(r"numfigreset=\d", "numfigreset=1", options)
        return super().astext()

    def visit_document(self, node: nodes.Element) -> None:
        """Give the opening page a heading: its own is the book's title."""
        super().visit_document(node)
        self.body.append("\n\\fdpreface\n")
        for heading in list(node.findall(RootHeader)):
            command = rf"\section*{{{self.encode(heading.astext())}}}"
            heading.replace_self(nodes.raw("", command, format="latex"))

    def visit_start_of_file(self, node: nodes.Element) -> None:
        """Number a page only if the site does. The sheets' headings carry their own numbers."""
        if node["docname"] in self.builder.env.found_docs:  # and not the title of a part
            numbered = self.builder.env.toc_secnumbers.get(node["docname"])
            self.body.append("\n\\fdnumbered\n" if numbered else "\n\\fdunnumbered\n")
        super().visit_start_of_file(node)

    def visit_Text(self, node: nodes.Text) -> None:  # noqa: N802
        """Tie a number to its unit, and supply the symbols that the text's font lacks."""
        super().visit_Text(node)
        if not isinstance(node.parent, nodes.literal):
            self.body[-1] = SYMBOL.sub(_symbol, BEFORE_UNIT.sub("~", self.body[-1]))

    def visit_section(self, node: nodes.Element) -> None:
        """Keep a heading with the table that it opens on, and leave a notebook's score out."""
        if node[0].astext() == "Your score":
            raise nodes.SkipNode
        opens_on_cell = len(node) > 1 and "cell" in node[1]["classes"]
        if opens_on_cell and (rows := len(list(node[1].findall(nodes.row)))):
            self.body.append(f"\n\\fdkeep{{{min(2 * rows + 5, 21)}}}")
        super().visit_section(node)

    def visit_admonition(self, node: nodes.Element) -> None:
        """Give each kind of box its colour, and keep its title with its first lines."""
        colour = next((BOXES[name] for name in node["classes"] if name in BOXES), "fdblue")
        self.body.append(f"\n\\fdkeep{{6}}\\begingroup\\fdbox{{{colour}}}")
        super().visit_admonition(node)

    def depart_admonition(self, node: nodes.Element) -> None:
        """Put the usual colour back."""
        super().depart_admonition(node)
        self.body.append("\\endgroup\n")

    def visit_rubric(self, node: nodes.Element) -> None:
        """Keep a heading of the reference with the first lines of its example."""
        self.body.append("\n\\fdkeep{5}")
        super().visit_rubric(node)

    def visit_container(self, node: nodes.Element) -> None:
        """Leave out an answer cell that only repeats the names which the question gives."""
        if "tag_answer" in node["classes"] and EMPTY_ANSWER.fullmatch(node.astext()):
            raise nodes.SkipNode
        self.body.append("\n\n")
        super().visit_container(node)

    def visit_literal_block(self, node: nodes.Element) -> None:
        """Keep a short listing on one page, and start a long one with more than a line or two."""
        lines = node.astext().count("\n") + 1
        if not self.table:
            self.body.append(f"\n\\fdkeep{{{lines if lines <= SHORT_LISTING else 4}}}")
        super().visit_literal_block(node)

    def visit_math(self, node: nodes.Element) -> None:
        """Keep a formula inside its column."""
        if not self.table:
            return super().visit_math(node)
        pieces = formulas.terms(node.astext())
        self.body.append(r"\allowbreak".join(rf"\fdfit{{{piece}}}" for piece in pieces))
        raise nodes.SkipNode

    def visit_math_block(self, node: nodes.Element) -> None:
        """Keep a displayed formula inside the margins."""
        if not node.get("nowrap"):
            node[:] = [nodes.Text(formulas.display(node.astext()))]
        if "cell_output" in node.parent["classes"]:
            self.body.append("\\noindent")  # or LaTeX sets an empty line above it
        super().visit_math_block(node)

    def depart_reference(self, node: nodes.Element) -> None:
        """Add the page to a link that gives no number, since paper cannot be clicked."""
        super().depart_reference(node)
        target = node.get("refuri") or "#" + node.get("refid", "")
        page, _, place = target.partition("#")
        internal = page.startswith("%") or (place and not page)
        if internal and not self.in_title and not re.search(r"\d", node.astext()):
            label = f"{page[1:] or self.curfilestack[-1]}:{place or ':doc'}"
            self.body.append(rf"\fdpage{{{self.idescape(label)}}}")

    def visit_image(self, node: nodes.Element) -> None:
        """Centre a picture that has no caption. It cannot float, so it is made smaller."""
        if "cell_output" in node.parent["classes"]:
            node["align"], node["scale"] = "center", 80
        super().visit_image(node)

    def visit_field_list(self, node: nodes.Element) -> None:
        """List a function's parameters without Sphinx's two further indents."""
        self.body.append("\\begin{fdfields}\n")

    def depart_field_list(self, node: nodes.Element) -> None:
        """Close the list of parameters."""
        self.body.append("\\end{fdfields}\n")

    def visit_table(self, node: nodes.Element) -> None:
        """Write a table with ragged columns as wide as their contents ask."""
        merged = any("morerows" in c or "morecols" in c for c in node.findall(nodes.entry))
        if merged or isinstance(node[0], nodes.title):
            return super().visit_table(node)
        name, columns = tables.opening(node)
        self.tables.append(Table(node))
        head, body = (
            "\\fdrow\n".join(self._row(row) for part in node.findall(kind) for row in part.children)
            for kind in (nodes.thead, nodes.tbody)
        )
        self.tables.pop()
        self.body.append(
            f"\n\n{self.hypertarget_to(node)}\\{name}{{{columns}}}{{{head}}}{{%\n{body}}}\n"
        )
        raise nodes.SkipNode

    def _row(self, row: nodes.Element) -> str:
        cells = []
        for cell in row.children:
            self.pushbody([])
            for child in cell.children:
                child.walkabout(self)
            text = " ".join("".join(self.popbody()).replace(r"\sphinxAtStartPar", "").split())
            cells.append(rf"\fdhead{{{text}}}" if isinstance(row.parent, nodes.thead) else text)
        return r"\relax " + " & ".join(cells)

    def visit_still(self, node: nodes.Element) -> None:
        """Let the explorer's first picture be written as any other."""
        self.body.append("\n\\begin{fdstill}")

    def depart_still(self, node: nodes.Element) -> None:
        """Say where the sliders stand, and add the smaller pictures."""
        self.body.append(rf"\fdsetting{{{self.encode(node['settings'])}}}")
        for name, label in node["others"]:
            self.body.append(rf"\fdview{{{name}}}{{{self.encode(label)}}}")
        self.body.append("\\end{fdstill}\n")


def _symbol(match: re.Match[str]) -> str:
    """Raise or lower a plain character, for which few fonts have a ready form, or change font."""
    kind = unicodedata.decomposition(match[0]).partition(" ")[0]
    if kind in ("<sub>", "<super>"):
        plain = SYMBOL.sub(_symbol, unicodedata.normalize("NFKC", match[0]))
        return rf"\text{kind[1:-1]}script{{{plain}}}"
    return rf"\fdsymbols{{{match[0]}}}"
