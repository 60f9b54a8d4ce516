"""Times as decimal years. Wherever a time is taken, a date or its ISO text serves too."""

import datetime as dt
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from analytic._core.errors import Array, InputError, number, numbers

When = str | float | dt.date | np.datetime64
Dates = NDArray[np.datetime64]


def moment(name: str, value: Any) -> dt.date | float:
    """Return the argument `name` as a date or as a decimal year, whichever it states."""
    given = value
    try:
        if isinstance(value, np.datetime64):
            value = str(value.astype("datetime64[D]"))
        if isinstance(value, dt.date):
            return dt.date(value.year, value.month, value.day)
        if isinstance(value, str):
            text = value.strip()
            if re.match(r"\d{4}-\d\d-\d\d|\d{8}$", text):
                return dt.datetime.fromisoformat(text).date()
            value = float(text)
        return number(name, value)
    except (TypeError, ValueError):
        raise InputError(
            f"{name} must be a date such as 2018-04-21 or a decimal year such as 2018.3, "
            f"not {given!r}"
        ) from None


def as_year(name: str, value: Any, **limits: float | None) -> float:
    """Return a time as a finite decimal year, within the limits that `number` takes."""
    if isinstance(value, str | dt.date | np.datetime64):
        value = moment(name, value)
    if isinstance(value, dt.date):
        value = calendar_years(np.array(value, dtype="datetime64[D]"))
    return number(name, value, **limits)


def as_years(name: str, values: Any, *, finite: bool = True) -> Array:
    """Return a time, or an array of times, as decimal years. Numbers and dates may be mixed."""
    try:
        given = np.asarray(values)
    except ValueError:
        return numbers(name, values)  # ragged, and refused as such
    if given.dtype.kind == "M":
        dates = given.astype("datetime64[D]")
        values = np.where(np.isnat(dates), np.nan, calendar_years(dates))
    elif given.dtype.kind in "OU":
        each = np.asarray(values, dtype=object)
        years = [value if isinstance(value, float) else as_year(name, value) for value in each.flat]
        values = np.reshape(years, each.shape)
    return numbers(name, values, finite=finite)


def window(start: Any, end: Any) -> tuple[float, float]:
    """Return the ends of a time window of positive length, as decimal years."""
    first, last = as_year("start", start), as_year("end", end)
    if last <= first:
        raise InputError(f"end ({last:.10g}) must be after start ({first:.10g})")
    return first, last


def _new_years_days(year: Dates) -> tuple[Dates, Dates]:
    """Return the first day of each year, and of the next."""
    return year.astype("datetime64[D]"), (year + np.timedelta64(1, "Y")).astype("datetime64[D]")


def calendar_years(dates: Dates) -> Array:
    """Return the year plus the share of it that has passed when each date begins."""
    year = dates.astype("datetime64[Y]")
    start, stop = _new_years_days(year)
    return (year.astype(np.int64) + 1970) + (dates - start) / (stop - start)


def calendar_dates(years: ArrayLike) -> Dates:
    """Return the dates in which decimal years fall: the inverse of `calendar_years`."""
    whole, share = np.divmod(np.asarray(years, dtype=float), 1)
    year = (whole.astype(np.int64) - 1970).astype("datetime64[Y]")
    start, stop = _new_years_days(year)
    return start + np.floor(share * (stop - start).astype(float) + 1e-6).astype("timedelta64[D]")
