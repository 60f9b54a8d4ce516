"""Numbers as people read them: dates, ages, chances and digits."""

import datetime
import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_MONTHS = (
    *("January", "February", "March", "April", "May", "June", "July"),
    *("August", "September", "October", "November", "December"),
)
_DAYS_A_YEAR = 365.25
_A_WEEK = 0.02  # years
_CALENDAR = (1000, 9999)  # other times are taken to count from an origin of the user's own


def digits(value: float, significant: int = 3) -> str:
    """Return a number to some significant digits, with no exponent unless it is extreme."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else "∞" if value > 0 else "−∞"
    rounded = float(f"{value:.{significant}g}")
    if not rounded:
        return "0"
    if not 1e-6 <= abs(rounded) < 1e12:
        return f"{rounded:g}".replace("-", "−")
    decimals = max(significant - 1 - math.floor(math.log10(abs(rounded))), 0)
    return f"{rounded:,.{decimals}f}".replace("-", "−")


def percent(share: float, significant: int = 2) -> str:
    """Return a share as a percentage: 0.0118 is "1.2%"."""
    return f"{digits(100 * share, significant)}%"


def percents(shares: Sequence[float], significant: int = 3) -> list[str]:
    """Return shares that belong together as percentages, with the decimals of the largest."""
    largest = max((100 * abs(share) for share in shares if math.isfinite(share)), default=0)
    if not 1e-3 < largest < 1e4:
        return [percent(share, significant) for share in shares]
    decimals = max(significant - 1 - math.floor(math.log10(largest)), 0)
    return [
        f"{100 * share:z,.{decimals}f}%".replace("-", "−")
        if math.isfinite(share)
        else percent(share)
        for share in shares
    ]


def chance(probability: float) -> str:
    """Return the chance of something to come. It is never called certain or impossible."""
    if probability > 0.99:
        return "over 99%"
    return "under 1%" if probability < 0.01 else f"{probability:.0%}"


def one_in(probability: float) -> str:
    """Return a small probability as "about 1 in 2,500", and a large one as a percentage."""
    if probability >= 0.1:
        return chance(probability)
    if probability < 1e-6:
        return "less than 1 in a million"
    return f"about 1 in {digits(1 / probability, 2)}"


def p_value(value: float) -> str:
    """Return "p = 0.021", or "p < 0.0001"."""
    if value < 1e-4:
        return "p < 0.0001"
    return f"p = {float(f'{value:.2g}'):g}"


def p_cell(value: float) -> str:
    """Return a p-value for a table: "0.021", or "< 0.0001"."""
    return digits(value, 2) if value >= 1e-4 else "< 0.0001"


def count(people: float) -> str:
    """Return a forecast number of people: whole if it is small, and else to two digits."""
    return f"{people:.0f}" if people < 100 else digits(people, 2)


def listed(items: Iterable[str]) -> str:
    """Return "a", "a and b" or "a, b and c"."""
    *others, last = items
    return f"{', '.join(others)} and {last}" if others else last


def date(t: float, within: float = 0.1) -> str:
    """Return a time in decimal years as a year, a month and year, or a day.

    Args:
        t: The time. Infinity is "never".
        within: How many years make no difference: from 0.5 on only the year is given, and below
            0.02 the day is.
    """
    if math.isinf(t):
        return "never"
    if not _in_the_calendar(t, within):
        decimals = max(math.ceil(-math.log10(within)), 0)
        return f"year {t:.{decimals}f}"
    year = math.floor(t)
    if within >= 0.5:
        return str(year)
    first = datetime.date(year, 1, 1)
    length = (first.replace(year=year + 1) - first).days
    day = first + datetime.timedelta(math.floor((t - year) * length + 1e-6))
    month = f"{_MONTHS[day.month - 1]} {day.year}"
    return month if within >= _A_WEEK else f"{day.day} {month}"


def dated(t: float, within: float = 0.1) -> str:
    """Return `date` with its preposition: "in 2050", or "on 26 October 2000"."""
    is_a_day = _in_the_calendar(t, within) and within < _A_WEEK
    return f"{'on' if is_a_day else 'in'} {date(t, within)}"


def _in_the_calendar(t: float, within: float) -> bool:
    return _CALENDAR[0] <= t < _CALENDAR[1] and within >= 0.1 / _DAYS_A_YEAR


class Unit(NamedTuple):
    """A unit of time, by its singular name and its length in years."""

    name: str
    years: float

    @classmethod
    def for_span(cls, years: float) -> "Unit":
        """Return the unit in which a span of about so many years reads best."""
        if years >= 1:
            return cls("year", 1.0)
        if years >= 2 / _DAYS_A_YEAR:
            return cls("day", 1 / _DAYS_A_YEAR)
        return cls("hour", 1 / _DAYS_A_YEAR / 24)

    def number(self, years: float) -> str:
        """Return an age or a span as a bare number of this unit, with one decimal."""
        return f"{years / self.years:.1f}"

    def amount(self, years: float) -> str:
        """Return an age or a span with its unit: "116.0 years"."""
        return f"{self.number(years)} {self.name}s"

    def exact(self, years: float) -> str:
        """Return an age that was set or observed, with the decimals it needs: "122.45 years"."""
        value = round(years / self.years, 2)
        return f"{value:g} {self.name}" if value == 1 else f"{value:g} {self.name}s"


def duration(years: float) -> str:
    """Return a span of time to two digits, in the unit that suits it: "8.2 months"."""
    if math.isinf(years):
        return "for ever"
    unit = Unit("month", 1 / 12) if 2 / 12 <= years < 1 else Unit.for_span(years)
    return f"{digits(years / unit.years, 2)} {unit.name}s"


def chance_of_death(hazard: float, years: float = 1.0) -> float:
    """Return the probability of dying within some years, under a constant hazard per year."""
    return -math.expm1(-hazard * years)


def doubling_time(rate: float) -> float:
    """Return the years in which something that grows as exp(rate t) doubles, or halves."""
    return math.log(2) / abs(rate) if rate else math.inf
