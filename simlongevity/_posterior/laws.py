"""Any law that `fit` takes, as something to sample. All that it knows of the law is a `Problem`.

A point holds the free parameters on the scale on which they are fitted: a positive one by its log.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._core import Array, InputError, normalised, quantiles
from analytic._fitting import Estimates, FitResult, Problem, estimate
from analytic._laws import Role
from simlongevity._posterior.proposal import Proposal
from simlongevity._posterior.sampler import Branch, Sample

_STEPS = 2.0 ** np.arange(-36, 8)  # tried along a parameter, to find its scale
_FAR = 10  # standard deviations from the median
_CLEAR_FALL = 5  # in the log-likelihood; a normal one falls by 50 that far out


@dataclass(frozen=True)
class FlatPrior:
    """A prior that is flat between limits, in a parameter or in its log."""

    low: float
    high: float
    in_log: bool

    def logpdf(self, values: Array) -> Array:
        """Return the log density, up to a constant."""
        inside = (values >= self.low) & (values <= self.high)
        return np.where(inside, -np.log(values) if self.in_log else 0.0, -np.inf)

    def __str__(self) -> str:
        return f"flat{' in the log' if self.in_log else ''} from {self.low:.6g} to {self.high:.6g}"


def describe_prior(prior: Any) -> str:
    """Return a prior in a few words; one of SciPy's frozen distributions as it was written."""
    if not hasattr(prior, "dist"):
        return str(prior)
    given = [*map(str, prior.args), *(f"{key}={value}" for key, value in prior.kwds.items())]
    return f"{prior.dist.name}({', '.join(given)})"


def priors_for(problem: Problem, given: Any) -> dict[str, Any]:
    """Return each free parameter's prior: the user's, or else a flat one."""
    if not isinstance(given, Mapping):
        raise InputError(
            f"priors for the law {problem.family.name} must map its parameters' names to "
            f"distributions, not be {type(given).__name__}"
        )
    for name, prior in given.items():
        if name not in problem.free:
            raise InputError(
                f"priors names {name!r}, but the free parameters are {', '.join(problem.free)}"
            )
        if not callable(getattr(prior, "logpdf", None)):
            raise InputError(
                f"the prior of {name} must have a logpdf method, as scipy.stats.norm(0, 1) has, "
                f"not be {prior!r}"
            )
    return {name: given[name] if name in given else _flat(problem, name) for name in problem.free}


def _flat(problem: Problem, name: str) -> FlatPrior:
    parameter, grid = problem.family.parameters[name], _grids(problem).get(name)
    low, high = (0.0, math.inf) if parameter.positive else parameter.bounds
    if grid is not None:
        low, high = float(grid[0]), float(grid[-1])
    return FlatPrior(low, high, parameter.positive)


def _grids(problem: Problem) -> dict[str, Array]:
    """Return the values at which `fit` tries those parameters for which it searches a range."""
    names = problem.with_role(Role.SCANNED) + problem.with_role(Role.ROUGH)
    grids = {name: problem.family.grid(name, problem) for name in names}
    return {name: grid[0] for name, grid in grids.items() if grid is not None}


def faults_of(fit: FitResult, given: Mapping[str, Any]) -> list[str]:
    """Say if flat priors meet a likelihood with no peak, which leaves no posterior to speak of."""
    loose = fit.problem.with_role(Role.SCANNED) if fit.degenerate else []
    flat = [name for name in loose or fit.free if name not in given]
    if fit.converged or not flat:
        return []
    return [
        f"the likelihood has no proper maximum ({fit.message}), so flat priors settle nothing: "
        f"hold {', '.join(flat)}, or give priors"
    ]


def unconfined(fit: FitResult, priors: Mapping[str, Any], drawn: Sample) -> list[str]:
    """Say if a parameter with a flat prior and no limit fits nearly as well far beyond the draws.

    The posterior is then improper, and the draws show only where the sampler happened to stop.
    """
    problem, loose = fit.problem, []
    for (name, prior), column in zip(priors.items(), drawn.values.T, strict=True):
        if not isinstance(prior, FlatPrior):
            continue
        linked = np.log(column) if prior.in_log else column
        low, middle, high = quantiles(linked, drawn.weights, [0.16, 0.5, 0.84])
        far = middle + _FAR * np.array([low - middle, high - middle])
        with np.errstate(all="ignore"):
            far = np.exp(np.clip(far, -500, 500)) if prior.in_log else far
        far = far[[prior.low == (0 if prior.in_log else -math.inf), prior.high == math.inf]]
        if len(far):
            held = {k: np.full(len(far), fit.params[k]) for k in _grids(problem)} | {name: far}
            fits = estimate(problem.take(np.zeros(len(far), dtype=np.intp)).holding_each(held))
            if (fits.log_likelihood > fit.log_likelihood - _CLEAR_FALL).any():
                loose.append(name)
    if not loose:
        return []
    return [f"the data set no limit to {', '.join(loose)}, so a flat prior will not do: give one"]


