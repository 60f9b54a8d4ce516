"""Signs that a register lacks people, or holds some twice."""

import math
from dataclasses import replace

import numpy as np

from analytic._core import Array
from analytic._data import NEARLY_EMPTY, Register, complete_age, complete_years, holes
from analytic._life_tables import CountedBirths
from simlongevity._reading.calendar import calendar_dates
from simlongevity._reading.histories import People, Window
from simlongevity._reading.log import IncompleteWarning, ReadingLog, counted, listed, option
from simlongevity._reading.people.extent import Extent, Scope

_PAIR = slice(1, None), slice(-1)  # each sorted row, and the one before it


def without_repeats(people: People, to_the_day: bool, log: ReadingLog) -> People:
    """Leave out rows with an earlier row's name and dates. Without names, warn of too many."""
    order = np.lexsort((people.died, people.born))
    same = (np.diff(people.born[order]) == 0) & (people.died[order][1:] == people.died[order][:-1])
    if not same.any():
        return people
    if people.names is None:
        # Dates that are known to the month are often written as its first day.
        days = calendar_dates(people.born)
        to_the_day &= np.mean(days == days.astype("datetime64[M]")) < 0.2
        if to_the_day and same.sum() > 5 + 5 * _shared_by_chance(people):
            later, first = (people.row(people.index[order[k][same][0]]) for k in _PAIR)
            log.warnings.append(
                f"{counted(same.sum(), 'row')} repeat the dates of another, far more than chance "
                f"explains: {later} repeats {first}. If they are the same people, remove them."
            )
        return people
    suspects = np.union1d(*(order[k][same] for k in _PAIR))
    seen, kept = set(), np.ones(len(people), dtype=bool)
    for i, name in zip(suspects, people.names(people.index[suspects]), strict=True):
        person = name, people.born[i], people.died[i]
        kept[i] = not name or person not in seen
        seen.add(person)
    repeats = np.flatnonzero(~kept)
    if len(repeats):
        log.leave_out("the name and dates of an earlier row", len(repeats))
        log.warnings.append(
            f"Left out {counted(len(repeats), 'repeated row')}, with the name and dates of an "
            f"earlier one: {listed([people.who(i) for i in repeats[:3]], len(repeats))}."
        )
    return people.take(kept)


def _shared_by_chance(people: People) -> float:
    """Return how many pairs would share both dates, were ages unrelated to dates of death."""
    dead = people.take(np.isfinite(people.died))

    def pairs(times: Array) -> float:
        counts = np.unique(np.round(times * 365.25), return_counts=True)[1]
        return float(counts @ (counts - 1) / 2)

    everyone = max(len(dead) * (len(dead) - 1) / 2, 1)
    living = pairs(people.born[np.isinf(people.died)])
    return living + pairs(dead.died) * pairs(dead.died - dead.born) / everyone


def check_coverage(
    people: People, extent: Extent, window: Window, scope: Scope, log: ReadingLog
) -> Extent:
    """Warn of ages and years that look incomplete, and return what the register is to cover."""
    register = extent.register(people)
    min_age, start, end = extent.min_age, extent.start, extent.end

    def settle(problem: str, name: str, whole: float, part: float, given: object) -> float:
        drop = scope.complete_only and given is None
        if drop:
            advice = f"They were left out; {option(name, _plainly(whole))} keeps them."
        else:
            advice = f"That biases a fit; {option(name, _plainly(part))} leaves them out."
        log.caution(f"{problem} {advice}", IncompleteWarning)
        return part if drop else whole

    age = complete_age(register)
    if age > min_age:
        problem = (
            f"The ages below {age:g} look incomplete: more than twice as many died aged {age:g} "
            "as in the year of age before."
        )
        min_age = settle(problem, "min_age", min_age, age, scope.min_age)
    register = register.above(age)
    first, last = complete_years(register)
    if first > start:
        problem = (
            f"The years before {_plainly(first)} look incomplete: they hold "
            f"{_held(register, start, first)}, far fewer than the trend of the next years implies."
        )
        start = settle(problem, "start", start, first, window.since)
    if last < end:
        lacking = _first_lacking(register, last, scope.population, log)
        if lacking < end:
            problem = (
                f"The years from {_plainly(lacking)} on look incomplete: they hold "
                f"{_held(register, lacking, math.inf)}, far fewer than the years before imply."
            )
            end = settle(problem, "end", end, lacking, window.until)
        if end < extent.end:
            log.end_reason = "the last year that looks complete"
            extent = replace(extent, closed=not people.dated)
    for opens, closes in holes(register):
        log.caution(
            f"There is a hole from {opens:.6g} to {closes:.6g}: nobody is listed in it, though the "
            "years around it hold many. Taken as real, it biases every fit. read_lifetimes leaves "
            f"it out with gaps=[({opens:.6g}, {closes:.6g})] (--gap {opens:.6g} {closes:.6g}).",
            IncompleteWarning,
        )
    return replace(extent, min_age=min_age, start=start, end=end)


def _first_lacking(
    register: Register, thin_from: float, population: CountedBirths | None, log: ReadingLog
) -> float:
    """Return when late reports must begin, among thin last years that small cohorts may explain."""
    if population is not None:
        dates = np.array(population.dates) - population.entry_age - population.width / 2
        order = np.argsort(dates)
        sizes = np.take(population.counts, order)
        lacking = complete_years(register, lambda born: np.interp(born, dates[order], sizes))[1]
        if lacking > thin_from:
            log.notes.append(
                f"The fall in numbers from {_plainly(thin_from)} is that of the counted cohorts."
            )
        return lacking
    lacking = complete_years(register, thin=NEARLY_EMPTY)[1]
    if lacking > thin_from:
        log.caution(
            f"Are the years from {_plainly(thin_from)} on complete? They hold "
            f"{_held(register, thin_from, lacking)}, clearly fewer than the trend of the years "
            "before implies. They were kept, since the cohorts may be small, which "
            f"{option('population')} would show. If reports are late, "
            f"{option('end', _plainly(thin_from))} leaves them out.",
            IncompleteWarning,
        )
    return lacking


def _held(register: Register, start: float, end: float) -> str:
    """Say how many some years hold of what `complete_years` counts."""
    age = register.min_age
    dates = register.born + age if register.lists_living else register.died
    count = ((dates >= start) & (dates < end)).sum()
    if register.lists_living:
        return f"{counted(count, 'person', 'people')} who reached {age:g} in them"
    return f"{counted(count, 'death')} at {age:g} or over"


def check_record_kept(people: People, extent: Extent, log: ReadingLog) -> None:
    """Warn if the list's oldest person lies outside the register."""
    ages = np.where(np.isfinite(people.died), people.died, extent.end) - people.born
    top = int(np.argmax(ages))
    died = people.died[top]
    if died < extent.start or (extent.end < died < np.inf and not extent.lists_living):
        log.caution(
            f"The years that were left out hold the list's oldest person, {people.who(top)}, aged "
            f"{ages[top]:.2f}. The register's record is lower.",
            IncompleteWarning,
        )


def _plainly(value: float) -> float:
    return int(value) if value == int(value) else round(value, 6)
