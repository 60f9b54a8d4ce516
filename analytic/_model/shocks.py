"""A law of lifespan whose hazard is multiplied during a period, as by an epidemic."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, number, window
from analytic._laws import (
    Lifespan,
    cumulative_hazard_of,
    hazard_of,
    inverse_of,
    require_method,
    stored_as,
)


@stored_as("lifespan", "shocked")
@dataclass(frozen=True)
class ShockedLifespan:
    """The law `lifespan`, with its hazard multiplied by `factor` from `start` to `end`."""

    lifespan: Lifespan
    start: float
    end: float
    factor: float

    def __post_init__(self) -> None:
        require_method("lifespan", self.lifespan, "cumulative_hazard")
        start, end = window(self.start, self.end)
        object.__setattr__(self, "start", start)
        object.__setattr__(self, "end", end)
        object.__setattr__(self, "factor", number("factor", self.factor, above=0))

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard accumulated in the `x` years after entry at the dates `t`."""
        x, t = np.asarray(x, dtype=float), np.asarray(t, dtype=float)
        usual = cumulative_hazard_of(self.lifespan, x, t)
        before, through = self._usual_hazard_at_ends(t)
        with np.errstate(invalid="ignore"):
            during = np.minimum(usual, through) - np.minimum(usual, before)
            return np.where(np.isinf(usual), usual, usual + (self.factor - 1) * during)

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard per year."""
        x, t = np.asarray(x, dtype=float), np.asarray(t, dtype=float)
        during = (x >= self.start - t) & (x < self.end - t)
        return hazard_of(self.lifespan, x, t) * np.where(during, self.factor, 1.0)

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        h, t = np.asarray(h, dtype=float), np.asarray(t, dtype=float)
        before, through = self._usual_hazard_at_ends(t)
        with np.errstate(invalid="ignore"):
            during = np.minimum((h - before) / self.factor, through - before)
            struck = (h > before) & np.isfinite(h)
            return inverse_of(self.lifespan, np.where(struck, h - (self.factor - 1) * during, h), t)

    @property
    def limit(self) -> float:
        """The years after entry that nobody passes."""
        return getattr(self.lifespan, "limit", math.inf)

    @property
    def age_breaks(self) -> Array:
        """The years after entry at which the hazard is not smooth."""
        return np.asarray(getattr(self.lifespan, "age_breaks", ()), dtype=float)

    @property
    def cohort_breaks(self) -> Array:
        """The law's own, and the dates of entry of those who are at a break as the shock turns."""
        struck = np.subtract.outer([self.start, self.end], np.append(0.0, self.age_breaks))
        return np.union1d(getattr(self.lifespan, "cohort_breaks", ()), struck)

    @property
    def period_breaks(self) -> Array:
        """The calendar dates at which the hazard jumps."""
        return np.union1d(getattr(self.lifespan, "period_breaks", ()), [self.start, self.end])

    def _usual_hazard_at_ends(self, t: Array) -> tuple[Array, Array]:
        """Return what those who enter at `t` would accumulate by the shock's start and end."""
        before, through = (
            cumulative_hazard_of(self.lifespan, np.maximum(date - t, 0.0), t)
            for date in (self.start, self.end)
        )
        return before, through
