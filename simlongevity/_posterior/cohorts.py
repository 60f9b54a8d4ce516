"""The sizes of cohorts, from counts of the people at one high age."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._core import Array, InputError
from analytic._life_tables import CountedBirths

_NEAREST = 20  # counts, along whose line the sizes go on
_SHARP = 0.1  # a change in their growth per year
_FAR_PAST = 100.0  # years before the first count, from which the sizes stay the same


@dataclass(frozen=True, eq=False)
class CohortSizes:
    """N(s): those born a year at s who were counted. Its log is linear between the knots.

    Attributes:
        age: The mean age in years at which they were counted.
        knots: Dates of birth: one in the far past, and then one for each count.
        logs: The log of N at each.
        growth: Of that log per year, after the last.
    """

    age: float
    knots: Array
    logs: Array
    growth: float

    @classmethod
    def of(cls, population: Any, onset: float) -> CohortSizes:
        """Return the sizes that some counts give, for a model that begins at an age above them."""
        if not isinstance(population, CountedBirths):
            raise InputError(
                "population must be what read_population or aged_90 returns, "
                f"not {type(population).__name__}"
            )
        if population.entry_age + population.width > onset:
            raise InputError(
                f"the population is {population.title()}, but the model begins at {onset:.5g}: "
                "count people at a lower age, or raise the onset"
            )
        age, order = population.entry_age + population.width / 2, np.argsort(population.dates)
        born = np.take(population.dates, order) - age
        logs = np.log(np.take(population.counts, order) / population.width)
        early, late = (
            np.polyfit(born[near], logs[near], 1)[0]
            if population.kappa is None
            else population.kappa
            for near in (slice(_NEAREST), slice(-_NEAREST, None))
        )
        knots = np.append(born[0] - _FAR_PAST, born)
        return cls(age, knots, np.append(logs[0] - early * _FAR_PAST, logs), float(late))

    def log_size(self, born: Array) -> Array:
        """Return log N at some dates of birth."""
        beyond = np.maximum(born - self.knots[-1], 0.0)
        return np.interp(born, self.knots, self.logs) + self.growth * beyond

    @property
    def corners(self) -> Array:
        """The knots at which the sizes turn sharply, as in a war. The rest need no cut."""
        turns = np.diff(np.diff(self.logs) / np.diff(self.knots))
        return self.knots[1:-1][np.abs(turns) > _SHARP]

    def counted(self, born: Array) -> np.ndarray:
        """Say which dates of birth lie among the counts, or within a year of them."""
        return (born > self.knots[1] - 1) & (born < self.knots[-1] + 1)
