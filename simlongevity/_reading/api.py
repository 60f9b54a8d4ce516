"""The public readers. They load the modules that do the work, and pandas, when first called."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from analytic._core import InputError
from analytic._data import History, Register
from simlongevity._reading.calendar import When
from simlongevity._reading.histories import Window
from simlongevity._reading.log import reading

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
) -> Register:
    """Read everyone who died above an age between two dates, and the living if they are listed.

    The options that are not described here are those of `read_history`; `since` and `until` are
    other names for `start` and `end`, and the only `convention` is ``"calendar"``. Dates may be
    known only to the month or the year where a column gives the exact age. ``register.source``
    says what was read and chosen, and ``register.groups`` holds the sex and other labels.

    Args:
        source: A DataFrame, or a file of any format that `read_history` takes.
        min_age: The age in years from which the list is complete; by default, where its ages at
            death begin.
        start: When the register opens; by default, at its first death or the turn of that year.
        end: When it closes; by default at `as_of`, or else by its latest death in the same way.
        lists_living: Whether the list holds all who are alive; by default, judged by their number.
        complete_only: Leave out the lowest ages and the outer years that look incomplete, where
            `min_age`, `start` or `end` does not ask for them.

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

    for one, other, times in (("start", "since", (start, since)), ("end", "until", (end, until))):
        if all(time is not None for time in times):
            raise InputError(f"{one} and {other} mean the same for a register; give one of them")
    if convention != "calendar":
        raise InputError(f"convention must be 'calendar' for a register, not {convention!r}")
    first, last = (since if start is None else start), (until if end is None else end)
    window = Window.of(first, last, as_of, convention, names=("start", "end"))
    scope = Scope(min_age, lists_living, complete_only)
    reader = Reader(sex, where, born, died, name, sheet, date_order, numbers, encoding, inexact)
    with reading(source) as log:
        register = reader.register(source, window, scope, log)
    log.warn()
    return register


def read_data(
    source: str | os.PathLike[str] | pd.DataFrame,
    since: When | None = None,
    until: When | None = None,
    as_of: When | None = None,
    convention: str = "calendar",
    **options: Any,
) -> History | Register:
    """Read a list of deaths only as the complete part of a register, and any other as a history.

    The options are those of `read_history`. With `as_of`, the list is taken to lack nobody.
    """
    from simlongevity._reading.people import Reader, Scope

    window, reader = Window.of(since, until, as_of, convention), Reader(**options)
    with reading(source) as log:
        data = reader.either(source, window, Scope(complete_only=True), log)
    log.warn()
    return data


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
