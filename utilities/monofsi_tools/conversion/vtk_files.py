"""VTK's files, and SimVascular's folders of them."""

import re
from pathlib import Path

import numpy as np

from ..errors import ToolError
from . import node_orders, shapes
from .parts import Block, Part, Tag, chain, damaged, number_rows, unknown_element
from .shapes import Array
from .vtk_library import POLY_VERTEX, POLYGON, POLYLINE, TRIANGLE_STRIP, Grid, load

_EMPTY, _VERTEX, _PIXEL, _VOXEL = 0, 1, 8, 11

# VTK's linear types. Where Gmsh knows no type for an element of higher order, it
# writes the linear type with all the nodes, in its own order.
_LINEAR = {
    3: shapes.LINE,
    5: shapes.TRIANGLE,
    9: shapes.QUADRILATERAL,
    10: shapes.TETRAHEDRON,
    12: shapes.HEXAHEDRON,
    13: shapes.PRISM,
    14: shapes.PYRAMID,
}

# The other types, each with the numbers of nodes that make an element of first or
# second order. Those from 68 on are Lagrange's, which come in any order.
_OTHERS = {
    _PIXEL: (shapes.QUADRILATERAL, [4]),
    _VOXEL: (shapes.HEXAHEDRON, [8]),
    21: (shapes.LINE, [3]),
    22: (shapes.TRIANGLE, [6]),
    23: (shapes.QUADRILATERAL, [8]),
    24: (shapes.TETRAHEDRON, [10]),
    25: (shapes.HEXAHEDRON, [20]),
    26: (shapes.PRISM, [15]),
    27: (shapes.PYRAMID, [13]),
    28: (shapes.QUADRILATERAL, [9]),
    29: (shapes.HEXAHEDRON, [27]),
    32: (shapes.PRISM, [18]),
    34: (shapes.TRIANGLE, [7]),
    37: (shapes.PYRAMID, [19]),
    68: (shapes.LINE, [2, 3]),
    69: (shapes.TRIANGLE, [3, 6, 7]),
    70: (shapes.QUADRILATERAL, [4, 9]),
    71: (shapes.TETRAHEDRON, [4, 10, 15]),
    72: (shapes.HEXAHEDRON, [8, 27]),
    73: (shapes.PRISM, [6, 18, 21]),
}

# A .vtp has no curved elements. SimVascular stores them as polygons or polylines
# with so many nodes, of which the corners come first.
_CURVED = {
    3: shapes.LINE,
    6: shapes.TRIANGLE,
    8: shapes.QUADRILATERAL,
    9: shapes.QUADRILATERAL,
}

# The middle node of an edge that spans a third of a circle is 0.29 of the edge's
# length from the chord. In a true polygon or chain, that node is further off.
_FURTHEST_MIDDLE_NODE = 0.35


def _is_curved_element(nodes: Array, points: Array) -> bool:
    """Whether the node after the corners lies between the first two, in most of some
    polygons or polylines."""
    if nodes.shape[1] not in _CURVED:
        return False
    columns = [0, 1, _CURVED[nodes.shape[1]].n_corners]
    start, end, middle = points[nodes[:, columns].T]
    offsets = np.linalg.norm(middle - (start + end) / 2, axis=1)
    lengths = np.linalg.norm(end - start, axis=1)
    return bool(np.mean(offsets < _FURTHEST_MIDDLE_NODE * lengths) > 0.5)


def _block(kind: int, nodes: Array, grid: Grid, has_only_lines: bool) -> Block:
    """The elements that some cells of one type stand for, cell by cell."""
    size, name = nodes.shape[1], f"{kind} of VTK"
    is_line = kind == POLYLINE or (kind == POLYGON and (has_only_lines or size == 2))
    if (
        grid.is_poly_data
        and kind in (POLYLINE, POLYGON)
        and is_line == (size <= 3)
        and _is_curved_element(nodes, grid.points)
    ):
        return node_orders.make_block(_CURVED[size], nodes, node_orders.VTK, name)
    if is_line and size >= 2:
        return chain(shapes.LINE, nodes)
    if kind == TRIANGLE_STRIP and size >= 3:
        return chain(shapes.TRIANGLE, nodes)
    if kind == POLYGON and size in (3, 4):
        return Block(shapes.FACE_SHAPES[size], nodes.astype(np.int64))
    if kind in _LINEAR:
        shape = shapes.LINE if has_only_lines else _LINEAR[kind]
        return node_orders.make_block(shape, nodes, node_orders.GMSH, name)
    if kind not in _OTHERS or size not in _OTHERS[kind][1]:
        raise unknown_element(f"{name}, with {size} nodes")
    if kind in (_PIXEL, _VOXEL):
        nodes = nodes[:, shapes.FROM_LEXICOGRAPHIC[:size]]
    return node_orders.make_block(_OTHERS[kind][0], nodes, node_orders.VTK, name)


