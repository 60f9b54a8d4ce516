"""The figures of a projection. A closure has the same colour in all of them."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, NullFormatter, PercentFormatter

from analytic import History, Register, record_time
from analytic._data import succession_of
from analytic._life_tables import SEXES
from simlongevity._drawing import BLACK, CYCLE, GREY, axes, draw_history, legend
from simlongevity._projection.implied import CROWD_AGES
from simlongevity._projection.outcome import Outcome

if TYPE_CHECKING:
    import pandas as pd

# Lines differ in dashes too, for print without colour.
_DASHES = ("-", "--", "-.", ":")
_FEWEST_SHOWN = 0.01  # expected people


def figures_of(projection: Outcome) -> dict[str, Callable[..., Axes]]:
    """Return the function that draws each figure, by the figure's name."""
    plots = {
        "oldest-age": _oldest_age,
        "closures": _closures,
        "highest-death": _highest_death,
        "record-time": _record_time,
    }
    rows = projection.by_year[projection.by_year["closure"] == projection.closure]
    if (rows.filter(like="alive_") >= _FEWEST_SHOWN).any(axis=None):
        plots["alive"] = _alive
    if projection.data is not None:
        plots["observed"] = _observed
    return {name: partial(plot, projection) for name, plot in plots.items()}


def _each(projection: Outcome, frame: pd.DataFrame) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Yield each closure's rows, and the style of its line."""
    for i, name in enumerate(projection.models):
        style = {"color": CYCLE[i], "linestyle": _DASHES[i % len(_DASHES)], "label": name}
        yield frame[frame["closure"] == name], style | {"linewidth": 1.6}


def _legend(ax: Axes) -> Axes:
    longest = max(map(len, ax.get_legend_handles_labels()[1]))
    return legend(ax, 2 if longest <= 20 else 1)


def _band(ax: Axes, x: Any, rows: pd.DataFrame, projection: Outcome) -> None:
    label = f"{100 * projection.confidence:g}% interval"
    if len(rows) == 1:
        ax.vlines(
            x, rows["low"], rows["high"], color=CYCLE[0], alpha=0.25, linewidth=8, label=label
        )
    else:
        style: dict[str, Any] = {"color": CYCLE[0], "alpha": 0.15, "linewidth": 0, "label": label}
        ax.fill_between(x, rows["low"], rows["high"], **style)


def _marker(rows: pd.DataFrame) -> str:
    return "o" if len(rows) < 4 else ""


def _oldest_age(projection: Outcome, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Year", "Oldest age (years)")
    for rows, style in _each(projection, projection.by_year):
        ax.plot(rows["year"], rows["median"], marker=_marker(rows), **style)
        if style["label"] == projection.closure:
            _band(ax, rows["year"], rows, projection)
    if projection.data is not None:
        data = projection.data
        history = data if isinstance(data, History) else succession_of(data)
        style = {"color": BLACK, "linewidth": 0.9, "label": "observed"}
        draw_history(ax, history, projection.model.entry_age, **style)
    return _legend(ax)


def _closures(projection: Outcome, ax: Axes | None = None) -> Axes:
    projection = projection.of_one_sex
    whose = f", for {SEXES[projection.sex]}" if projection.sex else ""
    ax = axes(ax, f"Age (years), in {projection.now:.0f}{whose}", "Chance of death within a year")
    now = projection.present
    top = max(now["high"].iloc[0], now["median"].max()) + 2
    ages = np.arange(max(np.floor(top) - 35, np.ceil(projection.model.entry_age)), top)
    for _, style in _each(projection, now):
        hazard = projection.models[style["label"]].hazard(ages + 0.5, projection.now - ages)
        law = projection.models[style["label"]].lifespan
        is_last = ages + 1 >= projection.model.entry_age + getattr(law, "limit", np.inf)
        chances = np.where(is_last, 1.0, -np.expm1(-hazard))
        ax.plot(ages, np.where(np.isinf(hazard), np.nan, chances), **style)
    ax.set_ylim(0, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1.0))
    return _legend(ax)


