"""Files for ParaView, written through meshio: the work of every `export` method."""

import html
import os
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from ._guards.progress import progress
from .datatypes import Array
from .grid import Grid

FilePath = str | os.PathLike[str]
#: Values by name, with a number or a vector for each node or for each cell.
Fields = Mapping[str, Array]
#: meshio's name for each of our elements.
CELL_TYPES = {"L2": "line", "T3": "triangle", "Q4": "quad", "T4": "tetra", "H8": "hexahedron"}
#: The corners of a brick in VTK's order. A quadrilateral has the first four, and a segment two.
_CORNERS = np.array([(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))])


def write_mesh(
    path: FilePath, nodes: Array, element: str, cells: Array, on_nodes: Fields, on_cells: Fields
) -> None:
    """Write cells of one kind, and their fields, to a .vtu file."""
    file = _checked(path, ".vtu")
    try:
        import meshio
    except ImportError:
        raise ImportError("Exporting for ParaView needs meshio: pip install meshio.") from None
    mesh = meshio.Mesh(
        _in_space(nodes),
        [(CELL_TYPES[element], cells)],
        point_data=_arrays(on_nodes),
        cell_data={name: [values] for name, values in _arrays(on_cells).items()},
    )
    meshio.write(file, mesh, "vtu")


def write_field(path: FilePath, grid: Grid, u: Array) -> None:
    """Write a field on a grid, without the cells that reach outside a shaped plate."""
    nodes, element, cells = _as_mesh(grid)
    outside = np.isnan(u).ravel()[cells].any(axis=1)
    write_mesh(path, nodes, element, cells[~outside | outside.all()], {"u": u.ravel()}, {})


def write_run(path: FilePath, grid: Grid, times: Array, u: Array) -> None:
    """Write a .vtu file for each time, and the .pvd file that lists them."""
    file, mesh = _checked(path, ".pvd"), _as_mesh(grid)
    lines = ['<?xml version="1.0"?>', '<VTKFile type="Collection" version="0.1">', "<Collection>"]
    for n in progress(len(times), "file"):
        level = file.with_name(f"{file.stem}_{n:04}.vtu")
        write_mesh(level, *mesh, {"u": u[n].ravel()}, {})
        lines.append(f'<DataSet timestep="{float(times[n])}" file="{_escaped(level.name)}"/>')
    file.write_text("\n".join([*lines, "</Collection>", "</VTKFile>", ""]))


def _as_mesh(grid: Grid) -> tuple[Array, str, Array]:
    """Return the nodes of a grid in the order of ``u.ravel()``, its element and its cells."""
    nodes = np.stack(grid.mesh, axis=-1).reshape(-1, grid.ndim)
    first = np.arange(len(nodes)).reshape(grid.shape)[(slice(-1),) * grid.ndim]
    offsets = np.ravel_multi_index(tuple(_CORNERS[: 2**grid.ndim, : grid.ndim].T), grid.shape)
    return nodes, ("L2", "Q4", "H8")[grid.ndim - 1], first.reshape(-1, 1) + offsets


def _checked(path: FilePath, suffix: str) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise TypeError(f"path must be the name of a {suffix} file, not {path!r:.60}.")
    file = Path(path).expanduser()
    if file.suffix != suffix:
        what = "a time series" if suffix == ".pvd" else "this result"
        raise ValueError(
            f"path is {os.fspath(path)!r}, but ParaView reads {what} from a {suffix} file. "
            f"Name it {(file.stem or 'result') + suffix!r}."
        )
    if not file.parent.is_dir():
        raise FileNotFoundError(f"There is no folder {file.parent.absolute()}. Make it first.")
    return file


def _arrays(fields: Fields) -> dict[str, Array]:
    """Return fields as VTK takes them: real, with vectors of three components."""
    arrays = {}
    for name, values in fields.items():
        split = {f"{name}_real": values.real, f"{name}_imag": values.imag}
        for key, part in (split if np.iscomplexobj(values) else {name: values}).items():
            arrays[_escaped(key)] = _in_space(part) if part.ndim > 1 else part.astype(float)
    return arrays


def _in_space(vectors: Array) -> Array:
    return np.pad(vectors, [(0, 0), (0, 3 - vectors.shape[1])])


def _escaped(text: str) -> str:
    """Make a name fit for XML, which meshio does not do."""
    return html.escape(text).encode("ascii", "xmlcharrefreplace").decode()
