"""The linear system of a steady problem, and its display as A·T = B."""

from functools import cached_property
from typing import Any

import numpy as np

from .._checks import Array
from ..operators import Operator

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
