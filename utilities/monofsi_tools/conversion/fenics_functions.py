"""The finite element functions that FEniCS stores in HDF5 and XDMF files.

Such a function is a vector of coefficients, and for each cell the indices of its
coefficients in that vector: all those of the first component, then those of the next.
"""

import numpy as np

from .parts import damaged, spread
from .shapes import Array


def place_of(family: str, degree: str, cell: str) -> str:
    """ "cell" for a function that is constant in each cell, "node" for one that is
    continuous and linear on simplices, and "" for all others."""
    if family in ("DG", "DQ", "Discontinuous Lagrange") and degree == "0":
        return "cell"
    is_linear = family in ("CG", "P", "Lagrange") and degree == "1"
    return "node" if is_linear and cell in ("triangle", "tetrahedron") else ""


def values(
    place: str, nodes: Array, indices: Array, vector: Array, n_points: int
) -> Array:
    """A row of components for each cell or point. `nodes` has each cell's nodes."""
    by_cell = vector.ravel()[indices.astype(np.int64).reshape(len(nodes), -1)]
    if place == "cell":
        return np.asarray(by_cell)

    # FEniCS counts the corners of a simplex in the order of their numbers.
    corners = np.sort(nodes[:, : 3 if nodes.shape[1] in (3, 6) else 4])
    rows = by_cell.reshape(len(nodes), -1, corners.shape[1]).transpose(0, 2, 1)
    table = spread(rows, corners.ravel(), n_points)
    if not np.array_equal(table[corners], rows, equal_nan=True):
        raise damaged("a continuous function of it has two values at a node")
    return table
