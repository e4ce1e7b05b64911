"""A Python error in a learner's code, told in a sentence or two."""

import re
import traceback
from pathlib import PurePath

from .base import COMMA, POWER


def explain(error: BaseException) -> str:
    """Return the learner's line at fault, and what is wrong with it."""
    if isinstance(error, SyntaxError):
        number, line, message = error.lineno, (error.text or "").strip(), error.msg
    else:
        ours, found = PurePath(__file__).parents[1], traceback.extract_tb(error.__traceback__)
        libraries = {"site-packages", "dist-packages", "fdlib", "lib", "Lib"}
        frames = [f for f in found if not PurePath(f.filename).is_relative_to(ours)]
        own = [f for f in frames if not libraries & set(PurePath(f.filename).parts[:-1])]
        number, line = (own[-1].lineno, own[-1].line or "") if own else (None, "")
        message = str(error)
    code = line.partition("#")[0]
    mistyped = isinstance(error, SyntaxError | TypeError)
    if "^" in code and (mistyped or "Xor" in message):
        cause = POWER
    elif mistyped and re.search(r"truth value of Relational|for [&|]:", message):
        cause = "Join inequalities with &, each in brackets: (0 < r) & (r <= 3)."
    elif re.search(r"type (Symbol|Add|Mul|Pow) which has no|convert expression to float", message):
        cause = "NumPy and math work on numbers. For symbols use SymPy: sp.sin, sp.exp, sp.sqrt."
    elif "ellipsis" in message.lower():
        cause = "It uses an answer that is still blank (...)."
    elif isinstance(error, KeyboardInterrupt):
        cause = "You stopped it here. If it never ends, look at the condition of each loop."
    else:
        cause = f"{type(error).__name__}: {message:.400}".removesuffix(": ")
        if mistyped and re.search(r"(?<![\w.])\d+,\d", code):
            cause = COMMA if "leading zeros" in message else f"{cause.rstrip('.')}. {COMMA}"
        elif "invalid decimal literal" in message or re.search("' object is not callable", message):
            cause += ". Write every product with *."
        if isinstance(error, NameError):
            cause += ". Check the spelling, and run the cells above."
    return f"Line {number}, {line!r}: {cause}" if line else cause
