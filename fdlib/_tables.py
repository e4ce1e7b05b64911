"""The run of any table of weights, on evenly spaced nodes along one axis.

A level is held with a margin of ghost nodes beyond each end. Each of its values has one
equation: the scheme, or else a *rule* that the end supplies. One step solves these equations
together, so explicit, implicit and wide schemes all take the same path.
"""

import math
from collections import deque
from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ._checks import Array, is_sympy, number, warn
from ._limits import check_waves
from .data import Sampler, compact
from .grid import SIDES, Grid, room_for
from .line import OuterNode, outer_nodes
from .operators import Operator
from .schemes.table import Table
from .stepping import Advance, Clock

MARGIN = 8  # ghost nodes kept beyond each end


class Rule(NamedTuple):
    """Σ weight·u[node, level] = given(t), with t the time of the new level, which is level 1."""

    weights: Table
    given: Callable[[float], Any] | None = None


#: ends(table, dt) returns the rule of each node that the scheme does not compute, ghosts included.
Ends = Callable[[Table, float], dict[int, Rule]]


def stepper(step: "TableStep", start: Advance, first: Array, clock: Clock, v0: Any = 0) -> Advance:
    """Return the step from one field to the next. It remembers the levels that it needs.

    ``start(u, t, dt)`` takes the first steps of a multi-level scheme, and a shorter last one. It
    knows only the driver's equation, so the scheme's reaction and damping are added to it here.
    """
    depth = 1 - min(level for _, level in step.table_at(clock.dt))
    levels = deque([step.extend(first, 0.0, clock.dt)], maxlen=depth)

    def loss(u: Array, dt: float) -> Array:
        table, m = step.table_at(clock.dt), step.time_order
        rate = sum(table.values()) / clock.dt**m * u
        if m == 2:
            rate = rate + sum(w * level for (_, level), w in table.items()) / clock.dt * v0
        rules = step.ends(table, clock.dt)
        rate[[i for i in (0, len(u) - 1) if i in rules and len(rules[i].weights) == 1]] = 0  # held
        return dt**m / m * rate

    def advance(u: Array, t: float, dt: float) -> Array:
        if len(levels) < depth or (depth > 1 and dt != clock.dt):
            levels.appendleft(step.extend(start(u, t, dt) - loss(u, dt), t + dt, clock.dt))
        else:
            levels.appendleft(step(levels, t, dt))
        return step.inside(levels[0])

    return advance


class TableStep:
    """One step of a scheme whose table, for the step dt, is ``table_at(dt)``.

    A source enters, times dt to the power `time_order`, on the levels of the second difference.
    """

    def __init__(
        self,
        count: int,
        table_at: Callable[[float], Table],
        ends: Ends,
        source: Sampler | None = None,
        time_order: int = 1,
    ):
        self.count, self.ends, self.source, self.time_order = count, ends, source, time_order
        self.table_at = lru_cache(2)(table_at)
        self._system = lru_cache(2)(self._assemble)

    def inside(self, level: Array) -> Array:
        """Return the nodes of the grid, without the ghosts."""
        return level[MARGIN:-MARGIN]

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

    def __call__(self, levels: Iterable[Array], t: float, dt: float) -> Array:
        """Return the next level from the earlier ones, newest first, each with its ghosts."""
        solve, older, computed, data, shares = self._system(dt)
        rhs: Any = -sum(matrix @ level for matrix, level in zip(older, levels, strict=False))
        if self.source:
            heating = sum(share * self.source(t + n * dt)[computed] for n, share in shares.items())
            rhs[MARGIN + computed] += dt**self.time_order * heating
        for i, given in data:
            rhs[MARGIN + i] += given(t + dt)
        return solve(rhs) + 0.0  # no negative zeros

    def _assemble(self, dt: float) -> Any:
        from scipy.sparse.linalg import splu

        table, size = self.table_at(dt), self.count + 2 * MARGIN
        idle = [*range(-MARGIN, 0), *range(self.count, self.count + MARGIN)]
        rules = {i: Rule({(i, 1): 1.0}) for i in idle} | self.ends(table, dt)
        computed = np.setdiff1d(np.arange(self.count), list(rules))
        terms: list[Any] = [(computed, computed + k, level, w) for (k, level), w in table.items()]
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
        return solve, older, computed, data, _source_shares(table)


def reach(table: Table) -> int:
    """Return how far a molecule extends to either side; at least one node."""
    return max(1, *(abs(k) for k, _ in table))


