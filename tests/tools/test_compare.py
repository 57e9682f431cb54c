import json
import shutil
import subprocess
import sys

import pytest
from conftest import PROGRAM, ROOT, call, solve, table_row
from monofsi_tools.errors import ToolError
from monofsi_tools.reference import read_reference
from monofsi_tools.refresh import refresh
from monofsi_tools.results import Run
from monofsi_tools.verdict import judge

REFERENCES = ROOT / "tests" / "reference"
SWING = REFERENCES / "turek_hron/csm3/short"


def replace(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new))


def edit_rows(run, change):
    file = run / "statistics.csv"
    rows = change([line.split(",") for line in file.read_text().splitlines()])
    file.write_text("".join(",".join(row) + "\n" for row in rows))


def edit_summary(run, change):
    summary = json.loads((run / "summary.json").read_text())
    change(summary)
    (run / "summary.json").write_text(json.dumps(summary))


@pytest.fixture
def copy(swing, tmp_path):
    return shutil.copytree(swing, tmp_path / "run")


def test_every_shipped_case_has_both_references():
    for file in (ROOT / "prm").rglob("*.prm"):
        if "subsection Mesh" in file.read_text():
            folder = REFERENCES / file.relative_to(ROOT / "prm").with_suffix("")
            full, short = read_reference(folder), read_reference(folder / "short")
            assert [f.resolve() for f in full.files] == [file] and not full.settings
            assert short.files[0].resolve() == file


def test_agreement_shows_value_reference_difference_and_verdict(swing):
    row = table_row(call("compare", swing, SWING), "A.displacement_y")
    value, reference, difference, tolerance = map(float, row[:4])
    assert value == pytest.approx(Run(swing).summary["values"]["A.displacement_y"])
    assert difference == pytest.approx(value - reference, rel=0.1, abs=1e-9)
    assert tolerance < 1e-3 * abs(value) and row[4] == "ok"


@pytest.mark.parametrize(
    "change", ["Solid flag/Shear modulus=0.51e6", "Time/Theta=0.505"]
)
def test_a_small_change_of_the_model_fails(change, tmp_path):
    solve(tmp_path, "turek_hron/csm3.prm", *read_reference(SWING).settings, change)
    text = call("compare", tmp_path, SWING, status=1)
    assert table_row(text, "A.displacement_y")[-1] == "FAILED"


DAMAGE = {
    "missing": lambda run: edit_rows(run, lambda rows: [r[:2] + r[3:] for r in rows]),
    "NaN": lambda run: edit_rows(
        run, lambda rows: [r[:3] + ["nan"] + r[4:] if r[0] == "2" else r for r in rows]
    ),
    "9 rows": lambda run: edit_rows(run, lambda rows: rows[:3] + rows[4:]),
    "'stopped'": lambda run: edit_summary(run, lambda s: s.update(status="stopped")),
    "disagree on A.velocity_x": lambda run: edit_summary(
        run, lambda s: s["values"].update({"A.velocity_x": None})
    ),
    "1 of": lambda run: edit_summary(
        run, lambda s: s["solver"].update(linear_iterations=10**4)
    ),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_damaged_run_fails(message, copy, capsys):
    DAMAGE[message](copy)
    assert not judge(Run(copy), read_reference(SWING))
    assert message in capsys.readouterr().out


def test_an_unfinished_run_neither_passes_nor_becomes_a_reference(copy, tmp_path):
    (copy / "summary.json").unlink()
    assert "not finished" in call("compare", copy, SWING, status=1)
    call("compare", "--refresh", copy, tmp_path / "new", status=1)
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    "text, message",
    [
        ("[run]\n", "holds no values"),
        ("[final]\nA.pressure = 1 +- 0.1\n", "reference.txt:2: .*REASON"),
        ("[final]\nA.pressure = 1 +- inf any\n", "reference.txt:2: .*finite"),
        ("[finale]\n", "reference.txt:1: the sections"),
    ],
)
def test_a_bad_reference_is_refused(text, message, swing, tmp_path):
    (tmp_path / "reference.txt").write_text(text)
    with pytest.raises(ToolError, match=message):
        judge(Run(swing), read_reference(tmp_path))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_reference_may_be_saved_on_windows(encoding, tmp_path):
    text = "[final]\r\nA.pressure = 2 +- 1 within 1 µm\r\n"
    (tmp_path / "reference.txt").write_bytes(text.encode(encoding))
    (entry,) = read_reference(tmp_path).entries
    assert (entry.value, entry.reason) == (2, "within 1 µm")


def test_a_new_reference_repeats_the_run_and_keeps_edits(swing, tmp_path):
    call("compare", "--refresh", swing, tmp_path)
    file = tmp_path / "reference.txt"
    replace(file, "[run]\n", "# Mine.\n[run]\nignore *.pressure\n")
    replace(file, "[final]\n", "[final]\nA.velocity_y = 7 +- 0.25 measured so\n")
    replace(tmp_path / "case.prm", "= 1000", "= 1100")
    text = call("compare", "--refresh", "--run", tmp_path)
    assert table_row(text, "A.displacement_y")[-1] == "MOVED"
    assert table_row(text, "root.displacement_y (line minimum)")[-1] == "MOVED"
    assert table_row(text, "A.pressure")[-1] == "DROPPED"
    (mine,) = [e for e in read_reference(tmp_path).entries if e.reason == "measured so"]
    assert mine.tolerance == 0.25 and abs(mine.value) < 1
    assert file.read_text().startswith("# Mine.")
    call("compare", swing, tmp_path, status=1)


def test_a_periodic_run_is_judged_without_its_phase(copy, tmp_path):
    def with_wave(amplitude):
        wave = {"mean": -0.06, "amplitude": amplitude, "frequency": 1.1}
        edit_summary(copy, lambda s: s["periodic"].update({"A.displacement_y": wave}))
        return Run(copy)

    (tmp_path / "reference.txt").write_text("[run]\n")
    refresh(with_wave(0.065), read_reference(tmp_path))
    reference = read_reference(tmp_path)
    assert "final" not in {entry.section for entry in reference.entries}
    assert judge(with_wave(0.06503), reference)
    assert not judge(with_wave(0.0652), reference)
    edit_summary(copy, lambda s: s["periodic"].clear())
    assert not judge(Run(copy), reference)


def test_a_periodic_run_leaves_no_column_unwatched(copy, tmp_path):
    waves = {
        "A.displacement_y": {"mean": -0.06, "amplitude": 0.065, "frequency": 1.1},
        "A.displacement_x": {"mean": -0.01, "amplitude": 1e-9, "frequency": 1.1},
    }
    edit_summary(copy, lambda s: s["periodic"].update(waves))
    (tmp_path / "reference.txt").write_text("[run]\n")
    refresh(Run(copy), read_reference(tmp_path))
    entries = read_reference(tmp_path).entries
    assert {entry.name for entry in entries} >= set(Run(copy).monitored)
    assert [e.section for e in entries if e.name == "A.displacement_x"] == ["mean"]


def test_an_installed_tree_finds_its_package_and_its_solver(tmp_path):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/monofsi").symlink_to(PROGRAM)
    tool = shutil.copy(ROOT / "utilities/compare", tmp_path / "bin/monofsi-compare")
    package = tmp_path / "share/monofsi/monofsi_tools"
    shutil.copytree(ROOT / "utilities/monofsi_tools", package)
    words = ["env", "-u", "MONOFSI", sys.executable, tool, "--run", SWING]
    done = subprocess.run(words, capture_output=True, text=True, cwd="/")
    assert done.returncode == 0 and "values agree" in done.stdout, done.stderr
