"""Exact distributions of ages: the oldest, the successor's, and a holder's at death."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, as_year, as_years, number, whole
from analytic._distributions.distribution import Distribution
from analytic._distributions.living import LivingByAge, age_limit, holder_log_survival
from analytic._distributions.poisson import Rank
from analytic._model import Model, require_model


class OldestAge(Distribution):
    """The age in years of the oldest person, or the k-th oldest; the entry age if there is none.

    Attributes:
        empty_probability: The probability that there is none: the atom at the entry age.
        holder_probability: The probability that it is a given earlier holder: the atom at that
            holder's age. It is 0 where no holder is given.
    """

    def __init__(
        self,
        label: str,
        model: Model,
        t: float,
        top: float = math.inf,
        log_stay: float = -math.inf,
        rank: int = 1,
    ) -> None:
        self._label, self._top = label, top
        self._people = LivingByAge(model, t, top)
        self._rank = Rank(rank, math.exp(log_stay), -math.expm1(log_stay))
        self.holder_probability = math.exp(log_stay) if rank == 1 else 0.0
        self.empty_probability = float(self._rank.below(np.asarray(self._people.older.total)))
        atoms = [(model.entry_age, self.empty_probability), (top, self.holder_probability)]
        self.atoms = {age: mass for age, mass in atoms if mass > 0}
        self.edges = np.union1d(self._people.older.edges, list(self.atoms))

    @property
    def _highest(self) -> float:
        return min(self._top, age_limit(self._people.model))

    def _pdf(self, x: Array) -> Array:
        density = self._people.alive(x) * self._rank.next_is_it(self._people.older.above(x))
        return np.where(x <= self._top, density, 0.0)

    def _cdf(self, x: Array) -> Array:
        return np.where(x < self._top, self._rank.below(self._people.older.above(x)), 1.0)

    def _sf(self, x: Array) -> Array:
        return np.where(x < self._top, self._rank.above(self._people.older.above(x)), 0.0)


class _PeakAge(Distribution):
    def __init__(self, model: Model, t: float) -> None:
        self._people = LivingByAge(model, t)
        self._label = f"Age of a holder who dies at {t:g}"
        self.rate = self._people.peaks.total
        if not self.rate:
            raise InputError(f"no holder dies at t = {t:.10g} under this model")
        self.edges = self._people.peaks.edges
        self.atoms = {}

    @property
    def _highest(self) -> float:
        return age_limit(self._people.model)

    def _pdf(self, x: Array) -> Array:
        return self._people.peak(x) / self.rate

    def _cdf(self, x: Array) -> Array:
        return self._people.peaks.below(x) / self.rate

    def _sf(self, x: Array) -> Array:
        return self._people.peaks.above(x) / self.rate


def oldest_age(
    model: Model, t: float, given: tuple[float, float] | None = None, *, rank: int = 1
) -> OldestAge:
    """Return the distribution of the oldest age at time `t`: ``P(Y < x) = exp(-G(x))``.

    G(x) is the expected number of people alive and older than x. The k-th oldest is older than x
    with probability ``P(Poisson(G(x)) >= k)``.

    Args:
        model: The population.
        t: The time, in decimal years.
        given: An earlier (time, oldest age) to condition on. An age equal to the entry age says
            that nobody was alive then.
        rank: 1 for the oldest, 2 for the second oldest, and so on.

    Example:
        >>> import simlongevity as sl
        >>> model = sl.published_model()
        >>> round(sl.oldest_age(model, 2019).mean(), 2)
        117.88
        >>> round(float(sl.oldest_age(model, 2026, rank=2).sf(119)), 3)
        0.078
    """
    require_model(model)
    t, rank = as_year("t", t), whole("rank", rank, at_least=1)
    label = rank_label(rank, t)
    if given is None:
        return OldestAge(label, model, t, rank=rank)
    if np.shape(given) != (2,):
        raise InputError(f"given must be a pair (time, age), not {given!r}")
    then = as_year("the time in given", given[0], at_most=t)
    age = number("the age in given", given[1], at_least=model.entry_age)
    top = age + (t - then)
    log_stay = holder_log_survival(model, then - age, age, top)
    return OldestAge(f"{label}, given {age:g} at {then:g}", model, t, top, log_stay, rank)


def rank_label(rank: int, t: float) -> str:
    """Return the name of the law of an age of some rank."""
    return f"Oldest age at {t:g}" if rank == 1 else f"Age of rank {rank} at {t:g}"


def successor_age(model: Model, t: float, age: float) -> OldestAge:
    """Return the distribution of the oldest age just after a holder dies at time `t`, aged `age`.

    ``P(Z < x) = exp(-(G(x) - G(age)))``, with an atom at the entry age if nobody is left.

    Example:
        >>> import simlongevity as sl
        >>> round(sl.successor_age(sl.published_model(), 2019, age=117).median(), 1)
        116.6
    """
    require_model(model)
    t, age = as_year("t", t), number("age", age, at_least=model.entry_age)
    return OldestAge(f"Successor's age after a death aged {age:g} at {t:g}", model, t, age)


def peak_age(model: Model, t: float) -> Distribution:
    """Return the distribution of the age in years of a holder who dies at time `t`.

    Its density is that of the oldest age times the hazard, over the handover rate.

    Example:
        >>> import simlongevity as sl
        >>> round(sl.peak_age(sl.published_model(), 2019).median(), 1)
        117.7
    """
    return _PeakAge(model, t)


def handover_rate(model: Model, t: ArrayLike) -> Any:
    """Return the expected deaths of holders a year at the times `t`: ``∫ h(x) μ(x) dx``.

    Example:
        >>> import simlongevity as sl
        >>> round(float(sl.handover_rate(sl.published_model(), 2019)), 2)
        0.84
    """
    times = as_years("t", t)
    rates = [LivingByAge(model, time).peaks.total for time in times.flat]
    return np.reshape(rates, times.shape)[()]
