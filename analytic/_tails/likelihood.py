"""The likelihood of lives beyond a threshold, given that each is in the register.

A life of x years beyond the threshold, listed only if it lies between l and r, gives
``log f(x) - log(S(l) - S(r))``. Where the living are listed r is infinite, and each of them gives
S in place of f.
"""

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from analytic._core import Array
from analytic._data import Register
from analytic._tails.laws import TailLaw

_VANISHING = 1e-7  # of the rate that ignores truncation: anything lower stands for 0
_CHUNK = 2**14  # people worked on at once: the arrays then stay in the processor's cache
_ROUNDING = 1e-11  # years: of the difference of two dates
_CERTAIN = 700.0  # a cumulative hazard that nobody survives


class Excesses(NamedTuple):
    """Years beyond the threshold, for each person.

    Attributes:
        lived: At death or, for the living, at the register's end.
        shortest: The shortest life that the register takes from their cohort.
        longest: The longest life that ends in a death within the register.
        dead: Whether they died.
        truncated: Whether those who outlive `longest` are missing.
    """

    lived: Array
    shortest: Array
    longest: Array
    dead: np.ndarray
    truncated: bool

    @classmethod
    def of(cls, register: Register) -> "Excesses":
        """Return the excesses over the register's lowest age, of those who `outlive` it."""
        kept = outlive(register)
        reached = register.born[kept] + register.min_age
        shortest, longest = np.maximum(register.start - reached, 0.0), register.end - reached
        lived = np.clip(register.ages[kept] - register.min_age, shortest, longest)
        return cls(lived, shortest, longest, register.dead[kept], not register.lists_living)

    @property
    def informative_deaths(self) -> int:
        """The number of deaths later than the earliest that could have been listed."""
        return int((self.dead & (self.lived > self.shortest)).sum())


def outlive(register: Register) -> np.ndarray:
    """Return who lived beyond the register's lowest age. A death on that birthday is not beyond."""
    return register.ages > register.min_age + _ROUNDING


class RateLikelihood:
    """The log-likelihood as a function of the rate, at one bend. It is concave in the rate.

    Attributes:
        lowest: The lowest rate that is considered.
        vanishes: Whether that stands for a rate of 0, and is not a bound of the law.
    """

    def __init__(self, excesses: Excesses, law: TailLaw, bend: float) -> None:
        lived, shortest, longest, dead, truncated = excesses
        self._deaths = int(dead.sum())
        self._exposure = self._paces = 0.0
        self._windows: list[Array] = []
        for first in range(0, len(lived), _CHUNK):
            part = slice(first, first + _CHUNK)
            self._exposure += float(law.clock(bend, shortest[part], lived[part]).sum())
            self._paces += float(law.log_pace(bend, lived[part][dead[part]]).sum())
            if truncated:
                self._windows.append(law.clock(bend, shortest[part], longest[part]))
        self._untruncated = self._deaths / self._exposure
        self.vanishes = law.lowest_rate(bend) < _VANISHING * self._untruncated
        self.lowest = _VANISHING * self._untruncated if self.vanishes else law.lowest_rate(bend)

    def __call__(self, rate: float) -> float:
        """Return the log-likelihood at a rate per year."""
        listed = sum(np.log(-np.expm1(-hazards)).sum() for hazards in self._window_hazards(rate))
        return self._deaths * math.log(rate) + self._paces - rate * self._exposure - float(listed)

    @cached_property
    def best(self) -> float:
        """The most likely rate. Truncation can only lower it from deaths over exposure."""
        from scipy.optimize import brentq

        highest = self._untruncated
        if highest <= self.lowest or self._score(highest) >= 0:
            return max(highest, self.lowest)
        for low in (max(highest / 2, self.lowest), self.lowest):
            if self._score(low) > 0:
                return brentq(self._score, low, highest, xtol=1e-12 * low, rtol=1e-12)
        return self.lowest

    @cached_property
    def top(self) -> float:
        """The log-likelihood at the most likely rate."""
        return self(self.best)

    def rate_at(self, floor: float, upwards: bool) -> float:
        """Return the highest or the lowest rate whose log-likelihood is at least `floor`."""
        from scipy.optimize import brentq

        if self.top <= floor:
            return self.best
        step = math.sqrt(4 * (self.top - floor) / self._deaths)
        while True:
            outer = max(self.best * math.exp(step if upwards else -step), self.lowest)
            if self(outer) < floor:
                ends = sorted((self.best, outer))
                return brentq(lambda rate: self(rate) - floor, *ends, xtol=1e-10 * ends[0])
            if outer == self.lowest:
                return outer
            step *= 2

    def _window_hazards(self, rate: float) -> Iterator[Array]:
        return (rate * np.minimum(windows, _CERTAIN / rate) for windows in self._windows)

    def _score(self, rate: float) -> float:
        """Return the derivative of the log-likelihood in the log of the rate."""
        listed = sum((hazards / np.expm1(hazards)).sum() for hazards in self._window_hazards(rate))
        return self._deaths - rate * self._exposure - float(listed)
