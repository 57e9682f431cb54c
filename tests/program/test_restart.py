"""However a run is interrupted, resuming gives the results of an unbroken one."""

import json
import os
import random
import resource
import shutil
import signal
import time
import zlib
from pathlib import Path

import cases
import numpy as np
import pytest
from cases import Background, assert_close, contents, message, vtu
from harness import ENVIRONMENT, Run, command
from pytest import approx

STEP = 0.05
RESUME = ["--resume"]
SETTINGS = {
    "Boundary outlet/Type": "windkessel",
    "Boundary outlet/Proximal resistance": 0.5,
    "Boundary outlet/Distal resistance": 4,
    "Boundary outlet/Compliance": 0.2,
    "Surface outlet/Surfaces": "outlet",
    "Output/Fields every": 2,
    "Checkpoint/Every": 4,
    "Solver/Newton/Step tolerance": 1e-9,
}

# A run that is to be interrupted must not end first, however busy the machine.
ENDLESS = {"Time/End": 1e5}


def until(steps, settings=SETTINGS):
    return {**settings, "Time/End": steps * STEP}


def assert_same_run(run, unbroken):
    assert_close(run.table(), unbroken.table(), 1e-6)
    assert cases.frames(run.output) == approx(cases.frames(unbroken.output))
    last, expected = (vtu.read_last(r.output) for r in (run, unbroken))
    assert_close(last.data, expected.data, 1e-5)

    summary = run.summary
    assert summary["status"] == "finished"
    assert summary["steps"] == unbroken.summary["steps"]
    assert not list(run.output.rglob("*.part"))


def finish_and_compare(case, output, settings):
    steps = (output / "statistics.csv").read_text().count("\n") + 2
    run = Run([case], output, until(steps, settings), RESUME)
    assert "Resuming after step" in run.stdout
    assert_same_run(run, Run([case], output.parent / "whole", until(steps, settings)))
    return run


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    return cases.bump(tmp_path_factory.mktemp("case"), in_time=True)


@pytest.fixture(scope="module")
def unbroken(case):
    return Run([case], case.parent / "unbroken", until(24))


@pytest.fixture(scope="module")
def begun(case):
    return Run([case], case.parent / "begun", until(16))


@pytest.fixture
def output(begun, tmp_path):
    """A run with the checkpoints of steps 12 and 16, moved to another place."""
    return shutil.copytree(begun.output, tmp_path / "out")


def catch_writing(run, pattern):
    """Freezes a single process at a moment when it has such a file open."""
    run.process.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, run.process.pid, os.WSTOPPED)
    if list(run.output.glob(pattern)):
        return True
    run.process.send_signal(signal.SIGCONT)
    return False


@pytest.mark.parametrize(
    "scheme, kills",
    [
        ("Crank-Nicolson", [(1, "checkpoint*.part"), (3, None), (1, None)]),
        ("BDF2", [(2, None), (1, "fields/*.part"), (1, "checkpoint*.part")]),
    ],
)
def test_kills_lose_and_double_nothing(case, tmp_path, scheme, kills):
    chance, output = random.Random(scheme), tmp_path / "out"
    settings = {**SETTINGS, "Time/Scheme": scheme, "Checkpoint/Every": 1}
    for ranks, pattern in kills:
        with Background([case], output, settings | ENDLESS, RESUME, ranks) as run:
            rows = max(run.rows(), 0) + chance.randint(2, 4)
            run.wait_until(lambda: run.rows() >= rows)
            if pattern:
                run.wait_until(lambda: catch_writing(run, pattern))
            else:
                time.sleep(chance.uniform(0, 0.02))
        assert run.process.returncode == -signal.SIGKILL
        assert "damaged" not in run.console.read_text()
        assert cases.frames(output)[0] == 0
    finish_and_compare(case, output, settings)


