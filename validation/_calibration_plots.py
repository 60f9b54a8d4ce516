"""The rank plots of a calibration."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import simlongevity._drawing as style
from analytic._core import one_of
from validation._recovery import Calibration

_COLUMNS = 4


def calibration_ranks(calibration: Calibration, quantity: str, ax: Axes | None = None) -> Axes:
    """Draw the histogram of one quantity's ranks, the control's, and what chance allows a bar."""
    one_of("quantity", quantity, calibration.ranks.columns)
    return style.legend(_histogram(calibration, quantity, ax), 2)


def calibration_figure(calibration: Calibration) -> Figure:
    """Return the histograms of all the quantities' ranks, as one figure."""
    names = list(calibration.ranks.columns)
    columns = min(len(names), _COLUMNS)
    rows = math.ceil(len(names) / columns)
    figure = Figure(figsize=(style.WIDE[0], 0.4 + 2.2 * rows), layout="constrained")
    for i, name in enumerate(names):
        ax = _histogram(calibration, name, figure.add_subplot(rows, columns, i + 1))
        ax.set_title(name, fontsize=10, parse_math=False)
        ax.set_xlabel("Rank of the truth", fontsize=9)
        ax.set_ylabel("" if i % columns else "Trials", fontsize=9)
    handles, labels = figure.axes[0].get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=3, frameon=False, fontsize=9)
    return figure


def _histogram(calibration: Calibration, quantity: str, ax: Axes | None) -> Axes:
    from scipy.stats import binom

    ax = style.axes(ax, f"Rank of the true {quantity}", "Trials")
    trials = len(calibration.ranks)
    bins = 10 if trials >= 100 else 5
    edges = np.linspace(0, 1, bins + 1)
    own, control = (
        np.histogram(np.clip(ranks[quantity], 0, 1), edges)[0]
        for ranks in (calibration.ranks, calibration.control_ranks)
    )
    low, high = binom.interval(0.99, trials, 1 / bins)
    ax.axhspan(low, high, color=style.GREY, alpha=0.25, linewidth=0, label="99% range of one bar")
    ax.stairs(own, edges, fill=True, color=style.BLUE, alpha=0.6, label="Posterior")
    narrowed = f"Control, {calibration.narrowing:.0%} as wide"
    ax.stairs(control, edges, baseline=None, color=style.VERMILION, linewidth=1.4, label=narrowed)
    ax.set_xlim(0, 1)
    return ax
