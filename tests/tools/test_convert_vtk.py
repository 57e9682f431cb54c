"""The converter on VTK's files. VTK's own cell classes say where their nodes lie."""

import gzip

import meshio
import numpy as np
import pytest
from converting import (
    SLAB,
    assert_bent_sizes,
    convert,
    data,
    element,
    monofsi,
    refusal,
    side_by_side,
    sizes,
)
from pytest import approx
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOLegacy, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk


def make_grid(points, cells, kind=vtkCommonDataModel.vtkUnstructuredGrid, tags=None):
    """`cells` has each cell's type and nodes."""
    grid, holder = kind(), vtkCommonCore.vtkPoints()
    in_space = np.pad(np.array(points, float), [(0, 0), (0, 3 - len(points[0]))])
    holder.SetData(numpy_to_vtk(in_space, True))
    grid.SetPoints(holder)
    grid.Allocate()
    for cell_type, nodes in cells:
        grid.InsertNextCell(cell_type, len(nodes), [int(node) for node in nodes])
    if tags is not None:
        grid.GetCellData().AddArray(named("tags", np.array(tags, np.int32)))
    return grid


def named(name, values):
    array = numpy_to_vtk(values, True)
    array.SetName(name)
    return array


def write(path, grid):
    is_legacy = path.suffix == ".vtk"
    writer = (
        vtkIOLegacy.vtkDataSetWriter if is_legacy else vtkIOXML.vtkXMLDataSetWriter
    )()
    writer.SetFileName(str(path))
    writer.SetInputData(grid)
    writer.Write()
    return path


def nodes_of(shape, cell_type, n_nodes):
    """Where VTK puts the nodes of a cell, after mapping its corners to the shape's."""
    grid = make_grid(np.zeros((n_nodes, 3)), [(cell_type, range(n_nodes))])
    places = np.reshape(grid.GetCell(0).GetParametricCoords(), (-1, 3))
    corners = element(shape)
    if cell_type == 27:  # The parameters of this pyramid fill a cube.
        places[:, :2] += np.where(
            places[:, 2:] > 0, places[:, 2:] * (0.5 - places[:, :2]), 0
        )
        return places
    affine = np.column_stack([places, np.ones(n_nodes)])
    return affine @ np.linalg.lstsq(affine[: len(corners)], corners, rcond=None)[0]


CURVED = {
    2: {
        "triangle": [(22, 6), (34, 7), (69, 6), (69, 7)],
        "quadrilateral": [(23, 8), (28, 9), (70, 9)],
    },
    3: {
        "tetrahedron": [(24, 10), (71, 10), (71, 15)],
        "pyramid": [(27, 13), (37, 19)],
        "prism": [(26, 15), (32, 18), (73, 18), (73, 21)],
        "hexahedron": [(25, 20), (29, 27), (72, 27)],
    },
}


@pytest.mark.parametrize("dim, suffix", [(2, "vtk"), (3, "vtk"), (3, "vtu")])
def test_each_type_of_second_order(tmp_path, dim, suffix):
    kinds = [(shape, *kind) for shape, some in CURVED[dim].items() for kind in some]
    points, cells = side_by_side([nodes_of(*kind) for kind in kinds])
    typed = [(kind[1], nodes) for kind, nodes in zip(kinds, cells)]
    grid = make_grid(points, typed, tags=range(1, len(kinds) + 1))
    file = write(tmp_path / f"m.{suffix}", grid)
    assert_bent_sizes(tmp_path, file, [kind[0] for kind in kinds])


def test_a_lagrange_hexahedron_of_vtk_8_has_two_edges_swapped(tmp_path):
    points, (nodes,) = side_by_side([nodes_of("hexahedron", 72, 27)])
    nodes[[18, 19]] = 19, 18
    file = write(tmp_path / "m.vtk", make_grid(points, [(72, nodes)], tags=[1]))
    assert sizes(tmp_path, file)["1"] == approx(1.15)


@pytest.mark.parametrize(
    "cell_type, n_nodes",
    [(69, 10), (70, 8), (71, 20), (5, 9), (76, 6), (30, 6), (7, 6)],
)
def test_other_cells_are_refused(tmp_path, cell_type, n_nodes):
    """Cubic cells, Bezier's, one that is partly linear, and a hexagon."""
    angles = np.arange(n_nodes) * 2 * np.pi / n_nodes
    points = np.column_stack([np.cos(angles), np.sin(angles)])
    kind = (
        vtkCommonDataModel.vtkPolyData
        if cell_type == 7
        else vtkCommonDataModel.vtkUnstructuredGrid
    )
    file = write(
        tmp_path / "m.vtk", make_grid(points, [(cell_type, range(n_nodes))], kind)
    )
    assert f"{cell_type} of VTK, with {n_nodes} nodes" in refusal(tmp_path, file)


