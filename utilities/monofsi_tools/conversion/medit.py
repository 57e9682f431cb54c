"""Medit's files, through meshio."""

import contextlib
import io
from pathlib import Path

import meshio
import numpy as np

from . import shapes
from .parts import Block, Part, unknown_element

_SHAPES = {
    "line": shapes.LINE,
    "triangle": shapes.TRIANGLE,
    "quad": shapes.QUADRILATERAL,
    "tetra": shapes.TETRAHEDRON,
    "pyramid": shapes.PYRAMID,
    "wedge": shapes.PRISM,
    "hexahedron": shapes.HEXAHEDRON,
}


def read(path: Path) -> list[Part]:
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        mesh = meshio.medit.read(str(path))
    part = Part(path.stem, mesh.points, notes=said.getvalue().splitlines())
    for cells, references in zip(mesh.cells, mesh.cell_data["medit:ref"]):
        if cells.type == "vertex" or len(cells.data) == 0:
            continue
        shape = _SHAPES.get(cells.type.rstrip("0123456789"))
        if shape is None:
            raise unknown_element(cells.type)
        nodes = shapes.in_gmsh_order(shape, cells.data, shapes.VTK_ORDER)
        part.blocks.append(
            Block(shape, nodes, {"reference": np.array(references, np.int64)})
        )
    return [part]
