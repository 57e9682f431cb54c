"""The converter on XDMF, and on the HDF5 and XML files of FEniCS."""

import h5py
import meshio
import numpy as np
import pytest
from converting import (
    NUMBERED,
    SLAB,
    convert,
    data,
    element,
    measured,
    refusal,
    side_by_side,
    sizes,
)
from pytest import approx


def item(values):
    values = np.asarray(values)
    kind = "Float" if values.dtype.kind == "f" else "Int"
    head = f'Dimensions="{" ".join(map(str, values.shape))}" NumberType="{kind}"'
    return f'<DataItem {head}>{" ".join(map(str, values.ravel()))}</DataItem>'


def attribute(name, values, center="Node", more=""):
    return (
        f'<Attribute Name="{name}" Center="{center}" {more}>{item(values)}</Attribute>'
    )


def topology(kind, nodes, more=""):
    return f'<Topology TopologyType="{kind}" {more}>{item(nodes)}</Topology>'


def grid(*children, head='GridType="Uniform"'):
    return f"<Grid {head}>{''.join(children)}</Grid>"


def series(name, *steps):
    head = f'Name="{name}" GridType="Collection" CollectionType="Temporal"'
    return grid(*steps, head=head)


def write_xdmf(path, *grids):
    head = '<Xdmf Version="3.0" xmlns:xi="https://www.w3.org/2001/XInclude">'
    path.write_text(f"{head}<Domain>{''.join(grids)}</Domain></Xdmf>")
    return path


GEOMETRY = f'<Geometry GeometryType="XYZ">{item(SLAB.points)}</Geometry>'
MESH = topology("Tetrahedron", SLAB.cells) + GEOMETRY
X = SLAB.points[:, 0]


def test_xdmf_takes_its_tags_from_a_second_file(tmp_path):
    marked = SLAB.faces[SLAB.marks(SLAB.faces) > 0]
    files = tmp_path / "cells.xdmf", tmp_path / "faces.xdmf"
    lists = [("tetra", SLAB.cells)], [("triangle", marked)]
    for file, cells, tags in zip(files, lists, [SLAB.regions, SLAB.marks(marked)]):
        meshio.write_points_cells(file, SLAB.points, cells, cell_data={"f": [tags]})
    assert sizes(tmp_path, *files) == NUMBERED | {"untagged": 7}


def include(pointer, more=""):
    return f'<xi:include {more} xpointer="{pointer}"/>'


BOTH = "/*[self::Topology or self::Geometry])"


@pytest.mark.parametrize(
    "reference",
    [
        include("xpointer(/Xdmf/Domain/Grid[@GridType='Uniform'][1]" + BOTH),
        include("xpointer(//Grid[@Name=&quot;mesh&quot;]" + BOTH),
        include("element(/1/1/2/1)") + include("element(/1/1/2/2)"),
        include("xpointer(//Grid[1]" + BOTH, 'href="other.xdmf"'),
        '<Topology Reference="/Xdmf/Domain/Grid[2]/Topology"/>'
        '<Geometry Reference="XML">/Xdmf/Domain/Grid/Geometry</Geometry>',
    ],
    ids=["DOLFINx", "DOLFIN", "Xdmf 3", "another file", "Xdmf 2"],
)
def test_xdmf_follows_references_and_takes_the_last_time(tmp_path, reference):
    write_xdmf(tmp_path / "other.xdmf", grid(MESH))
    first = attribute("f", X + 7) + attribute("once", 3 * X)
    last = attribute("f", SLAB.points) + attribute("tags", SLAB.regions, "Cell")
    file = write_xdmf(
        tmp_path / "m.xdmf",
        series("f", grid(reference, first), grid(reference, last)),
        grid(MESH, head='Name="mesh" GridType="Uniform"'),
    )
    listing = convert(tmp_path, file)
    assert "last time" in listing and "Region  2: 6 cells" in listing
    found = data(tmp_path)
    assert found["f"][1] == approx(found["f"][0])
    assert found["once"][1] == approx(3 * found["once"][0][:, 0])


def test_xdmf_of_meshio_in_time_and_in_binary_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with meshio.xdmf.TimeSeriesWriter("m.xdmf") as writer:
        writer.write_points_cells(SLAB.points, [("tetra", SLAB.cells)])
        for time in range(3):
            writer.write_data(time, {"f": time * X})
    meshio.write_points_cells(
        "b.xdmf", SLAB.points, {"tetra": SLAB.cells}, {"f": 2 * X}, data_format="Binary"
    )
    for name in "m.xdmf", "b.xdmf":
        convert(tmp_path, name)
        points, values = data(tmp_path)["f"]
        assert values == approx(2 * points[:, 0])


