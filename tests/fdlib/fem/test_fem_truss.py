"""Trusses: the four spaces, and two methods that must give one answer."""

from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fdlib as fd
from fdlib.fem import Truss

PIN, ROLLER = fd.Dirichlet(0), fd.Dirichlet((None, 0))
PANEL = [(0, 0), (4, 0), (4, 3), (0, 3)]
FRAME = [(0, 1), (1, 2), (2, 3), (3, 0)]
METHODS = ["displacement", "force"]


@given(st.integers(2, 3), st.integers(0, 10**6))
def test_the_four_spaces_and_the_two_methods(ndim, seed):
    rng = np.random.default_rng(seed)
    nodes, bars = rng.normal(size=(7, ndim)), list(combinations(range(7), 2))
    supports = {node: fd.Dirichlet(rng.normal(size=ndim)) for node in range(3)}
    truss = Truss(nodes, bars, supports, rigidity=rng.uniform(1, 5, len(bars)))
    strains, stresses = truss.compatible_strains, truss.self_stresses
    assert (strains.shape[1], stresses.shape[1]) == (4 * ndim, 21 - 4 * ndim)
    assert abs(truss.B.T @ stresses).max() < 1e-12 and abs(strains.T @ stresses).max() < 1e-12
    assert np.allclose(strains @ strains.T @ truss.B, truss.B)

    force, misfit = rng.normal(size=ndim), rng.normal(size=len(bars))
    one, other = (truss.solve({5: force}, method=name, misfit=misfit) for name in METHODS)
    assert one.error(other.u) < 1e-8 and np.allclose(one.tension, other.tension)
    assert np.allclose(one.reactions.sum(axis=0), -force)
    moved = nodes + 1e-7 * one.u
    lengths = np.array([np.linalg.norm(moved[i] - moved[j]) for i, j in bars])
    assert (lengths - truss.lengths) / 1e-7 == pytest.approx(one.elongation, abs=1e-3)


@pytest.mark.parametrize("method", METHODS)
def test_a_determinate_truss_follows_from_statics_and_ignores_misfit(method):
    truss = Truss(PANEL, [*FRAME, (0, 2)], {0: PIN, 1: ROLLER}, rigidity=[1, 2, 3, 4, 5])
    solution = truss.solve({3: (4, 0)}, method=method, misfit=0.1)
    assert solution.tension == pytest.approx([0, -3, -4, 0, 5], abs=1e-12)
    assert solution.reactions[:2].ravel() == pytest.approx([-4, -3, 0, 3])


@pytest.mark.parametrize("method", METHODS)
def test_a_bar_too_long_between_two_walls(method):
    truss = Truss([(0, 0), (2, 0)], [(0, 1)], {0: PIN, 1: PIN}, rigidity=10)
    assert truss.solve(method=method, misfit=0.1).tension == pytest.approx([-0.5])


@pytest.mark.parametrize("method", METHODS)
def test_what_can_move_is_named(method):
    with pytest.raises(ValueError, match="mechanism: node [23]"):
        Truss(PANEL, FRAME, {0: PIN, 1: PIN}).solve(method=method)
    with pytest.raises(ValueError, match="mechanism: node 1"):
        Truss([(0, 0), (1, np.sin(np.pi)), (2, 0)], FRAME[:2], {0: PIN, 2: PIN}).solve(
            method=method
        )
    with pytest.raises(ValueError, match="slide along x"):
        Truss(PANEL, [*FRAME, (0, 2)], {0: ROLLER, 1: ROLLER}).solve(method=method)


def test_the_picture_writes_the_tensions():
    truss = Truss(PANEL, [*FRAME, (0, 2)], {0: PIN, 1: ROLLER})
    figure = truss.solve({3: (4, 0)}).plot(forces={3: (4, 0)}, scale=0.01)
    assert [text.get_text() for text in figure.axes[0].texts] == ["0", "−3", "−4", "0", "5"]
    fd.plot.canvas.picture(figure, "png")


@pytest.mark.parametrize(
    "change, message",
    [
        ({"bars": [(0, 0)]}, "Bar 0 has no length"),
        ({"bars": [(0, 1, 2)]}, "joins two"),
        ({"bars": [(0, 4)]}, "from 0 to 3"),
        ({"supports": [0, 1]}, "dict by node number"),
        ({"supports": {"left": PIN}}, "node in supports must be a whole number"),
        ({"rigidity": [1, 2]}, "one for each bar"),
        ({"rigidity": [1, 1, 0, 1]}, "bar 2"),
    ],
)
def test_bad_input(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        Truss(**{"nodes": PANEL, "bars": FRAME, "supports": {0: PIN}} | change)
