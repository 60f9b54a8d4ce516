"""The forecast: the wandering model's, with others beside it."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic import History, Register
from analytic._core import round_up
from simlongevity._forecast import Forecast
from simlongevity._posterior import Posterior
from simlongevity._report import Plot, Section, Step, chance_of_death, digits, percent
from simlongevity._simulation import Runs
from simlongevity._study import phrases
from simlongevity._study.fit_findings import growing
from simlongevity._study.forecasting import forecast_of, forecast_tables, posterior_of
from simlongevity._study.options import Options, Stream
from simlongevity._study.parts import Parts
from simlongevity._study.phrases import level, odds, per, sentence, unit_of

if TYPE_CHECKING:
    import pandas as pd

_ENDS = ("median", "low", "high")
_FIRST_SCREEN = (4.9, 3.6)  # inches
_FEWEST_DECADES, _YEARS_OF_COUNTS, _FUTURES = 3, 8, 3


class Forecasts(Section[Parts]):
    """The leading forecast, its futures, and for a register the numbers alive."""

    name, title = "forecast", "Forecast"
    files = ("posterior*", "forecast", "record_time", "numbers_alive", "futures", "free_walk")

    def steps(self) -> Iterator[Step]:
        if not self.subject.is_dated:
            return
        yield Step("posterior", posterior_of, here=True)
        yield Step("forecast", partial(forecast_of, by_age=True), ("posterior", "options"))
        yield Step("futures", _futures, ("forecast", "options"))
        if self.subject.options.cohorts is not None:
            yield Step("free_walk", _free_walk)
        if self.subject.is_register:
            yield Step("numbers_alive", _numbers_alive, ("forecast", "data", "options"))

    def is_shown(self) -> bool:
        return self.subject.is_dated

    def findings(self) -> Iterator[str]:
        parts = self.subject
        if "posterior" in parts.missing:
            yield f"The wandering model could not be fitted: {parts.missing['posterior']}."
        elif parts.posterior is not None and not parts.posterior.reliable:
            yield parts.posterior.message
        elif parts.posterior is not None:
            yield from posterior_findings(parts.posterior, parts.options.confidence)

    def tables(self) -> dict[str, pd.DataFrame]:
        parts, tables = self.subject, {}
        if parts.posterior is not None:
            tables["posterior"] = parts.posterior.to_frame(parts.options.confidence)
        if parts.forecast is not None:
            tables |= forecast_tables(parts.forecast, parts.chances, "posterior_")
        if parts.free_walk is not None:
            tables["free_walk"] = parts.free_walk.by_year
        if parts.numbers_alive is not None:
            tables["numbers_alive"] = parts.numbers_alive
        return tables

    def figures(self) -> dict[str, Plot]:
        parts, ahead = self.subject, self.subject.leading
        if ahead is None:
            return {}
        target, beside = unit_of(parts.data).exact(ahead.age), {"beside": parts.beside}
        interval = f"{level(ahead.confidence)} interval"
        plots = {
            "forecast": Plot("forecast", (ahead,), self._caption(), beside, _FIRST_SCREEN),
            "record_time": Plot(
                "record_time",
                (ahead,),
                f"The chance, by each date, that an age of {target} has been reached since the "
                "data ended.",
                # A register's later deaths may rule out the dates that its succession allows.
                {} if parts.is_register else beside,
            ),
        }
        if parts.futures is not None:
            caption = f"Some simulated futures, each from a model of its own, in the {interval}."
            plots["futures"] = Plot("futures", (ahead, parts.futures), caption)
        if parts.numbers_alive is not None:
            counted = ahead, parts.numbers_alive["age"].unique()[1]
            caption = f"The number alive above an age, with its {interval}."
            plots["numbers_alive"] = Plot("numbers_alive", counted, caption)
        return plots

    def results(self) -> dict[str, Any]:
        parts = self.subject
        if parts.posterior is None:
            return {"posterior": None, "free_walk": None}
        ahead: dict[str, Any] = dict.fromkeys(("by_year", "record_time"))
        if parts.forecast is not None:
            ahead = parts.forecast.to_dict(parts.chances) | {"ages": parts.forecast.by_age}
        varied = {"sensitivity": None if parts.sensitivity is None else parts.sensitivity.to_dict()}
        free = parts.free_walk and {
            "by_year": parts.free_walk.by_year,
            "events": parts.free_walk.events,
        }
        own = parts.posterior.to_dict(parts.options.confidence)
        return {"posterior": own | ahead | varied, "free_walk": free}

    def side_by_side(self) -> pd.DataFrame:
        """Return, for each forecast, the date of its age and the oldest age in the middle year."""
        import pandas as pd

        parts = self.subject
        lead = "The wandering model" if parts.free_walk is None else "With the counted cohorts"
        forecasts = {lead: parts.forecast, "The free walk, without them": parts.free_walk}
        if parts.beside is not None or parts.leading is parts.fit_forecast:
            for forecast in (parts.fit_forecast, parts.best_law_forecast):
                if forecast is not None and forecast.bootstrap is not None:
                    forecasts[f"The paper's model, {forecast.bootstrap.result.law} law"] = forecast
        rows = []
        for name, forecast in forecasts.items():
            if forecast is not None:
                oldest = forecast.by_year.set_index("year").loc[parts.options.middle_year]
                dates = forecast.events.iloc[0].add_prefix("date_")
                knows_all = forecast.start == parts.data.end  # not so from a register's succession
                rows.append({"model": name, **(dates if knows_all else {}), **oldest})
        return pd.DataFrame(rows)

    def choices(self) -> list[dict[str, Any]]:
        """Return what the reader is told for each age that can be picked."""
        ahead = self.subject.leading
        assert ahead is not None
        unit, last = unit_of(ahead.data), phrases.moment(ahead.years[-1], ahead.start)
        choices = []
        for row in ahead.by_age.to_dict("records"):
            age = unit.exact(row["age"])
            text = (
                f"An age of {age} is {phrases.reached(row, ahead.start, ahead.confidence)}. "
                f"The chance that it is reached by {last} is {odds(row['p_by_last_year'])}."
            )
            choices.append({"age": age, "text": text, "chosen": row["age"] == ahead.age})
        return choices

    def _caption(self) -> str:
        parts, unit = self.subject, unit_of(self.subject.data)
        text = "The oldest age so far, and its forecast"
        if parts.is_register:
            who = phrases.individual(parts.data)
            text = f"Each dot is the oldest death of its time, and the line the oldest living {who}"
        text += f", with the {level(parts.options.confidence)} interval."
        if parts.beside is not None:
            text += " The paper's model is in orange, with its interval dashed."
        if unit.name != "year":
            age = parts.options.age
            text += f" Figures give ages in years: {unit.exact(age)} is {digits(age)}."
        return text


def _futures(ahead: Forecast, options: Options) -> Runs:
    return ahead.simulate(_FUTURES, seed=options.seed_of(Stream.FUTURES))


def _free_walk(data: History | Register, options: Options) -> Forecast:
    return forecast_of(posterior_of(data, options, population=None), options)


def _numbers_alive(ahead: Forecast, register: Register, options: Options) -> pd.DataFrame:
    """Count those above the lowest age and two round ages more, such as 105, 110 and 115."""
    lowest = max(register.min_age, ahead.model.entry_age)
    step = round_up((register.record - lowest) / 5)
    ages = [lowest, *(step * (np.floor(lowest / step + 1e-9) + np.array([1, 2])))]
    years = ahead.years[ahead.years % 10 == 0]
    if not _FEWEST_DECADES <= len(years) <= _YEARS_OF_COUNTS:
        years = ahead.years[np.linspace(0, len(ahead.years) - 1, _YEARS_OF_COUNTS).astype(int)]
    return ahead.alive(ages, [ahead.years[0], *years, options.middle_year])


def posterior_findings(post: Posterior, confidence: float) -> Iterator[str]:
    """Give the trend and the tail of the wandering model."""
    unit = unit_of(post.data)
    summary = post.summary(confidence)
    onset = unit.amount(post.settings["onset"])
    drift, hazard = ([summary[name][end] for end in _ENDS] for name in ("drift", "hazard"))
    if post.population is None:
        yield (
            f"In the long run, by the wandering model, the number who reach {onset} "
            f"{growing(drift, level(confidence), unit)}."
        )
    middle, low, high = (percent(chance_of_death(value, unit.years)) for value in hazard)
    yield (
        f"At {onset} the chance of dying is {middle} {per(unit)} ({level(confidence)} interval "
        f"{low} to {high}), and the probability that it goes on rising with age is "
        f"{odds(summary['rising']['mean'])}."
    )
    yield from map(sentence, post.cautions)
