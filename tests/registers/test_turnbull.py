"""The nonparametric survival curve, against Kaplan and Meier's and against known truths."""

import warnings

import numpy as np
import pytest
from scipy import stats

import simlongevity as sl


def test_with_censoring_alone_it_is_kaplan_and_meiers_with_greenwoods_errors():
    rng = np.random.default_rng(1)
    life, watched = rng.exponential(2, 300).round(1) + 0.1, rng.uniform(0, 6, 300).round(1) + 0.1
    age, alive = np.minimum(life, watched), life > watched
    curve = sl.survival_curve(sl.Lifetimes(age, np.where(alive, np.inf, age)), 0)
    known = stats.ecdf(stats.CensoredData.right_censored(age.round(9), alive)).sf
    ages = np.array([0.55, 1.0, 2.25, 4.05])
    assert curve.sf(ages) == pytest.approx(known.evaluate(ages), abs=1e-6)
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):  # at survival 0
        ends = known.confidence_interval(0.9, method="log-log")
    for ours, theirs in zip(curve.interval(ages, 0.9), ends, strict=True):
        assert ours == pytest.approx(theirs.evaluate(ages), abs=1e-4)


def truncated(rng, size, rounded):
    age, opens = rng.exponential(1.5, size), rng.integers(-3, 4, size)
    seen = (age > opens) & (age < opens + 4)
    age, opens = age[seen], opens[seen]
    lower, upper = (np.floor(age), np.floor(age) + 1) if rounded else (age, age)
    return sl.Lifetimes(lower, upper, windows=[(opens, opens + 4)])


@pytest.mark.parametrize("rounded", [False, True])
def test_intervals_cover_under_truncation_and_the_plain_share_does_not(rounded):
    rng, n = np.random.default_rng(1), 120
    truth = (np.exp(-2 / 1.5) - np.exp(-7 / 1.5)) / -np.expm1(-7 / 1.5)
    sets = [truncated(rng, 1500, rounded) for _ in range(n)]
    low, high = np.transpose([sl.survival_curve(lives).interval(2, 0.8) for lives in sets])
    assert stats.binomtest(((low < truth) & (truth < high)).sum(), n, 0.8).pvalue > 1e-3
    shorter = [lives.select(lives.high[0] < 5) for lives in sets]
    assert np.mean([(lives.age >= 2).mean() for lives in shorter]) < 0.5 * truth


def test_windows_that_do_not_meet_identify_nothing():
    ages = np.array([0.2, 0.5, 0.7, 2.2, 2.4, 2.9])
    lives = sl.Lifetimes(ages, windows=[(np.floor(ages), np.floor(ages) + 1)])
    with pytest.warns(sl.TailWarning, match="do not identify.*age of 0.7"):
        curve = sl.survival_curve(lives)
    assert not curve.identified
    assert np.isnan(curve.interval(1.0)).all()


def test_the_french_counts_give_a_table_of_whole_years():
    lives = sl.french_deaths()
    table = sl.survival_curve(lives, 105).to_frame().set_index("age")
    fitted = sl.fit_tail(lives, law="gompertz").survival([106, 108, 110])
    assert (table.loc[[106, 108, 110], "low"] < fitted).all()
    assert (table.loc[[106, 108, 110], "high"] > fitted).all()
