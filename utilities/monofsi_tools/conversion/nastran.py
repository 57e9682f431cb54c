"""Nastran's bulk data, in small, large and free fields."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Iterator

import numpy as np

from ..errors import ToolError
from . import shapes
from .parts import Block, Part, Tag

# Each card's shape, and the most nodes that it has.
_ELEMENTS = {
    "CROD": (shapes.LINE, 2),
    "CBAR": (shapes.LINE, 2),
    "CBEAM": (shapes.LINE, 2),
    "CTRIA3": (shapes.TRIANGLE, 3),
    "CTRIAR": (shapes.TRIANGLE, 3),
    "CTRIA6": (shapes.TRIANGLE, 6),
    "CQUAD4": (shapes.QUADRILATERAL, 4),
    "CQUADR": (shapes.QUADRILATERAL, 4),
    "CQUAD8": (shapes.QUADRILATERAL, 8),
    "CQUAD": (shapes.QUADRILATERAL, 9),
    "CTETRA": (shapes.TETRAHEDRON, 10),
    "CPYRAM": (shapes.PYRAMID, 13),
    "CPYRA": (shapes.PYRAMID, 13),
    "CPENTA": (shapes.PRISM, 15),
    "CHEXA": (shapes.HEXAHEDRON, 20),
}

# How ANSA and HyperMesh name a property, in a comment.
_NAME = re.compile(
    r'^\$(?:ANSA_NAME_COMMENT;(\d+);P\w+;([^;]+)|HMNAME PROP\w* +(\d+) *"(.+?)")', re.M
)


def _cards(text: str) -> Iterator[list[str]]:
    card: list[str] = []
    for line in re.split(r"(?im)^\s*BEGIN +BULK.*", text)[-1].upper().splitlines():
        line = line.partition("$")[0].expandtabs(8).rstrip()
        if line.startswith("INCLUDE"):
            raise ToolError("it includes other files. Export the mesh as one.")
        if not line:
            continue
        head = line.partition(",")[0][:8].strip()
        width = 16 if "*" in head else 8
        fields = [line[at : at + width] for at in range(8, 72, width)]
        if "," in line:
            fields = (line.split(",")[1:] + [""] * 8)[: len(fields)]
        if head[:1].isalpha():
            if card:
                yield card
            card = [head.rstrip("* ")]
        card += [field.strip() for field in fields]
    if card:
        yield card


def _real(field: str) -> float:
    """An exponent needs no letter, as in 1.5-3."""
    return float(re.sub(r"(?<=[\d.])D?([+-])|D", r"E\1", field) or 0)


def read(path: Path) -> list[Part]:
    text = path.read_text(errors="replace")
    names = {int(a or c): (b or d).strip() for a, b, c, d in _NAME.findall(text)}
    points, elements, others = {}, defaultdict(list), set()
    for name, *fields in _cards(text):
        if name in ("GRID", "GRDSET") and int(fields[1] or 0) != 0:
            raise ToolError(
                "its nodes are given in coordinate systems of their own. Export it in "
                "the basic system."
            )
        if name == "GRID":
            points[int(fields[0])] = [_real(x) for x in (fields + [""])[2:5]]
        elif name in _ELEMENTS:
            shape, most = _ELEMENTS[name]
            nodes = [int(node) for node in fields[2 : 2 + most] if node and node != "0"]
            if len(nodes) not in dict(shape.gmsh_types):
                raise ToolError(
                    f"element {fields[0]} has only some of its middle nodes."
                )
            elements[shape, len(nodes), int(fields[1] or fields[0])].append(nodes)
        elif name.startswith("C") and not name.startswith("CORD"):
            others.add(name)

    place = {number: k for k, number in enumerate(points)}
    part = Part(path.stem, np.array(list(points.values())).reshape(-1, 3))
    for (shape, _, number), rows in elements.items():
        table = np.array([[place.get(node, -1) for node in row] for row in rows])
        block = Block(shape, shapes.in_gmsh_order(shape, table, shapes.EXODUS_ORDER))
        part.blocks.append(block.whole(Tag(names.get(number), number)))
    if others:
        part.notes.append(
            f"These are no cells, and are left out: {', '.join(sorted(others))}."
        )
    return [part]
