"""Several populations as one: their births add, and their lifespans mix."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, solve_increasing
from analytic._laws import stored_as
from analytic._model.model import Model, require_model


@stored_as("births", "superposed")
@stored_as("lifespan", "superposed")
@dataclass(frozen=True, repr=False)
class Superposition:
    """Named models with one entry age, as a law of births and as a law of lifespan.

    The births are ``λ = Σ λ_i``, and the survival is ``Σ λ_i S_i / λ``.
    """

    names: tuple[str, ...]
    models: tuple[Model, ...]

    def __post_init__(self) -> None:
        for model in self.models:
            require_model(model)
        named = all(isinstance(name, str) and name for name in self.names)
        if not (named and 0 < len(self.models) == len(self.names) == len(set(self.names))):
            raise InputError(f"each population needs its own name as text, not {self.names!r}")
        if len({model.entry_age for model in self.models}) > 1:
            raise InputError("superposed populations must share their entry age")

    def __repr__(self) -> str:
        return f"<Superposition of {', '.join(self.names)}>"

    def rate(self, t: ArrayLike) -> Array:
        """Return the people who enter a year at the dates `t`, in all populations."""
        return np.exp(self.log_rate(t))

    def log_rate(self, t: ArrayLike) -> Array:
        """Return the log of the rate."""
        born = np.subtract(t, self.entry_age)
        return np.logaddexp.reduce([model.log_birth_rate(born) for model in self.models])

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard accumulated in the `x` years after entry at the dates `t`."""
        age, born = self._ages_and_births(x, t)
        return self._mixed(self._log_shares(born), age, born)[0]

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard per year: the mean of the populations', over their survivors."""
        age, born = self._ages_and_births(x, t)
        return self._mean_hazard(self._mixed(self._log_shares(born), age, born)[1], age, born)

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        h, born = np.broadcast_arrays(np.asarray(h, dtype=float), np.subtract(t, self.entry_age))
        log_shares = self._log_shares(born)

        def last_to_fall_to(level: Array) -> Array:
            """Return the age from which no population has more survivors than exp(-level)."""
            own = np.fmax(level + log_shares, 0.0)
            ages = [model.age_at_hazard(own[i], born) for i, model in enumerate(self.models)]
            return np.where(own > 0, ages, self.entry_age).max(axis=0)

        def excess(age: Array) -> tuple[Array, Array]:
            total, survivors = self._mixed(log_shares, age, born)
            return total - h, self._mean_hazard(survivors, age, born)

        # The survivors of all are at least the largest population's, and at most so many times it.
        lo, hi = last_to_fall_to(h), last_to_fall_to(h + math.log(len(self.models)))
        ages = np.where(np.isinf(lo), lo, solve_increasing(excess, lo, hi))
        return np.where(h > 0, ages - self.entry_age, 0.0)

    @property
    def entry_age(self) -> float:
        """The age in years at which people enter."""
        return self.models[0].entry_age

    @property
    def limit(self) -> float:
        """The years after entry that nobody passes."""
        return max(getattr(model.lifespan, "limit", math.inf) for model in self.models)

    @property
    def age_breaks(self) -> Array:
        """The years after entry at which the hazard is not smooth."""
        ages = np.unique(np.concatenate([model.age_breaks for model in self.models]))
        return ages[1:] - self.entry_age

    @property
    def cohort_breaks(self) -> Array:
        """The dates of entry at which births or mortality are not smooth."""
        births = np.unique(np.concatenate([model.cohort_breaks for model in self.models]))
        return births + self.entry_age

    breaks = cohort_breaks

    @property
    def period_breaks(self) -> Array:
        """The calendar dates at which the hazard jumps."""
        return np.unique(np.concatenate([model.period_breaks for model in self.models]))

    def _ages_and_births(self, x: ArrayLike, t: ArrayLike) -> tuple[Array, ...]:
        return np.broadcast_arrays(np.add(x, self.entry_age), np.subtract(t, self.entry_age))

    def _log_shares(self, born: Array) -> Array:
        """Return the log of each population's share of a cohort; equal, if nobody is born."""
        logs = np.array([model.log_birth_rate(born) for model in self.models])
        logs = np.where(np.isneginf(logs).all(axis=0), 0.0, logs)
        logs -= logs.max(axis=0)
        return logs - np.logaddexp.reduce(logs)

    def _mixed(self, log_shares: Array, age: Array, born: Array) -> tuple[Array, Array]:
        """Return the cumulative hazard of all, and each population's share of the survivors."""
        hazards = np.array([model.cumulative_hazard(age, born) for model in self.models])
        with np.errstate(all="ignore"):
            total = -np.logaddexp.reduce(log_shares - hazards)
            # While few have died, their share holds more digits than the survivors' does.
            dead = -(np.exp(log_shares) * np.expm1(-hazards)).sum(axis=0)
            survivors = np.exp(log_shares - hazards + total)
            return np.where(dead < 0.5, -np.log1p(-dead), total), survivors

    def _mean_hazard(self, survivors: Array, age: Array, born: Array) -> Array:
        hazards = np.array([model.hazard(age, born) for model in self.models])
        with np.errstate(invalid="ignore"):
            mean = np.where(survivors > 0, survivors * hazards, 0.0).sum(axis=0)
        return np.where(np.isnan(survivors).all(axis=0), np.inf, mean)


def superpose(populations: Mapping[str, Model]) -> Model:
    """Return the model of several independent populations together, such as sexes or countries.

    It is an ordinary model, with exact distributions. Its runs say which population each holder
    came from, and `Model.populations` gives the parts back.

    Args:
        populations: The models, by name. If their entry ages differ, all are counted from the
            highest, as by `Model.with_entry_age`.

    Example:
        >>> import simlongevity as sl
        >>> world = sl.published_model()
        >>> both = sl.superpose({"one": world, "another": world})
        >>> round(float(sl.expected_alive(both, 2026, 116) / sl.expected_alive(world, 2026, 116)))
        2
    """
    if not isinstance(populations, Mapping) or not populations:
        raise InputError(
            'populations must be models by name, as in {"north": one, "south": another}, '
            f"not {type(populations).__name__ if populations else 'empty'}"
        )
    for model in populations.values():
        require_model(model)
    age = max(model.entry_age for model in populations.values())
    models = (m if m.entry_age == age else m.with_entry_age(age) for m in populations.values())
    joined = Superposition(tuple(populations), tuple(models))
    return Model(joined, joined, age)