@pytest.mark.parametrize("name", ["m.vtu", "m.vtp"])
def test_chains_and_strips_are_taken_whole(tmp_path, name):
    points = [(x, y) for x in (0, 1, 2, 4) for y in (0, 1)]
    cells = [(4, [0, 2, 4]), (4, [0, 1, 3, 5, 7]), (7, [4, 6, 7, 5]), (6, range(6))]
    kind = (
        vtkCommonDataModel.vtkPolyData
        if name == "m.vtp"
        else vtkCommonDataModel.vtkUnstructuredGrid
    )
    file = write(tmp_path / name, make_grid(points, cells, kind, [7, 8, 2, 1]))
    assert sizes(tmp_path, file) == {"1": 2, "2": 2, "7": 2, "8": 5, "untagged": 3}


def test_a_vtp_has_curved_faces_as_polygons(tmp_path):
    points = element("tetrahedron", 12, 23, 13, 14, 24, 34)
    volume = write(tmp_path / "m.vtu", make_grid(points, [(24, range(10))]))
    face = make_grid(points, [(7, [0, 1, 2, 4, 5, 6])], vtkCommonDataModel.vtkPolyData)
    assert sizes(tmp_path, volume, write(tmp_path / "floor.vtp", face))["floor"] == 0.5


@pytest.mark.parametrize("binary", [False, True])
def test_meshio_has_names_of_its_own_for_the_types_of_numbers(tmp_path, binary):
    kinds = "i1 u1 i2 u2 i4 u4 i8 u8 f4 f8".split()
    by_node = {kind: (2 * SLAB.points[:, 0]).astype(kind) for kind in kinds}
    by_cell = {"domain": [SLAB.regions.astype("i4")]}
    file, cells = tmp_path / "m.vtk", {"tetra": SLAB.cells}
    meshio.write_points_cells(file, SLAB.points, cells, by_node, by_cell, binary=binary)
    (tmp_path / "m.vtk.gz").write_bytes(gzip.compress(file.read_bytes()))
    listing = convert(tmp_path, tmp_path / "m.vtk.gz")
    assert "Region  1: 6 cells" in listing and list(data(tmp_path)) == kinds
    for points, values in data(tmp_path).values():
        assert values == approx(2 * points[:, 0])


LEGACY = """# vtk DataFile Version 3.0
one tetrahedron
ASCII
DATASET UNSTRUCTURED_GRID
FIELD FieldData 1
TIME 1 1 double
3
POINTS 4 double
0 0 0 1 0 0 0 1 0 0 0 1
CELLS 1 5
4 0 1 2 3
CELL_TYPES 1
10
CELL_DATA 1
"""


def test_every_attribute_of_a_legacy_file_is_read_or_named(tmp_path):
    text = LEGACY + "".join(
        f"{kind} {name} double\n" + "0.5 " * count + "\n"
        for kind, names, count in [
            ("VECTORS", "ab", 3),
            ("NORMALS", "cd", 3),
            ("TENSORS", "ef", 9),
        ]
        for name in names
    )
    text += "POINT_DATA 4\nFIELD more 2\nflag 1 4 bit\n0 1 0 0\nword 1 4 string\n"
    (tmp_path / "m.vtk").write_text(text + "a\nb\nc\nd\n\n")
    assert "not numbers by node or cell: TIME, word" in convert(
        tmp_path, tmp_path / "m.vtk"
    )
    found = data(tmp_path)
    assert {"a", "b", "c", "d", "e_1", "f_9"} <= set(found)
    assert found["flag"][1] == approx(found["flag"][0][:, 0])


@pytest.mark.parametrize(
    "ending, reason",
    [
        ("", "announces data"),
        ("VECTORS a double\n1 2", "Error reading ascii data"),
        ("VECTORS a quaternion\n1 2 3\n", "Unsupported data type"),
        ("SCALARS a int\nLOOKUP_TABLE default\n1\n" * 2, "the same name"),
    ],
)
def test_what_vtk_cannot_read_is_refused(tmp_path, ending, reason):
    (tmp_path / "m.vtk").write_text(LEGACY + ending)
    assert reason in refusal(tmp_path, tmp_path / "m.vtk")


def test_a_crash_of_vtk_is_a_refusal(tmp_path):
    """VTK 9.1 crashes on a cell with more nodes than the list of all cells has."""
    text = LEGACY.replace("4 0 1 2 3", "4000000 0 1 2 3")
    (tmp_path / "m.vtk").write_text(text + "VECTORS a double\n1 2 3\n")
    assert "damaged" in refusal(tmp_path, tmp_path / "m.vtk")


