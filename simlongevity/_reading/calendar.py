"""Dates as decimal years. A *day* is a count of days from 1970-01-01."""

import datetime as dt
import math

import numpy as np
from numpy.typing import NDArray

from analytic._core import Array, Dates, When, calendar_dates, calendar_years, moment, one_of

CONVENTIONS = ("calendar", "paper")


def decimal_year(date: When, convention: str = "calendar") -> float:
    """Return a date as a decimal year.

    Args:
        date: An ISO date such as ``"2018-04-21"``, a date object, or a decimal year as a number or
            as text. A number is returned as it is, so 2018 is the first moment of 2018.
        convention: ``"calendar"`` for the year plus the elapsed share of that year, or ``"paper"``
            for twelve months of 30 days.

    Example:
        >>> import simlongevity as sl
        >>> sl.decimal_year("2020-07-02")
        2020.5
    """
    one_of("convention", convention, CONVENTIONS)
    return to_year(moment("date", date), convention)


def to_year(when: dt.date | float, convention: str = "calendar") -> float:
    """Return the result of `moment` as a decimal year."""
    if not isinstance(when, dt.date):
        return when
    convert = paper_years if convention == "paper" else calendar_years
    return float(convert(np.array([when], dtype="datetime64[D]"))[0])


def paper_years(dates: Dates) -> Array:
    """Return decimal years with twelve months of 30 days."""
    month = dates.astype("datetime64[M]")
    year, months = np.divmod(month.astype(np.int64), 12)
    return (year + 1970) + (30 * months + (dates - month).astype(np.int64)) / 360


def paper_ages(born: Dates, at: Dates) -> Array:
    """Return completed years plus days / 365. In a common year, 29 February falls on 1 March."""
    month = born.astype("datetime64[M]")

    def birthday(age: NDArray[np.int64]) -> Dates:
        return (month + (12 * age).astype("timedelta64[M]")) + (born - month)

    age = (at.astype("datetime64[Y]") - born.astype("datetime64[Y]")).astype(np.int64)
    age -= birthday(age) > at
    return age + (at - birthday(age)).astype(np.int64) / 365


def shown(when: dt.date | float, dated: bool = False) -> str:
    """Return a time for a message: as a date if it is one or the list is `dated`."""
    if isinstance(when, dt.date):
        return when.isoformat()
    if dated and math.isfinite(when) and 1 <= when < 10_000:
        return str(calendar_dates(when))
    return f"{when:.8g}"
