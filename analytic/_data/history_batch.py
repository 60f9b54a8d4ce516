"""Many histories in flat arrays, as observations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from analytic._core import Array, Index, pieces
from analytic._data.base import Observations
from analytic._data.events import Arrivals, Events, Lines, People
from analytic._data.history import History
from analytic._laws import Moments, log_rate_of
from analytic._model import KnownBirths

KINDS = ("conditional", "paper")


@dataclass(frozen=True)
class HistoryBatch(Observations):
    """The triples of several histories end to end, with each one's count and end."""

    t: Array
    y: Array
    z: Array
    counts: Index
    end: Array
    kind: str = "conditional"

    noun: ClassVar = "handovers"
    panel: ClassVar = 3.0

    @classmethod
    def of(cls, histories: Sequence[History], kind: str = "conditional") -> HistoryBatch:
        """Stack histories."""
        t, y, z = (np.concatenate([getattr(h, name) for h in histories]) for name in "tyz")
        counts = np.array([len(h) for h in histories])
        return cls(t, y, z, counts, np.array([h.end for h in histories]), kind)

    @property
    def first(self) -> Index:
        """The position of each history's first triple."""
        return self.counts.cumsum() - self.counts

    def take(self, rows: Index) -> HistoryBatch:
        """Return the chosen histories, which may repeat."""
        owner, rank = pieces(self.counts[rows])
        at = self.first[rows][owner] + rank
        return HistoryBatch(
            self.t[at], self.y[at], self.z[at], self.counts[rows], self.end[rows], self.kind
        )

    def history(self, row: int) -> History:
        """Return one history."""
        one = self.take(np.array([row]))
        return History(one.t, one.y, one.z, one.end[0])

    def deaths(self) -> tuple[Array, Array]:
        """Return the holders' ages at death and dates of birth."""
        return self.y, self.t - self.y

    def ages_seen(self) -> tuple[Array, Array]:
        """Return the youngest accession, and the record."""
        first = self.first
        last = first + self.counts - 1
        living = self.end - self.t[last] + self.z[last]
        longest = np.maximum.reduceat(self.y, first)
        return np.minimum.reduceat(self.z, first), np.maximum(longest, living)

    def events(self, oldest: float | None = None) -> Events:
        """Each handover is a death, an heir, and nobody alive between their ages.

        Two more people stand for the ends: the survival that is taken as given at the start, and
        the last holder's. The conditional likelihood leaves out the first handover.
        """
        t, y, z, first = self.t, self.y, self.z, self.first
        last, sets = first + self.counts - 1, np.arange(len(self))
        row, rank = pieces(self.counts)
        born, heir = t - y, t - z
        reached = np.append(y[1:], 0.0)  # by each heir
        reached[last] = self.end - heir[last]
        if self.kind == "conditional":
            ages = z[first], self.end - heir[last]
            births = heir[first], heir[last]
            later = rank.nonzero()[0]
            t, y, z, born, heir = t[later], y[later], z[later], born[later], heir[later]
            row, rank, reached = row[later], rank[later] - 1, reached[later]
        else:
            ages = np.zeros(len(self)), z[last]
            births = born[first], heir[last]
        death, weight = np.ones((2, 2 * len(self) + len(row)))
        death[: 2 * len(self)], weight[: len(self)] = 0.0, -1.0
        people = People(
            row=np.concatenate([sets, sets, row]),
            place=np.concatenate([np.arange(2).repeat(len(self)), rank + 2]),
            age=np.concatenate([*ages, y]),
            born=np.concatenate([*births, born]),
            death=death,
            weight=weight,
        )
        arrivals = Arrivals(row, heir, reached, np.ones(len(row)))
        return Events(people, arrivals, Lines.at_dates(row, t, z, y))

    def moments(self, population: KnownBirths) -> Moments:
        """Summarise histories of at least two triples each."""
        births, entry_age, safe_age = population.births, population.entry_age, population.safe_age
        first, n = self.first, self.counts
        x, entry = self.y - entry_age, self.t - self.y + entry_age
        origin = entry[first]
        cohort = entry - origin.repeat(n)
        at_risk = self.y.copy()
        at_risk[1:] -= np.maximum(self.z[:-1], safe_age)
        at_risk[first] = 0
        log_rate = log_rate_of(births, entry)
        # Trends are against the date of death: against the cohort, long lives would bias them.
        date, heir = cohort + x, np.maximum(self.z, safe_age)
        terms = np.array(
            [x, cohort, log_rate, at_risk, heir, date * heir, date * log_rate, date * date]
        )
        mean_x, centre, level, reign, mean_z, zd, ld, dd = np.add.reduceat(terms, first, axis=1) / n
        middle = centre + mean_x
        spread = np.maximum(dd - middle * middle, 1e-12)
        rise, growth = (zd - middle * mean_z) / spread, (ld - middle * level) / spread
        hazard = (1 - 1 / n) / np.maximum(reign, 1e-12)
        # About one person outlives a holder: rate * exp(-depth) / hazard = exp(-0.577).
        depth = np.logaddexp(1.0, level - np.log(hazard) + np.euler_gamma)
        gain = (hazard * rise - growth * (1 - 1 / depth)) / np.maximum(1 - rise, 0.5)
        span = self.end - self.t[first]
        return Moments(np.maximum(mean_x, 1e-9), origin + centre, hazard, depth, gain, span)
