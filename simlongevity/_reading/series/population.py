"""From a table of people, or of exposures, by age and year to a law of births."""

import math
import re
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from analytic._core import Array, InputError, number, one_of
from analytic._life_tables import CountedBirths
from simlongevity._reading.labels import BOTH, part_of_year, year_in
from simlongevity._reading.log import ReadingLog, counted
from simlongevity._reading.series.measures import PEOPLE, basis_in
from simlongevity._reading.series.panel import Panel, panel_of
from simlongevity._reading.series.selection import (
    Flags,
    of_quantity,
    of_sex,
    strips_in,
    wanted_sex,
)
from simlongevity._reading.series.sheets import Place
from simlongevity._reading.series.strips import COHORT, Strip
from simlongevity._reading.series.values import in_people
from simlongevity._reading.words import words

_TIME_OF_YEAR = {"start": 0.0, "middle": 0.5, "end": 1.0}
_FLAG = Flags("population-")
_FALLING_FROM = 70  # the age from which each single age holds fewer than the one below


@dataclass(frozen=True)
class PopulationOptions:
    """The options of `read_population`. With no age, the highest up to 90 that the file has."""

    age: float | None
    sex: str | None = None
    column: str | int | None = None
    when: str | None = None
    scale: float | None = None
    kappa: float | None = None


def population_in(
    source: Any, place: Place, options: PopulationOptions, log: ReadingLog
) -> CountedBirths:
    """Read the counts at one age."""
    wanted = wanted_sex(options.sex)
    strips = strips_in(source, place, options.column, False, _FLAG, log)
    panel, sex = _of_sex(_of_people(strips, options.column), wanted, options.scale, log)
    panel = _with_open_group_marked(panel, options.age or 0, log)
    age = _usual_age(panel) if options.age is None else options.age
    first = panel.strips[0]
    years, last_years = panel.years.T
    if np.isnan(years[0]):
        raise InputError("a population needs the years of its counts, in a column 'year'")
    if (last_years > years).any():
        raise InputError("the counts are for groups of years; give them for single years")
    row, width = _row_of(panel, age)
    scale = None if options.scale is None else number("scale", options.scale, above=0)
    said = " ".join(first.labels[:-1])
    counts = in_people(panel.values[row], scale, said, "--population-scale", log)
    kept = counts > 0
    if not kept.any():
        raise InputError(f"no year has anybody aged {age:g}")
    if not kept.all():
        log.warnings.append(
            f"Left out {counted((~kept).sum(), 'year')} with no count, or nobody, at age "
            f"{age:g}, the first being {years[~kept][0]:g}. The years around them stand in."
        )
    if basis_in(said) == "reached":
        log.warnings.append(
            "The ages seem to be those reached in the year, but were read as ages last birthday."
        )
    log.notes.append(panel.origin())
    dates, counts = years[kept] + _time_of_year(options.when, panel, log), counts[kept]
    decline = _decline(panel, row) if width == 1 else None
    decline = None if decline is None else decline[kept]
    if len(dates) == 1:
        log.warnings.append(
            f"Only {years[kept][0]:g} has a count at age {age:g}, so it stands for every "
            "year, changed by kappa= (--population-growth) if that is given."
        )
        dates, counts = dates + np.arange(2), counts * np.exp((options.kappa or 0) * np.arange(2))
        decline = None if decline is None else decline.repeat(2)
    shrinks = None if decline is None else tuple(decline)
    return CountedBirths(tuple(dates), tuple(counts), age, width, shrinks, options.kappa, sex)


def _usual_age(panel: Panel) -> float:
    starts = panel.ages[np.isfinite(panel.ages[:, 1]) & (panel.ages[:, 0] <= 90), 0]
    if not len(starts):
        raise InputError("no column holds ages up to 90")
    return float(starts[-1])


