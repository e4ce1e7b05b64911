"""One unknown at each node: heat conduction in 1-D to 3-D, and the bar in tension."""

from collections.abc import Mapping
from dataclasses import replace
from operator import itemgetter
from typing import Self

import numpy as np
from scipy import sparse

from .._guards.arguments import suggests_keywords
from .._guards.balance import judge_balance
from ..boundary import Conditions, Neumann, Robin
from ..datatypes import Array, Data
from .assembly import Law, Side, load_vector, stiffness
from .mesh import Mesh, as_mesh
from .solution import Solution
from .supports import Forces, point_loads
from .system import System


@suggests_keywords
def assemble_poisson(
    mesh: Mesh, *, source: Data = 0, conductivity: Data = 1, gauss: int = 2
) -> System:
    """Return K = ∫ k ∇Nᵀ∇N and F = ∫ Nᵀ source, for -∇·(k∇u) = source.

    `System.constrain` then needs `Dirichlet`, `Neumann` or `Robin` all round the boundary. They
    mean what they do on a grid: ``Neumann(g)`` is ∂u/∂n = g, and so lets in the heat flux k·g.

    Parameters
    ----------
    source, conductivity
        A number, a function or a SymPy expression of x, y, z and r, or an array with one value
        per node or per element.
    gauss
        The number of Gauss points along each axis of an element.

    Examples
    --------
    >>> triangle = Mesh([(0, 0), (1, 0), (0, 1)], [(0, 1, 2)])
    >>> assemble_poisson(triangle).K.toarray()
    array([[ 1. , -0.5, -0.5],
           [-0.5,  0.5,  0. ],
           [-0.5,  0. ,  0.5]])
    """
    law = _law("conductivity", conductivity)
    K = stiffness(as_mesh(mesh), law, gauss)
    return _Conduction(mesh, K, load_vector(mesh, "source", source, gauss), law)


@suggests_keywords
def solve_poisson(
    mesh: Mesh, bc: Conditions, *, source: Data = 0, conductivity: Data = 1
) -> Solution:
    """Solve -∇·(k∇u) = source: `assemble_poisson`, constrain and solve in one call.

    With only Neumann sides, the solution is the one of zero mean. The heat that enters and the
    heat that leaves must then agree. A gap is taken off the source, with a warning if it is above
    0.01 % of all that enters and leaves. A gap above 1 % is refused.

    Examples
    --------
    >>> round(float(solve_poisson(fd.fem.disc(16), fd.Dirichlet(0), source=4).u.max()), 2)
    1.0
    """
    return assemble_poisson(mesh, source=source, conductivity=conductivity).constrain(bc).solve()


@suggests_keywords
def assemble_bar(
    mesh: Mesh, *, rigidity: Data, load: Data = 0, forces: Forces | None = None
) -> System:
    """Return the system of a bar in tension, -(ES u′)′ = load.

    Its ends take the conditions of `assemble_poisson`, and an end without one is free. The
    `stress` of its solution is the normal force ES u′.

    Parameters
    ----------
    rigidity, load
        ES, and the axial force per unit length.
    forces
        Axial forces by node number.

    Examples
    --------
    >>> bar = assemble_bar(fd.fem.interval([0, 1, 2]), rigidity=10, forces={2: 5})
    >>> bar.constrain({"left": fd.Dirichlet(0)}).solve().u
    array([0. , 0.5, 1. ])
    """
    if as_mesh(mesh).ndim != 1:
        raise ValueError("A bar needs a 1-D mesh: use interval, or Truss for bars in a plane.")
    law = _law("rigidity", rigidity)
    F = load_vector(mesh, "load", load, 3) + point_loads(forces, len(mesh.nodes), 1)
    return _Scalar(mesh, stiffness(mesh, law, 3), F, law)


def _law(name: str, modulus: Data) -> Law:
    return Law(1, itemgetter(0), np.multiply, {name: (modulus, 0, np.inf)})


class _Scalar(System):
    def _natural(self, place: str, side: Side, condition: object) -> tuple[sparse.csr_array, Array]:
        if not isinstance(condition, Neumann | Robin):
            raise TypeError(
                f"bc on {place} is {condition!r:.60}. Write Dirichlet(g), Neumann(g) or "
                "Robin(h, g). To split a side, name its parts with mesh.with_sides."
            )
        ((name, (modulus, _, _)),) = self._law.moduli.items()
        k = side.sample(name, modulus)  # it may vanish on a side, as k = x does on an axis
        h, g = side.given(f"h on {place}", condition.h), side.given(f"g on {place}", condition.g)
        return side.matrix(k * h), side.vector(k * g)  # from ∫ v k ∂u/∂n, with ∂u/∂n = g - h u

    def _motions(self, nodes: Array) -> dict[str, Array]:
        return {"shift by a constant": np.ones((len(nodes), 1))}

    def _held(self) -> Array:
        # A row of K adds up to zero, unless a Robin side ties its node to the surroundings.
        tied = abs(self.K.sum(axis=1)) > 1e-13 * abs(self.K).sum(axis=1)
        return np.union1d(self.fixed, np.flatnonzero(tied))


class _Conduction(_Scalar):
    @suggests_keywords
    def constrain(self, bc: object) -> Self:
        system, mesh = super().constrain(bc), self.mesh
        if isinstance(bc, Mapping):
            covered = np.zeros(len(mesh.boundary), dtype=int)
            for side in (key for key in bc if key is None or key in mesh.side_descriptions):
                covered[mesh.rows_of(side)] += 1
            covered[(covered == 0) & np.isin(mesh.boundary, system.fixed).all(axis=1)] = 1
            if (wrong := covered != 1).any():
                sides = [name for name in mesh.sides if wrong[mesh.rows_of(name)].any()]
                facet = mesh.boundary[wrong.argmax()].tolist()
                amount = "more than one" if covered[wrong.argmax()] else "no"
                raise ValueError(
                    f"bc has {amount} condition for the facet with nodes {facet}. Give one for "
                    f"each part of the boundary: look at {', '.join(sides) or 'mesh.with_sides'}. "
                    "An insulated side is Neumann(0)."
                )
        return system

    def _solve(self) -> tuple[Array, Array]:
        if not self._constrained:
            raise ValueError("The system has no boundary conditions yet. Call constrain(bc) first.")
        parts = [part for part, _ in self._loose()]
        if not parts:
            return super()._solve()
        F, volumes = self.F.copy(), load_vector(self.mesh, "volume", 1, 2)
        for part in parts:
            net = float(F[part].sum())
            refusal = (
                f"The part that holds node {part[0]} has only Neumann sides, and an imbalance of "
                f"{net:.4g} between the source and the sides, so it has no steady state. Balance "
                "them (n is the outward normal), or make one side Dirichlet or Robin."
            )
            judge_balance(net, abs(F[part]).sum(), refusal)
            F[part] -= net * volumes[part] / volumes[part].sum()
        pins = [part[0] for part in parts]  # hold one node of each part, then shift to zero mean
        fixed, values = np.append(self.fixed, pins), np.append(self.values, np.zeros(len(pins)))
        pinned = replace(self, F=F, fixed=fixed, values=values).solve()
        for part in parts:
            pinned.u[part] -= np.average(pinned.u[part], weights=volumes[part])
            pinned.reactions[part] = 0
        return pinned.u, pinned.reactions
