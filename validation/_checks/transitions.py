"""Checks of each step of a run, given the steps before it.

A run is a chain of waits: for the holder to die, and then, down the ages of the living, for the
successor. Under the model the hazard that each wait accumulates is a unit exponential, whatever
came before, so each sum below has mean 0 however a run happens to end.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from analytic import Model
from analytic._core import Array, totals
from analytic._data import passed_over
from simlongevity._simulation import Runs, shifted
from validation._checks.statistics import Finding, enough, mean_test

_LEVELS = (0.01, 0.1, 0.5, 0.9, 0.99)
_CHUNK = 2048  # handovers integrated at once
_SEED = 0  # the draws that fill in what is censored: a report depends on the runs alone


class _Waits(NamedTuple):
    """One kind of wait, for each holder.

    Attributes:
        hazard: What it accumulated; NaN where the window does not show it.
        ended: Whether it ended in its event, and was not cut short.
    """

    hazard: Array
    ended: np.ndarray

    def transforms(self, rng: np.random.Generator) -> Array:
        """Return uniforms. A wait that was cut short is spread over the probability left."""
        return np.exp(-self.hazard) * np.where(self.ended, 1.0, 1 - rng.random(len(self.ended)))

    def surprises(self) -> Array:
        """Return events less expected events: the score of the log of the wait's hazard."""
        return np.where(np.isnan(self.hazard), 0.0, self.ended - self.hazard)


class Transitions:
    """The steps of some runs as a model sees them, and the checks that use them.

    Args:
        runs: The runs.
        model: The model that they claim to follow.
        middle_cohort: A date of birth amid the holders', about which a trend is measured.
    """

    def __init__(self, runs: Runs, model: Model, middle_cohort: float) -> None:
        self._n, self._run = len(runs), runs.run_numbers()
        _, born, died = runs.block
        began, dead = runs.accessions(), died <= runs.end
        self._cohort = born - middle_cohort
        with np.errstate(all="ignore"):
            at_accession = model.cumulative_hazard(began - born, born)
            self._at_death = model.cumulative_hazard(np.minimum(died, runs.end) - born, born)
            # An age that the model rules out gives infinity less infinity.
            lived = np.nan_to_num(self._at_death - at_accession, nan=np.inf, posinf=np.inf)
        self._lives = _Waits(np.where(began <= runs.end, lived, np.nan), dead)
        self._heirs = _searches_for_heirs(runs, model)

    def check(self) -> dict[str, list[Finding]]:
        """Return each check's comparisons."""
        rng = np.random.default_rng(_SEED)
        life, heir = self._lives.transforms(rng), self._heirs.transforms(rng)
        return {
            "successor": list(self._uniformity(heir)),
            "holder's life": list(self._uniformity(life)),
            "dependence": list(self._correlations(life, heir)),
            "score": list(self._scores()),
        }

    def _sums(self, values: Array) -> tuple[Array, np.ndarray]:
        """Return each run's total and count of the values that are not NaN."""
        seen = ~np.isnan(values)
        run = self._run[seen]
        return totals(run, values[seen], self._n), np.bincount(run, minlength=self._n)

    def _uniformity(self, u: Array) -> Iterator[Finding]:
        counts = self._sums(u)[1]
        for level in _LEVELS:
            if enough(counts.sum(), level):
                hits = np.bincount(self._run[u < level], minlength=self._n)
                yield mean_test(f"share of transforms below {level:g}", hits, counts, level)

    def _correlations(self, life: Array, heir: Array) -> Iterator[Finding]:
        # A life that was filled in has no successor in the window, and so never comes first.
        last_life, last_heir = (shifted(u, self._run, np.nan) for u in (life, heir))
        pairs = {
            "a life and its successor's age": (life, heir),
            "a successor's age and their life": (last_heir, life),
            "successive lives": (last_life, life),
            "successive successors": (last_heir, heir),
        }
        for what, (earlier, later) in pairs.items():
            products, counts = self._sums(12 * (earlier - 0.5) * (later - 0.5))
            if enough(counts.sum(), 0.5):
                yield mean_test(f"correlation of {what}", products, counts, 0.0)

    def _scores(self) -> Iterator[Finding]:
        """Test that each run's gradient of the log-likelihood has mean 0, in three directions.

        The directions exist for any law. If the hazard of a cohort is multiplied by exp(ε) at
        all ages, a holder's log hazard gains ε, and the log of the number alive loses ε H, where
        H is the cumulative hazard. H and the cohort are taken at the holder who has just died,
        not at the successor: they are then known before the wait, and the mean stays exactly 0.
        The mean score over its variance estimates ε, and is the finding's effect.
        """
        if not enough(self._lives.ended.sum(), 0.5):
            return
        with np.errstate(invalid="ignore"):
            own = self._lives.surprises()
            level = own - self._at_death * self._heirs.surprises()
            directions = {
                "error in the log of mortality": level,
                "error in its yearly growth over cohorts": level * self._cohort,
                "error in the log of the holders' own hazard": own,
            }
            for what, steps in directions.items():
                scores = totals(self._run, steps, self._n)
                yield mean_test(what, scores, scores.var(), 0.0)


def _searches_for_heirs(runs: Runs, model: Model) -> _Waits:
    """Return the expected number alive between each dead holder's age and the successor's."""
    dead = runs.block.died <= runs.end
    _, t, y, z = runs.deaths()
    lowest = np.minimum(np.fmax(z, model.entry_age), y)
    parts = [slice(i, i + _CHUNK) for i in range(0, len(t), _CHUNK)]
    hazard, found = np.full(len(dead), np.nan), np.zeros(len(dead), dtype=bool)
    hazard[dead] = np.concatenate([[], *(passed_over(model, t[p], y[p], lowest[p]) for p in parts)])
    found[dead] = z > model.entry_age
    return _Waits(hazard, found)
