"""Meshes: the built-in shapes, the user's arrays and Gmsh files."""

import sys
from pathlib import Path

import numpy as np
import pytest

from fdlib import Dirichlet, Neumann, fem

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
GMSH = Path(__file__).parent / "gmsh"
HALVES = [(0, 1, 2), (0, 2, 3)]

# Node 9 belongs to no element, the triangles run clockwise, and the first is in two groups.
VERSION_2 = """$MeshFormat
2.2 0 8
$EndMeshFormat
$PhysicalNames
4
1 1 "hot"
1 2 "cold"
2 1 "plate"
2 5 "insert"
$EndPhysicalNames
$Nodes
5
9 7 7 0
1 0 0 0
2 2 0 0
3 2 1 0
4 0 1 0
$EndNodes
$Elements
7
1 1 2 1 1 4 1
2 1 2 2 2 2 3
3 1 2 3 3 1 2
4 1 2 3 4 3 4
5 2 2 1 1 1 3 2
6 2 2 5 1 1 3 2
7 2 2 1 1 1 4 3
$EndElements
"""
# The left edge is in two groups.
VERSION_4 = """$MeshFormat
4.1 0 8
$EndMeshFormat
$PhysicalNames
3
1 1 "left"
1 2 "ends"
2 3 "plate"
$EndPhysicalNames
$Entities
0 2 1 0
1 0 0 0 0 1 0 2 1 2 0
2 2 0 0 2 1 0 1 2 0
1 0 0 0 2 1 0 1 3 0
$EndEntities
$Nodes
1 4 1 4
2 1 0 4
1
2
3
4
0 0 0
2 0 0
2 1 0
0 1 0
$EndNodes
$Elements
3 3 1 3
1 1 1 1
1 4 1
1 2 1 1
2 2 3
2 1 3 1
3 1 2 3 4
$EndElements
"""


def read(folder, text):
    (folder / "plate.msh").write_text(text)
    return fem.read_gmsh(folder / "plate.msh")


@pytest.mark.parametrize(
    "mesh, volume, surface",
    [
        (fem.interval([1, 2, 4]), 3, 2),
        (fem.rectangle([0, 1, 3], [0, 2]), 6, 10),
        (fem.l_shape(3), 3, 8),
        (fem.l_shape(2, "Q4"), 3, 8),
        (fem.disc(2, 3), 27, 72 * np.sin(np.pi / 12)),
        (fem.box([0, 1, 3], [0, 2], [0, 0.5, 1]), 6, 22),
        (fem.box([0, 1, 3], [0, 2], [0, 0.5, 1], "T4"), 6, 22),
    ],
)
def test_shapes_have_their_volume_and_surface(mesh, volume, surface):
    assert fem.assemble_poisson(mesh, source=1).F.sum() == pytest.approx(volume)
    by_side = fem.assemble_poisson(mesh).constrain(dict.fromkeys(mesh.sides, Neumann(1)))
    assert by_side.F.sum() == pytest.approx(surface)


def test_the_notch():
    mesh = fem.l_shape(1)
    assert mesh.nodes[mesh.nodes_on("notch")].tolist() == [[0, 0], [0, 1], [1, 0]]
    with pytest.raises(ValueError, match=r"\[0.5, 0.5\] is outside"):
        fem.solve_poisson(mesh, Dirichlet(0)).at([(0, 0), (0.5, 0.5)])


def test_a_mesh_keeps_its_own_copy():
    nodes = np.array(SQUARE, dtype=float)
    mesh = fem.Mesh(nodes, HALVES, {"base": [(1, 0)]})
    nodes[0] = 9
    assert mesh.nodes[0].tolist() == [0, 0] and mesh.sides["base"].tolist() == [[0, 1]]


def test_an_inverted_element_is_named_in_any_block():
    mesh = fem.rectangle(np.arange(61), np.arange(61))
    cells = mesh.cells.copy()
    cells[5000] = cells[5000, ::-1]
    with pytest.raises(ValueError, match="Element 5000, .* is inverted"):
        fem.Mesh(mesh.nodes, cells)


