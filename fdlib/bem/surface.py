"""Closed boundaries made of flat panels: segments in a plane, triangles in space."""

from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial import KDTree

from .._guards.arguments import choice, real_array, suggests_keywords
from .._guards.data import sample_points
from ..datatypes import Array, Data, Numbers
from ..fem.supports import linked_groups
from ..paraview import Fields, FilePath, write_mesh
from ..solution import point_rows
from .integrals import Panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: One name for a whole surface, or a name for each of its parts.
Names = str | Sequence[str] | Array


class Surface:
    """The closed boundary of one or more bodies, which may have holes.

    Vertices that coincide are merged, and panels are turned where need be, so that every normal
    points out of the body. A surface that is open, branched or one-sided is refused.
    ``first + second`` joins two surfaces: two bodies, or a body and a hole in it.

    Parameters
    ----------
    vertices
        One row of 2 or 3 coordinates for each vertex.
    panels
        One row of vertex numbers, from 0, for each panel: 2 in a plane, 3 in space. Rows of 4 are
        quadrilaterals, and row k becomes the triangles 2k and 2k + 1.
    sides
        The name of the whole surface, or one name for each row of `panels`.

    Attributes
    ----------
    centres, normals, areas
        One for each panel. In a plane the area is a length.

    Examples
    --------
    >>> triangle = Surface([(0, 0), (4, 0), (0, 3)], [(0, 1), (2, 1), (2, 0)])
    >>> triangle.volume, triangle.normals[1].tolist()
    (6.0, [0.6, 0.8])
    """

    @suggests_keywords
    def __init__(self, vertices: Numbers, panels: Numbers, sides: Names = "boundary"):
        self.vertices, self.panels, self._names = _read(vertices, panels, sides)
        self.ndim: int = self.vertices.shape[1]
        shells, backward = _shells(self.vertices, self.panels)
        self.panels[backward] = self.panels[backward, ::-1]

        geometry, count = Panels(self.vertices, self.panels), shells.max() + 1
        volumes = np.bincount(shells, _cones(geometry))
        if (abs(volumes) <= 1e-12 * np.bincount(shells, abs(_cones(geometry))).max()).any():
            raise ValueError("The surface encloses no volume: it is flat, or it crosses itself.")
        # A shell that lies inside an odd number of others is a hole.
        depth = np.zeros(count, dtype=int)
        for shell, panel in enumerate(np.unique(shells, return_index=True)[1] if count > 1 else []):
            turns = np.bincount(shells, geometry.potentials(geometry.centres[[panel]])[1][0])
            depth[shell] = np.sum(abs(turns) > 0.75)
        backward = ((volumes < 0) != (depth % 2 == 1))[shells]
        self.panels[backward] = self.panels[backward, ::-1]

        self.geometry = geometry = Panels(self.vertices, self.panels)
        self.body_count, self.hole_count = int(np.sum(depth % 2 == 0)), int(np.sum(depth % 2))
        self.centres, self.normals, self.areas = geometry.centres, geometry.normals, geometry.areas
        for array in (self.vertices, self.panels, self.centres, self.normals, self.areas):
            array.flags.writeable = False

    @cached_property
    def sides(self) -> tuple[str, ...]:
        """The names of the sides."""
        return tuple(dict.fromkeys(self._names.tolist()))

    @property
    def volume(self) -> float:
        """The volume of the bodies, which in a plane is an area."""
        return float(_cones(self.geometry).sum())

    @suggests_keywords
    def side(self, name: str) -> Array:
        """Return the numbers of the panels of a side."""
        return np.flatnonzero(self._names == choice("side", name, self.sides))

    def with_sides(self, **sides: Data) -> "Surface":
        """Return a copy in which the panels whose centres meet a condition have a new name.

        >>> fd.bem.circle(8).with_sides(upper=lambda y: y > 0).side("upper")
        array([0, 1, 2, 3])
        """
        names = self._names.astype(object)
        for name, where in sides.items():
            chosen = sample_points(f"The side {name!r}", where, self.centres) != 0
            if not chosen.any():
                raise ValueError(f"The condition for the side {name!r} holds at no panel's centre.")
            names[chosen] = name
        return Surface(self.vertices, self.panels, names)

    def plot(self, values: Data | None = None, **options: Any) -> "Figure":
        """Draw the panels, coloured by side or by `values`, one for each panel.

        ``normals=True`` adds the normals, which point out of the body. `limits`, `label`, `title`,
        `cmap` and `ax` are as in `fdlib.plot.field`; in space, `ax` must be 3-D axes.
        """
        from .drawing import draw_panels

        return draw_panels(self, values, **options)

    @suggests_keywords
    def export(self, path: FilePath) -> None:
        """Write the panels to a ``.vtu`` file for ParaView. It needs the `mesh` extra.

        They have their "normals", and a field such as "side left" is 1 on that side, and else 0.
        """
        export_panels(path, self, {})

    def __add__(self, other: "Surface") -> "Surface":
        if as_surface(other).ndim != self.ndim:
            raise ValueError("A curve in a plane cannot be joined to a surface in space.")
        return Surface(
            np.vstack([self.vertices, other.vertices]),
            np.vstack([self.panels, other.panels + len(self.vertices)]),
            np.concatenate([self._names, other._names]),
        )

    def __len__(self) -> int:
        return len(self.panels)

    def __repr__(self) -> str:
        return f"Surface({len(self)} panels in {self.ndim}-D; sides: {', '.join(self.sides)})"


