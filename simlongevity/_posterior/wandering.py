"""The wandering model as something to sample: its branches, and the models that draws stand for."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from analytic._core import Array
from analytic._model import Tails, WanderingDraws
from simlongevity._posterior.hazards import Hazard
from simlongevity._posterior.knots import Layout
from simlongevity._posterior.proposal import Proposal
from simlongevity._posterior.sampler import Branch
from simlongevity._posterior.sufficient_statistics import SufficientStatistics, locate
from simlongevity._posterior.trends import Trend
from simlongevity._posterior.walk import Walk, log_normal

_STILL = 1e-5  # the least standard deviation of the walk: a straight line, to all purposes

# Each parameter's unit and meaning.
_ARRIVALS = {"arrivals": ("people a year", "the number who reach the onset when the data end")}
FREE_WALK = {
    "drift": ("per year", "long-run growth of the log of the number who reach the onset"),
    "walk": ("per √year", "standard deviation of that log's wandering about its drift"),
    **_ARRIVALS,
}
COUNTED_COHORTS = {
    "drift": ("per year", "long-run change of the log of mortality from the count to the onset"),
    "walk": FREE_WALK["walk"],
    **_ARRIVALS,
    "survival": ("", "their share of those who were counted"),
}


class Values(NamedTuple):
    """The columns of the rows that are kept for each draw. The walk is in the layout's units."""

    sd: Array
    drift: Array
    walk: Array  # at the past knots
    hazard: Array


def split_values(rows: Array, layout: Layout) -> Values:
    """Name the columns of rows."""
    stop = 2 + len(layout.past)
    return Values(rows[:, 0], rows[:, 1], rows[:, 2:stop], rows[:, stop:])


def branches(statistics: SufficientStatistics, trend: Trend, hazard: Hazard) -> list[Branch]:
    """Return a branch for each of the hazard's alternatives.

    A point holds the walk's standard deviation as a normal score of its prior, and then the
    hazard's own coordinates.
    """
    target = partial(_target, statistics, trend, hazard, Walk(statistics, trend))
    return [
        Branch(target, Proposal.around(np.append(0.0, centre), np.diag([1.0, *variances])), chance)
        for centre, variances, chance in hazard.starts()
    ]


def _target(
    statistics: SufficientStatistics,
    trend: Trend,
    hazard: Hazard,
    walk: Walk,
    points: Array,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Return log weights, and rows of `Values`."""
    from scipy.special import ndtr, ndtri

    sd = np.maximum(-trend.walk * ndtri(ndtr(-points[:, 0]) / 2), _STILL)  # half-normal
    log_lives, values = hazard(points[:, 1:])
    paths = walk.draw(statistics.exposure(hazard.tails(values)), sd, rng)
    log_weights = log_normal(points[:, 0], 0.0, 1.0) + log_lives + paths.log_weight
    return log_weights, np.column_stack([sd, paths.drift, paths.walk.T, values])


def models(
    layout: Layout, trend: Trend, values: Values, tails: Tails, rng: np.random.Generator
) -> tuple[WanderingDraws, dict[str, Array]]:
    """Return the models for rows of values, their walks continued, and the walks' parameters."""
    (sd, drift, past, _), unit, sizes = values, layout.unit, layout.sizes
    future = continued(past[:, -1], drift, sd, layout.future, rng)
    knots, paths = layout.knots, trend.path(np.hstack([past, future]))
    named, last = {"drift": drift / unit, "walk": sd / math.sqrt(unit)}, paths[:, layout.pieces]
    breaks = knots
    if sizes is None:
        paths, growth = paths - math.log(unit), drift / unit
        named["arrivals"] = np.exp(last) / unit
    else:
        knots = np.union1d(knots.round(6), sizes.knots.round(6))
        breaks = np.union1d(breaks, sizes.corners)
        left, fraction = locate(knots, layout.knots)
        shares = paths[:, left] * (1 - fraction) + paths[:, left + 1] * fraction
        paths, growth = shares + sizes.log_size(knots), np.full(len(sd), min(sizes.growth, 0.0))
        named["arrivals"] = np.exp(last + sizes.log_size(np.array(layout.last_cohort)))
        named["survival"] = np.exp(last)
    ages = layout.entry_age, layout.onset
    return WanderingDraws(*ages, knots, breaks, paths, growth, tails), named


def continued(
    start: Array, drift: Array, sd: Array, times: Array, rng: np.random.Generator
) -> Array:
    """Return walks that are at `start` at time 0, at times that lead away from 0."""
    steps = np.sqrt(np.abs(np.diff(times, prepend=0.0)))
    wander = np.cumsum(rng.standard_normal((len(start), len(times))) * steps, axis=1)
    return start[:, None] + drift[:, None] * times + sd[:, None] * wander
