"""What all kinds of answer share."""

import contextlib
import warnings
from collections.abc import Sequence
from typing import Any

Mistakes = Sequence[tuple[Any, str]]
BLANK = "No answer yet."
NEARLY = "Keep more digits along the way, and look for an approximation in your method."
POWER = "In Python a power is written **, as in x**2. The sign ^ means something else."
COMMA = "Write decimals with a point, as in 0.5. With a comma, Python sees two numbers."


class Unreadable(Exception):
    """The answer has not the form that was asked for. The message tells the learner why."""


class Kind:
    """A way of judging answers. A kind defines how it reads one, and how it compares two."""

    def __init__(self, expected: Any, mistakes: Mistakes = ()):
        self.expected, self.mistakes = expected, list(mistakes)

    def read(self, answer: Any) -> Any:
        """Return the answer in a standard form, or raise `Unreadable`."""
        raise NotImplementedError

    def differs(self, answer: Any, target: Any) -> str | None:
        """Return a hint if two answers in standard form differ, without giving the target away."""
        raise NotImplementedError

    def judge(self, answer: Any) -> str | None:
        """Return None for a right answer, and a hint for any other."""
        if answer is None or answer is Ellipsis:
            return BLANK
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            target = self.read(self.expected)
            try:
                given = self.read(answer)
                hint = self.differs(given, target)
            except Unreadable as error:
                return str(error)
            except Exception as error:  # an answer can be any object at all
                return f"Your answer could not be read ({type(error).__name__}: {error})."
            if hint:
                for wrong, advice in self.mistakes:
                    known = self.read(wrong)
                    with contextlib.suppress(Exception):  # then it is not this mistake
                        if not self.differs(given, known):
                            return advice
            return hint


def places(indices: Sequence[Any], noun: str, plural: str) -> str:
    """Return "Row 2 is" or "Rows 2 and 3 are", naming five at most."""
    names = [str(index) for index in indices[:5]] + ["others"] * (len(indices) > 5)
    if len(names) == 1:
        return f"{noun} {names[0]} is"
    return f"{plural} {', '.join(names[:-1])} and {names[-1]} are"
