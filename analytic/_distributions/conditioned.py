"""What an ensemble expects after a date, given what is known of the living at that date.

Everything is counted over dates of birth. People born after the oldest living person are still a
Poisson process, whatever that person's age; the holder is one more, and nobody else is older.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analytic._core import Array, Index, InputError
from analytic._distributions.living import hazard_ahead, with_hazard
from analytic._distributions.poisson import Rank, at_most
from analytic._distributions.running_integrals import Panels, Rate, RunningIntegrals, Stakes
from analytic._model import Ensemble, KnownState

_PROBES = 2.0 ** np.arange(-20, 41)  # years above the entry age


class Accuracy(NamedTuple):
    """The error allowed in a probability p is ``relative * max(min(p, 1 - p), floor)``.

    It is judged cautiously: for smooth laws the true error is a thousand times smaller.
    """

    relative: float
    floor: float


TABLES = Accuracy(2e-3, 1e-2)
SCORES = Accuracy(1e-2, 1e-11)
TAILS = Accuracy(1e-4, 1e-30)


@dataclass(frozen=True)
class ConditionedEnsemble:
    """An ensemble and the present from which it looks ahead.

    Arrays of a count or a probability for each draw have the shape (draws, points).
    """

    ensemble: Ensemble
    known: KnownState

    @property
    def entry_age(self) -> float:
        """The age in years from which the models count people."""
        return self.ensemble.draws.entry_age

    def average(self, values: Array) -> Array:
        """Return the weighted mean over the draws."""
        return self.ensemble.weights @ values

    def holder_hazard(self, years: Array) -> Array:
        """Return the hazard that the holder accumulates in some years; infinite without one."""
        draws, (_, age, has_holder) = self.ensemble.draws, self.known
        if not has_holder:
            return np.full((len(draws), len(years)), np.inf)
        born, ages = np.full(len(years), self.known.born), np.full(len(years), age)
        so_far = draws.cumulative_hazard(ages[:1], born[:1])
        return np.maximum(hazard_ahead(draws, ages, years, born, so_far), 0.0)

    def holder_dies(self, start: Array | float, end: Array | float, age: Array | float) -> Array:
        """Return the probability that the holder dies in a period, at an age or over."""
        time, now, _ = self.known
        first, last = np.broadcast_arrays(np.maximum(start - time, age - now), end - time)
        alive = np.exp(-self.holder_hazard(first))
        return np.maximum(alive - np.exp(-self.holder_hazard(last)), 0.0)

    def rank(self, k: int, years: Array) -> Rank:
        """Return the rank k among the others and the holder, who may live some years more."""
        hazard = self.holder_hazard(years)
        return Rank(k, np.exp(-hazard), -np.expm1(-hazard))

    def living(
        self, times: Array, youngest: Array, stakes: Stakes, floor: float
    ) -> RunningIntegrals:
        """Sum those alive at each time, but for the holder, by birth, down to an age for each.

        Cohorts too old to hold `floor` people are left out.
        """
        draws = self.ensemble.draws

        def rate(born: Array, line: Index) -> Array:
            return np.exp(draws.log_survivors(times[line] - born, born))

        panels = Panels.whole(self.first_born(times, floor), times - youngest)
        return RunningIntegrals(
            rate, panels, self.breaks(times[:, None] - draws.age_breaks), stakes
        )

    def alive(self, times: Array, age: float) -> Array:
        """Return the expected numbers alive above an age at each time, but for the holder."""
        youngest = np.full(len(times), age)
        return self.living(times, youngest, self.relative_stakes, TAILS.floor).totals

    def dying(self, starts: Array, ends: Array, age: float) -> Array:
        """Return the expected deaths at an age or over in each period, but for the holder's."""
        draws = self.ensemble.draws

        def rate(born: Array, line: Index) -> Array:
            first = np.maximum(starts[line] - born, age)
            so_far = draws.cumulative_hazard(first, born)
            years = np.maximum(ends[line] - born - first, 0.0)
            doomed = -np.expm1(-hazard_ahead(draws, first, years, born, so_far))
            return with_hazard(np.exp(draws.log_birth_rate(born) - so_far), doomed)

        corners = [starts[:, None] - np.append(draws.age_breaks, age)]
        corners.append(ends[:, None] - draws.age_breaks)
        first_born = np.minimum(self.first_born(starts, TAILS.floor), starts - age)
        panels = Panels.whole(np.maximum(first_born, self.known.born), ends - age)
        return self.totals(rate, panels, np.hstack(corners))

    def totals(self, rate: Rate, panels: Panels, corners: Array) -> Array:
        """Return each draw's integrals of a rate over dates of birth."""
        return RunningIntegrals(rate, panels, self.breaks(corners), self.relative_stakes).totals

    def breaks(self, corners: Array) -> Array:
        """Return the models' own corners among dates of birth beside those of each line."""
        return np.hstack([corners, np.tile(self.ensemble.draws.cohort_breaks, (len(corners), 1))])

    def first_born(self, times: Array, floor: float) -> Array:
        """Return, for each time, a date of birth before which the living are fewer than `floor`."""
        oldest = self.known.age + (times - self.known.time)
        samples = np.unique([times.min(), np.median(times), times.max()])
        probes = self.entry_age + _PROBES[self.entry_age + _PROBES / 2 < oldest.max()]
        if not len(probes):
            return times - oldest
        ages = np.tile(probes, len(samples))
        with np.errstate(all="ignore"):
            log_rate = self.ensemble.draws.log_survivors(ages, samples.repeat(len(probes)) - ages)
            mass = self.average(np.exp(np.minimum(log_rate, 0.0))) * (ages - self.entry_age)
        seen = np.flatnonzero((mass.reshape(len(samples), -1) > 1e-9 * floor).any(axis=0))
        beyond = seen[-1] + 1 if len(seen) else 0
        if beyond < len(probes):
            return times - np.minimum(oldest, probes[beyond])
        if math.isinf(self.known.age) and mass[len(probes) - 1] > 1e-9:
            raise InputError(
                "the model's integrals diverge: in some draws, infinitely many people are alive"
            )
        return times - np.minimum(oldest, probes[-1])

    def rank_stakes(self, k: int, accuracy: Accuracy) -> Stakes:
        """Return the cost of errors in a count whose k-th member is asked for."""
        weights = self.ensemble.weights

        def stakes(before: Array, after: Array, _: Index) -> Array:
            undecided = at_most(k - 1, before)
            # Tails are read anywhere in a panel, so they are taken near their least there.
            upper_tail = weights @ np.minimum(before + after / 1000, 1)
            smaller_tail = np.minimum(weights @ undecided / 10, upper_tail)
            allowed = accuracy.relative * np.maximum(smaller_tail, accuracy.floor)
            return undecided * weights[:, None] / allowed

        return stakes

    def relative_stakes(self, _: Array, after: Array, line: Index) -> Array:
        """Return the cost of errors in totals that are each wanted to a few digits."""
        last = np.searchsorted(line, line, side="right") - 1
        return self.ensemble.weights[:, None] / (1e-5 * after[:, last] + TAILS.floor)
