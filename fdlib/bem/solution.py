"""What the boundary element solvers return."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial, wraps
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.spatial import KDTree

from .._guards.arguments import real_array, suggests_keywords
from .._guards.data import sample_points
from ..datatypes import Array, Data, Numbers, is_sympy
from ..fem.supports import sample_vector
from ..grid import Grid
from ..paraview import FilePath
from ..pickling import KeepsFunctions
from ..solution import distance
from .matrices import Mirror
from .surface import Surface, as_points, export_panels

if TYPE_CHECKING:
    from matplotlib.figure import Figure

#: A function of points, which are given one to a row.
Field = Callable[[Array], Array]


@dataclass(frozen=True, eq=False)
class OnSurface(KeepsFunctions):
    """Values on the panels, from which a field in the domain follows."""

    surface: Surface
    u: Array
    #: The slope ∂u/∂n, or the traction, for the normal that leaves the domain.
    q: Array
    exterior: bool
    _background: Field
    _influence: Callable[[Array], tuple[Array, Array]]
    _mirror: Mirror = None

    @suggests_keywords
    def at(self, points: Numbers) -> Array:
        """Return the field at a point of the domain, or at an array with the coordinates last."""
        x, shape = as_points(points, self.surface.ndim)
        if (beyond := self._beyond_mirror(x)).any():
            raise ValueError(
                f"The point {x[beyond][0].tolist()} is not in the domain: it lies beyond the "
                f"mirror {'xyz'[self.surface.ndim - 1]} = 0."
            )
        share = self._share(x)
        if (outside := share < 1e-6).any():
            raise ValueError(
                f"The point {x[outside][0].tolist()} is not in the domain, which lies "
                f"{'around' if self.exterior else 'inside'} the panels. They cut off curved sides."
            )
        return (self._represent(x).T / share).T.reshape(shape + self.u.shape[1:])[()]

    @suggests_keywords
    def gradient(self, points: Numbers) -> Array:
        """Return the derivatives of the field at points off the surface, with the direction last.

        The field of constant panels is bumpy close to them: keep about one panel away.
        """
        x, shape = as_points(points, self.surface.ndim)
        self.at(x)  # refuses a point that is not in the domain
        steps = 1e-4 * KDTree(self.surface.centres).query(x)[0]  # for centred differences
        shifts = steps[:, None] * np.eye(self.surface.ndim)[:, None]
        nearby = np.concatenate([x + shifts, x - shifts])
        enclosed = np.array([self.surface.geometry.enclosed(y) for y in nearby])
        if (abs(enclosed - enclosed[0].round()) > 0.1).any():
            raise ValueError(
                "A point lies on the surface, where no derivative exists. Move it off."
            )
        changes = np.array([(self._represent(x + dx) - self._represent(x - dx)).T for dx in shifts])
        return (changes / (2 * steps)).T.reshape(*shape, *self.u.shape[1:], -1)

    @suggests_keywords
    def error(self, exact: Data, norm: str = "max") -> float:
        """Return the distance to an exact solution, which is a tuple if u is a vector.

        The norm is "max" over the centres of the panels, or "l2" for the root mean square over
        the surface. Where u is given it has no error: compare `q`, or the field `at` some points.
        """
        sample = sample_complex if np.iscomplexobj(self.u) else sample_points
        if self.u.ndim == 2:
            sample = partial(sample_vector, width=self.surface.ndim)
        values = sample("exact", exact, self.surface.centres)
        return distance(self.u.T - values, self.surface.areas, norm)

    @suggests_keywords
    def integral(self, values: Numbers, side: str | None = None) -> Array | complex:
        """Return the integral of values, one for each panel, over a side or the whole surface."""
        if isinstance(values, np.ndarray) and values.dtype == complex:  # the amplitudes of a wave
            return self.integral(values.real, side) + 1j * self.integral(values.imag, side)
        values = real_array("values", values)
        if values.shape[:1] != (len(self.surface),):
            raise ValueError(f"values has shape {values.shape}; give one for each panel.")
        panels = slice(None) if side is None else self.surface.side(side)
        total = np.tensordot(self.surface.areas[panels], values[panels], 1)
        return total if total.ndim else total.item()

    def plot(self, *, window: Numbers | None = None, **options: Any) -> "Figure":
        """Draw the field, with the options of `fdlib.plot.field`, or in space of `Surface.plot`.

        Of a wave it is the real part, and of a displacement the length. In a plane, `window` is
        the part to show, as (left, right, bottom, top).
        """
        from .drawing import draw_contours

        if self.surface.ndim == 3:
            return self.surface.plot(_scalar(self.u), **options)
        grid = self._grid_over(window)
        x = np.stack(grid.mesh, axis=-1).reshape(-1, 2)
        # Nodes beyond the domain take the nearest panel's value, so that contours reach the edge.
        values, inside = self.u[KDTree(self.surface.centres).query(x)[1]], self._share(x) > 0.999
        if inside.any():
            values[inside] = self._represent(x[inside])
        u = _scalar(values).reshape(grid.shape)
        return draw_contours(self.surface, self.exterior, grid, u, **options)

    @suggests_keywords
    def export(self, path: FilePath) -> None:
        """Write the panels to a ``.vtu`` file for ParaView, with all that `Surface.export` writes.

        They have "u", and "q" or "traction". A wave has "u_real", "u_imag" and so on. For the
        field in the domain, put its values `at` the nodes of a grid in a `fdlib.Solution`.
        """
        name = "traction" if self.u.ndim == 2 else "q"
        export_panels(path, self.surface, {"u": self.u, name: self.q})

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'around' if self.exterior else 'in'} {self.surface})"

    def _grid_over(self, window: Numbers | None) -> Grid:
        """Return the nodes of a picture. It stops at the mirror, if there is one."""
        low, high = self.surface.vertices.min(axis=0), self.surface.vertices.max(axis=0)
        margin = self.exterior * (high - low).max()
        box = np.c_[low - margin, high + margin] if window is None else real_array("window", window)
        if box.size != 4:
            raise ValueError(f"window must be (left, right, bottom, top), not {window!r:.60}.")
        x, y = box.reshape(2, 2)
        if self._mirror is not None:
            y = y.clip(min=0) if low[1] > 0 else y.clip(max=0)
        return Grid(np.linspace(x[0], x[1], 61), np.linspace(y[0], y[1], 61))

    def _share(self, x: Array) -> Array:
        """Return the free term of the domain at each point."""
        enclosed = self.surface.geometry.enclosed(x)
        share = 1 - enclosed if self.exterior else enclosed
        return np.where(self._beyond_mirror(x), 0, share)

    def _beyond_mirror(self, x: Array) -> Array:
        return (x[:, -1] * self.surface.vertices[0, -1] < 0) & (self._mirror is not None)

    def _represent(self, x: Array) -> Array:
        """Return the right side of the representation formula, a few hundred points at a time."""
        u = self.u.ravel() * (-1 if self.exterior else 1)
        layers = []
        for part in np.array_split(x, 1 + len(x) // 256):
            S, K = self._influence(part)
            layers.append(S @ self.q.ravel() - K @ u)
        return np.concatenate(layers).reshape(len(x), *self.u.shape[1:]) + self._background(x)


class Solution(OnSurface):
    """A scalar field: ``u[j]`` is its value on panel j, and ``q[j]`` its slope ∂u/∂n there.

    The normal leaves the domain, so that ``k * integral(q, side)`` is the heat that enters.
    """

    @property
    def sources(self) -> Array:
        """The density σ of the sources that, with `doublets`, give the `layer_potential` u."""
        return -self.q

    @property
    def doublets(self) -> Array:
        """The density μ of the doublets, which is u for a field inside and -u for one outside."""
        return -self.u if self.exterior else self.u.copy()


def shifted(field: Field, constant: Array, x: Array) -> Array:
    """Return a field plus a constant, with a row for each point."""
    return field(x).T + constant


def sample_complex(name: str, data: Data, points: Array) -> Array:
    """Sample the real and the imaginary part in turn."""
    if is_sympy(data):
        import sympy

        expression: sympy.Expr = getattr(data, "expr", data)
        symbols = sorted(expression.free_symbols, key=str)
        data = sympy.lambdify(symbols, expression, ["scipy", "numpy"])
    if isinstance(data, np.ufunc | type):
        return sample_points(name, data, points) + 0j

    def part(take: Callable[..., Array]) -> Array:
        if callable(data):
            return sample_points(name, wraps(data)(lambda *a, **k: take(data(*a, **k))), points)
        return sample_points(name, take(data), points)

    return part(np.real) + 1j * part(np.imag)


def _scalar(values: Array) -> Array:
    return np.linalg.norm(values, axis=1) if values.ndim == 2 else values.real