@pytest.mark.parametrize(
    "call, message",
    [
        (lambda: fem.Mesh(SQUARE, [(0, 1, 3, 2)]), "Element 0, .* inverted in part"),
        (lambda: fem.Mesh([(0, 0), (1, 0), (0.2, 0.2), (0, 1)], [range(4)]), "convex"),
        (lambda: fem.Mesh([(0, 0), (1, 1), (2, 2)], [range(3)]), "is flat"),
        (lambda: fem.Mesh(SQUARE, [(1, 2, 3), (1, 3, 4)]), "from 0 to 3"),
        (lambda: fem.Mesh(SQUARE, [(0, 1, 2.5)]), "whole node numbers"),
        (lambda: fem.Mesh(SQUARE, [(0, 1, 2), (0, 1, 2, 3)]), "different lengths"),
        (lambda: fem.Mesh(SQUARE, [(0, 1, 2)]), "Node 3 is in no element"),
        (lambda: fem.Mesh(SQUARE, [(0, 1), (2, 3)]), "use Truss"),
        (lambda: fem.Mesh(np.transpose(SQUARE), HALVES), "nodes has shape"),
        (lambda: fem.Mesh([(0, 0), (1, 0), (0, np.nan)], [range(3)]), "nodes is nan"),
        (lambda: fem.Mesh(SQUARE, [*HALVES, HALVES[0]]).boundary, "listed twice"),
        (lambda: fem.Mesh(SQUARE, [(0, 1, 2), (0, 1, 3)]).boundary, r"\[0, 1\] overlap"),
        (lambda: fem.Mesh([0, 1, 2], [(0, 1), (0, 2)]).boundary, "overlap"),
        (
            lambda: fem.Mesh([*np.eye(4, 3, -1), (0, 0, 2)], [range(4), (1, 2, 0, 4)]).boundary,
            "overlap",
        ),
        (
            lambda: fem.Mesh(SQUARE, HALVES).without(lambda x, y: x > y, ["cut"]),
            "side must be text",
        ),
        (lambda: fem.Mesh(SQUARE, HALVES, {"a": [(0, 2)]}), "facets of the boundary"),
        (lambda: fem.Mesh(SQUARE, HALVES, {"a": lambda x: x > 1}), "'a' is empty"),
        (lambda: fem.Mesh(SQUARE, HALVES).nodes_on("left"), "with_sides"),
        (lambda: fem.Mesh(SQUARE, HALVES).without(lambda x: x > 5), "some elements"),
        (lambda: fem.interval([0, 1, 1]), "x must increase"),
        (lambda: fem.rectangle([0, 1], 5), "y must list"),
        (lambda: fem.rectangle([0, 1], [0, 1], "Q8"), "Unknown element"),
        (lambda: fem.disc(2.5), "rings must be a whole number"),
        (lambda: fem.disc(2, -1), "radius must be positive"),
        (lambda: fem.box(*[np.arange(10**4)] * 3), "GB"),
    ],
)
def test_bad_meshes(call, message):
    with pytest.raises((ValueError, TypeError, MemoryError), match=message):
        call()


def test_gmsh_version_2(tmp_path):
    mesh = read(tmp_path, VERSION_2)
    assert (len(mesh.nodes), len(mesh.cells)) == (4, 2)
    assert {k: v.tolist() for k, v in mesh.regions.items()} == {"plate": [0, 1], "insert": [0]}
    bc = {"hot": Dirichlet(10), "cold": Neumann(-3), "3": Neumann(0)}
    assert fem.solve_poisson(mesh, bc).error(lambda x: 10 - 3 * x) < 1e-13


def test_gmsh_version_4(tmp_path):
    mesh = read(tmp_path, VERSION_4)
    assert mesh.element.name == "Q4"
    assert mesh.nodes_on("left").tolist() == [0, 3]
    assert mesh.nodes_on("ends").tolist() == [0, 1, 2, 3]


@pytest.mark.parametrize(
    "text, message",
    [
        ("", "not a complete Gmsh mesh"),
        ("solid cube\n", "not a complete Gmsh mesh"),
        (VERSION_2[:-60], "not a complete Gmsh mesh"),
        (VERSION_2.replace("3 2 1 0", "3 2 1 1"), "leave the x-y plane"),
        (VERSION_2.replace("7 2 2 1 1 1 4 3", "7 7 2 1 1 1 2 3 4 9"), "holds pyramid"),
        (VERSION_2.replace("4 0 1 0", "4 3 0 0"), r"\[0, 1\] overlap.* fold over itself"),
    ],
)
def test_bad_gmsh_files(tmp_path, text, message):
    with pytest.raises(ValueError, match=message):
        read(tmp_path, text)


