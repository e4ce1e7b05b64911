"""What the drivers return."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from ._checks import Array, choice, number, suggests_keywords
from .data import Data, is_formula, sample, sample_points
from .grid import Grid

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False)
class Solution:
    """A field on a grid: ``u[i, j]`` is its value at ``grid.x[i], grid.y[j]``."""

    grid: Grid
    u: Array

    @suggests_keywords
    def error(self, exact: Data, norm: str = "max") -> float:
        """Return the distance to an exact solution: "max", or "l2" for the root mean square."""
        inside = ~np.isnan(self.u)  # a shaped plate has NaN outside, where exact may be singular
        if not is_formula(exact) and getattr(exact, "shape", None) == inside.shape:
            exact = np.where(inside, exact, 0)
        if inside.all() or not is_formula(exact):
            values = sample("exact", exact, self.grid.axes)[inside]
        else:
            values = sample_points("exact", exact, np.stack(self.grid.mesh, axis=-1)[inside])
        return _distance(self.u[inside] - values, self.grid.volumes[inside], norm)

    def plot(self, **options: Any) -> "Figure":
        """Draw the field. The options are those of `fdlib.plot.field`."""
        from .plot import field

        return field(self.grid, self.u, **options)

    def __repr__(self) -> str:
        return f"Solution(u of shape {self.u.shape} on {self.grid})"


@dataclass(frozen=True, eq=False)
class Evolution:
    """A field at several times: ``u[n]`` is the field at ``t[n]``."""

    grid: Grid
    t: Array
    u: Array

    @property
    def final(self) -> Array:
        """The field at the last time."""
        return self.u[-1]

    @suggests_keywords
    def at(self, t: float) -> Array:
        """Return the field at a saved time."""
        n = int(np.argmin(abs(self.t - number("t", t))))
        if abs(self.t[n] - t) > 1e-9 * self.t[-1]:
            raise ValueError(
                f"t = {t:g} is not among the saved times; the nearest is {self.t[n]:g}."
            )
        return self.u[n]

    @suggests_keywords
    def error(self, exact: Data, norm: str = "max") -> float:
        """Return the distance to an exact solution at the last time, in "max" or "l2" norm."""
        values = sample("exact", exact, self.grid.axes, self.t[-1])
        return _distance(self.final - values, self.grid.volumes, norm)

    def plot(self, kind: str = "profiles", **options: Any) -> "Figure":
        """Draw the run as "profiles", a space-time "map" or a "surface"; see `fdlib.plot.run`."""
        from .plot import run

        return run(self, kind, **options)

    def animate(self, frames: int = 30, **options: Any) -> None:
        """Play the run in a notebook or in the book. The options are those of `plot.field`."""
        from .plot.fields import play

        play(self, frames, **options)

    def __repr__(self) -> str:
        return f"Evolution({len(self.t)} levels up to t = {self.t[-1]:g} on {self.grid})"


def _distance(gap: Array, volumes: Array, norm: str) -> float:
    if choice("norm", norm, ("max", "l2")) == "max":
        return float(abs(gap).max())
    return float(np.sqrt(np.average(gap**2, weights=volumes)))
