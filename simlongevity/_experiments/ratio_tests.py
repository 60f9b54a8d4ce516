"""Likelihood-ratio tests that respect boundaries, and that allow for choosing the best law."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING

import numpy as np

from analytic._core import Array, InputError, whole
from analytic._fitting import FitResult, Problem, require_converged
from analytic._laws import Role
from simlongevity._experiments.many_fits import refit_replicates
from simlongevity._experiments.resampling import bootstrap_p_value, replicates_of
from simlongevity._runtime import Seed, choose_seed

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class RatioTest:
    """A likelihood-ratio test of a simpler law against another.

    Attributes:
        statistic: Twice the gain in log-likelihood; from `Comparison.better_than`, the gain in AIC.
        p_value: The chance of so large a gain if the simpler law is true.
        method: "chi-squared" or "bootstrap".
        n, failed: The number of replicates, and of those left out since one of their fits failed.
    """

    statistic: float
    p_value: float
    method: str
    n: int = 0
    failed: int = 0

    def to_frame(self) -> pd.DataFrame:
        """Return the attributes as one row."""
        import pandas as pd

        return pd.DataFrame([asdict(self)])


def restrictions(null: Problem, alternative: Problem) -> dict[str, float] | None:
    """Return the values at which `null` holds the alternative's parameters; None if not nested."""
    reduction = alternative.family.reduced_to(null.family)
    if reduction is None or len(null.free) >= len(alternative.free):
        return None
    if null.population != alternative.population:
        return None
    held = {**null.fixed, **reduction}
    for name, value in alternative.fixed.items():
        parameter = alternative.family.parameters[name]
        # Neither a knot that the null lacks nor a choice of origin restricts the alternative.
        idle_knot = parameter.role is Role.ROUGH and name not in null.names
        origin = parameter.role is Role.HELD and parameter.absent is not None
        if held.get(name) != value and not (idle_knot or origin):
            return None
    return {name: held[name] for name in alternative.free if name in held}


class UnderNull:
    """Data simulated from one fit, to which each other law is fitted at most once."""

    def __init__(self, null: FitResult, n: int, seed: int, n_jobs: int) -> None:
        self._null, self._n, self._n_jobs = null, n, n_jobs
        self._replicates = replicates_of(null, n, seed)
        self._maxima: dict[FitResult, Array] = {}

    def test(self, alternative: FitResult) -> RatioTest:
        """Test against one law, by the chi-squared law where it holds and else by simulation."""
        null, rich = self._null, alternative.problem
        gain = 2 * (alternative.log_likelihood - null.log_likelihood)
        held = restrictions(null.problem, rich)
        if held is not None:
            gain = max(gain, 0.0)  # a loss is only rounding
            at_edge = any(v in rich.family.parameters[k].limits for k, v in held.items())
            if not (at_edge or null.at_bound or alternative.at_bound or rich.with_role(Role.ROUGH)):
                from scipy.special import chdtrc

                freedom = len(alternative.free) - len(null.free)
                return RatioTest(gain, float(chdtrc(freedom, gain)), "chi-squared")
        return self._by_simulation(gain, 2 * (self._maximum(alternative) - self._maximum(null)))

    def test_best_of(self, rivals: Sequence[FitResult]) -> RatioTest:
        """Test against whichever rival has the lowest AIC, in the data and in each replicate."""
        null = self._null
        own = 2 * len(null.free) - 2 * self._maximum(null)
        best = np.fmin.reduce([2 * len(each.free) - 2 * self._maximum(each) for each in rivals])
        return self._by_simulation(null.aic - min(each.aic for each in rivals), own - best)

    def _by_simulation(self, observed: float, simulated: Array) -> RatioTest:
        failed = np.isnan(simulated)
        p_value = bootstrap_p_value(observed, simulated[~failed])
        return RatioTest(observed, p_value, "bootstrap", self._n, int(failed.sum()))

    def _maximum(self, result: FitResult) -> Array:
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
    null: FitResult,
    alternative: FitResult,
    n_boot: int = 199,
    seed: Seed = None,
    n_jobs: int = 1,
) -> RatioTest:
    """Test one fit against another of the same data.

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


def _comparable(first: FitResult, second: FitResult) -> bool:
    """Whether two log-likelihoods are made of the same terms."""
    if first.posed.population.min_lifespan != second.posed.population.min_lifespan:
        return False
    ours, theirs = (
        [column for part in result.posed.observations.events() for column in part]
        for result in (first, second)
    )
    return first.kind == second.kind and all(map(np.array_equal, ours, theirs))
