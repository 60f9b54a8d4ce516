"""The rectangles of numbers on a sheet, each with its ages and the labels above it."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

import numpy as np
import pyarrow as pa

from analytic._core import Array, Index
from simlongevity._reading.formats import Grid, Mask, as_text, column_letters, filled, matches
from simlongevity._reading.labels import year_in
from simlongevity._reading.log import quoted
from simlongevity._reading.series.across import heading_of, split_keys, with_header_across
from simlongevity._reading.series.age_columns import find_age_columns
from simlongevity._reading.tables import Table, table_of

NUMBER = r"^[-+]?[\d.,'\s\x{a0}\x{202f}]*\d\.?([eE][-+]?\d+)?\s?(%|\(?[a-z*]{1,3}\)?|\[\w+\])?$"
_SUMMARY = r"(?i)^(total|all|unk|birth|insgesamt|zusammen|ensemble|総数|合計)"
_MOST_HEADER_ROWS = 8
Row = list[str]


@dataclass(eq=False)
class Rectangle:
    """Rows of numbers that follow each other on a sheet.

    Attributes:
        table: The rows, and each column's header.
        age: The column of ages, if there is one, and `ages` the span of each row.
        columns: The other columns.
        heading: The lines between it and the rectangle above, if it has that one's header.
        titles: The lines above the header, the nearest first.
        fault: What is wrong with a row beside it, which matters only if the rectangle is read.
    """

    table: Table
    age: int | None
    ages: Array
    columns: list[int]
    heading: list[str] = field(default_factory=list)
    titles: list[str] = field(default_factory=list)
    fault: str = ""

    def place(self, rows: Index | None = None, columns: list[int] | None = None) -> str:
        """Name some of its cells, or all, as a spreadsheet does."""
        grid = self.table.grid
        places = self.table.places if rows is None else self.table.places[rows]
        js = [*(columns or self.columns), *([] if self.age is None else [self.age])]
        first, last = (grid.first_row + int(i) for i in (places.min(), places.max()))
        return f"{column_letters(min(js))}{first}:{column_letters(max(js))}{last}"


def rectangles_of(grid: Grid, age_column: str | int | None = None) -> list[Rectangle]:
    """Return a sheet's rectangles. With no column of ages, the sheet is taken for one table."""
    grid = split_keys(grid)
    text = [as_text(cells) for cells in grid.columns]
    ages = find_age_columns(grid, text, age_column) if text and len(text[0]) else {}
    if not ages:
        table = table_of(with_header_across(grid))
        unknown = np.full((len(table), 2), np.nan)
        return [Rectangle(table, None, unknown, table.used, titles=[heading_of(grid, table)])]
    numbers = np.column_stack([matches(cells, NUMBER) for cells in text])
    stated = np.column_stack([filled(cells) for cells in text])
    edges = [0, *list(ages)[1:], len(text)]
    found = []
    for age, (left, right) in zip(ages, pairwise(edges), strict=True):
        columns = [j for j in range(left, right) if j != age and stated[:, j].any()]
        found += _Stack(grid, text, numbers, stated, age, ages[age], columns).rectangles()
    return found


