"""Forecasts that start from the end of the data and carry the uncertainty of the model."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, Tabular, When, number
from analytic._data import History, Register
from analytic._distributions import (
    TABLES,
    ConditionedEnsemble,
    Distribution,
    Ensemble,
    OldestAges,
    PredictedRecordTime,
    chances_reached,
    numbers_alive,
    numbers_dying,
)
from analytic._model import Model
from simlongevity._forecast import targets
from simlongevity._forecast.conditioning import (
    N_DRAWS,
    Resampled,
    Sampled,
    central_model,
    conditioned_on,
    counting_posterior,
    thinned_posterior,
    unrefuted,
)
from simlongevity._forecast.prediction import Prediction
from simlongevity._runtime import Seed
from simlongevity._simulation import Runs, simulate

if TYPE_CHECKING:
    import pandas as pd

_ENDS = ("median", "low", "high")
_CELLS_AT_ONCE = 50_000  # draws times years, which bounds the memory of a table


class Forecast(Prediction, Tabular):
    """What a model expects after the end of a history or a register. `forecast` makes one.

    Distributions are averages over a posterior's draws or a bootstrap's fits; ``plug_in=True``
    gives that of `model` alone, which is too narrow.

    Attributes:
        data, history: The history or the register.
        start: When the data end, in decimal years.
        holder_age: The oldest age then, in years; None if the data do not show it.
        posterior, bootstrap: The source of the draws; the other is None, and both for a bare model.
        model: The point estimate, or the most central of a posterior's draws.
        refuted: How many draws got no weight, because they allow nobody an age in the data.
        years: The times of the table, in decimal years.
        age: The age in years whose date is forecast.
        confidence: The level of every interval.
        period: The years over which `deaths` counts: one or, for short lives, a default time step.
    """

    def __init__(
        self,
        model: Model | None,
        history: History | Register,
        replicates: Resampled | None,
        years: ArrayLike | None,
        age: float | None,
        confidence: float,
        *,
        posterior: Sampled | None = None,
        n_draws: int = N_DRAWS,
    ) -> None:
        self.years, age, self.confidence = targets.forecast_targets(history, years, age, confidence)
        self.bootstrap, self.posterior = replicates, posterior
        self._younger: dict[float, ConditionedEnsemble] = {}
        self.period = targets.default_period(history)
        if posterior is not None:
            ensemble, self.refuted = unrefuted(thinned_posterior(posterior, n_draws), history)
        elif replicates is not None:
            draws = Ensemble(replicates.draws)
            ensemble, self.refuted = unrefuted(draws, history, replicates.result.data)
        else:
            assert model is not None
            ensemble, self.refuted = Ensemble.of(model), 0
        super().__init__(history, ensemble, model or central_model(ensemble, history), age)
        self._levels = 0.5, (1 - self.confidence) / 2, (1 + self.confidence) / 2

    def __repr__(self) -> str:
        return str(self)

    @cached_property
    def by_year(self) -> pd.DataFrame:
        """The oldest age's median and interval (low, high) by year, and P(it is `age` or more).

        The columns that begin with ``plug_in_`` ignore the uncertainty of the parameters.
        """
        import pandas as pd

        columns = {"year": self.years}
        for prefix, plug_in in (("", False), ("plug_in_", True)):
            rows = np.vstack([self._oldest(years, plug_in) for years in self._parts(self.years)])
            columns |= {prefix + name: rows[:, i] for i, name in enumerate((*_ENDS, "p_above"))}
        return pd.DataFrame(columns)

    @cached_property
    def events(self) -> pd.DataFrame:
        """Median and interval of the date at which `age` is reached, and of the remaining reign.

        An infinite date means "never".
        """
        import pandas as pd

        laws: dict[str, Callable[..., Distribution]] = {
            f"date of age {targets.age_text(self.age)}": self.record_time,
            "remaining reign (years)": self.remaining_reign,
        }
        rows = [
            (event, *law().ppf(self._levels), *law(plug_in=True).ppf(self._levels))
            for event, law in laws.items()
        ]
        columns = ["event", *_ENDS, *(f"plug_in_{name}" for name in _ENDS)]
        return pd.DataFrame(rows, columns=columns).set_index("event")

    @cached_property
    def by_age(self) -> pd.DataFrame:
        """The `dates` of some round ages, and of `age`."""
        return self.dates(self._round_ages)

    def dates(self, ages: ArrayLike) -> pd.DataFrame:
        """Return the date at which each age, in years and above the holder's, is next reached.

        The columns are age, median, low, high, and p_by_last_year, the chance by the last of
        `years`. An infinite date means "never".
        """
        import pandas as pd

        wanted, rows = targets.distinct("ages", ages), []
        self._counted(targets.age_ahead(wanted[0], self.data))
        for age in wanted:
            law = PredictedRecordTime(self._averaged, age, TABLES)
            rows.append((age, *law.ppf(self._levels), law.cdf(self.years[-1])))
        return pd.DataFrame(rows, columns=["age", *_ENDS, "p_by_last_year"])

    def chances(self, ages: ArrayLike | None = None, by: ArrayLike | None = None) -> pd.DataFrame:
        """Return the probability that someone reaches each age by each date.

        Args:
            ages: Ages in years, above the holder's. By default those of `by_age`.
            by: Later times, in decimal years. By default 2050, 2075 and 2100 or, for data of
                other times or of short lives, the middle and the last of `years`.

        Returns:
            A row for each pair, with the columns age, by and probability.
        """
        import pandas as pd

        wanted = self._round_ages if ages is None else targets.distinct("ages", ages)
        self._counted(targets.age_ahead(wanted[0], self.data))
        dates = targets.default_deadlines(self.data, self.years) if by is None else by
        dates = targets.later_times("by", dates, self.data)
        rows = [chances_reached(self._averaged, part, dates) for part in self._parts(wanted)]
        pairs = {"age": wanted.repeat(len(dates)), "by": np.tile(dates, len(wanted))}
        return pd.DataFrame(pairs | {"probability": np.vstack(rows).ravel()})

    def alive(self, ages: ArrayLike, years: ArrayLike | None = None) -> pd.DataFrame:
        """Return the number of people alive at each of some ages or over, by year.

        The columns are year, age, median, low and high. The times are by default `years`.
        """
        return self._counts(lambda t, age: numbers_alive(self._counting(age), t, age), ages, years)

    def deaths(
        self, ages: ArrayLike, years: ArrayLike | None = None, period: float | None = None
    ) -> pd.DataFrame:
        """Return the number of deaths at each of some ages or over, laid out as `alive`.

        Deaths are counted from each of the times for `period` years; by default `Forecast.period`.
        """
        length = self.period if period is None else number("period", period, above=0)
        return self._counts(
            lambda t, age: numbers_dying(self._counting(age), t, t + length, age), ages, years
        )

    def simulate(
        self,
        n: int = 1000,
        until: When | None = None,
        seed: Seed = None,
        method: str = "jump",
        n_jobs: int = 1,
        *,
        top: int = 1,
    ) -> Runs:
        """Draw whole futures from the end of the data, each from a draw of its own.

        `summarise` and `simulate_to_file` take a forecast in place of a model, to stream them.

        Args:
            n, seed, method, n_jobs, top: As in `simulate`.
            until: When they end; by default the last of `years`.

        Example:
            >>> import simlongevity as sl
            >>> ahead = sl.forecast(sl.posterior(sl.titleholders(), seed=1))
            >>> runs = ahead.simulate(100, until=2050, seed=1)
            >>> bool(abs(runs.age_at(runs.start) - ahead.holder_age).max() < 1e-9)
            True
        """
        end = self.years[-1] if until is None else until
        return simulate(self, self.start, end, n, seed, method, n_jobs, top=top)  # type: ignore[arg-type]

    def to_frame(self) -> pd.DataFrame:
        """Return `by_year`."""
        return self.by_year

    def to_dict(self, chances: pd.DataFrame | None = None) -> dict[str, Any]:
        """Return the tables and their settings as plain data. An infinite date means "never".

        Args:
            chances: A table of `chances` to give in place of the default one.
        """
        record, reign = self.events.to_dict("records")
        return {
            "from": self.start,
            "holder_age": self.holder_age,
            "age": self.age,
            "confidence": self.confidence,
            "n_boot": self.bootstrap.n if self.bootstrap else 0,
            "failed": self.bootstrap.failed if self.bootstrap else 0,
            "refuted": self.refuted,
            "record_time": record,
            "remaining_reign": reign,
            "by_year": self.by_year.to_dict("records"),
            "chances": (self.chances() if chances is None else chances).to_dict("records"),
        }

    def title(self) -> str:
        """Return where the forecast starts, what it averages over, and what its columns mean."""
        spread = "no parameter uncertainty"
        if self.posterior is not None:
            spread = f"{len(self.ensemble):,} draws of the posterior"
        elif self.bootstrap is not None:
            spread = f"{self.bootstrap.n} bootstrap fits, {self.bootstrap.failed} failed"
        if self.refuted:
            spread += f", {self.refuted} ruled out by the data"
        state = "with no current holder assumed"
        if self.holder_age is not None:
            state = f"when the oldest age was {targets.age_text(self._averaged.known.age)}"
        return (
            f"Forecast from {self.start:.2f}, {state} ({spread})\n"
            f"{100 * self.confidence:g}% intervals; "
            f"p_above is P(oldest age >= {targets.age_text(self.age)})"
        )

    @cached_property
    def _round_ages(self) -> Array:
        """`age`, and round ages from the present oldest one to the highest in the table."""
        now = self._averaged.known.age
        if self.holder_age is None:
            now = self.oldest_age(self.start).median()
        highest = max(self.by_year["high"].max(), self.age)
        if highest <= now:
            highest = now + self.data.record / 2
        ages = targets.round_ages(now, highest)
        return np.union1d(ages[np.abs(ages / self.age - 1) > 1e-4], self.age)  # each reads apart

    def _counting(self, age: float, plug_in: bool = False) -> ConditionedEnsemble:
        if number("age", age) not in self._younger and not plug_in:
            other = counting_posterior(self.posterior, age)
            if other is not self.posterior:
                self._younger[age] = conditioned_on(self.data, thinned_posterior(other))
        return (not plug_in and self._younger.get(age)) or super()._counting(age, plug_in)

    def _parts(self, values: Array) -> list[Array]:
        step = max(_CELLS_AT_ONCE // len(self.ensemble), 1)
        return [values[first : first + step] for first in range(0, len(values), step)]

    def _oldest(self, years: Array, plug_in: bool) -> Array:
        """Return the quantiles of the oldest age and the chance of `age`, a row for each time."""
        accuracy = TABLES._replace(floor=min(TABLES.floor, self._levels[1] / 5))
        table = OldestAges(self._outlook(plug_in), years, accuracy=accuracy)
        above = 1 - table.below(np.full((len(years), 1), self.age))
        return np.hstack([table.quantiles(self._levels), above])

    def _counts(
        self, laws: Callable[[Array, float], list], ages: ArrayLike, years: ArrayLike | None
    ) -> pd.DataFrame:
        import pandas as pd

        times = self.years if years is None else targets.later_times("years", years, self.data)
        rows = [
            (t, age, *law.ppf(self._levels))
            for age in targets.distinct("ages", ages)
            for part in self._parts(times)
            for t, law in zip(part, laws(part, float(age)), strict=True)
        ]
        return pd.DataFrame(rows, columns=["year", "age", *_ENDS])
