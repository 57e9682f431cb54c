"""Medit's .mesh and .meshb files, as libMeshb defines them.

A file is a list of sections. Each has a keyword, and most have a count and then so
many rows of numbers. An element's row has its nodes and then its reference.
"""

import re
from pathlib import Path
from typing import Any, Iterator, Literal

import numpy as np

from ..errors import ToolError
from . import node_orders, shapes
from .parts import Block, Part, damaged, decode, unknown_element
from .shapes import Array, Shape

# By the keyword without its order. Some programs have keywords of their own.
_SHAPES = {
    "Edges": shapes.LINE,
    "Triangles": shapes.TRIANGLE,
    "Quadrilaterals": shapes.QUADRILATERAL,
    "Quadrangles": shapes.QUADRILATERAL,
    "Tetrahedra": shapes.TETRAHEDRON,
    "Pyramids": shapes.PYRAMID,
    "Prisms": shapes.PRISM,
    "Pentahedra": shapes.PRISM,
    "Hexahedra": shapes.HEXAHEDRON,
    "Hexaedra": shapes.HEXAHEDRON,
}
_ELEMENTS = re.compile(f"({'|'.join(_SHAPES)})([PQ]?\\d*)")

# Sections that are for a mesher or a viewer, and have no elements.
_UNUSED = re.compile(
    r"Corners|Ridges|Identifier|Geometry|BoundingBox|AngleOfCornerBound|Time|Iterations"
    r"|(Required|Normal|Tangent|SubDomain|Periodic|Parallel|Fault_|MeshSupport)\w*"
    r"|\w*(OnGeometr|OnSupport|SolAt|GID|Colou?r|Grain|ReferenceElement)\w*"
)

# The keywords of a binary file, by their codes. A table of the nodes' order comes
# with the number of integers in each of its rows, and a list of elements likewise.
_DIMENSION, _VERTICES, _END, _BEZIER_BASIS = 3, 4, 54, 125
_TABLES = {
    5: ("Edges", 3),
    6: ("Triangles", 4),
    7: ("Quadrilaterals", 5),
    8: ("Tetrahedra", 5),
    9: ("Prisms", 7),
    10: ("Hexahedra", 9),
    24: ("TrianglesP2", 7),
    25: ("EdgesP2", 4),
    27: ("QuadrilateralsQ2", 10),
    30: ("TetrahedraP2", 11),
    33: ("HexahedraQ2", 28),
    49: ("Pyramids", 6),
    86: ("PrismsP2", 19),
    87: ("PyramidsP2", 15),
    127: ("EdgesP2Ordering", 1),
    129: ("TrianglesP2Ordering", 3),
    131: ("QuadrilateralsQ2Ordering", 2),
    133: ("TetrahedraP2Ordering", 4),
    135: ("PyramidsP2Ordering", 3),
    137: ("PrismsP2Ordering", 4),
    139: ("HexahedraQ2Ordering", 3),
    141: ("EdgesP1Ordering", 1),
    143: ("TrianglesP1Ordering", 3),
    145: ("QuadrilateralsQ1Ordering", 2),
    147: ("TetrahedraP1Ordering", 4),
    149: ("PyramidsP1Ordering", 3),
    151: ("PrismsP1Ordering", 4),
    153: ("HexahedraQ1Ordering", 3),
}

# Polyhedra, polygons, and elements that are cubic, quartic or only partly quadratic.
_OTHER_ELEMENTS = {46, 47, *range(88, 94), *range(96, 104), *range(200, 209)}

# A table of the nodes' order gives each node its Bezier indices. These are the
# indices of the corners, for elements of first order.
_CORNER_INDICES = {
    shapes.LINE: "0 1",
    shapes.TRIANGLE: "100 010 001",
    shapes.QUADRILATERAL: "00 10 11 01",
    shapes.TETRAHEDRON: "1000 0100 0010 0001",
    shapes.PYRAMID: "000 100 110 010 001",
    shapes.PRISM: "1000 0100 0010 1001 0101 0011",
    shapes.HEXAHEDRON: "000 100 110 010 001 101 111 011",
}

# A section's keyword, with its rows or its one number. A section that is not used
# has no numbers.
Section = tuple[str, Array]
_NOTHING = np.empty(0)


def _rows(keyword: str, numbers: Array) -> Array:
    """The first number says how many rows the others make."""
    n_rows = int(numbers[0]) if len(numbers) else -1
    width = (len(numbers) - 1) // max(n_rows, 1)
    if n_rows < 0 or n_rows * width != len(numbers) - 1:
        raise damaged(f"its {keyword} do not have as many rows as it says")
    return numbers[1:].reshape(n_rows, width)


def _text_sections(text: str) -> Iterator[Section]:
    text = re.sub(r'#.*|".*"', "", text)
    before, *pieces = re.split(r"(?<!\S)([A-Za-z]\w*)", text)
    if before.strip():
        raise damaged("it does not begin with a keyword")
    for keyword, body in zip(pieces[::2], pieces[1::2]):
        if keyword in ("MeshVersionFormatted", "Dimension", "BezierBasis"):
            yield keyword, np.array([int(body)])
        elif keyword == "Vertices":
            yield keyword, _rows(keyword, np.array(body.split(), float))
        elif _ELEMENTS.fullmatch(keyword.removesuffix("Ordering")):
            yield keyword, _rows(keyword, np.array(body.split(), np.int64))
        else:
            yield keyword, _NOTHING


