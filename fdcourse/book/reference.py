"""The library's index of names. It also forwards ``library.html#name`` to the page of that name."""

import inspect
import pkgutil
from html import escape

from docutils import nodes
from sphinx.addnodes import desc, desc_signature
from sphinx.application import Sphinx
from sphinx.util.docutils import SphinxDirective


class LibraryNames(SphinxDirective):
    """Stand for the names that a page of the reference describes."""

    required_arguments = 1

    def run(self) -> list[nodes.Node]:
        return [nodes.container(names_of=f"{self.env.docname}/{self.arguments[0]}")]


def connect(app: Sphinx) -> None:
    """List the names once every page has been read."""
    app.add_directive("library-names", LibraryNames)
    app.add_js_file("forward.js")
    app.connect("doctree-read", _find_inherited, priority=450)
    app.connect("doctree-resolved", _list_names)


def _find_inherited(app: Sphinx, doctree: nodes.document) -> None:
    """Name the class that defines each method, or an inherited one gets no link to its source."""
    for entry in doctree.findall(desc):
        for line in entry.children if entry["objtype"] in ("method", "classmethod") else ():
            if isinstance(line, desc_signature):
                method = inspect.unwrap(
                    pkgutil.resolve_name(f"{line['module']}:{line['fullname']}")
                )
                if not method.__qualname__.endswith(line["fullname"]):
                    line["module"], line["fullname"] = method.__module__, method.__qualname__


def _list_names(app: Sphinx, doctree: nodes.document, page: str) -> None:
    for place in [box for box in doctree.findall(nodes.container) if "names_of" in box]:
        links, target = [], place["names_of"]
        for name, entry in app.env.domaindata["py"]["objects"].items():
            if entry.docname == target and not entry.aliased and app.builder.format == "html":
                anchor = escape(entry.node_id)
                hidden = "" if entry.objtype in ("class", "function", "exception") else " hidden"
                address = f"{app.builder.get_relative_uri(page, target)}#{anchor}"
                label = f"<code>{escape(name.rpartition('.')[2])}</code>"
                links.append(f'<a id="{anchor}" href="{address}"{hidden}>{label}</a>')
        listed = f'<p class="fd-names">{" ".join(links)}</p>'
        place.replace_self(nodes.raw("", listed, format="html"))
