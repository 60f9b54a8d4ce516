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


def test_the_seed_alone_decides_the_replicates():
    result = sl.fit(HISTORY, law="plateau")
    serial, parallel = (sl.bootstrap(result, 41, 5, n_jobs).estimates for n_jobs in (1, 2))
    assert serial.equals(parallel)


def test_failed_replicates_are_counted_and_intervals_stay_in_range():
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
