"""Finite elements, against exact solutions, printed values and scikit-fem."""

from itertools import product
from math import factorial, prod

import numpy as np
import pytest
import skfem
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from skfem.models import laplace
from skfem.models.elasticity import lame_parameters, linear_elasticity

import fdlib as fd
from fdlib import Dirichlet, Neumann, Robin, fem

x, y, z = sp.symbols("x y z")
KINDS = ["T3", "Q4", "T4", "H8"]
STEEL = {"young": 200.0, "poisson": 0.3}


def unit(kind, n, jiggle=0.0, seed=0):
    """The unit interval, square or cube, with its inner nodes moved at random."""
    ndim = fem.ELEMENTS[kind].ndim
    axes = [np.linspace(0, 1, n + 1)] * ndim
    mesh = fem.interval(*axes) if ndim == 1 else (fem.rectangle, fem.box)[ndim - 2](*axes, kind)
    moves = np.random.default_rng(seed).uniform(-jiggle / n, jiggle / n, mesh.nodes.shape)
    moves[mesh.nodes_on()] = 0
    return fem.Mesh(mesh.nodes + moves, mesh.cells, mesh.sides)


def solid(mesh, **options):
    plane = "strain" if mesh.ndim == 2 else None
    return fem.assemble_elasticity(mesh, **STEEL | {"plane": plane} | options)


@pytest.mark.parametrize("kind", fem.ELEMENTS)
@pytest.mark.parametrize("n", [1, 2, 3])
def test_gauss_rules_have_their_degree(kind, n):
    element = fem.ELEMENTS[kind]
    points, weights = element.gauss(n)
    for powers in (p for p in product(range(2 * n), repeat=element.ndim) if sum(p) < 2 * n):
        if element.simplex:
            exact = prod(map(factorial, powers)) / factorial(sum(powers) + element.ndim)
        else:
            exact = prod(2 / (p + 1) * (p % 2 == 0) for p in powers)
        assert weights @ np.prod(points**powers, axis=1) == pytest.approx(exact, abs=1e-14)


def test_q4_matrix():
    square = fem.Mesh(fem.ELEMENTS["Q4"].corners, [range(4)])
    rows = [np.roll([4, -1, -2, -1], k) for k in range(4)]
    assert 6 * fem.assemble_poisson(square).K.toarray() == pytest.approx(np.array(rows))


@given(st.sampled_from(["L2", *KINDS]), st.integers(0, 1000))
def test_patch_of_conduction_with_every_kind_of_side(kind, seed):
    mesh = unit(kind, 2, 0.15, seed)
    slope = np.array([2.0, -3.0, 5.0])[: mesh.ndim]

    def exact(x, y=0, z=0):
        return 1 + 2 * x - 3 * y + 5 * z

    bc = {
        "left": Neumann(-2),
        "right": Robin(4, lambda x, y=0, z=0: 2 + 4 * exact(x, y, z)),
        "bottom": Dirichlet(exact),
        "top": Neumann(-3),
        "back": Neumann(-5),
        "front": Neumann(5),
    }
    solution = fem.solve_poisson(mesh, {side: bc[side] for side in mesh.sides}, conductivity=7)
    assert solution.error(exact) < 1e-12
    assert abs(solution.flux + 7 * slope).max() < 1e-11
    points = np.random.default_rng(seed).uniform(0, 1, (mesh.ndim, 20))
    assert solution.at(points.T.squeeze()) == pytest.approx(exact(*points))


