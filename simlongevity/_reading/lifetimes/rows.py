"""A table of ages at death, with its counts, its living and its windows."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from analytic._core import Array, Index, InputError, one_of
from analytic._data import Frame, Lifetimes
from simlongevity._reading.calendar import calendar_years
from simlongevity._reading.formats import Mask, matches
from simlongevity._reading.labels import age_span, spans_in, year_span
from simlongevity._reading.log import ReadingLog, counted, option, quoted
from simlongevity._reading.tables import (
    AgeColumns,
    Columns,
    Filters,
    Table,
    Wanted,
    age_columns,
    data_rows,
    find_remarks,
    groups_of,
    key_of,
    read_numbers,
    without_points,
)

UNITS = {"years": 1.0, "months": 12.0, "weeks": 365.25 / 7, "days": 365.25}
_BLANK, _INFINITE = r"(?i)^(|na|n/a|nan|null|none|\.)$", r"(?i)^\+?inf(inity)?$"
_YES, _NO = r"(?i)^(1(\.0)?|true|t|yes|y)$", r"(?i)^(0(\.0)?|false|f|no|n)$"
_DEAD, _ALIVE = r"(?i)^(dead|died|death|deceased)$", r"(?i)^(alive|living|censored)$"
_OPEN_GROUP = 100.0  # years, within which those who died in an open group are taken to have died
Windows = list[tuple[Array, Array]]


@dataclass(frozen=True)
class AgeOptions:
    """What the user has said about a table of ages. See `read_lifetimes`."""

    age: Wanted = None
    upper: Wanted = None
    count: Wanted = None
    event: Wanted = None
    windows: Sequence[tuple[Wanted, Wanted]] | None = None
    unit: str | None = None

    def __post_init__(self) -> None:
        if self.unit is not None:
            one_of("unit", self.unit, UNITS)

    def columns(self, table: Table) -> AgeColumns:
        """Return the table's columns. One that only looks like an event or a count is left out."""
        wanted = {role: getattr(self, role) for role in ("age", "upper", "count", "event")}
        roles, windows = age_columns(table, wanted, self.windows)
        for role in {"event", "censored"} & set(roles):
            said = "|".join([_YES, _NO, _DEAD, _ALIVE, "^[23]$"]).replace("(?i)", "")
            if (
                not wanted.get(role)
                and matches(table.text(roles[role]), f"(?i){said}").mean() < 0.5
            ):
                del roles[role]
        if "count" in roles and self.count is None and len(table) > 3:
            cells = table.text(roles["count"]).to_pylist()
            if cells == [str(i + 1) for i in range(len(cells))]:
                del roles["count"]
        return AgeColumns(roles, windows)


def lifetimes_in(
    columns: Columns,
    found: AgeColumns,
    options: AgeOptions,
    filters: Filters,
    bounds: Frame,
    log: ReadingLog,
) -> Lifetimes:
    """Return the rows that pass the filters. `bounds` are the years in which deaths were seen."""
    table, roles = columns.table, found.roles
    rows = _chosen_rows(columns, roles["age"], filters, log)
    unit = options.unit or _unit(table, roles["age"], log)
    age, upper = _ages(table, roles, rows, unit, log)
    windows = [_window(table, pair, rows, unit) for pair in found.windows]
    if found.windows:
        ends = [table.label(j) for pair in found.windows for j in pair if j is not None]
        log.columns["windows"] = ", ".join(ends)
    count = np.ones(len(rows))
    if "count" in roles:
        count = _numbers(table, roles["count"], rows, blank=0.0, counts=True)
    born = _births(table, roles, rows, age, log)
    if not found.windows and options.windows is None:
        windows = _windows_by_date(age, upper, count, born, bounds, "born" not in roles, log)
    used = [role for role in roles if role not in ("born", "died")]
    log.columns |= {role: table.label(roles[role]) for role in used}
    groups = groups_of(columns, rows, log)
    middle = None if born is None else born.mean(axis=1)
    if np.isfinite([bounds.start, bounds.end]).any() and found.windows:
        raise InputError(f"the rows have their own windows, so {option('start')} and end are idle")
    try:
        return Lifetimes(
            age, upper, count, windows or None, groups, born=middle, source=log.source()
        )
    except InputError as error:
        place = re.sub(r"^row (\d+)", lambda row: table.row(rows[int(row[1]) - 1]), str(error))
        raise InputError(place) from None