class LawTarget:
    """The posterior density of a problem's free parameters."""

    def __init__(self, problem: Problem, priors: Mapping[str, Any]) -> None:
        self._problem, self._priors = problem, priors
        self._logged = np.array([problem.family.parameters[name].positive for name in priors])

    def __call__(self, points: Array, rng: object = None) -> tuple[Array, Array]:
        """Return the log density at each point, up to a constant, and the parameters' values."""
        values = np.where(self._logged, np.exp(points), points)
        logs = points[:, self._logged].sum(axis=1)
        for prior, column in zip(self._priors.values(), values.T, strict=True):
            logs += prior.logpdf(column)
        allowed = np.isfinite(logs)
        if allowed.any():
            logs[allowed] += self._problem.log_likelihood(values[allowed])
        return np.where(np.isfinite(logs), logs, -np.inf), values

    def branch(self, fit: FitResult) -> Branch:
        """Return the target, with a first proposal around the estimates.

        A parameter that `fit` tries on a grid may have many peaks, so the proposal then has a part
        at each of its values, with the other parameters refitted there.
        """
        problem = self._problem
        grids = _grids(problem)
        parts = []
        with np.errstate(all="ignore"):
            for name, grid in grids.items():
                held = {other: np.full(len(grid), fit.params[other]) for other in grids}
                along = problem.take(np.zeros(len(grid), dtype=np.intp))
                fits = estimate(along.holding_each(held | {name: grid}))
                steps = np.gradient(self._linked(fits), axis=0) if len(grid) > 1 else None
                parts += self._parts(fits, steps)
            if not parts:
                best = problem.holding(**{name: fit.params[name] for name in grids})
                parts = self._parts(estimate(best), None)
        if not parts:
            raise InputError(
                f"the posterior has nowhere to start, as the fit failed: {fit.message}"
            )
        heights, centres, roots = map(np.array, zip(*parts, strict=True))
        shares = normalised(heights / 2) + 0.01 / len(parts)  # flattened, to miss no peak
        return Branch(self, Proposal(shares / shares.sum(), centres, roots))

    def _linked(self, fits: Estimates) -> Array:
        values = fits.values[:, [self._problem.names.index(name) for name in self._priors]]
        return np.where(self._logged, np.log(values), values)

    def _parts(self, fits: Estimates, steps: Array | None) -> list[tuple[float, Array, Array]]:
        """Return each fit's height, centre and spread; `steps` lead from one fit to the next."""
        free = [self._problem.names.index(name) for name in self._priors]
        parts = []
        for row, centre in enumerate(self._linked(fits)):
            if not np.isfinite([*centre, fits.log_likelihood[row]]).all():
                continue
            covariance = np.nan_to_num(fits.covariance[row][np.ix_(free, free)], posinf=0.0)
            if steps is not None and np.isfinite(steps[row]).all():
                covariance += np.outer(steps[row], steps[row]) / 3
            for i in np.flatnonzero(np.diag(covariance) <= 0).tolist():
                covariance[i, i] = self._scale(centre, i) ** 2
            try:
                root = np.linalg.cholesky(covariance + np.diag(1e-10 * np.diag(covariance)))
            except np.linalg.LinAlgError:
                root = np.diag(np.sqrt(np.diag(covariance)))
            parts.append((fits.log_likelihood[row], centre, root))
        return parts

    def _scale(self, centre: Array, i: int) -> float:
        """Return how far one parameter can move alone before the likelihood falls by 2."""
        points = np.tile(centre, (2 * len(_STEPS) + 1, 1))
        points[1:, i] += np.concatenate([_STEPS, -_STEPS])
        heights = self._problem.log_likelihood(np.where(self._logged, np.exp(points), points))
        near = (heights[1:] > heights[0] - 2).reshape(2, -1).any(axis=0)
        return float(_STEPS[near].max(initial=_STEPS[0]))
