"""A condition as a textbook writes it: 0 ≤ C ≤ 1, or C = 2."""

import itertools
from collections.abc import Iterator

import sympy as sp
from sympy.core.relational import Relational
from sympy.printing.str import StrPrinter

from ..display import escape
from .report import latex

SIGNS = {"<=": r"\leq", ">=": r"\geq", "!=": r"\neq", "≈": r"\approx"}
Chain = list[sp.Expr | str]  # formulas with signs between them


class _Plain(StrPrinter):
    def _print_Abs(self, size: sp.Abs) -> str:
        return f"|{self._print(size.args[0])}|"


def in_words(condition: sp.Basic, markdown: bool) -> str:
    """Return a condition as plain text or as Markdown, with its bounds joined into intervals."""
    groups: dict[sp.Basic, list[sp.Basic]] = {}
    for clause in sorted(sp.And.make_args(condition), key=lambda c: (len(c.free_symbols), str(c))):
        relations = clause.atoms(Relational)
        bounded = {relation.lhs for relation in relations}
        simple = len(bounded) == 1 and all(relation.rhs.is_number for relation in relations)
        groups.setdefault(bounded.pop() if simple else clause, []).append(clause)
    parts = []
    for subject, clauses in groups.items():
        whole = sp.And(*clauses)
        if isinstance(subject, sp.Expr) and not isinstance(whole, Relational):
            chains = list(_intervals(subject, whole))
        else:
            chains = [[r.lhs, r.rel_op.replace("==", "="), r.rhs] for r in sp.Or.make_args(whole)]
        text = ", or ".join(_show(chain, markdown) for chain in chains)
        parts.append(f"({text})" if len(chains) > 1 and len(groups) > 1 else text)
    return " and ".join(parts)


def _intervals(subject: sp.Expr, condition: sp.Basic) -> Iterator[Chain]:
    """Yield the intervals in which a condition on one quantity holds, and then the lone values."""
    relations = condition.atoms(Relational)
    ends = [-sp.oo, *sorted({relation.rhs for relation in relations}, key=float), sp.oo]

    def holds(place: int) -> bool:  # an even place is an end, and an odd one lies between two
        truths = {r: r.func(place, 2 * ends.index(r.rhs)) for r in relations}
        return bool(condition.xreplace(truths))

    lone: list[Chain] = []
    for stable, run in itertools.groupby(range(1, 2 * len(ends) - 2), holds):
        places = list(run)
        low, high = ends[places[0] // 2], ends[(places[-1] + 1) // 2]
        above, below = ("<" if place % 2 else "<=" for place in (places[0], places[-1]))
        if stable and low == high:
            lone.append([subject, "=", low])
        elif stable and high == sp.oo:
            yield [subject, above.replace("<", ">"), low]
        elif stable:
            yield [low, above] * (low != -sp.oo) + [subject, below, high]
    yield from lone


def _show(chain: Chain, markdown: bool) -> str:
    """Write a chain, with decimals beside a root, or in place of one that is long."""
    pieces: Chain = []
    for piece in chain:
        if isinstance(piece, str) or not piece.is_number or piece.is_Rational:
            pieces.append(piece)
        elif piece.is_Float or piece.has(sp.CRootOf) or sp.count_ops(piece) > 6:
            pieces.append(f"{float(piece):.4g}")
        else:
            pieces += [piece, "≈", f"{float(piece):.4g}"]
    if not markdown:
        return " ".join(p if isinstance(p, str) else _Plain().doprint(p) for p in pieces)
    text = " ".join(SIGNS.get(p, p) if isinstance(p, str) else latex(p) for p in pieces)
    return escape(f"${text}$")
