"""The HTML of the controls, which ``templates/`` holds."""

from functools import cache
from pathlib import Path
from typing import Any

import jinja2
from docutils import nodes


def html(template: str, **values: Any) -> nodes.raw:
    """Return a node for the site alone. Every value is escaped."""
    return nodes.raw("", _templates().get_template(template).render(values), format="html")


def with_class(tree: nodes.Element, name: str) -> list[nodes.container]:
    """Return the containers in a tree that have a class."""
    return [node for node in tree.findall(nodes.container) if name in node["classes"]]


@cache
def _templates() -> jinja2.Environment:
    return jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).with_name("templates")),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
