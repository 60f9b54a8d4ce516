"""From a life table as it is given to a complete grid: years outside it, closure, equal cells."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError
from analytic._life_tables.arguments import age_edges
from analytic._life_tables.closures import Closure, Schedule, closures_of, with_gaps_filled
from analytic._life_tables.groups import graduate
from analytic._life_tables.lexis import CohortLexis, Lexis, PeriodLexis

Table = Any  # a `LifeTable`, whose module imports this one


# Rates that fell for ever would leave some people immortal.
IMPROVING_YEARS = 200
_MOST_CELLS = 4_000_000
_OPEN_ROWS = 30  # copies of the open row, which keep the oldest lives on the grid's quick path


@dataclass(frozen=True)
class Cells:
    """A closed table as a law of lifespan, in years since entry and dates of entry.

    Attributes:
        lexis: The grid.
        step: The side of a cell, in years.
        offset: The years from the grid's first age to the entry age.
        origin: The date of entry of the life that begins in the grid's corner.
        last_age: The years from entry to the last age; infinite if there is none.
        rules: The closure's rules, with their default ages chosen.
        age_breaks, cohort_breaks, period_breaks: As in `Lifespan`.
    """

    lexis: Lexis
    step: float
    offset: float
    origin: float
    last_age: float
    rules: list[Closure]
    age_breaks: Array
    cohort_breaks: Array
    period_breaks: Array

    @property
    def limit(self) -> float:
        """The longest possible time from entry to death, in years."""
        return self.last_age + self.step

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard per year."""
        rate = self._on_grid(self.lexis.hazard, self._row(x), t) / self.step
        if math.isinf(self.last_age):
            return rate
        with np.errstate(divide="ignore"):
            closing = 1 / np.maximum(np.subtract(self.limit, x), 0.0)
        return np.where(np.less(x, self.last_age), rate, closing)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the cumulative hazard."""
        h = self._on_grid(self.lexis.cumulative, self._row(np.minimum(x, self.last_age)), t)
        if self.offset:
            h = np.maximum(h - self._before_entry(t), 0.0)
        if math.isinf(self.last_age):
            return h
        with np.errstate(divide="ignore"):
            return h - np.log(np.clip(np.subtract(self.limit, x) / self.step, 0.0, 1.0))

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        h = np.asarray(h, dtype=float)
        total = h + self._before_entry(t) if self.offset else h
        x = self._on_grid(self.lexis.inverse, total, t)
        if self.step != 1 or self.offset:
            x = np.maximum(x * self.step - self.offset, 0.0)
        if math.isinf(self.last_age):
            return x
        rest = np.maximum(h - self.cumulative_hazard(self.last_age, t), 0.0)
        return np.where(rest > 0, self.limit - self.step * np.exp(-rest), x)

    def _row(self, x: ArrayLike) -> Array:
        return (np.asarray(x, dtype=float) + self.offset) / self.step

    def _before_entry(self, t: ArrayLike) -> Array:
        return self._on_grid(self.lexis.cumulative, self.offset / self.step, t)

    def _on_grid(self, f: Callable[[Array, Array], Array], x: ArrayLike, t: ArrayLike) -> Array:
        column = np.asarray(t, dtype=float) - self.origin
        if self.step != 1:
            column = column / self.step
        values, column = np.broadcast_arrays(np.asarray(x, dtype=float), column)
        with np.errstate(all="ignore"):
            return f(values.ravel(), column.ravel()).reshape(values.shape)


def cells_of(table: Table) -> Cells:
    """Close a table, fill in the years outside it, and cut it into equal cells."""
    step = _common_step(table)
    dates, schedule = _within_years(table, step)
    if table.graduated:
        edges = age_edges(table.ages, table.last_age, table.open_group)
        ages, rates = graduate(edges, schedule.rates, step)
        schedule = replace(schedule, ages=ages, rates=rates)
    rules = []
    for rule in closures_of(table.closure):
        rules.append(rule.settled(schedule))
        schedule = rules[-1].close(schedule)
    schedule = with_gaps_filled(schedule)
    last_age = math.inf if schedule.last_age is None else schedule.last_age
    if table.entry_age > last_age:
        raise InputError(f"entry_age ({table.entry_age:g}) is above the last age, {last_age:g}")
    places = (schedule.ages - table.ages[0]) / step
    if not np.allclose(places, places.round(), rtol=0, atol=1e-6):
        raise InputError(f"the closure {table.closure} must begin at one of the table's whole ages")
    _require_complete(schedule, table)
    dates, schedule = _beyond_years(table, dates, schedule)

    first = table.ages[0] + step * math.floor((table.entry_age - table.ages[0]) / step + 1e-9)
    count = max(round((schedule.ages[-1] - first) / step), 0) + 1 + _OPEN_ROWS
    _require_room(count * (len(dates) + count), step)
    rows = np.searchsorted(schedule.ages, first + step * (np.arange(count) + 0.5)) - 1
    rates = schedule.rates[rows] * step
    offset = max(table.entry_age - first, 0.0)
    changes = dates[1:][(np.diff(rates, axis=1) != 0).any(axis=0)]
    edges = np.append(schedule.ages, [last_age, last_age + step]) - table.entry_age
    if table.by == "cohort":
        lexis: Lexis = CohortLexis(rates)
        origin, cohorts, periods = dates[0] + table.entry_age, changes + table.entry_age, dates[:0]
    else:
        lexis, origin, periods = PeriodLexis(rates), dates[0] + offset, changes
        # A life's hazard has a corner wherever it passes through a corner of a cell.
        corners = np.subtract.outer(changes, np.append(offset, schedule.ages[rows] - first))
        cohorts = np.unique((corners + offset).round(9))
    age_breaks = edges[(edges > 0) & np.isfinite(edges)]
    life = last_age - table.entry_age
    return Cells(lexis, step, offset, origin, life, rules, age_breaks, cohorts, periods)


def _common_step(table: Table) -> float:
    """Return the largest part of a year that divides every width of age and of time."""
    widths = np.unique(np.concatenate([np.diff(table.ages), np.diff(table.years)]))
    parts = 1
    for width in widths:
        fraction = Fraction(width).limit_denominator(1461)
        if abs(fraction - width) > 1e-9:
            raise InputError(
                f"ages and years must lie on a regular grid, such as whole years or months, but "
                f"one step is {width:.10g} years"
            )
        parts = math.lcm(parts, fraction.denominator)
    return 1 / parts


def _require_room(cells: float, step: float) -> None:
    if cells > _MOST_CELLS:
        raise InputError(
            f"the table needs {cells:,.0f} cells of {step:.4g} years each way, and the limit is "
            f"{_MOST_CELLS:,}; use wider cells, or fewer ages or years"
        )


def _within_years(table: Table, step: float) -> tuple[Array, Schedule]:
    """Return the start of each equal column in the table's years, and their rates."""
    if not len(table.years):
        unnamed = np.array([np.nan])
        return np.zeros(1), Schedule(table.ages, table.rates, unnamed, step, table.last_age)
    start, end = table.span
    _require_room((end - start) / step * len(table.ages), step)
    dates = start + step * np.arange(round((end - start) / step))
    columns = np.searchsorted(table.years, dates + step / 2) - 1
    observed = np.clip(columns, *_observed_columns(table))
    rates = np.take_along_axis(table.rates, observed, axis=1)
    rates = rates * _improved(table, table.years[columns] - table.years[observed])
    return dates, Schedule(table.ages, rates, table.years[columns], step, table.last_age)


