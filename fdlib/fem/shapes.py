"""Meshes of simple shapes."""

import math

import numpy as np

from .._guards.arguments import choice, positive, real_array, suggests_keywords, whole
from .._guards.memory import fits_in_memory
from ..datatypes import Array, Numbers
from ..grid import AXES, SIDES
from .elements import ELEMENTS
from .mesh import Mesh

#: The simplices that fill a square or a cube, all round its diagonal from corner 0.
_PIECES = {
    "T3": [(0, 1, 2), (0, 2, 3)],
    "T4": [(0, 1, 2, 6), (0, 2, 3, 6), (0, 3, 7, 6), (0, 7, 4, 6), (0, 4, 5, 6), (0, 5, 1, 6)],
}


@suggests_keywords
def interval(x: Numbers) -> Mesh:
    """Return segments between the nodes x, with the sides "left" and "right".

    >>> interval([0, 0.5, 2])
    Mesh(3 nodes, 2 L2 elements; sides: left, right)
    """
    return _lattice([x], "L2")


@suggests_keywords
def rectangle(x: Numbers, y: Numbers, element: str = "T3") -> Mesh:
    """Return a rectangle of "T3" or "Q4" elements, with the nodes and the sides of ``Grid(x, y)``.

    ``u.reshape(len(x), len(y))`` turns nodal values into an array ``u[i, j]``.

    >>> rectangle([0, 1, 2], [0, 1])
    Mesh(6 nodes, 4 T3 elements; sides: left, right, bottom, top)
    """
    return _lattice([x, y], choice("element", element, ("T3", "Q4")))


@suggests_keywords
def box(x: Numbers, y: Numbers, z: Numbers, element: str = "H8") -> Mesh:
    """Return a box of "H8" or "T4" elements, with the nodes and the sides of ``Grid(x, y, z)``.

    >>> box([0, 1], [0, 1], [0, 1], "T4")
    Mesh(8 nodes, 6 T4 elements; sides: left, right, bottom, top, back, front)
    """
    return _lattice([x, y, z], choice("element", element, ("H8", "T4")))


@suggests_keywords
def l_shape(n: int, element: str = "T3") -> Mesh:
    """Return the square [-1, 1]² without its quarter x > 0, y > 0, with steps of 1/n.

    >>> l_shape(1, "Q4")
    Mesh(8 nodes, 3 Q4 elements; sides: left, right, bottom, top, notch)
    """
    _check_size(4 * whole("n", n, 1) ** 2)
    x = np.arange(-n, n + 1) / n
    return rectangle(x, x, element).without(lambda x, y: (x > 0) & (y > 0), "notch")


@suggests_keywords
def disc(rings: int, radius: float = 1) -> Mesh:
    """Return a disc about the origin, made of so many rings of triangles. Its side is "rim".

    >>> disc(2)
    Mesh(19 nodes, 24 T3 elements; sides: rim)
    """
    from scipy.spatial import Delaunay

    _check_size(3 * whole("rings", rings, 1) ** 2)
    circles = [k * np.exp(2j * np.pi * np.arange(6 * k) / (6 * k)) for k in range(1, rings + 1)]
    z = np.concatenate([[0], *circles]) / rings
    nodes = np.column_stack([z.real, z.imag])
    cells = Delaunay(nodes).simplices  # anticlockwise, by SciPy's convention
    return Mesh(positive("radius", radius) * nodes, cells, {"rim": lambda: True})


def _lattice(given: list[Numbers], element: str) -> Mesh:
    axes = [_axis(name, nodes) for name, nodes in zip(AXES, given, strict=False)]
    shape = tuple(map(len, axes))
    _check_size(math.prod(shape), 240 if element == "T4" else 100)
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1).reshape(-1, len(axes))
    numbers = np.arange(len(nodes), dtype=np.int32).reshape(shape)
    corners = np.array(ELEMENTS[("L2", "Q4", "H8")[len(axes) - 1]].corners)
    offsets = numbers[tuple((corners.T + 1) // 2)]
    offsets = offsets[np.array(_PIECES.get(element, [range(len(corners))]))]
    first = numbers[(slice(-1),) * len(axes)].reshape(-1, 1)
    mesh = Mesh(nodes, (first + offsets.ravel()).reshape(-1, offsets.shape[1]))
    for k, axis in enumerate(axes):
        for side, end in zip(SIDES[k], axis[[0, -1]], strict=True):
            mesh.side_descriptions[side] = lambda x=0, y=0, z=0, k=k, at=end: (x, y, z)[k] == at
    return mesh


def _axis(name: str, nodes: Numbers) -> Array:
    axis = real_array(name, nodes)
    if axis.ndim != 1 or len(axis) < 2:
        raise ValueError(f"{name} must list two or more nodes, as np.linspace(0, 1, 11) does.")
    if (np.diff(axis) <= 0).any():
        raise ValueError(f"{name} must increase. Sort its nodes, and remove any that is repeated.")
    return axis


def _check_size(nodes: int, floats: int = 100) -> None:
    """Refuse a mesh too large for memory. Building it and its boundary takes `floats` per node."""
    fits_in_memory(f"A mesh of {nodes:,} nodes", (nodes, floats), "Take fewer nodes.")
