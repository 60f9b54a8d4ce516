"""What every kind of data provides to a fit."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import ClassVar, Self

import numpy as np

from analytic._core import Array, Index, InputError, pieces
from analytic._data.events import Events
from analytic._data.history import RELATION_TOLERANCE
from analytic._laws import Extent, Moments
from analytic._model import KnownBirths

_TRIM = 0.15  # the share of the deaths, at each end, that come before a trend can be told


class Observations(ABC):
    """Data sets of one kind, so that many are fitted at once.

    Attributes:
        counts: The number of deaths in each.
        kind: The name of the likelihood.
        noun: What messages call the deaths.
        panel: The width of a panel of quadrature, in e-foldings of survival.
    """

    counts: Index
    kind: str
    noun: ClassVar[str]
    panel: ClassVar[float]

    def __len__(self) -> int:
        return len(self.counts)

    @property
    def sizes(self) -> Index:
        """How much work each set is, in people or rows."""
        return self.counts

    @abstractmethod
    def take(self, rows: Index) -> Self:
        """Return the chosen data sets, which may repeat."""

    @abstractmethod
    def deaths(self) -> tuple[Array, Array]:
        """Return the ages at death and the dates of birth of the dead, set after set."""

    @abstractmethod
    def ages_seen(self) -> tuple[Array, Array]:
        """Return the lowest and the highest age at which anyone is seen, in each set."""

    @abstractmethod
    def events(self, oldest: float | None = None) -> Events:
        """Return the terms of the likelihood.

        Args:
            oldest: An age that nobody reaches, for data that say who was alive at any age. By
                default one far beyond the data.
        """

    @abstractmethod
    def moments(self, population: KnownBirths) -> Moments:
        """Return moment estimates, for sets of at least two deaths."""

    def extent(self, population: KnownBirths) -> Extent:
        """Return how far each set reaches, for sets of at least one death."""
        return self._extent(population, self.counts)

    def _extent(self, population: KnownBirths, n: Index) -> Extent:
        entry_age = population.entry_age
        row, first = pieces(n)[0], n.cumsum() - n
        ages, born = self.deaths()
        lives = ages[np.lexsort((ages, row))] - entry_age
        cohorts = born[np.lexsort((born, row))] + entry_age
        margin = np.minimum(np.maximum(np.ceil(_TRIM * n), 2), (n - 1) // 2).astype(int)
        youngest, oldest = self.ages_seen()
        return Extent(
            youngest=np.maximum(youngest, population.min_lifespan or -np.inf) - entry_age,
            median_life=(lives[first + (n - 1) // 2] + lives[first + n // 2]) / 2,
            long_life=lives[first + 9 * (n - 1) // 10],
            longest_life=lives[first + n - 1],
            oldest=oldest - entry_age,
            first_cohort=cohorts[first],
            early_cohort=cohorts[first + margin],
            late_cohort=cohorts[first + n - 1 - margin],
            last_cohort=cohorts[first + n - 1],
        )

    def check_ages(self, entry_age: float, min_lifespan: float | None) -> None:
        """Refuse a death at an age at which no member of the population dies."""
        name, lowest = (
            ("entry_age", entry_age) if min_lifespan is None else ("min_lifespan", min_lifespan)
        )
        ages = self.deaths()[0]
        # Dates are whole days, so a death on a birthday can fall just short in decimal years.
        if len(ages) and ages.min() < lowest - RELATION_TOLERANCE:
            raise InputError(f"someone dies aged y = {ages.min():.6g}, below {name} = {lowest:g}")
