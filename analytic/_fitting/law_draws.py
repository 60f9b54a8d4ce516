"""Many laws of one family in one population, evaluated as arrays."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analytic._core import Array, Index
from analytic._laws import Columns, Family, Lifespan, cumulative_hazard_of, signed_hazard_of
from analytic._model import Draws, KnownBirths, Model


class LawDraws(Draws):
    """The models whose parameters are the rows of `values`. All of them share those in `held`.

    The formulas also take arrays with a row for each draw, and pair each row with its draw.
    """

    def __init__(
        self, family: Family, population: KnownBirths, values: Columns, held: Columns
    ) -> None:
        self._family, self._population, self._held = family, population, held
        self.values = values
        self.entry_age, self.safe_age = population.entry_age, population.safe_age
        columns = family.columns({name: column[:, None] for name, column in values.items()})
        self._together = population.model(_Formulas(columns))
        ages, cohorts = family.corners({name: column[:1] for name, column in held.items()})
        ages = [x + self.entry_age for x in ages]
        cohorts = [t - self.entry_age for t in cohorts]
        self.age_breaks = np.unique(np.concatenate([self._together.age_breaks, *ages]))
        self.cohort_breaks = np.unique(np.concatenate([population.cohort_breaks, *cohorts]))

    def __len__(self) -> int:
        return len(next(iter(self.values.values())))

    def __reduce__(self) -> tuple:
        return LawDraws, (self._family, self._population, self.values, self._held)

    def model(self, row: int) -> Model:
        """Return one draw as an ordinary model."""
        own = {name: float(column[row]) for name, column in self.values.items()}
        return self._population.model(self._family.law(own))

    def take(self, rows: Index) -> LawDraws:
        """Return the chosen draws."""
        values = {name: column[rows] for name, column in self.values.items()}
        return LawDraws(self._family, self._population, values, self._held)

    def log_birth_rate(self, born: Array) -> Array:
        """Return each draw's log λ(s)."""
        return self._by_draw(self._together.log_birth_rate(born))

    def cumulative_hazard(self, age: Array, born: Array) -> Array:
        """Return each draw's -log S(age)."""
        return self._by_draw(self._together.cumulative_hazard(age, born))

    def hazard(self, age: Array, born: Array) -> Array:
        """Return each draw's hazard per year."""
        return self._by_draw(self._together.hazard(age, born))

    def _by_draw(self, values: Array) -> Array:
        shape = (len(self), values.shape[-1])
        return values if values.shape == shape else np.broadcast_to(values, shape)


@dataclass(frozen=True)
class _Formulas:
    """Only those members of many laws that take columns for parameters."""

    laws: Lifespan

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        return cumulative_hazard_of(self.laws, x, t)

    def hazard(self, x: Array, t: Array) -> Array:
        return signed_hazard_of(self.laws, x, t)
