"""The converter as a whole: tags, data, names, several files and damaged ones."""

import os
import re
import subprocess

import meshio
import numpy as np
import pytest
from conftest import call
from converting import (
    SLAB,
    convert,
    data,
    element,
    measured,
    mixed,
    monofsi,
    refusal,
    sizes,
)
from pytest import approx


@pytest.mark.parametrize(
    "suffix, dim, order, layered, incomplete",
    [("vtk", 2, 2, 2, 1), ("vtk", 3, 1, 2, 1), ("vtk", 3, 2, 2, 0), ("vtk", 3, 2, 2, 1)]
    + [("mesh", 2, 1, 2, 1), ("mesh", 2, 2, 2, 0), ("mesh", 3, 2, 0, 1)]
    + [("bdf", 2, 1, 2, 1), ("bdf", 2, 2, 2, 0), ("bdf", 3, 1, 3, 1)]
    + [("bdf", 3, 2, 2, 0), ("bdf", 3, 2, 2, 1)],
)
def test_what_gmsh_exports_keeps_its_groups(
    tmp_path, suffix, dim, order, layered, incomplete
):
    script = f"Mesh.SaveElementTagType = 2; Mesh.SecondOrderIncomplete = {incomplete};"
    script += f"Mesh.BdfFieldFormat = {(dim + order + incomplete) % 3};"
    expected = mixed(tmp_path / f"m.{suffix}", dim, order, script, layered)
    convert(tmp_path, tmp_path / f"m.{suffix}")
    groups = measured(tmp_path)
    assert sorted(size for _, size in groups)[:4] == expected
    assert "untagged" not in dict(groups)


@pytest.mark.parametrize("suffix", ["vtk", "mesh", "bdf"])
def test_cubic_cells_from_gmsh_are_refused(tmp_path, suffix):
    mixed(tmp_path / f"m.{suffix}", 2, 3, "Mesh.SecondOrderIncomplete = 1;", 0)
    assert "first or second order" in refusal(tmp_path, tmp_path / f"m.{suffix}")


@pytest.mark.parametrize("suffix", ["vtu", "xdmf", "med"])
@pytest.mark.parametrize("dim, layered", [(2, 0), (3, 0)])
def test_what_meshio_writes_keeps_its_groups(tmp_path, suffix, dim, layered):
    expected = mixed(tmp_path / "m.msh", dim, 2, layered=layered)
    mesh = meshio.read(tmp_path / "m.msh")
    tags = {"marks": list(mesh.cell_data_dict["gmsh:physical"].values())}
    file = tmp_path / f"m.{suffix}"
    meshio.write_points_cells(file, mesh.points, mesh.cells_dict, cell_data=tags)
    convert(tmp_path, file)
    assert sorted(size for _, size in measured(tmp_path))[:4] == expected


HEXAHEDRON_20 = element("hexahedron", 12, 23, 34, 41, 56, 67, 78, 85, 15, 26, 37, 48)


@pytest.mark.parametrize("scale, offset", [(1, 0), (1e-6, 1e-2)])
def test_the_order_of_a_thin_curved_cell_is_told_from_its_nodes(
    tmp_path, scale, offset
):
    """meshio writes VTK's order into Exodus files. The cell is a layer that bulges by
    twenty times its thickness."""
    x, y, z = HEXAHEDRON_20.T
    points = scale * np.column_stack([x, y, 0.01 * z + 0.8 * x * (1 - x)]) + offset
    for name in "m.e", "m.vtu":
        meshio.write_points_cells(
            tmp_path / name, points, {"hexahedron20": [range(20)]}
        )
        assert ("order of VTK" in convert(tmp_path, tmp_path / name)) == (name == "m.e")
        assert measured(tmp_path)[0][1] == approx(0.01 * scale**3, rel=1e-5, abs=0)


