"""Bounds on how fast the number who outlive a date can grow from cohort to cohort.

Let n(s) = λ(s) S_s(d - s) be the rate of those born at s who outlive the date d. If the slope of
log n is at most k from s0 on, then ``n(s0) * exp(k * (s - s0))`` lies above n: it is an envelope,
under which a simulation can propose the next holder. A law offers such a bound through a method
``tangent(cohorts)``. Laws that offer none are simulated just as exactly, but more slowly.
"""

import math
from abc import ABC, abstractmethod
from typing import Any, NamedTuple

import numpy as np

from analytic._core import Array

_FORMULAS = {"cumulative_hazard", "inverse_cumulative_hazard", "log_level"}
_AT_THE_ONSET = 1e-13  # of a date: what rounding can add to the years beyond the onset
_LOOSEST = 10  # the highest hazard at entry, in paces, for which a tangent is worth using


class Cohorts(NamedTuple):
    """The people for whom a tangent must hold.

    Attributes:
        first, last: Their dates of entry, in decimal years.
        entry_age: In years.
        kappa: The growth of their births, per year.
        pace: A rough number of handovers a year.
    """

    first: float
    last: float
    entry_age: float
    kappa: float
    pace: float

    @property
    def flattest(self) -> float:
        """The least slope to use. A steeper envelope is still one; a flatter would lose digits."""
        return 1e-4 * self.pace


class Bound(NamedTuple):
    """The slope k per year, and the last date of birth for which it holds, if there is one."""

    slope: Array
    until: Array | None = None


class Tangent(ABC):
    """A law's bound, for people given by their cumulative hazard `h` and their date of birth."""

    @abstractmethod
    def bound(self, h: Array, born: Array) -> Bound:
        """Return the bound from these cohorts on, for the dates at which they accumulate `h`."""

    @abstractmethod
    def lives(self, h: Array, born: Array) -> tuple[Array, Bound]:
        """Return the ages at which `h` is accumulated, and `bound`. The two share their work."""


def tangent_of(law: object, cohorts: Cohorts) -> Tangent | None:
    """Return the tangent that a law offers. A subclass with formulas of its own inherits none."""
    for kind in type(law).__mro__:
        if "tangent" in vars(kind):
            offered = vars(kind)["tangent"]
            tangent = offered(law, cohorts) if callable(offered) else None
            return tangent if isinstance(tangent, Tangent) else None
        if _FORMULAS & vars(kind).keys():
            break
    return None


def frailty_tangent(law: Any, cohorts: Cohorts) -> Tangent | None:
    """Return the tangent of gamma-Gompertz formulas, where it is proved and tight enough."""
    ends = cohorts.first, cohorts.last
    log_levels = law.log_level(np.clip([*ends, *getattr(law, "cohort_breaks", ())], *ends))
    if law.b + min(law.slopes) < 0 or log_levels.max() >= math.log(_LOOSEST * cohorts.pace):
        return None
    return _FrailtyTangent(law, cohorts, max(law.slopes), log_levels)


def tail_tangent(law: Any, cohorts: Cohorts) -> Tangent | None:
    """Return the tangent of a Gompertz law with a tail, where it is proved and tight enough."""
    dates = np.array([cohorts.first, cohorts.last])
    log_levels = math.log(law.K) + law.alpha * (law.reference - dates)
    if law.b + law.alpha < 0 or log_levels.max() >= math.log(_LOOSEST * cohorts.pace):
        return None
    if law.b * law.onset > 200 or log_levels.min() < -200:  # the formulas below could overflow
        return None
    return _TailTangent(law, cohorts, log_levels)


