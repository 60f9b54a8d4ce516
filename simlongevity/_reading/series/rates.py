"""From the strips of a file to a `LifeTable`."""

import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytic._core import Array, InputError, number, one_of
from analytic._life_tables import AGE_BASES, LifeTable
from simlongevity._reading.log import ReadingLog, counted, option
from simlongevity._reading.series.hazards import HIGHEST_RATE, hazards, measure_by_content
from simlongevity._reading.series.measures import MEASURES, basis_in, quantity_in, unit_in
from simlongevity._reading.series.panel import Panel, panel_of
from simlongevity._reading.series.rate_checks import (
    check_old_age,
    require_every_age,
    require_nobody_beyond,
)
from simlongevity._reading.series.selection import (
    Flags,
    columns_of,
    of_quantity,
    of_sex,
    strips_in,
    wanted_sex,
)
from simlongevity._reading.series.sheets import Place
from simlongevity._reading.series.strips import COHORT, Strip
from simlongevity._reading.words import words

_FLAG = Flags()
_LARGE_UNIT = 1e-4  # in rates per 10,000 or more, 5.790 and 5,790 are thousands


@dataclass(frozen=True)
class RateOptions:
    """The options of `read_life_table`."""

    sex: str | None = None
    column: str | int | None = None
    measure: str | None = None
    by: str | None = None
    year: float | None = None
    scale: float | None = None
    age_basis: str | None = None


def life_table_in(source: Any, place: Place, options: RateOptions, log: ReadingLog) -> LifeTable:
    """Read the rates that the options choose."""
    for name, choices in (("measure", MEASURES), ("age_basis", AGE_BASES)):
        if getattr(options, name) is not None:
            one_of(name, getattr(options, name), choices)
    wanted = wanted_sex(options.sex)
    everything = strips_in(source, place, options.column, True, _FLAG, log)
    strips, measure = _of_measure(everything, options)
    strips, sex = of_sex(strips, wanted, log)
    first = strips[0]
    by = options.by or _orientation(first)
    scale = _scale(first, options.scale)
    large = scale <= _LARGE_UNIT
    panel = panel_of(strips, _FLAG, log, counts=measure == "lx" or large, large=large)
    if np.isnan(panel.values).all():
        raise InputError(f"{first.table.column(first.column)} holds no rates")
    measure = measure or measure_by_content(panel)
    panel = _filled_part(_in_year(panel, options.year), by, measure, log)
    require_every_age(panel)
    ages, rates = hazards(panel, measure, scale, log)
    if measure != "mx" and len(ages) < len(panel.ages) and options.column is None:
        ages, rates = _with_open_rate(ages, rates, panel, everything, options, log)
    basis = options.age_basis or next(filter(None, map(basis_in, first.labels)), "exact")
    grouped = bool((np.diff(ages[ages >= 5]) > 1).any())
    is_open = bool(np.isinf(panel.ages[len(ages) - 1, 1]))
    result = LifeTable(
        ages,
        _years(panel, options.year, basis, log),
        rates if measure == "mx" else _ending_lives(rates),
        by,
        sex=sex,
        name=_name(first, log),
        age_basis=basis,
        central=grouped and measure == "mx",
        graduated=grouped,
        open_group=True if is_open else False if len(ages) < len(panel.ages) else None,
    )
    if not np.isinf(panel.ages[-1, 1]) and result.last_age is not None:
        require_nobody_beyond(panel, rates, result.last_age)
    check_old_age(result, log)
    unit = "" if scale == 1 or measure == "lx" else f", times {scale:g}"
    log.notes += [panel.origin(), f"The values are {measure}{unit}.", result.meaning()]
    return result


def _of_measure(strips: list[Strip], options: RateOptions) -> tuple[list[Strip], str | None]:
    """Return the strips of the measure that is wanted, or else of the best that the file has."""
    headers = {strip.table.label(strip.column) for strip in strips}
    if any(re.fullmatch(r"q\(?x\)?", header) for header in headers):
        # Beside qx in lower case, Mx is the actuaries' commutation function, and no death rate.
        strips = [s for s in strips if not re.fullmatch(r"M\(?x\)?", s.table.label(s.column))]
    for measure in [options.measure] if options.measure else _preferred(strips):
        if found := of_quantity(strips, measure):
            return found, measure
    unnamed = [strip for strip in strips if not strip.quantity]
    if (
        options.measure and not unnamed
    ):  # The user knows better than a title, but not than a header.
        unnamed = [s for s in strips if not any(map(quantity_in, s.table.names[s.column]))]
        unnamed = strips if options.column is not None else unnamed
    if not unnamed:
        raise InputError(
            f"none of {columns_of(strips)} is said to hold {options.measure or 'mx, qx or lx'}. "
            f"Name the measure with {option('measure')}, and its column with {option('column')}"
        )
    from_the_un = any("country_code" in names for names in unnamed[0].table.names)
    # The only rates that the UN's R packages hold are mx.
    return unnamed, options.measure or ("mx" if from_the_un else None)


