"""MED, as Salome and Gmsh write it."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..errors import ToolError
from . import node_orders, shapes
from .parts import Block, Part, Tag, decode, spread, unknown_element
from .shapes import Array

_SHAPES = {
    kind: shape
    for shape, kinds in {
        shapes.LINE: "SE2 SE3",
        shapes.TRIANGLE: "TR3 TR6 TR7",
        shapes.QUADRILATERAL: "QU4 QU8 QU9",
        shapes.TETRAHEDRON: "TE4 T10",
        shapes.PYRAMID: "PY5 P13",
        shapes.PRISM: "PE6 P15 P18",
        shapes.HEXAHEDRON: "HE8 H20 H27",
    }.items()
    for kind in kinds.split()
}

_GROUP_NAME_LENGTH = 80


def _bytes(dataset: Any) -> bytes:
    """h5py cannot convert the type in which some versions store names."""
    kind = dataset.id.get_type()
    raw = np.zeros(dataset.size * kind.get_size(), np.uint8)
    dataset.id.read(h5py.h5s.ALL, h5py.h5s.ALL, raw, kind)
    return raw.tobytes()


def _groups(families: Any, owner: Any) -> dict[Tag, Array]:
    """Each node or element has one family, which lists the groups that it is in."""
    numbers: dict[Tag, list[int]] = {}
    for family in families.values():
        if "GRO" in family:
            text = _bytes(family["GRO/NOM"])
            for start in range(0, len(text), _GROUP_NAME_LENGTH):
                name = decode(text[start : start + _GROUP_NAME_LENGTH].split(b"\0")[0])
                numbers.setdefault(Tag(name.strip()), []).append(family.attrs["NUM"])
    own = np.array(owner.get("FAM", []))
    groups = {tag: np.flatnonzero(np.isin(own, some)) for tag, some in numbers.items()}
    return {tag: members for tag, members in groups.items() if len(members)}


def _add_families(families: Any, elements: Any, block: Block) -> None:
    """meshio writes the numbers of families that it does not declare, if it has tags
    without names. Those numbers are the tags then. Family 0 is that of no group."""
    own = np.array(elements.get("FAM", np.zeros(len(block.nodes), int)))
    if len(own) != len(block.nodes):
        raise ToolError(f"its {block.shape.plural} do not each have a family.")
    block.groups = _groups(families, elements)
    declared = [0, *(family.attrs["NUM"] for family in families.values())]
    for number in np.setdiff1d(own, declared):
        block.sets[Tag(None, int(number))] = np.flatnonzero(own == number)


def _columns(dataset: Any) -> Array:
    return np.array(dataset).reshape(-1, dataset.attrs["NBR"]).T


def _field_values(file: Any, holder: Any, n_components: int, size: int) -> Array | None:
    """A field's values on the nodes, or on the elements of one type. They come in
    profiles, which each cover some of those. None if there are several for each."""
    table = np.full((size, n_components), np.nan)
    for profile, piece in holder.items():
        if piece.attrs["NGA"] > 1:
            return None
        values = np.array(piece["CO"]).reshape(n_components, -1).T
        if profile == "MED_NO_PROFILE_INTERNAL":
            return values
        places = np.array(file["PROFILS"][profile]["PFL"], np.int64) - 1
        table[places] = spread(values, places, size)[places]
    return table


def _add_fields(file: Any, part: Part, kinds: dict[str, Block]) -> None:
    """Takes those with one value for each node or cell, at their last time."""
    assert part.points is not None
    for key, field in file.get("CHA", {}).items():
        name = decode(key)
        steps = sorted(
            field.values(), key=lambda s: [s.attrs.get(k, 0) for k in ("NDT", "NOR")]
        )
        if len(steps) > 1:
            part.notes.append("Its data are those of the last time.")
        for place, holder in steps[-1].items() if steps else []:
            block, table = kinds.get(place.removeprefix("MAI.")), None
            if block or place == "NOE":
                size = len(block.nodes if block else part.points)
                table = _field_values(file, holder, field.attrs["NCO"], size)
            if table is None:
                part.leave_out(
                    "it does not have one value for each node or cell", [name]
                )
            else:
                (block.arrays if block else part.point_arrays)[name] = table


def read(path: Path, file: Any) -> list[Part]:
    if len(file["ENS_MAA"]) != 1:
        names = ", ".join(map(decode, file["ENS_MAA"]))
        raise ToolError(f"it holds several meshes: {names}. Export one of them.")
    ((name, mesh),) = file["ENS_MAA"].items()
    families = file.get("FAS", {}).get(name, mesh.get("FAS", {}))
    if mesh.attrs.get("TYP", 0) != 0 or mesh.attrs.get("REP", 0) != 0:
        raise ToolError("its mesh must be unstructured, with Cartesian coordinates.")
    notes = []
    if "NOE" not in mesh:
        notes += ["Its mesh is that of the first time."] * (len(mesh) > 1)
        mesh = mesh[min(mesh)]

    part = Part(path.stem, _columns(mesh["NOE/COO"]), notes=notes)
    part.node_sets = _groups(families.get("NOEUD", {}), mesh["NOE"])
    kinds = {}
    for kind, elements in mesh["MAI"].items():
        if kind == "PO1":
            count = elements["NOD"].size
            part.notes.append(f"Left out: {count} cells that are only points.")
            continue
        if kind not in _SHAPES:
            raise unknown_element(kind)
        nodes = _columns(elements["NOD"]) - 1
        kinds[kind] = node_orders.make_block(
            _SHAPES[kind], nodes, node_orders.MED, kind
        )
        _add_families(families.get("ELEME", {}), elements, kinds[kind])
    if "FAC" in mesh or "ARE" in mesh:
        raise ToolError("it lists cells by their faces. Export them by their nodes.")
    part.blocks = list(kinds.values())
    _add_fields(file, part, kinds)
    return [part]