class _FrailtyTangent(Tangent):
    """The bound for gamma-Gompertz lives.

    Proof. Let G = a (exp(bx) - 1) / b and A = G / (1 + γG). Along the cohorts that must outlive d,
    the slope of log n is κ + c + (b + α) A + a / (1 + γG) for those who have entered by d, and κ
    for the rest. If b + α >= 0, then G and so A fall as s grows. Also A = (1 - exp(-γH)) / γ at
    the senescent part of the cumulative hazard H, and A grows with H. So from s0 on the slope is
    at most k = κ + c + (b + α) A(H(s0)) + the highest a. With a bend, take the larger α.
    """

    def __init__(self, law: Any, cohorts: Cohorts, alpha: float, log_levels: Array) -> None:
        self._law, self._entry_age = law, cohorts.entry_age
        self._gamma = max(law.gamma, 1e-100)
        self._ageing = (law.b + alpha) / self._gamma
        self._steady = max(cohorts.kappa + law.c + math.exp(log_levels.max()), cohorts.flattest)
        # The inverse of survival is written out for a straight trend, far from any overflow.
        straight = len(law.slopes) == 1
        self._plain = straight and not law.c and law.gamma < 2 and log_levels.min() > -200
        self._offset = math.log(law.b / self._gamma) - float(law.log_level(self._entry_age))

    def bound(self, h: Array, born: Array) -> Bound:
        return self._bound_at(np.expm1(self._gamma * h))

    def lives(self, h: Array, born: Array) -> tuple[Array, Bound]:
        # This is the inner loop of every bootstrap, so it works in place.
        growth = h * self._gamma
        np.expm1(growth, out=growth)
        if self._plain:
            ages = born * self._law.alpha
            ages += self._offset
            np.exp(ages, out=ages)
            ages *= growth
            np.log1p(ages, out=ages)
            ages *= 1 / self._law.b
        else:
            ages = self._law.inverse_cumulative_hazard(h, born + self._entry_age)
        if self._entry_age:
            ages += self._entry_age
        return ages, self._bound_at(growth)

    def _bound_at(self, growth: Array) -> Bound:
        """Return the bound, given exp(γH) - 1, which is overwritten."""
        slope = np.divide(1, growth, out=growth)  # in this form, 0 and infinity come out right
        slope += 1
        np.divide(self._ageing, slope, out=slope)
        slope += self._steady
        return Bound(slope)


class _TailTangent(Tangent):
    """The bound for Gompertz lives with a plateau or a Pareto tail.

    Proof. Let U be a cohort's cumulative hazard at the onset. For the cohorts that are in the tail
    at d, the slope of log n is κ + α U + their hazard at d. Neither α U, if it is positive, nor
    that hazard grows with s. So their values at s0 hold until the cohort that is at the onset at
    d. Before the onset, the bound is that of gamma-Gompertz lives with γ = 0.
    """

    def __init__(self, law: Any, cohorts: Cohorts, log_levels: Array) -> None:
        self._law, self._cohorts = law, cohorts
        self._highest_level = math.exp(log_levels.max())
        self._rise = math.expm1(law.b * law.onset)
        self._first_born = cohorts.first - cohorts.entry_age
        self._log_scale = float(log_levels[0]) - math.log(law.b)

    def bound(self, h: Array, born: Array) -> Bound:
        return self.lives(h, born)[1]

    def lives(self, h: Array, born: Array) -> tuple[Array, Bound]:
        law, cohorts = self._law, self._cohorts
        scale = np.exp(self._log_scale - law.alpha * (born - self._first_born))  # a / b
        at_onset = scale * self._rise
        in_tail = h - at_onset
        slope = max(law.alpha, 0.0) * at_onset
        if law.limit < math.inf:
            shrinking = np.expm1(law.xi * in_tail)
            years = shrinking / (law.xi * law.level)
            slope += law.level / np.maximum(1 + shrinking, 1e-16)
        else:
            years = in_tail * (1 / law.level)
            slope += law.level
        until = born + years
        # A spent bound ends exactly at the onset. Rounding must not choose the side: that would
        # add a step to the run, and so change every later random number of its block.
        young = (years <= _AT_THE_ONSET * (law.onset + np.abs(born))).nonzero()[0]
        years += law.onset
        if len(young):
            years[young] = np.log1p(h[young] / scale[young]) / law.b
            slope[young] = (law.b + law.alpha) * h[young] + self._highest_level
            until[young] = np.inf
        slope += cohorts.kappa
        years += cohorts.entry_age
        return years, Bound(np.maximum(slope, cohorts.flattest, out=slope), until)
