"""The wandering model as something to sample: its branches, and the models that draws stand for."""

from __future__ import annotations

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from analytic._core import Array
from analytic._model import WanderingDraws
from simlongevity._posterior.knots import Layout
from simlongevity._posterior.priors import Priors
from simlongevity._posterior.proposal import Proposal
from simlongevity._posterior.sampler import Branch
from simlongevity._posterior.sufficient_statistics import SufficientStatistics
from simlongevity._posterior.walk import Walk, log_normal

_STILL = 1e-5  # the least standard deviation of the walk: a straight line, to all purposes

# Each parameter's unit and meaning.
PARAMETERS = {
    "drift": ("per year", "long-run growth of the log of the number who reach the onset"),
    "walk": ("per √year", "standard deviation of that log's wandering about its drift"),
    "arrivals": ("people a year", "the number who reach the onset when the data end"),
    "hazard": ("per year", "the hazard at the onset"),
    "slope": ("per year", "growth of the log hazard with age; 0 on a plateau"),
    "rising": ("", "1 if the hazard rises, 0 on a plateau: its mean is the probability"),
}


class Values(NamedTuple):
    """The columns of the rows that are kept for each draw, in the layout's units of time."""

    level: Array
    slope: Array
    sd: Array
    drift: Array
    path: Array  # at the past knots


def split_values(rows: Array) -> Values:
    """Name the columns of rows."""
    level, slope, sd, drift = rows[:, :4].T
    return Values(level, slope, sd, drift, rows[:, 4:])


def branches(statistics: SufficientStatistics, priors: Priors) -> list[Branch]:
    """Return the plateau and the rising hazard, where the priors allow them.

    A point holds the log of the expected deaths over those seen, then the walk's standard
    deviation and any slope as normal scores of their priors. Whatever the slope, the data pin the
    first near 0, so the ridge between the hazard's level and its slope is straightened out.
    """
    target, found = partial(_target, statistics, priors, Walk(statistics, priors)), []
    for variances, probability in (
        ([1 / statistics.deaths, 1.0], 1 - priors.rising),
        ([1 / statistics.deaths, 1.0, 1.0], priors.rising),
    ):
        if probability:
            start = Proposal.around(np.zeros(len(variances)), np.diag(variances))
            found.append(Branch(target, start, probability))
    return found


def _target(
    statistics: SufficientStatistics,
    priors: Priors,
    walk: Walk,
    points: Array,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Return log weights, and rows of `Values`."""
    sd, slope = _walk_sd(points[:, 1], priors), np.zeros(len(points))
    if points.shape[1] == 3:
        slope = priors.slope * np.exp(priors.slope_spread * points[:, 2])
    level = np.exp(points[:, 0]) * statistics.crude_level(slope)
    paths = walk.draw(statistics.exposure(level, slope), sd, rng)
    log_prior = log_normal(points[:, 1:], 0.0, 1.0).sum(axis=1)
    log_prior += log_normal(np.log(level), math.log(priors.hazard), priors.hazard_spread)
    values = np.column_stack([level, slope, sd, paths.drift, paths.log_rates.T])
    return log_prior + statistics.log_lives(level, slope) + paths.log_weight, values


def _walk_sd(score: Array, priors: Priors) -> Array:
    """Return the half-normal quantile at the probability of a normal score."""
    from scipy.special import ndtr, ndtri

    return np.maximum(-priors.walk * ndtri(ndtr(-score) / 2), _STILL)


def prior_values(layout: Layout, priors: Priors, n: int, rng: np.random.Generator) -> Array:
    """Return draws of the prior, in rows like those that the branches keep."""
    level = rng.lognormal(math.log(priors.hazard), priors.hazard_spread, n)
    slope = rng.lognormal(math.log(priors.slope), priors.slope_spread, n)
    slope[rng.random(n) >= priors.rising] = 0.0
    sd = np.abs(rng.normal(0.0, priors.walk, n))
    drift = rng.normal(priors.drift_mean, priors.drift_sd, n)
    last = rng.normal(math.log(priors.arrivals), priors.arrivals_spread, n)
    earlier = _continued(last, drift, sd, layout.past[-2::-1], rng)
    return np.column_stack([level, slope, sd, drift, earlier[:, ::-1], last])


def models(
    layout: Layout, values: Array, rng: np.random.Generator
) -> tuple[WanderingDraws, dict[str, Array]]:
    """Return the models for rows of values, their walks continued, and their `PARAMETERS`."""
    (level, slope, sd, drift, past), unit = split_values(values), layout.unit
    future = _continued(past[:, -1], drift, sd, layout.future, rng)
    paths = np.hstack([past, future]) - math.log(unit)
    draws = WanderingDraws(
        layout.entry_age,
        layout.onset,
        layout.knots,
        paths,
        drift / unit,
        level / unit,
        slope / unit,
    )
    return draws, {
        "drift": draws.drift,
        "walk": sd / math.sqrt(unit),
        "arrivals": np.exp(draws.log_birth_rate(np.array([layout.last_cohort]))[:, 0]),
        "hazard": draws.level,
        "slope": draws.slope,
        "rising": (slope > 0).astype(float),
    }


def _continued(
    start: Array, drift: Array, sd: Array, times: Array, rng: np.random.Generator
) -> Array:
    """Return walks that are at `start` at time 0, at times that lead away from 0."""
    steps = np.sqrt(np.abs(np.diff(times, prepend=0.0)))
    wander = np.cumsum(rng.standard_normal((len(start), len(times))) * steps, axis=1)
    return start[:, None] + drift[:, None] * times + sd[:, None] * wander
