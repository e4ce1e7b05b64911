"""What stands in on paper for things that move: explorers, and outputs that unfold."""

import base64
import hashlib
import html
import io
import json
import math
import re
from pathlib import Path
from typing import Any

from docutils import nodes
from PIL import Image
from sphinx.transforms.post_transforms import SphinxPostTransform

SLIDER = re.compile(r'<span>([^<]*)</span><input type="range"[^>]* value="(\d+)"')
DATA = re.compile(r'<script type="application/json">(.*?)</script>', re.DOTALL)


class still(nodes.General, nodes.Element):  # noqa: N801
    """An explorer's pictures: an image, its ``settings``, and (file, setting) ``others``."""


class Unfold(SphinxPostTransform):
    """Print the outputs that the site folds. The text speaks of them, unlike folded code."""

    default_priority = 3
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        """Take the tag off, before Jupyter Book drops what bears it."""
        for cell in self.document.findall(nodes.container):
            cell["classes"] = [name for name in cell["classes"] if name != "tag_hide-output"]


class Stills(SphinxPostTransform):
    """Read each explorer's HTML, before MyST-NB drops it in favour of the plain picture."""

    default_priority = 3
    formats = ("latex",)

    def run(self, **_: Any) -> None:
        """Put a `still` around the picture of each explorer."""
        for bundle in list(self.document.findall(nodes.container)):
            if bundle.get("nb_element") != "mime_bundle":
                continue
            outputs = {child["mime_type"]: child for child in bundle.children}
            page = outputs["text/html"].astext() if "text/html" in outputs else ""
            if 'class="fd-explorer' in page:
                settings, others = views(page)
                saved = [(self._save(frame), label) for frame, label in others]
                picture = outputs["image/png"]
                picture[:] = [still("", *picture.children, settings=settings, others=saved)]

    def _save(self, frame: bytes) -> str:
        name = f"still-{hashlib.sha256(frame).hexdigest()[:16]}.jpg"  # LaTeX cannot read WebP
        folder = Path(self.app.outdir)
        folder.mkdir(parents=True, exist_ok=True)
        Image.open(io.BytesIO(frame)).convert("RGB").save(folder / name, quality=85)
        return name


def views(page: str) -> tuple[str, list[tuple[bytes, str]]]:
    """Return where an explorer's sliders start, and two other pictures with what changes in each.

    They show the ends of the first slider. Its middle stands in for an end at which it starts.
    """
    data = json.loads(DATA.findall(page)[0])
    names = [html.unescape(name) for name, _ in SLIDER.findall(page)]
    start = [int(position) for _, position in SLIDER.findall(page)]
    labels = data["labels"]

    def frame(position: list[int]) -> bytes:
        index = sum(k * math.prod(map(len, labels[n + 1 :])) for n, k in enumerate(position))
        return base64.b64decode(data["frames"][index].partition(",")[2])

    last = len(labels[0]) - 1
    wanted = [k for k in dict.fromkeys([0, last, last // 2]) if k != start[0]][:2]
    others = [(frame([k, *start[1:]]), f"{names[0]} = {labels[0][k]}") for k in sorted(wanted)]
    settings = (f"{name} = {row[k]}" for name, row, k in zip(names, labels, start, strict=True))
    return ", ".join(settings), others
