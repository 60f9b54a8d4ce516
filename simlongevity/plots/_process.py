"""Figures of the process itself: its path, and simulated against exact densities."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from analytic import Distribution, History, InputError, Model, oldest_age, peak_age, reign_length
from analytic._core import Array, panel_nodes
from analytic._data import Register, require_data, succession_of
from simlongevity._drawing import BLACK, BLUE, GREY, SKY, axes, draw_history, drawable, legend
from simlongevity._simulation import Runs

_PATHS = 3
_LONGEST_NAME = 28  # characters
# Times at which a density is taken within a window. That of reigns changes little, and costs much.
_TIMES_OF_PEAKS, _TIMES_OF_REIGNS = 16, 6


def sawtooth(
    history: History, model: Model | None = None, runs: Runs | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the observed oldest age over a model's median and 90% band, and three of the runs."""
    if not len(history):
        raise InputError("the history has no handover to draw")
    ax = axes(ax, "Date (year)", "Oldest age (years)")
    entry_age = model.entry_age if model else 0.0
    draw_history(ax, history, entry_age, color=BLACK, linewidth=1.3, label="Observed", zorder=4)
    if model is not None:
        times = np.linspace(history.t[0], history.end, 25)
        low, median, high = np.transpose(
            [oldest_age(model, t).ppf([0.05, 0.5, 0.95]) for t in times]
        )
        ax.plot(times, median, color=BLUE, linewidth=1.4, label="Model median", zorder=3)
        ax.fill_between(times, low, high, color=SKY, alpha=0.3, linewidth=0, label="Model 90% band")
    for i, run in enumerate(runs[:_PATHS] if runs is not None else ()):
        draw_history(
            ax,
            run,
            entry_age,
            color=GREY,
            linewidth=0.5,
            alpha=0.6,
            label=None if i else "Simulated",
        )
    _label_the_record(ax, history)
    ax.margins(x=0.01, y=0.11)
    return legend(ax, 4 if ax.bbox.width / ax.figure.dpi > 6 else 2)


def lexis(data: History | Register, ax: Axes | None = None) -> Axes:
    """Draw each person's life line, and mark the stretches in which they hold the title.

    Args:
        data: A register, or a history. A run that was simulated with ``top=`` shows its crowd.
        ax: Where to draw.
    """
    require_data("data", data)
    history = succession_of(data) if isinstance(data, Register) else data
    if not len(history):
        raise InputError("the data show no handover to draw")
    own = data.born, np.append(history.t, np.inf)
    born, died = (data.born, data.died) if isinstance(data, Register) else data.crowd or own
    start, end = history.design.start, history.end
    ax, dates = axes(ax, "Date (year)", "Age (years)"), np.array([born, np.minimum(died, end)])
    lines = np.stack([dates, dates - born], axis=2).swapaxes(0, 1)
    holds = np.abs(born[:, None] - history.born).min(axis=1) < 1e-9
    for chosen, colour, label in ((~holds, GREY, "Others"), (holds, SKY, "Holders")):
        if chosen.any():
            ax.add_collection(
                LineCollection(list(lines[chosen]), colors=colour, linewidths=0.7, label=label)
            )
    ax.plot(died[died <= end], (died - born)[died <= end], ".", color=GREY, markersize=3)
    reigns = np.array([np.append(start, history.t), np.append(history.t, end)])
    (first, *_) = ax.plot(
        reigns, reigns - history.born, color=BLUE, linewidth=2, solid_capstyle="butt"
    )
    first.set_label("The oldest")
    ax.plot(history.t, history.y, "o", color=BLUE, markersize=3.5)
    ax.vlines(history.t, history.z, history.y, color=BLUE, linewidth=0.6, linestyle=":")
    lowest = min(np.quantile((died - born)[died <= end], 0.05), history.z.min())
    margin = 0.08 * (history.record - lowest)
    ax.set(xlim=(start, end), ylim=(lowest - margin, history.record + margin))
    return legend(ax, 3)


def _label_the_record(ax: Axes, history: History) -> None:
    top = int(np.argmax(history.y))
    name = history.names[top] if history.names else ""
    label = f"{history.y[top]:.2f}" if history.y[top] >= 1 else f"{history.y[top]:.3g}"
    if 0 < len(name) <= _LONGEST_NAME and drawable(name):
        label = f"{name}, {label}"
    late = history.t[top] > (history.t[0] + history.end) / 2
    ax.annotate(
        label,
        (history.t[top], history.y[top]),
        xytext=(-4 if late else 4, 2),
        textcoords="offset points",
        ha="right" if late else "left",
        fontsize=9,
        parse_math=False,
        zorder=5,
    )


def _densities(
    ax: Axes, values: Array, density: Callable[[Array], Array], lowest: float, total: int
) -> Axes:
    """Draw a histogram of `values`, as a share of `total`, under an exact density."""
    if not len(values):
        raise InputError("the runs hold nothing to draw: simulate more, or a longer window")
    low, high = np.quantile(values, [0.0005, 0.9995])
    low = lowest if low - lowest < 0.05 * (high - low) else low
    counts, edges = np.histogram(values, 50, (low, high))
    ax.stairs(
        counts / total / np.diff(edges), edges, fill=True, color=SKY, alpha=0.6, label="Simulated"
    )
    x = np.linspace(edges[0], edges[-1], 100)
    ax.plot(x, density(x), color=BLACK, linewidth=1.3, label="Exact")
    return legend(ax)


def _pooled(
    law: Callable[[float], Distribution], start: float, end: float, nodes: int
) -> Callable[[Array], Array]:
    """Return the density over all events in a window: each time's, weighted by its rate."""
    times, weights = panel_nodes(np.array(start), np.array(end), nodes)
    laws = [law(t) for t in times]
    weights = weights * [each.rate for each in laws]  # type: ignore[attr-defined]
    return lambda x: weights @ [each.pdf(x) for each in laws] / weights.sum()


def oldest_age_density(
    runs: Runs, model: Model, t: float | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the simulated and the exact density of the oldest age at `t`, by default the end."""
    t = runs.end if t is None else t
    ax = axes(ax, f"Oldest age in {t:.6g} (years)", "Density (per year)")
    ages = runs.age_at(t)
    return _densities(
        ax, ages[ages > model.entry_age], oldest_age(model, t).pdf, model.entry_age, len(ages)
    )


def peak_density(runs: Runs, model: Model, ax: Axes | None = None) -> Axes:
    """Draw the simulated and the exact density of the holders' ages at death in the window."""
    ax = axes(ax, "Holder's age at death (years)", "Density (per year)")
    _, _, peaks, _ = runs.deaths()
    exact = _pooled(lambda t: peak_age(model, t), runs.start, runs.end, _TIMES_OF_PEAKS)
    return _densities(ax, peaks, exact, model.entry_age, len(peaks))


def reign_density(runs: Runs, model: Model, ax: Axes | None = None) -> Axes:
    """Draw the simulated and the exact density of the reigns that begin in the window."""
    ax = axes(ax, "Length of reign (years)", "Density (per year)")
    began = runs.accessions()
    reigns = (runs.block.died - began)[(began > runs.start) & (began <= runs.end)]
    exact = _pooled(lambda t: reign_length(model, t), runs.start, runs.end, _TIMES_OF_REIGNS)
    return _densities(ax, reigns[np.isfinite(reigns)], exact, 0.0, len(reigns))
