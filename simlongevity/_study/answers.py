"""The first screen of a study: when the record falls, how old the oldest will be, and how sure."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analytic import History, Lifetimes, Register
from simlongevity._forecast import Forecast
from simlongevity._report import Answer, count, date, dated
from simlongevity._study import trust
from simlongevity._study.forecasting import forecast_of
from simlongevity._study.parts import Parts
from simlongevity._study.phrases import (
    at,
    counted,
    individual,
    last_day,
    level,
    median_and_ends,
    moment,
    odds,
    reached,
    rough_ages,
    sentence,
    span,
    unit_of,
)
from simlongevity._study.tail_findings import hazard_answer, limit_answer, plateau_answer
from simlongevity._study.trust import Record


def scope(data: History | Register | Lifetimes) -> str:
    """Say what the data are, and to which date they run."""
    unit, label = unit_of(data), ""
    if data.source is not None:
        label = f" in {data.source.label}"
        if chosen := [f"{column} is {value}" for column, value in data.source.filters.items()]:
            label += f" (where {' and '.join(chosen)})"
    if isinstance(data, Lifetimes):
        return f"From the lifetimes{label}: {data.title()}."
    if isinstance(data, Register):
        kind = "people" if data.lists_living else "deaths"
        return (
            f"From the register{label}: {len(data):,} {kind} at {unit.exact(data.min_age)} or "
            f"over, from {moment(data.start, data.start - 20)}. The data run to {last_day(data)}."
        )
    who = data.names[-1] if data.names else ""
    oldest = f"the oldest{f', {who},' if who else ''} was {unit.amount(data.holder_age)} old"
    noun = "people" if individual(data) == "person" else "individuals"
    if data.holder_age < 0:
        oldest = "nobody was alive"
    return (
        f"From {len(data) + 1:,} {noun}{label}, each the oldest in turn. "
        f"The data run to {last_day(data)}, when {oldest}."
    )


def answers(parts: Parts) -> dict[str, Answer]:
    """Return every answer by its topic, or the reason why there is none."""
    forecast, found = parts.leading, {}
    if forecast is not None:
        found = {"record": _record(parts, forecast), "oldest": _oldest(parts, forecast)}
        if parts.numbers_alive is not None:
            found["crowd"] = _crowd(parts)
        found["trust"] = _trust(parts, forecast)
    elif parts.is_dated:
        reason = sentence(parts.missing["forecast"])
        found["none"] = Answer("What lies ahead?", "No forecast can be made", reason)
    if (tails := parts.tails) is not None:
        found |= {"plateau": plateau_answer(tails), "hazard": hazard_answer(tails)}
        found["limit"] = limit_answer(tails)
    return found


def first_three(found: Mapping[str, Answer]) -> list[Answer]:
    """Return the answers of the first screen. A register leads with its own questions."""
    order = ["record", "oldest", "trust", "none"]
    if "plateau" in found:
        order = ["plateau", "crowd" if "crowd" in found else "oldest", "trust", "hazard", "limit"]
    return [found[topic] for topic in order if topic in found][:3]


def headline(parts: Parts) -> list[Answer]:
    """Return what can be said as soon as there is a posterior, from a forecast of one year."""
    assert parts.posterior is not None
    options = replace(parts.options, years=np.array([parts.options.middle_year]))
    forecast = forecast_of(parts.posterior, options)
    early = Parts(parts.data, options, forecast=forecast)
    early.chances = forecast.chances([forecast.age], options.years)
    return [_record(early, forecast), _oldest(early, forecast)]


def beside(parts: Parts) -> str:
    """Give the forecast of the paper's model with its record, or say why there is none."""
    if not parts.is_dated or (parts.is_register and parts.beside is None):
        return ""
    if parts.fit is None or not parts.fit.converged:
        return f"The paper's model could not be fitted: {parts.missing['fit']}."
    if not parts.fit_makes_sense:
        return "The paper's model makes no sense for this list: its births do not suit it."
    if parts.fit_forecast is None:
        return f"The paper's model gives no forecast: {parts.missing['fit_forecast']}."
    if parts.beside is None:
        return ""
    forecast = parts.beside
    model = f"The paper's model (Kiss, Németh and Vető; {parts.fit.law} law)"
    unit = unit_of(parts.data)
    if parts.is_register:
        # The register's later deaths, which it does not see, may rule out its date of the record.
        year, known = parts.options.middle_year, forecast.data
        row = forecast.by_year.set_index("year").loc[year]
        about, interval = rough_ages(row, unit, forecast.model.entry_age)
        text = (
            f"{model} sees only {counted(len(known), 'handover')}, up to "
            f"{date(known.end, _exactness(parts.data))}. It makes the oldest {about} "
            f"{unit.name}s old {at(year, parts.data.end)} ({level(forecast.confidence)} interval "
            f"{interval})."
        )
    else:
        when = reached(forecast.events.iloc[0], forecast.start, forecast.confidence)
        text = f"By {model[0].lower()}{model[1:]}, {unit.exact(forecast.age)} is {when}."
    bands = trust.bands_of(parts, forecast)
    record = trust.record_of(bands)
    if bands is not None and record is Record.TOO_NARROW:
        text += f" Its past intervals were too narrow: they held {trust.coverage(bands)}."
    elif record is Record.UNTESTED:
        tested = "untested" if bands is None else "barely tested"
        text += f" That is {tested}, and takes its trend to go on for ever."
    return text


