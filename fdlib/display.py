"""Numbers, matrices and tables as a notebook shows them."""

import numbers
import re
from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

import numpy as np

from ._guards.arguments import suggests_keywords
from .datatypes import Numbers, Value, is_exact, is_sympy

Item = TypeVar("Item")
#: The LaTeX for symbols whose names are typed in plain letters.
LETTERS = {
    "dx": r"\Delta x",
    "dy": r"\Delta y",
    "dz": r"\Delta z",
    "dt": r"\Delta t",
    "phi": r"\varphi",
    "lam": r"\lambda",
}


def latex(value: Value, digits: int = 6) -> str:
    """Return a number or a SymPy expression in LaTeX, with floats cut to so many digits."""
    if is_exact(value):
        import sympy

        value = sympy.sympify(value)
        names = {s: LETTERS[s.name] for s in value.atoms(sympy.Symbol) if s.name in LETTERS}
        return str(sympy.latex(value, symbol_names=names, imaginary_unit="ri"))
    text = str(value) if isinstance(value, numbers.Integral) else f"{value + 0:.{digits}g}"
    text = re.sub(r"e\+?(-?)0*(\d+)", r" \\times 10^{\1\2}", text)
    return text.replace("inf", r"\infty").replace("nan", r"\text{NaN}")


def matrix(entries: Numbers, digits: int = 6) -> str:
    """Return a matrix, or a vector as a column, in LaTeX."""
    table = np.array(entries, dtype=object)
    rows = (" & ".join(latex(v, digits) for v in row) for row in table.reshape(len(table), -1))
    return r"\begin{bmatrix} " + r" \\ ".join(rows) + r" \end{bmatrix}"


def linear_combination(
    weights: Iterable[Value], names: Iterable[str], show: Callable[[Value], str] = latex
) -> str:
    """Return Σ weight·name in LaTeX, as one writes it by hand: a - 2 b + (1 - 2r) c.

    >>> linear_combination([1, -2, 0, 1], ["a", "b", "c", "d"])
    'a - 2 b + d'
    """
    text = ""
    for weight, name in zip(weights, names, strict=True):
        if weight != 0:
            parts = weight.as_ordered_terms() if is_sympy(weight) else [weight]
            negative = all(p.could_extract_minus_sign() if is_sympy(p) else p < 0 for p in parts)
            size = show(-weight if negative else weight)
            factor = rf"\left({size}\right)" if len(parts) > 1 else size
            text += (" - " if negative else " + ") + ("" if factor == "1" else factor + " ") + name
    return text.removeprefix(" + ").strip() or "0"


class Table:
    """Rows under a header, shown as a table in a notebook and as aligned text elsewhere.

    Parameters
    ----------
    header, rows
        Cells are numbers, SymPy expressions, None for a blank, or text, with ``$...$`` formulas.
    formats
        The format of the floats, such as ".3f": one for all columns, or one for each.

    Examples
    --------
    >>> Table(["n", "error"], [(10, 0.0123), (20, 0.0031)], formats=".1e")
     n    error
    10  1.2e-02
    20  3.1e-03
    """

    @suggests_keywords
    def __init__(
        self,
        header: Sequence[object],
        rows: Iterable[Iterable[object]],
        formats: str | Sequence[str] = ".6g",
    ):
        self.header = _listed("header", header)
        self.rows = [_listed("Each of the rows", row) for row in _listed("rows", rows)]
        self._formats = [formats] * len(self.header) if isinstance(formats, str) else formats
        for row in (self._formats, *self.rows):
            if len(row) != len(self.header):
                raise ValueError(f"The header has {len(self.header)} columns, unlike {row!r:.80}.")

    def _cells(self, rich: bool) -> list[list[str]]:
        return [
            [_cell(value, spec, rich) for value, spec in zip(row, self._formats, strict=True)]
            for row in (self.header, *self.rows)
        ]

    def __repr__(self) -> str:
        cells = self._cells(rich=False)
        widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)) for row in cells)

    def _repr_markdown_(self) -> str:
        header, *rows = self._cells(rich=True)
        wordy = [all(isinstance(row[k], str) for row in self.rows) for k in range(len(header))]
        rule = [":--" if words else "--:" for words in wordy]
        return "\n".join("| " + " | ".join(row) + " |" for row in (header, rule, *rows))


def _listed(name: str, items: Iterable[Item]) -> list[Item]:
    if isinstance(items, str) or not np.iterable(items):
        raise TypeError(f"{name} must be a list, but it is {items!r:.60}. Put it in brackets.")
    return list(items)


def escape(text: str) -> str:
    """Keep text from being read as Markdown or HTML, but for its $formulas$."""
    parts = re.split(r"(\$[^$]+\$)", " ".join(text.split()))
    parts[::2] = [re.sub(r"([\\`*_\[\]<>|&{}$])", r"\\\1", part) for part in parts[::2]]
    parts[1::2] = [part.replace("|", r"\vert ").replace("<", r"\lt ") for part in parts[1::2]]
    return "".join(parts)


def _cell(value: Value, spec: str, rich: bool) -> str:
    if value is None:
        return ""
    if is_exact(value):
        if getattr(value, "denominator", 0) != 1:
            return escape(f"${latex(value)}$") if rich else str(value)
        value = int(value)
    if isinstance(value, numbers.Real):
        try:
            text = str(value) if isinstance(value, numbers.Integral) else format(value, spec)
        except (TypeError, ValueError):
            raise ValueError(f"formats has {spec!r}, which cannot show {value}. Try 'g'.") from None
        text = text.lstrip("-") if set(text) <= set("-0.") else text  # no -0.00
        return text.replace("-", "−") if rich else text
    return escape(str(value)) if rich else str(value)
