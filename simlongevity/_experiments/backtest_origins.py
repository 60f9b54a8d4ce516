"""The forecasts of one model from one origin of a backtest."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analytic._core import Array, InputError
from analytic._data import History
from analytic._distributions import SCORES, Ensemble, OldestAges
from analytic._fitting import fit_quietly
from simlongevity._experiments.resampling import bootstrap
from simlongevity._forecast import conditioned_on, thinned_posterior, unrefuted
from simlongevity._posterior import WANDERING, posterior_quietly


class Outcome(NamedTuple):
    """The probabilities below the scored range, the observed age, just above it, and the range.

    They are NaN, with a message, if no forecast could be made.
    """

    below: Array
    failed_replicates: int = 0
    message: str = ""


@dataclass(frozen=True)
class Trial:
    """One model at one origin.

    Attributes:
        name: The model's name in the table.
        options: The arguments of `fit` or of `posterior`; None for the linear trend.
        known: The history up to the origin: all that the model may see.
        times, observed: The later times, and the oldest ages then, in years.
        resolution: The width in years of the scored range of ages.
        n_boot, seed: As in `bootstrap`.
    """

    name: str
    options: dict[str, Any] | None
    known: History
    times: Array
    observed: Array
    resolution: float
    n_boot: int
    seed: int

    def run(self) -> Outcome:
        """Forecast, and read the forecast off around the observed ages."""
        offsets = self.resolution * np.array([-0.5, -1e-9, 1e-9, 0.5])
        ages = self.observed[:, None] + offsets
        try:
            if self.options is None:
                return Outcome(self._linear_trend(ages))
            if self.options.get("law") == WANDERING:
                return Outcome(self._wandering(self.options, ages))
            replicates = bootstrap(fit_quietly(self.known, **self.options), self.n_boot, self.seed)
            ensemble, refuted = unrefuted(Ensemble(replicates.draws), self.known)
            return Outcome(self._below(ensemble, ages), replicates.failed + refuted)
        except InputError as error:
            return Outcome(np.full(ages.shape, np.nan), message=str(error))

    def _below(self, ensemble: Ensemble, ages: Array) -> Array:
        conditioned = conditioned_on(self.known, ensemble)
        return OldestAges(conditioned, self.times, accuracy=SCORES, youngest=ages[:, 0]).below(ages)

    def _wandering(self, options: dict[str, Any], ages: Array) -> Array:
        """Forecast from the posterior, which says how likely an age below its onset is, not which.

        That probability is spread below the onset as an exponential law, a resolution wide.
        """
        ensemble = thinned_posterior(posterior_quietly(self.known, seed=self.seed, **options))
        short = np.maximum(ensemble.draws.entry_age - ages, 0.0)
        below = self._below(ensemble, np.maximum(ages, ensemble.draws.entry_age))
        return below * np.exp(-short / self.resolution)

    def _linear_trend(self, ages: Array) -> Array:
        """Regress the oldest age, read once a mean reign, on time; predict with Student's t."""
        from scipy.special import stdtr

        known, m = self.known, len(self.known)
        if m < 4:
            raise InputError(f"too few handovers for a trend: {m}")
        t = np.linspace(known.t[0], known.end, m + 1)[1:]
        age, centred = known.age_at(t), t - t.mean()
        slope = centred @ age / (centred @ centred)
        variance = np.sum((age - age.mean() - slope * centred) ** 2) / (m - 2)
        ahead = (self.times - t.mean())[:, None]
        spread = np.sqrt(variance * (1 + 1 / m + ahead**2 / (centred @ centred)))
        return stdtr(m - 2, (ages - age.mean() - slope * ahead) / spread)
