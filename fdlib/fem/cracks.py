"""Elements that touch without sharing their nodes, and so act as if a crack ran between them."""

import numpy as np

from ..datatypes import Array
from ..messages import warn

NEAREST = 4  # how many of the nodes nearest to the middle of an edge are tested for lying on it


def check_cracks(nodes: Array, facets: Array) -> None:
    """Warn of a repeated or a hanging node among the boundary facets. In 1-D, refuse it."""
    from scipy.spatial import KDTree

    numbers = np.unique(facets)
    tree = KDTree(nodes[numbers])
    if twins := tree.query_pairs(1e-9 * np.ptp(nodes, axis=0).max()):
        first, second = numbers[list(min(twins))]
        fault = f"The mesh has two nodes at {nodes[first].tolist()}, {first} and {second}"
        if nodes.shape[1] == 1:
            raise ValueError(f"{fault}. Use one of them in both elements.")
        cure = "merge them: in Gmsh, with the command Coherence"
    else:
        start, end = nodes[facets.ravel()], nodes[np.roll(facets, 1, axis=1).ravel()]
        near = numbers[tree.query((start + end) / 2, min(NEAREST, len(numbers)))[1]]
        # Inside an edge, the distances to the two ends are not zero, and add up to its length.
        to_start, to_end = (np.linalg.norm(nodes[near] - x[:, None], axis=2) for x in (start, end))
        length = np.linalg.norm(end - start, axis=1)[:, None]
        hanging = near[(to_start * to_end > 0) & (to_start + to_end < (1 + 1e-14) * length)]
        if not hanging.size:
            return
        fault = f"Node {hanging[0]} lies on an edge of an element that does not list it"
        cure = "cut that element in two at the node"
    warn(
        f"{fault}, so the elements are not joined there. Unless this is a crack, {cure}.",
        UserWarning,
    )
