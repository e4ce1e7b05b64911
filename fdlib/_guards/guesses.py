"""Functions whose variable the user never named, such as ``np.sin`` or a SciPy interpolant.

They are taken as functions of x. Where that is probably not what was meant, the user is told.
"""

from collections.abc import Mapping

import numpy as np

from ..datatypes import Array, is_sympy
from ..grid import SIDES, Grid
from ..messages import RECIPES, warn
from .averages import Averaged

LIBRARIES = {"numpy", "scipy", "math", "cmath", "sympy", "mpmath"}
AS_X = "If it is one of x, write lambda x: f(x), and this warning goes."


def is_unnamed(data: object) -> bool:
    """Tell a function that a library wrote, and whose parameter's name therefore means nothing."""
    data = data.f if isinstance(data, Averaged) else data
    if not callable(data) or is_sympy(data) or isinstance(data, np.vectorize):
        return False
    owner = getattr(data, "__module__", None) or type(data).__module__
    return isinstance(data, np.ufunc) or str(owner).partition(".")[0] in LIBRARIES


def check_table(name: str, data: object, x: Array) -> None:
    """Warn of an interpolant whose table is far too wide, and too coarse, to be one of x."""
    found = (getattr(data, key) for key in ("x", "t", "xi") if hasattr(data, key))
    knots = data.get_knots() if hasattr(data, "get_knots") else next(found, None)
    if knots is None or not (length := np.ptp(x)):
        return
    inside = np.count_nonzero((knots > x.min()) & (knots < x.max()))
    if np.ptp(knots) >= 10 * length and inside < 3:
        warn(
            f"{name} was taken as a function of x, but its table spans "
            f"{np.ptp(knots) / length:.3g} times the range of x. {AS_X} If it is one of time, "
            "write lambda t: f(t). If it is one of the solution, the problem is nonlinear: see "
            f"{RECIPES}.",
            UserWarning,
        )


def warn_of_constant_x(name: str, others: str) -> None:
    """Say that a function of x has one value on a side, and offer the other variables."""
    cures = " or ".join(f"lambda {letter}: f({letter})" for letter in others)
    warn(
        f"{name} is a function whose variable you did not name, so it was taken as one of x, which "
        f"is constant there. Name the variable: write {cures}. {AS_X}",
        UserWarning,
    )


def check_side_functions(bc: object, grid: Grid, *, timed: bool, u0: object = None) -> None:
    """Warn of such a function on the left or the right side, unless it also serves along x."""
    conditions = bc if isinstance(bc, Mapping) else dict.fromkeys(grid.sides, bc)
    data = [
        (side, letter, getattr(piece, letter, None))
        for side, condition in conditions.items()
        for piece in getattr(condition, "conditions", [condition])
        for letter in "gh"
    ]
    along_x = [u0, *(f for side, _, f in data if not str(side).endswith(SIDES[0]))]
    others = "t" * timed + ("z" if grid.geometry == "cylindrical" else "yz")[: grid.ndim - 1]
    for side, letter, f in data:
        if is_unnamed(f) and not any(f is other for other in along_x):
            warn_of_constant_x(f"{letter} on the {side} side", others)
