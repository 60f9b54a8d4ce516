"""From a table of a file to a `LifeTable`."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._core import InputError, number, one_of
from analytic._life_tables import LifeTable
from simlongevity._reading.log import ReadingLog, counted, option
from simlongevity._reading.series.layout import COHORT, Layout
from simlongevity._reading.series.measures import (
    MEASURES,
    hazards,
    measure_by_content,
    measures_in,
    unit_in,
)
from simlongevity._reading.series.panel import (
    Panel,
    chosen_rows,
    columns_of_sex,
    read_panel,
    settled_sex,
    wanted_sex,
)
from simlongevity._reading.tables import Table
from simlongevity._reading.words import words

_PLAIN_VALUES = (["obs", "value"], ["value"])  # where another column names the measure
_SPARSE_FROM = 100  # the age from which raw rates may well have gaps
_OLD_AGE, _LOWEST_OLD_RATE = 90, 0.06  # in real populations the rate there is 0.08 or more


@dataclass(frozen=True)
class RateOptions:
    """The options of `read_life_table`."""

    sex: str | None
    where: Mapping[Any, Any] | None
    column: str | int | None
    measure: str | None
    by: str | None
    year: float | None
    scale: float | None


def life_table_of(
    table: Table, layout: Layout, heading: str, options: RateOptions, log: ReadingLog
) -> LifeTable:
    """Read the rates that the options choose."""
    if options.measure is not None:
        one_of("measure", options.measure, MEASURES)
    wanted = wanted_sex(options.sex)
    rows, sex = chosen_rows(table, layout, wanted, options.where, log)
    columns, sex_of_column = _value_columns(table, layout, options, wanted)
    # What the file says about its values, from the nearest to them to the farthest.
    beside = [j for j in table.used if j not in layout.values]
    header = [table.label(j) for j in (beside if layout.across else columns) if table.names[j]]
    keys = [table.cell(rows[0], j) for j in beside]
    titles = [heading, log.label]
    named = (found[0] for text in header + keys + titles if len(found := measures_in(text)) == 1)
    measure = options.measure or next(named, None)
    if measure is None and layout.across and "country_code" in map(str.lower, header):
        measure = "mx"  # the only rates that the UN's R packages hold
    panel = read_panel(table, layout, rows, columns, log, counts=measure == "lx", flag="--where")
    if np.isnan(panel.values).all():
        raise InputError(f"{table.column(columns[0])} holds no rates")
    by = options.by or _orientation(table, layout, titles)
    if by == "period" and options.year is None:
        panel = _without_empty_years(panel, log)
    _require_every_age(panel)
    if options.scale is None:
        scale = next((unit for text in [*header, heading] if (unit := unit_in(text)) != 1), 1.0)
    else:
        scale = number("scale", options.scale, above=0)
    ages, rates = hazards(panel, measure or measure_by_content(panel), scale, log)
    years = _years(panel, options.year, log)
    if years is not None and options.year is not None and len(years) < rates.shape[1]:
        rates = rates[:, [np.searchsorted(panel.years[:, 0], options.year, side="right") - 1]]
    sex = settled_sex(wanted, sex or sex_of_column, titles, log)
    result = LifeTable(ages, years, rates, by, sex=sex, name=_name(heading, log))
    if not np.isinf(panel.ages[-1, 1]) and result.last_age is not None:
        _require_nobody_beyond(panel, rates, result.last_age)
    _check_old_age(result, log)
    return result


def _value_columns(
    table: Table, layout: Layout, options: RateOptions, sex: str
) -> tuple[list[int], str]:
    if layout.across:
        if options.column is not None:
            raise InputError(f"the table is wide, so choose its rows with {option('where')}")
        return layout.values, ""
    if options.column is not None:
        return columns_of_sex(table, [table.find(options.column, "column")], sex)
    columns = layout.values
    if any(re.fullmatch(r"q\(?x\)?", table.label(j)) for j in columns):
        # Beside qx in lower case, Mx is the actuaries' commutation function, and no death rate.
        columns = [j for j in columns if not re.fullmatch(r"M\(?x\)?", table.label(j))]
    columns = [j for j in columns if words(table.label(j)) in _PLAIN_VALUES] or columns
    for measure in [options.measure] if options.measure else MEASURES:
        if named := [j for j in columns if measure in measures_in(table.label(j))]:
            columns = named
            break
    columns, sex = columns_of_sex(table, columns, sex)
    if len(columns) > 1:
        raise InputError(
            f"the columns {table.listing(columns)} could each hold the rates; name one with "
            f"{option('column')}"
        )
    return columns, sex


def _without_empty_years(panel: Panel, log: ReadingLog) -> Panel:
    empty = np.asarray(np.isnan(panel.values).all(axis=0))
    if empty.any():
        log.warnings.append(
            f"Left out {counted(empty.sum(), 'year')} with no rates, the first being "
            f"{panel.years[empty][0, 0]:g}."
        )
    return panel.in_years(~empty)


def _check_old_age(table: LifeTable, log: ReadingLog) -> None:
    """Warn of rates that are too low to be those of people, as after a mistake of units."""
    rates = table.rates[np.searchsorted(table.ages, _OLD_AGE, side="right") - 1]
    if table.ages[0] <= _OLD_AGE <= table.ages[-1] and not np.isnan(rates).all():
        highest = np.nanmax(rates)
        if highest < _LOWEST_OLD_RATE:
            log.warnings.append(
                f"The death rate at age {_OLD_AGE} is at most {highest:.2g} a year, lower than in "
                "any population so far. Check the column, the measure and the scale. Where ages "
                "are five years apart, a qx is read as the chance of death within all five."
            )


def _require_every_age(panel: Panel) -> None:
    """Refuse ages that are skipped. Groups may only widen, from single years to 5 or 10."""
    starts, lasts = panel.ages.T
    widths = np.diff(starts)
    for k, width in enumerate(widths):
        if lasts[k] > starts[k]:
            expected = lasts[k] + 1 if starts[k + 1] != lasts[k] else lasts[k]
        elif k and not np.isclose(width, widths[k - 1]):
            regular = width in (4, 5, 10) and starts[k + 1] % 5 == 0 and width > widths[k - 1]
            goes_on = k + 1 == len(widths) or widths[k + 1] >= width
            if width < widths[k - 1]:
                raise InputError(f"age {starts[k - 1] + width:g} is missing")
            abridged = regular and goes_on and (starts[k] <= 5 or k + 1 < len(widths))
            expected = starts[k + 1] if abridged else starts[k] + widths[k - 1]
        else:
            continue
        if expected > starts[k + 1]:
            raise InputError(f"the age groups from {starts[k]:g} and {starts[k + 1]:g} overlap")
        if expected < starts[k + 1]:
            raise InputError(
                f"age {expected:g} is missing: {starts[k + 1]:g} follows {starts[k]:g}"
            )
    known = ~np.isnan(panel.values)
    between = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
    gaps = between & ~known & (starts < _SPARSE_FROM)[:, None]
    for age, year in np.argwhere(gaps):
        gaps[age, year] = panel.cell(age, year) != "."  # the HMD's mark for "nobody at risk"
    panel.refuse(gaps, "is missing, between ages that have values")


def _require_nobody_beyond(panel: Panel, rates: np.ndarray, last_age: float) -> None:
    """Refuse a chance of death of 1 in the midst of a table, which would cut it short."""
    row = int(np.searchsorted(panel.ages[:, 0], last_age))
    later = rates[row + 1 :]
    if last_age < _SPARSE_FROM and (np.isfinite(later) & (later > 0)).any():
        bad = np.zeros(panel.values.shape, dtype=bool)
        bad[row] = True
        panel.refuse(bad, "leaves nobody alive, but higher ages have rates")


def _years(panel: Panel, year: float | None, log: ReadingLog) -> np.ndarray | None:
    starts, lasts = panel.years.T
    if year is not None:
        year = number("year", year)
        if year < starts[0] or year > lasts[-1]:
            raise InputError(f"the table's years are {starts[0]:g} to {lasts[-1]:g}, not {year:g}")
        return np.array([year])
    if np.isnan(starts[0]):
        return None
    steps = starts[1:] - np.maximum(lasts[:-1] - 1, starts[:-1])
    if len(set(np.diff(starts))) > 1 and (steps > 2).any() | (lasts == starts).all():
        k = int(steps.argmax())
        log.warnings.append(
            f"The years are unevenly spaced: {starts[k + 1]:g} follows {starts[k]:g}. Each year's "
            "rates are held until the next."
        )
    return starts


def _orientation(table: Table, layout: Layout, titles: list[str]) -> str:
    if layout.year is not None and COHORT & set(words(table.label(layout.year))):
        return "cohort"
    for title in titles:
        said = set(words(title))
        if "period" in said:
            break
        if said & {"cohort", "cohorts", "generation", "fltcoh", "mltcoh", "bltcoh"}:
            return "cohort"
    return "period"


def _name(heading: str, log: ReadingLog) -> str:
    name = heading if 10 < len(heading) < 100 else log.label
    return ", ".join([name, *log.filters.values()])
