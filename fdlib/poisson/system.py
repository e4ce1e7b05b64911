"""The linear system of a steady problem, and its display as A·T = B."""

from functools import cached_property
from typing import Any

import numpy as np

from .._checks import Array
from ..operators import Operator
from .balance import check_balance, is_floating

LARGEST_SHOWN = 16


class System:
    """The equations A·T = B of a steady problem, as `assemble_poisson` returns them.

    Attributes
    ----------
    A, b
        A sparse matrix and an array, or two SymPy matrices if the system is exact.
    unknowns
        The index (i, j) of the node of each unknown, in the order of the columns.
    """

    def __init__(self, operator: Operator, source: Array):
        self._operator, self._source = operator, source
        self.grid, self.exact = operator.grid, operator.exact
        x = operator.axes[0]
        self._scale = ((x[-1] - x[0]) / (len(x) - 1)) ** 2  # Δx²; the mean step, if uneven

    @cached_property
    def A(self) -> Any:
        if not self.exact:
            return self._scale * self._operator.matrix()
        import sympy

        matrix = sympy.zeros(len(self.unknowns))
        for row, column, value in zip(*self._operator.entries(), strict=True):
            matrix[row, column] += self._scale * value
        return matrix.applyfunc(sympy.expand)

    @cached_property
    def b(self) -> Any:
        known = self._operator.boundary_terms() + self._source[self._operator.unknown]
        b = 0 - known.ravel(order="F") * self._scale
        if not self.exact:
            return b
        import sympy

        return sympy.Matrix(b).applyfunc(sympy.expand)

    @cached_property
    def unknowns(self) -> list[tuple[int, ...]]:
        indices = np.indices(self.grid.shape)[(slice(None), *self._operator.unknown)]
        return list(zip(*(index.ravel(order="F").tolist() for index in indices), strict=True))

    def field(self, values: Any) -> Array:
        """Return the value at every node of the grid, from the values of the unknowns."""
        values = np.asarray(values, dtype=object if self.exact else float)
        if values.size != np.prod(self._operator.shape):
            raise ValueError(f"There are {len(self.unknowns)} unknowns, not {values.size}.")
        return self._operator.fill(values.reshape(self._operator.shape, order="F"))

    @property
    def _plain(self) -> Operator | None:
        """The operator, if the system is nothing but its box of unknowns."""
        return self._operator

    @cached_property
    def _mask(self) -> Array:
        """True at the nodes that are unknowns."""
        mask = np.zeros(self.grid.shape, dtype=bool)
        mask[self._operator.unknown] = True
        return mask

    @cached_property
    def _floating(self) -> bool:
        """Whether a constant can be added to any solution."""
        return is_floating(self._operator)

    def _check_balance(self) -> None:
        check_balance(self._operator, self._source)

    def _zero_mean(self, u: Array) -> Array:
        return u - np.average(u, weights=self.grid.volumes)

    def __repr__(self) -> str:
        return f"System({np.prod(self._operator.shape)} unknowns on {self.grid})"

    def _repr_latex_(self) -> str | None:
        from ..display import matrix

        if np.prod(self._operator.shape) > LARGEST_SHOWN:
            return None
        A = self.A if self.exact else self.A.toarray()
        names = r" \\ ".join(f"T_{{{','.join(map(str, node))}}}" for node in self.unknowns)
        column = rf"\begin{{bmatrix}} {names} \end{{bmatrix}}"
        return rf"$\displaystyle {matrix(A)} {column} = {matrix(self.b)}$"
