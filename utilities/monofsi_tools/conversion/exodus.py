"""Exodus II, as Cubit and the programs of SEACAS write it."""

import re
from pathlib import Path
from typing import Any, Iterator, NamedTuple

import netCDF4
import numpy as np

from ..errors import ToolError
from . import node_orders, shapes
from .netcdf_length import check_length
from .parts import (
    Block,
    Part,
    Tag,
    damaged,
    decode,
    faces_of,
    number_rows,
    unknown_element,
    unused_name,
)
from .shapes import Array

# Exodus tells an element's shape by the first three letters of its type.
_SHAPES = {
    "BAR": shapes.LINE,
    "BEA": shapes.LINE,
    "EDG": shapes.LINE,
    "ROD": shapes.LINE,
    "TRU": shapes.LINE,
    "TRI": shapes.TRIANGLE,
    "QUA": shapes.QUADRILATERAL,
    "SHE": shapes.QUADRILATERAL,
    "TET": shapes.TETRAHEDRON,
    "PYR": shapes.PYRAMID,
    "WED": shapes.PRISM,
    "HEX": shapes.HEXAHEDRON,
}

# What a file may have that monofsi has no use for, by the variable that lists it.
_UNUSED_GROUPS = {
    "ed": "edge block",
    "fa": "face block",
    "es": "edge set",
    "fs": "face set",
}
_UNUSED_DATA = re.compile(r"name_(?!nod_|elem_)\w+_var|[a-z]+s(et)?attrib_name\d+")

# A shell's sides 1 and 2 are its two faces, and its edges count from side 3.
_FIRST_EDGE_OF_SHELL = 3


class _Elements(NamedTuple):
    """An element block. The file numbers its elements from 1, through all blocks."""

    block: Block
    first: int
    is_shell: bool

    def places(self, numbers: Array) -> tuple[Array, Array]:
        """Which of these elements the block has, and their places in it."""
        here = (numbers >= self.first) & (numbers < self.first + len(self.block.nodes))
        return here, numbers[here] - self.first


def _names(variables: Any, key: str) -> list[str]:
    rows = variables[key][:] if key in variables else []
    return [decode(row.tobytes().split(b"\0")[0]).strip() for row in rows]


def _tags(variables: Any, kind: str, key: str = "") -> dict[int, Tag]:
    """The tags of the element blocks (eb), side sets (ss), node sets (ns) or others,
    by their positions from 1. With a `key`, those whose members are in a variable
    of that name and position; the others are empty."""
    numbers = variables[f"{kind}_prop1"][:] if f"{kind}_prop1" in variables else []
    names = dict(enumerate(_names(variables, f"{kind}_names"), 1))
    ids = {k: int(number) for k, number in enumerate(numbers, 1)}
    positions = list(ids)
    if key:
        matches = (re.fullmatch(key + r"(\d+)", name) for name in variables)
        positions = sorted(int(match[1]) for match in matches if match)
    return {k: Tag(names.get(k) or None, ids.get(k, k)) for k in positions}


def _data_names(variables: Any, key: str, count: int = 0) -> list[str]:
    """Distinct names for at least `count` arrays. Exodus cuts long names short, which
    can make two alike."""
    given = _names(variables, key)
    names: list[str] = []
    for k, name in enumerate(given + [""] * (count - len(given)), 1):
        kind = "attribute" if "attrib" in key else "variable"
        names.append(unused_name(name or f"{kind}_{k}", names))
    return names


def _written(variable: Any, index: Any = slice(None)) -> Array:
    """Some values of a variable, with NaN for those that were never written."""
    values = np.asarray(variable[index])
    default = netCDF4.default_fillvals[values.dtype.str[1:]]
    is_missing = values == values.dtype.type(getattr(variable, "_FillValue", default))
    return np.where(is_missing, np.nan, values) if is_missing.any() else values


def _add_attributes(variables: Any, key: str, names: str, to: dict[str, Array]) -> None:
    """Attributes are data that do not change in time, with a column for each."""
    if key in variables:
        columns = _written(variables[key]).T
        for name, column in zip(_data_names(variables, names, len(columns)), columns):
            to[unused_name(name, to)] = column


