import pytest
from conftest import call, table_row
from monofsi_tools.cases import Case, level_of, reach_window
from monofsi_tools.results import Run
from monofsi_tools.store import RECORD, Store


def test_the_quick_study_writes_every_table_and_continues(tmp_path):
    call("study", "--quick", "--output", tmp_path)
    text = (tmp_path / "study.md").read_text()
    assert text.count("\n## ") == 7
    assert (tmp_path / "solvers.png").exists() and (tmp_path / "steps.png").exists()

    # The paper's counts on the same 3D mesh.
    assert table_row(text, "3D") == ["2678", "17062"]
    direct = text[text.index("FSI1-S-2D, direct") :]
    rates = [cell.split() for cell in table_row(direct, "Convergence rate")]
    assert all(float(ours) < 1e-4 for ours, _ in rates)
    assert [theirs for _, theirs in rates] == ["(4.37e-11)", "(2.54e-11)"]
    fewer, more = table_row(text[text.index("## Sweeps") :], "Convergence rate")
    assert 0 < float(more) < float(fewer) < 1

    assert table_row(text, "Relative difference in results")[0] == "0"

    # An interrupted run has no record, and is the only one to be repeated.
    (interrupted,) = tmp_path.glob("runs/*sweeps22*")
    (interrupted / RECORD).unlink()
    log = call("study", "--quick", "--output", tmp_path, "smoothing", "patches")
    assert log.count(" ... ") == 1 and "sweeps22" in log
    assert (tmp_path / "study.md").read_text().count("\n## ") == 7


def test_a_window_is_reached_from_a_coarse_level_or_a_given_run(swing, tmp_path):
    case = Case("turek_hron/csm3", "", 2, range(2, 3), 0.02, 0.2, ((1, 0),))
    store = Store(tmp_path)
    start = reach_window(store, case, 2, None)
    assert level_of(Run(tmp_path / start.parameters["Time/Start from"])) == 1
    rows = store.measure("window", case.job(2).until(0.24), start).rows
    assert rows["time"] == pytest.approx([0.22, 0.24]) and rows["substeps"] == [1, 1]

    late = reach_window(store, case, 2, Run(swing))
    assert late.summary["time"] == pytest.approx(0.4 + 6 * 0.02)


def test_the_benchmark_sets_a_variant_beside_its_base(tmp_path):
    text = call("benchmark", "2d-2-direct", "--output", tmp_path)
    unknowns, seconds, per_unknown = map(float, table_row(text, "2d-2")[:3])
    assert per_unknown == pytest.approx(1e6 * seconds / unknowns, rel=0.02)
    difference = table_row(text[text.index("Against") :], "2d-2-direct")[-1]
    assert 0 < float(difference) < 1e-6
    assert table_row(text, "smoothing")[1] == "0%" != table_row(text, "smoothing")[0]
    assert "is no row" in call("benchmark", "4d-1", status=2)