def _record(parts: Parts, forecast: Forecast) -> Answer:
    data, event = parts.data, forecast.events.iloc[0]
    age = unit_of(data).exact(forecast.age)
    is_record = forecast.age == data.record
    question = f"When will the record of {age} fall?" if is_record else f"When is {age} reached?"
    holder = _record_holder(data, is_record)
    if event["median"] > parts.options.reach:
        return Answer(question, *_within_reach(parts, forecast, holder))
    median, low, high = median_and_ends(event, forecast.start)
    interval = f"{level(forecast.confidence)} interval"
    if math.isinf(event["low"]):
        short, said = "Probably never", []
    elif math.isinf(event["median"]):
        short, said = "Perhaps never", [f"It will hardly be before {low}."]
    elif event["high"] > parts.options.reach or math.isinf(event["high"]):
        short = f"Even odds by {median}"
        said = [f"It will hardly be before {low}, and may be much later."]
    else:
        short, said = f"Even odds by {median}", [f"The {interval} runs from {low} to {high}."]
    if parts.sensitivity is not None and trust.hangs_on_assumptions(parts.sensitivity, "date_"):
        said.insert(0, f"The main forecast says: {short[0].lower()}{short[1:]}.")
        earliest, latest = trust.range_of_dates(parts.sensitivity, forecast.start)
        ending = "on" if latest == "never" else f"to {latest}"
        short = "Unsettled" + f": even odds from {earliest} {ending}" * (earliest != latest)
    own = parts.chances[parts.chances["age"] == forecast.age]
    near = own[own["by"] <= parts.options.reach].to_dict("records")
    if near:
        said.append(_chances(near[0], near[-1], forecast.start))
    return Answer(question, short, " ".join([*said, holder]))


def _within_reach(parts: Parts, forecast: Forecast, holder: str) -> tuple[str, str]:
    """Answer with a chance, for a date that lies beyond all that backtests cover."""
    year = parts.options.middle_year
    probability = float(forecast.chances([forecast.age], [year])["probability"].iloc[0])
    by = moment(year, forecast.start)
    text = f"The chance by then is {odds(probability)}. No backtest reaches the date of even odds."
    return f"Probably not by {by}", f"{text} {holder}"


def _chances(first: Mapping[str, float], last: Mapping[str, float], end: float) -> str:
    """Give the chance by two dates or, if it reads the same, by the one that says more."""
    rows = [first, last]
    if odds(first["probability"]) == odds(last["probability"]):
        rows = [first if first["probability"] > 0.5 else last]
    by = [f"{odds(row['probability'])} by {moment(row['by'], end)}" for row in rows]
    return f"The chance is {' and '.join(by)}."


def _exactness(data: History | Register) -> float:
    """Return how many years make no difference in a past date. A register may know only years."""
    return min(data.record / 100, 1.0 if isinstance(data, Register) else 0.1)


def _record_holder(data: History | Register, is_record: bool) -> str:
    if isinstance(data, History):
        ages, times = np.append(data.y, data.holder_age), np.append(data.t, math.inf)
    else:
        ages, times = data.ages, data.died
    top = int(np.argmax(ages))
    name = "" if data.names is None else str(data.names[top])
    record = "In these data the record"
    if not is_record:
        record += f" of {unit_of(data).exact(data.record)}"
    if math.isinf(times[top]):
        return f"{record} is held by {name or f'the oldest living {individual(data)}'}."
    if name:
        return f"{record} is that of {name}, who died {dated(times[top], _exactness(data))}."
    return f"{record} dates from {date(times[top], _exactness(data))}."


