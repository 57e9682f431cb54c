"""Mesh/Smooth surfaces."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest
from cases import assert_close
from closed_forms import boundary, box, fields, fluid, pipe, probe, rubber, run, solid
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


def couette(folder, sides, height, faceted=True):
    """Part of the gap between two cylinders, with the outer one at rest.

    The cells on its wall are `height` times as high as they are wide. Returns the
    parts of the case. The exact wall shear stress is 2.
    """
    width = 2 * np.pi / sides
    depths = np.geomspace(height * width, 0.5, 6)
    box(
        folder,
        [[1, *(1 - depths)], width * np.arange(7)],
        warp=lambda p: [p[0] * np.cos(p[1]), p[0] * np.sin(p[1])],
    )
    if faceted:
        make_faceted(folder / "mesh.msh")
    swirl = [f"{x}*(1/(x^2 + y^2) - 1)" for x in ("-y", "x")]
    return (
        fluid(1e-6, 1),
        boundary("x0", "wall"),
        boundary("x1 y0 y1", "velocity", swirl),
    )


def shear_error(result, sides):
    """The greatest one on the two facets in the middle of the wall."""
    grid = fields(result.output)
    x, y = grid.points[:, :2].T
    shear = np.linalg.norm(grid["wall_shear_stress"], axis=1)
    middle = abs(np.arctan2(y, x) * sides / (2 * np.pi) - 3) < 1.01
    return abs(shear[middle & (shear > 0) & (np.hypot(x, y) > 0.9)] / 2 - 1).max()


@pytest.mark.parametrize("cells", CHOICES)
@pytest.mark.parametrize(
    "sides, height, spoilt", [(24, 0.1, True), (192, 0.01, True), (192, 0.2, False)]
)
def test_the_warning_comes_where_facets_spoil_the_shear(
    tmp_path, cells, sides, height, spoilt
):
    parts = couette(tmp_path, sides, height)
    faceted = run(tmp_path, 2, {"Mesh": {"Cells": cells}}, *parts)
    assert (shear_error(faceted, sides) > 0.2) == spoilt
    assert ("wall shear" in faceted.stderr) == spoilt
    if spoilt:
        assert "add 'x0' to 'Mesh/Smooth surfaces'" in faceted.stderr
        smoothed = run(tmp_path, 2, smooth("x0, x1", cells), *parts)
        assert shear_error(smoothed, sides) < 0.03 and smoothed.stderr == ""
    else:
        assert shear_error(faceted, sides) < 0.06 and faceted.stderr == ""


def test_there_is_no_warning_for_a_curve_or_for_edges_that_are_meant(tmp_path):
    def warnings(*parts, **options):
        return run(tmp_path, 2, *parts, flags=["--check"], **options).stderr

    assert warnings(*couette(tmp_path, 24, 0.01, faceted=False), levels=3) == ""
    parts = couette(tmp_path, 24, 0.01)
    assert "wall shear" in warnings(*parts)
    assert warnings(*parts, {"Mesh": {"Sharp angle": 10}}, levels=3) == ""

    # Refinement makes the cells thinner, but the facets no finer.
    parts = couette(tmp_path, 192, 0.1)
    assert warnings(*parts) == "" and "wall shear" in warnings(*parts, levels=3)


def test_a_flat_opening_stays_flat_where_it_continues_a_curve(tmp_path):
    """The opening is one facet of the polygon, and is named for smoothing too."""
    box(
        tmp_path,
        [[1, 2], 0.4 * np.arange(6)],
        surface=lambda side, _, c: "hole" if side == "x1" and c[1] < 0.4 else side,
        warp=lambda p: [p[0] * np.cos(p[1]), p[0] * np.sin(p[1])],
    )
    make_faceted(tmp_path / "mesh.msh")
    parts = fluid(1, 1), boundary("x0 x1 y0 y1", "wall"), boundary("hole", "free")
    result = run(tmp_path, 2, smooth("x1, hole"), *parts, flags=["--check"])
    sizes = dict(re.findall(r"^(\w+) +\d+ +\d+ +(\S+)", result.stdout, re.M))
    assert float(sizes["hole"]) == approx(4 * np.sin(0.2), rel=1e-5)
    assert float(sizes["x1"]) == approx(3.2, rel=1e-4)


def test_a_probe_stays_on_a_facet_that_moves_inwards(tmp_path):
    """Pressure in a thick tube moves its inside by 2 p / (3 mu)."""
    box(
        tmp_path,
        [np.linspace(1, 2, 5), np.linspace(0, np.pi / 2, 7)],
        region=solid,
        warp=lambda p: [p[0] * np.cos(p[1]), p[0] * np.sin(p[1])],
    )
    make_faceted(tmp_path / "mesh.msh")
    angle = np.pi / 24
    direction = np.array([np.cos(angle), np.sin(angle)])
    parts = rubber(1), smooth("x0, x1"), boundary("x0", "pressure", 1e-4)
    parts += boundary("x1", "free"), boundary("y0 y1", "symmetry")
    result = run(
        tmp_path,
        2,
        *parts,
        probe("facet", np.cos(angle) * direction),
        probe("circle", direction),
    )
    for name in "facet", "circle":
        moved = result[f"{name}.displacement_x"] / direction[0]
        assert moved == approx(2e-4 / 3, rel=2e-3)
    refused = run(tmp_path, 2, *parts, probe("A", 0.95 * direction), status=2)
    assert "outside the mesh" in refused.stderr


@pytest.mark.parametrize("cells, levels", [("hexahedra", 2), ("simplices", 1)])
def test_a_run_stored_with_the_first_method_goes_on(tmp_path, cells, levels):
    """It keeps its cells, and so gives the rows that it would have given."""
    data = shutil.copytree(Path(__file__).parent / "data", tmp_path / "data")
    case, stored = data / "wavy.prm", data / f"smoothing-1-{cells}"
    settings = {"Mesh/Cells": cells, "Mesh/Levels": levels}

    Run([case], stored, settings | {"Mesh/Scale": 1.001}, ["--resume"], status=2)
    for end, ranks in (0.2, 1), (0.3, 2):
        settings["Time/End"] = end
        result = Run([case], stored, settings, ["--resume"], ranks=ranks)
        assert "by an earlier method" in result.stdout
    table, rows = result.table(), result.table("later.csv")
    names = [name for name in rows if "." in name]
    assert_close({n: table[n] for n in names}, {n: rows[n] for n in names}, 1e-6)

    # A new run has the present method, also after it has resumed.
    Run([case], tmp_path / "new", settings | {"Time/End": 0.1})
    resumed = Run([case], tmp_path / "new", settings, ["--resume"])
    assert "Smoothing has curved" in resumed.stdout
