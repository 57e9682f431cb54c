"""Sensitivities/Constants, against closed forms and against whole runs."""

import pytest
import sensitivity_sweep
from cases import block, bump, message, poiseuille
from closed_forms import (
    SPOTS,
    boundary,
    box,
    fluid,
    probe,
    rubber,
    run,
    solid,
    surfaces,
)
from harness import Run
from pytest import approx
from rough_data import LOAD, elastic, pulled, square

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


def derivatives(folder, constants, *parts, **options):
    """By the first of the constants, for a case in 2D."""
    name = constants.split()[0]
    result = run(
        folder, 2, *parts, settings={"Constants": constants, VARIED: name}, **options
    )
    assert result.stderr == ""
    return {column: by[name] for column, by in result.summary["sensitivities"].items()}


@pytest.mark.parametrize("seed", (15, 49))
def test_random_cases(tmp_path, seed):
    """15 has a prestress, and 49 a tiny strain. The benchmarks have many more."""
    error, description = sensitivity_sweep.compare(seed, tmp_path)
    assert error <= 1, description


@pytest.mark.parametrize("size", [1e-6, 1e3])
def test_a_bar_at_rest(tmp_path, size):
    """Its ends are held, and it resists with E times its height over its length."""
    box(tmp_path, [[0, size, 2 * size], [0, size]], region=solid)
    parts = pulled(elastic())[:3] + [boundary("x1", "displacement", ["a", 0])]
    found = derivatives(tmp_path, "a = 0", *parts, surfaces("x1"))
    assert found["x1.force_x"] == approx(-0.5, rel=1e-8)


@pytest.mark.parametrize("value", ["1e-10", "cos(pi/2)", "1e-200"])
def test_a_tiny_part_of_a_load(tmp_path, value):
    """A stretch s bears the load s (s^2 - 1)/2, which is 0.264 for s = 1.2."""
    square(tmp_path, region=solid)
    found = derivatives(tmp_path, f"f = {value}", *pulled(elastic(), load="0.264 + f"))
    assert found["A.displacement_x"] == approx(2 / (3 * 1.2**2 - 1), rel=1e-7)


@pytest.mark.parametrize("size", [1e-6, 1])
def test_blood_at_rest_has_its_greatest_viscosity(tmp_path, size):
    """Each wall of a square channel bears 6 mu Q over its height."""
    box(tmp_path, [[0, size]] * 2)
    law = {
        "Infinite_shear_viscosity": 0.0035,
        "Relaxation_time": 3.3,
        "Power_index": 0.2,
    }
    found = derivatives(
        tmp_path,
        "Q = 0",
        fluid(1060, 0.056, Model="Carreau-Yasuda", **law),
        boundary("x0 x1", "velocity", [f"6*Q*y*({size} - y)/{size}^3", 0]),
        boundary("y0 y1", "wall"),
        surfaces("y1"),
        levels=2,
    )
    assert found["y1.force_x"] == approx(6 * 0.056 / size, rel=1e-6)


def test_a_pressure_just_above_the_ambient_one(tmp_path):
    """Only the difference counts, so the ambient pressure changes nothing."""
    box(tmp_path, [[0, 0.01, 0.02], [0, 0.01]])

    def flow_rate_by_pressure(ambient):
        parts = fluid(1000, 1e-3), boundary("y0 y1", "wall"), surfaces("x1")
        parts += boundary("x0", "pressure", "p"), boundary("x1", "pressure", ambient)
        return derivatives(tmp_path, f"p = {ambient} + 0.01", *parts, levels=3)[
            "x1.flow_rate"
        ]

    assert flow_rate_by_pressure(1e5) == approx(flow_rate_by_pressure(0), rel=1e-6)


@pytest.mark.parametrize("lift", [0, 1e-15])
def test_a_wall_that_could_move(tmp_path, lift):
    """A channel of the height H has the fall 12 mu Q / H^3 in its pressure."""
    box(tmp_path, [[0, 4, 8], [0, 1]])
    found = derivatives(
        tmp_path,
        f"a = {lift}",
        fluid(1e-3, 0.5),
        boundary("x0", "flow rate", 1),
        boundary("x1", "flow rate", -1),
        boundary("y0", "wall"),
        boundary("y1", "displacement", [0, "a"]),
        surfaces("x0", "x1"),
        levels=2,
    )
    assert found["x0.mean_pressure"] - found["x1.mean_pressure"] == approx(
        -144, rel=1e-6
    )


def test_a_probe_that_moves_from_a_node(tmp_path):
    """There u = 12 y (1 - y), and the pressure falls by 12 along x."""
    settings = {
        "Constants": "s = 0.25",
        "Probe A/Point": "4*s, s",
        "Mesh/Levels": 2,
        VARIED: "s",
    }
    found = Run([poiseuille(tmp_path)], tmp_path / "out", settings).summary[
        "sensitivities"
    ]
    assert found["A.velocity_x"]["s"] == approx(6, rel=1e-6)
    assert found["A.pressure"]["s"] == approx(-48, rel=1e-6)