def _preferred(strips: list[Strip]) -> tuple[str, ...]:
    """Over a wide group of ages, only qx and lx give the survival exactly."""
    ages = np.unique(np.hstack([0, *(s.ages[:, 0] for s in of_quantity(strips, "mx"))]))
    return ("qx", "lx", "mx") if (np.diff(ages[ages >= 5]) > 1).any() else MEASURES


def _with_open_rate(
    ages: Array,
    rates: Array,
    panel: Panel,
    strips: list[Strip],
    options: RateOptions,
    log: ReadingLog,
) -> tuple[Array, Array]:
    """Add the open group's death rate, which its qx and lx cannot give, if the file has it."""
    rectangles = {strip.rectangle for strip in panel.strips}
    central = [s for s in of_quantity(strips, "mx") if s.rectangle in rectangles]
    central = [s for s in central if s.sex == panel.strips[0].sex]
    if not central or options.measure or not np.isinf(panel.ages[-1, 1]):
        return ages, rates
    other = panel_of(central, _FLAG, log, counts=False)
    columns = np.searchsorted(other.years[:, 0], panel.years[:, 0]).clip(max=len(other.years) - 1)
    last = other.values[-1, columns] * _scale(central[0], options.scale)
    if other.ages[-1, 0] != panel.ages[-1, 0] or not (last < HIGHEST_RATE).all():
        return ages, rates
    return panel.ages[:, 0], np.vstack([rates, last])


def _scale(strip: Strip, given: float | None) -> float:
    if given is not None:
        return number("scale", given, above=0)
    return next((unit for text in strip.labels[:-1] if (unit := unit_in(text)) != 1), 1.0)


def _in_year(panel: Panel, year: float | None) -> Panel:
    """Return the year that is wanted. A table whose one year is only a title's takes any."""
    first = panel.strips[0]
    titled = len(panel.years) == 1 and first.year is None and first.dated_by not in first.own_labels
    if year is None or titled:
        return panel
    (starts, lasts), year = panel.years.T, number("year", year)
    if year < starts[0] or year > lasts[-1]:
        raise InputError(f"the table's years are {starts[0]:g} to {lasts[-1]:g}, not {year:g}")
    return panel.in_years([int(np.searchsorted(starts, year, side="right")) - 1])


def _filled_part(panel: Panel, by: str, measure: str, log: ReadingLog) -> Panel:
    """Leave out the years with no rates, and the ages beyond all that have any."""
    known = ~np.isnan(panel.values)
    if not known.any():
        raise InputError(f"the table has no rates in {panel.years[0, 0]:g}")
    empty = np.asarray(~known.any(axis=0))
    if by == "period" and empty.any():
        log.warnings.append(
            f"Left out {counted(empty.sum(), 'year')} with no rates, the first being "
            f"{panel.years[empty][0, 0]:g}."
        )
        panel = panel.in_years(~empty)
    rows = np.flatnonzero(known.any(axis=1))
    stop = rows[-1] + 1
    if measure == "lx" and stop < len(known):  # The blank below the last survivors is nobody.
        values = panel.values.copy()
        values[stop] = 0
        panel, stop = replace(panel, values=values), stop + 1
    return panel.at_ages(slice(rows[0], stop))


def _ending_lives(rates: Array) -> Array:
    """Where years end at different ages, give each year's last a rate that nobody survives."""
    ended = np.logical_or.accumulate(np.isinf(rates))
    closes = ended.any(axis=0) & ~(ended & np.isfinite(rates) & (rates > 0)).any(axis=0)
    everywhere = ended.all(axis=1, keepdims=True)
    return np.where(ended & closes, np.where(everywhere, np.inf, HIGHEST_RATE), rates)


def _years(panel: Panel, year: float | None, basis: str, log: ReadingLog) -> Array | None:
    starts, lasts = panel.years.T
    if year is not None:
        return np.array([number("year", year)])
    if np.isnan(starts[0]):
        return None
    if (lasts == starts + 1).all() and (np.diff(starts) == 1).all() and len(starts) > 1:
        if basis == "last-birthday":  # A projection goes from one mid-year to the next.
            return starts + 0.5
        log.notes.append("Years such as 2030-2031 were taken to begin on 1 January of the first.")
    steps = starts[1:] - np.maximum(lasts[:-1] - 1, starts[:-1])
    if len(set(np.diff(starts))) > 1 and (steps > 2).any() | (lasts == starts).all():
        k = int(steps.argmax())
        log.warnings.append(
            f"The years are unevenly spaced: {starts[k + 1]:g} follows {starts[k]:g}. Each year's "
            "rates are held until the next."
        )
    return starts


def _orientation(strip: Strip) -> str:
    if strip.year is not None and COHORT & set(words(strip.table.label(strip.year))):
        return "cohort"
    for title in strip.labels:
        said = set(words(title))
        if "period" in said:
            break
        if said & {"cohort", "cohorts", "generation", "fltcoh", "mltcoh", "bltcoh"}:
            return "cohort"
    return "period"


def _name(strip: Strip, log: ReadingLog) -> str:
    title = next((text for text in strip.rectangle.titles if 10 < len(text) < 100), log.label)
    return ", ".join([title, *log.filters.values()])
