"""The phrases that several of a study's sentences share."""

import math
from collections.abc import Mapping

from analytic import History, Register
from analytic._core import Array
from analytic._data import AnyData
from simlongevity._report import Unit, date, dated

_HUMAN_RECORDS = (50, 140)  # years
_ENDS = ("median", "low", "high")
A_DAY = 0.003  # years


def unit_of(data: AnyData) -> Unit:
    """Return the unit in which the ages of some data read best."""
    return Unit.for_span(data.record)


def individual(data: AnyData) -> str:
    """Return "person", unless the ages are not those of people."""
    low, high = _HUMAN_RECORDS
    return "person" if low <= data.record <= high else "individual"


def last_day(data: History | Register) -> str:
    """Return the date to which the data run. A register of whole years runs to New Year's Eve."""
    whole_years = isinstance(data, Register) and float(data.end).is_integer()
    return date(data.end - A_DAY / 10 if whole_years else data.end, A_DAY)


def moment(t: float, end: float) -> str:
    """Return a date after `end`, no more exactly than its distance from it warrants."""
    return date(t, 1 if float(t).is_integer() else _precision(t, end))


def at(t: float, end: float) -> str:
    """Return `moment` with its preposition."""
    return dated(t, 1 if float(t).is_integer() else _precision(t, end))


def median_and_ends(event: Mapping[str, float], end: float) -> tuple[str, str, str]:
    """Return the median, low and high date of an event after `end`, all equally exact."""
    within = _precision(event["low" if math.isinf(event["median"]) else "median"], end)
    median, low, high = (date(_rounded(event[name], end), within) for name in _ENDS)
    return median, low, high


def _rounded(t: float, end: float) -> float:
    """Keep two digits of a date that is millennia away."""
    return float(f"{t:.2g}") if t > 0 and t - end > max(1000, abs(end)) else t


def _precision(t: float, end: float) -> float:
    return 1.0 if math.isinf(t) else max((t - end) / 20, A_DAY / 100)


def reached(event: Mapping[str, float], end: float, confidence: float) -> str:
    """Return when an age is reached: "reached around 2054 (90% interval 2041 to 2068)"."""
    if math.isinf(event["low"]):
        return "unlikely ever to be reached"
    median, low, high = median_and_ends(event, end)
    if math.isinf(event["median"]):
        return f"more likely than not never reached, and hardly before {low}"
    if math.isinf(event["high"]):
        return f"reached around {median}, hardly before {low}, and perhaps never"
    return f"reached around {median} ({level(confidence)} interval {low} to {high})"


def rough_ages(row: Mapping[str, float], unit: Unit, entry_age: float) -> tuple[str, str]:
    """Return a forecast age as "about 120" and "116.5 to 123.1", with the digits it warrants.

    A model says how likely it is that nobody is above its entry age, and no more.
    """
    median, low, high = (row[end] / unit.years for end in _ENDS)
    hidden = [0 < entry_age >= row[end] for end in ("median", "low")]
    middle = f"{median:.0f}" if high - low >= 2 else f"{median:.1f}"
    least, most = (f"{end:.0f}" if high - low >= 10 else f"{end:.1f}" for end in (low, high))
    return (
        f"at most {entry_age / unit.years:.4g}" if hidden[0] else f"about {middle}",
        f"{least} or less to {most}" if hidden[1] else f"{least} to {most}",
    )


def counted(number: int, noun: str) -> str:
    """Return "1 handover" or "1,200 handovers"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def level(confidence: float) -> str:
    """Return the level of an interval: "90%", or "99.5%"."""
    return f"{100 * confidence:g}%"


def odds(probability: float) -> str:
    """Return the chance of something to come. No backtest vouches for more than 9 in 10."""
    if probability > 0.9:
        return "over 90%"
    return "under 10%" if probability < 0.1 else f"{probability:.0%}"


def sentence(text: str) -> str:
    """Return a message as a sentence, with a capital and a full stop."""
    text = text[:1].upper() + text[1:]
    return text if text.endswith(".") else f"{text}."


def per(unit: Unit) -> str:
    """Return "a year", "a day" or "an hour"."""
    return "an hour" if unit.name == "hour" else f"a {unit.name}"


def span(first: float, last: float) -> str:
    """Return a range of years ahead in a unit that suits it: "11 to 25 years"."""
    unit = Unit.for_span(last)
    least, most = (_short(years / unit.years) for years in (first, last))
    if least == most:
        return f"{most} {unit.name}{'' if most == '1' else 's'}"
    return f"{least} to {most} {unit.name}s"


def _short(value: float) -> str:
    return f"{value:.0f}" if value >= 10 else f"{value:.2g}"


def step_of(years: Array, end: float) -> float:
    """Return how many years make no difference in a table of dates up to the last of `years`."""
    return max((years[-1] - end) / 50, A_DAY / 100)
