"""Models drawn from the priors, as truths against which to check a posterior."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from analytic._core import Array, InputError
from analytic._model import Draws
from simlongevity._posterior import wandering
from simlongevity._posterior.knots import MOST_PIECES, Layout
from simlongevity._posterior.priors import Priors


def wandering_prior(
    priors: Priors, onset: float, end: float, n: int, rng: np.random.Generator
) -> tuple[Draws, Mapping[str, Array]]:
    """Return models of the prior for data that end at `end`, and their parameters."""
    if priors.unit is None or priors.spacing is None:
        raise InputError("priors can be drawn from only if they give a unit and a spacing")
    layout = Layout(onset, onset, priors.unit, priors.spacing, end - onset, MOST_PIECES)
    return wandering.models(layout, wandering.prior_values(layout, priors, n, rng), rng)
