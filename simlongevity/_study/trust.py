"""How far a study's forecast can be trusted: its record in the backtest, and its assumptions."""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from typing import TYPE_CHECKING

import numpy as np

from analytic import History, Register
from simlongevity._experiments import LINEAR_TREND
from simlongevity._forecast import Forecast
from simlongevity._posterior import WANDERING
from simlongevity._reading import titleholders
from simlongevity._report import Unit, listed
from simlongevity._study.parts import COHORTS, Parts
from simlongevity._study.phrases import (
    A_DAY,
    at,
    counted,
    level,
    median_and_ends,
    sentence,
    span,
    unit_of,
)

if TYPE_CHECKING:
    import pandas as pd

    from simlongevity._forecast import Sensitivity

_FEWEST_TRIALS = 5  # independent ones: fewer vouch for nothing
_CLOSE_SCORES = 0.1  # a difference in the mean log score that chance easily makes


class Record(Enum):
    """How a model's intervals did in the backtest."""

    HELD = "they covered as often as chance allows"
    TOO_NARROW = "they covered less often than chance allows"
    UNTESTED = "there were no past forecasts, or too few to tell"


def bands_of(parts: Parts, forecast: Forecast) -> pd.DataFrame | None:
    """Return the backtest of a forecast's model, a row for each band of years ahead."""
    if parts.backtest is None:
        return None
    name = parts.model_name if forecast.bootstrap is None else forecast.bootstrap.result.law
    table = parts.by_horizon
    bands = table[table["model"] == name]
    return bands if len(bands) else None


def record_of(bands: pd.DataFrame | None) -> Record:
    """Judge the rows of `bands_of`."""
    if bands is None:
        return Record.UNTESTED
    if (bands["coverage"] < bands["chance_low"]).any():
        return Record.TOO_NARROW
    return Record.HELD if reach_of(bands) else Record.UNTESTED


def reach_of(bands: pd.DataFrame) -> float:
    """Return how many years ahead the backtest has forecasts enough to judge by; 0 for none."""
    return float(max(bands["to"][bands["independent"] >= _FEWEST_TRIALS], default=0))


def deaths_record(parts: Parts) -> tuple[Record, str] | None:
    """Judge how the leading model foresaw a register's numbers of deaths, and say it."""
    if parts.backtest is None or parts.backtest.counts is None:
        return None
    rows = parts.backtest.counts.dropna(subset="log_score")
    rows = rows[rows["model"] == parts.model_name]
    if rows.empty:
        return None
    origins, ahead = rows["origin"].nunique(), rows["t"].sub(rows["origin"]).max()
    ahead += parts.backtest.resolution
    share, confidence = rows["covered"].mean(), parts.backtest.confidence
    # The forecasts from one date rise and fall together, so each date is about two trials.
    error = np.sqrt(confidence * (1 - confidence) / (2 * origins))
    record = Record.HELD if 2 * origins >= _FEWEST_TRIALS else Record.UNTESTED
    return (
        Record.TOO_NARROW if share < confidence - 1.645 * error else record,
        f"From {counted(origins, 'past date')}, its {level(confidence)} intervals held "
        f"{share:.0%} of the register's later numbers of deaths, up to {span(ahead, ahead)} ahead.",
    )


def is_the_worlds(data: History | Register) -> bool:
    """Say whether most handovers are those of the bundled list, on which the priors were tried."""
    if not isinstance(data, History):
        return False
    gaps = np.abs(data.t[:, None] - titleholders().t).min(axis=1)
    return bool(np.mean(gaps < 2 * A_DAY) > 0.5)


def coverage(bands: pd.DataFrame) -> str:
    """Return "88% of later ages 1 to 10 years ahead and 85% at 11 to 25 years"."""
    first, *others = bands.to_dict("records")
    shares = [f"{first['coverage']:.0%} of later ages {span(first['from'], first['to'])} ahead"]
    shares += [f"{band['coverage']:.0%} at {span(band['from'], band['to'])}" for band in others]
    return listed(shares)


def hangs_on_assumptions(sensitivity: Sensitivity | None, prefix: str = "") -> bool:
    """Say whether another assumption moves a median out of the forecast's own interval.

    That is the median of the oldest age or, with the prefix "date_", of the record's date.
    """
    if sensitivity is None:
        return False
    medians, own = sensitivity.table[f"{prefix}median"], sensitivity.table.iloc[0]
    return bool(medians.min() < own[f"{prefix}low"] or medians.max() > own[f"{prefix}high"])


