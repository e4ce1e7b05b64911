"""Gmsh files as people make them: elements that turn either way, signs, and inner groups."""

import struct

import numpy as np
import pytest

from fdlib import Dirichlet, Neumann, fem

TYPES = {(0, 1): 15, (1, 2): 1, (2, 3): 2, (2, 4): 3, (3, 4): 4, (3, 8): 5}
PLATE = fem.rectangle([0, 1, 2, 3], [0, 1, 2])  # node 3 i + j is at (i, j)
RIM = PLATE.boundary


def read(folder, nodes, entities, names=(), form="2.2"):
    """Write and read a file. An entity is (dimension, physical tags, cells)."""
    points = np.pad(nodes, [(0, 0), (0, 3 - np.shape(nodes)[1])]).tolist()
    entities = sorted(entities, key=lambda entity: entity[0])
    entities = [(dim, tags, (np.array(cells) + 1).tolist()) for dim, tags, cells in entities]
    binary = form == "binary"

    def row(kinds, *values):
        text = " ".join(map(str, values)) + "\n"
        return struct.pack("=" + kinds, *values) if binary else text.encode()

    parts = {"MeshFormat": [b"4.1 1 8\n", row("i", 1), b"\n"] if binary else [row("", form, 0, 8)]}
    listed = [f'{dim} {tag} "{name}"\n'.encode() for dim, tag, name in names]
    parts["PhysicalNames"] = [b"%d\n" % len(listed), *listed]
    if form == "2.2":  # a minus sign turns the cell over
        parts["Nodes"] = [row("", len(points)), *(row("", k + 1, *x) for k, x in enumerate(points))]
        rows = [
            (TYPES[dim, len(cell)], 2, abs(tag), e + 1, *cell[:: np.sign(tag)])
            for e, (dim, tags, cells) in enumerate(entities)
            for tag in tags
            for cell in cells
        ]
        parts["Elements"] = [row("", len(rows)), *(row("", k + 1, *r) for k, r in enumerate(rows))]
    else:
        n, total = len(points), sum(len(cells) for _, _, cells in entities)
        parts["Entities"] = [row("4Q", *np.bincount([e[0] for e in entities], minlength=4))]
        parts["Nodes"] = [row("4Q", 1, n, 1, n), row("3iQ", entities[-1][0], len(entities), 0, n)]
        parts["Nodes"] += [row(f"{n}Q", *range(1, n + 1)), *(row("3d", *x) for x in points)]
        parts["Elements"] = [row("4Q", len(entities), total, 1, total)]
        for e, (dim, tags, cells) in enumerate(entities, start=1):
            box = [0.5] * (6 if dim else 3)
            parts["Entities"] += [row(f"i{len(box)}dQ{len(tags)}i", e, *box, len(tags), *tags)]
            parts["Entities"] += [row("Q2i", 2, 1, -1)] * (dim > 0)
            parts["Elements"] += [row("3iQ", dim, e, TYPES[dim, len(cells[0])], len(cells))]
            parts["Elements"] += [row(f"{len(cell) + 1}Q", 1, *cell) for cell in cells]
        for name in ("Entities", "Nodes", "Elements"):
            parts[name] += [b"\n"] * binary
    sections = (
        b"$%b\n%b$End%b\n" % (k.encode(), b"".join(v), k.encode()) for k, v in parts.items()
    )
    (folder / "part.msh").write_bytes(b"".join(sections))
    return fem.read_gmsh(folder / "part.msh")


@pytest.mark.parametrize(
    "mesh, mirror",
    [
        (fem.interval([0, 1, 2, 6]), [1, 0]),
        (PLATE, [1, 0, 2]),
        (fem.rectangle([0, 1, 3], [0, 1, 2], "Q4"), [3, 2, 1, 0]),
        (fem.box([0, 1, 3], [0, 2], [0, 1], "T4"), [3, 1, 2, 0]),
        (fem.box([0, 1, 3], [0, 2], [0, 1]), [4, 5, 6, 7, 0, 1, 2, 3]),
    ],
)
def test_elements_may_turn_either_way(tmp_path, mesh, mirror):
    cells = mesh.cells.copy()
    cells[::2] = cells[::2, mirror]
    system = fem.assemble_poisson(read(tmp_path, mesh.nodes, [(mesh.ndim, [1], cells)]), source=1)
    assert system.F.sum() == pytest.approx(6)
    assert abs(system.K - fem.assemble_poisson(mesh).K).max() < 1e-13


def test_a_mesh_that_folds_over_itself_is_refused(tmp_path):
    nodes = PLATE.nodes.copy()
    nodes[4] = 2.4, 1.1  # beyond its neighbour
    with pytest.raises(ValueError, match="fold over itself"):
        read(tmp_path, nodes, [(2, [1], PLATE.cells)])


