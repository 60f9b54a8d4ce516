"""Dated deaths in sampling frames, which a file gives or the deaths themselves show."""

import datetime as dt
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from analytic._core import Array, InputError
from analytic._data import (
    NEARLY_EMPTY,
    SUPERCENTENARIAN,
    Frame,
    Lifetimes,
    Register,
    closer_than_chance,
    complete_age,
    complete_years,
    country_column,
    holes,
    windows_in,
)
from simlongevity._reading.calendar import decimal_year
from simlongevity._reading.formats import grids_of
from simlongevity._reading.histories import People, first_age
from simlongevity._reading.labels import age_span
from simlongevity._reading.log import ReadingLog, counted, listed, option, quoted, reading
from simlongevity._reading.tables import Columns, Table, choose_table, groups_of, key_of
from simlongevity._reading.words import plain

Frames = Mapping[str, list[Frame]]
_DAY = 1 / 365
_COLUMNS = {
    "ages": ("group", "ages", "age", "band", "agegroup"),
    "start": ("ldate", "start", "from", "first"),
    "end": ("rdate", "end", "to", "last"),
}


def read_frames(source: Any) -> Frames:
    """Read each country's frames. A table with no countries gives them under ""."""
    with reading(source):
        return choose_table(grids_of(source, None), None, _frames_in)[1]


def _frames_in(table: Table) -> Frames:
    keys = {key_of(table.label(j)): j for j in table.used}
    found = [next((keys[n] for n in names if n in keys), None) for names in _COLUMNS.values()]
    ages, start, end = found
    if ages is None or start is None or end is None:
        raise InputError(
            "frames need the columns ages, start and end (or group, ldate and rdate), and may "
            f"have country. The columns are {table.listing()}"
        )
    frames: dict[str, list[Frame]] = {}
    for i in range(len(table)):
        span = age_span(table.cell(i, ages))
        if span is None:
            raise InputError(f"{table.at(i, ages)} must be ages such as 105-109 or 110+")
        frame = Frame(span.start, span.last + 1, _edge(table, i, start, 0), _edge(table, i, end, 1))
        if frame.start >= frame.end:
            raise InputError(f"{table.row(i)} ends before it starts")
        country = plain(table.cell(i, keys["country"])) if "country" in keys else ""
        frames.setdefault(country, []).append(frame)
    return frames


def _edge(table: Table, i: int, j: int, after: int) -> float:
    """Return the start of a day or a whole year, or with `after` its end."""
    cell = table.cell(i, j)
    try:
        if re.fullmatch(r"\d{4}(\.\d+)?", cell):
            return float(cell) + after * cell.isdigit()
        return float(decimal_year(dt.date.fromisoformat(cell) + dt.timedelta(days=after)))
    except ValueError:
        raise InputError(
            f"{table.at(i, j)}: {quoted(cell)} is neither a year nor a date such as 1987-12-31"
        ) from None


def framed(
    columns: Columns,
    people: People,
    given: Frames | None,
    bounds: Frame,
    gaps: Sequence[tuple[float, float]],
    log: ReadingLog,
) -> Lifetimes:
    """Return the deaths that lie in their own country's frames, each with its windows.

    `bounds` are the lowest age and the years that the user has set; NaN where they have not.
    """
    table = columns.table
    labels = {table.label(j): j for j in table.used if table.names[j]}
    column = country_column(labels)
    cells = table.text(labels[column], people.index).to_pylist() if column else [""] * len(people)
    countries, ages = np.array(cells, dtype=object), people.died - people.born
    groups = groups_of(columns, people.index, log)
    if column:
        log.columns["country"] = column
        groups = {name: v for name, v in groups.items() if name != column} | {"country": countries}
    countries = _listed_by(countries, given, log)
    parts = []
    for country in sorted(set(countries)):
        rows = np.flatnonzero(countries == country)
        if given is None:
            frames = _inferred(people.take(rows), first_age(ages), bounds, gaps, log)
        else:
            frames = [_within(frame, bounds) for frame in given[country]]
        frames = [part for frame in frames for part in _without(frame, gaps)]
        if not frames:
            log.leave_out("outside the frames", len(rows))
            continue
        how = "were inferred to be" if given is None else "are"
        name = cells[rows[0]] if country else "the list"
        log.notes.append(f"The frames of {name} {how} {'; '.join(map(str, frames))}.")
        low, high = windows_in(frames, people.born[rows])
        # Years differ in length, so a death on a birthday can fall just short in decimal years.
        slack = _DAY * (low == np.array(frames)[:, :1])
        seen = ((low - slack <= ages[rows]) & (ages[rows] < high)).any(axis=0)
        log.leave_out("outside the frames", (~seen).sum())
        rows, windows = rows[seen], list(zip(low[:, seen], high[:, seen], strict=True))
        own = {key: values[rows] for key, values in groups.items()}
        lived = np.fmax(ages[rows], np.fmin.reduce(low[:, seen], axis=0))
        parts.append(Lifetimes(lived, None, None, windows, own, born=people.born[rows]))
    if given is None:
        log.notes.append(f"{option('frames')} gives the true frames.")
    if not any(map(len, parts)):
        raise InputError("no death lies in the frames")
    return Lifetimes.concat(parts, log.source())


