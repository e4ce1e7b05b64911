"""Problems in which no side fixes the level: what is produced must leave through the sides."""

from collections.abc import Callable, Sequence

import numpy as np

from .._checks import Array
from ..grid import GEOMETRIES
from ..linalg.direct import factor_lu
from ..operators import Operator
from .network import Network


def check_balance(operator: Operator, source: Array) -> None:
    """Refuse data for which ∫source + ∮k ∂u/∂n is not zero, beyond the error of quadrature."""
    from scipy.integrate import simpson, trapezoid

    axes = operator.axes
    area = axes[0].reshape(-1, *[1] * (len(axes) - 1)) ** GEOMETRIES[operator.grid.geometry]
    k = np.broadcast_to(area * operator.k(), operator.grid.shape)
    parts = [(area * source, axes)] + [
        (np.take(k, end, axis) * operator.g[side](), axes[:axis] + axes[axis + 1 :])
        for axis, end, side in operator.sides()
        if side in operator.g
    ]
    rough = sum(_integral(values, along, trapezoid) for values, along in parts)
    fine = sum(_integral(values, along, simpson) for values, along in parts)
    size = sum(_integral(abs(values), along, trapezoid) for values, along in parts)
    if min(abs(rough), abs(fine)) > 3 * abs(fine - rough) + 1e-10 * size:
        raise unbalanced(fine)


def check_network_balance(network: Network) -> None:
    """Do as `check_balance` does, on any shape and with first-order terms."""
    shape = network.shape
    density, discrete, doubt = np.ones(shape.grid.shape), np.inf, 1e-10
    if network.velocity:
        density, discrete, doubt = _with_flow(network)
    parts = [(np.where(shape.inside, density * network.source, np.nan), shape.volumes)]
    for edge in network.fluxes:
        flux, area = np.full(shape.grid.shape, np.nan), np.zeros(shape.grid.shape)
        flux[edge.nodes] = density[edge.nodes] * network.k(edge.nodes) * shape.flux_data(edge)[0]
        np.add.at(area, edge.nodes, shape.area(edge))
        parts.append((flux, area))
    imbalance = allowed = 0.0
    for values, weights in parts:
        imbalance += np.nansum(values * weights)
        allowed += doubt * np.nansum(abs(values) * weights)
        # The trapezium rule errs by about a twelfth of the second difference.
        for axis, nodes in enumerate(shape.grid.shape):
            bends = np.nansum(abs(np.diff(values, 2, axis)) * np.delete(weights, [0, -1], axis))
            spread = (np.nanmax(values) - np.nanmin(values)) * weights.sum() / (nodes - 1) ** 2
            allowed += (bends + spread) / 4
    if min(abs(imbalance), abs(discrete)) > allowed:
        raise unbalanced(imbalance)


def unbalanced(imbalance: object) -> ValueError:
    """Return the error that refuses a problem which has no solution."""
    amount = f"{imbalance:.6g}" if isinstance(imbalance, float) else imbalance
    return ValueError(
        "The problem has no steady solution. No side fixes the value, so the source and the "
        f"flux in through the sides must add up to zero, but the imbalance is {amount}. "
        "Balance them (n is the outward normal), or make one side Dirichlet or Robin."
    )


def _with_flow(network: Network) -> tuple[Array, float, float]:
    """Return the weight of each node in the balance, the imbalance of b, and their relative error.

    The weight is that with which the rows of A add up to nothing: exp(-V·x/k), if both are uniform.
    """
    from scipy.ndimage import distance_transform_edt
    from scipy.sparse import eye_array

    (A, b), mask = network.system(), network.mask
    first = eye_array(A.shape[0], 1)
    weights = factor_lu(A.T + first @ first.T, "Use fewer nodes.").solve(first.toarray()[:, 0])
    weights *= network.volumes.sum() / weights.sum()
    density = np.zeros(mask.shape)
    density.T[mask.T] = weights / network.gather(network.volumes)[mask.ravel(order="F")]
    nearest = distance_transform_edt(~mask, return_distances=False, return_indices=True)
    density = density[tuple(nearest)].ravel(order="F")[network.ids]
    peclet = max(network.peclet(axis)[0] for axis in range(mask.ndim))
    first_order = network.upwind or any(edge.method != "ghost" for edge in network.fluxes)
    doubt = 1e-10 + (peclet if first_order else peclet**2) / 2
    density /= np.average(density, weights=network.volumes)
    return density, -weights @ b / network.scale, doubt


def _integral(values: Array, axes: Sequence[Array], rule: Callable[..., Array]) -> float:
    for nodes in reversed(axes):
        values = rule(values, x=nodes)
    return float(values)
