"""What a forecast is asked for: its times and ages, their defaults, and their checks."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, as_years, number, numbers, round_up
from analytic._data import History, Register, require_data

_MOST_VALUES = 1000
_LONG = 20  # years: data or lives that are longer are forecast by calendar year
_ROUND_AGES = 14
_MILESTONES = np.array([2050.0, 2075.0, 2100.0])


class Targets(NamedTuple):
    """The times and the age that a forecast is for, in years, and the level of its intervals."""

    years: Array
    age: float
    confidence: float


def forecast_targets(
    data: History | Register,
    years: ArrayLike | None = None,
    age: float | None = None,
    confidence: float = 0.9,
) -> Targets:
    """Check the arguments of `forecast` against the data, and fill in their defaults."""
    require_data("history", data)
    if not len(data):
        raise InputError(f"there is nothing to forecast from: {data.title()}")
    return Targets(
        _default_years(data) if years is None else later_times("years", years, data),
        _default_age(data) if age is None else age_ahead(age, data),
        number("confidence", confidence, above=0, below=1),
    )


def distinct(name: str, values: ArrayLike) -> Array:
    """Return some numbers in order, each once."""
    found = np.unique(numbers(name, values))
    if not 0 < len(found) <= _MOST_VALUES:
        raise InputError(f"{name} must hold 1 to {_MOST_VALUES} values, not {len(found)}")
    return found


def later_times(name: str, values: ArrayLike, data: History | Register) -> Array:
    """Return times in order, none of which is before the end of the data."""
    times = distinct(name, as_years(name, values))
    if times[0] < data.end:
        kind = type(data).__name__.lower()
        raise InputError(f"the year {times[0]:g} is before the end of the {kind}, {data.end:.2f}")
    return times


def age_ahead(age: float, data: History | Register) -> float:
    """Return an age that the current holder, if there is one, has yet to reach."""
    age, now = number("age", age), data.holder_age
    if now is not None and age <= now:
        raise InputError(f"age = {age:g} is already reached: the holder is {age_text(now)}")
    return age


def age_text(age: float) -> str:
    """Return an age in years with two decimals or, below a year, three digits."""
    return f"{age:.2f}" if age >= 1 else f"{age:.3g}"


def round_ages(lowest: float, highest: float) -> Array:
    """Return about a dozen evenly spaced round ages, from above one age up to another."""
    step = round_up((highest - lowest) / _ROUND_AGES)
    multiples = np.arange(math.floor(lowest / step + 1e-9) + 1, math.ceil(highest / step) + 1)
    return np.asarray(step * multiples, dtype=float).round(9)


def default_deadlines(data: History | Register, years: Array) -> Array:
    """Return 2050, 2075 and 2100 for people of our time; otherwise the middle and last year."""
    if data.record >= _LONG and 1950 <= data.end < _MILESTONES[-1]:
        return _MILESTONES[data.end < _MILESTONES]
    return np.unique(years[[(len(years) - 1) // 2, -1]])


def tested_reach(data: History | Register) -> float:
    """Return the time up to which backtests cover a free walk.

    For people that is 25 years from a list's end, and 10 from a register's.
    """
    years = _default_years(data)
    return float(years[len(years) // (2 if data.design.min_age is None else 5) - 1])


def default_period(data: History | Register) -> float:
    """Return the years over which deaths are counted: the step of the default times."""
    first, second = _default_years(data)[:2]
    return float(second - first)


def _default_years(data: History | Register) -> Array:
    span = data.end - data.start
    if span >= _LONG or (data.design.min_age is not None and data.record >= _LONG):
        return math.floor(data.end) + np.arange(1.0, 51)
    return data.end + (span or 1.0) * np.arange(1, 21) / 20


def _default_age(data: History | Register) -> float:
    record = data.record
    if record != data.holder_age:
        return record
    unit = min(10.0 ** (math.floor(math.log10(record)) - 1), 1.0)
    return (math.floor(record / unit) + 1) * unit
