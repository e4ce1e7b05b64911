"""Reference elements: their shape functions, Gauss points, and the map onto a real element.

In this package an array that runs over the elements has that axis last, which makes NumPy fast.
In subscripts, e is an element, q a Gauss point, a and b are nodes, and i and j are directions.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import roots_jacobi

from .._guards.arguments import real_array, suggests_keywords, whole
from ..datatypes import Array, Numbers


@dataclass(frozen=True)
class Element:
    """An element with one node at each corner. `ELEMENTS` holds those on offer.

    Triangles and tetrahedra have their corners at 0 and 1 and linear shape functions. The others
    span [-1, 1] along each axis, and their shape functions are products of linear ones.

    Examples
    --------
    >>> ELEMENTS["T3"].shape([0.25, 0.25])
    array([0.5 , 0.25, 0.25])
    """

    name: str
    #: The reference coordinates of each node.
    corners: tuple[tuple[int, ...], ...]

    @property
    def ndim(self) -> int:
        """The number of reference coordinates."""
        return len(self.corners[0])

    @property
    def simplex(self) -> bool:
        """Whether this is a triangle or a tetrahedron."""
        return self.name in ("T3", "T4")

    @property
    def centre(self) -> Array:
        """The middle of the element, as a list of one point."""
        return np.mean(self.corners, axis=0, keepdims=True)

    @suggests_keywords
    def shape(self, xi: Numbers) -> Array:
        """Return the shape functions N[..., a] at the reference points xi[..., j]."""
        xi = self._points(xi)
        if self.simplex:
            return np.concatenate([1 - xi.sum(axis=-1, keepdims=True), xi], axis=-1)
        return np.prod((1 + xi[..., None, :] * np.array(self.corners)) / 2, axis=-1)

    @suggests_keywords
    def slopes(self, xi: Numbers) -> Array:
        """Return the derivatives ∂N/∂ξ[..., a, j] at the reference points xi[..., j]."""
        # Each N is linear along each axis, so a difference gives its derivative exactly.
        xi = self._points(xi)[..., None, :]
        return (self.shape(xi + np.eye(self.ndim)) - self.shape(xi)).swapaxes(-1, -2)

    @suggests_keywords
    def gauss(self, n: int) -> tuple[Array, Array]:
        """Return the points and weights of Gauss's rule with n points along each axis.

        It integrates polynomials of degree 2n - 1 exactly.

        >>> points, weights = ELEMENTS["T3"].gauss(2)
        >>> round(float(weights @ points[:, 0] ** 3), 12)
        0.05
        """
        n = whole("The number of Gauss points", n, 1, 20)
        # A simplex is a cube squeezed towards a corner, which puts (1 - ξ)ʲ in the integral.
        rules = [roots_jacobi(n, j * self.simplex, 0) for j in range(self.ndim)]
        points = np.array(list(product(*(rule[0] for rule in rules))))
        weights = np.prod(list(product(*(rule[1] for rule in rules))), axis=1)
        if self.simplex:
            points = (1 + points) / 2
            for j in range(1, self.ndim):
                points[:, :j] *= 1 - points[:, j : j + 1]
            weights = weights / 2 ** (self.ndim * (self.ndim + 1) // 2)
        return points, weights

    def _points(self, xi: Numbers) -> Array:
        points = real_array("xi", xi)
        if points.shape[-1:] != (self.ndim,):
            raise ValueError(f"xi has shape {points.shape}; give {self.ndim} coordinates a point.")
        return points


_SQUARE = ((-1, -1), (1, -1), (1, 1), (-1, 1))

#: The segment L2, triangle T3, quadrilateral Q4, tetrahedron T4 and brick H8, by name.
ELEMENTS = {
    "L2": Element("L2", ((-1,), (1,))),
    "T3": Element("T3", ((0, 0), (1, 0), (0, 1))),
    "Q4": Element("Q4", _SQUARE),
    "T4": Element("T4", ((0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1))),
    "H8": Element("H8", tuple((x, y, z) for z in (-1, 1) for x, y in _SQUARE)),
}
#: The corners of each facet (end, edge or face), anticlockwise as seen from outside.
FACETS = {
    "L2": [[0], [1]],
    "T3": [[0, 1], [1, 2], [2, 0]],
    "Q4": [[0, 1], [1, 2], [2, 3], [3, 0]],
    "T4": [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
    "H8": [[0, 3, 2, 1], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]],
}
#: The element that a facet is, by its number of nodes.
FACET_KINDS = {1: Element("point", ((),)), 2: ELEMENTS["L2"], 3: ELEMENTS["T3"], 4: ELEMENTS["Q4"]}
BLOCK = 4096  # elements treated at once: few enough to stay in the processor's cache


def blocks(count: int) -> list[slice]:
    """Cut so many elements into blocks."""
    return [slice(start, start + BLOCK) for start in range(0, count, BLOCK)]


def jacobian(nodes: Array, cells: Array, slopes: Array) -> Array:
    """Return J[i, j, q, e] = ∂xᵢ/∂ξⱼ for the map x = Σ Nₐ(ξ) xₐ of each cell."""
    corners = nodes.take(cells.T, axis=0).transpose(2, 0, 1)
    return slopes.transpose(2, 0, 1) @ np.ascontiguousarray(corners)[:, None]


def cofactors(J: Array) -> tuple[Array, Array]:
    """Return det J and the cofactors C[i, j], so that ∂ξⱼ/∂xᵢ = C[i, j] / det J."""
    if len(J) == 1:
        C = np.ones_like(J)
    elif len(J) == 2:
        C = np.array([[J[1, 1], -J[1, 0]], [-J[0, 1], J[0, 0]]])
    else:
        C = np.cross(J[[1, 2, 0]], J[[2, 0, 1]], axis=1)
    return (J[0] * C[0]).sum(axis=0), C


def gradients(nodes: Array, cells: Array, slopes: Array) -> tuple[Array, Array]:
    """Return det J[q, e] and, by the chain rule, ∂N/∂x[i, q, a, e]."""
    det, C = cofactors(jacobian(nodes, cells, slopes))
    return det, slopes @ (C / det).transpose(0, 2, 1, 3)
