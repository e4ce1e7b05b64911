"""Quick questions, predictions and their "Why". They need no script, so they work from disk too."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.errors import ExtensionError

from ..._listings import with_listings
from .folding import folded, raw

RIGHT = "Right."


def add_listings(app: Sphinx, page: str, source: list[str]) -> None:
    """Take the library's functions from its source, so that the page cannot go stale."""
    source[0] = with_listings(source[0])


def shape(app: Sphinx, doctree: nodes.document, page: str) -> None:
    """Give the boxes their controls on the site, and their answers in small print on paper."""
    site = app.builder.format == "html"
    for number, box in enumerate(list(doctree.findall(nodes.admonition))):
        if "why" in box["classes"] and site:
            title = f"{box[0].astext()} (predict first, then open)"
            box.replace_self(nodes.container("", *folded(title, "fd-why", box[1:])))
        elif "library" in box["classes"]:  # paper leaves folded code out
            listing = folded(box[0].astext(), "fd-library", box[1:]) if site else []
            box.replace_self(nodes.container("", *listing))
        elif {"quick", "predict"} & set(box["classes"]):
            listed = [child for child in box.children if isinstance(child, nodes.bullet_list)]
            choices = [_parts(item) for item in listed[-1].children] if listed else []
            right = sum(_is_right(reason) for _, reason in choices)
            if len(choices) < 2 or (
                "quick" in box["classes"] and (right != 1 or not all(r for _, r in choices))
            ):
                raise ExtensionError(
                    f"{page}: {box.astext()[:70]!r} needs a list of choices. In a quick question "
                    f"each has a reason under it, and one reason begins with {RIGHT!r}"
                )
            new = _controls(choices, f"choice-{number}") if site else _printed(choices)
            box.replace(listed[-1], new)


Choice = tuple[list[nodes.Node], list[nodes.Node]]


def _parts(item: nodes.Element) -> Choice:
    """Return the inline nodes of a choice, and those of the reason in the list under it."""
    text, *reason = (list(paragraph.children) for paragraph in item.findall(nodes.paragraph))
    return text, reason[0] if reason else []


def _is_right(reason: list[nodes.Node]) -> bool:
    return bool(reason) and reason[0].astext().startswith(RIGHT)


def _controls(choices: list[Choice], name: str) -> list[nodes.Node]:
    parts: list[nodes.Node] = [raw('<div role="radiogroup" aria-label="Choices">')]
    for k, (text, reason) in enumerate(choices, start=1):
        kind = "fd-option fd-is-right" if _is_right(reason) else "fd-option"
        parts += [raw(f'<div class="{kind}"><label><input type="radio" name="{name}">')]
        parts += [raw(f'<span class="visually-hidden">Choice {k}:</span>')]  # it may be all formula
        parts += [nodes.inline("", "", *text), raw('</label><div aria-live="polite">')]
        if reason:
            start = [] if _is_right(reason) else [nodes.Text("No. ")]
            parts += [nodes.paragraph("", "", *start, *reason, classes=["fd-reason"])]
        parts += [raw("</div></div>")]
    return [*parts, raw("</div>")]


def _printed(choices: list[Choice]) -> list[nodes.Node]:
    items = [nodes.list_item("", nodes.paragraph("", "", *text)) for text, _ in choices]
    listed = nodes.enumerated_list("", *items, enumtype="upperalpha", prefix="", suffix=".")
    if not choices[0][1]:
        return [listed]
    answers = nodes.paragraph(
        "", "", nodes.raw("", r"{\footnotesize\color{fdgrey}", format="latex")
    )
    for k, (_, reason) in enumerate(choices):
        answers += [nodes.Text(f" {chr(65 + k)}: {'' if _is_right(reason) else 'No. '}"), *reason]
    answers += nodes.raw("", r"\par}", format="latex")
    return [listed, answers]
