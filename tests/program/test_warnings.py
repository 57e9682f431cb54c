"""Input that is legal, and almost surely not meant."""

import cases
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
)
from harness import ROOT, Run
from pytest import approx

SHIPPED = [
    path
    for path in sorted((ROOT / "prm").rglob("*.prm"))
    if path.parent.name != "solvers"
]
IN_TIME = cases.times("BDF2", 0.1, 0.1)


@pytest.mark.parametrize("case", SHIPPED, ids=lambda case: case.stem)
def test_no_shipped_case_has_a_warning(tmp_path, case):
    solvers = [cases.SOLVERS / "published.prm", cases.SOLVERS / "direct.prm"]
    is_fine = case.stem in ("aneurysm", "richter_3d_tetrahedra")
    levels = {"Mesh/Levels": 1 if is_fine else 2}
    assert Run([case, *solvers], tmp_path, levels, ["--check"]).stderr == ""


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_warning_is_told_once_in_each_place(tmp_path, ranks):
    result = Run(
        [cases.poiseuille(tmp_path)], tmp_path / "out", {"Time/End": 1}, ranks=ranks
    )
    (warning,) = result.summary["warnings"]
    assert "Time/End: this has no effect" in warning and "Time/Scheme" in warning
    assert result.stderr == f"Warning: {warning}\n"
    assert (result.output / "log.txt").read_text().count(warning) == 1
    assert result.summary["cells"] == 4


@pytest.mark.parametrize(
    "name, value, others",
    [
        ("Time/Step", 0.1, {}),
        ("Checkpoint/Every", 5, {}),
        ("Fluid/Initial velocity", "1; 0", {}),
        ("Fluid/Initial velocity", "1; 0", {**IN_TIME, "Time/Start": "steady state"}),
        ("Fluid/Mesh motion", "linear", {}),
        ("Time/Theta", 0.6, IN_TIME),
        ("Output/Average from", 3, IN_TIME),
        ("Boundary ends/Table", ROOT / "prm" / "examples" / "heartbeat.csv", {}),
        ("Solver/Multigrid/Damping", 0.5, {"Solver/Linear/Method": "direct"}),
        ("Constants", "speed = 3", {}),
    ],
)
def test_a_parameter_without_effect_is_named(tmp_path, name, value, others):
    result = Run(
        [cases.poiseuille(tmp_path)], tmp_path / "out", {**others, name: value}
    )
    (warning,) = result.summary["warnings"]
    assert f"{name}: " in warning and "has no effect" in warning


def test_what_an_override_switches_off_is_no_mistake(tmp_path):
    changes = {"Time/Scheme": "steady", "Boundary inlet/Value": "y*(1 - y); 0"}
    result = Run([cases.bump(tmp_path, in_time=True)], tmp_path / "out", changes)
    assert result.summary["warnings"] == []


def test_a_wall_that_pins_a_piston_is_named_with_a_remedy(tmp_path):
    box(
        tmp_path,
        [[0, 0.1, 1], [0, 0.2]],
        region=lambda c: "solid" if c[0] < 0.1 else "fluid",
        surface=by_region,
    )

    def solve(*bore):
        return run(
            tmp_path,
            2,
            fluid(1000, 1e-6),
            rubber(1e8, 1000),
            boundary("solid_x0", "pressure", 10),
            boundary("solid_y0 solid_y1", "symmetry"),
            boundary("fluid_y0 fluid_y1", *bore),
            boundary("fluid_x1", "free"),
            probe("A", [0, 0.1]),
            in_time("BDF2", 0.1, 0.3),
            levels=3,
        )

    (warning,) = solve("wall").summary["warnings"]
    assert "pins the solid at (0.1, 0" in warning and "'Type = velocity'" in warning
    freed = solve("velocity", 0)
    assert freed.summary["warnings"] == []
    assert freed["A.velocity_x"] == approx(10 / 1000 * 0.3, rel=0.15)


def test_a_force_that_is_counted_twice_is_named(tmp_path):
    settings = {"Surface body/Surfaces": "interface, clamp"}
    twice = Run([cases.bump(tmp_path)], tmp_path / "twice", settings)
    assert "counts a force twice" in twice.summary["warnings"][0]
    once = Run(
        [cases.bump(tmp_path)],
        tmp_path / "once",
        {**settings, "Surface body/Regions": "fluid"},
    )
    assert once.summary["warnings"] == []
    assert twice["body.force_x"] == approx(2 * once["body.force_x"], rel=1e-6)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_polygon_is_named_and_a_curve_is_not(tmp_path, dim):
    def check():
        return run(
            tmp_path,
            dim,
            rubber(1),
            boundary(sides(dim), "wall"),
            levels=2,
            flags=["--check"],
        ).stderr

    ring(tmp_path, [1, 2], dim, n=4)
    assert check() == ""

    angles = np.linspace(0, np.pi / 2, 5)

    def facets(p):
        return [p[0] * np.interp(p[1], angles, f(angles)) for f in (np.cos, np.sin)] + [
            *p[2:]
        ]

    box(tmp_path, [[1, 2], angles, [0, 1]][:dim], region=solid, warp=facets)
    assert "polygon that turns by 2" in check()


