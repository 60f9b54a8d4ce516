"""The exact distribution of the date at which an age is next reached."""

import math

import numpy as np

from analytic._core import Array, as_year, number
from analytic._distributions.arrivals import Arrivals
from analytic._distributions.distribution import Distribution
from analytic._distributions.living import holder_log_survival
from analytic._model import Model, require_model


class RecordTime(Distribution):
    """The date, in decimal years, at which someone next reaches an age.

    Attributes:
        holder_probability: The probability that a given holder is the one: the atom at the date
            on which that holder would reach the age.
        never_probability: The probability that nobody ever does: the atom at infinity.
    """

    def __init__(self, model: Model, age: float, earliest: float, log_holder: float) -> None:
        self._label = f"Date at which age {age:g} is reached"
        self._earliest = earliest
        self._arrivals = Arrivals(model, age, earliest)
        self._others = -math.expm1(log_holder)
        self.holder_probability = math.exp(log_holder)
        self.never_probability = self._others * self._arrivals.never
        atoms = [(earliest, self.holder_probability), (math.inf, self.never_probability)]
        self.atoms = {date: mass for date, mass in atoms if mass > 0}
        self.edges = np.unique(earliest + self._arrivals.edges)

    def _pdf(self, x: Array) -> Array:
        return self._others * self._arrivals.first_density(x - self._earliest)

    def _cdf(self, x: Array) -> Array:
        expected = self._arrivals.below(x - self._earliest)
        return self.holder_probability - self._others * np.expm1(-expected)

    def _sf(self, x: Array) -> Array:
        return self._others * np.exp(-self._arrivals.below(x - self._earliest))


def record_time(
    model: Model, age: float, after: float, holder_age: float | None = None
) -> RecordTime:
    """Return the distribution of the first date after `after` at which someone reaches `age`.

    ``P(by T) = 1 - exp(-∫ λ(s) S(age) ds)``, over births s from ``after - age`` to ``T - age``.

    Args:
        model: The population.
        age: The age to be reached, in years.
        after: The time from which to wait, in decimal years.
        holder_age: The oldest age at `after`, below `age`, if it is known. Nobody can then reach
            the age before that holder could. The entry age says that nobody is alive.

    Example:
        >>> import simlongevity as sl
        >>> round(sl.record_time(sl.published_model(), 122.45, after=2026).median())
        2041
    """
    require_model(model)
    age, after = number("age", age, at_least=model.entry_age), as_year("after", after)
    if holder_age is None:
        return RecordTime(model, age, after, -math.inf)
    now = number("holder_age", holder_age, at_least=model.entry_age, below=age)
    log_holder = holder_log_survival(model, after - now, now, age)
    return RecordTime(model, age, after + (age - now), log_holder)
