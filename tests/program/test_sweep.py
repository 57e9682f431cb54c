"""A quick sample of the random cases. benchmark_sweep.py runs them all."""

import pytest
from sweep import compare, describe


# In 15 and 62, rounding ends the solve for a slender flap.
@pytest.mark.parametrize("seed", (1, 2, 14, 15, 22, 25, 32, 38, 45, 62))
def test_the_default_solver_agrees_with_the_direct_one(tmp_path, seed):
    result = compare(seed, tmp_path)
    assert result.is_good, describe(result)
