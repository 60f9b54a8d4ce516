"""Everyone above an age: how many are alive, how many die, and the highest age at death."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import (
    Array,
    Index,
    InputError,
    Integral,
    as_years,
    mesh,
    numbers,
    refine,
    split,
    totals,
    window,
)
from analytic._distributions.distribution import Distribution
from analytic._distributions.living import (
    LivingByAge,
    age_limit,
    hazard_ahead,
    highest_age,
    with_hazard,
)
from analytic._model import Model, require_model

_Rate = Callable[[Array, Array], Array]
_AGES_AT_ONCE = 64


class _Deaths:
    """The deaths from `start` to `end`, by age.

    Whoever dies at x or over was either older than x at the start, or reaches x in the period.
    Both counts are integrals of positive terms, so a short period loses no digits.
    """

    def __init__(self, model: Model, start: float, end: float, lowest: float) -> None:
        self._model, self._end, self._length = model, end, end - start
        upper = max(highest_age(model, start), highest_age(model, end), lowest)
        breaks = [model.age_breaks, model.age_breaks - self._length, start - model.cohort_breaks]
        edges = mesh(lowest, upper, np.concatenate(breaks))
        self._already_older = Integral(lambda age: self._doomed(age, self._length), edges)
        self.edges = self._already_older.edges

    def above(self, ages: Array) -> Array:
        """Return M(x), the expected deaths at each age or over."""
        return self._already_older.above(ages) + self._over_period(self._doomed, ages)

    def density(self, ages: Array) -> Array:
        """Return -M'(x), the expected deaths per year of age."""
        return self._over_period(self._dying, ages)

    def _doomed(self, age: Array, left: Array | float) -> Array:
        """Return the rate of those aged `age` with `left` years to go who die in that time."""
        born = self._end - left - age
        alive = np.exp(self._model.log_survivors(age, born))
        return with_hazard(alive, -np.expm1(-hazard_ahead(self._model, age, left, born)))

    def _dying(self, age: Array, left: Array) -> Array:
        born = self._end - left - age
        alive = np.exp(self._model.log_survivors(age, born))
        return with_hazard(alive, self._model.hazard(age, born))

    def _over_period(self, rate: _Rate, ages: Array) -> Array:
        """Integrate ``rate(age, left)`` over the years left of the period, for each age."""
        flat, result = np.ravel(ages), np.zeros(np.size(ages))
        for first in range(0, len(flat), _AGES_AT_ONCE):
            part = flat[first : first + _AGES_AT_ONCE]
            result[first : first + _AGES_AT_ONCE] = self._integrate(rate, part)
        return result.reshape(np.shape(ages))

    def _integrate(self, rate: _Rate, ages: Array) -> Array:
        owner, lo, hi = self._smooth_pieces(ages)
        age = ages[owner, None]
        piece, _, area = refine(lambda left, i: rate(age[i], left), lo, hi)
        return totals(owner[piece], area, len(ages))

    def _smooth_pieces(self, ages: Array) -> tuple[Index, Array, Array]:
        """Cut the period where the cohort, its age at the end, or the date meets a break."""
        corners = np.union1d(self._model.age_breaks, self._end - self._model.cohort_breaks)
        owner, lo, hi = split(ages, ages + self._length, corners)
        is_last = np.append(owner[1:] != owner[:-1], True)
        lo, hi = lo - ages[owner], np.where(is_last, self._length, hi - ages[owner])
        piece, lo, hi = split(lo, hi, self._end - self._model.period_breaks[::-1])
        return owner[piece], lo, hi


class OldestDeath(Distribution):
    """The highest age in years at which anyone dies in a period; the entry age if nobody does.

    Attributes:
        empty_probability: The probability that nobody dies: the atom at the entry age.
    """

    def __init__(self, model: Model, start: float, end: float) -> None:
        self._label = f"Highest age at death from {start:g} to {end:g}"
        self._model = model
        self._deaths = _Deaths(model, start, end, model.entry_age)
        self.edges = self._deaths.edges
        self.empty_probability = math.exp(-self._deaths.above(self.edges[:1])[0])
        self.atoms = {model.entry_age: self.empty_probability} if self.empty_probability else {}

    @property
    def _highest(self) -> float:
        return age_limit(self._model)

    def _pdf(self, x: Array) -> Array:
        return self._deaths.density(x) * self._cdf(x)

    def _cdf(self, x: Array) -> Array:
        return np.exp(-self._deaths.above(x))

    def _sf(self, x: Array) -> Array:
        return -np.expm1(-self._deaths.above(x))


def oldest_death(model: Model, start: float, end: float) -> OldestDeath:
    """Return the distribution of the highest age at death in a period: ``P(< x) = exp(-M(x))``.

    M(x) is `expected_deaths`. An atom at the entry age stands for no death at all.

    Args:
        model: The population.
        start, end: The period, in decimal years.

    Example:
        >>> import simlongevity as sl
        >>> round(float(sl.oldest_death(sl.published_model(), 2026, 2028).sf(122.45)), 3)
        0.028
    """
    require_model(model)
    return OldestDeath(model, *window(start, end))


def expected_alive(model: Model, t: ArrayLike, age: ArrayLike | None = None) -> Any:
    """Return the expected number alive above an age: ``G(x) = ∫ λ(t-u) S(u) du``, from x up.

    The number itself is Poisson with this mean.

    Args:
        model: The population.
        t: Times, in decimal years.
        age: Ages in years, broadcast with `t`; by default the entry age, which counts everyone.

    Example:
        >>> import simlongevity as sl
        >>> round(float(sl.expected_alive(sl.published_model(), 2026, age=116)), 2)
        8.12
    """
    require_model(model)
    times, ages = _broadcast(t=as_years("t", t), age=_ages(model, age))
    result = np.zeros(times.shape)
    for time in np.unique(times):
        chosen = times == time
        result[chosen] = LivingByAge(model, time).older.above(ages[chosen])
    return result[()]


def expected_deaths(
    model: Model, start: ArrayLike, end: ArrayLike, age: ArrayLike | None = None
) -> Any:
    """Return the expected deaths at an age or over in a period: ``M(x) = ∫ D_t(x) dt``.

    D_t(x) is the rate of deaths above age x at time t. The number itself is Poisson with mean M.

    Args:
        model: The population.
        start, end: The periods, in decimal years.
        age: Ages in years, broadcast with them; by default the entry age, which counts everyone.

    Example:
        >>> import simlongevity as sl
        >>> round(float(sl.expected_deaths(sl.published_model(), 2026, 2028, age=116)), 2)
        14.78
    """
    require_model(model)
    starts, ends, ages = _broadcast(
        start=as_years("start", start), end=as_years("end", end), age=_ages(model, age)
    )
    result = np.zeros(ages.shape)
    for first, last in set(zip(starts.flat, ends.flat, strict=True)):
        chosen = (starts == first) & (ends == last)
        deaths = _Deaths(model, *window(first, last), ages[chosen].min())
        result[chosen] = deaths.above(ages[chosen])
    return result[()]


def _ages(model: Model, age: ArrayLike | None) -> Array:
    ages = numbers("age", model.entry_age if age is None else age)
    if (ages < model.entry_age).any():
        raise InputError(
            f"age must be at least the entry age, {model.entry_age:.10g}, not {ages.min():.10g}: "
            "the model does not count younger people"
        )
    return ages


def _broadcast(**arrays: Array) -> tuple[Array, ...]:
    try:
        return tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items())
        raise InputError(f"these shapes do not match: {shapes}") from None
