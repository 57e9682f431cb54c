"""`monofsi MESH --check` obeys --set, and prints a file that passes its own check."""

import re
import shutil

import numpy as np
import pytest
from cases import message
from harness import ROOT, Run, write_box
from overlapping_sets import check_random_mesh, print_and_check, rows_of
from pytest import approx

STRIP = """*Node, nset=Nall
1, 0, 0
2, 2, 0
3, 3, 0
4, 0, 1
5, 2, 1
6, 3, 1
*Element, type=CPE4, elset=Eall
1, 1, 2, 5, 4
2, 2, 3, 6, 5
*Elset, elset=fluid
1
*Nset, nset=inlet
1, 4
"""


@pytest.fixture
def strip(tmp_path):
    (tmp_path / "strip.inp").write_text(STRIP)
    return tmp_path / "strip.inp"


def role(report, name):
    return re.search(rf"(?m)^{name} +\d+ +\d+ +\S+  (.*)$", report)[1]


# In 186 an inlet continues a plane of symmetry. In 170 and 199, cells share only an
# edge or a corner.
@pytest.mark.parametrize("seed", [0, 1, 2, 3, 170, 186, 199])
def test_the_file_for_a_random_mesh_passes_its_check(tmp_path, seed):
    check_random_mesh(tmp_path, seed)


def test_a_set_keeps_what_smaller_ones_leave_of_it(strip):
    printed, report = print_and_check(strip)
    assert "Eall without fluid" in printed and "Nall without inlet" in printed
    assert role(report, "inlet") == "flow rate"
    assert role(report, "fluid") == "Fluid"


def test_a_solid_that_nothing_holds_gets_a_run_in_time(tmp_path):
    def region(centre):
        return "ball" if max(abs(centre - 1.5)) < 0.5 else "water"

    write_box(tmp_path / "mesh.msh", [[0, 1, 2, 3]] * 2, region)
    printed, _ = print_and_check(tmp_path / "mesh.msh")
    assert "Nothing holds the solid at (1.5, 1.5)" in printed
    run = Run([tmp_path / "printed.prm"], tmp_path / "run")
    assert run.summary["status"] == "finished"


def test_a_curved_surface_is_no_plane_of_symmetry(tmp_path):
    write_box(
        tmp_path / "mesh.msh",
        [[0, 1], [0, 1]],
        surface=lambda side, region, centre: f"symmetry_{side}",
        warp=lambda p: [p[0], p[1] * (1 + p[0] * (1 - p[0]))],
    )
    printed, report = print_and_check(tmp_path / "mesh.msh")
    assert "'symmetry_y1' is curved" in printed
    assert role(report, "symmetry_y1") == "wall"
    assert role(report, "symmetry_y0") == "symmetry"


def test_the_tables_obey_the_settings_of_the_mesh(strip):
    settings = {"Constants": "mm=1e-3", "Mesh/Scale": "2*mm", "Mesh/Cells": "simplices"}
    printed, report = print_and_check(strip, settings, ranks=2)
    assert "2 quadrilaterals are divided into 4 triangles" in printed
    assert re.search(r"set Scale += 2\*mm", printed)
    for text in printed, report:
        assert ("Eall", 1, 4, approx(3 * 0.002**2)) in rows_of(text, "Region")


def test_the_tables_obey_smoothing(tmp_path):
    n = 12
    angles = 2 * np.pi * np.arange(n) / n
    lines = [f"{n + 1} {n} 0 0 0", f"{n} 0 0"]
    lines += [f"{k} {np.cos(a)} {np.sin(a)}" for k, a in enumerate(angles)]
    lines += [f"{k} 1 tri {n} {k} {(k + 1) % n}" for k in range(n)]
    (tmp_path / "disc.inp").write_text("\n".join(lines) + "\n")
    settings = {"Mesh/Smooth surfaces": "untagged"}
    printed, _ = print_and_check(tmp_path / "disc.inp", settings)

    # The polygon has the area 3.
    assert rows_of(printed, "Region")[0][3] == approx(np.pi, rel=1e-3)


def test_settings_replace_guesses_and_the_rest_makes_room(strip, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pulse.txt").write_text("0 1\n1 2\n")
    settings = {
        "Fluid/Regions": "Eall without fluid",
        "Fluid/Viscosity": 0.004,
        "Solid fluid/Young modulus": 3e5,
        "Boundary inlet/Type": "free",
        "Boundary Nall/Type": "pressure",
        "Boundary Nall/Table": "pulse.txt",
        "Boundary Nall/Value": "table",
        "Solver/Newton/Tolerance": 1e-9,
    }
    printed, report = print_and_check(strip, settings)
    assert role(report, "fluid") == "Solid fluid" and role(report, "inlet") == "free"
    for line in "Viscosity = 0.004", "Tolerance = 1e-09", f"{tmp_path}/pulse.txt":
        assert line in printed
    assert "Shear modulus" not in printed


def test_a_new_choice_drops_the_guesses_for_the_old_one(strip):
    settings = {"Boundary inlet/Type": "wall", "Solid Eall/Model": "Mooney-Rivlin"}
    settings |= {"Solid Eall/C1": 1e5, "Solid Eall/C2": 0}
    printed, _ = print_and_check(strip, settings)
    assert "set Value" not in printed and "Shear modulus" not in printed


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Mesh/Scael": 2}, "Did you mean 'Scale'?"),
        ({"Dimension": 3}, "this is a 2D mesh"),
        ({"Fluid/Viscosity": -1}, "Fluid/Viscosity"),
        ({"Boundary inlett/Type": "free"}, "Did you mean 'inlet'?"),
        ({"Probe A/Point": "9, 9"}, "outside"),
    ],
)
def test_a_bad_setting_is_refused_and_nothing_is_printed(strip, settings, words):
    run = Run([strip], strip.parent / "out", settings, ["--check"], status=2)
    assert words in message(run) and run.stdout == ""


@pytest.mark.parametrize("name", ["two_cubes_cae.inp", "two_squares_salome.unv"])
def test_files_of_other_programs_get_a_valid_case(tmp_path, name):
    shutil.copy(ROOT / "tests/mesh/data" / name, tmp_path)
    print_and_check(tmp_path / name)
