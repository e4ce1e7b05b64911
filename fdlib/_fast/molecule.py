"""A v + forcing on a large grid in two or three dimensions, in one pass through memory.

The unknowns sit inside a frame, one node thick, that holds the boundary values or the ghost nodes.
Every unknown then has the same molecule. In the flattened array its neighbours lie at fixed
offsets, in any dimension.
"""

import math
from functools import lru_cache
from types import ModuleType

import numpy as np
from scipy.linalg.blas import daxpy

from .._guards.data import compact
from .._guards.stability import neighbours
from ..datatypes import Array
from ..semidiscrete import SemiDiscrete

BLOCK = 8192  # nodes that NumPy takes at a time, so that its passes stay in the cache
Layer = tuple[slice | int, ...]  # the index of the nodes at one depth from a side
#: The outer nodes of a side are a known part, plus a share of each of some inner layers.
Rule = tuple[Layer, Array | float, list[tuple[Layer, Array | float]]]


class Molecule:
    """The five or seven weights of a heat problem, applied to framed arrays of unknowns."""

    def __init__(self, operator: SemiDiscrete, kernels: ModuleType | None):
        self.operator, self.source, self.kernels = operator, operator.source, kernels
        self.shape = tuple(n + 2 for n in self.operator.shape)
        self.inside = (slice(1, -1),) * len(self.shape)
        strides = (math.prod(self.shape[axis + 1 :]) for axis in range(len(self.shape)))
        self.offsets = (0, *(sign * stride for stride in strides for sign in (-1, 1)))
        self._weights = lru_cache(2)(self._find_weights)
        self._heating = lru_cache(1)(self._find_heating)
        self._closures = lru_cache(1)(self._find_closures)

    def new_frame(self) -> Array:
        """Return zeros for the unknowns and the nodes around them."""
        return np.zeros(self.shape)

    def apply(
        self,
        old: Array,
        new: Array,
        *,
        own: int,
        dt: float,
        t: float,
        t_sides: float,
        t_source: float,
    ) -> None:
        """Set new = own·old + dt (A old + forcing), with A, g and the source each at its time."""
        t = 0.0 if self.operator.steady else t
        t_sides = 0.0 if self.operator.steady_sides else t_sides
        for outer, known, terms in self._closures(t, t_sides):
            old[outer] = sum((share * old[inner] for inner, share in terms), known)
        weights = self._weights(own, dt, t)
        heating = self._heating(dt, 0.0 if self.source.steady else t_source)
        sweep = _sweep
        if self.kernels:
            uniform = isinstance(weights, tuple)
            sweep = self.kernels.uniform_sweep if uniform else self.kernels.varying_sweep
        sweep(new.ravel(), old.ravel(), self.offsets, weights, heating)

    def _find_closures(self, t: float, t_sides: float) -> list[Rule]:
        operator = self.operator
        rules: list[Rule] = []
        for side in operator.sides:
            axis, end, inward = side.axis, side.end, -side.normal
            along = operator.lines(t)[axis]
            outer, first, second, opposite = (
                (*self.inside[:axis], depth, *self.inside[axis + 1 :])
                for depth in (end, end + inward, end + 2 * inward, -1 - end - inward)
            )
            if along.closures is None:
                rules.append((outer, 0.0, [(opposite, 1.0)]))
                continue
            rule = along.closures[end]
            known, *shares = (
                operator.across(np.array(values, ndmin=len(self.shape) - 1), axis)
                for values in (rule.gain * side.g(t_sides), rule.first, rule.second)
            )
            pairs = zip((first, second), shares, strict=True)
            rules.append((outer, known, [pair for pair in pairs if pair[1].any()]))
        return rules

    def _find_weights(self, own: int, dt: float, t: float) -> tuple[float, ...] | Array:
        """Return the weight of each offset: one number if all nodes share it, or else a row."""
        around = [dt * weight for pair in neighbours(self.operator, t) for weight in pair]
        # Even nodes have steps, and therefore weights, that differ by round-off.
        if all(np.ptp(weight) <= 1e-11 * abs(weight).max() for weight in around):
            means = [float(weight.mean()) for weight in around]
            return (own - sum(means), *means)
        return np.array([self._framed(w) for w in (own - sum(around), *around)])

    def _find_heating(self, dt: float, t: float) -> Array | None:
        values = compact(self.operator.heating(t))
        return self._framed(dt * values) if values.any() else None

    def _framed(self, values: Array | float) -> Array:
        frame = self.new_frame()
        frame[self.inside] = values
        return frame.ravel()


def _sweep(
    new: Array,
    old: Array,
    offsets: tuple[int, ...],
    weights: tuple[float, ...] | Array,
    extra: Array | None,
) -> None:
    """Set new[p] = Σ weights[k] old[p + offsets[k]] + extra[p], wherever all the terms exist."""
    stop = len(old) - max(offsets)
    for low in range(-min(offsets), stop, BLOCK):
        high = min(low + BLOCK, stop)
        shares = weights if isinstance(weights, tuple) else weights[:, low:high]
        total = np.multiply(shares[0], old[low:high], out=new[low:high])
        for share, offset in zip(shares[1:], offsets[1:], strict=True):
            if isinstance(share, float):  # the same sum, with no temporary array
                daxpy(old, total, high - low, share, low + offset)
            else:
                total += share * old[low + offset : high + offset]
        if extra is not None:
            total += extra[low:high]
