"""A column of times, part of the way from its text to decimal years."""

from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from analytic._core import Array, InputError
from simlongevity._reading.calendar import calendar_years
from simlongevity._reading.cells import NULL_DATE, Kind, read_cell
from simlongevity._reading.dates.ranges import day_range, month_range
from simlongevity._reading.formats import TEXT, Mask, matches
from simlongevity._reading.log import counted, quoted
from simlongevity._reading.tables import Table, read_numbers


@dataclass
class Times:
    """The cells of a column as arrays, one entry a row. See `Cell` for the meaning of each.

    Attributes:
        j: The column of the table in which the user sees the cells.
        form: A code for the separators of each unordered date, into `forms`.
        number: The value of each cell that is a number.
        years: The result so far: calendar decimal years, NaN where not settled.
        first: The first day that an inexact date allows, in decimal years; NaN for other cells.
        last: The last such day. Either may be infinite.
        faults: Rows that cannot be read, and why. They matter only if a filter keeps the row.
    """

    table: Table
    j: int
    text: pa.Array
    kind: NDArray[np.int8]
    parts: NDArray[np.int32]
    short: Mask
    doubtful: Mask
    form: NDArray[np.int32]
    forms: list[str]
    number: Array
    years: Array
    first: Array
    last: Array
    faults: list[tuple[Mask, str]] = field(default_factory=list)

    def are(self, *kinds: Kind) -> Mask:
        """Return which cells are of one of the `kinds`."""
        return np.logical_or.reduce([self.kind == kind for kind in kinds])

    @property
    def inexact(self) -> Mask:
        """Which cells stand for a range of days."""
        return ~np.isnan(self.first)

    def bounds(self) -> tuple[Array, Array]:
        """Return the earliest and the latest time that each cell allows."""
        inexact = self.inexact
        return np.where(inexact, self.first, self.years), np.where(inexact, self.last, self.years)

    def widen(self, rows: Mask, first_month: Array, last_month: Array) -> None:
        """Make `rows` stand for ranges of whole months, which are counted from year 0."""
        self.first[rows], self.last[rows] = day_range(first_month[rows], last_month[rows])
        self.kind[rows] = Kind.PARTIAL

    def cell(self, i: int | np.integer) -> str:
        """Quote a cell for a message."""
        return quoted(self.text[int(i)].as_py())

    def at(self, i: int | np.integer) -> str:
        """Name a cell's place for a message."""
        return self.table.at(int(i), self.j)

    def example(self, rows: Mask) -> str:
        """Quote the first of some cells with its place, and count the others."""
        i, others = np.argmax(rows), rows.sum() - 1
        more = f" and {counted(others, 'other cell')}" if others else ""
        return f"{self.cell(i)} ({self.at(i)}){more}"

    def fault(self, rows: Mask, reason: str) -> None:
        """Mark cells as unreadable; `reason` continues a sentence that begins with the cell."""
        if rows.any():
            self.faults.append((rows, reason))
            self.kind[rows] = Kind.TEXT
            self.years[rows] = self.first[rows] = self.last[rows] = np.nan


def read_times(table: Table, j: int, text: pa.Array | None = None) -> Times:
    """Take apart the cells of column `j`, or `text` in their place. Equal cells are read once."""
    text = table.text(j) if text is None else text
    encoded = pc.dictionary_encode(text)
    distinct, codes = encoded.dictionary, encoded.indices.to_numpy()
    size = len(distinct)
    kind = np.full(size, Kind.NUMBER, dtype=np.int8)
    parts = np.zeros((size, 3), dtype=np.int32)
    short, doubtful = np.zeros((2, size), dtype=bool)
    form, forms = np.zeros(size, dtype=np.int32), dict[str, int]()

    # Two spellings that fill large files are taken a column at a time: ISO dates and numbers.
    null = matches(distinct, NULL_DATE)
    iso = matches(distinct, r"^\d{4}-\d\d-\d\d([T ][\d:.]{8,18}Z?)?$") & ~null
    kind[iso] = Kind.DATE
    for k, (start, stop) in enumerate([(0, 4), (5, 7), (8, 10)]):
        digits = pc.utf8_slice_codeunits(distinct.filter(pa.array(iso)), start, stop)
        parts[iso, k] = digits.cast(pa.int32()).to_numpy()
    plain = matches(distinct, r"^-?\d+([.,]\d+)?$") & ~null
    others = np.flatnonzero(~iso & ~plain)
    if len(others):
        cells = [read_cell(raw) for raw in distinct.take(others).to_pylist()]
        kind[others], parts[others], short[others], spelled, doubtful[others] = zip(
            *cells, strict=True
        )
        form[others] = [
            forms.setdefault(cell.form, len(forms)) if cell.kind is Kind.UNORDERED else 0
            for cell in cells
        ]
        spellings = pc.replace_with_mask(distinct, pa.array(~iso & ~plain), pa.array(spelled, TEXT))
    else:
        spellings = distinct

    number, numeric = np.full(size, np.nan), kind == Kind.NUMBER
    number[numeric] = read_numbers(spellings.filter(pa.array(numeric))).values
    kind[numeric & np.isnan(number)] = Kind.TEXT

    first, last = np.full((2, size), np.nan)
    vague = np.flatnonzero((kind == Kind.TEXT) | (kind == Kind.PARTIAL))
    if len(vague):
        months = np.array([month_range(raw) for raw in distinct.take(vague).to_pylist()], float)
        first[vague], last[vague] = day_range(*months.T)
    return Times(
        table=table,
        j=j,
        text=text,
        kind=kind[codes],
        parts=parts[codes],
        short=short[codes],
        doubtful=doubtful[codes],
        form=form[codes],
        forms=list(forms),
        number=number[codes],
        years=np.full(len(codes), np.nan),
        first=first[codes],
        last=last[codes],
    )


def years_of(year: NDArray[np.integer], parts: NDArray[np.int32]) -> Array:
    """Return the decimal years of dates with the month and day in `parts`; NaN if impossible."""
    month, day = parts[:, 1], parts[:, 2]
    months = ((year.astype(np.int64) - 1970) * 12 + month - 1).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + (day - 1).astype("timedelta64[D]")
    possible = (
        (year > 0)
        & (month >= 1)
        & (month <= 12)
        & (day >= 1)
        & (dates < months + np.timedelta64(1, "M"))
    )
    return np.where(possible, calendar_years(dates), np.nan)


def refuse_faults(columns: list[Times], rows: Mask) -> None:
    """Refuse the first unreadable cell among `rows`, and count the other rows that have one."""
    faults = [(mask & rows, why, times) for times in columns for mask, why in times.faults]
    faults = [fault for fault in faults if fault[0].any()]
    if faults:
        mask, why, times = min(faults, key=lambda fault: int(np.argmax(fault[0])))
        i = np.argmax(mask)
        others = np.logical_or.reduce([fault[0] for fault in faults]).sum() - 1
        more = f" ({counted(others, 'more row')} cannot be read either)" if others else ""
        raise InputError(f"{times.at(i)}: {times.cell(i)} {why}{more}")
