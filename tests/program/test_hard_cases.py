"""Cases that a plain Newton's method or plain multigrid cannot solve."""

import numpy as np
import pytest
from closed_forms import (
    boundary,
    box,
    by_region,
    fluid,
    in_time,
    probe,
    ring,
    rubber,
    run,
    sides,
    solid,
    surfaces,
    vector,
)
from harness import ROOT, Run
from pytest import approx

NO_HELP = {"Solver/Multigrid/Adapt": "false", "Solver/Multigrid/Coarse unknowns": 0}
DIRECT = {"Solver/Linear/Method": "direct"}


def newton_steps(result):
    """On all levels."""
    return sum("  new" in row or " kept" in row for row in result.stdout.splitlines())


def elastica_tip(load):
    """Of a cantilever under its own weight, `load` = q L^3 / EI, by shooting."""

    def shoot(curvature, n=2000):
        angle = x = y = 0
        for s in (np.arange(n) + 0.5) / n:
            middle = angle + curvature / (2 * n)
            change = -load * (1 - s) * np.cos(middle) / n
            angle += (curvature + change / 2) / n
            curvature += change
            x, y = x + np.cos(middle) / n, y + np.sin(middle) / n
        return curvature, np.array([x - 1, -y])

    low, high = 0, load / 2
    for _ in range(30):
        middle = (low + high) / 2
        low, high = (low, middle) if shoot(middle)[0] > 0 else (middle, high)
    return shoot(low)[1]


@pytest.mark.parametrize("slenderness, levels", [(100, 5), (1000, 6)])
def test_a_slender_beam_bends_as_the_elastica(tmp_path, slenderness, levels):
    box(tmp_path, [np.linspace(0, 1, 5), [0, 1 / slenderness]], region=solid)
    result = run(
        tmp_path,
        2,
        rubber(3 * slenderness**2, Body_force="0; -6"),
        boundary("x0", "wall"),
        boundary("x1 y0 y1", "free"),
        probe("tip", [1, 0.5 / slenderness]),
        levels=levels,
        settings=NO_HELP,
    )
    assert vector(result, "tip.displacement", 2) == approx(elastica_tip(6), rel=0.01)
    assert newton_steps(result) <= 10 * levels and "Loads at" not in result.stdout


def vessel(folder, thickness, *parts, layers=1, **options):
    """A quarter of a tube of radius 5 mm and length 3 cm, round a rigid core."""
    radii = [0.002, 0.0035, *np.linspace(0.005, 0.005 + thickness, layers + 1)]
    box(
        folder,
        [radii, np.linspace(0, np.pi / 2, 3), np.linspace(0, 0.03, 3)],
        region=lambda centre: "solid" if centre[0] > 0.005 else "fluid",
        surface=by_region,
        warp=lambda p: [p[0] * np.cos(p[1]), p[0] * np.sin(p[1]), p[2]],
    )
    return run(
        folder,
        3,
        fluid(1060, 3.5e-3),
        boundary("fluid_x0", "wall"),
        boundary("solid_x1", "free"),
        boundary("fluid_y0 fluid_y1 solid_y0 solid_y1", "symmetry"),
        probe("A", [0.005, 0, 0.01]),
        {"Output": {"Fields every": 0}},
        *parts,
        **options,
    )


def test_a_vessel_at_diastole_needs_no_ramp(tmp_path):
    result = vessel(
        tmp_path,
        5e-4,
        rubber(1e6 / 3, 1100),
        boundary("solid_z0 solid_z1", "symmetry"),
        boundary("fluid_z0", "flow rate", 1e-7),
        boundary("fluid_z1", "pressure", 10666),
    )
    assert newton_steps(result) <= 10 and "Loads at" not in result.stdout

    # A thick neo-Hookean tube in plane strain, by the stretches of its two sides.
    inner = 1 + result["A.displacement_x"] / 0.005
    outer = np.sqrt(1 + (inner**2 - 1) / 1.1**2)
    pressure = 1e6 / 3 * (np.log(inner / outer) + (outer**-2 - inner**-2) / 2)
    assert pressure == approx(10666, rel=5e-3)


@pytest.mark.parametrize(
    "layers, step, ranks", [(1, 1e-4, 1), (2, 1e-4, 2), (1, 1e-1, 1)]
)
def test_multigrid_holds_on_a_wall_of_a_hundredth_of_the_radius(
    tmp_path, layers, step, ranks
):
    def solve(**options):
        return vessel(
            tmp_path,
            5e-5,
            rubber(2e6, 1200, Poisson_ratio=0.3),
            boundary("solid_z0 solid_z1", "wall"),
            boundary("fluid_z0", "pressure", 0.01 / step),
            boundary("fluid_z1", "free"),
            in_time("backward Euler", step, step),
            layers=layers,
            levels=2,
            **options,
        )

    result, direct = solve(settings=NO_HELP, ranks=ranks), solve(settings=DIRECT)
    assert result.summary["solver"]["convergence_rate"] < 0.5
    for name in ("A.displacement_x", "A.pressure"):
        assert result[name] == approx(direct[name], rel=1e-5)