def _oldest(parts: Parts, forecast: Forecast) -> Answer:
    unit, table = unit_of(parts.data), forecast.by_year.set_index("year")
    year, last = parts.options.middle_year, forecast.years[-1]
    about, interval = rough_ages(table.loc[year], unit, forecast.model.entry_age)
    short = f"{about} {unit.name}s {at(year, forecast.start)}"
    text = f"The {level(forecast.confidence)} interval is {interval} {unit.name}s."
    if year < last <= parts.options.reach:
        about, interval = rough_ages(table.loc[last], unit, forecast.model.entry_age)
        text += " " + sentence(f"{at(last, forecast.start)} it is {about} ({interval})")
    question = f"How old will the oldest {individual(parts.data)} be?"
    return Answer(question, sentence(short).rstrip("."), text)


def _crowd(parts: Parts) -> Answer:
    table, year = parts.numbers_alive, parts.options.middle_year
    assert table is not None
    unit, end = unit_of(parts.data), parts.data.end
    lowest, middle, highest = table[table["year"] == year].to_dict("records")

    def interval(row: Mapping[str, float]) -> str:
        return f"{count(row['low'])} to {count(row['high'])}"

    others = ", and ".join(
        f"about {count(row['median'])} will be {unit.exact(row['age'])} or over"
        for row in (lowest, highest)
    )
    return Answer(
        f"How many will be {unit.exact(middle['age'])} or over?",
        f"About {count(middle['median'])} {at(year, end)}",
        f"The {level(parts.options.confidence)} interval is {interval(middle)}. {sentence(others)}",
    )


def _trust(parts: Parts, forecast: Forecast) -> Answer:
    bands = trust.bands_of(parts, forecast)
    record, said = trust.record_of(bands), []
    if forecast is not parts.forecast:
        reason = parts.missing["forecast"]
        said.append(f"This is the paper's model, as the wandering one gave no forecast ({reason}).")
    if deaths := trust.deaths_record(parts):
        record = Record.TOO_NARROW if record is Record.TOO_NARROW else deaths[0]
        said.append(deaths[1])
    if bands is None and not deaths:
        short = "It is untested"
        said.append(_why_untested(parts))
    else:
        years = 0.0 if bands is None else trust.reach_of(bands)
        reach = f"up to {span(years, years)} ahead" if years and not deaths else "on this register"
        short, verdict = {
            Record.HELD: (f"It passed tests {reach}", "Further ahead it is unproven."),
            Record.TOO_NARROW: ("Less than its intervals say", "So those above are too narrow."),
            Record.UNTESTED: ("It is barely tested", "Those are too few forecasts to judge by."),
        }[record]
        if bands is not None:
            own = f"Made from past dates, its {level(forecast.confidence)} intervals"
            said.append(f"{'They' if deaths else own} held {trust.coverage(bands)}.")
        said.append(verdict)
        if forecast is parts.forecast and trust.is_the_worlds(parts.data):
            said.append("The model was designed with this list in view, which flatters it.")
    if parts.sensitivity is not None:
        unit, limit = unit_of(parts.data), parts.options.reach
        said.append(trust.other_assumptions(parts.sensitivity, forecast.start, unit, limit))
    if any(trust.hangs_on_assumptions(parts.sensitivity, prefix) for prefix in ("", "date_")):
        said.append("That goes beyond the intervals above.")
        if record is not Record.TOO_NARROW:
            short = "It hangs on its assumptions"
    if record is Record.UNTESTED and trust.models_disagree(parts):
        short += ", and disputed"
        said.append("The paper's model puts the oldest age outside its interval.")
    if forecast is parts.forecast and parts.posterior is not None and parts.posterior.warnings:
        short = "Less than its intervals say"
        said.append("The model does not suit the data: see the warning.")
    return Answer("How far can this be trusted?", short, " ".join(said))


def _why_untested(parts: Parts) -> str:
    if parts.backtest is None:
        return f"No backtest was made: {parts.missing['backtest']}."
    return "In the backtest this model could make no forecast."
