"""From people to the holders among them, and from the holders to a history."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray

from analytic._core import Array, InputError
from analytic._data import History, holder_order
from simlongevity._reading.calendar import calendar_dates, paper_ages, paper_years, shown, to_year
from simlongevity._reading.histories.window import Moment, Window
from simlongevity._reading.log import ReadingLog, counted, quoted

Index = NDArray[np.intp]
MIN_HANDOVERS = 3


@dataclass(frozen=True)
class People:
    """Lives in calendar decimal years.

    Attributes:
        born: Times of birth.
        died: Times of death, infinite for the living.
        index: Each person's place in the table.
        dated: Whether all the times were given as dates.
        names: Gives the names at places in the table, if the table has names.
        row: Gives the row at a place in the table, as the user sees it.
    """

    born: Array
    died: Array
    index: Index
    dated: bool
    names: Callable[[Index], list[str]] | None
    row: Callable[[int], str]

    def __len__(self) -> int:
        return len(self.born)

    def take(self, which: Index | NDArray[np.bool_] | slice) -> Self:
        """Return some of the people."""
        return replace(self, born=self.born[which], died=self.died[which], index=self.index[which])

    def who(self, i: int) -> str:
        """Name the i-th person for a message."""
        row = self.row(int(self.index[i]))
        name = self.names(self.index[[i]])[0] if self.names else ""
        return f"{quoted(name)} ({row})" if name else f"the person in {row}"

    def moment(self, year: float) -> Moment:
        """Return one of these times in the form in which the list gave it."""
        return dt.date.fromisoformat(str(calendar_dates(year))) if self.dated else float(year)


def holders_among(people: People) -> Index:
    """Return, in order, those who outlive everyone born before them or on the same day."""
    return holder_order(people.born, people.died)


def history_of(
    holders: People, latest: float, window: Window, log: ReadingLog, fewest: int = MIN_HANDOVERS
) -> tuple[History, People]:
    """Return the history within `window`, as yet without a source, and its holders.

    `latest` is the latest death in the whole list, which need not be a holder's.
    """
    if window.convention == "paper" and not holders.dated:
        log.notes.append("The times are decimal years, which the paper's convention keeps.")
    end = window.end(holders.moment(latest), log)
    if holders.died[-1] <= to_year(end):
        end = holders.moment(holders.died[-1])
        log.end_reason = f"the last holder's death, {shown(end)}"
        log.notes.append(
            f"The list has no successor to {holders.who(len(holders) - 1)}, so that death "
            "gives no handover and the history ends there."
        )
    t, y, z = _triples(holders, window.convention)
    kept = window.select(t, end, holders.died[:-1] if holders.dated else None)
    log.leave_out("held the title before since", kept.start)
    log.leave_out("held the title after the end", len(t) - kept.stop)
    if len(t[kept]) < fewest:
        raise too_few(t, kept, fewest, _why_few(holders, latest) if len(t) < fewest else "")
    holders = holders.take(slice(kept.start, kept.stop + 1))
    if holders.born[-1] > to_year(end):
        log.notes.append("Nobody is alive at the end: the last holder is born after it.")
    names = holders.names(holders.index) if holders.names else None
    last = max(to_year(end, window.convention), t[kept][-1])
    return History(t[kept], y[kept], z[kept], last, names=names), holders


def signed(history: History, log: ReadingLog) -> History:
    """Return `history` with the finished log as its source."""
    source = log.source()
    return History(history.t, history.y, history.z, history.end, names=history.names, source=source)


def too_few(t: Array, kept: slice, fewest: int = MIN_HANDOVERS, why: str = "") -> InputError:
    """Return the refusal of a history that keeps too few of the handovers at times `t`."""
    found = len(t[kept])
    if found < len(t):
        why += (
            f" Without since, until and as_of there are {len(t):,}, from {t[0]:.2f} to {t[-1]:.2f}."
        )
    return InputError(
        f"too few handovers to fit: found {counted(found, 'handover')}, and at least {fewest} "
        f"{'is' if fewest == 1 else 'are'} needed.{why}"
    )


def _why_few(holders: People, latest: float) -> str:
    last = len(holders) - 1
    if np.isfinite(holders.died[last]):
        return f" Nobody in the list outlives {holders.who(last)}."
    return (
        f" The title stays with {holders.who(last)}, who has no date of death and would be "
        f"{latest - holders.born[last]:.4g} years old at the latest death."
    )


def _triples(holders: People, convention: str) -> tuple[Array, Array, Array]:
    t, born = holders.died[:-1], holders.born
    if convention == "paper" and holders.dated:
        deaths, births = calendar_dates(t), calendar_dates(born)
        return paper_years(deaths), paper_ages(births[:-1], deaths), paper_ages(births[1:], deaths)
    return t, t - born[:-1], t - born[1:]
