"""Numbers of people that an ensemble predicts."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, number, numbers
from analytic._distributions.conditioned import ConditionedEnsemble
from analytic._distributions.distribution import checked_levels, quantile_frame

if TYPE_CHECKING:
    import pandas as pd


class Count:
    """The distribution of a number of people.

    In each draw it is Poisson, with one more if the current holder is among them. The methods
    take a number or an array of any shape, and return the same.
    """

    def __init__(self, label: str, weights: Array, means: Array, holder: Array) -> None:
        self._label, self._weights, self._means, self._holder = label, weights, means, holder

    def __repr__(self) -> str:
        low, median, high = self.ppf([0.025, 0.5, 0.975])
        return f"<{self._label}: median {median:,.9g}, 95% between {low:,.9g} and {high:,.9g}>"

    def mean(self) -> float:
        """Return the expected number.

        Where the trend is uncertain, a few extreme draws rule the mean, and far ahead it can be
        thousands of times the median. Quote the median and an interval.
        """
        return float(self._weights @ (self._means + self._holder))

    def cdf(self, n: ArrayLike) -> Any:
        """Return P(N <= n)."""
        from scipy.special import pdtr

        count = np.floor(numbers("n", n))[..., None]
        below = np.where(count >= 0, pdtr(np.maximum(count, 0), self._means), 0.0)
        if self._holder.any():
            fewer = np.where(count >= 1, pdtr(np.maximum(count - 1, 0), self._means), 0.0)
            below += self._holder * (fewer - below)
        return np.clip(below @ self._weights, 0.0, 1.0)

    def ppf(self, q: ArrayLike) -> Any:
        """Return the lowest n with ``cdf(n) >= q``, for `q` in [0, 1]."""
        levels = checked_levels(q)
        short, enough = self._bracket(levels)
        while (enough - short > np.maximum(1, 1e-12 * enough)).any():
            middle = np.floor((short + enough + 1) / 2)
            reached = self.cdf(middle) >= levels
            short, enough = np.where(reached, short, middle), np.where(reached, middle, enough)
        return np.where(levels == 1, np.inf, enough)[()]

    def median(self) -> float:
        """Return the median."""
        return float(self.ppf(0.5))

    def interval(self, confidence: float = 0.95) -> tuple[float, float]:
        """Return the central interval that holds at least the share `confidence`."""
        tail = (1 - number("confidence", confidence, at_least=0, at_most=1)) / 2
        low, high = self.ppf([tail, 1 - tail])
        return float(low), float(high)

    def to_frame(self) -> pd.DataFrame:
        """Return quantiles from 1% to 99%, with the columns probability and value."""
        return quantile_frame(self.ppf)

    def _bracket(self, levels: Array) -> tuple[Array, Array]:
        """Return numbers below and above the quantiles, from the same quantiles of the means."""
        order = np.argsort(self._means)
        shares = np.cumsum(self._weights[order])
        nearby = np.searchsorted(shares, [levels * (1 - 1e-6), levels + (1 - levels) * 1e-6])
        low, high = self._means[order][np.minimum(nearby, len(order) - 1)]
        # Beyond these, a Poisson law holds less than 1e-20.
        short = np.maximum(low - 10 * np.sqrt(low) - 1, -1)
        return np.floor(short), np.ceil(high + 10 * np.sqrt(high) + 30)


def numbers_alive(conditioned: ConditionedEnsemble, times: Array, age: float) -> list[Count]:
    """Return the law of the number alive at an age or over, at each time."""
    years = times - conditioned.known.time
    holder = np.exp(-conditioned.holder_hazard(years)) * (conditioned.known.age + years >= age)
    means, weights = conditioned.alive(times, age), conditioned.ensemble.weights
    return [
        Count(f"Number alive aged {age:g} or over at {t:g}", weights, means[:, i], holder[:, i])
        for i, t in enumerate(times)
    ]


def numbers_dying(
    conditioned: ConditionedEnsemble, starts: Array, ends: Array, age: float
) -> list[Count]:
    """Return the law of the number of deaths at an age or over, in each period."""
    holder = conditioned.holder_dies(starts, ends, age)
    means, weights = conditioned.dying(starts, ends, age), conditioned.ensemble.weights
    label = f"Deaths aged {age:g} or over"
    return [
        Count(f"{label} from {start:g} to {end:g}", weights, means[:, i], holder[:, i])
        for i, (start, end) in enumerate(zip(starts, ends, strict=True))
    ]
