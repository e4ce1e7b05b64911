"""Mathematics as it is written on paper, such as ``2r^2`` or ``u_{i+1}^n``, put into Python's form.

This only rewrites text. `text.parse` then reads it, so nothing here can run code either.
"""

import re
import unicodedata
from collections.abc import Collection

from .base import COMMA, Unreadable
from .reading import spelt
from .text import CONSTANTS, with_python_habits, with_python_signs

#: These may also be written without brackets, as in sin 2x.
ELEMENTARY = {"sin", "cos", "tan", "cot", "sinh", "cosh", "tanh", "coth", "exp", "log", "ln"}
ELEMENTARY |= {"sqrt", "abs", "asin", "acos", "atan", "arctan", "sign", "erf", "erfc"}
CALLS = {"Abs", "min", "max", "Min", "Max", "Eq", "And", "Or", "Rational", "Interval"}
WORDS = {"and", "or", "not"}
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
TOKEN = re.compile(rf"{NUMBER}|[^\W\d]\w*|\*\*|[<>=!]=|\S")
INDEX = r"\{[^{}]*\}|\([^()]*\)|[a-z]"
LATEX = {
    r"\\(left|right|[,;! ])|\$": "",
    r"\\leq?(slant)?(?![a-z])": "<=",
    r"\\geq?(slant)?(?![a-z])": ">=",
    r"\\(cdot|times)": "*",
    r"(\\Delta|\bdelta_?|\bDelta_?|[Δ∆])\s*(?=[xyzt])": " d",
    r"\\var(?=phi|theta|epsilon)|\\(?=[a-zA-Z])": " ",
}


def pythonic(text: str, names: Collection[str] = (), arrays: Collection[str] = ()) -> str:
    """Return a formula with every product, power and index spelt out.

    `names` are the symbols that are expected, so that ``rx`` is one symbol if it is among them
    and else a product. `arrays` are the letters that take indices.

    Examples
    --------
    >>> pythonic("1 − 4r sin²(φ/2)", ["r", "phi"])
    '1 - 4 * r * ( sin ( phi / 2 ) ** 2 )'
    >>> pythonic("ru_{i+1}^n", ["r", "i", "n"], ["u"])
    'r * u [ i + 1 , n ]'
    """
    code = _listed(_indexed(_raised_and_lowered(_without_latex(text)), arrays))
    code = re.sub(r"(?<=\w)(?=[√|])", " ", code)
    code = with_python_signs(code).replace("^", "**")
    if ":" not in code:  # braces group, unless they hold a dict of weights
        code = code.replace("{", "(").replace("}", ")")
    elif not code.startswith("{"):
        code = f"{{{code}}}"
    known = {*names, *arrays}
    tokens = TOKEN.findall(with_python_habits(code))
    split = [
        piece
        for token, after in zip(tokens, [*tokens[1:], ""], strict=False)
        for piece in _pieces(token, after, known)
    ]
    return " ".join(_multiplied(_applied(split, known), known))


def _without_latex(text: str) -> str:
    group = r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}"
    while (plain := re.sub(rf"\\[dt]?frac\s*{group}\s*{group}", r"((\1)/(\2))", text)) != text:
        text = plain
    for command, meaning in LATEX.items():
        text = re.sub(command, meaning, text)
    return text.strip()


def _raised_and_lowered(text: str) -> str:
    """Write small raised or lowered characters as ^{...} and _{...}."""
    for sign, characters in (("^", "[⁰¹²³⁴-⁹⁺⁻ⁿ]+"), ("_", "[₀-₉₊₋ᵢⱼₖₙ]+")):
        for run in sorted(set(re.findall(characters, text)), key=len, reverse=True):
            text = text.replace(run, f"{sign}{{{unicodedata.normalize('NFKC', run)}}}")
    return text


