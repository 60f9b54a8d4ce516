"""The steps from a source to a history, a register or lifetimes."""

import datetime as dt
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._core import InputError, one_of
from analytic._data import Frame, History, Lifetimes, Register
from simlongevity._reading.calendar import to_year
from simlongevity._reading.cells import DATES, Kind
from simlongevity._reading.dates import Spelling
from simlongevity._reading.formats import grids_of
from simlongevity._reading.histories import People, Window, deaths_only, signed
from simlongevity._reading.lifetimes import AgeOptions, framed, lifetimes_in
from simlongevity._reading.log import ReadingLog
from simlongevity._reading.people.extent import Scope
from simlongevity._reading.people.listing import INEXACT, Listing
from simlongevity._reading.people.registers import people_in, pooled_frames, register_of
from simlongevity._reading.people.rows import read_people
from simlongevity._reading.people.successions import history_in
from simlongevity._reading.people.triples import read_triples
from simlongevity._reading.tables import (
    AgeColumns,
    Columns,
    Filters,
    Lives,
    Table,
    Triples,
    Wanted,
    choose_table,
    key_of,
    read_numbers,
)

Layout = Lives | Triples | AgeColumns


@dataclass(frozen=True)
class Reader:
    """What the user has said about a list; None leaves it to the file. See `read_history`."""

    sex: str | None = None
    where: Any = None
    born: Wanted = None
    died: Wanted = None
    name: Wanted = None
    sheet: Wanted = None
    date_order: str | None = None
    numbers: str | None = None
    encoding: str | None = None
    inexact: str = "refuse"

    def __post_init__(self) -> None:
        one_of("inexact", self.inexact, INEXACT)
        self._rules()  # Bad options are refused before a file is opened.

    def history(self, source: Any, window: Window, log: ReadingLog) -> History:
        """Return the succession in a source."""
        found = self._dated(*self._open(source, None, log), window, log)
        if isinstance(found, Listing):
            found = history_in(found, window, self.inexact, log)
        return signed(found, log)

    def register(self, source: Any, window: Window, scope: Scope, log: ReadingLog) -> Register:
        """Return the register in a source."""
        listing = self._listing(*self._open(source, None, log), window, log)
        people, extent = people_in(listing, window, scope, self.inexact, log)
        return register_of(listing, people, extent, window, scope, log)

    def lifetimes(
        self,
        source: Any,
        ages: AgeOptions,
        window: Window,
        scope: Scope,
        frames: Mapping[str, list[Frame]] | None,
        gaps: Sequence[tuple[float, float]],
        log: ReadingLog,
    ) -> Lifetimes:
        """Return the lifetimes in a table of ages, or in a list of dated people."""
        columns, layout = self._open(source, ages, log)
        if isinstance(layout, AgeColumns):
            if frames is not None or gaps:
                raise InputError(
                    "frames and gaps are for dated people, and the rows have only ages"
                )
            bounds = _bounds(window, scope)
            return lifetimes_in(columns, layout, ages, self._rules()[0], bounds, log)
        listing = self._listing(columns, layout, window, log)
        people, extent = people_in(listing, window, scope, self.inexact, log)
        if not extent.lists_living:
            return _framed(listing, people, window, scope, frames, gaps, log)
        if frames is not None or gaps:
            raise InputError("frames and gaps are for lists of deaths, and this one has the living")
        return register_of(listing, people, extent, window, scope, log).lifetimes()

    def any_kind(
        self, source: Any, window: Window, scope: Scope, log: ReadingLog
    ) -> History | Register | Lifetimes:
        """Return lifetimes, a register if the source lists deaths only, or else its succession."""
        ages = AgeOptions()
        columns, layout = self._open(source, ages, log)
        if isinstance(layout, AgeColumns):
            bounds = _bounds(window, scope)
            return lifetimes_in(columns, layout, ages, self._rules()[0], bounds, log)
        found = self._dated(columns, layout, window, log)
        if not isinstance(found, Listing):
            return signed(found, log)
        if scope.wanted == "history":
            return signed(history_in(found, window, self.inexact, log), log)
        if scope.wanted != "register":
            everyone, chosen = found.people(found.readable), found.people(found.chosen)
            if window.as_of is not None or not deaths_only(everyone, chosen):
                return signed(history_in(found, window, self.inexact, log), log)
            log.notes.append(
                "The list seems to hold deaths only, so it is read as a register. If nobody "
                "alive is missing from it, --as-of has it read as a succession."
            )
        people, extent = people_in(found, window, scope, self.inexact, log)
        pooled = not extent.lists_living and pooled_frames(found, people, extent, log)
        if pooled:
            log.warnings.append(f"{pooled} Each part keeps its own, as in read_lifetimes.")
            return _framed(found, people, window, scope, None, (), log)
        return register_of(found, people, extent, window, scope, log)

    def _rules(self) -> tuple[Filters, Spelling]:
        return Filters.of(self.sex, self.where), Spelling(self.date_order, self.numbers)

    def _open(
        self, source: Any, ages: AgeOptions | None, log: ReadingLog
    ) -> tuple[Columns, Layout]:
        """Return a source's table and its layout, which with `ages` may be one of ages."""

        def inspect(table: Table) -> tuple[Columns, Layout]:
            columns = Columns(table)
            found = None if ages is None or self.born or self.died else ages.columns(table)
            if found is None or "age" not in found.roles:
                return columns, columns.layout(self.born, self.died)
            if found.windows or ages != AgeOptions() or "upper" in found.roles:
                return columns, found
            try:
                layout = columns.layout(None, None)
            except InputError as error:
                if not _holds_lifetimes(columns, found):
                    raise error from None
                return columns, found
            dated = isinstance(layout, Triples) or columns.share(layout.died[0], *DATES)
            counted = "count" in found.roles and len(getattr(layout, "died", ())) == 1
            return columns, found if counted and not dated else layout

        table, found = choose_table(grids_of(source, self.encoding), self.sheet, inspect)
        log.notes += table.grid.notes
        return found

    def _dated(
        self, columns: Columns, layout: Layout, window: Window, log: ReadingLog
    ) -> Listing | History:
        """Return the people in a table, or the history if it holds triples."""
        names, (filters, spelling) = columns.name(self.name), self._rules()
        if isinstance(layout, Triples):
            return read_triples(columns, layout, names, filters, spelling, window, log)
        assert isinstance(layout, Lives)
        return read_people(columns, layout, names, filters, spelling, log)

    def _listing(
        self, columns: Columns, layout: Layout, window: Window, log: ReadingLog
    ) -> Listing:
        found = self._dated(columns, layout, window, log)
        if not isinstance(found, Listing):
            raise InputError(
                "the file holds triples t, y, z, which are a succession. A register needs the "
                "dates of birth and death of everyone above an age"
            )
        return found