def models_disagree(parts: Parts) -> bool:
    """Say whether each of the two forecasts has its oldest age outside the other's interval."""
    if parts.forecast is None or parts.beside is None:
        return False
    one, other = (
        each.by_year.set_index("year").loc[parts.options.middle_year]
        for each in (parts.forecast, parts.beside)
    )
    return not any(b["low"] <= a["median"] <= b["high"] for a, b in ((one, other), (other, one)))


def range_of_dates(sensitivity: Sensitivity, end: float) -> tuple[str, str]:
    """Return the earliest and the latest date of even odds among the variants."""
    dates = sensitivity.table["date_median"]
    event = {"median": dates.iloc[0], "low": dates.min(), "high": dates.max()}
    _, earliest, latest = median_and_ends(event, end)
    return earliest, latest


def other_assumptions(sensitivity: Sensitivity, end: float, unit: Unit, reach: float) -> str:
    """Give the range of the two medians over the variants that could be sampled."""
    ages = sensitivity.table["median"]
    earliest, latest = range_of_dates(sensitivity, end)
    oldest = (
        f"the oldest age {at(sensitivity.year, end)} between {unit.number(ages.min())} and "
        f"{unit.number(ages.max())}"
    )
    if earliest == latest or sensitivity.table["date_median"].min() > reach:
        return f"Other assumptions put {oldest}."
    dates = f"from {earliest} on" if latest == "never" else f"between {earliest} and {latest}"
    return f"Other assumptions put the date of even odds {dates}, and {oldest}."


def backtest_findings(parts: Parts) -> Iterator[str]:
    """Say which model forecast best, and how often the intervals held."""
    if parts.backtest is None:
        yield f"No backtest was made: {parts.missing['backtest']}."
        return
    scores = parts.backtest.to_frame().dropna(subset="log_score")
    if deaths := deaths_record(parts):
        yield deaths[1]
    if scores.empty and deaths:
        return
    if scores.empty:
        yield "In the backtest no model could make a forecast."
        return
    best, *others = scores.index
    past = parts.backtest.forecasts
    origins, ahead = counted(past["origin"].nunique(), "past date"), past["ahead"].max()
    table = parts.by_horizon
    doubt = "" if reach_of(table[table["model"] == best]) else ", but on too few forecasts to tell"
    yield (
        f"In a backtest of the oldest age from {origins}, {_named(best)} forecast best up to "
        f"{span(ahead, ahead)} ahead{doubt}."
    )
    # A model that failed at more dates is scored on other forecasts, so its score is no rival.
    behind = scores.loc[best] - scores
    rivals = [name for name in others if behind["failed_fits"][name] == 0]
    if close := [_named(name) for name in rivals if behind["log_score"][name] < _CLOSE_SCORES]:
        yield sentence(f"{listed(close)} did about as well")
    law = [parts.fit.law] if parts.fit and parts.fit_makes_sense and not parts.is_register else []
    for name in [parts.model_name, *law]:
        bands = table[table["model"] == name]
        if len(bands):
            yield _held(name, bands, parts.backtest.confidence)
        if failed := parts.backtest.to_frame()["failed_fits"][name]:
            yield sentence(f"{_named(name)} could make no forecast from {failed} of the dates")


def _named(model: str) -> str:
    kinds = {
        WANDERING: "the wandering model",
        COHORTS: "the model with counted cohorts",
        LINEAR_TREND: "a linear trend",
    }
    return kinds.get(model, f"the {model} law")


def _held(name: str, bands: pd.DataFrame, confidence: float) -> str:
    verdicts = {
        Record.HELD: "which does not show them to be too narrow",
        Record.TOO_NARROW: "so they are too narrow",
        Record.UNTESTED: "but those are too few forecasts to judge by",
    }
    return (
        f"The {level(confidence)} intervals of {_named(name)} held {coverage(bands)}, "
        f"{verdicts[record_of(bands)]}."
    )


def sensitivity_findings(parts: Parts) -> Iterator[str]:
    """Name the assumption that matters most, and count the variants that failed."""
    if parts.sensitivity is None:
        return
    table, unit = parts.sensitivity.table, unit_of(parts.data)
    shifts = (table["median"] - table["median"].iloc[0])[1:].dropna()
    if len(shifts):
        most = shifts.abs().idxmax()
        yield (
            f"Of {len(shifts)} other assumptions, “{table['variant'][most]}” moves the oldest age "
            f"{at(parts.sensitivity.year, parts.data.end)} most: "
            f"{'up' if shifts[most] > 0 else 'down'} by {unit.amount(abs(shifts[most]))}."
        )
    if failed := int((~table["reliable"]).sum()):
        yield f"Under {failed} of the other assumptions no forecast could be made."
