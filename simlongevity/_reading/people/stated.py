"""The columns beside a list's dates that change what its rows mean: ages, counts and windows."""

from dataclasses import replace

import numpy as np

from analytic._core import InputError
from simlongevity._reading.histories import People
from simlongevity._reading.log import ReadingLog, counted, quoted
from simlongevity._reading.people.listing import Listing, stated_ages
from simlongevity._reading.tables import Columns, age_columns, key_of, read_numbers

_YEAR = 365.25
_AGREES, _SAME_MONTHS = 4, 62  # days
_MOST_PEOPLE = 20_000_000


def with_stated_ages(listing: Listing, people: People, log: ReadingLog) -> People:
    """Move the dates that conflict with a column of exact ages, each by half of the conflict."""
    usable = np.isfinite(people.died) & ~listing.inexact[people.index]
    if not people.dated or not usable.any():
        return people
    everyone = np.ones(len(listing.rows), dtype=bool)
    for label, days in stated_ages(listing.columns, everyone):
        gap = np.where(usable, days[people.index] - (people.died - people.born) * _YEAR, np.nan)
        known = np.isfinite(gap)
        if known.any() and np.median(np.abs(gap[known])) <= _SAME_MONTHS:
            column = quoted(label)
            break
    else:
        return people
    conflicts = np.abs(np.nan_to_num(gap)) > _AGREES
    if not conflicts.any():
        return people
    log.columns["age"] = label
    worst = int(np.nanargmax(np.abs(gap)))
    if conflicts.sum() > known.sum() / 2:
        conflicts = known
        log.notes.append(f"The dates give the ages only roughly, so {column} was used.")
    if not conflicts[known].all() or abs(gap[worst]) > _SAME_MONTHS or known.sum() == 1:
        log.warnings.append(
            f"The dates conflict with the age in {column}, most of all for "
            f"{people.who(worst)}, by {counted(round(abs(gap[worst])), 'day')}. The age was used, "
            f"in {counted(conflicts.sum(), 'row')}."
        )
    half = np.where(conflicts, gap, 0.0) / _YEAR / 2
    deaths = people.died[usable]
    died = np.where(conflicts, np.clip(people.died + half, deaths.min(), deaths.max()), people.died)
    born = np.where(conflicts, died - days[people.index] / _YEAR, people.born)
    return replace(people, born=born, died=died)


def repeated_by_count(columns: Columns, people: People, log: ReadingLog) -> People:
    """Repeat each row as often as a column of counts says. Name the columns that are not used."""
    table = columns.table
    roles, windows = age_columns(table)
    unused = [j for pair in windows for j in pair if j is not None]
    for role in ("event", "censored"):
        if role in roles and set(table.sample(roles[role])) == {"0", "1"}:
            unused.append(roles[role])
    if unused:
        log.warnings.append(
            f"A register has no use for {table.listing(unused)}, which may say who could be seen, "
            "or who is still alive. read_lifetimes uses such columns."
        )
    j = roles.get("count")
    if j is None:
        return people
    counts = read_numbers(table.text(j, people.index), counts=True).values
    distinct = len(np.unique(counts)) > max(0.9 * len(counts), 3)
    if key_of(table.label(j)) in ("n", "number") and (distinct or np.isnan(counts).all()):
        return people  # the rows' own numbers
    bad = ~(counts >= 0) | (counts % 1 != 0)
    if bad.any():
        i = people.index[bad.argmax()]
        raise InputError(
            f"{table.at(i, j)}: {quoted(table.cell(i, j))} is not a whole number of people. "
            "read_lifetimes takes any weights; rename the column if it holds something else"
        )
    if counts.sum() > _MOST_PEOPLE:
        raise InputError(f"{table.column(j)} counts too many for a register; use read_lifetimes")
    log.columns["count"] = table.label(j)
    return people.take(np.arange(len(people)).repeat(counts.astype(int)))
