"""XDMF, with its numbers in the text or in HDF5 files."""

import re
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np

from ..errors import ToolError
from . import shapes
from .parts import Block, Part, unknown_element
from .shapes import Array, Shape

# By name, and in a mixed list by number: the shape and its number of nodes.
_TYPES: list[tuple[str, int, Shape, int]] = [
    ("polyline", 2, shapes.LINE, 2),
    ("triangle", 4, shapes.TRIANGLE, 3),
    ("quadrilateral", 5, shapes.QUADRILATERAL, 4),
    ("tetrahedron", 6, shapes.TETRAHEDRON, 4),
    ("pyramid", 7, shapes.PYRAMID, 5),
    ("wedge", 8, shapes.PRISM, 6),
    ("hexahedron", 9, shapes.HEXAHEDRON, 8),
    ("edge_3", 34, shapes.LINE, 3),
    ("quadrilateral_9", 35, shapes.QUADRILATERAL, 9),
    ("triangle_6", 36, shapes.TRIANGLE, 6),
    ("quadrilateral_8", 37, shapes.QUADRILATERAL, 8),
    ("tetrahedron_10", 38, shapes.TETRAHEDRON, 10),
    ("pyramid_13", 39, shapes.PYRAMID, 13),
    ("wedge_15", 40, shapes.PRISM, 15),
    ("wedge_18", 41, shapes.PRISM, 18),
    ("hexahedron_20", 48, shapes.HEXAHEDRON, 20),
    ("hexahedron_27", 50, shapes.HEXAHEDRON, 27),
]
_POLYVERTEX, _POLYLINE = 1, 2


def _numbers(holder: ElementTree.Element, folder: Path) -> Array:
    (item,) = holder.findall("DataItem")
    text, form = (item.text or "").strip(), item.get("Format", "XML").upper()
    if form == "HDF":
        name, _, inside = text.rpartition(":")
        if not (folder / name).is_file():
            raise ToolError(f"its numbers are in {folder / name}, which is missing.")
        with h5py.File(folder / name, "r") as file:
            values = np.array(file[inside])
    elif form == "XML":
        kind = item.get("NumberType", item.get("DataType", "Float"))
        values = np.array(text.split(), float if kind == "Float" else np.int64)
    else:
        raise ToolError(f"its numbers have the format {form}. Save it with HDF5.")
    sizes = [int(size) for size in item.get("Dimensions", "-1").split()]
    return values.reshape(sizes) if values.ndim == 1 else values


def _elements(name: str, numbers: Array) -> list[tuple[Shape, Array, Array]]:
    """Each kind's shape, nodes, and places in the list of all elements."""
    for known, _, shape, size in _TYPES:
        start, _, count = name.partition("_")
        if known.startswith(start) and known.partition("_")[2] == count:
            nodes = numbers.reshape(-1, size)
            return [(shape, nodes, np.arange(len(nodes)))]
    if name != "mixed":
        raise unknown_element(name)

    kinds = {number: (shape, size) for _, number, shape, size in _TYPES}
    found: dict[int, list[list[int]]] = {}
    words, at, place = numbers.ravel().tolist(), 0, 0
    while at < len(words):
        kind, has_size = words[at], words[at] in (_POLYVERTEX, _POLYLINE)
        if kind not in kinds and not has_size:
            raise unknown_element(f"{kind} of XDMF")
        size = words[at + 1] if has_size else kinds[kind][1]
        at += 1 + has_size + size
        if kind in kinds and size == kinds[kind][1]:
            found.setdefault(kind, []).append([place, *words[at - size : at]])
        place += 1
    tables = {kind: np.array(rows) for kind, rows in found.items()}
    return [(kinds[kind][0], rows[:, 1:], rows[:, 0]) for kind, rows in tables.items()]


def read(path: Path) -> list[Part]:
    parts: list[Part] = []
    for grid in ElementTree.parse(path).iter("Grid"):
        topology, geometry = grid.find("Topology"), grid.find("Geometry")
        if topology is None or topology.find("DataItem") is None:
            continue
        name = topology.get("TopologyType", topology.get("Type", "")).lower()
        if name == "polyvertex":
            continue

        # A grid of tags may refer to the points of the mesh.
        points = None
        if geometry is not None and geometry.find("DataItem") is not None:
            width = len(geometry.get("GeometryType", geometry.get("Type", "XYZ")))
            points = _numbers(geometry, path.parent).reshape(-1, width)
        if not parts or not parts[-1].has_points(points):
            parts.append(Part(re.sub(r"\..*", "", path.name), points))
        part = parts[-1]

        arrays: dict[str, dict[str, Array]] = {"Node": part.point_arrays, "Cell": {}}
        for attribute in grid.findall("Attribute"):
            label, center = attribute.get("Name", ""), attribute.get("Center", "Node")
            if center in arrays:
                values = _numbers(attribute, path.parent)
                flat = values.reshape(len(values), -1)
                arrays[center][label] = flat[:, 0] if flat.shape[1] == 1 else flat
            else:
                part.notes.append(f"'{label}' is left out: it is by no node or cell.")
        for shape, nodes, places in _elements(name, _numbers(topology, path.parent)):
            own = {label: values[places] for label, values in arrays["Cell"].items()}
            nodes = shapes.in_gmsh_order(shape, nodes, shapes.VTK_ORDER)
            part.blocks.append(Block(shape, nodes, own))
    return parts
