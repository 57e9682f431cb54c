"""Folded cells, distorted meshes, and solids that would pass through a wall."""

import re

import cases
import numpy as np
import overload
import pytest
from cases import message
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
    solid,
)
from harness import Run
from pytest import approx

CELLS = ["hexahedra", "simplices"]


@pytest.mark.parametrize("dim, cells", [(2, CELLS[0]), (2, CELLS[1]), (3, CELLS[0])])
def test_a_cell_that_folds_at_a_corner_is_not_accepted(tmp_path, dim, cells):
    """The displacement -t x^2 stretches the sides along x by 1 - 2 t x.

    So the corners at x = 1 fold by t = 1/2, while the Gauss points are sound.
    """
    box(tmp_path, [[0, 1]] * dim, region=solid, surface=lambda *_: "all")
    result = run(
        tmp_path,
        dim,
        {"Mesh": {"Cells": cells}},
        rubber(1, Model="Saint Venant-Kirchhoff", Poisson_ratio=0),
        boundary("all", "displacement", ["-t*x^2", 0, 0][:dim]),
        in_time("backward Euler", 0.13, 0.54),
        status=3,
    )
    said = message(result)
    assert "the solid's cell at" in said and "folds" in said
    end = float(re.search(r"past t = ([\d.]+\d)", said)[1])
    assert 0.2 < end < 0.5 and result.summary["least_mesh_jacobian"] > 0.05


def test_a_mesh_that_is_folded_between_its_nodes_is_refused(tmp_path):
    """The Jacobian is -0.001 at (0, 0.37), and positive at every node."""

    def warp(p):
        x, y = p
        return [x + 0.7 * y * (0.74 - y), -0.001 * y + x * (y - 0.37)]

    box(tmp_path, [[0, 1], [0, 1]], region=solid, surface=lambda *_: "all", warp=warp)
    result = run(tmp_path, 2, rubber(1), boundary("all", "wall"), status=2)
    assert "element 1 at" in message(result)


@pytest.mark.parametrize("seed", [0, 1])
def test_a_solid_stays_in_its_channel(tmp_path, seed):
    result, is_inside = overload.closing_gap(tmp_path, np.random.default_rng(seed))
    assert result.status == 3 and is_inside.all()
    assert fields(result.output).points[:, 1].max() < 1 + 1e-6
    assert "cell" in message(result)


@pytest.mark.parametrize("seed, obstacle", [(1, "the wall"), (3, "the plane of")])
def test_a_dry_solid_stops_at_a_wall_or_at_its_mirror_image(tmp_path, seed, obstacle):
    result, is_clear = overload.dry_arm(tmp_path, np.random.default_rng(seed))
    assert is_clear.all() and f"passes through {obstacle} 'Boundary" in message(result)


def beam(folder, dim, supports, load, **options):
    """A beam whose underside lies on a plane of symmetry up to x = 1."""
    box(
        folder,
        [[0, 0.5, 1, 1.5, 2], [0, 0.2], [0, 0.2]][:dim],
        region=solid,
        surface=lambda side, _, c: "x0" if side == "x0" else supports(side, c),
    )
    return run(
        folder,
        dim,
        rubber(1e3, Body_force=[0, load, 0][:dim]),
        boundary("x0", "wall"),
        boundary("plane", "symmetry"),
        boundary("rest", "free"),
        probe("A", [2, 0, 0][:dim]),
        **options,
    )


@pytest.mark.parametrize("dim, ranks", [(2, 1), (3, 2)])
def test_sagging_beside_a_roller_is_allowed_with_a_warning(tmp_path, dim, ranks):
    def supports(side, centre):
        return "plane" if side == "y0" and centre[0] < 1 else "rest"

    sagging = beam(tmp_path, dim, supports, -1, ranks=ranks)
    (warning,) = sagging.summary["warnings"]
    assert sagging["A.displacement_y"] < -0.01 and "'Boundary plane'" in warning
    assert not beam(tmp_path, dim, supports, 1, ranks=ranks).summary["warnings"]


def test_a_distorted_mesh_gets_one_warning_that_outlasts_a_resume(tmp_path):
    """A lid shears the mesh, which comes back by t = 2."""
    box(tmp_path, [[0, 1, 2], [0, 0.5, 1]])
    shift = "5*y*sin(pi*t/2)"
    parts = fluid(1, 1), boundary("x0 x1 y0 y1", "displacement", [shift, 0])
    first = run(tmp_path, 2, *parts, in_time("BDF2", 0.05, 2))

    # A shear by g has the principal stretches s and 1/s, with s - 1/s = g.
    (warning,) = first.summary["warnings"]
    onset = 2 / np.pi * np.arcsin((np.sqrt(20) - 1 / np.sqrt(20)) / 5)
    assert float(re.match(r"At t = (\S+)", warning)[1]) == approx(
        onset + 0.025, abs=0.025
    )
    assert re.search(r"cell at \([01]\.5, 0\.[27]5\)", warning)

    files = [first.output.with_suffix(".prm")]
    later = Run(files, first.output, {"Time/End": 2.1}, ["--resume"])
    assert later.summary["warnings"] == [warning]


def leaflet(folder, pressure, cells, **options):
    """A thin leaflet that leans downstream, and is pressed towards the floor."""

    def lean(p):
        return [p[0] + p[1] * np.interp(p[0], [0, 1.5, 2.5, 5], [0, 1, 1, 0]), p[1]]

    box(
        folder,
        [[0, 1, 1.6, 2, 2.08, 2.3, 2.6, 3, 4, 5], [0, 0.2, 0.45, 0.7, 0.85, 1]],
        region=lambda c: "solid" if 2 < c[0] < 2.08 and c[1] < 0.7 else "fluid",
        surface=by_region,
        warp=lean,
    )
    return run(
        folder,
        2,
        {"Mesh": {"Cells": cells}},
        fluid(1e-3, 1),
        rubber(3e5),
        boundary("fluid_x0", "pressure", pressure),
        boundary("fluid_x1", "free"),
        boundary("fluid_y0 fluid_y1 solid_y0", "wall"),
        probe("tip", [2.7, 0.7]),
        **options,
    )


@pytest.mark.parametrize("cells", CELLS)
def test_the_mesh_follows_a_leaflet_without_folding(tmp_path, cells):
    pressure = 300 if cells == "hexahedra" else 400
    coarse, fine = (leaflet(tmp_path, pressure, cells, levels=n) for n in (2, 3))
    assert "Straightening" in fine.stdout and coarse["tip.displacement_y"] < -0.3
    assert coarse["tip.displacement_y"] == approx(fine["tip.displacement_y"], rel=0.07)


def test_moderate_motion_gets_no_warning(tmp_path):
    result = Run([cases.bump(tmp_path)], tmp_path / "out", {"Constants": "U = 2"})
    assert result["A.displacement_x"] > 0.05 and not result.summary["warnings"]
