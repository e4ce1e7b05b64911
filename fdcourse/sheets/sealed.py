"""The answer key as a learner's sheet carries it: out of sight, though not secret.

Format 1 is JSON, compressed by zlib and written in Base64. It holds the sheet's `name`, its
`setup` code, and its `exercises`, each with `data` code, `key` code and a list of `questions`
(`label`, `name`, `marks`). It holds no worked solution.
"""

import base64
import json
import zlib
from typing import Any

FORMAT = 1


def seal(contents: dict[str, Any]) -> str:
    """Return a key as one line of text that begins with its format version."""
    packed = zlib.compress(json.dumps(contents).encode(), 9)
    return f"{FORMAT}:{base64.b64encode(packed).decode()}"


def unseal(text: str) -> dict[str, Any]:
    """Return the contents of a sealed key."""
    version, _, body = text.partition(":")
    if version.isdigit() and int(version) > FORMAT:
        raise ValueError(
            f"This sheet has format {version}, and this fdcourse reads formats up to {FORMAT}. "
            "Install a newer fdcourse."
        )
    try:
        return dict(json.loads(zlib.decompress(base64.b64decode(body))))
    except (ValueError, zlib.error):
        raise ValueError(
            "The cell that opens the sheet has been changed. Copy it from a fresh sheet; "
            "your answers are not affected."
        ) from None