@pytest.mark.parametrize("dim, levels", [(2, 1), (2, 3), (3, 2)])
@pytest.mark.parametrize("share", [0.9, 1.15, 12])
def test_a_column_past_eulers_load_is_unstable(tmp_path, dim, levels, share):
    """A square column buckles in two modes at once, and so does any at 9 loads."""
    box(tmp_path, [np.linspace(0, 1, 9), [0, 0.02], [0, 0.02]][:dim], region=solid)
    euler = np.pi**2 / 4 * 2e9 * 0.02**2 / 12
    result = run(
        tmp_path,
        dim,
        rubber(1e9, Poisson_ratio=0),
        boundary("x0", "wall"),
        boundary("x1", "traction", [-share * euler, 0, 0][:dim]),
        boundary(sides(dim)[2:], "free"),
        levels=levels,
    )
    assert ["unstable" in text for text in result.summary["warnings"]] == [True] * (
        share > 1
    )


def test_a_high_ambient_pressure_buckles_nothing(tmp_path):
    box(tmp_path, [np.linspace(0, 1, 9), [0, 0.02]], region=solid)
    result = run(
        tmp_path,
        2,
        rubber(1e6),
        boundary("x0", "wall"),
        boundary("x1 y0 y1", "pressure", 1e5),
        levels=2,
    )
    assert result.summary["warnings"] == []


def test_a_wrong_dimension_is_suggested(tmp_path):
    result = Run([ROOT / "prm" / "fsi1_2d.prm"], tmp_path, {"Dimension": 3}, status=2)
    assert "'Dimension = 3'" in cases.message(result)


@pytest.mark.parametrize(
    "outlet, more, warns",
    [
        ("free", {}, True),
        ("pressure", {"Value": 2}, False),
        ("windkessel", {}, True),
        ("windkessel", {"Initial pressure": 2}, False),
        ("windkessel", {"Proximal resistance": 2}, False),
    ],
)
def test_a_prestressed_vessel_needs_its_pressure_at_the_outlet(
    tmp_path, outlet, more, warns
):
    """The inflow is 1 from the start."""
    entries = {"Type": outlet}
    if outlet == "windkessel":
        entries |= {"Proximal resistance": 0, "Distal resistance": 2, "Compliance": 9}
    settings = {f"Boundary outlet/{name}": v for name, v in (entries | more).items()}
    settings |= {"Prestress/Pressure": 2, **cases.times("BDF2", 0.1, 0.1)}
    check = Run([cases.bump(tmp_path)], tmp_path / "out", settings, ["--check"])
    assert ("this opening starts at a pressure" in check.stderr) == warns


@pytest.mark.parametrize(
    "free_end, speed, is_unstable", [("trailing", 16, False), ("leading", 2.5, True)]
)
def test_a_flag_buckles_only_if_its_free_end_points_upstream(
    tmp_path, free_end, speed, is_unstable
):
    """The speed is U L sqrt(rho L / B), for the bending stiffness B.

    A flag that trails its pole never diverges, although its stiffness has
    negative eigenvalues. One that leads does, from a speed of about 1.4.
    """
    along = [-2, -1, -0.3, -0.05, *np.linspace(0, 1, 9), 1.05, 1.3, 2, 4]
    across = np.array([0.005, 0.03, 0.1, 0.3, 0.8, 2])
    pole = (-0.05, 0) if free_end == "trailing" else (1, 1.05)

    def region(c):
        if abs(c[1]) < 0.005 and pole[0] < c[0] < pole[1]:
            return None
        return "solid" if abs(c[1]) < 0.005 and 0 < c[0] < 1 else "fluid"

    box(
        tmp_path,
        [along, [*-across[::-1], *across]],
        region=region,
        inner=lambda c: "pole",
    )
    young = 12 / (speed**2 * 0.01**3)
    result = run(
        tmp_path,
        2,
        fluid(1, 1 / 200),
        rubber(young / 2, Model="Saint Venant-Kirchhoff", Poisson_ratio=0),
        boundary("x0", "velocity", [1, 0]),
        boundary("x1", "free"),
        boundary("y0 y1", "symmetry"),
        boundary("pole", "wall"),
    )
    warnings = result.summary["warnings"]
    assert ["unstable" in text for text in warnings] == [True] * is_unstable
