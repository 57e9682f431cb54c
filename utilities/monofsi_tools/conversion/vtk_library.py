"""Lets VTK read a file, and turns whatever VTK complains of into an error.

VTK's readers raise nothing. They print a message and go on, with arrays missing or
filled with whatever the memory held, and on some damaged files they crash.
"""

import faulthandler
import multiprocessing
import os
import re
import tempfile
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from vtkmodules import vtkCommonCore, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..errors import ToolError
from .parts import damaged, decode, open_unpacked, plain_text, unused_name
from .shapes import Array

# The cell types that the four lists of a vtkPolyData stand for.
POLY_VERTEX, POLYLINE, TRIANGLE_STRIP, POLYGON = 2, 4, 6, 7

# meshio writes the names on the left into legacy files, and VTK does not know them.
_TYPE_NAMES = {
    b"vtktypeint8": b"signed_char",
    b"vtktypeuint8": b"unsigned_char",
    b"vtktypeint16": b"short",
    b"vtktypeuint16": b"unsigned_short",
    b"vtktypeint32": b"int",
    b"vtktypeuint32": b"unsigned_int",
    b"vtktypefloat32": b"float",
    b"vtktypefloat64": b"double",
}

# The line that opens an array of a legacy file: an attribute, or a member of a FIELD.
_LEGACY_ARRAY = re.compile(
    rb"^[ \t]*(?:(?:COLOR_)?SCALARS|VECTORS|NORMALS|TENSORS6?|TEXTURE_COORDINATES"
    rb"|(?:GLOBAL|PEDIGREE)_IDS)[ \t]"
    rb"|^[ \t]*(?!SCALARS)\S+[ \t]+\d+[ \t]+\d+[ \t]+"
    rb"(?:\w*(?:bit|char|short|int|long|float|double|string)|vtk\w+)[ \t\r]*$",
    re.M | re.I,
)

# Warnings after which nothing is missing: a newer VTK has written the file, or an
# array has a remark, such as its range, under a key that this VTK does not know.
_HARMLESS = re.compile(
    r"(?s)Warning.*(version.* is higher|Could not locate key|older reader)"
)


class Grid(NamedTuple):
    """What VTK has read, in NumPy's arrays."""

    points: Array
    kinds: Array  # each cell's type
    sizes: Array  # each cell's number of nodes
    nodes: Array  # those of all cells, in a row
    point_arrays: dict[str, Array]
    cell_arrays: dict[str, Array]
    other_arrays: list[str]  # the names of arrays of text, or of the whole grid
    is_poly_data: bool
    has_pieces: bool
    ends_within_a_line: bool  # A text that is cut in its last number is well formed.


def _legacy_reader(text: bytes, folder: Path) -> Any:
    for theirs, vtks in _TYPE_NAMES.items():
        text = text.replace(b" " + theirs, b" " + vtks)
    (folder / "copy.vtk").write_bytes(text)
    reader = vtkIOLegacy.vtkDataSetReader()
    reader.SetFileName(str(folder / "copy.vtk"))

    # By default, VTK reads only the first array of each of these kinds.
    for kind in "Scalars Vectors Normals Tensors ColorScalars TCoords Fields".split():
        getattr(reader, f"ReadAll{kind}On")()
    return reader


def _xml_reader(text: bytes, path: Path, folder: Path) -> Any:
    if re.search(rb"<VTKFile[^>]*type=.(Collection|vtk\w+)", text):
        raise ToolError("it only lists other files. Name those files.")
    if path.suffix.lower() == ".gz":
        path = folder / "copy"
        path.write_bytes(text)
    reader = vtkIOXML.vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    return reader


def _run(reader: Any) -> Any:
    messages = vtkCommonCore.vtkStringOutputWindow()
    vtkCommonCore.vtkOutputWindow.SetInstance(messages)
    vtkCommonCore.vtkLogger.SetStderrVerbosity(vtkCommonCore.vtkLogger.VERBOSITY_OFF)
    reader.Update()

    for message in decode(messages.GetOutput()).split("\n\n"):
        if message.strip() and not _HARMLESS.search(message):
            # The first line has the place in VTK's source, and the second begins with
            # the object that sends the message.
            reason = message.strip().splitlines()[:2][-1]
            reason = re.sub(r"^vtk\w+ \(\w+\): | *for file: .*", "", reason)
            raise damaged(f"VTK reports {reason.strip(' .!')[:200]!r}")
    data = reader.GetOutput()
    if data is None or not data.IsA("vtkDataSet") or data.GetNumberOfCells() == 0:
        raise ToolError("VTK finds no cells in it. It may be damaged or cut short.")
    return data


