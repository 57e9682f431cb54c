"""Sensitivities/Constants, against closed forms and against whole runs."""

import pytest
from cases import block, bump, message, poiseuille
from closed_forms import SPOTS
from harness import Run
from pytest import approx

VARIED = "Sensitivities/Constants"


def listed(constants):
    return ", ".join(f"{name} = {value!r}" for name, value in constants.items())


@pytest.mark.parametrize("cells", ["hexahedra", "simplices"])
def test_poiseuille_flow(tmp_path, cells):
    """At A, u = 1.125 U and p = 6 mu U, with U = 2 and mu = 0.5."""
    settings = {VARIED: "U, mu", "Mesh/Cells": cells}
    result = Run([poiseuille(tmp_path)], tmp_path / "out", settings)
    found = result.summary["sensitivities"]
    assert list(found) == list(result.summary["values"])
    assert found["A.velocity_x"] == approx({"U": 1.125, "mu": 0}, abs=1e-6)
    assert found["A.pressure"] == approx({"U": 3, "mu": 12}, rel=1e-6)
    assert "Derivatives by mu" in result.stdout


def test_a_stretched_block(tmp_path):
    """At a stretch s, it is 1/s high and pulls with mu (s - 1/s^3)."""
    settings = {
        "Constants": "mu = 3, s = 1.5, grip = s - 1",
        "Solid block/Shear modulus": "mu",
        "Boundary x1/Value": "grip; free",
        "Surface x1/Surfaces": "x1",
        VARIED: "mu, s",
    }
    result = Run([block(tmp_path)], tmp_path / "out", settings)
    found = result.summary["sensitivities"]
    force = {"mu": 1.5**-3 - 1.5, "s": -3 * (1 + 3 * 1.5**-4)}
    assert found["x1.force_x"] == approx(force, rel=1e-6)
    assert found["A.displacement_y"] == approx({"mu": 0, "s": -(1.5**-2)}, abs=1e-6)

    # The run's own record keeps the formulas through which the constants act.
    again = Run([result.output / "parameters.prm"], tmp_path / "again")
    assert again.summary["sensitivities"]["x1.force_x"] == approx(force, rel=1e-6)


def with_constants(dim):
    zeros = "; 0" * (dim - 2)
    return {
        "Fluid/Viscosity": "viscosity",
        "Fluid/Body force": "0; -g" + zeros,
        "Solid bump/Shear modulus": "modulus",
        "Solid bump/Stiffness factor": "1 + slope*y",
        "Boundary outlet/Type": "windkessel",
        "Boundary outlet/Proximal resistance": "R",
        "Boundary outlet/Distal resistance": "2*R",
        "Boundary outlet/Compliance": 1,
        "Surface outlet/Surfaces": "outlet",
        "Output/Quantities": "strain_energy",
        "Solver/Newton/Tolerance": 1e-11,
    }


EVERYTHING = {"U": 1, "viscosity": 0.1, "g": 0, "modulus": 100, "slope": 0.5, "R": 2}


@pytest.mark.parametrize(
    "dim, more, names, ranks",
    [
        (2, {}, list(EVERYTHING), 1),
        (2, {"Mesh/Cells": "simplices", "Fluid/Stabilization": "SUPG"}, ["U", "g"], 2),
        (2, {"Prestress/Pressure": "R", "Mesh/Levels": 1}, ["R", "modulus"], 1),
        (3, {"Refinement/Where": SPOTS, "Mesh/Levels": 1}, ["modulus"], 2),
    ],
)
def test_differences_of_whole_runs(tmp_path, dim, more, names, ranks):
    case = bump(tmp_path, dim)

    def solve(changes, settings=None, ranks=1):
        constants = {"Constants": listed({**EVERYTHING, **changes})}
        settings = {**with_constants(dim), **more, **constants, **(settings or {})}
        return Run([case], tmp_path / "out", settings, ranks=ranks).summary

    found = solve({}, {VARIED: ", ".join(names)}, ranks)["sensitivities"]
    for name in names:
        h = 1e-3 * (EVERYTHING[name] or 1)
        up, down = (solve({name: EVERYTHING[name] + s})["values"] for s in (h, -h))
        for column in found:
            expected = (up[column] - down[column]) / (2 * h)
            floor = 1e-10 * (abs(up[column]) + 1e-3) / h
            assert found[column][name] == approx(expected, rel=1e-5, abs=floor), column


def test_a_constant_at_the_end_of_its_range(tmp_path):
    case = block(tmp_path)

    def solve(nu, **more):
        settings = {"Constants": f"nu = {nu}", "Solid block/Poisson ratio": "nu"}
        return Run([case], tmp_path / "out", {**settings, **more}).summary

    found = solve(0.5, **{VARIED: "nu"})["sensitivities"]["A.displacement_y"]["nu"]
    a, b, c = (solve(nu)["values"]["A.displacement_y"] for nu in (0.5, 0.4998, 0.4996))
    assert found == approx((3 * a - 4 * b + c) / 4e-4, rel=1e-5)


def test_they_are_those_of_the_last_mesh_of_a_goal(tmp_path):
    """Slow flow pushes in proportion to its speed."""
    settings = {"Constants": "U = 1e-6", VARIED: "U", "Refinement/Goal": "body.force_x"}
    result = Run([bump(tmp_path)], tmp_path / "out", settings)
    assert len(result.summary["refinement"]["cycles"]) > 1
    found = result.summary["sensitivities"]["body.force_x"]["U"]
    assert found == approx(result["body.force_x"] / 1e-6, rel=1e-5)


@pytest.mark.parametrize(
    "settings, words",
    [
        ({VARIED: "u"}, "Did you mean 'U'"),
        ({VARIED: "U, U"}, "twice"),
        ({"Mesh/Scale": "U"}, "Mesh/Scale"),
        ({"Mesh/Levels": "U"}, "no value near its own is valid"),
        ({"Prestress/Pressure": "U - 1"}, "Prestress/Pressure"),
        ({"Time/Scheme": "BDF2", "Time/Step": 1, "Time/End": 1}, "steady runs only"),
    ],
)
def test_refusals(tmp_path, settings, words):
    result = Run(
        [bump(tmp_path)], tmp_path / "out", {VARIED: "U", **settings}, status=2
    )
    assert words in message(result)
    assert not result.output.exists()