def _alive(projection: Outcome, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Year", "Expected number alive")
    rows = projection.by_year[projection.by_year["closure"] == projection.closure]
    for age, dashes in zip(CROWD_AGES, _DASHES, strict=False):
        if (column := f"alive_{age}") in rows:
            shown = rows[column].where(rows[column] >= _FEWEST_SHOWN)
            style: dict[str, Any] = {"color": CYCLE[0], "linestyle": dashes, "label": f"over {age}"}
            ax.plot(rows["year"], shown, marker=_marker(rows), **style)
    _log_scale(ax)
    return _legend(ax)


def _highest_death(projection: Outcome, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Middle of the decade", "Highest age at death (years)")
    for rows, style in _each(projection, projection.highest_death):
        ax.plot(rows["start"] + 5, rows["median"], marker=_marker(rows), **style)
        if style["label"] == projection.closure:
            _band(ax, rows["start"] + 5, rows, projection)
    if (seen := projection.observed_by_period) is not None:
        whole = seen[(seen["closure"] == projection.closure) & (seen["end"] - seen["start"] == 10)]
        if len(whole):
            ax.plot(whole["start"] + 5, whole["highest_age"], "o", color=BLACK, label="observed")
    ax.set_xlim(ax.dataLim.x0 - 5, ax.dataLim.x1 + 5)
    return _legend(ax)


def _record_time(projection: Outcome, ax: Axes | None = None) -> Axes:
    ax = axes(ax, "Year", f"Chance that {projection.age:g} has been reached")
    times = np.linspace(projection.now, projection.horizon, 150)
    for _, style in _each(projection, projection.record_time):
        law = record_time(projection.models[style["label"]], projection.age, projection.now)
        ax.plot(times, law.cdf(times), **style)
    ax.set_ylim(-0.02, 1.02)
    ax.yaxis.set_major_formatter(PercentFormatter(1.0))
    return _legend(ax)


def _observed(projection: Outcome, ax: Axes | None = None) -> Axes:
    if isinstance(projection.data, Register):
        ax = axes(ax, "Age reached (years)", "Observed / expected people")
        assert projection.observed_by_age is not None
        frame = projection.observed_by_age.rename(columns={"age": "x"})
        frame, width = frame[(frame["observed"] >= 3) | (frame["x"] == frame["x"].min())], 1.0
        ax.locator_params(axis="x", integer=True)
    else:
        ax = axes(ax, "Middle of the period", "Observed / expected deaths of holders")
        assert projection.observed_by_period is not None
        frame, width = projection.observed_by_period, 10.0
        frame = frame.assign(x=(frame["start"] + frame["end"]) / 2)
    ax.axhline(1, color=GREY, linewidth=1)
    count = len(projection.models)
    for i, (rows, style) in enumerate(_each(projection, frame)):
        rows = rows[np.isfinite(rows["ratio"]) & (rows["ratio"] > 0)]
        x = rows["x"] + width * 0.5 * (i - (count - 1) / 2) / count
        ax.vlines(x, rows["low"], rows["high"], color=style["color"], linewidth=1)
        ax.plot(x, rows["ratio"], "osD^"[i % 4], color=style["color"], ms=4, label=style["label"])
    _log_scale(ax)
    return _legend(ax)


def _log_scale(ax: Axes) -> None:
    """Use a log scale with plain numbers, and more of them if it spans little."""
    ax.set_yscale("log")
    low, high = ax.get_ylim()
    plain = FuncFormatter(lambda value, _: f"{value:,.10g}")
    if high / low < 100:
        steps = (1, 2, 5) if high / low > 5 else (1, 1.2, 1.5, 2, 3, 4, 6, 8)
        decades = 10.0 ** np.arange(np.floor(np.log10(low)), np.log10(high))
        ticks = np.outer(decades, steps).ravel()
        ax.set_yticks(ticks[(ticks >= low) & (ticks <= high)])
    ax.yaxis.set_major_formatter(plain)
    ax.yaxis.set_minor_formatter(NullFormatter())
