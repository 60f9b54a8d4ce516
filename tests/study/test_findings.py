"""The evidence, sentence by sentence, on cases with a known truth."""

import math
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
from simlongevity._report import Unit
from simlongevity._study import fit_findings, trust
from simlongevity._study.sections.forecast import posterior_findings
from simlongevity._study.tail_findings import (
    hazard_answer,
    limit_answer,
    plateau_answer,
    tail_findings,
)
from simlongevity._study.tails import study_tails
from tests.models import HISTORY, WORLD
from tests.study import cases
from tests.study.cases import backtest_of, parts_of, sensitivity_of


def said(sentences):
    return " ".join(sentences)


def percentages(text):
    """Return the percentages in a text, but for the levels of intervals."""
    found = re.findall(r"(−?[\d.]+)%(?! interval)", text)
    return [float(number.replace("−", "-")) for number in found]


@pytest.fixture(scope="module")
def fit():
    return sl.fit(HISTORY)


def test_a_large_trend_is_one_less_its_exponential():
    flies = sl.read_history(Path(__file__).with_name("flies.csv"))
    fit = sl.fit(flies, b=73, births=sl.ExponentialBirths(1460))
    assert next(fit_findings.estimates(fit)) == (
        "It finds that mortality falls by 49.6% with each year of birth "
        "(95% interval −7.9% to 76.3%, so perhaps not at all)."
    )


def test_a_rising_mortality_is_said_to_rise():
    law = sl.GammaGompertz(K=2e-5, b=0.09, gamma=0.08, alpha=-0.02)
    history = sl.simulate(sl.Model(WORLD.births, law), 1900, 2100, 1, seed=1)[0]
    fit = sl.fit(history, births=WORLD.births)
    trend, growth, _ = fit_findings.estimates(fit)
    share, low, high = percentages(trend)
    assert "mortality rises by" in trend
    assert "perhaps" not in trend
    assert low < share < high
    assert share == pytest.approx(100 * math.expm1(0.02), abs=high - low)
    assert "falls by" in growth


def test_the_growth_and_the_chance_of_dying_are_the_fitted_models(fit):
    _, growth, dying = fit_findings.estimates(fit)
    age, born = HISTORY.y.mean(), HISTORY.born.mean()

    def reaching(cohort):
        return WORLD.births.rate(cohort) * math.exp(-fit.model.cumulative_hazard(age, cohort))

    assert growth.startswith(f"The number who reach {age:.1f} years grows by")
    assert percentages(growth)[0] == pytest.approx(
        100 * (reaching(born + 1) / reaching(born) - 1), abs=1.5
    )
    chance, low, high = percentages(dying)
    assert chance == pytest.approx(-100 * math.expm1(-fit.model.hazard(age, born)), abs=2)
    assert low < chance < high


def test_a_bend_gives_its_two_trends_in_order():
    fit = sl.fit(HISTORY, law="bend", fixed={"knot": 1880})
    before, after = next(fit_findings.estimates(fit)).split(" up to the cohort of 1880, and then ")
    for text, name in ((before, "alpha"), (after, "alpha_after")):
        assert percentages(text)[0] == pytest.approx(
            100 - 100 / math.exp(fit.params[name]), abs=0.005
        )


def test_a_growth_that_is_not_estimated_is_called_an_assumption():
    births = sl.ExponentialBirths(1e8 * math.exp(-0.02 * 1900), 0.02)
    growth, _ = fit_findings.estimates(sl.fit(HISTORY, law="no-trend", births=births))
    assert growth == "It assumes that the number who reach 114.4 years changes by 2.0% a year."


@pytest.mark.parametrize(
    ("factors", "right"),
    [
        (
            (1.1, 1.05, 1.2),
            "grows by 10% a year (90% interval 5.0% to 20%), and so doubles every 7.3 years",
        ),
        (
            (0.5, 0.4, 0.8),
            "falls by 50% a year (90% interval 20% to 60%), and so halves every 1.0 years",
        ),
        (
            (1.1, 0.98, 1.2),
            "shows no clear trend: it changes by 10% a year (90% interval −2.0% to 20%)",
        ),
    ],
)
def test_a_growth_in_words(factors, right):
    assert fit_findings.growing(np.log(factors), "90%", Unit("year", 1)) == right


def test_the_posterior_in_words():
    def row(*values):
        return dict(zip(("median", "low", "high"), np.log(values), strict=True))

    summary = {"drift": row(2, 1.5, 3), "hazard": row(2, 1.25, 4), "rising": {"mean": 0.3}}
    post = SimpleNamespace(
        data=HISTORY,
        population=None,
        settings={"onset": 105},
        summary={0.8: summary}.get,
        cautions=["it rests on little"],
    )
    assert said(posterior_findings(post, 0.8)) == (
        "In the long run, by the wandering model, the number who reach 105.0 years grows by 100% a "
        "year (80% interval 50% to 200%), and so doubles every 1.0 years. At 105.0 years the "
        "chance of dying is 50% a year (80% interval 20% to 75%), and the probability that it "
        "goes on rising with age is 30%. It rests on little."
    )


