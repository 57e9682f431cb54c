"""What a reader makes of one file."""

import codecs
import gzip
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Container, Iterable, NamedTuple

import numpy as np

from ..errors import ToolError
from .shapes import FACE_SHAPES, Array, Shape


class Tag(NamedTuple):
    """What a group goes by. It has a name, a number, or both."""

    name: str | None
    number: int | None = None

    def __str__(self) -> str:
        return self.name or str(self.number)


@dataclass
class Block:
    """Elements of one shape, with one number of nodes."""

    shape: Shape
    nodes: Array
    arrays: dict[str, Array] = field(default_factory=dict)  # a row for each element
    groups: dict[Tag, Array] = field(default_factory=dict)  # positions in `nodes`

    # Groups that a file has besides its tags. Unlike `groups`, these do not keep an
    # array from being taken as the tags.
    sets: dict[Tag, Array] = field(default_factory=dict)

    # The names of the nodes after the corners, as the format lists them. It is empty
    # once `nodes` is in Gmsh's order.
    order: tuple[str, ...] = ()

    # The numbers by which another file refers to the elements, if they are not the
    # positions in `nodes`.
    numbers: Array | None = None

    @property
    def corners(self) -> Array:
        return self.nodes[:, : self.shape.n_corners]

    def whole(self, tag: Tag) -> "Block":
        """Puts all its elements into a group."""
        self.groups[tag] = np.arange(len(self.nodes))
        return self


@dataclass
class Part:
    """A set of points, with the elements and data on them."""

    label: str
    points: Array | None  # None if they are those of the first part
    blocks: list[Block] = field(default_factory=list)
    point_arrays: dict[str, Array] = field(default_factory=dict)
    node_sets: dict[Tag, Array] = field(default_factory=dict)

    # For the user: what the reader has decided or left out.
    notes: list[str] = field(default_factory=list)

    # The file or folder that the user named.
    source: Path = Path()

    def leave_out(self, what: str, names: Iterable[str]) -> None:
        """Tells the user of the things that the converted mesh lacks, if any."""
        if listed := ", ".join(dict.fromkeys(names)):
            self.notes.append(f"Left out, as {what}: {listed}.")

    def has_points(self, points: Array | None) -> bool:
        """Whether these are the part's own points. None stands for its own too."""
        return points is None or (
            self.points is not None and np.array_equal(points, self.points)
        )

    def add_faces(self, tag: Tag, corners: Array) -> None:
        self.blocks.append(Block(FACE_SHAPES[corners.shape[1]], corners).whole(tag))


def chain(shape: Shape, nodes: Array) -> Block:
    """Splits polylines into lines, or strips into triangles. Each row is one chain."""
    links = np.lib.stride_tricks.sliding_window_view(nodes, shape.n_corners, axis=1)
    return Block(shape, links.reshape(-1, shape.n_corners).astype(np.int64))


def open_unpacked(path: Path) -> Any:
    return gzip.open(path) if path.suffix.lower() == ".gz" else open(path, "rb")


def plain_text(text: bytes) -> bytes:
    """As UTF-8, without the byte-order mark that Windows may add, and with line ends
    that have a line feed."""
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = text.decode("utf-16", "replace").encode()
    if b"\n" not in text:
        text = text.replace(b"\r", b"\n")
    return text.removeprefix(codecs.BOM_UTF8)


def decode(text: bytes | str) -> str:
    """Most formats declare no encoding. Text that is not UTF-8 is read as Latin-1,
    in which each byte is a character, so that different names stay different."""
    if isinstance(text, str):
        return text
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("latin-1")


def unused_name(name: str, taken: Container[str]) -> str:
    """The first of NAME, NAME_2, NAME_3 and so on that is not taken."""
    candidate, count = name, 1
    while candidate in taken:
        count += 1
        candidate = f"{name}_{count}"
    return candidate


def spread(values: Array, places: Array, size: int) -> Array:
    """A table of `size` rows with `values` at `places`. NaN stands for no value."""
    if len(places) and not 0 <= places.min() <= places.max() < size:
        raise ToolError("it has data for a node or an element that the mesh lacks.")
    rows = values.reshape(len(places), -1)
    table = np.full((size, rows.shape[1]), np.nan)
    table[places] = rows
    return table


def damaged(reason: str) -> ToolError:
    return ToolError(f"it is damaged or cut short: {reason}.")


def unknown_element(kind: object) -> ToolError:
    return ToolError(
        f"it has elements of the type {kind}. monofsi takes triangles, "
        "quadrilaterals, tetrahedra, pyramids, prisms and hexahedra, of first or "
        "second order."
    )


def number_rows(rows: Array) -> tuple[Array, Array]:
    """Numbers the distinct rows in ascending order. Returns the place where each
    distinct row first occurs, and the number of every row."""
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
