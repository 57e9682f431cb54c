"""What the solver does when Newton's method fails, and what it leaves behind."""

import re

import cases
import numpy as np
import pytest
from cases import message, vtu
from harness import ROOT, Run
from pytest import approx

# Without lateral contraction this law holds the traction mu s (s^2 - 1) at the
# stretch s: no more than 2 mu / sqrt(27) in compression.
KIRCHHOFF = {
    "Solid block/Model": "Saint Venant-Kirchhoff",
    "Solid block/Poisson ratio": 0,
}
FEW_ITERATIONS = {"Solver/Newton/Maximum iterations": 3}


def pulled(traction):
    return {"Boundary x1/Type": "traction", "Boundary x1/Value": f"{traction}; 0"}


def test_loads_ramp_by_themselves(tmp_path):
    settings = {**KIRCHHOFF, **FEW_ITERATIONS, **pulled(6)}
    run = Run([cases.block(tmp_path)], tmp_path / "out", settings)
    assert "Loads at 25 %" in run.stdout and "Loads at 100 %" in run.stdout
    assert run["A.displacement_x"] == approx(1, rel=1e-7)


@pytest.mark.parametrize("ranks", [1, 2])
def test_steady_failure_says_where_and_why(tmp_path, ranks):
    case, settings = cases.block(tmp_path), {**KIRCHHOFF, **pulled(-1)}
    run = Run([case], tmp_path / "out", settings, ranks=ranks, status=3)
    said = message(run)
    reached = float(re.search(r"raised to ([\d.]+) %", said)[1]) / 100
    assert 0.95 < reached / (2 / np.sqrt(27)) < 1.002
    limit = float(re.search(r"limit point at ([\d.]+) %", said)[1]) / 100
    assert limit == approx(2 / np.sqrt(27), rel=3e-4)
    assert "traction of 'Boundary x1' has the size 0.384" in said
    assert "mesh" not in said and "cell" not in said

    summary = run.summary
    assert summary["status"] == "failed" and summary["message"] in said
    assert summary["values"] == {} and len(run.table()["step"]) == 0
    assert said in (run.output / "log.txt").read_text()

    # What is kept is the true solution at a part of the load.
    kept = summary["last_good"]
    stretch = 1 + kept["values"]["A.displacement_x"]
    assert kept["load"] == approx(reached, abs=1e-3)
    assert stretch * (1 - stretch**2) == approx(kept["load"], rel=1e-6)
    assert vtu.read_last(run.output).points[:, 0].max() == approx(stretch)


def test_a_limit_point_is_found_far_below_the_load(tmp_path):
    run = Run(
        [cases.block(tmp_path)], tmp_path / "out", KIRCHHOFF | pulled(-1e3), status=3
    )
    size = float(re.search(r"has the size ([\d.]+)", message(run))[1])
    assert size == approx(2 / np.sqrt(27), rel=0.03)


@pytest.mark.parametrize("time", [{}, cases.times("backward Euler", 1, 1)])
def test_an_overflow_leaves_nothing_behind(tmp_path, time):
    """The first step from rest stretches the fibres until their energy overflows."""
    k1, k2, stretch = 1, 2000, 1.03
    e = stretch**2 - 1
    traction = stretch - stretch**-3 + 2 * k1 * e * stretch * np.exp(k2 * e**2)
    settings = {
        "Solid block/Model": "Holzapfel-Gasser-Ogden",
        "Solid block/Density": 1e-9,
        "Solid block/K1": k1,
        "Solid block/K2": k2,
        "Solid block/Fiber direction 1": "1; 0",
        **pulled(f"{traction}*{'t' if time else 1}"),
        **time,
    }
    run = Run([cases.block(tmp_path)], tmp_path / "out", settings)
    assert run["A.displacement_x"] == approx(stretch - 1, rel=1e-5)


def test_a_flow_too_fast_for_its_mesh_is_pointed_to_a_remedy(tmp_path):
    files = [ROOT / "prm/fsi1_3d.prm"]
    settings = {"Constants": "U = 1, H = 0.4", "Mesh/Levels": 1}
    said = message(Run(files, tmp_path, settings, status=3))
    assert "Fluid/Stabilization = SUPG" in said
    Run(files, tmp_path, {**settings, "Fluid/Stabilization": "SUPG"})


def test_failure_leaves_no_result_of_an_earlier_run(tmp_path):
    case, output = cases.block(tmp_path), tmp_path / "out"
    Run([case], output)
    run = Run([case], output, {**KIRCHHOFF, **pulled(-1)}, status=3)
    assert run.summary["status"] == "failed"
    assert [file.name for file in output.rglob("*.vtu")] == ["solution-last-good.vtu"]


def test_failing_step_is_retried_and_logged(tmp_path):
    # So light a block follows its load: s = 1 + t.
    settings = {
        **KIRCHHOFF,
        **FEW_ITERATIONS,
        **pulled("(1 + t)*((1 + t)^2 - 1)"),
        **cases.times("backward Euler", 1, 3),
        "Solid block/Density": 1e-9,
    }
    run = Run([cases.block(tmp_path)], tmp_path / "out", settings)
    assert re.search(r"At t = 0, with a step of 1, .* Retrying", run.stdout)
    table = run.table()
    assert list(table["time"]) == [1, 2, 3] and table["substeps"][0] > 1
    assert table["A.displacement_x"] == approx([1, 2, 3], rel=1e-5)


@pytest.mark.parametrize("ranks, scheme", [(1, "Crank-Nicolson"), (2, "BDF2")])
def test_hopeless_run_keeps_its_last_good_state(tmp_path, ranks, scheme):
    # At t = 0.5 one end of the block jumps through the other.
    settings = {
        **KIRCHHOFF,
        **cases.times(scheme, 0.15, 0.9),
        "Solid block/Density": 1e-6,
        "Boundary x1/Value": "if(t < 0.5, t/2, -2); free",
        "Output/Fields every": 0,
    }
    case = cases.block(tmp_path)
    run = Run([case], tmp_path / "out", settings, ranks=ranks, status=3)
    said = message(run)
    end = float(re.search(r"past t = ([\d.]+\d)", said)[1])
    assert 0.499 < end < 0.5
    assert re.search(r"worst cell, at \(0\.[27]5, 0\.5\)", said)

    summary = run.summary
    assert summary["status"] == "failed" and summary["message"] in said
    assert summary["steps"] == len(run.table()["time"]) == 3
    assert cases.frames(run.output) == approx([end])
    assert vtu.read_last(run.output).points[:, 0].max() == approx(1 + end / 2)

    settings["Boundary x1/Value"] = "t/2; free"
    run = Run([case], run.output, settings, ["--resume"])
    assert run.table()["time"] == approx(0.15 * np.arange(1, 7))
    assert run["A.displacement_x"] == approx(0.45)
    assert not list(run.output.rglob("*last-good*"))


def test_a_broken_preconditioner_gives_no_result(tmp_path):
    """Unshuffled, ILU(0) returns nonsense that must not pass for a solution."""
    files = [ROOT / "prm/fsi3_2d.prm", ROOT / "prm/solvers/published.prm"]
    settings = {
        "Mesh/Levels": 2,
        "Time/Step": 0.01,
        "Time/End": 0.01,
        "Output/Fields every": 0,
    }
    Run(files, tmp_path, settings)
    settings |= {
        "Time/End": 0.02,
        "Solver/Multigrid/Shuffle rows": "false",
        "Solver/Linear/Maximum iterations": 5,
        "Solver/Newton/Differentiation": "Sacado",
    }
    assert Run(files, tmp_path, settings, ["--resume"], status=3).summary["steps"] == 1
