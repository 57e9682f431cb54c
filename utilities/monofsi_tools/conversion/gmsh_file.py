"""Writes a mesh as Gmsh's format 2.2, with its names and data."""

import re
from collections import Counter
from typing import Iterable, Iterator

import numpy as np

from .data_names import Data, components, name_data
from .parts import Part, Tag
from .shapes import Array


def number_groups(mesh: Part) -> dict[tuple[int, Tag], tuple[str, int]]:
    """Each group's name and number, by its dimension and tag. It keeps its number
    if Gmsh allows that, which is from 1 on."""
    keys = list(dict.fromkeys((b.shape.dim, t) for b in mesh.blocks for t in b.groups))
    uses = Counter((dim, tag.number) for dim, tag in keys)
    free = max([0] + [tag.number or 0 for _, tag in keys])
    result = {}
    for dim, tag in keys:
        number = tag.number
        if number is None or number < 1 or uses[dim, number] > 1:
            number = free = free + 1
        result[dim, tag] = re.sub(r"[\r\n]", " ", str(tag)).replace('"', "'"), number
    return result


def _rows(*columns: Array) -> Iterator[str]:
    lists = [column.reshape(len(column), -1).tolist() for column in columns]
    for pieces in zip(*lists):
        yield " ".join(repr(x) for piece in pieces for x in piece)


def _section(title: str, head: Iterable[object], rows: Iterable[str]) -> Iterator[str]:
    yield from [f"${title}", *map(str, head)]
    yield from rows
    yield f"$End{title}"


def _data(title: str, name: str, ids: Array, values: Array) -> Iterator[str]:
    """Gmsh has scalars and vectors of three. Other data go column by column."""
    known = np.isfinite(values).all(1)
    values = np.pad(values[known], [(0, 0), (0, int(values.shape[1] == 2))])
    tables = {name: values}
    if values.shape[1] > 3:
        tables = dict(zip(components(name, values.shape[1]), values.T[:, :, None]))
    for label, table in tables.items():
        head = [1, f'"{label}"', 1, 0, 3, 0, table.shape[1], len(table)]
        yield from _section(
            title, head, _rows(ids[known], table) if known.any() else []
        )


def lines(mesh: Part, dim: int) -> Iterator[str]:
    assert mesh.points is not None
    groups = number_groups(mesh)
    node_ids = np.arange(len(mesh.points)) + 1
    yield from _section("MeshFormat", ["2.2 0 8"], [])
    names = [f'{d} {number} "{name}"' for (d, _), (name, number) in groups.items()]
    yield from _section("PhysicalNames", [len(names)], names)
    yield from _section("Nodes", [len(node_ids)], _rows(node_ids, mesh.points))

    # An element is listed once for each of its groups, and a cell at least once.
    elements: list[str] = []
    data: dict[str, list[tuple[Array, Array]]] = {}
    for block in sorted(mesh.blocks, key=lambda block: -block.shape.dim):
        everything = np.arange(len(block.nodes))
        lists = [(groups[block.shape.dim, t][1], m) for t, m in block.groups.items()]
        if block.shape.dim == dim:
            tagged = np.concatenate([everything[:0], *block.groups.values()])
            lists.append((0, np.setdiff1d(everything, tagged)))
        kind, ids = (
            dict(block.shape.gmsh_types)[block.nodes.shape[1]],
            everything.copy(),
        )
        for number, members in lists:
            if len(members):
                ids[members] = len(elements) + 1 + np.arange(len(members))
                tags = np.tile([kind, 2, number, max(number, 1)], (len(members), 1))
                elements += _rows(ids[members], tags, block.nodes[members] + 1)
        for name, values in block.arrays.items():
            data.setdefault(name, []).append((ids, values))
    yield from _section("Elements", [len(elements)], elements)

    labels = name_data(mesh)
    for name, values in mesh.point_arrays.items():
        label = labels[Data("node", name, values.shape[1])]
        yield from _data("NodeData", label, node_ids, values)
    for name, pieces in data.items():
        ids, values = (np.concatenate(column) for column in zip(*pieces))
        label = labels[Data("cell", name, values.shape[1])]
        yield from _data("ElementData", label, ids, values)
