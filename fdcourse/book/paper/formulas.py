"""How wide a formula is, and where it may be cut when it is wider than the page."""

import re
from collections.abc import Iterator

TOKEN = re.compile(r"\\(?:begin|end)\{[^}]*\}|\\[a-zA-Z]+|\\.|.", re.DOTALL)
OPENING = re.compile(r"\{|\\left|\\begin\{.*")
CLOSING = re.compile(r"\}|\\right|\\end\{.*")
SIGNS = {"=", "+", "-", "<", ">", r"\approx", r"\le", r"\ge", r"\leq", r"\geq", r"\to"}
GAPS = {r"\quad", r"\qquad"}
GROUP = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
FRACTION = re.compile(rf"\\[dt]?frac{GROUP}{GROUP}")
INVISIBLE = re.compile(
    r"[{}\s^_&]|\\(left|right|[Bb]ig+[lr]?|math\w+|text\w*|operatorname|displaystyle|[,;!]|\w+\{.*)"
)


def display(formula: str) -> str:
    r"""Return a displayed formula as LaTeX that stays inside the margins.

    LaTeX measures it. One that is too wide goes on several lines, cut between its clauses or
    else before a sign, and only a piece that is still too wide is shrunk.

    >>> display(r"a = 1, \qquad b = 2")
    '\\fdformula{a = 1, \\qquad b = 2}{\\fdclause{a = 1,}\\fdclause{b = 2}}'
    """
    formula = " ".join(re.sub(r"(?<!\\)%.*", "", formula).split())
    marks = {token for _, token in _outer(formula)}
    if marks & {"&", r"\\"}:
        lines = "aligned" if "&" in marks else "gathered"
        formula = rf"\begin{{{lines}}}{formula}\end{{{lines}}}"
    clauses = _cut(formula, GAPS, keep=False)
    if len(clauses) > 1:
        pieces = [rf"\fdclause{{{clause}}}" for clause in clauses]
    else:
        pieces = [rf"\fdterm{{{term}}}" for term in terms(formula)]
    return rf"\fdformula{{{formula}}}{{{''.join(pieces)}}}"


def terms(formula: str) -> list[str]:
    r"""Cut a formula before each sign that stands between two terms, outside any group.

    >>> terms(r"G = -1 + \frac{r - 1}{2}")
    ['G', '{}= -1', '{}+ \\frac{r - 1}{2}']
    """
    first, *rest = _cut(formula, SIGNS, keep=True) or [""]
    style = r"\displaystyle" * first.startswith(r"\displaystyle")
    return [first, *(style + "{}" + term for term in rest)]  # {} keeps the space around the sign


def width(formula: str) -> float:
    r"""Estimate the width of a formula in the text, in digits.

    >>> width(r"\alpha + 1")
    4.5
    """
    scale = 1.25 if r"\displaystyle" in formula else 0.75  # of a fraction's parts
    fractions = 1
    while fractions:  # as wide as the longer of its two parts
        formula, fractions = FRACTION.subn(lambda parts: "0" * _longer(parts, scale), formula)
    tokens = (token for token in TOKEN.findall(formula) if not INVISIBLE.fullmatch(token))
    plain = sum(2.5 if token in SIGNS else 1.0 for token in tokens)
    rows = formula.count(r"\\") + 1
    return plain / rows * (0.75 if re.search(r"smallmatrix|[_^]\{", formula) else 1)


def _longer(fraction: re.Match[str], scale: float) -> int:
    return round(scale * max(map(width, fraction.groups())) + 0.5)


def _outer(formula: str) -> Iterator[tuple[int, str]]:
    """Yield the tokens that lie in no group, and the last of each group, with their positions."""
    depth = 0
    for match in TOKEN.finditer(formula):
        depth += bool(OPENING.fullmatch(match[0]))
        depth -= bool(CLOSING.fullmatch(match[0]))
        if not depth:
            yield match.start(), match[0]


def _cut(formula: str, marks: set[str], keep: bool) -> list[str]:
    pieces, start, previous, after_term = [], 0, "", False
    for position, token in _outer(formula):
        if token.isspace():
            continue
        if token in marks and (after_term or not keep):
            pieces.append(formula[start:position])
            start = position if keep else position + len(token)
        after_term = previous in ("^", "_") or token not in SIGNS | set("^_([,")
        previous = token
    stripped = (piece.strip() for piece in (*pieces, formula[start:]))
    # A backslash at the end was the command for a space, and would escape the closing brace.
    return [re.sub(r"(?<!\\)\\$", r"\\ ", piece) for piece in stripped if piece]
