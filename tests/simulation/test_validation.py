"""The suite passes right runs, and each of its checks rejects some wrong ones."""

import dataclasses
import sys
from functools import cache

import numpy as np
import pytest
from scipy import integrate

import simlongevity as sl
import validation
from tests.models import REFERENCE, SCENARIOS, WORLD, reference_model


@pytest.mark.parametrize("name", SCENARIOS)
def test_every_simulator_follows_the_formulas(name):
    suite = validation.run_suite({name: SCENARIOS[name]}, 1000, seed=1, alpha=0.01 / len(SCENARIOS))
    assert suite.passed, suite
    subjects = {subject for _, subject in (*suite.reports, *suite.skipped)}
    assert {"marked", "jump", "compiled", "registers of deaths"} <= subjects


def test_without_numba_the_compiled_engine_is_skipped_with_the_reason(monkeypatch):
    monkeypatch.setitem(sys.modules, "numba", None)
    suite = validation.run_suite("often-empty", 100, seed=1)
    assert ("often-empty", "compiled") not in suite.reports
    assert "needs numba" in suite.skipped["often-empty", "compiled"]
    assert "Skipped for often-empty: the compiled engine needs numba" in str(suite)


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["name"])
def test_the_reference_models_pass(case):
    model = reference_model(case)
    report = validation.check(sl.simulate(model, case["t"], case["t"] + 64, 2000, seed=1), model)
    assert report.passed, report
    assert {"check", "statistic", "p_value", "passed", "effect"} <= set(report.to_frame())


@pytest.fixture(scope="module")
def checker():
    return validation.Checker(WORLD, 1955, 2019)


def with_law(**changes):
    return dataclasses.replace(WORLD, lifespan=dataclasses.replace(WORLD.lifespan, **changes))


@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_a_level_one_per_cent_off_is_rejected(checker, factor):
    runs = sl.simulate(with_law(K=factor * WORLD.lifespan.K), 1955, 2019, 2000, 1, "jump")
    report = checker.check(runs)
    assert {"oldest age", "peaks", "successor", "score"} <= set(report.failed_checks)
    assert np.sign(report.to_frame().set_index("check").loc["score", "effect"]) == np.sign(
        factor - 1
    )


@pytest.mark.parametrize(
    ("name", "n", "checks"),
    [
        ("period hazard for cohort hazard", 1000, {"handover count", "reigns", "holder's life"}),
        ("alpha ignored", 500, {"oldest age"}),
        ("cut-off age of 122", 5000, {"time to a record"}),
        ("no past beyond age 111", 5000, {"oldest age"}),
        ("2% of holders lost", 5000, {"handover count", "successor"}),
        ("K 0.5% too high", 5000, {"oldest age"}),
        ("3% of random numbers used twice", 5000, {"dependence"}),
        ("alpha 0.00008 too high", 5000, {"score"}),
    ],
)
def test_wrong_simulators_are_caught(checker, name, n, checks):
    assert checks <= set(checker.check(validation.WRONG_SIMULATORS[name](n, 1)).failed_checks)


def test_the_score_estimates_a_tilt_of_mortality(checker):
    """Without frailty, a change of alpha is exactly a tilt of the hazard at all ages."""
    truth, claim = (
        with_law(gamma=0, K=2e-5 * np.exp(-error * 126), alpha=0.01 + error) for error in (2e-4, 0)
    )
    report = validation.check(sl.simulate(truth, 1955, 2019, 1000, 1, "jump"), claim)
    row = report.to_frame().set_index("check").loc["score"]
    assert "growth over cohorts" in row["where"]
    assert row["effect"] == pytest.approx(-2e-4, rel=3.5 / abs(row["statistic"]))
    assert row["statistic"] < -7


def test_too_many_births_show_in_the_empty_share():
    model, start, end = SCENARIOS["often-empty"]
    busier = dataclasses.replace(model, births=sl.ExponentialBirths(0.022))
    runs = sl.simulate(busier, start, end, 2000, seed=1)
    assert "empty share" in validation.check(runs, model).failed_checks


