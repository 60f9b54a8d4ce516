"""The weighted sums of a likelihood under any family, for many values of its parameters."""

import numpy as np

from analytic._core import Array
from analytic._data import log_chances
from analytic._laws import (
    Columns,
    Family,
    Lifespan,
    RangeTerms,
    Terms,
    cumulative_hazard_of,
    signed_hazard_of,
)

_BLOCK = 60_000  # values of the cumulative hazard at a time, which fit in the processor's cache
_STRETCH = 4000  # points of one data set at a time, for the same reason


def log_likelihoods(family: Family, terms: Terms, values: Columns) -> Array:
    """Return the log-likelihood for values of shape (data sets, tries); -inf where it has none."""
    rows, tries = next(iter(values.values())).shape
    points = max(terms.x.shape[1], 0 if terms.ranges is None else terms.ranges.t.shape[1])
    across = max(_BLOCK // min(points, _STRETCH), 1)
    down = max(across // tries, 1)
    result = np.empty((rows, tries))
    for top in range(0, rows, down):
        for left in range(0, tries, across):
            block = slice(top, top + down), slice(left, left + across)
            law = family.columns(
                {name: column[block][..., None] for name, column in values.items()}
            )
            result[block] = _sums(law, terms.take(block[0]))
    return np.where(result < np.inf, result, -np.inf)


def _sums(law: Lifespan, terms: Terms) -> Array:
    total = terms.constant[:, None]
    for part in _stretches(0, terms.head):
        x, t, death, linear = (column[:, None, part] for column in terms[:4])
        total = total + np.vecdot(death, np.log(np.where(death, signed_hazard_of(law, x, t), 1.0)))
        total = total - np.vecdot(linear, np.where(linear, cumulative_hazard_of(law, x, t), 0.0))
    for part in _stretches(terms.head, terms.x.shape[1]):
        x, t, gap = (column[:, None, part] for column in (terms.x, terms.t, terms.gap))
        total = total - np.vecdot(gap, np.exp(-cumulative_hazard_of(law, x, t)))
    if terms.ranges is not None:
        for part in _stretches(0, terms.ranges.t.shape[1]):
            total = total + _of_ranges(law, terms.ranges.part(slice(None), part))
    return total


def _stretches(first: int, stop: int) -> list[slice]:
    return [slice(start, min(start + _STRETCH, stop)) for start in range(first, stop, _STRETCH)]


def _of_ranges(law: Lifespan, ranges: RangeTerms) -> Array:
    low, high, closed = (np.moveaxis(column, 1, 0)[:, :, None] for column in ranges[:3])
    at_low, at_high = (cumulative_hazard_of(law, x, ranges.t[:, None]) for x in (low, high))
    return np.vecdot(ranges.weight[:, None], log_chances(at_low, at_high, closed))


def alive_at(family: Family, terms: Terms, values: Columns) -> Array:
    """Return the terms ``gap * exp(-H)``, for one value of each parameter in each data set."""
    law = family.columns({name: column[:, None] for name, column in values.items()})
    return terms.gap * np.exp(-cumulative_hazard_of(law, terms.x, terms.t))
