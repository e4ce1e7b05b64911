"""Growth that belongs to the PDE: with a term such as +u, a sound scheme has |G| = 1 + O(Δt)."""

import sympy as sp

from .named import WeightTable
from .reading import monomials, tidy


def without_reaction(table: WeightTable) -> WeightTable:
    """Return the weights without their terms of order Δt, at fixed r and C."""

    def small(term: sp.Expr) -> bool:
        return any(min(powers) >= 0 and powers[-1] > 0 for powers in monomials(term) or ())

    return tidy(
        {
            key: sp.Add(*(term for term in sp.Add.make_args(weight) if not small(term)))
            for key, weight in table.items()
        }
    )


def rates(table: WeightTable, time_order: int) -> list[sp.Expr]:
    """Return the factors of u, u_t... below the highest derivative, if they are of order Δt."""
    found, rest = [], without_reaction(table)
    for m in range(time_order):
        whole, kept = (sum(w * key[-1] ** m for key, w in t.items()) for t in (table, rest))
        if sp.expand(kept) != 0:
            return []
        parts = monomials(whole) or {}
        found += [factor for powers, factor in parts.items() if powers[-1] == time_order - m]
    return found


def pde_grows(factors: list[sp.Expr]) -> bool:
    """Tell from its `rates` that a uniform state of the PDE grows, or turns in phase."""
    return any(factor.is_negative or factor.has(sp.I) for factor in factors)
