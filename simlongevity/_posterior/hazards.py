"""The hazard from the onset on, as a part of what is sampled."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from analytic._core import Array, InputError
from analytic._data import Events, Lifetimes, LifetimesBatch, middle_ages, terms_of
from analytic._fitting import log_likelihoods
from analytic._laws import (
    REFERENCE_YEAR,
    TAIL_LAWS,
    ExponentialBirths,
    Family,
    Moments,
    Parameter,
    Role,
    Terms,
    parameters,
    rising_integral,
)
from analytic._model import FamilyTails, GompertzTails, KnownBirths
from simlongevity._posterior.priors import Priors
from simlongevity._posterior.sufficient_statistics import SufficientStatistics
from simlongevity._posterior.walk import log_normal

_BANDS = 40  # of age, in which further lifetimes are summed to guide the proposal
_FAR, _SPENT = 200.0, 15.0  # by so many units above the onset, the hazard must add up to so much
_SPREADS = {"per year": (0.1, -1), "years": (1.0, 1)}  # of a normal prior, and the unit's power
_MEANINGS = {
    "hazard": ("per year", "the hazard at the onset"),
    "slope": ("per year", "growth of the log hazard with age; 0 on a plateau"),
    "rising": ("", "1 if the hazard rises, 0 on a plateau: its mean is the probability"),
}


def _terms(events: Events, further: Sequence[Lifetimes], onset: float) -> Terms:
    """Return the terms of people's lives beyond the onset, as though all were of one cohort."""
    events = sum((LifetimesBatch([lives]).events() for lives in further), events)
    centre = Moments(*np.array([[0.0], [REFERENCE_YEAR], [1.0], [0.0], [0.0], [1.0]]))
    population = KnownBirths(ExponentialBirths(1.0), onset, None)
    terms = terms_of(events, population, centre, np.ones(1), ([], []))
    ranges = terms.ranges and terms.ranges._replace(t=np.full_like(terms.ranges.t, REFERENCE_YEAR))
    return terms._replace(t=np.full_like(terms.t, REFERENCE_YEAR), ranges=ranges)


class GompertzHazard:
    """A plateau, or a hazard that rises as Gompertz's does. The data enter through their sums.

    A point holds the log of the expected deaths over those seen, and then any slope as a normal
    score of its prior. Whatever the slope, the data pin the first near 0, so the ridge between
    the hazard's level and its slope is straightened out. A row of values is the level and the
    slope per year.
    """

    meanings: Mapping[str, tuple[str, str]] = _MEANINGS

    def __init__(
        self, statistics: SufficientStatistics, priors: Priors, further: Sequence[Lifetimes]
    ) -> None:
        self._statistics, self._priors, layout = statistics, priors, statistics.layout
        self._further = _terms(Events(), further, layout.onset) if further else None
        self._more_deaths = sum(lives.deaths for lives in further)
        ages = np.concatenate([[], *(np.append(middle_ages(x), x.low[0]) for x in further)])
        signs = np.concatenate([[], *(np.append(x.count, -x.count) for x in further)])
        self._more_people, edges = np.histogram(layout.excess(ages), _BANDS, weights=signs)
        self._more_ages = np.linspace(edges[0], edges[-1], _BANDS)

    def starts(self) -> list[tuple[Array, Array, float]]:
        """Return, for each alternative, a first proposal's centre and variances, and its chance."""
        level, rising = 1 / (self._statistics.deaths + self._more_deaths), self._priors.rising
        both = ([level], 1 - rising), ([level, 1.0], rising)
        return [(np.zeros(len(each)), np.array(each), chance) for each, chance in both if chance]

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """Return the log of the prior times the lives' own likelihood, and rows of values."""
        priors, statistics, slope = self._priors, self._statistics, np.zeros(len(points))
        if points.shape[1] == 2:
            slope = priors.slope * np.exp(priors.slope_spread * points[:, 1])
        more = np.maximum(self._more_people @ rising_integral(self._more_ages[:, None], slope), 0)
        level = np.exp(points[:, 0]) * statistics.crude_level(slope, self._more_deaths, more)
        logs = statistics.log_lives(level, slope) + log_normal(points[:, 1:], 0.0, 1.0).sum(axis=1)
        logs += log_normal(np.log(level), math.log(priors.hazard), priors.hazard_spread)
        values = np.column_stack([level, slope]) / statistics.layout.unit
        if self._further is not None:
            columns = {"scale": 1 / values[None, :, 0], "slope": values[None, :, 1]}
            logs += log_likelihoods(TAIL_LAWS["gompertz"], self._further, columns)[0]
        return logs, values

    @staticmethod
    def tails(values: Array) -> GompertzTails:
        """Return the hazards of rows of values."""
        return GompertzTails(values[:, 0], values[:, 1])

    @staticmethod
    def named(values: Array) -> dict[str, Array]:
        """Return the parameters of rows of values."""
        return {
            "hazard": values[:, 0],
            "slope": values[:, 1],
            "rising": (values[:, 1] > 0).astype(float),
        }