def _chosen_rows(columns: Columns, age: int, filters: Filters, log: ReadingLog) -> Index:
    table = columns.table
    remarks = find_remarks(table, [age], [matches(table.text(age), r"^[<>]?[\d.]")])
    rows = data_rows(table, remarks | matches(table.text(age), r"(?i)^(total|all)"), log)
    log.people = int(rows.sum())
    rows = filters.apply(columns, rows, log)
    blank = rows & matches(table.text(age), _BLANK)
    if blank.any():
        log.leave_out("no age", blank.sum())
        log.warnings.append(
            f"Left out {counted(blank.sum(), 'row')} with no age, the first being "
            f"{table.row(int(blank.argmax()))}."
        )
    if not (rows & ~blank).any():
        raise InputError(f"{table.column(age)} holds no ages")
    return np.flatnonzero(rows & ~blank)


def _unit(table: Table, j: int, log: ReadingLog) -> str:
    name = table.label(j).lower()
    unit = next((unit for unit in UNITS if re.search(f"(?<!birth){unit[:-1]}", name)), None)
    if unit is None:
        large = np.nanmax(read_numbers(table.text(j)).values, initial=0) > 2000
        unit = "days" if large else "years"
    if unit != "years":
        log.notes.append(f"Ages were read as {unit}, {UNITS[unit]:.6g} to a year.")
    return unit


def _numbers(table: Table, j: int, rows: Index, blank: float, counts: bool = False) -> Array:
    """Read a column. Whole `counts` are of people if a `blank` is 0, and else of days."""
    text = table.text(j, rows)
    empty, infinite = matches(text, _BLANK), matches(text, _INFINITE)
    if counts:
        text = without_points(text, sure=blank != 0)
    values = read_numbers(pc.if_else(empty | infinite, "", text), counts=counts).values
    _refuse(table, j, rows, np.isnan(values) & ~empty & ~infinite, "is not a number")
    return np.select([empty, infinite], [blank, np.inf], values)


def _refuse(table: Table, j: int, rows: Index, bad: Mask, why: str) -> None:
    if bad.any():
        i = rows[bad.argmax()]
        raise InputError(f"{table.at(i, j)}: {quoted(table.cell(i, j))} {why}")


def _ages(
    table: Table, roles: dict[str, int], rows: Index, unit: str, log: ReadingLog
) -> tuple[Array, Array]:
    """Return the lowest and the highest that each age at death can be, in years."""
    j = roles["age"]
    if unit == "years" and matches(table.text(j, rows), r"\d\s*(\+|[-–] ?\d|[a-df-z])").any():
        age, last = spans_in(table.text(j, rows), age_span).T
        _refuse(table, j, rows, np.isnan(age), "is not an age")
        touching = np.isin(last[last > age], age).any()  # as in 100-105, 105-110
        upper = np.minimum(last + ~(touching & (last > age)), age + _OPEN_GROUP)
    else:
        # 40,300 days are no decimal number.
        age = upper = _numbers(table, j, rows, np.nan, counts=unit == "days") / UNITS[unit]
        _refuse(table, j, rows, np.isinf(age), "is not an age")
        if unit == "years" and "upper" not in roles and not (age % 1).any():
            upper = age + 1
            log.notes.append("The ages are whole years, so each was read as an age last birthday.")
    if "upper" in roles:
        upper = _numbers(table, roles["upper"], rows, np.nan, unit == "days") / UNITS[unit]
        has_events = "event" in roles or "censored" in roles
        upper = np.where(np.isnan(upper), age if has_events else np.inf, upper)
    for role in {"event", "censored"} & set(roles):
        text = table.text(roles[role], rows)
        yes, no = (_YES, _NO) if role == "event" else (_NO, _YES)
        alive = matches(text, no) | matches(text, _ALIVE)
        dead = matches(text, yes) | matches(text, _DEAD)
        if "upper" in roles:
            dead |= matches(text, "^3$")  # R's code for a death within a range
        why = "says neither that someone died nor that they were alive"
        _refuse(table, roles[role], rows, ~alive & ~dead, why)
        upper = np.where(alive, np.inf, upper)
    return age, upper


