"""The base of distributions that are an average over an ensemble's draws."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from analytic._core import Array
from analytic._distributions.conditioned import ConditionedEnsemble
from analytic._distributions.distribution import Distribution


class Averaged(Distribution):
    """A distribution whose density and tails are given for each draw, as (draws, points)."""

    _conditioned: ConditionedEnsemble
    _values_at_once = 2**16

    @abstractmethod
    def _density(self, x: Array) -> Array: ...

    @abstractmethod
    def _below(self, x: Array) -> Array: ...

    @abstractmethod
    def _above(self, x: Array) -> Array: ...

    def _pdf(self, x: Array) -> Array:
        return self._average(self._density, x)

    def _cdf(self, x: Array) -> Array:
        return self._average(self._below, x)

    def _sf(self, x: Array) -> Array:
        return self._average(self._above, x)

    def _average(self, each: Callable[[Array], Array], x: Array) -> Array:
        flat, result = x.ravel(), np.zeros(x.size)
        step = max(self._values_at_once // len(self._conditioned.ensemble), 1)
        with np.errstate(all="ignore"):
            for first in range(0, len(flat), step):
                part = slice(first, first + step)
                result[part] = self._conditioned.average(each(flat[part]))
        return result.reshape(x.shape)
