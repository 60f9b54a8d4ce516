"""From a fit's replicates or a posterior's draws, and the data, to what a forecast starts from."""

from __future__ import annotations

import math
from typing import Any, NamedTuple, Protocol, runtime_checkable

import numpy as np

from analytic._core import Array, InputError
from analytic._data import History, Register, complete_age
from analytic._distributions import ConditionedEnsemble, Ensemble
from analytic._fitting import LawDraws
from analytic._model import Model
from simlongevity._posterior import Posterior, posterior_quietly

N_DRAWS = 1000  # of a posterior, that a forecast averages over

_WITNESSES = 1000  # the oldest people, whom a draw must be able to explain
_SPANS_AHEAD = np.array([0.0, 0.15, 0.3, 0.6, 1.0])


@runtime_checkable
class Sampled(Protocol):
    """What a forecast needs of a posterior."""

    @property
    def ensemble(self) -> Ensemble:
        """The weighted draws."""

    @property
    def data(self) -> History | Register:
        """What they were drawn from."""

    @property
    def reliable(self) -> bool:
        """Whether they can be trusted."""

    @property
    def message(self) -> str:
        """Why, or why not."""


class Resampled(Protocol):
    """What a forecast needs of a bootstrap."""

    result: Any
    n: int
    failed: int

    @property
    def draws(self) -> LawDraws:
        """The models of the replicates that converged."""


class Survivors(NamedTuple):
    """The draws that the data allow, and the number that they rule out."""

    ensemble: Ensemble
    refuted: int


def conditioned_on(data: History | Register, ensemble: Ensemble) -> ConditionedEnsemble:
    """Return the ensemble, given the end of the data. Deaths alone say nothing of the living."""
    return ConditionedEnsemble(ensemble, data.known_state(ensemble.draws.entry_age))


def unrefuted(ensemble: Ensemble, *evidence: History | Register) -> Survivors:
    """Drop the draws under which somebody in the data could not have lived so long."""
    possible = np.ones(len(ensemble), dtype=bool)
    for data in evidence:
        ages = data.ages
        oldest = np.argsort(ages)[-_WITNESSES:]
        hazards = ensemble.draws.cumulative_hazard(ages[oldest], data.born[oldest])
        possible &= np.isfinite(hazards).all(axis=1)
    if not ensemble.weights[possible].any():
        record = max(data.record for data in evidence)
        raise InputError(
            f"nobody reaches {record:.10g}, an age in the data, under any of the "
            f"{len(ensemble)} models, so there is nothing to forecast from"
        )
    return Survivors(ensemble.select(possible), int(np.count_nonzero(~possible)))


def thinned_posterior(posterior: Sampled, n_draws: int = N_DRAWS) -> Ensemble:
    """Return draws that stand for a posterior, spread evenly over how often they see a record."""
    if not posterior.reliable:
        raise InputError(f"no forecast is made from this posterior. {posterior.message}")
    rates = _record_rates(posterior.ensemble, posterior.data)
    return posterior.ensemble.thinned(n_draws, key=rates.mean(axis=1))


def counting_posterior(posterior: Any, age: float) -> Any:
    """Return a posterior that counts people from an age: this one, unless it raised its onset.

    A register's onset is raised for the sake of the oldest ages. The many who are younger are then
    forecast from a second posterior, which begins at their age.
    """
    if not isinstance(posterior, Posterior) or "onset" in posterior.arguments:
        return posterior
    lowest = getattr(posterior.data, "min_age", math.inf)
    if not lowest <= age < posterior.settings.get("onset", -math.inf):
        return posterior
    if complete_age(posterior.data) > age:  # type: ignore[arg-type]
        return posterior
    return posterior_quietly(posterior.data, seed=posterior.seed, onset=age, **posterior.arguments)


def central_model(ensemble: Ensemble, data: History | Register) -> Model:
    """Return the draw whose rates of records, now and later, are nearest to the typical ones."""
    rates = _record_rates(ensemble, data)
    ranks = rates.argsort(axis=0).argsort(axis=0)
    distance = np.abs(ranks - (len(ensemble) - 1) / 2).max(axis=1)
    return ensemble.draws.model(int(distance.argmin()))


def _record_rates(ensemble: Ensemble, data: History | Register) -> Array:
    """Return the log of those a year who reach the record, at some dates to come."""
    dates = data.end + (data.end - data.start) * _SPANS_AHEAD
    ages = np.full(len(dates), data.record)
    return np.maximum(ensemble.draws.log_survivors(ages, dates - ages), -700.0)
