"""A rough look at pairs of columns, before their dates are settled."""

import numpy as np
import pyarrow.compute as pc

from analytic._core import Array, Index
from simlongevity._reading.cells import DATES, Kind, read_cell
from simlongevity._reading.formats import filled, flags
from simlongevity._reading.tables.table import Table


def lifespans(table: Table, born: int, died: int) -> tuple[Index, Array]:
    """Return some rows that have a time in both columns, and about how many years lie between."""
    rows = np.arange(0, len(table), len(table) // 200 + 1)
    first, second = (
        np.array([_roughly(cell) for cell in table.text(j, rows).to_pylist()]) for j in (born, died)
    )
    both = np.isfinite(first) & np.isfinite(second)
    first, second = first[both], second[both]
    # A date whose day and month are not yet told apart gives only its year.
    by_year = (first % 1 == 0) | (second % 1 == 0)
    return rows[both], np.where(by_year, second // 1 - first // 1, second - first)


def repeats_earlier(table: Table, j: int, other: int) -> bool:
    """Say whether column `j` mostly holds the dates that earlier lives have in column `other`.

    Among thousands of people most days occur in both by chance, but then not just once.
    """
    cells, others = (table.text(k).filter(filled(table.text(k))) for k in (j, other))
    if j == other or len(pc.unique(cells)) < 0.8 * len(cells):
        return False
    if flags(pc.is_in(cells, others)).mean() <= 0.5:
        return False
    return bool(np.sign(lifespans(table, j, other)[1]).sum() > 0)


def _roughly(text: str) -> float:
    cell = read_cell(text)
    if cell.kind in DATES and not cell.short:
        year, month, day = cell.parts
        return year + month / 13 + day / 416 if cell.kind is Kind.DATE else cell.parts[2]
    try:
        return float(cell.form.replace(",", "."))
    except ValueError:
        return np.nan
