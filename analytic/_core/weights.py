"""What importance weights say of themselves, and summaries of weighted draws."""

import math

import numpy as np
from numpy.typing import ArrayLike

from analytic._core.errors import Array


def normalised(log_weights: Array) -> Array:
    """Return weights that sum to 1, given their logs, of which one at least is finite."""
    weights = np.exp(log_weights - log_weights.max())
    return weights / weights.sum()


def effective_size(weights: Array) -> float:
    """Return ``(Σw)² / Σw²``: about how many independent draws the weighted ones are worth."""
    return float(weights.sum() ** 2 / (weights @ weights))


def pareto_shape(weights: Array) -> float:
    """Return the shape k of a generalised Pareto law fitted to the largest weights.

    Weights have a finite variance below 0.5, and averages are of little use above 0.7. This is the
    diagnostic of Pareto smoothed importance sampling (Vehtari and others), with the estimator of
    Zhang and Stephens: the posterior mean of θ = -k/scale on a grid, by its profile likelihood.
    """
    size = int(min(len(weights) / 5, 3 * math.sqrt(len(weights))))
    largest = np.sort(weights)[-size - 1 :]
    excess = largest[1:] - largest[0]
    quartile = excess[int(size / 4 + 0.5) - 1]
    if quartile <= 1e-100 * excess[-1]:
        # Ties: either the largest weights are all alike, or nearly all weights are 0.
        return 0.0 if largest[0] > 0.5 * largest[-1] else math.inf
    points = 30 + int(math.sqrt(size))
    steps = 1 - np.sqrt(points / (np.arange(points) + 0.5))
    theta = 1 / excess[-1] + steps / (3 * quartile)
    shapes = np.log1p(-theta[:, None] * excess).mean(axis=1)
    profile = size * (np.log(-theta / shapes) - shapes - 1)
    return float(np.log1p(-(normalised(profile) @ theta) * excess).mean())


def quantiles(values: Array, weights: Array, levels: ArrayLike) -> Array:
    """Return the smallest values at or below which the shares `levels` of the weight lie."""
    return np.quantile(values, np.asarray(levels), weights=weights, method="inverted_cdf")
