"""What a solver can learn from a sparse matrix: its symmetry, its spectrum, its grid lines."""

from typing import TypeAlias

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order
from scipy.sparse.linalg import eigsh

from .._guards.arguments import real_array
from ..datatypes import Array, Numbers

Matrix: TypeAlias = sparse.csr_array
MatrixLike: TypeAlias = Numbers | sparse.sparray
WIDEST_SCALING = 1e24  # factors further apart than this would drown some rows in round-off
INDEFINITE = (
    "{} needs a definite matrix, and this one is singular or has eigenvalues of both signs, "
    "as a negative Robin h can cause. Use 'lu'."
)


def as_system(given: MatrixLike, b: Numbers) -> tuple[Matrix, Array]:
    """Return checked copies of a square matrix, dense or sparse, and of its right-hand side."""
    A: Matrix = given if sparse.issparse(given) else real_array("A", given)
    if len(shape := np.shape(A)) != 2 or shape[0] != shape[1] or not shape[0]:
        raise ValueError(f"A must be a square matrix, but its shape is {shape}.")
    A = Matrix(A, copy=True)
    A.data = real_array("An entry of A", A.data)
    A.sum_duplicates()
    A.eliminate_zeros()
    if 4 * max(A.nnz, A.shape[0]) < 2**31:  # short indices make every product faster
        A.indices, A.indptr = (part.astype(np.int32, copy=False) for part in (A.indices, A.indptr))
    return A, as_vector("b", b, A.shape[0])


def as_vector(name: str, values: Numbers, size: int) -> Array:
    """Return a checked copy of a list, or a column, with one value per unknown."""
    vector = real_array(name, values)
    if vector.shape not in ((size,), (size, 1)):
        raise ValueError(
            f"{name} has shape {vector.shape}, but A has {size} rows. Give one value per row."
        )
    return vector.flatten()


def as_nodes(nodes: Numbers, size: int) -> Array:
    """Return the grid indices of the unknowns, with one row per axis."""
    given = real_array("nodes", nodes)
    index = given.astype(np.int32)
    if (index == given).all():
        if index.ndim == 1 and index.min(initial=1) > 0 and given.prod() == size:
            return np.indices(index[::-1].tolist(), dtype=np.int32).reshape(len(index), -1)[::-1]
        if index.ndim == 2 and len(index) == size and index.size:
            index = np.ascontiguousarray((index - index.min(axis=0)).T)
            places = np.ravel_multi_index(tuple(index), tuple(index.max(axis=1) + 1))
            if np.bincount(places).max() == 1:
                return index
    raise ValueError(
        f"nodes must give a different index (i, j) to each of the {size} unknowns, as "
        f"system.unknowns does, or be the shape of a box of {size}; it is {nodes!r:.60}."
    )


def row_numbers(A: Matrix) -> Array:
    """Return the row of each stored entry."""
    return np.repeat(np.arange(A.shape[0], dtype=A.indices.dtype), np.diff(A.indptr))


def scale_rows(factors: Array, A: Matrix) -> Matrix:
    """Return A with each row multiplied by its factor."""
    return Matrix((np.repeat(factors, np.diff(A.indptr)) * A.data, A.indices, A.indptr), A.shape)


