"""A likelihood as weighted sums over fixed points, one padded row for each data set.

The first columns are the people. The others are Gauss-Legendre nodes on the lines, `_NODES` to a
panel.
"""

import numpy as np

from analytic._core import Array, pieces, rule, totals
from analytic._data.events import Events, Lines
from analytic._laws import Moments, Terms, log_rate_of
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
    lines = _smooth(events.lines, population, corners)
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

    head, per_row = int(people.place.max()) + 1, np.bincount(lines.row[owner], minlength=rows)
    age, entry, death, linear, gap = np.zeros((5, rows, head + _NODES * int(per_row.max())))
    age[:], entry[:] = centre.x[:, None] + entry_age, centre.t[:, None]  # harmless padding
    at = people.row, people.place
    age[at], entry[at] = people.age, people.born + entry_age
    death[at], linear[at] = people.death, people.weight
    used = np.arange(age.shape[1] - head) < _NODES * per_row[:, None]
    for target, values in ((age, node_age), (entry, node_entry), (gap, node_weight)):
        target[:, head:][used] = values.ravel()
    constant = totals(arrivals.row, log_rate_of(births, arrivals.born + entry_age), rows)
    x = np.maximum(age, population.safe_age) - entry_age
    return Terms(x, entry, death, linear, gap, constant, head)


def _smooth(lines: Lines, population: KnownBirths, corners: Corners) -> Lines:
    entry_age = population.entry_age
    lines = lines.cut(np.array([entry_age, population.safe_age]), population.cohort_breaks)
    for x in corners[0]:
        lines = lines.cut_once(lines.tilt * (lines.age - entry_age - x[lines.row]))
    for t in corners[1]:
        lines = lines.cut_once(t[lines.row] - entry_age - lines.born)
    return lines


def too_coarse(alive: Array, head: int) -> np.ndarray:
    """Say for each data set whether its panels miss the shape of the terms ``gap * exp(-H)``.

    A rule's error is far below the square of the highest Legendre coefficient that it sees: by a
    factor of 1e3 to 1e5 for these integrands. A large total must be held to more digits.
    """
    _, weights, top = rule(_NODES)
    panels = np.abs(alive[:, head:]).reshape(len(alive), -1, _NODES)
    area, wiggle = panels.sum(axis=2), panels @ (top[:, 1] / weights)
    allowed = 2e-5 * np.minimum(area.sum(axis=1), 1e3) + 1e-12
    return (wiggle * wiggle / (area + 1e-300)).sum(axis=1) > allowed
