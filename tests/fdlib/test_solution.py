"""Results of every method answer `at` and `error` in one way."""

import numpy as np
import pytest
from scipy.interpolate import RegularGridInterpolator

import fdlib as fd

AXES = [0, 0.1, 0.5, 2], [-1, 0, 3], [1, 2, 2.5]


@pytest.mark.parametrize("ndim", [1, 2, 3])
def test_at_interpolates_as_scipy_does(ndim):
    rng, axes = np.random.default_rng(0), AXES[:ndim]
    grid = fd.Grid(*axes)
    field = fd.Solution(grid, rng.normal(size=grid.shape))
    x = np.stack([rng.uniform(nodes[0], nodes[-1], (4, 5)) for nodes in axes], axis=-1)
    points, nodes = (a[..., 0] if ndim == 1 else a for a in (x, np.stack(grid.mesh, axis=-1)))
    expected = RegularGridInterpolator(axes, field.u)(x)
    np.testing.assert_allclose(field.at(points), expected, atol=1e-14)
    np.testing.assert_array_equal(field.at(nodes), field.u)
    assert isinstance(field.at(points[0, 0]), float)


@pytest.mark.parametrize(
    "points, error, message",
    [
        ([2.01, 0], ValueError, r"The point \[2.01, 0.0\] is outside the"),
        ([(1, 1), (1, -2)], ValueError, r"The point \[1.0, -2.0\] is outside the"),
        ([1, 1, 1], ValueError, r"points has shape \(3,\); give 2 coordinates a point"),
        (np.empty((0, 2)), ValueError, "points has shape"),
        ([1, np.nan], ValueError, "points is nan"),
        ("text", TypeError, "points must hold real numbers"),
    ],
)
def test_a_grid_and_a_mesh_refuse_the_same_points(points, error, message):
    on_grid = fd.solve_laplace(fd.Grid(*AXES[:2]), fd.Dirichlet(1))
    on_mesh = fd.fem.solve_poisson(fd.fem.rectangle(*AXES[:2]), fd.Dirichlet(1))
    for solution in (on_grid, on_mesh):
        assert solution.at([2 + 1e-13, 3]) == pytest.approx(1)
        with pytest.raises(error, match=message):
            solution.at(points)


def test_a_shaped_plate_has_values_up_to_its_edge_and_nan_beyond():
    nodes = np.linspace(0, 0.6, 7)
    bc = fd.Dirichlet(lambda x, y: x + 2 * y)
    field = fd.solve_laplace(fd.Grid(nodes, nodes), bc, domain=lambda x, y: (x < 0.3) | (y < 0.3))
    assert field.error(bc.g) < 1e-12
    found = field.at([(0.15, 0.45), (0.3, 0.45), (0.1 + 0.2 + 1e-15, 0.6), (0.31, 0.45)])
    np.testing.assert_allclose(found, [1.05, 1.2, 1.5, np.nan])


def test_the_error_on_panels_is_weighted_by_their_areas():
    box = fd.bem.polygon([(0, 0), (3, 0), (3, 1), (0, 1)])
    solution = fd.bem.solve_laplace(box, fd.Dirichlet(0))
    # At the centres y is 0, 1/2, 1 and 1/2, on panels of lengths 3, 1, 3 and 1.
    assert solution.error(lambda y: y) == pytest.approx(1)
    assert solution.error(lambda y: y, "l2") == pytest.approx((3.5 / 8) ** 0.5)
    assert solution.error([0, 0, -7, 0]) == pytest.approx(7)
    with pytest.raises(ValueError, match="Unknown norm 'energy'"):
        solution.error(0, "energy")
    with pytest.raises(ValueError, match="exact has shape"):
        solution.error([1, 2])


def test_the_error_of_a_wave_is_a_modulus_and_that_of_a_displacement_takes_components():
    rim = fd.bem.circle(16)
    wave = fd.bem.solve_helmholtz(rim, fd.Dirichlet(1 + 1j), wavenumber=1)
    assert [wave.error(4 + 5j), wave.error(lambda: 4 + 5j, "l2")] == pytest.approx([5, 5])
    solid = fd.bem.solve_elasticity(rim, fd.Dirichlet((1, 2)), young=1, poisson=0, plane="strain")
    assert (solid.error((4, 6)), solid.error((4, 6), "l2")) == pytest.approx((4, 5))
    assert solid.error(solid.u + [0, 3]) == pytest.approx(3)


def test_the_error_of_a_truss_is_over_its_nodes():
    supports = {0: fd.Dirichlet(0), 1: fd.Dirichlet((None, 0))}
    pulled = fd.fem.Truss([(0, 0), (2, 0)], [(0, 1)], supports).solve({1: (3, 0)})
    assert (pulled.error(0), pulled.error(0, "l2")) == pytest.approx((6, 18**0.5))
