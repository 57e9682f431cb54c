"""XDMF, with its numbers in the text, in HDF5 files or in binary files."""

from collections import defaultdict
from pathlib import Path
from typing import Iterator, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ..errors import ToolError
from . import fenics_functions, node_orders, shapes
from .parts import Block, Part, Tag, chain, damaged, unknown_element, unused_name
from .shapes import Array, Shape
from .xdmf_document import Document

# By their numbers in a mixed list: each type's name, shape and number of nodes.
_TYPES: dict[int, tuple[str, Shape, int]] = {
    4: ("triangle", shapes.TRIANGLE, 3),
    5: ("quadrilateral", shapes.QUADRILATERAL, 4),
    6: ("tetrahedron", shapes.TETRAHEDRON, 4),
    7: ("pyramid", shapes.PYRAMID, 5),
    8: ("wedge", shapes.PRISM, 6),
    9: ("hexahedron", shapes.HEXAHEDRON, 8),
    34: ("edge_3", shapes.LINE, 3),
    35: ("quadrilateral_9", shapes.QUADRILATERAL, 9),
    36: ("triangle_6", shapes.TRIANGLE, 6),
    37: ("quadrilateral_8", shapes.QUADRILATERAL, 8),
    38: ("tetrahedron_10", shapes.TETRAHEDRON, 10),
    39: ("pyramid_13", shapes.PYRAMID, 13),
    40: ("wedge_15", shapes.PRISM, 15),
    41: ("wedge_18", shapes.PRISM, 18),
    48: ("hexahedron_20", shapes.HEXAHEDRON, 20),
    50: ("hexahedron_27", shapes.HEXAHEDRON, 27),
}

# These types have any number of nodes, which a mixed list gives before the nodes.
_POLYVERTEX, _POLYLINE, _POLYGON = 1, 2, 3
_ANY_SIZE = {"polyvertex": _POLYVERTEX, "polyline": _POLYLINE, "polygon": _POLYGON}

# Elements of one type: its number, their nodes, and their places among all elements.
Elements = tuple[int, Array, Array]


class _Leaf(NamedTuple):
    """A grid that is no collection of others, with the attributes to take from it."""

    grid: Element
    attributes: list[Element]
    is_earlier_time: bool = False


def _leaves(document: Document, grid: Element, notes: list[str]) -> Iterator[_Leaf]:
    """Of a series in time, each attribute is taken at the last time that has it."""
    members = document.children(grid, "Grid", "Domain", "Xdmf")
    attributes = document.children(grid, "Attribute")
    if not members:
        if grid.tag == "Grid" and grid.get("GridType", "").lower() != "collection":
            yield _Leaf(grid, attributes)
        return
    for attribute in attributes:
        notes.append(f"Left out, as it is by no node or cell: {attribute.get('Name')}.")
    if grid.get("CollectionType", "").lower() != "temporal":
        for member in members:
            yield from _leaves(document, member, notes)
        return

    if len(members) > 1:
        notes.append("Its data are those of the last time.")
    seen: set[str | None] = set()
    for member in members[::-1]:
        leaves = list(_leaves(document, member, notes))
        for leaf in leaves:
            new = [a for a in leaf.attributes if a.get("Name") not in seen]
            if member is members[-1] or new:
                yield _Leaf(leaf.grid, new, member is not members[-1])
        seen |= {a.get("Name") for leaf in leaves for a in leaf.attributes}


def _points(document: Document, grid: Element) -> Array | None:
    """None for a grid of tags that lies on the points of a mesh."""
    for geometry in document.children(grid, "Geometry"):
        kind = geometry.get("GeometryType", geometry.get("Type", "XYZ")).upper()
        items = document.items(geometry)
        if kind in ("XYZ", "XY") and len(items) == 1:
            if items[0].ndim == 2 and 1 < items[0].shape[1] != len(kind):
                raise damaged(f"its points have {items[0].shape[1]} numbers for {kind}")
            return items[0].reshape(-1, len(kind))
        if kind in ("X_Y_Z", "X_Y") and len(items) == len(kind.split("_")):
            return np.column_stack([item.ravel() for item in items])
        if items:
            raise ToolError(f"its Geometry is {kind}. Save it as an unstructured grid.")
    return None