def _binary_sections(data: bytes) -> Iterator[Section]:
    """Each keyword is followed by the position of the next."""
    order: Literal["<", ">"] = "<" if data[:4] == (1).to_bytes(4, "little") else ">"
    at = 0

    def take(kind: Any, count: int = 1) -> Array:
        nonlocal at
        dtype = np.dtype(kind).newbyteorder(order)
        if count < 0 or at + count * dtype.itemsize > len(data):
            raise damaged("it ends before its keyword End")
        at += count * dtype.itemsize
        return np.frombuffer(data, dtype, count, at - count * dtype.itemsize)

    one, version = take("i4", 2)
    if one != 1 or not 1 <= version <= 4:
        raise damaged("it does not begin as a binary file of Medit does")
    real = "f4" if version == 1 else "f8"
    position = "i4" if version <= 2 else "i8"
    integer = "i4" if version <= 3 else "i8"

    dim = 0
    while (code := int(take("i4")[0])) != _END:
        following = int(take(position)[0])
        if code == _DIMENSION:
            dim = int(take("i4")[0])
            yield "Dimension", np.array([dim])
        elif code == _BEZIER_BASIS:
            yield "BezierBasis", take(integer)
        elif code == _VERTICES:
            row = np.dtype([("x", real, (dim,)), ("reference", integer)])
            rows = take(row, int(take(integer)[0]))
            yield "Vertices", np.column_stack([rows["x"], rows["reference"]])
        elif code in _TABLES:
            keyword, width = _TABLES[code]
            numbers = take(integer, width * int(take(integer)[0]))
            yield keyword, numbers.astype(np.int64).reshape(-1, width)
        elif code in _OTHER_ELEMENTS:
            raise unknown_element(f"{code} of Medit")
        else:
            yield f"keyword {code}", _NOTHING
            if following < at:
                raise damaged("its sections are out of order")
            at = following
    yield "End", _NOTHING


def _in_table_order(shape: Shape, nodes: Array, table: Array, keyword: str) -> Block:
    """Elements of which the file says itself where each node lies."""
    corners = np.array([list(map(int, row)) for row in _CORNER_INDICES[shape].split()])
    degree = 1 if nodes.shape[1] == shape.n_corners else 2
    names = [*map(str, range(shape.n_corners)), *shape.gmsh_order.split()]
    wanted = [
        (degree * corners[node_orders.corners_round(name, shape)].mean(0)).tolist()
        for name in names[: nodes.shape[1]]
    ]
    if sorted(wanted) != sorted(table.tolist()):
        raise ToolError(f"its table {keyword}Ordering does not fit its {keyword}.")
    columns = [table.tolist().index(indices) for indices in wanted]
    return node_orders.make_block(shape, nodes[:, columns], node_orders.GMSH, keyword)


def _block(keyword: str, rows: Array, tables: dict[str, Array]) -> Block:
    """Gmsh lists elements of second order under the keywords of the first, so the
    length of the rows decides the order."""
    match = _ELEMENTS.fullmatch(keyword)
    assert match is not None
    if match[2] not in ("", "P2", "Q2"):
        raise unknown_element(keyword)
    shape, nodes = _SHAPES[match[1]], rows[:, :-1] - 1
    if nodes.shape[1] < shape.n_corners:
        raise damaged(f"its {keyword} do not have as many rows as it says")
    table_name = f"{match[1]}[PQ]{match[2][1:] or 1}Ordering"
    own = [table for name, table in tables.items() if re.fullmatch(table_name, name)]
    if own:
        block = _in_table_order(shape, nodes, own[0], keyword)
    else:
        block = node_orders.make_block(shape, nodes, node_orders.MEDIT, keyword)
    block.arrays["reference"] = rows[:, -1]
    return block


def _check_end(sections: list[Section], part: Part, ends_with_a_line: bool) -> None:
    """Some programs write no End. Their files end with the last row of cells."""
    last = _ELEMENTS.fullmatch(sections[-1][0])
    dim = max((block.shape.dim for block in part.blocks), default=0)
    if not (ends_with_a_line and last and _SHAPES[last[1]].dim == dim):
        raise damaged("it does not end with the keyword End")
    part.notes.append("It lacks the keyword End. Check that it is not cut short.")


def read(path: Path) -> list[Part]:
    data = path.read_bytes()
    is_text = b"MeshVersionFormatted" in data[:4000]
    sections = list(_text_sections(decode(data)) if is_text else _binary_sections(data))
    keywords, tables = [keyword for keyword, _ in sections], dict(sections)
    if keywords.count("Vertices") != 1 or "Dimension" not in tables:
        raise ToolError("it must have a Dimension, and one list of Vertices.")
    if tables.get("BezierBasis", _NOTHING).any():
        raise ToolError("its nodes are Bezier's control points. Export the nodes.")

    vertices = tables["Vertices"]
    if vertices.shape[1] != tables["Dimension"][0] + 1:
        raise damaged("its Vertices do not have as many rows as it says")
    part = Part(path.stem, vertices[:, :-1])
    if np.ptp(vertices[:, -1]) > 0:
        part.point_arrays["vertex_reference"] = vertices[:, -1]

    unused = []
    known = "MeshVersionFormatted", "Dimension", "Vertices", "BezierBasis", "End"
    for keyword, rows in sections:
        if _ELEMENTS.fullmatch(keyword):
            part.blocks += [_block(keyword, rows, tables)] if len(rows) else []
        elif keyword not in known and not keyword.endswith("Ordering"):
            if is_text and not _UNUSED.fullmatch(keyword):
                raise ToolError(
                    f"it has the unknown keyword '{keyword}'. If that section lists "
                    "no elements, delete it."
                )
            unused.append(keyword)
    if "End" not in keywords:
        _check_end(sections, part, data.rstrip(b" \t").endswith(b"\n"))
    part.leave_out("monofsi has no use for them", unused)
    return [part]
