"""The public readers. They load the modules that do the work, and pandas, when first called."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from analytic._core import InputError
from analytic._core import window as span
from analytic._data import History, Lifetimes, Register
from analytic._life_tables import CountedBirths
from simlongevity._reading.calendar import When
from simlongevity._reading.histories import Window
from simlongevity._reading.log import ReadingLog, merged, reading

if TYPE_CHECKING:
    import pandas as pd


def read_history(
    source: str | os.PathLike[str] | pd.DataFrame,
    sex: str | None = None,
    since: When | None = None,
    until: When | None = None,
    as_of: When | None = None,
    *,
    where: Mapping[Any, Any] | None = None,
    born: str | int | None = None,
    died: str | int | None = None,
    name: str | int | None = None,
    sheet: str | int | None = None,
    date_order: str | None = None,
    numbers: str | None = None,
    encoding: str | None = None,
    convention: str = "calendar",
    inexact: str = "refuse",
) -> History:
    """Read the succession of the oldest from a list of people, or of triples (t, y, z).

    Times are ISO dates, date objects or decimal years; 2018 is the first moment of 2018. Columns
    and sheets are given by name, or by number from 1. ``history.source`` says what was read.

    Args:
        source: A DataFrame, or a file: delimited text, xlsx, xls, ods, HTML, Parquet or JSON.
        sex: Keep only the women, ``"F"``, or the men, ``"M"``.
        since: Keep the handovers from this time on.
        until: Keep the handovers up to this time, inclusive, and end the history there.
        as_of: The time up to which the list is complete; by default its latest death.
        where: Keep the rows that have these values, such as ``{"country": "Japan"}``. A list
            allows any of its values.
        born: The column of births, or of births and deaths joined by a dash.
        died: The column of deaths.
        name: The column of names.
        sheet: The sheet of a workbook, or the table of a page.
        date_order: ``"dmy"``, ``"mdy"`` or ``"ymd"``, for dates such as 03/04/1900.
        numbers: Whether numbers in place of dates are decimal ``"years"`` or the ``"serials"``
            of a spreadsheet.
        encoding: The encoding of a text file, such as ``"cp1250"``.
        convention: How dates become years, ``"calendar"`` or ``"paper"``.
        inexact: What to do with a row whose inexact date, such as "May 1850", could change the
            result: ``"refuse"`` the list, place the date in the ``"middle"`` of its range, or
            ``"omit"`` the row. Other such rows are counted and passed over.

    Raises:
        InputError: If the source cannot be read, is ambiguous, or has fewer than 3 handovers.

    Warns:
        DeathsOnlyWarning: If the list seems to lack the living, so that its last holders may be
            false. The warning names the last safe `until`.
        DataWarning: For each other thing about the list that may make a fit misleading.

    Example:
        >>> import pandas as pd
        >>> import simlongevity as sl
        >>> people = pd.DataFrame({
        ...     "born": ["14 March 1871", "30 June 1874", "2 May 1876", "9 October 1880"],
        ...     "died": ["1968-11-02", "1971-01-19", "1975-08-23", "living"],
        ... })
        >>> sl.read_history(people, as_of=1978)
        <History: 3 handovers from 1968.84, observed up to 1978.00>
    """
    from simlongevity._reading.people import Reader

    window = Window.of(since, until, as_of, convention)
    reader = Reader(sex, where, born, died, name, sheet, date_order, numbers, encoding, inexact)
    with reading(source) as log:
        history = reader.history(source, window, log)
    log.warn()
    return history


def read_register(
    source: str | os.PathLike[str] | pd.DataFrame,
    min_age: float | None = None,
    start: When | None = None,
    end: When | None = None,
    *,
    sex: str | None = None,
    since: When | None = None,
    until: When | None = None,
    as_of: When | None = None,
    where: Mapping[Any, Any] | None = None,
    born: str | int | None = None,
    died: str | int | None = None,
    name: str | int | None = None,
    sheet: str | int | None = None,
    date_order: str | None = None,
    numbers: str | None = None,
    encoding: str | None = None,
    convention: str = "calendar",
    inexact: str = "refuse",
    lists_living: bool | None = None,
    complete_only: bool = False,
    population: CountedBirths | None = None,
) -> Register:
    """Read everyone who died above an age between two dates, and the living if they are listed.

    The options that are not described here are those of `read_history`; `since` and `until` are
    other names for `start` and `end`, and the only `convention` is ``"calendar"``. Dates may be
    known only to the month or the year where a column gives the exact age. ``register.source``
    says what was read and chosen, and ``register.groups`` holds the sex and other labels. A column
    of counts repeats its rows, and a column of exact ages overrules dates that conflict with it.

    Args:
        source: A DataFrame, or a file of any format that `read_history` takes.
        min_age: The age in years from which the list is complete; by default, where its ages at
            death begin.
        start: When the register opens; by default, at its first death or the turn of that year.
        end: When it closes; by default at `as_of`, or else by its latest death in the same way.
        lists_living: Whether the list holds all who are alive; by default, judged by their number.
        complete_only: Leave out the lowest ages and the outer years that look incomplete, where
            `min_age`, `start` or `end` does not ask for them. Last years that are only somewhat
            thin are kept, with a warning, since their cohorts may be small.
        population: Counts of the same cohorts, from `read_population`, to judge those years by.

    Raises:
        InputError: If the source cannot be read, is ambiguous, or has no death in the window.

    Warns:
        IncompleteWarning: For ages or years that look incomplete.
        DataWarning: For each other thing about the list that may make a fit misleading.

    Example:
        >>> import pandas as pd
        >>> import simlongevity as sl
        >>> deaths = pd.DataFrame({
        ...     "born": ["1885-03-14", "1884-06-30", "1887-05-02"],
        ...     "died": ["1990-04-02", "1991-01-19", "1992-08-23"],
        ... })
        >>> sl.read_register(deaths)
        <Register: 3 deaths at 105 or over, from 1990 to 1993>
    """
    from simlongevity._reading.people import Reader, Scope

    window = _register_window(start, end, since, until, as_of, convention)
    scope = Scope(min_age, lists_living, complete_only, population)
    reader = Reader(sex, where, born, died, name, sheet, date_order, numbers, encoding, inexact)
    with reading(source) as log:
        register = reader.register(source, window, scope, log)
    log.warn()
    return register


def _register_window(
    start: When | None,
    end: When | None,
    since: When | None,
    until: When | None,
    as_of: When | None,
    convention: str,
) -> Window:
    for one, other, times in (("start", "since", (start, since)), ("end", "until", (end, until))):
        if all(time is not None for time in times):
            raise InputError(f"{one} and {other} mean the same for a register; give one of them")
    if convention != "calendar":
        raise InputError(f"convention must be 'calendar' for a register, not {convention!r}")
    first, last = (since if start is None else start), (until if end is None else end)
    return Window.of(first, last, as_of, convention, names=("start", "end"))


def read_lifetimes(
    source: str | os.PathLike[str] | pd.DataFrame | Sequence[Any],
    age: str | int | None = None,
    upper: str | int | None = None,
    count: str | int | None = None,
    windows: Sequence[tuple[str | int | None, str | int | None]] | None = None,
    unit: str | None = None,
    where: Mapping[Any, Any] | None = None,
    *,
    event: str | int | None = None,
    frames: str | os.PathLike[str] | pd.DataFrame | None = None,
    gaps: Sequence[tuple[When, When]] = (),
    min_age: float | None = None,
    start: When | None = None,
    end: When | None = None,
    **options: Any,
) -> Lifetimes:
    """Read ages at death with their windows, or dated deaths from one or several countries.

    Columns with usual names, such as ndays, count, event, ltrunc and rtrunc, are found unaided.
    Ages that are all whole years are ages last birthday. ``lives.source`` says what was read.

    Args:
        source: A DataFrame or a file, of any format that `read_history` takes, or a list of them.
        age: The column of ages, or of their lower bounds, or of labels such as 105-109.
        upper: The column of upper bounds; blank or inf for the living.
        count: The column that says how many people a row stands for.
        windows: Pairs of columns with the ages between which a death would have been seen; None
            for an open end. An empty list says that everyone would have been seen.
        unit: Of ages and windows: "years", "months", "weeks" or "days", 365.25 to a year. By
            default, what the header says; else days for ages in the thousands, and else years.
        where: As in `read_history`.
        event: The column that is 1 for a death, and 0 for someone last seen alive.
        frames: For dated deaths, a table with the columns country, ages (105-109, 110+), start and
            end. By default each country's frames are inferred from its deaths, and said.
        gaps: For dated deaths, spans of time in which none were collected.
        min_age: Keep those who outlived this age, in years.
        start, end: Keep the deaths of these years; or, for counts by cohort, the years in which
            they were collected.
        **options: `sex`, `born`, `died`, `sheet` and the like, as in `read_history`.

    Example:
        >>> import pandas as pd, simlongevity as sl
        >>> rows = pd.DataFrame({"age": [105, 106], "n": [40, 21], "ltrunc": 105, "rtrunc": 107})
        >>> sl.read_lifetimes(rows)
        <Lifetimes: 61 deaths at 105 or over, in 2 rows>
    """
    from simlongevity._reading.lifetimes import AgeOptions, read_frames
    from simlongevity._reading.people import Reader, Scope

    window = Window.of(start, end, options.pop("as_of", None), "calendar", names=("start", "end"))
    ages, reader = (
        AgeOptions(age, upper, count, event, windows, unit),
        Reader(where=where, **options),
    )
    scope, left_out = Scope(min_age, complete_only=True), [span(*gap) for gap in gaps]
    known = None if frames is None else read_frames(frames)
    parts, logs = [], list[ReadingLog]()
    for one in source if isinstance(source, list | tuple) else [source]:
        with reading(one) as log:
            parts.append(reader.lifetimes(one, ages, window, scope, known, left_out, log))
        logs.append(log)
    if len(parts) > 1:
        for part, log in zip(parts, logs, strict=True):
            part.groups.setdefault("file", np.full(len(part), log.label, dtype=object))
    lives = parts[0] if len(parts) == 1 else Lifetimes.concat(parts, merged(logs).source())
    merged(logs).warn()
    return _from_age(lives, min_age)


def _from_age(lives: Lifetimes, min_age: float | None) -> Lifetimes:
    return lives if min_age is None or min_age <= lives.min_age else lives.above(min_age)


def read_data(
    source: str | os.PathLike[str] | pd.DataFrame,
    since: When | None = None,
    until: When | None = None,
    as_of: When | None = None,
    convention: str = "calendar",
    *,
    min_age: float | None = None,
    start: When | None = None,
    end: When | None = None,
    population: CountedBirths | None = None,
    wanted: str = "",
    **options: Any,
) -> History | Register | Lifetimes:
    """Read whatever kind of data a file holds.

    A list of deaths only is the complete part of a register, and any other list a history. Ages
    without dates, and deaths from several sampling frames, are lifetimes. With `as_of` a list is
    taken to lack nobody, and with `min_age`, `start` or `end` to be no succession. Dated people
    can also be `wanted` as a "history" or as a "register".
    """
    from simlongevity._reading.people import Reader, Scope

    if any(value is not None for value in (min_age, start, end)):
        wanted = "register"
    if wanted == "register":
        window = _register_window(start, end, since, until, as_of, convention)
    else:
        window = Window.of(since, until, as_of, convention)
    reader = Reader(**options)
    with reading(source) as log:
        data = reader.any_kind(source, window, Scope(min_age, None, True, population, wanted), log)
    log.warn()
    return _from_age(data, min_age) if isinstance(data, Lifetimes) else data


def read_table(
    path: str | os.PathLike[str], *, sheet: str | int | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """Read the table in a file of any format that `read_history` takes.

    Titles above the header and blank rows are dropped, and text is trimmed. A column that holds
    only numbers and blanks becomes numeric; one without a name is called "column 3" or the like.
    """
    from simlongevity._reading.formats import grids_of
    from simlongevity._reading.tables import choose_table, frame_of

    with reading(path):
        return choose_table(grids_of(path, encoding), sheet, frame_of)[1]


def inspect_file(path: Path, options: Mapping[str, Any]) -> tuple[list[Any], dict[str, str]]:
    """Return each way in which a file can be read, and why each other kind of reading fails."""
    from simlongevity._reading.inspection import inspect

    return inspect(path, options, read_data)


def reading_once() -> AbstractContextManager[None]:
    """Return a block in which each file is opened once, however often it is read."""
    from simlongevity._reading.formats import files_read_once

    return files_read_once()
