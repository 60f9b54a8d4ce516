"""Dates and durations that an ensemble predicts: when an age is reached, and the holder's reign."""

import math

import numpy as np

from analytic._core import Array, Index, mesh
from analytic._distributions.averaged import Averaged
from analytic._distributions.conditioned import TABLES, TAILS, Accuracy, ConditionedEnsemble
from analytic._distributions.living import hazard_ahead, with_hazard
from analytic._distributions.running_integrals import Panels, RunningIntegrals

_WAITS = np.append(0.0, 16.0 ** np.arange(-1, 11))  # years; the last stands for ever
_LIVES = np.exp2(np.arange(-20.0, 41.0))


def _arrivals(
    conditioned: ConditionedEnsemble, ages: Array, edges: Array, accuracy: Accuracy
) -> RunningIntegrals:
    """Sum those who reach each age, but for the holder, by the wait after the earliest date."""
    draws, first_born = conditioned.ensemble.draws, _earliest(conditioned, ages) - ages

    def rate(wait: Array, line: Index) -> Array:
        return np.exp(draws.log_survivors(ages[line], first_born[line] + wait))

    breaks = draws.cohort_breaks - first_born[:, None]
    return RunningIntegrals(
        rate, Panels.between(edges), breaks, conditioned.rank_stakes(1, accuracy)
    )


def _earliest(conditioned: ConditionedEnsemble, ages: Array) -> Array:
    """Return the first date at which anyone can reach each age."""
    return conditioned.known.time + np.maximum(ages - conditioned.known.age, 0.0)


def chances_reached(conditioned: ConditionedEnsemble, ages: Array, dates: Array) -> Array:
    """Return the probability that each age, above the holder's, is reached by each date."""
    waits = dates - _earliest(conditioned, ages)[:, None]
    longest = np.maximum(waits.max(axis=1), 0.0)
    integrals = _arrivals(conditioned, ages, np.outer(longest, [0.0, 1.0]), TAILS)
    line = np.arange(len(ages)).repeat(len(dates))
    rank = conditioned.rank(1, np.maximum(ages - conditioned.known.age, 0.0)).at(line)
    chances = conditioned.average(rank.above(integrals.read(line, waits.ravel())[0]))
    return np.where(waits >= 0, chances.reshape(waits.shape).clip(0.0, 1.0), 0.0)


class PredictedRecordTime(Averaged):
    """The date at which someone next reaches an age, with the attributes of `RecordTime`."""

    def __init__(
        self, conditioned: ConditionedEnsemble, age: float, accuracy: Accuracy = TAILS
    ) -> None:
        self._label, self._conditioned = f"Date at which age {age:g} is reached", conditioned
        ages = np.array([age])
        self._earliest = float(_earliest(conditioned, ages)[0])
        self._integrals = _arrivals(conditioned, ages, _WAITS[None, :], accuracy)
        self._rank = conditioned.rank(1, np.maximum(ages - conditioned.known.age, 0.0))
        self.holder_probability = float(conditioned.average(np.asarray(self._rank.holder))[0])
        waiting = conditioned.average(self._rank.below(self._integrals.after))
        self.never_probability = float(waiting[-1])
        atoms = [(self._earliest, self.holder_probability), (math.inf, self.never_probability)]
        self.atoms = {date: mass for date, mass in atoms if mass > 0}
        spent = np.argmax(waiting - waiting[-1] <= accuracy.floor * accuracy.relative)
        self.edges = np.unique(
            self._earliest + np.append(0.0, self._integrals.panels.hi[: spent + 1])
        )

    def _read(self, dates: Array) -> tuple[Array, Array]:
        return self._integrals.read(np.zeros(len(dates), dtype=np.intp), dates - self._earliest)

    def _density(self, dates: Array) -> Array:
        count, rate = self._read(dates)
        return self._rank.next_is_it(count) * rate

    def _below(self, dates: Array) -> Array:
        return self._rank.above(self._read(dates)[0])

    def _above(self, dates: Array) -> Array:
        return self._rank.below(self._read(dates)[0])


class PredictedReign(Averaged):
    """The years that the oldest person has left.

    If the holder is not known, it is averaged over their age, given that somebody is alive. If it
    is known that nobody is, it is the whole life of one who enters at that moment.
    """

    def __init__(self, conditioned: ConditionedEnsemble) -> None:
        self._label, self._conditioned = (
            f"Remaining reign at {conditioned.known.time:g}",
            conditioned,
        )
        self._ages, self._shares = _holders(conditioned)
        self._values_at_once //= len(self._ages)
        self._born = conditioned.known.time - self._ages
        self._so_far = conditioned.ensemble.draws.cumulative_hazard(self._ages, self._born)
        self.atoms = {}
        spent = np.flatnonzero(self._sf(_LIVES) <= 1e-25)
        last = _LIVES[spent[0] if len(spent) else -1]
        self.edges = mesh(0.0, last, conditioned.ensemble.draws.age_breaks - self._ages[0])

    def _ahead(self, years: Array) -> tuple[Array, Array, Array]:
        """Return the hazard of the next years, the age then and the birth, by years and holder."""
        ages, born = np.tile(self._ages, len(years)), np.tile(self._born, len(years))
        years, so_far = years.repeat(len(self._ages)), np.tile(self._so_far, len(years))
        hazard = hazard_ahead(self._conditioned.ensemble.draws, ages, years, born, so_far)
        return np.where(np.isinf(so_far), np.inf, np.maximum(hazard, 0.0)), ages + years, born

    def _over_holders(self, values: Array) -> Array:
        by_holder = values.reshape(len(values), -1, len(self._ages))
        return np.einsum("dyh,dh->dy", by_holder, self._shares)

    def _density(self, years: Array) -> Array:
        ahead, ages, born = self._ahead(years)
        hazard = self._conditioned.ensemble.draws.hazard(ages, born)
        return self._over_holders(with_hazard(np.exp(-ahead), hazard))

    def _below(self, years: Array) -> Array:
        return self._over_holders(-np.expm1(-self._ahead(years)[0]))

    def _above(self, years: Array) -> Array:
        return self._over_holders(np.exp(-self._ahead(years)[0]))


def _holders(conditioned: ConditionedEnsemble) -> tuple[Array, Array]:
    """Return the ages that the holder may have, and their shares in each draw."""
    known, size = conditioned.known, len(conditioned.ensemble)
    if math.isfinite(known.age):
        return np.array([known.age]), np.ones((size, 1))
    now, youngest = np.array([known.time]), np.array([conditioned.entry_age])
    integrals = conditioned.living(now, youngest, conditioned.rank_stakes(1, TABLES), TABLES.floor)
    born, weights, line = integrals.nodes()
    older, rate = integrals.read(line, born)
    shares = weights * rate * np.exp(-older)
    kept = conditioned.average(shares) > 1e-9 * conditioned.average(shares).sum()
    return known.time - born[kept], shares[:, kept] / conditioned.average(shares[:, kept]).sum()
