"""The part of a succession that `since`, `until` and `as_of` select."""

import datetime as dt
from dataclasses import dataclass
from typing import Self

import numpy as np

from analytic._core import Array, InputError, one_of
from simlongevity._reading.calendar import CONVENTIONS, When, moment, shown, to_year
from simlongevity._reading.log import ReadingLog

Moment = dt.date | float


@dataclass(frozen=True)
class Window:
    """The time options of a reading, each as the date or the decimal year that was given."""

    since: Moment | None
    until: Moment | None
    as_of: Moment | None
    convention: str

    @classmethod
    def of(
        cls,
        since: When | None,
        until: When | None,
        as_of: When | None,
        convention: str,
        names: tuple[str, str] = ("since", "until"),
    ) -> Self:
        """Check the options as the user gave them, the first two under these `names`."""
        one_of("convention", convention, CONVENTIONS)
        first, last = names
        given = {first: since, last: until, "as_of": as_of}
        times = {name: moment(name, value) for name, value in given.items() if value is not None}
        for name in (last, "as_of"):
            if {first, name} <= set(times) and to_year(times[first]) > to_year(times[name]):
                raise InputError(
                    f"{first} ({shown(times[first])}) is after {name} ({shown(times[name])})"
                )
        return cls(times.get(first), times.get(last), times.get("as_of"), convention)

    def end(self, latest: Moment, log: ReadingLog) -> Moment:
        """Return where the history ends, given the `latest` death, and say why."""
        end, log.end_reason = latest, f"the latest death in the file, {shown(latest)}"
        if self.as_of is not None:
            end, log.end_reason = self.as_of, f"the as_of date, {shown(self.as_of)}"
            if self._year(end) < self._year(latest):
                log.notes.append(
                    f"The list goes on to {shown(latest)}; deaths after as_of are not used."
                )
        if self.until is not None and self._year(self.until) <= self._year(end):
            end, log.end_reason = self.until, f"the until date, {shown(self.until)}"
        elif self.until is not None:
            log.notes.append(
                f"The list does not reach until ({shown(self.until)}). If it is complete up to "
                "then, give that date as as_of."
            )
        if end is not latest and isinstance(end, float) and end.is_integer() and end > 1000:
            log.notes.append(
                f"{end:.0f} means the first moment of that year; {end:.0f}-12-31 would include "
                "its deaths."
            )
        return end

    def select(self, t: Array, end: Moment, calendar: Array | None = None) -> slice:
        """Return the handovers at times `t` from `since` to `end`, both inclusive.

        The paper's convention gives a 31st and the next day one time. So a limit that is a date
        is compared with the `calendar` times of the handovers, where those are known.
        """

        def place(limit: Moment, after: bool) -> int:
            if calendar is not None and isinstance(limit, dt.date):
                times, year = calendar, to_year(limit)
            else:
                times, year = t, self._year(limit)
            return int(np.searchsorted(times, year, side="right" if after else "left"))

        stop = place(end, after=True)
        first = 0 if self.since is None else place(self.since, after=False)
        return slice(min(first, stop), stop)

    def _year(self, when: Moment) -> float:
        return to_year(when, self.convention)
