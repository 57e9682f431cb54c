"""Turns a surface of a 3D grid into shaded triangles, as an eye sees them."""

import numpy as np

from .sections import (
    Triangles,
    as_squares,
    n_parts,
    sides_of_cell,
    subdivide,
    wall_faces,
)
from .vtu import Array, Grid

# Right, up, and towards the eye.
_LAMP = np.array([-0.35, 0.5, 0.79])


def camera(azimuth: float, elevation: float) -> Array:
    """Its columns point to the right, upwards, and to the eye."""
    a, e = np.radians([azimuth, elevation])
    eye = np.array([np.cos(a) * np.cos(e), np.sin(a) * np.cos(e), np.sin(e)])
    right = np.array([-np.sin(a), np.cos(a), 0])
    return np.column_stack([right, np.cross(eye, right), eye])


def fitting_camera(grid: Grid) -> Array:
    """Sees the broad side of the mesh, turned a little to show its depth."""
    axes = np.linalg.eigh(np.cov(grid.undeformed.T))[1][:, ::-1]
    axes *= np.sign(axes[abs(axes).argmax(0), range(3)])
    axes[:, 2] = np.cross(axes[:, 0], axes[:, 1])
    return np.asarray(axes[:, [0, 2, 1]] * [1, -1, 1] @ camera(-115, 20))


def is_vessel(grid: Grid) -> bool:
    """Whether a solid lies round the fluid, and not in it."""
    solid = grid["solid"] > 0.5
    if solid.all() or not solid.any():
        return False
    wall, lumen = (np.ptp(grid.undeformed[part], axis=0) for part in (solid, ~solid))
    return bool(np.all(wall > 0.95 * lumen))


def _shaded(points: Array, values: Array, faces: Array, solid: bool) -> Triangles:
    table = np.column_stack([points, values])
    pieces = subdivide(as_squares(table[faces]), n_parts(len(faces)))[0]

    # Drawn from the back to the front, nearer triangles cover the others.
    pieces = pieces[np.argsort(pieces[..., 2].mean(1))]
    sides = pieces[:, 1:, :3] - pieces[:, :1, :3]
    normals = np.cross(sides[:, 0], sides[:, 1])
    lengths = np.linalg.norm(normals, axis=1)
    kept = lengths > 1e-6 * lengths.max(initial=0)
    facing = normals[kept] * np.sign(normals[kept, 2:]) / lengths[kept, None]
    light = 0.35 + 0.65 * np.clip(facing @ _LAMP, 0, 1)
    pieces, no_edges = pieces[kept], np.empty((0, 2, 2))
    return Triangles(
        pieces[..., :2], pieces[..., 3], np.full(len(pieces), solid), no_edges, light
    )


def _shows_inner_side(seen: Array, faces: Array, inside: Array) -> Array:
    """For each face: whether the side with the point `inside` faces the eye."""
    p = as_squares(seen[faces])
    normals = np.cross(p[:, 2, 1] - p[:, 0, 1], p[:, 1, 2] - p[:, 1, 0])
    return np.asarray(
        normals[:, 2] * np.sum(normals * (seen[inside] - p[:, 1, 1]), 1) > 0
    )


def wall_view(grid: Grid, values: Array, axes: Array, cut_away: bool) -> Triangles:
    """The walls. If we `cut_away`, only those that show their wetted side."""
    seen = grid.points @ axes
    faces, inside = wall_faces(grid)
    if cut_away:
        faces = faces[_shows_inner_side(seen, faces, inside)]
    return _shaded(seen, values, faces, False)


def outer_view(grid: Grid, values: Array, axes: Array, solid: bool) -> Triangles:
    """The surface of the solid, or that of the fluid."""
    cells = grid.elements[(grid["solid"][grid.elements[:, 0]] > 0.5) == solid]
    sides = sides_of_cell(grid)
    faces = np.concatenate([cells[:, points] for points, _, _ in sides])
    inside = np.concatenate([cells[:, off] for _, _, off in sides])

    # Cells have points of their own, so an inner face is one that comes twice.
    places = np.sort(grid.points[faces], axis=1).reshape(len(faces), -1)
    _, firsts, counts = np.unique(places, axis=0, return_index=True, return_counts=True)
    outer, seen = firsts[counts == 1], grid.points @ axes
    outer = outer[~_shows_inner_side(seen, faces[outer], inside[outer])]
    return _shaded(seen, values, faces[outer], solid)
