"""The parametric bootstrap: simulate from a fit, and fit again."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import Array, InputError, Result, Rows, number, one_of, whole
from analytic._data import Observations
from analytic._fitting import LawDraws, MaximumLikelihood, require_converged
from analytic._model import Model
from simlongevity._experiments.many_fits import posed_on, refit_replicates
from simlongevity._experiments.replication import Replicates, block_size
from simlongevity._runtime import Seed, choose_seed

if TYPE_CHECKING:
    import pandas as pd


def replicates_of(result: MaximumLikelihood, n: int, seed: int) -> Replicates:
    """Return data sets like the fitted one, drawn from the fit."""
    return Replicates(result.model, result.design, seed, min(n, block_size(result.data)))


def bootstrap_p_value(observed: float, simulated: np.ndarray) -> float:
    """Return the share of statistics, the observed one included, that are at least as large."""
    if not len(simulated):
        return math.nan
    return float(1 + np.sum(simulated >= observed - 1e-6)) / (1 + len(simulated))


class Bootstrap(Result):
    """Estimates from data simulated under a fit. `bootstrap` makes one.

    Attributes:
        result: The fit, or the fit of a tail.
        n: The number of replicates.
        failed: How many of them did not converge. They stay in `estimates`, with the reason, and
            are left out of intervals and forecasts.
        seed: The seed.
    """

    def __init__(self, result: MaximumLikelihood, n: int, seed: int, n_jobs: int) -> None:
        self.result, self.n, self.seed = result, n, seed
        self._replicates = replicates_of(result, n, seed)
        self._fits = refit_replicates(result.problem, self._replicates, n, n_jobs, "Bootstrap")
        self._good = self._fits.converged.nonzero()[0]
        self.failed = n - len(self._good)
        if not len(self._good):
            raise InputError(f"all {n} bootstrap fits failed: {self._fits.message[0]}")

    @property
    def estimates(self) -> pd.DataFrame:
        """A row for each replicate: the estimated parameters, converged, and message."""
        import pandas as pd

        frame = pd.DataFrame(self._fits.values, columns=self.result.problem.names)
        outcome = {"converged": self._fits.converged, "message": self._fits.message}
        return frame[list(self.result.free)].assign(**outcome)

    @cached_property
    def draws(self) -> LawDraws:
        """The models of the replicates that converged, to be evaluated together."""
        problem = self.result.problem
        free = [problem.names.index(name) for name in problem.free]
        return problem.draws(self._fits.values[self._good][:, free])

    @property
    def simulated(self) -> Observations:
        """For the package's own use: the data of those replicates, drawn again."""
        data = self._replicates.data(range(self.n))
        return posed_on(self.result.problem, data).observations.take(self._good)

    @cached_property
    def models(self) -> list[Model]:
        """The same models, one by one."""
        return [self.draws.model(row) for row in range(len(self.draws))]

    def interval(self, name: str, confidence: float = 0.95) -> tuple[float, float]:
        """Return the percentile interval of an estimated parameter. It stays in range."""
        tail = (1 - number("confidence", confidence, above=0, below=1)) / 2
        low, high = np.quantile(self._column(name), [tail, 1 - tail])
        return float(low), float(high)

    def _rows(self, confidence: float) -> Rows:
        rows = {}
        for name in self.result.free:
            value, draws = self.result.params[name], self._column(name)
            low, high = self.interval(name, confidence)
            spread = {"bias": float(draws.mean() - value), "stderr": float(draws.std())}
            rows[name] = {"estimate": value, **spread, "low": low, "high": high}
        return rows

    def _details(self) -> dict[str, Any]:
        return {"law": self.result.law, "n": self.n, "failed": self.failed, "seed": self.seed}

    def _column(self, name: str) -> Array:
        one_of("name", name, self.result.free)
        return self.draws.values[name]

    def title(self) -> str:
        """Return the numbers of replicates and of failures."""
        return f"Parametric bootstrap: {self.n} replicates, {self.failed} failed; 95% intervals"


def bootstrap(
    result: MaximumLikelihood, n: int = 1000, seed: Seed = None, n_jobs: int = 1
) -> Bootstrap:
    """Simulate `n` data sets from a converged fit or tail, in its own windows, and refit each.

    Example:
        >>> import simlongevity as sl
        >>> draws = sl.bootstrap(sl.fit(sl.titleholders()), n=100, seed=1)
        >>> low, high = draws.interval("alpha")
        >>> draws.failed, low < draws.result.params["alpha"] < high
        (0, True)
    """
    require_converged(result)
    return Bootstrap(
        result, whole("the number of replicates", n, at_least=2), choose_seed(seed), n_jobs
    )
