"""Loads that jump, that follow the motion, or that a run starts from."""

import numpy as np
import pytest
from cases import message
from closed_forms import (
    boundary,
    box,
    fields,
    fluid,
    in_time,
    probe,
    rubber,
    run,
    solid,
    surfaces,
)
from harness import Run
from pytest import approx


def slug(folder, *parts):
    """Water between slippery walls, which moves as one piece of 200 kg per metre."""
    box(folder, [[0, 1, 2], [0, 0.1]])
    walls = boundary("y0 y1", "symmetry")
    return run(
        folder,
        2,
        fluid(1000, 1e-3),
        walls,
        boundary("x1", "free"),
        surfaces("x0"),
        *parts,
    )


@pytest.mark.parametrize("instant", [0.05, 0.053, 0.057])
@pytest.mark.parametrize("before", ["0", "300*t"])
def test_a_jump_in_a_load_is_not_overshot(tmp_path, instant, before):
    load = boundary("x0", "pressure", f"{before} + 100*(t > {instant})")
    table = slug(tmp_path, load, in_time("Crank-Nicolson", 0.01, 0.1)).table()
    t = table["time"]
    jump = table["x0.mean_pressure"] - (0 if before == "0" else 300 * t)

    # One row may be half a step late, as its step was solved.
    exact = np.isclose(jump, 100 * (t > instant + 1e-9), atol=1e-3)
    assert (~exact).sum() <= 2 and exact[-2:].all()
    assert -1.6 < jump.min() and jump.max() < 100.001
    assert table["x0.force_x"] == approx(-0.1 * table["x0.mean_pressure"], abs=1e-4)


@pytest.mark.parametrize(
    "kind, value",
    [
        ("flow rate", "0.005*max(t - 0.05, 0)"),
        ("displacement", "0.025*max(t - 0.05, 0)^2; 0"),
    ],
)
def test_a_kink_in_a_motion_is_not_overshot(tmp_path, kind, value):
    table = slug(
        tmp_path, boundary("x0", kind, value), in_time("Crank-Nicolson", 0.01, 0.1)
    ).table()
    assert table["x0.mean_pressure"] == approx(100 * (table["time"] > 0.055), abs=0.02)


def test_a_load_that_changes_on_resuming_is_not_overshot(tmp_path):
    first = slug(
        tmp_path, boundary("x0", "pressure", 0), in_time("Crank-Nicolson", 0.01, 0.05)
    )
    changes = {"Time/End": 0.1, "Boundary x0/Value": 100}
    table = Run(
        [first.output.with_suffix(".prm")], first.output, changes, ["--resume"]
    ).table()
    assert table["x0.mean_pressure"] == approx([0] * 5 + [100] * 5, abs=1e-3)


@pytest.mark.parametrize("scheme", ["backward Euler", "BDF2", "Crank-Nicolson"])
def test_a_displaced_start_leaves_no_trace_in_the_forces(tmp_path, scheme):
    result = slug(
        tmp_path,
        boundary("x0", "displacement", "0.01*cos(t); 0"),
        in_time(scheme, 0.01, 0.05),
    )
    assert result.table()["x0.force_x"] == approx(
        2, rel=0.5 if "Euler" in scheme else 0.02
    )
    (warning,) = result.summary["warnings"]
    assert "Boundary x0/Value" in warning and "not zero at t = 0" in warning


def raft(folder, load, *parts, **options):
    box(folder, [[0, 0.5, 1], [0, 0.1]], region=solid)
    return run(
        folder,
        2,
        rubber(1e8, 600, Body_force="0; -9.81"),
        boundary("x0 x1", "symmetry"),
        boundary("y0 y1", "free"),
        load,
        probe("A", [0.5, 0]),
        *parts,
        **options,
    )


BUOYANCY = {
    "pressure": boundary("y0 y1", "pressure", "9810*max(-moved_y, 0)"),
    "traction": boundary("y0 y1", "traction", "0; 9810*max(-moved_y, 0)"),
    "body force": {"Solid solid": {"Body force": "0; -9.81 - 9810/60*(moved_y - y)"}},
}


@pytest.mark.parametrize("kind", BUOYANCY)
def test_a_raft_floats(tmp_path, kind):
    assert raft(tmp_path, BUOYANCY[kind])["A.displacement_y"] == approx(-0.06, rel=1e-4)

    table = raft(
        tmp_path, BUOYANCY[kind], in_time("Crank-Nicolson", 0.005, 0.15)
    ).table()
    dip = 0.06 * (1 - np.cos(np.sqrt(9810 / 60) * table["time"]))
    sinking = dip < 0.1
    assert table["A.displacement_y"][sinking] == approx(-dip[sinking], abs=1e-4)


def test_buoyancy_at_the_undeformed_place_is_pointed_out(tmp_path):
    result = raft(
        tmp_path,
        boundary("y0 y1", "pressure", "9810*max(-y, 0)"),
        in_time("BDF2", 0.1, 0.1),
    )
    assert "moved_y" in result.summary["warnings"][0]


def test_only_loads_know_the_moved_point_and_a_constant_hides_it(tmp_path):
    grip = boundary("y0 y1", "displacement", "0; moved_y")
    assert "only for a pressure" in message(raft(tmp_path, grip, status=2))
    result = raft(tmp_path, grip, settings={"Constants": "moved_y = 0.25"})
    assert result["A.displacement_y"] == approx(0.25)


def outlet(folder, **more):
    parts = {"Proximal_resistance": 10, "Distal_resistance": 100, "Compliance": 0.01}
    return slug(
        folder,
        boundary("x0", "flow rate", 0.5),
        boundary("x1", "windkessel", **parts, **more),
        surfaces("x1"),
        in_time("Crank-Nicolson", 0.01, 0.1, Start="steady state"),
    )


@pytest.mark.parametrize("stored", [None, 0, 80])
def test_a_steady_start_keeps_a_windkessels_initial_pressure(tmp_path, stored):
    table = outlet(
        tmp_path, **({} if stored is None else {"Initial_pressure": stored})
    ).table()
    expected = 55 + (0 if stored is None else stored - 50) * np.exp(-table["time"])
    assert table["x1.mean_pressure"] == approx(expected, abs=5e-3)


def test_a_record_of_format_1_still_means_no_initial_pressure(tmp_path):
    record = outlet(tmp_path, Initial_pressure=0).output / "parameters.prm"
    old = tmp_path / "old.prm"
    old.write_text(record.read_text().replace("# Format 2\n", ""))
    assert Run([old], tmp_path / "old")["x1.mean_pressure"] == approx(55)
    assert Run([record], tmp_path / "new")["x1.mean_pressure"] < 10


def test_a_belt_has_shear_and_an_inlet_has_none(tmp_path):
    box(tmp_path, [[0, 1, 2], [0, 0.5, 1]])
    result = run(
        tmp_path,
        2,
        fluid(1, 3),
        boundary("y0", "wall"),
        boundary("y1 x0 x1", "velocity", "y; 0"),
    )
    grid = fields(result.output)
    y = grid.points[:, 1]
    expected = np.outer(3 * (np.isclose(y, 0) * 1.0 - np.isclose(y, 1)), [1, 0, 0])
    assert grid["wall_shear_stress"] == approx(expected, abs=1e-5)
