"""A scheme written at every unknown node, with its boundary conditions folded in."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import sympy as sp

from .._checks import Array, choice, number, whole
from ..boundary import Conditions, Dirichlet, Periodic, by_side
from ..data import is_formula
from ..grid import SIDES, Grid
from ..line import Weights, close, closure
from .reading import Table, exact

MOST_UNKNOWNS = 400


@dataclass(frozen=True)
class MatrixForm:
    """The equations A uⁿ⁺¹ = B uⁿ + B₂ uⁿ⁻¹ + ... + g, or A u = g for a steady scheme.

    Attributes
    ----------
    A, older, g
        SymPy matrices: that of the new level, those of the older ones, and the boundary terms.
    unknowns
        The indices of the unknown nodes, with i running fastest.
    """

    A: Any
    older: tuple[Any, ...]
    g: Any
    unknowns: tuple[tuple[int, ...], ...]

    @property
    def B(self) -> Any:
        """The matrix of the level n."""
        if not self.older:
            raise AttributeError("A steady scheme has no old level: its equations are A u = g.")
        return self.older[0]

    def step_matrix(self, **values: float) -> Array:
        """Return, in floats, the matrix that takes the errors of all levels one step forward."""
        both = sp.Matrix.hstack(self.A, self.B, *self.older[1:])
        symbols = {symbol.name: symbol for symbol in both.free_symbols}
        given = {symbols[choice("parameter", k, symbols)]: number(k, v) for k, v in values.items()}
        if missing := sorted(set(symbols) - set(values)):
            raise ValueError(f"The matrices depend on {', '.join(missing)}. Give each a value.")
        size = self.A.rows
        new, old = np.hsplit(np.array(both.xreplace(given), dtype=float), [size])
        if np.linalg.matrix_rank(new) < size:
            raise ValueError("With these values A is singular, so no step can be taken.")
        matrix = np.eye(old.shape[1], k=-size)
        matrix[:size] = np.linalg.solve(new, old)
        return matrix

    def eigenvalues(self, **values: float) -> Array:
        """Return the eigenvalues of one step, from the largest in size to the smallest."""
        found = np.linalg.eigvals(self.step_matrix(**values))
        return found[np.argsort(-np.abs(found), kind="stable")]

    def spectral_radius(self, **values: float) -> float:
        """Return the size of the largest eigenvalue of one step."""
        return float(abs(self.eigenvalues(**values)[0]))

    def _repr_latex_(self) -> str:
        from .report import latex

        def times(matrix: Any, level: int | None) -> str:
            label = "" if level is None else f"^{{n{level:+d}}}" if level else "^n"
            return ("" if matrix == sp.eye(matrix.rows) else latex(matrix)) + r"\mathbf{u}" + label

        right = [times(matrix, -k) for k, matrix in enumerate(self.older)]
        right += [latex(self.g)] * (any(self.g) or not right)
        left = times(self.A, 1 if self.older else None)
        rows = r" \\ &+ ".join(right) if sp.eye(self.A.rows) != self.A else " + ".join(right)
        glue = r" \\ " if self.older and sp.eye(self.A.rows) != self.A else " "
        start = "&" * (glue != " ")
        return rf"$\displaystyle \begin{{aligned}} {start}{left}{glue}&= {rows} \end{{aligned}}$"


def matrix_form(table: Table, intervals: Any, bc: Conditions, steps: Sequence[Any]) -> MatrixForm:
    """Write the weights at each unknown. `steps` are the symbols of Δx, Δy and Δt."""
    ndim = len(next(iter(table))) - 1
    counts = list(intervals) if isinstance(intervals, list | tuple) else [intervals] * ndim
    if len(counts) != ndim:
        raise ValueError(f"intervals needs one number per axis, {ndim} in all, not {intervals}.")
    counts = [whole("intervals", count, 2) for count in counts]
    if math.prod(counts) > MOST_UNKNOWNS:
        raise ValueError(
            f"intervals gives over {MOST_UNKNOWNS} unknowns, too many for symbols. Take fewer."
        )
    sides = by_side(bc, Grid(*[[0, 1, 2]] * ndim))
    ends = [{side: sides[side] for side in pair} for pair in SIDES[:ndim]]
    oldest, newest = min(key[-1] for key in table), max(key[-1] for key in table)
    matrices: dict[int, Any] = {}
    g: Any = 0
    for (*shifts, level), weight in table.items():
        moves = [_shift(*axis) for axis in zip(shifts, counts, ends, steps, strict=False)]
        matrix, data = moves[0][:2] if ndim == 1 else _both(moves, ends)
        later = {t: t + level * steps[-1] for t in data.free_symbols if t.name == "t"}
        matrices[level] = matrices.get(level, 0 * matrix) + weight * matrix
        g = -weight * data.xreplace(later) + (0 * data if isinstance(g, int) else g)
    older = (-matrices.get(level, 0 * matrix) for level in range(newest - 1, oldest - 1, -1))
    nodes = [move[2] for move in moves]
    unknowns = (
        [(i,) for i in nodes[0]] if ndim == 1 else [(i, j) for j in nodes[1] for i in nodes[0]]
    )
    return MatrixForm(
        matrices[newest].expand(), tuple(m.expand() for m in older), g.expand(), tuple(unknowns)
    )


def _shift(k: int, count: int, ends: Mapping[str, Any], step: Any) -> tuple[Any, Any, range]:
    """Return M, g and the unknown nodes, such that u[i + k] is row i of M u + g."""
    if isinstance(next(iter(ends.values())), Periodic):
        matrix = sp.Matrix(count, count, lambda row, column: int((row + k) % count == column))
        return matrix, sp.zeros(count, 1), range(count)
    if abs(k) > 1:
        raise ValueError(
            f"The scheme reaches {abs(k)} nodes away, but bc says nothing of the nodes so far "
            "beyond an end. Use Periodic(), or a scheme of three points."
        )
    depths = np.array([0 * step, step, 2 * step], dtype=object)
    rules = [closure(c, depths, _datum(side, getattr(c, "h", 0))) for side, c in ends.items()]
    picks = (np.full(count + 1, sp.Integer(k == offset), dtype=object) for offset in (-1, 0, 1))
    line = close(Weights(*picks), *rules)
    size = len(line.weights.diag)
    matrix = sp.Matrix([line.apply(column) for column in np.array(sp.eye(size), dtype=object)]).T
    data = sp.zeros(size, 1)
    for row, gain, (side, condition) in zip((0, -1), line.gains, ends.items(), strict=True):
        data[row] += gain * _datum(side, condition.g)
    return matrix, data, range(count + 1)[line.unknown]


def _both(moves: Sequence[Any], ends: Sequence[Mapping[str, Any]]) -> tuple[Any, Any]:
    """Combine a shift along x with one along y."""
    (along_x, gx, _), (along_y, gy, _) = moves
    ones_x, ones_y = sp.ones(along_x.rows, 1), sp.ones(along_y.rows, 1)
    x_last = sp.kronecker_product(ones_y, gx) + sp.kronecker_product(gy, along_x * ones_x)
    y_last = sp.kronecker_product(gy, ones_x) + sp.kronecker_product(along_y * ones_y, gx)
    # The two differ only at a corner, where a given value prevails and two are averaged.
    data = sp.Matrix(x_last + y_last) / 2
    for j, across in zip((0, along_y.rows - 1), ends[1].values(), strict=True):
        for i, along in zip((0, along_x.rows - 1), ends[0].values(), strict=True):
            if isinstance(along, Dirichlet) != isinstance(across, Dirichlet):
                row = i + j * along_x.rows
                data[row] = (x_last if isinstance(along, Dirichlet) else y_last)[row]
    return sp.kronecker_product(along_y, along_x), data


def _datum(side: str, value: Any) -> Any:
    varies = {"x", "y"} & set(map(str, getattr(value, "free_symbols", ())))
    if varies or not is_formula(value) or (callable(value) and not isinstance(value, sp.Expr)):
        raise TypeError(
            f"In a matrix form, the data of the {side} side must be a number or a SymPy formula, "
            "the same all along the side."
        )
    return exact(f"The data of the {side} side", value)
