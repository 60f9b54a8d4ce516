"""The distributions of a forecast, from which its tables are made."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from analytic._core import InputError, as_year, number, whole, window
from analytic._data import History, Register
from analytic._distributions import (
    ConditionedEnsemble,
    Count,
    Distribution,
    Ensemble,
    PredictedOldestAge,
    PredictedOldestDeath,
    PredictedRecordTime,
    PredictedReign,
    numbers_alive,
    numbers_dying,
    oldest_age,
    record_time,
    remaining_reign,
)
from analytic._model import Model
from simlongevity._forecast.conditioning import conditioned_on
from simlongevity._forecast.targets import age_ahead, later_times


class Prediction:
    """What an ensemble of models, and one of them alone, expect after the end of some data.

    Distributions are averages over the ensemble; ``plug_in=True`` gives that of `model` alone,
    which is too narrow.
    """

    def __init__(
        self, data: History | Register, ensemble: Ensemble, model: Model, age: float
    ) -> None:
        self.data = self.history = data
        self.ensemble, self.model = ensemble, model
        self.start, self.holder_age = data.end, data.holder_age
        self._averaged = conditioned_on(data, ensemble)
        self.age = self._counted(age)
        # One model has exact laws, unless all that is known is an age that nobody has reached.
        present = self._averaged.known
        self._has_exact_laws = self.holder_age is not None or np.isinf(present.age)
        self._given_age = None if self.holder_age is None else present.age
        if present.has_holder and np.isinf(model.cumulative_hazard(present.age, present.born)):
            raise InputError(
                f"nobody reaches the holder's age, {present.age:.10g}, under {model.lifespan}"
            )

    def oldest_age(self, t: float, plug_in: bool = False, *, rank: int = 1) -> Distribution:
        """Return the distribution of the oldest age in years at the later time `t`.

        A `rank` of 2 gives the second oldest, and so on. An atom at the entry age says that
        there is no such person.
        """
        t, rank = self._later("t", t), whole("rank", rank, at_least=1)
        if self._is_exact(plug_in):
            given = None if self._given_age is None else (self.start, self._given_age)
            return oldest_age(self.model, t, given, rank=rank)
        return PredictedOldestAge(self._outlook(plug_in), t, rank)

    def oldest_death(self, start: float, end: float, plug_in: bool = False) -> Distribution:
        """Return the distribution of the highest age in years at death in a later period.

        An atom at the entry age says that nobody dies.
        """
        period = window(self._later("start", start), end)
        return PredictedOldestDeath(self._outlook(plug_in), *period)

    def record_time(self, age: float | None = None, plug_in: bool = False) -> Distribution:
        """Return the distribution of the next date at which an age (by default `age`) is met."""
        target = self.age if age is None else self._counted(age_ahead(age, self.data))
        if self._is_exact(plug_in):
            return record_time(self.model, target, self.start, self._given_age)
        return PredictedRecordTime(self._outlook(plug_in), target)

    def remaining_reign(self, plug_in: bool = False) -> Distribution:
        """Return the distribution of the years that the current holder has left.

        Where the data do not show the holder, it is averaged over the ages that they may have.
        """
        if self._is_exact(plug_in):
            return remaining_reign(self.model, self.start, self._given_age)
        return PredictedReign(self._outlook(plug_in))

    def number_alive(self, t: float, age: float, plug_in: bool = False) -> Count:
        """Return the distribution of the number alive at the later time `t`, aged `age` or over."""
        times = np.array([self._later("t", t)])
        return numbers_alive(self._counting(age, plug_in), times, float(age))[0]

    def number_dying(self, start: float, end: float, age: float, plug_in: bool = False) -> Count:
        """Return the distribution of the number of deaths at `age` or over in a later period."""
        starts, ends = np.array([window(self._later("start", start), end)]).T
        return numbers_dying(self._counting(age, plug_in), starts, ends, float(age))[0]

    def _counting(self, age: float, plug_in: bool = False) -> ConditionedEnsemble:
        """Return the models by which everyone of an age or over is counted."""
        self._counted(age, everyone=True)
        return self._outlook(plug_in)

    @cached_property
    def _plugged_in(self) -> ConditionedEnsemble:
        return conditioned_on(self.data, Ensemble.of(self.model))

    def _outlook(self, plug_in: bool) -> ConditionedEnsemble:
        return self._plugged_in if plug_in else self._averaged

    def _is_exact(self, plug_in: bool) -> bool:
        is_alone = len(self.ensemble) == 1 and self.ensemble.draws.model(0) is self.model
        return self._has_exact_laws and (plug_in or is_alone)

    def _later(self, name: str, time: float) -> float:
        return float(later_times(name, as_year(name, time), self.data)[0])

    def _counted(self, age: float, everyone: bool = False) -> float:
        """Return an age that the models speak of or, for `everyone`, at which they miss nobody."""
        draws = self.ensemble.draws
        lowest = draws.safe_age if everyone else draws.entry_age
        if number("age", age) < lowest:
            raise InputError(
                f"age = {age:g} is below {lowest:.10g}, the age from which the model counts "
                "people; for the wandering model that is its onset, which you may lower"
            )
        return float(age)
