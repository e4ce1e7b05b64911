"""The linear system of a steady problem, and its display as the texts write it."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from .._checks import Array, real_array
from ..boundary import Dirichlet, Robin
from ..data import has_parameters
from ..display import latex, linear_combination, matrix
from ..grid import Grid
from ..operators import Operator
from .balance import check_balance, check_network_balance, unbalanced
from .box import Box
from .network import Network
from .shape import Edge

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LARGEST_SHOWN = 16
LARGEST_WRITTEN = 400


class Equations(list[Any]):
    """A list of SymPy equations, which a notebook shows one to a line."""

    def __init__(self, equations: list[Any], lines: list[str]):
        super().__init__(equations)
        self._lines = lines

    def _repr_latex_(self) -> str:
        body = r" \\ ".join(self._lines)
        return rf"$\displaystyle \begin{{array}}{{lrl}} {body} \end{{array}}$"


class System:
    """The equations A·T = B of a steady problem, as `assemble_poisson` returns them.

    Attributes
    ----------
    A, b
        A sparse matrix and an array, or two SymPy matrices if the system is exact.
    unknowns
        The index (i, j) of the node of each unknown, in the order of the columns.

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

    def __init__(self, scheme: Box | Network, as_network: Callable[[bool], Network]):
        self._scheme, self._as_network = scheme, as_network
        self.grid, self.exact, self._source = scheme.grid, scheme.exact, scheme.source

    @property
    def A(self) -> Any:
        return self._both[0]

    @property
    def b(self) -> Any:
        return self._both[1]

    @cached_property
    def unknowns(self) -> list[tuple[int, ...]]:
        return [tuple(node[::-1]) for node in np.argwhere(self._mask.T).tolist()]

    def field(self, values: Any) -> Array:
        """Return the value at every node of the grid, NaN outside the plate, from the unknowns."""
        if not self.exact and np.asarray(values).dtype.kind != "f":  # an iterate may have blown up
            values = real_array("values", values)
        values = np.asarray(values, dtype=object if self.exact else float)
        if values.size != self._size:
            raise ValueError(f"There are {self._size} unknowns, not {values.size}.")
        return self._scheme.field(values.ravel(order="F"))

    def solve(self, solver: str = "auto", **options: Any) -> Any:
        """Return the vector T: a SymPy column if the system is exact, and else an array.

        The solver and its options, for floats only, are those of `solve_poisson`. If no side fixes
        the level, the field has zero mean.
        """
        if not self.exact:
            from .solvers import solve_system

            return solve_system(self, solver, **options).u.T[self._mask.T]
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
        from ..plot.diagrams import nodes

        grid = self.grid
        if has_parameters(grid._given):
            grid = Grid(*map(np.arange, grid.shape))
            options = {"xlabel": "i", "ylabel": "j"} | options
        if grid.ndim == 2:
            shape = self._network(self.exact).shape
            runs = {run: _describe(e.condition) for e in shape.edges for run in _runs(e, grid)}
            options = {"domain": shape.cells, "sides": runs} | options
        elif grid.ndim == 1 and self._plain:
            ends = self._plain.bc.items()
            options = {"sides": {s: _describe(c) for s, c in ends if hasattr(c, "g")}} | options
        return nodes(grid, self.unknowns, **options)

    @property
    def _plain(self) -> Operator | None:
        """The operator, if the system is nothing but its box of unknowns."""
        return self._scheme.operator if isinstance(self._scheme, Box) else None

    @property
    def _mask(self) -> Array:
        """True at the nodes that are unknowns."""
        return self._scheme.mask

    @property
    def _floating(self) -> bool:
        """Whether a constant can be added to any solution."""
        return self._scheme.floating

    @property
    def _scale(self) -> Any:
        return self._scheme.scale

    def _check_balance(self) -> None:
        if self._plain and not self._plain.velocity:
            check_balance(self._plain, self._source)
        else:
            check_network_balance(self._network(False))

    def _zero_mean(self, u: Array) -> Array:
        volumes = self._scheme.volumes
        mean = (np.where(volumes != 0, u, 0) * volumes).sum() / volumes.sum()
        with np.errstate(invalid="ignore"):  # NaN stays NaN outside the plate
            return u - mean

    def _network(self, exact: bool) -> Network:
        return self._scheme if isinstance(self._scheme, Network) else self._as_network(exact)

    @cached_property
    def _both(self) -> tuple[Any, Any]:
        A, b = self._scheme.system()
        return (_tidy(A), _tidy(b)) if self.exact else (A, b)

    @property
    def _size(self) -> int:
        return int(np.count_nonzero(self._mask))

    @property
    def _names(self) -> list[str]:
        return [f"T_{{{','.join(map(str, node))}}}" for node in self.unknowns]

    def _solve_exactly(self) -> Any:
        import sympy

        A, b = self.A, self.b
        if self._floating:  # one more unknown, a uniform source, measures the imbalance
            A = A.row_join(sympy.ones(self._size, 1)).col_join(sympy.eye(1, self._size + 1))
            b = b.col_join(sympy.zeros(1, 1))
        symbols = sympy.symbols(f"T:{len(b)}", cls=sympy.Dummy)
        (found,) = sympy.linsolve((A, b), symbols) or [symbols]
        T = _tidy(list(found))
        if T.has(*symbols):
            raise ValueError("A is singular, so T is not determined. Check the sign of Robin's h.")
        if not self._floating:
            return T
        if (imbalance := sympy.simplify(-T[-1] * self._scheme.volumes.sum() / self._scale)) != 0:
            raise unbalanced(imbalance)
        return _tidy(self._zero_mean(self.field(T[:-1])).T[self._mask.T])

    def __repr__(self) -> str:
        return f"System({self._size} unknowns on {self.grid})"

    def _repr_latex_(self) -> str | None:
        if self._size > LARGEST_SHOWN:
            return None
        A = self.A if self.exact else self.A.toarray()
        column = r"\begin{bmatrix} " + r" \\ ".join(self._names) + r" \end{bmatrix}"
        return rf"$\displaystyle {matrix(A)} {column} = {matrix(self.b)}$"


