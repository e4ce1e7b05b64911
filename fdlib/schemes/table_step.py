"""One step of any table of weights, on evenly spaced nodes along one axis.

A level is held with a margin of ghost nodes beyond each end. Each of its values has one
equation: the scheme, or else a *rule* that the end supplies. One step solves these equations
together, so explicit, implicit and wide schemes all take the same path.
"""

from collections.abc import Callable, Iterable
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from .._guards.data import Sampler
from ..boundary import Side
from ..datatypes import Array, Value
from ..operators import Operator
from .margins import OuterNode, outer_nodes
from .named import WeightTable

MARGIN = 8  # ghost nodes kept beyond each end


class Rule(NamedTuple):
    """Σ weight·u[node, level] = given(t), with t the time of the new level, which is level 1."""

    weights: WeightTable
    given: Callable[[float], Array] | None = None


#: ends(table, dt) returns the rule of each node that the scheme does not compute, ghosts included.
Ends = Callable[[WeightTable, float], dict[int, Rule]]


class TableStep:
    """One step of a scheme whose table, for the step dt, is ``table_at(dt)``.

    A source enters, times dt to the power `time_order`, on the levels of the second difference.
    """

    def __init__(
        self,
        count: int,
        table_at: Callable[[float], WeightTable],
        ends: Ends,
        source: Sampler | None,
        time_order: int,
    ):
        self.count, self.ends, self.source, self.time_order = count, ends, source, time_order
        self.table_at = lru_cache(2)(table_at)
        self.of_size = lru_cache(2)(self._assemble)

    def extend(self, u: Array, t: float, dt: float) -> Array:
        """Return u with its ghost nodes."""
        table = self.table_at(dt)
        if reach(table) > min(MARGIN, self.count - 2):
            raise ValueError(
                f"The scheme reaches {reach(table)} nodes to one side. The most is {MARGIN}, and "
                f"the grid needs two nodes more than that reach; it has {self.count}."
            )
        level = np.pad(u, MARGIN)
        ghosts = {i: rule for i, rule in self.ends(table, dt).items() if not 0 <= i < self.count}
        for i in sorted(ghosts, key=lambda i: abs(i - self.count / 2)):  # from the inside out
            weights, given = ghosts[i]
            rest = sum(w * level[MARGIN + j] for (j, _), w in weights.items() if j != i)
            level[MARGIN + i] = ((given(t) if given else 0) - rest) / weights[i, 1]
        return level

    def _assemble(self, dt: float) -> Callable[[Iterable[Array], float], Array]:
        """Return the step from the levels up to a time t, newest first, each with its ghosts."""
        from scipy.sparse.linalg import splu

        table, size = self.table_at(dt), self.count + 2 * MARGIN
        idle = [*range(-MARGIN, 0), *range(self.count, self.count + MARGIN)]
        rules = {i: Rule({(i, 1): 1.0}) for i in idle} | self.ends(table, dt)
        computed = np.setdiff1d(np.arange(self.count), list(rules))
        terms: list[Value] = [(computed, computed + k, level, w) for (k, level), w in table.items()]
        for i, rule in rules.items():
            terms += [([i], [j], level, w) for (j, level), w in rule.weights.items()]
        rows, columns, levels, weights = np.hstack([np.broadcast_arrays(*term) for term in terms])
        places = MARGIN + np.array([rows, columns], dtype=int)
        new, *older = (
            sparse.csr_array((weights[levels == n], places[:, levels == n]), shape=(size, size))
            for n in range(1, int(levels.min()) - 1, -1)
        )
        try:
            solve = splu(new.tocsc()).solve
        except RuntimeError:
            raise ValueError(
                "With these boundary conditions, the scheme's equations do not determine the new "
                "level. Check the weights of its newest values."
            ) from None
        data = [(i, rule.given) for i, rule in rules.items() if rule.given]
        shares = _source_shares(table)

        def step(known: Iterable[Array], t: float) -> Array:
            rhs: Value = -sum(matrix @ level for matrix, level in zip(older, known, strict=False))
            if self.source:
                heating = sum(w * self.source(t + n * dt)[computed] for n, w in shares.items())
                rhs[MARGIN + computed] += dt**self.time_order * heating
            for i, given in data:
                rhs[MARGIN + i] += given(t + dt)
            return solve(rhs) + 0.0  # adding zero turns -0.0 into 0.0

        return step


def reach(table: WeightTable) -> int:
    """Return how far a molecule extends to either side; at least one node."""
    return max(1, *(abs(k) for k, _ in table))


def _source_shares(table: WeightTable) -> dict[int, float]:
    """Return the share of the second difference that each level holds."""
    moments: dict[int, float] = {}
    for (k, level), weight in table.items():
        moments[level] = moments.get(level, 0) + weight * k**2
    total = sum(moments.values())
    return {n: moment / total for n, moment in moments.items() if moment} if total else {0: 1.0}


def closed_ends(operator: Operator) -> Ends:
    """Return the ends that the boundary conditions of an operator make."""
    if not operator.steady:
        raise ValueError("With a Scheme, the h of a Robin condition cannot depend on t.")
    count, closures = operator.grid.shape[0], operator.lines()[0].closures

    def rule(i: int, node: OuterNode) -> Rule:
        weights: WeightTable = {(i, 1): 1.0}
        weights |= {(j, 1): -float(share) for j, share in node.shares.items()}
        if not node.gain:
            return Rule(weights)
        g = operator.sides[node.end].g
        return Rule({key: w / node.gain for key, w in weights.items()}, g)

    return lambda table, dt: {
        i: rule(i, node) for i, node in outer_nodes(closures, count, reach(table)).items()
    }


def open_ends(sides: list[Side], V: float, dx: float, first: Array) -> Ends:
    """Return the rules of the nodes at which a molecule overhangs the ends of a pipe."""
    way = -1 if V < 0 else 1
    (entry, exit), inflow = (0, len(first) - 1)[::way], sides[::way][0]

    def entering(delay: float, t: float) -> Array:
        return inflow.g(t + delay * dx / abs(V)) if V else first[entry]

    def rules(table: WeightTable, dt: float) -> dict[int, Rule]:
        found, C = {}, abs(V) * dt / dx
        for k in range(reach(table)):
            found[entry - way * k] = Rule({(entry - way * k, 1): 1.0}, partial(entering, k))
        plain = reach(table) == 1 and sum(level == 1 for _, level in table) == 1
        for k in range(max(way * k for k, _ in table)):
            i, behind = exit - way * k, exit - way * (k + 1)
            upwind: WeightTable = {(i, 1): 1, (i, 0): C - 1, (behind, 0): -C}
            box: WeightTable = {
                (i, 1): 1 + C,
                (behind, 1): 1 - C,
                (i, 0): C - 1,
                (behind, 0): -1 - C,
            }
            found[i] = Rule(upwind if plain else box)
        return found

    return rules
