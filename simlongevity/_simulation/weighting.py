"""The density of whole runs, and estimates that are weighted by it."""

import math
import warnings
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import (
    Array,
    DataWarning,
    InputError,
    Integral,
    effective_size,
    mesh,
    normalised,
    numbers,
    pareto_shape,
    reach,
    totals,
)
from analytic._data import passed_over
from analytic._model import KnownState, Model, require_model
from simlongevity._simulation.conditions import Condition
from simlongevity._simulation.engines import Block, shifted

_CHUNK = 2048  # gaps integrated at once
_LEAST_SIZE, _HIGHEST_PARETO_K = 100, 0.7


class WeightsWarning(DataWarning):
    """A few runs hold most of the weight, so an estimate and its error cannot be trusted."""


class WeightedEstimate(NamedTuple):
    """A mean over runs, its Monte Carlo standard error, and how many plain runs they are worth."""

    estimate: float
    stderr: float
    ess: float


def weighted_estimate(values: ArrayLike, log_weights: Array) -> WeightedEstimate:
    """Return the mean of some values under weights that are scaled to sum to 1."""
    values = numbers("values", values)
    if values.shape != log_weights.shape:
        raise InputError(f"values must hold one number for each of the {len(log_weights):,} runs")
    if not np.isfinite(log_weights.max(initial=-np.inf)):
        raise InputError("the runs are impossible under one of the two models")
    weights = normalised(log_weights)
    mean, size = float(weights @ values), effective_size(weights)
    heavy = len(weights) > _LEAST_SIZE and pareto_shape(weights) > _HIGHEST_PARETO_K
    if np.ptp(weights) and (size < _LEAST_SIZE or heavy):
        message = (
            f"The {len(weights):,} weighted runs are worth about {size:,.0f} plain ones, and a few "
            "hold much of the weight. Simulate a nearer model, a shorter window or more runs."
        )
        warnings.warn(message, WeightsWarning, stacklevel=3)
    return WeightedEstimate(mean, math.sqrt(weights**2 @ (values - mean) ** 2), size)


def log_densities(block: Block, start: float, end: float, model: Model, given: Condition) -> Array:
    """Return each run's log density: its holders' lives, and nobody in the gaps between them."""
    require_model(model)
    known = given if isinstance(given, KnownState) else KnownState(start)
    (run, born, died), n = block.people(), len(block.counts)
    first, dead = shifted(born, run, np.nan), died <= end
    later, age = ~np.isnan(first), np.minimum(died, end) - born
    with np.errstate(all="ignore"):
        terms = np.where(dead, np.log(model.hazard(age, born)), 0.0) + model.log_survivors(
            age, born
        )
        date = shifted(died, run, start)[later]
        terms[later] -= _in_gaps(model, date, first[later], born[later])
        result = totals(run, terms, n)
        eldest = np.full(n, end - model.entry_age)
        eldest[run[~later]] = born[~later]
        result -= _before(model, start, eldest, known.born)
        extinct = (dead & (np.diff(run, append=n) > 0)).nonzero()[0]
        if len(extinct):
            last = reach(model.log_birth_rate, end - model.entry_age)
            never = _in_gaps(
                model, died[extinct], born[extinct], np.full(len(extinct), min(last, 1e9))
            )
            result[run[extinct]] -= never
        if known.has_holder:
            ages = np.array([known.age, start - known.born])
            given_then, at_start = model.log_survivors(ages, known.born)
            gone = np.log(-np.expm1(at_start - given_then))
            result += np.where(np.abs(eldest - known.born) < 1e-9, -given_then, gone)
    return np.where(result < np.inf, result, -np.inf)


def _in_gaps(model: Model, date: Array, first: Array, last: Array) -> Array:
    """Return the expected number born between two dates who outlive a third."""
    parts = [slice(i, i + _CHUNK) for i in range(0, len(date), _CHUNK)]
    gaps = (passed_over(model, date[p], date[p] - first[p], date[p] - last[p], 1e-9) for p in parts)
    return np.concatenate([[], *gaps])


def _before(model: Model, date: float, born: Array, earliest: float) -> Array:
    """Return the expected number alive at a date who were born before others."""
    youngest = date - born.max()
    oldest = min(reach(lambda x: model.log_survivors(x, date - x), youngest), date - earliest)
    breaks = np.append(model.age_breaks, date - model.cohort_breaks)
    edges = mesh(youngest, max(oldest, youngest), breaks)
    return Integral(lambda x: np.exp(model.log_survivors(x, date - x)), edges).above(date - born)
