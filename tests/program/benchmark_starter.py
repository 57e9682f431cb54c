"""The random test of test_starter.py, on many more meshes."""

import pytest
from overlapping_sets import check_random_mesh


@pytest.mark.parametrize("seed", range(100, 300))
def test_the_file_for_a_random_mesh_passes_its_check(tmp_path, seed):
    check_random_mesh(tmp_path, seed)
