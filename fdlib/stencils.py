"""Difference formulas: their weights, their order and their error."""

import math
import numbers
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ._guards.arguments import broadcastable, number, positive, real_array, suggests_keywords, whole
from .datatypes import Array, Formula, Numbers, Value, is_symbolic, is_sympy
from .display import linear_combination
from .grid import Grid, evenly_spaced


def lagrange_weights(derivative: int, offsets: Sequence[Value]) -> list[Value]:
    """Differentiate, at 0, the Lagrange polynomial of each offset.

    Only + - * / are used, so the offsets may be fractions, floats, symbols or arrays.
    """
    weights = []
    for k, node in enumerate(offsets):
        # Coefficients of 1, s, ..., s^derivative in the product of (s - other) / (node - other).
        terms: list[Value] = [node * 0 + 1] + [0] * derivative
        for other in (*offsets[:k], *offsets[k + 1 :]):
            shifted = [0, *terms[:-1]]
            terms = [(a - other * b) / (node - other) for a, b in zip(shifted, terms, strict=True)]
        weights.append(math.factorial(derivative) * terms[-1])
    return weights


@dataclass(frozen=True)
class Stencil:
    """A difference formula, as `stencil` returns it. With m = derivative and p = order,

        Σ weights[k] u(x + offsets[k] h) / h^m = u^(m)(x) + error_constant h^p u^(m+p)(x) + ...

    A formula that is exact for every function has an infinite order.
    """

    derivative: int
    offsets: tuple[Value, ...]
    weights: tuple[Value, ...]
    order: int | float
    error_constant: Value

    @property
    def error(self) -> Formula:
        """The leading error term, formula minus derivative, as a SymPy expression."""
        import sympy

        if not self.error_constant:
            return sympy.S.Zero
        x, h = sympy.symbols("x h")
        rank = self.derivative + self.order
        return self.error_constant * h**self.order * sympy.Function("u")(x).diff(x, rank)

    @suggests_keywords
    def __call__(self, function: Callable[[Value], Value], x: Value, h: Value) -> Value:
        """Apply the formula to a function at x, with the step h. Either may be an array."""
        if not callable(function):
            raise TypeError(
                f"function must be callable, as np.sin is, but it is {function!r:.60}. "
                "For a SymPy formula, give sympy.Lambda(x, formula); for samples, see derivative."
            )
        x, h = _checked_as_is("x", x), _checked_as_is("h", h)
        if np.any(h == 0):
            raise ValueError("The step h is zero, and the formula divides by it. Take a small one.")
        broadcastable({"x": x, "h": h})
        terms = [(w, k) for w, k in zip(self.weights, self.offsets, strict=True) if w != 0]
        if not (is_sympy(x) or is_sympy(h) or any(map(is_symbolic, self.offsets))):
            terms = [(float(weight), float(k)) for weight, k in terms]
        return sum(weight * function(x + k * h) for weight, k in terms) / h**self.derivative

    def _repr_latex_(self) -> str:
        import sympy

        def prime(rank: float) -> str:
            return "u" + ("'" * int(rank) if rank <= 3 else f"^{{({rank})}}")

        h = sympy.Symbol("h")
        exact = all(isinstance(weight, Fraction) for weight in self.weights)
        scale = math.lcm(*(weight.denominator for weight in self.weights)) if exact else 1
        nodes = [linear_combination([1, k], ["x", "h"]) for k in self.offsets]
        top = linear_combination([scale * w for w in self.weights], [f"u({n})" for n in nodes])
        formula = rf"\frac{{{top}}}{{{sympy.latex(scale * h**self.derivative)}}}"
        if not self.error_constant:
            return rf"$\displaystyle {formula} = u(x)$"
        error = rf"{sympy.latex(h**self.order)}\,{prime(self.derivative + self.order)}(x)"
        right = linear_combination(
            [1, self.error_constant], [f"{prime(self.derivative)}(x)", error]
        )
        return rf"$\displaystyle {formula} = {right} + \cdots$"


