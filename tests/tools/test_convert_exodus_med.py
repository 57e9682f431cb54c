"""The converter on Exodus and MED. Corners count from 1 here, as in their manuals."""

import h5py
import meshio
import netCDF4
import numpy as np
import pytest
from converting import (
    SLAB,
    assert_bent_sizes,
    convert,
    data,
    element,
    refusal,
    side_by_side,
    sizes,
)
from pytest import approx


def write_exodus(path, points, blocks, form="NETCDF3_64BIT_OFFSET", **variables):
    """`blocks` has each block's type and nodes. Variables of values begin with time."""
    variables = {"coord": np.transpose(points).astype(float)} | variables
    variables["eb_prop1"] = np.arange(len(blocks)) + 1
    with netCDF4.Dataset(path, "w", format=form) as file:
        file.createDimension("num_nodes", len(points))
        file.createDimension("time_step", None)

        def add(name, values):
            values = np.asarray(values)
            if values.dtype.kind in "US":
                values = values.astype("S33").view("S1").reshape(len(values), -1)
            values = values.astype("i4") if values.dtype.kind == "i" else values
            axes = [
                file.createDimension(f"{name}_{k}", n).name
                for k, n in enumerate(values.shape)
            ]
            if name.startswith(("vals", "time")):
                axes[0] = "time_step"
            variable = file.createVariable(name, values.dtype, axes)
            variable[:] = values
            return variable

        for b, (kind, nodes) in enumerate(blocks, 1):
            add(f"connect{b}", np.add(nodes, 1)).elem_type = kind
        for name, values in variables.items():
            add(name, values)
    return path


def side_sets(*sets):
    """Each set has its number, its elements and their sides."""
    variables = {"ss_prop1": [number for number, _, _ in sets]}
    for s, (_, elements, sides) in enumerate(sets, 1):
        variables |= {f"elem_ss{s}": elements, f"side_ss{s}": sides}
    return variables


HALVES = [("TETRA4", SLAB.cells[SLAB.regions == region]) for region in (1, 2)]
X = SLAB.points[:, 0]


@pytest.mark.parametrize("form", ["NETCDF3_64BIT_OFFSET", "NETCDF4"])
def test_exodus_has_blocks_and_sets(tmp_path, form):
    """A block of points comes first, and its element counts."""
    marks = SLAB.marks(SLAB.sides.reshape(-1, 3))
    cells, across = np.divmod(np.flatnonzero(marks == 4), 4)
    file = write_exodus(
        tmp_path / "m.e",
        SLAB.points,
        [("SPHERE", [[0]]), *HALVES],
        form,
        eb_names=["mass", "blood", ""],
        **side_sets((4, cells + 2, np.array([2, 3, 1, 4])[across])),
        ns_prop1=[6, 7, 8],
        node_ns1=np.flatnonzero(X == 0) + 1,
        node_ns2=np.flatnonzero(X == 0.5) + 1,
        node_ns3=[1],
        els_prop1=[3],
        elem_els1=[2, 3, 4],
    )
    listing = convert(tmp_path, file)
    assert "the block mass" in listing and "a region's surface: 8" in listing
    expected = {"blood": 0.5, "3": 1.5, "set_3": 0.25, "4": 2, "6": 1, "7": 1}
    assert sizes(tmp_path, file) == expected | {"untagged": 7}


TETRA = 12, 23, 13, 14, 24, 34
PYRAMID = 12, 23, 34, 14, 15, 25, 35, 45
WEDGE = 12, 23, 13, 14, 25, 36, 45, 56, 46
HEX = 12, 23, 34, 14, 15, 26, 37, 48, 56, 67, 78, 58
CURVED = {
    2: {
        "TRI6": ("triangle", 12, 23, 13),
        "TRI7": ("triangle", 12, 23, 13, 123),
        "QUAD8": ("quadrilateral", 12, 23, 34, 14),
        "QUAD9": ("quadrilateral", 12, 23, 34, 14, 1234),
    },
    3: {
        "TETRA10": ("tetrahedron", *TETRA),
        "TETRA11": ("tetrahedron", *TETRA, 1234),
        "TETRA14": ("tetrahedron", *TETRA, 123, 234, 134, 124),
        "TETRA15": ("tetrahedron", *TETRA, 1234, 123, 234, 134, 124),
        "PYRAMID13": ("pyramid", *PYRAMID),
        "PYRAMID14": ("pyramid", *PYRAMID, 1234),
        "PYRAMID18": ("pyramid", *PYRAMID, 1234, 125, 235, 345, 145),
        "WEDGE15": ("prism", *WEDGE),
        "WEDGE16": ("prism", *WEDGE, 123456),
        "WEDGE18": ("prism", *WEDGE, 1245, 2356, 1346),
        "WEDGE20": ("prism", *WEDGE, 123, 456, 2356, 1346, 1245),
        "WEDGE21": ("prism", *WEDGE, 123456, 123, 456, 2356, 1346, 1245),
        "HEX20": ("hexahedron", *HEX),
        "HEX27": ("hexahedron", *HEX, 12345678, 1234, 5678, 1458, 2367, 1256, 3478),
    },
}