def _add_node_data(variables: Any, part: Part) -> None:
    """Older files have all data in one variable, by time, name and node."""
    for k, name in enumerate(_data_names(variables, "name_nod_var")):
        own = variables.get(f"vals_nod_var{k + 1}")
        variable = variables.get("vals_nod_var") if own is None else own
        if variable is None or len(variable) == 0:
            part.leave_out("the file has no values of it", [name])
        else:
            part.point_arrays[name] = _written(variable, (-1, k) if own is None else -1)
    _add_attributes(variables, "nattrb", "nattrib_name", part.point_arrays)


def _read_blocks(variables: Any, part: Part) -> tuple[list[_Elements], int]:
    """Returns the blocks that are more than points, and the number of elements."""
    assert part.points is not None
    in_space, blocks, first = part.points.shape[1] == 3, [], 1
    for b, tag in _tags(variables, "eb", "connect").items():
        kind = decode(variables[f"connect{b}"].elem_type).upper()
        nodes = np.asarray(variables[f"connect{b}"][:], np.int64) - 1
        shape = _SHAPES.get(kind[:3])
        if kind[:3] in ("SPH", "CIR"):
            part.leave_out("its elements are only points", [f"the block {tag}"])
        elif shape is None:
            raise unknown_element(kind)
        else:
            if kind[:3] == "SHE" and nodes.shape[1] in (2, 3, 6, 7):
                is_line = nodes.shape[1] == 2 or not in_space
                shape = shapes.LINE if is_line else shapes.TRIANGLE
            block = node_orders.make_block(shape, nodes, node_orders.EXODUS, kind)
            for k, name in enumerate(_data_names(variables, "name_elem_var"), 1):
                if len(values := variables.get(f"vals_elem_var{k}eb{b}", [])):
                    block.arrays[name] = _written(values, -1)
            _add_attributes(variables, f"attrib{b}", f"attrib_name{b}", block.arrays)
            is_shell = kind[:3] == "SHE" or (kind[:3] == "TRI" and in_space)
            blocks.append(_Elements(block.whole(tag), first, is_shell))
        first += len(nodes)
    return blocks, first - 1


def _are_rim_edges(block: Block, places: Array, edges: Array) -> bool:
    """Whether a block of plane elements has these edges, counted from 0 in each
    element, and none of them lies between two of its elements."""
    if edges.min() < 0 or edges.max() >= block.shape.n_corners:
        return False
    numbers = number_rows(np.sort(faces_of([block], 2)))[1]
    counts = np.bincount(numbers)[numbers].reshape(block.shape.n_corners, -1)
    return bool(np.all(counts[edges, places] == 1))


def _first_edge(elements: _Elements, pairs: Array, part: Part) -> int:
    """The side that is the first edge of a plane element, given all side sets.

    Programs disagree on whether a plane element with three coordinates is a shell.
    The format's rule holds, unless only the other count gives edges on the rim.
    """
    first, other = 1, _FIRST_EDGE_OF_SHELL
    if elements.is_shell:
        first, other = other, first
    here, places = elements.places(pairs[0])
    if not here.any():
        return first
    fits = [
        _are_rim_edges(elements.block, places, pairs[1, here] - n)
        for n in (first, other)
    ]
    assert part.points is not None
    if fits == [False, True] and part.points.shape[1] == 3:
        part.notes.append(
            f"The edges of its {elements.block.shape.plural} count from side {other}, "
            "since only then do its side sets lie on the rims of their blocks."
        )
        return other
    return first


def _sides(elements: _Elements, first_edge: int) -> Iterator[list[int]]:
    """The corners of each side, from side 1 on."""
    shape = elements.block.shape
    if shape.dim == 1 or (shape.dim == 2 and first_edge == _FIRST_EDGE_OF_SHELL):
        yield from [list(range(shape.n_corners))] * 2
    if shape.dim > 1:
        yield from shape.face_corners()