def test_xdmf_has_chains_polygons_sets_and_coordinates_apart(tmp_path):
    axes = item([0.0, 1, 3, 0, 1, 3]) + item([0.0, 0, 0, 1, 1, 1])
    sets = f'<Set Name="left" SetType="Cell">{item([0])}</Set>'
    sets += f'<Set Name="top" SetType="Node">{item([3, 4, 5])}</Set>'
    file = write_xdmf(
        tmp_path / "m.xdmf",
        grid(
            topology(
                "Mixed",
                [5, 1, 2, 5, 4, 3, 4, 2, 3, 6, 5, 2, 3, 1, 2, 3],
                'BaseOffset="1"',
            ),
            f'<Geometry GeometryType="X_Y">{axes}</Geometry>',
            attribute("tags", [1, 2, 7], "Cell"),
            sets,
        ),
    )
    expected = {"1": 1, "2": 2, "left": 1, "7": 3, "top": 3, "untagged": 2}
    assert sizes(tmp_path, file) == expected


def test_xdmf_grids_without_tags_go_by_their_names(tmp_path):
    grids = []
    for region, name in enumerate(["blood", "wall"], 1):
        used, cells = np.unique(SLAB.cells[SLAB.regions == region], return_inverse=True)
        points = f"<Geometry>{item(SLAB.points[used])}</Geometry>"
        grids.append(
            grid(topology("Tetrahedron", cells), points, head=f'Name="{name}"')
        )
    file = write_xdmf(tmp_path / "m.xdmf", *grids)
    assert sizes(tmp_path, file) == {"blood": 0.5, "wall": 1.5, "untagged": 10}


@pytest.mark.parametrize(
    "content, reason",
    [
        (MESH + attribute("f", np.arange(13), "Cell"), "13 values, where 12"),
        (include("xpointer(//Grid[7]/*)"), "which it does not have"),
        (include("xpointer(//Grid[last()]/*)"), "unknown kind"),
        (include("xpointer(//Grid/*)"), "circle"),
        (topology("Mixed", [6, 0, 1, 3, 7, 6, 0, 1]) + GEOMETRY, "within an element"),
        (topology("Triangle_10", [range(10)]) + GEOMETRY, "Triangle_10"),
        (topology("Triangle", [range(9)] * 2) + GEOMETRY, "with 9 nodes"),
        (attribute("f", X), "needs one Topology"),
    ],
    ids=range(8),
)
def test_xdmf_that_does_not_add_up_is_refused(tmp_path, content, reason):
    assert reason in refusal(tmp_path, write_xdmf(tmp_path / "m.xdmf", grid(content)))


def function_of_degree_one():
    """The position as a function of FEniCS: each cell's indices, and the vector."""
    places = np.random.default_rng(0).permutation(36).reshape(12, 3)
    vector = np.empty(36)
    vector[places] = SLAB.points
    return places[SLAB.cells].transpose(0, 2, 1).reshape(12, 12), vector


def test_xdmf_has_the_checkpoints_of_functions(tmp_path):
    indices, vector = function_of_degree_one()
    attributes = [
        f'<Attribute ItemType="FiniteElementFunction" ElementFamily="CG" Name="{name}" '
        f'ElementDegree="{degree}" ElementCell="tetrahedron" Center="Other">'
        f"{item(indices.reshape(-1, 1))}{item(vector[:, None])}</Attribute>"
        for name, degree in [("fibre", 1), ("quadratic", 2)]
    ]
    listing = convert(
        tmp_path, write_xdmf(tmp_path / "m.xdmf", grid(MESH, *attributes))
    )
    assert "for each node or cell: quadratic" in listing
    points, values = data(tmp_path)["fibre"]
    assert values == approx(points)


def add_mesh(file, points, cells, kind):
    file["mesh/coordinates"], file["mesh/topology"] = points, cells
    file["mesh/topology"].attrs["celltype"] = np.bytes_(kind)


def add_collection(file, name, dim, **datasets):
    for key, values in datasets.items():
        file[f"{name}/{key}"] = np.array(values, np.uint64)
    file[name].attrs["dimension"] = dim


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


@pytest.mark.parametrize("second_file", ["m.h5", "marks.h5"])
def test_fenics_hdf5_has_collections_in_two_forms(tmp_path, second_file):
    with h5py.File(tmp_path / "m.h5", "w") as file:
        add_mesh(file, SLAB.points, SLAB.cells[::-1], "tetrahedron")
        file["mesh/cell_indices"] = np.arange(12)[::-1]
    with h5py.File(tmp_path / second_file, "a") as file:
        add_collection(
            file, "domains", 3, topology=SLAB.cells, values=SLAB.regions[:, None]
        )
        marks = SLAB.marks(SLAB.sides.reshape(-1, 3))
        cells, entities = np.divmod(np.flatnonzero(marks), 4)
        add_collection(
            file, "faces", 2, cells=cells, entities=entities, values=marks[marks > 0]
        )
    files = dict.fromkeys([tmp_path / "m.h5", tmp_path / second_file])
    assert sizes(tmp_path, *files) == NUMBERED | {"untagged": 7}