@pytest.mark.parametrize("dim", [2, 3])
def test_exodus_has_each_type_of_second_order(tmp_path, dim):
    points, cells = side_by_side([element(*nodes) for nodes in CURVED[dim].values()])
    blocks = [(kind, [nodes]) for kind, nodes in zip(CURVED[dim], cells)]
    file = write_exodus(tmp_path / "m.e", points, blocks)
    assert_bent_sizes(tmp_path, file, [nodes[0] for nodes in CURVED[dim].values()])


@pytest.mark.parametrize(
    "kind", "TRI9 QUAD12 QUAD16 TETRA16 WEDGE12 WEDGE24 HEX16 HEX32".split()
)
def test_exodus_cells_of_other_orders_are_refused(tmp_path, kind):
    n_nodes = int(kind.lstrip("ADEGHIQRTUWX"))
    file = write_exodus(
        tmp_path / "m.e", np.eye(n_nodes, 3), [(kind, [range(n_nodes)])]
    )
    assert f"{kind}, with {n_nodes} nodes" in refusal(tmp_path, file)


@pytest.mark.parametrize(
    "kind, shape, sides",
    [
        ("TETRA", "tetrahedron", [124, 234, 143, 132]),
        ("PYRAMID", "pyramid", [125, 235, 345, 154, 1432]),
        ("WEDGE", "prism", [1254, 2365, 1463, 132, 456]),
        ("HEX", "hexahedron", [1265, 2376, 3487, 1584, 1432, 5678]),
    ],
)
def test_exodus_counts_the_sides_of_solids(tmp_path, kind, shape, sides):
    points = element(shape)
    sets = side_sets(*((10 + s, [1], [s]) for s in range(1, len(sides) + 1)))
    convert(
        tmp_path,
        write_exodus(tmp_path / "m.e", points, [(kind, [range(len(points))])], **sets),
    )
    mesh = meshio.read(tmp_path / "out.msh", "gmsh")
    found = {
        tag: set(nodes + 1)
        for block, tags in zip(mesh.cells, mesh.cell_data["gmsh:physical"])
        for nodes, tag in zip(block.data, tags)
    }
    for s, corners in enumerate(sides, 1):
        assert found[10 + s] == set(map(int, str(corners)))


@pytest.mark.parametrize(
    "kind, n_coordinates, first",
    [("QUAD4", 2, 1), ("QUAD4", 3, 1), ("SHELL4", 3, 3), ("TRI3", 2, 1), ("TRI3", 3, 3)]
    + [("TRISHELL3", 3, 3), ("SHELL3", 3, 3), ("TRI3", 3, 1), ("QUAD4", 3, 3)],
)
def test_exodus_counts_the_edges_of_shells_from_three(
    tmp_path, kind, n_coordinates, first
):
    """The last two cases are against the format's rule, as some programs write them."""
    points = np.array([[0, 0, 0], [3, 0, 0], [3, 4, 0], [0, 2, 0]])[:, :n_coordinates]
    lengths = [3, 4, 5] if kind.endswith("3") else [3, 4, 13**0.5, 2]
    sets = side_sets(*((10 + k, [1], [first + k]) for k in range(len(lengths))))
    file = write_exodus(
        tmp_path / "m.e", points, [(kind, [range(len(lengths))])], **sets
    )
    found = sizes(tmp_path, file)
    assert [found[str(10 + k)] for k in range(len(lengths))] == approx(lengths, 1e-5)


def test_exodus_has_shells_on_a_solid(tmp_path):
    """The shells' block and a side set have the same number, and stay two surfaces."""
    blocks = [("HEX8", [range(8)]), ("SHELL4", [[0, 1, 5, 4]])]
    sets = side_sets((2, [1], [5]), (5, [2], [1]), (6, [2], [3]))
    file = write_exodus(
        tmp_path / "m.e", element("hexahedron") * [1, 2, 3], blocks, **sets
    )
    assert "1 sides of the side set 6" in convert(tmp_path, file)
    expected = {"1": 6, "2": 2, "block_2": 3, "5": 3, "untagged": 17}
    assert sizes(tmp_path, file) == expected


