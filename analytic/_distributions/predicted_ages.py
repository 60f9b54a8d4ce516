"""Ages that an ensemble predicts: of the oldest living, and the highest at death."""

from abc import abstractmethod
from collections.abc import Sequence

import numpy as np

from analytic._core import Array, Index, solve_increasing
from analytic._distributions.ages import rank_label
from analytic._distributions.averaged import Averaged
from analytic._distributions.conditioned import TABLES, TAILS, Accuracy, ConditionedEnsemble
from analytic._distributions.living import age_limit, with_hazard
from analytic._distributions.poisson import Rank
from analytic._distributions.running_integrals import Panels, RunningIntegrals


class OldestAges:
    """The laws of the k-th oldest age at several times, averaged over an ensemble.

    Args:
        conditioned: The ensemble and the known state.
        times: Later times, in decimal years.
        rank: 1 for the oldest.
        accuracy: The errors allowed.
        youngest: For each time, the lowest age that will be asked about; by default any.

    Attributes:
        top: For each time, the age in years that nobody can have passed.
    """

    def __init__(
        self,
        conditioned: ConditionedEnsemble,
        times: Array,
        rank: int = 1,
        accuracy: Accuracy = TABLES,
        youngest: Array | None = None,
    ) -> None:
        self._conditioned, self._times = conditioned, times
        years = times - conditioned.known.time
        self.top = conditioned.known.age + years
        self._rank = conditioned.rank(rank, years)
        lowest = np.maximum(
            np.zeros(len(times)) if youngest is None else youngest, conditioned.entry_age
        )
        self._integrals = conditioned.living(
            times, lowest, conditioned.rank_stakes(rank, accuracy), accuracy.floor
        )

    @property
    def edges(self) -> Array:
        """The ages in years at which the panels of all times end."""
        line, lo, hi = self._integrals.panels
        return np.append(self._times[line] - lo, self._times[line] - hi)

    def at(self, line: Index, ages: Array) -> tuple[Rank, Array, Array]:
        """Return, at numbered times, the rank, the others older than each age, and their rate."""
        return self._rank.at(line), *self._integrals.read(line, self._times[line] - ages)

    def below(self, ages: Array) -> Array:
        """Return P(age < x) for a row of ages a time. At the entry age, it is P(there is none)."""
        rank, older, _ = self.at(np.arange(len(ages)).repeat(ages.shape[1]), ages.ravel())
        below = self._conditioned.average(rank.below(older)).reshape(ages.shape).clip(0.0, 1.0)
        below[ages < self._conditioned.entry_age] = 0.0
        return np.where(ages > self.top[:, None], 1.0, below)

    def quantiles(self, levels: Sequence[float]) -> Array:
        """Return a row of quantiles in years for each time."""
        line = np.arange(len(self._times)).repeat(len(levels))
        q = np.tile(levels, len(self._times))
        panels, average = self._integrals.panels, self._conditioned.average
        ends = self._rank.at(panels.line)
        at_old_end = average(ends.below(self._integrals.before))
        at_young_end = average(ends.below(self._integrals.after))
        # A line's panels run from old to young, so the probability below falls along it.
        passed = (panels.line == line[:, None]) & (at_young_end >= q[:, None])
        first, stop = (np.searchsorted(panels.line, line, side) for side in ("left", "right"))
        panel = np.minimum(first + passed.sum(axis=1), stop - 1)
        young, old = self._times[line] - panels.hi[panel], self._times[line] - panels.lo[panel]
        ages = np.where(at_young_end[panel] >= q, self._conditioned.entry_age, self.top[line])
        inside = (at_young_end[panel] < q) & (q <= at_old_end[panel])
        ages[inside] = self._solve(line[inside], q[inside], young[inside], old[inside])
        return ages.reshape(len(self._times), len(levels))

    def _solve(self, line: Index, q: Array, young: Array, old: Array) -> Array:
        average = self._conditioned.average

        def excess(ages: Array) -> tuple[Array, Array]:
            """Compare on the scale of -log(-log p), on which the law is nearly a straight line."""
            rank, older, rate = self.at(line, ages)
            below = average(rank.below(older))
            slope = average(rank.next_is_it(older) * rate) / (below * -np.log(below))
            return np.log(np.log(q) / np.minimum(np.log(below), -1e-300)), slope

        return solve_increasing(excess, young, old) if len(q) else q


