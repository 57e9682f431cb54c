"""The orders in which formats list the nodes of an element of second order.

An order names the nodes that follow the corners, as shapes.py explains. An element
may have the corners alone, or the nodes up to any "|", or all of them.

Not every program keeps to the order of the format that it writes: Gmsh puts its own
order into some VTK and Nastran files, and meshio puts VTK's into Exodus files. So the
format's order is checked against the positions of the nodes.
"""

import numpy as np

from ..errors import ToolError
from .parts import Block, Part, unknown_element
from .shapes import (
    HEXAHEDRON,
    LINE,
    PRISM,
    PYRAMID,
    QUADRILATERAL,
    TETRAHEDRON,
    TRIANGLE,
    Array,
    Shape,
)

Orders = dict[Shape, list[str]]

GMSH: Orders = {
    LINE: ["01"],
    TRIANGLE: ["01 12 02"],
    QUADRILATERAL: ["01 12 23 03 | c"],
    TETRAHEDRON: [TETRAHEDRON.gmsh_order],
    PYRAMID: [PYRAMID.gmsh_order.replace("0123", "| 0123")],
    PRISM: [PRISM.gmsh_order.replace("0134", "| 0134")],
    HEXAHEDRON: [HEXAHEDRON.gmsh_order.replace("0123", "| 0123")],
}

# As the parametric coordinates of VTK's cell classes give them.
_VTK_PRISM = "01 12 02 34 45 35 03 14 25"
_VTK_HEXAHEDRON = "01 12 23 03 45 56 67 47 04 15 26 37"
_VTK_HEXAHEDRON_FACES = "0347 1256 0145 2367 0123 4567 c"
VTK: Orders = GMSH | {
    TRIANGLE: ["01 12 02 | c"],
    TETRAHEDRON: ["01 12 02 03 13 23 | 012 013 123 023 c"],
    PYRAMID: ["01 12 23 03 04 14 24 34 | 0123 | 014 124 234 034 c"],
    PRISM: [
        f"{_VTK_PRISM} | 0134 1245 0235",
        f"{_VTK_PRISM} 012 345 0134 1245 0235 c",
    ],
    HEXAHEDRON: [f"{_VTK_HEXAHEDRON} | {_VTK_HEXAHEDRON_FACES}"],
}

# Before VTK 9, a Lagrange hexahedron had its last two edges the other way round.
_VTK_8: Orders = {
    HEXAHEDRON: [f"01 12 23 03 45 56 67 47 04 15 37 26 {_VTK_HEXAHEDRON_FACES}"]
}

# As the tables of Gmsh's MED writer give it.
MED: Orders = VTK | {
    HEXAHEDRON: [f"{_VTK_HEXAHEDRON} | 0123 0145 1256 2367 0347 4567 c"]
}

# As SEACAS's tables of the nodes on each side give them. Exodus also has linear
# elements with nodes in their faces or centres.
_EXODUS_PRISM = "01 12 02 03 14 25 34 45 35"
_EXODUS_HEXAHEDRON = "01 12 23 03 04 15 26 37 45 56 67 47"
EXODUS: Orders = {
    LINE: ["01"],
    TRIANGLE: ["c", "01 12 02 | c"],
    QUADRILATERAL: ["c", "01 12 23 03 | c"],
    TETRAHEDRON: [
        "c",
        "013 123 012 023",
        "01 12 02 03 13 23 | 012 123 023 013",
        "01 12 02 03 13 23 c | 012 123 023 013",
    ],
    PYRAMID: ["01 12 23 03 04 14 24 34 | 0123 | 014 124 234 034 | c"],
    PRISM: [
        "c",
        f"{_EXODUS_PRISM} | 0134 1245 0235",
        f"{_EXODUS_PRISM} 012 345 1245 0235 0134",
        f"{_EXODUS_PRISM} c | 012 345 1245 0235 0134",
    ],
    HEXAHEDRON: ["c", f"{_EXODUS_HEXAHEDRON} | c 0123 4567 0347 1256 0145 2367"],
}

# Nastran's solids have no nodes in their faces. Gmsh writes such nodes all the same,
# and then lists the whole element in its own order.
NASTRAN: Orders = GMSH | {
    TETRAHEDRON: ["01 12 02 03 13 23"],
    PYRAMID: ["01 12 23 03 04 14 24 34", PYRAMID.gmsh_order],
    PRISM: [_EXODUS_PRISM, PRISM.gmsh_order],
    HEXAHEDRON: [_EXODUS_HEXAHEDRON, HEXAHEDRON.gmsh_order],
}

# Medit's format prescribes no order. This is that of libMeshb's examples.
MEDIT: Orders = VTK | {
    TRIANGLE: GMSH[TRIANGLE],
    HEXAHEDRON: [f"{_VTK_HEXAHEDRON} | 0123 4567 0145 1256 2367 0347 c"],
}

