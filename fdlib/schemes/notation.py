"""The symbols of the blackboard, and difference formulas to build a scheme term by term.

These are plain symbols, equal to those that ``sympy.symbols("dx dt r")`` makes.
"""

import sympy as sp

from .._guards.arguments import choice, suggests_keywords, whole
from ..stencils import stencil

u = sp.IndexedBase("u")
i, j, k, n = sp.symbols("i j k n")
dx, dy, dz, dt = sp.symbols("dx dy dz dt")
a, V, c, r, C = sp.symbols("a V c r C")
theta, phi, psi, chi, G = sp.symbols("theta phi psi chi G")


@suggests_keywords
def difference(
    derivative: str,
    kind: str = "centred",
    order: int | None = None,
    *,
    level: int | None = 0,
    ndim: int = 1,
) -> sp.Expr:
    """Return a difference formula at the node i and the level n, as a term for a `Scheme`.

    Parameters
    ----------
    derivative
        The variables of the derivative: "t", "x", "xx", "tt", "xy"... or "" for u itself.
    kind, order
        "forward", "backward" or "centred", and the order of the error: by default the lowest.
    level
        The formula is taken at the level n + level. None leaves time out, for a steady scheme.
    ndim
        The number of space indices, 1, 2 or 3.

    Examples
    --------
    >>> difference("t", "forward")
    (u[i, n + 1] - u[i, n])/dt
    >>> difference("xx", "centred", 2, level=1)
    (u[i + 1, n + 1] + u[i - 1, n + 1] - 2*u[i, n + 1])/dx**2
    """
    centred = choice("kind", kind, ("forward", "backward", "centred")) == "centred"
    order = 1 + centred if order is None else whole("order", order, 1)
    if centred and order % 2:
        raise ValueError(f"A centred formula has an even order, not {order}. Take {order + 1}.")
    if whole("ndim", ndim, 1) > 3:
        raise ValueError(f"ndim must be 1, 2 or 3, but it is {ndim}.")
    axes = dict([("x", (i, dx)), ("y", (j, dy)), ("z", (k, dz))][:ndim])
    node = [index for index, _ in axes.values()]
    if level is not None:
        axes["t"] = (n, dt)
        node.append(n + whole("level", level, -100))
    if not isinstance(derivative, str) or set(derivative) - set(axes):
        raise ValueError(
            f"derivative is {derivative!r}, but it must be made of the letters {', '.join(axes)}, "
            "as in 'xx'. For y give ndim=2, for z ndim=3, and for t a level."
        )
    top, bottom = u[tuple(node)], 1
    for letter, (index, step) in axes.items():
        if rank := derivative.count(letter):
            reach = (rank + order - 1) // 2 if centred else rank + order - 1
            offsets = range(-reach * (kind != "forward"), reach * (kind != "backward") + 1)
            weights = stencil(rank, offsets).weights
            top = sum(w * top.subs(index, index + m) for m, w in zip(offsets, weights, strict=True))
            bottom *= step**rank
    return sp.together(top) / bottom