class FamilyHazard:
    """Any family of laws. The methods are those of `GompertzHazard`.

    A point holds its smooth parameters, the positive ones as logs. The others keep the example's
    values. A law under which the very old would hardly die gets no weight.

    Attributes:
        priors: Each smooth parameter's.
    """

    def __init__(
        self,
        statistics: SufficientStatistics,
        family: Family,
        given: Mapping[str, Any],
        further: Sequence[Lifetimes],
    ) -> None:
        self._family, self._unit = family, statistics.layout.unit
        self._terms = _terms(statistics.events, further, statistics.layout.onset)
        self._usual = {**parameters(family.example), **family.usual, **family.implied}
        held = {*family.usual, *family.implied}
        free = {
            k: p for k, p in family.parameters.items() if p.role is Role.SMOOTH and k not in held
        }
        if unknown := given.keys() - free.keys():
            raise InputError(
                f"tail_priors names {min(unknown)!r}, but the tail has {', '.join(free)}"
            )
        self.priors = {k: given.get(k) or self._usual_prior(k, p) for k, p in free.items()}
        self.meanings = {name: (p.unit, p.meaning) for name, p in free.items()}
        self._logged = np.array([parameter.positive for parameter in free.values()])
        self._lowest, self._highest = np.array([parameter.limits for parameter in free.values()]).T

    def starts(self) -> list[tuple[Array, Array, float]]:
        """Return a first proposal, in the middle of the priors and narrower than they are."""
        ends = np.array([prior.ppf([0.4, 0.5, 0.6]) for prior in self.priors.values()])
        ends[self._logged] = np.log(ends[self._logged])
        return [(ends[:, 1], (ends[:, 2] - ends[:, 0]) ** 2, 1.0)]

    def __call__(self, points: Array) -> tuple[Array, Array]:
        """Return the log of the prior times the lives' own likelihood, and rows of values."""
        inside = np.clip(points, self._lowest, self._highest)
        values, logs = np.where(self._logged, np.exp(inside), inside), points @ self._logged
        for prior, column in zip(self.priors.values(), values.T, strict=True):
            logs += prior.logpdf(column)
        tails = self.tails(values)
        columns = {name: column[None] for name, column in tails.values.items()}
        logs += log_likelihoods(self._family, self._terms, columns)[0]
        spent = tails.cumulative_hazard(np.array([_FAR * self._unit]))[:, 0] > _SPENT
        return np.where(spent & (inside == points).all(axis=1), logs, -np.inf), values

    def tails(self, values: Array) -> FamilyTails:
        """Return the hazards of rows of values."""
        held = {name: np.full(len(values), value) for name, value in self._usual.items()}
        return FamilyTails(self._family, held | self.named(values))

    def named(self, values: Array) -> dict[str, Array]:
        """Return the parameters of rows of values."""
        return dict(zip(self.priors, values.T, strict=True))

    def _usual_prior(self, name: str, parameter: Parameter) -> Any:
        """Return a wide log-normal about the example's value, or a normal within the bounds."""
        from scipy import stats

        spread, power = _SPREADS.get(parameter.unit, (0.25, 0))
        centre = self._usual[name] * self._unit**power
        if parameter.positive:
            return stats.lognorm(1.5, scale=round(centre, 9))
        sd, (low, high) = max(spread * self._unit**power, abs(centre)), parameter.bounds
        return stats.truncnorm((low - centre) / sd, (high - centre) / sd, centre, sd)


Hazard = GompertzHazard | FamilyHazard
