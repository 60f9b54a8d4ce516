"""Backtests: what they may see, how they score, and what they say of chance."""

import math

import numpy as np
import pytest
from scipy.stats import binom, linregress
from scipy.stats import t as student

import simlongevity as sl
from simlongevity._experiments.coverage_error import chance_of_coverage
from simlongevity._runtime import child_seed
from tests.models import HISTORY, WORLD

WANDERING = {"wandering": {"law": "wandering"}}


def test_a_backtest_sees_nothing_after_its_origin():
    """Another past may not change a forecast's inputs, so the two share only their last holder."""
    origin, last = 1990, len(HISTORY.until(2010))
    known = HISTORY.until(origin)
    # In the other history the holder of 1990 dies at once, and the holder of 2010 takes over.
    born, heir = known.born[-1], HISTORY.born[last]
    t, y, z = origin + 0.01, origin + 0.01 - born, origin + 0.01 - heir
    other = sl.History([*known.t, t], [*known.y, y], [*known.z, z], 2010)
    candidates = WANDERING | {"plain": {}}
    options = {"origins": [origin], "horizon": 20, "reach": 20, "n_boot": 10, "seed": 1}
    ours, theirs = (
        sl.backtest(history, candidates, **options).forecasts.query("t == 2010")
        for history in (HISTORY, other)
    )
    assert len(ours) == 3
    assert ours["age"].tolist() == pytest.approx(theirs["age"].tolist())
    assert ours["below"].tolist() == pytest.approx(theirs["below"].tolist(), abs=1e-6)


@pytest.mark.parametrize("law", ["wandering", "gamma-gompertz"])
def test_a_backtest_scores_the_forecast_that_would_have_been_made(law):
    known, seed = HISTORY.until(1995), child_seed(1, 0)
    source = sl.posterior(known, seed=seed) if law == "wandering" else sl.fit(known)
    forecast = sl.forecast(source, n_boot=10, seed=seed)
    # The wandering model has no births, and is not given the fits' options.
    options = {"origins": [1995], "n_boot": 10, "seed": 1, "births": WORLD.births}
    scores = sl.backtest(HISTORY, {law: {"law": law}}, confidence=0.5, **options)
    near, far = scores.forecasts.query("model == @law"), scores.far_forecasts.query("model == @law")
    assert [*near["ahead"], *far["ahead"]] == list(range(1, 26))
    for row in (near.iloc[3], near.iloc[9], far.iloc[14]):
        predicted, age = forecast.oldest_age(row["t"]), HISTORY.age_at(row["t"])
        low, high = predicted.interval(0.5)
        mass = predicted.cdf(age + 0.5) - predicted.cdf(age - 0.5)
        assert row["below"] == pytest.approx(predicted.cdf(age), abs=1e-5)
        assert row["log_score"] == pytest.approx(math.log(mass), abs=1e-4)
        assert row["covered"] == (low <= age <= high)
    bands = scores.by_horizon().query("model == @law")
    assert bands[["from", "to"]].to_numpy().tolist() == [[1, 10], [11, 25]]
    assert bands["coverage"].tolist() == [near["covered"].mean(), far["covered"].mean()]
    assert bands["log_score"].iloc[0] == pytest.approx(scores.to_frame()["log_score"][law])


def test_the_wandering_model_holds_on_the_bundled_list_where_the_papers_law_does_not():
    candidates = WANDERING | {"paper": {}}
    scores = sl.backtest(HISTORY, candidates, n_boot=30, seed=1)
    assert scores.forecasts["origin"].unique().tolist() == list(range(1980, 2021, 5))
    near, far = scores.by_horizon().query("model == 'wandering'").itertuples()
    assert near.coverage >= 0.82
    assert near.log_score >= -1.95
    assert far.coverage >= 0.8
    assert (scores.by_horizon().query("model == 'paper'").eval("coverage < chance_low")).all()


def test_an_age_below_the_onset_is_scored_as_unlikely_but_not_as_certain():
    known = HISTORY.until(1990)
    t, born = 1990.5, known.born[-1]
    slump = sl.History([*known.t, t], [*known.y, t - born], [*known.z, 104], 1991)
    row = sl.backtest(slump, WANDERING, origins=[1990], seed=1).forecasts.iloc[0]
    forecast = sl.forecast(sl.posterior(known, seed=child_seed(1, 0)))
    assert row["age"] < forecast.model.entry_age - 1
    assert not row["covered"]
    nobody, floor = math.log(forecast.oldest_age(1991).empty_probability), math.log(1e-12)
    assert floor - 1e-9 < row["log_score"] < max(nobody - 1, floor + 1e-9)


def test_chance_is_binomial_for_distant_forecasts_and_one_trial_for_repeated_ones():
    origins = 100.0 * np.arange(40)
    apart = chance_of_coverage(origins, origins + 1, 1, 0.9)
    assert (apart.low, apart.high) == pytest.approx(
        binom.ppf([0.05, 0.95], 40, 0.9) / 40, abs=0.026
    )
    assert apart.independent == pytest.approx(40, rel=0.1)
    alike = chance_of_coverage(np.zeros(40), np.ones(40), 1, 0.9)
    assert (alike.low, alike.high, alike.independent) == pytest.approx((0, 1, 1), abs=0.15)


def test_the_linear_trend_is_scored_as_in_a_textbook():
    scores = sl.backtest(HISTORY, {"plain": {}}, origins=[2000], n_boot=5, seed=1)
    row = scores.forecasts.query("model == 'linear trend'").iloc[-1]
    m = len(HISTORY.until(2000))
    t = np.linspace(HISTORY.t[0], 2000, m + 1)[1:]
    line = linregress(t, HISTORY.age_at(t))
    noise = line.stderr**2 * m * t.var()
    spread = math.sqrt(noise * (1 + 1 / m) + (line.stderr * (row["t"] - t.mean())) ** 2)
    law = student(m - 2, line.intercept + line.slope * row["t"], spread)
    mass = law.cdf(row["age"] + 0.5) - law.cdf(row["age"] - 0.5)
    assert (row["below"], row["log_score"]) == pytest.approx((law.cdf(row["age"]), math.log(mass)))


def test_a_backtest_prefers_the_true_law_and_counts_failures():
    history = sl.simulate(sl.published_model(), 1950, 2150, seed=1)[0]
    laws = {"true": {}, "flat": {"law": "no-trend"}, "early": {"law": "bend", "fixed": {"knot": 0}}}
    table = sl.backtest(history, laws, n_boot=30, seed=1).to_frame()
    assert table["log_score"]["true"] > table["log_score"]["flat"]
    assert table["coverage"]["true"] > 0.75
    assert (table.index[-1], table["forecasts"]["early"]) == ("early", 0)
    assert table["failed_fits"]["early"] > 0 == table["failed_fits"]["true"]