def test_signals_stop_a_run_cleanly(case, tmp_path):
    # With an error tolerance a signal mostly arrives between two rows.
    settings = {**SETTINGS, "Checkpoint/Every": 0, "Time/Error tolerance": 1e-3}
    output = tmp_path / "out"
    for ranks, number in [(1, signal.SIGINT), (2, signal.SIGUSR1), (1, signal.SIGTERM)]:
        with Background([case], output, settings | ENDLESS, RESUME, ranks) as run:
            rows = max(run.rows(), 0) + 1
            run.wait_until(lambda: run.rows() >= rows)
            run.process.send_signal(number)
            assert run.process.wait(cases.TIMEOUT) == 0, run.console.read_text()
        summary = json.loads((output / "summary.json").read_text())
        assert summary["status"] == "stopped" and summary["ranks"] == ranks
        assert f"signal {int(number)}" in summary["message"]
        assert summary["steps"] == run.rows()
        assert "--resume" in run.console.read_text()
    run = finish_and_compare(case, output, settings)
    assert f"after step {summary['steps']}," in run.stdout
    assert (output / "log.txt").read_text().count("Stopped by signal") == 3


def test_wall_time(case, tmp_path):
    settings = {**SETTINGS, "Checkpoint/Every": 0, "Output/Fields every": 0}
    limited = {**settings, **ENDLESS, "Checkpoint/Wall time": 1}
    summary = Run([case], tmp_path / "out", limited).summary
    assert summary["status"] == "stopped" and "wall time" in summary["message"]
    assert summary["seconds"]["total"] < 1.5  # A busy machine may stall the last step.

    steps = summary["steps"]
    run = Run([case], tmp_path / "out", until(steps + 1, settings), RESUME)
    assert f"Resuming after step {steps}," in run.stdout


def test_later_end(case, output, unbroken):
    before = (output / "statistics.csv").read_text()
    run = Run([case], output, until(16), RESUME)
    assert (output / "statistics.csv").read_text() == before
    assert run.summary["steps"] == 16 and run.summary["values"]

    run = Run([case], output, until(24), RESUME)
    assert (output / "statistics.csv").read_text().startswith(before)
    assert_same_run(run, unbroken)
    iterations = run.table()["newton_iterations"].sum()
    assert run.summary["solver"]["newton_iterations"] == iterations


def flip_bit(file, position):
    data = bytearray(file.read_bytes())
    data[position] ^= 1
    file.write_bytes(data)


@pytest.mark.parametrize("damage", ["header", "data", "cut short"])
def test_damaged_checkpoint_falls_back(case, output, unbroken, damage):
    latest = output / "checkpoint.bin"
    if damage == "cut short":
        os.truncate(latest, latest.stat().st_size // 2)
    else:
        flip_bit(latest, 100 if damage == "header" else -5000)
    run = Run([case], output, until(24), RESUME)
    assert "checkpoint.bin is damaged" in run.stdout
    assert "Resuming after step 12," in run.stdout
    assert_same_run(run, unbroken)


def test_two_damaged_checkpoints_are_refused(case, output):
    flip_bit(output / "checkpoint.bin", -1)
    (output / "checkpoint.previous.bin").write_bytes(b"")
    before = contents(output)
    said = message(Run([case], output, until(24), RESUME, status=2))
    assert said.count("is damaged") == 2 and "--overwrite" in said
    assert contents(output) == before


@pytest.mark.parametrize(
    "change, expected",
    [
        ({"Mesh/File": "other.msh"}, ["another mesh", "bump.msh", "other.msh"]),
        ({"Mesh/Levels": 3}, ["Levels = 2", "Start from"]),
        ({"Probe B/Point": "2, 0.5"}, ["statistics.csv", "columns"]),
        ({"Time/Scheme": "steady"}, ["steady"]),
    ],
)
def test_another_case_is_refused(case, output, monkeypatch, change, expected):
    monkeypatch.chdir(output.parent)
    mesh = case.with_suffix(".msh").read_text()
    Path("other.msh").write_text(mesh.replace(" 2.5 ", " 2.6 "))
    before = contents(output)
    said = message(Run([case], output, until(24) | change, RESUME, status=2))
    assert [words for words in expected if words not in said] == [], said
    assert contents(output) == before


def test_start_from_a_coarser_level(case, begun, unbroken, tmp_path):
    fine = {**until(24), "Mesh/Levels": 3, "Solver/Newton/Step tolerance": 1e-6}
    start = {"Time/Start": "checkpoint", "Time/Start from": begun.output}
    before = contents(begun.output)
    run = Run([case], tmp_path / "out", fine | start)
    assert contents(begun.output) == before
    assert run.table()["time"] == approx(STEP * np.arange(17, 25))

    # It ends nearer to a run on the fine mesh alone than the coarse run does.
    truth = Run([case], tmp_path / "fine", fine)
    for name in ("A.displacement_x", "body.force_x"):
        assert abs(run[name] - truth[name]) < abs(unbroken[name] - truth[name]) / 2
    assert run["outlet.mean_pressure"] == approx(truth["outlet.mean_pressure"], 0.01)


def test_full_disk(case, output, unbroken, monkeypatch):
    # Open MPI's own files in shared memory would not fit under the limit.
    monkeypatch.setitem(ENVIRONMENT, "PMIX_MCA_gds", "hash")
    rows, fields, checkpoint = (
        (output / name).stat().st_size
        for name in ("statistics.csv", "fields/solution-000016.vtu", "checkpoint.bin")
    )
    for limit, every, name in [
        (rows + 100, 0, "statistics.csv"),
        (fields - 1000, 2, "solution-000018.vtu"),
        (checkpoint - 1000, 0, "checkpoint.bin"),
    ]:
        settings = {**until(24), "Output/Fields every": every}
        done = cases.call(
            *command([case], output, settings, RESUME)[1:],
            cwd=output,
            status=1,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (limit,) * 2),
        )
        assert name in message(done) and "--resume" in message(done)
        assert (output / "statistics.csv").read_text().endswith("\n")
        assert json.loads((output / "summary.json").read_text())["status"] == "failed"
    assert_same_run(Run([case], output, until(24), RESUME), unbroken)


