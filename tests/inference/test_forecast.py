"""Forecasts, against simulated futures and against the distributions that they average."""

import numpy as np
import pytest

import simlongevity as sl
from tests.models import HISTORY, SCENARIOS, WORLD


def test_the_plug_in_forecast_agrees_with_runs_that_share_the_holders_age():
    runs = sl.simulate(WORLD, 2020, 2040, 100_000, seed=1, method="jump")
    alike = np.abs(runs.age_at(2020) - 118.5) < 0.05
    later, reached = runs.age_at(2021)[alike], runs.first_reached(121)[alike]
    history = sl.History([2019.0], [119.0], [117.5], end=2020)
    forecast = sl.forecast(WORLD, [2021], 121, history=history)
    tolerance = 4 * 0.5 / np.sqrt(alike.sum())

    def errors(age, date):
        return abs(age.cdf(118) - (later <= 118).mean()), abs(
            date.cdf(2023) - (reached <= 2023).mean()
        )

    assert max(errors(forecast.oldest_age(2021), forecast.record_time())) < tolerance
    # The control forgets the holder, and takes one of 117.
    younger = sl.oldest_age(WORLD, 2021, (2020, 116.9)), sl.record_time(WORLD, 121, 2020, 116.9)
    assert min(errors(*younger)) > tolerance


@pytest.mark.parametrize("law", ["gamma-gompertz", "bend", "plateau", "pareto"])
def test_the_table_averages_the_replicates_own_distributions(law):
    draws = sl.bootstrap(sl.fit(HISTORY, law=law), 12, seed=1)
    forecast, given = sl.forecast(draws, [2040, 2060]), (HISTORY.end, HISTORY.holder_age)
    assert forecast.age == pytest.approx(122.45, abs=0.01)
    for row in forecast.by_year.itertuples():
        laws = [sl.oldest_age(model, row.year, given) for model in draws.models]
        levels = np.mean([each.cdf([row.low, row.median, row.high]) for each in laws], axis=0)
        assert levels == pytest.approx([0.05, 0.5, 0.95], abs=1e-4)
        above = np.mean([each.sf(forecast.age) for each in laws])
        assert row.p_above == pytest.approx(above, abs=1e-5)
        own = sl.oldest_age(draws.result.model, row.year, given).interval(0.9)
        assert (row.plug_in_low, row.plug_in_high) == pytest.approx(own, abs=1e-3)


def test_uncertainty_widens_the_forecast():
    forecast = sl.forecast(sl.fit(HISTORY), seed=1)
    last, (record, reign) = forecast.by_year.iloc[-1], forecast.events.itertuples()
    assert last["low"] < last["plug_in_low"] < last["plug_in_high"] < last["high"]
    assert record.low < record.plug_in_low < record.plug_in_high < record.high
    born, age = HISTORY.born[-1], HISTORY.holder_age
    now, then = forecast.model.survival([age, age + reign.plug_in_median], born)
    assert then / now == pytest.approx(0.5)


def test_a_forecast_assumes_no_human_ages():
    model, start, end = SCENARIOS["colony"]
    history = sl.simulate(model, start, end, seed=1)[0]
    result = sl.fit(history, b=2, births=model.births, law="no-trend")
    last = sl.forecast(result, n_boot=50, seed=1).by_year.iloc[-1]
    assert last["low"] < sl.oldest_age(model, last["year"]).median() < last["high"] < 5


def test_the_past_is_not_forecast():
    with pytest.raises(sl.InputError, match="2000 is before the end"):
        sl.forecast(WORLD, [2000], history=HISTORY)
    with pytest.raises(sl.InputError, match="115 is already reached"):
        sl.forecast(WORLD, age=115, history=HISTORY)
