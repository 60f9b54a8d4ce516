"""Head counts date their arrivals, and a table's verdict allows for the number of its tests."""

import math

import numpy as np
import pytest

import simlongevity as sl
from analytic._life_tables import CountedBirths

HAZARD = 0.5
TABLE = sl.LifeTable(np.arange(100.0, 111.0), None, np.full(11, HAZARD))


def test_counts_of_a_growing_population_give_its_arrivals():
    growth, dates = 0.1, np.arange(1980.5, 2021.0)
    # With arrivals A exp(g t), those aged 100 last birthday are ∫ A exp(g (t - u) - μ u) du.
    fall = growth + HAZARD
    counts = 1000 * np.exp(growth * (dates - 2000)) * -math.expm1(-fall) / fall
    model = TABLE.model(CountedBirths(dates, counts, 100), 100)
    # Half a year's error in the dates would be 5%. Dating at the middle of the year costs 0.5%.
    assert model.births.rate(2000.0) == pytest.approx(1000, rel=0.01)


def test_a_closures_p_value_is_its_least_times_the_number_of_tests():
    births = sl.ExponentialBirths(200, 0.0)
    registers = [
        sl.simulate_register(TABLE.model(births, 100), 2000, 2010, 104, seed=seed)
        for seed in range(5)
    ]
    raised = 0
    for register in registers:
        found = sl.project(TABLE, births, 100, "last", against=register, years=[2020])
        least, p_value = found.tests.p_value.min(), found.ranking.p_value.item()
        assert p_value == pytest.approx(min(len(found.tests) * least, 1))
        raised += p_value > least
    assert raised == len(registers)
