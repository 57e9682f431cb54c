"""Nastran's bulk data, in small, large and free fields."""

import re
from collections import defaultdict
from pathlib import Path
from typing import Iterator, NamedTuple

import numpy as np

from ..errors import ToolError
from . import node_orders, shapes
from .parts import Part, Tag, damaged, decode, unknown_element
from .shapes import Shape

# Each card's shape, and how many of its fields after the property are nodes. In a
# solid, all are.
_ELEMENTS: dict[str, tuple[Shape, int | None]] = {
    name: (shape, n_fields)
    for names, shape, n_fields in [
        ("CROD CBAR CBEAM", shapes.LINE, 2),
        ("CTRIA3 CTRIAR CPLSTN3 CPLSTS3", shapes.TRIANGLE, 3),
        ("CTRIA6 CPLSTN6 CPLSTS6 CTPSTN", shapes.TRIANGLE, 6),
        ("CQUAD4 CQUADR CSHEAR CPLSTN4 CPLSTS4", shapes.QUADRILATERAL, 4),
        ("CQUAD8 CPLSTN8 CPLSTS8 CQPSTN", shapes.QUADRILATERAL, 8),
        ("CQUAD CQUAD9", shapes.QUADRILATERAL, 9),
        ("CTETRA", shapes.TETRAHEDRON, None),
        ("CPYRAM CPYRA", shapes.PYRAMID, None),
        ("CPENTA", shapes.PRISM, None),
        ("CHEXA", shapes.HEXAHEDRON, None),
    ]
    for name in names.split()
}

# Other cards that fill an area or a volume, such as the axisymmetric elements. To
# pass over them would leave a hole.
_OTHER_CELLS = re.compile(
    r"C(TR[IAM]|TAXI|QUAD|Q[DA]|TET|PYR|PENT|WEDGE|I?HEX|PLST|IF|GEN|FLUID|AXIF)"
)

# How ANSA and HyperMesh name a property, in a comment.
_NAME = re.compile(
    r'^\$(?:ANSA_NAME_COMMENT;(\d+);P\w+;([^;]+)|HMNAME PROP\w* +(\d+) *"(.+?)")', re.M
)


class _Card(NamedTuple):
    name: str
    fields: list[str]
    line: int


def _fields(line: str, is_large: bool) -> list[str]:
    """A line's fields of data, without the marks of continuation at its two ends."""
    width = 16 if is_large else 8
    columns = range(8, 72, width)
    if "," not in line:
        return [line[at : at + width].strip() for at in columns]

    # A line of free fields may run on past the place of the mark.
    fields = [field.strip() for field in line.split(",")[1:]]
    if len(fields) == len(columns) + 1 and not fields[-1].isdigit():
        if not re.fullmatch(r"[-+]?\d*\.\d*([-+ED]+\d+)?", fields[-1]):
            fields.pop()
    return fields + [""] * (-len(fields) % len(columns))


def _cards(text: str, part: Part) -> Iterator[_Card]:
    """The cards between BEGIN BULK, if there is one, and ENDDATA."""
    lines = [
        line.partition("$")[0].expandtabs(8).rstrip()
        for line in text.upper().split("\n")
    ]
    begins = [k for k, line in enumerate(lines) if re.match(r"\s*BEGIN\b", line)]
    ends = [k for k, line in enumerate(lines) if re.match(r"\s*ENDDATA", line)]
    if len(begins) > 1:
        raise ToolError("it has several sections of bulk data. Export the mesh as one.")
    if not ends:
        # A file that is meant to be included has neither of the two lines.
        if begins or text.startswith("$ Created by Gmsh") or lines[-1]:
            raise damaged("it does not end with ENDDATA")
        part.notes.append("It lacks ENDDATA. Check that it is not cut short.")
    elif any(line[:1].isalpha() for line in lines[ends[0] + 1 :]):
        part.notes.append("Left out, as Nastran leaves it out: all after ENDDATA.")

    card = None
    for k in range(begins[0] + 1 if begins else 0, ends[0] if ends else len(lines)):
        line = lines[k]
        head = (line.partition(",")[0] if "," in line[:16] else line[:8]).strip()
        if line.lstrip().startswith("INCLUDE"):
            raise ToolError("it includes other files. Export the mesh as one.")
        if head.startswith("="):
            raise ToolError(f"line {k + 1} repeats a card with '='. Write it out.")
        if head[:1].isalpha():
            if card:
                yield card
            card = _Card(head.rstrip("* "), [], k + 1)
        if card and line and not line.startswith(("#", "//")):
            card.fields.extend(_fields(line, "*" in head))
    if card:
        yield card