@pytest.mark.parametrize(
    ("quantile", "right"),
    [
        (0.002, "so low an age a chance of about 1 in 500."),
        (0.99, "so high an age a chance of about 1 in 100."),
    ],
)
def test_an_unusual_last_age_is_called_low_or_high(quantile, right):
    age = cases.oldest_age_of_flat(quantile)
    mean = cases.oldest_age_of_flat(math.exp(-1)) + np.euler_gamma / cases.MU
    assert said(fit_findings.unusual_end(ending_at(age))) == (
        f"At the end of the history the oldest age was {age:.1f} years, where the model expects "
        f"{mean:.1f} and gives {right}"
    )


@pytest.mark.parametrize("quantile", [0.04, 0.5, 0.96])
def test_a_usual_last_age_is_not_mentioned(quantile):
    assert said(fit_findings.unusual_end(ending_at(cases.oldest_age_of_flat(quantile)))) == ""


def ending_at(age):
    history = sl.History([2000.0], [125.0], [age], 2000.0)
    return parts_of(history, history=history, fit=SimpleNamespace(converged=True, model=cases.FLAT))


@pytest.mark.parametrize(
    ("p", "right"),
    [
        (0.06, "A test of its residuals finds no misfit (p = 0.06)."),
        (0.04, "The model does not fit well (p = 0.04): successors are too old in one period"),
    ],
)
def test_a_misfit_is_named_by_the_test_that_found_it(p, right):
    test = sl.GoodnessOfFit(p, {"shape": 9, "drift": 1}, {"shape": 0.5, "drift": 0.03}, 99, 0)
    assert fit_findings.misfit(test).startswith(right)


@pytest.mark.parametrize(
    ("best", "p", "right"),
    [
        ("own", 0.01, "No other law that was tried has a lower AIC."),
        ("bend", math.nan, "No other law could be tested against it."),
        (
            "bend",
            0.06,
            "The bend law has an AIC lower by 7.0, but among several laws that may be chance "
            "(p = 0.06).",
        ),
        (
            "bend",
            0.05,
            "The bend law describes the data better, with an AIC lower by 7.0 (p = 0.05). "
            "The plateau law does nearly as well.",
        ),
    ],
)
def test_another_law_is_called_better_only_if_the_test_says_so(best, p, right):
    table = pd.DataFrame({"delta_aic": {"bend": 0, "plateau": 1.9, "pareto": 2.1, "own": 7}})
    comparison = SimpleNamespace(best=best, to_frame=lambda: table)
    test = sl.RatioTest(7.0, p, "bootstrap")
    assert said(fit_findings.other_laws(SimpleNamespace(law="own"), comparison, test)) == right


@pytest.mark.parametrize(("p", "verdict"), [(0.009, "is more than"), (0.2, "is no more than")])
def test_the_greatest_surprise_is_judged_by_the_refits(fit, p, verdict):
    each = {"shape": 0.5, "drift": 0.5}
    test = sl.GoodnessOfFit(0.5, each, each, 999, 0, surprise_p_value=p)
    parts = parts_of(HISTORY, history=HISTORY, fit=fit, goodness_of_fit=test)
    i = HISTORY.names.index("Jeanne Calment")
    began, died = fit.model.cumulative_hazard(
        np.array([HISTORY.z[i - 1], HISTORY.y[i]]), HISTORY.born[i]
    )
    assert said(fit_findings.diagnostic_findings(parts)).endswith(
        "The greatest surprise is that Jeanne Calment lived to 122.45 years (a chance of about "
        f"1 in {round(math.exp(died - began), -2):,.0f}). Allowing for the number of holders and "
        f"for the fitting, that {verdict} chance explains (p = {p})."
    )


@pytest.mark.parametrize(
    ("verdict", "right"),
    [
        ("passed", "passed all 2 checks against the exact formulas. That vouches for the software"),
        ("failed", "failed these checks: peaks."),
        ("too few runs", "were too few for these checks: peaks."),
    ],
)
def test_the_verdict_on_the_runs(verdict, right):
    checks = pd.DataFrame({"check": ["reigns", "peaks"], "verdict": ["passed", verdict]})
    report = SimpleNamespace(
        n=2000, passed=verdict == "passed", verdict=verdict, to_frame=lambda: checks
    )
    parts = parts_of(validation=report, bootstrap=SimpleNamespace(n=1000, failed=7))
    first, second = fit_findings.simulation_findings(parts)
    assert first.startswith(f"2,000 simulated runs of the fitted model {right}")
    assert second == "7 of 1,000 bootstrap fits failed, and were left out."


