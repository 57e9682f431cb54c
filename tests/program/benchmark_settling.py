"""FSI3 from level 2 until it has settled, against the run that stays on level 3."""

import harness
from harness import ROOT, Run
from pytest import approx


def test_fsi3_settles_at_the_values_of_the_whole_run(tmp_path, monkeypatch):
    monkeypatch.setattr(harness, "TIMEOUT", max(harness.TIMEOUT, 3600))
    case = [ROOT / "prm/fsi3_2d.prm"]
    quiet = {"Output/Fields every": 0}
    climb = {"Time/First level": 2, "Time/Until settled": "A.displacement_y"}
    short = Run(case, tmp_path / "short", {**quiet, **climb}).summary
    whole = Run(case, tmp_path / "whole", quiet).summary

    assert short["settled"] and short["time"] < whole["time"]
    for name in (
        "A.displacement_x",
        "A.displacement_y",
        "body.force_x",
        "body.force_y",
    ):
        found, expected = short["periodic"][name], whole["periodic"][name]
        assert found["amplitude"] == approx(expected["amplitude"], rel=0.01)
        assert found["frequency"] == approx(expected["frequency"], rel=0.002)
        assert found["mean"] == approx(expected["mean"], abs=0.01 * found["amplitude"])
