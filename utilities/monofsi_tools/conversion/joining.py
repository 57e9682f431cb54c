"""Joins the parts into one mesh, in which each node and element comes once."""

import numpy as np

from ..errors import ToolError
from .parts import Block, Part, Tag, faces_of, number_rows
from .shapes import Array, Shape
from .tags import BOOKKEEPING


def _match(old: Array, new: Array, tolerance: float) -> Array:
    """For each new point, the old one at its place, or -1.

    Two such points share a box in at least one of four shifted grids.
    """
    if np.array_equal(old[: len(new)], new):
        return np.arange(len(new))
    found = np.full(len(new), -1)
    for shift in np.arange(4) / 4:
        boxes = np.floor(np.concatenate([old, new]) / (4 * tolerance) + shift)
        firsts, numbers = number_rows(boxes)
        first = firsts[numbers[len(old) :]]
        found = np.where((found < 0) & (first < len(old)), first, found)
    return found


def _tolerance(part: Part, points: Array) -> float:
    """Enough for coordinates in single precision, but far below any edge."""
    edges = [points[b.nodes[:, 0]] - points[b.nodes[:, 1]] for b in part.blocks]
    lengths = np.linalg.norm(np.concatenate([np.ones((1, 3)) * np.inf, *edges]), axis=1)
    return float(min(2e-6 * abs(points).max(), 0.005 * lengths[lengths > 0].min()))


def _store(
    arrays: dict[str, Array], name: str, size: int, where: Array, values: Array
) -> bool:
    """Writes values into an array of `size` rows, unless it has others there."""
    rows = values.reshape(len(values), -1).astype(float)
    table = arrays.setdefault(name, np.full((size, rows.shape[1]), np.nan))
    if table.shape[1] != rows.shape[1]:
        return False
    before = table[where]
    if not np.all(np.isnan(before) | np.isclose(before, rows, 1e-5, 0)):
        return False
    table[where] = rows
    return True


def _join_points(parts: list[Part], dim: int) -> Part:
    points, places, notes = np.empty((0, 3)), [], []
    for part in parts:
        assert part.points is not None
        own = np.pad(part.points.astype(float), [(0, 0), (0, 3 - part.points.shape[1])])
        if not np.isfinite(own).all():
            raise ToolError(f"In {part.label}, a coordinate is not finite.")
        place = np.full(len(own), -1)
        if len(points):
            place = _match(points, own, _tolerance(part, own))
            if any(b.shape.dim == dim for b in part.blocks) and place.min() < 0:
                shared = (place >= 0).sum()
                notes.append(f"{part.label} shares {shared} nodes with those before.")
        is_new = place < 0
        place[is_new] = len(points) + np.arange(is_new.sum())
        points = np.concatenate([points, own[is_new]])
        places.append(place)

    whole = Part("", points, notes=notes)
    for part, place in zip(parts, places):
        for block in part.blocks:
            block.nodes = place[block.nodes]
        whole.node_sets |= {tag: place[nodes] for tag, nodes in part.node_sets.items()}
        for name, values in part.point_arrays.items():
            arrays, other_name = whole.point_arrays, f"{part.label}_{name}"
            if BOOKKEEPING.match(name) or not any(
                block.shape.dim == dim for block in part.blocks or parts[0].blocks
            ):
                continue
            if not _store(arrays, name, len(points), place, values):
                _store(arrays, other_name, len(points), place, values)
                notes.append(f"'{name}' differs where files meet; see '{other_name}'.")
    return whole


def _join_blocks(blocks: list[Block], keeps_arrays: bool) -> Block:
    """Of one shape and one number of nodes. The elements keep their order."""
    firsts, numbers = number_rows(np.sort(np.concatenate([b.corners for b in blocks])))
    numbers = np.argsort(np.argsort(firsts))[numbers]
    nodes = np.concatenate([block.nodes for block in blocks])[np.sort(firsts)]
    whole = Block(blocks[0].shape, nodes)
    ends = np.cumsum([len(block.nodes) for block in blocks])
    for block, place in zip(blocks, np.split(numbers, ends)):
        for tag, members in block.groups.items():
            whole.groups[tag] = np.union1d(
                whole.groups.get(tag, place[:0]), place[members]
            )
        for name, values in block.arrays.items():
            if keeps_arrays and not BOOKKEEPING.match(name):
                if not _store(whole.arrays, name, len(nodes), place, values):
                    raise ToolError(f"The files give a cell two values of '{name}'.")
    return whole


def _n_cells_at(cells: list[Block], corners: Array) -> tuple[Array, int]:
    """How many cells have each of some faces, and how many inner faces there are."""
    faces = faces_of(cells, corners.shape[1])
    firsts, numbers = number_rows(np.sort(np.concatenate([corners, faces])))
    counts = np.bincount(numbers[len(corners) :], minlength=len(firsts))
    return counts[numbers[: len(corners)]], int((counts == 2).sum())


def _check_surfaces(whole: Part, cells: list[Block], block: Block) -> None:
    counts, n_inner = _n_cells_at(cells, block.corners)
    for tag, members in block.groups.items():
        name = tag.name or tag.number
        if loose := (counts[members] == 0).sum():
            raise ToolError(
                f"{loose} faces of the surface '{name}' are no faces of cells. Check "
                "that the files belong together, and have the same unit of length."
            )
        if (counts[members] == 2).sum() > max(n_inner / 2, 1) and tag.name is None:
            block.groups[tag] = members[counts[members] == 1]
            whole.notes.append(
                f"The mark {name} is dropped from inner faces: most have it."
            )
    block.groups = {tag: group for tag, group in block.groups.items() if len(group)}


def _add_node_sets(whole: Part, cells: list[Block], taken: set[Tag]) -> None:
    """A set of nodes becomes the boundary faces between them."""
    for size in (2, 3, 4) if whole.node_sets else ():
        faces = faces_of(cells, size)
        faces = faces[_n_cells_at(cells, faces)[0] == 1]
        for tag, nodes in whole.node_sets.items():
            inside = faces[np.isin(faces, nodes).all(1)]
            clashes = any(
                tag.name == other.name if tag.name else tag.number == other.number
                for other in taken
            )
            if len(inside):
                name = f"{tag.name or tag.number}_nodes"
                whole.add_faces(Tag(name) if clashes else tag, inside)


def join(parts: list[Part], dim: int) -> Part:
    whole = _join_points(parts, dim)
    alike: dict[tuple[Shape, int], list[Block]] = {}
    for block in (block for part in parts for block in part.blocks):
        if block.shape.dim == dim - 1:
            block.nodes = block.corners
        if block.shape.dim >= dim - 1:
            alike.setdefault((block.shape, block.nodes.shape[1]), []).append(block)
    whole.blocks = [
        _join_blocks(b, shape.dim == dim) for (shape, _), b in alike.items()
    ]

    cells = [block for block in whole.blocks if block.shape.dim == dim]
    faces = [block for block in whole.blocks if block.shape.dim < dim]
    for block in faces:
        _check_surfaces(whole, cells, block)
    _add_node_sets(whole, cells, {tag for block in faces for tag in block.groups})
    return whole
