"""The types of the common arguments."""

import sys
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Any, Protocol, TypeGuard

from numpy.typing import ArrayLike, NDArray


class Formula(Protocol):
    """A SymPy expression, described so that SymPy need not be imported."""

    @property
    def free_symbols(self) -> set[Any]: ...


Array = NDArray[Any]
#: A weight or a coordinate, as arithmetic sees it: a float, an array of them, or an exact value.
Value = Any
#: Numbers in a list or an array, exact or not.
Numbers = ArrayLike | Sequence[float | Fraction | Formula]
#: Initial and boundary values, sources and coefficients. A function's parameters, and a formula's
#: symbols, are matched by name among x, y, z, r and t.
Data = Numbers | Fraction | Formula | Callable[..., object] | Sequence["Data"]
#: The function that solves with a factored matrix.
Solver = Callable[[Array], Array]


def is_sympy(value: object) -> TypeGuard[Any]:
    """Tell a SymPy object without importing SymPy."""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def is_exact(value: object) -> bool:
    """Tell a fraction or a SymPy object from a float."""
    return isinstance(value, Fraction) or is_sympy(value)


def is_symbolic(value: object) -> bool:
    """Tell a SymPy formula that holds symbols from a number, exact or not."""
    return is_sympy(value) and bool(value.free_symbols)
