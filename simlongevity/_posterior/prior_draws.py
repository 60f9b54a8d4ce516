"""Models drawn from the priors, as truths against which to check a posterior."""

import math
from collections.abc import Mapping

import numpy as np

from analytic._core import Array, InputError
from analytic._life_tables import CountedBirths
from analytic._model import Draws
from simlongevity._posterior.cohorts import CohortSizes
from simlongevity._posterior.hazards import GompertzHazard
from simlongevity._posterior.knots import MOST_PIECES, Layout
from simlongevity._posterior.priors import Priors
from simlongevity._posterior.trends import trend_of
from simlongevity._posterior.wandering import Values, continued, models


def wandering_prior(
    priors: Priors,
    onset: float,
    end: float,
    n: int,
    rng: np.random.Generator,
    population: CountedBirths | None = None,
) -> tuple[Draws, Mapping[str, Array]]:
    """Return models of the prior for data that end at `end`, and their parameters."""
    if priors.unit is None or priors.spacing is None:
        raise InputError("priors can be drawn from only if they give a unit and a spacing")
    sizes = None if population is None else CohortSizes.of(population, onset)
    layout = Layout(
        onset, onset, priors.unit, priors.spacing, end - onset, MOST_PIECES, sizes=sizes
    )
    level = rng.lognormal(math.log(priors.hazard), priors.hazard_spread, n)
    slope = rng.lognormal(math.log(priors.slope), priors.slope_spread, n)
    slope[rng.random(n) >= priors.rising] = 0.0
    hazard, trend = np.column_stack([level, slope]) / priors.unit, trend_of(layout, priors)
    sd, drift = (
        np.abs(rng.normal(0.0, trend.walk, n)),
        rng.normal(trend.drift_mean, trend.drift_sd, n),
    )
    last = rng.normal(trend.last_mean, trend.last_sd, n)
    earlier = continued(last, drift, sd, layout.past[-2::-1], rng)
    values = Values(sd, drift, np.column_stack([earlier[:, ::-1], last]), hazard)
    draws, named = models(layout, trend, values, GompertzHazard.tails(hazard), rng)
    return draws, named | GompertzHazard.named(hazard)
