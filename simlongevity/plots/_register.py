"""Figures of a fitted tail. Each allows for who the data miss."""

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from analytic._core import Array, InputError
from analytic._tails import TailFit
from simlongevity._drawing import BLACK, BLUE, SKY, axes, legend


def tail_hazard(tail: TailFit, width: float | None = None, ax: Axes | None = None) -> Axes:
    """Draw the hazard in bands of age, with 95% intervals, under the fitted law's.

    Args:
        tail: What `fit_tail` returns.
        width: Of a band, in years; see `TailFit.hazard_by_age`.
        ax: Where to draw.
    """
    _require_converged(tail)
    bands, record = tail.hazard_by_age(width).dropna(), tail.data.record
    if bands.empty:
        raise InputError("the deaths cannot fix a hazard in each band of age: give a larger width")
    ax = axes(ax, "Age (years)", "Hazard (per year)")
    first, last = bands["age"], np.minimum(bands["to_age"], record)
    ax.hlines(bands["hazard"], first, last, color=BLACK, linewidth=0.7)
    _intervals(ax, (first + last) / 2, bands["hazard"], bands["low"], bands["high"], "By age, 95%")
    ages = np.linspace(tail.above, record, 200)
    fitted = tail.hazard(ages)
    ax.plot(ages, fitted, color=BLUE, linewidth=1.6, label=f"{tail.law.capitalize()} fit")
    # A wide interval or a hazard near its limit must not flatten the rest.
    ax.set_ylim(0, 1.08 * min(max(bands["high"].max(), fitted.max()), 2.5 * bands["hazard"].max()))
    return legend(ax)


def tail_stability(
    tail: TailFit, thresholds: ArrayLike | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the law's estimate above higher and higher ages. Where the law holds, it is level.

    Args:
        tail: What `fit_tail` returns. To see lower thresholds, fit above the lowest.
        thresholds: The ages in years; see `TailFit.stability`.
        ax: Where to draw.
    """
    _require_converged(tail)
    name, label = _steady(tail)
    table = tail.stability(thresholds)
    ax = axes(ax, "Threshold age (years)", label)
    values, low, high = table[name], table[f"{name}_low"], table[f"{name}_high"]
    ax.axhline(tail.params[name], color=BLUE, linewidth=1.4, label=f"Above {tail.above:g}")
    if name != "scale" and tail.law != "weibull":
        ax.axhline(0, color=BLACK, linewidth=0.8, linestyle=":", label="Constant hazard")
    low, high = _drawn_ends(values, low, high)
    _intervals(ax, table.index, values, low, high, "Estimate, 95%")
    failed = table.index[values.isna()]
    if len(failed):
        heights = np.full(len(failed), tail.params[name])
        ax.plot(failed, heights, "x", color=BLACK, label="No estimate")
    return legend(ax)


def tail_qq(tail: TailFit, ax: Axes | None = None) -> Axes:
    """Draw the sorted ages at death against what the fitted law expects of the same cohorts."""
    _require_converged(tail)
    table = tail.quantiles()
    ax = axes(ax, "Expected age at death (years)", "Age at death (years)")
    expected = table["expected"]
    band = table["low"], table["high"]
    ax.fill_between(expected, *band, color=SKY, alpha=0.3, linewidth=0, label="95% band")
    ax.plot(expected, expected, color=BLUE, linewidth=1.2, label=f"{tail.law.capitalize()} fit")
    ax.plot(expected, table["observed"], "o", color=BLACK, markersize=2.5, label="Deaths")
    return legend(ax, 3)


def tail_forest(
    tail: TailFit, by: str, cuts: ArrayLike | None = None, ax: Axes | None = None
) -> Axes:
    """Draw each group's own estimate with its 95% interval, above that of all together.

    Args:
        tail: What `fit_tail` returns. For Gompertz's law the estimate is the slope.
        by, cuts: As in `TailFit.test_groups`.
        ax: Where to draw.
    """
    _require_converged(tail)
    (name, label), groups = _steady(tail), tail.test_groups(by, cuts)
    fits = [*groups.fits.items(), ("All", groups.pooled)]
    rows = [fit.to_row() for _, fit in fits]
    values, low, high = (
        np.array([row[name + end] for row in rows]) for end in ("", "_low", "_high")
    )
    ax, places = axes(ax, f"{label}\nabove {tail.above:g}", "Group (deaths)"), -np.arange(len(fits))
    low, high = _drawn_ends(values, low, high)
    ax.hlines(places, low, high, color=[BLACK] * len(groups.fits) + [BLUE], linewidth=1.2)
    ax.plot(values[:-1], places[:-1], "s", color=BLACK, markersize=4.5, label="Estimate, 95%")
    ax.plot(values[-1], places[-1], "D", color=BLUE, markersize=6)
    if name != "scale" and tail.law != "weibull":
        ax.axvline(0, color=BLACK, linewidth=0.8, linestyle=":", label="Constant hazard")
    names = [
        f"{group} ({fit.deaths:,}{'' if fit.converged else ', no estimate'})" for group, fit in fits
    ]
    ax.set_yticks(places, names, parse_math=False)
    ax.set_ylim(places[-1] - 0.6, 0.6)
    return legend(ax, 1)


def _steady(tail: TailFit) -> tuple[str, str]:
    """Return the parameter that does not change with the threshold, or else the last, labelled."""
    family = tail.posed.family
    name = getattr(family.example, "steady", None)
    name = name if name in tail.free else tail.free[-1]
    unit = family.parameters[name].unit
    return name, f"{tail.law.capitalize()} {name}" + (
        f" ({unit})" if unit not in ("", "no unit") else ""
    )


def _intervals(
    ax: Axes, x: ArrayLike, y: ArrayLike, low: ArrayLike, high: ArrayLike, label: str
) -> None:
    ax.vlines(x, low, high, color=BLACK, linewidth=1)
    ax.plot(x, y, "o", color=BLACK, markersize=3.5, label=label, zorder=3)


def _drawn_ends(values: ArrayLike, low: ArrayLike, high: ArrayLike) -> tuple[Array, Array]:
    """Let an interval whose end is infinite or unknown run a little beyond all the others."""
    rows = np.array([values, low, high], dtype=float)
    known = np.isfinite(rows)
    if not known.any():
        return rows[1], rows[2]
    margin = 0.1 * np.ptp(rows[known])
    furthest = [[rows[known].min() - margin], [rows[known].max() + margin]]
    lows, highs = np.where(known[1:] | ~known[0], rows[1:], furthest)
    return lows, highs


def _require_converged(tail: object) -> None:
    if not isinstance(tail, TailFit):
        raise InputError(f"tail must be what fit_tail returns, not {type(tail).__name__}")
    if not tail.converged:
        raise InputError(f"the fit did not converge ({tail.message})")
