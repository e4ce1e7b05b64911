"""A scheme written at every unknown node, with its boundary conditions folded in."""

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from .._guards.arguments import choice, number, whole
from .._guards.data import is_formula
from ..boundary import Condition, Conditions, by_side, corner_rule
from ..datatypes import Array, Data
from ..grid import SIDES, Grid
from ..line import Weights, close, closure
from .margins import outer_nodes
from .named import WeightTable, space_dimensions
from .reading import exact
from .report import latex

MOST_UNKNOWNS = 400


@dataclass(frozen=True)
class MatrixForm:
    """The equations A uⁿ⁺¹ = B uⁿ + B₂ uⁿ⁻¹ + ... + g, or A u = g for a steady scheme.

    Attributes
    ----------
    A
        The SymPy matrix of the new level.
    older
        Those of the older levels, from B on.
    g
        The column of the boundary terms.
    unknowns
        The indices of the unknown nodes, with i running fastest.
    """

    A: sp.Matrix
    older: tuple[sp.Matrix, ...]
    g: sp.Matrix
    unknowns: tuple[tuple[int, ...], ...]

    @property
    def B(self) -> sp.Matrix:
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
        kind = complex if both.has(sp.I) else float
        new, old = np.hsplit(np.array(both.xreplace(given), dtype=kind), [size])
        if np.linalg.matrix_rank(new) < size:
            raise ValueError("With these values A is singular, so no step can be taken.")
        matrix = np.eye(old.shape[1], k=-size, dtype=kind)
        matrix[:size] = np.linalg.solve(new, old)
        return matrix

    def eigenvalues(self, **values: float) -> Array:
        """Return the eigenvalues of one step, from the largest in size to the smallest."""
        found = np.linalg.eigvals(self.step_matrix(**values))
        found = found if found.imag.any() else found.real  # NumPy 2.5 leaves them complex
        return found[np.argsort(-np.abs(found), kind="stable")]

    def spectral_radius(self, **values: float) -> float:
        """Return the size of the largest eigenvalue of one step."""
        return float(abs(self.eigenvalues(**values)[0]))

    def _repr_latex_(self) -> str:
        def times(matrix: sp.Matrix, level: int | None) -> str:
            label = "" if level is None else f"^{{n{level:+d}}}" if level else "^n"
            return ("" if matrix == sp.eye(matrix.rows) else latex(matrix)) + r"\mathbf{u}" + label

        right = [times(matrix, -k) for k, matrix in enumerate(self.older)]
        right += [latex(self.g)] * (any(self.g) or not right)
        left = times(self.A, 1 if self.older else None)
        wide = sp.eye(self.A.rows) != self.A  # then each matrix needs a line of its own
        rows = (r" \\ &+ " if wide else " + ").join(right)
        start, glue = ("&", r" \\ ") if wide and self.older else ("", " ")
        return rf"$\displaystyle \begin{{aligned}} {start}{left}{glue}&= {rows} \end{{aligned}}$"


def matrix_form(
    table: WeightTable, intervals: int | Sequence[int], bc: Conditions, steps: Sequence[sp.Expr]
) -> MatrixForm:
    """Write the weights at each unknown. `steps` are the symbols of Δx, Δy and Δt."""
    ndim = space_dimensions(table)
    given = intervals if isinstance(intervals, list | tuple) else [intervals] * ndim
    if len(given) != ndim:
        raise ValueError(f"intervals needs one number per axis, {ndim} in all, not {intervals}.")
    counts = [whole("intervals", count, 2) for count in given]
    if math.prod(counts) > MOST_UNKNOWNS:
        raise ValueError(
            f"intervals gives over {MOST_UNKNOWNS} unknowns, too many for symbols. Take fewer."
        )
    sides = by_side(bc, Grid(*[[0, 1, 2]] * ndim))
    ends = [{side: sides[side] for side in pair} for pair in SIDES[:ndim]]
    lines = [_Axis(*axis) for axis in zip(counts, ends, steps, strict=False)]
    unknowns = [node[::-1] for node in itertools.product(*(x.unknown for x in reversed(lines)))]
    levels = range(max(key[-1] for key in table), min(key[-1] for key in table) - 1, -1)
    matrices = {level: sp.zeros(len(unknowns)) for level in levels}
    g = sp.zeros(len(unknowns), 1)
    for (*shifts, level), weight in table.items():
        matrix, data = lines[0].shift(*shifts) if ndim == 1 else _shift_in_plane(lines, shifts)
        later = {t: t + level * steps[-1] for t in data.free_symbols if t.name == "t"}
        matrices[level] += weight * matrix
        g -= weight * data.xreplace(later)
    new, *older = (matrix.expand() for matrix in matrices.values())
    return MatrixForm(new, tuple(-matrix for matrix in older), g.expand(), tuple(unknowns))


class _Axis:
    """The nodes along one axis, each written in terms of the unknowns and the boundary data."""

    def __init__(self, intervals: int, ends: Mapping[str, Condition], step: sp.Expr):
        self.count, self.conditions = intervals + 1, list(ends.values())
        self.g = [_side_value(side, getattr(c, "g", 0)) for side, c in ends.items()]
        depths = np.array([0 * step, step, 2 * step], dtype=object)
        rules = [
            closure(c, depths, _side_value(side, getattr(c, "h", 0))) for side, c in ends.items()
        ]
        line = close(Weights(*np.zeros((3, self.count), dtype=object)), *rules)
        self.closures, self.unknown = line.closures, range(self.count)[line.unknown]

    def shift(self, k: int) -> tuple[sp.Matrix, sp.Matrix]:
        """Return M and g such that u[i + k] is row i of M u + g."""
        size = len(self.unknown)
        identity = sp.eye(size + 1)  # the last column stands for the data
        rows = {i: identity.row(place) for place, i in enumerate(self.unknown)}
        for i, node in outer_nodes(self.closures, self.count, abs(k)).items():
            given = node.gain * self.g[node.end] * identity.row(size)
            rows[i] = sum((share * rows[j] for j, share in node.shares.items()), given)
        whole = sp.Matrix.vstack(*(rows[i + k] for i in self.unknown))
        return whole[:, :size], whole[:, size]


def _shift_in_plane(lines: Sequence[_Axis], shifts: Sequence[int]) -> tuple[sp.Matrix, sp.Matrix]:
    """Combine a shift along x with one along y."""
    (along_x, gx), (along_y, gy) = (line.shift(k) for line, k in zip(lines, shifts, strict=True))
    ones_x, ones_y = sp.ones(along_x.rows, 1), sp.ones(along_y.rows, 1)
    x_last = sp.kronecker_product(ones_y, gx) + sp.kronecker_product(gy, along_x * ones_x)
    y_last = sp.kronecker_product(gy, ones_x) + sp.kronecker_product(along_y * ones_y, gx)
    # The two differ only at the corner that the shift points to.
    meeting = [(line.conditions[k > 0], 0) for line, k in zip(lines, shifts, strict=True)]
    x_share, y_share = (sp.Rational(1, int(n)) if n else 0 for n in corner_rule(1, meeting))
    data = x_share * x_last + y_share * y_last
    return sp.kronecker_product(along_y, along_x), data


def _side_value(side: str, value: Data) -> sp.Expr:
    varies = {"x", "y"} & set(map(str, getattr(value, "free_symbols", ())))
    if varies or not is_formula(value) or (callable(value) and not isinstance(value, sp.Expr)):
        raise TypeError(
            f"In a matrix form, the data of the {side} side must be a number or a SymPy formula, "
            "the same all along the side."
        )
    return exact(f"The data of the {side} side", value)
