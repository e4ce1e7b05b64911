"""Words as learners spell them, matched with the options of a choice."""

import numbers
import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import sympy

#: Words that add nothing to a choice, as in "the implicit scheme" or "forward, of order 2".
FILLERS = {"an", "the", "of", "order", "scheme", "method", "equation", "finite", "state"}
NOUNS = {"difference", "element"}  # they too, unless they are all that is said
SYNONYMS = {
    **dict.fromkeys(["central", "center", "centered", "centre"], "centred"),
    **{"stationary": "steady", "true": "yes", "y": "yes", "false": "no", "n": "no"},
    **{"zero": "0", "one": "1", "two": "2", "three": "3", "four": "4", "half": "0.5", "1/2": "0.5"},
    **{"first": "1", "second": "2", "third": "3", "fourth": "4"},
    **{"1st": "1", "2nd": "2", "3rd": "3", "4th": "4"},
}
#: The endings that vary: plurals, -wards, -ical, and British or American spellings.
ENDINGS = {
    r"(?<=\w\w[^s])s$": "",
    r"ical$": "ic",
    r"(?<=\w\w[iy])z(?=e|ing|ation)": "s",
    r"(?<=\w\w\w)our": "or",
}


def plain(word: Any) -> str:
    """Return a word without letter case, accents, spaces, dashes or a full stop."""
    return re.sub(r"(?<=.)[\s_\-–—]+", "", _folded(word))


def match(word: Any, options: Sequence[str]) -> str | None:
    """Return the option that a word stands for, or None if there is none or it is not plain which.

    >>> options = ["centred 2", "forward 2"]
    >>> match("Second-order central differences", options), match("not forward 2", options)
    ('centred 2', None)
    """
    if isinstance(word, tuple | list):  # ("forward", 2)
        word = " ".join(map(str, word))
    for form in (plain, _gist, lambda text: [w for w in _gist(text) if w not in NOUNS]):
        found = [option for option in options if form(word) and form(option) == form(word)]
        if found:
            return found[0] if len(found) == 1 or form is plain else None
    return None


def split(text: str, options: Sequence[str]) -> list[str]:
    """Return the options that one text lists, or nothing if some part of it is no option.

    >>> split("A, c and (d)", "abcd"), split("ac", "abcd"), split("a or c", "abcd")
    (['a', 'c', 'd'], ['a', 'c'], [])
    """
    text = re.sub(r"\band\b", ",", text.strip(" []{}"), flags=re.IGNORECASE)
    ways = [re.split(r"[,;&\n]", text), re.split(r"[,;&\s]", text)]
    ways += [list(text)] * all(len(option) == 1 for option in options)
    for parts in ways:
        found = [match(part, options) for part in parts if part.strip()]
        if None not in found:
            return [option for option in found if option is not None]
    return []


def _folded(word: Any) -> str:
    if isinstance(word, float | sympy.Float) or (
        isinstance(word, numbers.Rational) and word.denominator != 1
    ):
        return f"{float(word):.15g}"
    letters = unicodedata.normalize("NFKD", str(word)).casefold()
    return "".join(c for c in letters if not unicodedata.combining(c)).strip().rstrip(".")


def _gist(text: Any) -> list[str]:
    """Return the words that matter in a text, each in one spelling, and then its numbers."""
    found = []
    phrase = re.sub(r"^a (?=\w{4})", "", _folded(text))  # the article, not the option a
    for word in re.split(r"[\s_,()'\"]+|(?<=\w)[-–—]", phrase):
        for ending, standard in ENDINGS.items():
            word = SYNONYMS.get(word) or re.sub(ending, standard, word)
        found.append(word)
    words = [word for word in found if word and word not in FILLERS]
    return sorted(words, key=str.isdigit) if all(map(str.isalnum, words)) else words
