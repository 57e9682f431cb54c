"""The averages of the wall shear stress cover what the parameters say."""

import cases
import numpy as np
import pytest
from closed_forms import fields
from harness import Run
from pytest import approx

# So light a fluid follows its inflow: the wall shear is 6 mu U(t).
PULSE = {
    **cases.times("BDF2", 0.0125, 1),
    "Time/Start": "steady state",
    "Fluid/Density": 1e-7,
    "Boundary ends/Value": "6*y*(1 - y)*(0.5 + sin(2*pi*t)); 0",
    "Output/Fields every": 1000,
}


def assert_covers(result, start, end):
    shear = 3 * (0.5 + np.sin(2 * np.pi * np.linspace(start, end, 10001)))
    grid = fields(result.output)
    assert grid["mean_wall_shear_stress"].max() == approx(abs(shear).mean(), rel=3e-3)
    index = (1 - abs(shear.mean()) / abs(shear).mean()) / 2
    assert grid["oscillatory_shear_index"].max() == approx(index, abs=3e-3)


@pytest.mark.parametrize(
    "first, second, covered",
    [(0.1, 0.1, 0.1), (0, 0.55, 0.55), (0.8, 0.5, 0.5), (0, 0.3, 0.5), (0.3, 0, 0.3)],
)
def test_a_resume_may_move_their_start(tmp_path, first, second, covered):
    case, output = cases.poiseuille(tmp_path), tmp_path / "out"
    Run([case], output, {**PULSE, "Time/End": 0.5, "Output/Average from": first})
    result = Run([case], output, {**PULSE, "Output/Average from": second}, ["--resume"])
    assert_covers(result, covered, 1)

    warnings = result.summary["warnings"]
    assert len(warnings) == (covered != second)
    assert all(f"begin at t = {covered:g}," in text for text in warnings)


def test_a_run_from_a_checkpoint_says_that_they_begin_with_it(tmp_path):
    case = cases.poiseuille(tmp_path)
    Run([case], tmp_path / "first", {**PULSE, "Time/End": 0.5})
    onward = {
        **PULSE,
        "Time/Start": "checkpoint",
        "Time/Start from": tmp_path / "first",
    }
    assert not Run([case], tmp_path / "plain", onward).summary["warnings"]

    early = Run([case], tmp_path / "early", {**onward, "Output/Average from": 0.2})
    assert_covers(early, 0.5, 1)
    assert "the run began only then" in early.summary["warnings"][0]
