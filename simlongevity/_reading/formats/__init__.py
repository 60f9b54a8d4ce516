"""From a file of any format, or a DataFrame, to grids of cells."""

from simlongevity._reading.formats.files import files_read_once, grids_of
from simlongevity._reading.formats.grid import (
    TEXT,
    Grid,
    Mask,
    as_text,
    cell_text,
    column_letters,
    columns_of,
    filled,
    flags,
    matches,
)

__all__ = [
    "TEXT",
    "Grid",
    "Mask",
    "as_text",
    "cell_text",
    "column_letters",
    "columns_of",
    "files_read_once",
    "filled",
    "flags",
    "grids_of",
    "matches",
]
