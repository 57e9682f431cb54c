"""The cells of FEniCS, and how it counts their faces and corners."""

import numpy as np

from . import shapes
from .parts import Block, Part, damaged, spread, unknown_element
from .shapes import FACE_SHAPES, Array, Shape

_SHAPES = {
    "interval": shapes.LINE,
    "triangle": shapes.TRIANGLE,
    "tetrahedron": shapes.TETRAHEDRON,
    "quadrilateral": shapes.QUADRILATERAL,
    "hexahedron": shapes.HEXAHEDRON,
}

# Each cell's faces in the order of FEniCS, by the corners that _corners() returns.
_FACES = {
    shapes.TRIANGLE: "12 02 01",
    shapes.TETRAHEDRON: "123 023 013 012",
    shapes.QUADRILATERAL: "01 32 03 12",
    shapes.HEXAHEDRON: "0123 4567 0154 3267 0374 1265",
}


def shape_named(name: str) -> Shape:
    if name not in _SHAPES:
        raise unknown_element(name)
    return _SHAPES[name]


def is_simplex(shape: Shape) -> bool:
    return shape.n_corners == shape.dim + 1


def from_own_order(shape: Shape, corners: Array) -> Block:
    """FEniCS counts the corners of a quadrilateral or hexahedron as a lattice's."""
    if not is_simplex(shape):
        corners = corners[:, shapes.FROM_LEXICOGRAPHIC[: shape.n_corners]]
    return Block(shape, corners.astype(np.int64))


def by_number(cells: Block) -> Block:
    """The corners of a mesh's cells, in the order in which marks count the cells. A
    run on several ranks writes them in another order."""
    if cells.numbers is None:
        return Block(cells.shape, cells.corners)
    return Block(cells.shape, cells.corners[np.argsort(cells.numbers)])


def _corners(cells: Block) -> Array:
    """FEniCS sorts the corners of each simplex as it reads a mesh."""
    return np.sort(cells.corners) if is_simplex(cells.shape) else cells.corners


def faces(cells: Block) -> Array:
    """Entry (c, f, k) is the k-th corner of the face that FEniCS calls f in cell c."""
    table = [list(map(int, face)) for face in _FACES[cells.shape].split()]
    return np.asarray(_corners(cells)[:, table])


def add_collection(
    name: str,
    dim: int,
    entries: tuple[Array, Array, Array],
    cells: Block,
    part: Part,
    n_points: int,
) -> None:
    """Adds values on entities of dimension `dim`. Each entry has a cell, the number
    of the entity within that cell, and the value."""
    index, entity, values = entries
    if 0 < dim < cells.shape.dim - 1:
        return part.leave_out("it marks only edges", [name])
    if dim == 0:
        corners = _corners(cells)
        lattice = shapes.FROM_LEXICOGRAPHIC[: cells.shape.n_corners]
        entities = corners if is_simplex(cells.shape) else corners[:, lattice]
    else:
        entities = cells.nodes[:, None] if dim == cells.shape.dim else faces(cells)
    for numbers, count in zip((index, entity), entities.shape):
        if np.any((numbers < 0) | (numbers >= count)):
            raise damaged(f"'{name}' marks a cell or a face that the mesh lacks")

    nodes = entities[index, entity]
    if dim == 0:
        part.point_arrays[name] = spread(values, nodes, n_points)
    else:
        shape = cells.shape if dim == cells.shape.dim else FACE_SHAPES[nodes.shape[1]]
        part.blocks.append(Block(shape, nodes, {name: values}))
