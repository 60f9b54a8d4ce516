"""The paper's figures, drawn afresh, and those of fit recovery and calibration.

Each plot function draws on `ax`, or on a new pyplot figure, and returns the axes.
"""

from collections.abc import Callable, Iterator, Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

import simlongevity._drawing as style
from analytic import GammaGompertz, delay_approximation, oldest_age, published_model
from analytic._core import Array, one_of
from simlongevity._drawing import UNITS, draw_history
from simlongevity._reading import titleholders
from validation._calibration_plots import calibration_figure, calibration_ranks
from validation._experiment_plots import lollipop, power_curve, zip_plot
from validation._paper import BACKTEST_END, LAST_DEATH, OUTLIERS, paper_fit
from validation._recovery import Recovery

__all__ = [
    "PAPER_FIGURES",
    "age_since_1955",
    "calibration_figure",
    "calibration_ranks",
    "densities_by_year",
    "lollipop",
    "oldest_age_diagram",
    "power_curve",
    "recovery_bias",
    "recovery_coverage",
    "recovery_figure",
    "successor_diagram",
    "survival_by_entry_age",
    "zip_plot",
]

_LINES = ("-", "--", "-.", ":")


def age_since_1955(ax: Axes | None = None) -> Axes:
    """Draw the oldest age, with the mean ± 1 s.d. of the fits to all data and to that up to 1988.

    The bands use the delay approximation, as the paper's do.
    """
    ax, history = style.axes(ax, "Date (year)", "Oldest age (years)"), titleholders(2019)
    years = np.linspace(1955, 2019, 9)
    fits = (
        ("all data", LAST_DEATH, style.BLUE, "-"),
        ("data to 1988", BACKTEST_END, style.VERMILION, "--"),
    )
    for label, until, colour, line in fits:
        model = paper_fit(until).model
        mean, std = np.transpose(
            [(a.mean, a.std) for a in (delay_approximation(model, t) for t in years)]
        )
        ax.plot(years, mean, line, color=colour, label=f"Mean ± s.d., {label}")
        ax.fill_between(years, mean - std, mean + std, color=colour, alpha=0.15, linewidth=0)
    draw_history(ax, history, color=style.BLACK, linewidth=1.1, label="Observed")
    deaths = history.to_frame().set_index("name")
    for name, side in zip(OUTLIERS, ("right", "left"), strict=True):
        point = tuple(deaths.loc[name, ["t", "y"]])
        ax.annotate(name, point, xytext=(0, 4), textcoords="offset points", ha=side, fontsize=9)
    ax.margins(x=0.01, y=0.08)
    return style.legend(ax, 3)


def densities_by_year(ax: Axes | None = None) -> Axes:
    """Draw the published model's density of the oldest age every 20 years from 1960 to 2100."""
    ax, ages = (
        style.axes(ax, "Oldest age (years)", "Density (per year)"),
        np.linspace(106, 136, 400),
    )
    for i, year in enumerate(range(1960, 2101, 20)):
        density = oldest_age(published_model(), year).pdf(ages)
        ax.plot(ages, density, _LINES[i % 2], color=style.CYCLE[i], label=str(year))
    return style.legend(ax, 4)


def survival_by_entry_age(ax: Axes | None = None) -> Axes:
    """Draw survival from the entry age of those born in 2000, under each published model."""
    ax = style.axes(ax, "Age (years)", "Share alive, of those who entered")
    for i, entry_age in enumerate((0, 30, 60)):
        ages = np.linspace(entry_age, 130, 300)
        alive = published_model(entry_age).survival(ages, 2000)
        ax.plot(ages, alive, _LINES[i], color=style.CYCLE[i], label=f"Entry age {entry_age}")
    return style.legend(ax, 3)