def _beyond_years(table: Table, dates: Array, schedule: Schedule) -> tuple[Array, Schedule]:
    """Add the columns in which the first and the last year's rates go on changing."""
    if not (table.improvement or table.past_improvement):
        return dates, schedule
    step, (start, end) = schedule.step, table.span
    _require_room(2 * IMPROVING_YEARS / step * len(schedule.ages), step)
    margin = step * np.arange(1, round(IMPROVING_YEARS / step) + 1)
    earlier, later = start - margin[::-1], dates[-1] + margin
    # A group of years stands for its middle, so the distance is counted from there.
    edges = np.append(table.years, end)
    middles = edges[:2].mean() - step / 2, edges[-2:].mean() - step / 2
    changing = schedule.ages[:, None] < schedule.fixed_from
    before, after = (
        schedule.rates[:, [column]] * np.where(changing, _improved(table, distance), 1.0)
        for column, distance in ((0, earlier - middles[0]), (-1, later - middles[1]))
    )
    rates = np.hstack([before, schedule.rates, after])
    years = np.pad(schedule.years, len(margin), mode="edge")
    return np.concatenate([earlier, dates, later]), replace(schedule, rates=rates, years=years)


def _improved(table: Table, distance: Array) -> Array:
    """Return the factor on a rate `distance` years after its own year, or before it."""
    past = table.improvement if table.past_improvement is None else table.past_improvement
    yearly = 1 - np.where(distance < 0, past, table.improvement)
    return yearly ** np.clip(distance, -IMPROVING_YEARS, IMPROVING_YEARS)


def _observed_columns(table: Table) -> tuple[np.ndarray, np.ndarray]:
    """Return each age's first and last column.

    A cohort table is blank where a cohort had that age before the records began, or has not yet
    had it. Those cells lie outside the table's years, and are no gaps.
    """
    known = ~np.isnan(table.rates)
    inside = np.ones_like(known)
    if table.by == "cohort":
        dates = np.add.outer(table.ages, table.years)
        inside = (dates >= dates[known].min()) & (dates <= dates[known].max())
    first = inside.argmax(axis=1)
    last = len(table.years) - 1 - inside[:, ::-1].argmax(axis=1)
    return first[:, None], last[:, None]


def _require_complete(schedule: Schedule, table: Table) -> None:
    """Refuse gaps, and an open age at which nobody dies, among the ages that are used."""
    first = schedule.row(table.entry_age)
    rates, ages = schedule.rates[first:], schedule.ages[first:]
    endless = schedule.last_age is None and not (rates[-1] > 0).all()
    if not endless and not np.isnan(rates).any():
        return
    bad = np.isnan(rates)
    bad[-1] |= rates[-1] == 0
    row, column = np.argwhere(bad)[0]
    fault = "missing or infinite" if np.isnan(rates[row, column]) else "0"
    cell = f"the rate at age {ages[row]:g}{schedule.in_year(column)} is {fault}"
    sound = np.asarray((rates > 0).all(axis=1))
    if row + 1 < len(ages) and sound[row + 1 :].all():
        raise InputError(f"{cell}; fill it in, or choose an entry age above it")
    below = np.flatnonzero(sound[:row])
    advice = ""
    if len(below):
        top = min(ages[below[-1]], 99)
        advice = f", such as 'kannisto:{max(top - 19, table.ages[0]):g}-{top:g}'"
    raise InputError(
        f"{cell}. Rates with gaps or zeros at the highest ages need a closure from below "
        f"them{advice}"
    )
