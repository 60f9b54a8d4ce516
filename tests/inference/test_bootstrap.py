"""The bootstrap and the goodness-of-fit test, each with a control that must be rejected."""

import dataclasses

import numpy as np
import pytest
from scipy.stats import kstest

import simlongevity as sl
from tests.models import HISTORY, SCENARIOS, WORLD


@pytest.fixture(scope="module")
def draws():
    return sl.bootstrap(sl.fit(HISTORY), 1000, seed=1)


def test_the_bootstrap_agrees_with_the_curvature(draws):
    """With the curvature on histories of the fitted model, that is: the real list misfits."""
    table, result = draws.to_frame(), draws.result
    others = sl.fit_many(sl.simulate(result.model, 1955, HISTORY.end, 1000, seed=2))
    assert (draws.n, draws.failed, len(draws.estimates)) == (1000, 0, 1000)
    for name in ("alpha", "gamma"):
        assert table["stderr"][name] == pytest.approx(others[f"stderr_{name}"].mean(), rel=0.1)
        assert table["low"][name] < result.params[name] < table["high"][name]


@pytest.mark.parametrize(("given", "outside"), [((), 25), ((0.5,), 250)])
def test_an_interval_leaves_its_share_of_the_replicates_on_each_side(draws, given, outside):
    alphas, row = draws.estimates["alpha"], draws.to_frame(*given).loc["alpha"]
    for low, high in (draws.interval("alpha", *given), (row["low"], row["high"])):
        assert ((alphas < low).sum(), (alphas > high).sum()) == (outside, outside)
    assert row["bias"] == pytest.approx(alphas.mean() - draws.result.params["alpha"])


def test_a_p_value_counts_the_data_among_the_replicates():
    """No replicate comes near these misfits, and yet the p-value is not 0."""
    flat = sl.fit(HISTORY, law="no-trend")
    assert sl.goodness_of_fit(flat, 19, seed=1).p_values["drift"] == 1 / 20
    test = sl.likelihood_ratio_test(sl.fit(HISTORY, law="gompertz"), sl.fit(HISTORY), 49, seed=1)
    assert test.p_value == 1 / 50


@pytest.mark.parametrize("law", ["gamma-gompertz", "bend", "plateau"])
def test_the_replicates_are_judged_as_the_data_are(law):
    """The stacked residuals, against `residuals` for one replicate after another."""
    result = sl.fit(HISTORY, law=law)
    draws = sl.bootstrap(result, 39, seed=1)

    def judged(model, history):
        table = sl.residuals(model, history)
        gap = -np.log(table["successor_p"])
        drift = (gap - gap.mean()).cumsum().abs().max() / np.sqrt(len(gap))
        return drift, -len(table) * table[["reign_p", "successor_p"]].min(axis=None)

    histories = map(draws.simulated.history, range(39))
    simulated = np.array(list(map(judged, draws.models, histories)))
    want = (1 + (simulated >= judged(result.model, HISTORY)).sum(axis=0)) / 40
    test = sl.goodness_of_fit(draws)
    assert [test.p_values["drift"], test.surprise_p_value] == pytest.approx(want)


def test_refitting_makes_the_greatest_surprise_rarer():
    """With the fitted model taken as true, the chance is 0.021."""
    test = sl.goodness_of_fit(sl.fit(HISTORY), 9999, seed=1)
    assert 0.005 < test.surprise_p_value < 0.021 - 3 * np.sqrt(0.021 / 10_000)


def test_the_seed_alone_decides_the_replicates():
    result = sl.fit(HISTORY, law="plateau")
    serial, parallel = (sl.bootstrap(result, 41, 5, n_jobs).estimates for n_jobs in (1, 2))
    assert serial.equals(parallel)


def test_failed_replicates_are_counted_and_intervals_stay_in_range():
    with pytest.warns(sl.ShortHistoryWarning):
        draws = sl.bootstrap(sl.fit(sl.titleholders(since=2017)), 500, seed=1)
    table = draws.estimates
    assert len(table) == 500
    assert draws.failed == (~table["converged"]).sum() == 500 - len(draws.models) > 0
    assert f"{draws.failed} failed" in str(draws)
    assert draws.interval("gamma")[0] >= 0
    assert draws.interval("K")[0] > 0


@pytest.mark.parametrize("name", ["homogeneous", "often-empty", "colony"])
def test_residuals_are_uniform_under_the_true_model_alone(name):
    model, start, end = SCENARIOS[name]
    history = sl.simulate(model, start, start + 200 * (end - start), seed=1)[0]
    law = dataclasses.replace(model.lifespan, K=1.3 * model.lifespan.K)
    births = sl.ExponentialBirths(1.3 * model.births.C)
    right, wrong = (sl.residuals(each, history) for each in (model, sl.Model(births, law)))
    p_values = [
        min(kstest(table[column], "uniform").pvalue for column in ("reign_p", "successor_p"))
        for table in (right, wrong)
    ]
    assert p_values[0] > 0.001 > p_values[1]


def test_calment_is_the_most_surprising_holder():
    top = sl.surprises(WORLD, HISTORY).iloc[0]
    i = HISTORY.names.index("Jeanne Calment")
    began, died = WORLD.survival([HISTORY.z[i - 1], HISTORY.y[i]], HISTORY.born[i])
    assert (top["name"], top["surprise"]) == ("Jeanne Calment", "long reign")
    assert top["probability"] == pytest.approx(died / began)


def test_goodness_of_fit_keeps_its_size_and_sees_a_trend_left_out():
    """At a nominal 20%, 40 tries give 1 to 16 alarms all but once in a thousand."""
    runs = sl.simulate(WORLD, 1955, 2019, 40, seed=1)

    def p_values(histories, law):
        fits = [sl.fit(history, law=law) for history in histories]
        return np.array([sl.goodness_of_fit(f, 39, seed).p_value for seed, f in enumerate(fits)])

    assert 1 <= (p_values(runs, "gamma-gompertz") <= 0.2).sum() <= 16
    assert (p_values(runs[:5], "no-trend") <= 0.2).all()


def test_the_real_list_does_not_fit(draws):
    test = sl.goodness_of_fit(draws)
    assert test.p_value < 0.05
    assert test.p_values["drift"] < test.p_values["shape"]
