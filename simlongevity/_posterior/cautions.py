"""What may make the wandering model's posterior mislead, however well it is sampled."""

from __future__ import annotations

import numpy as np

from analytic._core import DataWarning
from analytic._data import History, Register
from simlongevity._posterior.knots import reached
from simlongevity._posterior.result import OnsetWarning
from simlongevity._posterior.sampler import Sample
from simlongevity._posterior.sufficient_statistics import SufficientStatistics
from simlongevity._posterior.wandering import split_values
from simlongevity._posterior.weights import resample

_FEW_DEATHS = 20
_SURPRISE = 0.001  # in either tail
_SURELY = 0.9
_CHECKED_DRAWS = 200


def wandering_cautions(
    data: History | Register,
    statistics: SufficientStatistics,
    drawn: Sample,
    rng: np.random.Generator,
) -> tuple[list[str], list[DataWarning]]:
    """Return sentences that a reader needs, and warnings for what the user should act on."""
    onset, sentences, found = statistics.layout.onset, [], []
    deaths = statistics.deaths if isinstance(data, Register) else int(reached(data.y, onset).sum())
    if deaths < _FEW_DEATHS:
        sentences.append(
            f"It rests on only {deaths} deaths, so the priors matter: see its sensitivity."
        )
    if statistics.layout.entry_age < onset:
        sentences.append(
            f"The list is taken to hold only people who reach {onset:.5g}. A younger oldest age "
            "is that of the oldest among those who will."
        )
    if isinstance(data, Register):
        if onset > data.min_age:
            sentences.append(f"Only those who reach {onset:.5g} are used.")
        chance = _chance_of_record(statistics, drawn, rng)
        if drawn.weights @ (split_values(drawn.values).slope > 0) > _SURELY:
            sentences.append(
                "The hazard rises at the ages at which most of these people die, and is taken to "
                "go on rising. If it levels off higher up, the oldest ages will be higher than "
                "forecast: compare a higher onset."
            )
        if not _SURPRISE < chance < 1 - _SURPRISE:
            seen, forecast = ("higher", "low") if chance < 0.5 else ("lower", "high")
            found.append(
                OnsetWarning(
                    f"The hazard fitted from the age of {onset:.5g} does not suit the highest "
                    f"ages: the record, {data.record:.5g}, is far "
                    f"{seen} than it expects. Unless that is a freak, forecasts of the oldest "
                    f"age are too {forecast}. Compare a higher onset, as its sensitivity does."
                )
            )
    return sentences, list(found)


def _chance_of_record(
    statistics: SufficientStatistics, drawn: Sample, rng: np.random.Generator
) -> float:
    """Return the posterior probability that a register like this holds as high an age."""
    values = split_values(drawn.values[resample(drawn.weights, _CHECKED_DRAWS, rng)])
    exposure = statistics.exposure(values.level, values.slope, above=statistics.highest)
    expected = (np.exp(statistics.shares @ values.path.T) * exposure).sum(axis=0)
    return float(-np.expm1(-expected).mean())
