"""The cells of one sheet or table, in the one form that every file format is brought to."""

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice, zip_longest
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from simlongevity._reading.formats.limits import SHORT_CELL, check_repeats, check_shape

Mask = NDArray[np.bool_]
TEXT = pa.large_string()
_BATCH = 250  # Rows at a time: so few that they are freed before the garbage collector wakes.
_PADDING = " \t\r\n\v\f\0\x1a\xa0\u2002\u2003\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"


@dataclass
class Grid:
    """Equally long columns of trimmed text, or of numbers where the format has typed columns.

    Attributes:
        columns: The cells. A blank is "" in a column of text, and null in one of numbers.
        header: The column names, if the format keeps them apart from the cells.
        title: The name of the sheet, or the caption of the table.
        hidden: Whether a spreadsheet hides this sheet.
        index: What the user calls each row; by default its number from 1.
        row_word: What the user calls a row.
        notes: Choices made in decoding the file, as sentences.
        date_system: The year from which a spreadsheet counts days, 1900 or 1904.
        about: What the format says about the table, apart from its cells.
        dated: Whether a year in a title is that of the numbers, and not just part of a name.
    """

    columns: list[pa.Array]
    header: list[str] | None = None
    title: str = ""
    hidden: bool = False
    index: Any = None
    row_word: str = "row"
    notes: list[str] = field(default_factory=list)
    date_system: int = 1900
    about: list[str] = field(default_factory=list)
    dated: bool = True

    @property
    def first_row(self) -> int:
        """The number of the first row of cells, counting a header as a spreadsheet would."""
        return 1 if self.header is None else 2

    def row(self, place: int) -> str:
        """Name a row as the user sees it."""
        return f"{self.row_word} {place + 1 if self.index is None else self.index[place]}"


def column_letters(j: int) -> str:
    """Return what a spreadsheet calls the column j, from 0: A, B, and so on to Z, then AA."""
    return (column_letters(j // 26 - 1) if j >= 26 else "") + chr(ord("A") + j % 26)


def columns_of(rows: Iterable[Sequence[str]], stored: float = math.inf) -> list[pa.Array]:
    """Turn rows of text of any lengths into columns, a batch at a time.

    `stored` is the size in bytes of a file whose cells may share their text.
    """
    source, height, excess = iter(rows), 0, 0
    chunks: list[list[pa.Array]] = []
    while batch := list(islice(source, _BATCH)):
        width = max(len(chunks), *map(len, batch))
        check_shape(height + len(batch), width)
        if stored < math.inf:
            excess += sum(max(len(cell) - SHORT_CELL, 0) for row in batch for cell in row)
            check_repeats(excess - stored)
        chunks += [[_blanks(height)] for _ in range(width - len(chunks))]
        for column, cells in zip_longest(chunks, zip_longest(*batch, fillvalue="")):
            column.append(pa.array(cells, TEXT) if cells else _blanks(len(batch)))
        height += len(batch)
    return [as_text(pa.concat_arrays(column)) for column in chunks]


def as_text(column: pa.Array) -> pa.Array:
    """Return a column as trimmed text, with "" for null."""
    return pc.utf8_trim(column.cast(TEXT).fill_null(""), _PADDING)


def cell_text(value: Any) -> str:
    """Return a typed cell as the text that says the same."""
    if isinstance(value, str):
        return value
    if value is None or value is pd.NA or value is pd.NaT:
        return ""
    if isinstance(value, float | np.floating):
        return "" if np.isnan(value) else repr(float(value)).removesuffix(".0")
    if isinstance(value, dt.date):
        return f"{value.year:04}-{value.month:02}-{value.day:02}"
    if isinstance(value, bytes):
        return value.decode("utf-8", "replace")
    if isinstance(value, int) and value.bit_length() > 1024:
        return "(too long a number)"
    return str(value)


def flags(mask: pa.Array) -> NDArray[np.bool_]:
    """Return a mask of Arrow as one of NumPy."""
    return mask.to_numpy(zero_copy_only=False)


def matches(text: pa.Array, pattern: str) -> NDArray[np.bool_]:
    """Return in which cells a regular expression is found."""
    return flags(pc.match_substring_regex(text, pattern))


def filled(column: pa.Array) -> NDArray[np.bool_]:
    """Return which cells are not blank."""
    return flags(pc.not_equal(column, "") if column.type == TEXT else column.is_valid())


def _blanks(count: int) -> pa.Array:
    return pa.repeat(pa.scalar("", TEXT), count)
