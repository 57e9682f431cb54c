"""Reads the program's .vtu, .pvtu and .pvd files."""

import base64
import xml.etree.ElementTree as xml
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .errors import ToolError

Array = NDArray[Any]

_TYPES = {"Float32": "<f4", "Float64": "<f8", "Int32": "<i4", "UInt8": "u1"}

# VTK's numbers for tetrahedra and hexahedra.
_SOLID_SHAPES = {10, 12}


@dataclass
class Grid:
    """The fields of one instant, on the deformed mesh.

    A finite element has points of its own, so that fields may jump between
    elements, and is cut into 2^dim consecutive cells. A quadrilateral or
    hexahedron has 3^dim points, with x running fastest. A simplex has its
    vertices, and then the middles of the edges 01, 02, 12, 03, 13 and 23.
    """

    points: Array  # (n, 3)
    cells: Array  # (m, corners), in VTK's order
    data: dict[str, Array]  # (n,) or (n, components)
    dim: int

    @property
    def has_simplices(self) -> bool:
        return bool(self.cells.shape[1] == self.dim + 1)

    @property
    def elements(self) -> Array:
        """The points of each finite element."""
        return np.arange(len(self.points)).reshape(len(self.cells) >> self.dim, -1)

    @property
    def undeformed(self) -> Array:
        return np.asarray(self.points - self.data["displacement"])

    def __getitem__(self, name: str) -> Array:
        return self.data[name]


def _parse(path: Path) -> xml.Element:
    try:
        return xml.parse(path).getroot()
    except OSError as error:
        raise ToolError(f"Cannot read {path}: {error.strerror}.") from None
    except xml.ParseError as error:
        raise ToolError(f"{path} is damaged: {error}.") from None


def _decode(element: xml.Element) -> Array:
    # The header of four 32-bit sizes is encoded apart, in 24 characters.
    text = (element.text or "").strip()[24:]
    raw = zlib.decompress(base64.b64decode(text))
    values: Array = np.frombuffer(raw, _TYPES[element.attrib["type"]])
    if values.dtype.kind == "f":
        values = values.astype(float)
    components = int(element.get("NumberOfComponents", 1))
    return values.reshape(-1, components) if components > 1 else values


def _read_piece(path: Path) -> Grid:
    root = _parse(path)

    def arrays(group: str) -> dict[str, Array]:
        found = root.iterfind(f".//{group}/DataArray")
        return {array.get("Name", ""): _decode(array) for array in found}

    try:
        (points,) = arrays("Points").values()
        cells = arrays("Cells")
        corners = cells["offsets"][0] if len(cells["offsets"]) else 1
        connectivity = cells["connectivity"].reshape(-1, corners)
        dim = 3 if set(cells["types"][:1]) & _SOLID_SHAPES else 2
        return Grid(points, connectivity, arrays("PointData"), dim)
    except (KeyError, ValueError, zlib.error):
        raise ToolError(f"{path} is damaged, or not written by monofsi.") from None


def read(path: str | Path) -> Grid:
    """Reads a .vtu file, or joins the pieces of a .pvtu file."""
    path = Path(path)
    files = [path]
    if path.suffix == ".pvtu":
        files = [path.parent / p.get("Source", "") for p in _parse(path).iter("Piece")]

    # A rank may own no cell.
    pieces = [piece for piece in map(_read_piece, files) if len(piece.cells)]
    if not pieces:
        raise ToolError(f"{path} holds no cells.")
    starts = np.cumsum([0] + [len(piece.points) for piece in pieces])
    return Grid(
        np.concatenate([piece.points for piece in pieces]),
        np.concatenate([piece.cells + start for piece, start in zip(pieces, starts)]),
        {name: np.concatenate([p[name] for p in pieces]) for name in pieces[0].data},
        pieces[0].dim,
    )


def frames(path: str | Path) -> list[tuple[float, Path]]:
    """The times and files in a .pvd file, or in that of a run's directory."""
    path = Path(path)
    if path.is_dir():
        path = path / "solution.pvd"
    return [
        (float(entry.attrib["timestep"]), path.parent / entry.attrib["file"])
        for entry in _parse(path).iter("DataSet")
    ]


def read_last(path: str | Path) -> Grid:
    """The latest fields of a .pvd file or of a run's directory."""
    listed = frames(path)
    if not listed:
        raise ToolError(f"{path} lists no fields.")
    return read(listed[-1][1])
