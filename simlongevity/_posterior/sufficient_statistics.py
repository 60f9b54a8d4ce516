"""A history or a register, reduced to the few sums that the wandering model's likelihood needs.

With ν the rate of arrivals at the onset and x the age above it, the log-likelihood of either is

    Σ log ν(s) + Σ log hazard(x) - Σ (cumulative hazard to x) - ∫ ν(s) W(s) ds,

where W(s) is the chance that someone of cohort s who reaches the onset would have been seen. For a
history that is the chance of outliving the holder who came before; for a register, of dying within
its window. Time is in the layout's units.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import polynomial

from analytic._core import Array, Index, panel_nodes, pieces, split
from analytic._data import History, Register
from analytic._laws import rising_integral
from simlongevity._posterior.knots import Layout, reached, reigns

_STEEPEST = 60  # the log of the most by which a hazard may grow up to the record age
_TERMS = 140  # enough for exp(_STEEPEST) to 15 digits
_ORDER = 3
_FAR_PAST = np.array([64.0, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1])  # units before the first knot


@dataclass(frozen=True, eq=False)
class SufficientStatistics:
    """The sufficient statistics, and the nodes of the integral over cohorts.

    Attributes:
        layout: The onset, the unit and the knots.
        counts: The people at each knot, each shared between the two knots around their birth.
        deaths: How many deaths are counted.
        mean_excess: Their mean age above the onset.
        highest: The highest age above the onset.
        lived: The time lived above the onset, weighted by exp(slope * x), as a power series in
            slope * highest.
        watched: The same for the time in which a death would have been seen: holders' reigns.
        cohorts, widths: The nodes, in order, and their weights.
        seen_from, seen_until: The ages above the onset between which a node's cohort must die to
            be seen. None says that there is no upper limit.
    """

    layout: Layout
    counts: Array
    deaths: int
    mean_excess: float
    highest: float
    lived: Array
    watched: Array
    cohorts: Array
    widths: Array
    seen_from: Array
    seen_until: Array | None

    @cached_property
    def shares(self) -> Array:
        """The matrix that takes values at the knots to values at the nodes."""
        left, fraction = locate(self.cohorts, self.layout.past)
        matrix, rows = np.zeros((len(left), len(self.counts))), np.arange(len(left))
        matrix[rows, left], matrix[rows, left + 1] = 1 - fraction, fraction
        return matrix

    def crude_level(self, slope: Array) -> Array:
        """Return the hazard at the onset that would give the deaths seen in the time watched."""
        return self.deaths / self._summed(self.watched, slope)

    def log_lives(self, level: Array, slope: Array) -> Array:
        """Return the terms of the log-likelihood that do not hold ν, for each hazard."""
        at_death = self.deaths * (np.log(level) + slope * self.mean_excess)
        return at_death - level * self._summed(self.lived, slope)

    def exposure(self, level: Array, slope: Array, above: float = 0.0) -> Array:
        """Return W times the nodes' weights, of shape (nodes, hazards), for lives above an age."""
        seen = _survival(np.maximum(self.seen_from, above), level, slope)
        if self.seen_until is not None:
            seen -= _survival(np.maximum(self.seen_until, above), level, slope)
        seen *= self.widths[:, None]
        return seen

    def _summed(self, series: Array, slope: Array) -> Array:
        if not slope.any():
            return np.full(len(slope), series[0])
        growth = slope * self.highest
        return np.where(growth < _STEEPEST, polynomial.polyval(growth, series), np.inf)


def locate(cohorts: Array, knots: Array) -> tuple[Index, Array]:
    """Return the knot before each cohort, and the share of the way to the next; 0 before all."""
    left = np.searchsorted(knots[1:-1], cohorts, side="right")
    return left, np.maximum(cohorts - knots[left], 0.0) / (knots[left + 1] - knots[left])


def statistics(data: History | Register, layout: Layout) -> SufficientStatistics:
    """Return the sums for some data."""
    if isinstance(data, Register):
        return _of_register(data.above(layout.onset), layout)
    return _of_history(data, layout)