def test_nodes_in_no_known_order_are_refused(tmp_path):
    nodes = [*range(8), *range(19, 7, -1)]
    meshio.write_points_cells(
        tmp_path / "m.vtu", HEXAHEDRON_20, {"hexahedron20": [nodes]}
    )
    assert "do not lie in the order" in refusal(tmp_path, tmp_path / "m.vtu")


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
    text = refusal(tmp_path, file)
    assert "'domain' (1, 2) or 'rank' (0, 1, 2)" in text and "--tags" in text
    assert not (tmp_path / "out.msh").exists()
    assert "no array by cell is named 'x'" in refusal(tmp_path, file, "--tags=x")
    assert sizes(tmp_path, file, "--tags", "domain") == {
        "1": 0.5,
        "2": 1.5,
        "untagged": 10,
    }


def integral_of(folder, formula):
    """The strain energy of the stretched slab is in proportion to the integral of its
    stiffness factor."""
    (folder / "case.prm").write_text(f"""set Dimension = 3
        subsection Mesh
          set File = out.msh
        end
        subsection Solid both
          set Regions = 1, 2
          set Density = 1
          set Model = Saint Venant-Kirchhoff
          set Shear modulus = 1
          set Poisson ratio = 0
          set Stiffness factor = {formula}
        end
        subsection Boundary untagged
          set Type = displacement
          set Value = 0; 0; 1e-5*z
        end
        subsection Output
          set Quantities = strain_energy
        end""")
    energy = re.search(r"strain_energy\s+(\S+)", monofsi(folder, folder / "case.prm"))
    return float(energy[1]) / 1e-10


def test_data_reach_the_formulas(tmp_path):
    file = write_slab(
        tmp_path / "m.vtu", domain=SLAB.regions, modulus=SLAB.regions + 0.5
    )
    listing = convert(tmp_path, file)
    assert "marked by 'domain'" in listing and "fibre_direction: by node, 3" in listing
    integral = 1.5 * (1.5 * 0.625 + 2.5 * 3.375)
    formula = "modulus*factor*fibre_direction_y"
    assert integral_of(tmp_path, formula) == approx(integral, rel=1e-4)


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


def test_each_array_gets_a_name_of_its_own_that_formulas_accept(tmp_path):
    names = {
        "Größe": "Grosse",
        "Grüße": "Grusse",
        "Härte": "H_rte",
        "μ": "mu",
        "λ": "lambda",
        "a b": "a_b_2",
        "a_b": "a_b",
        "t": "t_data",
        "T": "T",
        "Max": "Max_data",
        "pi": "pi_data",
        "µe": "mue",
        "2nd": "_2nd",
        "f_x": "f_x_2",
        "long" * 30: ("long" * 30)[:90],
    }
    arrays = {name: np.full(12, k + 0.5) for k, name in enumerate(names)}
    arrays |= {"f": np.tile([20.5, 21.5, 22.5], (12, 1))}
    arrays |= {"s": np.tile(np.arange(6) + 30.5, (12, 1))}
    by_cell = {"domain": [SLAB.regions], "T": [np.full(12, 40.5)]}
    meshio.write_points_cells(
        tmp_path / "m.xdmf", SLAB.points, {"tetra": SLAB.cells}, arrays, by_cell
    )
    listing = convert(tmp_path, tmp_path / "m.xdmf")
    assert re.findall(r"Data +(\w+):", listing) == [
        *names.values(),
        "f",
        "s",
        "T_by_cell",
    ]
    assert "f_x to f_z" in listing and "s_1 to s_6" in listing
    assert "Grosse: by node, from 'Größe'" in listing

    values = {name: k + 0.5 for k, name in enumerate(names.values())}
    values |= {"f_x": 20.5, "s_6": 35.5, "T_by_cell": 40.5}
    errors = " + ".join(f"abs({name} - {value})" for name, value in values.items())
    assert integral_of(tmp_path, f"1 + {errors}") == approx(2, rel=1e-4)


