"""The suite passes right runs, and each of its checks rejects some wrong ones."""

import dataclasses

import pytest

import simlongevity as sl
import validation
from tests.models import REFERENCE, SCENARIOS, WORLD, reference_model


def failed(report):
    frame = report.to_frame()
    return set(frame["check"][frame["verdict"] == "failed"])


@pytest.mark.parametrize("name", SCENARIOS)
def test_both_engines_follow_the_formulas_and_each_other(name):
    suite = validation.run_suite({name: SCENARIOS[name]}, 2000, seed=1, alpha=0.01 / len(SCENARIOS))
    assert suite.passed, suite


@pytest.mark.parametrize("case", REFERENCE["cases"], ids=lambda case: case["name"])
def test_the_reference_models_pass(case):
    model = reference_model(case)
    report = validation.check(sl.simulate(model, case["t"], case["t"] + 64, 5000, seed=1), model)
    assert report.passed, report
    assert {"check", "statistic", "p_value", "passed", "effect"} <= set(report.to_frame())


@pytest.fixture(scope="module")
def checker():
    return validation.Checker(WORLD, 1955, 2019)


@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_a_level_one_per_cent_off_is_rejected(factor):
    law = dataclasses.replace(WORLD.lifespan, K=factor * WORLD.lifespan.K)
    runs = sl.simulate(WORLD, 1955, 2019, 5000, seed=1)
    report = validation.check(runs, dataclasses.replace(WORLD, lifespan=law))
    assert {"oldest age", "peaks", "successor"} <= failed(report)


@pytest.mark.parametrize(
    ("name", "checks"),
    [
        ("period hazard for cohort hazard", {"handover count", "reigns", "holder's life"}),
        ("alpha ignored", {"oldest age"}),
        ("cut-off age of 122", {"time to a record"}),
        ("no past beyond age 111", {"oldest age"}),
        ("2% of holders lost", {"handover count", "successor"}),
        ("K 0.5% too high", {"oldest age"}),
        ("3% of random numbers used twice", {"dependence"}),
    ],
)
def test_wrong_simulators_are_caught(checker, name, checks):
    assert checks <= failed(checker.check(validation.WRONG_SIMULATORS[name](5000, 1)))


def test_too_many_births_show_in_the_empty_share():
    model, start, end = SCENARIOS["often-empty"]
    busier = dataclasses.replace(model, births=sl.ExponentialBirths(0.022))
    runs = sl.simulate(busier, start, end, 2000, seed=1)
    assert "empty share" in failed(validation.check(runs, model))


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