class _PredictedAge(Averaged):
    """An age of some rank among a Poisson crowd and the holder, averaged over an ensemble."""

    _top: float

    @abstractmethod
    def _at(self, ages: Array) -> tuple[Rank, Array, Array]:
        """Return the rank, the expected others above each age, and their number a year of age."""

    @property
    def _highest(self) -> float:
        draws = self._conditioned.ensemble.draws
        highest = 0.0
        for row in range(len(draws)):
            highest = max(highest, age_limit(draws.model(row)))
            if highest >= self._top:
                return self._top
        return highest

    def _settle(self, edges: Array, holder_probability: float) -> None:
        entry_age = self._conditioned.entry_age
        rank, everyone, _ = self._at(np.array([entry_age]))
        self.holder_probability = holder_probability
        self.empty_probability = float(self._conditioned.average(rank.below(everyone))[0])
        atoms = [(entry_age, self.empty_probability), (self._top, holder_probability)]
        self.atoms = {age: mass for age, mass in atoms if mass > 0}
        self.edges = np.union1d(np.clip(edges, entry_age, self._top), [entry_age, *self.atoms])

    def _pdf(self, x: Array) -> Array:
        return np.where(x <= self._top, super()._pdf(x), 0.0)

    def _cdf(self, x: Array) -> Array:
        return np.where(x < self._top, super()._cdf(x), 1.0)

    def _sf(self, x: Array) -> Array:
        return np.where(x < self._top, super()._sf(x), 0.0)

    def _density(self, ages: Array) -> Array:
        rank, older, rate = self._at(ages)
        return rank.next_is_it(older) * rate

    def _below(self, ages: Array) -> Array:
        rank, older, _ = self._at(ages)
        return rank.below(older)

    def _above(self, ages: Array) -> Array:
        rank, older, _ = self._at(ages)
        return rank.above(older)


class PredictedOldestAge(_PredictedAge):
    """The age in years of the k-th oldest at a time, with the attributes of `OldestAge`."""

    def __init__(self, conditioned: ConditionedEnsemble, t: float, rank: int = 1) -> None:
        self._label, self._conditioned = rank_label(rank, t), conditioned
        self._table = OldestAges(conditioned, np.array([t]), rank, TAILS)
        self._top = float(self._table.top[0])
        stays = conditioned.average(
            np.exp(-conditioned.holder_hazard(np.array([t - conditioned.known.time])))
        )
        self._settle(self._table.edges, float(stays[0]) if rank == 1 else 0.0)

    def _at(self, ages: Array) -> tuple[Rank, Array, Array]:
        return self._table.at(np.zeros(len(ages), dtype=np.intp), ages)


class PredictedOldestDeath(_PredictedAge):
    """The highest age in years at death in a period, with the attributes of `OldestDeath`."""

    def __init__(self, conditioned: ConditionedEnsemble, start: float, end: float) -> None:
        self._label = f"Highest age at death from {start:g} to {end:g}"
        self._conditioned, self._start, self._end = conditioned, start, end
        known, draws = conditioned.known, conditioned.ensemble.draws
        self._top = known.age + (end - known.time)
        times = np.array([start, end])
        oldest = (times - conditioned.first_born(times, TAILS.floor)).max()
        # The integral runs from old to young, over minus the age.
        corners = np.append(draws.age_breaks, known.age + (start - known.time))
        self._integrals = RunningIntegrals(
            lambda x, _: self._deaths_aged(-x),
            Panels.whole(np.array([-oldest]), np.array([-draws.entry_age])),
            -corners[None, :],
            conditioned.rank_stakes(1, TAILS._replace(floor=1e-15)),
        )
        self._settle(-np.append(self._integrals.panels.lo, -corners[corners < oldest]), 0.0)

    def _deaths_aged(self, ages: Array) -> Array:
        """Return the expected deaths in the period a year of age, but for the holder's."""
        draws = self._conditioned.ensemble.draws

        def rate(born: Array, line: Index) -> Array:
            alive = np.exp(draws.log_survivors(ages[line], born))
            return with_hazard(alive, draws.hazard(ages[line], born))

        first_born = np.maximum(self._start - ages, self._conditioned.known.born)
        panels = Panels.whole(first_born, self._end - ages)
        return self._conditioned.totals(rate, panels, draws.period_breaks - ages[:, None])

    def _at(self, ages: Array) -> tuple[Rank, Array, Array]:
        older, rate = self._integrals.read(np.zeros(len(ages), dtype=np.intp), -ages)
        dies_older = self._conditioned.holder_dies(self._start, self._end, ages)
        return Rank(1, dies_older, 1 - dies_older), older, rate

    def _density(self, ages: Array) -> Array:
        rank, older, rate = self._at(ages)
        density, known = rank.next_is_it(older) * rate, self._conditioned.known
        if not known.has_holder:
            return density
        years = ages - known.age
        in_period = (years >= self._start - known.time) & (ages <= self._top)
        alive = np.exp(-self._conditioned.holder_hazard(np.maximum(years, 0.0))) * in_period
        hazard = self._conditioned.ensemble.draws.hazard(ages, np.full(len(ages), known.born))
        return density + with_hazard(alive, hazard) * np.exp(-older)