@pytest.mark.parametrize("levels", [3, 4])
def test_multigrid_holds_on_a_thin_ring_that_bends(tmp_path, levels):
    """Under the pressure p cos(2 phi), a ring moves by p R^4 / (9 EI)."""
    ring(tmp_path, [1, 1.002], n=16)
    result = run(
        tmp_path,
        2,
        rubber(1e11, Poisson_ratio=0),
        boundary("x0", "pressure", "0.01*(x^2 - y^2)"),
        boundary("x1", "free"),
        boundary("y0 y1", "symmetry"),
        probe("A", [1, 0]),
        levels=levels,
        settings=NO_HELP,
    )
    assert result.summary["solver"]["convergence_rate"] < 0.5
    assert result["A.displacement_x"] == approx(
        0.01 / (9 * 2e11 * 0.002**3 / 12), rel=0.04
    )


@pytest.mark.parametrize("levels", [3, 4])
def test_multigrid_follows_a_steady_flow(tmp_path, levels):
    """A flat profile develops between plates, at a Reynolds number of 400."""
    box(tmp_path, [np.linspace(0, 30, 9), [0, 0.5, 1]])
    result = run(
        tmp_path,
        2,
        fluid(1, 1 / 400),
        boundary("x0", "velocity", "1.25*(1 - (2*y - 1)^4); 0"),
        boundary("y0 y1", "wall"),
        boundary("x1", "free"),
        probe("A", [25, 0.5]),
        levels=levels,
        settings=NO_HELP,
    )
    assert result.summary["solver"]["linear_iterations"] <= 60
    assert result["A.velocity_x"] == approx(1.5, rel=0.01)


@pytest.mark.parametrize("step, speed", [(1e-8, 0.1), (1e-5, 1e-5)])
def test_a_tiny_step_is_solved_and_not_taken_for_rounding(tmp_path, step, speed):
    def solve(settings):
        changes = {
            "Mesh/Levels": 2,
            "Time/Step": step,
            "Time/End": 2 * step,
            "Constants": f"U = {speed}",
        }
        return Run(
            [ROOT / "prm/examples/flap.prm"],
            tmp_path,
            {**changes, **settings},
            ["--overwrite"],
        ).table()

    table, direct = solve({}), solve(DIRECT)
    assert table["flap.mean_pressure"] == approx(direct["flap.mean_pressure"], rel=1e-5)


def test_a_poor_preconditioner_costs_time_but_no_accuracy(tmp_path):
    def solve(settings):
        return vessel(
            tmp_path,
            5e-5,
            rubber(2e6, 1200, Poisson_ratio=0.3),
            boundary("solid_z0 solid_z1", "wall"),
            boundary("fluid_z0", "pressure", 100),
            boundary("fluid_z1", "free"),
            in_time("backward Euler", 1e-4, 1e-4),
            levels=2,
            settings=settings,
        )

    poor, direct = solve(
        {**NO_HELP, "Solver/Multigrid/Patch shape": "descendants"}
    ), solve(DIRECT)
    assert poor.summary["solver"]["convergence_rate"] > 0.6
    assert poor["A.pressure"] == approx(direct["A.pressure"], rel=1e-5)


def test_a_tolerance_below_rounding_ends_with_a_warning(tmp_path):
    box(tmp_path, [[0, 1, 2], [0, 0.1]], region=solid)

    def warnings(tolerance):
        loads = boundary("x0", "wall"), boundary(sides(2)[1:], "free"), surfaces("x0")
        result = run(
            tmp_path,
            2,
            rubber(1e4, Body_force="0; -1"),
            *loads,
            levels=2,
            settings={"Solver/Newton/Tolerance": tolerance},
        )
        assert result["x0.force_y"] == approx(-0.2)
        return result.summary["warnings"]

    assert warnings(1e-10) == []
    assert "Rounding errors keep the" in warnings(1e-17)[0]


def test_steel_in_slow_water_meets_the_tolerance(tmp_path):
    """Its strain is 1e-13, which 1 + strain would keep to three digits."""
    box(tmp_path, [[0, 1], [0, 1]], region=solid)
    result = run(
        tmp_path,
        2,
        rubber(1e11, Poisson_ratio=0),
        boundary("x0 y0", "symmetry"),
        boundary("x1", "pressure", 0.02),
        boundary("y1", "free"),
        probe("A", [1, 1]),
    )
    assert result["A.displacement_x"] == approx(-1e-13, rel=1e-8, abs=0)
    assert result.summary["warnings"] == []
