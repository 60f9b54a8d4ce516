"""Which columns of a sheet hold ages: those that count upward, whatever they are called."""

import re

import numpy as np
import pyarrow as pa

from analytic._core import Array, InputError
from simlongevity._reading.formats import Grid, column_letters, matches
from simlongevity._reading.labels import ages_in
from simlongevity._reading.log import listed, option
from simlongevity._reading.words import plain, words

_AGE = {"age", "ages", "alter", "edad", "eta", "idade", "leeftijd", "alder", "agegrp", "年齢"}
_BESIDE_AGE = {"x", "group", "grp", "years", "in", "exact", "attained", "class", "last", "birthday"}
_LIKE_AN_AGE = r"^\D*\d{1,3}([.,]0+|(\.\d+)?[eE]\+?0*[0-2]|[^\d.,]+\d{1,3})?(\D[^\d]*)?$"
_ROWS_SEARCHED, _OLDEST = 150, 150


def find_age_columns(
    grid: Grid, text: list[pa.Array], wanted: str | int | None
) -> dict[int, Array]:
    """Return the ages in each such column. Of two that stand together or agree, one is kept."""
    tops = [
        [*(grid.header or [""] * len(text))[j : j + 1], *cells[:_ROWS_SEARCHED].to_pylist()]
        for j, cells in enumerate(text)
    ]
    if wanted is not None:
        return {j: ages_in(text[j]) for j in _named(tops, wanted)}
    ranked: dict[int, dict[int, Array]] = {}
    names = {}
    for j, cells in enumerate(text):
        digits = matches(cells, r"^\D{0,15}\d")
        likely = matches(cells, _LIKE_AN_AGE).sum() > digits.sum() / 2
        if not likely and not any(_is_age(cell) for cell in tops[j][:10]):
            continue
        ages = ages_in(cells)
        rows = np.flatnonzero(ages[:, 0] <= _OLDEST)
        if not len(rows):
            continue
        names[j] = [cell for cell in tops[j][: rows[0] + 1] if cell][-4:]
        if any(map(_is_age, names[j][-2:])):
            ranked.setdefault(0, {})[j] = ages
        elif _counts_upward(ages[rows, 0]):
            numbers_rows = np.array_equal(
                ages[rows, 1] - (ages[rows[0], 1] == 1), np.arange(len(rows))
            )
            said = any(_AGE & set(words(cell)) for cell in names[j])
            rank = 1 if said else 3 if numbers_rows and j == 0 else 2
            ranked.setdefault(rank, {})[j] = ages
    if not ranked:
        return {}
    found: dict[int, Array] = {}
    for j, ages in ranked[min(ranked)].items():
        same = (np.array_equal(ages[:, 0], other[:, 0], equal_nan=True) for other in found.values())
        if (j - 1 not in found and not any(same)) or (
            j - 1 in found and min(ranked) > 1 and not _follows(found[j - 1], ages)
        ):
            found[j] = ages
    if min(ranked) > 1 and len({tuple(names[j][-1:]) for j in found}) > 1:
        raise InputError(
            f"the columns {listed([column_letters(j) for j in found])} could each hold the ages. "
            f"Choose one with {option('age_column')}"
        )
    return found


def _is_age(cell: str) -> bool:
    said = set(words(cell)) if len(cell) < 40 else set()
    return (said == {"x"} and len(cell) < 4) or bool(said & _AGE and said <= _AGE | _BESIDE_AGE)


def _counts_upward(ages: Array) -> bool:
    """Say whether ages are whole, evenly spaced, and mostly followed by the next."""
    rungs, places = np.unique(ages, return_inverse=True)
    moves = np.diff(places)[np.diff(places) != 0]
    regular = not (rungs % 1).any() and np.isin(np.diff(rungs), (1, 4, 5, 10)).sum() >= 0.9 * (
        len(rungs) - 1
    )
    return bool(
        len(rungs) > 1
        and regular
        and (moves == 1).mean() >= 0.6
        and (len(rungs) > 2 or rungs[0] > 9)
    )


def _follows(first: Array, second: Array) -> bool:
    """Say whether a column holds the ends of the groups that begin in another."""
    return bool(np.nanmax(np.abs(second[:, 0] - first[:, 0]), initial=0) <= 10)


def _named(tops: list[list[str]], wanted: str | int) -> list[int]:
    """Return the columns with this header, or the one with this number or these letters."""
    name = plain(str(wanted))
    if name.isdecimal() and 1 <= int(name) <= len(tops):
        return [int(name) - 1]
    found = [j for j, cells in enumerate(tops) if name in map(plain, cells)]
    if not found and re.fullmatch("[a-z]{1,3}", name):
        found = [j for j in range(len(tops)) if column_letters(j) == name.upper()]
    if not found:
        raise InputError(f"age_column: there is no column {wanted!r}")
    return found
