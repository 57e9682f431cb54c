"""A steady run keeps its last solution, whatever ends its goal or its sensitivities."""

import contextlib
import json
import resource
import signal

import pytest
from cases import Background, bump, frames
from harness import TIMEOUT, Run
from pytest import approx

ENDLESS_GOAL = {
    "Constants": "U = 0.01",
    "Refinement/Goal": "body.force_x",
    "Refinement/Tolerance": 1e-12,
}

NAMES = [f"c{k}" for k in range(900)]
MANY_SENSITIVITIES = {
    "Constants": ", ".join(f"{name} = 0" for name in NAMES),
    "Fluid/Viscosity": " + ".join(["0.1", *NAMES]),
    "Sensitivities/Constants": ", ".join(NAMES),
}


def summary_in(output):
    with contextlib.suppress(FileNotFoundError):
        return json.loads((output / "summary.json").read_text())
    return {}


def cycles_in(output):
    return summary_in(output).get("refinement", {}).get("cycles", [])


def assert_has_last_cycle(output):
    summary, last = summary_in(output), cycles_in(output)[-1]
    assert summary["values"]["body.force_x"] == approx(last["value"], rel=1e-12)
    assert summary["unknowns"] == last["unknowns"]
    assert (output / "statistics.csv").read_text().count("\n") == 2


@pytest.mark.parametrize("number, ranks", [(signal.SIGINT, 1), (signal.SIGUSR1, 2)])
def test_a_signal_ends_a_goal(tmp_path, number, ranks):
    output = tmp_path / "out"
    with Background([bump(tmp_path)], output, ENDLESS_GOAL, ranks=ranks) as run:
        run.wait_until(lambda: len(cycles_in(output)) >= 2)
        run.process.send_signal(number)
        assert run.process.wait(TIMEOUT) == 0, run.console.read_text()
    assert summary_in(output)["status"] == "stopped"
    assert f"signal {int(number)}" in summary_in(output)["message"]
    assert_has_last_cycle(output)
    assert frames(output) == [0]


def test_a_signal_ends_the_sensitivities(tmp_path):
    case, output = bump(tmp_path), tmp_path / "out"
    with Background([case], output, MANY_SENSITIVITIES) as run:
        run.wait_until(lambda: summary_in(output))
        run.process.send_signal(signal.SIGTERM)
        assert run.process.wait(TIMEOUT) == 0, run.console.read_text()
    summary = summary_in(output)
    assert summary["status"] == "stopped" and "signal" in summary["message"]
    assert summary["sensitivities"]["body.force_x"][NAMES[-1]] is None
    assert summary["values"] == approx(
        Run([case], tmp_path / "plain").summary["values"]
    )
    assert frames(output) == [0]


def starve(process, limit):
    """Lets a process map only a little more than it has."""
    with open(f"/proc/{process}/statm") as sizes:
        pages = sizes.read().split()[0 if limit == resource.RLIMIT_AS else 5]
    size = int(pages) * resource.getpagesize() + (8 << 20)
    resource.prlimit(process, limit, (size, size))


def test_an_allocation_that_fails_ends_a_goal(tmp_path):
    """The limit is lowered once the run has a result, so any machine will do."""
    output = tmp_path / "out"
    with Background([bump(tmp_path)], output, ENDLESS_GOAL) as run:
        run.wait_until(lambda: len(cycles_in(output)) >= 2)
        starve(run.process.pid, resource.RLIMIT_AS)
        assert run.process.wait(TIMEOUT) == 0, run.console.read_text()
    summary = summary_in(output)
    assert summary["status"] == "finished"
    assert len(summary["warnings"]) == 1 and "memory ran out" in summary["warnings"][0]
    assert_has_last_cycle(output)
    assert frames(output) == [0]


def test_bad_data_on_a_finer_mesh_lose_nothing(tmp_path):
    """The stiffness is negative only near the corner, where small cells find it."""
    settings = {**ENDLESS_GOAL, "Solid bump/Stiffness factor": "x + y - 1.005"}
    result = Run([bump(tmp_path)], tmp_path / "out", settings, status=2)
    assert "must be positive" in result.summary["message"]
    assert result["body.force_x"] > 0
