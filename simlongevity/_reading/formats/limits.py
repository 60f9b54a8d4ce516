"""How large an input may be. Each limit is checked before the memory for it is taken."""

from analytic._core import InputError

MAX_BYTES = 1_000_000_000
MAX_ROWS = 10_000_000
MAX_COLUMNS = 2_000
MAX_CELLS = 50_000_000
# A file may store a text once for many cells. Beyond a short cell's bytes, its repeats are limited.
SHORT_CELL = 100
MAX_REPEATED = 50_000_000


def check_bytes(size: int, what: str = "the file") -> None:
    """Refuse more bytes than a file may hold."""
    if size > MAX_BYTES:
        raise InputError(f"{what} is larger than the limit of {MAX_BYTES:,} bytes")


def check_repeats(size: float) -> None:
    """Refuse a file whose long texts, stored once, would take `size` more bytes in its cells."""
    if size > MAX_REPEATED:
        raise InputError(
            f"long text is repeated from cell to cell, beyond the limit of {MAX_REPEATED:,} bytes "
            "once unpacked. Remove the column that holds it"
        )


def check_shape(rows: int, columns: int = 1) -> None:
    """Refuse a table with too many rows, columns or cells."""
    for size, limit, unit in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if size > limit:
            raise InputError(
                f"the table spans at least {size:,} {unit}, and the limit is {limit:,}. Remove "
                "the rows and columns that are not needed, and any stray cell far from the table. "
                "From a CSV file of rates or counts, where= (--where) reads only some rows"
            )
