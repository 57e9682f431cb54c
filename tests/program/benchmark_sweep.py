"""The default solver against the direct one, on 200 random cases."""

import pytest
from sweep import compare, describe


@pytest.mark.parametrize("seed", range(200))
def test_the_default_solver_agrees_with_the_direct_one(tmp_path, seed):
    result = compare(seed, tmp_path)
    assert result.is_good, describe(result)
