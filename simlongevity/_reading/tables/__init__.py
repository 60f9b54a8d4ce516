"""From a grid to a table: its header, its columns, its numbers, and the rows that are data."""

from simlongevity._reading.tables.ages import AgeColumns, age_columns, key_of
from simlongevity._reading.tables.columns import Columns, Lives, Triples, Wanted, no_dates
from simlongevity._reading.tables.filters import Filters, read_sexes
from simlongevity._reading.tables.frames import frame_of
from simlongevity._reading.tables.groups import groups_of
from simlongevity._reading.tables.numbers import Numbers, read_numbers, without_points
from simlongevity._reading.tables.remarks import data_rows, find_remarks
from simlongevity._reading.tables.table import Table, choose_table, named_sheet, table_of

__all__ = [
    "AgeColumns",
    "Columns",
    "Filters",
    "Lives",
    "Numbers",
    "Table",
    "Triples",
    "Wanted",
    "age_columns",
    "choose_table",
    "data_rows",
    "find_remarks",
    "frame_of",
    "groups_of",
    "key_of",
    "named_sheet",
    "no_dates",
    "read_numbers",
    "read_sexes",
    "table_of",
    "without_points",
]