def _tidy(entries: Any) -> Any:
    """Return a SymPy matrix whose entries are sums, or single fractions if they divide by a sum."""
    import sympy

    def tidy(entry: Any) -> Any:
        divides = any(p.exp.is_negative and p.base.is_Add for p in entry.atoms(sympy.Pow))
        return sympy.factor(entry) if divides else sympy.expand(entry)

    return sympy.Matrix(entries).applyfunc(tidy)


def _describe(condition: Any) -> str:
    """Return a condition as a formula, with a letter for data that have no short form."""

    def short(name: str) -> str:
        data = getattr(condition, name)
        written = not np.ndim(data) and (not callable(data) or hasattr(data, "free_symbols"))
        return latex(np.asarray(data)[()], digits=4) if written else name

    if isinstance(condition, Dirichlet):
        return f"$T = {short('g')}$"
    h = f"({short('h')})" if {"+", "-"} & set(short("h")) else short("h")
    exchange = rf" + {h}\,T" if isinstance(condition, Robin) else ""
    return rf"$\partial T/\partial n{exchange} = {short('g')}$"


def _runs(edge: Edge, grid: Grid) -> Iterator[tuple[tuple[float, float], ...]]:
    """Yield the two ends of each unbroken stretch of an edge in 2-D."""
    along = 1 - edge.axis
    x = grid.axes[along]
    marks = np.interp(np.arange(2 * len(x) - 1) / 2, range(len(x)), x)  # nodes and midpoints
    halves = edge.nodes[along] + edge.cells[along]
    for rank in np.unique(edge.nodes[edge.axis]):
        starts, level = np.sort(halves[edge.nodes[edge.axis] == rank]), grid.axes[edge.axis][rank]
        for run in np.split(starts, np.flatnonzero(np.diff(starts) > 1) + 1):
            ends = marks[[run[0], run[-1] + 1]]
            yield tuple((level, end) if along else (end, level) for end in ends)
