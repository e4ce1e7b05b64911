"""What makes the site run Python: the controls in its pages, and the files that they load."""

from pathlib import Path

from sphinx.application import Sphinx

from . import cells, editor, gallery, lab, runtime, sheets


def connect(app: Sphinx) -> None:
    """Add the controls to the site. None of this touches the PDF."""
    app.add_config_value("fdcourse_runtime", "", "")
    app.add_css_file("live/live.css")
    app.add_js_file("live/start.js", priority=100)
    app.add_directive("scheme-lab", lab.SchemeLab)
    app.add_directive("course-gallery", gallery.CourseGallery)
    app.add_directive("ripple-tank", gallery.RippleTank)
    app.connect("doctree-resolved", cells.add_controls)
    app.connect("doctree-resolved", sheets.add_controls)
    app.connect("build-finished", _write_files, priority=600)


def _write_files(app: Sphinx, error: Exception | None) -> None:
    if error or app.builder.format != "html":
        return
    static, folder = Path(app.outdir, "_static"), app.config.fdcourse_runtime
    gallery.write_thumbnails(app, static / "gallery")
    editor.write(Path(app.srcdir, "node_modules"), static / "editor")
    runtime.write(Path(folder) if folder else None, static / "python")
