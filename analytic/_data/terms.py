"""A likelihood as weighted sums over fixed points, one padded row for each data set.

The first columns are the people. The others are Gauss-Legendre nodes on the lines, `_NODES` to a
panel.
"""

import numpy as np

from analytic._core import Array, pieces, rule, totals
from analytic._data.events import Events, Lines, Ranges
from analytic._laws import Moments, RangeTerms, Terms, log_rate_of
from analytic._model import KnownBirths

_NODES = 6
_MOST_PANELS = 2000  # to a line: an absurd line then fails the accuracy check, not the memory

Corners = tuple[list[Array], list[Array]]  # times since entry and dates of entry, by data set


def terms_of(
    events: Events, population: KnownBirths, centre: Moments, width: Array, corners: Corners
) -> Terms:
    """Cut the lines where births or the law are not smooth, into panels at most `width` wide."""
    people, arrivals = events.people, events.arrivals
    births, entry_age, rows = population.births, population.entry_age, len(width)
    lines = _smooth(events.lines, population, corners, rows)
    panels = np.minimum(lines.length / width[lines.row], _MOST_PANELS).astype(np.intp) + 1
    owner, place = pieces(panels)
    step = (lines.length / panels)[owner, None]
    nodes, weights, _ = rule(_NODES)
    along = (place[:, None] + nodes) * step
    node_age = lines.age[owner, None] - lines.tilt[owner, None] * along
    node_entry = (lines.born + entry_age)[owner, None] + along
    node_weight = np.exp(log_rate_of(births, node_entry)) * (
        step * lines.sign[owner, None] * weights
    )

    head = int(people.place.max(initial=0)) + 1
    per_row = np.bincount(lines.row[owner], minlength=rows)
    age, entry, death, linear, gap = np.zeros((5, rows, head + _NODES * int(per_row.max())))
    age[:], entry[:] = centre.x[:, None] + entry_age, centre.t[:, None]  # harmless padding
    at = people.row, people.place
    age[at], entry[at] = people.age, people.born + entry_age
    death[at], linear[at] = people.death, people.weight
    used = np.arange(age.shape[1] - head) < _NODES * per_row[:, None]
    for target, values in ((age, node_age), (entry, node_entry), (gap, node_weight)):
        target[:, head:][used] = values.ravel()
    log_rates = arrivals.weight * log_rate_of(births, arrivals.born + entry_age)
    x = np.maximum(age, population.safe_age) - entry_age
    ranges = range_terms(events.ranges, entry_age, centre.t) if len(events.ranges.row) else None
    return Terms(x, entry, death, linear, gap, totals(arrivals.row, log_rates, rows), head, ranges)


def finite_ends(ranges: Ranges) -> tuple[Array, Array, np.ndarray]:
    """Return ends at which a law can be evaluated, and whether each range has its upper one."""
    unused, closed = np.isinf(ranges.low), np.isfinite(ranges.high)
    low = np.where(unused, ranges.low[0], ranges.low)
    return low, np.where(closed, ranges.high, low), closed | unused


def range_terms(ranges: Ranges, entry_age: float, usual_entry: Array) -> RangeTerms:
    """Lay ranges out in a row for each data set, padded with people who enter at `usual_entry`."""
    low, high, closed = finite_ends(ranges)
    sizes = np.bincount(ranges.row, minlength=len(usual_entry))
    used = np.arange(sizes.max()) < sizes[:, None]

    def laid_out(values: np.ndarray, padding: np.ndarray | float) -> np.ndarray:
        if len(used) == 1:
            return values[None]
        table = np.full((*values.shape[:-1], *used.shape), padding, dtype=values.dtype)
        table[..., used] = values
        return np.moveaxis(table, -2, 0)

    return RangeTerms(
        laid_out(np.maximum(low - entry_age, 0.0), 0.0),
        laid_out(np.maximum(high - entry_age, 0.0), 0.0),
        laid_out(closed, False),
        laid_out(ranges.born + entry_age, usual_entry[:, None]),
        laid_out(ranges.weight, 0.0),
    )


def log_chances(at_low: Array, at_high: Array, closed: np.ndarray) -> Array:
    """Return ``log Σ (S(low) - S(high))`` over the first axis, given the cumulative hazards."""
    dying = np.where(closed, -np.expm1(at_low - at_high), 1.0)
    if len(dying) == 1:
        return np.log(dying[0]) - at_low[0]
    later = np.fmax(np.exp(at_low[0] - at_low[1:]) * dying[1:], 0.0)  # 0 beyond a limit of life
    return np.log(dying[0] + later.sum(axis=0)) - at_low[0]


def _smooth(lines: Lines, population: KnownBirths, corners: Corners, rows: int) -> Lines:
    entry_age = population.entry_age
    lines = lines.cut(np.array([entry_age, population.safe_age]), population.cohort_breaks)
    for x in corners[0]:
        lines = lines.cut_once(
            lines.tilt * (lines.age - entry_age - np.broadcast_to(x, rows)[lines.row])
        )
    for t in corners[1]:
        lines = lines.cut_once(np.broadcast_to(t, rows)[lines.row] - entry_age - lines.born)
    return lines


def too_coarse(alive: Array, head: int) -> np.ndarray:
    """Say for each data set whether its panels miss the shape of the terms ``gap * exp(-H)``.

    A rule's error is far below the square of the highest Legendre coefficient that it sees: by a
    factor of 1e3 to 1e5 for these integrands. A large total must be held to more digits.
    """
    _, weights, top = rule(_NODES)
    panels = np.abs(alive[:, head:]).reshape(len(alive), (alive.shape[1] - head) // _NODES, _NODES)
    area, wiggle = panels.sum(axis=2), panels @ (top[:, 1] / weights)
    allowed = 2e-5 * np.minimum(area.sum(axis=1), 1e3) + 1e-12
    return (wiggle * wiggle / (area + 1e-300)).sum(axis=1) > allowed
