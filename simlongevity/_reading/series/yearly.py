"""Yearly counts such as births, with the years down a column or across the header."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from analytic._core import Array, Index, InputError
from simlongevity._reading.cells import Kind
from simlongevity._reading.formats import TEXT, filled, matches
from simlongevity._reading.labels import year_span
from simlongevity._reading.log import ReadingLog, counted, quoted
from simlongevity._reading.series.choosing import require_one_population, rows_where
from simlongevity._reading.series.values import read_values
from simlongevity._reading.tables import Columns, Table, Wanted, find_remarks, read_numbers
from simlongevity._reading.words import NEUTRAL, ROLES

_FLAG = "--births-where"
_BIRTHS = ({"births"}, {"live", "births"}, {"births", "thousands"})
_CODES = {"code", "id", "iso", "locid", "index"}
_RATE = re.compile(r"(?i)\brates?\b|\bper (1[, ]?000|thousand|woman)\b")
Where = Mapping[Any, Any] | None


class SeriesColumns(NamedTuple):
    """The column of years, or None if they run across, and the columns of counts."""

    year: int | None
    counts: list[int]


def series_columns(table: Table, wanted: Wanted, where: Where) -> SeriesColumns:
    """Find the years and the counts."""
    across = [j for j in table.used if year_span(table.label(j))]
    if len(across) > 1:
        if wanted is not None:
            raise InputError(f"the years run across, so choose a row with where= ({_FLAG})")
        return SeriesColumns(None, across)
    columns = Columns(table)
    count = None if wanted is None else table.find(wanted, "column")
    chosen = [table.find(name, "where") for name in where] if isinstance(where, Mapping) else []
    numeric = [j for j in table.used if j != count and _mostly_numbers(columns, j)]
    year = _year_column(columns, numeric)
    last = max((j for j in table.used if table.names[j]), default=None)
    if last is not None and last + 1 in numeric:
        raise InputError(
            f"the numbers of {table.column(last)} run on into a column with no name. Put "
            "numbers that hold the separator in quotes"
        )
    if count is not None:
        return SeriesColumns(year, [count])
    # An unnamed column beside named ones is the index that pandas and R write in front.
    others = [j for j in numeric if j != year and (table.names[j] or j or not any(table.names))]
    others = [j for j in others if j not in chosen and not columns.words[j] & _CODES]
    others = [j for j in others if columns.words[j] in _BIRTHS] or others
    if not others:
        raise InputError(f"no column holds counts. The columns are {table.listing()}")
    if len(others) > 1:
        raise InputError(
            f"the columns {table.listing(others)} could each hold the counts; name the one to "
            "use with column= (--births-column)"
        )
    return SeriesColumns(year, others)


def read_series(
    table: Table, found: SeriesColumns, where: Where, log: ReadingLog
) -> tuple[Array, Array]:
    """Return the years in order, and their counts."""
    if found.year is None:
        rows, columns, years = _across(table, found.counts, where, log)
    else:
        rows, columns, years = _down(table, found.year, found.counts[0], where, log)
    labels = [table.cell(rows[0], j) for j in table.used if j not in columns]
    if rate := next(filter(_RATE.search, [table.label(columns[0]), *labels]), None):
        log.warnings.append(f"{quoted(rate)} looks like a rate, but was read as a count.")
    order = np.argsort(years, kind="stable")
    counts = read_values(table, rows, columns, log, counts=True).ravel()[order]
    years, known = years[order], np.flatnonzero(~np.isnan(counts))
    kept = slice(known[0], known[-1] + 1) if len(known) else slice(None)
    gaps = order[kept][np.isnan(counts[kept])]
    if len(gaps):
        i, j = rows[gaps[0] // len(columns)], columns[gaps[0] % len(columns)]
        raise InputError(f"{table.at(i, j)}: {quoted(table.cell(i, j))} is not a number")
    if len(known) < len(years):
        log.warnings.append(
            f"Left out {counted(len(years) - len(known), 'year')} with no count: the counts run "
            f"from {years[known[0]]:g} to {years[known[-1]]:g}."
        )
    return years[kept], counts[kept]


def _down(
    table: Table, year: int, count: int, where: Where, log: ReadingLog
) -> tuple[Index, list[int], Array]:
    years = _years_in(table.text(year))
    stated = [~np.isnan(years), ~np.isnan(read_numbers(table.text(count)).values)]
    data = ~find_remarks(table, [year, count], stated)
    rows = np.flatnonzero(rows_where(table, data, where, log))
    unread = rows[np.isnan(years[rows])]
    if len(unread):
        i = unread[0]
        raise InputError(f"{table.at(i, year)}: {quoted(table.cell(i, year))} is not a year")
    if twins := require_one_population(table, rows, years[rows], [year, count], _FLAG):
        raise InputError(
            f"{table.at(twins[1], year)}: {years[twins[0]]:g} is also in {table.row(twins[0])}. "
            "Keep the rows of one population, with each year once"
        )
    return rows, [count], years[rows]


def _across(
    table: Table, columns: list[int], where: Where, log: ReadingLog
) -> tuple[Index, list[int], Array]:
    years: list[float] = []
    for j in columns:
        span = year_span(table.label(j))
        if span is None or span.last != span.start or span.start in years:
            raise InputError(f"{table.column(j)} must be a single year that no other column has")
        years.append(span.start)
    data = ~find_remarks(table, columns, [filled(table.columns[j]) for j in columns])
    rows = np.flatnonzero(rows_where(table, data, where, log))
    if not len(rows):
        raise InputError("no row holds counts")
    if twins := require_one_population(table, rows, np.zeros(len(rows)), columns, _FLAG):
        raise InputError(
            f"{table.row(twins[0])} and {table.row(twins[1])} both hold counts, and no column "
            "tells them apart. Keep one"
        )
    return rows, columns, np.array(years)


def _mostly_numbers(columns: Columns, j: int) -> bool:
    if columns.share(j, Kind.NUMBER) >= 0.5:
        return True
    cells = columns.table.sample(j)
    flagged = [cell.rstrip("bcdefnprsuz ") for cell in cells]
    return bool(cells) and np.isnan(read_numbers(pa.array(flagged, TEXT)).values).mean() < 0.5


def _year_column(columns: Columns, numeric: list[int]) -> int:
    table = columns.table
    named = [j for j in numeric if columns.words[j] & ROLES["year"]]
    exact = [j for j in named if columns.words[j] - NEUTRAL <= ROLES["year"]]
    years = exact or [j for j in named or numeric if _like_years(table, j)]
    if len(years) != 1:
        raise InputError(
            f"{'several columns could hold' if years else 'no column holds'} the years; call one "
            f"column 'year'. The columns are {table.listing()}"
        )
    return years[0]


def _years_in(cells: pa.Array) -> Array:
    """Read years, which a spreadsheet may have given a mark for thousands, as in 1,950."""
    grouped = matches(cells, r"^(1[.,][5-9]|2[.,][0-2])\d\d$")
    years = read_numbers(cells).values
    return (1000 * years).round() if grouped.sum() == np.isfinite(years).sum() else years


def _like_years(table: Table, j: int) -> bool:
    values = _years_in(pa.array(table.sample(j), TEXT))
    values = values[~np.isnan(values)]
    return len(set(values)) > 1 and bool(((values >= 1500) & (values <= 2300)).all())
