"""The nodes that a wide molecule reads beyond the unknowns."""

import math
from typing import NamedTuple

from ..datatypes import Value
from ..line import Closure


class OuterNode(NamedTuple):
    """A node that is no unknown: Σ shares[j]·u[j] + gain·g, with the g of the end 0 or -1."""

    shares: dict[int, Value]
    gain: Value = 0
    end: int = 0


def outer_nodes(
    closures: tuple[Closure, Closure] | None, count: int, reach: int
) -> dict[int, OuterNode]:
    """Return the rules of the nodes that a wide molecule reads outside the unknowns, inmost first.

    On a periodic axis they are copies. Otherwise the closures come first, and further nodes lie on
    the cubic through the last four. Next to a Dirichlet end, a five-point second difference thus
    becomes the three-point one.
    """
    if closures is None:
        copies = [*range(-reach, 0), *range(count - 1, count + reach)]
        return {i: OuterNode({i % (count - 1): 1}) for i in copies}
    closed, further, points = {}, {}, min(4, count)
    extrapolation = {k: -((-1) ** k) * math.comb(points, k) for k in range(1, points + 1)}
    for rule, end, last, inward in zip(closures, (0, -1), (0, count - 1), (1, -1), strict=True):
        outer = last - inward if rule.ghost else last
        shares = {outer + inward: rule.first, outer + 2 * inward: rule.second}
        closed[outer] = OuterNode({j: w for j, w in shares.items() if w != 0}, rule.gain, end)
        for i in range(outer - inward, last - inward * (reach + 1), -inward):
            further[i] = OuterNode({i + inward * k: w for k, w in extrapolation.items()})
    return closed | further
