"""The mass matrix, against integrals by hand and known eigenvalues."""

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import eigsh

from fdlib import Dirichlet, fem


def lowest(system, M, count):
    free = np.delete(np.arange(len(system.F)), system.fixed)
    K, M = system.K[free][:, free], sparse.csr_array(M)[free][:, free]
    start = np.random.default_rng(0).random(len(free))
    return np.sort(eigsh(K, count, M, sigma=0, v0=start)[0])


def test_the_matrices_of_one_segment_and_one_triangle():
    segment = fem.mass_matrix(fem.interval([1, 4]), density=2)
    np.testing.assert_allclose(segment.toarray(), [[2, 1], [1, 2]])
    triangle = fem.mass_matrix(fem.Mesh([(0, 0), (6, 0), (1, 4)], [(0, 1, 2)]))
    np.testing.assert_allclose(triangle.toarray(), 1 + np.eye(3))


@pytest.mark.parametrize("element", ["T3", "Q4", "T4", "H8"])
def test_it_integrates_a_product_with_a_varying_density(element):
    axes = [0, 0.5, 2], [0, 1, 3]
    mesh = (
        fem.rectangle(*axes, element)
        if element in ("T3", "Q4")
        else fem.box(*axes, [0, 1], element)
    )
    x, y = mesh.nodes.T[:2]
    for density in (lambda x: 1 + x, 1 + x):  # ∫ (1 + x) x y = (2 + 8/3) 9/2
        assert x @ fem.mass_matrix(mesh, density=density) @ y == pytest.approx(21)


@pytest.mark.parametrize("element", ["T3", "Q4"])
def test_the_modes_of_the_l_shaped_membrane(element):
    known = np.array([9.639724, 15.197252, 2 * np.pi**2])
    errors = []
    for n in (16, 32):
        mesh = fem.l_shape(n, element)
        system = fem.assemble_poisson(mesh).constrain(Dirichlet(0))
        errors.append(lowest(system, fem.mass_matrix(mesh), 3) / known - 1)
    assert (errors[1] > 0).all() and (errors[1] < 4e-3).all()  # Rayleigh–Ritz bounds from above
    orders = np.log2(errors[0] / errors[1])
    assert 4 / 3 < orders[0] < 1.8  # the corner holds the first mode back, in the end to 4/3
    np.testing.assert_allclose(orders[1:], 2, atol=0.05)


def test_a_solid_takes_the_kronecker_product():
    mesh = fem.rectangle(np.linspace(0, 1, 41), [0, 0.1], "Q4")
    strip = fem.assemble_elasticity(mesh, young=8, poisson=0, plane="stress")
    sliding = Dirichlet((None, 0))
    strip = strip.constrain({"left": Dirichlet(0), "top": sliding, "bottom": sliding})
    M = sparse.kron(fem.mass_matrix(mesh, density=2), np.eye(mesh.ndim))
    assert lowest(strip, M, 1) == pytest.approx([4 * (np.pi / 2) ** 2], rel=2e-4)
