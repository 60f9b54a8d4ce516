"""A table with its header found, and the choice of one among the sheets of a file."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from analytic._core import InputError
from simlongevity._reading.formats import TEXT, Grid, as_text, filled, matches
from simlongevity._reading.log import counted, listed, option, quoted
from simlongevity._reading.tables.header import column_names, find_header
from simlongevity._reading.words import plain

Found = TypeVar("Found")
_ROWS_SEARCHED = 150
_EDGE_ROWS = 20
# The rule under a header in Markdown, and the fence around a block of code.
_RULE = r"^(:?-{3,}:?|[=+]{3,}[-=+]*|(```|~~~)\w*)$"


@dataclass
class Table:
    """The filled rows below a header.

    Attributes:
        grid: The cells as they were read.
        columns: The cells of the rows that are kept.
        names: Each column's names, from the top row of the header down.
        places: The place in the grid of each row that is kept.
        above: How many rows above the header were skipped.
    """

    grid: Grid
    columns: list[pa.Array]
    names: list[tuple[str, ...]]
    places: NDArray[np.intp]
    above: int = 0

    def __len__(self) -> int:
        return len(self.places)

    @cached_property
    def used(self) -> list[int]:
        """The columns that have a name or a value."""
        return [j for j, cells in enumerate(self.columns) if self.names[j] or filled(cells).any()]

    @cached_property
    def widths(self) -> NDArray[np.intp]:
        """How many cells of each row are filled."""
        return np.count_nonzero([filled(cells) for cells in self.columns], axis=0)

    def text(self, j: int, rows: Any = None) -> pa.Array:
        """Return a column, or some of its rows, as text."""
        cells = self.columns[j] if rows is None else self.columns[j].take(rows)
        return cells if cells.type == TEXT else as_text(cells)

    def cell(self, i: int, j: int) -> str:
        """Return one cell."""
        return str(self.text(j, [int(i)])[0].as_py())

    def sample(self, j: int, size: int = 200) -> list[str]:
        """Return filled cells from all over a column."""
        rows = np.flatnonzero(filled(self.columns[j]))
        return self.text(j, rows[:: len(rows) // size + 1]).to_pylist()

    def label(self, j: int) -> str:
        """Return a column's header, or its number if it has none."""
        return " ".join(self.names[j]) or f"column {j + 1}"

    def column(self, j: int) -> str:
        """Name a column for a message."""
        return f"column {quoted(self.label(j))}" if self.names[j] else self.label(j)

    def row(self, i: int) -> str:
        """Name a row as the user sees it."""
        return self.grid.row(int(self.places[i]))

    def at(self, i: int, j: int) -> str:
        """Name a cell's place for a message."""
        return f"{self.row(i)}, {self.column(j)}"

    def listing(self, columns: list[int] | None = None) -> str:
        """List some columns, or all, for a message."""
        chosen = self.used if columns is None else columns
        return listed([quoted(self.label(j)) if self.names[j] else self.label(j) for j in chosen])

    def find(self, wanted: str | int, argument: str) -> int:
        """Return the column that an option names by its header, or by its number from 1."""
        text = plain(str(wanted))
        if isinstance(wanted, str):
            exactly = [j for j in self.used if self.label(j) == wanted]
            in_any_case = [j for j in self.used if plain(self.label(j)) == text]
            by_one_row = [j for j in self.used if text in map(plain, self.names[j])]
            for found in (exactly, in_any_case, by_one_row):
                if len(found) == 1:
                    return found[0]
                if found:
                    raise InputError(
                        f"{argument}: {quoted(wanted)} names the columns "
                        f"{listed([str(j + 1) for j in found])}; give the number of one"
                    )
        if text.isdecimal() and 1 <= int(text) <= len(self.columns):
            return int(text) - 1
        raise InputError(
            f"{argument}: there is no column {wanted!r}. The columns are {self.listing()}"
        )


def table_of(grid: Grid) -> Table:
    """Find a grid's header, and drop its blank rows."""
    if not grid.columns:
        raise InputError("the file holds no table")
    places = np.flatnonzero(np.logical_or.reduce([filled(cells) for cells in grid.columns]))
    above = 0
    if grid.header is not None:
        names = column_names([grid.header], len(grid.header))
    else:
        places = places[~_rules(grid, places)]
        if not len(places):
            raise InputError("the file holds no table: all its cells are blank")
        first = [as_text(cells.take(places[:_ROWS_SEARCHED])).to_pylist() for cells in grid.columns]
        header, start = find_header([list(row) for row in zip(*first, strict=True)])
        names = column_names(header, len(grid.columns))
        places, above = places[start:], start - len(header)
    table = Table(grid, [cells.take(places) for cells in grid.columns], names, places, above)
    if not len(table):
        raise InputError(f"the file holds no table: there are no rows below {table.listing()}")
    return table


def choose_table(
    grids: list[Grid], sheet: str | int | None, inspect: Callable[[Table], Found]
) -> tuple[Table, Found]:
    """Return the table that `sheet` names, or else the only one that `inspect` accepts."""
    if not grids:
        raise InputError("the file holds no table")
    titles = _titles(grids)
    numbers = range(len(grids)) if sheet is None else [named_sheet(grids, sheet)]
    usable, refusals = {}, []
    for i in numbers:
        try:
            table = table_of(grids[i])
            usable[i] = table, inspect(table)
        except InputError as error:
            if len(grids) == 1:
                raise
            refusals.append((sum(filled(cells).sum() for cells in grids[i].columns), i, error))
    if not usable:
        _, i, reason = max(refusals, key=lambda refusal: refusal[0])
        others = f" The sheets are {listed(titles)}." if sheet is None else ""
        raise InputError(f"sheet {titles[i]}: {str(reason).rstrip('.')}.{others}")
    candidates = [i for i in usable if not grids[i].hidden] or list(usable)
    if len(candidates) > 1:
        sizes = [f"{titles[i]} ({counted(len(usable[i][0]), 'row')})" for i in candidates]
        raise InputError(
            f"several sheets or tables could be meant: {listed(sizes)}. Choose one, by its name or "
            f"its number, with {option('sheet')}"
        )
    chosen = candidates[0]
    if len(grids) > 1:
        grids[chosen].notes.append(f"Of {len(grids)} sheets or tables, {titles[chosen]} was read.")
    return usable[chosen]


def _titles(grids: list[Grid]) -> list[str]:
    return [quoted(grid.title) if grid.title else str(i + 1) for i, grid in enumerate(grids)]


def named_sheet(grids: list[Grid], sheet: str | int) -> int:
    """Return the place of the sheet with this name, or this number from 1."""
    text = plain(str(sheet))
    for i, grid in enumerate(grids):
        if isinstance(sheet, str) and grid.title and plain(grid.title) == text:
            return i
    if text.isdecimal() and 1 <= int(text) <= len(grids):
        return int(text) - 1
    raise InputError(f"there is no sheet {sheet!r}. The sheets are {listed(_titles(grids))}")


def _rules(grid: Grid, places: NDArray[np.intp]) -> NDArray[np.bool_]:
    """Return which of the rows at `places` only draw a line. These stand at a table's edges."""
    order = np.arange(len(places))
    edges = order[(order <= _EDGE_ROWS) | (order >= len(places) - _EDGE_ROWS)]
    rules = np.zeros(len(places), dtype=bool)
    rules[edges] = True
    for cells in grid.columns:
        rules[edges] &= matches(as_text(cells.take(places[edges])), _RULE + "|^$")
    return rules
