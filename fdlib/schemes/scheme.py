"""A difference equation that analyses itself."""

from .definition import Definition


class Scheme(Definition):
    """A linear difference equation, written in SymPy."""
