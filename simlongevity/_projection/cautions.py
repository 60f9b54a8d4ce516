"""What a projection assumes beyond its files, and where its inputs do not suit each other."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from analytic import Births, History, LifeTable, Model, Register, TableBirths
from analytic._core import Array, InputError
from analytic._life_tables import SEXES, doubt_about_top
from simlongevity._projection.outcome import Outcome
from simlongevity._reading import sex_of
from simlongevity._report import digits, percent

_LONG_BEFORE = 20  # years, in which death rates change markedly


def cohorts_of(model: Model) -> tuple[float, float]:
    """Return the first and last dates of birth for which the population was counted."""
    if not isinstance(model.births, TableBirths):
        return -math.inf, math.inf
    first, last = model.births.breaks[[0, -1]] - model.entry_age
    return float(first - 0.5), float(last + 0.5)


def require_cohorts(model: Model, born: Array, whose: str) -> None:
    """Refuse a population that was counted for none of the cohorts that matter."""
    first, last = cohorts_of(model)
    if born.max() < first or born.min() > last:
        raise InputError(
            f"the population covers none of the cohorts of {whose}: it was born from {first:.0f} "
            f"to {last:.0f}, and they from {born.min():.0f} to {born.max():.0f}"
        )


def matched(data: History | Register, table: LifeTable, entry_age: float) -> History | Register:
    """Return the part of a register that is of the table's sex, and that the model counts."""
    if isinstance(data, History):
        return data
    if table.sex in ("F", "M") and "sex" in data.groups:
        sexes = np.array([sex_of(str(label)) for label in data.groups["sex"]])
        if table.sex not in sexes and any(sexes):
            raise InputError(f"the table is for {SEXES[table.sex]}, but the list holds none")
        data = data.select(sexes == table.sex) if any(sexes) else data
    if data.min_age < entry_age:
        data = data.above(entry_age)
    if not len(data):
        raise InputError(f"nobody in the register reached the entry age, {entry_age:g}")
    return data


def mismatches(
    table: LifeTable, births: Births | None, data: History | Register | None
) -> Iterator[str]:
    """Yield a warning for each input that may not belong with the table."""
    if births is None:
        yield (
            "No population was given, so the whole world's births are used. For one country or one "
            "sex the ages are then too high: give its population or its births."
        )
    elif table.sex in ("F", "M") and not getattr(births, "sex", ""):
        yield (
            f"The table is for {SEXES[table.sex]}. If the births count both sexes, all numbers of "
            "people are about twice too high."
        )
    if data is not None and table.sex:
        chosen = data.source.filters.get("sex", "") if data.source else ""
        selected = isinstance(data, Register) and "sex" in data.groups and table.sex != "both"
        if chosen != table.sex.replace("both", "") and not selected:
            whose = f"is of {SEXES[chosen]}" if chosen in SEXES else "was not chosen by sex"
            yield f"The table is for {SEXES[table.sex]}, but the list {whose}."


def shortfalls(projection: Outcome) -> Iterator[str]:
    """Yield a warning for each input that does not reach as far as the answers need."""
    if "last" in projection.models or "last" in projection.left_out:
        doubt = doubt_about_top(projection.table)
        leads = f' The closure "{projection.closure}" leads.' * (projection.closure != "last")
        if doubt:
            yield doubt + leads
        elif "last" in projection.left_out:
            yield f"The table's own top rows have gaps or zeros.{leads}"


def uncounted(projection: Outcome) -> Iterator[str]:
    """Yield a warning if the oldest person of `now` is of a cohort that was not counted."""
    cohort, (first, last) = _oldest_cohort(projection), cohorts_of(projection.of_one_sex.model)
    if not first <= cohort <= last:
        yield (
            f"The oldest person in {projection.now:.0f} was born about {cohort:.0f}, and the "
            f"population is known only for those born from {first:.0f} to {last:.0f}. That answer "
            "rests on the population's trend alone."
        )


def _oldest_cohort(projection: Outcome) -> float:
    """Return when the oldest person of `now` was born, at the median."""
    return projection.now - float(projection.present["median"].iloc[0])


def assumptions(projection: Outcome) -> Iterator[str]:
    """Yield what is taken to hold beyond the years of the table and of the population."""
    if projection.by_sex:
        yield "Each sex has its own rates and its own population. Those of the women follow."
    projection = projection.of_one_sex
    table, model = projection.table, projection.model
    rows = projection.by_year[projection.by_year["closure"] == projection.closure]
    cohort, first = _oldest_cohort(projection), table.span[0]
    yield table.meaning()
    which = "for those born" if table.by == "cohort" else "for the years"
    if not len(table.years):
        yield "The table has no date, so its rates hold in every year."
    else:
        span = table.years_in_words()
        past = table.improvement if table.past_improvement is None else table.past_improvement
        later = f"Afterwards they {_change(table.improvement)}"
        earlier = (
            "the same holds before"
            if past == table.improvement
            else f"before, they {_change(past)}"
        )
        yield f"The table gives rates {which} {span}. {later}; {earlier}."
        if table.by == "cohort" and np.isnan(table.rates[:, -1]).any():
            yield "At ages that a cohort has not yet reached, the latest cohort's rates stand in."
        before = first - cohort - model.entry_age
        if table.by == "period" and not past and before > _LONG_BEFORE:
            yield (
                f"So the oldest of {projection.now:.0f} lived {before:.0f} years at the rates of "
                f"{first:g} before that year, when real rates were probably higher."
            )
    if isinstance(model.births, TableBirths):
        born, growth = cohorts_of(model), math.expm1(model.births.kappa)
        counted = rows["year"][rows["counted"]]
        reach = "none of the years shown"
        if len(counted):
            reach = " to ".join(f"{year:g}" for year in sorted({counted.min(), counted.max()}))
        trend = f"{'a rise' if growth >= 0 else 'a fall'} of {percent(abs(growth))} a year"
        yield (
            f"The population is known for those born from {born[0]:.0f} to {born[1]:.0f}, which "
            f"covers the oldest person in {reach}. Other cohorts follow its trend, "
            f"{trend if abs(growth) > 1e-5 else 'which is no change'}."
        )
    else:
        reaching = float(np.exp(model.log_birth_rate(cohort)))
        event = f"reach age {model.entry_age:g}" if model.entry_age else "are born"
        yield f"Of the cohort of {cohort:.0f}, {digits(reaching)} people {event}."
    yield "Every chance and interval takes all this as true."


def _change(improvement: float) -> str:
    if not improvement:
        return "stay as they are"
    return f"{'fall' if improvement > 0 else 'rise'} by {percent(abs(improvement))} a year"
