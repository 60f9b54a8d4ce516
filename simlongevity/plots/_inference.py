"""Figures of a fit: its uncertainty and its residuals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FormatStrFormatter, LogLocator, MaxNLocator, NullFormatter
from numpy.typing import ArrayLike

from analytic import FitResult, History, Model
from analytic._fitting import normal_quantile
from simlongevity._drawing import (
    BLACK,
    BLUE,
    GREY,
    VERMILION,
    axes,
    legend,
)
from simlongevity._experiments import residuals

_RESIDUALS = (
    ("reign_p", "Holder's life", BLUE, "o"),
    ("successor_p", "Successor's age", VERMILION, "^"),
)


def profile(
    result: FitResult, name: str, values: ArrayLike | None = None, ax: Axes | None = None
) -> Axes:
    """Draw `FitResult.profile`. Values above the dashed line make up the 95% interval."""
    table = result.profile(name, values)
    unit = result.problem.family.parameters[name].unit
    unit = f" ({unit})" if unit else ""
    ax = axes(ax, name + unit, "Log-likelihood, less the best")
    top = max(table["log_likelihood"].max(), result.log_likelihood)
    x, height = table[name], table["log_likelihood"] - top
    ax.plot(x, height, color=BLUE, label="Profile")
    role = "Estimate" if name in result.free else "Value held"
    value = result.params.get(name, result.problem.family.parameters[name].absent or 0.0)
    ax.plot(value, result.log_likelihood - top, "o", color=BLACK, label=role)
    ax.axhline(
        -(normal_quantile(0.95) ** 2) / 2,
        color=GREY,
        linestyle="--",
        linewidth=1,
        label="95% limit",
    )
    if not (good := table["converged"]).all():
        ax.plot(x[~good], height[~good], "x", color=VERMILION, label="Not converged")
    ax.set_ylim(max(min(height.min(), -2.5), -8) - 0.2, 0.4)
    if x.min() > 0 and x.max() > 20 * x.min() and x.median() < x.max() / 3:  # spaced by ratios
        ax.set_xscale("log")
        if x.max() < 1000 * x.min():
            ax.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
            ax.xaxis.set_major_formatter(FormatStrFormatter("%g"))
        ax.xaxis.set_minor_formatter(NullFormatter())
    else:
        ax.xaxis.set_major_locator(MaxNLocator(5))
    return legend(ax, 3)


def residual_qq(model: Model, history: History, ax: Axes | None = None) -> Axes:
    """Draw the sorted `residuals` as normal scores, with a pointwise 95% band. High means old."""
    from scipy.special import betaincinv, ndtri

    table = residuals(model, history)
    ax = axes(ax, "Expected (normal score)", "Observed (normal score)")
    rank = np.arange(1, len(table) + 1)
    low, expected, high = (ndtri(betaincinv(rank, rank[::-1], q)) for q in (0.025, 0.5, 0.975))
    for column, label, colour, marker in _RESIDUALS:
        scores = np.sort(_scores(table[column], column))
        ax.plot(expected, scores, marker, color=colour, markersize=3.5, label=label, zorder=3)
    ax.fill_between(expected, low, high, color=GREY, alpha=0.2, linewidth=0, label="95% band")
    ax.plot(expected, expected, color=GREY, linewidth=1)
    return legend(ax)


def residual_series(model: Model, history: History, ax: Axes | None = None) -> Axes:
    """Draw the `residuals` over time as normal scores. A wrong trend shows as a drift from 0."""
    table = residuals(model, history)
    ax = axes(ax, "Date of handover (year)", "Residual (normal score)")
    ax.axhspan(-1.96, 1.96, color=GREY, alpha=0.15, linewidth=0)
    for column, label, colour, marker in _RESIDUALS:
        ax.plot(
            table["t"],
            _scores(table[column], column),
            marker,
            color=colour,
            markersize=3.5,
            label=label,
        )
    return legend(ax)


def _scores(probabilities: ArrayLike, column: str) -> np.ndarray:
    from scipy.special import ndtri

    score = ndtri(np.clip(np.asarray(probabilities), 1e-6, 1 - 1e-6))
    return -score if column == "reign_p" else score
