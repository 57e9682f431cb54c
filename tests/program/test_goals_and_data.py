"""Refinement/Goal where the data jump, and in other units and places."""

import numpy as np
import pytest
import rough_data
from closed_forms import boundary, box, by_region, fluid, probe, rubber, surfaces
from pytest import approx
from rough_data import elastic, estimates_over_errors, refine, square
from test_mesh_data import add_data


def assert_honest(result, goal, exact, tolerance):
    """No estimate is far below the error, and the run is right or warns."""
    assert estimates_over_errors(result, exact).min() > 0.5
    if "not known to be within" not in result.stderr:
        assert result[goal] == approx(exact, rel=tolerance)


@pytest.mark.parametrize(
    "case, ranks",
    [
        (rough_data.stiffness, 2),
        (rough_data.soft_layer, 1),
        (rough_data.threshold_of_mesh_data, 1),
        (rough_data.body_force, 1),
        (rough_data.reaction, 1),
        (rough_data.inflow, 1),
    ],
)
def test_a_jump_inside_the_cells(tmp_path, case, ranks):
    """benchmark_goals_and_data.py has more cases, and more places."""
    parts, goal, exact = case(tmp_path, 0.62)
    result = refine(tmp_path, parts, goal, 0.02, most=2500, ranks=ranks)
    assert_honest(result, goal, exact, 0.02)
    assert "a bound whose sign is not known" in result.stdout


def test_a_jump_along_faces_costs_nothing(tmp_path):
    parts, goal, exact = rough_data.stiffness(tmp_path, 0.62, faces=[0.62])
    result = refine(tmp_path, parts, goal, 1e-5)
    assert len(result.summary["refinement"]["cycles"]) == 1
    assert result[goal] == approx(exact, rel=1e-5)
    assert "bound" not in result.stdout and result.stderr == ""


def test_a_jump_in_the_inflow_on_a_node(tmp_path):
    """The node takes one side's value. That error is regular, and has a known sign."""
    parts, goal, exact = rough_data.inflow(tmp_path, 0.5)
    result = refine(tmp_path, parts, goal, 1e-3)
    for cycle in result.summary["refinement"]["cycles"]:
        assert cycle["error_estimate"] == approx(exact - cycle["value"], rel=0.2)


@pytest.mark.parametrize("source", ["formula", "mesh data", "regions"])
def test_the_crossing_of_a_chessboard(tmp_path, source):
    """The reference is the same case on a mesh that is graded towards the crossing."""

    def is_stiff(x):
        return (x[0] - 0.5) * (x[1] - 0.5) > 0

    parts, goal, _ = rough_data.chessboard(tmp_path, 0.5)
    graded = "min(20, 0.5 - log2(abs(x - 0.5) + abs(y - 0.5)))"
    exact = rough_data.run(
        tmp_path, 2, *parts, {"Refinement": {"Where": graded}}, levels=2
    )[goal]
    if source == "mesh data":
        add_data(
            tmp_path / "mesh.msh", "ElementData", "s", lambda x: 1 + 29 * is_stiff(x)
        )
        parts[0] = elastic(0.3, Stiffness_factor="s")
    elif source == "regions":
        square(tmp_path, region=lambda x: "stiff" if is_stiff(x) else "solid")
        stiff = elastic(0.3, Stiffness_factor=30)["Solid solid"]
        parts[0] = {**elastic(0.3), "Solid stiff": stiff}
    result = refine(tmp_path, parts, goal, 0.02)
    assert_honest(result, goal, exact, 0.02)
    assert result.stderr == ""


def test_a_jump_in_3d(tmp_path):
    parts, goal, exact = rough_data.stiffness(tmp_path, 0.62, dim=3)
    assert_honest(
        refine(tmp_path, parts, goal, 0.01, most=2000, dim=3), goal, exact, 0.01
    )


def test_a_goal_without_a_limit_is_not_accepted(tmp_path):
    """Where plug flow meets a wall, the pressure goes with 1/r."""
    square(tmp_path)
    parts = rough_data.channel(1) + [surfaces("x0")]
    parts[3] = boundary("y0 y1", "wall")
    result = refine(tmp_path, parts, "x0.mean_pressure", 0.15, most=5000)
    assert "not known to be within" in result.stderr


@pytest.mark.parametrize("goal", ["A.displacement_y", "fluid_y1.force_x"])
def test_a_goal_knows_no_units_and_no_origin(tmp_path, goal):
    """Flow over a soft floor, whose stiffness jumps."""

    def cycles(length=1, time=1, mass=1, origin=0):
        stress, density = mass / length / time**2, mass / length**3
        x, y = (f"({axis}/{length} - {origin})" for axis in "xy")
        box(
            tmp_path,
            [[0, 1, 2], [-0.5, 0, 1]],
            region=lambda centre: "solid" if centre[1] < 0 else "fluid",
            surface=by_region,
            warp=lambda point: (point + origin) * length,
        )
        parts = [
            fluid(density, 0.1 * stress * time),
            rubber(300 * stress, density, Stiffness_factor=f"1 + ({x} > 1.3)/5"),
            boundary("fluid_x0", "velocity", [f"{4 * length / time}*{y}*(1 - {y})", 0]),
            boundary("fluid_x1 solid_y0", "free"),
            boundary("fluid_y1 solid_x0 solid_x1", "wall"),
            probe("A", (np.array([0.7, 0]) + origin) * length),
            surfaces("fluid_y1"),
        ]
        unit = length if goal[0] == "A" else stress * length
        found = refine(tmp_path, parts, goal, 1e-3, most=3000).summary["refinement"][
            "cycles"
        ]
        return np.array(
            [[c["cells"], c["value"] / unit, c["error_estimate"] / unit] for c in found]
        )

    expected = cycles()
    assert len(expected) >= 3
    for frame in [(1e-6, 1e-3, 1e-15, 0), (1e3, 1e3, 1, 1e4)]:
        found = cycles(*frame)
        assert len(found) == len(expected)
        assert found[:, 0] == approx(expected[:, 0], rel=0.1)
        assert found[:, 1] == approx(expected[:, 1], rel=1e-3)
        assert found[:, 2] == approx(expected[:, 2], rel=0.2)


def test_a_goal_knows_no_ambient_pressure(tmp_path):
    """The fluid thins, and the stress at the wall's ends is read off the cells."""
    box(tmp_path, [[0, 1e-3, 2e-3], [0, 1e-3]])
    law = {
        "Infinite_shear_viscosity": 0.0035,
        "Relaxation_time": 3.3,
        "Power_index": 0.36,
    }

    def estimates(ambient):
        parts = [
            fluid(1060, 0.056, Model="Carreau-Yasuda", **law),
            boundary("x0", "flow rate", 1e-7),
            boundary("x1", "pressure", ambient),
            boundary("y0 y1", "wall"),
            surfaces("y1"),
        ]
        cycles = refine(tmp_path, parts, "y1.force_x", 1e-2).summary["refinement"][
            "cycles"
        ]
        return [cycle["error_estimate"] for cycle in cycles]

    assert estimates(1e5) == approx(estimates(0), rel=0.05)
