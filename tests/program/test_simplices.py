"""Triangles, tetrahedra and mixed meshes, and multigrid on a file's own mesh."""

import re
import subprocess

import cases
import numpy as np
import pytest
from cases import assert_close, message
from closed_forms import (
    boundary,
    box,
    by_region,
    fields,
    fluid,
    in_time,
    probe,
    rubber,
    run,
    sides,
    surfaces,
)
from harness import ROOT, Run
from pytest import approx

CHOICES = ["simplices", "hexahedra"]

# Multigrid has to work even on a small mesh, and gets no help.
VERTEX_LEVEL = {
    "Solver/Multigrid/Coarse unknowns": 0,
    "Solver/Multigrid/Direct unknowns": 0,
    "Solver/Multigrid/Adapt": "false",
}


def gmsh(geo, path, dim, script="", **numbers):
    words = ["gmsh", f"-{dim}", geo, "-o", path, "-v", "1", "-string", script]
    for name, value in numbers.items():
        words += ["-setnumber", name, str(value)]
    subprocess.run(words, check=True)
    return path


def mixed(path, dim, script="", **numbers):
    geo = ROOT / "tests/mesh/data/mixed.geo"
    return gmsh(geo, path, dim, script, dimension=dim, **numbers)


def channel(folder, dim, mesh, cells, **options):
    """Poiseuille flow between the walls y = 0 and y = 1."""
    return run(
        folder,
        dim,
        {"Mesh": {"File": mesh, "Cells": cells}},
        fluid(1, 0.5),
        boundary("inlet outlet", "velocity", ["6*y*(1 - y)", 0, 0][:dim]),
        boundary("walls", "wall"),
        boundary("sides" * (dim == 3), "symmetry"),
        surfaces("inlet", "outlet", "walls"),
        **options,
    )


@pytest.mark.parametrize("cells", CHOICES)
@pytest.mark.parametrize("dim", [2, 3])
def test_poiseuille_flow_is_exact_on_any_mix_of_cells(tmp_path, dim, cells):
    result = channel(tmp_path, dim, mixed(tmp_path / "m.msh", dim), cells, ranks=dim)
    shapes = ["quadrilaterals", "triangles"]
    if dim == 3:
        shapes = ["hexahedra", "prisms", "pyramids", "tetrahedra"]
    assert re.search(".*".join([*shapes, "are divided into"]), result.stdout)

    grid = fields(result.output)
    assert grid.has_simplices == (cells == "simplices")
    y = grid.points[:, 1]
    assert grid["velocity"][:, 0] == approx(6 * y * (1 - y), abs=2e-6)
    assert result["inlet.mean_pressure"] - result["outlet.mean_pressure"] == approx(18)
    assert result["walls.force_x"] == approx(18, rel=1e-6)
    shear = np.linalg.norm(grid["wall_shear_stress"], axis=1)
    assert shear[abs(y - 0.5) > 0.4999] == approx(3, rel=1e-5)


def sizes(path):
    """The volume or area of each group, as --check lists them."""
    text = Run([path], path.with_suffix(".out"), flags=["--check"]).stdout
    return {n: float(s) for n, s in re.findall(r"# (\w+) +\d+ +\d+ +(\S+)", text)}


# Gmsh writes pyramids in its own format only, and Gambit's in 3D only.
@pytest.mark.parametrize(
    "suffix, dim, layered",
    [("msh", 2, 2), ("inp", 2, 2), ("unv", 2, 2), ("msh", 3, 2)]
    + [(suffix, 3, layered) for suffix in ("inp", "unv", "neu") for layered in (0, 3)],
)
@pytest.mark.parametrize("order, incomplete", [(1, 0), (2, 0), (2, 1)])
def test_every_format_keeps_the_shapes(
    tmp_path, suffix, dim, layered, order, incomplete
):
    script = f"Mesh.ElementOrder = {order}; Mesh.SecondOrderIncomplete = {incomplete};"
    path = mixed(
        tmp_path / f"m.{suffix}", dim, script, bulge=order - 1, layered=layered
    )
    found = sizes(path)
    arc, segment = (np.pi / 8**0.5, np.pi / 8 - 0.25) if order == 2 else (1, 0)
    expected = {"fluid": 3 + segment, "inlet": 1, "outlet": arc, "walls": 6}
    assert {name: found[name] for name in expected} == approx(expected, rel=1e-3)
    assert "untagged" not in found


