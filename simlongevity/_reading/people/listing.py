"""The people of a table, some of whose dates may be known only as ranges."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from analytic._core import Array, InputError
from simlongevity._reading.calendar import calendar_dates, calendar_years
from simlongevity._reading.cells import Kind
from simlongevity._reading.dates import Times
from simlongevity._reading.formats import Mask
from simlongevity._reading.histories import People
from simlongevity._reading.log import ReadingLog, counted, listed, option
from simlongevity._reading.tables import Columns, read_numbers

INEXACT = ("refuse", "middle", "omit")
_YEAR = 365.2425
_ABOUT_AGE = re.compile(r"age|days|years|alter|tage|jours|lifespan", re.IGNORECASE)


@dataclass(frozen=True)
class Listing:
    """A table's people, with an entry for each of its rows.

    Attributes:
        rows: Everyone's times. An inexact one stands at the middle of its range, or is NaN.
        readable: Which rows hold a person.
        chosen: Which of those pass the filters.
        aged: Which of those with an inexact date have an exact age.
    """

    columns: Columns
    born: Times
    died: Times
    rows: People
    readable: Mask
    chosen: Mask
    aged: Mask

    @property
    def inexact(self) -> Mask:
        """Which rows have an inexact date."""
        return self.born.inexact | self.died.inexact

    @property
    def latest(self) -> float:
        """The time that the list is sure to reach: its latest death, chosen or not."""
        earliest = self.died.bounds()[0]
        return float(earliest[self.readable & np.isfinite(self.died.years)].max())

    def people(self, rows: Mask) -> People:
        """Return the people in `rows`, but for those with a date that has no middle."""
        return self.rows.take(rows & self._placed)

    def resolve(self, matters: Mask, policy: str, what: str, log: ReadingLog) -> Mask:
        """Return those of the inexact rows that matter which the `policy` keeps, or refuse them.

        `what` is the thing that they could change.
        """
        if not matters.any():
            return matters
        if policy == "refuse":
            raise self._refusal(matters, what)
        kept = matters & self._placed & (policy == "middle")
        omitted = matters & ~kept
        log.leave_out("an inexact date", omitted.sum())
        for rows, done in ((kept, "placed at the middle of the range"), (omitted, "left out")):
            if rows.any():
                places = [self.rows.row(int(i)) for i in np.flatnonzero(rows)[:5]]
                log.warnings.append(
                    f"{counted(rows.sum(), 'row')} with an inexact date that could change {what} "
                    f"{'was' if rows.sum() == 1 else 'were'} {done}: "
                    f"{listed(places, int(rows.sum()))}."
                )
        return kept

    @property
    def _placed(self) -> Mask:
        return ~np.isnan(self.rows.born) & ~np.isnan(self.rows.died)

    def _refusal(self, matters: Mask, what: str) -> InputError:
        i = int(np.argmax(matters))
        times = self.born if self.born.inexact[i] else self.died
        omit = f"leave such rows out with {option('inexact', 'omit')}"
        if self._placed[i]:
            advice = f"Place them mid-range with {option('inexact', 'middle')}, or {omit}"
        else:
            advice = f"Give a date, or {omit}; {option('inexact', 'middle')} needs a closed range"
        if times.are(Kind.MISSING)[i]:
            fault = "is no date of death, though the status is dead"
        elif any(map(str.isdigit, times.cell(i))):
            fault = "is a partial date"
        else:
            fault = "is not a date"
        if np.isfinite(times.number[i]) and times.number[i] < 10_000:
            advice += f". If whole years are exact, give {option('numbers', 'years')}"
        others = matters.sum() - 1
        more = f", as could {counted(others, 'more row')}" if others else ""
        return InputError(
            f"{times.at(i)}: {times.cell(i)} {fault}, and could change {what}{more}. {advice}"
        )


def place_inexact(
    columns: Columns, born: Times, died: Times, rows: Mask, dated: bool, log: ReadingLog
) -> Mask:
    """Narrow the ranges of inexact dates by each other and by any exact age, and centre them.

    Returns which of the inexact rows have an exact age.
    """
    aged = np.zeros(len(rows), dtype=bool)
    rows = rows & (born.inexact | died.inexact)
    if not rows.any():
        return aged
    born_first, born_last, died_first, died_last = (
        _days(bound[rows]) for times in (born, died) for bound in times.bounds()
    )
    born_last, died_first = np.minimum(born_last, died_last), np.maximum(died_first, born_first)
    dead = died_first < np.inf
    for label, age in stated_ages(columns, rows) if dated and dead.any() else ():
        first = np.maximum(born_first, died_first - age)
        last = np.minimum(born_last, died_last - age)
        # An age in years is turned into days by the mean year, which can be a day out.
        agrees = dead & (first <= last + 1) & np.isfinite(first) & np.isfinite(last)
        if agrees.sum() >= 0.9 * (dead & ~np.isnan(age)).sum() > 0:
            first = np.minimum(first, born_last)
            last = np.maximum(last, first)
            born_first[agrees], born_last[agrees] = first[agrees], last[agrees]
            died_first, died_last = (
                np.where(agrees, np.clip(day + age, died_first, died_last), old)
                for day, old in ((first, died_first), (last, died_last))
            )
            aged[rows], log.columns["age"] = agrees, label
            break
    for times, first, last in ((born, born_first, born_last), (died, died_first, died_last)):
        ranged = times.inexact[rows]
        cells, first, last = np.flatnonzero(rows)[ranged], first[ranged], last[ranged]
        closed = np.isfinite(first) & np.isfinite(last)
        times.first[cells], times.last[cells] = _years(first), _years(last)
        times.years[cells[closed]] = _years((first[closed] + last[closed]) // 2)
    return aged


def stated_ages(columns: Columns, rows: Mask) -> Iterator[tuple[str, Array]]:
    """Yield each way to read exact ages, in days, from the columns whose names allow it."""
    table = columns.table
    values = {
        table.label(j): read_numbers(table.text(j)).values
        for j in table.used
        if _ABOUT_AGE.search(table.label(j)) and columns.share(j, Kind.NUMBER) > 0.5
    }
    days = [label for label in values if re.search("day|tage|jours", label, re.IGNORECASE)]
    for label, column in values.items():
        if label in days or np.nanmax(column, initial=0) > 1000:
            yield label, np.round(column[rows])
            yield label, np.round(1000 * column[rows])  # 40.300 with a mark for thousands
        elif (np.abs(column * 10 - np.round(column * 10)) > 1e-6).any():  # two decimals or more
            yield label, np.round(column[rows] * _YEAR)
    for years, rest in permutations(values, 2):
        if rest in days and years not in days:
            yield f"{years}, {rest}", np.round(values[years] * _YEAR + values[rest])[rows]


def _days(years: Array) -> Array:
    """Return decimal years as days from 1970. Infinite times stay so."""
    days, finite = years.copy(), np.isfinite(years)
    days[finite] = calendar_dates(years[finite]).astype(np.int64)
    return days


def _years(days: Array) -> Array:
    years, finite = days.copy(), np.isfinite(days)
    years[finite] = calendar_years(days[finite].astype(np.int64).astype("datetime64[D]"))
    return years
