"""A Python error in a learner's code, told in a sentence or two."""

import re
import traceback
from pathlib import PurePath

from .reading import COMMA, POWER


def explain(error: BaseException) -> str:
    """Return the learner's line at fault, and what is wrong with it."""
    if isinstance(error, SyntaxError):
        number, line, message = error.lineno, (error.text or "").strip(), error.msg
    else:
        frames = traceback.extract_tb(error.__traceback__)
        libraries = {"site-packages", "dist-packages", "fdlib", "lib", "Lib", "key"}
        own = [f for f in frames if not libraries & set(PurePath(f.filename).parts[:-1])]
        number, line = (own[-1].lineno, own[-1].line or "") if own else (None, "")
        message = str(error)
    code = line.partition("#")[0]
    if "^" in code:
        cause = POWER
    elif re.search(r"\d,\d", code) and isinstance(error, SyntaxError | TypeError):
        cause = COMMA
    elif "truth value of Relational" in message:
        cause = "Join inequalities with &, each in brackets: (0 < r) & (r <= 3)."
    elif "ellipsis" in message.lower():
        cause = "It uses an answer that is still blank (...)."
    else:
        cause = f"{type(error).__name__}: {message}"
        if isinstance(error, NameError):
            cause += ". Check the spelling, and run the cells above."
    return f"Line {number}, {line!r}: {cause}" if line else cause