def _check_array_count(text: bytes, is_legacy: bool, data: Any) -> None:
    """Of two arrays with one name, VTK keeps one and says nothing."""
    holders = [data.GetPointData(), data.GetCellData()]
    if is_legacy:
        after_title = text.index(b"\n", text.index(b"\n") + 1)
        n_declared = len(_LEGACY_ARRAY.findall(text, after_title))
        holders.append(data.GetFieldData())
        if re.search(rb"(?i)(POINT|CELL)_DATA\s+\d+\s*$", text[-100:]):
            raise damaged("it announces data at its end, and has none")
    else:
        first_piece = text.partition(b"</Piece>")[0]
        lists = re.findall(rb"(?s)<(Point|Cell)Data\b(.*?)</\1Data>", first_piece)
        heads = re.findall(rb"<(?:Data)?Array\b[^>]*", b"".join(x for _, x in lists))
        n_declared = sum(b"TimeStep" not in head for head in heads)
    n_read = sum(holder.GetNumberOfArrays() for holder in holders)
    if n_read < n_declared:
        raise ToolError(
            f"VTK reads only {n_read} of its {n_declared} arrays. The file is damaged, "
            "or two arrays have the same name."
        )


def _arrays(holder: Any, others: list[str]) -> dict[str, Array]:
    """The arrays of numbers. The names of all others are added to `others`."""
    arrays: dict[str, Array] = {}
    for k in range(holder.GetNumberOfArrays()):
        array = holder.GetAbstractArray(k)
        name = decode(array.GetName() or "data")
        if not array.IsA("vtkDataArray"):
            others.append(name)
            continue
        if array.IsA("vtkBitArray"):
            bits, array = array, vtkCommonCore.vtkIntArray()
            array.DeepCopy(bits)
        arrays[unused_name(name, arrays)] = np.array(vtk_to_numpy(array))
    return arrays


def _cell_types(grid: Any) -> Array:
    """VTK 9.6 deprecates GetCellTypesArray(), for a GetCellTypes() without arguments
    that earlier releases lack."""
    try:
        types = grid.GetCellTypes()
    except TypeError:
        types = grid.GetCellTypesArray()
    return np.array(vtk_to_numpy(types), int)


def _cells(grid: Any) -> tuple[Array, Array, Array]:
    """Each cell's type and number of nodes, and all those nodes in a row."""
    is_poly_data = grid.IsA("vtkPolyData")
    lists = (
        [grid.GetVerts(), grid.GetLines(), grid.GetPolys(), grid.GetStrips()]
        if is_poly_data
        else [grid.GetCells()]
    )
    sizes = [np.diff(vtk_to_numpy(cells.GetOffsetsArray())) for cells in lists]
    nodes = [
        vtk_to_numpy(cells.GetConnectivityArray())
        for cells in lists
        if cells.GetNumberOfCells()
    ]
    if is_poly_data:
        # VTK itself crashes if asked for the type of a polygon with two corners.
        of_list = [POLY_VERTEX, POLYLINE, POLYGON, TRIANGLE_STRIP]
        kinds = np.repeat(of_list, [len(some) for some in sizes])
    else:
        kinds = _cell_types(grid)
    return kinds, np.concatenate(sizes), np.concatenate(nodes)


def _load(path: Path) -> Grid:
    with open_unpacked(path) as file:
        text = file.read()
    is_legacy = plain_text(text[:1000]).lstrip().startswith(b"# vtk")
    with tempfile.TemporaryDirectory() as folder:
        if is_legacy:
            text = plain_text(text).lstrip()
            data = _run(_legacy_reader(text, Path(folder)))
        else:
            data = _run(_xml_reader(text, path, Path(folder)))
    _check_array_count(text, is_legacy, data)

    of_grid = data.GetFieldData()
    others = [
        decode(of_grid.GetArrayName(k) or "data")
        for k in range(of_grid.GetNumberOfArrays())
    ]
    if not data.IsA("vtkPolyData") and not data.IsA("vtkUnstructuredGrid"):
        as_grid = vtkAppendFilter()
        as_grid.SetOutputPointsPrecision(vtkAppendFilter.DOUBLE_PRECISION)
        as_grid.SetInputData(data)
        as_grid.Update()
        data = as_grid.GetOutput()
    return Grid(
        np.array(vtk_to_numpy(data.GetPoints().GetData())),
        *_cells(data),
        _arrays(data.GetPointData(), others),
        _arrays(data.GetCellData(), others),
        others,
        bool(data.IsA("vtkPolyData")),
        not is_legacy and text.count(b"<Piece") > 1,
        is_legacy and b"BINARY" not in text[:1000].upper() and text[-1:].isdigit(),
    )


def _silence() -> None:
    """Keeps the last words of a crashing process from the user's screen."""
    faulthandler.disable()
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)


def load(path: Path) -> Grid:
    """Reads in a process of its own, so that a crash of VTK can be reported."""
    context = multiprocessing.get_context("fork")
    with ProcessPoolExecutor(1, context, _silence) as process:
        try:
            return process.submit(_load, path).result()
        except BrokenProcessPool:
            raise ToolError(
                "VTK crashed on it. It is damaged, or too large for the memory."
            ) from None
