"""Figures of what a forecast is made of: its futures, and its cohorts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from analytic._core import InputError, When, as_year
from simlongevity._drawing import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, axes, legend
from simlongevity._forecast import Forecast
from simlongevity._posterior import CohortSizes, Posterior
from simlongevity._simulation import Runs

_COLOURS = (ORANGE, GREEN, PURPLE)
_MODELS, _DATES = 100, 150


def futures(forecast: Forecast, runs: Runs, ax: Axes | None = None) -> Axes:
    """Draw up to ten of the runs of `Forecast.simulate`, over the forecast's interval."""
    ax, table = axes(ax, "Date (year)", "Oldest age (years)"), forecast.by_year
    label = f"{100 * forecast.confidence:g}% interval"
    ax.fill_between(
        table["year"], table["low"], table["high"], color=SKY, alpha=0.3, lw=0, label=label
    )
    times = np.linspace(runs.start, runs.end, 2000)
    ages = runs[:10].age_at(times)
    for i in range(len(ages)):
        style: dict[str, Any] = {"color": _COLOURS[i % len(_COLOURS)], "linewidth": 0.9}
        ax.plot(times, ages[i], label="Futures" if i == 0 else None, **style)
    ax.set_xlim(runs.start, runs.end)
    return legend(ax)


def cohorts(posterior: Posterior, ax: Axes | None = None, *, until: When | None = None) -> Axes:
    """Draw the counted cohorts, and with a 90% band the share of each that reaches the onset.

    The last cohort is the one that reaches the onset at `until`; by default 50 years on.
    """
    if posterior.population is None:
        raise InputError("this posterior has no counted cohorts: give posterior a population")
    onset, data = posterior.ensemble.draws.entry_age, posterior.data
    sizes = CohortSizes.of(posterior.population, onset)
    last = data.end + 50 if until is None else as_year("until", until)
    born = np.linspace(max(data.born.min(), sizes.knots[1]), last - onset, _DATES)
    rows = np.linspace(0, len(posterior.rows) - 1, _MODELS).astype(int)
    logs = np.array([posterior.model(row).log_birth_rate(born) for row in rows])
    low, median, high = 1e6 * np.exp(
        np.quantile(logs, [0.05, 0.5, 0.95], axis=0) - sizes.log_size(born)
    )
    ax = axes(ax, "Birth (year)", f"Reach {onset:.4g}, in a million")
    ax.plot(born, median, color=BLUE, label="Share, 90% band")
    ax.fill_between(born, low, high, color=SKY, alpha=0.35, linewidth=0)
    ax.plot([], [], color=GREY, linestyle="--", label="Counted (right)")
    counts = axes(ax.twinx(), "", f"Counted at {posterior.population.entry_age:g}")
    counts.plot(born, np.exp(sizes.log_size(born)), color=GREY, linestyle="--")
    counts.grid(visible=False)
    counts.spines["right"].set_visible(True)
    for each in (ax, counts):
        each.set_yscale("log")
        each.yaxis.set_major_locator(LogLocator(subs=(1, 3)))
        each.yaxis.set_major_formatter("{x:,.0f}")
        each.tick_params(which="minor", labelleft=False, labelright=False)
    return legend(ax)