@pytest.mark.parametrize("form", ["2.2", "4.1", "binary"])
def test_a_sign_does_not_change_the_group(tmp_path, form):
    entities = [(1, [1], RIM[:4]), (1, [-1, 7], RIM[4:6]), (1, [2, -1, -7], RIM[6:])]
    entities += [(2, [1], PLATE.cells[:5]), (2, [3, -1], PLATE.cells[5:])]
    names = [(1, 1, "wall"), (1, 2, "lid"), (2, 1, "plate")]
    mesh = read(tmp_path, PLATE.nodes, entities, names, form)
    assert {k: len(v) for k, v in mesh.sides.items()} == {"wall": 10, "lid": 4, "7": 6}
    assert {k: len(v) for k, v in mesh.regions.items()} == {"plate": 12, "3": 7}
    u = fem.solve_poisson(mesh, {"wall": Dirichlet(0)}, source=1).u
    assert u[[4, 7]] == pytest.approx([1 / 3, 1 / 3])  # five points: 4 u - u = 1


@pytest.fixture(params=["2.2", "4.1"])
def heated(tmp_path, request):
    """A wire along x = 1, a fin that joins the left side, a point, and a line left unembedded."""
    sides = PLATE.sides
    entities = [(1, [1], sides["left"]), (1, [2], sides["right"]), (2, [1], PLATE.cells)]
    entities += [(1, [3], [*sides["top"], *sides["bottom"]]), (1, [4], [(3, 4), (4, 5)])]
    entities += [(1, [5], [*sides["left"], (1, 4)]), (1, [6], [(7, 12)])]
    entities += [(0, [1], [[7]]), (0, [3], [[4]])]
    names = [(1, 1, "left"), (1, 2, "right"), (1, 4, "wire"), (1, 5, "fin"), (1, 6, "loose")]
    nodes = [*PLATE.nodes, (2.5, 1.2)]
    return read(tmp_path, nodes, entities, [*names, (0, 1, "probe")], request.param)


def test_an_inner_line_holds_a_value(heated):
    bc = {"left": Dirichlet(0), "right": Dirichlet(0), "3": Neumann(0), "wire": Dirichlet(6)}
    solution = fem.solve_poisson(heated, bc)
    assert solution.error(lambda x: np.minimum(6 * x, 9 - 3 * x)) < 1e-13
    assert solution.reactions[heated.nodes_on("wire")].sum() == pytest.approx(2 * (6 + 3))
    assert list(heated.sides) == ["left", "right", "3", "fin"]
    assert "other groups: wire, loose, probe" in repr(heated)


def test_a_point_and_a_side_that_runs_inside(heated):
    assert heated.nodes_on("probe").tolist() == [7]
    assert heated.nodes_on("fin").tolist() == [0, 1, 2, 4]
    assert 4 not in heated.nodes_on("3")  # the curves numbered 3, without the point numbered 3


def test_inner_groups_follow_a_change_of_the_mesh(heated):
    cut = heated.with_sides(top=lambda y: y == 2).without(lambda x, y: (y < 1) | (x < 1))
    assert cut.nodes[cut.nodes_on("wire")].tolist() == [[1, 1], [1, 2]]
    assert "probe" not in repr(heated.without(lambda x: x > 1))
    assert heated.with_sides(wire=lambda x: x == 0).nodes_on("wire").tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    "bc, message",
    [
        ({"wire": Neumann(1)}, "'wire' is no side.* only Dirichlet"),
        ({"wyre": Dirichlet(1)}, "Did you mean 'wire'"),
        ({"loose": Dirichlet(1)}, "'loose' has nodes that belong to no element. Embed"),
        ({"wire": Dirichlet(1)}, "no condition for the facet"),
    ],
)
def test_what_an_inner_line_cannot_do(heated, bc, message):
    with pytest.raises(ValueError, match=message):
        fem.solve_poisson(heated, bc)


def test_a_surface_and_a_line_inside_a_solid(tmp_path):
    box = fem.box([0, 1, 2], [0, 1], [0, 1])
    entities = [(3, [1], box.cells), (2, [1], [(4, 5, 7, 6)]), (1, [2], [(0, 1)])]
    mesh = read(tmp_path, box.nodes, entities, [(2, 1, "joint"), (1, 2, "hinge")], "4.1")
    assert mesh.nodes_on("hinge").tolist() == [0, 1]
    solid = fem.assemble_elasticity(mesh, young=1, poisson=0, load=(2, 0, 0))
    u = solid.constrain({"joint": Dirichlet(0)}).solve().u
    np.testing.assert_allclose(u[:, 0], abs(mesh.nodes[:, 0] - 1), atol=1e-12)  # f l²/2E
