"""One rule judges an all-Neumann problem, whatever the method."""

import numpy as np
import pytest

import fdlib as fd

X = np.linspace(0, 1, 17)
SQUARE = fd.Grid(X, X)


def conditions(share):
    """Heat enters on the left and leaves on the right, with a gap of this share of the two."""
    flows = {"left": 1 + share, "right": share - 1, "bottom": 0, "top": 0}
    return {side: fd.Neumann(flow) for side, flow in flows.items()}


METHODS = {
    "a line": lambda bc: fd.solve_bvp(fd.Grid(X), {side: bc[side] for side in ("left", "right")}),
    "differences": lambda bc: fd.solve_laplace(SQUARE, bc),
    "finite elements": lambda bc: fd.fem.solve_poisson(fd.fem.rectangle(X, X), bc),
    "boundary elements": lambda bc: fd.bem.solve_laplace(fd.bem.boundary_of(SQUARE), bc),
}


@pytest.mark.parametrize("solve", METHODS.values(), ids=METHODS)
def test_the_same_gap_gets_the_same_verdict(solve):
    assert np.ptp(solve(conditions(0)).u) == pytest.approx(1, rel=0.02)  # u = 1/2 - x
    for share in 0.0005, 0.005:
        with pytest.warns(UserWarning, match=f"imbalance of -?{2 * share:g}, or {100 * share:g} %"):
            solve(conditions(share))
    with pytest.raises(ValueError, match=r"0\.03\b"):
        solve(conditions(0.015))
