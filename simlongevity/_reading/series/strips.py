"""Strips: the cells of one column that share their labels, and what those labels mean."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from analytic._core import Array, Index, InputError
from simlongevity._reading.formats import Mask, filled, matches
from simlongevity._reading.labels import (
    Span,
    age_span,
    sex_in_cell,
    sex_in_name,
    sexes_in_cells,
    spans_in,
    year_in,
    year_span,
)
from simlongevity._reading.log import ReadingLog, option, quoted
from simlongevity._reading.series.choosing import rows_where
from simlongevity._reading.series.measures import quantity_in
from simlongevity._reading.series.rectangles import NUMBER, Rectangle
from simlongevity._reading.tables import Table, find_remarks
from simlongevity._reading.words import NEUTRAL, ROLES, words

COHORT = {"cohort", "generation", "yob", "birth", "born", "birthyear", "geburtsjahr"}
_YEAR = ROLES["year"] | COHORT | {"calendar", "ref", "date"}
_CODES = {"code", "id", "iso", "index", "locid", "sortorder", "span", "start", "interval", "int"}
_MOST_LABELS = 40


@dataclass(eq=False)
class Strip:
    """Some rows of one column of a rectangle.

    Attributes:
        keys: The labels beside these rows.
        keyed_sex: The sex that they, or a header's single letter, say.
        year: The column of years, if there is one, and `cohort` one of years of birth beside it.
    """

    rectangle: Rectangle
    rows: Index
    column: int
    keys: tuple[str, ...]
    keyed_sex: str
    year: int | None
    cohort: int | None

    @property
    def table(self) -> Table:
        """The rectangle's rows."""
        return self.rectangle.table

    @cached_property
    def own_labels(self) -> list[str]:
        """What is said of this strip and not of the whole sheet, the nearest first."""
        return [*self.rectangle.heading, *self.table.names[self.column][::-1], *self.keys]

    @cached_property
    def labels(self) -> list[str]:
        """All that is said of it, the nearest first."""
        beside = [] if self.rectangle.age is None else self.table.names[self.rectangle.age][::-1]
        return [*self.own_labels, *beside, *self.rectangle.titles]

    @cached_property
    def quantity(self) -> str:
        """What the numbers are, as `quantity_in` names it; "" if nothing says."""
        labels = [text for text in self.labels if len(text) > 1 or not self.keyed_sex]  # M is no mx
        return next(filter(None, map(quantity_in, labels)), "")

    @cached_property
    def sex(self) -> str:
        """Whose the numbers are: "F", "M", "both", or "" if nothing says."""
        names = [re.sub("[_.]", " ", name) for name in self.table.names[self.column][::-1]]
        ends = [sex_in_cell(word) for name in names for word in _outer_words(name)]
        near = [
            *map(_sex_in_line, self.rectangle.heading),
            self.keyed_sex,
            *map(_sex_in_line, names),
        ]
        far = map(_sex_in_line, self.rectangle.titles)
        return next(
            filter(
                None,
                [
                    *near,
                    *(sex for sex in ends if sex == "both" or len(self.rectangle.columns) > 1),
                    *far,
                ],
            ),
            "",
        )

    @property
    def ages(self) -> Array:
        """The span of each cell's age; NaN if it has none."""
        if self.rectangle.age is not None:
            return self.rectangle.ages[self.rows]
        return self._everywhere(age_span(self.table.label(self.column)))

    @cached_property
    def dated_by(self) -> str:
        """The label that gives the year, where no column does; "" if none does."""
        sheet = self.table.grid.title
        far = [sheet] * bool(year_span(sheet)) + self.rectangle.titles[:-1] * self.table.grid.dated
        return next(filter(year_in, [*self.own_labels[: -len(self.keys) or None], *far]), "")

    @property
    def years(self) -> Array:
        """The span of each cell's year; NaN if it has none."""
        if self.year is None:
            return self._everywhere(year_in(self.dated_by))
        spans = spans_in(_carried_down(self.table.text(self.year)).take(self.rows), year_in)
        if np.isnan(spans).any():
            i = self.rows[np.isnan(spans[:, 0]).argmax()]
            cell = quoted(self.table.cell(i, self.year))
            raise InputError(f"{self.table.at(i, self.year)}: {cell} is not a year")
        return spans

    def _everywhere(self, span: Span | None) -> Array:
        return np.tile(span or (np.nan, np.nan), (len(self.rows), 1))


def _sex_in_line(text: str) -> str:
    return sex_in_name(text) or (sex_in_cell(text) if len(text) > 1 else "")


def _outer_words(name: str) -> list[str]:
    """Return the ends of a header such as "qx F" or "PopTotal", where a sex may stand."""
    said = words(name)
    return [said[-1], said[0]] if len(said) > 1 and not re.match(r"m\W+x", name) else []