@dataclass
class _Stack:
    """One column of ages and the columns that go with it, from the sheet's top to its bottom."""

    grid: Grid
    text: list[pa.Array]
    numbers: Mask
    stated: Mask
    age: int
    ages: Array
    columns: list[int]

    def rectangles(self) -> list[Rectangle]:
        numeric = np.asarray(self.numbers[:, self.columns].any(axis=1))
        data = self._aged_rows(numeric)
        loose = ~data & self.stated[:, [self.age, *self.columns]].any(axis=1)
        loose &= ~(matches(self.text[self.age], _SUMMARY) & numeric)
        rows = {int(i): self._row(i) for i in np.flatnonzero(loose)[:5000]}
        stray = [i for i in rows if numeric[i] and not self._heads_columns(i, rows[i])]
        lines = np.array([i for i in rows if i not in stray or i < data.argmax()], dtype=int)
        # Lines of text cut the rows into runs.
        places = np.flatnonzero(data)
        runs = np.split(places, np.flatnonzero(np.diff(np.searchsorted(lines, places))) + 1)
        found: list[Rectangle] = []
        end = -1
        for run in runs:
            if not numeric[run].any():
                continue
            before = lines[(lines > end) & (lines < run[0])]
            above = [_as_line(rows[i]) if i in stray else rows[i] for i in before]
            if not found and self.grid.header is not None:
                above.insert(0, self.grid.header)
            found.append(self._rectangle(run, above, found[-1] if found else None))
            found[-1].fault = self._fault(
                found[-1], [i for i in stray if run[0] - 1 <= i <= run[-1] + 1]
            )
            end = run[-1]
        return found

    def _aged_rows(self, numeric: Mask) -> Mask:
        """Return the rows that have an age. One that is merged over several rows holds for all."""
        data = ~np.isnan(self.ages[:, 0])
        keys = self.stated[:, self.age + 1 :] & ~self.numbers[:, self.age + 1 :]
        merged = ~self.stated[:, self.age] & numeric & keys[:, :1].any(axis=1)
        source = np.maximum.accumulate(np.where(merged, 0, np.arange(len(data))))
        self.ages, data = self.ages[source], data[source]
        first = int((data & numeric).argmax())
        cells = [cell for cell in self._row(first) if cell]
        if len(cells) > 3 and cells in ([str(k + i) for i in range(len(cells))] for k in (0, 1)):
            data[first] = False  # a row that numbers the columns
        data[:first] &= self.ages[:first, 0] < self.ages[first, 0]
        return data

    def _row(self, i: int) -> Row:
        return [
            cells[int(i)].as_py() if self.stated[i, j] else "" for j, cells in enumerate(self.text)
        ]

    def _heads_columns(self, i: int, row: Row) -> bool:
        return all(year_in(row[j]) for j in self.columns if self.numbers[i, j])

    def _rectangle(self, run: Index, above: list[Row], previous: Rectangle | None) -> Rectangle:
        values = [j for j in self.columns if self.numbers[run, j].any()]
        lowest = next((row for row in above[::-1] if any(row[j] for j in values)), [])
        header = [row for row in above if _is_header(row, values, lowest)]
        header = header[-_MOST_HEADER_ROWS:]
        lines = [" ".join(filter(None, row)) for row in above[::-1] if row not in header]
        lines = [line.partition("Last modified")[0].strip(" ,;#") for line in lines]
        if header or previous is None:
            names, heading = _names(header, len(self.text), values), []
            titles = lines + (previous.titles if previous and not lines else [])
        else:
            names, heading, titles = previous.table.names, lines, previous.titles
        table = Table(self.grid, [cells.take(run) for cells in self.grid.columns], names, run)
        columns = [j for j in self.columns if self.stated[run, j].any() or names[j]]
        return Rectangle(table, self.age, self.ages[run], columns, heading, titles)

    def _fault(self, rectangle: Rectangle, stray: list[int]) -> str:
        """Name a row of numbers whose age is spoiled. A blank one below the rest is a total."""
        table = rectangle.table
        for i in stray:
            cell = self.text[self.age][i].as_py()
            spoiled = len(cell) < 15 and re.search(r"(?i)\d|^#|^(nan?|n/a|inf\w*)$", cell)
            if (spoiled or (not cell and i < table.places[-1])) and not year_in(cell):
                return f"{self.grid.row(i)}, {table.column(self.age)}: {quoted(cell)} is not an age"
        return ""


def _as_line(row: Row) -> Row:
    return [" ".join(filter(None, row)), *[""] * (len(row) - 1)]


def _is_header(row: Row, values: list[int], lowest: Row) -> bool:
    """Tell a row that names columns from a title, a heading, or a detail such as "Source: X"."""
    cells = [j for j, cell in enumerate(row) if cell]
    if not cells or (len(cells) == 2 and row[cells[0]].endswith(":")):
        return False
    if len(cells) == 1:
        return row is lowest and cells == values
    if len(row[0]) > 25 and len(cells) < sum(map(bool, lowest)) and len(cells) <= 3:
        return False
    return any(j >= values[0] for j in cells)


def _names(header: list[Row], width: int, values: list[int]) -> list[tuple[str, ...]]:
    """Return each column's names from the top down. A group's name covers the blanks beside it."""
    names: list[list[str]] = [[] for _ in range(width)]
    walls: set[int] = set()
    for row in header:
        spread = row if row is header[-1] else _spread(row, header[-1], values, walls)
        walls |= {j for j in range(1, width) if spread[j] != spread[j - 1]}
        for j, cell in enumerate(spread):
            if (name := " ".join(cell.split())) and name not in names[j]:
                names[j].append(name)
    return [tuple(parts) for parts in names]


def _spread(row: Row, lowest: Row, values: list[int], walls: set[int]) -> Row:
    # Where the lowest names repeat, a name belongs to its whole repeat, though it be centred.
    starts = [j for j in values if lowest[j] and lowest[j] == lowest[values[0]]]
    repeats = [range(a, b) for a, b in pairwise([*starts, values[-1] + 1])]
    inside = [[row[j] for j in repeat if row[j]] for repeat in repeats]
    spread = list(row)
    if len(repeats) > 1 and all(len(cells) == 1 for cells in inside):
        for repeat, (name,) in zip(repeats, inside, strict=True):
            spread[repeat.start : repeat.stop] = [name] * len(repeat)
        return spread
    for j in range(1, len(row)):
        if not spread[j] and j not in walls:
            spread[j] = spread[j - 1]
    return spread
