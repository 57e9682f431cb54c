"""VTK's files, and SimVascular's folders of them."""

import re
from pathlib import Path
from typing import Any

import numpy as np
from vtkmodules import vtkCommonCore, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersCore import vtkAppendFilter

from ..errors import ToolError
from . import shapes
from .parts import Block, Part, Tag, unknown_element
from .shapes import Array

# The types from 68 on are Lagrange's, which have any order.
_SHAPES = {
    kind: shape
    for shape, kinds in {
        shapes.LINE: (3, 4, 21, 68),
        shapes.TRIANGLE: (5, 22, 34, 69),
        shapes.QUADRILATERAL: (8, 9, 23, 28, 70),
        shapes.TETRAHEDRON: (10, 24, 71),
        shapes.PYRAMID: (14, 27),
        shapes.PRISM: (13, 26, 32),
        shapes.HEXAHEDRON: (11, 12, 25, 29, 72),
    }.items()
    for kind in kinds
}
_POINTS, _POLYGON, _PIXEL, _VOXEL, _LAGRANGE_HEXAHEDRON = (0, 1, 2), 7, 8, 11, 72

# A .vtp has no curved faces, so SimVascular stores them as polygons.
_POLYGONS = {6: shapes.TRIANGLE, 8: shapes.QUADRILATERAL, 9: shapes.QUADRILATERAL}


def _load(path: Path) -> Any:
    vtkCommonCore.vtkObject.GlobalWarningDisplayOff()
    if path.suffix.lower() == ".vtk":
        reader = vtkIOLegacy.vtkDataSetReader()
        reader.ReadAllScalarsOn()
        reader.ReadAllVectorsOn()
        reader.ReadAllFieldsOn()
    else:
        reader = vtkIOXML.vtkXMLGenericDataObjectReader()
    reader.SetFileName(str(path))
    reader.Update()
    data = reader.GetOutput()
    if data is None or not data.IsA("vtkDataSet") or data.GetNumberOfCells() == 0:
        raise ToolError("VTK finds no cells in it. It may be damaged or cut short.")
    if data.IsA("vtkPolyData") or data.IsA("vtkUnstructuredGrid"):
        return data
    as_grid = vtkAppendFilter()
    as_grid.SetInputData(data)
    as_grid.Update()
    return as_grid.GetOutput()


def _arrays(data: Any) -> dict[str, Array]:
    arrays = [data.GetArray(k) for k in range(data.GetNumberOfArrays())]
    return {a.GetName() or "data": np.array(vtk_to_numpy(a)) for a in arrays if a}


def _cells(grid: Any) -> tuple[Array, Array, Array]:
    """Each cell's type and number of nodes, and all those nodes in a row."""
    lists = (
        [grid.GetCells()]
        if grid.IsA("vtkUnstructuredGrid")
        else [grid.GetVerts(), grid.GetLines(), grid.GetPolys(), grid.GetStrips()]
    )
    sizes = [np.diff(vtk_to_numpy(cells.GetOffsetsArray())) for cells in lists]
    nodes = [
        vtk_to_numpy(cells.GetConnectivityArray())
        for cells in lists
        if cells.GetNumberOfCells()
    ]
    if grid.IsA("vtkUnstructuredGrid"):
        kinds = vtk_to_numpy(grid.GetCellTypesArray()).astype(int)
    else:
        # VTK itself crashes if asked for the type of a polygon with two corners.
        points, lines, polygons, strips = sizes
        plain = np.select([polygons == n for n in (2, 3, 4)], [3, 5, 9], _POLYGON)
        kinds = np.concatenate([0 * points + 1, 3 + (lines > 2), plain, 0 * strips + 6])
    return kinds, np.concatenate(sizes), np.concatenate(nodes)


def read(path: Path, has_only_lines: bool = False) -> list[Part]:
    grid = _load(path)
    points = np.array(vtk_to_numpy(grid.GetPoints().GetData()))
    part = Part(path.name.split(".")[0], points, [], _arrays(grid.GetPointData()))
    kinds, sizes, all_nodes = _cells(grid)
    arrays, starts = _arrays(grid.GetCellData()), np.cumsum(sizes) - sizes

    for kind, size in sorted(set(zip(kinds.tolist(), sizes.tolist()))):
        if kind in _POINTS:
            continue
        shape = shapes.LINE if has_only_lines else _SHAPES.get(kind)
        if shape is None and kind == _POLYGON and path.suffix.lower() == ".vtp":
            shape = _POLYGONS.get(size)
        too_high = kind == _LAGRANGE_HEXAHEDRON and size > 8
        if shape is None or too_high or size > shape.gmsh_types[-1][0] + (kind == 34):
            raise unknown_element(f"{kind} of VTK, with {size} nodes")
        chosen = np.flatnonzero((kinds == kind) & (sizes == size))
        nodes = all_nodes[starts[chosen, None] + np.arange(size)]
        if kind in (_PIXEL, _VOXEL):
            nodes = nodes[:, [0, 1, 3, 2, 4, 5, 7, 6][:size]]
        nodes = shapes.in_gmsh_order(shape, nodes, shapes.VTK_ORDER)
        own = {name: values[chosen] for name, values in arrays.items()}
        part.blocks.append(Block(shape, nodes, own))
    return [part]


def read_folder(folder: Path) -> list[Part]:
    """Each volume is a *.mesh.vtu, with its surfaces in mesh-surfaces/ beside it."""
    volumes = sorted(folder.rglob("*.mesh.vtu")) or [
        volume
        for surfaces in sorted(folder.rglob("mesh-surfaces"))
        for volume in sorted(surfaces.parent.glob("*.vtu"))
    ]
    if not volumes:
        raise ToolError(
            "the folder has no *.mesh.vtu, as one of SimVascular has. Name the files."
        )

    parts = []
    for volume in volumes:
        (part,) = read(volume)
        for name in volume.resolve().parts[::-1]:
            plain = re.sub(r"[-_.]?(mesh[-_]complete|mesh\.vtu|vtu$)", "", name)
            if plain:
                part.label = plain.strip("-_.")
                break
        parts.append(part)
        for file in sorted(volume.parent.glob("mesh-surfaces/*.vt[pu]")):
            (surface,) = read(file, all(b.shape.dim < 3 for b in part.blocks))
            surface.label, surface.point_arrays = part.label, {}
            for block in surface.blocks:
                block.whole(Tag(file.stem)).arrays.clear()
            parts.append(surface)
    return parts