def test_kinks_that_leave_a_derivative(tmp_path):
    """The end moves by the integral of x f(x), for the body force f."""
    square(tmp_path, region=solid)
    force = f"{LOAD}*(max(0, x - c) + if(c > 0.5, (c - 0.5)^2, 0) + c*(x > 0.5))"
    parts = pulled(elastic(Body_force=[force, 0]), load=0)
    found = derivatives(tmp_path, "c = 0.5", *parts, {"Probe B": {"Point": "c, 0"}})
    assert found["A.displacement_x"] == approx(0, abs=1e-5 * LOAD)
    assert found["B.displacement_x"] == approx(3 / 8 * LOAD, rel=0.05)


def test_a_prestress_that_is_zero(tmp_path):
    """It takes away the displacement that the same pressure would cause."""
    square(tmp_path, region=solid)
    parts = pulled(elastic())
    parts[3] = boundary("x1", "pressure", 0)
    found = derivatives(tmp_path, "p = 0", *parts, {"Prestress": {"Pressure": "p"}})
    assert found["A.displacement_x"] == approx(1, rel=1e-7)


def test_the_pressure_of_a_solid_that_is_just_incompressible(tmp_path):
    case = block(tmp_path)

    def solve(nu, **more):
        settings = {"Constants": f"nu = {nu}", "Solid block/Poisson ratio": "nu"}
        return Run([case], tmp_path / "out", {**settings, **more}).summary

    found = solve(0.5, **{VARIED: "nu"})["sensitivities"]["A.pressure"]["nu"]
    a, b, c = (solve(nu)["values"]["A.pressure"] for nu in (0.5, 0.499, 0.498))
    assert found == approx((3 * a - 4 * b + c) / 2e-3, rel=1e-4)


def test_a_closed_domain_that_is_just_incompressible(tmp_path):
    box(
        tmp_path,
        [[0, 1], [0, 0.5, 1]],
        region=lambda c: "solid" if c[1] < 0.5 else "fluid",
    )
    result = run(
        tmp_path,
        2,
        fluid(1, 1),
        rubber(10, Poisson_ratio="nu"),
        boundary("x0 x1 y0", "wall"),
        boundary("y1", "velocity", ["x*(1 - x)", 0]),
        probe("A", [0.3, 0.3]),
        settings={"Constants": "nu = 0.5", VARIED: "nu"},
        status=2,
    )
    assert "the pressure jumps" in message(result)


def test_slack_fibres_have_no_derivative_by_the_load(tmp_path):
    """They resist a pull, but not a push. The other constant keeps its derivatives."""
    square(tmp_path, region=solid)
    law = {
        "Model": "Holzapfel-Gasser-Ogden",
        "K1": "k",
        "K2": 1,
        "Fiber_direction_1": [1, 0],
    }
    settings = {"Constants": "f = 0, k = 5", VARIED: "f, k"}
    result = run(tmp_path, 2, *pulled(rubber(1, **law), load="f"), settings=settings)
    assert "no derivatives by 'f'" in result.stderr and "kink" in result.stderr
    assert result.summary["sensitivities"]["A.displacement_x"] == {
        "f": None,
        "k": approx(0),
    }
    assert result.summary["status"] == "finished"


@pytest.mark.parametrize(
    "law",
    [
        {"Model": "neo-Hookean", "Shear modulus": "m", "Poisson ratio": 0.3},
        {"Model": "Mooney-Rivlin", "C1": "m", "C2": "m/7"},
    ],
)
def test_a_modulus_has_no_effect_without_a_load(tmp_path, law):
    """The stress at rest is then a rounding error, which grows with the modulus."""
    square(tmp_path, region=solid)
    parts = pulled({"Solid solid": {"Density": "m", **law}}, load=0)
    parts += [surfaces("x0"), {"Output": {"Quantities": "strain_energy"}}]
    found = derivatives(tmp_path, "m = 0.7e5/3", *parts)
    assert found == approx(dict.fromkeys(found, 0), abs=1e-10)


def test_a_chain_of_constants(tmp_path):
    """Each is a multiple of the one before it."""
    square(tmp_path, region=solid)
    chain = ", ".join(["c0 = 0"] + [f"c{k} = 1.01*c{k - 1}" for k in range(1, 60)])
    settings = {"Constants": chain, VARIED: "c0, c30, c59"}
    result = run(tmp_path, 2, *pulled(elastic(), load="c59"), settings=settings)
    found = result.summary["sensitivities"]["A.displacement_x"]
    assert found == approx({"c0": 1.01**59, "c30": 1.01**29, "c59": 1}, rel=1e-8)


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
        ({"Fluid/Density": "1 + abs(U - 1)"}, "'Fluid/Density' has a kink"),
        ({"Fluid/Density": "1 + (U >= 1)"}, "'Fluid/Density' has a jump"),
        ({"Fluid/Body force": "sqrt(U - 1)*y; 0"}, "has no finite slope"),
        ({"Solid bump/Stiffness factor": "1 + max(U, 1)*y"}, "has a kink"),
        ({"Solid bump/Stiffness factor": "1 + (y < U/3)"}, "moves a jump"),
        ({"Boundary inlet/Value": "y < U/2; 0"}, "moves a jump"),
        ({"Probe A/Point": "1.25, U/2"}, "across the border"),
        ({"Time/Scheme": "BDF2", "Time/Step": 1, "Time/End": 1}, "steady runs only"),
    ],
)
def test_refusals(tmp_path, settings, words):
    result = Run(
        [bump(tmp_path)], tmp_path / "out", {VARIED: "U", **settings}, status=2
    )
    assert words in message(result)
    assert not result.output.exists()
