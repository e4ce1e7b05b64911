"""The banded solvers, against dense elimination."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from numpy.linalg import LinAlgError
from numpy.testing import assert_allclose, assert_array_equal

import fdlib as fd
from fdlib import linalg

seeds, sizes = st.integers(0, 2**32), st.integers(1, 40)
widths = st.sampled_from([(), (1,), (3,)])


def by_lu(lower, diag, upper, rhs):
    return linalg.TridiagonalLU(lower, diag, upper).solve(rhs)


def by_five(lower, diag, upper, rhs):
    outer = np.zeros(max(np.size(diag) - 2, 0))
    return linalg.pentadiagonal(outer, lower, diag, upper, outer, rhs)


every_solver = pytest.mark.parametrize(
    "solve", [fd.thomas, by_lu, linalg.cyclic_reduction, by_five]
)


def random_matrix(rng, size, reach):
    """A band without dominance, in which about one entry in six is zero."""
    full = rng.normal(size=(size, size)) * (rng.random((size, size)) > 0.15)
    return np.triu(np.tril(full, reach), -reach)


def check(x, matrix, rhs):
    assert x.shape == rhs.shape
    expected = np.linalg.solve(matrix, rhs)
    assert_allclose(x, expected, rtol=0, atol=1e-7 * abs(expected).max())


@every_solver
@given(seeds, sizes, widths, st.sampled_from([0, 4]))
def test_tridiagonal(solve, seed, size, width, shift):
    rng = np.random.default_rng(seed)
    matrix = random_matrix(rng, size, 1) + shift * np.eye(size)
    assume(np.linalg.cond(matrix) < 1e6)
    arguments = [*(np.diag(matrix, k).copy() for k in (-1, 0, 1)), rng.normal(size=(size, *width))]
    before = [array.copy() for array in arguments]
    check(solve(*arguments), matrix, arguments[-1])
    for old, new in zip(before, arguments, strict=True):
        assert_array_equal(old, new)


@given(seeds, sizes, widths)
def test_pentadiagonal(seed, size, width):
    rng = np.random.default_rng(seed)
    matrix, rhs = random_matrix(rng, size, 2), rng.normal(size=(size, *width))
    assume(np.linalg.cond(matrix) < 1e6)
    check(linalg.pentadiagonal(*(np.diag(matrix, k) for k in range(-2, 3)), rhs), matrix, rhs)


@given(seeds, sizes, widths)
def test_periodic(seed, size, width):
    rng = np.random.default_rng(seed)
    bands, rhs = rng.normal(size=(3, size)), rng.normal(size=(size, *width))
    matrix = sum(np.roll(np.diag(bands[k + 1]), k, axis=1) for k in (-1, 0, 1))
    assume(np.linalg.cond(matrix) < 1e6)
    check(linalg.periodic_tridiagonal(*bands, rhs), matrix, rhs)


@given(seeds, st.integers(1, 8), st.integers(1, 4), widths)
def test_blocks(seed, count, size, width):
    rng = np.random.default_rng(seed)
    lower, diag, upper = (rng.normal(size=(count - abs(k), size, size)) for k in (-1, 0, 1))
    matrix = np.zeros((count, size, count, size))
    for i in range(count):
        matrix[i, :, i] = diag[i]
        if i:
            matrix[i, :, i - 1], matrix[i - 1, :, i] = lower[i - 1], upper[i - 1]
    matrix, rhs = matrix.reshape(count * size, -1), rng.normal(size=(count, size, *width))
    assume(np.linalg.cond(matrix) < 1e6)
    x = linalg.block_tridiagonal(lower, diag, upper, rhs)
    assert x.shape == rhs.shape
    check(x.reshape(count * size, -1), matrix, rhs.reshape(count * size, -1))


@pytest.mark.parametrize("size", [*range(1, 18), 1000])
def test_cyclic_reduction_needs_no_help_on_a_second_difference(size, monkeypatch):
    monkeypatch.delattr("fdlib.linalg.banded.thomas")
    beside, i = np.ones(size - 1), np.arange(1, size + 1)
    x = linalg.cyclic_reduction(beside, np.full(size, -2), beside, np.full(size, -2))
    assert_allclose(x, i * (size + 1 - i))


@every_solver
@pytest.mark.parametrize("pivot", [0, 1e-20, 1e-6])
def test_a_small_leading_pivot(solve, pivot):
    x = solve([1, 1], [pivot, 1, 2], [1, 1], [pivot + 2, 6, 8])
    assert_allclose(x, [1, 2, 3], rtol=1e-13)


def test_a_singular_leading_block():
    one = np.eye(2)
    x = linalg.block_tridiagonal([one], [0 * one, one], [one], [[3, 4], [4, 6]])
    assert_allclose(x, [[1, 2], [3, 4]])


@every_solver
def test_rows_in_different_units(solve):
    assert_allclose(solve([1e-12, 1], [2e12, 2e-12, 2], [1e12, 1e-12], [3e12, 4e-12, 3]), 1)


@every_solver
@given(seeds, st.integers(2, 300))
def test_an_insulated_bar_is_singular(solve, seed, size):
    k = np.random.default_rng(seed).uniform(0.1, 1, size - 1)
    with pytest.raises(LinAlgError, match="singular"):
        solve(k, -np.r_[k, 0] - np.r_[0, k], k, np.ones(size))


@given(seeds, st.integers(1, 300))
def test_an_insulated_ring_is_singular(seed, size):
    k = np.random.default_rng(seed).uniform(0.1, 1, size)
    with pytest.raises(LinAlgError, match="singular"):
        linalg.periodic_tridiagonal(k, -k - np.roll(k, -1), np.roll(k, -1), np.ones(size))


@every_solver
def test_no_nan_or_infinity_comes_back(solve):
    with pytest.raises(LinAlgError, match="singular"):
        solve([0, 1], [1, 0, 1], [1, 0], [1, 1, 1])
    with pytest.raises(LinAlgError, match="overflows"):
        solve([0, 0], [1e-300] * 3, [0, 0], [1e300] * 3)


@every_solver
@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"lower": [1, 1, 1]}, "lower has shape .* needs 2"),
        ({"upper": [1, np.inf]}, "upper is inf"),
        ({"diag": [[4, 4, 4]]}, "diag must be a list"),
        ({"diag": [4, 4j, 4]}, "diag is complex"),
        ({"rhs": [1, 2]}, "rhs has shape"),
        ({"rhs": np.zeros((3, 0))}, "rhs has shape"),
        ({"rhs": [1, np.nan, 3]}, "rhs is nan"),
    ],
)
def test_bad_input(solve, change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        solve(**{"lower": [1, 1], "diag": [4, 4, 4], "upper": [1, 1], "rhs": [1, 2, 3]} | change)


def test_bad_shapes_of_the_other_systems():
    blocks, three = np.ones((3, 2, 2)), [1, 1, 1]
    with pytest.raises(ValueError, match="corners"):
        linalg.periodic_tridiagonal([1, 1], three, [1, 1], three)
    with pytest.raises(ValueError, match="upper2 has shape"):
        linalg.pentadiagonal([1], [1, 1], three, [1, 1], [1, 1], three)
    with pytest.raises(ValueError, match="one block fewer"):
        linalg.block_tridiagonal(blocks, blocks, blocks[1:], np.ones((3, 2)))
    with pytest.raises(ValueError, match="square blocks"):
        linalg.block_tridiagonal(blocks[1:], blocks[0], blocks[1:], np.ones((3, 2)))
    with pytest.raises(ValueError, match="rhs has shape"):
        linalg.block_tridiagonal(blocks[1:], blocks, blocks[1:], np.ones(6))


@pytest.mark.parametrize("bad", [np.nan, np.inf, -np.inf])
@pytest.mark.parametrize("row", [(1, 4, 1), (0, 1, 0), (5, 1, 0.5), (1, 0, 1)])
def test_thomas_names_a_bad_entry_wherever_it_lies(row, bad):
    """It looks at the data only if the result is bad, with or without exchanges of rows."""
    sizes = {"lower": 5, "diag": 6, "upper": 5, "rhs": 6}
    for name, size in sizes.items():
        for place in range(size):
            system = {k: np.full(sizes[k], float(v)) for k, v in zip(sizes, [*row, 1], strict=True)}
            system[name][place] = bad
            with pytest.raises(ValueError, match=rf"{name} is {bad} at index \[{place}\]"):
                fd.thomas(**system)