def test_fenics_hdf5_has_functions(tmp_path):
    indices, vector = function_of_degree_one()
    linear = "VectorElement(FiniteElement('Lagrange', tetrahedron, 1), dim=3)"
    constant = "FiniteElement('Discontinuous Lagrange', tetrahedron, 0)"
    centres = SLAB.points[SLAB.cells].mean(1)[:, 0]
    with h5py.File(tmp_path / "m.h5", "w") as file:
        add_mesh(file, SLAB.points, SLAB.cells, "tetrahedron")
        file["other"] = [1.5]
        for name, signature, dofs, values in [
            ("fibre", linear, indices, vector),
            ("modulus", constant, np.arange(12), centres),
            ("quadratic", linear.replace("1", "2"), indices, vector),
        ]:
            file[f"{name}/cells"] = np.arange(12)[::-1]
            file[f"{name}/cell_dofs"] = dofs[::-1].ravel()
            file[f"{name}/vector_0"] = values
            file[name].attrs["signature"] = np.bytes_(signature)
    listing = convert(tmp_path, tmp_path / "m.h5")
    assert "node or cell: quadratic" in listing and "or functions: other" in listing
    found = data(tmp_path)
    assert found["fibre"][1] == approx(found["fibre"][0])
    assert found["modulus"][1] == approx(found["modulus"][0][:, 0])


# A box of 1 x 2 x 3, with x running fastest.
BOX = [(x, y, z) for z in (0, 3) for y in (0, 2) for x in (0, 1)]


def test_fenics_hdf5_has_meshes_in_vtks_order_and_collections_in_its_own(tmp_path):
    with h5py.File(tmp_path / "m.h5", "w") as file:
        add_mesh(file, BOX, [[0, 1, 3, 2, 4, 5, 7, 6]], "hexahedron")
        add_collection(file, "cells", 3, topology=[range(8)], values=[[1]])
        add_collection(file, "faces", 2, topology=[[0, 1, 4, 5]], values=[[7]])
    assert sizes(tmp_path, tmp_path / "m.h5") == {"1": 6, "7": 3, "untagged": 19}


def test_a_curved_cell_stays_curved_under_a_collection_of_its_corners(tmp_path):
    points, cells = side_by_side([element("tetrahedron", 12, 23, 13, 14, 24, 34)])
    with h5py.File(tmp_path / "m.h5", "w") as file:
        add_mesh(file, points, cells, "tetrahedron")
        add_collection(file, "domains", 3, topology=[range(4)], values=[[1]])
    assert "1 tetrahedra on" in convert(tmp_path, tmp_path / "m.h5")
    assert measured(tmp_path)[0] == ("1", approx(1.075 / 6, rel=1e-5))


def test_fenics_xml_counts_the_faces_of_a_hexahedron(tmp_path):
    vertices = [
        f'<vertex index="{i}" x="{x}" y="{y}" z="{z}"/>'
        for i, (x, y, z) in enumerate(BOX)
    ]
    corners = " ".join(f'v{k}="{k}"' for k in range(8))
    value = '<value cell_index="0" local_entity="{}" value="{}"/>'
    faces = "".join(value.format(face, 10 + face) for face in range(6))
    heights = "".join(value.format(k, point[2] + 0.5) for k, point in enumerate(BOX))
    text = f"""<dolfin><mesh celltype="hexahedron" dim="3">
        <vertices size="8">{"".join(vertices)}</vertices>
        <cells size="1"><hexahedron index="0" {corners}/></cells><domains>
        <mesh_value_collection dim="2" type="uint">{faces}</mesh_value_collection>
        <mesh_value_collection dim="0" type="double">{heights}</mesh_value_collection>
        </domains></mesh></dolfin>"""
    (tmp_path / "m.xml").write_text(text)
    areas = {"10": 2, "11": 2, "12": 3, "13": 3, "14": 6, "15": 6}
    assert sizes(tmp_path, tmp_path / "m.xml") == areas | {"untagged": 6}
    points, values = data(tmp_path)["domains_0"]
    assert values == approx(points[:, 2] + 0.5)

    (tmp_path / "f.xml").write_text("<dolfin><function_data/></dolfin>")
    assert "no mesh, mesh function" in refusal(
        tmp_path, tmp_path / "m.xml", tmp_path / "f.xml"
    )
    (tmp_path / "m.xml").write_text(
        text.replace('vertex index="7"', 'vertex index="6"')
    )
    assert "each index once" in refusal(tmp_path, tmp_path / "m.xml")
