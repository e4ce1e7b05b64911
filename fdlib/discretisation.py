"""The discrete operator of a grid, for problems that no driver solves: see the page of recipes."""

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ._guards.arguments import choice, number, suggests_keywords
from ._guards.data import sample, velocity_components
from ._guards.guesses import check_side_functions
from .boundary import Conditions
from .datatypes import Array, Data
from .grid import Grid, as_grid
from .operators import Operator
from .pickling import KeepsFunctions


class Discretisation(KeepsFunctions):
    """∇·(k∇u) - V·∇u as ``matrix(t) @ v + boundary_term(t)``, which `discretise` returns.

    The vector v holds the unknown nodes, with i fastest. A node whose value a condition gives, by
    itself or through a one-sided difference, is not among them; nor is the repeated end of a
    periodic axis.
    """

    def __init__(self, _operator: Operator):
        self._operator, self.grid = _operator, _operator.grid

    @suggests_keywords
    def matrix(self, t: float = 0.0) -> sparse.csr_array:
        """Return the sparse matrix. It depends on t only if k, V or the h of a Robin side does."""
        return self._operator.matrix(number("t", t))

    @suggests_keywords
    def boundary_term(self, t: float = 0.0) -> Array:
        """Return what the data of the sides add to each row at time t."""
        return self._operator.boundary_terms(number("t", t)).ravel(order="F")

    @suggests_keywords
    def vector(self, u: Data, t: float = 0.0) -> Array:
        """Return the values of any data at the unknown nodes. An array may be complex."""
        if isinstance(u, np.ndarray) and u.dtype.kind == "c":
            return self.vector(u.real, t) + 1j * self.vector(u.imag, t)
        return sample("u", u, self.grid.axes, number("t", t))[self._operator.unknown].ravel("F")

    @suggests_keywords
    def field(self, v: ArrayLike, t: float = 0.0) -> Array:
        """Return u at every node, from the unknowns, real or complex, and the conditions at t."""
        values, shape = np.asarray(v), self._operator.shape
        if values.shape != (np.prod(shape),) or values.dtype.kind not in "iufc":
            raise ValueError(
                f"v must hold one number for each of the {np.prod(shape)} unknowns, but it is "
                f"{v!r:.40}, of shape {values.shape}."
            )
        return self._operator.fill(1.0 * values.reshape(shape, order="F"), number("t", t))

    def __repr__(self) -> str:
        return f"Discretisation({np.prod(self._operator.shape)} unknowns on {self.grid})"


@suggests_keywords
def discretise(
    grid: Grid,
    bc: Conditions,
    *,
    conductivity: Data = 1,
    velocity: Data = 0,
    scheme: str = "centred",
) -> Discretisation:
    """Return the discrete form of ∇·(k∇u) - V·∇u with its conditions, to use with SciPy.

    It is the operator that `solve_heat` marches. With it, nonlinear, coupled and complex problems
    and eigenproblems take a few lines each.

    Parameters
    ----------
    grid, bc, conductivity, velocity
        As in `solve_heat`. The data may depend on t.
    scheme
        How V·∇u is discretised: "centred" or "upwind".

    Examples
    --------
    >>> rod = discretise(Grid([0, 1, 2, 3]), fd.Dirichlet(lambda x, t: x * t))
    >>> rod.matrix().toarray().tolist(), rod.boundary_term(t=2), rod.field([5, 7], t=2)
    ([[-2.0, 1.0], [1.0, -2.0]], array([0., 6.]), array([0., 5., 7., 6.]))
    """
    flow = velocity_components(velocity, as_grid(grid).ndim)
    upwind = choice("scheme", scheme, ("centred", "upwind")) == "upwind"
    operator = Operator(grid, bc, ("conductivity", conductivity), flow, upwind=upwind, timed=True)
    check_side_functions(bc, grid, timed=True)
    return Discretisation(operator)
