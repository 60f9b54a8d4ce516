"""The steps from a source to a history or a register."""

from dataclasses import dataclass
from typing import Any

from analytic._core import InputError, one_of
from analytic._data import History, Register
from simlongevity._reading.dates import Spelling
from simlongevity._reading.formats import grids_of
from simlongevity._reading.histories import Window, deaths_only, signed
from simlongevity._reading.log import ReadingLog
from simlongevity._reading.people.listing import INEXACT, Listing
from simlongevity._reading.people.registers import Scope, register_in
from simlongevity._reading.people.rows import read_people
from simlongevity._reading.people.successions import history_in
from simlongevity._reading.people.triples import read_triples
from simlongevity._reading.tables import (
    Columns,
    Filters,
    Lives,
    Table,
    Triples,
    Wanted,
    choose_table,
)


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
        found = self._read(source, window, log)
        if isinstance(found, Listing):
            found = history_in(found, window, self.inexact, log)
        return signed(found, log)

    def register(self, source: Any, window: Window, scope: Scope, log: ReadingLog) -> Register:
        """Return the register in a source."""
        found = self._read(source, window, log)
        if not isinstance(found, Listing):
            raise InputError(
                "the file holds triples t, y, z, which are a succession. A register needs the "
                "dates of birth and death of everyone above an age"
            )
        return register_in(found, window, scope, self.inexact, log)

    def either(
        self, source: Any, window: Window, scope: Scope, log: ReadingLog
    ) -> History | Register:
        """Return a register if the source lists deaths only, and else its succession."""
        found = self._read(source, window, log)
        if isinstance(found, Listing):
            everyone, chosen = found.people(found.readable), found.people(found.chosen)
            if window.as_of is None and deaths_only(everyone, chosen):
                log.notes.append(
                    "The list seems to hold deaths only, so it is read as a register. If nobody "
                    "alive is missing from it, --as-of has it read as a succession."
                )
                return register_in(found, window, scope, self.inexact, log)
            found = history_in(found, window, self.inexact, log)
        return signed(found, log)

    def _rules(self) -> tuple[Filters, Spelling]:
        return Filters.of(self.sex, self.where), Spelling(self.date_order, self.numbers)

    def _read(self, source: Any, window: Window, log: ReadingLog) -> Listing | History:
        """Return the people in a source, or the history if it holds triples."""

        def inspect(table: Table) -> tuple[Columns, Lives | Triples]:
            columns = Columns(table)
            return columns, columns.layout(self.born, self.died)

        grids = grids_of(source, self.encoding)
        table, (columns, layout) = choose_table(grids, self.sheet, inspect)
        log.notes += table.grid.notes
        names, (filters, spelling) = columns.name(self.name), self._rules()
        if isinstance(layout, Triples):
            return read_triples(columns, layout, names, filters, spelling, window, log)
        return read_people(columns, layout, names, filters, spelling, log)
