"""MED, as Salome and Gmsh write it."""

from pathlib import Path
from typing import Any

import h5py
import numpy as np

from ..errors import ToolError
from . import shapes
from .parts import Block, Part, Tag, unknown_element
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
            for start in range(0, len(text), 80):
                name = text[start : start + 80].split(b"\0")[0].decode(errors="replace")
                numbers.setdefault(Tag(name.strip()), []).append(family.attrs["NUM"])
    own = np.array(owner.get("FAM", []))
    groups = {tag: np.flatnonzero(np.isin(own, some)) for tag, some in numbers.items()}
    return {tag: members for tag, members in groups.items() if len(members)}


def _columns(dataset: Any) -> Array:
    return np.array(dataset).reshape(-1, dataset.attrs["NBR"]).T


def _add_fields(file: Any, part: Part, kinds: dict[str, Block]) -> None:
    """Takes those with one value for each node or cell, at one time."""
    for name, field in file.get("CHA", {}).items():
        steps = list(field.values())
        for place, values in steps[0].items() if len(steps) == 1 else [("", None)]:
            whole = values.get("MED_NO_PROFILE_INTERNAL") if values else None
            block = kinds.get(place.removeprefix("MAI."))
            if whole is None or whole.attrs["NGA"] > 1 or not (block or place == "NOE"):
                part.notes.append(
                    f"'{name}' is left out: it has several times, or not one value "
                    "for each node or cell."
                )
                continue
            table = np.array(whole["CO"]).reshape(field.attrs["NCO"], -1).T
            (block.arrays if block else part.point_arrays)[name] = table


def read(path: Path, file: Any) -> list[Part]:
    if len(file["ENS_MAA"]) != 1:
        names = ", ".join(file["ENS_MAA"])
        raise ToolError(f"it holds several meshes: {names}. Export one of them.")
    ((name, mesh),) = file["ENS_MAA"].items()
    families = file[f"FAS/{name}"] if f"FAS/{name}" in file else mesh.get("FAS", {})
    if "NOE" not in mesh:
        mesh = mesh[min(mesh)]

    part = Part(path.stem, _columns(mesh["NOE/COO"]))
    part.node_sets = _groups(families.get("NOEUD", {}), mesh["NOE"])
    kinds = {}
    for kind, elements in mesh["MAI"].items():
        if kind == "PO1":
            continue
        if kind not in _SHAPES:
            raise unknown_element(kind)
        shape, nodes = _SHAPES[kind], _columns(elements["NOD"]) - 1
        kinds[kind] = Block(shape, shapes.in_gmsh_order(shape, nodes, shapes.MED_ORDER))
        kinds[kind].groups = _groups(families.get("ELEME", {}), elements)
    part.blocks = list(kinds.values())
    _add_fields(file, part, kinds)
    return [part]
