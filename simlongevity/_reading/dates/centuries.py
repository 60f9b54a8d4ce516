"""The century of a two-digit year, where the rest of the list leaves only one."""

import datetime as dt

import numpy as np

from analytic._core import Array
from simlongevity._reading.calendar import shown, to_year
from simlongevity._reading.cells import Kind
from simlongevity._reading.dates.times import Times, years_of
from simlongevity._reading.formats import Mask
from simlongevity._reading.log import ReadingLog, counted, listed

_CENTURIES = range(1500, 2200, 100)


def settle_centuries(
    born: Times, died: Times, rows: Mask, ages: Array | None, log: ReadingLog
) -> None:
    """Settle the two-digit years among `rows`, or mark them as faults.

    A century fits if the date is not in the future, and the lifespan agrees with the stated age
    or is like those of the rows with full years. Of several, one must lie near the other dates.
    """
    short = [rows & times.are(Kind.DATE) & times.short for times in (born, died)]
    open_rows = np.flatnonzero(short[0] | short[1])
    if not len(open_rows):
        return
    # Each open row has a square of readings: a century for its birth, and one for its death.
    births = _candidates(born, short[0], open_rows)[:, :, None]
    deaths = _candidates(died, short[1], open_rows)[:, None, :]
    living = np.isinf(died.years[open_rows])[:, None, None]
    lived = deaths - births

    usual = died.years[rows] - born.years[rows]
    usual = usual[np.isfinite(usual)]
    if not len(usual) and _from_spreadsheet(born, rows):
        full_birth = ~short[0][open_rows, None, None]
        later = full_birth & (lived >= 0) & (deaths >= 1900) & ~living
        usual = lived[later & (_count(later) == 1)]
    latest = max(years[np.isfinite(years)].max(initial=0) for years in (died.years, deaths))
    plausible = _like(usual, lived, np.where(living, latest - births, lived))
    if ages is not None:
        stated = ages[open_rows][:, None, None]
        # The age of someone living was true at some time in the last hundred years.
        stated_ago = to_year(dt.date.today()) - births - stated
        agrees = np.where(living, (stated_ago > -2) & (stated_ago < 98), abs(lived - stated) < 2)
        plausible = np.where(np.isnan(stated), plausible, agrees)
    fits = (lived >= 0) & plausible
    near = fits & _near(births, born.years[rows]) & (living | _near(deaths, died.years[rows]))
    fits = np.where(_count(fits) > 1, near, fits).reshape(len(open_rows), -1)

    settled = fits.sum(axis=1) == 1
    picks = np.divmod(fits.argmax(axis=1), len(_CENTURIES))
    for times, cells, years, pick in zip((born, died), short, (births, deaths), picks, strict=True):
        chosen = years.reshape(len(open_rows), -1)[np.arange(len(open_rows)), pick]
        here = cells[open_rows] & settled
        times.years[open_rows[here]] = chosen[here]
        _warn(times, open_rows[here], log)
        times.fault(
            cells & np.isnan(times.years),
            "has a two-digit year, and the rest of the list does not show one century that fits. "
            "Write the year with four digits",
        )


def _count(readings: Mask) -> np.ndarray:
    return readings.sum(axis=(1, 2), keepdims=True)


def _like(usual: Array, lived: Array, lived_so_far: Array) -> Mask:
    """Return which lifespans are near the `usual` ones; all, if there are none."""
    if not len(usual):
        return np.ones(lived.shape, dtype=bool)
    margin = 0.2 * usual.max()
    return (lived_so_far <= usual.max() + margin) & (lived >= usual.min() - margin)


def _from_spreadsheet(born: Times, rows: Mask) -> bool:
    """Say whether just the years before 1900 are in full, since a spreadsheet left them as text."""
    full = born.years[rows & np.isfinite(born.years)]
    return bool(len(full) and full.max() < 1900 and (rows & born.short).any())


def _candidates(times: Times, short: Mask, rows: np.ndarray) -> Array:
    """Return each row's possible times: one a century, or just the one that is known."""
    parts = times.parts[rows]
    years = np.column_stack([years_of(century + parts[:, 0], parts) for century in _CENTURIES])
    latest = np.max(times.years, initial=to_year(dt.date.today()), where=np.isfinite(times.years))
    years[(years > latest) | ~short[rows, None]] = np.nan
    years[~short[rows], 0] = times.years[rows[~short[rows]]]
    return years


def _near(candidates: Array, years: Array) -> Mask:
    known = years[np.isfinite(years)]
    if not len(known):
        return np.ones(candidates.shape, dtype=bool)
    margin = max(10, np.ptp(known) / 4)
    return (candidates >= known.min() - margin) & (candidates <= known.max() + margin)


def _warn(times: Times, rows: np.ndarray, log: ReadingLog) -> None:
    if len(rows):
        readings = [
            f"{times.cell(i)} ({times.at(i)}) as {shown(times.years[i], dated=True)}"
            for i in map(int, rows[:3])
        ]
        log.warnings.append(
            f"Read {counted(len(rows), 'two-digit year')} in the only century that fits the rest "
            f"of the list: {listed(readings, len(rows))}."
        )
