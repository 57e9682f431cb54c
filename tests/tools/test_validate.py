"""The command validate, and the published values that it holds."""

import math
from dataclasses import replace

import numpy as np
import pytest
from conftest import ROOT, call, table_row
from monofsi_tools.cycles import cycle_near, read_featflow
from monofsi_tools.errors import ToolError
from monofsi_tools.ladders import LADDERS, QUANTITIES, TARGETS, Rung
from monofsi_tools.reference import read_reference
from monofsi_tools.refinement import climb, errors, limit
from monofsi_tools.store import Store
from monofsi_tools.validation_report import plot, series_table, table
from pytest import approx

PUBLISHED = [name for name, ladder in LADDERS.items() if ladder.published]

# Where level 3 is too coarse for its target: the bound that holds instead.
COARSE = {("fsi2", "drag mean"): 0.03, ("fsi3", "x amplitude"): 0.05}


@pytest.mark.parametrize("name", PUBLISHED)
def test_stored_output_agrees_with_published_values(name):
    """The benchmarks hold the program to its references, and this holds those."""
    ladder = LADDERS[name]
    reference = read_reference(ROOT / "tests" / "reference" / ladder.file)
    stored = {(entry.name, entry.section): entry.value for entry in reference.entries}

    for figure, published in ladder.published.items():
        if not ladder.clock:
            column, factor = QUANTITIES[figure]
            ours, share = factor * stored[column, "final"], 0.02
        elif figure == "frequency":
            ours, share = stored[QUANTITIES[ladder.clock][0], figure], TARGETS[figure]
        elif figure in TARGETS:
            quantity, part = figure.split()
            column, factor = QUANTITIES[quantity]
            ours = factor * stored[column, part]
            share = COARSE.get((name, figure), TARGETS[figure])
        else:
            continue
        assert ours == approx(published, rel=share), figure


def test_steady_limits_are_the_published_values_and_runs_are_kept(tmp_path):
    call("validate", "csm1", "--output", tmp_path)
    text = (tmp_path / "validation.md").read_text()
    for name, published in ("x", -7.18767), ("y", -66.1023):
        assert float(table_row(text, name)[3]) == approx(published, rel=2e-5)
    assert (tmp_path / "csm1.png").exists()

    log = call("validate", "csm1", "fsi1", "--max-level", 3, "--output", tmp_path)
    assert log.count(" ... ") == 1
    assert (tmp_path / "validation.md").read_text().count("\n## ") == 2


def test_bad_requests_are_refused(tmp_path):
    def validate(*words, status):
        return call("validate", *words, "--output", tmp_path, status=status)

    assert "is no case" in validate("fsi4", status=2)
    assert "CASE=FILE" in validate("--series", "cfd1=file", status=2)
    assert "Cannot read" in validate("--series", "fsi2=missing", status=1)
    assert "begins on level 3" in validate("csm1", "--max-level", 2, status=1)


def write_series(path, time, y):
    rows = np.zeros((len(time), 12))
    rows[:, 0], rows[:, 10], rows[:, 11] = time, -(y**2), y
    rows[:, 4:8] = 1, 20, 300, 4000
    np.savetxt(path, rows)
    return path


def test_a_later_rung_goes_on_from_the_one_before(tmp_path):
    rungs = (Rung(1, 0.025), Rung(2, 0.025))
    ladder = replace(LADDERS["csm3"], rungs=rungs, periods=3)
    runs = climb(Store(tmp_path), ladder, 1)
    assert runs[rungs[1]].columns["time"][0] == approx(10.025)
    assert runs[rungs[1]].summary["time"] >= 10 + 3 / 1.1
    frequency = float(table_row(table(ladder, runs), "frequency")[1])
    assert frequency == approx(1.1, abs=0.02)

    late = replace(ladder, periods=0, later_ends={rungs[1]: 11})
    times = climb(Store(tmp_path / "late"), late, 1)[rungs[1]].columns["time"]
    assert (times[0], times[-1]) == approx((10.025, 11))

    # The first mode alone, with the published mean and amplitude.
    time = np.linspace(0, 3, 600)
    y = -0.063607 + 0.06516 * np.cos(2 * np.pi * 1.0995 * time)
    series = read_featflow(write_series(tmp_path / "csm3.point", time, y))
    distance = table_row(series_table(ladder, runs, series), "y")[1]
    assert 0 < float(distance.rstrip("%")) < 10
    assert len(plot(ladder, runs, series).axes[1].lines) == 2 + 1 + 2


def test_a_series_is_read_and_compared_in_phase(tmp_path):
    def cycle(frequency, amplitude, shift):
        time = np.linspace(0, 4, 4000)
        y = amplitude * np.sin(2 * np.pi * frequency * time + shift)
        series = read_featflow(write_series(tmp_path / "a.point", time, y))
        return cycle_near(series, "y", 2)

    first, second = cycle(2, 1.0, 0), cycle(3, 1.1, 1)
    assert (first.start, first.period) == approx((2, 0.5), abs=1e-4)
    assert (first.values["drag"][0], first.values["lift"][0]) == (301, 4020)
    assert first.values["y"].max() == approx(1000, rel=1e-4)
    assert second.distance(first, "y") == approx(0.1 / math.sqrt(2), rel=1e-3)


@pytest.mark.parametrize(
    "text, complaint",
    [
        ("", "is empty"),
        ("0 " * 12 + "\n1 2 3", ":2: expected 12"),
        ("nan " * 12, ":1: expected 12"),
        ("time " * 12, ":1: expected 12"),
        (("0 " * 12 + "\n") * 2, ":2: the time does not increase"),
    ],
)
def test_a_damaged_series_is_refused(tmp_path, text, complaint):
    (tmp_path / "a.point").write_text(text)
    with pytest.raises(ToolError, match=complaint):
        read_featflow(tmp_path / "a.point")


def test_limit_needs_a_trend():
    assert limit([5 + 4.0**-k for k in range(3)]) == approx(5)
    for values in [1, 2], [1, 2, 1.9], [1, 2, 3], [1, 1, 1], [1, 2, 2.001]:
        assert math.isnan(limit(values))


def test_errors_part_space_from_time():
    def value(level, step):
        return 7 + 2.0**-level + step

    for other_step in 0.04, 0.01:
        rungs = [Rung(3, 0.02), Rung(4, 0.02), Rung(3, other_step)]
        assert errors({r: value(*r) for r in rungs}) == approx((2**-4, 0.02))
    assert all(map(math.isnan, errors({Rung(3, 0.02): 1})))
