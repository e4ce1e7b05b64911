"""Order studies: how fast an error falls as the step shrinks."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ._guards.arguments import real_array, suggests_keywords
from .datatypes import Array
from .display import Table

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class OrderStudy:
    """Errors against steps, from the coarsest to the finest. It shows itself as a table."""

    steps: Array
    errors: Array

    @property
    def orders(self) -> Array:
        """The observed order between each step and the next, log(e₁/e₂) / log(h₁/h₂)."""
        return np.diff(np.log(self.errors)) / np.diff(np.log(self.steps))

    @property
    def order(self) -> float:
        """The observed order between the two finest steps."""
        return float(self.orders[-1])

    def plot(self, **options: Any) -> "Figure":
        """Draw the errors on logarithmic axes; see `fdlib.plot.orders`."""
        from .plot import orders

        return orders({"error": self}, **options)

    def _table(self) -> Table:
        rows = zip(self.steps, self.errors, [None, *self.orders], strict=True)
        return Table(["step", "error", "observed order"], rows, [".4g", ".3e", ".2f"])

    def __repr__(self) -> str:
        return repr(self._table())

    def _repr_markdown_(self) -> str:
        return self._table()._repr_markdown_()


@suggests_keywords
def order_study(
    error: Callable[[float], float] | Sequence[float], steps: Sequence[float] | Array
) -> OrderStudy:
    """Measure the order p in error ≈ C·stepᵖ.

    Parameters
    ----------
    error
        A function that returns the error for one step, or the errors themselves.
    steps
        Two or more different steps, in space or in time.

    Examples
    --------
    >>> study = order_study(lambda h: np.sin(h) / h - 1, [0.1, 0.05, 0.025])
    >>> round(study.order, 3)
    2.0
    """
    sizes = real_array("steps", steps)
    if sizes.ndim != 1 or len(sizes) < 2 or len(set(sizes)) < len(sizes) or sizes.min() <= 0:
        raise ValueError(f"steps must be two or more different positive numbers, not {steps!r}.")
    errors = abs(real_array("error", [error(h) for h in steps] if callable(error) else error))
    if errors.shape != sizes.shape:
        raise ValueError(f"error has shape {errors.shape}; give one number for each step.")
    if not errors.all():
        raise ValueError(
            "An error is exactly zero, so no order can be measured. "
            "Test on a solution that the scheme does not reproduce exactly."
        )
    coarse_first = np.argsort(-sizes)
    return OrderStudy(sizes[coarse_first], errors[coarse_first])
