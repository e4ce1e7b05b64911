"""From an equation as a learner types it to a table of weights."""

from collections.abc import Iterable, Mapping
from fractions import Fraction

import sympy as sp

from .._guards.arguments import choice, number
from ..datatypes import is_sympy
from .named import WeightTable
from .symbol_meanings import DT, DZ, KEYWORDS, STEPS, C, R, role_by_name


class UndecidedError(ValueError):
    """The analysis cannot answer this question for this scheme. The message says what can."""


def exact(name: str, value: object, real: bool = True) -> sp.Expr:
    """Return a number or a formula in which 0.1 has become 1/10, and 1/6 is one sixth again."""
    if isinstance(value, Fraction):
        return sp.Rational(value)
    if is_sympy(value):
        barred = [sp.nan, sp.zoo, sp.oo, -sp.oo] + [sp.I] * real
        if not isinstance(value, sp.Expr) or value.has(*barred):
            raise ValueError(f"{name} must be {'real and ' * real}finite, but it is {value}.")
        return value.xreplace({f: exact(name, float(f)) for f in value.atoms(sp.Float)})
    given = number(name, value)
    simple = Fraction(given).limit_denominator(10**6)
    return sp.Rational(simple if abs(simple - given) <= 1e-14 * abs(given) else repr(given))


def read(
    equation: sp.Basic, time: object, declared: Iterable[str]
) -> tuple[WeightTable, tuple[sp.Expr, ...], bool]:
    """Return the weights, the unknown with its indices (time last), and whether there is a time."""
    formula = formula_of(equation)
    nodes = sorted(formula.atoms(sp.Indexed), key=str)
    model = max(nodes, key=lambda node: sum(other.base == node.base for other in nodes))
    indices = [sp.sympify(index).as_coeff_Add()[1] for index in model.indices]
    offsets = {node: _offsets(node, model, indices) for node in nodes}
    table = {offsets[node]: weight for node, weight in linear_terms(formula, indices).items()}
    alike = table == {key[::-1]: weight for key, weight in table.items()}
    order, timed = space_first(model, time, symbols_of(table), declared, alike)
    table = {(*(key[k] for k in order), *[0] * (not timed)): w for key, w in table.items()}
    return table, (model.base, *(indices[k] for k in order)), timed


def formula_of(equation: object) -> sp.Expr:
    """Return an equation as a formula that equals zero."""
    if isinstance(equation, sp.Equality):
        equation = equation.lhs - equation.rhs
    if not isinstance(equation, sp.Expr):
        hints = {
            bool: " Python's == only compares: write sympy.Eq(left, right).",
            str: " For a scheme by name, write Scheme.named(...).",
        }
        raise TypeError(
            f"A scheme is a SymPy equation in u[i, n], or a list of them, not {equation!r:.60}."
            + hints.get(type(equation), "")
        )
    formula = exact("The equation", equation, real=False)
    if not formula.has(sp.Indexed):
        raise ValueError(
            f"{formula} holds no unknown. Make one with u = sympy.IndexedBase('u'), "
            "and write its values as u[i + 1, n]."
        )
    return formula


def linear_terms(formula: sp.Expr, indices: list[sp.Symbol]) -> dict[sp.Indexed, sp.Expr]:
    """Return the weight of each value, once the formula is known to be linear in them."""
    found: dict[sp.Indexed, sp.Expr] = {}
    unknowns = {sp.Dummy(): node for node in sorted(formula.atoms(sp.Indexed), key=str)}
    hidden = formula.xreplace({node: dummy for dummy, node in unknowns.items()})
    coordinates = {"t", *"xyz"[: max(2, len(indices) - 1)]}
    for term in sp.Add.make_args(sp.expand_mul(hidden)):
        weight, node = term.as_independent(*unknowns, as_Add=False)
        shown = term.xreplace(unknowns)
        if not node.has(*unknowns):
            raise ValueError(
                f"The term {shown} has no unknown in it. Leave sources out: a solver adds them."
            )
        if node not in unknowns:
            bases = sorted({str(value.base) for value in shown.atoms(sp.Indexed)})
            raise ValueError(
                f"The term {shown} is not linear in {' and '.join(bases)}. "
                "Freeze its coefficient: replace it by a symbol such as V."
            )
        if weight.has(*indices) or coordinates & set(map(str, weight.free_symbols)):
            raise ValueError(
                f"The coefficient of the term {shown} varies from node to node. "
                "Freeze it: replace it by a symbol."
            )
        found[unknowns[node]] = found.get(unknowns[node], 0) + weight
    return found


def index_letters(node: sp.Indexed) -> list[sp.Symbol]:
    """Return the i and the n of u[i + 1, n]."""
    letters = [sp.sympify(index).as_coeff_Add()[1] for index in node.indices]
    if len(set(letters)) < len(letters) or not all(letter.is_Symbol for letter in letters):
        raise ValueError(f"Each index of {node} must be its own letter plus a number.")
    return letters


def space_first(
    model: sp.Indexed, time: object, letters: set[sp.Symbol], declared: Iterable[str], alike: bool
) -> tuple[list[int], bool]:
    """Return the places of the indices, with time last, and whether there is a time."""
    roles = {*map(role_by_name, letters), *map(KEYWORDS.get, declared)}
    time_place = _time_index(list(map(str, index_letters(model))), time, roles, alike)
    order = [k for k in range(len(model.indices)) if k != time_place]
    if len(order) not in (1, 2, 3):
        raise ValueError(f"{model} has {len(order)} space indices, but a scheme has 1, 2 or 3.")
    return (order, False) if time_place is None else ([*order, time_place], True)


