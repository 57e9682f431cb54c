"""Turns a grid into triangles that can be drawn."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from .vtu import Array, Grid

# Six tetrahedra round the diagonal of a hexahedron, in VTK's numbers.
_TETRAHEDRA = [[0, a, b, 6] for a, b in zip((1, 2, 3, 7, 4, 5), (2, 3, 7, 4, 5, 1))]

# The points of the side of a simplex that lies across from each vertex.
_SIDES = {
    2: [[1, 5, 2], [0, 4, 2], [0, 3, 1]],
    3: [[1, 2, 3, 6, 8, 9], [0, 2, 3, 5, 7, 9], [0, 1, 3, 4, 7, 8], [0, 1, 2, 4, 5, 6]],
}


@dataclass
class Triangles:
    corners: Array  # (n, 3, 2), in the plane of the picture
    values: Array  # (n, 3)
    solid: Array  # (n,)
    edges: Array  # (m, points, 2): the lines of the mesh
    light: Array | None = None  # (n,): from 0 to 1, on a surface in space


def areas(corners: Array) -> Array:
    sides = corners[:, 1:] - corners[:, :1]
    return np.asarray(abs(np.linalg.det(sides)) / 2)


def as_squares(faces: Array) -> Array:
    """Faces of 9 or 6 points as (n, 3, 3, columns). A triangle's top is one point."""
    if faces.shape[1] == 9:
        return faces.reshape(-1, 3, 3, faces.shape[-1])
    squares = faces[:, [[0, 3, 1], [4, 0, 5], [2, 2, 2]]]
    squares[:, 1, 1] = np.array([-1, -1, 0, 2, 4, 4]) / 8 @ faces
    return np.asarray(squares)


def subdivide(faces: Array, parts: int) -> tuple[Array, Array]:
    """Triangles and outlines of biquadratic faces, given as (n, 3, 3, columns)."""
    s = np.linspace(0, 1, parts + 1)
    shapes = np.stack([(1 - s) * (1 - 2 * s), 4 * s * (1 - s), s * (2 * s - 1)], 1)
    fine = np.einsum("ai,bj,nijc->nabc", shapes, shapes, faces, optimize=True)
    a, b = fine[:, :-1, :-1], fine[:, :-1, 1:]
    c, d = fine[:, 1:, 1:], fine[:, 1:, :-1]
    triangles = np.stack([a, b, c, a, c, d], axis=3).reshape(-1, 3, faces.shape[-1])
    sides = [fine[:, 0], fine[:, -1], fine[:, :, 0], fine[:, :, -1]]
    return triangles, np.concatenate(sides)


def n_parts(n_faces: int) -> int:
    """Enough for smooth curves and colours, and few enough to draw fast."""
    return int(np.clip(np.sqrt(30000 / max(n_faces, 1)), 2, 8))


def plane(grid: Grid, values: Array) -> Triangles:
    """The whole of a 2D grid."""
    table = np.column_stack([grid.points[:, :2], values, grid["solid"]])
    faces = as_squares(table[grid.elements])
    cut, edges = subdivide(faces, n_parts(len(faces)))
    return Triangles(cut[..., :2], cut[..., 2], cut[:, 0, 3] > 0.5, edges[..., :2])


