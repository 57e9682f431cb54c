"""What a cluster adds: a queue, its launcher, and a file system that may fail."""

import os
import subprocess

import cases
import harness
import pytest
from cases import Background, message
from harness import PROGRAM, ROOT, TIMEOUT, Run


def job(folder, case, srun):
    """Runs the Slurm script with stand-ins for Slurm. Returns its exit status."""
    for name, text in {"srun": srun, "scontrol": 'echo "$@" >> queue'}.items():
        (folder / name).write_text(f"#!/bin/sh\n{text}\n")
        (folder / name).chmod(0o755)
    return subprocess.run(
        ["bash", ROOT / "utilities/resume.slurm", case, "run"],
        cwd=folder,
        env=os.environ
        | {"PATH": f"{folder}:{os.environ['PATH']}", "MONOFSI": PROGRAM}
        | {"SLURM_JOB_ID": "7"},
        timeout=TIMEOUT,
    ).returncode


def test_the_slurm_script_requeues_until_the_run_ends(tmp_path):
    case = ROOT / "prm/turek_hron/csm3.prm"
    for limit in ("1e-3", "1e3"):
        srun = f'"$@" --set "Checkpoint/Wall time={limit}" '
        assert (
            job(tmp_path, case, srun + "--set Mesh/Levels=1 --set Time/End=0.02") == 0
        )
        assert (tmp_path / "queue").read_text() == "requeue 7\n"
    assert len((tmp_path / "run/statistics.csv").read_text().splitlines()) == 5


def test_a_job_that_gets_no_further_is_not_requeued(tmp_path):
    srun = """mkdir -p run; echo '{"status": "stopped"}' > run/summary.json"""
    assert job(tmp_path, "case.prm", srun) == 1
    assert not (tmp_path / "queue").exists()


def test_tasks_that_mpi_has_not_connected_are_told(tmp_path, monkeypatch):
    monkeypatch.setitem(harness.ENVIRONMENT, "SLURM_STEP_NUM_TASKS", "4")
    run = Run([cases.poiseuille(tmp_path)], tmp_path / "out")
    assert "--mpi=pmix" in run.stderr


def test_the_jobs_own_memory_limit_holds(tmp_path, monkeypatch):
    monkeypatch.setitem(harness.ENVIRONMENT, "SLURM_MEM_PER_NODE", "500")
    case, settings = ROOT / "prm/fsi1_2d.prm", {"Mesh/Levels": 6}
    assert "0.524 GB" in message(Run([case], tmp_path / "out", settings, status=2))


def test_two_runs_cannot_share_a_directory(tmp_path):
    case, output = cases.bump(tmp_path, in_time=True), tmp_path / "out"
    with Background([case], output, {"Time/End": 1e5}) as first:
        first.wait_until(lambda: first.rows() > 0)
        second = Run([case], output, flags=["--resume"], status=2)
    assert "Another run is writing" in message(second)


def test_long_labels_give_files_of_their_own(tmp_path):
    lines = ""
    for label in ("a" * 299 + "1", "a" * 299 + "2", "\u00e4/" * 60):
        lines += (
            f"subsection Line {label}\nset Start = 0.1, 0.1\nset End = 0.2, 0.2\nend\n"
        )
    case = cases.poiseuille(tmp_path)
    case.write_text(case.read_text() + lines)
    run = Run([case], tmp_path / "out")
    assert len(list(run.output.glob("fields/line-*.csv"))) == 3


# A disk that changes one byte of each large write to a new checkpoint.
FAULTY_DISK = """
#include <dlfcn.h>
#include <unistd.h>
#include <filesystem>
#include <string>
extern "C" ssize_t pwrite(int file, const void *data, size_t size, off_t at)
{
  std::string bytes(static_cast<const char *>(data), size);
  std::error_code ignored;
  const auto path =
    std::filesystem::read_symlink("/proc/self/fd/" + std::to_string(file), ignored);
  if (path.filename() == "checkpoint.bin.part" && at > 0)
    bytes[size / 2] ^= 1;
  const auto real = reinterpret_cast<decltype(&pwrite)>(dlsym(RTLD_NEXT, "pwrite"));
  return real(file, bytes.data(), size, at);
}
"""


@pytest.mark.parametrize("ranks", [1, 2])
def test_a_checkpoint_that_reads_back_wrong_replaces_none(tmp_path, monkeypatch, ranks):
    library = tmp_path / "disk.so"
    subprocess.run(
        ["c++", "-std=c++17", "-shared", "-fPIC", "-xc++", "-", "-o", library, "-ldl"],
        input=FAULTY_DISK,
        text=True,
        check=True,
    )
    case, output = cases.bump(tmp_path, in_time=True), tmp_path / "out"
    Run([case], output, {"Time/End": 0.1})
    good = (output / "checkpoint.bin").read_bytes()

    monkeypatch.setitem(harness.ENVIRONMENT, "LD_PRELOAD", str(library))
    run = Run([case], output, {"Time/End": 0.2}, ["--resume"], ranks, status=1)
    assert "does not read back" in run.stderr
    assert (output / "checkpoint.bin").read_bytes() == good
    assert not list(output.glob("*.part"))
