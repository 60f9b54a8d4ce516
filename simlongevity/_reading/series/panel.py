"""One population's values by age and year, from a long table or a wide one."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow.compute as pc

from analytic._core import Array, Index, InputError
from analytic._life_tables import SEXES
from simlongevity._reading.formats import Mask, filled, flags
from simlongevity._reading.log import ReadingLog, listed, option, quoted
from simlongevity._reading.series.choosing import require_one_population, rows_where
from simlongevity._reading.series.labels import (
    BOTH,
    Span,
    age_span,
    sex_in_cell,
    sex_in_name,
    year_span,
)
from simlongevity._reading.series.layout import Layout
from simlongevity._reading.series.values import read_values
from simlongevity._reading.tables import Table, find_remarks

_MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class Panel:
    """Values by age and year.

    Attributes:
        table: Where they stand.
        ages, years: The start and the last of each label, in two columns. NaN if there is none.
        values: ``values[age, year]``; NaN where there is none.
        rows, columns: Each value's place in the table; -1 where it has no cell.
    """

    table: Table
    ages: Array
    years: Array
    values: Array
    rows: Index
    columns: Index

    def cell(self, age: int, year: int) -> str:
        """Return a value as it is written."""
        row = self.rows[age, year]
        return "" if row < 0 else self.table.cell(row, self.columns[age, year])

    def in_years(self, kept: Mask) -> "Panel":
        """Return the panel of some of the years."""
        values, rows, columns = self.values[:, kept], self.rows[:, kept], self.columns[:, kept]
        return Panel(self.table, self.ages, self.years[kept], values, rows, columns)

    def refuse(self, bad: Mask, why: str) -> None:
        """Raise an error that names the first `bad` cell, if there is one."""
        if not bad.any():
            return
        year, age = np.argwhere(bad.T)[0]
        labels = zip(("age", "in"), (self.ages[age, 0], self.years[year, 0]), strict=True)
        name = " ".join(f"{word} {value:g}" for word, value in labels if not math.isnan(value))
        if self.rows[age, year] < 0:
            raise InputError(f"there is no row for {name}")
        place = self.table.at(self.rows[age, year], self.columns[age, year])
        raise InputError(f"{place} ({name}): {quoted(self.cell(age, year))} {why}")


def wanted_sex(sex: str | None) -> str:
    """Check the option, and return "F", "M", "both" or ""."""
    if sex is not None and not (isinstance(sex, str) and sex_in_cell(sex)):
        raise InputError(f"sex must be 'F', 'M' or 'both', or a word such as 'women', not {sex!r}")
    return sex_in_cell(sex or "")


def columns_of_sex(table: Table, columns: list[int], sex: str) -> tuple[list[int], str]:
    """Return those of the columns that are for a sex, and the sex, if the header names sexes."""
    sexes = {j: _sex_in_header(table.label(j)) for j in columns}
    if not {"F", "M"} & set(sexes.values()):
        return columns, ""
    only = set(sexes.values()) if not sex and len(set(sexes.values())) == 1 else {sex or BOTH}
    chosen = [j for j in columns if sexes[j] in only]
    if not chosen:
        raise InputError(
            f"no column is for {SEXES[sex or BOTH]}; choose among {table.listing(columns)} "
            f"with {option('sex')}"
        )
    return chosen, only.pop()


def _sex_in_header(label: str) -> str:
    parts = label.replace("_", " ").replace(".", " ").split()
    return sex_in_name(label) or next(filter(None, map(sex_in_cell, parts[-1:] + parts[:1])), "")


def settled_sex(wanted: str, found: str, titles: list[str], log: ReadingLog) -> str:
    """Return whose the values are, by the cells or else by a title. Refuse another sex."""
    found = found or next(filter(None, map(sex_in_name, titles)), "")
    if wanted and found and wanted != found:
        raise InputError(f"the file is for {SEXES[found]}, not for {SEXES[wanted]}")
    if wanted and wanted != BOTH and not found:
        log.warnings.append(
            f"{log.label} does not say which sex it is for, and was taken to be for "
            f"{SEXES[wanted]}."
        )
    return found or wanted


def chosen_rows(
    table: Table, layout: Layout, sex: str, where: Mapping[Any, Any] | None, log: ReadingLog
) -> tuple[Index, str]:
    """Return the rows of data that pass the filters, and their sex if a column gives it."""
    keys = [
        (j, read) for j, read in ((layout.age, age_span), (layout.year, year_span)) if j is not None
    ]
    stated = [~np.isnan(_spans(table, j, read)[:, 0]) for j, read in keys]
    stated = stated or [filled(table.columns[layout.values[0]])]
    rows = ~find_remarks(table, [*(j for j, _ in keys), layout.values[0]], stated)
    if layout.age is not None:
        summary = r"(?i)^(total|all|all ages|unk|unknown|y_open)$"
        rows &= ~flags(pc.match_substring_regex(table.text(layout.age), summary))
    if layout.year is not None:  # the HMD's count before a change of territory
        rows &= ~flags(pc.match_substring_regex(table.text(layout.year), r"^\d{4}-$"))
    places = np.flatnonzero(rows_where(table, rows, where, log))
    if not len(places):
        raise InputError("no row holds an age and a value")
    if layout.sex is None:
        return places, ""
    cells = pc.dictionary_encode(table.text(layout.sex, places))
    labels = cells.dictionary.to_pylist()
    sexes = [sex_in_cell(label) for label in labels]
    sex = sex or (sexes[0] if len(set(sexes)) == 1 else BOTH)
    if sex not in sexes:
        raise InputError(
            f"no row is for {SEXES[sex]}: {table.column(layout.sex)} has "
            f"{listed(list(map(quoted, labels)))}. Choose with {option('sex')}"
        )
    return places[np.array(sexes)[cells.indices.to_numpy()] == sex], sex


def read_panel(
    table: Table,
    layout: Layout,
    rows: Index,
    columns: list[int],
    log: ReadingLog,
    *,
    counts: bool,
    flag: str,
) -> Panel:
    """Read the values in some rows and columns. `flag` is the option that chooses a population."""
    ages = _axis(table, layout, rows, columns, layout.age, age_span, "an age")
    years = _axis(table, layout, rows, columns, layout.year, year_span, "a year")
    (ages, age), (years, year) = _distinct(ages), _distinct(years)
    if len(ages) * len(years) > _MOST_CELLS:
        raise InputError(f"{len(ages):,} ages by {len(years):,} years are too many for a table")
    keys = age * len(years) + year
    used = [j for j in (layout.age, layout.year, *columns) if j is not None]
    unhelpful = used if layout.across else [*used, *_measured(table, layout)]
    if twins := require_one_population(table, rows, keys[:, 0], unhelpful, flag):
        raise InputError(
            f"{table.row(twins[1])} has the same age and year as {table.row(twins[0])}. Keep the "
            "rows of one population, with each age once a year"
        )
    if len(set(keys[0])) < len(columns):
        raise InputError(f"two of the columns {table.listing(columns)} have the same heading")
    values = np.full((len(ages), len(years)), np.nan)
    at_row, at_column = np.full((2, *values.shape), -1)
    values[age, year] = read_values(table, rows, columns, log, counts=counts)
    at_row[age, year], at_column[age, year] = rows[:, None], columns
    return Panel(table, ages, years, values, at_row, at_column)


def _measured(table: Table, layout: Layout) -> list[int]:
    """Return the columns of values that vary too much to name a population."""
    return [j for j in layout.values if len(pc.unique(table.text(j))) > len(table) / 4]


def _spans(table: Table, j: int, read: Callable[[str], Span | None]) -> Array:
    cells = pc.dictionary_encode(table.text(j))
    spans = [read(label) or (math.nan, math.nan) for label in cells.dictionary.to_pylist()]
    return np.array(spans)[cells.indices.to_numpy()]


def _axis(
    table: Table,
    layout: Layout,
    rows: Index,
    columns: list[int],
    j: int | None,
    read: Callable[[str], Span | None],
    what: str,
) -> Array:
    """Return each cell's label, from the column `j` or from the header: (rows, columns, 2)."""
    if j is None:
        labels = [layout.across and read(table.label(k)) for k in columns]
        spans = np.array([[label or (math.nan, math.nan) for label in labels]])
    else:
        spans = _spans(table, j, read)[rows, None]
        unread = rows[np.isnan(spans[:, 0, 0])]
        if len(unread):
            i = unread[0]
            raise InputError(f"{table.at(i, j)}: {quoted(table.cell(i, j))} is not {what}")
    return np.broadcast_to(spans, (len(rows), len(columns), 2))


def _distinct(spans: Array) -> tuple[Array, Index]:
    """Return the distinct labels in order, and the number of each cell's."""
    starts, number = np.unique(spans[..., 0], return_inverse=True)
    lasts = np.full(len(starts), np.nan)
    np.fmax.at(lasts, number.ravel(), spans[..., 1].ravel())
    return np.column_stack([starts, lasts]), number.reshape(spans.shape[:2])
