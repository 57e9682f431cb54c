"""Many seeds of the random families that test_random_runs.py samples."""

import equivalence
import interrupted
import overload
import pytest


@pytest.mark.parametrize("seed", range(120))
def test_units_places_and_numberings_change_nothing(tmp_path, seed):
    equivalence.check(seed, tmp_path)


@pytest.mark.parametrize("seed", range(60))
def test_a_resumed_run_equals_one_in_one_piece(tmp_path, seed):
    interrupted.check(seed, tmp_path)


@pytest.mark.parametrize("seed", range(90))
def test_an_overloaded_run_is_right_or_says_so(tmp_path, seed):
    print(overload.check(seed, tmp_path))
