"""The report of a study: what its templates are given."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic import FitResult, History, Register
from analytic._fitting import describe_births
from simlongevity._forecast import Forecast
from simlongevity._reading import describe
from simlongevity._report import date, digits, render_page
from simlongevity._study import phrases
from simlongevity._study.answers import Answer, beside, scope
from simlongevity._study.figures import ON_A_PHONE, profiled
from simlongevity._study.parts import Parts

if TYPE_CHECKING:
    import pandas as pd

    from simlongevity._drawing import Picture

_MOST_YEARS = 15  # rows of a forecast on the page; the CSV file has them all


def report_page(
    parts: Parts,
    answers: list[Answer],
    evidence: Mapping[str, str],
    pictures: Mapping[str, Picture],
    undrawn: Mapping[str, str],
) -> str:
    """Return the page. `undrawn` gives the reason for each figure that could not be drawn."""
    data, fit, unit = parts.data, parts.fit, phrases.unit_of(parts.data)
    fitted = fit is not None and fit.converged
    of_the_fit = {str(warning) for warning in fit.warnings} if fit else set()
    within = phrases.step_of(parts.options.years, data.end)
    return render_page(
        __package__,
        "study.html",
        study=parts,
        is_register=isinstance(data, Register),
        fitted=fitted,
        individual=phrases.individual(data),
        scope=scope(data),
        answers=answers,
        beside=beside(parts),
        evidence=evidence,
        warnings=[text for text in parts.warnings if text not in of_the_fit],
        read=describe(data),
        tables=parts.tables,
        pictures=pictures,
        on_a_phone=pictures.get(ON_A_PHONE),
        undrawn=undrawn,
        holders=_holders(parts.history) if parts.history else [],
        choices=_choices(parts.leading) if parts.leading else [],
        level=phrases.level(parts.options.confidence),
        unit=unit,
        span=phrases.span,
        moment=lambda t: phrases.moment(t, data.end),
        tabled=lambda t: date(t, 1 if float(t).is_integer() else within),
        at=lambda t: phrases.at(t, data.end),
        when=lambda t: date(t, within),
        day=lambda t: date(t, phrases.A_DAY),
        count=lambda n: f"{n:.0f}" if n < 100 else digits(n, 2),
        p=lambda value: digits(value, 2) if value >= 1e-4 else "< 0.0001",
        rough=lambda value: digits(value, 2),
        figures=lambda value: digits(value, 5 if abs(value) >= 1000 else 3),
        thinned=_thinned,
        in_bands=_in_bands,
        side_by_side=_side_by_side(parts),
        **(_of_the_fit(fit) if fit is not None and fitted else {}),
    )


def _of_the_fit(fit: FitResult) -> dict[str, Any]:
    meanings = {}
    for name in fit.params:
        described = fit.posed.family.parameters[name]
        meaning = described.meaning or "a parameter of this law"
        meanings[name] = f"{meaning} ({described.unit})" if described.unit else meaning
    births = describe_births(fit.posed.population)
    return {"meanings": meanings, "births": births, "profiled": profiled(fit)}


def _thinned(yearly: pd.DataFrame) -> pd.DataFrame:
    if len(yearly) <= _MOST_YEARS:
        return yearly
    round_years = yearly[yearly["year"] % 5 == 0]
    if 2 < len(round_years) <= _MOST_YEARS:
        return round_years
    step = -(-len(yearly) // _MOST_YEARS)
    return yearly[(len(yearly) - 1) % step :: step]


def _in_bands(scores: pd.DataFrame) -> pd.DataFrame:
    """Return a backtest's table with each of its two ranges as one column of words."""
    rows = scores.to_dict("records")
    return scores.assign(
        ahead=[phrases.span(row["from"], row["to"]) for row in rows],
        chance=[f"{row['chance_low']:.0%} to {row['chance_high']:.0%}" for row in rows],
    )


def _side_by_side(parts: Parts) -> pd.DataFrame:
    """Return, for each forecast, the date of its age and the oldest age in the middle year."""
    import pandas as pd

    forecasts = {"The wandering model": parts.forecast}
    if parts.fit_makes_sense:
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


def _holders(history: History) -> list[dict[str, Any]]:
    """Return each holder's peak on the sawtooth, and what to say there."""
    unit = phrases.unit_of(history)
    times, ages = np.append(history.t, history.end), np.append(history.y, history.holder_age)
    within = min((history.end - history.t[0]) / len(history) / 10, 0.1) or phrases.A_DAY
    holders = []
    for i, (t, age) in enumerate(zip(times.tolist(), ages.tolist(), strict=True)):
        name = (history.names[i] if history.names else "") or f"Holder {i + 1}"
        since = f"holder from {date(times[i - 1], within)}, " if i else ""
        fate = "died" if i < len(history) else "alive in"
        detail = f"{since}{fate} {date(t, within)}, aged {unit.amount(age)}"
        if age >= 0:  # otherwise nobody is alive, and the next holder is not yet born
            holders.append({"t": t, "age": age, "name": name, "detail": detail})
    return holders


def _choices(forecast: Forecast) -> list[dict[str, Any]]:
    """Return what the reader is told for each age that can be picked."""
    unit, last = phrases.unit_of(forecast.data), phrases.moment(forecast.years[-1], forecast.start)
    choices = []
    for row in forecast.by_age.to_dict("records"):
        age = unit.exact(row["age"])
        text = (
            f"An age of {age} is reached {phrases.when(row, forecast.start, forecast.confidence)}. "
            f"The chance that it is reached by {last} is {phrases.odds(row['p_by_last_year'])}."
        )
        choices.append({"age": age, "text": text, "chosen": row["age"] == forecast.age})
    return choices
