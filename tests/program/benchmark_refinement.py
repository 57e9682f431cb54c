"""The paper's steady cases to a tolerance, and FSI3 on a mesh refined by a formula."""

import harness
import pytest
from harness import ROOT, Run
from pytest import approx


@pytest.fixture(autouse=True)
def allow_long_runs(monkeypatch):
    monkeypatch.setattr(harness, "TIMEOUT", max(harness.TIMEOUT, 3600))


@pytest.mark.parametrize(
    "case, goal, tolerance, converged, most_unknowns",
    [
        ("fsi1_2d", "body.force_x", 1e-4, 14.29367, 150e3),
        ("fsi1_2d", "A.displacement_x", 1e-4, 0.0209509e-3, 150e3),
        ("fsi1_2d", "A.displacement_y", 1e-4, 0.739750e-3, 150e3),
        ("fsi1_3d", "body.force_x", 3.6e-3, 2.3555, 700e3),
    ],
)
def test_a_goal(tmp_path, case, goal, tolerance, converged, most_unknowns):
    settings = {"Refinement/Goal": goal, "Refinement/Tolerance": tolerance}
    result = Run([ROOT / f"prm/{case}.prm"], tmp_path, {"Mesh/Levels": 2, **settings})
    assert result[goal] == approx(converged, rel=tolerance)
    assert result.summary["unknowns"] < most_unknowns


def test_fsi3_has_the_published_motion(tmp_path):
    case = [ROOT / "prm/turek_hron/fsi3.prm"]
    coarse = {"Mesh/Levels": 2, "Output/Fields every": 0}
    Run(case, tmp_path / "start", {**coarse, "Time/Step": 0.01, "Time/End": 5.5})
    corners = "abs(abs(y - 0.2) - 0.01) + min(abs(x - 0.6), abs(x - 0.249)) < 1e-3"
    settings = {
        "Refinement/Where": f"(x < 0.9) + 3*({corners})",
        "Time/Start": "checkpoint",
        "Time/Start from": tmp_path / "start",
        "Time/End": 6.7,
    }
    periodic = Run(case, tmp_path / "out", {**coarse, **settings}).summary["periodic"]
    assert periodic["A.displacement_x"]["amplitude"] == approx(2.72e-3, rel=0.01)
    assert periodic["A.displacement_y"]["amplitude"] == approx(34.99e-3, rel=0.005)
    assert periodic["A.displacement_y"]["frequency"] == approx(5.46, rel=0.002)
