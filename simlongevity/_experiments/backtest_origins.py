"""The forecasts of one model from one origin of a backtest."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from analytic._core import Array, InputError
from analytic._data import Data, History, Register, succession_of
from analytic._distributions import SCORES, OldestAges, numbers_dying
from analytic._fitting import fit_quietly
from analytic._model import Ensemble
from simlongevity._experiments.resampling import bootstrap
from simlongevity._forecast import conditioned_on, counting_posterior, thinned_posterior, unrefuted
from simlongevity._posterior import WANDERING, lifetimes_of, posterior_quietly

_FEWEST_POINTS = 4  # for a linear trend


class Later(NamedTuple):
    """What came after an origin.

    Attributes:
        times, ages: Later times, and the oldest ages then, in years.
        periods: For a register, the edges of later periods; otherwise empty.
        deaths: The deaths in each of them.
    """

    times: Array
    ages: Array
    periods: Array
    deaths: Array


class Outcome(NamedTuple):
    """What a model said. It is all NaN, with a message, if no forecast could be made.

    Attributes:
        below: For each time, the probabilities below the scored range of ages, below the observed
            age, just above it, and below the top of the range.
        counts: For each period, the probabilities of fewer deaths than were seen and of no more,
            and then the median and the two ends of the interval.
    """

    below: Array
    counts: Array
    failed_replicates: int = 0
    message: str = ""


def titleholders_of(data: Data) -> History:
    """Return the succession, as far as the data show it."""
    return succession_of(data) if isinstance(data, Register) else data


def deaths_in(register: Any, edges: Array) -> Array:
    """Return a register's deaths in the periods between some dates."""
    return np.diff(np.searchsorted(np.sort(register.died), edges)).astype(float)


@dataclass(frozen=True)
class Trial:
    """One model at one origin.

    Attributes:
        name: The model's name in the table.
        options: The arguments of `fit` or of `posterior`; None for the linear trend.
        known: The data up to the origin: all that the model may see.
        later: What it is to forecast.
        resolution: The width in years of the scored range of ages.
        confidence: The level of the intervals.
        n_boot, seed: As in `bootstrap`.
    """

    name: str
    options: dict[str, Any] | None
    known: Data
    later: Later
    resolution: float
    confidence: float
    n_boot: int
    seed: int

    def run(self) -> Outcome:
        """Forecast, and read the forecast off around what was observed."""
        ages = self.later.ages[:, None] + self.resolution * np.array([-0.5, -1e-9, 1e-9, 0.5])
        try:
            if self.options is None:
                return Outcome(self._ages_by_trend(ages), self._counts_by_trend())
            if self.options.get("law") == WANDERING:
                return self._wandering(self._known_options(self.options), ages)
            replicates = bootstrap(fit_quietly(self.known, **self.options), self.n_boot, self.seed)
            ensemble, refuted = unrefuted(Ensemble(replicates.draws), self.known)
            forecasts = self._below(ensemble, ages), self._counts(ensemble)
            return Outcome(*forecasts, replicates.failed + refuted)
        except InputError as error:
            counts = np.full((len(self.later.deaths), 5), np.nan)
            return Outcome(np.full(ages.shape, np.nan), counts, message=str(error))

    def _known_options(self, options: dict[str, Any]) -> dict[str, Any]:
        """Leave out the counts that were made, and the deaths that happened, after the origin."""
        known = dict(options)
        if hasattr(options.get("population"), "until"):
            known["population"] = options["population"].until(self.known.end)
        if options.get("tail_data") is not None:
            further = lifetimes_of(options["tail_data"])
            known["tail_data"] = [lives.until(self.known.end) for lives in further]
        return known

    def _wandering(self, options: dict[str, Any], ages: Array) -> Outcome:
        """Forecast from the posterior, which says how likely an age below its onset is, not which.

        That probability is spread below the onset as an exponential law, a resolution wide.
        """
        post = posterior_quietly(self.known, seed=self.seed, **options)
        ensemble = thinned_posterior(post)
        short = np.maximum(ensemble.draws.entry_age - ages, 0.0)
        below = self._below(ensemble, np.maximum(ages, ensemble.draws.entry_age))
        if len(self.later.deaths):
            ensemble = thinned_posterior(counting_posterior(post, self.known.design.min_age or 0.0))
        return Outcome(below * np.exp(-short / self.resolution), self._counts(ensemble))

    def _below(self, ensemble: Ensemble, ages: Array) -> Array:
        if not len(ages):
            return ages
        conditioned = conditioned_on(self.known, ensemble)
        table = OldestAges(conditioned, self.later.times, accuracy=SCORES, youngest=ages[:, 0])
        return table.below(ages)

    def _counts(self, ensemble: Ensemble) -> Array:
        _, _, edges, seen = self.later
        if not len(seen):
            return np.empty((0, 5))
        conditioned = conditioned_on(self.known, ensemble)
        lowest = self.known.design.min_age or 0.0
        if ensemble.draws.safe_age > lowest:
            return np.full((len(seen), 5), np.nan)  # the model does not count the youngest
        laws = numbers_dying(conditioned, edges[:-1], edges[1:], lowest)
        pairs = zip(laws, seen, strict=True)
        return np.array([[*law.cdf([n - 1, n]), *law.ppf(self._levels)] for law, n in pairs])

    @property
    def _levels(self) -> Array:
        return 0.5 + self.confidence * np.array([0.0, -0.5, 0.5])

    def _ages_by_trend(self, ages: Array) -> Array:
        """Regress the oldest age, read once a mean reign, on time."""
        from scipy.special import stdtr

        known = titleholders_of(self.known)
        if len(known) < _FEWEST_POINTS:
            if len(self.later.deaths):
                return np.full(ages.shape, np.nan)
            raise InputError(f"too few handovers for a trend: {len(known)}")
        t = np.linspace(known.t[0], known.end, len(known) + 1)[1:]
        centre, spread = _line(t, known.age_at(t), self.later.times)
        return stdtr(len(t) - 2, (ages - centre) / spread)

    def _counts_by_trend(self) -> Array:
        """Regress the log of the deaths in a period, and half a death, on time."""
        from scipy.special import stdtr, stdtrit

        known, (_, _, edges, seen) = self.known, self.later
        if not len(seen):
            return np.empty((0, 5))
        past = np.arange(known.end, known.start - 1e-9, edges[0] - edges[1])[::-1]
        if len(past) <= _FEWEST_POINTS:
            raise InputError(f"too few periods for a trend: {len(past) - 1}")
        deaths = deaths_in(known, past)
        centre, spread = _line(past[:-1], np.log(deaths + 0.5), edges[:-1])
        with np.errstate(divide="ignore"):
            below = stdtr(len(past) - 3, (np.log(seen[:, None] + [0, 1]) - centre) / spread)
        ends = np.floor(np.exp(centre + spread * stdtrit(len(past) - 3, self._levels)))
        return np.hstack([below, ends])


def _line(t: Array, values: Array, later: Array) -> tuple[Array, Array]:
    """Return the centre and the scale of Student's prediction from a straight line, as columns."""
    centred, ahead = t - t.mean(), (later - t.mean())[:, None]
    slope = centred @ values / (centred @ centred)
    variance = np.sum((values - values.mean() - slope * centred) ** 2) / (len(t) - 2)
    spread = np.sqrt(variance * (1 + 1 / len(t) + ahead**2 / (centred @ centred)))
    return values.mean() + slope * ahead, spread
