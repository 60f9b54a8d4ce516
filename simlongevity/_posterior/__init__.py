"""Posterior distributions, by adaptive importance sampling."""

from simlongevity._posterior.api import WANDERING, as_priors, posterior, posterior_quietly
from simlongevity._posterior.cohorts import CohortSizes
from simlongevity._posterior.laws import FlatPrior, priors_for
from simlongevity._posterior.prior_draws import wandering_prior
from simlongevity._posterior.priors import Priors
from simlongevity._posterior.result import (
    OnsetWarning,
    PopulationWarning,
    Posterior,
    PosteriorWarning,
)
from simlongevity._posterior.tail_data import cancelled, lifetimes_of

__all__ = [
    "WANDERING",
    "CohortSizes",
    "FlatPrior",
    "OnsetWarning",
    "PopulationWarning",
    "Posterior",
    "PosteriorWarning",
    "Priors",
    "as_priors",
    "cancelled",
    "lifetimes_of",
    "posterior",
    "posterior_quietly",
    "priors_for",
    "wandering_prior",
]