def strips_of(rectangle: Rectangle, where: Any, log: ReadingLog) -> Iterator[Strip]:
    """Yield a strip for each column of numbers, and each sex and quantity among the rows."""
    table = rectangle.table
    said = {j: _own_words(table.names[j]) for j in rectangle.columns}
    year, cohort = _year_columns(rectangle, said)
    free = [j for j in said if j not in (year, cohort)]
    numeric = [j for j in free if _holds_numbers(table, j) and not _is_code(table, j, said[j])]
    _refuse_run_on(table, numeric)
    values = [j for j in numeric if table.names[j]] or numeric
    if not values:
        return
    rows = np.flatnonzero(rows_where(table, _data_rows(rectangle, year, values[0]), where, log))
    keys = {j: _carried_down(table.text(j)).take(rows) for j in free if j not in numeric}
    labels = {j: pc.unique(cells).to_pylist() for j, cells in keys.items()}
    labels = {j: cells for j, cells in labels.items() if len(cells) <= _MOST_LABELS}
    sexes = {j: sexes_in_cells(labels[j], bool(said[j] & ROLES["sex"])) for j in labels}
    by_sex = [j for j in labels if {"F", "M"} & set(sexes[j].values())]
    by_sex = [j for j in labels if said[j] & ROLES["sex"] and any(sexes[j].values())] or by_sex
    telling = [j for j in labels if len(labels[j]) == 1 or any(map(quantity_in, labels[j]))]
    used, groups = by_sex[:1] + telling, np.zeros(len(rows), dtype=int)
    for j in used:
        codes = pc.dictionary_encode(keys[j]).indices.to_numpy()
        groups = np.unique(groups * _MOST_LABELS + codes, return_inverse=True)[1]
    letters = _sexes_by_letter(table, values)
    for first in np.unique(groups, return_index=True)[1]:
        cells = tuple(keys[j][int(first)].as_py() for j in used)
        sex = (sexes[by_sex[0]][cells[0]] or "other") if by_sex else ""
        own = rows[groups == groups[first]]
        for j in values:
            yield Strip(rectangle, own, j, cells, sex or letters[j], year, cohort)


def _own_words(names: tuple[str, ...]) -> set[str]:
    """Return the words of a column's lowest name that is more than a unit in brackets."""
    return set(words(next((name for name in names[::-1] if name[0] not in "(["), "")))


def _sexes_by_letter(table: Table, values: list[int]) -> dict[int, str]:
    """Return the sexes of headers such as H and M, or the actuaries' qx and qy."""
    names = {name for j in values for name in table.names[j]}
    sexes = sexes_in_cells(name for name in names if len(name) <= 2)
    if not {"F", "M"} <= set(sexes.values()):
        sexes = {}
    for name in names:
        if re.fullmatch(r"[qlm]\W?y\W?", name):
            sexes |= {name: "F", name.replace("y", "x"): "M"}
    return {j: next(filter(None, map(sexes.get, table.names[j])), "") for j in values}


def _year_columns(rectangle: Rectangle, said: dict[int, set[str]]) -> tuple[int | None, int | None]:
    table, found = rectangle.table, []
    for j, name in said.items():
        named = bool(name & _YEAR and name - NEUTRAL <= _YEAR)
        if year_in(table.label(j)) and not named:
            continue
        cells = table.sample(j, 20)
        share = np.mean([bool(year_in(cell)) and len(cell) < 25 for cell in cells or [""]])
        repeats = share == 1 and len(pc.unique(table.text(j))) <= len(table) / 3
        if (named and share > 0.5) or (
            repeats and not name & _CODES and not quantity_in(table.label(j))
        ):
            span = year_span(cells[0])
            found.append((bool(name & COHORT), not named, not span or span.last == span.start, j))
    if not found:
        return None, None
    found.sort()
    return found[0][-1], found[-1][-1] if found[-1][0] and not found[0][0] else None


def _holds_numbers(table: Table, j: int) -> bool:
    cells = table.text(j)
    stated = matches(cells, r"[\pL\d]") & ~matches(cells, r"(?i)^(na|n/a|nan|null|x)$")
    return bool(
        matches(cells, NUMBER).sum() > stated.sum() / 2
        or (not stated.any() and year_span(table.label(j)))
    )


def _is_code(table: Table, j: int, said: set[str]) -> bool:
    coded = said & _CODES or (said and said <= ROLES["sex"])
    return bool(coded) and not quantity_in(table.label(j)) and not year_in(table.label(j))


def _refuse_run_on(table: Table, numeric: list[int]) -> None:
    last = max((j for j in table.used if table.names[j]), default=-1)
    if last in numeric and last + 1 in numeric and not table.grid.title:
        raise InputError(
            f"the numbers of {table.column(last)} run on into a column with no name. Put "
            f"numbers that hold the separator in quotes, or give {option('cells')}"
        )


def _data_rows(rectangle: Rectangle, year: int | None, value: int) -> Mask:
    table = rectangle.table
    rows = np.ones(len(table), dtype=bool)
    if rectangle.age is None:
        key = value if year is None else year
        rows = ~find_remarks(table, [key, value], [matches(table.text(key), r"^\d")])
    if year is not None:  # the HMD's count before a change of territory
        rows &= ~matches(table.text(year), r"^\d{4}-$")
    return rows


def _carried_down(cells: pa.Array) -> pa.Array:
    """Fill the blanks below a label that was merged over several rows."""
    return cells.take(np.maximum.accumulate(np.where(filled(cells), np.arange(len(cells)), 0)))