def _window(
    table: Table, pair: tuple[int | None, int | None], rows: Index, unit: str
) -> tuple[Array, Array]:
    """Return a window's ends in years. One blank end is no bound, and two are no window."""
    low, high = (
        np.full(len(rows), np.nan)
        if j is None
        else _numbers(table, j, rows, np.nan, unit == "days")
        for j in pair
    )
    if pair[1] is not None and key_of(table.label(pair[1])) == "lastage":
        high = high + 1  # the last age that is seen whole
    lacking = np.isnan(low) & np.isnan(high) & (None not in pair)
    low, high = np.nan_to_num(low), np.nan_to_num(high, nan=np.inf, posinf=np.inf)
    return np.where(lacking, np.nan, low / UNITS[unit]), np.where(
        lacking, np.nan, high / UNITS[unit]
    )


def _births(
    table: Table, roles: dict[str, int], rows: Index, age: Array, log: ReadingLog
) -> Array | None:
    """Return the first and the last that each date of birth can be, if the rows all say."""
    role = next((role for role in ("born", "died") if role in roles), None)
    if role is None:
        return None
    text = table.text(roles[role], rows)
    spans = spans_in(text, year_span) + np.array([0, 1])
    if np.isnan(spans).any():
        times = read_numbers(text).values
        if matches(text, r"^\d{4}-(0[1-9]|1[0-2])-[0-3]\d$").all():
            times = calendar_years(np.array(text.to_pylist(), dtype="datetime64[D]"))
        spans = np.column_stack([times, times])
    if np.isnan(spans).any():
        return None
    log.columns[role] = table.label(roles[role])
    # Deaths of one year at one age last birthday are taken for those of one year of birth.
    return spans if role == "born" else spans - (age + 0.5 * (age % 1 == 0))[:, None]


def _windows_by_date(
    age: Array,
    upper: Array,
    count: Array,
    born: Array | None,
    bounds: Frame,
    by_period: bool,
    log: ReadingLog,
) -> Windows:
    """Return the ages at which each row's cohort was seen, for a table that gives no windows."""
    if born is None or np.isinf(upper).any():
        if np.isfinite([bounds.start, bounds.end]).any():
            raise InputError(f"{option('start')} and end need deaths with their years of birth")
        log.warnings.append(
            "The rows have no windows, so every death above the lowest age is taken to be listed. "
            "If deaths were collected only in certain years, that biases every fit: name the "
            f"columns that bound the ages with {option('windows')}."
        )
        return []
    first, seen = born[:, 0], count > 0
    if by_period:
        first = born.mean(axis=1) - 0.5 * (upper > age)
        died = born + (age + 0.5 * (upper > age))[:, None]
        start, end = float(died.min()), float(died.max())
    else:
        start, end = -np.inf, float(np.ceil((first + upper)[seen].max()))
        if (first + age)[seen & (age == age[seen].min())].min() > (first + age)[seen].min() - 1e-9:
            lowest = np.array([age[seen & (first == c)].min() for c in np.unique(first[seen])[:3]])
            if lowest.min() > age[seen].min() + 1:  # the first cohorts were already old
                start = float(np.floor((first + age)[seen].min()))
        if end - first.max() > age[seen].max() - 2:
            end = np.inf
    start = start if np.isnan(bounds.start) else bounds.start
    end = end if np.isnan(bounds.end) else bounds.end
    since = f" from {start:g}" if np.isfinite(start) else ""
    until = f"up to {end:g}" if np.isfinite(end) else "until it had died out"
    log.notes.append(
        f"Each cohort was taken to be followed{since} {until}; {option('start')} and "
        f"{option('end')} set the years."
    )
    low, high = np.maximum(start - first, age[seen].min()), end - first
    if (upper > age).all():
        low, high = np.round(low), np.round(high)
    return [(low, np.maximum(high, low))]
