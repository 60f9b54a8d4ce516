"""What any maximum-likelihood result offers: estimates, intervals and profiles."""

from __future__ import annotations

import math
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Result, Rows, numbers, one_of
from analytic._data import Design, Events
from analytic._fitting.estimates import Estimates, Status
from analytic._fitting.estimation import estimate
from analytic._fitting.problem import Problem
from analytic._fitting.profile import normal_quantile, profile_limit, refit_along, rough_interval
from analytic._laws import Role
from analytic._model import Model

if TYPE_CHECKING:
    import pandas as pd


class MaximumLikelihood(Result):
    """The maximum of one data set's likelihood. `FitResult` describes the attributes."""

    def __init__(self, data: Any, problem: Problem, estimates: Estimates) -> None:
        self.data, self.posed, self.free = data, problem, problem.free
        self.law, self.kind = problem.family.name, problem.observations.kind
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

    @cached_property
    def problem(self) -> Problem:
        """For the package's own use: the problem, with what the data have set held."""
        return self.posed.settled()

    @cached_property
    def model(self) -> Model:
        """The model with the estimated parameters."""
        return self.posed.model(self._values)

    @property
    def design(self) -> Design:
        """What was watched, from which a bootstrap draws."""
        return self.data.design

    def events(self) -> Events:
        """For the package's own use: the terms of the likelihood."""
        return self.posed.observations.events()

    @property
    def aic(self) -> float:
        """Twice the number of estimated parameters, less twice the log-likelihood."""
        return 2 * len(self.free) - 2 * self.log_likelihood

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance of the estimated parameters, from the observed information."""
        import pandas as pd

        names, described = list(self._values), self.posed.family.parameters
        scale = [self._values[name] if described[name].positive else 1.0 for name in names]
        matrix = pd.DataFrame(self._linked_covariance * np.outer(scale, scale), names, names)
        return matrix.loc[list(self.free), list(self.free)]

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
        low, high = MaximumLikelihood(self.data, freed, estimate(freed)).interval(name, 0.995)
        return min(low, value), max(high, value)

    def title(self) -> str:
        """Return how the fit ended."""
        return self.message if self.converged else f"NOT CONVERGED: {self.message}"

    def _rows(self, confidence: float) -> Rows:
        rows = {}
        for name, value in self.params.items():
            free = name in self.free
            low, high = self.interval(name, confidence) if free else (math.nan, math.nan)
            status = "on its bound" if name in self.at_bound else "estimated" if free else "fixed"
            row = {"estimate": value, "stderr": self.stderr[name], "low": low, "high": high}
            rows[name] = row | {"status": status}
        return rows

    def _details(self) -> dict[str, Any]:
        ending = {"status": self.status.value, "converged": self.converged, "message": self.message}
        return {"law": self.law, **ending, "log_likelihood": self.log_likelihood, "aic": self.aic}


def require_converged(result: object) -> None:
    """Refuse anything but a fit that converged."""
    if not isinstance(result, MaximumLikelihood):
        raise InputError(f"result must be what fit returns, not {type(result).__name__}")
    if not result.converged:
        raise InputError(f"the fit did not converge ({result.message})")
