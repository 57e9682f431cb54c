"""The shapes of element, with their faces and Gmsh's order of their nodes.

A face or a node is named by the digits of the corners round it, so "01" is the edge
from corner 0 to corner 1, or the node in its middle. "c" is the element's centre.
All formats number the corners alike but for a mirror image, which monofsi accepts.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

Array = np.ndarray[Any, Any]


@dataclass(frozen=True)
class Shape:
    plural: str
    dim: int
    n_corners: int
    faces: str  # in the order in which Exodus numbers them
    gmsh_order: str  # of the nodes after the corners
    gmsh_types: tuple[tuple[int, int], ...]  # each number of nodes, with its type

    def face_corners(self) -> list[list[int]]:
        return [[int(digit) for digit in face] for face in self.faces.split()]


LINE = Shape("lines", 1, 2, "0 1", "01", ((2, 1), (3, 8)))
TRIANGLE = Shape("triangles", 2, 3, "01 12 20", "01 12 02", ((3, 2), (6, 9)))
QUADRILATERAL = Shape(
    "quadrilaterals", 2, 4, "01 12 23 30", "01 12 23 03 c", ((4, 3), (8, 16), (9, 10))
)
TETRAHEDRON = Shape(
    "tetrahedra", 3, 4, "013 123 032 021", "01 12 02 03 23 13", ((4, 4), (10, 11))
)
PYRAMID = Shape(
    "pyramids",
    3,
    5,
    "014 124 234 043 0321",
    "01 03 04 12 14 23 24 34 0123",
    ((5, 7), (13, 19), (14, 14)),
)
PRISM = Shape(
    "prisms",
    3,
    6,
    "0143 1254 0352 021 345",
    "01 02 03 12 14 25 34 35 45 0134 0235 1245",
    ((6, 6), (15, 18), (18, 13)),
)
HEXAHEDRON = Shape(
    "hexahedra",
    3,
    8,
    "0154 1265 2376 0473 0321 4567",
    "01 03 04 12 15 23 26 37 45 47 56 67 0123 0145 0347 1256 2367 4567 c",
    ((8, 5), (20, 17), (27, 12)),
)
FACE_SHAPES = {2: LINE, 3: TRIANGLE, 4: QUADRILATERAL}

# Some formats count the corners of a quadrilateral or a hexahedron as a lattice's
# points, with x running fastest. These are the places of our corners among those.
FROM_LEXICOGRAPHIC = [0, 1, 3, 2, 4, 5, 7, 6]
