"""The converter. Gmsh, meshio and VTK write its input where they can."""

import itertools
import re
import subprocess

import h5py
import meshio
import netCDF4
import numpy as np
import pytest
from conftest import PROGRAM, ROOT, call
from pytest import approx
from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkIOXML
from vtkmodules.util.numpy_support import numpy_to_vtk


def monofsi(folder, *words, status=0):
    done = subprocess.run(
        ["timeout", "-s", "KILL", "100", PROGRAM, *words, "--output", folder / "run"],
        capture_output=True,
        text=True,
    )
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout + done.stderr


def sizes(folder, *arguments):
    """The volume or area of each group of the converted mesh, as monofsi reads it."""
    call("convert", *arguments, "-o", folder / "out.msh")
    text = monofsi(folder, folder / "out.msh", "--check")
    return {n: float(s) for n, s in re.findall(r"# (\S+) +\d+ +\d+ +(\S+)", text)}


def mixed(path, dim, order, script="", layered=2):
    """A channel of all kinds of cell. Of second order, its outlet is an arc."""
    words = ["gmsh", f"-{dim}", ROOT / "tests/mesh/data/mixed.geo", "-o", path]
    words += ["-v", "1", "-order", str(order), "-string", script]
    for name, value in dict(dimension=dim, bulge=order - 1, layered=layered).items():
        words += ["-setnumber", name, str(value)]
    subprocess.run(words, check=True)
    arc, segment = (np.pi / 8**0.5, np.pi / 8 - 0.25) if order == 2 else (1, 0)
    return approx([1, arc, 3 + segment, 6], rel=1e-3)


@pytest.mark.parametrize(
    "suffix, dim, order, layered",
    [("vtk", 2, 2, 2), ("vtk", 3, 1, 2), ("vtk", 3, 2, 0), ("vtk", 3, 2, 3)]
    + [("mesh", 2, 1, 2), ("mesh", 3, 1, 0)]
    + [("bdf", 2, 1, 2), ("bdf", 3, 1, 3), ("bdf", 3, 2, 0), ("bdf", 3, 2, 3)],
)
def test_what_gmsh_exports_keeps_its_groups(tmp_path, suffix, dim, order, layered):
    script = "Mesh.SaveElementTagType = 2; Mesh.SecondOrderIncomplete = 1;"
    script += f"Mesh.BdfFieldFormat = {(dim + order) % 3};"
    expected = mixed(tmp_path / f"m.{suffix}", dim, order, script, layered)
    call("convert", tmp_path / f"m.{suffix}", "-o", tmp_path / "out.msh")
    text = monofsi(tmp_path, tmp_path / "out.msh", "--check")
    rows = re.findall(r"# (\S+) +\d+ +\d+ +(\S+)", text)
    assert sorted(float(size) for _, size in rows)[:4] == expected
    assert "untagged" not in text


@pytest.mark.parametrize("suffix", ["vtu", "xdmf"])
@pytest.mark.parametrize("dim, layered", [(2, 2), (3, 0)])
def test_what_meshio_writes_keeps_its_groups(tmp_path, suffix, dim, layered):
    expected = mixed(tmp_path / "m.msh", dim, 2, layered=layered)
    mesh = meshio.read(tmp_path / "m.msh")
    tags = {"marks": mesh.cell_data["gmsh:physical"]}
    meshio.write_points_cells(
        tmp_path / f"m.{suffix}", mesh.points, mesh.cells, cell_data=tags
    )
    call("convert", tmp_path / f"m.{suffix}", "-o", tmp_path / "out.msh")
    rows = re.findall(
        r"# \S+ +\d+ +\d+ +(\S+)", monofsi(tmp_path, tmp_path / "out.msh", "--check")
    )
    assert sorted(map(float, rows))[:4] == expected


class Slab:
    """Tetrahedra in 2 x 1 x 1. Region 1 is x < 0.5, and region 2 the rest."""

    def __init__(self):
        lattice = list(itertools.product(range(3), range(2), range(2)))
        self.points = np.array([[(0, 0.5, 2)[i], j, k] for i, j, k in lattice], float)
        steps = [np.cumsum([0, *order]) for order in itertools.permutations([4, 2, 1])]
        self.cells = np.concatenate([steps, np.add(steps, 4)])
        self.regions = np.repeat([1, 2], 6)

        # Face k of a cell lies across from its corner k.
        self.sides = np.stack([np.delete(self.cells, k, 1) for k in range(4)], 1)
        self.faces = np.unique(self.sides.reshape(-1, 3), axis=0)

    def marks(self, faces):
        """3 at x = 0, 4 on the side y = 0, 5 between the regions, or else 0."""
        x, y, _ = self.points[faces].T
        return np.select(
            [(x == 0).all(0), (y == 0).all(0), (x == 0.5).all(0)], [3, 4, 5]
        )


