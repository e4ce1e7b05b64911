"""The choice of a solver for an assembled system."""

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from .._checks import choice
from ..solution import Solution
from .balance import check_balance, is_floating
from .system import System


def solve_system(system: System, solver: str = "auto") -> Solution:
    """Solve a system of floats, and return the field at every node."""
    choice("solver", solver, ("auto", "lu"))
    A, b = system.A, system.b
    floating = is_floating(system._operator)
    if floating:
        check_balance(system._operator, system._source)
        # One more unknown, a uniform source, takes up the imbalance left by the discretisation.
        # One more equation fixes the level.
        A = sparse.block_array([[A, np.ones((len(b), 1))], [sparse.eye_array(1, len(b)), None]])
        b = np.append(b, 0)
    values = splu(sparse.csc_array(A), permc_spec="MMD_AT_PLUS_A").solve(b)
    u = system.field(values[: len(system.b)])
    if floating:
        u -= np.average(u, weights=system.grid.volumes)
    return Solution(system.grid, u)