def _listed_by(countries: np.ndarray, given: Frames | None, log: ReadingLog) -> np.ndarray:
    """Return the country whose frames hold each death. A few died abroad."""
    names, which, counts = np.unique(countries, return_inverse=True, return_counts=True)
    names = np.array([plain(name) for name in names], dtype=object)
    if given is not None and list(given) == [""]:
        return np.full(len(countries), "", dtype=object)
    if given is not None and len(given) == 1 and list(names) == [""]:
        return np.full(len(countries), next(iter(given)), dtype=object)
    unknown = counts < 5 if given is None else ~np.isin(names, list(given))
    if unknown.any() and counts[~unknown].max(initial=0) > 0.98 * len(countries):
        log.notes.append(
            f"{counted(counts[unknown].sum(), 'death')} in other countries "
            "were given the frames of the list's own."
        )
        names[unknown] = names[counts.argmax()]
    elif given is not None and unknown.any():
        lacking = listed([quoted(name) for name in sorted(set(countries[unknown[which]]))])
        raise InputError(
            f"the frames have no country {lacking}. Add it, or leave it out with {option('where')}"
        )
    return names[which]


def _inferred(
    people: People,
    lowest: float,
    bounds: Frame,
    gaps: Sequence[tuple[float, float]],
    log: ReadingLog,
) -> list[Frame]:
    """Return the frames that one country's deaths show. `lowest` is the whole list's lowest age."""
    ages = people.died - people.born
    own = first_age(ages)
    # So many would hardly all outlive an age from which they were listed by so much.
    usual = [age for age in (lowest, SUPERCENTENARIAN) if 0 <= (own - age) * len(ages) < 8]
    age = float(np.fmax(min(usual, default=own), bounds.low))
    people = people.take(ages >= age - _DAY)
    if not len(people):
        return []
    younger = people.died[people.died - people.born < max(SUPERCENTENARIAN, age + 1)]
    age = (
        complete_age(_register(people, age).between(*_whole_years(younger)))
        if len(younger)
        else age
    )
    people = people.take(people.died - people.born >= age - _DAY)
    older = people.died - people.born >= SUPERCENTENARIAN
    main = _register(people if older.mean() > 0.5 else people.take(~older), age)
    start, end = complete_years(main, thin=NEARLY_EMPTY)
    for opens, closes in holes(main):
        if not any(first < closes and opens < last for first, last in gaps):
            log.warnings.append(
                f"There is a hole from {opens:g} to {closes:g}, in which nobody is listed. "
                f"gaps=[({opens:g}, {closes:g})] (--gap {opens:g} {closes:g}) leaves it out."
            )
    frames = [Frame(age, math.inf, start, end)]
    if 0 < older.mean() <= 0.5:
        died = people.died[older]
        first, last = _whole_years(died)
        if not closer_than_chance(died, people.died, level=1e-3):
            first, last = (first if first < main.start else start), max(last, end)
            last = last if last > main.end else end
        if (first, last) != (start, end):
            frames = [
                Frame(age, SUPERCENTENARIAN, start, end),
                Frame(SUPERCENTENARIAN, math.inf, first, last),
            ]
    return [_within(frame, bounds) for frame in frames]


def _whole_years(died: Array) -> tuple[float, float]:
    return float(died.min() // 1), float(died.max() // 1 + 1)


def _register(people: People, age: float) -> Register:
    return Register(people.born, people.died, age, *_whole_years(people.died))


def _within(frame: Frame, bounds: Frame) -> Frame:
    low, start = np.fmax([frame.low, frame.start], [bounds.low, bounds.start]).tolist()
    return Frame(low, frame.high, start, float(np.fmin(frame.end, bounds.end)))


def _without(frame: Frame, gaps: Sequence[tuple[float, float]]) -> list[Frame]:
    parts = [frame]
    for first, last in gaps:
        before = [part._replace(end=min(part.end, first)) for part in parts]
        parts = before + [part._replace(start=max(part.start, last)) for part in parts]
    return [part for part in parts if part.start < part.end and part.low < part.high]
