"""The result of fitting one history or register."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, DataWarning, InputError, Tabular, numbers, one_of
from analytic._data import Data
from analytic._fitting.cautions import describe_births
from analytic._fitting.derived import derived_frame
from analytic._fitting.estimates import Estimates, Status
from analytic._fitting.estimation import estimate
from analytic._fitting.problem import Problem
from analytic._fitting.profile import normal_quantile, profile_limit, refit_along, rough_interval
from analytic._laws import Role
from analytic._model import Model

if TYPE_CHECKING:
    import pandas as pd


class FitResult(Tabular):
    """Maximum-likelihood estimates, and how far they can be trusted. `fit` makes one.

    Attributes:
        params: Every parameter's value, the fixed ones included.
        stderr: Standard errors from the observed information: 0 for a fixed parameter, and NaN
            for a knot, for a parameter on its bound, and after a failed fit.
        log_likelihood: The maximum.
        status: How the fit ended.
        converged: Whether a proper maximum was found. If not, `message` says why, and `params`
            is only where the search stopped.
        degenerate: Whether the data cannot fix a parameter. Such a fit has not converged.
        message: The state of the fit, in words.
        warnings: What `fit` warned of.
        free: The names of the estimated parameters.
        at_bound: Those of them that lie on a bound, such as gamma = 0.
        law: The name of the law.
        kind: The kind of likelihood; "poisson" for a register.
        data, history: The history or register, under either name.
    """

    def __init__(
        self,
        data: Data,
        problem: Problem,
        estimates: Estimates,
        warnings: Sequence[DataWarning] = (),
    ) -> None:
        self.data = self.history = data
        self.posed, self.warnings = problem, tuple(warnings)
        self.law, self.kind, self.free = (
            problem.family.name,
            problem.observations.kind,
            problem.free,
        )
        self._linked_covariance = estimates.covariance[0]
        self._values = dict(zip(problem.names, estimates.values[0].tolist(), strict=True))
        errors = dict(zip(problem.names, estimates.stderr(problem)[0].tolist(), strict=True))
        described = problem.family.parameters
        self.params = {
            name: value
            for name, value in self._values.items()
            if name in self.free or value != described[name].absent
        }
        self.stderr = {name: errors[name] for name in self.params}
        self.log_likelihood = float(estimates.log_likelihood[0])
        self.status: Status = estimates.status[0]
        self.converged = self.status is Status.CONVERGED
        self.degenerate = self.status is Status.DEGENERATE
        self.at_bound = tuple(k for k in self.free if self.params[k] in described[k].limits)
        on_bound = "".join(f", with {name} on its bound" for name in self.at_bound)
        self.message: str = f"converged{on_bound}" if self.converged else estimates.message[0]
        self._intervals: dict[tuple[str, float], tuple[float, float]] = {}

    def __repr__(self) -> str:
        return str(self)

    @cached_property
    def problem(self) -> Problem:
        """For the package's own use: the problem, with what the data have set held."""
        return self.posed.settled()

    @cached_property
    def model(self) -> Model:
        """The model with the estimated parameters."""
        return self.posed.model(self._values)

    @property
    def aic(self) -> float:
        """Twice the number of estimated parameters, less twice the log-likelihood."""
        return 2 * len(self.free) - 2 * self.log_likelihood

    @property
    def cautions(self) -> list[str]:
        """What a reader must know before quoting the estimates, as sentences."""
        return [*map(str, self.warnings), *self.posed.family.caveats(self._values)]

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimated parameters, from the observed information."""
        import pandas as pd

        names, described = list(self._values), self.posed.family.parameters
        scale = [self._values[name] if described[name].positive else 1.0 for name in names]
        matrix = pd.DataFrame(self._linked_covariance * np.outer(scale, scale), names, names)
        return matrix.loc[list(self.free), list(self.free)]

    @cached_property
    def derived(self) -> pd.DataFrame:
        """Two rows that mean the same under every law, at the mean age at death in the data.

        "growth" is the yearly growth in the number who reach that age, over the observed
        cohorts: 0.05 is 5% a year. "hazard" is the hazard per year there. The columns are
        estimate, stderr, the 95% interval (low, high) by the delta method, age and meaning.
        """
        require_converged(self)
        z = normal_quantile(0.95)
        return derived_frame(self.problem, self._values, self._linked_covariance, z)

    def interval(
        self, name: str, confidence: float = 0.95, method: str = "profile"
    ) -> tuple[float, float]:
        """Return a confidence interval for an estimated parameter. It stays in range.

        Args:
            name: The parameter.
            confidence: The level, between 0 and 1.
            method: "profile" takes the values whose profile likelihood is within the chi-squared
                limit. "wald" takes standard errors, on the log scale for a positive parameter.

        Returns:
            The two ends; NaN after a failed fit, or where a refit on the way fails.
        """
        one_of("name", name, self.free)
        one_of("method", method, ("profile", "wald"))
        z, value = normal_quantile(confidence), self.params[name]
        parameter = self.posed.family.parameters[name]
        if not self.converged:
            return math.nan, math.nan
        reach = z * self.stderr[name] / (value if parameter.positive else 1.0)
        if method == "wald":
            ends = np.array([-reach, reach])
            with np.errstate(over="ignore"):
                if parameter.positive:
                    low, high = value * np.exp(ends)
                else:
                    low, high = np.clip(value + ends, *parameter.bounds)
            return float(low), float(high)
        if (name, z) not in self._intervals:
            self._intervals[name, z] = self._profile_interval(name, z, reach)
        return self._intervals[name, z]

    def _profile_interval(self, name: str, z: float, reach: float) -> tuple[float, float]:
        problem, value, top = self.problem, self.params[name], self.log_likelihood
        if problem.family.parameters[name].role is Role.ROUGH:
            return rough_interval(problem, name, value, top - z * z / 2)
        step = 1.1 * reach
        if not step > 0:  # on a bound there is no standard error
            grid = problem.family.grid(name, problem)
            step = 0.02 if grid is None else (grid[0, 1] - grid[0, 0]) / 4
        low, high = (profile_limit(problem, name, value, top, z, s * step) for s in (-1, 1))
        return low, high

    def profile(self, name: str, values: ArrayLike | None = None) -> pd.DataFrame:
        """Return the profile likelihood: the maximum over the others, at values of one parameter.

        Args:
            name: Any parameter, a fixed one such as b included.
            values: Where to evaluate. By default 25 values across the 99.5% interval or, for a
                fixed parameter, across a wide range that holds its value.

        Returns:
            The columns `name`, log_likelihood and converged, and the other estimates.
        """
        import pandas as pd

        problem = self.problem
        one_of("name", name, problem.names)
        grid = self._profile_grid(name) if values is None else numbers("values", values).ravel()
        for value in grid:
            problem.family.law({**problem.fixed, name: value})
        fits = refit_along(problem, name, grid)
        outcome = {"log_likelihood": fits.log_likelihood, "converged": fits.converged}
        others = {k: fits.values[:, problem.names.index(k)] for k in self.free if k != name}
        return pd.DataFrame({name: grid} | outcome | others)

    def _profile_grid(self, name: str) -> Array:
        low, high = self._profile_range(name)
        if not 0 < abs(high - low) < math.inf:
            state = "" if self.converged else f", since the fit did not converge ({self.message})"
            raise InputError(f"a profile in {name} has no natural range{state}")
        positive = self.posed.family.parameters[name].positive
        return (np.geomspace if positive and low > 0 else np.linspace)(low, high, 25)

    def _profile_range(self, name: str) -> tuple[float, float]:
        problem, value = self.problem, self._values[name]
        parameter, grid = problem.family.parameters[name], problem.family.grid(name, problem)
        if name in self.free:
            if self.converged:
                return self.interval(name, 0.995)
            return (math.nan, math.nan) if grid is None else (grid[0, 0], grid[0, -1])
        if grid is not None and not parameter.positive:
            return min(grid[0, 0], value), max(grid[0, -1], value)
        if parameter.role is Role.HELD and not parameter.positive:
            return math.nan, math.nan
        if value:
            return value / 3, value * 10
        freed = problem.freeing(name)
        low, high = FitResult(self.data, freed, estimate(freed)).interval(name, 0.995)
        return min(low, value), max(high, value)

    def to_frame(self, confidence: float = 0.95) -> pd.DataFrame:
        """Return estimate, stderr, the profile interval (low, high) and status, by parameter."""
        import pandas as pd

        rows = []
        for name, value in self.params.items():
            free = name in self.free
            ends = self.interval(name, confidence) if free else (math.nan, math.nan)
            status = "on its bound" if name in self.at_bound else "estimated" if free else "fixed"
            rows.append((name, value, self.stderr[name], *ends, status))
        columns = ["parameter", "estimate", "stderr", "low", "high", "status"]
        return pd.DataFrame(rows, columns=columns).set_index("parameter")

    def summary(self) -> str:
        """Return the state of the fit and the table of estimates, as text."""
        return str(self)

    def title(self) -> str:
        """Return what was fitted to what, how it ended, and the cautions."""
        state = self.message if self.converged else f"NOT CONVERGED: {self.message}"
        observations = self.posed.observations
        lines = [
            f"Fit of the {self.law} law to {observations.counts[0]:,} {observations.noun} "
            f"({self.kind} likelihood), with {describe_births(self.posed.population)}: {state}",
            *(f"Caution: {caution}" for caution in self.cautions),
            f"log-likelihood {self.log_likelihood:.4f}, AIC {self.aic:.2f}; "
            "low and high bound the 95% profile interval",
        ]
        return "\n".join(lines)


def require_converged(result: object) -> None:
    """Refuse anything but a fit that converged."""
    if not isinstance(result, FitResult):
        raise InputError(f"result must be what fit returns, not {type(result).__name__}")
    if not result.converged:
        raise InputError(f"the fit did not converge ({result.message})")