SLAB = Slab()
NUMBERED = {"1": 0.5, "2": 1.5, "3": 1, "4": 2, "5": 1}


def test_xdmf_takes_its_tags_from_a_second_file(tmp_path):
    marked = SLAB.faces[SLAB.marks(SLAB.faces) > 0]
    files = tmp_path / "cells.xdmf", tmp_path / "faces.xdmf"
    lists = [("tetra", SLAB.cells)], [("triangle", marked)]
    for file, cells, tags in zip(files, lists, [SLAB.regions, SLAB.marks(marked)]):
        meshio.write_points_cells(file, SLAB.points, cells, cell_data={"f": [tags]})
    assert sizes(tmp_path, *files) == NUMBERED | {"untagged": 7}


def test_med_has_families_of_groups(tmp_path):
    marked = SLAB.faces[SLAB.marks(SLAB.faces) > 0]
    mesh = meshio.Mesh(
        SLAB.points,
        [("tetra", SLAB.cells), ("triangle", marked)],
        cell_data={"cell_tags": [-SLAB.regions, -SLAB.marks(marked)]},
    )
    groups = [["blood"], ["wall"], ["inlet", "ends"], ["side"], ["ends"]]
    mesh.cell_tags = {-k: names for k, names in enumerate(groups, 1)}
    mesh.write(tmp_path / "m.med")
    expected = {"blood": 0.5, "wall": 1.5, "inlet": 1, "side": 2, "ends": 2}
    assert sizes(tmp_path, tmp_path / "m.med") == expected | {"untagged": 7}


def test_fenics_hdf5_marks_every_face(tmp_path):
    with h5py.File(tmp_path / "m.h5", "w") as file:
        for name, nodes, values in [
            ("mesh", SLAB.cells, None),
            ("domains", SLAB.cells, SLAB.regions),
            ("boundaries", SLAB.faces, SLAB.marks(SLAB.faces)),
        ]:
            file[f"{name}/coordinates"], file[f"{name}/topology"] = SLAB.points, nodes
            kind = "tetrahedron" if nodes is SLAB.cells else "triangle"
            file[f"{name}/topology"].attrs["celltype"] = np.bytes_(kind)
            if values is not None:
                file[f"{name}/values"] = values.astype(np.uint64)
    assert sizes(tmp_path, tmp_path / "m.h5") == NUMBERED | {"0": 7}


@pytest.mark.parametrize("form", ["sorted", "as met", "collection"])
def test_fenics_xml_has_three_ways_to_name_a_face(tmp_path, form):
    def write(name, tag, head, rows):
        path = tmp_path / name
        path.write_text(f"<dolfin><{tag} {head}>{''.join(rows)}</{tag}></dolfin>")
        return path

    def function(name, dim, values):
        rows = (f'<entity index="{i}" value="{v}"/>' for i, v in enumerate(values))
        return write(name, "mesh_function", f'type="uint" dim="{dim}"', rows)

    vertex = '<vertex index="{}" x="{}" y="{}" z="{}"/>'
    cell = '<tetrahedron index="{}" v0="{}" v1="{}" v2="{}" v3="{}"/>'
    rows = ["<vertices>", *(vertex.format(i, *x) for i, x in enumerate(SLAB.points))]
    rows += ["</vertices><cells>"]
    rows += [cell.format(i, *c[::-1]) for i, c in enumerate(SLAB.cells)] + ["</cells>"]
    files = [write("m.xml", "mesh", 'celltype="tetrahedron" dim="3"', rows)]
    files.append(function("m_physical_region.xml", 3, SLAB.regions))

    sides = SLAB.sides.reshape(-1, 3)
    if form == "collection":
        value = '<value cell_index="{}" local_entity="{}" value="{}"/>'
        rows = [value.format(*divmod(i, 4), m) for i, m in enumerate(SLAB.marks(sides))]
        files.append(write("f.xml", "mesh_value_collection", 'dim="2"', rows))
    else:
        met = np.array(list(dict.fromkeys(map(tuple, sides))))
        files.append(
            function("f.xml", 2, SLAB.marks(met if form == "as met" else SLAB.faces))
        )
    assert sizes(tmp_path, *files) == NUMBERED | {"0": 7}