def as_surface(surface: object) -> Surface:
    """Return the argument, if it is a Surface."""
    if not isinstance(surface, Surface):
        raise TypeError(
            f"surface must be a bem.Surface, not {surface!r:.60}. Make one with bem.circle, "
            "bem.polygon, bem.sphere or bem.boundary_of(grid)."
        )
    return surface


def export_panels(path: FilePath, surface: Surface, fields: Fields) -> None:
    """Write a surface with its normals and its sides, and with more values for each panel."""
    panels, element = np.arange(len(surface)), "L2" if surface.ndim == 2 else "T3"
    sides = {f"side {name}": np.isin(panels, surface.side(name)) for name in surface.sides}
    on_panels = {**fields, "normals": surface.normals, **sides}
    write_mesh(path, surface.vertices, element, surface.panels, {}, on_panels)


def as_points(points: object, ndim: int) -> tuple[Array, tuple[int, ...]]:
    """Return one point, or an array of them, as rows; and the shape of that array."""
    return point_rows(points, ndim, "its last axis must hold {} numbers")


def joints(panels: Array) -> Array:
    """Number the ends of segments, or the edges of triangles, so that shared ones are equal."""
    if panels.shape[1] == 2:
        return panels
    following = np.roll(panels, -1, axis=1)
    return np.minimum(panels, following) * (panels.max() + 1) + np.maximum(panels, following)


def _cones(geometry: Panels) -> Array:
    """Return the signed volume of the cone from one apex to each panel."""
    heights = np.sum((geometry.centres - geometry.centres[0]) * geometry.normals, axis=1)
    return heights * geometry.areas / geometry.ndim


def _read(vertices: Numbers, panels: Numbers, sides: Names) -> tuple[Array, Array, Array]:
    """Check the arguments, split quadrilaterals and merge the vertices that coincide."""
    points, rows = real_array("vertices", vertices), real_array("panels", panels)
    if points.ndim != 2 or points.shape[1] not in (2, 3):
        raise ValueError(f"vertices has shape {points.shape}; give rows of 2 or 3 coordinates.")
    widths = (2,) if points.shape[1] == 2 else (3, 4)
    if rows.ndim != 2 or rows.shape[1] not in widths or not rows.size:
        raise ValueError(f"panels has shape {rows.shape}; give rows of {widths[0]} vertex numbers.")
    if (wrong := (rows % 1 != 0) | (rows < 0) | (rows >= len(points))).any():
        raise ValueError(
            f"panels holds {rows[wrong][0]:g}; the vertices are numbered 0 to {len(points) - 1}."
        )
    names = [sides] * len(rows) if isinstance(sides, str) or not np.ndim(sides) else list(sides)
    if len(names) != len(rows) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"sides must be one name, or a list of {len(rows)}: one for each panel.")
    rows, labels = rows.astype(int), np.array(names)
    if rows.shape[1] == 4:
        rows, labels = rows[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3), labels.repeat(2)

    twins = KDTree(points).query_pairs(1e-12 * np.ptp(points, axis=0).max(), output_type="ndarray")
    group = linked_groups(twins[:, 0], twins[:, 1], len(points))
    used, rows = np.unique(group[rows], return_inverse=True)
    return points[np.unique(group, return_index=True)[1][used]], rows, labels


def _shells(vertices: Array, panels: Array) -> tuple[Array, Array]:
    """Return the connected piece of each panel, and which to turn so that neighbours agree."""
    count, ndim = panels.shape
    Panels(vertices, panels)  # a panel without area is reported as such, and not as a gap
    # Of two segments at a joint, one must arrive and one leave; two triangles run opposite ways.
    forward = np.tile([True, False], count) if ndim == 2 else panels < np.roll(panels, -1, axis=1)
    forward, shared = forward.ravel(), joints(panels).ravel()
    _, first, uses = np.unique(shared, return_index=True, return_counts=True)
    if (uses != 2).any():
        k = np.argmax(uses != 2)
        joint = f"{'an end' if ndim == 2 else 'an edge'} of panel {first[k] // ndim}"
        if uses[k] == 1:
            raise ValueError(f"The surface is open: {joint} meets no other panel. Close the gap.")
        raise ValueError(f"The surface branches: {uses[k]} panels meet at {joint}; two should.")

    # Each panel appears twice in a graph, as it is and turned over. Join the states that agree.
    one, two = np.argsort(shared).reshape(-1, 2).T
    a, b = one // ndim, two // ndim + count * (forward[one] == forward[two])
    state = linked_groups(np.r_[a, a + count], np.r_[b, (b + count) % (2 * count)], 2 * count)
    kept, turned = state[:count], state[count:]
    if (kept == turned).any():
        raise ValueError("The surface is one-sided, so it has no inside. Check the panels.")
    return np.unique(np.minimum(kept, turned), return_inverse=True)[1], kept > turned
