"""The log-likelihood under any family, with derivatives by central differences."""

from functools import cache

import numpy as np

from analytic._core import Array, Index
from analytic._fitting.evaluation import alive_at, log_likelihoods
from analytic._fitting.problem import Problem
from analytic._laws import Columns, Objective, Slopes, Terms

_STEP = 0.01  # in standard deviations of a parameter, the others being held


class NumericalObjective(Objective):
    """The objective of any family. Positive parameters move on a log scale."""

    def __init__(self, problem: Problem, terms: Terms, start: Columns) -> None:
        self._family, self._held, self._terms = problem.family, problem.held, terms
        self.names = list(problem.free)
        described = [problem.family.parameters[name] for name in self.names]
        self._logged = np.array([each.positive for each in described], dtype=bool)
        self._lower, self._upper = np.array([each.limits for each in described]).reshape(-1, 2).T
        self._jacobian = np.tile(np.eye(len(self.names)), (len(problem), 1, 1))
        for pair, lever in problem.family.levers(problem.moments, problem.held).items():
            if set(pair) <= set(self.names):
                self._jacobian[:, self.names.index(pair[0]), self.names.index(pair[1])] = lever
        linked = np.array([start[name] for name in self.names]).reshape(-1, len(problem)).T
        linked = np.where(self._logged, np.log(linked), linked)
        theta = np.linalg.solve(self._jacobian, linked[:, :, None])[:, :, 0]
        self.start = np.clip(theta, self._lower, self._upper)
        self._step = 1e-4 * np.where(self._logged, 1.0, np.maximum(np.abs(self.start), 1e-2))
        self(self.start, None)  # learns the scales

    def __call__(self, theta: Array, rows: Index | None) -> Slopes:
        """Return values, gradients and Hessians."""
        chosen = slice(None) if rows is None else rows
        size, step = theta.shape[1], self._step[chosen].copy()
        # Near a bound, differences are taken just inside and the gradient is carried back.
        point = np.clip(theta, self._lower + step, self._upper - step)
        first, second, moves = _stencil(size)
        tries = np.concatenate([theta[:, None], point[:, None] + moves * step[:, None]], axis=1)
        if np.array_equal(theta, point):
            heights = self._heights(tries[:, 1:], chosen)[:, [0, *range(len(moves))]]
        else:
            heights = self._heights(tries, chosen)
        rises = (heights[:, 2:] - heights[:, 1:2]).reshape(len(theta), 2, len(moves) // 2)
        up, down = rises[:, 0], rises[:, 1]
        bow, pair_bow = (up + down)[:, :size], (up + down)[:, size:]
        hessian = np.empty((len(theta), size, size))
        hessian[:, np.arange(size), np.arange(size)] = bow
        hessian[:, first, second] = (pair_bow - bow[:, first] - bow[:, second]) / 2
        hessian[:, second, first] = hessian[:, first, second]
        hessian /= step[:, :, None] * step[:, None, :]
        gradient = (up - down)[:, :size] / (2 * step)
        gradient += (hessian @ (theta - point)[:, :, None])[:, :, 0]

        change = np.clip(_STEP / np.sqrt(np.abs(bow) + 1e-300), 0.1, 30.0)
        widest = np.minimum(0.01 * (1 + np.abs(point)), (self._upper - self._lower) / 4)
        learnt = np.minimum(step * np.where(np.isfinite(bow), change, 0.1), widest)
        self._step[chosen] = np.where(np.isfinite(heights[:, :1]), learnt, step)
        return Slopes(heights[:, 0].copy(), gradient, hessian)

    def value(self, theta: Array) -> Array:
        """Return the log-likelihood alone."""
        return self._heights(theta[:, None], slice(None))[:, 0]

    def alive(self, theta: Array) -> Array:
        """Return the terms ``gap * exp(-H)``."""
        values = self._values(theta[:, None], slice(None))
        return alive_at(self._family, self._terms, {k: v[:, 0] for k, v in values.items()})

    def linked(self, theta: Array) -> tuple[Array, Array]:
        """Return the free parameters, the positive ones as logs, and their Jacobian in `theta`."""
        return (self._jacobian @ theta[:, :, None])[:, :, 0], self._jacobian

    def _heights(self, tries: Array, rows: Index | slice) -> Array:
        return log_likelihoods(self._family, self._terms.take(rows), self._values(tries, rows))

    def _values(self, tries: Array, rows: Index | slice) -> Columns:
        linked = tries @ self._jacobian[rows].transpose(0, 2, 1)
        natural = np.where(self._logged, np.exp(linked), linked)
        held = {k: v[rows, None].repeat(tries.shape[1], axis=1) for k, v in self._held.items()}
        return held | {name: natural[:, :, i] for i, name in enumerate(self.names)}


@cache
def _stencil(size: int) -> tuple[Index, Index, Array]:
    """Return the pairs of parameters, and the moves: none, up each axis and pair, and down."""
    first, second = np.triu_indices(size, 1)
    axes = np.eye(size)
    up = np.concatenate([axes, axes[first] + axes[second]])
    return first, second, np.concatenate([np.zeros((1, size)), up, -up])