def symmetriser(A: Matrix) -> Array | None:
    """Return positive factors for the rows that make A symmetric, or None if there are none.

    For diffusion they are the volumes of the cells: a row with a ghost node gets one half.

    >>> symmetriser(Matrix([[-2.0, 2.0], [1.0, -2.0]]))
    array([0.5, 1. ])
    """
    size, mirror = A.shape[0], A.T.tocsr()
    if not (np.array_equal(A.indptr, mirror.indptr) and np.array_equal(A.indices, mirror.indices)):
        return None
    with np.errstate(all="ignore"):
        ratios = mirror.data / A.data  # entry (i, j) asks that factor i / factor j be this
        factors = np.ones(size)
        if abs(ratios - 1).max(initial=0) < 1e-14:
            return factors
        # Join the unknowns in trees, and multiply the ratios along the way to the root.
        rows, parent, reached = row_numbers(A), np.arange(size), np.diff(A.indptr) < 2
        while not reached.all():
            tree, above = breadth_first_order(A, reached.argmin())
            parent[tree[1:]], reached[tree] = above[tree[1:]], True
        links = A.indices == parent[rows]
        factors[rows[links]] = ratios[links]
        # Each pass joins every unknown to its parent's parent, and so halves the way.
        while not np.array_equal(further := parent[parent], parent):
            factors, parent = factors * factors[parent], further
        misfit = abs(ratios * factors[A.indices] / factors[rows] - 1).max()
    usable = misfit < 1e-11 and factors.min() * WIDEST_SCALING > factors.max()
    return factors / factors.max() if usable else None


def require_symmetriser(A: Matrix, method: str) -> Array:
    """Return the factors of `symmetriser`, or say why a method that needs them does not apply."""
    factors = symmetriser(A)
    if factors is None:
        raise ValueError(
            f"{method} needs a symmetric matrix, and no scaling of its rows makes this one "
            "symmetric. First-order terms and one-sided differences are the usual causes. "
            "Use 'lu', 'sor' or 'multigrid'."
        )
    return factors


def jacobi_extent(A: Matrix) -> tuple[float, float]:
    """Return how far the eigenvalues of Jacobi's matrix reach along the real and imaginary axes.

    Two unknowns with couplings p and q have the eigenvalues ±√(pq). Putting this root in the
    place of both leaves the spectrum of a symmetrisable matrix as it is, and estimates it for
    others. An eigenvalue 1 is left out: it belongs to the free constant of a singular system.
    """
    J = scale_rows(-1 / A.diagonal(), A) + sparse.eye_array(A.shape[0])
    products = J.multiply(J.T)
    real = J.sign().multiply(products.maximum(0).sqrt())
    return _largest_below_one(real), float((-products).maximum(0).sqrt().sum(axis=1).max())


def _largest_below_one(S: Matrix) -> float:
    """Return the largest eigenvalue below 1 of a symmetric matrix."""
    size, below = S.shape[0], 1 - 1e-10
    if size <= 100:
        values = np.linalg.eigvalsh(S.toarray())
    elif not S.count_nonzero():
        return 0.0
    else:
        start = 1 + np.random.default_rng(0).random(size) / 10
        for count in (1, 2):
            values = eigsh(S, count, which="LA", v0=start, tol=1e-7, return_eigenvectors=False)
            if values.min() < below:
                break
    return float(values[values < below].max(initial=0))


def couplings(A: Matrix, nodes: Array, axis: int) -> tuple[Array, Array]:
    """Read the rows of A as three-point formulas along an axis: return neighbours and weights.

    Each has two rows, for the node before and the node after. A missing neighbour has the
    number -1. Corner entries count with the neighbour that lies on their side.
    """
    size, index = A.shape[0], nodes[axis]
    jump = index.take(A.indices) - index.repeat(np.diff(A.indptr))
    if (last := index.max()) > 1:
        jump[abs(jump) == last] *= -1  # the two ends of a periodic axis are neighbours
    # Move each entry to one of three columns (before, level, after), where they add up.
    sums = Matrix((A.data, 1 + np.sign(jump), A.indptr), (size, 3)).toarray()
    weights = sums.T[::2].copy()
    numbers = np.full(nodes.max(axis=1)[::-1] + 1, -1, dtype=A.indices.dtype)  # i fastest
    places = np.ravel_multi_index(tuple(nodes[::-1]), numbers.shape)
    numbers.ravel()[places] = np.arange(size)
    neighbours = np.array([np.roll(numbers, shift, -1 - axis).take(places) for shift in (1, -1)])
    missing = (weights == 0) | (neighbours < 0)
    neighbours[missing], weights[missing] = -1, 0
    return neighbours, weights
