"""Goals whose data jump at random places, and one that loses a rank."""

import resource

import numpy as np
import pytest
import rough_data
from cases import Background, bump
from closed_forms import report
from harness import TIMEOUT
from rough_data import estimates_over_errors, reference, refine
from test_goals_and_data import assert_honest
from test_interrupted_goals import (
    ENDLESS_GOAL,
    assert_has_last_cycle,
    cycles_in,
    starve,
)

CASES = """stiffness great_stiffness steep_stiffness soft_layer threshold_of_mesh_data
energy_of_a_stretch body_force force_on_the_fluid reaction force_of_a_load pressure
inflow fibres inclusion chessboard""".split()


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("name", CASES)
def test_the_estimate_is_not_far_below_the_error(tmp_path, name, seed):
    place = np.random.default_rng([CASES.index(name), seed]).uniform(0.1, 0.9)
    case = getattr(rough_data, name)
    exact = reference(tmp_path, case, place, 2e-4)
    parts, goal, _ = case(tmp_path, place)
    result = refine(tmp_path, parts, goal, 0.01, most=15000)
    report(f"{name} at {place:.3f}", estimates_over_errors(result, exact))
    assert_honest(result, goal, exact, 0.01)


def test_one_rank_runs_out_of_memory(tmp_path):
    """The run ends after a wait for the other rank, and its values are there."""
    output = tmp_path / "out"
    with Background([bump(tmp_path)], output, ENDLESS_GOAL, ranks=2) as run:
        run.wait_until(lambda: len(cycles_in(output)) >= 2)
        starve(max(set(run.members()) - {run.process.pid}), resource.RLIMIT_DATA)
        assert run.process.wait(TIMEOUT) in (0, 1)
    assert "memory" in run.console.read_text()
    assert_has_last_cycle(output)
