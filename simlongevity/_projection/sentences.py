"""A projection's answers in plain words."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from analytic import Register
from analytic._life_tables import SEXES
from simlongevity._projection.evidence import LEVEL
from simlongevity._projection.implied import WORLD_RECORD
from simlongevity._projection.outcome import Outcome
from simlongevity._report import Answer, Unit, chance, date, digits, listed, p_value, percent

if TYPE_CHECKING:
    import pandas as pd

_CLOSE = 0.1  # an error in a count that is small beside the others in a life table
_CLEARLY_BEHIND = 2.0  # in log-likelihood: a likelihood ratio of about 7
_FEW_YEARS = 8
_FAR_AHEAD = 200  # years, beyond which a date says nothing


def answers(projection: Outcome) -> list[Answer]:
    """Return the first screen of the report."""
    found = [_how_old(projection), _when(projection)]
    if projection.ranking is None:
        return [*found, _how_sure(projection)]
    if _of(projection.ranking, closure=projection.closure)["rejected"]:
        doubt = "The list rejects the table, so this may well be wrong."
        found = [answer._replace(text=f"{answer.text} {doubt}") for answer in found]
    return [_is_it_true(projection), *found]


def headline_rows(projection: Outcome) -> pd.DataFrame:
    """Return the counts by sex in the years that were asked for, or else in a few of them."""
    rows = projection.counts
    few = rows["year"].isin([projection.now, 2040, 2060, rows["year"].max()])
    return rows if rows["year"].nunique() <= _FEW_YEARS else rows[few]


def headline_counts(projection: Outcome) -> pd.DataFrame:
    """Return those rows as the terminal shows them."""
    rows = headline_rows(projection)
    shown = rows[["year", "sex"]].assign(year=rows["year"].map("{:g}".format))
    ages = rows[["median", "low", "high"]].to_numpy()
    shown["oldest"] = ["{:.1f} ({:.1f} to {:.1f})".format(*row) for row in ages]
    for age in (105, 110):
        if f"alive_{age}" in rows:
            shown[f"over {age}"] = [
                _count(people).rjust(8) for people in rows[f"alive_{age}"].round(3)
            ]
    return shown


def unit_of(projection: Outcome) -> Unit:
    """Return the unit in which the projection's ages read best."""
    return Unit.for_span(projection.by_year["high"].max())


def far_date(t: float, now: float) -> str:
    """Return a year; or say that it is too far off to name."""
    if math.isfinite(t) and t > now + _FAR_AHEAD:
        return f"after {date(10 * math.floor((now + _FAR_AHEAD) / 10), 1)}"
    return date(t, 1)


def span_of_years(start: float, end: float) -> str:
    """Return the calendar years between two times: "2010–2019" for 2010 and 2020."""
    first, last = math.floor(start), math.ceil(end) - 1
    return f"{first}–{last}" if last > first else str(first)


def _with_confidence(projection: Outcome) -> str:
    return f"With a chance of {100 * projection.confidence:g}%"


def _of(frame: pd.DataFrame, **values: Any) -> Any:
    """Return the first row with these values."""
    for column, value in values.items():
        frame = frame[frame[column] == value]
    return frame.iloc[0]


def _how_old(projection: Outcome) -> Answer:
    unit, rows, lead = unit_of(projection), projection.by_year, projection.closure
    now, last = projection.present.iloc[0], _of(rows, closure=lead, year=rows["year"].max())
    who = {"F": "woman", "M": "man"}.get(projection.sex, "person")
    question = f"By this table, how old is the oldest {who} in {date(projection.now, 1)}?"
    if now["nobody"] > 0.5:
        entry = unit.exact(projection.model.entry_age)
        text = f"The chance that nobody over {entry} is alive is {chance(now['nobody'])}."
        return Answer(question, f"Probably under {entry}", text)
    text = (
        f"{_with_confidence(projection)}, between "
        f"{unit.number(now['low'])} and {unit.number(now['high'])}."
    )
    if last["year"] > projection.now:
        text += f" By {date(last['year'], 1)} it is about {unit.number(last['median'])}."
    text += f" That is with the closure “{lead}”: {projection.closures[lead]}."
    return Answer(question, f"About {unit.amount(now['median'])}", text)


def _when(projection: Outcome) -> Answer:
    rows = projection.record_time[projection.record_time["age"] == projection.age]
    lead, now = rows.iloc[0], projection.now
    age = unit_of(projection).exact(projection.age)
    if projection.age == WORLD_RECORD:
        age += ", the world’s record"
    elif projection.data is not None and projection.age == round(projection.data.record, 2):
        age += ", the list’s record"
    question = f"By this table, when does someone next reach {age}?"
    by = date(projection.horizon, 1)
    if math.isinf(lead["low"]):
        short = "Never, with this closure" if lead["probability"] == 0 else "Probably never"
    elif lead["median"] > projection.horizon:
        short = f"More likely after {by} than before"
    else:
        short = f"Around {date(lead['median'], 1)}"
    if lead["probability"] == 0:
        text = f"With “{projection.closure}” nobody can reach that age by {by}."
    elif lead["high"] <= projection.horizon and date(lead["low"], 1) != date(lead["high"], 1):
        text = (
            f"{_with_confidence(projection)}, between {date(lead['low'], 1)} and "
            f"{date(lead['high'], 1)}. The chance by {by} is {chance(lead['probability'])}."
        )
    else:
        text = f"The chance from {date(now, 1)} to {by} is {chance(lead['probability'])}."
    others = [f"{chance(row.probability)} with “{row.closure}”" for row in rows[1:].itertuples()]
    if others:
        text += f" {'It' if lead['probability'] else 'The chance'} is {listed(others)}."
    return Answer(question, short, text)


