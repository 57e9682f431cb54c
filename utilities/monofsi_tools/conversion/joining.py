"""Joins the parts into one mesh, in which each node and element comes once."""

from collections import Counter

import numpy as np

from ..errors import ToolError
from .parts import Block, Part, Tag, number_rows, unused_name
from .shapes import Array, Shape
from .surfaces import add_node_sets, check_surfaces
from .tags import BOOKKEEPING

# Two files' values are the same if they differ by less than this fraction. That is
# the rounding of a text file with six digits.
_SAME = 1e-5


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
    """The distance below which two nodes are one. It covers the rounding of coordinates
    in single precision, but stays far below the length of any edge."""
    edges = [points[b.nodes[:, 0]] - points[b.nodes[:, 1]] for b in part.blocks]
    lengths = np.linalg.norm(np.concatenate([np.ones((1, 3)) * np.inf, *edges]), axis=1)
    return float(min(2e-6 * abs(points).max(), 0.005 * lengths[lengths > 0].min()))


def _store(
    arrays: dict[str, Array], name: str, size: int, where: Array, values: Array
) -> bool:
    """Writes values into an array of `size` rows, in which NaN stands for no value.
    Does nothing and returns False if that would give a row two values."""
    rows = values.reshape(len(values), -1).astype(float)
    old = arrays.get(name, np.full((size, rows.shape[1]), np.nan))
    if old.shape[1] != rows.shape[1]:
        return False
    new, is_given = old.copy(), ~np.isnan(rows).all(1)
    where, rows = where[is_given], rows[is_given]
    new[where] = rows

    # The second table differs from the rows only if `where` has a place twice.
    for table in old, new:
        if not np.all(
            np.isnan(table[where]) | np.isclose(table[where], rows, _SAME, 0)
        ):
            return False
    arrays[name] = new
    return True


def _has_cells(part: Part, dim: int) -> bool:
    return any(block.shape.dim == dim for block in part.blocks)


def _join_point_arrays(
    whole: Part, parts: list[Part], places: list[Array], dim: int
) -> None:
    """`places` has the numbers in the whole mesh of each part's points."""
    assert whole.points is not None
    arrays, on_faces = whole.point_arrays, []
    for part, place in zip(parts, places):
        if not any(_has_cells(p, dim) and p.has_points(part.points) for p in parts):
            on_faces += list(part.point_arrays)
            continue
        for name, values in part.point_arrays.items():
            if not _store(arrays, name, len(whole.points), place, values):
                other = unused_name(f"{part.label}_{name}", arrays)
                if not _store(arrays, other, len(whole.points), place, values):
                    raise ToolError(
                        f"{part.source} gives a node two values of '{name}'."
                    )
                whole.notes.append(f"'{name}' differs where files meet; see '{other}'.")
    whole.leave_out(
        "monofsi takes no data on faces", (n for n in on_faces if n not in arrays)
    )


def _join_points(parts: list[Part], dim: int) -> Part:
    """Returns the points with their data and sets, and renumbers the blocks' nodes."""
    points, places, notes = np.empty((0, 3)), [], []
    for part in parts:
        assert part.points is not None
        own = np.pad(part.points.astype(float), [(0, 0), (0, 3 - part.points.shape[1])])
        place = np.full(len(own), -1)
        if len(points):
            place = _match(points, own, _tolerance(part, own))
            if _has_cells(part, dim) and place.min() < 0:
                shared = (place >= 0).sum()
                notes.append(f"{part.label} shares {shared} nodes with those before.")
        is_new = place < 0
        place[is_new] = len(points) + np.arange(is_new.sum())
        points = np.concatenate([points, own[is_new]])
        places.append(place)

    whole = Part("", points, notes=notes)
    uses = Counter(
        tag for tag, _ in {(t, p.source) for p in parts for t in p.node_sets}
    )
    for part, place in zip(parts, places):
        for block in part.blocks:
            block.nodes = place[block.nodes]
        for tag, nodes in part.node_sets.items():
            tag = Tag(f"{part.label}_{tag}") if uses[tag] > 1 else tag
            before = whole.node_sets.get(tag, place[:0])
            whole.node_sets[tag] = np.union1d(before, place[nodes])
    _join_point_arrays(whole, parts, places, dim)
    return whole


