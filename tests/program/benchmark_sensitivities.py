"""Sensitivities against differences of whole runs, on 100 random cases."""

import pytest
from sensitivity_sweep import compare


@pytest.mark.parametrize("seed", range(100))
def test_they_agree_with_differences_of_whole_runs(tmp_path, seed):
    error, description = compare(seed, tmp_path)
    assert error <= 1, description
