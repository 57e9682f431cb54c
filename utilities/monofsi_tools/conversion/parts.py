"""What a reader makes of one file."""

import gzip
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import ToolError
from .shapes import FACE_SHAPES, Array, Shape


class Tag(NamedTuple):
    """What a group goes by. It has a name, a number, or both."""

    name: str | None
    number: int | None = None


@dataclass
class Block:
    """Elements of one kind, with their nodes in Gmsh's order."""

    shape: Shape
    nodes: Array
    arrays: dict[str, Array] = field(default_factory=dict)  # a row for each element
    groups: dict[Tag, Array] = field(default_factory=dict)  # positions in `nodes`

    @property
    def corners(self) -> Array:
        return self.nodes[:, : self.shape.n_corners]

    def whole(self, tag: Tag) -> "Block":
        """Puts all its elements into a group."""
        self.groups[tag] = np.arange(len(self.nodes))
        return self


@dataclass
class Part:
    label: str
    points: Array | None  # None if they are those of the first part
    blocks: list[Block] = field(default_factory=list)
    point_arrays: dict[str, Array] = field(default_factory=dict)
    node_sets: dict[Tag, Array] = field(default_factory=dict)

    # For the user: what the reader has decided or left out.
    notes: list[str] = field(default_factory=list)

    def has_points(self, points: Array | None) -> bool:
        """Whether these are its own. None stands for those."""
        return points is None or (
            self.points is not None and np.array_equal(points, self.points)
        )

    def add_faces(self, tag: Tag, corners: Array) -> None:
        self.blocks.append(Block(FACE_SHAPES[corners.shape[1]], corners).whole(tag))


def open_unpacked(path: Path) -> Any:
    return gzip.open(path) if path.suffix.lower() == ".gz" else open(path, "rb")


def unknown_element(kind: object) -> ToolError:
    return ToolError(
        f"it has elements of the type {kind}. monofsi takes triangles, "
        "quadrilaterals, tetrahedra, pyramids, prisms and hexahedra, of first or "
        "second order."
    )


def number_rows(rows: Array) -> tuple[Array, Array]:
    """The distinct rows' first places, in ascending order of the rows, and for
    each row which of them it is."""
    order = np.lexsort(rows.T[::-1])
    is_new = np.append(True, np.diff(rows[order], axis=0).any(1))[: len(rows)]
    numbers = np.empty(len(rows), np.int64)
    numbers[order] = np.cumsum(is_new) - 1
    return order[is_new], numbers


def faces_of(blocks: list[Block], n_corners: int) -> Array:
    """The cells' faces with so many corners. An inner one comes twice."""
    return np.concatenate(
        [np.empty((0, n_corners), np.int64)]
        + [
            block.nodes[:, face]
            for block in blocks
            for face in block.shape.face_corners()
            if len(face) == n_corners
        ]
    )