def _diagram(ax: Axes | None, after_a_death: bool) -> Axes:
    """Draw a small population by birth and lifespan, and shade where an event allows nobody."""
    ax = style.axes(ax, "Date of birth (years before t)", "Lifespan (years)")
    rng = np.random.default_rng(1)
    law = GammaGompertz(K=0.004, b=0.06, gamma=0.1)
    age = rng.uniform(0, 100, rng.poisson(60))
    life = law.inverse_cumulative_hazard(rng.standard_exponential(len(age)), 2000)
    alive = life > age
    oldest = age[alive].max()
    x, y = oldest + 3, oldest + 20 if after_a_death else 100
    ax.plot([0, 100], [0, 100], color=style.GREY, linewidth=1, label="Dies at t")
    ax.fill_between(
        [x, y], [x, y], 100, color=style.GREY, alpha=0.3, linewidth=0, label="Must be empty"
    )
    ax.plot(age[alive], life[alive], "o", color=style.BLUE, markersize=4, label="Alive at t")
    ax.plot(age[~alive], life[~alive], "x", color=style.BLACK, markersize=4, label="Dead at t")
    ticks: dict[float, str] = {0: "0", x: f"x = {x:.0f}", 100: "100"}
    if after_a_death:
        ax.plot(y, y, "*", color=style.VERMILION, markersize=12, label="The holder")
        ticks[y] = f"y = {y:.0f}"
    ax.set_xticks(list(ticks), list(ticks.values()))
    ax.set(xlim=(100, 0), ylim=(0, 100))
    return style.legend(ax, 3 if after_a_death else 4)


def successor_diagram(ax: Axes | None = None) -> Axes:
    """Draw the event that the successor of a holder who dies at t, aged y, is younger than x."""
    return _diagram(ax, after_a_death=True)


def oldest_age_diagram(ax: Axes | None = None) -> Axes:
    """Draw the event that the oldest age at t is below x."""
    return _diagram(ax, after_a_death=False)


PAPER_FIGURES: Mapping[str, Callable[..., Axes]] = {
    plot.__name__: plot
    for plot in (
        age_since_1955,
        densities_by_year,
        survival_by_entry_age,
        successor_diagram,
        oldest_age_diagram,
    )
}


def _by_kind(recovery: Recovery, parameter: str, ax: Axes) -> Iterator[tuple[Array, dict, dict]]:
    """Lay out the windows' lengths, and yield each likelihood's positions, columns and style."""
    table = recovery.table
    one_of("parameter", parameter, table["parameter"].unique())
    ax.set_xscale("log")
    ax.set_xticks(table["years"].unique(), [f"{years:g}" for years in table["years"].unique()])
    ax.xaxis.set_minor_locator(NullLocator())
    for i, (kind, rows) in enumerate(table[table["parameter"] == parameter].groupby("kind")):
        look = {
            "color": style.CYCLE[i],
            "marker": "o^"[i % 2],
            "markersize": 4,
            "linewidth": 1,
            "label": kind,
        }
        yield rows["years"].to_numpy() * 1.03 ** (2 * i - 1), dict(rows.items()), look


def recovery_bias(recovery: Recovery, parameter: str, ax: Axes | None = None) -> Axes:
    """Draw a parameter's bias, ± 2 Monte Carlo errors, and its RMSE against the window's length."""
    ax = style.axes(
        ax, "Window (years)", f"Error in {parameter} ({UNITS.get(parameter, 'no unit')})"
    )
    ax.axhline(0, color=style.GREY, linewidth=1)
    for years, rows, look in _by_kind(recovery, parameter, ax):
        kind = look.pop("label")
        ax.errorbar(years, rows["bias"], 2 * rows["bias_se"], **look, label=f"Bias, {kind}")
        ax.plot(years, rows["rmse"], **look, linestyle=":", fillstyle="none", label=f"RMSE, {kind}")
    return style.legend(ax)


def recovery_coverage(recovery: Recovery, parameter: str, ax: Axes | None = None) -> Axes:
    """Draw the coverage of a parameter's profile interval, ± 2 Monte Carlo errors."""
    ax = style.axes(ax, "Window (years)", f"Coverage for {parameter} (%)")
    ax.axhline(100 * recovery.confidence, color=style.GREY, linewidth=1)
    for years, rows, look in _by_kind(recovery, parameter, ax):
        ax.errorbar(years, 100 * rows["coverage"], 200 * rows["coverage_se"], **look)
    return style.legend(ax)


def recovery_figure(recovery: Recovery) -> Figure:
    """Return a figure with `recovery_bias` above `recovery_coverage`, for each parameter."""
    names = recovery.table["parameter"].unique()
    figure = Figure(figsize=(style.SMALL[0] * len(names), 2 * style.SMALL[1]), layout="constrained")
    for name, (upper, lower) in zip(
        names, figure.subplots(2, len(names), squeeze=False).T, strict=True
    ):
        recovery_bias(recovery, name, upper)
        recovery_coverage(recovery, name, lower)
    return figure
