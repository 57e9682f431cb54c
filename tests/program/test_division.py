"""A run goes on with the cells into which its mesh was divided when it began."""

import shutil
from pathlib import Path

import pytest
from cases import assert_close
from harness import Run
from pytest import approx

RESUME = ["--resume"]


@pytest.fixture
def case(tmp_path):
    data = shutil.copytree(Path(__file__).parent / "data", tmp_path / "data")
    return data / "layer.prm"


def on_triangles(case, end):
    settings = {"Time/End": end, "Mesh/Cells": "simplices"}
    return Run([case], case.parent / "whole", settings)


def test_a_stored_run_keeps_its_poor_cut_through_two_resumes(case):
    stored = case.parent / "format-1-layer"
    for step, ranks in (2, 2), (3, 1):
        run = Run([case], stored, {"Time/End": (step + 1) / 10}, RESUME, ranks=ranks)
        assert f"Resuming after step {step}," in run.stdout
        assert "divided into triangles" in run.stdout
        assert "lowers the scaled Jacobian" in run.stderr
    assert_close(run.table(), on_triangles(case, 0.4).table(), 1e-5)


def test_a_run_that_starts_from_it_keeps_that_cut_too(case, tmp_path):
    start = {"Time/Start": "checkpoint"}
    start["Time/Start from"] = case.parent / "format-1-layer"
    Run([case], tmp_path / "out", start | {"Time/End": 0.3})
    run = Run([case], tmp_path / "out", start | {"Time/End": 0.4}, RESUME)
    assert "divided into triangles" in run.stdout
    whole = on_triangles(case, 0.4)
    assert run["outlet.flow_rate"] == approx(whole["outlet.flow_rate"], rel=0.02)


def test_a_new_run_is_split_and_resumes_so(case, tmp_path):
    first = Run([case], case.parent / "format-1-layer", flags=["--overwrite"])
    run = Run([case], first.output, {"Time/End": 0.4}, RESUME)
    assert "Resuming after step 2," in run.stdout
    for each in first, run:
        assert "divided into quadrilaterals" in each.stdout and each.stderr == ""
    whole = Run([case], tmp_path / "whole", {"Time/End": 0.4})
    assert_close(run.table(), whole.table(), 1e-5)
