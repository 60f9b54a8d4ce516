"""From columns of cells to decimal years, by what each whole column shows."""

from dataclasses import dataclass

import numpy as np

from analytic._core import one_of
from simlongevity._reading.cells import Kind
from simlongevity._reading.dates.date_numbers import READINGS, settle_numbers
from simlongevity._reading.dates.day_order import ORDERS, settle_order
from simlongevity._reading.dates.times import Times, years_of
from simlongevity._reading.formats import Mask
from simlongevity._reading.log import ReadingLog


@dataclass(frozen=True)
class Spelling:
    """What the user has said about the file's dates; None leaves it to the file."""

    date_order: str | None = None
    numbers: str | None = None

    def __post_init__(self) -> None:
        if self.date_order is not None:
            one_of("date_order", self.date_order, ORDERS)
        if self.numbers is not None:
            one_of("numbers", self.numbers, READINGS)


def settle_dates(columns: list[Times], rows: Mask, spelling: Spelling, log: ReadingLog) -> bool:
    """Fill in the years of `rows`, but for two-digit ones. Return whether all are dates.

    A blank cell, or a word for the living, becomes infinite. An inexact date gets its range, and
    stands at the middle of it, if it has one.
    """
    for times in columns:
        times.fault(rows & times.are(Kind.TEXT, Kind.PARTIAL) & ~times.inexact, "is not a date")
    settle_order(columns, rows, spelling.date_order, log)
    decimal = settle_numbers(columns, rows, spelling.numbers, log)
    for times in columns:
        _settle_column(times, rows)
        doubtful = rows & times.doubtful & np.isfinite(times.years) & ~times.inexact
        doubtful |= rows & times.doubtful & times.short & times.are(Kind.DATE)
        if doubtful.any():
            log.warnings.append(
                f"Dates marked as uncertain were used as they stand: {times.example(doubtful)}."
            )
    return not decimal


def _settle_column(times: Times, rows: Mask) -> None:
    year, month, day = times.parts.T
    dates = rows & times.are(Kind.DATE)
    # Registries write 00 for a day or a month that is not known.
    zeros = dates & ((month == 0) | (day == 0)) & (year > 0) & (month <= 12) & ~times.short
    january = 12.0 * year
    times.widen(zeros, january + np.maximum(month, 1) - 1, january + np.where(month, month, 12) - 1)
    dates &= ~zeros
    times.years[dates] = years_of(np.where(times.short, 2000, year)[dates], times.parts[dates])
    times.fault(dates & np.isnan(times.years), "is an impossible date")
    times.years[dates & times.short] = np.nan
    times.years[rows & times.are(Kind.MISSING)] = np.inf
    bounded = rows & np.isfinite(times.first) & np.isfinite(times.last)
    times.years[bounded] = (times.first[bounded] + times.last[bounded]) / 2