def write_surface(path, triangles):
    surface, points = vtkCommonDataModel.vtkPolyData(), vtkCommonCore.vtkPoints()
    points.SetData(numpy_to_vtk(triangles.reshape(-1, 3).astype(np.float32), True))
    surface.SetPoints(points)
    surface.Allocate()
    for corners in np.arange(3 * len(triangles)).reshape(-1, 3).tolist():
        surface.InsertNextCell(vtkCommonDataModel.VTK_TRIANGLE, 3, corners)
    writer = vtkIOXML.vtkXMLPolyDataWriter()
    writer.SetFileName(str(path))
    writer.SetInputData(surface)
    writer.Write()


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


@pytest.mark.parametrize("form", ["NETCDF3_64BIT_OFFSET", "NETCDF4"])
def test_exodus_has_blocks_side_sets_and_node_sets(tmp_path, form):
    with netCDF4.Dataset(tmp_path / "m.e", "w", format=form) as file:
        file.createDimension("num_nodes", len(SLAB.points))

        def add(name, values):
            values = np.asarray(values)
            values = values.astype("i4") if values.dtype.kind == "i" else values
            axes = [
                file.createDimension(f"{name}{k}", n)
                for k, n in enumerate(values.shape)
            ]
            variable = file.createVariable(name, values.dtype, [a.name for a in axes])
            variable[:] = values
            return variable

        add("coord", SLAB.points.T)
        add("eb_prop1", [1, 2])
        add("eb_names", np.array(["blood", ""], "S33").view("S1").reshape(2, -1))
        for region in 1, 2:
            add(
                f"connect{region}", SLAB.cells[SLAB.regions == region] + 1
            ).elem_type = "TETRA4"
        cells, across = np.divmod(
            np.flatnonzero(SLAB.marks(SLAB.sides.reshape(-1, 3)) == 4), 4
        )
        add("ss_prop1", [4])
        add("elem_ss1", cells + 1)
        add("side_ss1", np.array([2, 3, 1, 4])[across])
        add("ns_prop1", [3])
        add("node_ns1", np.flatnonzero(SLAB.points[:, 0] == 0) + 1)
    expected = {"blood": 0.5, "2": 1.5, "3": 1, "4": 2, "untagged": 7}
    assert sizes(tmp_path, tmp_path / "m.e") == expected


@pytest.mark.parametrize("binary", [False, True])
def test_fluent_cells_are_rebuilt_from_their_faces(tmp_path, binary):
    """A unit cube, with a prism beside it and a pyramid on top."""
    points = [[x, y, z] for z in (0, 1) for x, y in [(0, 0), (1, 0), (1, 1), (0, 1)]]
    points += [[2, 0, 0], [2, 0, 1], [0.5, 0.5, 2]]
    zones = {
        (10, 3, "floor"): [("1234", 1, 0), ("293", 2, 0)],
        (11, 2, "inside"): [("2376", 1, 2), ("5678", 1, 3)],
        (12, 3, "rest"): [(face, 1, 0) for face in "1265 3487 4158".split()]
        + [(face, 2, 0) for face in "6a7 29a6 937a".split()]
        + [(face, 3, 0) for face in "56b 67b 78b 85b".split()],
    }

    def section(kind, head, numbers, form):
        if binary:
            body = np.array(numbers, form).tobytes()
            return b"(30%d (%s)(%s)\nEnd of Binary Section 30%d)\n" % (
                kind,
                head,
                body,
                kind,
            )
        words = [f"{n:x}" if form == "<i4" else str(n) for n in numbers]
        return b"(%d (%s)(\n%s\n))\n" % (kind, head, " ".join(words).encode())

    text = b'(0 "A comment (13)")\n(2 3)\n(10 (0 1 b 0 3))\n'
    text += section(10, b"1 1 b 1 3", np.ravel(points), "<f8")
    text += b"(12 (2 1 2 1 0))\n(12 (3 3 3 1 5))\n(39 (2 fluid water)())\n"
    for (zone, kind, name), faces in zones.items():
        numbers = [
            n for f, a, b in faces for n in (len(f), *(int(c, 16) for c in f), a, b)
        ]
        text += section(13, b"%x 1 %x %x 0" % (zone, len(faces), kind), numbers, "<i4")
        text += b"(45 (%d wall %s)())\n" % (zone, name.encode())
    (tmp_path / "m.msh").write_bytes(text)

    rest = 4.5 + 2**0.5 + 5**0.5
    expected = {"water": 1.5, "3": 1 / 3, "floor": 1.5, "rest": rest}
    assert sizes(tmp_path, tmp_path / "m.msh") == approx(expected, rel=1e-5)


