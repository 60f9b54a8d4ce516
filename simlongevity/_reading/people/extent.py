"""What a register covers: its lowest age and its window, as given or as its people show."""

import datetime as dt
import math
from dataclasses import dataclass

import numpy as np

from analytic._core import Array, InputError, number
from analytic._data import Register
from analytic._life_tables import CountedBirths
from simlongevity._reading.calendar import calendar_dates, calendar_years, shown, to_year
from simlongevity._reading.formats import Mask
from simlongevity._reading.histories import People, Window, first_age
from simlongevity._reading.log import ReadingLog, option


@dataclass(frozen=True)
class Scope:
    """What the user says that a register covers; None leaves it to the file."""

    min_age: float | None = None
    lists_living: bool | None = None
    complete_only: bool = False
    population: CountedBirths | None = None
    wanted: str = ""  # "history" or "register", whatever a list of dated people looks like

    def __post_init__(self) -> None:
        if self.min_age is not None:
            number("min_age", self.min_age, at_least=0)


@dataclass(frozen=True)
class Extent:
    """What a register covers. Deaths at `end` itself are in it if it is `closed`."""

    min_age: float
    start: float
    end: float
    closed: bool
    lists_living: bool

    def outlive(self, died: Array) -> Mask:
        return died > self.end if self.closed else died >= self.end

    def register(self, people: People) -> Register:
        died = np.where(self.outlive(people.died), np.inf, people.died)
        return Register(
            people.born, died, self.min_age, self.start, self.end, lists_living=self.lists_living
        )


def lowest_age(people: People, log: ReadingLog) -> float:
    """Return the age at which the deaths begin, and say so."""
    age = first_age((people.died - people.born)[np.isfinite(people.died)])
    log.notes.append(
        f"The lowest age was taken to be {age:g}, where the ages at death begin; "
        f"{option('min_age')} sets it."
    )
    return age


def window_of(
    everyone: People, people: People, window: Window, living: bool, log: ReadingLog
) -> tuple[float, float, bool]:
    """Return the start, the end, and whether deaths at the end itself belong in the window."""
    deaths = np.sort(people.died[np.isfinite(people.died)])
    if window.since is not None:
        start = to_year(window.since)
    else:
        start = rounded_outwards(deaths, -1, people.dated)
        log.notes.append(
            f"By its first death, the list begins at {shown(start, people.dated)}; "
            f"{option('start')} sets the register's start."
        )
    given = {"end": window.until, "as_of": window.as_of}
    ends = {name: time for name, time in given.items() if time is not None}
    closed = True
    if ends:
        name = min(ends, key=lambda name: to_year(ends[name]))
        end, log.end_reason = to_year(ends[name]), f"the {name} date, {shown(ends[name])}"
        # A date includes its day. 2018 is a moment, which a death on 1 January 2018 comes after.
        closed = isinstance(ends[name], dt.date) or not people.dated
    else:
        if living:  # The living are not known to be alive for longer.
            end = float(everyone.died[np.isfinite(everyone.died)].max())
        else:
            end = rounded_outwards(deaths[::-1], 1, people.dated)
        log.end_reason = "the latest death in the file"
        log.notes.append(
            f"By its latest death, the list reaches {shown(end, people.dated)}; "
            f"{option('end')} sets the register's end."
        )
    if start >= end:
        raise InputError(
            f"the register would open at {shown(start, people.dated)} and close at "
            f"{shown(end, people.dated)}. Its deaths run from {shown(deaths[0], people.dated)} to "
            f"{shown(deaths[-1], people.dated)}"
        )
    reach = max(5 * (deaths[-1] - deaths[0]), 100)
    for name, time, empty in (("start", start, deaths[0] - start), ("end", end, end - deaths[-1])):
        if empty > reach:
            raise InputError(
                f"{option(name)} is {time:.6g}, which is {empty:,.0f} years from the nearest "
                f"death: they run from {deaths[0]:.0f} to {deaths[-1]:.0f}"
            )
    return start, end, closed


def rounded_outwards(deaths: Array, direction: int, dated: bool) -> float:
    """Return the turn of the year or the month beyond ``deaths[0]``, if a gap so long is usual."""
    outermost, nearby = float(deaths[0]), deaths[:21]
    usual_gap = abs(nearby[-1] - outermost) / max(len(nearby) - 1, 1)
    turns = [float(math.floor(outermost) + (direction > 0))]
    if dated:
        month = calendar_dates([outermost]).astype("datetime64[M]")
        month += np.timedelta64(int(direction > 0), "M")
        turns.append(float(calendar_years(month.astype("datetime64[D]"))[0]))
    today = to_year(dt.date.today())
    for turn in turns:
        usual = abs(turn - outermost) <= 6 * usual_gap + (1.5 / 365 if dated else 0)
        if usual and not outermost <= today < turn:
            return turn
    return outermost
