"""Dirty data: what can go wrong with a list of holders or a register, as functions that compose.

Each takes the data and a generator of random numbers, and returns data of the same kind. A list
shows only its holders, so its succession is worked out again among those who are left.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from analytic._core import Array, InputError, number
from analytic._data import Data, History, Register, holder_order, require_data

Distortion = Callable[[Any, np.random.Generator], Any]
# Takes dates of birth and of death (infinite for the living), the end of the data and a generator.
# Returns the dates as they are recorded; a birth of NaN is someone who is missed.
_Change = Callable[[Array, Array, float, np.random.Generator], tuple[Array, Array]]


def rounded_dates(unit: float = 1.0) -> Distortion:
    """Return the distortion that moves every date to the middle of its `unit` of years.

    Example:
        >>> import numpy as np, simlongevity as sl, validation
        >>> clean = sl.simulate_register(sl.published_model(), 2000, 2010, 112, seed=1)
        >>> dirty = validation.rounded_dates(1.0)(clean, np.random.default_rng(1))
        >>> sorted(set(dirty.died % 1))[0].item()
        0.5
    """
    unit = number("unit", unit, above=0)

    def change(born: Array, died: Array, end: float, _: object) -> tuple[Array, Array]:
        born, rounded = (unit * (np.floor(dates / unit) + 0.5) for dates in (born, died))
        return born, np.where(np.isinf(died), died, np.minimum(rounded, end))

    return partial(_distorted, change)


def exaggerated_ages(share: float = 0.05, years: float = 3.0) -> Distortion:
    """Return the distortion by which a `share` of the people claim to be `years` older."""
    share, years = number("share", share, at_least=0, at_most=1), number("years", years)

    def change(born: Array, died: Array, _: float, rng: np.random.Generator) -> tuple[Array, Array]:
        return born - years * (rng.random(len(born)) < share), died

    return partial(_distorted, change)


def missed_people(share: float = 0.1, before: float | None = None) -> Distortion:
    """Return the distortion that misses a `share` of all, or of those who die `before` a year."""
    share = number("share", share, at_least=0, at_most=1)
    last = np.inf if before is None else number("before", before)

    def change(born: Array, died: Array, _: float, rng: np.random.Generator) -> tuple[Array, Array]:
        return np.where((rng.random(len(born)) < share) & (died <= last), np.nan, born), died

    return partial(_distorted, change)


def late_reports(delay: float = 2.0) -> Distortion:
    """Return the distortion by which a death is reported after a wait with this mean, in years.

    Waits are exponential. Someone whose death is unreported at the end is missing from a register
    of deaths, and is otherwise taken to be alive.
    """
    delay = number("delay", delay, at_least=0)

    def change(
        born: Array, died: Array, end: float, rng: np.random.Generator
    ) -> tuple[Array, Array]:
        return born, np.where(died + rng.exponential(delay, len(died)) > end, np.inf, died)

    return partial(_distorted, change)


def cut_off_age(age: float = 110.0) -> Distortion:
    """Return the distortion that leaves out whoever has not reached an age, and does not say so."""
    age = number("age", age)

    def change(born: Array, died: Array, end: float, _: object) -> tuple[Array, Array]:
        return np.where(np.minimum(died, end) - born < age, np.nan, born), died

    return partial(_distorted, change)


def _distorted(change: _Change, data: Data, rng: np.random.Generator) -> Data:
    require_data("the data to distort", data)
    if isinstance(data, Register):
        born, died = change(data.born, data.died, data.end, rng)
        died = np.maximum(died, data.start)
        listed = np.minimum(died, data.end) - born >= data.min_age
        listed &= data.lists_living | np.isfinite(died)
        window = data.min_age, data.start, data.end
        return Register(born[listed], died[listed], *window, lists_living=data.lists_living)
    born, died = change(data.born, np.append(data.t, np.inf)[: len(data.born)], data.end, rng)
    born, died = born[~np.isnan(born)], died[~np.isnan(born)]
    holders = holder_order(born, died)
    if len(holders) < 2:
        raise InputError("no handover is left in the distorted list")
    born, t, last = born[holders], died[holders[:-1]], died[holders[-1]]
    return History(t, t - born[:-1], t - born[1:], min(data.end, last))
