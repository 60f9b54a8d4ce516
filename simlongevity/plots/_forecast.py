"""Figures of forecasts and of backtests."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analytic import History, Register
from simlongevity._drawing import BLACK, BLUE, GREY, SKY, VERMILION, axes, draw_history, legend
from simlongevity._experiments import Backtest
from simlongevity._forecast import Forecast, age_text

_FEW_TIMES = 10  # fewer are drawn as bars, not as a band
_DATES = 200


def forecast(forecast: Forecast, ax: Axes | None = None, *, beside: Forecast | None = None) -> Axes:
    """Draw the observed oldest age and its forecast.

    A register shows its highest age at death in each year. `beside` adds the median and interval
    of another forecast; without it, a fit's forecast shows its plug-in interval.
    """
    ax, table = axes(ax, "Date (year)", "Oldest age (years)"), forecast.by_year
    _draw_data(ax, forecast)
    _draw_band(ax, table, forecast.confidence)
    style = "_" if len(table) < _FEW_TIMES else "--"
    if beside is not None:
        other = beside.by_year
        marker = "x" if len(other) < _FEW_TIMES else ""
        ax.plot(other["year"], other["median"], color=VERMILION, marker=marker, label=_name(beside))
        ax.plot(other["year"], other[["low", "high"]], style, color=VERMILION, linewidth=0.7)
    elif forecast.bootstrap is not None:
        ends = table[["plug_in_low", "plug_in_high"]]
        lines = ax.plot(table["year"], ends, style, color=VERMILION, linewidth=1)
        lines[0].set_label("Plug-in interval")
    label = f"Age {age_text(forecast.age)}"
    ax.axhline(forecast.age, color=GREY, linestyle=":", linewidth=1.2, label=label)
    ax.margins(x=0.01)
    return legend(ax, _columns(ax))


def record_time(
    forecast: Forecast,
    age: float | None = None,
    ax: Axes | None = None,
    *,
    beside: Forecast | None = None,
) -> Axes:
    """Draw the probability that an age (by default the forecast's) is reached by each date.

    `beside` adds that of another forecast; without it, a fit's forecast shows its plug-in curve.
    """
    age = forecast.age if age is None else age
    ax = axes(ax, "Date (year)", f"Chance that age {age_text(age)} is reached")
    law = forecast.record_time(age)
    dates = np.linspace(forecast.start, _last_date(forecast, age), _DATES)
    ax.plot(dates, law.cdf(dates), color=BLUE, label="Forecast")
    other: dict[str, Any] = {"color": VERMILION, "linestyle": "--", "linewidth": 1}
    if beside is not None:
        ax.plot(dates, beside.record_time(age).cdf(dates), label=_name(beside), **other)
    elif forecast.bootstrap is not None:
        ax.plot(dates, forecast.record_time(age, plug_in=True).cdf(dates), label="Plug-in", **other)
    ax.set_ylim(0, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    ax.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    return legend(ax)


def numbers_alive(forecast: Forecast, age: float, ax: Axes | None = None) -> Axes:
    """Draw the forecast of the number of people alive at an age or over."""
    ax = axes(ax, "Date (year)", f"People aged {age:g} or over")
    every = max(len(forecast.years) // 12, 1)
    table = forecast.alive(age, np.append(forecast.years[::every], forecast.years[-1]))
    _draw_band(ax, table, forecast.confidence)
    if table["high"].max() > 30 * max(table["low"].min(), 1):
        ax.set_yscale("log" if table["low"].min() >= 1 else "symlog")
        ax.yaxis.set_major_formatter("{x:,.0f}")
    if table["low"].min() < 1:
        ax.set_ylim(bottom=0)
    return legend(ax)


def backtest(backtest: Backtest, ax: Axes | None = None) -> Axes:
    """Draw each model's mean log score, with the coverage of its intervals."""
    ax = axes(ax, "Mean log score (higher is better)", "Model (coverage)")
    table = backtest.to_frame().dropna(subset="log_score")[::-1]
    ax.plot(table["log_score"], range(len(table)), "o", color=BLUE)
    labels = [f"{name} ({share:.0%})" for name, share in table["coverage"].items()]
    ax.set_yticks(range(len(table)), labels, parse_math=False)
    ax.xaxis.set_major_locator(MaxNLocator(4))
    ax.margins(0.08)
    return ax


def coverage(backtest: Backtest, ax: Axes | None = None) -> Axes:
    """Draw each model's coverage, near and far ahead, on bars that show what chance allows."""
    ax = axes(ax, f"Coverage of {backtest.confidence:.0%} intervals (bars: chance)", "Model")
    table = backtest.by_horizon()
    rows = {name: row for row, name in enumerate(table["model"].unique()[::-1])}
    is_far = table.groupby("model").cumcount() > 0
    styles = ((~is_far, 0.16, BLUE, "o"), (is_far, -0.16, VERMILION, "^"))
    for chosen, offset, colour, marker in styles:
        band = table[chosen]
        if band.empty:
            continue
        y = band["model"].map(rows) + offset
        ax.hlines(y, band["chance_low"], band["chance_high"], colour, linewidth=4, alpha=0.2)
        label = f"{band['from'].min():g} to {band['to'].max():g} years"
        ax.plot(band["coverage"], y, marker, color=colour, markersize=5, label=label)
    ax.axvline(backtest.confidence, color=GREY, linestyle=":", linewidth=1.2)
    ax.set_yticks(list(rows.values()), list(rows), parse_math=False)
    ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    return legend(ax)


def _draw_data(ax: Axes, forecast: Forecast) -> None:
    data = forecast.data
    if isinstance(data, History):
        entry_age = forecast.model.entry_age if forecast.posterior is None else 0.0
        draw_history(ax, data, entry_age, color=BLACK, linewidth=1, label="Observed")
    else:
        died, ages = _oldest_deaths(data, forecast.period)
        ax.plot(died, ages, "o", color=BLACK, markersize=2.5, label="Oldest deaths")


def _oldest_deaths(register: Register, period: float) -> tuple[pd.Series, pd.Series]:
    """Return the date and the age of the oldest death in each period."""
    deaths = register.to_frame()[register.dead]
    oldest = deaths.loc[deaths.groupby(deaths["died"] // period)["age"].idxmax()]
    return oldest["died"], oldest["age"]


def _draw_band(ax: Axes, table: pd.DataFrame, confidence: float) -> None:
    year, low, high = table["year"], table["low"], table["high"]
    label, sparse = f"{100 * confidence:g}% interval", len(table) < _FEW_TIMES
    marker = "o" if sparse else ""
    ax.plot(year, table["median"], color=BLUE, marker=marker, markersize=3, label="Median")
    if sparse:
        ax.vlines(year, low, high, color=SKY, linewidth=4, alpha=0.5, label=label)
    else:
        ax.fill_between(year, low, high, color=SKY, alpha=0.35, linewidth=0, label=label)


def _last_date(forecast: Forecast, age: float) -> float:
    """Return where the curve is all but complete, or else well past the table and the median."""
    law = forecast.record_time(age)
    reached = 1 - law.atoms.get(np.inf, 0.0)
    if reached < 1e-6:
        return float(forecast.years[-1])
    middle, complete = law.ppf([0.5 * reached, 0.995 * reached]) - forecast.start
    return forecast.start + min(complete, 2 * max(forecast.years[-1] - forecast.start, middle))


def _name(forecast: Forecast) -> str:
    if forecast.bootstrap is not None:
        return f"The {forecast.bootstrap.result.law} law"
    return "Given model" if forecast.posterior is None else "Posterior"


def _columns(ax: Axes) -> int:
    """Return how many entries of a legend fit side by side."""
    inches = ax.bbox.width / ax.figure.dpi
    return 5 if inches > 6.5 else 3 if inches > 4.2 else 2