def _join_blocks(blocks: list[Block]) -> list[Block]:
    """Joins blocks of one shape into one for each number of nodes.

    Elements with the same corners are one element, which has the tags and data of all
    and the nodes of the one with most. The elements keep their order.
    """
    firsts, numbers = number_rows(np.sort(np.concatenate([b.corners for b in blocks])))
    numbers = np.argsort(np.argsort(firsts))[numbers]
    places = np.split(numbers, np.cumsum([len(block.nodes) for block in blocks]))
    nodes = np.zeros((len(firsts), max(b.nodes.shape[1] for b in blocks)), np.int64)
    n_nodes = np.zeros(len(firsts), np.int64)
    groups: dict[Tag, Array] = {}
    arrays: dict[str, Array] = {}
    for block, place in zip(blocks, places):
        distinct, rows = np.unique(place, return_index=True)
        has_more = n_nodes[distinct] < block.nodes.shape[1]
        nodes[distinct[has_more], : block.nodes.shape[1]] = block.nodes[rows[has_more]]
        n_nodes[distinct[has_more]] = block.nodes.shape[1]
        for tag, members in block.groups.items():
            groups[tag] = np.union1d(groups.get(tag, place[:0]), place[members])
        for name, values in block.arrays.items():
            if not _store(arrays, name, len(nodes), place, values):
                raise ToolError(f"The files give a cell two values of '{name}'.")

    result = []
    for count in dict.fromkeys(n_nodes.tolist()):
        is_chosen = n_nodes == count
        new_place = np.cumsum(is_chosen) - 1
        block = Block(blocks[0].shape, nodes[is_chosen, :count])
        block.arrays = {name: values[is_chosen] for name, values in arrays.items()}
        block.groups = {t: new_place[m[is_chosen[m]]] for t, m in groups.items()}
        result.append(block)
    return result


def _remove_bookkeeping(parts: list[Part]) -> list[str]:
    """Removes the arrays that only number nodes or cells, and returns their names."""
    removed = []
    for part in parts:
        for arrays in part.point_arrays, *(block.arrays for block in part.blocks):
            for name in [name for name in arrays if BOOKKEEPING.match(name)]:
                del arrays[name]
                removed.append(name)
    return removed


def join(parts: list[Part], dim: int) -> Part:
    """The blocks of the result are cells of the dimension `dim`, and their faces."""
    bookkeeping = _remove_bookkeeping(parts)
    whole = _join_points(parts, dim)
    whole.leave_out("they are a program's bookkeeping", bookkeeping)

    blocks = [block for part in parts for block in part.blocks]
    widths: dict[str, int] = {}
    for block in (block for block in blocks if block.shape.dim == dim):
        for name, values in block.arrays.items():
            if widths.setdefault(name, np.size(values[0])) != np.size(values[0]):
                raise ToolError(f"The cells differ in how many values '{name}' has.")

    alike: dict[Shape, list[Block]] = {}
    n_edges, on_faces = 0, []
    for block in blocks:
        if block.shape.dim == dim - 1:
            on_faces += list(block.arrays)
            block.nodes, block.arrays = block.corners, {}
        if block.shape.dim >= dim - 1:
            alike.setdefault(block.shape, []).append(block)
        else:
            n_edges += len(block.nodes)
    whole.leave_out("monofsi takes no data on faces", on_faces)
    if n_edges:
        whole.leave_out("a mesh in 3D has no use for them", [f"{n_edges} lines"])

    whole.blocks = [block for some in alike.values() for block in _join_blocks(some)]
    check_surfaces(whole, dim)
    add_node_sets(whole, dim)
    return whole
