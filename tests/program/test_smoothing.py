"""Mesh/Smooth surfaces."""

import re

import numpy as np
import pytest
from closed_forms import boundary, box, fields, fluid, pipe, rubber, run, solid
from harness import ROOT, Run
from pytest import approx
from test_simplices import CHOICES, gmsh


def smooth(names, cells="automatic"):
    return {"Mesh": {"Smooth surfaces": names, "Cells": cells}}


def make_faceted(path):
    """Drops all nodes but the corners from a file of second order."""
    corners = {"8": ("1", 2), "10": ("3", 4), "12": ("5", 8)}
    lines = path.read_text().splitlines()
    for i in range(lines.index("$Elements") + 2, lines.index("$EndElements")):
        number, kind, *rest = lines[i].split()
        lines[i] = " ".join([number, corners[kind][0], *rest[: 3 + corners[kind][1]]])
    path.write_text("\n".join(lines) + "\n")


def from_script(folder, dim, script):
    (folder / "mesh.geo").write_text('SetFactory("OpenCASCADE");\n' + script)
    gmsh(folder / "mesh.geo", folder / "mesh.msh", dim)


def check(folder, dim, surfaces, *parts):
    """The sizes of the groups, and the run that lists them."""
    parts = rubber(1), boundary(surfaces, "wall"), *parts
    result = run(folder, dim, *parts, flags=["--check"])
    rows = re.findall(r"^(\w+) +\d+ +\d+ +(\S+)", result.stdout, re.M)
    return {name: float(size) for name, size in rows}, result


@pytest.mark.parametrize("cells", CHOICES)
def test_wall_shear_is_uniform_round_a_tube_of_sixteen_sides(tmp_path, cells):
    pipe(tmp_path, [0, 0.4, 0.8, 1.2], 4)
    make_faceted(tmp_path / "mesh.msh")
    profile = [0, 0, "1 - x^2 - y^2"]
    parts = fluid(1e-3, 1), boundary("z0 z1", "velocity", profile)
    parts += (boundary("wall", "wall"),)
    grid = fields(run(tmp_path, 3, smooth("wall", cells), *parts).output)
    radius = np.hypot(*grid.points[:, :2].T)
    shear = np.linalg.norm(grid["wall_shear_stress"], axis=1)[radius > 0.97]
    assert shear == approx(shear.mean(), rel=0.03 if cells == "simplices" else 0.003)
    assert shear.mean() == approx(2, rel=0.02)
    assert radius[radius > 0.97] == approx(1, abs=1e-3)


@pytest.mark.parametrize("cells", CHOICES)
def test_corners_and_planes_stay(tmp_path, cells):
    """A plate with a straight side that runs into an arc, a chamfer and a hole."""
    from_script(
        tmp_path,
        2,
        """Rectangle(1) = {0, -1, 0, 3, 2}; Disk(2) = {0, 0, 0, 1};
        Disk(3) = {1.5, 0, 0, 0.5};
        Point(20) = {2, 1, 0}; Point(21) = {3, 1, 0}; Point(22) = {3, 0.4, 0};
        Line(20) = {20, 21}; Line(21) = {21, 22}; Line(22) = {22, 20};
        Curve Loop(20) = {20:22}; Plane Surface(4) = {20};
        BooleanUnion(5) = {Surface{1}; Delete;}{Surface{2}; Delete;};
        BooleanDifference(6) = {Surface{5}; Delete;}{Surface{3, 4}; Delete;};
        Physical Surface("solid") = {6}; Physical Curve("rim") = Curve{:};
        Mesh.MeshSizeMin = 0.35; Mesh.MeshSizeMax = 0.35;""",
    )
    sizes, result = check(tmp_path, 2, "rim", smooth("rim", cells))
    assert sizes["solid"] == approx(5.7 + np.pi / 4, rel=1e-4)
    assert sizes["rim"] == approx(2 * np.pi + 6.4 + np.hypot(1, 0.6), rel=3e-4)
    assert result.stderr == ""


