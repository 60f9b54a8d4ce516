"""Tables whose header is a row of years or of ages, which looks like a row of data."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import pyarrow as pa
import pyarrow.compute as pc

from simlongevity._reading.formats import TEXT, Grid, as_text
from simlongevity._reading.labels import Span, age_span, year_span
from simlongevity._reading.tables import Table
from simlongevity._reading.words import ROLES, words

_ROWS_SEARCHED = 60
_NUMBER = re.compile(r"[-+]?[\d.,' ]*\d(e[-+]?\d+)?", re.IGNORECASE)
Row = list[str]


def with_header_across(grid: Grid) -> Grid:
    """Return the grid with such a header set apart from the cells, if it has one."""
    if grid.header is not None:
        return split_keys(grid)
    rows = _first_rows(grid)
    for i, row in enumerate(rows):
        if _holds_years(rows, i) or _holds_ages(row):
            index = range(1, len(grid.columns[0]) + 1) if grid.index is None else grid.index
            below = [cells[i + 1 :] for cells in grid.columns]
            return split_keys(replace(grid, columns=below, header=row, index=index[i + 1 :]))
        if _is_data(row):
            break
    return grid


def heading_of(original: Grid, table: Table) -> str:
    """Return the title of a table's grid, and the text above its header."""
    rows = _first_rows(original) if original.header is None else []
    if table.grid is original:
        above = [row for row in rows if any(row)][: table.above]
    else:
        above = rows[: len(original.columns[0]) - len(table.grid.columns[0]) - 1]
    text = " ".join(filter(None, [original.title, *(cell for row in above for cell in row)]))
    return text.partition("Last modified")[0].strip(" ,;#")


def _first_rows(grid: Grid) -> list[Row]:
    columns = [as_text(cells[:_ROWS_SEARCHED]).to_pylist() for cells in grid.columns]
    return [list(row) for row in zip(*columns, strict=True)]


def _is_data(row: Row) -> bool:
    return sum(bool(_NUMBER.fullmatch(cell) or year_span(cell)) for cell in row) > 1


def _labels(row: Row, read: Callable[[str], Span | None], fewest: int) -> list[int]:
    """Return the places of a row's labels, if they run one way and it has no other number."""
    spans = {j: span for j, cell in enumerate(row) if (span := read(cell))}
    steps = {(b > a) - (b < a) for a, b in pairwise(span.start for span in spans.values())}
    other_numbers = any(_NUMBER.fullmatch(cell) for j, cell in enumerate(row) if j not in spans)
    return (
        list(spans) if len(spans) >= fewest and steps in ({1}, {-1}) and not other_numbers else []
    )


def _holds_years(rows: list[Row], i: int) -> bool:
    places = _labels(rows[i], year_span, 2)
    if not places:
        return False
    # In a long table, a year and a count such as 1987 can look the same. The years then go down.
    below = next((row for row in rows[i + 1 :] if any(row)), None)
    if below is None or not any(year_span(below[j]) for j in places):
        return True
    has_header = any(all(row[j] for j in places) for row in rows[:i])
    return len(places) > 2 and not has_header


def _holds_ages(row: Row) -> bool:
    names_years = any(ROLES["year"] & set(words(cell)) and not age_span(cell) for cell in row)
    return bool(_labels(row, age_span, 2 if names_years else 10))


def split_keys(grid: Grid) -> Grid:
    r"""Split Eurostat's first column, which holds several under a name such as ``sex,geo\time``."""
    if grid.header is None and grid.columns and len(grid.columns[0]) > 1:
        first = [as_text(cells[:1])[0].as_py() for cells in grid.columns]
        if re.fullmatch(r"\w+(,\w+)+\\\w+", first[0]):
            index, below = range(2, len(grid.columns[0]) + 1), [cells[1:] for cells in grid.columns]
            grid = replace(grid, columns=below, header=first, index=index)
    if not grid.header or "\\" not in grid.header[0] or not len(grid.columns[0]):
        return grid
    names = grid.header[0].partition("\\")[0].split(",")
    parts = pc.split_pattern(as_text(grid.columns[0]), ",").to_pylist()
    if any(len(cells) != len(names) and any(cells) for cells in parts):
        return grid
    keys = [pa.array([(cells + [""] * k)[k] for cells in parts], TEXT) for k in range(len(names))]
    return replace(grid, columns=keys + grid.columns[1:], header=names + grid.header[1:])
