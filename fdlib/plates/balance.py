"""Problems in which no side fixes the level: what is produced must leave through the sides."""

from contextlib import suppress

import numpy as np

from .._guards.balance import ROUND_OFF, judge_balance
from ..datatypes import Array
from ..linalg.direct import factor_lu
from .network import Network
from .problem import Problem
from .rows import Rows

FINE = 20_000  # cells that make the trapezium rule's error too small to hide a real imbalance


def check_balance(problem: Problem, rows: Rows) -> None:
    """Judge ∫source + ∮k ∂u/∂n, which is zero if there is a solution."""
    imbalance, gross, doubt = _measure(rows)
    parts = int((FINE / np.prod(np.subtract(rows.grid.shape, 1))) ** (1 / rows.grid.ndim))
    if imbalance and parts > 1:
        # Measure again on a finer grid, unless the data are arrays, which raise ValueError there.
        with suppress(ValueError), np.errstate(all="ignore"):
            imbalance, gross, doubt = _measure(problem.refined(parts).rows())
    judge_balance(imbalance, gross, unbalanced(imbalance), doubt)


def unbalanced(imbalance: object) -> str:
    """Return the words that refuse a problem which has no solution."""
    amount = f"{imbalance:.4g}" if isinstance(imbalance, float) else imbalance
    return (
        "The problem has no steady solution. No side fixes the value, so the source and the "
        f"flux in through the sides must add up to zero, but the imbalance is {amount}. "
        "Balance them (n is the outward normal), or make one side Dirichlet or Robin. "
        "If they do balance, refine the grid."
    )


def _measure(rows: Rows) -> tuple[float, float, float]:
    """Return the imbalance (0 if it is round-off), the gross flow, and what the grid explains."""
    flows, estimates, doubt = list(rows.inflows()), [], 0.0
    if isinstance(rows, Network) and rows.velocity:
        density, discrete, doubt = _with_flow(rows)
        flows, estimates = [(density * values, weights) for values, weights in flows], [discrete]
    estimates.append(sum(np.nansum(values * weights) for values, weights in flows))
    gross = sum(np.nansum(abs(values) * weights) for values, weights in flows)
    if (least := min(map(abs, estimates))) <= ROUND_OFF * gross:
        return 0.0, gross, 0.0
    quadrature = sum(_quadrature_error(*flow) for flow in flows)
    return estimates[0], gross, doubt * gross + quadrature + abs(estimates[0]) - least


def _quadrature_error(values: Array, weights: Array) -> float:
    """Return three times what the trapezium rule is expected to miss."""
    error = 0.0
    for axis, count in enumerate(values.shape):
        f, w = np.moveaxis(values, axis, 0), np.moveaxis(weights, axis, 0)
        bends = np.diff(f, 2, axis=0) * w[1:-1]  # the rule's error is a twelfth of their sum
        if count > 4 and np.isfinite(f).all() and np.allclose(w[1:-1], 2 * w[0], atol=0):
            # On even steps opposite bends cancel. Fourth differences reveal what is not smooth.
            rough = abs(np.diff(bends, 2, axis=0)).sum()
            error += (abs(bends.sum()) + abs(bends[0].sum()) + abs(bends[-1].sum()) + rough / 2) / 4
        else:
            slopes = np.nansum(abs(np.diff(f, axis=0)) * (w[:-1] + w[1:]))  # the weights vary
            error += (np.nansum(abs(bends)) + slopes / (count - 1)) / 4
    # A source at one node has huge second differences. Cap the error, or it would excuse it all.
    return min(error, np.nansum(abs(values) * weights) / 5)


def _with_flow(network: Network) -> tuple[Array, float, float]:
    """Return the weight of each node in the balance, the imbalance of b, and their relative error.

    The weight is that with which the rows of A add up to nothing: exp(-V·x/k), if both are uniform.
    """
    from scipy.ndimage import distance_transform_edt
    from scipy.sparse import eye_array

    (A, b), mask = network.assemble(), network.mask
    first = eye_array(A.shape[0], 1)  # tying one unknown down makes Aᵀ regular
    weights = factor_lu(A.T + first @ first.T, "Use fewer nodes.").solve(first.toarray()[:, 0])
    weights *= network.volumes.sum() / weights.sum()
    density = np.zeros(mask.shape)
    density.T[mask.T] = weights / network.shape.gather(network.volumes)[mask.ravel(order="F")]
    # A node that is no unknown takes the weight of the nearest that is.
    nearest = distance_transform_edt(~mask, return_distances=False, return_indices=True)
    density = density[tuple(nearest)].ravel(order="F")[network.ids]
    peclet = max(network.peclet(axis)[0] for axis in range(mask.ndim))
    first_order = network.upwind or any(edge.method != "ghost" for edge in network.fluxes)
    doubt = (peclet if first_order else peclet**2) / 2
    density /= np.average(density, weights=network.volumes)
    return density, -weights @ b / network.scale, doubt
