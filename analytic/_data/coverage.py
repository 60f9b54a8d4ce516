"""The ages and years in which a register looks complete."""

import math
from collections.abc import Callable

import numpy as np

from analytic._core import Array
from analytic._data.register import Register

_TREND_PERIODS = 10  # the periods from which a trend is carried outwards
_FEWEST_PERIODS = 5
_TESTED_PERIODS = 3
_THIN = 0.85  # a smaller shortfall than this share is put down to a mild winter or a small cohort
NEARLY_EMPTY = 0.4  # no real fall in the cohorts is as sudden as this
_SURE = 4.0  # standard errors


def complete_age(register: Register) -> float:
    """Return the age from which a register looks complete: `min_age`, unless deaths jump later.

    Deaths do not double from one year of age to the next, except where a list takes a sample of
    the younger and all of the older.
    """
    first = math.ceil(register.min_age)
    ages = register.ages[register.dead]
    years = np.floor(ages[(ages >= first) & (ages < first + 200)]).astype(int) - first
    counts = np.bincount(years)
    if first < 50:  # in short lives, a year is a long step
        return register.min_age
    younger, older = counts[:-1], counts[1:]
    jumps = (older > 2 * younger) & (older - younger > _SURE * np.sqrt(older + younger))
    return float(first + 1 + np.flatnonzero(jumps)[-1]) if jumps.any() else register.min_age


def complete_years(
    register: Register, cohorts: Callable[[Array], Array] | None = None, thin: float = _THIN
) -> tuple[float, float]:
    """Return a register's window without the periods at either end that hold too few people.

    Periods are calendar years, or twentieths of a window of under eight years. Those at an end
    are thin if they fall clearly short of the trend of the ten periods within, and stay short.
    Where the living are listed, those who reach the lowest age are counted in place of deaths:
    a delay in checking ages shows first among them.

    Args:
        register: The register.
        cohorts: The size of the cohorts born at some dates. The trend is then that of their share.
        thin: The share of the trend below which the last periods are thin.
    """
    edges, dates = _periods(register)
    counts, exposure = np.histogram(dates, edges)[0].astype(float), np.diff(edges)
    if cohorts is not None:
        ages = np.quantile(dates - register.born, (np.arange(50) + 0.5) / 50)
        exposure = exposure * cohorts(np.subtract.outer(edges[1:] - exposure / 2, ages)).mean(
            axis=1
        )
    stop = _first_thin(counts, exposure, thin)
    first = stop - _first_thin(counts[:stop][::-1], exposure[:stop][::-1], _THIN)
    return float(edges[first]), float(edges[stop])


def holes(register: Register) -> list[tuple[float, float]]:
    """Return the spans inside a register that hold nobody, though those around them hold many."""
    edges, dates = _periods(register)
    counts = np.histogram(dates, edges)[0]
    filled, found = np.flatnonzero(counts), []
    for k in np.flatnonzero(np.diff(filled) > 1):
        before, after = filled[k], filled[k + 1]
        sides = counts[max(before - 4, 0) : before + 1], counts[after : after + 5]
        if min(side.mean() for side in sides) * (after - before - 1) > _SURE**2:
            found.append((float(edges[before + 1]), float(edges[after])))
    return found


def _periods(register: Register) -> tuple[Array, Array]:
    """Return the edges of the periods, and the dates that are counted in them."""
    start, end = register.start, register.end
    if 8 <= end - start <= 2000:
        edges = np.array([start, *range(math.floor(start) + 1, math.ceil(end)), end], dtype=float)
    else:
        edges = np.linspace(start, end, 21)
    return edges, register.born + register.min_age if register.lists_living else register.died


def _first_thin(counts: Array, lengths: Array, thin: float) -> int:
    """Return the period from which the counts are thin up to the last, or else their number."""
    past_half = int(np.searchsorted(counts.cumsum(), counts.sum() / 2)) + 1
    for period in range(max(past_half, _FEWEST_PERIODS), len(counts)):
        if _thin_from(period, counts, lengths, thin):
            return period
    return len(counts)


def _thin_from(period: int, counts: Array, lengths: Array, thin: float) -> bool:
    within = np.arange(max(period - _TREND_PERIODS, 0), period)
    tested = np.arange(period, min(period + _TESTED_PERIODS, len(counts)))
    if counts[within].sum() < 3 * len(within):
        return False
    (level, slope), covariance, dispersion = _trend(
        within - period, counts[within], lengths[within]
    )
    expected = lengths[tested] * np.exp(level + slope * (tested - period))

    def shortfall(periods: int) -> float:
        """Return by how many standard errors the first periods fall short, on a root scale."""
        mean, seen = expected[:periods].sum(), counts[tested[:periods]].sum()
        gradient = np.array([mean, expected[:periods] @ np.arange(periods)])
        variance = dispersion * (mean + gradient @ covariance @ gradient)
        return 2 * (math.sqrt(mean) - math.sqrt(seen)) / math.sqrt(variance / mean)

    # A rising trend is not carried further: it is enough that the counts never recover.
    later = np.arange(len(counts) - period)
    steps = np.minimum(later, _TESTED_PERIODS) if slope > 0 else later
    usual = lengths[period:] * np.exp(level + slope * steps)
    recovers = (counts[period:] > usual + np.sqrt(usual) + 1).any()
    return bool(
        counts[period] < thin * expected[0]
        and counts[period:].sum() < thin * usual.sum()
        and not recovers
        and shortfall(1) > _SURE / 2
        and max(shortfall(1), shortfall(len(tested))) > _SURE
    )


def _trend(times: np.ndarray, counts: Array, lengths: Array) -> tuple[Array, Array, float]:
    """Fit a log-linear rate by Poisson regression. Return it, its covariance and the dispersion."""
    design = np.column_stack([np.ones(len(times)), times])
    # Half a death in each period keeps the slope finite where most periods are empty.
    counts = counts + 0.5 * lengths / lengths.max()
    mean = counts
    for _ in range(8):
        covariance = np.linalg.inv(design.T @ (design * mean[:, None]))
        line = covariance @ design.T @ (mean * np.log(mean / lengths) + counts - mean)
        mean = lengths * np.exp(design @ line)
    pearson = ((counts - mean) ** 2 / mean).sum() / (len(times) - 2)
    return line, covariance, max(float(pearson), 1.0)
