"""Rows that are no part of the data: footnotes, headings, totals and repeated headers."""

import numpy as np
import pyarrow.compute as pc

from simlongevity._reading.formats import Mask, flags, matches
from simlongevity._reading.log import ReadingLog
from simlongevity._reading.tables.table import Table

_OPENING = (
    r"(?i)^(#\D|©|(data )?sources?\b|(foot)?notes?\b|(grand )?totals?\b|sum$|mean$|count$|"
    r"average\b|exported\b|generated\b|retrieved\b|(last )?updated\b|as of\b|quelle\b|"
    r"copyright\b)"
)
_MARK = r"^([*†‡§¹²³^]|\[\w+\]|\(?\w\))"
_ERROR_CELL = r"^#(N/A|[A-Z/0]+[!?])$"
_LAST_ROWS = 10


def find_remarks(table: Table, columns: list[int], stated: list[Mask]) -> Mask:
    """Return which rows are remarks, given the data's `columns` and where each states a value."""
    blank, whole = ~np.logical_or.reduce(stated), np.logical_and.reduce(stated)
    suspects = blank.copy()
    suspects[-_LAST_ROWS:] = True
    rows = np.flatnonzero(suspects)
    opening = table.text(table.used[-1], rows)
    for j in reversed(table.used[:-1]):
        cells = table.text(j, rows)
        opening = pc.if_else(pc.not_equal(cells, ""), cells, opening)
    labelled, marked = (matches(opening, p) for p in (_OPENING, _MARK))
    labelled &= ~matches(opening, _ERROR_CELL)
    total = matches(opening, r"(?i)^((grand )?totals?|sum|mean|average):?$")
    header, spoiled = np.zeros((2, len(rows)), dtype=bool)
    for j in columns:
        cells = table.text(j, rows)
        for name in table.names[j]:
            header |= flags(pc.equal(cells, name))
        # Digits with few letters are a mistyped value, which must be refused and not skipped.
        spoiled |= matches(cells, r"\d") & (
            pc.count_substring_regex(cells, r"\pL").to_numpy() <= 10
        )
    alone = (table.widths[rows] == 1) & ~spoiled
    remarks = np.zeros(len(table), dtype=bool)
    remarks[rows] = total | (labelled & ~whole[rows]) | (blank[rows] & (marked | header | alone))
    return remarks


def data_rows(table: Table, remarks: Mask, log: ReadingLog) -> Mask:
    """Return the rows that are not `remarks`, and count the others as left out."""
    log.leave_out("titles above the table", table.above)
    log.leave_out("notes, headings or totals", remarks.sum())
    return ~remarks