def _holds_lifetimes(columns: Columns, found: AgeColumns) -> bool:
    """Tell ages at death from a life table, a population, and a list of the living."""
    table, roles = columns.table, found.roles
    if {"qx", "mx", "lx", "population", "exposure"} & {key_of(table.label(j)) for j in table.used}:
        raise InputError("the file holds rates or people by age, which are for `project`")
    if {"count", "event", "censored"} & set(roles):
        return True
    ages = table.sample(roles["age"])
    steps = set(np.diff(read_numbers(table.text(roles["age"])[:20]).values).tolist())
    in_order = len(ages) > 2 and steps <= {1, 4, 5}
    return "born" not in roles and columns.share(roles["age"], Kind.NUMBER) > 0.9 and not in_order


def _bounds(window: Window, scope: Scope) -> Frame:
    start, end = (math.nan if t is None else to_year(t) for t in (window.since, window.until))
    if isinstance(window.until, dt.date):  # A date includes its day.
        end = to_year(window.until + dt.timedelta(days=1))
    return Frame(math.nan if scope.min_age is None else scope.min_age, math.inf, start, end)


def _framed(
    listing: Listing,
    people: People,
    window: Window,
    scope: Scope,
    frames: Mapping[str, list[Frame]] | None,
    gaps: Sequence[tuple[float, float]],
    log: ReadingLog,
) -> Lifetimes:
    # What was said of one lowest age and one window gives way to the frames.
    log.notes = [note for note in log.notes if not note.startswith(("The lowest age", "By its"))]
    return framed(listing.columns, people, frames, _bounds(window, scope), gaps, log)
