"""The HDF5 and XML files of FEniCS."""

from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from ..errors import ToolError
from . import shapes
from .parts import Block, Part, number_rows, open_unpacked, unknown_element
from .shapes import FACE_SHAPES, Array

_SHAPES = {
    "interval": shapes.LINE,
    "triangle": shapes.TRIANGLE,
    "tetrahedron": shapes.TETRAHEDRON,
    "quadrilateral": shapes.QUADRILATERAL,
    "hexahedron": shapes.HEXAHEDRON,
}


def _block(kind: str, nodes: Array) -> Block:
    if kind not in _SHAPES:
        raise unknown_element(kind)
    if kind in ("quadrilateral", "hexahedron"):
        nodes = nodes[:, [0, 1, 3, 2, 4, 5, 7, 6][: nodes.shape[1]]]
    return Block(_SHAPES[kind], nodes.astype(np.int64))


def read_hdf5(path: Path, file: Any) -> list[Part]:
    names: list[str] = []
    file.visit(lambda name: names.append(name) if name.endswith("topology") else None)
    parts: list[Part] = []
    for name in sorted(names, key=lambda name: "values" in file[name].parent):
        group = file[name].parent
        if "celltype" not in file[name].attrs:
            continue
        kind = file[name].attrs["celltype"]
        kind = kind.decode() if isinstance(kind, bytes) else str(kind)
        if kind == "point":
            continue
        points = np.array(group["coordinates"]) if "coordinates" in group else None
        if not parts or not parts[-1].has_points(points):
            parts.append(Part(path.stem, points))
        block = _block(kind, np.array(file[name]))
        if "values" in group:
            block.arrays[group.name.strip("/")] = np.array(group["values"]).ravel()
        parts[-1].blocks.append(block)
    if not parts:
        raise ToolError(
            "it holds no mesh of FEniCS, Salome or Exodus. If it belongs to an "
            ".xdmf file, name that one."
        )
    return parts


def _table(parent: ElementTree.Element, *names: str) -> Array:
    """Some attributes of an element's children."""
    rows = [[child.attrib[name] for name in names] for child in parent]
    return np.array(rows, float).reshape(-1, len(names))


def _rim_length(faces: Array, values: Array) -> int:
    """How many edges only one face with a mark has, but for the commonest mark."""
    _, marks, counts = np.unique(values, return_inverse=True, return_counts=True)
    table = np.column_stack([faces, marks])[marks != counts.argmax()]
    edges = np.concatenate([np.delete(table, k, 1) for k in range(faces.shape[1])])
    return int((np.bincount(number_rows(edges)[1]) == 1).sum())


def _faces_by_number(cells: Block, values: Array, notes: list[str]) -> Array:
    """FEniCS has numbered faces in two ways: by their sorted corners, and earlier
    as the cells meet them. In the right one, the marks form whole surfaces."""
    corners = np.sort(cells.nodes)
    faces = np.stack([np.delete(corners, k, 1) for k in range(corners.shape[1])], 1)
    faces = faces.reshape(-1, corners.shape[1] - 1)
    firsts = number_rows(faces)[0]
    if len(firsts) != len(values):
        raise ToolError(f"it marks {len(values)} faces; the mesh has {len(firsts)}.")

    orders = [faces[firsts], faces[np.sort(firsts)]]
    rims = [_rim_length(order, values) for order in orders]
    if rims[0] == rims[1] > 0:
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


def _marks(element: ElementTree.Element, name: str, cells: Block, part: Part) -> None:
    """Adds a mesh function, or a collection of values, to a part."""
    dim = int(element.attrib["dim"])
    if dim < cells.shape.dim - 1 and element.tag != "mesh_function":
        return part.notes.append(f"'{name}' is left out: it marks no cells or faces.")
    kind = float if element.get("type") == "double" else np.int64

    if element.tag == "mesh_function":
        index, values = _table(element, "index", "value").T
        values = np.minimum(values[np.argsort(index)], 2**62).astype(kind)
        if dim == 0:
            part.point_arrays[name] = values
            return
        if dim == cells.shape.dim and len(values) != len(cells.nodes):
            raise ToolError(f"'{name}' does not have a value for each cell.")
        nodes = cells.nodes
        if dim < cells.shape.dim:
            nodes = _faces_by_number(cells, values, part.notes)
    else:
        *where, values = _table(element, "cell_index", "local_entity", "value").T
        index, side = np.array(where, np.int64)
        values, nodes = np.minimum(values, 2**62).astype(kind), cells.nodes[index]
        if dim < cells.shape.dim:
            # A face lies across from the corner with its number.
            others = np.arange(dim + 2) != side[:, None]
            nodes = np.sort(nodes)[others].reshape(-1, dim + 1)
    shape = cells.shape if dim == cells.shape.dim else FACE_SHAPES[dim + 1]
    part.blocks.append(Block(shape, nodes, {name: values}))


def read_xml(path: Path, earlier: list[Part]) -> list[Part]:
    with open_unpacked(path) as file:
        root = ElementTree.parse(file).getroot()
    label = path.name.split(".")[0]
    part, mesh = Part(label, None), root.find("mesh")
    if mesh is not None:
        (vertices,), (cells,) = mesh.findall("vertices"), mesh.findall("cells")
        table = _table(vertices, "index", *"xyz"[: int(mesh.attrib["dim"])])
        part.points = table[np.argsort(table[:, 0]), 1:]
        kind = mesh.attrib["celltype"]
        n = _SHAPES[kind].n_corners if kind in _SHAPES else 0
        table = _table(cells, "index", *(f"v{k}" for k in range(n)))
        part.blocks.append(_block(kind, table[np.argsort(table[:, 0]), 1:]))
    elif not earlier:
        raise ToolError("it has no mesh. Name the file with the mesh first.")

    cells_block = (part if mesh is not None else earlier[0]).blocks[0]
    for element in root.iter():
        if element.tag in ("mesh_function", "mesh_value_collection"):
            if len(element) and element[0].tag in ("entity", "value"):
                name = label if mesh is None else f"domains_{element.attrib['dim']}"
                _marks(element, name, cells_block, part)
    return [part]