@pytest.mark.parametrize("kind", KINDS)
def test_elastic_patch(kind):
    mesh = unit(kind, 3, 0.15)
    d = mesh.ndim
    G = np.random.default_rng(1).normal(size=(d, d))
    exact = mesh.nodes @ G.T
    lam, mu = lame_parameters(*STEEL.values())
    sigma = lam * np.trace(G) * np.eye(d) + mu * (G + G.T)
    bc = {"left": Dirichlet(exact[mesh.nodes_on("left")])}
    for k, side in list(enumerate(mesh.sides))[1:]:
        bc[side] = fem.Traction(sigma[:, k // 2] * (-1) ** (k + 1))
    solution = solid(mesh).constrain(bc).solve()
    places = (
        [(0, 0), (1, 1), (0, 1)] if d == 2 else zip([0, 1, 2] * 2, [0, 1, 2, 1, 2, 0], strict=True)
    )
    assert solution.error(exact) < 1e-11
    assert abs(solution.stress - [sigma[place] for place in places]).max() < 1e-9
    assert solution.reactions.sum(axis=0) == pytest.approx(-sigma[:, 0])


@pytest.mark.parametrize("kind", KINDS)
def test_pressure_all_round_is_hydrostatic(kind):
    mesh = unit(kind, 2, 0.15)
    d, sides = mesh.ndim, list(mesh.sides)
    bc = {side: fem.Pressure(6) for side in sides[1::2]}
    bc |= {sides[2 * i]: Dirichlet([0 if i == j else None for j in range(d)]) for i in range(d)}
    options = {"plane": "stress"} if d == 2 else {}
    solution = solid(mesh, **options).constrain(bc).solve()
    assert solution.error(-6 * (1 - (d - 1) * 0.3) / 200 * mesh.nodes) < 1e-14


@pytest.mark.parametrize("kind, modes", [("T3", 3), ("Q4", 3), ("T4", 6), ("H8", 6)])
def test_only_rigid_motions_are_free_of_energy(kind, modes):
    mesh = unit(kind, 2, 0.15)
    K = solid(mesh).K.toarray()
    assert (abs(np.linalg.eigvalsh(K)) < 1e-9).sum() == modes
    spin = np.triu(np.ones((mesh.ndim, mesh.ndim)), 1)
    assert abs(K @ (1 + mesh.nodes @ (spin - spin.T)).ravel()).max() < 1e-11


@pytest.mark.parametrize("kind", ["L2", *KINDS])
def test_orders_of_conduction(kind):
    axes = (x, y, z)[: fem.ELEMENTS[kind].ndim]
    u, k = sp.exp(x) * sp.cos(sum(axes)), 1 + x
    source = -sum((k * u.diff(a)).diff(a) for a in axes)
    sizes = (6, 12) if len(axes) == 3 else (16, 32)
    runs = [
        fem.solve_poisson(unit(kind, n), Dirichlet(u), source=source, conductivity=k) for n in sizes
    ]
    for norm, order in {"l2": 2, "energy": 1}.items():
        assert np.log2(runs[0].error(u, norm) / runs[1].error(u, norm)) == pytest.approx(
            order, abs=0.05
        )


@pytest.mark.parametrize("kind", ["T3", "Q4"])
def test_orders_of_elasticity(kind):
    u = sp.Matrix([sp.sin(x + 2 * y), sp.exp(x) * y])
    (lam, mu), G = lame_parameters(*STEEL.values()), u.jacobian([x, y])
    sigma = lam * G.trace() * sp.eye(2) + mu * (G + G.T)
    load = -sigma[:, 0].diff(x) - sigma[:, 1].diff(y)
    runs = [solid(unit(kind, n), load=load).constrain(Dirichlet(u)).solve() for n in (16, 32)]
    for norm, order in {"l2": 2, "energy": 1}.items():
        assert np.log2(runs[0].error(u, norm) / runs[1].error(u, norm)) == pytest.approx(
            order, abs=0.05
        )


def test_the_norms_of_a_known_error():
    solution = fem.solve_poisson(fem.interval([0, 2]), Dirichlet(0), conductivity=3)
    assert solution.error(x * (2 - x), "l2") == pytest.approx((8 / 15) ** 0.5)
    assert solution.error(x * (2 - x), "energy") == pytest.approx(8**0.5)


@pytest.mark.parametrize("kind", KINDS)
def test_agreement_with_scikit_fem(kind):
    mesh = unit(kind, 3, 0.15)
    make, element, order = {
        "T3": (skfem.MeshTri, skfem.ElementTriP1, [0, 1, 2]),
        "Q4": (skfem.MeshQuad, skfem.ElementQuad1, [0, 1, 2, 3]),
        "T4": (skfem.MeshTet, skfem.ElementTetP1, [0, 1, 2, 3]),
        "H8": (skfem.MeshHex, skfem.ElementHex1, [0, 3, 1, 4, 2, 7, 5, 6]),
    }[kind]
    theirs = make(mesh.nodes.T.copy(), mesh.cells[:, order].T.copy())
    basis = skfem.Basis(theirs, element(), intorder=3)
    ours = fem.assemble_poisson(mesh, source=2 + x)
    load = skfem.LinearForm(lambda v, w: (2 + w.x[0]) * v).assemble(basis)
    assert abs(ours.K - laplace.assemble(basis)).max() < 1e-13
    assert abs(ours.F - load).max() < 1e-14
    basis = skfem.Basis(theirs, skfem.ElementVector(element()), intorder=3)
    K = linear_elasticity(*lame_parameters(*STEEL.values())).assemble(basis)
    assert abs(solid(mesh).K - K).max() < 1e-11


def test_right_triangles_give_the_five_point_scheme_over_several_blocks():
    axes = np.linspace(0, 2, 61), np.linspace(0, 1, 41)
    bc = {"left": Dirichlet(10), "right": Dirichlet(y), "bottom": Dirichlet(0), "top": Dirichlet(x)}
    ours = fem.solve_poisson(fem.rectangle(*axes), bc, source=3, conductivity=2)
    grid = fd.solve_poisson(fd.Grid(*axes), bc, source=3, conductivity=2)
    assert abs(ours.u.reshape(61, 41) - grid.u).max() < 1e-10


def test_four_triangles():
    nodes = [(0, 0), (-1, -1), (1, -1), (1, 1), (-1, 1)]
    mesh = fem.Mesh(nodes, [(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 1)])
    solution = fem.solve_poisson(mesh, Dirichlet(0), source=1)
    assert solution.u[0] == pytest.approx(1 / 3)
    assert solution.reactions == pytest.approx([0, -1, -1, -1, -1])


def test_layers_given_by_element_and_a_source_given_by_node():
    mesh = fem.rectangle([0, 1, 2, 3], [0, 1], "Q4")
    bc = {"left": Dirichlet(0), "right": Neumann(1), "top": Neumann(0), "bottom": Neumann(0)}
    solution = fem.solve_poisson(mesh, bc, conductivity=[1, 2, 4])
    assert solution.u[::2] == pytest.approx([0, 4, 6, 7])
    by_node = fem.assemble_poisson(mesh, source=mesh.nodes[:, 0]).F
    assert by_node == pytest.approx(fem.assemble_poisson(mesh, source=x).F)


def test_only_neumann_sides():
    solution = fem.solve_poisson(
        unit("Q4", 4),
        {**dict.fromkeys(["top", "bottom"], Neumann(0)), "left": Neumann(-1), "right": Neumann(1)},
    )
    assert solution.error(x - 0.5) < 1e-13
    with pytest.warns(UserWarning, match="taken off the source"):
        disc = fem.solve_poisson(fem.disc(8), Neumann(-2), source=4)
    assert disc.error(lambda r: 0.5 - r**2) < 0.01
    with pytest.raises(ValueError, match="imbalance of 3 .* no steady state"):
        fem.solve_poisson(unit("T3", 2), Neumann(0), source=3)


def test_disc_cooled_at_its_rim():
    def error(h):
        solution = fem.solve_poisson(fem.disc(round(1 / h), 2), {"rim": Robin(1, 0)}, source=4)
        return solution.error(lambda r: 8 - r**2, "l2")

    assert fd.order_study(error, [1 / 8, 1 / 16]).order == pytest.approx(2, abs=0.05)


def test_a_conductivity_may_vanish_on_the_axis():
    bc = {"left": Neumann(0), "right": Dirichlet(0)}
    assert (
        fem.solve_poisson(unit("L2", 50), bc, source=4 * x, conductivity=x).error(1 - x**2) < 1e-3
    )


def test_a_function_may_return_all_the_components():
    def turn(x, y):
        return 1 - y, x

    solution = solid(unit("Q4", 3, 0.15)).constrain(Dirichlet(turn)).solve()
    assert solution.error((1 - y, x)) < 1e-14 and abs(solution.strain).max() < 1e-13
    with pytest.raises(ValueError, match="exact must return a tuple of 2"):
        solution.error(lambda x: x)


def test_bar_fixed_at_both_ends():
    solution = (
        fem.assemble_bar(fem.interval([0, 1, 2]), rigidity=5, load=3)
        .constrain(Dirichlet(0))
        .solve()
    )
    assert solution.u[1] == pytest.approx(3 * 2**2 / (8 * 5))
    assert solution.reactions == pytest.approx([-3, 0, -3])
    assert solution.stress == pytest.approx([1.5, -1.5])


def test_clamped_beam():
    p, half, EI = 3, 2, 5
    beam = fem.assemble_beam(fem.interval([0, half, 2 * half]), rigidity=EI, load=p)
    solution = beam.constrain(Dirichlet(0)).solve()
    assert solution.u[1] == pytest.approx([p * half**4 / (24 * EI), 0])
    assert solution.reactions.ravel() == pytest.approx([-6, -4, 0, 0, -6, 4])


def test_cantilever_with_a_force_and_a_couple():
    beam = fem.assemble_beam(fem.interval([0, 0.5, 2]), rigidity=4, forces={2: (6, 8)})
    solution = beam.constrain({"left": Dirichlet(0)}).solve()
    points = np.linspace(0, 2, 7)
    assert solution.at(points) == pytest.approx(points**2 * (6 - points) / 4 + points**2)
    assert solution.stress == pytest.approx(8 + 6 * (2 - np.array([0.25, 1.25])))


def test_continuous_beam():
    beam = fem.assemble_beam(fem.interval([0, 1, 2]), rigidity=1, load=8)
    solution = beam.constrain(dict.fromkeys(["left", 1, "right"], Dirichlet((0, None)))).solve()
    assert solution.reactions[:, 0] == pytest.approx([-3, -10, -3])


def test_orders_of_the_beam():
    v, EI = sp.sin(sp.pi * x), 1 + x
    data = {"rigidity": EI, "load": (EI * v.diff(x, 2)).diff(x, 2)}
    pinned = Dirichlet((0, None))
    runs = [fem.assemble_beam(unit("L2", n), **data).constrain(pinned).solve() for n in (8, 16)]
    for norm, order in {"max": 4, "l2": 4, "energy": 2}.items():
        assert np.log2(runs[0].error(v, norm) / runs[1].error(v, norm)) == pytest.approx(
            order, abs=0.05
        )


def test_a_fine_cantilever_is_not_taken_for_a_mechanism():
    beam = fem.assemble_beam(unit("L2", 300), rigidity=1, load=8)
    assert beam.constrain({"left": Dirichlet(0)}).solve().u[-1, 0] == pytest.approx(1, rel=1e-5)


def test_free_structures_are_named():
    plate, line = solid(unit("Q4", 2)), fem.interval([0, 1, 2])
    apart = fem.Mesh([0, 1, 2, 3], [(0, 1), (2, 3)])
    hinged = fem.Mesh([(0, 0), (1, 1), (0, 1), (2, 1), (3, 3)], [(0, 1, 2), (1, 3, 4)])
    cases = [
        (plate, "slide along x"),
        (plate.constrain({"left": Dirichlet((0, None))}), "slide along y"),
        (plate.constrain({0: Dirichlet(0)}), "rotate in the x-y plane"),
        (solid(unit("H8", 1)).constrain({0: Dirichlet(0), 4: Dirichlet(0)}), "y-z plane"),
        (fem.assemble_bar(line, rigidity=1), "free to move"),
        (fem.assemble_bar(apart, rigidity=1).constrain({0: Dirichlet(0)}), "part .* node 2"),
        (fem.assemble_beam(line, rigidity=1).constrain({0: Dirichlet((0, None))}), "rotate"),
        (solid(hinged).constrain({0: Dirichlet(0), 2: Dirichlet(0)}), "mechanism: node [34]"),
        (solid(unit("Q4", 1), gauss=1).constrain({"left": Dirichlet(0)}), "mechanism"),
        (fem.assemble_poisson(line), "Call constrain"),
    ]
    for system, message in cases:
        with pytest.raises(ValueError, match=message):
            system.solve()


def test_constraining_leaves_the_system_as_it_was():
    system = fem.assemble_poisson(unit("T3", 2), source=1)
    K, F = system.K.toarray(), system.F.copy()
    system.constrain(Robin(1, 2)).solve()
    assert np.array_equal(system.K.toarray(), K) and np.array_equal(system.F, F)


MESH = unit("T3", 2)
COLD = dict.fromkeys(MESH.sides, Dirichlet(0))
RUN = fem.solve_poisson(MESH, COLD)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: fem.solve_poisson(fd.Grid([0, 1, 2]), COLD), "not a Mesh"),
        (lambda: fem.solve_poisson(MESH, {"left": Dirichlet(0)}), "no condition .* right, bottom"),
        (lambda: fem.solve_poisson(MESH, {"lfet": Dirichlet(0)}), "Did you mean 'left'"),
        (
            lambda: fem.solve_poisson(
                MESH.with_sides(a=lambda x: x == 0), COLD | {"a": Neumann(0)}
            ),
            "more than one",
        ),
        (lambda: fem.solve_poisson(MESH, 0), "Write Dirichlet"),
        (lambda: fem.solve_poisson(MESH, fd.Periodic()), "Write Dirichlet"),
        (lambda: fem.solve_poisson(MESH, COLD | {4: Neumann(0)}), "must be Dirichlet"),
        (lambda: fem.solve_poisson(MESH, COLD | {9: Dirichlet(0)}), "from 0 to 8"),
        (lambda: fem.solve_poisson(MESH, Dirichlet(np.nan)), "boundary is nan"),
        (lambda: fem.solve_poisson(MESH, Dirichlet(None)), "real numbers"),
        (lambda: fem.solve_poisson(MESH, Neumann([1, 2])), "g on the boundary has shape"),
        (lambda: fem.solve_poisson(MESH, COLD, source=1j), "source is complex"),
        (lambda: fem.solve_poisson(MESH, COLD, source=lambda t: t), "depends on 't'"),
        (lambda: fem.solve_poisson(MESH, COLD, source=[1, 2]), "9 nodes and 8 elements"),
        (lambda: fem.solve_poisson(MESH, COLD, conductivity=x - 0.5), "must be positive"),
        (lambda: fem.assemble_poisson(MESH, gauss=0), "Gauss points"),
        (lambda: fem.assemble_poisson(MESH).constrain(COLD).constrain(COLD), "already"),
        (lambda: fem.assemble_bar(MESH, rigidity=1), "1-D mesh"),
        (lambda: fem.assemble_beam(unit("L2", 1), rigidity=0), "rigidity must be positive"),
        (lambda: fem.assemble_beam(unit("L2", 1), rigidity=1, forces={1: 5}), "2 component"),
        (
            lambda: fem.assemble_beam(unit("L2", 1), rigidity=1).constrain(Neumann(0)),
            "only Dirichlet",
        ),
        (lambda: solid(MESH, poisson=0.5), "between -1 and 0.5"),
        (lambda: solid(MESH, plane=None), 'plane="stress"'),
        (lambda: solid(MESH, load=1), "tuple of 2"),
        (lambda: solid(MESH, forces=[1, 2]), "dict of loads"),
        (lambda: solid(MESH).constrain(Neumann(0)), "Traction"),
        (lambda: solid(MESH).constrain(Dirichlet(1)), "tuple of 2"),
        (lambda: RUN.at([2, 0]), "outside the mesh"),
        (lambda: RUN.at([0, 0, 0]), "2 coordinates"),
        (lambda: RUN.error(0, "L2"), "Did you mean 'l2'"),
        (lambda: RUN.error(RUN.u, "energy"), "must be a formula"),
        (lambda: RUN.plot(values=[1, 2]), "values has shape"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call()


@pytest.mark.parametrize("kind", ["L2", *KINDS])
def test_pictures_show_the_mesh_and_the_field(kind):
    mesh = unit(kind, 2)
    drawing = mesh.plot(numbers=True)
    assert len(drawing.axes[0].texts) == len(mesh.nodes) + len(mesh.cells)
    field = fem.solve_poisson(mesh, Dirichlet(10 * x)).plot()
    scale = field.axes[0] if kind == "L2" else field.axes[0].child_axes[0]
    assert scale.get_ylim() == pytest.approx((0, 10), abs=0.51)
    for figure in (drawing, field):
        fd.plot.canvas.picture(figure, "png")


def test_a_vector_function_may_return_an_array():
    sheet = fem.assemble_elasticity(fem.disc(2), young=1, poisson=0.25, plane="stress")
    stretched = sheet.constrain(Dirichlet(lambda x, y: np.array([x, y]))).solve()
    np.testing.assert_allclose(stretched.stress - [4 / 3, 4 / 3, 0], 0, atol=1e-12)
    square = fem.rectangle([0, 1], [0, 1])  # the two values of a scalar are not two components
    with pytest.raises(ValueError, match="tuple of 2 components"):
        fem.assemble_elasticity(square, young=1, poisson=0, plane="stress").constrain(
            {"left": Dirichlet(lambda y: y)}
        )
    with pytest.raises(TypeError, match="Did you mean 'norm'"):
        stretched.error(0, nrom="l2")
