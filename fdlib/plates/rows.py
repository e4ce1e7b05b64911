"""What the equations of a `Box` and of a `Network` have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from scipy import sparse

from ..datatypes import Array, Value
from ..grid import Grid

if TYPE_CHECKING:
    import sympy

SystemMatrix: TypeAlias = "sparse.csr_array | sympy.Matrix"


class Rows(ABC):
    """One equation for each unknown node, in floats or, if `exact`, in SymPy objects."""

    grid: Grid
    axes: Sequence[Array]
    exact: bool
    #: True at the nodes that are unknowns.
    mask: Array
    #: Whether a constant can be added to any solution.
    level_is_free: bool

    @property
    @abstractmethod
    def volumes(self) -> Array:
        """The volume that each node owns."""

    @abstractmethod
    def assemble(self) -> tuple[SystemMatrix, Value]:
        """Return A and b."""

    @abstractmethod
    def field(self, values: Array) -> Array:
        """Return u at every node from the values of the unknowns, with NaN outside the plate."""

    @abstractmethod
    def inflows(self) -> Iterator[tuple[Array, Array]]:
        """Yield the source with the volumes, then k ∂u/∂n on each side with the areas."""

    @property
    def scale(self) -> Value:
        """The factor that makes the equations read as the texts print them: Δx²."""
        return self.mean_step(0) ** 2

    def mean_step(self, axis: int) -> Value:
        """Return the step of an axis; the mean one, if it is uneven."""
        nodes = self.axes[axis]
        return (nodes[-1] - nodes[0]) / (len(nodes) - 1)

    def unknowns_of(self, u: Array) -> Array:
        """Return the values of a field at the unknowns, with i fastest."""
        return u.T[self.mask.T]

    def zero_mean(self, u: Array) -> Array:
        """Return a field less its mean over the plate."""
        mean = (np.where(self.volumes != 0, u, 0) * self.volumes).sum() / self.volumes.sum()
        with np.errstate(invalid="ignore"):  # NaN stays NaN outside the plate
            return u - mean


class Terms:
    """A sparse matrix that is being summed from its terms, in floats or in SymPy objects."""

    def __init__(self, shape: tuple[int, int], exact: bool):
        self.shape, self.exact = shape, exact
        self._parts: list[tuple[Array, Array | int, Value]] = []

    def add(self, rows: Array, columns: Array | int, values: Value) -> None:
        """Add values at these rows and columns."""
        self._parts.append((rows, columns, values))

    def matrix(self, *more: tuple[Array, Array | int, Value]) -> SystemMatrix:
        """Return the sum of the terms, and of some more."""
        parts = (
            np.broadcast_arrays(rows, np.asarray(columns, rows.dtype), values)
            for rows, columns, values in (*self._parts, *more)
        )
        rows, columns, values = map(np.concatenate, zip(*parts, strict=True))
        if not self.exact:
            return sparse.csr_array((values, (rows, columns)), shape=self.shape, dtype=float)
        import sympy

        entries: dict[tuple[int, int], sympy.Expr] = {}
        for i, j, value in zip(rows.tolist(), columns.tolist(), values, strict=True):
            entries[i, j] = entries.get((i, j), 0) + value
        return sympy.SparseMatrix(*self.shape, entries)