def check_gmsh_plate(mesh):
    bc = {"hot": Dirichlet(10), "cold": Neumann(-3), "3": Neumann(0)}
    assert fem.solve_poisson(mesh, bc).error(lambda x: 10 - 3 * x) < 1e-13
    assert fem.assemble_poisson(mesh, source=1).F.sum() == pytest.approx(2)
    assert len(mesh.regions["plate"]) == len(mesh.cells)


@pytest.mark.parametrize("name", ["binary-2.2.msh", "binary-4.1.msh"])
def test_binary_files_written_by_gmsh(name, tmp_path):
    check_gmsh_plate(fem.read_gmsh(GMSH / name))
    whole = (GMSH / name).read_bytes()
    for length in (22, len(whole) // 3, len(whole) // 2, len(whole) - 60):
        (tmp_path / name).write_bytes(whole[:length])
        with pytest.raises(ValueError, match="not a complete Gmsh mesh"):
            fem.read_gmsh(tmp_path / name)


def test_second_order_elements_keep_their_corners():
    with pytest.warns(UserWarning, match="Only their corners"):
        mesh = fem.read_gmsh(GMSH / "second-order.msh")
    check_gmsh_plate(mesh)
    np.testing.assert_allclose(mesh.nodes, fem.read_gmsh(GMSH / "binary-4.1.msh").nodes, atol=1e-9)


def test_quadrilaterals_among_triangles_are_cut_in_two():
    with pytest.warns(UserWarning, match="cut in two"):
        mesh = fem.read_gmsh(GMSH / "mixed.msh")
    assert len(mesh.cells) == 4 + 2 * 17
    check_gmsh_plate(mesh)


def test_a_dart_is_cut_along_its_inner_diagonal_though_that_is_the_longer(tmp_path):
    nodes = "4\n1 0 0 0\n2 9 -1 0\n3 8 0 0\n4 9 1 0"
    cells = "2\n1 3 2 1 1 2 3 4 1\n2 2 2 2 1 2 4 3"
    text = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n"
    text += f"$Nodes\n{nodes}\n$EndNodes\n$Elements\n{cells}\n$EndElements\n"
    with pytest.warns(UserWarning, match="cut in two"):
        mesh = read(tmp_path, text)
    assert fem.assemble_poisson(mesh, source=1).F.sum() == pytest.approx(9)
    assert {k: v.tolist() for k, v in mesh.regions.items()} == {"1": [0, 1], "2": [2]}


def test_a_file_that_meshio_cannot_read_names_the_setting():
    with pytest.raises(ValueError, match="Mesh.SaveAll"):
        fem.read_gmsh(GMSH / "save-all.msh")


def test_parts_that_are_not_glued_are_reported(tmp_path):
    text = VERSION_2.replace("9 7 7 0", "9 0 0 0").replace("1 1 1 4 3", "1 1 9 4 3")
    with pytest.warns(UserWarning, match=r"two nodes at \[0.0, 0.0\]"):
        read(tmp_path, text)


def test_gmsh_without_meshio(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "meshio", None)
    with pytest.raises(ImportError, match="pip install meshio"):
        read(tmp_path, VERSION_2)


def test_a_hanging_node_is_reported():
    nodes = [(0, 0), (0.3, 0.1), (0, 1), (0.7, 0.9), (0.2, 0.4)]  # the last is on the edge 1-2
    with pytest.warns(UserWarning, match="Node 4 lies on an edge"):
        fem.Mesh(nodes, [(0, 1, 2), (1, 3, 4), (4, 3, 2)]).nodes_on()


def test_a_node_repeated_on_a_line_is_refused():
    with pytest.raises(ValueError, match=r"two nodes at \[1.0\], 1 and 2"):
        fem.Mesh([0, 1, 1, 2], [(0, 1), (2, 3)]).nodes_on()


def test_a_seam_with_round_off_is_reported_on_reading_a_file_without_groups(tmp_path):
    nodes = "1 0 0 0\n2 1 0 0\n3 0 1 0\n4 1.0000000001 0 0\n5 1 1 0\n6 0 1.0000000001 0"
    text = f"$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n6\n{nodes}\n$EndNodes\n"
    text += "$Elements\n2\n1 2 2 0 1 1 2 3\n2 2 2 0 2 4 5 6\n$EndElements\n"
    with pytest.warns(UserWarning, match="two nodes at"):
        read(tmp_path, text)
