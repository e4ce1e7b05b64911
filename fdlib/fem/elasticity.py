"""Linear elasticity of an isotropic solid, in a plane or in space."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from .._guards.arguments import choice, suggests_keywords
from ..datatypes import Array, Data
from .assembly import Law, Side, load_vector, stiffness
from .mesh import Mesh, as_mesh
from .supports import Forces, components, point_loads
from .system import System

_SHEARS = {2: [(0, 1)], 3: [(0, 1), (1, 2), (2, 0)]}


@dataclass(frozen=True, eq=False)
class Traction:
    """The force per unit area on a side is given: σ·n = t, a tuple of components."""

    t: Data


@dataclass(frozen=True, eq=False)
class Pressure:
    """A pressure pushes on a side: σ·n = -p n."""

    p: Data


@suggests_keywords
def assemble_elasticity(
    mesh: Mesh,
    *,
    young: Data,
    poisson: Data,
    load: Data = 0,
    forces: Forces | None = None,
    plane: str | None = None,
    gauss: int = 2,
) -> System:
    """Return K = ∫ Bᵀ D B and F = ∫ Nᵀ load, for -div σ = load with σ = λ tr(ε) I + 2μ ε.

    `System.constrain` then takes `Traction`, `Pressure` and `Dirichlet`. ``Dirichlet(0)`` clamps a
    side, and in ``Dirichlet((0, None))`` the second component is left free. A side without a
    condition carries no load.

    Parameters
    ----------
    young, poisson
        Young's modulus and Poisson's ratio, as data like those of `assemble_poisson`.
    load
        The force per unit volume, as a tuple of components.
    forces
        Force vectors by node number.
    plane
        In 2-D, "stress" for a thin plate or "strain" for a long prism. The thickness is 1.
    gauss
        The number of Gauss points along each axis of an element.

    Examples
    --------
    >>> cube = assemble_elasticity(fd.fem.box([0, 1], [0, 1], [0, 1]), young=100, poisson=0)
    >>> pulled = cube.constrain({"left": fd.Dirichlet(0), "right": Traction((5, 0, 0))}).solve()
    >>> round(float(pulled.at([1, 1, 1])[0]), 12)
    0.05
    """
    ndim = as_mesh(mesh).ndim
    if ndim == 1:
        raise ValueError("The mesh is 1-D. Use assemble_bar or assemble_beam.")
    if (ndim == 2) == (plane is None):
        raise ValueError('Give plane="stress" or plane="strain" on a 2-D mesh, and only there.')
    thin = ndim == 2 and choice("plane", plane, ("stress", "strain")) == "stress"
    moduli = {"young": (young, 0, np.inf), "poisson": (poisson, -1, 0.5)}
    law = Law(ndim, _strain, partial(_hooke, ndim, thin), moduli)
    parts = [load_vector(mesh, "load", f, gauss) for f in components("load", load, ndim)]
    F = np.column_stack(parts).ravel() + point_loads(forces, len(mesh.nodes), ndim)
    return _Solid(mesh, stiffness(mesh, law, gauss), F, law)


def _strain(slope: Array) -> Array:
    """The shears are doubled, so that strain·stress is the work."""
    stretches = [slope[i, i] for i in range(len(slope))]
    return np.array(stretches + [slope[i, j] + slope[j, i] for i, j in _SHEARS[len(slope)]])


def _hooke(ndim: int, thin: bool, strain: Array, E: Array, nu: Array) -> Array:
    mu = E / (2 * (1 + nu))
    lam = 2 * mu * nu / (1 - nu if thin else 1 - 2 * nu)
    stress = mu * strain
    stress[:ndim] = lam * strain[:ndim].sum(axis=0) + 2 * stress[:ndim]
    return stress


class _Solid(System):
    def _natural(self, place: str, side: Side, condition: object) -> tuple[int, Array]:
        if isinstance(condition, Pressure):
            traction = list(-side.given(f"The pressure on {place}", condition.p) * side.normals)
        elif isinstance(condition, Traction):
            name = f"The traction on {place}"
            traction = [side.given(name, t) for t in components(name, condition.t, self.mesh.ndim)]
        else:
            raise TypeError(
                f"bc on {place} is {condition!r:.60}. A solid takes Dirichlet(u), "
                "fem.Traction(t) or fem.Pressure(p); leave a free side out."
            )
        return 0, np.column_stack([side.vector(t) for t in traction]).ravel()