def _mixed(words: list[int]) -> list[Elements]:
    rows = defaultdict(list)
    at = place = 0
    while at < len(words):
        kind, has_size = words[at], words[at] in _ANY_SIZE.values()
        if kind not in _TYPES and not has_size:
            raise unknown_element(f"{kind} of XDMF")
        size = words[min(at + 1, len(words) - 1)] if has_size else _TYPES[kind][2]
        at += 1 + has_size + size
        if size < 1 or at > len(words):
            raise damaged("its list of mixed elements ends within an element")
        rows[kind, size].append([place, *words[at - size : at]])
        place += 1
    tables = {key: np.array(some) for key, some in rows.items()}
    return [(kind, table[:, 1:], table[:, 0]) for (kind, _), table in tables.items()]


def _type_number(name: str) -> int:
    """A name may be shortened, as in Tet_10."""
    start, _, count = name.lower().partition("_")
    for number, (known, _, _) in _TYPES.items():
        if len(start) >= 3 and known.startswith(start):
            if known.partition("_")[2] == count:
                return number
    raise unknown_element(name)


def _nodes_per_element(topology: Element, kind: int, numbers: Array) -> int:
    if kind in _TYPES:
        return _TYPES[kind][2]
    if declared := int(topology.get("NodesPerElement", 0)):
        return declared
    if numbers.ndim == 2 and numbers.shape[1] > 1:
        return int(numbers.shape[1])
    return {_POLYVERTEX: 1, _POLYLINE: 2, _POLYGON: 3}[kind]


def _elements(document: Document, topology: Element) -> list[Elements]:
    name = topology.get("TopologyType", topology.get("Type", ""))
    kind = _ANY_SIZE.get(name.lower())
    if kind is None and name.lower() != "mixed":
        kind = _type_number(name)
    if topology.get("Order"):
        raise ToolError("its Topology has an Order of its own. Save it without one.")
    items = document.items(topology)
    if kind == _POLYVERTEX and not items:
        return []
    if len(items) != 1:
        raise damaged("a Topology does not have one DataItem")

    numbers = items[0].astype(np.int64)
    if kind is None:
        lists = _mixed(numbers.ravel().tolist())
    else:
        nodes = numbers.reshape(-1, _nodes_per_element(topology, kind, numbers))
        if (
            numbers.ndim == 2
            and min(numbers.shape) > 1
            and numbers.shape != nodes.shape
        ):
            raise unknown_element(f"{name}, with {numbers.shape[1]} nodes")
        lists = [(kind, nodes, np.arange(len(nodes)))]
    count, declared = sum(len(n) for _, n, _ in lists), topology.get("NumberOfElements")
    if declared and int(declared) != count:
        raise damaged(f"a Topology has {count} elements of {declared}")
    offset = int(topology.get("BaseOffset", 0))
    return [(number, nodes - offset, places) for number, nodes, places in lists]


def _block(kind: int, nodes: Array) -> Block:
    if kind == _POLYLINE:
        return chain(shapes.LINE, nodes)
    if kind != _POLYGON:
        name, shape, _ = _TYPES[kind]
        return node_orders.make_block(shape, nodes, node_orders.VTK, name)
    if nodes.shape[1] not in (3, 4):
        raise unknown_element(f"Polygon, with {nodes.shape[1]} nodes")
    return Block(shapes.FACE_SHAPES[nodes.shape[1]], nodes)


def _values(document: Document, attribute: Element, n_rows: int | None) -> Array:
    """An attribute's table. A vector's components may all be in one long row."""
    (values,) = document.items(attribute)
    is_scalar = attribute.get("AttributeType", "Scalar").lower() == "scalar"
    if n_rows and values.ndim == 1 and not is_scalar and values.size % n_rows == 0:
        values = values.reshape(n_rows, -1)
    if n_rows is not None and len(values) != n_rows:
        name = attribute.get("Name")
        raise damaged(f"'{name}' has {len(values)} values, where {n_rows} are needed")
    return values.reshape(len(values), -1) if len(values) else values