def _source_shares(table: Table) -> dict[int, float]:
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
        weights = {(i, 1): 1.0} | {(j, 1): -float(share) for j, share in node.shares.items()}
        if not node.gain:
            return Rule(weights)
        g = operator.g[SIDES[0][node.end]]
        return Rule({key: w / node.gain for key, w in weights.items()}, g)

    return lambda table, dt: {
        i: rule(i, node) for i, node in outer_nodes(closures, count, reach(table)).items()
    }


def is_scheme(scheme: object) -> bool:
    """Tell a learner's `Scheme` from the name of one, without importing SymPy."""
    if is_sympy(scheme):
        raise TypeError("scheme is a SymPy equation. Make it a scheme: scheme=Scheme(equation).")
    return hasattr(scheme, "table") and hasattr(scheme, "time_order")


def tabulate(
    scheme: Any, grid: Grid, clock: Clock, time_order: int, diffusivity: float, velocity: float
) -> Callable[[float], Table]:
    """Check a learner's scheme, warn if dt is unstable, and return its table for any step."""
    if scheme.time_order != time_order:
        has = ("no time derivative", "u_t", "u_tt")
        cure = ("solve_bvp or solve_poisson", "solve_heat or solve_advection", "solve_wave")
        raise ValueError(
            f"The scheme stands for an equation with {has[scheme.time_order]}, and this driver "
            f"solves one with {has[time_order]}. Use {cure[scheme.time_order]}."
        )
    dx = even_step(grid, "A Scheme")
    if scheme.ndim > 1:
        raise ValueError("The scheme has two space indices, and a driver runs those with one.")
    room_for(grid, 80)

    def table_at(dt: float, a: float = diffusivity, V: float = velocity) -> Table:
        table = scheme.table(dx=dx, dt=dt, diffusivity=a, velocity=V)
        newest = max(level for _, level in table)  # below 1 if these values cancel a level
        return {(k, level + 1 - newest): w for (k, level), w in table.items()}

    for dt in {clock.dt, clock.last} if scheme.levels == 2 else {clock.dt}:
        # Weights that do not follow a coefficient must be those of its value already.
        table, r, C = table_at(dt), diffusivity * dt / dx**2, velocity * dt / dx
        if time_order == 2 and table_at(dt, a=1) != table and table_at(dt, V=0) != table:
            raise ValueError("This driver has no diffusivity. Give the scheme's own with subs.")
        if r and table_at(dt, a=2 * diffusivity) == table:
            _match("diffusivity", "r", r, -_moment(table_at(dt, V=0), 2), dt)
        if C and table_at(dt, V=2 * velocity) == table:
            if time_order == 1:
                _match("velocity", "C", C, _moment(table, 1), dt)
            else:
                _match("speed", "C**2", C**2, -_moment(table, 2), dt)
    if slip := scheme._slip:
        warn(f"The scheme {slip}. Check its signs, its factors and its powers.", UserWarning)
    check_waves(table_at, clock.dt)
    return table_at


def _moment(table: Table, power: int) -> float:
    """Return the factor of Δx^power times that derivative in x, in Taylor's formula."""
    return float(sum(w * k**power for (k, _), w in table.items()) / math.factorial(power))


def _match(coefficient: str, symbol: str, wanted: float, found: float, dt: float) -> None:
    if abs(found) < 1e-6 * abs(wanted):
        raise ValueError(
            f"The scheme has no term for the {coefficient}, which is not zero here. Add that term "
            "to the scheme, or use the driver of the equation that it stands for."
        )
    if not math.isclose(found, wanted, rel_tol=1e-6):
        raise ValueError(
            f"The scheme's weights have {symbol} = {found:.6g} whatever the {coefficient}, but "
            f"this {coefficient} and a step of {dt:.6g} make it {wanted:.6g}. "
            f"Write the scheme with the symbol {symbol}."
        )


def even_step(grid: Grid, what: str) -> float:
    """Return Δx, once the grid is known to suit a table of weights."""
    if grid.ndim > 1 or grid.geometry != "cartesian" or not grid.is_even():
        raise ValueError(
            f"{what} needs evenly spaced nodes along one Cartesian axis, such as "
            f"Grid(np.linspace(0, 1, 51)), but grid is {grid}."
        )
    return grid.dx


def constant(data: Sampler) -> float:
    """Return the one value of a coefficient, which a table of weights cannot vary."""
    values = compact(data(0.0))
    if not data.steady or np.ptp(values):
        raise ValueError(
            f"{data.name} must be one number here, because a table of weights is the same at "
            "every node and level. The named schemes let coefficients vary."
        )
    return number(data.name, values.flat[0])
