"""The nodes that are no unknowns, because a given value or a one-sided difference settles them."""

from collections.abc import Iterator

import numpy as np

from .. import line
from ..boundary import corner_rule
from ..datatypes import Array
from .edges import Edge
from .rows import SystemMatrix, Terms
from .shape import Shape

LONGEST_CHAIN = 8  # of one-sided rules that refer to one another; a longer one is a loop


def node_values(shape: Shape, unknowns: Array) -> SystemMatrix:
    """Return the matrix that takes the unknowns and a 1 to the values of all nodes and a 1."""
    one = shape.count  # the number of the row that holds the 1
    free = np.append(unknowns, unknowns.dtype.type(one))
    values = Terms((one + 1, len(free)), shape.exact)
    values.add(free, np.arange(len(free)), 1)
    one_sided = []
    for edge, ids, meeting in _prevailing(shape):
        if edge.method == "given":
            values.add(ids, len(unknowns), shape.flux_data(edge)[0] / meeting)
        else:
            one_sided.append((edge, ids, meeting))
    if not one_sided:
        return values.matrix()

    rules, references = Terms((one + 1, one + 1), shape.exact), Terms((one + 1, one + 1), False)
    for edge, ids, meeting in one_sided:
        (_, first, second), depths, thick = shape.inwards(edge)
        if edge.method == "one-sided-2" and not thick.all():
            raise _too_thin(edge)
        g, h = shape.flux_data(edge)
        rule = line.closure(edge.condition, depths, h)
        assert rule  # only a periodic side has none, and that is no edge
        rules.add(ids, one, rule.gain * g / meeting)
        inner = [(first, rule.first)] + [(second, rule.second)] * (edge.method == "one-sided-2")
        for nodes, weight in inner:
            rules.add(ids, shape.ids[nodes], weight / meeting)
            references.add(ids, shape.ids[nodes], 1)
    # A rule may refer to a node that has a rule itself, as at a corner: follow each chain.
    result = change = values.matrix()
    step, refers, pending = rules.matrix(), references.matrix(), np.ones(one + 1)
    for _ in range(LONGEST_CHAIN):
        if not (pending := refers @ pending).any():
            return result
        change = step @ change
        result = result + change
    raise _too_thin(next(edge for edge, ids, _ in one_sided if pending[ids].any()))


def _prevailing(shape: Shape) -> Iterator[tuple[Edge, Array, Array]]:
    """Yield each edge without ghost nodes, cut down to one facet for each node that it settles.

    With it come the ids of these nodes, and the number of conditions that are averaged at each.
    """
    edges = [edge for edge in shape.edges if edge.method != "ghost"]
    nodes = [np.unique(shape.ids[edge.nodes], return_index=True) for edge in edges]
    claims = [(edge.condition, ids) for edge, (ids, _) in zip(edges, nodes, strict=True)]
    for edge, (ids, once), count in zip(
        edges, nodes, corner_rule(shape.count, claims), strict=True
    ):
        if (kept := count > 0).any():
            yield edge.part(once[kept]), ids[kept], count[kept].astype(shape.dtype)


def _too_thin(edge: Edge) -> ValueError:
    return ValueError(
        f"The plate is too thin for the method {edge.method!r} on its {edge.side} side. "
        "Refine the grid, or use 'ghost'."
    )
