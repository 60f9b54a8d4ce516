"""How far the coverage of overlapping forecasts strays by chance, even if all are right."""

from statistics import NormalDist
from typing import NamedTuple

import numpy as np

from analytic._core import Array
from simlongevity._runtime import generator

_REPLICATES = 2000
# In mean reigns: after how many the trend's error is as large as the noise of one date, and how
# many the error of the trend's level at the origin is worth.
_WANDER = 20.0
_START = 5.0


class Chance(NamedTuple):
    """The range that holds the coverage 9 times in 10, and how many trials it is worth."""

    low: float
    high: float
    independent: float


def chance_of_coverage(origins: Array, times: Array, reign: float, confidence: float) -> Chance:
    """Simulate the coverage of right forecasts from `origins` for `times`, in decimal years.

    Each error is normal, with two parts. The noise of the oldest age is shared by forecasts for
    nearby dates, and fades over a mean `reign`. The error of the trend is a random walk from a
    little before the origin, shared by forecasts whose periods overlap.
    """
    rng = generator(0)
    begins, ends = origins / reign - _START, times / reign
    dates, place = np.unique(np.append(begins, ends), return_inverse=True)
    gaps = np.diff(dates, prepend=dates[0])
    walk = np.cumsum(np.sqrt(gaps / _WANDER)[:, None] * _normal(rng, len(dates)), axis=0)
    noise = _normal(rng, len(dates))
    for i in range(1, len(dates)):
        kept = np.exp(-gaps[i])
        noise[i] = kept * noise[i - 1] + np.sqrt(1 - kept**2) * noise[i]
    first, last = np.split(place, 2)
    errors = noise[last] + walk[last] - walk[first]
    limits = NormalDist().inv_cdf((1 + confidence) / 2) * np.sqrt(1 + (ends - begins) / _WANDER)
    coverage = (np.abs(errors) <= limits[:, None]).mean(axis=0)
    low, high = np.quantile(coverage, [0.05, 0.95], method="inverted_cdf")
    variance = max(coverage.var(), confidence * (1 - confidence) / len(times))
    return Chance(float(low), float(high), float(confidence * (1 - confidence) / variance))


def _normal(rng: np.random.Generator, rows: int) -> Array:
    return rng.standard_normal((rows, _REPLICATES))
