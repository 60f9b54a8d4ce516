"""The jump algorithm for wandering models, each lane with a draw of its own. See `paths`."""

import numpy as np

from analytic._core import Array
from simlongevity._simulation.engines.kernel.compiler import cached, inlined
from simlongevity._simulation.engines.kernel.stepping import LANES, exp, expm1, log, log1p, uniform

_ROW = LANES + 8
_BORN, _DATE, _HEIGHT, _BOUND, _LEVEL, _SLOPE, _GROWTH, _HOLDERS = range(0, 8 * _ROW, _ROW)
_RATE, _ENVELOPE, _MARK, _DIED = range(8 * _ROW, 12 * _ROW, _ROW)
_TOUCH_EVERY = 8  # steps, at the latest
_U = np.uint64

# The knots; for even cells of them, the knot before each; cells a year; and by draw and knot, the
# log of the arrivals and its growth per year.
Tables = tuple[Array, np.ndarray, float, Array]


@inlined
def _look_up(tables: Tables, rows: np.ndarray, lanes: Array, count: int) -> None:
    """Find the log of the arrivals of each lane's cohort."""
    knots, guides, scale, lines = tables
    first, last = knots[0], knots[-2]
    for i in range(count):
        born = min(max(lanes[_BORN + i], first), last)
        knot = guides[np.uint32((born - first) * scale)]
        while knots[knot + _U(1)] <= born:
            knot += _U(1)
        at = rows[i] + _U(2) * knot
        lanes[_RATE + i] = lines[at] + lines[at + _U(1)] * (born - knots[knot])


@inlined
def _touch(onset: float, lanes: Array, count: int) -> None:
    for i in range(count):
        x, slope = max(lanes[_DATE + i] - lanes[_BORN + i] - onset, 0.0), lanes[_SLOPE + i]
        rise = lanes[_LEVEL + i] * expm1(slope * x)
        lanes[_HEIGHT + i] = exp(max(lanes[_RATE + i] - rise / slope, -660.0))
        lanes[_BOUND + i] = lanes[_GROWTH + i] + lanes[_LEVEL + i] + rise


@inlined
def _propose(streams: np.ndarray, lanes: Array, count: int) -> None:
    for i in range(count):
        lanes[_ENVELOPE + i] = uniform(streams, i)
        lanes[_MARK + i] = uniform(streams, i)
    for i in range(count):
        lanes[_ENVELOPE + i] = -log(lanes[_ENVELOPE + i]) * lanes[_BOUND + i]
    for i in range(count):
        growth, height = lanes[_ENVELOPE + i], lanes[_HEIGHT + i]
        lanes[_BORN + i] += log1p(growth / height) / lanes[_BOUND + i]
        lanes[_ENVELOPE + i] = height + growth
        lanes[_MARK + i] *= height + growth


@inlined
def _settle(onset: float, last_born: float, lanes: Array, count: int) -> int:
    """Find each point's death, and accept those who outlive the date. Return how many do not."""
    for i in range(count):
        lanes[_DIED + i] = max(lanes[_RATE + i] - log(lanes[_MARK + i]), 0.0) * lanes[_SLOPE + i]
    refused = 0
    for i in range(count):
        born, date, rise = lanes[_BORN + i], lanes[_DATE + i], lanes[_DIED + i]
        died = born + onset + log1p(rise / lanes[_LEVEL + i]) / lanes[_SLOPE + i]
        died = died if rise > 0 else -np.inf
        died = died if born <= last_born else np.inf  # a stand-in
        accepted = died > date
        mark, envelope, bound = lanes[_MARK + i], lanes[_ENVELOPE + i], lanes[_BOUND + i]
        next_bound = lanes[_GROWTH + i] + lanes[_LEVEL + i] + rise
        refused += not accepted
        lanes[_HOLDERS + i] += 1.0 if accepted else 0.0
        lanes[_BORN + i] = min(born, last_born)
        lanes[_DIED + i] = died if accepted else -np.inf
        lanes[_DATE + i] = max(died, date)
        lanes[_HEIGHT + i] = mark if accepted else envelope
        lanes[_BOUND + i] = next_bound if accepted else bound
    return refused


@cached
def wander(
    window: tuple[float, float, float, float],
    tables: Tables,
    hazards: Array,
    streams: np.ndarray,
    draw: np.ndarray,
    first_born: Array,
    first_died: Array,
    counts: np.ndarray,
    run: np.ndarray,
    born: Array,
    died: Array,
) -> int | np.int64:
    """Do as `stepping.walk` does. `hazards` has each draw's level, slope and steepest growth."""
    start, end, onset, last_born = window
    lanes, runs = np.empty(_DIED + _ROW), np.empty(LANES, dtype=np.uint16)
    rows = np.empty(LANES, dtype=np.uint64)
    count, written, steps, refused = len(draw), _U(0), 0, 0
    for i in range(count):
        runs[i], rows[i], alive = i, 2 * draw[i] * (len(tables[0]) - 1), first_died[i] > start
        lanes[_BORN + i], lanes[_DIED + i] = first_born[i], first_died[i] if alive else -np.inf
        lanes[_DATE + i], lanes[_HOLDERS + i] = max(first_died[i], start), alive
        for column, row in enumerate((_LEVEL, _SLOPE, _GROWTH)):
            lanes[row + i] = hazards[draw[i], column]
    _look_up(tables, rows, lanes, count)
    while True:
        if written + _U(count) > _U(len(run)):
            return -1
        finished = False
        for i in range(count):
            death = lanes[_DIED + i]
            run[written], born[written], died[written] = runs[i], lanes[_BORN + i], death
            written += _U(death > -np.inf)
            finished |= death > end
        for i in range(count - 1 if finished else -1, -1, -1):
            if lanes[_DIED + i] > end:  # the last lane takes this one's place
                counts[runs[i]] = lanes[_HOLDERS + i]
                count -= 1
                runs[i], rows[i] = runs[count], rows[count]
                for row in range(0, _RATE + 1, _ROW):
                    lanes[row + i] = lanes[row + count]
        if count == 0:
            return np.int64(written)
        if steps % _TOUCH_EVERY == 0 or 5 * refused > count:
            _touch(onset, lanes, count)
        _propose(streams, lanes, count)
        _look_up(tables, rows, lanes, count)
        refused = _settle(onset, last_born, lanes, count)
        steps += 1
