"""The numbers of a statistical table, with their flags, marks for gaps, and units."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytic._core import Array, Index, InputError
from simlongevity._reading.formats import TEXT, flags
from simlongevity._reading.log import ReadingLog, quoted
from simlongevity._reading.tables import Table, read_numbers, without_points

_GAP = r"(?i)^(|\.{1,3}|…|:( [a-z]+)?|[-–—/x]|na|n/a|#n/a|nan|null|none)$"
# Eurostat's letters for a break, an estimate, a provisional value and so on. No "k" or "m".
_FLAG = r"(\d) ?\(?[bcdefnprsuz]{1,3}\)?$"


def read_values(
    table: Table,
    rows: Index,
    columns: Sequence[int],
    log: ReadingLog,
    *,
    counts: bool,
    by_age: bool = False,
    scaled: bool = False,
    large: bool = False,
) -> Array:
    """Return ``values[row, column]``, with NaN for gaps. Refuse text and negative numbers.

    Counts that are to be `scaled` may well have three decimals, and `large` numbers hardly.
    """
    text = pa.concat_arrays([table.text(j, rows) for j in columns])
    gap = flags(pc.match_substring_regex(text, _GAP))
    percent = flags(pc.ends_with(text, "%")) & (not counts)
    bare = pc.replace_substring_regex(text, _FLAG if counts else r"(\d)( [bep]{1,3}| ?%)$", r"\1")
    if counts and by_age:
        bare = without_points(bare, sure=large)
    values, unsure = read_numbers(
        pc.if_else(pa.array(gap), pa.scalar("", TEXT), bare), counts=counts
    )
    values = np.where(percent, values / 100, values)

    def cell(k: int) -> tuple[str, str]:
        i, j = rows[k % len(rows)], columns[k // len(rows)]
        return table.at(i, j), quoted(table.cell(i, j))

    for bad, why in (
        (np.isnan(values) & ~gap, "is not a number"),
        (values < 0, "is a negative count" if counts else "is negative"),
    ):
        if bad.any():
            place, content = cell(int(bad.argmax()))
            raise InputError(f"{place}: {content} {why}")
    if (
        unsure is not None
        and not scaled
        and table.columns[columns[unsure // len(rows)]].type == TEXT
    ):
        place, content = cell(unsure)
        log.warnings.append(
            f"{content} in {place} was read as {values[unsure]:.10g}, though no cell shows whether "
            "that mark separates thousands or decimals."
        )
    return values.reshape(len(columns), len(rows)).T


def in_people(counts: Array, scale: float | None, said: str, flag: str, log: ReadingLog) -> Array:
    """Return counts times `scale`. Without one, warn if the file looks to be in thousands."""
    if scale is not None:
        return counts * scale
    known = counts[~np.isnan(counts)]
    three_decimals = len(known) >= 5 and _has_decimals(known, 3) and not _has_decimals(known, 2)
    if re.search(
        r"thousand|['’(]000s?\b|\b1[, ]?000s\b|in 1[, .]?000\b|milliers|tausend|千人",
        said,
        re.IGNORECASE,
    ):
        sign = "The file speaks of thousands"
    elif three_decimals:
        sign = "The counts have three decimals, as counts in thousands do"
    else:
        return counts
    log.warnings.append(
        f"{sign}, but they were read as single people. Give scale=1000 ({flag} 1000) if they are "
        "thousands, or 1 if not."
    )
    return counts


def _has_decimals(values: Array, places: int) -> bool:
    return bool(np.allclose(values, values.round(places), rtol=1e-13, atol=0))