def _of_history(history: History, layout: Layout) -> SufficientStatistics:
    """Count each holder after the first handover, and the cohorts passed over to find them.

    Only holders who have reached the onset count, and only cohorts that have had time to.
    """
    first, last = reigns(history)
    born = np.minimum(np.maximum.accumulate(layout.cohort(history.born[1:])), 0.0)
    died = layout.cohort(history.t[1:] - layout.onset)  # the cohort then at the onset
    member = reached(last, layout.onset)
    corners = np.union1d(layout.past, died[died < born[1:]])
    gap, cohorts, widths = _nodes(born[:-1], born[1:], corners, 1.0)
    return _with_people(
        layout,
        born[1:][member[1:]],
        layout.excess(first),
        layout.excess(last),
        np.append(member[:-1], False),
        (cohorts, widths, np.maximum(died[gap] - cohorts, 0.0), None),
    )


def _of_register(register: Register, layout: Layout) -> SufficientStatistics:
    opens = layout.cohort(register.start - layout.onset)  # the cohort then at the onset
    far = layout.past[0] - _FAR_PAST
    _, old, old_widths = _nodes(far[:1], layout.past[:1], far, np.inf)
    _, new, widths = _nodes(layout.past[:1], np.zeros(1), np.union1d(layout.past, opens), 0.34)
    cohorts, widths = np.append(old, new), np.append(old_widths, widths)
    until = None if register.lists_living else -cohorts
    return _with_people(
        layout,
        layout.cohort(register.born),
        np.zeros(0),
        layout.excess(register.ages),
        register.dead,
        (cohorts, widths, np.maximum(opens - cohorts, 0.0), until),
    )


def _with_people(
    layout: Layout,
    born: Array,
    first: Array,
    last: Array,
    dead: np.ndarray,
    nodes: tuple[Array, Array, Array, Array | None],
) -> SufficientStatistics:
    """Return the sums of people watched from the ages `first` (0 if left out) to `last`.

    The first one's survival to the age `first` is taken as given.
    """
    left, fraction = locate(born, layout.past)
    size = len(layout.past)
    counts = np.zeros(size)
    counts += np.bincount(left, 1 - fraction, size) + np.bincount(left + 1, fraction, size)
    highest = float(last.max())
    whole, before_first, before = (
        highest * _power_sums(x / highest) for x in (last, first[:1], first)
    )
    deaths, mean = int(dead.sum()), float(last[dead].mean())
    return SufficientStatistics(
        layout, counts, deaths, mean, highest, whole - before_first, whole - before, *nodes
    )


def _power_sums(x: Array) -> Array:
    """Return ``Σ x^k / k!`` for k from 1, given values between 0 and 1."""
    sums, power = np.zeros(_TERMS), x.copy()
    for k in range(_TERMS):
        sums[k] = power.sum()
        if k % 8 == 0:  # most of a large register soon adds nothing
            x, power = x[power > 1e-25], power[power > 1e-25]
            if not len(x):
                break
        power *= x
    return sums / np.cumprod(np.arange(1.0, _TERMS + 1))


def _nodes(lo: Array, hi: Array, corners: Array, widest: float) -> tuple[Index, Array, Array]:
    """Return Gauss's nodes on intervals that are cut at corners: interval, place and weight."""
    owner, lo, hi = split(lo, hi, corners)
    parts = np.clip(np.ceil((hi - lo) / widest), 1, 64).astype(np.intp)
    piece, rank = pieces(parts)
    width = ((hi - lo) / parts)[piece]
    start = lo[piece] + rank * width
    places, weights = panel_nodes(start, start + width, _ORDER)
    return owner[piece].repeat(_ORDER), places.ravel(), weights.ravel()


def _survival(excess: Array, level: Array, slope: Array) -> Array:
    integral = rising_integral(excess[:, None], slope) if slope.any() else excess[:, None]
    log_survival = integral * -level
    # Raised a little above underflow, near which arithmetic is slow.
    return np.exp(np.maximum(log_survival, -600.0, out=log_survival), out=log_survival)