def _how_sure(projection: Outcome) -> Answer:
    question, unit = "How far can that be trusted?", unit_of(projection)
    untested = "The table has not been tested against real people here: a list of them can do that."
    rows = projection.present
    if len(rows) == 1:
        text = f"The intervals take the rates and the closure as true. {untested}"
        return Answer(question, "As far as the table and its closure", text)
    lowest, highest = (rows.loc[i] for i in (rows["median"].idxmin(), rows["median"].idxmax()))
    gap = unit.amount(highest["median"] - lowest["median"])
    text = (
        f"The oldest age is {unit.number(lowest['median'])} with “{lowest['closure']}” and "
        f"{unit.number(highest['median'])} with “{highest['closure']}”. {untested}"
    )
    return Answer(question, f"The closure moves it by {gap}", text)


def _is_it_true(projection: Outcome) -> Answer:
    data, lead, ranking, tests = (
        projection.data,
        projection.closure,
        projection.ranking,
        projection.tests,
    )
    assert data is not None and ranking is not None and tests is not None
    verdict, own = _of(ranking, closure=lead), tests[tests["closure"] == lead].set_index("test")
    if verdict["log_likelihood"] == -math.inf:
        short = "No: it rules out someone who lived"
        text = f"“{lead}” makes a life in the list impossible; its record is {data.record:.2f}."
    else:
        describe = _of_register if isinstance(data, Register) else _of_succession
        short, text = describe(projection, own, bool(verdict["rejected"]))
        beyond = "more" if verdict["rejected"] else "no more"
        text += f" The gap is {beyond} than chance explains ({p_value(verdict['p_value'])})."
    return Answer("Does the list agree with the table?", short, text + _best(ranking))


def _of_register(projection: Outcome, tests: pd.DataFrame, rejected: bool) -> tuple[str, str]:
    register, number = projection.data, tests.loc["number"]
    assert isinstance(register, Register)
    who = "people" if register.lists_living else "deaths"
    whose = f" of {SEXES[projection.sex]}" if projection.sex in ("F", "M") else ""
    text = (
        f"From {date(register.start, 1)} to {date(register.end - 1e-6, 1)} the table expects "
        f"{_count(number['expected'])} {who}{'' if register.lists_living else whose} at "
        f"{register.min_age:g} or over, and the register has {number['observed']:,.0f}."
    )
    if not rejected:
        return "Yes, within chance", text
    failed = set(tests.index[tests["p_value"] < LEVEL / len(tests)])
    gaps = {"it": number} if "number" in failed else {}
    if "dates" in failed:
        periods = projection.observed_by_period
        assert periods is not None
        period = periods.loc[periods["p_value"][periods["closure"] == projection.closure].idxmin()]
        years = span_of_years(period["start"], period["end"])
        text += (
            f" For {years} it expects {_count(period['expected'])} deaths, and there were "
            f"{period['observed']:,.0f}."
        )
        gaps[f"for {years} it"] = period
    if "ages" in failed:
        text += " Their ages differ from those expected."
    if not gaps:
        return "In number, but not in ages", text
    close = all(abs(row["ratio"] - 1) < _CLOSE for row in gaps.values()) and "ages" not in failed
    subject, row = next(iter(gaps.items()))
    return f"{'Nearly' if close else 'No'}: {subject} expects {_excess(row)} {who}", text


def _excess(row: Any) -> str:
    """Say how far an expected count is from the observed one: "39% too many"."""
    if not row["observed"]:
        return "too many"
    times = row["expected"] / row["observed"]
    size = percent(abs(times - 1)) if times < 2 else f"{digits(times, 2)} times"
    return f"{size} too {'many' if times > 1 else 'few'}"


def _of_succession(projection: Outcome, tests: pd.DataFrame, rejected: bool) -> tuple[str, str]:
    deaths, heirs = tests.loc["deaths"], tests.loc["successors"]
    text = (
        f"{deaths['observed']:,.0f} holders died where the table expects "
        f"{_count(deaths['expected'])}. Just below their ages {heirs['observed']:,.0f} successors "
        f"were found where it expects {_count(heirs['expected'])} people."
    )
    if not rejected:
        return "Yes, within chance", text
    if deaths["p_value"] <= heirs["p_value"]:
        return f"No: its top death rates are too {'low' if deaths['ratio'] > 1 else 'high'}", text
    return f"No: it expects too {'few' if heirs['ratio'] > 1 else 'many'} very old people", text


def _best(ranking: pd.DataFrame) -> str:
    """Say which closure fits best, and whether that is clear and good enough."""
    if len(ranking) == 1:
        return ""
    best = ranking.iloc[0]
    if math.isinf(best["behind"]):
        return " So does every closure tried."
    near = [f"“{name}”" for name in ranking["closure"][ranking["behind"] < _CLEARLY_BEHIND]]
    if len(near) > 1:
        text = f" The list cannot choose between {listed(near)}"
    else:
        text = f" Of the closures, {near[0]} fits best"
    if ranking["rejected"].all():
        return f"{text}, but none passes the test."
    return (
        f"{text}, though it fails the test." if best["rejected"] and len(near) == 1 else f"{text}."
    )


def _count(expected: float) -> str:
    return f"{expected:,.0f}" if expected >= 100 else digits(expected)
