"""From a table of people, or of exposures, by age and year to a law of births."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analytic._core import Array, InputError, number, one_of
from analytic._life_tables import CountedBirths
from simlongevity._reading.log import ReadingLog, counted
from simlongevity._reading.series.layout import COHORT, Layout
from simlongevity._reading.series.measures import measures_in
from simlongevity._reading.series.panel import (
    Panel,
    chosen_rows,
    columns_of_sex,
    read_panel,
    settled_sex,
    wanted_sex,
)
from simlongevity._reading.series.values import in_people
from simlongevity._reading.tables import Table
from simlongevity._reading.words import words

_TIME_OF_YEAR = {"start": 0.0, "middle": 0.5, "end": 1.0}
_NO_YEAR = r"(?!\W*\d{4})"  # with a year, a date is the file's own
_PEOPLE = {"population", "pop", "exposure", "exposures", "count", "people", "persons", "value"}


@dataclass(frozen=True)
class PopulationOptions:
    """The options of `read_population`."""

    age: float
    sex: str | None
    where: Mapping[Any, Any] | None
    column: str | int | None
    when: str | None
    scale: float | None
    kappa: float | None


def population_of(
    table: Table, layout: Layout, heading: str, options: PopulationOptions, log: ReadingLog
) -> CountedBirths:
    """Read the counts at one age."""
    wanted = wanted_sex(options.sex)
    rows, sex = chosen_rows(table, layout, wanted, options.where, log)
    columns, sex_of_column = _value_columns(table, layout, options.column, wanted)
    said = " ".join([heading, table.label(columns[0])])
    if measures_in(said) or re.search(r"(?i)\bdeaths\b|life tables?\b", said):
        raise InputError("the file holds deaths or a life table, and not people or exposures")
    year_name = "" if layout.year is None else table.label(layout.year)
    if COHORT & set(words(year_name)) or "cohort" in words(heading):
        raise InputError("the counts are by year of birth; give them by calendar year")
    panel = read_panel(table, layout, rows, columns, log, counts=True, flag="--population-where")
    years, last_years = panel.years.T
    if len(years) < 2:
        raise InputError("a population needs counts in at least two years, in a column 'year'")
    if (last_years > years).any():
        raise InputError("the counts are for groups of years; give them for single years")
    row, width = _row_of(panel, number("age", options.age, at_least=0))
    scale = None if options.scale is None else number("scale", options.scale, above=0)
    counts = in_people(panel.values[row], scale, said, "--population-scale", log)
    kept = counts > 0
    if kept.sum() < 2:
        raise InputError(f"fewer than two years have anybody aged {options.age:g}")
    if not kept.all():
        log.warnings.append(
            f"Left out {counted((~kept).sum(), 'year')} with no count, or nobody, at age "
            f"{options.age:g}, the first being {years[~kept][0]:g}. The years around them stand in."
        )
    decline = _decline(panel, row) if width == 1 else None
    return CountedBirths(
        tuple(years[kept] + _time_of_year(options.when, f"{said} {log.label}")),
        tuple(counts[kept]),
        options.age,
        width,
        None if decline is None else tuple(decline[kept]),
        options.kappa,
        settled_sex(wanted, sex or sex_of_column, [heading, log.label], log),
    )


def _value_columns(
    table: Table, layout: Layout, wanted: str | int | None, sex: str
) -> tuple[list[int], str]:
    if layout.across:
        if wanted is not None:
            raise InputError(
                "the table is wide, so choose its rows with where= (--population-where)"
            )
        return layout.values, ""
    columns = layout.values if wanted is None else [table.find(wanted, "column")]
    columns, sex = columns_of_sex(table, columns, sex)
    columns = [j for j in columns if _PEOPLE & set(words(table.label(j)))] or columns
    if len(columns) > 1:
        raise InputError(
            f"the columns {table.listing(columns)} could each hold the counts; name one with "
            "column= (--population-column)"
        )
    return columns, sex


def _row_of(panel: Panel, age: float) -> tuple[int, float]:
    """Return the row of the group that begins at an age, and its width in years."""
    starts, lasts = panel.ages.T
    if np.isnan(starts[0]):
        return 0, 1.0
    row = int(np.searchsorted(starts, age, side="right")) - 1
    if row >= 0 and np.isinf(lasts[row]):
        raise InputError(f"age {age:g} is in the open group {starts[row]:g}+; choose a lower age")
    if row < 0 or starts[row] != age:
        nearest = starts[np.abs(starts - age).argmin()]
        raise InputError(f"no age or group begins at {age:g}; the nearest is {nearest:g}")
    if lasts[row] > age:
        ends_on_next = row + 1 < len(starts) and starts[row + 1] == lasts[row]
        return row, float(lasts[row] - age + (0 if ends_on_next else 1))
    if len(starts) > 1 and np.diff(starts).min() > 1:
        raise InputError(
            "the ages are more than a year apart, and may be single ages or groups; label groups "
            "as in 90-94, or keep only the rows of the one age"
        )
    return row, 1.0


def _decline(panel: Panel, row: int) -> Array | None:
    """Return the rate at which cohorts shrink from the age before, or else to the next age."""
    ages, years = panel.ages, panel.years[:, 0]
    for young in (row - 1, row):
        pair = ages[max(young, 0) : young + 2]
        if len(pair) < 2 or pair[1, 1] - pair[0, 0] != 1:
            continue
        with np.errstate(all="ignore"):
            lost = np.log(panel.values[young, :-1] / panel.values[young + 1, 1:])
        known = np.isfinite(lost) & (np.diff(years) == 1)
        if known.any():
            return np.interp(years, years[1:][known], lost[known])
    return None


def _time_of_year(when: str | None, said: str) -> float:
    """Return when in its year a count applies. The HMD's "Population size" is for 1 January."""
    if when is not None:
        one_of("when", when, _TIME_OF_YEAR)
        return _TIME_OF_YEAR[when]
    said = re.sub(r"(?<=[a-z])(?=[A-Z])|_", " ", said)  # as in "Population1JanuaryByAge"
    if re.search(rf"(?i)population size|((?<!\d)0?1(st)? ?jan(uary)?|january 1)\b{_NO_YEAR}", said):
        return _TIME_OF_YEAR["start"]
    at_end = re.search(rf"(?i)(31(st)? ?dec(ember)?|december 31)\b{_NO_YEAR}", said)
    return _TIME_OF_YEAR["end" if at_end else "middle"]