def test_false_alarms_are_rare():
    """At a nominal 20%, 100 tries give more than 32 alarms once in a thousand."""
    model, start, end = SCENARIOS["often-empty"]
    checker, runs = validation.Checker(model, start, end), sl.simulate(model, start, end, 30_000, 1)
    reports = [checker.check(runs[i::100], alpha=0.2) for i in range(100)]
    assert 0 < sum(report.verdict == "failed" for report in reports) <= 32


def test_too_few_runs_are_not_passed(checker):
    report = checker.check(sl.simulate(WORLD, 1955, 2019, 20, seed=1))
    assert (report.passed, report.verdict) == (False, "too few runs")
    assert "too few runs to judge" in str(report)


def test_handovers_are_expected_rightly_across_yearly_jumps_of_the_hazard():
    rates = np.outer([1.0, 1.0], [0.5, 1.0, 0.6, 0.9])
    model = sl.LifeTable([0, 1], range(2000, 2004), rates).model(sl.ExponentialBirths(5))
    report = validation.check(sl.simulate(model, 2000, 2004, 200, seed=1), model)
    row = report.to_frame().set_index("check").loc["handover count"]
    halves = [
        sum(integrate.fixed_quad(lambda t: sl.handover_rate(model, t), y, y + 1)[0] for y in years)
        for years in ((2000, 2001), (2002, 2003))
    ]
    expected = {"window": sum(halves), "first half": halves[0], "second half": halves[1]}
    assert row["expected"] == pytest.approx(expected[row["where"].split("the ")[1]], rel=1e-4)


def calendar_days(years):
    year = np.floor(years)
    days = np.where((year % 4 == 0) & (year != 1900), 366, 365)
    return year + np.floor((years - year) * days) / days


ROUNDINGS = {
    "calendar days": calendar_days,
    "nearest days, printed": lambda years: (np.round(years * 365.25) / 365.25).round(4),
    "four decimals": lambda years: years.round(4),
}


def rounded(runs, rounding):
    holders = runs.holders()
    holders[["born", "died"]] = ROUNDINGS[rounding](holders[["born", "died"]])
    return sl.Runs.from_holders(holders, runs.start, runs.end, n=len(runs))


@cache
def right_runs():
    return sl.simulate(WORLD, 1955, 2019, 5000, 1, "jump")


@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_right_runs_with_rounded_dates_pass(checker, rounding):
    report = checker.check(rounded(right_runs(), rounding))
    assert report.passed, report
    assert "allowed for" in str(report)


def test_rounded_dates_do_not_hide_a_fault(checker):
    wrong = rounded(validation.WRONG_SIMULATORS["alpha 0.00008 too high"](5000, 1), "calendar days")
    assert "score" in checker.check(wrong).failed_checks


def test_a_life_that_is_cut_at_the_end_of_the_window_outlives_it(checker):
    holders = right_runs()[:500].holders()
    holders["died"] = holders["died"].clip(upper=2019)
    report = checker.check(sl.Runs.from_holders(holders, 1955, 2019))
    assert report.to_frame().equals(checker.check(right_runs()[:500]).to_frame())
    assert not report.note


def test_dates_too_coarse_for_the_model_are_said_to_be():
    model, start, end = SCENARIOS["colony"]
    runs = sl.simulate(model, start, end, 500, seed=1)
    days = rounded(runs, "calendar days")
    for report in (validation.check(days, model), validation.check_agreement(runs, days)):
        assert (report.passed, report.verdict) == (False, "dates too coarse")
        assert not report.failed_checks
        assert "rounded to 0.0027 years" in str(report)


def test_a_numba_that_fails_to_import_is_skipped_too(monkeypatch, tmp_path):
    (tmp_path / "numba.py").write_text("raise SystemError('built for another NumPy')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "numba", raising=False)
    suite = validation.run_suite("often-empty", 100, seed=1)
    assert "built for another NumPy" in suite.skipped["often-empty", "compiled"]
