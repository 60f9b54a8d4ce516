"""Choosing among laws, by AIC, by likelihood ratio and by backtest."""

import numpy as np
import pytest
from scipy.stats import chi2

import simlongevity as sl
from tests.models import HISTORY

KNOWN_KNOT = {"law": "bend", "fixed": {"knot": 1880}}


def plain_and_bent(history):
    return sl.fit(history), sl.fit(history, law="bend")


def test_a_regular_test_is_chi_squared():
    test = sl.likelihood_ratio_test(sl.fit(HISTORY), sl.fit(HISTORY, **KNOWN_KNOT))
    assert (test.method, round(test.statistic, 2)) == ("chi-squared", 10.45)
    assert test.p_value == pytest.approx(chi2.sf(test.statistic, 1))


def test_an_estimated_knot_pays_for_its_search():
    assert sl.likelihood_ratio_test(*plain_and_bent(HISTORY), 399, seed=1).p_value < 0.05
    runs = sl.simulate(sl.fit(HISTORY).model, HISTORY.start, HISTORY.end, 200, seed=1)
    bent, plain = (sl.fit_many(runs, **law)["log_likelihood"] for law in ({"law": "bend"}, {}))
    history = runs[int(np.nanargmin(np.abs(2 * (bent - plain) - chi2.isf(0.1, 1))))]
    test = sl.likelihood_ratio_test(*plain_and_bent(history), 999, seed=1)
    assert (test.method, test.n) == ("bootstrap", 999)
    naive = chi2.sf(test.statistic, 1)
    assert test.p_value > naive + 4 * np.sqrt(naive * (1 - naive) / test.n)


def test_a_test_at_a_bound_has_half_the_chi_squared_p_value():
    truth = sl.fit(HISTORY, law="gompertz").model
    runs = sl.simulate(truth, 1900, 2100, 40, seed=1)
    rich, simple = (sl.fit_many(runs, fixed=f)["log_likelihood"] for f in (None, {"gamma": 0}))
    history = runs[int(np.argmin(np.abs(2 * (rich - simple) - 0.5)))]  # a gain near 0.5
    test = sl.likelihood_ratio_test(sl.fit(history, law="gompertz"), sl.fit(history), 599, seed=1)
    naive = chi2.sf(test.statistic, 1)
    assert test.method == "bootstrap"
    assert test.p_value == pytest.approx(naive / 2, abs=0.08)
    assert naive - test.p_value > 0.16


def test_laws_are_ranked_and_none_is_dropped():
    impossible = {"law": "bend", "fixed": {"knot": 1700}}
    candidates = {"plain": {}, "bent": KNOWN_KNOT, "free b": {"b": None}, "early": impossible}
    comparison = sl.compare(HISTORY, candidates, seed=1)
    table = comparison.to_frame()
    assert list(table.index) == ["bent", "plain", "free b", "early"]
    assert table["converged"].tolist() == [True, True, False, False]
    assert table["delta_aic"]["plain"] == pytest.approx(10.45 - 2, abs=0.01)
    assert "knot = 1700" in table["message"]["early"]
    assert comparison.tests[["null", "alternative"]].to_numpy().tolist() == [["plain", "bent"]]


def test_another_law_is_called_better_no_more_often_than_the_test_says():
    """At a nominal 10%, 25 tries give at most 8 alarms all but once in 2,000."""
    laws = {law: {"law": law} for law in ("gamma-gompertz", "plateau", "pareto")}
    laws["bend"] = KNOWN_KNOT
    runs = sl.simulate(sl.published_model(), 1955, 2019, 25, seed=1)
    comparisons = [sl.compare(run, laws, n_boot=19, seed=i) for i, run in enumerate(runs)]
    tests = [each.better_than("gamma-gompertz") for each in comparisons]
    alarms = sum(test.p_value <= 0.1 for test in tests)
    assert alarms <= 8
    assert alarms < sum(each.best != "gamma-gompertz" for each in comparisons)
    for each, test in zip(comparisons, tests, strict=True):
        aic = each.to_frame()["aic"]
        assert test.statistic == aic["gamma-gompertz"] - aic.drop("gamma-gompertz").min()
    real = sl.compare(HISTORY, laws, n_boot=99, seed=1).better_than("gamma-gompertz")
    assert real.p_value < 0.05


def test_fits_of_different_data_are_not_compared():
    with pytest.raises(sl.InputError, match="same history"):
        sl.likelihood_ratio_test(sl.fit(HISTORY), sl.fit(HISTORY.until(2000), law="bend"))
