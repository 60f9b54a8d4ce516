"""From the arguments of `fit_tail` to a problem."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, numbers
from analytic._data import Lifetimes, LifetimesBatch, middle_ages
from analytic._fitting import Problem, held_values
from analytic._laws import (
    PIECEWISE_PARETO,
    ExponentialBirths,
    Family,
    PiecewiseParetoFamily,
    ProportionalHazards,
    tail_family_of,
)
from analytic._model import KnownBirths
from analytic._tails.covariates import covariate_columns

FEWEST_DEATHS = 5
_PIECES = 3  # of a piecewise law, by default


@dataclass(frozen=True, eq=False)
class TailQuestion:
    """What is asked of some lifetimes. The attributes are the arguments of `fit_tail`."""

    law: Any = "exponential"
    covariates: Sequence[str] = ()
    fixed: Mapping[str, float] | None = None
    thresholds: ArrayLike | None = None

    def problem(self, lives: Lifetimes, above: float) -> Problem:
        """Return the problem for people who have all outlived `above`."""
        if (deaths := informative_deaths(lives)) < FEWEST_DEATHS:
            raise InputError(
                f"a tail needs at least {FEWEST_DEATHS} deaths above its threshold, and the "
                f"data have {deaths} above {above:g}"
            )
        family = self._baseline(lives, above)
        if self.covariates:
            family = ProportionalHazards.of(family, *covariate_columns(lives, self.covariates))
            lives = lives.take(slice(None))
            lives.born = np.arange(len(lives), dtype=np.float64) - np.float64(above)
        return tail_problem(family, lives, above, self.fixed)

    def _baseline(self, lives: Lifetimes, above: float) -> Family:
        if not (isinstance(self.law, str) and self.law == PIECEWISE_PARETO):
            if self.thresholds is not None:
                raise InputError(f"thresholds go with law={PIECEWISE_PARETO!r} alone")
            return tail_family_of(self.law)
        if self.thresholds is None:
            ages = quantile_ages(lives, 1 - 3.0 ** -np.arange(1, _PIECES))
        else:
            ages = np.unique(numbers("thresholds", self.thresholds))
        if ages.max(initial=above) >= lives.record:
            raise InputError(f"thresholds must lie below the highest age, {lives.record:.6g}")
        return PiecewiseParetoFamily.at(ages[ages > above] - above)


def tail_problem(
    family: Family, lives: Lifetimes, above: float, fixed: Mapping[str, float] | None = None
) -> Problem:
    """Return a family's problem beyond an age. The births are arbitrary, and play no part."""
    population = KnownBirths(ExponentialBirths(1.0), above, None)
    return Problem(family, population, LifetimesBatch([lives]), held_values(family, {}, fixed))


def informative_deaths(lives: Lifetimes) -> int:
    """Return the number of deaths later than the earliest that could have been seen."""
    return round(lives.count @ (lives.dead & (middle_ages(lives) > lives.low[0])))


def quantile_ages(lives: Lifetimes, levels: ArrayLike) -> Array:
    """Return the distinct ages, or lower ends of ranges, below which shares of the deaths lie."""
    ages, counts = lives.age[lives.dead], lives.count[lives.dead]
    return np.unique(np.quantile(ages, np.asarray(levels), weights=counts, method="inverted_cdf"))