def read(path: Path, has_only_lines: bool = False) -> list[Part]:
    """`has_only_lines` says that the file has the boundary of a mesh in 2D."""
    grid = load(path)
    part = Part(path.name.split(".")[0], grid.points, [], grid.point_arrays)
    part.leave_out("they are not numbers by node or cell", grid.other_arrays)
    if grid.ends_within_a_line:
        part.notes.append("Its last line has no end. Check that it is not cut short.")
    kinds, sizes, all_nodes = grid.kinds, grid.sizes, grid.nodes
    if any(len(values) != len(sizes) for values in [kinds, *grid.cell_arrays.values()]):
        raise damaged("its types or data do not have a value for each cell")
    if sizes.min() < 0 or sizes.sum() != len(all_nodes):
        raise damaged("its cells do not fit its list of their nodes")
    if np.any((all_nodes < 0) | (all_nodes >= len(grid.points))):
        raise damaged("an element has a node that the mesh lacks")
    if grid.has_pieces:
        firsts, numbers = number_rows(grid.points)
        all_nodes = firsts[numbers][all_nodes]
        part.notes.append("Its pieces are joined wherever two nodes coincide.")

    starts = np.cumsum(sizes) - sizes
    is_point = np.isin(kinds, [_EMPTY, _VERTEX, POLY_VERTEX])
    if is_point.any():
        part.notes.append(f"Left out: {is_point.sum()} cells that are only points.")
    for kind, size in sorted(set(zip(kinds[~is_point], sizes[~is_point]))):
        chosen = np.flatnonzero((kinds == kind) & (sizes == size))
        nodes = all_nodes[starts[chosen, None] + np.arange(size)]
        block = _block(kind, nodes, grid, has_only_lines)
        owners = np.repeat(chosen, len(block.nodes) // len(chosen))
        block.arrays = {name: array[owners] for name, array in grid.cell_arrays.items()}
        part.blocks.append(block)
    return [part]


def _read_member(file: Path, has_only_lines: bool = False) -> Part:
    """Reads one file of a folder, and names that file in any error."""
    try:
        return read(file, has_only_lines)[0]
    except ToolError as error:
        raise ToolError(f"{file.name}: {error}") from None


def read_folder(folder: Path) -> list[Part]:
    """Each volume is a *.mesh.vtu, with its surfaces in mesh-surfaces/ beside it."""
    volumes = sorted(folder.rglob("*.mesh.vtu")) or [
        volume
        for surfaces in sorted(folder.rglob("mesh-surfaces"))
        for volume in sorted(surfaces.parent.glob("*.vtu"))
    ]
    if not volumes:
        raise ToolError(
            "the folder has no *.mesh.vtu, as one of SimVascular has. Name the files."
        )

    parts = []
    for volume in volumes:
        part = _read_member(volume)
        for name in volume.resolve().parts[::-1]:
            plain = re.sub(r"[-_.]?(mesh[-_]complete|mesh\.vtu|vtu$)", "", name)
            if plain:
                part.label = plain.strip("-_.")
                break
        parts.append(part)
        arrays_by_face: list[str] = []
        for file in sorted(volume.parent.glob("mesh-surfaces/*.vt[pu]")):
            surface = _read_member(file, all(b.shape.dim < 3 for b in part.blocks))
            surface.label = part.label
            for block in surface.blocks:
                arrays_by_face += block.arrays
                block.whole(Tag(file.stem)).arrays.clear()
            parts.append(surface)
        part.leave_out("monofsi takes no data on faces", arrays_by_face)
    return parts