def test_what_has_no_place_in_the_mesh_is_named(tmp_path):
    cells = {"vertex": [[0]], "line": [[0, 1]], "triangle": [[0, 1, 3], [0, 1, 11]]}
    cells["tetra"] = SLAB.cells
    by_cell = {"flux": [np.full(len(nodes), 0.5) for nodes in cells.values()]}
    by_node = {"GlobalNodeID": np.arange(12), "global_rigidity": SLAB.points[:, 0]}
    by_node["partial"] = np.where(SLAB.points[:, 0] > 0, 1.5, np.nan)
    meshio.write_points_cells(tmp_path / "m.vtu", SLAB.points, cells, by_node, by_cell)
    listing = convert(tmp_path, tmp_path / "m.vtu")
    for words in [
        "1 cells that are only points",
        "1 lines",
        "neither cells nor faces of cells: 1 triangles",
        "no data on faces: flux",
        "bookkeeping: GlobalNodeID",
        "partial: by node, on 8 of 12 nodes",
    ]:
        assert words in listing
    assert set(data(tmp_path)) == {"flux", "global_rigidity", "partial"}


@pytest.mark.parametrize(
    "files, names",
    [
        (["a/m.vtu", "b/m.vtu"], ["a_m", "b_m"]),
        (["m.blood.vtu", "m.wall.vtu"], ["m.blood", "m.wall"]),
    ],
)
def test_files_of_one_name_stay_two_regions(tmp_path, files, names):
    paths = [tmp_path / file for file in files]
    for region, path in enumerate(paths, 1):
        path.parent.mkdir(exist_ok=True)
        used, cells = np.unique(SLAB.cells[SLAB.regions == region], return_inverse=True)
        meshio.write_points_cells(
            path, SLAB.points[used], {"tetra": cells.reshape(-1, 4)}
        )
    assert sizes(tmp_path, *paths) == {names[0]: 0.5, names[1]: 1.5, "untagged": 10}


def test_a_cell_that_is_listed_twice_cannot_have_two_values(tmp_path):
    cells, values = {"tetra": SLAB.cells[[0, 1, 0]]}, {"e": [[0.5, 1.5, 2.5]]}
    meshio.write_points_cells(tmp_path / "m.vtu", SLAB.points, cells, cell_data=values)
    assert "two values of 'e'" in refusal(tmp_path, tmp_path / "m.vtu")


N_CUTS = int(os.environ.get("MONOFSI_SEEDS", 8))


@pytest.mark.parametrize(
    "name, options",
    [("m.vtk", {"binary": binary}) for binary in (False, True)]
    + [(f"m.{suffix}", {}) for suffix in "vtu med e mesh meshb bdf".split()]
    + [("m.xdmf", {"data_format": "XML"})],
)
def test_a_file_cut_at_random_is_refused_or_loses_nothing(tmp_path, name, options):
    file, marked = tmp_path / name, SLAB.faces[SLAB.marks(SLAB.faces) > 0]
    key = "nastran:ref" if name == "m.bdf" else "tags"
    tags = {key: [SLAB.marks(marked).astype("i4"), SLAB.regions.astype("i4")]}
    cells = [("triangle", marked), ("tetra", SLAB.cells)]
    meshio.write_points_cells(file, SLAB.points, cells, cell_data=tags, **options)
    convert(tmp_path, file)
    whole, expected = file.read_bytes(), (tmp_path / "out.msh").read_text()

    # A legacy file of VTK has no end mark, and may do without its data.
    is_sound_start = re.compile(rb"(?s)# vtk.*CELL_TYPES[^C]*(C[EL_DAT]*)?")
    n_refused = 0
    for length in np.random.default_rng(1).permutation(len(whole))[:N_CUTS]:
        file.write_bytes(whole[:length])
        listing = convert(tmp_path, file, status=None)
        if listing.startswith("Error"):
            n_refused += 1
            assert listing.count("\n") == 1
        elif "not cut short" not in listing and not is_sound_start.fullmatch(
            whole[:length]
        ):
            assert (tmp_path / "out.msh").read_text() == expected, length
    assert n_refused > 0
