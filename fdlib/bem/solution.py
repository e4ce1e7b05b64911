"""What the boundary element solvers return."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from .._guards.arguments import real_array, suggests_keywords
from ..datatypes import Array
from .collocation import slopes
from .matrices import Mirror
from .surface import Surface, as_points

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class OnSurface:
    """Values on the panels, from which a field in the domain follows."""

    surface: Surface
    u: Array
    #: The slope ∂u/∂n, or the traction, for the normal that leaves the domain.
    q: Array
    exterior: bool
    _background: Callable[[Array], Array]
    _influence: Callable[[Array], tuple[Array, Array]]
    _mirror: Mirror = None

    @suggests_keywords
    def at(self, points: Any) -> Array:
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
    def gradient(self, points: Any) -> Array:
        """Return the derivatives of the field at points off the surface, with the direction last.

        The field of constant panels is bumpy close to them: keep about one panel away.
        """
        x, shape = as_points(points, self.surface.ndim)
        self.at(x)  # refuses a point that is not in the domain
        return slopes(self.surface, self._represent, x).reshape(*shape, *self.u.shape[1:], -1)

    @suggests_keywords
    def integral(self, values: Any, side: str | None = None) -> Any:
        """Return the integral of values, one for each panel, over a side or the whole surface."""
        if getattr(values, "dtype", None) == np.dtype(complex):  # the amplitudes of a wave
            return self.integral(values.real, side) + 1j * self.integral(values.imag, side)
        values = real_array("values", values)
        if values.shape[:1] != (len(self.surface),):
            raise ValueError(f"values has shape {values.shape}; give one for each panel.")
        panels = slice(None) if side is None else self.surface.side(side)
        total = np.tensordot(self.surface.areas[panels], values[panels], 1)
        return total if total.ndim else total.item()

    def plot(self, **options: Any) -> "Figure":
        """Draw the field, with the options of `fdlib.plot.field`, or in space of `Surface.plot`.

        In a plane, `window` is the part to show, as (left, right, bottom, top).
        """
        from .drawing import solution

        return solution(self, **options)

    def __repr__(self) -> str:
        return f"{type(self).__name__}({'around' if self.exterior else 'in'} {self.surface})"

    def _share(self, x: Array) -> Array:
        """Return the free term of the domain at each point."""
        enclosed = self.surface._enclosed(x)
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