def test_a_thin_warped_hexahedron_is_cut_along_its_warp(tmp_path):
    box(
        tmp_path,
        [[0, 1, 2], [0, 1, 2], [0, 0.01, 0.02]],
        warp=lambda p: [p[0], p[1], p[2] + 0.2 * p[0] * p[1]],
    )
    shuffled = np.random.default_rng(1).permutation(8)
    lines = (tmp_path / "mesh.msh").read_text().splitlines()
    at = [i for i, line in enumerate(lines) if re.match(r"\d+ 12 2 ", line)]
    for i, line in zip(at, [lines[at[k]] for k in shuffled]):
        lines[i] = line
    (tmp_path / "mesh.msh").write_text("\n".join(lines) + "\n")
    result = run(
        tmp_path,
        3,
        {"Mesh": {"Cells": "simplices"}, "Output": {"Quantities": "fluid_volume"}},
        fluid(1, 1),
        boundary(sides(3), "wall"),
    )
    assert result["fluid_volume"] == approx(0.08)


def test_a_flat_tetrahedron_is_named_by_the_files_number(tmp_path):
    nodes = "1 0 0 0\n2 1 0 0\n3 0 1 0\n4 0 0 1\n5 0.5 0.5 0\n"
    path = tmp_path / "flat.inp"
    path.write_text(f"5 2 0 0 0\n{nodes}17 1 tet 1 2 3 4\n42 1 tet 2 3 4 5\n")
    done = Run([path], tmp_path / "out", flags=["--check"], status=2)
    assert "element 42" in message(done)


def tube(folder, thickness=0.1):
    """A quarter of a vessel of radius 1, as Gmsh meshes it by default."""
    geo = folder / "tube.geo"
    geo.write_text(
        f"""
        SetFactory("OpenCASCADE"); e = 1e-4;
        Cylinder(1) = {{0, 0, 0, 0, 0, 2, 1, Pi/2}};
        Cylinder(2) = {{0, 0, 0, 0, 0, 2, 1 + {thickness}, Pi/2}};
        BooleanFragments{{ Volume{{1, 2}}; Delete; }}{{}}
        Physical Volume("fluid") = {{1}};
        Physical Volume("solid") = {{2}};
        inlet() = Surface In BoundingBox{{-e, -e, -e, 1 + e, 1 + e, e}};
        outlet() = Surface In BoundingBox{{-e, -e, 2 - e, 1 + e, 1 + e, 3}};
        ends() = Surface In BoundingBox{{-e, -e, -e, 2, 2, e}};
        ends() += Surface In BoundingBox{{-e, -e, 2 - e, 2, 2, 3}};
        ends() -= {{inlet(), outlet()}};
        cut() = Surface In BoundingBox{{-e, -e, -e, e, 2, 3}};
        cut() += Surface In BoundingBox{{-e, -e, -e, 2, e, 3}};
        Physical Surface("inlet") = {{inlet()}};
        Physical Surface("outlet") = {{outlet()}};
        Physical Surface("ends") = {{ends()}};
        Physical Surface("cut") = {{cut()}};
        Mesh.MeshSizeMin = 0.5; Mesh.MeshSizeMax = 0.5;
        """
    )
    return geo


def vessel(folder, *parts, **options):
    return run(
        folder,
        3,
        fluid(1, 0.05),
        rubber(2000),
        boundary("inlet", "flow rate", 0.3),
        boundary("ends", "wall"),
        boundary("cut", "symmetry"),
        boundary("untagged", "free"),
        probe("A", [0.7, 0.75, 1]),
        surfaces("inlet", "interface"),
        *parts,
        **options,
    )


OUTLETS = {
    "steady": [boundary("outlet", "pressure", 20)],
    "windkessel": [
        boundary(
            "outlet",
            "windkessel",
            Proximal_resistance=5,
            Distal_resistance=50,
            Compliance=0.01,
        ),
        in_time("backward Euler", 0.1, 0.2),
    ],
    "closed": [boundary("outlet", "wall"), in_time("backward Euler", 0.05, 0.1)],
}


@pytest.mark.parametrize(
    "outlet, order, ranks", [("steady", 2, 3), ("windkessel", 1, 1), ("closed", 1, 2)]
)
def test_the_vertex_level_finds_the_direct_solution(tmp_path, outlet, order, ranks):
    gmsh(tube(tmp_path), tmp_path / "mesh.msh", 3, f"Mesh.ElementOrder = {order};")
    parts = OUTLETS[outlet]
    direct = vessel(tmp_path, *parts, settings={"Solver/Linear/Method": "direct"})
    result = vessel(tmp_path, *parts, settings=VERTEX_LEVEL, ranks=ranks)
    assert result["A.displacement_y"] > 1e-3
    assert_close(result.summary["values"], direct.summary["values"], 1e-5)
    assert 0.01 < result.summary["solver"]["convergence_rate"] < 0.55


