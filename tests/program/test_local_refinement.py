"""Refinement/Where. CTest also runs the closed forms with nodes hanging everywhere."""

import numpy as np
import pytest
from cases import assert_close, bump, message, poiseuille
from closed_forms import SPOTS, fields
from harness import Run
from pytest import approx

WHERE = "Refinement/Where"
CORNER = "((x - 1)^2 + (y - 0.5)^2 < 1e-6)"
DEEP_CYCLE = {
    "Constants": "U = 0.05",
    "Solver/Multigrid/Coarse unknowns": 0,
    "Solver/Multigrid/Adapt": "false",
}


@pytest.mark.parametrize("dim", [2, 3])
def test_a_constant_is_the_same_as_more_levels(tmp_path, dim):
    case = bump(tmp_path, dim)
    uniform = Run([case], tmp_path / "a", {"Mesh/Levels": 3})
    local = Run([case], tmp_path / "b", {WHERE: 1})
    assert local.summary["unknowns"] == uniform.summary["unknowns"]
    assert_close(local.summary["values"], uniform.summary["values"], 1e-7)


def test_a_region_ends_at_its_faces_and_its_neighbours_follow(tmp_path):
    result = Run([poiseuille(tmp_path)], tmp_path / "out", {WHERE: "2*(x < 1)"})
    assert result.summary["cells"] == 2 * 16 + 2 * 4
    grid = fields(result.output)
    x, y = grid.points[:, :2].T
    assert set(grid["level"][x < 0.99]) == {3} and set(grid["level"][x > 1.01]) == {2}
    assert grid["velocity"][:, 0] == approx(12 * y * (1 - y), abs=1e-6)

    # The shear is 6 on the walls, hanging nodes included, and nothing elsewhere.
    shear = np.abs(grid["wall_shear_stress"][:, 0])
    assert shear == approx(np.where(y * (1 - y) == 0, 6, 0), abs=1e-5)


@pytest.mark.parametrize(
    "dim, where", [(2, f"9*{CORNER}"), (2, f"2*{SPOTS}"), (3, f"2*{CORNER}")]
)
def test_multigrid_keeps_its_rate_on_any_rank_count(tmp_path, dim, where):
    case, levels = bump(tmp_path, dim), {"Mesh/Levels": 5 - dim, **DEEP_CYCLE}
    uniform = Run([case], tmp_path / "uniform", {**levels, "Mesh/Levels": 6 - dim})
    direct = {**levels, WHERE: where, "Solver/Linear/Method": "direct"}
    expected = Run([case], tmp_path / "direct", direct).summary
    for ranks in (1, 5 - dim):
        result = Run([case], tmp_path / "out", {**levels, WHERE: where}, ranks=ranks)
        assert result.summary["unknowns"] == expected["unknowns"]
        assert_close(result.summary["values"], expected["values"], 1e-7)
        rates = [r.summary["solver"]["convergence_rate"] for r in (result, uniform)]
        assert rates[0] < rates[1] + 0.08


def test_the_ranks_get_equally_many_cells(tmp_path):
    result = Run(
        [bump(tmp_path)], tmp_path / "out", {WHERE: "3*(x < 1)*(y < 0.5)"}, ranks=3
    )
    pieces = sorted(result.output.glob("fields/*.vtu"))
    cells = [
        int(p.read_bytes().split(b'NumberOfCells="')[1].split(b'"')[0]) for p in pieces
    ]
    assert len(cells) == 3 and max(cells) < 1.1 * min(cells)


@pytest.mark.parametrize("dim", [2, 3])
def test_a_run_resumes_on_another_rank_count(tmp_path, dim):
    case, where = bump(tmp_path, dim, in_time=True), {WHERE: CORNER, "Time/End": 0.25}
    whole = Run([case], tmp_path / "whole", where)
    Run([case], tmp_path / "out", {**where, "Time/End": 0.15}, ranks=3)
    assert (
        (tmp_path / "out/checkpoint.bin")
        .read_bytes()
        .startswith(b"monofsi checkpoint 0002")
    )
    resumed = Run([case], tmp_path / "out", where, ["--resume"], ranks=2)
    assert_close(resumed.table(), whole.table(), 1e-4)


def test_a_run_starts_from_any_coarser_mesh_and_from_no_finer_one(tmp_path):
    case = bump(tmp_path, in_time=True)

    def go_on(name, source, settings, end, **options):
        start = {"Time/Start": "checkpoint", "Time/Start from": tmp_path / source}
        return Run(
            [case], tmp_path / name, {**start, **settings, "Time/End": end}, **options
        )

    Run([case], tmp_path / "a", {"Time/End": 0.15})
    go_on("b", "a", {WHERE: "x < 1.5"}, 0.3, ranks=2)
    finest = go_on("c", "b", {"Mesh/Levels": 3}, 0.7)
    whole = Run([case], tmp_path / "whole", {"Mesh/Levels": 3, "Time/End": 0.7})
    assert finest["body.force_x"] == approx(whole["body.force_x"], rel=0.01)

    other = go_on("d", "b", {WHERE: "x > 1"}, 0.5, status=2)
    assert "belongs to a finer mesh" in message(other)
    resumed = Run([case], tmp_path / "b", {"Mesh/Levels": 3}, ["--resume"], status=2)
    assert "coarser mesh" in message(resumed) and "Refinement/Where" in message(resumed)


@pytest.mark.parametrize("flags", [[], ["--check"]])
@pytest.mark.parametrize(
    "settings, words",
    [
        ({WHERE: "t"}, "not on time"),
        ({WHERE: "sqrt(x - 1)"}, "Refinement/Where"),
        ({WHERE: 100}, "can have at most"),
        ({WHERE: 12}, "GB of memory"),
        ({WHERE: 1, "Mesh/Cells": "simplices"}, "Mesh/Cells = hexahedra"),
    ],
)
def test_refusals(tmp_path, settings, words, flags):
    result = Run([bump(tmp_path)], tmp_path / "out", settings, flags, status=2)
    assert words in message(result)


def test_a_formula_that_refines_nothing_gets_a_warning(tmp_path):
    result = Run([bump(tmp_path)], tmp_path / "out", {WHERE: "x > 10"})
    assert "Refinement/Where has no effect" in result.summary["warnings"][0]
