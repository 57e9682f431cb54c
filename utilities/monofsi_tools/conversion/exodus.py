"""Exodus II, as Cubit writes it."""

from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

from . import shapes
from .parts import Block, Part, Tag, unknown_element

_SHAPES = {
    "BAR": shapes.LINE,
    "BEA": shapes.LINE,
    "EDG": shapes.LINE,
    "TRU": shapes.LINE,
    "TRI": shapes.TRIANGLE,
    "QUA": shapes.QUADRILATERAL,
    "SHE": shapes.QUADRILATERAL,
    "TET": shapes.TETRAHEDRON,
    "PYR": shapes.PYRAMID,
    "WED": shapes.PRISM,
    "HEX": shapes.HEXAHEDRON,
}


def _names(variables: Any, key: str) -> list[str]:
    rows = variables[key][:] if key in variables else []
    return [r.tobytes().split(b"\0")[0].decode(errors="replace").strip() for r in rows]


def _tags(variables: Any, kind: str) -> list[Tag]:
    """Of the element blocks (eb), side sets (ss) or node sets (ns)."""
    numbers = variables[f"{kind}_prop1"][:] if f"{kind}_prop1" in variables else []
    names = _names(variables, f"{kind}_names") or [""] * len(numbers)
    return [Tag(name or None, int(number)) for name, number in zip(names, numbers)]


def _add_side_set(part: Part, cells: list[Block], tag: Tag, pairs: Any) -> None:
    """Elements count from 1 through all blocks, and sides as Shape.faces has them."""
    elements, sides = pairs
    for block in cells:
        here = (elements >= 1) & (elements <= len(block.nodes))
        for side, corners in enumerate(block.shape.face_corners(), 1):
            chosen = elements[here & (sides == side)] - 1
            if len(chosen) and len(corners) > 1:
                part.add_faces(tag, block.nodes[chosen][:, corners])
        elements = elements - len(block.nodes)


def read(path: Path) -> list[Part]:
    with netCDF4.Dataset(path) as file:
        file.set_auto_mask(False)
        file.set_auto_chartostring(False)
        return [_read_variables(path, file.variables)]


def _read_variables(path: Path, variables: Any) -> Part:
    keys = [f"coord{axis}" for axis in "xyz" if f"coord{axis}" in variables]
    axes = [variables[key][:] for key in keys] or variables["coord"][:]
    part = Part(path.stem, np.transpose(axes))

    def latest(key: str) -> Any:
        return variables[key][-1] if key in variables and len(variables[key]) else None

    for k, name in enumerate(_names(variables, "name_nod_var"), 1):
        if (values := latest(f"vals_nod_var{k}")) is not None:
            part.point_arrays[name] = values
    if len(variables.get("time_whole", [])) > 1:
        part.notes.append("Its data are those of the last time.")

    for b, tag in enumerate(_tags(variables, "eb"), 1):
        if f"connect{b}" not in variables:
            continue
        kind, nodes = variables[f"connect{b}"].elem_type, variables[f"connect{b}"][:]
        shape = _SHAPES.get(kind[:3].upper())
        if shape is None:
            raise unknown_element(kind)
        nodes = shapes.in_gmsh_order(shape, nodes - 1, shapes.EXODUS_ORDER)
        part.blocks.append(Block(shape, nodes).whole(tag))
        for k, name in enumerate(_names(variables, "name_elem_var"), 1):
            if (values := latest(f"vals_elem_var{k}eb{b}")) is not None:
                part.blocks[-1].arrays[name] = values

    cells = list(part.blocks)
    for s, tag in enumerate(_tags(variables, "ss"), 1):
        if f"elem_ss{s}" in variables:
            pairs = variables[f"elem_ss{s}"][:], variables[f"side_ss{s}"][:]
            _add_side_set(part, cells, tag, pairs)
    for s, tag in enumerate(_tags(variables, "ns"), 1):
        if f"node_ns{s}" in variables:
            part.node_sets[tag] = variables[f"node_ns{s}"][:] - 1
    return part