def cut(grid: Grid, values: Array, axis: int, position: float) -> Triangles:
    """The section of a 3D grid with the plane where a coordinate is `position`."""
    along = grid.points[:, axis]

    # A plane on the boundary, such as one of symmetry, is moved just inside.
    margin = 1e-5 * np.ptp(along)
    if along.min() - margin < position < along.max() + margin:
        position = float(np.clip(position, along.min() + margin, along.max() - margin))
    height = along - position
    table = np.column_stack([np.delete(grid.points, axis, 1), values, grid["solid"]])
    above = height[grid.cells] > 0
    cells = grid.cells[above.any(1) & ~above.all(1)]

    # With a tetrahedron's corners sorted by height, only three cases remain.
    corners = cells if grid.has_simplices else cells[:, _TETRAHEDRA].reshape(-1, 4)
    corners = np.take_along_axis(corners, np.argsort(height[corners], 1), 1)
    n_below = (height[corners] <= 0).sum(1)
    pieces = []
    for count, lower, upper in (
        (1, [0, 0, 0], [1, 2, 3]),
        (2, [0, 0, 1], [2, 3, 3]),
        (2, [0, 1, 1], [2, 3, 2]),
        (3, [0, 1, 2], [3, 3, 3]),
    ):
        a, b = corners[n_below == count][:, lower], corners[n_below == count][:, upper]
        share = (height[a] / (height[a] - height[b]))[..., None]
        pieces.append(table[a] + share * (table[b] - table[a]))
    joined = np.concatenate(pieces)

    # Shading spills over the edges of slivers, so the others are drawn after them.
    joined = joined[np.argsort(areas(joined[..., :2]))]
    edges = _cut_sides(grid, table[:, :2], height)
    return Triangles(joined[..., :2], joined[..., 2], joined[:, 0, 3] > 0.5, edges)


def _cut_sides(grid: Grid, points: Array, height: Array) -> Array:
    """The lines in which the plane of height zero meets the sides of the elements."""
    above = height[grid.elements] > 0
    elements = grid.elements[above.any(1) & ~above.all(1)]
    sides = np.concatenate([elements[:, side] for side, _, _ in sides_of_cell(grid)])
    halves = [[0, 1, 2]] if grid.has_simplices else [[0, 2, 8], [0, 8, 6]]
    corners = sides[:, halves].reshape(-1, 3)

    # Sorted by height, a triangle is cut on its long edge and on one of the others.
    corners = np.take_along_axis(corners, np.argsort(height[corners], 1), 1)
    low, middle, high = corners[
        (height[corners[:, 0]] <= 0) & (height[corners[:, 2]] > 0)
    ].T
    is_low = height[middle] <= 0
    a = np.column_stack([low, np.where(is_low, middle, low)])
    b = np.column_stack([high, np.where(is_low, high, middle)])
    share = (height[a] / (height[a] - height[b]))[..., None]
    return np.asarray(points[a] + share * (points[b] - points[a]))


def sides_of_cell(grid: Grid) -> list[tuple[Any, Any, int]]:
    """Each side's points, those inside it or else inside its edges, and one off it."""
    sides: list[tuple[Any, Any, int]] = []
    if grid.has_simplices:
        for vertex, side in enumerate(_SIDES[grid.dim]):
            sides.append((side, [i for i in side if i > grid.dim], vertex))
    else:
        lattice = np.arange(3**grid.dim).reshape([3] * grid.dim)
        for axis, end in itertools.product(range(grid.dim), (0, 2)):
            square = lattice.take(end, axis).ravel()
            sides.append((square, [square[len(square) // 2]], lattice.size // 2))
    return sides


def wall_faces(grid: Grid) -> tuple[Array, Array]:
    """The points of each wall face, and a point of its fluid cell off the face."""
    cells = grid.elements[grid["solid"][grid.elements[:, 0]] < 0.5]

    # The program writes a shear stress at the nodes of walls only.
    faces, inside = [], []
    for points, middles, off in sides_of_cell(grid):
        on_wall = cells[grid["wall_shear_stress"][cells[:, middles]].any(2).all(1)]
        faces.append(on_wall[:, points])
        inside.append(on_wall[:, off])
    return np.concatenate(faces), np.concatenate(inside)


def wall_lines(grid: Grid, values: Array) -> tuple[Array, Array]:
    """The walls of a 2D grid as segments, and the value on each."""
    segments = wall_faces(grid)[0][:, [[0, 1], [1, 2]]].reshape(-1, 2)
    return grid.points[segments][..., :2], values[segments].mean(1)
