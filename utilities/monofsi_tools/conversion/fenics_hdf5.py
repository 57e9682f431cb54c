"""The files that FEniCS writes with its class HDF5File. Each object is a group."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import h5py
import numpy as np

from ..errors import ToolError
from . import fenics_cells, fenics_functions, node_orders, shapes
from .parts import Block, Part, decode, spread
from .shapes import Array

# A collection of values names no cell type. This is the shape by the dimension and
# the number of corners.
_SHAPES = {
    (shape.dim, shape.n_corners): shape
    for shape in (
        shapes.LINE,
        shapes.TRIANGLE,
        shapes.QUADRILATERAL,
        shapes.TETRAHEDRON,
        shapes.HEXAHEDRON,
    )
}

# The element of a function that has one element for all its components.
_SIGNATURE = re.compile(
    r"(?:(?:Vector|Tensor)Element\()?(?:FiniteElement\()?"
    r"'([\w ]+)', (?:Domain\(Cell\(')?(\w+)(?:'[^)]*\)[^)]*\))?, (\d+)"
)


class _Mesh(NamedTuple):
    """A mesh that collections and functions may refer to."""

    name: str
    part: Part
    cells: Block  # their corners, in the order of their numbers


def _integers(dataset: Any) -> Array:
    return np.array(dataset).astype(np.int64)


def _add_entities(group: Any, part: Part) -> None:
    """Adds a group that lists the nodes of its entities, with its values if any."""
    name, topology = group.name.strip("/"), group["topology"]
    nodes = _integers(topology)
    values = np.array(group["values"]).ravel() if "values" in group else None
    if nodes.size == len(nodes):
        if values is not None and part.points is not None:
            part.point_arrays[name] = spread(values, nodes.ravel(), len(part.points))
        else:
            part.leave_out("it marks only points", [name])
        return

    if "celltype" in topology.attrs:
        # Meshes and mesh functions are in VTK's order, and collections are not.
        kind = decode(topology.attrs["celltype"])
        shape = fenics_cells.shape_named(kind)
        block = node_orders.make_block(shape, nodes, node_orders.VTK, kind)
    else:
        shape = _SHAPES[int(group.attrs["dimension"]), nodes.shape[1]]
        block = fenics_cells.from_own_order(shape, nodes)
    if values is not None:
        block.arrays[name] = values
    part.blocks.append(block)


def _read_meshes(path: Path, groups: list[Any]) -> tuple[list[Part], list[_Mesh]]:
    """Reads the meshes, and the mesh functions, which each repeat their mesh."""
    parts: list[Part] = []
    meshes = []
    for group in sorted(groups, key=lambda group: "values" in group):
        points = np.array(group["coordinates"]) if "coordinates" in group else None
        part = next((p for p in parts[::-1] if p.has_points(points)), None)
        if part is None:
            parts.append(part := Part(path.stem, points))
        _add_entities(group, part)
        if "values" not in group and part.blocks:
            if "cell_indices" in group:
                part.blocks[-1].numbers = _integers(group["cell_indices"])
            cells = fenics_cells.by_number(part.blocks[-1])
            meshes.append(_Mesh(group.name, part, cells))
    return parts, meshes


def _mesh_of(group: Any, meshes: list[_Mesh]) -> _Mesh:
    """A collection or a function does not say which mesh it belongs to."""
    above = [mesh for mesh in meshes if group.name.startswith(mesh.name + "/")]
    if above or (meshes and all(mesh.part is meshes[0].part for mesh in meshes)):
        return max(above or meshes, key=lambda mesh: mesh.cells.shape.dim)
    name = group.name.strip("/")
    if meshes:
        raise ToolError(f"it holds several meshes, and '{name}' names none of them.")
    raise ToolError(f"'{name}' needs a mesh. Name the file with the mesh first.")


def _add_function(group: Any, mesh: _Mesh) -> None:
    name, part = group.name.strip("/"), mesh.part
    match = _SIGNATURE.match(decode(group.attrs.get("signature", "")))
    place = fenics_functions.place_of(match[1], match[3], match[2]) if match else ""
    vectors = [key for key in group if re.fullmatch(r"vector(_\d+)?", key)]
    if not place or not vectors or len(group["cells"]) != len(mesh.cells.nodes):
        part.leave_out("it does not have one value for each node or cell", [name])
        return
    if len(vectors) > 1:
        part.notes.append("Its data are those of the last time.")
    vector = np.array(group[max(vectors, key=lambda key: (len(key), key))])

    assert part.points is not None
    nodes = mesh.cells.nodes[_integers(group["cells"])]
    indices = np.array(group["cell_dofs"])
    values = fenics_functions.values(place, nodes, indices, vector, len(part.points))
    if place == "node":
        part.point_arrays[name] = values
    else:
        part.blocks.append(Block(mesh.cells.shape, nodes, {name: values}))


def _add_older_collection(group: Any, mesh: _Mesh) -> None:
    """The older form of a collection names each entity by a cell that has it."""
    assert mesh.part.points is not None
    name, dim = group.name.strip("/"), int(group.attrs["dimension"])
    cells, entities = _integers(group["cells"]), _integers(group["entities"])
    entries = cells, entities, np.array(group["values"])
    n_points = len(mesh.part.points)
    fenics_cells.add_collection(name, dim, entries, mesh.cells, mesh.part, n_points)


def read(path: Path, file: Any, earlier: list[Part]) -> list[Part]:
    names: list[str] = []
    file.visit(names.append)
    groups = [g for g in map(file.get, ["/", *names]) if isinstance(g, h5py.Group)]
    typed = [g for g in groups if "topology" in g and "celltype" in g["topology"].attrs]
    parts, meshes = _read_meshes(path, typed)
    if not meshes and earlier and earlier[0].blocks:
        # Collections and functions may be in a file of their own.
        part = next((p for p in parts if p.has_points(earlier[0].points)), None)
        if part is None:
            parts.append(part := Part(path.stem, earlier[0].points))
        meshes.append(_Mesh("", part, fenics_cells.by_number(earlier[0].blocks[0])))

    others: list[str] = []
    for group in (group for group in groups if group not in typed):
        if "dimension" in group.attrs and "topology" in group:
            _add_entities(group, _mesh_of(group, meshes).part)
        elif "dimension" in group.attrs and "entities" in group:
            _add_older_collection(group, _mesh_of(group, meshes))
        elif "cell_dofs" in group:
            _add_function(group, _mesh_of(group, meshes))
        else:
            datasets = (x for x in group.values() if isinstance(x, h5py.Dataset))
            others += [dataset.name.strip("/") for dataset in datasets]
    if not any(part.blocks or part.point_arrays or part.notes for part in parts):
        raise ToolError(
            "it holds no mesh of FEniCS, Salome or Exodus. If it belongs to an "
            ".xdmf file, name that one."
        )
    parts[0].leave_out("they are no meshes, marks or functions", others)
    return parts
