"""Pin-jointed trusses: the four spaces of equilibrium as matrices."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy import sparse

from .._guards.arguments import choice, real_array, solve_dense, suggests_keywords
from .._guards.data import is_formula, sample_points
from .._guards.memory import fits_in_memory
from ..boundary import Dirichlet
from ..datatypes import Array, Data, Numbers
from ..paraview import FilePath, write_mesh
from ..solution import distance
from .assembly import unknowns
from .mesh import connections, coordinates
from .supports import (
    Forces,
    imposed,
    mechanism,
    node_number,
    point_loads,
    sample_vector,
    solve_held,
)
from .system import free_to_move, rigid_motions, unresisted

if TYPE_CHECKING:
    from matplotlib.figure import Figure

ALIGNED = 1e-10  # an angle smaller than this counts as zero


class Truss:
    """Bars pinned together at nodes, in a plane or in space.

    The elongations are e = B u, the tensions t = D e, and equilibrium is Bᵀ t = f.

    Parameters
    ----------
    nodes, bars
        The coordinates of each node, and the two node numbers of each bar.
    supports
        Conditions by node number: ``Dirichlet(0)`` for a pin, ``Dirichlet((None, 0))`` for a
        roller that moves along x, ``Dirichlet((0, -0.01))`` for a pin that has settled.
    rigidity
        ES: one number, one per bar, or a function of the coordinates of a bar's middle.

    Examples
    --------
    >>> pins = dict.fromkeys([1, 2, 3], fd.Dirichlet(0))
    >>> fan = Truss([(0, 0), (-4, 3), (0, 3), (4, 3)], [(1, 0), (2, 0), (3, 0)], pins)
    >>> fan.self_stresses.shape
    (3, 1)
    >>> fan.solve({0: (0, -179)}, method="force").tension.round(9)
    array([ 45., 125.,  45.])
    """

    @suggests_keywords
    def __init__(
        self,
        nodes: Numbers,
        bars: Numbers,
        supports: Mapping[int, Dirichlet],
        *,
        rigidity: Data = 1,
    ):
        self.nodes = coordinates(nodes)
        count, self.ndim = self.nodes.shape
        self.bars = connections("bars", bars, count)
        if self.bars.shape[1] != 2:
            raise ValueError(f"bars has {self.bars.shape[1]} nodes to a row; a bar joins two.")
        spans = self.nodes[self.bars[:, 1]] - self.nodes[self.bars[:, 0]]
        self.lengths = np.linalg.norm(spans, axis=1)
        if self.lengths.min() <= 1e-13 * self.lengths.max():
            raise ValueError(
                f"Bar {self.lengths.argmin()} has no length. Join two distinct points."
            )
        #: ES/l for each bar, which is the diagonal of D.
        self.stiffnesses = self._by_bar("rigidity", rigidity) / self.lengths
        if self.stiffnesses.min() <= 0:
            raise ValueError(
                f"rigidity must be positive, unlike in bar {self.stiffnesses.argmin()}."
            )
        if not isinstance(supports, Mapping) or not all(
            isinstance(condition, Dirichlet) for condition in supports.values()
        ):
            raise TypeError("supports must be a dict by node number, such as {0: Dirichlet(0)}.")
        held = [
            (f"node {node}", np.array([node_number("supports", node, count)]), condition)
            for node, condition in supports.items()
        ]
        self.fixed, self._values = imposed(self.nodes, self.ndim, held)
        #: The unknowns that no support holds, numbered node after node like the columns of B.
        self.free = np.delete(np.arange(self.nodes.size), self.fixed)
        # A bar grows by the motion of its second end less that of its first, along the bar.
        cosines = np.hstack([-spans, spans]) / self.lengths[:, None]
        cosines[abs(cosines) < ALIGNED] = 0  # or a bar tilted by round-off would hide a mechanism
        rows = np.repeat(np.arange(len(spans)), 2 * self.ndim)
        entries = cosines.ravel(), (rows, unknowns(self.bars, self.ndim).T.ravel())
        self._B = sparse.csr_array(entries, shape=(len(spans), self.nodes.size))

    @property
    def B(self) -> Array:
        """The strain operator, from the free displacements to the elongations."""
        size = max(self._B.shape)
        fits_in_memory("The dense matrices", (6, size, size), "Solve by displacements instead.")
        return self._B[:, self.free].toarray()

    @property
    def compatible_strains(self) -> Array:
        """Orthonormal columns that span the elongations which a displacement can give."""
        left, rank, _ = self._svd
        return left[:, :rank].copy()

    @property
    def self_stresses(self) -> Array:
        """Orthonormal columns that span the tensions which are in equilibrium with no load."""
        left, rank, _ = self._svd
        return left[:, rank:].copy()

    @property
    def mechanisms(self) -> Array:
        """Orthonormal columns that span the free displacements which stretch no bar."""
        _, rank, right = self._svd
        return right[rank:].T.copy()

    @suggests_keywords
    def solve(
        self, forces: Forces | None = None, *, method: str = "displacement", misfit: Data = 0
    ) -> "TrussSolution":
        """Return the displacements, the tensions and the reactions.

        Parameters
        ----------
        forces
            Force vectors by node number.
        method
            "displacement" solves BᵀDB u = f. "force" takes any tensions that balance f, and adds
            the self-stress that makes the elongations compatible.
        misfit
            By how much each bar is too long before it is fitted, or grows by being heated.
        """
        choice("method", method, ("displacement", "force"))
        f = point_loads(forces, len(self.nodes), self.ndim)
        misfit, D = self._by_bar("misfit", misfit), self.stiffnesses
        try:
            if method == "force":
                u, tension = self._by_forces(f, misfit)
            else:
                K = self._B.T @ sparse.diags_array(D) @ self._B
                F = f + self._B.T @ (D * misfit)
                u = solve_held(K.tocsr(), F, self.fixed, self._values, self.ndim)[0]
                tension = D * (self._B @ u - misfit)
        except ValueError:  # a mechanism: say so more plainly if the whole truss can move
            held = np.isin(np.arange(len(f)), self.fixed).reshape(self.nodes.shape)
            if motion := unresisted(rigid_motions(self.nodes), held):
                raise free_to_move(motion) from None
            raise
        reactions = self._B.T @ tension - f
        reactions[self.free] = 0
        shape = self.nodes.shape
        return TrussSolution(self, u.reshape(shape), self._B @ u, tension, reactions.reshape(shape))

    def plot(self, **options: Any) -> "Figure":
        """Draw the truss with a `title` on the axes `ax`. Pins are triangles, and rollers rings.

        `tension` is written on the bars, which are red if pulled, and blue and dashed if pushed.
        `forces` by node number are drawn as arrows, and the nodes are moved by `scale` times `u`.
        """
        from .drawing import draw_truss

        return draw_truss(self, **options)

    @suggests_keywords
    def export(self, path: FilePath) -> None:
        """Write the bars to a ``.vtu`` file for ParaView. It needs the `mesh` extra."""
        write_mesh(path, self.nodes, "L2", self.bars, {}, {})

    def __repr__(self) -> str:
        return f"Truss({len(self.nodes)} nodes, {len(self.bars)} bars, {len(self.free)} unknowns)"

    def _by_forces(self, f: Array, misfit: Array) -> tuple[Array, Array]:
        if self.mechanisms.size:
            raise mechanism(self.free[abs(self.mechanisms[:, 0]).argmax()] // self.ndim)
        B, S, D = self.B, self.self_stresses, self.stiffnesses
        u = np.zeros(len(f))
        u[self.fixed] = self._values
        misfit = misfit - self._B @ u  # a support that has moved is one more misfit
        balanced = np.linalg.lstsq(B.T, f[self.free])[0]
        amounts = solve_dense(S.T / D @ S, -S.T @ (balanced / D + misfit))
        tension = balanced + S @ amounts
        u[self.free] = np.linalg.lstsq(B, tension / D + misfit)[0]
        return u, tension

    @cached_property
    def _svd(self) -> tuple[Array, int, Array]:
        left, values, right = np.linalg.svd(self.B)
        return left, int((values > ALIGNED).sum()), right

    def _by_bar(self, name: str, data: Data) -> Array:
        if not is_formula(data) and real_array(name, data).shape != (len(self.bars),):
            raise ValueError(f"{name} must be one number, or {len(self.bars)}: one for each bar.")
        return sample_points(name, data, self.nodes[self.bars].mean(axis=1))


@dataclass(frozen=True, eq=False)
class TrussSolution:
    """The vectors `u` and `reactions` of each node, the `elongation` and `tension` of each bar."""

    truss: Truss
    u: Array
    elongation: Array
    tension: Array
    reactions: Array

    @suggests_keywords
    def error(self, exact: Data, norm: str = "max") -> float:
        """Return the distance to exact displacements, given with a row per node.

        The norm is "max", or "l2" for the root mean square over the nodes.
        """
        if isinstance(exact, list):
            exact = real_array("exact", exact)
        values = sample_vector("exact", exact, self.truss.nodes, self.truss.ndim)
        return distance(self.u.T - values, np.ones(len(self.u)), norm)

    def plot(self, **options: Any) -> "Figure":
        """Draw the tensions. The options are those of `Truss.plot`."""
        return self.truss.plot(**{"tension": self.tension, "u": self.u, **options})

    @suggests_keywords
    def export(self, path: FilePath) -> None:
        """Write the truss and the four fields to a ``.vtu`` file, as `Truss.export` does."""
        on_nodes = {"u": self.u, "reactions": self.reactions}
        on_bars = {"elongation": self.elongation, "tension": self.tension}
        write_mesh(path, self.truss.nodes, "L2", self.truss.bars, on_nodes, on_bars)
