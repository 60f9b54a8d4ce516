"""Draws of the walk and its drift, given the hazard and the walk's standard deviation.

The log posterior of the path is concave and its curvature is tridiagonal, so each hazard gets a
normal approximation of its own for little work. The path's height is not taken as normal: given its
shape, the expected number of people is gamma distributed. With counted cohorts both hold only
nearly, and the weights make up for it.

A walk is written ``drift * knots + wander``. Arrays have a column for each draw, and time is in
the layout's units.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from analytic._core import Array
from simlongevity._posterior.sufficient_statistics import SufficientStatistics, locate
from simlongevity._posterior.trends import Trend

_FEWEST_CELLS = 4  # between two knots, in the grid on which Newton's method sees the exposure
_MOST_STEPS = 25
_LONGEST_STEP = 3.0
_CLOSE = 0.2  # twice the gain in log density that a last step may promise
_LOG_2PI = math.log(2 * math.pi)


class Paths(NamedTuple):
    """Drawn paths, with the log of prior times likelihood over the density they were drawn from."""

    walk: Array
    drift: Array
    log_weight: Array


class _Curvature:
    """Minus the Hessian of the log posterior of (wander, drift), in factors.

    Args:
        diagonal, beside: The likelihood's tridiagonal curvature in the path.
        stiffness: The prior precision of a step of the wander.
    """

    def __init__(
        self, diagonal: Array, beside: Array, stiffness: Array, knots: Array, trend: Trend
    ) -> None:
        self._diagonal, self._beside = diagonal, beside
        self.pivots, lower = diagonal + 2 * stiffness, beside - stiffness
        self.pivots[0] -= stiffness
        self.pivots[-1] += trend.last_sd**-2 - stiffness
        self._ratios = np.empty_like(lower)
        for k in range(len(lower)):
            self._ratios[k] = lower[k] / self.pivots[k]
            self.pivots[k + 1] -= self._ratios[k] * lower[k]
        self._coupling = self.of_likelihood(knots[:, None])
        self._response = self._solve_wander(self._coupling)
        left_over = (self._coupling * (knots[:, None] - self._response)).sum(axis=0)
        self.drift_precision = left_over + trend.drift_sd**-2

    def of_likelihood(self, path: Array) -> Array:
        """Return the likelihood's curvature times a path."""
        product = self._diagonal * path
        product[:-1] += self._beside * path[1:]
        product[1:] += self._beside * path[:-1]
        return product

    def solve(self, for_wander: Array, for_drift: Array) -> tuple[Array, Array]:
        """Return the Newton step for a gradient."""
        wander = self._solve_wander(for_wander)
        drift = (for_drift - (self._coupling * wander).sum(axis=0)) / self.drift_precision
        return wander - self._response * drift, drift

    def draw(self, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """Return a normal wander and drift with this precision, and their log density."""
        noise = rng.standard_normal((len(self.pivots) + 1, self.pivots.shape[1]))
        drift = noise[-1] / np.sqrt(self.drift_precision)
        wander = self._backwards(noise[:-1] / np.sqrt(self.pivots)) - self._response * drift
        log_volume = np.log(self.pivots).sum(axis=0) + np.log(self.drift_precision)
        return wander, drift, (log_volume - (noise**2).sum(axis=0) - len(noise) * _LOG_2PI) / 2

    def _solve_wander(self, right: Array) -> Array:
        values = right.copy()
        for k, ratio in enumerate(self._ratios):
            values[k + 1] -= ratio * values[k]
        return self._backwards(values / self.pivots)

    def _backwards(self, values: Array) -> Array:
        for k in reversed(range(len(self._ratios))):
            values[k] -= self._ratios[k] * values[k + 1]
        return values


class Walk:
    """The walk's part of the posterior, for one data set."""

    def __init__(self, statistics: SufficientStatistics, trend: Trend) -> None:
        self._statistics, self._trend, self._knots = statistics, trend, statistics.layout.past
        self._people = float(statistics.counts.sum())
        # Newton's method only shapes the proposal, so it may see the exposure on a coarse grid.
        # The error is as 1/cells², and must stay below the noise of the counts, 1/√people.
        cells = max(_FEWEST_CELLS, round(self._people**0.25))
        left, fraction = locate(statistics.cohorts, self._knots)
        near, part = locate(fraction, np.linspace(0, 1, cells + 1))
        gather = np.zeros((len(self._knots) - 1, cells + 1, len(left)))
        nodes = np.arange(len(left))
        gather[left, near, nodes], gather[left, near + 1, nodes] = 1 - part, part
        self._gather = _sparse(gather.reshape(-1, len(left)))
        self._shares = _sparse(statistics.shares)

    def draw(self, exposure: Array, sd: Array, rng: np.random.Generator) -> Paths:
        """Return a path for each column of `exposure` and standard deviation of the walk."""
        trend, knots, people = self._trend, self._knots[:, None], self._people
        stiffness = 1 / (sd**2 * self._statistics.layout.spacing)
        wander, drift, curvature = self._mode(exposure, stiffness)
        wander_step, drift_step, log_density = curvature.draw(rng)

        # Take the height's normal density out of the proposal, and put its gamma density in.
        pull = curvature.of_likelihood(np.ones_like(knots))
        precision = pull.sum(axis=0) + trend.last_sd**-2
        offset = (pull * (wander_step + drift_step * knots)).sum(axis=0)
        offset += wander_step[-1] / trend.last_sd**2
        log_density -= (np.log(precision) - _LOG_2PI - offset**2 / precision) / 2
        wander, drift = wander + wander_step - offset / precision, drift + drift_step
        expected = rng.gamma(people, size=len(sd))
        log_density += people * np.log(expected) - expected - math.lgamma(people)
        walk = wander + drift * knots
        lever = self._lever(walk)
        wander += np.log(expected / self._total(walk, exposure)) / lever
        walk = wander + drift * knots
        if trend.slope(walk) is not None:
            log_density += np.log(np.abs(lever))
            expected = self._total(walk, exposure)
        log_prior = (
            log_normal(np.diff(wander, axis=0), 0.0, stiffness**-0.5).sum(axis=0)
            + log_normal(wander[-1], trend.last_mean, trend.last_sd)
            + log_normal(drift, trend.drift_mean, trend.drift_sd)
        )
        log_likelihood = self._statistics.counts @ trend.path(walk) - expected
        return Paths(walk, drift, log_likelihood + log_prior - log_density)

    def _total(self, walk: Array, exposure: Array) -> Array:
        """Return the expected number of people in the data."""
        return np.einsum("ij,ij->j", np.exp(self._shares @ self._trend.path(walk)), exposure)

    def _lever(self, walk: Array) -> Array | float:
        """Return about how far the log of that number moves with the walk's height."""
        slope = self._trend.slope(walk)
        return 1.0 if slope is None else self._statistics.counts @ slope / self._people

    def _mode(self, exposure: Array, stiffness: Array) -> tuple[Array, Array, _Curvature]:
        """Return the most probable wander and drift, and the curvature there."""
        trend, knots, counts = self._trend, self._knots[:, None], self._statistics.counts[:, None]
        coarse = (self._gather @ exposure).reshape(len(knots) - 1, -1, exposure.shape[1])
        wander, drift = self._smoothed_rates(coarse, stiffness)
        for _ in range(_MOST_STEPS):
            walk = wander + drift * knots
            expected, diagonal, beside = _expected(coarse, trend.path(walk))
            for_wander, slope = counts - expected, trend.slope(walk)
            if slope is not None:
                for_wander, diagonal = for_wander * slope, diagonal * slope**2
                beside = beside * slope[:-1] * slope[1:]
            curvature = _Curvature(diagonal, beside, stiffness, self._knots, trend)
            for_drift = self._knots @ for_wander - (drift - trend.drift_mean) / trend.drift_sd**2
            tension = stiffness * np.diff(wander, axis=0)
            for_wander[:-1] += tension
            for_wander[1:] -= tension
            for_wander[-1] -= (wander[-1] - trend.last_mean) / trend.last_sd**2
            wander_step, drift_step = curvature.solve(for_wander, for_drift)
            gain = (wander_step * for_wander).sum(axis=0) + drift_step * for_drift
            step = wander_step + drift_step * knots
            rise = (step if slope is None else np.abs(step) * np.maximum(-slope, 3)).max(axis=0)
            damping = _LONGEST_STEP / np.maximum(rise, _LONGEST_STEP)
            wander, drift = wander + damping * wander_step, drift + damping * drift_step
            if np.mean(gain > _CLOSE) < 0.02:  # the stragglers are hazards that the data rule out
                break
        return wander, drift, curvature

    def _smoothed_rates(self, coarse: Array, stiffness: Array) -> tuple[Array, Array]:
        """Return a start: the log of each knot's count over its exposure, smoothed by the prior."""
        trend, counts = self._trend, np.maximum(self._statistics.counts[:, None], 0.0)
        exposure, _, beside = _expected(coarse, np.zeros((len(counts), 1)))
        weights = np.where(exposure > 0, counts, 0.0)
        crude = trend.guess(np.where(weights > 0, np.log(weights / exposure), 0.0))
        if (slope := trend.slope(crude)) is not None:
            weights = weights * slope**2
        pulls = weights * crude
        curvature = _Curvature(weights, np.zeros_like(beside), stiffness, self._knots, trend)
        for_drift = self._knots @ pulls + trend.drift_mean / trend.drift_sd**2
        pulls[-1] += trend.last_mean / trend.last_sd**2
        wander, drift = curvature.solve(pulls, for_drift)
        walk = wander + drift * self._knots[:, None]
        expected, _, _ = _expected(coarse, trend.path(walk))
        shift = np.log(self._people / expected.sum(axis=0)) / self._lever(walk)
        return wander + (shift if slope is None else np.clip(shift, -1, 1)), drift


def log_normal(x: Array, mean: float, sd: Array | float) -> Array:
    """Return the log of a normal density."""
    return -(((x - mean) / sd) ** 2 + _LOG_2PI) / 2 - np.log(sd)


def _expected(coarse: Array, path: Array) -> tuple[Array, Array, Array]:
    """Return the expected count at each knot, and the two diagonals of its derivative."""
    after = np.linspace(0, 1, coarse.shape[1])
    before = 1 - after
    people = coarse * np.exp(path[:-1, None] + after[:, None] * np.diff(path, axis=0)[:, None])
    sums = np.array([before, after, before**2, after**2, before * after]) @ people
    expected, diagonal = np.zeros((2, len(path), people.shape[2]))
    expected[:-1], diagonal[:-1] = sums[:, 0], sums[:, 2]
    expected[1:] += sums[:, 1]
    diagonal[1:] += sums[:, 3]
    return expected, diagonal, sums[:, 4]


def _sparse(matrix: Array) -> Array:
    from scipy.sparse import csr_array

    return csr_array(matrix)
