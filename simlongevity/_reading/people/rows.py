"""The people of a table."""

from collections.abc import Callable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytic._core import InputError
from simlongevity._reading.cells import DATES, Kind, split_life
from simlongevity._reading.dates import (
    Spelling,
    Times,
    read_times,
    refuse_faults,
    settle_centuries,
    settle_dates,
)
from simlongevity._reading.formats import TEXT, Mask, matches
from simlongevity._reading.histories import Index, People
from simlongevity._reading.log import ReadingLog, counted, listed, option
from simlongevity._reading.people.listing import Listing, place_inexact
from simlongevity._reading.tables import (
    Columns,
    Filters,
    Lives,
    Table,
    data_rows,
    find_remarks,
    no_dates,
    read_numbers,
)


def read_people(
    columns: Columns,
    lives: Lives,
    names: list[int],
    filters: Filters,
    spelling: Spelling,
    log: ReadingLog,
) -> Listing:
    """Return the people of a table, and which of them pass the filters."""
    table = columns.table
    for role, js in (("born", lives.born), ("died", lives.died), ("name", names)):
        if js:
            log.columns[role] = ", ".join(map(table.label, js))
    if lives.doubt:
        log.warnings.append(lives.doubt)
    born, died = _birth_and_death(table, lives)
    stated = [times.are(*DATES, Kind.NUMBER) for times in (born, died)]
    remarks = find_remarks(table, [born.j, died.j], stated)
    rows = data_rows(table, remarks, log)
    log.people = int(rows.sum())
    if (died.are(Kind.MISSING) | ~rows).all():
        raise no_dates(table, "death")
    chosen = filters.apply(columns, rows, log)
    _refuse_several_runs(columns, chosen)
    rows &= ~_without_birth(born, died, rows, chosen, log)
    chosen &= rows
    if not chosen.any():
        raise no_dates(table, "birth")

    dated = settle_dates([born, died], rows, spelling, log)
    _check_status(columns, died, rows)
    refuse_faults([born, died], chosen)
    if (born.short | died.short).any():
        age = columns.age()
        ages = None if age is None else read_numbers(table.text(age)).values
        settle_centuries(born, died, rows, ages, log)
    _check_order(born, died, rows, chosen)
    refuse_faults([born, died], chosen)
    rows &= ~np.isnan(born.bounds()[0]) & ~np.isnan(died.bounds()[0])
    if not np.isfinite(died.years[rows]).any():
        raise no_dates(table, "death")
    aged = place_inexact(columns, born, died, rows, dated, log)
    everyone = People(
        born.years, died.years, np.arange(len(table)), dated, name_reader(table, names), table.row
    )
    return Listing(columns, born, died, everyone, rows, chosen, aged)


def name_reader(table: Table, names: list[int]) -> Callable[[Index], list[str]] | None:
    """Return what gives the names in some rows, if the table has columns of `names`."""

    def read(rows: Index) -> list[str]:
        parts = [table.text(j, rows).to_pylist() for j in names]
        return [" ".join(filter(None, name)) for name in zip(*parts, strict=True)]

    return read if names else None


def _birth_and_death(table: Table, lives: Lives) -> tuple[Times, Times]:
    if lives.born != lives.died:
        born, died = (
            read_times(table, js[0], _joined(table, js)) for js in (lives.born, lives.died)
        )
        return born, died
    j = lives.born[0]
    encoded = pc.dictionary_encode(table.text(j))
    cells = encoded.dictionary.to_pylist()
    splits = [split_life(cell) for cell in cells]
    halves = [split or (cell, "") for cell, split in zip(cells, splits, strict=True)]
    born, died = (
        read_times(table, j, pa.array(half, TEXT).take(encoded.indices))
        for half in zip(*halves, strict=True)
    )
    unsplit = np.array([split is None for split in splits])[encoded.indices.to_numpy()]
    born.fault(
        unsplit & born.are(*DATES, Kind.NUMBER),
        "is one date where two are needed. For the living, write 'born' before it or a dash after",
    )
    return born, died


def _joined(table: Table, js: tuple[int, ...]) -> pa.Array:
    """Return one column, or three of year, month and day as one."""
    if len(js) == 1:
        return table.text(js[0])
    parts = [pc.replace_substring_regex(table.text(j), r"\.0$|^(NA|NaN|N/A)$", "") for j in js]
    dash = pa.scalar("-", TEXT)
    zeroed = [pc.replace_substring_regex(part, "^$", "00") for part in parts]
    return pc.if_else(
        pc.utf8_is_digit(parts[0]),
        pc.binary_join_element_wise(*zeroed, dash),
        pc.utf8_trim(pc.binary_join_element_wise(*parts, dash), "-"),
    )


def _without_birth(born: Times, died: Times, rows: Mask, chosen: Mask, log: ReadingLog) -> Mask:
    """Return the rows that state no birth, and warn of the `chosen` among them."""
    unknown = np.isinf(born.first) & np.isinf(born.last)
    lacking = rows & (born.are(Kind.MISSING) | unknown)
    if (wordy := rows & born.are(Kind.TEXT)).any():
        no_death = died.are(Kind.MISSING) | ~matches(died.text, r"\d")
        lacking |= wordy & no_death & ~matches(born.text, r"\d")
    lost = np.flatnonzero(lacking & chosen)
    if len(lost):
        log.leave_out("no date of birth", len(lost))
        places = listed([born.table.row(int(i)) for i in lost[:5]], len(lost))
        log.warnings.append(
            f"Left out {counted(len(lost), 'row')} with no date of birth in "
            f"{born.table.column(born.j)} ({places}). If a holder is among them, the succession "
            "is wrong."
        )
    return lacking


def _check_status(columns: Columns, died: Times, rows: Mask) -> None:
    """Hold the deaths against a status column: some lists give the living a last-seen date."""
    table, living = columns.table, died.are(Kind.MISSING)
    for j, said in columns.words.items():
        if said in ({"status"}, {"vital", "status"}):
            alive, dead = (
                rows & matches(table.text(j), pattern)
                for pattern in ("(?i)^(alive|living)$", "(?i)^(dead|died|deceased)$")
            )
            died.fault(alive & ~living, f"is a death, but {table.column(j)} says living")
            undated = dead & living
            died.years[undated], died.first[undated], died.last[undated] = np.nan, -np.inf, np.inf


def _check_order(born: Times, died: Times, rows: Mask, chosen: Mask) -> None:
    backwards = rows & (died.bounds()[1] < born.bounds()[0])
    i = np.argmax(backwards & chosen)
    died.fault(
        backwards, f"is a death before birth ({born.cell(i)} in {born.table.column(born.j)})"
    )


def _refuse_several_runs(columns: Columns, chosen: Mask) -> None:
    """Simulated runs are separate worlds, and would pass for one crowded list."""
    for j, said in columns.words.items():
        if said == {"run"}:
            runs = pc.unique(columns.table.text(j, np.flatnonzero(chosen)))
            if len(runs) > 1:
                raise InputError(
                    f"{columns.table.column(j)} holds {len(runs):,} separate runs. Choose one "
                    f"with {option('where')}"
                )
