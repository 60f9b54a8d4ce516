"""What may make the wandering model's posterior mislead, however well it is sampled."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from analytic._core import Array, DataWarning
from analytic._data import Data
from analytic._model import Tails
from simlongevity._posterior.knots import Layout, reached
from simlongevity._posterior.result import OnsetWarning, PopulationWarning
from simlongevity._posterior.sufficient_statistics import SufficientStatistics

_FEW_DEATHS = 20
_SURPRISE = 0.001  # in either tail
_SURELY = 0.9
_COUNTED_SHARE = 0.5
# The growth of the log hazard a year, from the count to the oldest ages, that people can have.
_AGEING = 0.035, 0.15
_LOOK_BACK = 2.0  # the most years above the onset over which that growth is supposed too


def wandering_cautions(
    data: Data, statistics: SufficientStatistics, paths: Array, tails: Tails
) -> tuple[list[str], list[DataWarning]]:
    """Return sentences that a reader needs, and warnings for what the user should act on.

    `paths` and `tails` are those of some equally likely draws.
    """
    onset, sentences = statistics.layout.onset, []
    found = list(_population_warnings(data, statistics, paths, tails))
    deaths = statistics.deaths + (data.design.min_age is None)  # a list's first death is given
    if deaths < _FEW_DEATHS:
        sentences.append(
            f"It rests on only {deaths} deaths, so the priors matter: see its sensitivity."
        )
    if statistics.layout.entry_age < onset:
        sentences.append(
            f"The list is taken to hold only people who reach {onset:.5g}. A younger oldest age "
            "is that of the oldest among those who will."
        )
    if data.design.min_age is not None:
        if onset > data.design.min_age:
            sentences.append(f"Only those who reach {onset:.5g} are used.")
        exposure = statistics.exposure(tails, above=statistics.highest)
        expected = (np.exp(statistics.shares @ paths.T) * exposure).sum(axis=0)
        chance = float(-np.expm1(-expected).mean())  # that such a register holds as high an age
        first, later = tails.hazard(statistics.layout.unit * np.array([1.0, 2.0])).T
        if np.mean(later > first) > _SURELY:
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
    return sentences, found


def _population_warnings(
    data: Data, statistics: SufficientStatistics, paths: Array, tails: Tails
) -> Iterator[DataWarning]:
    layout = statistics.layout
    if layout.sizes is None:
        return
    born = data.born[reached(data.ages, layout.onset)]
    if (share := layout.sizes.counted(born).mean()) < _COUNTED_SHARE:
        first, last = layout.sizes.knots[[1, -1]]
        yield PopulationWarning(
            f"The counts are of people born from {first:.0f} to {last:.0f}, which covers only "
            f"{share:.0%} of those in the data. For the rest, the cohorts' sizes are guessed from "
            "a straight line: give counts of more years."
        )
    seen = -paths @ statistics.counts / statistics.counts.sum()
    most, least = (_hazard_before(layout, statistics.mean_excess, tails, b) for b in _AGEING)
    for misfit, amount in ((seen > most, "many"), (seen < least, "few")):
        if misfit.mean() > _SURELY:
            yield PopulationWarning(
                f"The counts look like those of another population: too {amount} people for these "
                f"data. One in {np.exp(np.median(seen)):,.0f} of them would reach "
                f"{layout.onset:.5g}, which does not suit the hazard above that age. Give counts "
                "of the same countries and sex, in people and not in thousands."
            )


def _hazard_before(layout: Layout, excess: float, tails: Tails, ageing: float) -> Array:
    """Return the cumulative hazard from the count to the onset, at some rate of ageing."""
    assert layout.sizes is not None
    years = layout.unit * excess
    at_onset = tails.hazard(np.array([years]))[:, 0] * np.exp(-ageing * min(years, _LOOK_BACK))
    return at_onset * -np.expm1(-ageing * (layout.onset - layout.sizes.age)) / ageing
