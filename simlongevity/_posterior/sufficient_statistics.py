"""The events of the data, reduced to the few sums that the wandering model's likelihood needs.

With ν the rate of arrivals at the onset and x the age above it, the log-likelihood is

    Σ log ν(s) + Σ log hazard(x) - Σ (cumulative hazard to x) - ∫ ν(s) W(s) ds,

where W(s) is the chance that someone of cohort s who reaches the onset would have been seen. For a
history that is the chance of outliving the holder who came before; for a register, of dying within
its window. Time is in the layout's units.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.polynomial import polynomial

from analytic._core import Array, Index, panel_nodes, pieces, split
from analytic._data import Data, Events, Lines, observations_of
from analytic._model import Tails
from simlongevity._posterior.knots import Layout, reached

_STEEPEST = 60  # the log of the most by which a hazard may grow up to the record age
_TERMS = 140  # enough for exp(_STEEPEST) to 15 digits
_ORDER = 3
_FAR_PAST = np.array([64.0, 48, 32, 24, 16, 12, 8, 6, 4, 3, 2, 1])  # units before the first knot


@dataclass(frozen=True, eq=False)
class SufficientStatistics:
    """The sufficient statistics, and the nodes of the integral over cohorts.

    Attributes:
        layout: The onset, the unit and the knots.
        events: The people's own terms, for a hazard that the sums do not serve.
        counts: The people at each knot, each shared between the two knots around their birth.
        deaths: How many deaths are counted.
        mean_excess: Their mean age above the onset.
        highest: The highest age above the onset.
        lived: The time lived above the onset, weighted by exp(slope * x), as a power series in
            slope * highest.
        watched: The same for the time in which a death would have been seen: holders' reigns.
        cohorts, widths: The nodes, in order, and their weights. With a population, those hold N.
        seen_from, seen_until: The ages above the onset between which a node's cohort must die to
            be seen. None says that there is no upper limit.
    """

    layout: Layout
    events: Events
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

    def crude_level(self, slope: Array, more_deaths: float, more_watched: Array) -> Array:
        """Return the hazard at the onset that would give the deaths seen in the time watched."""
        return (self.deaths + more_deaths) / (self._summed(self.watched, slope) + more_watched)

    def log_lives(self, level: Array, slope: Array) -> Array:
        """Return the terms of the log-likelihood that do not hold ν, for each hazard."""
        at_death = self.deaths * (np.log(level) + slope * self.mean_excess)
        return at_death - level * self._summed(self.lived, slope)

    def exposure(self, tails: Tails, above: float = 0.0) -> Array:
        """Return W times the nodes' weights, of shape (nodes, hazards), for lives above an age."""

        def survival(excess: Array) -> Array:
            hazard = tails.cumulative_hazard(self.layout.unit * np.maximum(excess, above)).T
            # Raised a little above underflow, near which arithmetic is slow.
            return np.exp(np.maximum(np.negative(hazard, order="C"), -600.0))

        seen = survival(self.seen_from)
        if self.seen_until is not None:
            seen -= survival(self.seen_until)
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


def statistics(data: Data, layout: Layout) -> SufficientStatistics:
    """Return the sums of the data's events. Only those count who have reached the onset."""
    oldest = data.start - layout.last_cohort - layout.unit * (layout.past[0] - _FAR_PAST[0])
    events = observations_of([data]).events(oldest)
    people, arrivals, lines, _ = vars(events).values()
    member = reached(arrivals.age, layout.onset)
    left, fraction = locate(np.minimum(layout.cohort(arrivals.born[member]), 0.0), layout.past)
    size, weight = len(layout.past), arrivals.weight[member]
    counts = np.bincount(left, weight * (1 - fraction), size) + 0.0
    counts += np.bincount(left + 1, weight * fraction, size)

    people = people._replace(death=people.death * reached(people.age, layout.onset))
    excess, deaths = layout.excess(people.age), people.death.sum()
    highest = float(excess.max())
    lived = highest * _power_sums(excess / highest, people.weight)
    # A successor's life was not watched below the age at which a line found them.
    found = layout.excess(lines.age - lines.tilt * lines.length)
    watched = lived - highest * _power_sums(found / highest, lines.sign)
    mean = float(people.death @ excess / deaths)
    sums: list[Any] = [counts, round(deaths), mean, highest, lived, watched]
    sums += _nodes_of(lines, layout)
    return SufficientStatistics(layout, Events(people), *sums)


def _nodes_of(lines: Lines, layout: Layout) -> tuple[Array, Array, Array, Array | None]:
    """Return nodes of cohorts, their weights, and their ages on the lines that add and that take.

    The lines of one sign lie end to end, and any that take away run beside those that add.
    """
    first, adding = layout.cohort(lines.born), lines.sign > 0
    last = np.minimum(first + lines.length / layout.unit, 0.0)
    at_onset = first + lines.tilt * layout.excess(lines.age)
    corners = [layout.past, layout.past[0] - _FAR_PAST, at_onset[at_onset < last]]
    if layout.sizes is not None:
        corners.append(layout.cohort(layout.sizes.knots))
    edges = np.append(np.minimum(np.maximum.accumulate(first[adding]), 0.0), last[adding][-1])
    owner, cohorts, widths = _nodes(
        edges[:-1], np.maximum(edges[1:], edges[:-1]), np.unique(np.concatenate(corners)), layout
    )

    def excess_on(line: Index) -> Array:
        along = (cohorts - first[line]) * layout.unit
        return layout.excess(lines.age[line] - lines.tilt[line] * along)

    if layout.sizes is not None:
        born = layout.last_cohort + layout.unit * cohorts
        widths = widths * layout.unit * np.exp(layout.sizes.log_size(born))
    taking = np.flatnonzero(~adding)
    until = excess_on(taking) if len(taking) else None
    return cohorts, widths, excess_on(np.flatnonzero(adding)[owner]), until


def _power_sums(x: Array, weights: Array) -> Array:
    """Return ``Σ weight * x^k / k!`` for k from 1, given values between 0 and 1."""
    sums, power = np.zeros(_TERMS), weights * x
    for k in range(_TERMS):
        sums[k] = power.sum()
        if k % 8 == 0:  # most of a large register soon adds nothing
            counts = np.abs(power) > 1e-25
            x, power = x[counts], power[counts]
            if not len(x):
                break
        power *= x
    return sums / np.cumprod(np.arange(1.0, _TERMS + 1))


def _nodes(lo: Array, hi: Array, corners: Array, layout: Layout) -> tuple[Index, Array, Array]:
    """Return Gauss's nodes on intervals that are cut at corners: interval, place and weight."""
    owner, lo, hi = split(lo, hi, corners)
    parts = np.clip(np.ceil((hi - lo) / layout.panel) * (hi > layout.past[0]), 1, 64).astype(
        np.intp
    )
    piece, rank = pieces(parts)
    width = ((hi - lo) / parts)[piece]
    start = lo[piece] + rank * width
    places, weights = panel_nodes(start, start + width, _ORDER)
    return owner[piece].repeat(_ORDER), places.ravel(), weights.ravel()
