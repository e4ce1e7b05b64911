"""A finite element field: its values, strains and stresses, and its distance to an exact one."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._guards.arguments import choice, suggests_keywords
from .._guards.data import is_formula
from ..datatypes import Array, Data, Numbers
from ..paraview import Fields, FilePath
from ..solution import distance
from .assembly import Law, Points
from .elements import gradients
from .mesh import Mesh, export_mesh
from .search import locate
from .supports import components, sample_vector

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COMPONENTS = {2: ("xx", "yy", "xy"), 3: ("xx", "yy", "zz", "xy", "yz", "zx")}


@dataclass(frozen=True, eq=False)
class Solution:
    """A field on a mesh: ``u[a]`` is its value, or its vector, at ``mesh.nodes[a]``."""

    mesh: Mesh
    u: Array
    #: The force, or the heat, that each support puts into the body. It is K u - F, shaped like u.
    reactions: Array
    _law: Law

    @property
    def strain(self) -> Array:
        """At the centre of each element, the gradient of a scalar field, or the strains.

        These are xx, yy, xy in 2-D and xx, yy, zz, xy, yz, zx in 3-D, with doubled shears.
        """
        return _by_element(self._strain(self.mesh.element.centre)[1])

    @property
    def stress(self) -> Array:
        """At the centre of each element, k∇u or the stresses, in the order of `strain`."""
        xi = self.mesh.element.centre
        moduli = self._law.sample(Points(self.mesh, xi))
        return _by_element(self._law.stress(self._strain(xi)[1], *moduli))

    @property
    def flux(self) -> Array:
        """At the centre of each element, the heat flux -k∇u."""
        if self._law.width > 1:
            raise AttributeError("A displacement has no flux. Ask for stress.")
        return -self.stress

    @suggests_keywords
    def at(self, points: Numbers) -> Array:
        """Return the field at a point, or at an array of them with the coordinates last."""
        shape, cells, xi = locate(self.mesh, points)
        N, nodal = self.mesh.element.shape(xi), self.u[self.mesh.cells[cells]]
        return np.einsum("pa,pa...->p...", N, nodal).reshape(shape + self.u.shape[1:])[()]

    @suggests_keywords
    def error(self, exact: Data, norm: str = "max") -> float:
        """Return the distance to an exact solution, which is a tuple if u is a vector.

        The norm is "max" over the nodes, "l2" for the root mean square over the domain, or
        "energy" for the square root of ∫ strain·stress of the error.
        """
        mesh, width = self.mesh, self._law.width
        nodal = self.u.reshape(len(mesh.nodes), -1).T
        truth = partial(sample_vector, "exact", exact, width=width)
        if check_norm(norm, components("exact", exact, width)) == "max":
            return float(abs(nodal - truth(mesh.nodes)).max())
        xi, weights = mesh.element.gauss(3)
        points, (det, strain) = Points(mesh, xi), self._strain(xi)
        x, dV = points.x, weights[:, None] * det
        if norm == "l2":
            return distance(points.N @ nodal[:, mesh.cells.T] - truth(x), dV, norm)
        h = 1e-4 * det ** (1 / mesh.ndim)  # centred differences, well inside the element
        steps = [h[..., None] * direction for direction in np.eye(mesh.ndim)]
        slopes = np.stack([(truth(x + dx) - truth(x - dx)) / (2 * h) for dx in steps], axis=1)
        gap = strain - self._law.strain(slopes)
        return float(np.sqrt((gap * self._law.stress(gap, *self._law.sample(points)) * dV).sum()))

    def plot(self, *, values: Numbers | None = None, scale: float = 0, **options: Any) -> "Figure":
        """Draw the field, with the options of `fdlib.plot.field`. In 3-D, draw it on the surface.

        In 2-D and 3-D the colours show u or its length, or else `values`, one for each node or
        element, such as ``stress[:, 0]``. A displacement moves the mesh `scale` times as far.
        """
        from .drawing import draw_curve, draw_map

        if self.mesh.ndim > 1:
            return draw_map(self.mesh, self.u, values, scale, **options)
        if values is not None or scale:
            raise ValueError("values and scale apply in 2-D and 3-D only. Leave them out.")
        return draw_curve(self.mesh, self.at, **options)

    @suggests_keywords
    def export(self, path: FilePath) -> None:
        """Write the solution to a ``.vtu`` file for ParaView, with all that `Mesh.export` writes.

        The nodes have "u" and "reactions", and the elements "strain", "stress" and "flux". Those
        of a solid have "strain_xx", "stress_xy" and so on. The nodes of a beam have "deflection",
        "rotation", "force" and "couple".
        """
        export_mesh(path, self.mesh, *self._fields())

    def __repr__(self) -> str:
        return f"Solution(u of shape {self.u.shape} on {self.mesh})"

    def _fields(self) -> tuple[Fields, Fields]:
        """Return what `export` writes on the nodes, and on the elements."""
        on_nodes = {"u": self.u, "reactions": self.reactions}
        on_cells = {"strain": self.strain, "stress": self.stress}
        if self._law.width == 1:
            return on_nodes, on_cells | {"flux": -on_cells["stress"]}
        return on_nodes, {
            f"{name}_{axes}": tensor[:, k]
            for name, tensor in on_cells.items()
            for k, axes in enumerate(_COMPONENTS[self.mesh.ndim])
        }

    def _strain(self, xi: Array) -> tuple[Array, Array]:
        """Return det J[q, e] and the strains [s, q, e] at reference points."""
        mesh = self.mesh
        det, dN = gradients(mesh.nodes, mesh.cells, mesh.element.slopes(xi))
        nodal = self.u.reshape(len(mesh.nodes), -1)[mesh.cells]
        return det, self._law.strain(np.einsum("iqae,eac->ciqe", dN, nodal))


def check_norm(norm: str, exact: list[Data]) -> str:
    """Return the name of a norm, if the exact solution is known well enough for it."""
    if choice("norm", norm, ("max", "l2", "energy")) != "max" and not all(map(is_formula, exact)):
        raise TypeError(f"The {norm} norm looks between the nodes, so exact must be a formula.")
    return norm


def _by_element(values: Array) -> Array:
    return values[0, 0] if len(values) == 1 else values[:, 0].T
