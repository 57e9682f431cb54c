"""Chooses the reader for a file. Each loads its libraries only when it is needed."""

import codecs
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

from ..errors import ToolError
from .parts import Part, open_unpacked

NAMES = (
    "VTU, VTP and VTK; a folder of SimVascular; XDMF; FEniCS's HDF5 and XML; Exodus; "
    "MED; Medit; Nastran; Fluent"
)


def _reader(name: str) -> Any:
    return import_module(f"{__package__}.{name}")


def _plain(text: bytes) -> bytes:
    """Without the byte-order mark that Windows may add, and as UTF-8."""
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return text.decode("utf-16", "replace").encode()
    return text.removeprefix(codecs.BOM_UTF8)


def _read_text(reader: str, path: Path) -> Any:
    """Gives the reader a copy in plain text with plain line ends, if need be."""
    with open_unpacked(path) as file:
        original = file.read()
    text = _plain(original)
    if b"\n" not in text:
        text = text.replace(b"\r", b"\n")
    if text == original:
        return _reader(reader).read(path)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name.removesuffix(".gz")
        copy.write_bytes(text)
        return _reader(reader).read(copy)


def _read_hdf5(path: Path) -> Any:
    with import_module("h5py").File(path, "r") as file:
        if "ENS_MAA" in file:
            return _reader("med").read(path, file)
        if "meshes" in file and "settings" in file:
            raise ToolError("write it from Fluent in the legacy format, .cas or .msh.")
        if "num_nodes" not in file:
            return _reader("fenics").read_hdf5(path, file)
    return _reader("exodus").read(path)


def _read(path: Path, earlier: list[Part]) -> Any:
    if path.is_dir():
        return _reader("vtk_files").read_folder(path)
    suffix = path.suffix.lower()
    with open_unpacked(path) as file:
        start = _plain(file.read(4000)).lstrip()

    if start.startswith(b"\x89HDF"):
        return _read_hdf5(path)
    if start.startswith(b"CDF"):
        return _reader("exodus").read(path)
    if b"<VTKFile" in start or start.startswith(b"# vtk"):
        return _reader("vtk_files").read(path)
    if b"<Xdmf" in start:
        return _reader("xdmf").read(path)
    if b"<dolfin" in start:
        return _reader("fenics").read_xml(path, earlier)
    if start.startswith(b"("):
        return _read_text("fluent", path)
    if b"MeshVersionFormatted" in start:
        return _read_text("medit", path)
    if suffix == ".meshb":
        return _reader("medit").read(path)
    if suffix in (".bdf", ".nas", ".fem", ".dat") or b"BEGIN BULK" in start:
        return _read_text("nastran", path)
    if suffix in (".msh", ".inp", ".neu", ".unv") and start:
        raise ToolError("monofsi reads such a file itself; it needs no converting.")
    raise ToolError(f"its format is none of these: {NAMES}.")


def read(path: Path, earlier: list[Part]) -> list[Part]:
    """The parts of one file. It may add tags to those of `earlier` ones."""
    if not path.exists():
        raise ToolError(f"There is no file {path}.")
    try:
        parts: list[Part] = _read(path, earlier)
    except ToolError as error:
        raise ToolError(f"{path}: {error}") from None
    except (ModuleNotFoundError, MemoryError):
        raise
    except Exception as error:  # Each library has errors of its own.
        reason = f"{type(error).__name__}: {error}".splitlines()[0]
        raise ToolError(f"{path} is damaged, or of an unknown kind ({reason}).")

    for part in parts:
        part.blocks = [block for block in part.blocks if len(block.nodes)]
        points = (earlier + parts)[0].points if part.points is None else part.points
        if points is None:
            raise ToolError(f"{path} has no points. Name the mesh's file first.")
        part.points = points
        if any(b.nodes.min() < 0 or b.nodes.max() >= len(points) for b in part.blocks):
            raise ToolError(f"{path}: an element has a node that the mesh lacks.")
        if any(len(values) != len(points) for values in part.point_arrays.values()):
            raise ToolError(f"{path}: its data do not have a value for each node.")
    return parts
