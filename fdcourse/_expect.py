"""Warnings and errors that a chapter provokes on purpose."""

import os
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from fdlib.display import escape


@contextmanager
def expect(kind: type[Exception]) -> Iterator[None]:
    """Run a block that must give this warning or error, and show its message as a quotation.

    Examples
    --------
    >>> with expect(ZeroDivisionError):
    ...     1 / 0
    ZeroDivisionError: division by zero
    """
    yield from _quoted(kind, required=True)


@contextmanager
def quoting(kind: type[Exception]) -> Iterator[None]:
    """Show as a quotation any such warning or error of a block, and go on.

    With other numbers the block may give none. That is an error only in the course's own tests and
    build, which set FDCOURSE_STRICT.
    """
    yield from _quoted(kind, required=bool(os.environ.get("FDCOURSE_STRICT")))


def _quoted(kind: type[Exception], required: bool) -> Iterator[None]:
    from IPython.display import display

    messages = []
    with warnings.catch_warnings(record=True) as caught:
        if issubclass(kind, Warning):
            warnings.simplefilter("always", kind)
        try:
            yield
        except kind as error:
            messages.append(str(error))
    for w in caught:
        if issubclass(w.category, kind):
            messages.append(str(w.message))
        else:
            warnings.warn_explicit(w.message, w.category, w.filename, w.lineno)
    if required and not messages:
        raise AssertionError(f"The block was expected to give a {kind.__name__}, and gave none.")
    for message in dict.fromkeys(messages):
        display(_Quotation(kind.__name__, message))


class _Quotation:
    def __init__(self, title: str, text: str):
        self.title, self.text = title, text

    def __repr__(self) -> str:
        return f"{self.title}: {self.text}"

    def _repr_markdown_(self) -> str:
        # A quoted name is set as code, or the page would curl its quotes.
        text = re.sub(r"(?<![\w\\])([a-z]+=)?'[a-z0-9-]+'", r"`\g<0>`", escape(self.text))
        return f"> **{self.title}:** {text}"
