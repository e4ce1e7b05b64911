"""A scheme's analysis, set out as mathematics."""

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import sympy as sp
from sympy.printing.latex import LatexPrinter

from ..display import LETTERS, escape, linear_combination
from .accuracy import ONLY_NUMBERS
from .reading import UndecidedError

if TYPE_CHECKING:
    from .scheme import Scheme

Term = tuple[sp.Expr, str]  # a factor, and the LaTeX of what it multiplies


class _Blackboard(LatexPrinter):
    """Prints Δx for dx, u_xx for a second derivative, and u with its level above its node."""

    def _print_Symbol(self, symbol: sp.Symbol, style: str = "plain") -> str:
        return LETTERS.get(symbol.name) or super()._print_Symbol(symbol, style)

    def _as_ordered_terms(self, total: sp.Expr, order: str | None = None) -> list[sp.Expr]:
        """Put added terms before subtracted ones, and numbers first: 1 - 2r, and 1 + 2r."""
        terms = total.as_ordered_terms()
        return sorted(terms, key=lambda t: (t.could_extract_minus_sign(), not t.is_number))

    def _print_Derivative(self, derivative: sp.Derivative) -> str:
        letters = "".join(sorted(map(str, derivative.variables)))
        return f"{self._print(derivative.expr)}_{{{letters}}}"

    def _print_Function(self, function: sp.Expr, exp: str | None = None) -> str:
        if not isinstance(function, sp.core.function.AppliedUndef):
            return str(super()._print_Function(function, exp))
        return str(self._print(sp.Symbol(function.func.__name__))) + f"^{{{exp}}}" * bool(exp)


def latex(value: sp.Basic) -> str:
    """Return a SymPy result in LaTeX, in the notation of the blackboard."""
    return str(_Blackboard({"imaginary_unit": "ri"}).doprint(value))


def formula(value: sp.Basic) -> str:
    """Return a SymPy result as a formula for Markdown."""
    return escape(f"${latex(value)}$")


def by_derivative(value: sp.Expr) -> list[Term]:
    """Return the factor and the LaTeX of each derivative of a sum, time first and then by rank."""
    terms = [term.as_independent(sp.core.function.AppliedUndef) for term in sp.Add.make_args(value)]

    def place(term: tuple[sp.Expr, sp.Expr]) -> tuple[bool, int, str]:
        letters = "".join(map(str, getattr(term[1], "variables", ())))
        return "t" not in letters, len(letters), letters

    return [(factor, latex(part)) for factor, part in sorted(terms, key=place)]


def _combination(terms: list[Term]) -> str:
    return linear_combination((factor for factor, _ in terms), (name for _, name in terms), latex)


def equation(scheme: "Scheme") -> str:
    """Return the difference equation in LaTeX, with the new level on the left."""
    base, *indices = scheme.unknown
    sides: tuple[list[Term], list[Term]] = [], []
    for key, weight in sorted(scheme.weights.items(), key=lambda item: (-item[0][-1], item[0])):
        labels = [latex(x) + (f"{k:+d}" if k else "") for x, k in zip(indices, key, strict=False)]
        node = f"{{{latex(base)}}}_{{{','.join(labels[: scheme.ndim])}}}"
        old = bool(scheme.time_order) and key[-1] < 1
        node += f"^{{{labels[-1]}}}" if scheme.time_order else ""
        sides[old].append((-weight if old else weight, node))
    return " = ".join(map(_combination, sides))


def shown(text: str) -> str:
    return escape(rf"$\displaystyle {text}$")


def rows(scheme: "Scheme") -> Iterator[tuple[str, str]]:
    """Yield each finding with its heading, in Markdown."""

    def series(value: sp.Expr, start: str = "") -> str:
        """Give each derivative its own formula, so that a long line can wrap."""
        first, *later = [_combination([term]) for term in by_derivative(value)] + [r"\cdots"]
        signed = (term if term.startswith("-") else "+ " + term for term in later)
        return " ".join(map(shown, [start + first, *("{}" + term for term in signed)]))

    def consistency() -> str:
        if not scheme.is_consistent:
            return "no equation: some terms grow as the steps shrink"
        provisos = " and ".join(escape(rf"${latex(ratio)} \to 0$") for ratio in scheme.provisos)
        pde = _combination(by_derivative(scheme.pde.lhs))
        return shown(pde + " = 0") + f", if {provisos}" * bool(provisos)

    def modified() -> str:
        found = scheme.modified_equation(4)
        if any(term.derivative_count == 3 for term in found.atoms(sp.Derivative)):
            found = scheme.modified_equation(3)  # enough to show dispersion, and it fits a page
        return series(found.rhs, f"{latex(found.lhs)} = ")

    findings: dict[str, Callable[[], str]] = {
        "Consistent with": consistency,
        "Truncation error": lambda: series(scheme.truncation_error()),
        "Order": lambda: escape(f"$O({', '.join(map(latex, scheme.error_sizes)) or 0})$"),
    }
    if scheme.reading:
        yield "Read as", escape(scheme.reading)
    if scheme.time_order:
        kind = "explicit" if scheme.is_explicit else "implicit"
        yield "Kind", f"{kind}, {scheme.levels} levels"
        if not scheme.steps_one_field:
            findings["Amplification"] = lambda: shown("G = " + latex(scheme.amplification_matrix))
        elif scheme.levels == 2:
            findings["Amplification"] = lambda: shown("G = " + latex(scheme.amplification))
        else:
            findings["Amplification"] = lambda: shown(latex(scheme.characteristic) + " = 0")
        findings["Stability"] = lambda: scheme.stability._repr_markdown_()
        findings["Modified equation"] = modified
    for heading, finding in findings.items():
        try:
            yield heading, finding()
        except UndecidedError as error:
            yield heading, escape(f"Cannot decide. {error}")
    if scheme.has_only_numbers:
        yield "Note", escape(ONLY_NUMBERS)


def markdown(scheme: "Scheme") -> str:
    """Return the equation, and under it the table of findings."""
    table = [f"| {escape(scheme.name) or 'Scheme'} | Analysis |", "|:--|:--|"]
    table += [f"| {heading} | {text} |" for heading, text in rows(scheme)]
    return shown(equation(scheme)) + "\n\n" + "\n".join(table)
