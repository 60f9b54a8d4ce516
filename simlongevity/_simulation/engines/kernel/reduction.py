"""What becomes of the holders that `walk` writes: they are put in order, or added to a summary."""

import numpy as np

from analytic._core import Array
from simlongevity._simulation.engines.kernel.compiler import cached

_GUIDES = 4096  # cells of the table that finds a death's place among the times


@cached
def pack(
    run: np.ndarray,
    born: Array,
    died: Array,
    counts: np.ndarray,
    out_counts: np.ndarray,
    out_born: Array,
    out_died: Array,
) -> bool:
    """Write the holders run after run, and say whether any run ends with a stand-in."""
    places, total = np.empty(len(counts), dtype=np.uint64), 0
    for j in range(len(counts)):
        places[j], out_counts[j] = total, counts[j]
        total += counts[j]
    for i in range(total):  # touching the memory in order is faster than meeting it at random
        out_born[i], out_died[i] = 0.0, 0.0
    for i in range(len(run)):
        place = places[run[i]]
        out_born[place], out_died[place] = born[i], died[i]
        places[run[i]] = place + np.uint64(1)
    stand_ins = False
    for place in places:
        stand_ins |= out_died[place - np.uint64(1)] == np.inf
    return stand_ins


@cached
def accumulate(
    run: np.ndarray,
    born: Array,
    died: Array,
    n: int,
    end: float,
    entry_age: float,
    questions: tuple[Array, Array, Array],
    sums: tuple[np.ndarray, ...],
) -> None:
    """Add `n` runs to `sums`. The last two arguments are laid out as `Questions` and `Sums`."""
    times, ages, edges = questions
    handovers, moments, histogram, exceedance, records = sums
    # Row j: each run's first-born who is alive at the first j times, and no more of them.
    eldest = np.full((len(times) + 1, n), np.inf)
    deaths = np.zeros(n, dtype=np.int64)
    guides, scale = _guides(times)
    earliest, latest = times[0], times[-1]
    limits = np.full(len(times) + 1, np.inf)
    for j in range(len(times)):
        limits[j] = times[j]
    for i in range(len(run) - 1, -1, -1):
        row = guides[np.uint32((min(max(died[i], earliest), latest) - earliest) * scale)]
        while limits[row] < died[i]:
            row += np.uint64(1)
        eldest[row, run[i]] = born[i]
        deaths[run[i]] += died[i] <= end
    for k in range(n):
        handovers[0] += deaths[k]
        handovers[1] += deaths[k] * deaths[k]
    holder, oldest = eldest[len(times)], np.empty(n)
    for j in range(len(times) - 1, -1, -1):
        time, dying = times[j], eldest[j + 1]
        for k in range(n):
            first = min(holder[k], dying[k])
            holder[k], oldest[k] = first, max(time - first, entry_age)
        _add_ages(oldest, ages, edges, moments[:, j], histogram[j], exceedance[:, j])
    for a in range(len(ages)):
        _add_records(run, born, died, n, ages[a], times, records[a])


@cached
def _guides(times: Array) -> tuple[np.ndarray, float]:
    """Return, for even cells from the first time on, how many times lie safely before each."""
    span = times[-1] - times[0]
    scale = (_GUIDES - 1) / span if span > 1e-300 else 0.0
    guides, before = np.empty(_GUIDES + 1, dtype=np.uint64), 0
    for cell in range(_GUIDES + 1):
        while before < len(times) and (times[before] - times[0]) * scale < cell:
            before += 1
        guides[cell] = before
    return guides, scale


@cached
def _add_ages(
    oldest: Array,
    ages: Array,
    edges: Array,
    moments: Array,
    histogram: np.ndarray,
    exceedance: np.ndarray,
) -> None:
    low, width, last = edges[0], edges[1] - edges[0], float(len(edges))
    total, squares = 0.0, 0.0
    for k in range(len(oldest)):
        above = oldest[k] - low
        total += above
        squares += above * above
        histogram[np.uint32(min(max(above / width + 1, 0.0), last))] += 1
    moments[0] += total
    moments[1] += squares
    for a in range(len(ages)):
        age, reached = ages[a], 0
        for k in range(len(oldest)):
            reached += oldest[k] >= age
        exceedance[a] += reached


@cached
def _add_records(
    run: np.ndarray, born: Array, died: Array, n: int, age: float, times: Array, records: np.ndarray
) -> None:
    first = np.full(n, np.inf)
    for i in range(len(run)):
        if born[i] + age <= died[i]:
            first[run[i]] = min(first[run[i]], born[i] + age)
    for j in range(len(times)):
        time, reached = times[j], 0
        for k in range(n):
            reached += first[k] <= time
        records[j] += reached