def test_a_warning_that_loses_nothing_is_no_refusal(tmp_path):
    remark = "METADATA\nINFORMATION 1\nNAME COLOUR LOCATION vtkViewer\nDATA 1\n\n"
    text = LEGACY.replace("3.0", "4.2").replace("one tetrahedron", "vectors on a cell")
    (tmp_path / "m.vtk").write_text(text + "VECTORS a double\n1 2 3\n" + remark)
    assert "a_x to a_z" in convert(tmp_path, tmp_path / "m.vtk")

    file = write(tmp_path / "m.vtu", make_grid(SLAB.points, [(10, SLAB.cells[0])]))
    file.write_text(file.read_text().replace('version="0.1"', 'version="2.9"'))
    assert "1 tetrahedra" in convert(tmp_path, file)


def test_the_pieces_of_a_file_are_joined(tmp_path):
    pieces = []
    for region in 1, 2:
        used, cells = np.unique(SLAB.cells[SLAB.regions == region], return_inverse=True)
        grid = make_grid(
            SLAB.points[used],
            [(10, c) for c in cells.reshape(-1, 4)],
            tags=[region] * 6,
        )
        pieces.append(
            f'<Piece Source="{write(tmp_path / f"{region}.vtu", grid).name}"/>'
        )
    (tmp_path / "m.pvtu").write_text(
        '<VTKFile type="PUnstructuredGrid"><PUnstructuredGrid GhostLevel="0">'
        '<PCellData><PDataArray type="Int32" Name="tags"/></PCellData>'
        '<PPoints><PDataArray type="Float64" NumberOfComponents="3"/></PPoints>'
        f'{"".join(pieces)}</PUnstructuredGrid></VTKFile>'
    )
    assert sizes(tmp_path, tmp_path / "m.pvtu") == {"1": 0.5, "2": 1.5, "untagged": 10}
    (tmp_path / "2.vtu").unlink()
    assert "piece 1" in refusal(tmp_path, tmp_path / "m.pvtu")


def test_an_image_far_from_the_origin_keeps_its_digits(tmp_path):
    image = vtkCommonDataModel.vtkImageData()
    image.SetDimensions(3, 2, 2)
    image.SetOrigin(1000, 0, 0)
    image.SetSpacing(1e-4, 1, 1)
    image.GetCellData().AddArray(named("tags", np.array([1, 2])))
    found = sizes(tmp_path, write(tmp_path / "m.vti", image))
    assert [found["1"], found["2"]] == approx([1e-4, 1e-4], rel=1e-5)


def write_surface(path, triangles):
    points = triangles.reshape(-1, 3).astype(np.float32)
    cells = [(5, corners) for corners in np.arange(len(points)).reshape(-1, 3)]
    write(path, make_grid(points, cells, vtkCommonDataModel.vtkPolyData))


def test_simvascular_has_fluid_and_wall_apart(tmp_path):
    points = SLAB.points + [10.1, 0.3, 1 / 3]
    for region, name, marks in [
        (1, "lumen", {"inlet": 3, "side": 4}),
        (2, "wall", {"inner": 5, "side": 4}),
    ]:
        folder = tmp_path / "model" / f"{name}-mesh-complete"
        (folder / "mesh-surfaces").mkdir(parents=True)
        used, cells = np.unique(SLAB.cells[SLAB.regions == region], return_inverse=True)
        numbers = {
            "GlobalElementID": [np.arange(6)],
            "ModelRegionID": [np.ones(6, int)],
        }
        meshio.write_points_cells(
            folder / "mesh-complete.mesh.vtu",
            points[used],
            [("tetra", cells.reshape(-1, 4))],
            cell_data=numbers,
        )
        sides = SLAB.sides[SLAB.regions == region].reshape(-1, 3)
        for label, mark in marks.items():
            faces = points[sides[SLAB.marks(sides) == mark]]
            write_surface(folder / "mesh-surfaces" / f"{label}.vtp", faces)

    expected = {"lumen": 0.5, "wall": 1.5, "inlet": 1, "inner": 1, "untagged": 7}
    expected |= {"lumen_side": 0.5, "wall_side": 1.5}
    assert sizes(tmp_path, tmp_path / "model") == approx(expected)
    assert sizes(tmp_path, *(tmp_path / "model").iterdir()) == approx(expected)
    assert "convert" in monofsi(tmp_path, tmp_path / "model", "--check", status=2)
