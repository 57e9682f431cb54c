"""Runs that go up through the levels, and end once a value has settled."""

import cases
import numpy as np
import pytest
from cases import assert_close, message
from harness import Run, write_box
from pytest import approx

# Half of a channel so long that its ends do not count, driven by a pressure.
CHANNEL = """
set Constants = mean = 0, pulse = 1
subsection Mesh
  set File   = channel.msh
  set Levels = 3
end
subsection Fluid
  set Density   = 1
  set Viscosity = 1
end
subsection Boundary x0
  set Type  = pressure
  set Value = 1000*(mean + pulse*sin(2*pi*t))
end
subsection Boundary x1
  set Type = free
end
subsection Boundary y0
  set Type = symmetry
end
subsection Boundary y1
  set Type = wall
end
subsection Probe A
  set Point = 500, 0
end
subsection Time
  set Scheme        = Crank-Nicolson
  set Step          = 0.025
  set End           = 100
  set First level   = 1
  set Until settled = A.velocity_x
end
subsection Output
  set Fields every = 100000
end
"""
RESUME = ["--resume"]


@pytest.fixture
def channel(tmp_path):
    write_box(tmp_path / "channel.msh", [[0, 500, 1000], [0, 1]])
    (tmp_path / "channel.prm").write_text(CHANNEL)
    return tmp_path / "channel.prm"


def levels(run):
    return [entry["level"] for entry in run.summary["levels"]]


def test_an_oscillation_settles_at_its_closed_form(channel, tmp_path):
    run = Run([channel], tmp_path / "run")
    summary = run.summary
    assert summary["status"] == "finished" and summary["settled"]
    assert levels(run) == [1, 2, 3] and summary["cells"] == 32
    assert summary["time"] < 20 and not summary["warnings"]

    exact = abs(1 - 1 / np.cosh(np.sqrt(2j * np.pi))) / (2 * np.pi)
    found = summary["periodic"]["A.velocity_x"]
    assert found["amplitude"] == approx(exact, rel=5e-3)
    assert found["frequency"] == approx(1, rel=1e-3)
    assert abs(found["mean"]) < 5e-3 * exact

    # Every step has its row, and the last one its fields.
    times = run.table()["time"]
    assert times == approx(0.025 * np.arange(1, len(times) + 1))
    assert cases.frames(run.output) == approx([0, times[-1]])


def test_a_flow_from_rest_settles_at_poiseuilles(channel, tmp_path):
    settings = {"Constants": "mean = 1, pulse = 0", "Time/Settling tolerance": 1e-3}
    run = Run([channel], tmp_path / "run", settings)
    assert run.summary["settled"] and run.summary["time"] < 10
    assert run["A.velocity_x"] == approx(0.5, rel=2e-3)


def test_a_run_that_does_not_settle_still_ends_on_the_finest_level(channel, tmp_path):
    short = Run([channel], tmp_path / "run", {"Time/End": 1})
    assert levels(short) == [1, 2, 3] and short.summary["time"] == approx(1)
    assert short.summary["settled"] is False
    assert "have not settled" in short.summary["warnings"][0]

    longer = Run([channel], tmp_path / "run", flags=RESUME)
    assert longer.summary["settled"] and not longer.summary["warnings"]
    assert longer.summary["levels"] == short.summary["levels"]


