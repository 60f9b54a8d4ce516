"""Figures of an experiment."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np
from matplotlib.axes import Axes

import simlongevity._drawing as style
from analytic._core import InputError, one_of
from validation._experiment import MEASURES, Experiment

if TYPE_CHECKING:
    import pandas as pd

_LABELS = ["truth", "design", "distortion", "estimator"]
_NAMES = {"empirical_se": "Empirical s.e.", "model_se": "Model s.e.", "rmse": "RMSE"}
_Z = 1.96
_MOST_INTERVALS = 1000


def lollipop(
    result: Experiment, measure: str = "bias", quantity: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw a measure of performance for each cell and estimator, with its Monte Carlo interval.

    Args:
        result: The experiment.
        measure: A column of its `performance`, such as "bias", "rmse" or "coverage".
        quantity: By default the first that has the measure.
        ax: Where to draw.
    """
    one_of("measure", measure, MEASURES)
    table = _chosen(result.performance(), measure, {"quantity": quantity})
    name, goal = (
        _NAMES.get(measure, measure.capitalize()),
        result.confidence * (measure == "coverage"),
    )
    ax = style.axes(ax, f"{name} of {table['quantity'].iloc[0]},\nwith 95% interval", "")
    places, values, reach = -np.arange(len(table)), table[measure], _Z * table[f"{measure}_se"]
    colours = [style.CYCLE[i % len(style.CYCLE)] for i in table["estimator"].factorize()[0]]
    ax.axvline(goal, color=style.BLACK, linewidth=0.8)
    ax.hlines(places, goal, values, colors=colours, linewidth=1)
    ax.hlines(places, values - reach, values + reach, colors=colours, linewidth=6, alpha=0.3)
    ax.scatter(values, places, c=colours, s=22, zorder=3)
    failed = [f" ({count:,} failed)" if count else "" for count in table["failed"]]
    ax.set_yticks(places, np.char.add(_names(table, _LABELS), failed), parse_math=False)
    ax.set_ylim(places[-1] - 0.6, 0.6)
    ax.locator_params(axis="x", nbins=4)
    return ax


def zip_plot(
    result: Experiment, quantity: str | None = None, ax: Axes | None = None, **labels: str
) -> Axes:
    """Draw each replicate's interval about the truth, the furthest from it at the top.

    `labels` choose the truth, design, distortion and estimator; by default the first of each.
    """
    wanted = dict.fromkeys(_LABELS) | labels | {"quantity": quantity}
    table = _chosen(result.replicates.dropna(subset="true"), "low", wanted)
    low, middle, high = ((table[k] - table["true"]).to_numpy() for k in ("low", "estimate", "high"))
    with np.errstate(all="ignore"):
        order = np.argsort(np.abs(middle) / np.where(middle > 0, middle - low, high - middle))
    covered = (low <= 0) & (high >= 0)
    ax = style.axes(ax, f"Interval of {table['quantity'].iloc[0]}, less the truth", "Centile")
    step, finite = -(-len(order) // _MOST_INTERVALS), np.ma.masked_invalid([low, high])
    shown, heights = order[::step], np.linspace(0, 100, len(order))[::step]
    low, high = (end[shown].clip(finite.min(), finite.max()) for end in (low, high))
    for flags, colour, verb in (
        (covered, style.BLUE, "cover"),
        (~covered, style.VERMILION, "miss"),
    ):
        own, label = flags[shown], f"{flags.mean():.1%} {verb}"
        ax.hlines(heights[own], low[own], high[own], color=colour, linewidth=0.7, label=label)
    ax.axvline(0, color=style.BLACK, linewidth=0.8)
    ax.axhline(100 * result.confidence, color=style.BLACK, linewidth=0.8, linestyle=":")
    ax.locator_params(axis="x", nbins=5)
    return style.legend(ax)


def power_curve(
    result: Experiment,
    x: Mapping[str, float] | None = None,
    quantity: str | None = None,
    alpha: float = 0.05,
    ax: Axes | None = None,
) -> Axes:
    """Draw how often each test rejects, across the truths or the designs.

    Args:
        result: The experiment.
        x: A place on the axis for each truth's name, or for each design's. By default the truths
            in order, or the designs if there is one truth.
        quantity: By default the first that has p-values.
        alpha: The level of the tests.
        ax: Where to draw.
    """
    table = _chosen(result.performance(alpha), "rejection", {"quantity": quantity})
    truths = set(table["truth"])
    across = "truth" if (len(truths) > 1 if x is None else truths <= x.keys()) else "design"
    places = x or {name: i for i, name in enumerate(dict.fromkeys(table[across]))}
    if unplaced := set(table[across]) - places.keys():
        raise InputError(f"x must place every truth or every design, and lacks {min(unplaced)!r}")
    ax = style.axes(ax, across.capitalize(), "Share rejected")
    lines = _names(table, [name for name in _LABELS if name != across])
    for i, (name, rows) in enumerate(table.groupby(np.array(lines), sort=False)):
        rows = rows.assign(x=rows[across].map(places)).sort_values("x")
        look: dict[str, Any] = {
            "color": style.CYCLE[i % len(style.CYCLE)],
            "marker": "o",
            "markersize": 4,
        }
        ax.errorbar(rows["x"], rows["rejection"], _Z * rows["rejection_se"], label=name, **look)
    ax.axhline(alpha, color=style.BLACK, linewidth=0.8, linestyle=":")
    ax.set_ylim(0, 1.02)
    if x is None:
        ax.set_xticks(list(places.values()), list(places), parse_math=False)
    return style.legend(ax)


def _chosen(table: pd.DataFrame, column: str, wanted: Mapping[str, str | None]) -> pd.DataFrame:
    """Return the rows that have a column, and each wanted label or else the first."""
    table = table.dropna(subset=column)
    if table.empty:
        raise InputError(f"no estimator gives what {column!r} needs, or no true value is known")
    for name, label in wanted.items():
        if name in table:
            one_of(name, label or table[name].iloc[0], table[name].unique())
            table = table[table[name] == (label or table[name].iloc[0])]
    return table


def _names(table: pd.DataFrame, labels: list[str]) -> list[str]:
    varying = [name for name in labels if name in table and table[name].nunique() > 1]
    return [", ".join(row) for row in table[varying or ["estimator"]].to_numpy()]