def write_slab(path, **arrays):
    meshio.write_points_cells(
        path,
        SLAB.points,
        [("tetra", SLAB.cells)],
        {"fibre direction": SLAB.points[:, ::-1] + 1, "factor": 1 + SLAB.points[:, 0]},
        {name: [values] for name, values in arrays.items()},
    )
    return path


def test_arrays_that_could_both_be_tags_need_a_choice(tmp_path):
    file = write_slab(tmp_path / "m.vtu", domain=SLAB.regions, rank=np.arange(12) % 3)
    text = call("convert", file, "-o", tmp_path / "out.msh", status=2)
    assert "'domain' (1, 2) or 'rank' (0, 1, 2)" in text and "--tags" in text
    assert not (tmp_path / "out.msh").exists()
    assert "no array by cell is named 'x'" in call(
        "convert", file, "--tags=x", "-o", "a", status=2
    )
    assert sizes(tmp_path, file, "--tags", "domain") == {
        "1": 0.5,
        "2": 1.5,
        "untagged": 10,
    }


def test_data_reach_the_formulas(tmp_path):
    """The strain energy of a stretched slab is in proportion to its mean factor."""
    file = write_slab(
        tmp_path / "m.vtu", domain=SLAB.regions, modulus=SLAB.regions + 0.5
    )
    listing = call("convert", file, "-o", tmp_path / "out.msh")
    assert "marked by 'domain'" in listing and "fibre_direction: by node, 3" in listing
    (tmp_path / "case.prm").write_text(
        """set Dimension = 3
        subsection Mesh
          set File = out.msh
        end
        subsection Solid both
          set Regions = 1, 2
          set Density = 1
          set Model = Saint Venant-Kirchhoff
          set Shear modulus = 1
          set Poisson ratio = 0
          set Stiffness factor = modulus*factor*fibre_direction_y
        end
        subsection Boundary untagged
          set Type = displacement
          set Value = 0; 0; 1e-5*z
        end
        subsection Output
          set Quantities = strain_energy
        end"""
    )
    energy = re.search(
        r"strain_energy\s+(\S+)", monofsi(tmp_path, tmp_path / "case.prm")
    )
    integral = 1.5 * (1.5 * 0.625 + 2.5 * 3.375)
    assert float(energy[1]) == approx(1e-10 * integral, rel=1e-4)


def test_monofsi_prints_the_command_that_converts(tmp_path):
    file = write_slab(tmp_path / "my mesh.vtu", domain=SLAB.regions)
    command = monofsi(tmp_path, file, "--check", status=2).split("Convert it with: ")[1]
    subprocess.run(command, shell=True, check=True)
    assert "fibre_direction_x" in monofsi(tmp_path, tmp_path / "my mesh.msh", "--check")


@pytest.mark.parametrize("suffix", ["vtu", "xdmf", "med", "mesh"])
def test_a_damaged_file_gets_one_error_and_loses_nothing(tmp_path, suffix):
    file, old = tmp_path / f"m.{suffix}", tmp_path / "out.msh"
    meshio.write_points_cells(file, SLAB.points, [("tetra", SLAB.cells)])
    file.write_bytes(file.read_bytes()[: file.stat().st_size // 2])
    old.write_text("precious")
    assert call("convert", file, "-o", old, status=2).count("\n") == 1
    assert old.read_text() == "precious"


@pytest.mark.parametrize("suffix", ["bdf", "mesh"])
@pytest.mark.parametrize("encoding, newline", [("utf-8-sig", "\r"), ("utf-16", "\r\n")])
def test_text_may_come_from_any_system(tmp_path, suffix, encoding, newline):
    file = tmp_path / f"m.{suffix}"
    mixed(file, 3, 1, layered=0)
    expected = sizes(tmp_path, file)
    file.write_text(file.read_text(), encoding, newline=newline)
    assert sizes(tmp_path, file) == expected
