"""A population: births, lifespans and an entry age."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Tabular, When, number, window
from analytic._laws import (
    Births,
    ExponentialBirths,
    Lifespan,
    TableBirths,
    cumulative_hazard_of,
    hazard_of,
    inverse_of,
    left_at_default,
    log_rate_of,
    parameters,
    require_method,
    stored_as,
    stored_name,
)
from analytic._model.shocks import ShockedLifespan

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class Model(Tabular):
    """People enter as a Poisson process, and their lifespans are independent.

    The methods take whole ages (the entry age included) and dates of birth, in decimal years.

    Attributes:
        births: The rate at which people reach the entry age: anything with ``rate(t)``.
        lifespan: Their mortality from then on: anything with ``cumulative_hazard(x, t)``.
        entry_age: The age in years at which people enter the population.
        min_lifespan: If given, the population is only those who will reach this age, as in a
            register of supercentenarians. Survival is then ``S(max(x, min_lifespan))``.
    """

    births: Births
    lifespan: Lifespan
    entry_age: float = 0.0
    min_lifespan: float | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "entry_age", number("entry_age", self.entry_age, at_least=0))
        if self.min_lifespan is not None:
            lowest = number("min_lifespan", self.min_lifespan, at_least=self.entry_age)
            object.__setattr__(self, "min_lifespan", lowest)
        require_method("births", self.births, "rate")
        require_method("lifespan", self.lifespan, "cumulative_hazard")
        for part in ("births", "lifespan"):
            its = getattr(getattr(self, part), "entry_age", self.entry_age)
            if its != self.entry_age:
                raise InputError(
                    f"{part} is for entry at age {its:g}, but entry_age is {self.entry_age:g}; "
                    "for a life table use table.model(births, entry_age=...)"
                )
        # Other laws have no known asymptotics, and are checked wherever they are integrated.
        if isinstance(self.births, ExponentialBirths | TableBirths):
            kappa, decay = self.births.kappa, getattr(self.lifespan, "far_decay", None)
            if decay and kappa + decay() <= 0:
                raise InputError(
                    f"the model's integrals diverge: with kappa = {kappa:.6g} and {self.lifespan}, "
                    "infinitely many people born in the far past would still be alive"
                )

    def log_birth_rate(self, born: ArrayLike) -> Array:
        """Return log λ(s): the log of the members born a year, at the dates `born`."""
        entry = self._entry_date(born)
        log_rate = log_rate_of(self.births, entry)
        return log_rate if self.min_lifespan is None else log_rate - self._lost(entry)

    def cumulative_hazard(self, age: ArrayLike, born: ArrayLike) -> Array:
        """Return -log S(age) for a member born at `born`; 0 below the entry age."""
        entry = self._entry_date(born)
        x = np.maximum(age, self.safe_age) - self.entry_age
        h = cumulative_hazard_of(self.lifespan, x, entry)
        if self.min_lifespan is None:
            return h
        with np.errstate(invalid="ignore"):
            return np.where(np.isinf(h), h, h - self._lost(entry))

    def survival(self, age: ArrayLike, born: ArrayLike) -> Array:
        """Return the probability that a member born at `born` reaches `age`."""
        return np.exp(-self.cumulative_hazard(age, born))

    def hazard(self, age: ArrayLike, born: ArrayLike) -> Array:
        """Return the hazard per year at `age` of a member born at `born`."""
        x = np.maximum(age, self.safe_age) - self.entry_age
        hazard = hazard_of(self.lifespan, x, self._entry_date(born))
        return np.where(np.less(age, self.safe_age), 0.0, hazard)

    def age_at_hazard(self, h: ArrayLike, born: ArrayLike) -> Array:
        """Return the age at which the cumulative hazard reaches `h`: the inverse of survival."""
        entry, h = self._entry_date(born), np.asarray(h, dtype=float)
        x = inverse_of(
            self.lifespan, h if self.min_lifespan is None else h + self._lost(entry), entry
        )
        return x + self.entry_age if self.entry_age else x

    def log_survivors(self, age: ArrayLike, born: ArrayLike) -> Array:
        """Return log(λ(s) S(age)): the log of those born a year at `born` who reach `age`."""
        return self.log_birth_rate(born) - self.cumulative_hazard(age, born)

    def with_entry_age(self, entry_age: float) -> Model:
        """Return the same population, counting only those who reach a later entry age.

        Births are thinned by survival to that age, and lifespans are conditioned on it. The law
        of the oldest age above it is unchanged.
        """
        age = number("entry_age", entry_age, at_least=self.entry_age)
        if self.populations:
            return self._joining(each.with_entry_age(age) for each in self.populations.values())
        whole = replace(self, min_lifespan=None)
        still_cut = self.min_lifespan is not None and self.min_lifespan > age
        lowest = self.min_lifespan if still_cut else None
        return Model(ThinnedBirths(whole, age), RemainingLifespan(whole, age), age, lowest)

    def with_shock(self, start: When, end: When, factor: float) -> Model:
        """Return the same population, with every hazard multiplied by `factor` for a period.

        It strikes all who have entered, in each of `populations` alike. Those who are still below
        the entry age are untouched, since the model says nothing of their mortality.

        Args:
            start, end: The period, in decimal years or as dates.
            factor: Above 0. A factor below 1 is a respite.

        Example:
            >>> import simlongevity as sl
            >>> shocked = sl.published_model().with_shock(2020, 2021, factor=3)
            >>> round(float(sl.oldest_age(shocked, 2021).cdf(117)), 4)
            0.7206
        """
        if self.populations:
            parts = self.populations.values()
            return self._joining(each.with_shock(start, end, factor) for each in parts)
        return replace(self, lifespan=ShockedLifespan(self.lifespan, *window(start, end), factor))

    @cached_property
    def populations(self) -> dict[str, Model]:
        """The models that `superpose` joined, by name; empty for any other model."""
        joined: Any = self.births
        if stored_name(joined) != "superposed" or joined != self.lifespan:
            return {}
        lowest = self.safe_age
        return {
            name: replace(model, min_lifespan=lowest) if lowest > model.safe_age else model
            for name, model in zip(joined.names, joined.models, strict=True)
        }

    def _joining(self, models: Iterable[Model]) -> Model:
        """Return this superposition, with other models under the same names."""
        joined = replace(self.births, models=tuple(models))  # type: ignore[type-var]
        return Model(joined, joined, joined.entry_age)  # type: ignore[arg-type, attr-defined]

    def to_frame(self) -> pd.DataFrame:
        """Return the numeric parameters, with the columns part, parameter and value."""
        import pandas as pd

        rows = [
            (part, name, value)
            for part, law in self._parts()
            for name, value in parameters(law).items()
            if name not in left_at_default(law)
        ]
        return pd.DataFrame(rows, columns=["part", "parameter", "value"])

    def _parts(self) -> Iterator[tuple[str, Any]]:
        for name, model in self.populations.items():
            yield from ((f"{name}: {part}", law) for part, law in Model._parts(model))
        yield "births", self.births
        law = self.lifespan
        while isinstance(law, ShockedLifespan):
            yield "shock", law
            law = law.lifespan
        yield from (("lifespan", law), ("model", self))

    def title(self) -> str:
        """Return the names of the two laws, or of the populations."""
        if self.populations:
            return f"Model: the populations {', '.join(self.populations)}"
        return f"Model: {type(self.births).__name__}, {type(self.lifespan).__name__}"

    @property
    def safe_age(self) -> float:
        """The age below which no member dies."""
        return self.entry_age if self.min_lifespan is None else self.min_lifespan

    @cached_property
    def age_breaks(self) -> Array:
        """The ages at which the hazard is not smooth, in order."""
        own = np.add(getattr(self.lifespan, "age_breaks", ()), self.entry_age)
        return np.unique(np.append(own, [self.entry_age, self.safe_age]))

    @cached_property
    def cohort_breaks(self) -> Array:
        """The dates of birth at which births or mortality are not smooth, in order."""
        own = getattr(self.births, "breaks", ()), getattr(self.lifespan, "cohort_breaks", ())
        return np.unique(np.concatenate(own)) - self.entry_age

    @property
    def period_breaks(self) -> Array:
        """The calendar dates at which the hazard jumps for people of every age, in order."""
        return np.unique(np.asarray(getattr(self.lifespan, "period_breaks", ()), dtype=float))

    def _entry_date(self, born: ArrayLike) -> Array:
        dates = np.asarray(born, dtype=float)
        return dates + self.entry_age if self.entry_age else dates

    def _lost(self, entry: Array) -> Array:
        x = np.asarray(self.safe_age - self.entry_age)
        return cumulative_hazard_of(self.lifespan, x, entry)


@stored_as("births", "thinned")
@dataclass(frozen=True)
class ThinnedBirths:
    """The rate at which the members of `model` reach `age`."""

    model: Model
    age: float

    def __post_init__(self) -> None:
        require_model(self.model)
        number("age", self.age, at_least=0)

    def rate(self, t: ArrayLike) -> Array:
        """Return ``λ(t - age) * S(age)`` in people a year."""
        return np.exp(self.log_rate(t))

    def log_rate(self, t: ArrayLike) -> Array:
        """Return the log of the rate."""
        return self.model.log_survivors(self.age, np.subtract(t, self.age))

    @property
    def breaks(self) -> Array:
        """The dates at which the rate is not smooth."""
        return self.model.cohort_breaks + self.age


@stored_as("lifespan", "remaining")
@dataclass(frozen=True)
class RemainingLifespan:
    """What is left of the lives of those members of `model` who reach `age`."""

    model: Model
    age: float

    def __post_init__(self) -> None:
        require_model(self.model)
        number("age", self.age, at_least=0)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard accumulated in the `x` years after reaching `age` at the dates `t`."""
        born = np.subtract(t, self.age)
        later = self.model.cumulative_hazard(np.add(x, self.age), born)
        return np.where(
            np.isinf(later), later, later - self.model.cumulative_hazard(self.age, born)
        )

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard per year."""
        return self.model.hazard(np.add(x, self.age), np.subtract(t, self.age))

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after `age` at which the cumulative hazard reaches `h`."""
        born = np.subtract(t, self.age)
        total = np.add(self.model.cumulative_hazard(self.age, born), h)
        return self.model.age_at_hazard(total, born) - self.age

    @property
    def age_breaks(self) -> Array:
        """The years after `age` at which the hazard is not smooth."""
        breaks = self.model.age_breaks - self.age
        return breaks[breaks > 0]

    @property
    def period_breaks(self) -> Array:
        """The calendar dates at which the hazard jumps."""
        return self.model.period_breaks


def require_model(model: Any) -> None:
    """Refuse anything but a `Model`."""
    if not isinstance(model, Model):
        hint = "; use its .model" if hasattr(type(model), "model") else ""
        raise InputError(f"model must be a Model, not {type(model).__name__}{hint}")
