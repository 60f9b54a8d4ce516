"""The laws of the wandering model: arrivals that follow a path, and a hazard above an onset."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, number, numbers
from analytic._laws.family import Parameter, Role
from analytic._laws.lifespan import (
    REFERENCE_YEAR,
    Lifespan,
    check_fields,
    cumulative_hazard_of,
    hazard_of,
    inverse_of,
)
from analytic._laws.stored import stored_as

_ANY_DATE = np.array(REFERENCE_YEAR)
_FLAT = 1e-100  # a smaller slope changes no hazard that a float can hold


def rising_integral(x: ArrayLike, slope: ArrayLike) -> Array:
    """Return the integral of ``exp(slope * v)`` from 0 to `x`, for slopes of 0 or more."""
    slope = np.maximum(slope, _FLAT)
    with np.errstate(over="ignore"):
        return np.expm1(slope * np.asarray(x)) / slope


@stored_as("births", "wandering")
@dataclass(frozen=True, init=False, repr=False)
class WanderingBirths:
    """People reach the entry age at a rate whose log is linear between knots.

    The rate is constant before the first knot, and grows at `drift` after the last.

    Args:
        dates: The knots, as rising dates of entry in decimal years.
        log_rates: The log of the people who enter a year, at each knot.
        drift: The growth of the log rate per year, after the last knot.
    """

    dates: tuple[float, ...]
    log_rates: tuple[float, ...]
    drift: float

    def __init__(self, dates: ArrayLike, log_rates: ArrayLike, drift: float = 0.0) -> None:
        knots, values = numbers("dates", dates), numbers("log_rates", log_rates)
        if knots.ndim != 1 or knots.shape != values.shape or not len(knots):
            raise InputError(
                "dates and log_rates must be equally long lists of at least 1 number, "
                f"not of shapes {knots.shape} and {values.shape}"
            )
        if (np.diff(knots) <= 0).any():
            raise InputError("dates must rise from each knot to the next")
        object.__setattr__(self, "dates", tuple(knots.tolist()))
        object.__setattr__(self, "log_rates", tuple(values.tolist()))
        object.__setattr__(self, "drift", number("drift", drift))

    def __repr__(self) -> str:
        span = f"{self.dates[0]:.6g} to {self.dates[-1]:.6g}"
        return f"<WanderingBirths: {len(self.dates)} knots, {span}, drift={self.drift:.6g}>"

    @cached_property
    def breaks(self) -> Array:
        """The dates at which the rate has a corner."""
        return np.array(self.dates)

    @cached_property
    def _path(self) -> Array:
        return np.array(self.log_rates)

    def rate(self, t: ArrayLike) -> Array:
        """Return the rate in people a year at the dates `t`."""
        return np.exp(self.log_rate(t))

    def log_rate(self, t: ArrayLike) -> Array:
        """Return the log of the rate at the dates `t`."""
        t = np.asarray(t, dtype=float)
        beyond = np.maximum(t - self.dates[-1], 0.0)
        return np.interp(t, self.breaks, self._path) + self.drift * beyond


@stored_as("lifespan", "tail")
@dataclass(frozen=True)
class TailLifespan:
    """A hazard of ``level * exp(slope * (x - onset))`` from an onset, the same for all cohorts.

    Nobody dies before the onset: the population is those who reach it.

    Attributes:
        level: The hazard at the onset, per year.
        slope: The growth of the log hazard per year of age. 0 gives a plateau.
        onset: Years from entry to the onset.
    """

    level: float
    slope: float = 0.0
    onset: float = 0.0

    parameters: ClassVar = {
        "level": Parameter("per year", "the hazard at the onset", positive=True),
        "slope": Parameter("per year", "the growth of the log hazard", bounds=(0.0, math.inf)),
        "onset": Parameter("years", "the time from entry to the onset", role=Role.HELD),
    }

    def __post_init__(self) -> None:
        check_fields(
            self, {"level": {"above": 0}, "slope": {"at_least": 0}, "onset": {"at_least": 0}}
        )

    @property
    def age_breaks(self) -> tuple[float, ...]:
        """The years after entry at which the hazard jumps."""
        return (self.onset,)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the cumulative hazard `x` years after entry, whatever the dates of entry `t`."""
        return self.level * rising_integral(np.maximum(x, self.onset) - self.onset, self.slope)

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard per year, `x` years after entry."""
        above = np.asarray(x, dtype=float) - self.onset
        with np.errstate(over="ignore"):
            return np.where(above < 0, 0.0, self.level * np.exp(max(self.slope, _FLAT) * above))

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        slope = max(self.slope, _FLAT)
        return self.onset + np.log1p(np.asarray(h, dtype=float) * (slope / self.level)) / slope


@stored_as("lifespan", "delayed")
@dataclass(frozen=True)
class DelayedLifespan:
    """Any law, as it is for the reference cohort, from an `onset` years after entry."""

    lifespan: Lifespan
    onset: float = 0.0

    @property
    def age_breaks(self) -> tuple[float, ...]:
        """The years after entry at which the hazard is not smooth."""
        return self.onset, *(self.onset + x for x in getattr(self.lifespan, "age_breaks", ()))

    @property
    def limit(self) -> float:
        """The years after entry that nobody passes."""
        return self.onset + getattr(self.lifespan, "limit", math.inf)

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return the cumulative hazard `x` years after entry."""
        return cumulative_hazard_of(self.lifespan, np.maximum(x - self.onset, 0.0), _ANY_DATE)

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        hazard = hazard_of(self.lifespan, np.maximum(x - self.onset, 0.0), _ANY_DATE)
        return np.where(x < self.onset, 0.0, hazard)

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        return self.onset + inverse_of(self.lifespan, h, _ANY_DATE)
