"""Chooses the reader for a file. Each loads its libraries only when it is needed."""

import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import ToolError
from .node_orders import put_in_gmsh_order
from .parts import Part, damaged, open_unpacked, plain_text

NAMES = (
    "VTU, VTP and VTK; a folder of SimVascular; XDMF; FEniCS's HDF5 and XML; Exodus; "
    "MED; Medit; Nastran; Fluent"
)


def _reader(name: str) -> Any:
    return import_module(f"{__package__}.{name}")


def _read_text(reader: str, path: Path) -> Any:
    """Gives the reader a copy in plain text with plain line ends, if need be."""
    with open_unpacked(path) as file:
        original = file.read()
    text = plain_text(original)
    if text == original and path.suffix.lower() != ".gz":
        return _reader(reader).read(path)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder) / path.name.removesuffix(".gz")
        copy.write_bytes(text)
        return _reader(reader).read(copy)


def _read_hdf5(path: Path, earlier: list[Part]) -> Any:
    with import_module("h5py").File(path, "r") as file:
        if "ENS_MAA" in file:
            return _reader("med").read(path, file)
        if "meshes" in file and "settings" in file:
            raise ToolError("write it from Fluent in the legacy format, .cas or .msh.")
        if "num_nodes" not in file:
            return _reader("fenics_hdf5").read(path, file, earlier)
    return _reader("exodus").read(path)


def _read(path: Path, earlier: list[Part]) -> Any:
    if path.is_dir():
        return _reader("vtk_files").read_folder(path)
    suffix = Path(path.name.lower().removesuffix(".gz")).suffix
    with open_unpacked(path) as file:
        start = plain_text(file.read(4000)).lstrip()

    if not start:
        raise ToolError("it is empty.")
    if start.startswith(b"\x89HDF"):
        return _read_hdf5(path, earlier)
    if start.startswith(b"CDF"):
        return _reader("exodus").read(path)
    if b"<VTKFile" in start or start.startswith(b"# vtk"):
        return _reader("vtk_files").read(path)
    if b"<Xdmf" in start:
        return _reader("xdmf").read(path)
    if b"<dolfin" in start:
        return _reader("fenics_xml").read(path, earlier)
    if start.startswith(b"("):
        return _read_text("fluent", path)
    if b"MeshVersionFormatted" in start:
        return _read_text("medit", path)
    if path.suffix.lower() == ".meshb":
        return _reader("medit").read(path)
    if suffix in (".bdf", ".nas", ".fem", ".dat") or b"BEGIN BULK" in start:
        return _read_text("nastran", path)
    if path.suffix.lower() in (".msh", ".inp", ".neu", ".unv"):
        raise ToolError("monofsi reads such a file itself; it needs no converting.")
    raise ToolError(f"its format is none of these: {NAMES}.")


def _check(part: Part) -> None:
    """What all later steps assume of a part, whichever reader made it."""
    assert part.points is not None
    n_points = len(part.points)
    if part.points.ndim != 2 or part.points.shape[1] > 3 or n_points == 0:
        raise damaged("it has no points, or they do not have up to three coordinates")
    if not np.isfinite(part.points).all():
        raise damaged("a coordinate is missing or not finite")
    for nodes in *(block.nodes for block in part.blocks), *part.node_sets.values():
        if np.any((nodes < 0) | (nodes >= n_points)):
            raise damaged("an element or a set has a node that the mesh lacks")

    owners = [(part.point_arrays, n_points, "node")]
    owners += [(block.arrays, len(block.nodes), "element") for block in part.blocks]
    for arrays, size, kind in owners:
        for name, values in arrays.items():
            if len(values) != size or values.dtype.kind not in "biuf":
                raise ToolError(f"'{name}' does not have a number for each {kind}.")


def _read_checked(path: Path, earlier: list[Part]) -> list[Part]:
    parts: list[Part] = _read(path, earlier)
    if not parts:
        raise ToolError("it holds no mesh, tags or data.")
    for part in parts:
        part.source = path
        part.blocks = [block for block in part.blocks if len(block.nodes)]
        if part.points is None:
            part.points = (earlier + parts)[0].points
        if part.points is None:
            raise ToolError("it has no points. Name the mesh's file first.")
        _check(part)
        put_in_gmsh_order(part)
    return parts


def read(path: Path, earlier: list[Part]) -> list[Part]:
    """The parts of one file. Its tags and data may be for an `earlier` mesh."""
    if not path.exists():
        raise ToolError(f"There is no file {path}.")
    try:
        return _read_checked(path, earlier)
    except ToolError as error:
        raise ToolError(f"{path}: {error}") from None
    except ModuleNotFoundError:
        raise
    except MemoryError:
        raise ToolError(f"{path} is damaged, or too large for the memory.") from None
    except Exception as error:  # Each library has errors of its own.
        reason = f"{type(error).__name__}: {error}".splitlines()[0]
        raise ToolError(f"{path} is damaged, or of an unknown kind ({reason}).")
