"""A quick sample of the random cases. benchmark_sweep.py runs them all."""

import pytest
from sweep import compare, describe


@pytest.mark.parametrize("seed", range(1, 200, 20))
def test_the_default_solver_agrees_with_the_direct_one(tmp_path, seed):
    result = compare(seed, tmp_path)
    assert result.is_good, describe(result)
