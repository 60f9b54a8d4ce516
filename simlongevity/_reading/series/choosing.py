"""Choosing one table of a file, and one population among its rows."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
import pyarrow.compute as pc

from analytic._core import Index, InputError
from simlongevity._reading.cells import Kind
from simlongevity._reading.formats import Mask, grids_of
from simlongevity._reading.log import ReadingLog, listed, quoted
from simlongevity._reading.series.across import heading_of, with_header_across
from simlongevity._reading.tables import Columns, Filters, Table, choose_table

Found = TypeVar("Found")


def open_table(
    source: Any,
    sheet: str | int | None,
    encoding: str | None,
    where: Any,
    inspect: Callable[[Table], Found],
) -> tuple[Table, Found, str]:
    """Return the table that `inspect` accepts, what it found there, and the text above it."""
    originals = grids_of(source, encoding, Filters.of(None, where).tests())
    grids = [with_header_across(grid) for grid in originals]
    table, found = choose_table(grids, sheet, inspect)
    chosen = next(i for i, grid in enumerate(grids) if grid is table.grid)
    return table, found, heading_of(originals[chosen], table)


def rows_where(table: Table, rows: Mask, where: Mapping[Any, Any] | None, log: ReadingLog) -> Mask:
    """Return the `rows` that have the wanted values."""
    return rows if not where else Filters.of(None, where).apply(Columns(table), rows, log)


def require_one_population(
    table: Table, rows: Index, keys: np.ndarray, data_columns: Iterable[int], flag: str
) -> tuple[int, int] | None:
    """Refuse rows with equal `keys` that another column tells apart.

    Returns the first two rows with equal keys that nothing tells apart, if there are any.
    """
    order = np.argsort(keys, kind="stable")
    repeats = np.flatnonzero(np.diff(keys[order]) == 0)
    if not len(repeats):
        return None
    first, second = rows[order[repeats[0]]], rows[order[repeats[0] + 1]]
    others = set(table.used) - set(data_columns)
    differing = [j for j in sorted(others) if table.cell(first, j) != table.cell(second, j)]
    if not differing:
        return int(first), int(second)
    columns = Columns(table)
    j = max(differing, key=lambda j: columns.share(j, Kind.TEXT) > 0.5)
    values = pc.unique(table.text(j, rows))
    examples = listed([quoted(value) for value in values[:6].to_pylist()], len(values))
    name, value = " ".join(table.names[j]) or j + 1, table.cell(first, j)
    choice = f"{name}={value}"
    raise InputError(
        f"the file holds several populations: {table.column(j)} has {examples}. Choose one, as in "
        f"where={{{name!r}: {value!r}}} ({flag} {quoted(choice) if ' ' in choice else choice})"
    )
