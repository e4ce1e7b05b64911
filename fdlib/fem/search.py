"""Finding the element that holds a point."""

import numpy as np

from .._guards.arguments import solve_dense
from .._guards.progress import progress
from ..datatypes import Array, Numbers
from ..solution import point_rows
from .elements import Element
from .mesh import Mesh

PAIRS = 100_000  # how many pairs of an element and a nearby point are tested at once


def locate(mesh: Mesh, points: Numbers) -> tuple[tuple[int, ...], Array, Array]:
    """Return the shape of an array of points, and the element and the ξ of each."""
    from scipy.spatial import KDTree

    (x, shape), centres = point_rows(points, mesh.ndim), mesh.centres
    corners = mesh.nodes[mesh.cells] - centres[:, None]
    # Each element is tested against the points in a ball round it. Scale the axes so that a
    # typical element is about as wide as long: the ball of a thin one would hold many points.
    unit = np.median(np.ptp(corners, axis=1), axis=0)
    reach = 1.001 * np.linalg.norm(corners / unit, axis=2).max(axis=1)
    tree, middles = KDTree(x / unit), centres / unit
    counts = tree.query_ball_point(middles, reach, return_length=True)
    cells = np.flatnonzero(counts)
    batches = np.split(cells, 1 + np.flatnonzero(np.diff(counts[cells].cumsum() // PAIRS)))
    found, local = np.full(len(x), -1), np.zeros(x.shape)
    for k in progress(len(batches) if len(cells) else 0, "block"):
        which = np.concatenate(tree.query_ball_point(middles[batches[k]], reach[batches[k]]))
        cells = np.repeat(batches[k], counts[batches[k]])
        xi, inside = _invert(mesh.element, corners[cells], x[which] - centres[cells])
        found[which[inside]], local[which[inside]] = cells[inside], xi[inside]
    if found.min() < 0:
        raise ValueError(
            f"The point {x[found.argmin()].tolist()} is outside the mesh, whose straight edges "
            "cut off any curved side."
        )
    return shape, found, local


def _invert(element: Element, corners: Array, target: Array) -> tuple[Array, Array]:
    """Solve x(ξ) = target by Newton's method, and tell whether each ξ lies in its element."""
    xi = np.repeat(element.centre, len(target), axis=0)
    for _ in range(1 if element.simplex else 12):
        J = np.einsum("pai,paj->pij", corners, element.slopes(xi))
        gap = target - np.einsum("pa,pai->pi", element.shape(xi), corners)
        xi = (xi + solve_dense(J, gap[..., None])[..., 0]).clip(-1, 1)
    N = element.shape(xi)
    gap = abs(target - np.einsum("pa,pai->pi", N, corners)).max(axis=1)
    size = np.linalg.norm(corners, axis=2).max(axis=1)
    return xi, (N.min(axis=1) > -1e-9) & (gap < 1e-9 * size)
