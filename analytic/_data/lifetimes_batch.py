"""Lifetimes as observations, by the likelihood that is conditional on being seen."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import ClassVar

import numpy as np

from analytic._core import Array, Index, pieces
from analytic._data import windows
from analytic._data.base import Observations
from analytic._data.events import Events, People, Ranges
from analytic._data.lifetimes import Lifetimes
from analytic._laws import REFERENCE_YEAR, Extent, Moments
from analytic._model import KnownBirths


def births_of(lives: Lifetimes) -> Array:
    """Return the dates of birth or, if they are not known, one that stands for all."""
    return np.full(len(lives), REFERENCE_YEAR - lives.min_age) if lives.born is None else lives.born


def middle_ages(lives: Lifetimes) -> Array:
    """Return each row's age, or the middle of its range."""
    return np.where(lives.dead, (lives.age + lives.upper) / 2, lives.age)


class LifetimesBatch(Observations):
    """Several sets of lifetimes."""

    kind = "truncated"
    noun: ClassVar = "deaths"
    panel: ClassVar = 1.0

    def __init__(self, sets: Sequence[Lifetimes]) -> None:
        self.sets = tuple(sets)
        self.counts = np.array([lives.deaths for lives in sets], dtype=np.intp)

    @property
    def sizes(self) -> Index:
        """The number of rows in each set."""
        return np.array([len(lives) for lives in self.sets])

    def take(self, rows: Index) -> LifetimesBatch:
        """Return the chosen sets."""
        return LifetimesBatch([self.sets[row] for row in rows])

    def deaths(self) -> tuple[Array, Array]:
        """Return the age and the date of birth of each row of deaths."""
        ages = np.concatenate([middle_ages(lives)[lives.dead] for lives in self.sets])
        return ages, np.concatenate([births_of(lives)[lives.dead] for lives in self.sets])

    def ages_seen(self) -> tuple[Array, Array]:
        """Return the lowest age, and the record."""
        youngest, oldest = np.array([(lives.min_age, lives.record) for lives in self.sets]).T
        return youngest, oldest

    def extent(self, population: KnownBirths) -> Extent:
        """Return how far each set reaches, with its rows of deaths counted once each."""
        rows = np.array([np.count_nonzero(lives.dead) for lives in self.sets])
        return self._extent(population, rows)

    def events(self, oldest: float | None = None) -> Events:
        """Each row's age is observed, and its lying in the windows is taken as given."""
        return self._events

    @cached_property
    def _events(self) -> Events:
        row, size = pieces(self.sizes)[0], max(len(lives.low) for lives in self.sets)
        age, upper, count = (
            np.concatenate([getattr(lives, name) for lives in self.sets])
            for name in ("age", "upper", "count")
        )
        born = np.concatenate([births_of(lives) for lives in self.sets])
        low, high = np.full((2, size, len(row)), np.inf)
        for lives, stop in zip(self.sets, self.sizes.cumsum(), strict=True):
            own = slice(len(lives.low)), slice(stop - len(lives), stop)
            low[own], high[own] = lives.low, lives.high

        exact = _chosen(age == upper)
        ranged = _chosen(age != upper)
        deaths = People(
            row[exact], _places(row[exact]), age[exact], born[exact], count[exact], count[exact]
        )
        ranges = windows.within((low[:, ranged], high[:, ranged]), age[ranged], upper[ranged])
        seen = Events(deaths) + _in_ranges(
            Ranges(row[ranged], *ranges, born[ranged], count[ranged])
        )
        return seen + -1 * _in_ranges(Ranges(row, low, high, born, count))

    def moments(self, population: KnownBirths) -> Moments:
        """Summarise each set, as though it were not truncated on the right."""
        rows = []
        for lives in self.sets:
            ages, people = middle_ages(lives), lives.count.sum()
            x = max(lives.count @ ages / people - population.entry_age, 1e-9)
            at_risk = lives.count @ (ages - np.maximum(lives.low[0], population.entry_age))
            hazard, born = lives.deaths / max(at_risk, 1e-12), births_of(lives)
            t = lives.count @ born / people + population.entry_age
            rows.append((x, t, hazard, hazard * x, 0.0, max(np.ptp(born), x)))
        return Moments(*np.array(rows).T)


def _chosen(flags: np.ndarray) -> Index | slice:
    return slice(None) if flags.all() else flags.nonzero()[0]


def _places(row: Index) -> Index:
    return pieces(np.bincount(row))[1]


def _in_ranges(ranges: Ranges) -> Events:
    """Return the events of deaths in ranges. One range with no end is mere survival."""
    endless = np.isinf(ranges.high[0])
    if not endless.any():
        return Events(ranges=ranges)
    columns: list[np.ndarray] = list(ranges)
    row, low, _, born, weight = (column[..., endless] for column in columns)
    survivors = People(row, _places(row), low[0], born, np.zeros(len(row)), weight)
    return Events(survivors, ranges=Ranges(*(column[..., ~endless] for column in columns)))