def test_a_run_resumes_on_the_level_that_it_had_reached(channel, tmp_path):
    whole = Run([channel], tmp_path / "whole")
    second, third = (entry["from"] for entry in whole.summary["levels"][1:])

    # A pressure that is no number stops the run at a time of our choice.
    output = tmp_path / "parts"
    for time, ranks in ((1, 1), (second, 2), (second + 1, 3), (third + 1, 1)):
        value = f"1000*sin(2*pi*t) + 0*sqrt({time + 0.01} - t)"
        settings = {"Boundary x0/Value": value}
        part = Run([channel], output, settings, RESUME, ranks, status=2)
        assert part.summary["time"] == approx(time)

    rest = Run([channel], output, flags=RESUME, ranks=2)
    assert rest.summary["levels"] == whole.summary["levels"]
    assert rest.table()["A.velocity_x"] == approx(
        whole.table()["A.velocity_x"], abs=1e-5
    )

    again = Run([channel], output, flags=RESUME)
    assert again.summary["settled"] and again.summary["steps"] == whole.summary["steps"]


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"Mesh/Cells": "simplices"},
        {"Refinement/Where": "(x > 1)*(x < 1.5)"},
        {"Prestress/Pressure": 1, "Time/Start": "steady state"},
    ],
    ids=["quadrilaterals", "triangles", "refined", "prestressed"],
)
def test_a_solid_comes_to_the_steady_state_of_the_finest_level(tmp_path, more):
    case = cases.bump(tmp_path)
    common = {"Mesh/Levels": 2, "Solver/Multigrid/Coarse unknowns": 0, **more}
    in_time = {
        **cases.times("BDF2", 0.25, 200),
        "Boundary inlet/Value": "6*U*y*(1 - y)*min(t, 1); 0",
        "Time/First level": 1,
        "Time/Until settled": "A.displacement_x, A.displacement_y",
        "Time/Settling tolerance": 1e-5,
    }
    run = Run([case], tmp_path / "run", {**common, **in_time}, ranks=2)
    common.pop("Time/Start", None)
    steady = Run([case], tmp_path / "steady", common)

    assert run.summary["settled"]
    assert run.summary["unknowns"] == steady.summary["unknowns"]
    names = ("A.displacement_x", "A.displacement_y")
    assert_close(*({n: r[n] for n in names} for r in (run, steady)), 1e-3)


@pytest.mark.parametrize(
    "settings, words",
    [
        ({"Time/Until settled": "A.velocity"}, "A.velocity_x"),
        ({"Time/Until settled": ""}, "Until settled"),
        ({"Time/First level": 4}, "only 3"),
    ],
)
def test_what_cannot_work_is_refused(channel, tmp_path, settings, words):
    assert words in message(Run([channel], tmp_path / "run", settings, status=2))


def driven(folder, pressure, settings=None, **options):
    """The channel on one level, where its slowest mode decays like exp(-2.5 t)."""
    common = {
        "Mesh/Levels": 2,
        "Time/First level": 0,
        "Time/Scheme": "BDF2",
        "Time/Step": 0.05,
        "Time/End": 30,
        "Constants": "mean = 0, pulse = 0",
        "Boundary x0/Value": f"1000*({pressure}) + 0*mean*pulse",
    }
    files = [folder / "channel.prm"]
    return Run(files, folder / "run", common | (settings or {}), **options)


@pytest.mark.parametrize(
    "pressure, last",
    [
        ("1 + 1e4*(t < 0.06)", 1),
        ("1 - exp(-t)", 1),
        ("1 + (t > 12)", 2),
        ("1 + 1e3*(t < 0.06) + 0.5*(t > 20)", 1.5),
    ],
    ids=["spike", "approach", "late step", "spike and late step"],
)
def test_a_constant_value_is_the_last_one(channel, tmp_path, pressure, last):
    run = driven(tmp_path, pressure, {"Time/End": 60})
    assert run.summary["settled"] and run.summary["time"] < 35
    assert run["A.velocity_x"] == approx(last / 2, rel=5e-3)


@pytest.mark.parametrize(
    "pressure",
    [
        "sin(2*pi*t) - sin(2*pi*1.05*t)",
        "sin(2*pi*t)*(1 + 0.002*t + 0.1*max(t - 29, 0))",
        "sin(2*pi*t*if(t < 28, 1, 1.25))",
        "1 + (t > 29)",
    ],
    ids=["beats", "swells", "quickens", "steps"],
)
def test_nothing_settles_while_the_loads_will_change(channel, tmp_path, pressure):
    summary = driven(tmp_path, pressure).summary
    assert not summary["settled"] and summary["time"] == approx(30)


@pytest.mark.parametrize("period", [8, 7.93])
def test_a_rest_between_two_pulses_is_not_settled(channel, tmp_path, period):
    pulse = f"sin(pi*min(mod(t, {period}), 1))^2"
    summary = driven(tmp_path, pulse, {"Time/End": 1e6}).summary
    assert summary["settled"]
    assert summary["periodic"]["A.velocity_x"]["frequency"] == approx(1 / period, 1e-3)


@pytest.mark.parametrize(
    "pressure, change, speed",
    [("2", {}, 1), ("1", {"Fluid/Viscosity": 2}, 0.25)],
)
def test_a_resume_with_other_parameters_settles_anew(
    channel, tmp_path, pressure, change, speed
):
    assert driven(tmp_path, "1").summary["settled"]
    again = driven(tmp_path, pressure, change, flags=RESUME)
    assert again.summary["settled"]
    assert again["A.velocity_x"] == approx(speed, rel=5e-3)
