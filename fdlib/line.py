"""The three-point operator along one axis. The drivers for heat, waves and boxes are built on it.

Arrays here have the axis first. Further axes, if any, hold parallel lines, and have length 1
where all lines are alike. Entries are floats or, for exact systems, SymPy objects.

Every boundary condition comes down to one rule, its *closure*, for the node just outside the
unknowns: the end node if the condition gives its value, or else a ghost node beyond the end.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from .boundary import Condition, Dirichlet, Periodic
from .datatypes import Array, Value
from .grid import cell_volumes
from .stencils import lagrange_weights


class Weights(NamedTuple):
    """Row i of an operator is lower[i] u[i-1] + diag[i] u[i] + upper[i] u[i+1]."""

    lower: Array
    diag: Array
    upper: Array


class Closure(NamedTuple):
    """The outer node is first·u₁ + second·u₂ + gain·g, with u₁ and u₂ the next nodes inwards."""

    first: Value
    second: Value
    gain: Value
    ghost: bool = False


def either_side(between: Array, periodic: bool) -> tuple[Array, Array]:
    """Take values between nodes, and return those before and those after each node.

    Beyond an end lies the other end if the axis is periodic, and a mirror image if not.
    """
    low, high = (between[-1:], between[:1]) if periodic else (between[:1], between[-1:])
    return np.concatenate([low, between]), np.concatenate([between, high])


def diffusion(x: Array, k: Array, *, power: int = 0, periodic: bool = False) -> Weights:
    """Return the weights of (xᵖ k u′)′ / xᵖ, from k halfway between the nodes.

    Each row is the flux out of a node's cell over its volume. What leaves one cell enters the
    next, so the total is conserved on uneven nodes and across jumps of k.
    """
    conductance = ((x[:-1] + x[1:]) / 2) ** power * k / np.diff(x, axis=0)
    before, after = either_side(conductance, periodic)
    volume = cell_volumes(x.ravel(), power).reshape(x.shape)
    # An end cell is joined to the cell beyond it: the other end's, or its mirror image.
    volume[[0, -1]] += volume[[-1, 0]] if periodic else volume[[0, -1]]
    return Weights(before / volume, -(before + after) / volume, after / volume)


def slope(x: Array, b: Value, *, forward: Value = None, periodic: bool = False) -> Weights:
    """Return the weights of b u′, as a blend of the forward and the backward difference.

    `forward` is the share of the forward one. By default it gives order 2: 1/2 on even nodes.
    """
    before, after = either_side(np.diff(x, axis=0), periodic)
    share = before / (before + after) if forward is None else forward
    lower, upper = -b * (1 - share) / before, b * share / after
    return Weights(lower, -(lower + upper), upper)


def add(*terms: Weights) -> Weights:
    """Return the weights of a sum of operators."""
    return Weights(*(sum(parts[1:], parts[0]) for parts in zip(*terms, strict=True)))


def closure(
    condition: Condition, depths: Array, h: Value = 0, flux_ratio: Value = 1
) -> Closure | None:
    """Turn u = g or ∂u/∂n + h u = g into the rule for the outer node; None if periodic.

    Parameters
    ----------
    depths
        The distances of the first three nodes from the end: 0, Δx and 2Δx on even nodes.
    flux_ratio
        Area times conductivity at the end, over the same half a step inside. It makes the ghost
        node let through exactly the flux that the condition asks for.
    """
    if isinstance(condition, Periodic):
        return None
    if isinstance(condition, Dirichlet):
        return Closure(0, 0, 1)
    if condition.method == "ghost":  # (ghost - u₂) / 2Δx + h u₁ = g
        span = 2 * depths[1] * flux_ratio
        return Closure(-span * h, 1, span, ghost=True)
    count = 2 if condition.method == "one-sided-1" else 3
    end, first, second = [*lagrange_weights(1, list(-depths[:count])), 0][:3]
    if np.any(end + h == 0):
        raise ValueError("This Robin h cancels the end node. Change the step, or use 'ghost'.")
    return Closure(-first / (end + h), -second / (end + h), 1 / (end + h))


@dataclass(frozen=True, eq=False)
class Line:
    """An operator on the unknown nodes of an axis, with its boundary conditions folded in.

    Attributes
    ----------
    weights
        One row per unknown. lower[0] and upper[-1] are zero, unless the line is periodic: they
        then wrap round to the other end.
    unknown
        The nodes that are unknowns.
    gains
        The factors of the boundary data g in the first and the last row.
    closures
        The rules of the two ends, or None if the line is periodic.
    """

    weights: Weights
    unknown: slice
    gains: tuple[Value, Value]
    closures: tuple[Closure, Closure] | None

    def apply(self, v: Array) -> Array:
        """Return the operator times the unknowns v, without the boundary data."""
        lower, diag, upper = self.weights
        result = diag * v
        result[1:] += lower[1:] * v[:-1]
        result[:-1] += upper[:-1] * v[1:]
        if self.closures is None:
            result[0] += lower[0] * v[-1]
            result[-1] += upper[-1] * v[0]
        return result

    def fill(self, u: Array, low: Value, high: Value) -> None:
        """Complete u, which has every node, at the ends that are not unknowns."""
        if self.closures is None:
            u[-1] = u[0]
            return
        for rule, g, inward in zip(self.closures, (low, high), (u, u[::-1]), strict=True):
            if not rule.ghost:
                given = not np.any(rule.first)  # spare 0·∞ when an unstable run has overflowed
                inner = 0 if given else rule.first * inward[1] + rule.second * inward[2]
                inward[0] = inner + rule.gain * g


def close_ends(
    weights: Weights, x: Array, power: int, ends: Sequence[tuple[Condition, Value, Value]]
) -> Line:
    """Fold in the two ends: each a condition, its h, and k there over k half a step inside."""
    rules = []
    for (condition, h, k_ratio), nodes, way in zip(ends, (x[:3], x[:-4:-1]), (1, -1), strict=True):
        area_ratio = (2 * nodes[0] / (nodes[0] + nodes[1])) ** power if power else 1
        rules.append(closure(condition, way * (nodes - nodes[0]), h, area_ratio * k_ratio))
    return close(weights, *rules)


def close(weights: Weights, low: Closure | None, high: Closure | None) -> Line:
    """Keep the rows of the unknown nodes, and replace the two outer nodes by their closures."""
    count = len(weights.diag)
    if low is None or high is None:
        rows = Weights(*(w[:-1] for w in np.broadcast_arrays(*weights)))
        return Line(rows, slice(0, count - 1), (0, 0), None)
    unknown = slice(0 if low.ghost else 1, count if high.ghost else count - 1)
    shape = np.broadcast_shapes(*map(np.shape, (*weights, *low[:3], *high[:3])))
    lower, diag, upper = (np.array(np.broadcast_to(w, shape)[unknown]) for w in weights)
    if len(diag) < 2 and (np.any(low.second) or np.any(high.second)):
        raise ValueError("The method 'one-sided-2' needs at least 4 nodes along its axis.")
    outer_low, outer_high = lower[0] * 1, upper[-1] * 1  # copies, before they are cleared
    lower[0] = upper[-1] = 0
    diag[0] += outer_low * low.first
    upper[0] += outer_low * low.second
    diag[-1] += outer_high * high.first
    lower[-1] += outer_high * high.second
    gains = (outer_low * low.gain, outer_high * high.gain)
    return Line(Weights(lower, diag, upper), unknown, gains, (low, high))