def _of_sex(
    strips: list[Strip], wanted: str, scale: float | None, log: ReadingLog
) -> tuple[Panel, str]:
    """Return one sex's counts. Where a file lacks those of both, women and men are added."""

    def panel(some: list[Strip]) -> Panel:
        return panel_of(some, _FLAG, log, counts=True, scaled=scale not in (None, 1))

    if wanted in ("", BOTH) and {strip.sex for strip in strips} == {"F", "M"}:
        women, men = (panel(of_sex(strips, sex, log)[0]) for sex in "FM")
        if np.array_equal(women.ages, men.ages, True) and np.array_equal(
            women.years, men.years, True
        ):
            log.notes.append("Women and men were added.")
            return replace(women, values=women.values + men.values), BOTH
    chosen, sex = of_sex(strips, wanted, log)
    return panel(chosen), sex


def _of_people(strips: list[Strip], column: str | int | None) -> list[Strip]:
    unnamed = [
        s for s in strips if not s.quantity and "life table" not in " ".join(s.labels).lower()
    ]
    found = of_quantity(strips, PEOPLE) or unnamed
    if not found and (column is None or strips[0].quantity != "other"):
        raise InputError(
            "the file holds deaths or a life table, and not people or exposures. If a column does "
            f"hold people, name it with {_FLAG('column')}"
        )
    first = (found or strips)[0]
    year_name = "" if first.year is None else first.table.label(first.year)
    if COHORT & set(words(year_name)) or "cohort" in words(" ".join(first.labels[:-1])):
        raise InputError("the counts are by year of birth; give them by calendar year")
    return found or strips


def _with_open_group_marked(panel: Panel, age: float, log: ReadingLog) -> Panel:
    """Mark a last age as an open group if it holds too many people for one age."""
    top = panel.ages[-1, 0]
    if len(panel.ages) < 2 or np.isinf(panel.ages[-1, 1]) or top < _FALLING_FROM:
        return panel
    totals = np.nansum(panel.values[-3:, ~np.isnan(panel.values[-1])], axis=1)
    with np.errstate(all="ignore"):
        shares = totals[1:] / totals[:-1]
    if not (shares[-1] > 1.02 or (len(shares) == 2 and shares[1] > 1.4 * shares[0])):
        return panel
    fault = (
        f"the last age, {top:g}, holds {shares[-1]:.2f} times as many people as the one below, so "
        f"it must be the open group {top:g}+"
    )
    if age >= top:
        raise InputError(f"{fault}; choose a lower age")
    log.notes.append(f"{fault.capitalize()}.")
    return replace(panel, ages=np.vstack([panel.ages[:-1], [top, math.inf]]))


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


def _one_year(text: str) -> bool:
    return len(re.findall(r"(?<!\d)\d{4}(?!\d)", text)) == 1 and bool(year_in(text))


def _time_of_year(when: str | None, panel: Panel, log: ReadingLog) -> float:
    """Return when in its year a count applies."""
    if when is not None:
        one_of("when", when, _TIME_OF_YEAR)
        return _TIME_OF_YEAR[when]
    first = panel.strips[0]
    dates = [] if first.year is None else [first.table.cell(first.rows[0], first.year)]
    dates += [] if first.year is None else first.table.names[first.year]
    # A title's date with a year of its own is the file's, and not that of the counts.
    dates += [text for text in first.labels if text == first.dated_by or not _one_year(text)]
    found = [part for text in dates if (part := part_of_year(text)) is not None]
    yearly = (np.diff(panel.years[:, 0]) == 1).all()
    if not found and yearly and any("country_code" in names for names in first.table.names):
        found = [1.0]  # as the UN's R packages count
    part = found[0] if found else 0.5
    name = {0.0: "1 January", 0.5: "mid-year", 1.0: "31 December"}.get(
        part, f"{part:.2f} of a year"
    )
    log.notes.append(f"The counts are {'' if found else 'taken to be '}for {name}.")
    return part