@pytest.mark.parametrize(
    "number, side, reason", [(13, 1, "mesh lacks"), (1, 5, "side 5")]
)
def test_exodus_sides_that_do_not_exist_are_refused(tmp_path, number, side, reason):
    file = write_exodus(
        tmp_path / "m.e", SLAB.points, HALVES, **side_sets((1, [number], [side]))
    )
    assert reason in refusal(tmp_path, file)


@pytest.mark.parametrize(
    "by_node",
    [
        {"vals_nod_var": [[X, X], [2 * X, 3 * X]]},
        {"vals_nod_var1": [X, 2 * X], "vals_nod_var2": [X, 3 * X]},
    ],
    ids=["in one variable", "apart"],
)
def test_exodus_data_are_those_of_the_last_time(tmp_path, by_node):
    centres = SLAB.points[SLAB.cells].mean(1)[:, 0]
    file = write_exodus(
        tmp_path / "m.e",
        SLAB.points,
        HALVES,
        time_whole=[0.0, 1.0],
        name_nod_var=["f", "f"],
        **by_node,
        name_elem_var=["e", "unwritten"],
        vals_elem_var1eb2=[centres[6:], 4 * centres[6:]],
        vals_elem_var2eb2=[centres[6:]],
        attrib1=5 * centres[:6, None],
        attrib_name1=["thickness"],
        name_glo_var=["energy"],
    )
    listing = convert(tmp_path, file)
    assert "by node or cell: energy" in listing and "on 0 of 12 cells" in listing
    found = data(tmp_path)
    for name, factor in {"f": 2, "f_2": 3, "e": 4, "thickness": 5}.items():
        assert found[name][1] == approx(factor * found[name][0][:, 0])


@pytest.mark.parametrize("form", ["CLASSIC", "64BIT_OFFSET", "64BIT_DATA"])
@pytest.mark.parametrize("n_times", [0, 2])
def test_exodus_that_lacks_its_last_byte_is_refused(tmp_path, form, n_times):
    values = {"name_nod_var": ["f"], "vals_nod_var1": [X, X], "time_whole": [0.0, 1.0]}
    file = tmp_path / "m.e"
    write_exodus(
        file, SLAB.points, HALVES, f"NETCDF3_{form}", **(values if n_times else {})
    )
    convert(tmp_path, file)
    file.write_bytes(file.read_bytes()[:-1])
    assert "cut short" in refusal(tmp_path, file)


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


def test_med_has_each_type_of_second_order(tmp_path):
    """The families are not declared, so their numbers are the tags."""
    wedge = 12, 23, 13, 45, 56, 46, 14, 25, 36
    hexahedron = 12, 23, 34, 14, 56, 67, 78, 58, 15, 26, 37, 48
    kinds = {
        "T10": ("tetrahedron", *TETRA),
        "P13": ("pyramid", *PYRAMID),
        "P15": ("prism", *wedge),
        "P18": ("prism", *wedge, 1245, 2356, 1346),
        "H20": ("hexahedron", *hexahedron),
        "H27": (
            "hexahedron",
            *hexahedron,
            1234,
            1256,
            2367,
            3478,
            1458,
            5678,
            12345678,
        ),
    }
    points, cells = side_by_side([element(*nodes) for nodes in kinds.values()])

    # MED's elements are the mirror images of other formats'.
    with h5py.File(tmp_path / "m.med", "w") as file:
        mesh = file.create_group("ENS_MAA/m")
        mesh["NOE/COO"] = -points.T.ravel()
        mesh["NOE/COO"].attrs["NBR"] = len(points)
        for k, (kind, nodes) in enumerate(zip(kinds, cells), 1):
            mesh[f"MAI/{kind}/NOD"], mesh[f"MAI/{kind}/FAM"] = nodes + 1, [k]
            mesh[f"MAI/{kind}/NOD"].attrs["NBR"] = 1
    assert_bent_sizes(
        tmp_path, tmp_path / "m.med", [nodes[0] for nodes in kinds.values()]
    )


def test_med_fields_may_have_times_and_profiles(tmp_path):
    meshio.write_points_cells(tmp_path / "m.med", SLAB.points, {"tetra": SLAB.cells})
    chosen = np.flatnonzero(X > 0)
    with h5py.File(tmp_path / "m.med", "a") as file:
        file["PROFILS/wall/PFL"] = chosen + 1
        for time in 1, 2:
            step = file.create_group(f"CHA/f/{time:020}{1:020}")
            step.attrs.update(NDT=time, NOR=1)
            step["NOE/wall/CO"] = time * SLAB.points[chosen].T.ravel()
            step["NOE/wall"].attrs["NGA"] = 1
        file["CHA/f"].attrs["NCO"] = 3
    assert "on 8 of 12 nodes" in convert(tmp_path, tmp_path / "m.med")
    points, values = data(tmp_path)["f"]
    assert values == approx(2 * points) and points[:, 0].min() > 0
