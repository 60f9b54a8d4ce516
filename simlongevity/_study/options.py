"""What a study was asked to do."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from analytic._core import Array
from analytic._data import History, Lifetimes, Register
from analytic._life_tables import CountedBirths
from simlongevity._runtime import child_seed

LEVEL = 0.05  # the size of every test that a finding rests on
CLEARLY_BETTER = 2.0  # a difference in AIC


class Stream(IntEnum):
    """The parts that draw random numbers. Each has a seed of its own."""

    FIT_FORECAST = 0
    RUNS = 1
    BOOTSTRAP = 2
    COMPARISON = 3
    BACKTEST = 4
    POSTERIOR = 5
    FUTURES = 6


@dataclass(frozen=True, eq=False)
class Options:
    """The arguments of `study`, checked.

    Attributes:
        years, age, confidence: What every forecast is asked, so that they can stand side by side.
        law: The arguments of `fit` that choose one law: law, c and fixed.
        population: Those that hold for every law: b, births, entry_age, kind and min_lifespan.
        cohorts, tail_data: The `population` and `tail_data` of the wandering model.
        reach: The last time that a headline may speak of.
    """

    seed: int
    n: int
    n_boot: int
    n_jobs: int
    years: Array
    age: float
    confidence: float
    law: dict[str, Any]
    population: dict[str, Any]
    cohorts: CountedBirths | None = None
    tail_data: Sequence[Register | Lifetimes] = ()
    reach: float = math.inf

    def seed_of(self, stream: Stream) -> int:
        """Return the seed of a part."""
        return child_seed(self.seed, stream)

    @property
    def middle_year(self) -> float:
        """The time for which the first screen gives the oldest age: a round one, if it can be."""
        middle = self.years[(len(self.years) - 1) // 2]
        near = self.years[self.years <= max(self.reach, self.years[0])]
        decades = near[near % 10 == 0]
        choices = decades if len(decades) else near
        return float(choices[np.abs(choices - middle).argmin()])

    def wandering(self, data: History | Register) -> dict[str, Any]:
        """Return the arguments of `posterior` for the leading model."""
        cut_off = self.population["min_lifespan"] if data.design.min_age is None else None
        given = {
            "min_lifespan": cut_off,
            "population": self.cohorts,
            "tail_data": self.tail_data or None,
        }
        return {name: value for name, value in given.items() if value is not None}
