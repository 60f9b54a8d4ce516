"""Signs that a life table was misread, or is not whole."""

import numpy as np

from analytic._core import InputError
from analytic._life_tables import LifeTable
from simlongevity._reading.log import ReadingLog
from simlongevity._reading.series.panel import Panel

_SPARSE_FROM = 100  # the age from which raw rates may well have gaps
_OLD_AGE, _LOWEST_OLD_RATE = 90, 0.06  # in real populations the rate there is 0.08 or more


def check_old_age(table: LifeTable, log: ReadingLog) -> None:
    """Warn of rates that are too low to be those of people, as after a mistake of units."""
    rates = table.rates[np.searchsorted(table.ages, _OLD_AGE, side="right") - 1]
    if table.ages[0] <= _OLD_AGE <= table.ages[-1] and not np.isnan(rates).all():
        highest = np.nanmax(rates)
        if highest < _LOWEST_OLD_RATE:
            log.warnings.append(
                f"The death rate at age {_OLD_AGE} is at most {highest:.2g} a year, lower than in "
                "any population so far. Check the column, the measure and the scale. Where ages "
                "are five years apart, a qx is read as the chance of death within all five."
            )


def require_every_age(panel: Panel) -> None:
    """Refuse ages that are skipped. Groups may only widen, from single years to 5 or 10."""
    starts, lasts = panel.ages.T
    widths = np.diff(starts)
    for k, width in enumerate(widths):
        if lasts[k] > starts[k]:
            expected = lasts[k] + 1 if starts[k + 1] != lasts[k] else lasts[k]
        elif k and not np.isclose(width, widths[k - 1]):
            regular = width in (4, 5, 10) and starts[k + 1] % 5 == 0 and width > widths[k - 1]
            goes_on = k + 1 == len(widths) or widths[k + 1] >= width
            if width < widths[k - 1]:
                raise InputError(f"age {starts[k - 1] + width:g} is missing")
            abridged = regular and goes_on and (starts[k] <= 5 or k + 1 < len(widths))
            expected = starts[k + 1] if abridged else starts[k] + widths[k - 1]
        else:
            continue
        if expected > starts[k + 1]:
            raise InputError(f"the age groups from {starts[k]:g} and {starts[k + 1]:g} overlap")
        if expected < starts[k + 1]:
            raise InputError(
                f"age {expected:g} is missing: {starts[k + 1]:g} follows {starts[k]:g}"
            )
    known = ~np.isnan(panel.values)
    between = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    gaps = between & ~known & (starts < _SPARSE_FROM)[:, None]
    for age, year in np.argwhere(gaps):
        gaps[age, year] = panel.cell(age, year) != "."  # the HMD's mark for "nobody at risk"
    panel.refuse(gaps, "is missing, between ages that have values")


def require_nobody_beyond(panel: Panel, rates: np.ndarray, last_age: float) -> None:
    """Refuse a chance of death of 1 in the midst of a table, which would cut it short."""
    row = int(np.searchsorted(panel.ages[:, 0], last_age))
    later = rates[row + 1 :]
    if last_age < _SPARSE_FROM and (np.isfinite(later) & (later > 0)).any():
        bad = np.zeros(panel.values.shape, dtype=bool)
        bad[row] = True
        panel.refuse(bad, "leaves nobody alive, but higher ages have rates")
