"""One population's values by age and year, joined from strips."""

import math
from dataclasses import dataclass, replace
from itertools import groupby

import numpy as np
import pyarrow.compute as pc

from analytic._core import Array, Index, InputError
from simlongevity._reading.formats import Mask
from simlongevity._reading.log import ReadingLog, listed, quoted
from simlongevity._reading.series.choosing import require_one_population
from simlongevity._reading.series.selection import Flags, columns_of
from simlongevity._reading.series.strips import Strip
from simlongevity._reading.series.values import read_values

_MOST_CELLS = 4_000_000


@dataclass(frozen=True)
class Panel:
    """Values by age and year.

    Attributes:
        strips: Where they stand.
        ages, years: The start and the last of each label, in two columns. NaN if there is none.
        values: ``values[age, year]``; NaN where there is none.
        places: Each value's strip and its row there; -1 where it has no cell.
    """

    strips: list[Strip]
    ages: Array
    years: Array
    values: Array
    places: Index

    def cell(self, age: int, year: int) -> str:
        """Return a value as it is written."""
        strip, row = self.places[age, year]
        return "" if row < 0 else self.strips[strip].table.cell(row, self.strips[strip].column)

    def in_years(self, kept: Mask | list[int]) -> "Panel":
        """Return the panel of some of the years."""
        values, places = self.values[:, kept], self.places[:, kept]
        return replace(self, years=self.years[kept], values=values, places=places)

    def at_ages(self, kept: slice) -> "Panel":
        """Return the panel of some of the ages."""
        return replace(
            self, ages=self.ages[kept], values=self.values[kept], places=self.places[kept]
        )

    def refuse(self, bad: Mask, why: str) -> None:
        """Raise an error that names the first `bad` cell, if there is one."""
        if not bad.any():
            return
        year, age = np.argwhere(bad.T)[0]
        labels = zip(("age", "in"), (self.ages[age, 0], self.years[year, 0]), strict=True)
        name = " ".join(f"{word} {value:g}" for word, value in labels if not math.isnan(value))
        number, row = self.places[age, year]
        if row < 0:
            raise InputError(f"there is no row for {name}")
        place = self.strips[number].table.at(row, self.strips[number].column)
        raise InputError(f"{place} ({name}): {quoted(self.cell(age, year))} {why}")

    def origin(self) -> str:
        """Say from which cells the values come."""
        places = []
        for rectangle, some in groupby(self.strips, lambda strip: strip.rectangle):
            strips = list(some)
            rows = np.concatenate([strip.rows for strip in strips])
            sheet = rectangle.table.grid.title
            cells = rectangle.place(rows, [strip.column for strip in strips])
            places.append(f"{cells} of {quoted(sheet)}" if sheet else cells)
        first = self.strips[0]
        age = first.rectangle.age
        ages = "" if age is None else f"ages from {first.table.column(age)}, and "
        return f"Cells {listed(places, most=3)}: {ages}values from {columns_of(self.strips, 3)}."


def panel_of(
    strips: list[Strip],
    flag: Flags,
    log: ReadingLog,
    *,
    counts: bool,
    scaled: bool = False,
    large: bool = False,
) -> Panel:
    """Join strips. Counts of one age and year from two years of birth are added."""
    across = {s.rectangle for s in strips if s.dated_by in s.table.names[s.column]}
    strips = [s for s in strips if s.rectangle not in across or s.dated_by in s.own_labels]
    for strip in strips:
        log.notes += [note for note in strip.table.grid.notes if note not in log.notes]
        if strip.rectangle.fault:
            raise InputError(
                f"{strip.rectangle.fault}. Mend it, or leave it out with {flag('cells')}"
            )
    ages, age = _distinct(np.concatenate([strip.ages for strip in strips]))
    years, year = _distinct(np.concatenate([strip.years for strip in strips]))
    if len(ages) * len(years) > _MOST_CELLS:
        raise InputError(f"{len(ages):,} ages by {len(years):,} years are too many for a table")
    numbers = np.arange(len(strips)).repeat([len(strip.rows) for strip in strips])
    rows = np.concatenate([strip.rows for strip in strips])
    keys = age * len(years) + year * (not np.isnan(years[-1, 0]))
    if counts and (cohort := strips[0].cohort) is not None and len(strips) == 1:
        born = pc.dictionary_encode(strips[0].table.text(cohort, rows)).indices.to_numpy()
        keys = keys * (born.max() + 1) + born
    order = np.argsort(keys, kind="stable")
    if len(repeats := np.flatnonzero(np.diff(keys[order]) == 0)):
        twins = order[repeats[0] : repeats[0] + 2]
        one, other = (strips[k] for k in numbers[twins])
        raise _conflict(strips, one, other, rows[twins], flag)
    cells = []
    for _, some in groupby(strips, lambda strip: id(strip.rows)):
        alike = list(some)
        columns = [strip.column for strip in alike]
        block = read_values(
            alike[0].table,
            alike[0].rows,
            columns,
            log,
            counts=counts,
            by_age=True,
            scaled=scaled,
            large=large,
        )
        cells.append(block.T.ravel())
    values, places = np.zeros((len(ages), len(years))), np.full((len(ages), len(years), 2), -1)
    np.add.at(values, (age, year), np.concatenate(cells))
    places[age, year] = np.column_stack([numbers, rows])
    return Panel(strips, ages, years, np.where(places[..., 0] < 0, np.nan, values), places)


def _conflict(
    strips: list[Strip], one: Strip, other: Strip, rows: Index, flag: Flags
) -> InputError:
    """Return the refusal of two cells with one age and year, with the option that parts them."""
    table = one.table
    if table.grid.title != other.table.grid.title:
        sheets = listed(list(dict.fromkeys(quoted(strip.table.grid.title) for strip in strips)))
        return InputError(
            f"several sheets or tables could be meant: {sheets}. Choose one, by its name or its "
            f"number, with {flag('sheet')}"
        )
    if one.rectangle is not other.rectangle:
        places = listed(list(dict.fromkeys(strip.rectangle.place() for strip in strips)), most=6)
        return InputError(
            f"the tables in {places} could each be meant. Choose one, with its header, by "
            f"{flag('cells')}"
        )
    if one.column != other.column:
        return InputError(
            f"the columns {columns_of(strips)} could each hold the values; name one with "
            f"{flag('column')}"
        )
    varied = [j for j in table.used if len(pc.unique(table.text(j))) > max(len(table) / 4, 2)]
    data = [one.column, *(j for j in varied if table.cell(rows[0], j)[:1].isdigit())]
    chosen = np.concatenate([rows, one.rows])
    keys = np.append([-1, -1], np.arange(len(one.rows)))
    require_one_population(table, chosen, keys, data, f"--{flag.prefix}where")
    return InputError(
        f"{table.row(rows[1])} has the same age and year as {table.row(rows[0])}. Keep the rows of "
        f"one population, with each age once a year, or choose them with {flag('cells')}"
    )


def _distinct(spans: Array) -> tuple[Array, Index]:
    """Return the distinct labels in order, and the number of each cell's."""
    starts, number = np.unique(spans[:, 0], return_inverse=True)
    lasts = np.full(len(starts), np.nan)
    np.fmax.at(lasts, number, spans[:, 1])
    return np.column_stack([starts, lasts]), number
