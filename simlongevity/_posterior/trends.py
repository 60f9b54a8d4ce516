"""What wanders across cohorts, and its prior in the layout's units of time."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from analytic._core import Array
from simlongevity._posterior.knots import Layout
from simlongevity._posterior.priors import Priors

_LEAST_HAZARD = 0.05  # from the count to the onset, in a first guess


@dataclass(frozen=True)
class Trend:
    """A random walk with drift, which is the log of those who reach the onset in a unit of time.

    Attributes:
        walk: The scale of the half-normal prior of its standard deviation.
        drift_mean, drift_sd: The normal prior of its drift.
        last_mean, last_sd: The normal prior of its value at the last cohort.
    """

    walk: float
    drift_mean: float
    drift_sd: float
    last_mean: float
    last_sd: float

    def path(self, walk: Array) -> Array:
        """Return the log of the arrivals at the knots, less that of any counts."""
        return walk

    def slope(self, walk: Array) -> Array | None:
        """Return the derivative of `path`; None for 1."""
        return None

    def guess(self, path: Array) -> Array:
        """Return a walk that gives about this path."""
        return path


class CohortTrend(Trend):
    """The walk is the log of the cumulative hazard from a cohort's count to the onset."""

    def path(self, walk: Array) -> Array:
        """Return the log of the share who reach the onset."""
        return -np.exp(np.minimum(walk, 20.0))

    def slope(self, walk: Array) -> Array:
        """Return the derivative of `path`, which is itself."""
        return self.path(walk)

    def guess(self, path: Array) -> Array:
        """Return a walk that gives about this path."""
        return np.log(np.maximum(-path, _LEAST_HAZARD))


def trend_of(layout: Layout, priors: Priors) -> Trend:
    """Return the free walk or, if the cohorts have been counted, the walk of their survival."""
    if layout.sizes is None:
        last = math.log(priors.arrivals), priors.arrivals_spread
        return Trend(priors.walk, priors.drift_mean, priors.drift_sd, *last)
    last = math.log(priors.cohort_hazard), priors.cohort_hazard_spread
    walk = priors.cohort_walk * math.sqrt(layout.unit)
    return CohortTrend(walk, 0.0, priors.cohort_drift_sd * layout.unit, *last)
