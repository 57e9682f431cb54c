"""The XML files of FEniCS: a mesh, and marks that may be in files of their own."""

from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from ..errors import ToolError
from . import fenics_cells
from .parts import Block, Part, damaged, number_rows, open_unpacked, unused_name
from .shapes import FACE_SHAPES, Array

# An unsigned -1, which stands for no mark, is cut down to this to fit a signed integer.
_LARGEST_MARK = 2**62


def _table(parent: Element, *names: str) -> Array:
    """Some attributes of an element's children, with a row for each child."""
    if int(parent.get("size", len(parent))) != len(parent):
        raise damaged(
            f"<{parent.tag}> has {len(parent)} entries of {parent.get('size')}"
        )
    truth = {"true": "1", "false": "0"}
    rows = [[truth.get(c.attrib[n], c.attrib[n]) for n in names] for c in parent]
    return np.array(rows, float).reshape(-1, len(names))


def _indexed_table(parent: Element, *names: str) -> Array:
    """As _table, with the rows in the order of the children's attribute `index`."""
    table = _table(parent, "index", *names)
    table = table[np.argsort(table[:, 0])]
    if not np.array_equal(table[:, 0], np.arange(len(table))):
        raise damaged(f"<{parent.tag}> does not have each index once")
    return np.asarray(table[:, 1:])


def _rim_length(faces: Array, values: Array) -> int:
    """The number of edges on the rims of the marked surfaces. The commonest mark is
    not counted, because it is that of the inner faces."""
    _, marks, counts = np.unique(values, return_inverse=True, return_counts=True)
    is_counted = marks != counts.argmax()
    faces, marks = faces[is_counted], marks[is_counted]
    edges = [
        np.column_stack([np.sort(faces[:, corners]), marks])
        for corners in FACE_SHAPES[faces.shape[1]].face_corners()
    ]
    return int((np.bincount(number_rows(np.concatenate(edges))[1]) == 1).sum())


def _faces_by_number(cells: Block, values: Array, notes: list[str]) -> Array:
    """FEniCS has numbered faces in two ways: by their sorted corners, and earlier
    as the cells meet them. In the right one, the marks form whole surfaces."""
    faces = np.concatenate(fenics_cells.faces(cells))
    firsts = number_rows(np.sort(faces))[0]
    if len(firsts) != len(values):
        raise ToolError(f"it marks {len(values)} faces; the mesh has {len(firsts)}.")

    orders = [faces[firsts], faces[np.sort(firsts)]]
    rims = [_rim_length(order, values) for order in orders]
    marks_differ = np.any(values != values[np.argsort(np.argsort(firsts))])
    if rims[0] == rims[1] and marks_differ:
        raise ToolError(
            "FEniCS has numbered faces in two ways, and its marks fit both. Save it "
            "as HDF5 or XDMF."
        )
    notes.append(
        f"The faces are numbered as {'an older' if rims[1] < rims[0] else 'a recent'} "
        f"FEniCS does: the surfaces have {min(rims)} edges on their rims, and would "
        f"have {max(rims)} otherwise."
    )
    return np.asarray(orders[int(rims[1] < rims[0])])


def _typed(element: Element, values: Array) -> Array:
    if element.get("type") == "double":
        return values
    return np.asarray(np.minimum(values, _LARGEST_MARK).astype(np.int64))


def _add_mesh_function(element: Element, name: str, cells: Block, part: Part) -> None:
    """A mesh function has a value for each entity of a dimension."""
    dim, values = int(element.attrib["dim"]), _typed(
        element, _indexed_table(element, "value")[:, 0]
    )
    if dim == 0:
        part.point_arrays[name] = values
    elif dim == cells.shape.dim:
        if len(values) != len(cells.nodes):
            raise ToolError(f"'{name}' does not have a value for each cell.")
        part.blocks.append(Block(cells.shape, cells.nodes, {name: values}))
    elif dim == cells.shape.dim - 1:
        faces = _faces_by_number(cells, values, part.notes)
        part.blocks.append(Block(FACE_SHAPES[faces.shape[1]], faces, {name: values}))
    else:
        part.leave_out("it marks only edges", [name])


def _read_mesh(mesh: Element, part: Part) -> None:
    (vertices,), (cells,) = mesh.findall("vertices"), mesh.findall("cells")
    part.points = _indexed_table(vertices, *"xyz"[: int(mesh.attrib["dim"])])
    shape = fenics_cells.shape_named(mesh.attrib["celltype"])
    corners = _indexed_table(cells, *(f"v{k}" for k in range(shape.n_corners)))
    part.blocks.append(fenics_cells.from_own_order(shape, corners))


def read(path: Path, earlier: list[Part]) -> list[Part]:
    with open_unpacked(path) as file:
        root = ElementTree.parse(file).getroot()
    part, mesh = Part(path.name.split(".")[0], None), root.find("mesh")
    if mesh is not None:
        _read_mesh(mesh, part)
    elif not earlier or not earlier[0].blocks:
        raise ToolError("it has no mesh. Name the file with the mesh first.")
    owner = part if mesh is not None else earlier[0]
    assert owner.points is not None
    cells = fenics_cells.by_number(owner.blocks[0])

    names: list[str] = []
    for element in root.iter():
        # A mesh function without a dimension only wraps a collection.
        if element.tag in ("mesh_function", "meshfunction", "mesh_value_collection"):
            if "dim" not in element.attrib or len(element) == 0:
                continue
            if element[0].tag not in ("entity", "value"):
                continue
            dim = int(element.attrib["dim"])
            name = part.label if mesh is None else f"domains_{dim}"
            names.append(name := unused_name(name, names))
            if element.tag == "mesh_value_collection":
                index, entity, values = _table(
                    element, "cell_index", "local_entity", "value"
                ).T
                entries = index.astype(int), entity.astype(int), _typed(element, values)
                fenics_cells.add_collection(
                    name, dim, entries, cells, part, len(owner.points)
                )
            else:
                _add_mesh_function(element, name, cells, part)

    if mesh is None and not names:
        raise ToolError(
            "it holds no mesh, mesh function or collection of values. Save a function "
            "as HDF5 or XDMF."
        )
    arrays = root.iterfind(".//data_entry[array]")
    part.leave_out("they are no mesh functions", (a.get("name", "") for a in arrays))
    return [part]