_KNOWN = {
    "Gmsh": GMSH,
    "VTK": VTK,
    "VTK 8": _VTK_8,
    "Exodus": EXODUS,
    "MED": MED,
    "libMeshb": MEDIT,
}

# So many elements of a block are enough to tell its order.
_SAMPLE_SIZE = 1000

# An order is wrong if its misfit is this many times what it would be with each node
# at its nearest place. In thin curved cells, a node may well be nearest to the place
# of the node above it, but the misfit then falls by a factor of about three at most.
_WRONG_MISFIT_RATIO = 10

# A misfit below this, a hundredth of the element's size squared, may be rounding.
_NEGLIGIBLE_MISFIT = 1e-4


def _names(orders: Orders, shape: Shape, n_nodes: int) -> tuple[str, ...] | None:
    """The nodes after the corners, or None if the format has no such element."""
    if n_nodes == shape.n_corners:
        return ()
    for order in orders.get(shape, []):
        names: tuple[str, ...] = ()
        for piece in order.split("|"):
            names += tuple(piece.split())
            if shape.n_corners + len(names) == n_nodes:
                return names
    return None


def make_block(shape: Shape, nodes: Array, orders: Orders, kind: object) -> Block:
    """Elements as a format lists them. `kind` is the format's name for them."""
    names = _names(orders, shape, nodes.shape[1])
    if names is None:
        raise unknown_element(f"{kind}, with {nodes.shape[1]} nodes")
    return Block(shape, np.asarray(nodes, np.int64), order=names)


def corners_round(name: str, shape: Shape) -> list[int]:
    """The corners in whose middle the node of this name lies in a straight element."""
    return list(range(shape.n_corners) if name == "c" else map(int, name))


def _gmsh_columns(shape: Shape, names: tuple[str, ...]) -> list[int]:
    """The places among `names` of the nodes of Gmsh's fullest type that has no others,
    in Gmsh's order."""
    for n_nodes, _ in shape.gmsh_types[::-1]:
        wanted = shape.gmsh_order.split()[: n_nodes - shape.n_corners]
        if set(wanted) <= set(names):
            break
    return [names.index(name) for name in wanted]


def _misfits(block: Block, points: Array, n_places: int) -> Array:
    """Entry (i, k) is the squared distance from the i-th node after the corners to
    the place of Gmsh's k-th, relative to the element's size, in the mean over the
    elements."""
    shape = block.shape
    sample = points[block.nodes[:: 1 + len(block.nodes) // _SAMPLE_SIZE]].astype(float)
    names = shape.gmsh_order.split()[:n_places]
    places = np.stack([sample[:, corners_round(n, shape)].mean(1) for n in names], 1)
    squares = ((sample[:, shape.n_corners :, None] - places[:, None]) ** 2).sum(-1)
    sizes = (np.ptp(sample, axis=1) ** 2).sum(-1)
    return np.asarray((squares / np.where(sizes > 0, sizes, 1)[:, None, None]).mean(0))


def _fitting_columns(block: Block, part: Part) -> list[int]:
    """As _gmsh_columns, for the known order that fits the nodes' positions best."""
    assert part.points is not None
    shape, columns = block.shape, _gmsh_columns(block.shape, block.order)
    if not columns:
        return columns
    misfits = _misfits(block, part.points, len(columns))

    def misfit(some: list[int]) -> float:
        return float(misfits[some, range(len(some))].mean())

    note = None
    for program, orders in _KNOWN.items():
        other = _gmsh_columns(shape, _names(orders, shape, block.nodes.shape[1]) or ())
        if len(other) == len(columns) and misfit(other) < misfit(columns):
            columns = other
            note = f"The nodes of its {shape.plural} lie in the order of {program}."
    least = misfits[columns].min(1).mean()
    if misfit(columns) > _WRONG_MISFIT_RATIO * least + _NEGLIGIBLE_MISFIT:
        raise ToolError(
            f"the nodes of its {shape.plural} do not lie in the order that the format "
            "prescribes, nor in another known one. Export the mesh in another format."
        )
    if note:
        part.notes.append(note)
    return columns


def put_in_gmsh_order(part: Part) -> None:
    for block in part.blocks:
        if block.order:
            n, columns = block.shape.n_corners, _fitting_columns(block, part)
            if len(columns) < len(block.order):
                part.notes.append(
                    f"Its {block.shape.plural} keep {n + len(columns)} of their "
                    f"{block.nodes.shape[1]} nodes. The others lie inside faces or "
                    "cells, where monofsi's elements of this order have none."
                )
            block.nodes = block.nodes[:, [*range(n), *(n + k for k in columns)]]
            block.order = ()
