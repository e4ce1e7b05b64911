"""Problems in which no side fixes the level: what is produced must leave through the sides."""

from collections.abc import Callable, Sequence

import numpy as np

from .._checks import Array
from ..boundary import Dirichlet
from ..grid import GEOMETRIES
from ..operators import Operator


def is_floating(operator: Operator) -> bool:
    """Tell whether a constant can be added to any solution."""
    fixed = any(isinstance(condition, Dirichlet) for condition in operator.bc.values())
    return not fixed and not any(h().any() for h in operator.h.values())


def check_balance(operator: Operator, source: Array) -> None:
    """Refuse data for which ∫source + ∮k ∂u/∂n is not zero, beyond the error of quadrature."""
    from scipy.integrate import simpson, trapezoid

    axes = operator.axes
    area = axes[0].reshape(-1, *[1] * (len(axes) - 1)) ** GEOMETRIES[operator.grid.geometry]
    k = np.broadcast_to(area * operator.k(), operator.grid.shape)
    parts = [(area * source, axes)] + [
        (np.take(k, end, axis) * operator.g[side](), axes[:axis] + axes[axis + 1 :])
        for axis, end, side in operator.sides()
        if side in operator.g
    ]
    rough = sum(_integral(values, along, trapezoid) for values, along in parts)
    fine = sum(_integral(values, along, simpson) for values, along in parts)
    size = sum(_integral(abs(values), along, trapezoid) for values, along in parts)
    if min(abs(rough), abs(fine)) > 3 * abs(fine - rough) + 1e-10 * size:
        raise ValueError(
            "The problem has no steady solution. No side fixes the value, so the source and the "
            f"flux in through the sides must add up to zero, but the imbalance is {fine:.6g}. "
            "Balance them (n is the outward normal), or make one side Dirichlet or Robin."
        )


def _integral(values: Array, axes: Sequence[Array], rule: Callable[..., Array]) -> float:
    for nodes in reversed(axes):
        values = rule(values, x=nodes)
    return float(values)