def test_format_is_as_the_manual_says(begun):
    line, rest = (begun.output / "checkpoint.bin").read_bytes().split(b"\n", 1)
    *words, version, size, checksum = line.decode().split()
    assert (words, int(version)) == (["monofsi", "checkpoint"], 1)
    text, data = rest[: int(size)], rest[int(size) :]
    assert zlib.crc32(text) == int(checksum, 16)

    header = json.loads(text)
    records = np.frombuffer(data, "<f8").reshape(24, header["vectors"], 9 * 4 + 3)
    checksums = [zlib.crc32(record, cell) for cell, record in enumerate(records)]
    assert sum(checksums) % 2**32 == header["checksum"]

    assert header["notes"]["step"] == 16
    displacements = records[:, 0, :36].reshape(-1, 4)[:, :2]
    probe = [begun["A.displacement_x"], begun["A.displacement_y"]]
    assert np.isclose(displacements, probe, rtol=1e-12, atol=0).all(axis=1).sum() == 4


def test_stored_checkpoint_still_opens(tmp_path):
    stored = shutil.copytree(Path(__file__).parent / "data", tmp_path / "data")
    case, later = stored / "bump.prm", {"Time/End": 0.4}
    run = Run([case], stored / "format-1", later, RESUME)
    assert "Resuming after step 4," in run.stdout
    table, whole = run.table(), Run([case], tmp_path / "whole", later).table()

    # The stored rows have the forces of version 1.0.
    for name in ("body.force_x", "body.force_y"):
        table[name][:4] = whole[name][:4]
    assert_close(table, whole, 1e-5)


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_run_in_the_old_pressure_space_goes_on_smoothly(tmp_path, ranks):
    stored = shutil.copytree(Path(__file__).parent / "data", tmp_path / "data")
    case, later = stored / "sealed.prm", {"Time/End": 0.8}
    rows = (stored / "format-1-sealed" / "statistics.csv").read_text()
    run = Run([case], stored / "format-1-sealed", later, RESUME, ranks=ranks)
    assert "another 'Pressure space'" in run.stdout
    assert (run.output / "statistics.csv").read_text().startswith(rows)

    # The two spaces differ by the error of this coarse mesh, with no spike.
    table, whole = run.table(), Run([case], tmp_path / "whole", later).table()
    for name in ("A.displacement_y", "fluid_y0.force_y", "fluid_y0.mean_pressure"):
        assert abs(table[name] - whole[name])[8:].max() < 0.01 * abs(whole[name]).max()
    assert np.ptp(table["fluid_volume"][7:]) < 1e-6
