"""Who is the oldest at given times, in many runs at once. `offsets` are where each run begins."""

import numpy as np

from analytic._core import Array
from simlongevity._simulation.engines import Block


def ages_of_rank(
    crowd: Block, offsets: np.ndarray, times: Array, rank: int, entry_age: float
) -> Array:
    """Return the age of each run's person of a rank, at each time."""
    _, born, died = crowd
    ages = np.full((times.size, len(offsets) - 1), entry_age)
    for row, time in zip(ages, times.flat, strict=True):
        alive = (died > time).nonzero()[0]
        first = np.searchsorted(alive, offsets)
        enough = np.diff(first) >= rank
        row[enough] = time - born[alive[first[:-1][enough] + rank - 1]]
    return np.maximum(ages, entry_age).T.reshape(len(offsets) - 1, *times.shape)


def ages_of_holders(block: Block, offsets: np.ndarray, dates: Array, entry_age: float) -> Array:
    """Return the age of each run's holder at sorted dates, by counting the deaths up to each."""
    counts, born, died = block
    # The number of dates before each death. np.interp searches from where it last stopped.
    before = np.interp(died, dates, np.arange(len(dates))).astype(np.intp)
    before += died > dates[before]
    n, columns = len(offsets) - 1, len(dates) + 1
    before += np.arange(0, n * columns, columns).repeat(counts)
    holder = np.bincount(before, minlength=n * columns).cumsum().reshape(n, columns)[:, :-1]
    ages = dates - np.append(born, np.inf)[holder]
    ages[holder == offsets[1:, None]] = entry_age
    return np.maximum(ages, entry_age, out=ages)
