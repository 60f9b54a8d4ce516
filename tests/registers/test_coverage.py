"""The years in which a register that lists the living looks complete."""

import numpy as np
import pytest

import simlongevity as sl
from analytic._data import complete_years

STEADY = sl.Model(sl.ExponentialBirths(90), sl.TailLifespan(0.65), 110)


@pytest.mark.parametrize("seed", range(5))
def test_a_delay_in_checking_the_youngest_is_seen_and_a_whole_list_is_left_alone(seed):
    """With 1,500 a year, the year before the delay does not fall 15% short by chance."""
    large = sl.Model(sl.ExponentialBirths(1500), STEADY.lifespan, 110)
    small, whole = (
        sl.simulate_register(model, 1990, 2014, 110, seed=seed, lists_living=True)
        for model in (STEADY, large)
    )
    assert complete_years(small) == complete_years(whole) == (1990, 2014)
    unchecked = (whole.born + 110 > 2013) & (np.arange(len(whole)) % 5 > 0)
    assert complete_years(whole.select(~unchecked)) == (1990, 2013)
