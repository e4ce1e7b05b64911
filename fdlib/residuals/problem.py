"""The domain, the data and the boundary conditions of a problem, as SymPy expressions."""

import inspect
import numbers
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy as sp

from .._guards.arguments import choice, whole
from ..boundary import Dirichlet, Neumann, Robin
from ..datatypes import Data
from ..grid import SIDES
from .calculus import Limits, is_zero


@dataclass(frozen=True, eq=False)
class Derivative:
    """A derivative along the outward normal is given: ∂ᵏu/∂nᵏ = g, where k is the order.

    The free end of a beam is ``[Derivative(2, 0), Derivative(3, 0)]``.
    """

    order: int
    g: Data

    def __post_init__(self) -> None:
        whole("order", self.order)


Condition = Dirichlet | Neumann | Robin | Derivative
Conditions = Condition | Sequence[Condition] | Mapping[str, Condition | Sequence[Condition]]
Domain = Sequence[sp.Expr | float] | Sequence[Sequence[sp.Expr | float]]


def read_domain(domain: Domain) -> Limits:
    """Return (coordinate, start, end) for each axis of an interval, a rectangle or a box."""
    axes = list(domain) if isinstance(domain, list | tuple) else []
    axes = [axes] if axes and isinstance(axes[0], sp.Symbol) else axes
    formed = all(isinstance(axis, list | tuple) and len(axis) == 3 for axis in axes)
    names = {str(axis[0]) for axis in axes if formed and isinstance(axis[0], sp.Symbol)}
    if not 1 <= len(axes) == len(names) <= len(SIDES):
        raise ValueError(
            f"domain is {domain!r:.60}. With SymPy symbols x and y, write (x, 0, 1) for an "
            "interval and [(x, 0, 1), (y, 0, 2)] for a rectangle."
        )
    limits = tuple((x, formula("domain", a, ()), formula("domain", b, ())) for x, a, b in axes)
    for x, start, end in limits:
        if (end - start).is_nonpositive or names & set(map(str, sp.Tuple(start, end).free_symbols)):
            raise ValueError(
                f"domain runs from {start} to {end} in {x}. Give constants, low first."
            )
    return limits


def formula(name: str, data: object, limits: Limits) -> sp.Expr:
    """Return data as an exact expression, whose symbols are the domain's if they share a name."""
    coordinates = {str(x): x for x, _, _ in limits}
    if isinstance(data, sp.FunctionClass) and limits:  # sympy.sin
        data = data(limits[0][0])
    elif isinstance(data, sp.Lambda):
        data = data.expr
    elif callable(data) and not isinstance(data, sp.Basic):
        try:
            wanted = inspect.signature(data).parameters
            data = data(**{key: x for key, x in coordinates.items() if key in wanted})
        except (TypeError, AttributeError, ValueError) as error:
            raise TypeError(
                f"{name} cannot be called with the symbols {', '.join(coordinates)}: {error}. "
                "Name its parameters so, and use SymPy's sin, exp and Piecewise, not NumPy or `if`."
            ) from None
    if not isinstance(data, numbers.Number | sp.Expr) or getattr(data, "is_Matrix", False):
        raise TypeError(f"{name} must be a number, a SymPy expression or a function: {data!r:.60}")
    value = sp.sympify(data)
    if value.has(sp.nan, sp.oo, -sp.oo, sp.zoo, sp.I):
        raise ValueError(f"{name} is {value}; it must be finite and real.")
    known = {str(symbol): symbol for symbol in sp.Tuple(*limits).free_symbols}
    renamed = {symbol: known.get(str(symbol), symbol) for symbol in value.free_symbols}
    exact = {number: sp.nsimplify(number, rational=True) for number in value.atoms(sp.Float)}
    return value.xreplace(renamed | exact)


def formulas(name: str, data: object, limits: Limits) -> list[sp.Expr]:
    """Return a list of expressions from a list of data, or from one."""
    items = listed(name, data)
    return [formula(f"{name}[{k}]", item, limits) for k, item in enumerate(items)]


