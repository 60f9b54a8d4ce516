"""Likelihood-ratio tests that respect boundaries, and that allow for choosing the best law."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from analytic._core import Array, InputError, whole
from analytic._fitting import (
    CHI_SQUARED,
    MaximumLikelihood,
    RatioTest,
    nested_test,
    require_converged,
    restrictions,
)
from simlongevity._experiments.many_fits import refit_replicates
from simlongevity._experiments.resampling import bootstrap_p_value, replicates_of
from simlongevity._runtime import Seed, choose_seed


class UnderNull:
    """Data simulated from one fit, to which each other law is fitted at most once."""

    def __init__(self, null: MaximumLikelihood, n: int, seed: int, n_jobs: int) -> None:
        self._null, self._n, self._n_jobs = null, n, n_jobs
        self._replicates = replicates_of(null, n, seed)
        self._maxima: dict[MaximumLikelihood, Array] = {}

    def test(self, alternative: MaximumLikelihood) -> RatioTest:
        """Test against one law, by the chi-squared law where it holds and else by simulation."""
        null, limiting = self._null, nested_test(self._null, alternative)
        # The mixture is slow to hold for the few deaths of a list, so it is left to tails.
        if limiting and limiting.method == CHI_SQUARED and not alternative.at_bound:
            return limiting
        gain = 2 * (alternative.log_likelihood - null.log_likelihood)
        if restrictions(null.problem, alternative.problem) is not None:
            gain = max(gain, 0.0)  # a loss is only rounding
        return self._by_simulation(gain, 2 * (self._maximum(alternative) - self._maximum(null)))

    def test_best_of(self, rivals: Sequence[MaximumLikelihood]) -> RatioTest:
        """Test against whichever rival has the lowest AIC, in the data and in each replicate."""
        null = self._null
        own = 2 * len(null.free) - 2 * self._maximum(null)
        best = np.fmin.reduce([2 * len(each.free) - 2 * self._maximum(each) for each in rivals])
        return self._by_simulation(null.aic - min(each.aic for each in rivals), own - best)

    def _by_simulation(self, observed: float, simulated: Array) -> RatioTest:
        failed = np.isnan(simulated)
        p_value = bootstrap_p_value(observed, simulated[~failed])
        return RatioTest(observed, p_value, "bootstrap", self._n, int(failed.sum()))

    def _maximum(self, result: MaximumLikelihood) -> Array:
        """Return each replicate's log-likelihood when fitted as `result` was; NaN if it fails."""
        if result not in self._maxima:
            # What the data set, such as an onset, is set again unless the null is built on it.
            settled = result.problem.fixed.items() & self._null.problem.fixed.items()
            problem = result.posed.holding(**dict(settled))
            label = f"Testing {result.law}"
            fits = refit_replicates(problem, self._replicates, self._n, self._n_jobs, label)
            self._maxima[result] = np.where(fits.converged, fits.log_likelihood, np.nan)
        return self._maxima[result]


def likelihood_ratio_test(
    null: MaximumLikelihood,
    alternative: MaximumLikelihood,
    n_boot: int = 199,
    seed: Seed = None,
    n_jobs: int = 1,
) -> RatioTest:
    """Test one fit, or fit of a tail, against another of the same data.

    The chi-squared law is used only where it holds. The test is bootstrapped under `null` if a
    knot is estimated, a parameter is tested at a bound or lies on one, or the laws are not nested.

    Example:
        >>> import simlongevity as sl
        >>> history = sl.titleholders()
        >>> test = sl.likelihood_ratio_test(sl.fit(history, law="no-trend"), sl.fit(history))
        >>> test.p_value < 0.001
        True
    """
    for result in (null, alternative):
        require_converged(result)
    if not _comparable(null, alternative):
        raise InputError("both fits must have the same history, kind and min_lifespan")
    under_null = UnderNull(null, whole("n_boot", n_boot, at_least=1), choose_seed(seed), n_jobs)
    return under_null.test(alternative)


def _comparable(first: MaximumLikelihood, second: MaximumLikelihood) -> bool:
    """Whether two log-likelihoods are made of the same terms."""
    if first.posed.population.min_lifespan != second.posed.population.min_lifespan:
        return False
    return first.kind == second.kind and first.events().same_as(second.events())
