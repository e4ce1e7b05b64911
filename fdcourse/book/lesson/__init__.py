"""The parts of a lesson: its boxes and questions, its folded checks, and its French terms."""

from sphinx.application import Sphinx

from . import boxes, checks, terms


def connect(app: Sphinx) -> None:
    """Shape each chapter as it is read, and again for the site or for paper."""
    app.add_css_file("lesson.css")
    app.add_js_file("opening.js")
    app.connect("source-read", checks.add_slips)
    app.connect("source-read", boxes.add_listings)
    app.connect("doctree-read", checks.hide_code)
    app.connect("doctree-read", terms.lift_french)
    for step in (boxes.shape, checks.fold, terms.offer_french):
        app.connect("doctree-resolved", step, priority=400)