def listed(name: str, data: Any) -> list[object]:
    """Return the items of a sequence, or a lone item, as a list that is not empty."""
    items = list(data) if sp.utilities.iterables.iterable(data) else [data]
    if not items:
        raise ValueError(f"{name} is empty. Give at least one.")
    return items


def check_conditions(
    bc: Conditions, trial: list[sp.Expr], particular: sp.Expr, limits: Limits
) -> None:
    """Refuse functions whose sum would not meet the boundary conditions for all coefficients."""
    for side, axis, condition in _conditions(bc, limits):
        x, sign = limits[axis][0], (1 if side == SIDES[axis][1] else -1)
        end = limits[axis][1 + (sign > 0)]
        if isinstance(condition, Dirichlet | Derivative):
            order, h = getattr(condition, "order", 0), 0
        else:
            order, h = 1, formula(f"h on the {side} side", condition.h, limits)
        g = formula(f"g on the {side} side", condition.g, limits).subs(x, end)
        what = {0: "u", 1: "∂u/∂n", 2: "∂²u/∂n²", 3: "∂³u/∂n³"}.get(order, f"∂^{order}u/∂n^{order}")
        what += " + h u" * (h != 0)
        *found, base = (
            _value_or_limit(sign**order * w.diff(x, order) + h * w, x, end, sign)
            for w in (*trial, particular)
        )
        for w, value in zip(trial, found, strict=True):
            if not is_zero(value):
                raise ValueError(
                    f"The trial function {w} breaks the condition on the {side} side: it gives "
                    f"{what} = {value} at {x} = {end}. Only the inside of the domain is weighted, "
                    "so each trial function must itself give 0 there."
                )
        if not is_zero(base - g):
            raise ValueError(
                f"The {side} side asks for {what} = {g}, but particular = {particular} gives "
                f"{base}. Pass, as particular, any function that meets all the conditions."
            )


def smooth(w: sp.Expr, order: int, limits: Limits) -> sp.Expr:
    """Return a trial function with its pieces spelt out, if they join smoothly enough."""
    real = {x: sp.Dummy(real=True) for x, _, _ in limits}
    if w.has(sp.Abs, sp.sign, sp.Heaviside, sp.Min, sp.Max):
        w = w.xreplace(real).rewrite(sp.Piecewise).xreplace({v: x for x, v in real.items()})
    tests = w.atoms(sp.core.relational.Relational)
    for x, start, end in limits:
        joints = {root for test in tests for root in sp.solve(test.lhs - test.rhs, x)}
        step = (end - start) / sp.Integer(10) ** 30
        for joint in (j for j in joints if not ((j - start) * (end - j)).is_nonpositive):
            left, right = (
                w.xreplace({test: test.subs(x, joint + nudge) for test in tests})
                for nudge in (-step, step)
            )
            for k in range(order):
                if not is_zero((right - left).diff(x, k).subs(x, joint)):
                    raise ValueError(
                        f"Derivative {k} of {w} jumps at {x} = {joint}, so an operator of order "
                        f"{order} cannot be applied to it. Take a smoother function, or use fd.fem."
                    )
    return w


def _value_or_limit(value: sp.Expr, x: sp.Symbol, end: sp.Expr, sign: int) -> sp.Expr:
    result = value.subs(x, end)
    return value.limit(x, end, "-" if sign > 0 else "+") if result.has(sp.nan) else result


def _conditions(bc: Conditions, limits: Limits) -> Iterator[tuple[str, int, Condition]]:
    axes = {side: axis for axis in range(len(limits)) for side in SIDES[axis]}
    given = bc if isinstance(bc, Mapping) else dict.fromkeys(axes, bc)
    for side in given:
        choice("side", side, axes)
    if missing := [side for side in axes if side not in given]:
        raise ValueError(
            f"bc has no condition for: {', '.join(missing)}. "
            "Give one for each side, or an empty list where the equation needs none."
        )
    for side, conditions in given.items():
        for condition in conditions if isinstance(conditions, list | tuple) else [conditions]:
            if not isinstance(condition, Condition):
                raise TypeError(
                    f"bc on the {side} side is {condition!r:.60}. Write Dirichlet(g), Neumann(g), "
                    "Robin(h, g), residuals.Derivative(order, g), or a list of these."
                )
            yield side, axes[side], condition