def _indexed(text: str, arrays: Collection[str]) -> str:
    """Write u_{i+1}^{n}, u^n_i and u(i+1, n) as u[i+1, n]."""

    def node(match: re.Match[str]) -> str:
        below, above = (part.strip("{}() ") for part in (match["below"], match["above"] or ""))
        if not re.match(r"[ijkm]\b", below):  # a name such as u_0 or r_x
            return f"{match['base']}_{below}" + f"^({above})" * bool(above)
        if re.match(r"n\b", above):
            return f" {match['base']}[{below}, {above}]"
        return f" {match['base']}[{below}]" + f"^({above})" * bool(above)

    text = re.sub(rf"\^({INDEX})_({INDEX})", r"_\2^\1", text)
    level = r"(?:\^(?P<above>\{[^{}]*\}|\([^()]*\)|n))?"
    text = re.sub(rf"(?P<base>[^\W\d_])_(?P<below>{INDEX}){level}", node, text)
    for base in arrays:
        text = re.sub(rf"{re.escape(base)}\s*\(([^()]*)\)", rf" {base}[\1]", text)
    return text


def _listed(text: str) -> str:
    """Put commas between values that spaces or semicolons separate."""
    if re.search(r"(?<![\d.])\d+,0\d", text) or (";" in text and re.search(r"\d,\d", text)):
        raise Unreadable(COMMA)
    value = rf"[-+−]?{NUMBER}(?:/{NUMBER})?"
    if re.fullmatch(rf"\[?\s*{value}(\s+{value})+\s*\]?", text.strip()):
        return ", ".join(re.findall(value, text))
    return text.replace(";", ",")


def _pieces(token: str, after: str, known: Collection[str]) -> list[str]:
    """Cut a run of letters into the names that it is made of, if it is not a name itself."""
    if not token.isidentifier() or token in {*WORDS, *CALLS}:
        return [token]
    word = spelt(token.removesuffix("_"))
    if word.replace("_", "") in known:  # u_0 for u0
        return [word.replace("_", "")]
    vocabulary = sorted({*known, *ELEMENTARY, *CONSTANTS, "e"} - {"nan"}, key=len, reverse=True)
    ways: dict[int, list[str]] = {len(word): []}  # how to read the word from each place on
    for start in reversed(range(len(word))):
        for name in vocabulary:
            if word.startswith(name, start) and start + len(name) in ways:
                ways.setdefault(start, [name, *ways[start + len(name)]])
    if 0 not in ways and after == "(" and len(token) > 1:
        raise Unreadable(
            f"{token!r:.40} is not a function that can be typed here. If it is a factor, write *."
        )
    pieces = ways.get(0, [word])
    return [p for piece in pieces for p in (_EULER if piece == "e" not in known else [piece])]


_EULER = ["exp", "(", "1", ")"]


def _is_value(token: str, known: Collection[str]) -> bool:
    word = token.isidentifier() and token not in {*WORDS, *ELEMENTARY, *CALLS}
    return word or token in known or bool(re.fullmatch(NUMBER, token))


def _applied(tokens: list[str], known: Collection[str]) -> list[str]:
    """Give each function its brackets, and move the power of sin²x behind its argument."""
    tokens = list(tokens)
    for k in reversed(range(len(tokens))):
        if tokens[k] not in ELEMENTARY or tokens[k] in known:
            continue
        start, power = k + 1, []
        if tokens[start : start + 1] == ["**"]:
            start = _end_of_group(tokens, k + 2)
            power = [token for token in tokens[k + 1 : start] if token not in "()"]
        if tokens[start : start + 1] == ["("]:
            end = _end_of_group(tokens, start)
            argument = tokens[start:end]
        else:
            end = start
            while end < len(tokens) and _is_value(tokens[end], known):
                end += 1
            argument = ["(", *tokens[start:end], ")"]
        call = [tokens[k], *argument]
        tokens[k:end] = ["(", *call, *power, ")"] if power else call
    return tokens


def _end_of_group(tokens: list[str], start: int) -> int:
    """Return the place after one token, or after the bracket that closes it."""
    depth = 0
    for k in range(start, len(tokens)):
        depth += (tokens[k] == "(") - (tokens[k] == ")")
        if depth <= 0:
            return k + 1
    return len(tokens)


def _multiplied(tokens: list[str], known: Collection[str]) -> list[str]:
    """Put * between two factors that stand side by side."""
    result = tokens[:1]
    for before, token in zip(tokens, tokens[1:], strict=False):
        ends = before in (")", "]") or _is_value(before, known)
        begins = token == "(" or token in {*ELEMENTARY, *CALLS} or _is_value(token, known)
        two_numbers = re.fullmatch(NUMBER, before) and re.fullmatch(NUMBER, token)
        result += ["*", token] if ends and begins and not two_numbers else [token]
    return result