def _add_side_sets(
    side_sets: list[tuple[Tag, Array]], blocks: list[_Elements], part: Part
) -> None:
    """A side set has a row of elements and a row of their sides."""
    dim = max(elements.block.shape.dim for elements in blocks)
    all_pairs = np.concatenate([pairs for _, pairs in side_sets], axis=1)
    first_edges = [_FIRST_EDGE_OF_SHELL] * len(blocks)
    for b, elements in enumerate(blocks):
        if elements.block.shape.dim == dim == 2:
            first_edges[b] = _first_edge(elements, all_pairs, part)
    for tag, (numbers, sides) in side_sets:
        n_faces = 0
        for elements, first_edge in zip(blocks, first_edges):
            here, places = elements.places(numbers)
            table = list(_sides(elements, first_edge))
            for side in np.unique(sides[here]):
                if not 1 <= side <= len(table):
                    plural = elements.block.shape.plural
                    raise ToolError(
                        f"the side set {tag} has side {side} of {plural}, which have "
                        f"the sides 1 to {len(table)}."
                    )
                corners = table[side - 1]
                if (len(corners) == 2) == (dim == 2):
                    chosen = places[sides[here] == side]
                    part.add_faces(tag, elements.block.nodes[chosen][:, corners])
                    n_faces += len(chosen)
        if n_faces < len(numbers):
            what = f"{len(numbers) - n_faces} sides of the side set {tag}"
            part.leave_out(f"they are no faces of cells in {dim}D", [what])


def _add_elements(variables: Any, part: Part) -> None:
    """Adds the element blocks, and the sets that refer to their elements."""
    blocks, n_elements = _read_blocks(variables, part)
    part.blocks = [elements.block for elements in blocks]

    def element_numbers(key: str, tag: Tag) -> Array:
        numbers = np.asarray(variables[key][:], np.int64)
        if np.any((numbers < 1) | (numbers > n_elements)):
            raise damaged(f"the set {tag} has an element that the mesh lacks")
        return numbers

    for s, tag in _tags(variables, "els", "elem_els").items():
        numbers = element_numbers(f"elem_els{s}", tag)
        for elements in blocks:
            elements.block.sets[tag] = np.unique(elements.places(numbers)[1])

    side_sets = []
    for s, tag in _tags(variables, "ss", "elem_ss").items():
        pairs = element_numbers(f"elem_ss{s}", tag), variables[f"side_ss{s}"][:]
        side_sets.append((tag, np.array(pairs, np.int64)))
    if side_sets and blocks:
        # A block of shells or beams is a surface too, but is numbered apart from the
        # side sets.
        dim, taken = max(b.shape.dim for b in part.blocks), {t for t, _ in side_sets}
        for block in part.blocks:
            (tag,) = block.groups
            if block.shape.dim < dim and tag in taken:
                block.groups = {Tag(f"block_{tag}"): block.groups[tag]}
        _add_side_sets(side_sets, blocks, part)


def _read_variables(path: Path, variables: Any) -> Part:
    keys = [f"coord{axis}" for axis in "xyz" if f"coord{axis}" in variables]
    if not keys and "coord" not in variables:
        raise ToolError("it is a netCDF file, but has no coordinates as Exodus has.")
    axes = [_written(variables[key]) for key in keys] or _written(variables["coord"])
    part = Part(path.stem, np.transpose(axes))

    _add_node_data(variables, part)
    _add_elements(variables, part)
    for s, tag in _tags(variables, "ns", "node_ns").items():
        part.node_sets[tag] = np.asarray(variables[f"node_ns{s}"][:], np.int64) - 1

    if len(variables.get("time_whole", [])) > 1:
        part.notes.append("Its data are those of the last time.")
    part.leave_out(
        "monofsi takes only element blocks, and sets of elements, sides and nodes",
        (
            f"the {kind} {tag}"
            for key, kind in _UNUSED_GROUPS.items()
            for tag in _tags(variables, key).values()
        ),
    )
    unused = filter(_UNUSED_DATA.fullmatch, variables)
    part.leave_out(
        "they are not data by node or cell",
        (name for key in unused for name in _data_names(variables, key)),
    )
    return part


def read(path: Path) -> list[Part]:
    check_length(path)
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        return [_read_variables(path, file.variables)]
