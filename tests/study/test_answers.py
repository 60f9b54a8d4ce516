"""The first screen, sentence by sentence, against closed forms."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pandas as pd
import pytest
from matplotlib.figure import Figure

import simlongevity as sl
from simlongevity import plots
from simlongevity._study import answers as answering
from simlongevity._study.answers import beside, scope
from simlongevity._study.sections.forecast import Forecasts
from tests.models import HISTORY as WORLDS
from tests.models import WORLD, Exponential
from tests.study.cases import (
    FLAT,
    HISTORY,
    backtest_of,
    chance_of_flat,
    forecast_by,
    oldest_age_of_flat,
    parts_of,
    sensitivity_of,
)

DAY = 1 / 365.25
REGISTER = sl.Register(
    [1890.0, 1891.0, 1895.0], [2001.0, 2007.5, 2005.5], min_age=110, start=2000, end=2020
)


def answers(parts):
    return list(answering.answers(parts).values())


def year_in_which(age, chance):
    return next(year for year in range(2020, 9000) if chance_of_flat(age, year + 1) > chance)


@pytest.mark.parametrize(("confidence", "level"), [(0.9, "90%"), (0.5, "50%")])
def test_when_the_record_falls(confidence, level):
    question, short, text = answers(forecast_by(confidence=confidence))[0]
    tail = (1 - confidence) / 2
    low, high = max(year_in_which(116, tail), 2024), year_in_which(116, 1 - tail)
    assert question == "When will the record of 116 years fall?"
    assert short == f"Even odds by {year_in_which(116, 0.5)}"
    assert chance_of_flat(116, 2100) > 0.9
    assert text == (
        f"The {level} interval runs from {low} to {high}. "
        f"The chance is {chance_of_flat(116, 2050):.0%} by 2050 and over 90% by 2100. "
        "In these data the record is that of Bea, who died in April 2016."
    )


@pytest.mark.parametrize(
    ("age", "said"), [(113.0, "over 90% by 2050."), (124.0, "under 10% by 2100.")]
)
def test_another_age_and_a_chance_that_is_said_once(age, said):
    question, _, text = answers(forecast_by(age=age))[0]
    assert question == f"When is {age:g} years reached?"
    assert f"The chance is {said} In these data the record of 116 years is that of Bea" in text


@pytest.mark.parametrize(
    ("age", "short", "begins"),
    [
        (116.0, "Perhaps never", "It will hardly be before January 2024."),
        (120.0, "Probably never", "The chance is under 10% by 2100."),
    ],
)
def test_a_record_that_only_the_holder_can_break(age, short, begins):
    """She has the chances exp(-2) and exp(-4), and hardly anyone comes after her."""
    dwindling = sl.ExponentialBirths(math.exp(0.1 * 1850), -0.1)
    answer = answers(forecast_by(sl.Model(dwindling, FLAT.lifespan, 100), age=age))[0]
    assert (answer.short, answer.text[: len(begins)]) == (short, begins)


def test_a_living_record_holder_is_not_said_to_have_died():
    history = sl.History([2010.5], [111.0], [110.25], 2015.0, names=["Ada", "Bea"])
    text = answers(forecast_by(data=history))[0].text
    assert text.endswith("In these data the record of 114.75 years is held by Bea.")


def test_how_old_the_oldest_will_be():
    low, median, high = map(oldest_age_of_flat, (0.05, 0.5, 0.95))
    interval = f"{low:.1f} to {high:.1f}"
    assert answers(forecast_by())[1] == (
        "How old will the oldest person be?",
        f"About {median:.0f} years in 2050",
        f"The 90% interval is {interval} years. In 2070 it is about {median:.0f} ({interval}).",
    )


def test_the_short_answer_is_for_the_middle_year():
    """A model whose arrivals grow at the rate k gains k / MU years of age a year."""
    growing = sl.Model(sl.ExponentialBirths(100 * math.exp(-0.1 * 2050), 0.1), FLAT.lifespan, 100)
    median = 100 + math.log(100 / 0.6 / math.log(2)) / 0.6
    _, short, text = answers(forecast_by(growing))[1]
    assert short == f"About {median:.0f} years in 2050"
    assert f"In 2070 it is about {median + 20 * 0.1 / 0.6:.0f} (" in text


def test_an_age_below_the_models_first_is_not_made_up():
    """Nobody is over 100 with the chance exp(-0.2)."""
    sparse = sl.Model(sl.ExponentialBirths(0.1), FLAT.lifespan, 100)
    _, short, text = answers(forecast_by(sparse))[1]
    high = 100 + 2 * math.log(0.2 / -math.log(0.95))
    assert short == "At most 100 years in 2050"
    assert text.startswith(f"The 90% interval is 100.0 or less to {high:.1f} years.")


def test_short_lives_are_told_in_days():
    flies = sl.History([2000.1], [30 * DAY], [20 * DAY], 2000.1)
    model = sl.Model(sl.ExponentialBirths(100 / DAY), Exponential(0.25 / DAY))
    day = sl.decimal_year("2000-05-20")
    record, oldest, _ = answers(forecast_by(model, flies, [day], flies.record))
    assert record.question == "When will the record of 30 days fall?"
    assert oldest.question == "How old will the oldest individual be?"
    assert oldest.short == f"About {4 * math.log(400 / math.log(2)):.0f} days on 20 May 2000"


def test_how_many_will_be_alive():
    rows = [(2030.0, age, 1, 0, 2) for age in (105, 110, 115)]
    rows += [(2050.0, 105, 12345, 4210, 29400), (2050.0, 110, 234, 90, 541), (2050.0, 115, 2, 0, 5)]
    table = pd.DataFrame(rows, columns=["year", "age", "median", "low", "high"])
    assert answers(forecast_by(data=REGISTER, numbers_alive=table))[2] == (
        "How many will be 110 years or over?",
        "About 230 in 2050",
        "The 90% interval is 90 to 540. About 12,000 will be 105 years or over, "
        "and about 2 will be 115 years or over.",
    )


@pytest.mark.parametrize(
    ("near", "far", "short", "verdict"),
    [
        (0.88, 0.92, "It passed tests up to 25 years ahead", "Further ahead it is unproven."),
        (0.60, 0.92, "Less than its intervals say", "So those above are too narrow."),
        (0.88, 0.40, "Less than its intervals say", "So those above are too narrow."),
    ],
)
def test_trust_is_that_of_the_leading_models_backtest(near, far, short, verdict):
    past = backtest_of({"plateau": (-1.0, 0.1, 0.1), "wandering": (-2.0, near, far)})
    assert answers(forecast_by(backtest=past))[-1] == (
        "How far can this be trusted?",
        short,
        f"Made from past dates, its 90% intervals held {near:.0%} of later ages 1 to 10 years "
        f"ahead and {far:.0%} at 11 to 25 years. {verdict}",
    )


def test_a_few_forecasts_vouch_for_nothing():
    past = backtest_of({"wandering": (-2.0, 1.0, 1.0)}, origins=1, reach=3)
    assert answers(forecast_by(backtest=past))[-1].short == "It is barely tested"


def test_trust_reaches_only_as_far_as_the_forecasts_are_enough():
    past = backtest_of({"wandering": (-2.0, 0.9, 1.0)}, reach=11)
    past = sl.Backtest(past.forecasts, 0.9, 1.0, past.far_forecasts[:2])
    assert answers(forecast_by(backtest=past))[-1].short == "It passed tests up to 10 years ahead"


def test_the_list_that_the_model_was_designed_on_is_said_to_flatter_it():
    past = backtest_of({"wandering": (-2.0, 0.9, 0.9)})
    text = answers(forecast_by(WORLD, WORLDS, age=123.0, backtest=past))[-1].text
    assert text.endswith("The model was designed with this list in view, which flatters it.")


def test_no_backtest():
    said = "No backtest was made: it is too short."
    assert answers(forecast_by())[-1][1:] == ("It is untested", said)


@pytest.mark.parametrize(
    ("share", "short"),
    [(0.9, "It passed tests on this register"), (0.5, "Less than its intervals say")],
)
def test_a_register_is_judged_by_its_own_deaths(share, short):
    past = backtest_of({"wandering": (-2.0, 0.9, 0.9)})
    counts = backtest_of({"wandering": (-2.0, share, share)}).forecasts.assign(
        t=lambda rows: rows["t"] - 1
    )
    answer = answers(
        forecast_by(data=REGISTER, backtest=replace(past, counts=counts.assign(low=1, high=2)))
    )[-1]
    assert answer.short == short
    assert (
        f"held {share:.0%} of the register's later numbers of deaths, up to 10 years" in answer.text
    )


def test_without_a_population_no_answer_goes_beyond_the_backtests():
    parts = forecast_by(age=119.0)
    parts.options = replace(parts.options, reach=2045.0)
    record, oldest, _ = answers(parts)
    assert record.short == "Probably not by 2030"
    assert record.text.startswith("The chance by then is under 10%. No backtest reaches")
    assert oldest.short.endswith("in 2030") and "2070" not in oldest.text


def test_assumptions_that_stay_within_the_intervals():
    varied = sensitivity_of(a=(109.5, 2050.5), b=(112.0, 2031.5), c=(math.nan, math.nan))
    record, _, trust = answers(forecast_by(sensitivity=varied))
    assert record.short.startswith("Even odds by")
    assert trust.short == "It is untested"
    assert trust.text.endswith(
        "Other assumptions put the date of even odds between 2031 and 2050, and the oldest age "
        "in 2050 between 109.5 and 112.0."
    )


@pytest.mark.parametrize(
    ("other", "record"),
    [
        ((111.0, 2120.5), "Unsettled: even odds from 2040 to 2120"),
        ((111.0, 2024.5), "Unsettled: even odds from 2024 to 2040"),
        ((117.0, 2040.5), "Even odds by 2040"),
        ((107.0, 2040.5), "Even odds by 2040"),
    ],
)
def test_an_assumption_that_leaves_an_interval_changes_the_answer(other, record):
    first, _, trust = answers(forecast_by(sensitivity=sensitivity_of(other=other)))
    assert (first.short, trust.short) == (record, "It hangs on its assumptions")


def test_a_model_that_the_record_refutes_is_not_trusted():
    parts = forecast_by(data=REGISTER)
    parts.posterior = SimpleNamespace(warnings=[sl.OnsetWarning()])
    assert answers(parts)[-1].short == "Less than its intervals say"


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (
            HISTORY,
            "From 3 people, each the oldest in turn. The data run to 1 January 2020, when the "
            "oldest, Cai, was 112.0 years old.",
        ),
        (
            REGISTER,
            "From the register: 3 deaths at 110 years or over, from 2000. The data run to "
            "31 December 2019.",
        ),
    ],
)
def test_the_scope(data, said):
    assert scope(data) == said


def test_the_scope_names_the_filter():
    source = replace(WORLDS.source, label="list.csv", filters={"sex": "M"})
    history = sl.History(HISTORY.t, HISTORY.y, HISTORY.z, source=source)
    assert "3 people in list.csv (where sex is M), each the oldest" in scope(history)


@pytest.fixture(scope="module")
def papers():
    fit = sl.fit(WORLDS)
    return {"fit": fit, "fit_forecast": sl.forecast(fit, [2050], 123.0, n_boot=10, seed=1)}


@pytest.mark.parametrize(
    ("covered", "ending"),
    [
        (0.9, "interval {low:.0f} to {high:.0f})."),
        (
            0.5,
            "narrow: they held 50% of later ages 1 to 10 years ahead and 50% at 11 to 25 years.",
        ),
        (None, "That is untested, and takes its trend to go on for ever."),
    ],
)
def test_the_papers_forecast_stands_beside_with_its_own_record(papers, covered, ending):
    models = {"wandering": (-1.0, 0.7, 0.7), "gamma-gompertz": (-2.0, covered, covered)}
    past = None if covered is None else backtest_of(models)
    said = beside(forecast_by(WORLD, WORLDS, [2050.0], 123.0, backtest=past, **papers))
    low, median, high = papers["fit_forecast"].record_time().ppf([0.05, 0.5, 0.95]) // 1
    assert f"123 years is reached around {median:.0f} (90% interval {low:.0f} to" in said
    assert said.endswith(ending.format(low=low, high=high))


@pytest.mark.parametrize(
    ("fewer", "short"), [(1, "It is untested"), (1e3, "It is untested, and disputed")]
)
def test_an_untested_forecast_that_the_papers_contradicts(papers, fewer, short):
    """A thousandth of the births makes the oldest about seven years younger."""
    births = sl.ExponentialBirths(WORLD.births.C / fewer, WORLD.births.kappa)
    model = sl.Model(births, papers["fit"].model.lifespan)
    assert answers(forecast_by(model, WORLDS, [2050.0], 123.0, **papers))[-1].short == short


def test_the_first_picture_shows_the_leading_forecast_and_the_papers_beside_it(papers):
    parts = forecast_by(data=HISTORY, years=[2050.0], **papers)
    parts.fit = SimpleNamespace(converged=True, warnings=[], free=[], params={}, model=None)
    moments = Forecasts(parts).figures()["forecast"]
    ax = plots.forecast(*moments.args, **moments.options, ax=Figure().subplots())
    lines = {line.get_label(): line.get_ydata()[0] for line in ax.lines}
    assert lines["Median"] == pytest.approx(oldest_age_of_flat(0.5), abs=0.01)
    assert lines["The gamma-gompertz law"] == papers["fit_forecast"].by_year["median"][0]
    (bar,) = ax.collections[0].get_segments()
    assert bar[:, 1] == pytest.approx([*map(oldest_age_of_flat, (0.05, 0.95))], abs=0.01)


def test_without_a_posterior_the_papers_forecast_leads_a_list_but_not_a_register(papers):
    missing = {"forecast": "its draws are poor", "backtest": "it is too short"}
    trust = answers(parts_of(WORLDS, [2050.0], 123.0, missing=missing, **papers))[-1]
    assert trust.text.startswith(
        "This is the paper's model, as the wandering one gave no forecast (its draws are poor)."
    )
    assert answers(parts_of(REGISTER, missing=missing, **papers)) == [
        ("What lies ahead?", "No forecast can be made", "Its draws are poor.")
    ]