def _offsets(node: sp.Indexed, model: sp.Indexed, indices: list[sp.Symbol]) -> tuple[int, ...]:
    if node.base != model.base:
        raise ValueError(
            f"The equation holds both {model} and {node}, but a scheme has one unknown for each "
            "equation. For stages or several fields, give a list of equations. Leave sources out, "
            "and replace a varying coefficient by a symbol."
        )
    if len(set(indices)) < len(indices) or not all(index.is_Symbol for index in indices):
        raise ValueError(f"Each index of {model} must be its own letter plus a whole number.")
    shifts = [given - index for given, index in zip(node.indices, indices, strict=False)]
    if any(shift.is_number and not shift.is_Integer for shift in shifts):
        raise ValueError(
            f"{node} lies between the nodes, but each index must be shifted by a whole number. "
            "Write it as the mean of its two neighbours, or give its own equation too, in a list."
        )
    if len(node.indices) != len(indices) or not all(shift.is_Integer for shift in shifts):
        raise ValueError(
            f"{node} does not match {model}: every term needs the indices "
            f"{', '.join(map(str, indices))} in this order, each shifted by a whole number."
        )
    return tuple(map(int, shifts))


def _time_index(
    indices: list[str], time: object, roles: set[sp.Symbol | None], alike: bool
) -> int | None:
    """Return the place of the time index. `alike` says that the first and last can be swapped."""
    if time is not None:
        return indices.index(choice("time index", str(time), indices))
    if "n" in indices and len(indices) > 1:
        return indices.index("n")
    box = len(indices) == 3 and (DZ in roles or alike) and not roles & {R, C}
    timed = DT in roles or (len(indices) > 2 and not box) or (len(indices) == 2 and roles & {R, C})
    return len(indices) - 1 if timed else None


def monomials(formula: sp.Expr) -> dict[tuple[int, ...], sp.Expr] | None:
    """Split a formula by its powers of the steps; None if it is not a sum of such powers."""
    parts: dict[tuple[int, ...], list[sp.Expr]] = {}
    for term in sp.Add.make_args(sp.expand(formula)):
        factor, steps = term.as_independent(*STEPS, as_Add=False)
        powers = steps.as_powers_dict()
        if term != 0:
            if set(powers) - {1, *STEPS} or not all(sp.S(p).is_Integer for p in powers.values()):
                return None
            parts.setdefault(tuple(int(powers[step]) for step in STEPS), []).append(factor)
    return {key: sp.Add(*factors) for key, factors in parts.items()}


def monomial(powers: Iterable[int]) -> sp.Expr:
    """Return Δx^p Δy^q Δz^s Δt^m."""
    return sp.Mul(*(step**power for step, power in zip(STEPS, powers, strict=True)))


def symbols_of(table: WeightTable) -> set[sp.Symbol]:
    return sp.Tuple(*table.values()).free_symbols


def replaced(table: WeightTable, rules: Mapping[sp.Expr, object]) -> WeightTable:
    return {key: sp.sympify(weight.xreplace(rules)) for key, weight in table.items()}


def tidy(table: WeightTable) -> WeightTable:
    """Expand the weights, and drop those that vanish."""
    expanded = {key: sp.expand(sp.cancel(weight)) for key, weight in table.items()}
    return {key: weight for key, weight in sorted(expanded.items()) if weight != 0}


def normalise(table: WeightTable) -> tuple[WeightTable, int]:
    """Scale the weights to stand for Δt^m times the PDE, and return m, its order in time."""
    if any(sp.S(weight).has(sp.nan, sp.zoo) for weight in table.values()):
        raise ValueError("With these values a weight divides by zero. Multiply the scheme through.")
    table = tidy(table)
    if len(table) < 2:
        raise ValueError("Once simplified, the equation no longer ties two nodes together.")
    above, below = zip(*(sp.fraction(sp.together(w)) for w in table.values()), strict=True)
    common = sp.gcd(above) / sp.lcm(below)
    if common.has(sp.Add):  # as when the equation has been solved for one node
        table = tidy({key: weight / common for key, weight in table.items()})
    levels = {key[-1] for key in table}
    if len(levels) == 1:
        return {(*key[:-1], 0): weight for key, weight in table.items()}, 0
    found = []
    for m in range(1, len(levels)):
        moment = sp.expand(sum(w * key[-1] ** m for key, w in table.items()) / sp.factorial(m))
        if moment != 0:  # Δt^m times this is the factor of the m-th time derivative
            parts = monomials(moment) or {(0,) * len(STEPS): moment}
            lowest = min(parts, key=lambda powers: (powers[-1], sum(powers)))
            found.append(((m + lowest[-1], sum(lowest[:-1])), m, parts[lowest] * monomial(lowest)))
    if not found:
        raise ValueError("The levels cancel on a uniform state: the scheme has no time derivative.")
    # Of the time derivatives with the lowest power of Δt, and then of Δx, the highest
    # gives the order.
    _, m, scale = min(found, key=lambda entry: (entry[0], -entry[1]))
    return tidy({key: weight / scale for key, weight in table.items()}), m
