"""Exact integrals over flat panels, seen from any point: far, near or on the panel.

From a point x, let r = y - x run to a point y of a panel, and let z = r·n, which is the same all
over it. In d dimensions the fundamental solution G has ∇G = -r / (w |r|ᵈ), where w is the full
angle, 2π or 4π. The divergence theorem in the plane of the panel turns each integral into terms
at its edges, and one more, the angle Ω = ∫ z/|r|ᵈ under which x sees it. No quadrature is used.
"""

from collections.abc import Iterator, Sized

import numpy as np
from scipy.spatial.distance import cdist

from .._guards.progress import progress
from ..datatypes import Array

#: How many pairs of a point and a panel are treated at once: few enough to stay in the cache.
PAIRS = 12_000


def blocks(points: Sized, panels: Sized) -> Iterator[slice]:
    """Yield slices that cut the points into blocks, with a progress bar if the work is long."""
    step = max(1, PAIRS // len(panels))
    for k in progress(-(-len(points) // step), "block"):
        yield slice(k * step, (k + 1) * step)


class Panels:
    """Segments or triangles, with their geometry. Integrals are indexed [point, panel]."""

    def __init__(self, vertices: Array, panels: Array):
        self.vertices, self.ends, self.ndim = vertices, panels.T.copy(), vertices.shape[1]
        self.corners = corners = vertices[self.ends]  # [corner, panel, coordinate]
        self.centres, self.full_angle = corners.mean(axis=0), 2 * np.pi * (self.ndim - 1)
        edges = np.roll(corners, -1, axis=0) - corners
        self.lengths = np.linalg.norm(edges, axis=2)
        if self.ndim == 2:
            vector_area = edges[0, :, ::-1] * [1, -1]
        else:
            vector_area = np.cross(edges[0], edges[1]) / 2
        self.areas = np.linalg.norm(vector_area, axis=1)
        if (empty := self.areas <= 1e-12 * self.lengths.max(axis=0) ** (self.ndim - 1)).any():
            raise ValueError(f"Panel {empty.argmax()} has no area. Remove it, or move a vertex.")
        self.normals = vector_area / self.areas[:, None]
        self.tangents = edges / self.lengths[..., None]
        # Within the plane of a panel, the unit vectors that leave it through each end or edge
        self.outward = -self.tangents if self.ndim == 2 else np.cross(self.tangents, self.normals)
        # z, and the distances d from x to the edges along these vectors, are linear in x
        directions = np.concatenate([[self.normals], self.outward])
        self._levels = np.sum(directions * [self.centres, *corners], axis=2)[:, None]
        self._directions = directions.transpose(0, 2, 1).copy()
        self.round_off = 1e-14 * abs(vertices).max()

    def potentials(self, x: Array) -> tuple[Array, Array]:
        """Return ∫ G and ∫ ∂G/∂n. On the panel itself, the second is its principal value 0."""
        z, d, _, angle, logs = self._seen_from(x)
        return self._single(z, d, angle, logs) / self.full_angle, angle / -self.full_angle

    def enclosed(self, x: Array) -> Array:
        """Return the share of a tiny ball round each point that lies in the body."""
        parts = [self.potentials(x[rows])[1].sum(axis=1) for rows in blocks(x, self.areas)]
        return -np.concatenate(parts)

    def moments(self, x: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Return w ∫ G, Ω, ∫ r/|r|ᵈ, ∫ r⊗r/|r|ᵈ and d ∫ z r⊗r/|r|ᵈ⁺², for Kelvin's solution.

        The components of vectors and tensors come first. No point may lie on an edge.
        """
        z, d, R, angle, logs = self._seen_from(x)
        single, eye = self._single(z, d, angle, logs), np.eye(self.ndim)[..., None, None]
        n, nn = self.normals.T[:, None], _outer(*[self.normals.T[:, None]] * 2)
        outward = self.outward.transpose(0, 2, 1)[:, :, None]
        vector = n * angle - np.sum(outward * logs[:, None], axis=0)
        weak, strong = (eye - nn) * single + z * _outer(vector, n), eye * angle
        if self.ndim == 2:  # G is ln|r|, not a power of |r|, so ∫ r⊗r/|r|² has its own formula
            weak = nn * z * angle + (eye - nn) * (self.areas - z * angle)
            weak += z * (_outer(vector, n) + _outer(n, vector) - 2 * nn * angle)
        for k, m in enumerate(outward):
            foot = d[k] * m + z * n  # from x to the nearest point of the edge's line
            if self.ndim == 2:
                cube = R[k] ** -2.0
                field = foot * cube
            else:  # the integrals of 1/|r|³, r/|r|³ and r/|r| along the edge
                a, b, length, t = R[k], R[k - 2], self.lengths[k], self.tangents[k].T[:, None]
                cube = 2 * length * (a + b) / (a * b * ((a + b) ** 2 - length**2))
                field = foot * cube + t * (1 / a - 1 / b)
                weak -= _outer(foot * logs[k] + t * (b - a), m)
            strong += z * (_outer(cube * (d[k] * n - z * m), n) - _outer(field, m))
        return single, angle, vector, weak, strong

    def _seen_from(self, x: Array) -> tuple[Array, Array, Array, Array, Array]:
        """Return z, the distances d to the edges and R to the corners, Ω, and w ∫ G on edges."""
        heights = self._levels - x @ self._directions
        z, d = heights[0], heights[1:]
        R = cdist(x, self.vertices).take(self.ends, axis=1).swapaxes(0, 1)
        if self.ndim == 2:
            angle = np.arctan2(z * self.areas, z * z - d[0] * d[1])
            logs = -np.log(np.maximum(R, self.round_off))
        else:  # Van Oosterom and Strackee's solid angle, written with lengths alone
            sums = R + R[[1, 2, 0]]
            squares = np.sum(self.lengths[:, None] ** 2 * R[[2, 0, 1]], axis=0)
            below = sums[0] * sums[1] * sums[2] - squares
            angle = 2 * np.arctan2(4 * self.areas * z, below)
            detour = np.maximum(sums - self.lengths[:, None], 1e-16 * self.lengths[:, None])
            logs = np.log1p(2 * self.lengths[:, None] / detour)
        angle[abs(z) <= self.round_off] = 0
        return z, d, R, angle, logs

    def _single(self, z: Array, d: Array, angle: Array, logs: Array) -> Array:
        """Return ∫ 1/|r| over triangles, or -∫ ln|r| over segments."""
        total = np.einsum("kpn,kpn->pn", d, logs) - z * angle
        return total + self.areas if self.ndim == 2 else total


def _outer(a: Array, b: Array) -> Array:
    return a[:, None] * b[None]
