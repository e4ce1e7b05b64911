"""Results written for ParaView, and read back."""

import inspect
import sys
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest
import sympy as sp

import fdlib as fd
from fdlib import Dirichlet, bem, fem

AXES = [0, 1, 3], [0, 1, 2, 4], [0, 2, 5]
HELD = Dirichlet(0)
ROD = fd.Solution(fd.Grid(AXES[0]), [0, 1, 2])
RUN = fd.Evolution(ROD.grid, [0, 1], [ROD.u, ROD.u])


@pytest.fixture
def written(tmp_path, capsys):
    def write_and_read(result):
        result.export(tmp_path / "result.vtu")
        assert capsys.readouterr() == ("", "")  # meshio prints its complaints
        file = meshio.read(tmp_path / "result.vtu")
        return file, file.point_data | {k: v[0] for k, v in file.cell_data.items()}

    return write_and_read


def volume(file, ndim):
    """`Mesh` refuses corners in any order but that of VTK."""
    mesh = fem.Mesh(file.points[:, :ndim], file.cells[0].data)
    return fem.assemble_poisson(mesh, source=1).F.sum()


def test_whatever_has_values_in_space_can_be_exported():
    kinds = [getattr(p, name) for p in (fd, fem, bem, fd.residuals) for name in p.__all__]
    fields = [kind for kind in kinds if inspect.isclass(kind) and hasattr(kind, "error")]
    fields.remove(fd.Stencil)  # its error is that of a formula
    assert len(fields) >= 9
    assert all(hasattr(kind, "export") for kind in [*fields, fem.Mesh, fem.Truss, bem.Surface])


@pytest.mark.parametrize(
    "ndim, kind, size", [(1, "line", 3), (2, "quad", 12), (3, "hexahedron", 60)]
)
def test_a_field_on_a_grid(written, ndim, kind, size):
    grid = fd.Grid(*AXES[:ndim])
    file, data = written(fd.Solution(grid, sum(10**k * x for k, x in enumerate(grid.mesh))))
    assert file.cells[0].type == kind and volume(file, ndim) == pytest.approx(size)
    np.testing.assert_allclose(data["u"], file.points @ [1, 10, 100])


def test_a_shaped_plate_keeps_its_shape(written):
    grid = fd.Grid(range(5), range(5))
    file, data = written(
        fd.solve_laplace(grid, Dirichlet(1), domain=lambda x, y: (x < 2) | (y < 2))
    )
    assert len(file.cells[0]) == 12
    np.testing.assert_allclose(data["u"][file.cells[0].data], 1)


def test_a_run_is_a_time_series(tmp_path):
    rising = lambda x, t: x**2 + 2 * t  # noqa: E731
    run = fd.solve_heat(fd.Grid(range(4), range(3)), rising, Dirichlet(rising), t_end=1, dt=0.4)
    run.export(str(tmp_path / "a & é.pvd"))
    levels = list(ElementTree.parse(tmp_path / "a & é.pvd").iterfind("Collection/DataSet"))
    times = [float(level.get("timestep")) for level in levels]
    assert times == pytest.approx([0, 0.4, 0.8, 1])
    for t, level in zip(times, levels, strict=True):
        file = meshio.read(tmp_path / level.get("file"))
        np.testing.assert_allclose(file.point_data["u"], rising(file.points[:, 0], t), atol=1e-12)


def test_weighted_residuals(written):
    x = sp.Symbol("x")
    file, data = written(
        fd.residuals.solve(lambda u: -u.diff(x, 2), 2, [x - x**2], (x, 0, 1), HELD)
    )
    np.testing.assert_allclose(data["u"], file.points[:, 0] - file.points[:, 0] ** 2, atol=1e-14)


def test_a_mesh_has_its_named_parts(written):
    mesh = fem.rectangle(*AXES[:2]).with_sides(**{'<côté> & "b"': lambda x: x == 3})
    mesh.regions["insert"] = np.array([1, 4])
    file, data = written(mesh)
    assert volume(file, 2) == pytest.approx(12)
    assert (data['side <côté> & "b"'] == (file.points[:, 0] == 3)).all()
    assert np.flatnonzero(data["region insert"]).tolist() == [1, 4]


