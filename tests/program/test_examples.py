"""The quick checks of prm/examples. benchmark_examples.py has the long ones."""

import subprocess
import sys

import pytest
from examples import pressure_wave_iterations, run_example
from harness import PROGRAM, ROOT, TIMEOUT, Run

CASES = sorted((ROOT / "prm" / "examples").glob("*.prm"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
def test_example_is_valid(case, tmp_path):
    assert "valid" in Run([case], tmp_path, flags=["--check"]).stdout


def test_driven_cavity_has_the_published_extrema(tmp_path):
    run = run_example("driven_cavity", tmp_path)
    u = run.table("fields/line-vertical-000000.csv")["velocity_x"]
    v = run.table("fields/line-horizontal-000000.csv")["velocity_y"]

    # Botella and Peyret (1998), by a spectral method.
    published = [-0.3885698, 0.3769447, -0.5270771]
    assert [u.min(), v.max(), v.min()] == pytest.approx(published, rel=0.01)


def test_multigrid_holds_on_the_tube(tmp_path):
    assert 1 < pressure_wave_iterations(tmp_path, levels=2).max() <= 15


def test_the_flags_modulus_is_recovered():
    script = ROOT / "doc/examples/find_modulus.py"
    command = [sys.executable, script, PROGRAM, ROOT / "prm/turek_hron/fsi1.prm"]
    lines = subprocess.check_output(command, text=True, timeout=TIMEOUT).splitlines()
    assert len(lines) <= 6
    assert float(lines[-1].split()[-2]) == pytest.approx(0.5e6, rel=2e-3)