@pytest.mark.parametrize("cells", CHOICES)
def test_a_sphere_of_tetrahedra_keeps_its_cut(tmp_path, cells):
    from_script(
        tmp_path,
        3,
        """Sphere(1) = {0, 0, 0, 1, -Pi/6, Pi/2};
        Physical Volume("solid") = {1};
        Physical Surface("dome") = {1}; Physical Surface("cut") = {2};
        Mesh.MeshSizeMin = 0.4; Mesh.MeshSizeMax = 0.4;""",
    )
    faceted = check(tmp_path, 3, "dome cut", {"Mesh": {"Cells": cells}})[0]
    sizes = check(tmp_path, 3, "dome cut", smooth("dome", cells))[0]
    exact = {"solid": 9 / 8 * np.pi, "dome": 3 * np.pi, "cut": 0.75 * np.pi}
    assert faceted["solid"] < 0.97 * exact["solid"]
    assert sizes == approx(exact, rel=1e-3)


@pytest.mark.parametrize("cells", CHOICES)
@pytest.mark.parametrize("dim", [2, 3])
@pytest.mark.parametrize("named, other", [("x0", "x1"), ("x1", "x0")])
def test_a_thin_wall_keeps_its_thickness(tmp_path, dim, cells, named, other):
    """Its faces bulge by four times the thickness of its layers."""
    box(
        tmp_path,
        [[1, 1.005, 1.01, 1.015], np.linspace(0, np.pi / 2, 5), [0, 0.5, 1]][:dim],
        region=solid,
        warp=lambda p: [p[0] * np.cos(p[1]), p[0] * np.sin(p[1]), *p[2:]],
    )
    make_faceted(tmp_path / "mesh.msh")
    all_sides = ["x0", "x1", "y0", "y1", "z0", "z1"][: 2 * dim]
    sizes, result = check(tmp_path, dim, all_sides, smooth(named, cells))
    assert sizes["solid"] == approx(np.pi / 4 * (1.015**2 - 1), rel=2e-3)
    assert sizes["x1"] / sizes["x0"] == approx(1.015, rel=1e-4)
    assert sizes["y0"] == approx(0.015, rel=1e-5)
    assert "far side" in result.stdout and result.stderr == ""


def test_a_cell_is_never_inverted(tmp_path):
    """The hole would bulge through the flat side of the plate."""
    angles = np.radians([-50, -17, 17, 50])
    box(
        tmp_path,
        [[0, 1], range(4)],
        region=solid,
        warp=lambda p: [
            0.97 if p[0] else np.cos(angles[int(p[1])]),
            np.sin(angles[int(p[1])]),
            0,
        ],
    )
    make_faceted(tmp_path / "mesh.msh")
    result = check(tmp_path, 2, "x0 x1 y0 y1", smooth("x0"))[1]
    assert "so that no cell inverts" in result.stderr
    assert float(re.search(r"scaled Jacobian (\S+)", result.stdout)[1]) > 0


def test_a_curved_mesh_stays_as_it_is(tmp_path):
    case = ROOT / "prm/turek_hron/fsi1.prm"
    plain = Run([case], tmp_path / "a")
    result = Run(
        [case], tmp_path / "b", {"Mesh/Smooth surfaces": "cylinder, interface"}
    )
    assert "has no effect" in result.stderr
    assert result.summary["values"] == approx(plain.summary["values"], rel=1e-9)


def test_an_octagon_gets_the_area_of_its_circle(tmp_path):
    """Parabolas through three points of each arc would miss it by 8e-4."""
    from_script(
        tmp_path,
        2,
        """Disk(1) = {0, 0, 0, 1}; Transfinite Curve{:} = 9;
        Physical Surface("solid") = {1}; Physical Curve("rim") = Curve{:};
        """,
    )
    sizes, _ = check(tmp_path, 2, "rim", smooth("rim"))
    assert sizes["solid"] == approx(np.pi, rel=3e-5)