@pytest.mark.parametrize("mesh", [fem.rectangle(*AXES[:2], "Q4"), fem.box(*AXES, "T4")])
def test_heat_in_a_mesh(written, mesh):
    file, data = written(fem.solve_poisson(mesh, Dirichlet(lambda x, y: x + 2 * y), conductivity=3))
    np.testing.assert_allclose(data["u"], file.points @ [1, 2, 0], atol=1e-12)
    np.testing.assert_allclose(data["flux"] - [-3, -6, 0], 0, atol=1e-12)


@pytest.mark.parametrize(
    "mesh, plane", [(fem.rectangle(*AXES[:2]), "stress"), (fem.box(*AXES), None)]
)
def test_a_sheared_solid(written, mesh, plane):
    solid = fem.assemble_elasticity(mesh, young=6, poisson=0, plane=plane)
    file, data = written(solid.constrain(Dirichlet((lambda y: y, 0, 0)[: mesh.ndim])).solve())
    np.testing.assert_allclose(data["u"], file.points[:, [1]] * [1, 0, 0], atol=1e-12)
    stresses = {k: v.mean().round(9) for k, v in data.items() if k.startswith("stress")}
    assert len(stresses) == 3 * (mesh.ndim - 1)
    assert {k: v for k, v in stresses.items() if v} == {"stress_xy": 3}


def test_a_beam_and_a_truss(written):
    beam = fem.assemble_beam(fem.interval([0, 1]), rigidity=1, load=24)
    data = written(beam.constrain({"left": HELD}).solve())[1]
    found = [data[name] for name in ("deflection", "rotation", "force", "couple")]
    np.testing.assert_allclose(found, [(0, 3), (0, 4), (-24, 0), (-12, 0)])
    truss = fem.Truss([(0, 0), (1, 0), (0, 1)], [(0, 1), (0, 2)], {1: HELD, 2: HELD})
    assert written(truss)[0].cells[0].data.tolist() == [[0, 1], [0, 2]]
    data = written(truss.solve({0: (1, -2)}))[1]
    np.testing.assert_allclose([*data["tension"], *data["u"][0]], [-1, 2, 1, -2, 0])


@pytest.mark.parametrize("surface", [bem.circle(16), bem.sphere(20)])
def test_boundary_elements(written, surface):
    file, data = written(surface.with_sides(east=lambda x: x > 0.1))
    centres = file.points[file.cells[0].data].mean(axis=1)
    assert (data["side east"] == (centres[:, 0] > 0.1)).all()
    np.testing.assert_allclose(np.cross(data["normals"], centres), 0, atol=1e-12)
    solution = bem.solve_laplace(surface, Dirichlet(lambda x: x))
    data = written(solution)[1]
    np.testing.assert_allclose([data["u"], data["q"]], [centres[:, 0], solution.q], atol=1e-12)
    data = written(bem.solve_helmholtz(surface, Dirichlet(1 + 2j), wavenumber=0.5))[1]
    assert set(data["u_real"]) == {1} and set(data["u_imag"]) == {2}
    plane = "strain" if surface.ndim == 2 else None
    data = written(bem.solve_elasticity(surface, bem.Pressure(2), young=1, poisson=0, plane=plane))[
        1
    ]
    np.testing.assert_allclose(data["traction"], -2 * data["normals"])


@pytest.mark.parametrize("result, wrong, right", [(ROD, "a.pvd", "a.vtu"), (RUN, "a", "a.pvd")])
def test_a_wrong_path_is_named(tmp_path, result, wrong, right):
    with pytest.raises(ValueError, match=f"Name it '{right}'"):
        result.export(tmp_path / wrong)
    with pytest.raises(FileNotFoundError, match="no folder .*missing"):
        result.export(tmp_path / "missing" / right)
    with pytest.raises(TypeError, match="path must be"):
        result.export(3)
    assert not list(tmp_path.iterdir())
    result.export(tmp_path / right)
    assert (tmp_path / right).exists()


@pytest.mark.parametrize("result, name", [(ROD, "a.vtu"), (RUN, "a.pvd")])
def test_without_meshio(tmp_path, monkeypatch, result, name):
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(ImportError, match="pip install meshio"):
        result.export(tmp_path / name)
    assert not list(tmp_path.iterdir())