@pytest.mark.parametrize("cells", CHOICES)
@pytest.mark.parametrize("dim, levels", [(2, 1), (2, 3), (3, 1)])
def test_the_vertex_level_serves_a_closed_cavity(tmp_path, cells, dim, levels):
    edges = [np.linspace(0, 1, 5), [-0.2, *np.linspace(0, 1, 5)], [0, 0.5, 1]][:dim]
    box(
        tmp_path,
        edges,
        region=lambda centre: "solid" if centre[1] < 0 else "fluid",
        surface=by_region,
    )
    lateral = [side for side in sides(dim) if side[0] != "y"]
    parts = [
        {"Mesh": {"Cells": cells}},
        fluid(1, 0.1),
        rubber(50),
        boundary("fluid_y1", "velocity", ["4*x*(1 - x)", 0, 0][:dim]),
        boundary([f"{m}_{s}" for m in ("fluid", "solid") for s in lateral], "wall"),
        boundary("solid_y0", "free"),
        probe("A", [0.3, 0, 0.5][:dim]),
    ]
    direct, result = (
        run(tmp_path, dim, *parts, levels=levels, settings=settings, ranks=ranks)
        for settings, ranks in [
            ({"Solver/Linear/Method": "direct"}, 1),
            (VERTEX_LEVEL, 2),
        ]
    )
    assert_close(result.summary["values"], direct.summary["values"], 1e-6)
    assert 0.001 < result.summary["solver"]["convergence_rate"] < 0.55


@pytest.mark.parametrize("dim", [2, 3])
def test_a_run_on_simplices_resumes_on_other_ranks(tmp_path, dim):
    case = cases.bump(tmp_path, dim, in_time=True)

    def until(end):
        mesh = {"Mesh/Cells": "simplices", "Mesh/Levels": 2}
        return mesh | {"Time/End": end, "Solver/Newton/Step tolerance": 1e-9}

    whole = Run([case], tmp_path / "whole", until(0.15))
    Run([case], tmp_path / "out", until(0.1), ranks=3)
    resumed = Run([case], tmp_path / "out", until(0.15), ["--resume"], ranks=2)
    assert "Resuming after step 2" in resumed.stdout
    assert_close(resumed.table(), whole.table(), 1e-6)


@pytest.mark.parametrize("order", [1, 2])
def test_a_faceted_tube_is_warned_of(tmp_path, order):
    gmsh(tube(tmp_path), tmp_path / "mesh.msh", 3, f"Mesh.ElementOrder = {order};")
    result = vessel(tmp_path, *OUTLETS["steady"], levels=2, flags=["--check"])
    assert ("polygon" in result.stderr) == (order == 1)


def coasting(folder, cells, end, **options):
    """Water in a coarse channel gets a push of 0.4 m/s, and then coasts."""

    def shake(point):
        inside = (point > 0) & (point < 0.0099)
        return point + inside * 3e-4 * np.sin(900 * point[::-1] + 1)

    box(folder, [np.linspace(0, 0.01, 6)] * 2, warp=shake)
    return run(
        folder,
        2,
        {"Mesh": {"Cells": cells}},
        fluid(1000, 1e-3),
        boundary("x0", "pressure", "if(t < 0.00401, 1000, 0)"),
        boundary("x1", "free"),
        boundary("y0 y1", "wall"),
        surfaces("x1"),
        in_time("backward Euler", 1e-3, end),
        **options,
    )


def test_inflow_through_an_opening_forms_no_jet(tmp_path):
    result = coasting(tmp_path, "simplices", 0.1)
    flow = result.table()["x1.flow_rate"][4:]
    assert flow == approx(0.4 * 0.01, rel=0.1)
    assert abs(fields(result.output)["velocity"]).max() < 0.6


def test_a_jet_between_quadrilaterals_gets_its_remedy_named(tmp_path):
    result = coasting(tmp_path, "hexahedra", 0.012, status=None)
    assert "'Boundary x0'" in result.stdout and "Backflow" in result.stdout


def test_the_default_copes_with_slivers(tmp_path):
    """A layer of the fluid is pressed to a hundredth, in the middle of the flow."""
    box(
        tmp_path,
        [[0, 0.5, 1, 1.005, 1.5, 2], [0, 0.5, 1, 1.2], [0, 0.5, 1]],
        region=lambda centre: "solid" if centre[1] > 1 else "fluid",
        surface=by_region,
    )
    parts = [
        {"Mesh": {"Cells": "simplices"}},
        fluid(1, 0.1),
        rubber(500),
        boundary("fluid_x0", "pressure", 1),
        boundary("fluid_x1 solid_y1", "free"),
        boundary("fluid_y0 solid_x0 solid_x1", "wall"),
        boundary("fluid_z0 fluid_z1 solid_z0 solid_z1", "symmetry"),
        probe("A", [1, 1, 0.5]),
    ]
    direct = run(tmp_path, 3, *parts, settings={"Solver/Linear/Method": "direct"})
    adapting = VERTEX_LEVEL | {"Solver/Multigrid/Adapt": "true"}
    result = run(tmp_path, 3, *parts, settings=adapting)
    assert_close(result.summary["values"], direct.summary["values"], 1e-6)
