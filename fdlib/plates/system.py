"""The linear system of a steady problem, and its display as the texts write it."""

from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._guards.arguments import real_array, suggests_keywords
from .._guards.data import exactly
from ..datatypes import Array, Formula, Numbers, Value, is_sympy
from ..display import latex, linear_combination, matrix
from ..pickling import KeepsFunctions
from . import solvers
from .balance import unbalanced
from .problem import Problem
from .rows import Rows, SystemMatrix

if TYPE_CHECKING:
    import sympy
    from matplotlib.figure import Figure

LARGEST_SHOWN = 16
LARGEST_WRITTEN = 400


class Equations(list[Formula]):
    """A list of SymPy equations, which a notebook shows one to a line."""

    def __init__(self, equations: list[Formula], lines: list[str]):
        super().__init__(equations)
        self._lines = lines

    def _repr_latex_(self) -> str:
        body = r" \\ ".join(self._lines)
        return rf"$\displaystyle \begin{{array}}{{lrl}} {body} \end{{array}}$"


class System(KeepsFunctions):
    """The equations A·T = B of a steady problem, as `assemble_poisson` returns them.

    Attributes
    ----------
    A, b
        A sparse matrix and an array, or two SymPy matrices if the system is exact.
    unknowns
        The index (i, j) of the node of each unknown, in the order of the columns.
    grid, exact
        The nodes, and whether the entries are exact.

    Examples
    --------
    >>> from fdlib import Dirichlet, Grid, assemble_poisson
    >>> grid = Grid([0, 1, 2, 3], [0, 1, 2])
    >>> system = assemble_poisson(grid, Dirichlet(lambda x: x**2), exact=True)
    >>> system.equations()
    [Eq(-4*T_{1,1} + T_{2,1}, -2), Eq(T_{1,1} - 4*T_{2,1}, -17)]
    >>> list(system.solve())
    [5/3, 14/3]
    """

    def __init__(self, problem: Problem, rows: Rows):
        self._problem, self._rows = problem, rows
        self.grid, self.exact, self._size = rows.grid, rows.exact, np.count_nonzero(rows.mask)

    @property
    def A(self) -> SystemMatrix:
        return self._assembled[0]

    @property
    def b(self) -> Value:
        return self._assembled[1]

    @cached_property
    def unknowns(self) -> list[tuple[int, ...]]:
        return [tuple(node[::-1]) for node in np.argwhere(self._rows.mask.T).tolist()]

    @suggests_keywords
    def field(self, values: Numbers) -> Array:
        """Return the value at every node of the grid, NaN outside the plate, from the unknowns."""
        if self.exact:
            values = np.array(values, dtype=object)
            real_array("values", [0 if is_sympy(value) else value for value in values.flat])
            values = exactly(values)
        elif not (isinstance(values, np.ndarray) and values.dtype == float):  # iterates may be NaN
            values = real_array("values", values)
        if values.size != self._size:
            raise ValueError(
                f"values has {values.size} entries; give one for each of the {self._size} unknowns."
            )
        return self._rows.field(values.ravel(order="F"))

    def solve(self, solver: str = "auto", **options: Any) -> "Array | sympy.Matrix":
        """Return the vector T: a SymPy column if the system is exact, and else an array.

        The solver and its options, for floats only, are those of `solve_poisson`. If no side fixes
        the level, the field has zero mean.
        """
        if not self.exact:
            solution = solvers.solve(self._problem, self._rows, solver, options)
            return self._rows.unknowns_of(solution.u)
        if solver != "auto" or options:
            raise TypeError(
                "An exact system is solved by elimination, which has no options. "
                "Assemble it with exact=False to choose a solver."
            )
        return self._solve_exactly()

    def equations(self) -> Equations:
        """Return the equation of each unknown's node, with the known values on the right."""
        import sympy

        if self._size > LARGEST_WRITTEN:
            raise ValueError(f"{self._size} equations are too many to write out. Use .A and .b.")
        rows = self.A.tolist() if self.exact else self.A.toarray().tolist()
        symbols = [sympy.Symbol(name) for name in self._names]
        equations, lines = [], []
        for node, row, known in zip(self.unknowns, rows, self.b, strict=True):
            left = sympy.Add(*(weight * T for weight, T in zip(row, symbols, strict=True)))
            equations.append(sympy.Eq(left, known, evaluate=False))
            place, terms = ",".join(map(str, node)), linear_combination(row, self._names)
            lines.append(rf"({place})\colon & {terms} & = {latex(known)}")
        return Equations(equations, lines)

    def plot(self, **options: Any) -> "Figure":
        """Draw the numbered grid with its conditions. The options are those of `plot.nodes`."""
        from .drawing import draw

        return draw(self._problem, self.exact, self.unknowns, options)

    @cached_property
    def _assembled(self) -> tuple[SystemMatrix, Value]:
        A, b = self._rows.assemble()
        return (_tidy(A), _tidy(b)) if self.exact else (A, b)

    @property
    def _names(self) -> list[str]:
        return [f"T_{{{','.join(map(str, node))}}}" for node in self.unknowns]

    def _solve_exactly(self) -> "sympy.Matrix":
        import sympy

        rows, A, b = self._rows, self.A, self.b
        if rows.level_is_free:  # one more unknown, a uniform source, measures the imbalance
            A = A.row_join(sympy.ones(self._size, 1)).col_join(sympy.eye(1, self._size + 1))
            b = b.col_join(sympy.zeros(1, 1))
        symbols = sympy.symbols(f"T:{len(b)}", cls=sympy.Dummy)
        (found,) = sympy.linsolve((A, b), symbols) or [symbols]
        T = _tidy(list(found))
        if T.has(*symbols):
            raise ValueError("A is singular, so T is not determined. Check the sign of Robin's h.")
        if not rows.level_is_free:
            return T
        if (imbalance := sympy.simplify(-T[-1] * rows.volumes.sum() / rows.scale)) != 0:
            raise ValueError(unbalanced(imbalance))
        return _tidy(rows.unknowns_of(rows.zero_mean(self.field(T[:-1]))))

    def __repr__(self) -> str:
        return f"System({self._size} unknowns on {self.grid})"

    def _repr_latex_(self) -> str | None:
        if self._size > LARGEST_SHOWN:
            return None
        A = self.A if self.exact else self.A.toarray()
        column = r"\begin{bmatrix} " + r" \\ ".join(self._names) + r" \end{bmatrix}"
        return rf"$\displaystyle {matrix(A)} {column} = {matrix(self.b)}$"


def _tidy(entries: Numbers) -> "sympy.Matrix":
    """Return a SymPy matrix whose entries are sums, or single fractions if they divide by a sum."""
    import sympy

    def tidy(entry: sympy.Expr) -> sympy.Expr:
        divides = any(p.exp.is_negative and p.base.is_Add for p in entry.atoms(sympy.Pow))
        return sympy.factor(entry) if divides else sympy.expand(entry)

    return sympy.Matrix(entries).applyfunc(tidy)