def _real(field: str) -> float:
    """An exponent needs no letter, as in 1.5-3."""
    return float(re.sub(r"(?<=[\d.])D?([+-])|D", r"E\1", field) or 0)


def _element_nodes(card: _Card) -> list[int]:
    shape, n_fields = _ELEMENTS[card.name]

    # OptiStruct may put a material's axes after a solid's nodes.
    fields = card.fields[2 : (card.fields + ["CORDM"]).index("CORDM")]

    # Gmsh lists all nodes of a cubic element on the card of a linear one. Otherwise
    # the second field after the corners is an offset, which is never an integer.
    if card.name in ("CTRIA3", "CQUAD4"):
        if re.fullmatch(r"[1-9]\d*", (fields + [""] * 8)[shape.n_corners + 1]):
            n_fields = None

    nodes = [int(field or 0) for field in fields[:n_fields]]
    while nodes and nodes[-1] == 0:
        nodes.pop()
    if len(nodes) < shape.n_corners or 0 in nodes[: shape.n_corners]:
        raise damaged(f"the {card.name} in line {card.line} lacks a corner")
    counts = [count for count, _ in shape.gmsh_types]
    if len(nodes) > counts[-1]:
        raise unknown_element(f"{card.name}, with {len(nodes)} nodes")
    if 0 in nodes or len(nodes) not in counts:
        raise ToolError(
            f"the {card.name} in line {card.line} has only some of its middle nodes. "
            "Export the mesh with all of them, or with none."
        )
    return nodes


def _add_point(card: _Card, points: dict[int, list[float]]) -> None:
    """GRDSET has the coordinate system for those GRID cards that name none."""
    if int(card.fields[1] or 0) != 0:
        raise ToolError(
            "its nodes are given in coordinate systems of their own. Export it in "
            "the basic system."
        )
    if card.name == "GRID":
        number = int(card.fields[0])
        point = [_real(x) for x in (card.fields + [""])[2:5]]
        if points.setdefault(number, point) != point:
            raise ToolError(f"line {card.line} gives node {number} a second position.")


def read(path: Path) -> list[Part]:
    text, part = decode(path.read_bytes()), Part(path.stem, None)
    names = {int(a or c): (b or d).strip() for a, b, c, d in _NAME.findall(text)}
    cards = list(_cards(text, part))
    properties = {
        card.fields[0]
        for card in cards
        if re.match("P(SOL|SH|COMP|PLANE|L[PS])", card.name)
    }

    points: dict[int, list[float]] = {}
    elements, others = defaultdict(list), set()
    for card in cards:
        try:
            if card.name in ("GRID", "GRDSET"):
                _add_point(card, points)
            elif card.name in _ELEMENTS:
                # A blank property stands for the one with the element's own number.
                own, named = card.fields[:2]
                number = int(named or own) if named or own in properties else None
                nodes = _element_nodes(card)
                elements[_ELEMENTS[card.name][0], len(nodes), number].append(nodes)
            elif re.match(r"(GRID|C[A-Z\d]+)\s", card.name):
                raise ValueError
            elif _OTHER_CELLS.match(card.name):
                raise unknown_element(card.name)
            else:
                others.add(card.name)
        except ValueError:
            raise ToolError(
                f"the card in line {card.line} cannot be read. Its fields must be "
                "numbers, between commas or in columns that are 8 or 16 wide."
            ) from None

    place = {number: k for k, number in enumerate(points)}
    part.points = np.array(list(points.values())).reshape(-1, 3)
    for (shape, _, number), rows in elements.items():
        table = np.array([[place.get(node, -1) for node in row] for row in rows])
        block = node_orders.make_block(shape, table, node_orders.NASTRAN, shape.plural)
        if number is not None:
            block.whole(Tag(names.get(number), number))
        part.blocks.append(block)
    part.leave_out("these cards are no nodes or cells", sorted(others))
    return [part]
