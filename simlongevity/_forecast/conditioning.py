"""From a fit's replicates or a posterior's draws, and the data, to what a forecast starts from."""

from __future__ import annotations

from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from analytic._core import Array, InputError
from analytic._data import History, Register
from analytic._distributions import ConditionedEnsemble, Ensemble, KnownState
from analytic._fitting import FitResult, LawDraws
from analytic._model import Model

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

    result: FitResult
    n: int
    failed: int

    @property
    def draws(self) -> LawDraws:
        """The models of the replicates that converged."""


class Survivors(NamedTuple):
    """The draws that the data allow, and the number that they rule out."""

    ensemble: Ensemble
    refuted: int


def first_date(data: History | Register) -> float:
    """Return the date at which the data begin, in decimal years."""
    return data.start if isinstance(data, Register) else float(data.t[0])


def holder_age(data: History | Register) -> float | None:
    """Return the age in years of the oldest person at the end of the data, if they show it."""
    if isinstance(data, History):
        return data.holder_age
    living = data.ages[~data.dead]
    return float(living.max()) if len(living) else None


def conditioned_on(data: History | Register, ensemble: Ensemble) -> ConditionedEnsemble:
    """Return the ensemble, given the end of the data. Deaths alone say nothing of the living."""
    age, entry_age = holder_age(data), ensemble.draws.entry_age
    if age is not None:
        return ConditionedEnsemble(
            ensemble, KnownState(data.end, max(age, entry_age), age > entry_age)
        )
    if isinstance(data, Register) and data.lists_living:
        return ConditionedEnsemble(ensemble, KnownState(data.end, max(data.min_age, entry_age)))
    return ConditionedEnsemble(ensemble, KnownState(data.end))


def unrefuted(ensemble: Ensemble, *evidence: History | Register) -> Survivors:
    """Drop the draws under which somebody in the data could not have lived so long."""
    possible = np.ones(len(ensemble), dtype=bool)
    for data in evidence:
        ages = data.ages if isinstance(data, Register) else np.append(data.y, data.holder_age)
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


def central_model(ensemble: Ensemble, data: History | Register) -> Model:
    """Return the draw whose rates of records, now and later, are nearest to the typical ones."""
    rates = _record_rates(ensemble, data)
    ranks = rates.argsort(axis=0).argsort(axis=0)
    distance = np.abs(ranks - (len(ensemble) - 1) / 2).max(axis=1)
    return ensemble.draws.model(int(distance.argmin()))


def _record_rates(ensemble: Ensemble, data: History | Register) -> Array:
    """Return the log of those a year who reach the record, at some dates to come."""
    dates = data.end + (data.end - first_date(data)) * _SPANS_AHEAD
    ages = np.full(len(dates), data.record)
    return np.maximum(ensemble.draws.log_survivors(ages, dates - ages), -700.0)