def test_the_backtest_names_the_best_model_and_judges_each_by_its_own_coverage(fit):
    models = {
        "gamma-gompertz": (-3.0, 0.6, 0.4),
        "plateau": (-1.0, 0.5, 0.5),
        "linear trend": (-1.05, 0.5, 0.5),
        "wandering": (-1.2, 0.88, 0.92),
    }
    assert said(trust.backtest_findings(parts_of(backtest=backtest_of(models), fit=fit))) == (
        "In a backtest of the oldest age from 10 past dates, the plateau law forecast best up to "
        "10 years ahead. A linear trend did about as well. The 90% intervals of the wandering "
        "model held 88% of later ages 1 to 10 years ahead and 92% at 11 to 25 years, which does "
        "not show them to be too narrow. The 90% intervals of the gamma-gompertz law held 60% of "
        "later ages 1 to 10 years ahead and 40% at 11 to 25 years, so they are too narrow."
    )


def test_a_model_that_skipped_dates_is_not_ranked_by_its_score():
    past = backtest_of({"wandering": (-1.0, 0.9, 0.9), "plateau": (-2.0, 0.9, 0.9)})
    rows = past.forecasts.copy()
    skipped = (rows["model"] == "wandering") & (rows["origin"] < 1150)
    rows.loc[skipped, ["log_score", "covered", "message"]] = math.nan, math.nan, "it failed"
    text = said(trust.backtest_findings(parts_of(backtest=sl.Backtest(rows, 0.9, 1.0))))
    assert "the plateau law forecast best" in text
    assert "about as well" not in text
    assert text.endswith("The wandering model could make no forecast from 2 of the dates.")


def test_a_winner_on_a_few_forecasts_is_doubted():
    past = backtest_of({"wandering": (-1.0, 1.0, 1.0)}, origins=1, reach=3)
    assert next(trust.backtest_findings(parts_of(backtest=past))) == (
        "In a backtest of the oldest age from 1 past date, the wandering model forecast best up to "
        "3 years ahead, but on too few forecasts to tell."
    )


def test_the_assumption_that_matters_most():
    varied = sensitivity_of(Up=(112.0, 2030), Down=(109.5, 2050), Lost=(math.nan, math.nan))
    assert said(trust.sensitivity_findings(parts_of(sensitivity=varied))) == (
        "Of 2 other assumptions, “Down” moves the oldest age in 2050 most: down by 1.5 years. "
        "Under 1 of the other assumptions no forecast could be made."
    )


def register_of(hazards, quantile, n=4000):
    """Return, for each sex, `n` lives at the quantiles of its law, with none missed."""
    excess = -np.log1p(-(np.arange(n) + 0.5) / n)
    ages = np.concatenate([105 + quantile(excess / hazard) for hazard in hazards.values()])
    born = 1900 + (np.arange(len(ages)) * 0.618034) % 1
    sexes = {"sex": np.repeat(list(hazards), n)}
    return sl.Register(born, born + ages, min_age=105, start=2000, end=2100, groups=sexes)


def test_few_deaths_cannot_tell_and_give_their_chance_of_dying():
    tails = study_tails(register_of({"F": math.log(2), "M": math.log(2)}, lambda x: x, n=500))
    _, short, text = plateau_answer(tails)
    # The slope's standard error is about the hazard over the root of the deaths.
    detectable = float(re.search(r"no rise below ([\d.]+)%", text)[1]) / 100
    assert detectable == pytest.approx(2.8 * math.log(2) / math.sqrt(1000), rel=0.05)
    assert (short, tails.levels_off) == ("These data cannot tell", False)
    # The hazard's 95% interval is about 1 ± 1.96 / √1000 times itself.
    assert percentages(" ".join(hazard_answer(tails)[1:]))[:3] == pytest.approx(
        [50, 47.9, 52.2], abs=0.11
    )
    assert "No difference is seen between the sexes (p = 1)." in said(tail_findings(tails))


def test_a_difference_between_the_sexes_is_given_the_right_way_round():
    register = register_of({"F": math.log(2), "M": -math.log(0.4)}, lambda x: x, n=500)
    text = said(tail_findings(study_tails(register)))
    assert re.search(r"differs between the sexes .* is 50.0% \(F\) and 60.0% \(M\)\.", text)


def test_a_hazard_that_levels_off_is_level_only_from_there():
    """The hazard is 0.35 for two years, and then 0.7."""
    register = register_of({"F": 0.7}, lambda x: np.where(x < 1, 2 * x, x + 1), n=20_000)
    assert plateau_answer(study_tails(register)).short.startswith("Above 107 years it is level, to")


def test_the_bound_on_a_limit_to_life_lies_between_the_record_and_the_true_limit():
    register = register_of({"F": 1.0}, lambda x: -10 * np.expm1(-x / 5), n=2000)
    bound = re.fullmatch(r"None below (\d+) years", limit_answer(study_tails(register)).short)
    assert math.floor(register.record) <= int(bound[1]) < 115