def _attributes(
    document: Document, leaf: _Leaf, lists: list[Elements], part: Part
) -> dict[str, Array]:
    """Adds the data by node to the part, and returns those by element."""
    by_element: dict[str, Array] = {}
    n_points = None if part.points is None else len(part.points)
    for attribute in leaf.attributes:
        name, place = attribute.get("Name", ""), attribute.get("Center", "Node").lower()
        values = None
        if place == "node":
            values = _values(document, attribute, n_points)
        elif place == "cell":
            values = _values(document, attribute, sum(len(n) for _, n, _ in lists))
        elif attribute.get("ItemType") == "FiniteElementFunction" and n_points:
            element = [
                attribute.get(f"Element{key}", "")
                for key in ("Family", "Degree", "Cell")
            ]
            dofs, vector = document.items(attribute)[:2]
            if place := fenics_functions.place_of(*element):
                values = fenics_functions.values(
                    place, lists[0][1], dofs, vector, n_points
                )
        if values is None:
            part.leave_out("it does not have one value for each node or cell", [name])
            continue
        arrays = by_element if place == "cell" else part.point_arrays
        if name not in arrays or not np.array_equal(arrays[name], values):
            arrays[unused_name(name, arrays)] = values
    return by_element


def _sets(
    document: Document, grid: Element, count: int, part: Part
) -> dict[Tag, Array]:
    """Adds the sets of nodes to the part, and returns those of its `count` elements."""
    of_elements: dict[Tag, Array] = {}
    for group in document.children(grid, "Set"):
        name, kind = group.get("Name", "set"), group.get("SetType", group.get("Type"))
        arrays = [a.get("Name", "") for a in document.children(group, "Attribute")]
        part.leave_out("they are data on a Set", arrays)
        if kind not in ("Node", "Cell"):
            part.leave_out("it is a Set of neither nodes nor cells", [name])
            continue
        (members,) = (item.ravel().astype(np.int64) for item in document.items(group))
        if kind == "Cell" and np.any((members < 0) | (members >= count)):
            raise damaged(f"the Set {name} has an element that the mesh lacks")
        sets = of_elements if kind == "Cell" else part.node_sets
        sets[Tag(name)] = np.union1d(sets.get(Tag(name), members), members)
    return of_elements


def _add_grid(document: Document, leaf: _Leaf, part: Part) -> None:
    topologies = document.children(leaf.grid, "Topology")
    if len(topologies) != 1:
        raise ToolError(f"its Grid '{leaf.grid.get('Name', '')}' needs one Topology.")
    lists = _elements(document, topologies[0])
    arrays = _attributes(document, leaf, lists, part)
    sets = _sets(document, leaf.grid, sum(len(n) for _, n, _ in lists), part)
    for kind, nodes, places in lists:
        if kind == _POLYVERTEX:
            part.notes.append(f"Left out: {len(nodes)} cells that are only points.")
        elif len(nodes):
            block = _block(kind, nodes)
            owners = np.repeat(places, len(block.nodes) // len(places))
            block.arrays = {name: values[owners] for name, values in arrays.items()}
            for tag, members in sets.items():
                block.sets[tag] = np.flatnonzero(np.isin(owners, members))
            part.blocks.append(block)


def read(path: Path) -> list[Part]:
    document = Document(path)
    parts: list[Part] = []
    grid_names: list[str] = []
    notes: list[str] = []
    for leaf in _leaves(document, document.root, notes):
        points = _points(document, leaf.grid)
        part = next((p for p in parts[::-1] if p.has_points(points)), None)
        if part is None and leaf.is_earlier_time:
            names = (attribute.get("Name", "") for attribute in leaf.attributes)
            parts[-1].leave_out("they are on the mesh of an earlier time", names)
            continue
        if part is None:
            parts.append(part := Part(path.name.split(".")[0], points))
            grid_names.append(leaf.grid.get("Name", ""))
        _add_grid(document, leaf, part)

    # Grids with points of their own and without tags are told apart by their names.
    if len(set(grid_names)) > 1 and not any(b.arrays for p in parts for b in p.blocks):
        for name, part in zip(grid_names, parts):
            for block in part.blocks:
                block.sets[Tag(name or part.label)] = np.arange(len(block.nodes))
    if parts:
        parts[0].notes += notes
    return parts
