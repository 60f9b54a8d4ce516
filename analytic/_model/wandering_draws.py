"""Many wandering models, evaluated together as arrays."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic._core import Array, Index
from analytic._laws import (
    REFERENCE_YEAR,
    Columns,
    DelayedLifespan,
    Family,
    Lifespan,
    TailLifespan,
    WanderingBirths,
    cumulative_hazard_of,
    rising_integral,
    signed_hazard_of,
)
from analytic._model.draws import Draws
from analytic._model.model import Model


class GompertzTails(NamedTuple):
    """Hazards ``level * exp(slope * x)`` per year, x years above an onset.

    The formulas take x of the shape (points,), and return the shape (draws, points).
    """

    level: Array
    slope: Array

    def cumulative_hazard(self, x: Array) -> Array:
        """Return each draw's cumulative hazard."""
        clock = rising_integral(x, self.slope[:, None]) if self.slope.any() else x
        with np.errstate(over="ignore"):
            return clock * self.level[:, None]

    def hazard(self, x: Array) -> Array:
        """Return each draw's hazard."""
        with np.errstate(over="ignore"):
            return self.level[:, None] * np.exp(self.slope[:, None] * x)

    def take(self, rows: Index) -> GompertzTails:
        """Return the chosen draws."""
        return GompertzTails(self.level[rows], self.slope[rows])

    def law(self, row: int, wait: float) -> Lifespan:
        """Return one draw's law, for people who enter `wait` years before the onset."""
        return TailLifespan(self.level[row], self.slope[row], wait)


class FamilyTails(NamedTuple):
    """Laws of any family, entered at an onset. The methods are those of `GompertzTails`."""

    family: Family
    values: Columns

    def cumulative_hazard(self, x: Array) -> Array:
        """Return each draw's cumulative hazard."""
        return self._each(cumulative_hazard_of, x)

    def hazard(self, x: Array) -> Array:
        """Return each draw's hazard."""
        return self._each(signed_hazard_of, x)

    def take(self, rows: Index) -> FamilyTails:
        """Return the chosen draws."""
        return FamilyTails(self.family, {name: v[rows] for name, v in self.values.items()})

    def law(self, row: int, wait: float) -> Lifespan:
        """Return one draw's law, for people who enter `wait` years before the onset."""
        law = self.family.law({name: float(v[row]) for name, v in self.values.items()})
        return DelayedLifespan(law, wait)

    def _each(self, formula: Callable[..., Array], x: Array) -> Array:
        laws = self.family.columns({name: v[:, None] for name, v in self.values.items()})
        return formula(laws, x, np.array(REFERENCE_YEAR))


Tails = GompertzTails | FamilyTails


@dataclass(eq=False, repr=False)
class WanderingDraws(Draws):
    """Models of `WanderingBirths` and a tail that share their knots and their onset.

    Attributes:
        entry_age: The age in years at which people enter; at most `safe_age`.
        safe_age: The onset, in years of age.
        knots: At least two dates of birth.
        cohort_breaks: Those of them at which the arrivals can turn sharply.
        paths: The log of those born a year who reach the onset, of shape (draws, knots).
        drift: Each draw's growth of that log per year, after the last knot.
        tails: Each draw's hazard from the onset on.
    """

    entry_age: float
    safe_age: float
    knots: Array
    cohort_breaks: Array
    paths: Array
    drift: Array
    tails: Tails

    def __post_init__(self) -> None:
        self.age_breaks = np.unique([self.entry_age, self.safe_age])

    def __len__(self) -> int:
        return len(self.paths)

    def model(self, row: int) -> Model:
        """Return one draw as an ordinary model."""
        wait = self.safe_age - self.entry_age
        return Model(
            WanderingBirths(self.knots + self.entry_age, self.paths[row], self.drift[row]),
            self.tails.law(row, wait),
            self.entry_age,
            self.safe_age if wait else None,
        )

    def take(self, rows: Index) -> WanderingDraws:
        """Return the chosen draws."""
        tails = self.tails.take(rows)
        return replace(self, paths=self.paths[rows], drift=self.drift[rows], tails=tails)

    @cached_property
    def growth(self) -> Array:
        """Each draw's growth of the log of its arrivals per year, from each knot to the next."""
        return np.column_stack([np.diff(self.paths) / np.diff(self.knots), self.drift])

    def log_birth_rate(self, born: Array) -> Array:
        """Return each draw's log λ(s)."""
        knots = self.knots
        piece = np.searchsorted(knots[1:], born, side="right")
        log_rate = self.growth.take(piece, axis=1)
        log_rate *= np.maximum(born - knots[piece], 0.0)
        log_rate += self.paths.take(piece, axis=1)
        return log_rate

    def cumulative_hazard(self, age: Array, born: Array) -> Array:
        """Return each draw's -log S(age)."""
        return self.tails.cumulative_hazard(np.maximum(age - self.safe_age, 0.0))

    def hazard(self, age: Array, born: Array) -> Array:
        """Return each draw's hazard per year."""
        above = age - self.safe_age
        return np.where(above < 0, 0.0, self.tails.hazard(np.maximum(above, 0.0)))