@suggests_keywords
def stencil(derivative: int, offsets: Iterable[Value]) -> Stencil:
    """Return the most accurate formula for a derivative at x from the nodes x + offsets·h.

    Integers and fractions give fractions, floats give floats, and symbols give expressions.

    Examples
    --------
    >>> second = stencil(2, [-1, 0, 1])
    >>> [int(weight) for weight in second.weights], second.order, second.error_constant
    ([1, -2, 1], 2, Fraction(1, 12))
    """
    m = whole("derivative", derivative)
    if not isinstance(offsets, Iterable):
        raise TypeError(f"offsets must be a list such as [-1, 0, 1], not {offsets!r}.")
    given = tuple(offsets)
    if len(given) <= m:
        raise ValueError(f"Derivative {m} needs at least {m + 1} offsets, not {len(given)}.")
    nodes, tidy = _common_type(given)
    if len(set(nodes)) < len(nodes):
        raise ValueError(f"offsets has a repeated value: {list(given)}. Give each node once.")
    weights = lagrange_weights(m, nodes)
    # The formula is exact up to degree len - 1. The first power that it misses gives the error.
    for power in range(len(nodes), 2 * len(nodes) + 1):
        terms = [weight * node**power for weight, node in zip(weights, nodes, strict=True)]
        moment = tidy(sum(terms) / math.factorial(power))
        round_off = tidy is float and abs(sum(terms)) <= 1e-11 * sum(map(abs, terms))
        if moment != 0 and not round_off:
            return Stencil(m, given, tuple(map(tidy, weights)), power - m, moment)
    return Stencil(m, given, tuple(map(tidy, weights)), math.inf, 0)


def _checked_as_is(name: str, value: Value) -> Value:
    """Check a number or an array, but leave it its type: it may be exact, or of low precision."""
    if not is_symbolic(value):
        real_array(name, value)
    return np.array(value) if isinstance(value, list | tuple) else value


def _common_type(offsets: tuple[Value, ...]) -> tuple[list[Value], Callable[[Value], Value]]:
    """Return the offsets in exact arithmetic, and the function that tidies a result."""
    if any(map(is_sympy, offsets)):
        import sympy

        return [sympy.sympify(_checked_as_is("offsets", k)) for k in offsets], sympy.factor
    if all(isinstance(offset, numbers.Rational) for offset in offsets):
        return [Fraction(int(k.numerator), int(k.denominator)) for k in offsets], Fraction
    return [Fraction(number("offsets", offset)) for offset in offsets], float


@suggests_keywords
def derivative(
    values: Numbers, x: Numbers, n: int = 1, accuracy: int = 2, *, axis: int = 0
) -> Array:
    """Return the n-th derivative of sampled values at every node, the ends included.

    Parameters
    ----------
    values
        The samples. An array of several dimensions is differentiated along `axis`.
    x
        The nodes, evenly spaced or not, or one number: the step.
    n, accuracy
        The rank of the derivative and the order of the error. The formulas are centred where
        they fit, and shift inwards near the ends with no loss of order.

    Examples
    --------
    >>> x = np.array([0, 1, 3, 4])
    >>> derivative(x**2, x).round(12) + 0
    array([0., 2., 6., 8.])
    """
    width = whole("n", n, 1) + whole("accuracy", accuracy, 1)
    u = real_array("values", values)
    if not u.ndim or whole("axis", axis, -u.ndim) >= u.ndim:
        raise ValueError(f"values has {u.ndim} axes, so it has no axis {axis}. Give an array.")
    u = np.moveaxis(u, axis, -1)
    count = u.shape[-1]
    if count < width:
        raise ValueError(
            f"Derivative {n} with accuracy {accuracy} needs {width} samples, but values has "
            f"{count}. Add nodes or lower the accuracy."
        )
    nodes = real_array("x", x)
    nodes = positive("The step x", x) * np.arange(count) if nodes.ndim == 0 else nodes
    if nodes.shape != (count,):
        raise ValueError(f"x has shape {nodes.shape}, but values has {count} samples to match.")
    if count > 2:
        Grid(nodes)  # refuses unsorted and repeated nodes
    elif nodes[1] <= nodes[0]:
        raise ValueError("The nodes x must increase.")

    def differentiate(at: Array, size: int) -> Array:
        first = np.clip(at - (size - 1) // 2, 0, count - size)
        weights = lagrange_weights(n, [nodes[first + k] - nodes[at] for k in range(size)])
        return np.sum([weight * u[..., first + k] for k, weight in enumerate(weights)], axis=0)

    result = differentiate(np.arange(count), width)
    if n % 2 == 0 and width % 2 == 0 and evenly_spaced(nodes):
        # Symmetry gains an order, so the centred formula needs one node fewer.
        inner = np.arange(width // 2 - 1, count - width // 2 + 1)
        result[..., inner] = differentiate(inner, width - 1)
    return np.moveaxis(result, -1, axis)
