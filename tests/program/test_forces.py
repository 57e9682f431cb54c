"""Forces against statics, on meshes that are far too coarse for the stress."""

import numpy as np
import pytest
from cases import message
from closed_forms import (
    boundary,
    box,
    by_region,
    fluid,
    rubber,
    run,
    sides,
    solid,
    surfaces,
    vector,
)
from distorted import distortion
from harness import ROOT, Run
from pytest import approx


def beam(folder, dim, region=solid):
    edges = [np.linspace(0, 1, 5), [0, 0.05], [0, 0.04]][:dim]

    warp = distortion(edges, seed=3, keep=[(0, 0.5)])
    box(folder, edges, region=region, warp=warp)
    return 0.05 * 0.04 ** (dim - 2)


@pytest.mark.parametrize("dim, levels", [(2, 1), (2, 3), (3, 1)])
@pytest.mark.parametrize("hold", ["wall", "displacement", "support"])
def test_a_cantilevers_root_bears_its_load(tmp_path, dim, levels, hold):
    area = beam(tmp_path, dim)
    load, gravity = np.array([3, -20, 5][:dim]), np.array([0, -0.01, 0.02][:dim])
    root = {
        "displacement": {"value": ["0.01*y", 0.1, 0][:dim]},
        "support": {"Stiffness": 1e10},
    }
    result = run(
        tmp_path,
        dim,
        rubber(3e8, 1000, Body_force=gravity),
        boundary("x0", hold, **root.get(hold, {})),
        boundary("x1", "traction", load),
        boundary(sides(dim)[2:], "free"),
        surfaces(*sides(dim)),
        levels=levels,
    )
    weight = 1000 * area * gravity
    assert vector(result, "x0.force", dim) == approx(area * load + weight, rel=1e-5)
    assert vector(result, "x1.force", dim) == approx(-area * load, rel=1e-10)
    assert vector(result, "y1.force", dim) == approx(0, abs=1e-12)


@pytest.mark.parametrize("dim", [2, 3])
def test_planes_and_grips_bear_only_what_they_can(tmp_path, dim):
    area = beam(tmp_path, dim)
    result = run(
        tmp_path,
        dim,
        rubber(1e6, 1000, Body_force=[1, -2, 3][:dim]),
        boundary("x0", "displacement", [0, "free", "free"][:dim]),
        boundary(["y0", "z0"][: dim - 1], "symmetry"),
        boundary(["x1", "y1", "z1"][:dim], "free"),
        surfaces("x0", "y0", *["z0"][: dim - 2]),
    )
    forces = np.array([vector(result, f"{axis}0.force", dim) for axis in "xyz"[:dim]])
    assert forces == approx(1000 * area * np.diag([1, -2, 3][:dim]), abs=1e-6)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_joint_is_seen_from_the_chosen_region(tmp_path, ranks):
    """The mesh has no tag on the joint of two solids, so the test adds one."""
    area = beam(tmp_path, 2, lambda centre: "solid" if centre[0] < 0.5 else "end")
    path = tmp_path / "mesh.msh"
    lines = path.read_text().splitlines()
    nodes = lines[lines.index("$Nodes") + 2 : lines.index("$EndNodes")]
    joint = sorted(
        (float(y), n) for n, x, y, _ in map(str.split, nodes) if float(x) == 0.5
    )
    count = lines.index("$Elements") + 1
    lines[count] = str(int(lines[count]) + 1)
    lines.insert(
        -1, f"{lines[count]} 8 2 99 99 {joint[0][1]} {joint[2][1]} {joint[1][1]}"
    )
    path.write_text("\n".join(lines) + "\n")

    result = run(
        tmp_path,
        2,
        rubber(3e8, 1000),
        {"Solid end": {"Density": 1000, "Shear modulus": 1e9}},
        boundary("x0", "wall"),
        boundary("x1", "traction", [0, -20]),
        boundary("y0 y1", "free"),
        {f"Surface {r}": {"Surfaces": 99, "Regions": r} for r in ("solid", "end")},
        ranks=ranks,
    )
    assert vector(result, "end.force", 2) == approx([0, -20 * area], abs=1e-5)
    assert vector(result, "solid.force", 2) == approx([0, 20 * area], abs=1e-5)


def test_fsi1_has_one_force_on_clamp_and_interface(tmp_path):
    settings = {
        "Mesh/Levels": 1,
        "Surface wet/Surfaces": "cylinder, interface",
        "Surface dry/Surfaces": "cylinder, clamp",
        "Surface both/Surfaces": "cylinder, clamp, interface",
        "Surface both/Regions": "fluid",
    }
    result = Run([ROOT / "prm" / "turek_hron" / "fsi1.prm"], tmp_path, settings)
    wet = vector(result, "wet.force", 2)
    assert wet == approx([14.295, 0.7638], rel=0.03)
    assert vector(result, "dry.force", 2) == approx(wet, abs=1e-6)
    assert vector(result, "both.force", 2) == approx(wet, abs=1e-10)
    assert result.summary["warnings"] == []


def test_csm1s_clamp_bears_the_flags_weight(tmp_path):
    settings = {"Mesh/Levels": 1, "Surface clamp/Surfaces": "clamp"}
    result = Run([ROOT / "prm" / "turek_hron" / "csm1.prm"], tmp_path, settings)
    segment = 0.01 * np.sqrt(0.05**2 - 0.01**2) + 0.05**2 * np.arcsin(0.2)
    weight = 1000 * 2 * (0.4 * 0.02 - segment)
    assert vector(result, "clamp.force", 2) == approx([0, -weight], abs=1e-4)


def test_a_region_that_the_surface_does_not_bound_is_refused(tmp_path):
    box(
        tmp_path,
        [[0, 1, 2], [0, 1]],
        region=lambda c: "solid" if c[0] > 1 else "fluid",
        surface=by_region,
    )
    result = run(
        tmp_path,
        2,
        fluid(1, 1),
        rubber(1),
        boundary("fluid_x0 fluid_y0 fluid_y1 solid_x1 solid_y0 solid_y1", "wall"),
        {"Surface fluid_x0": {"Regions": "solid"}},
        status=2,
    )
    assert "Surface fluid_x0/Regions: no face" in message(result)
