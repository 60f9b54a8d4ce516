"""Choosing a part of the population by sex, or by the value of any column."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pyarrow.compute as pc

from analytic._core import InputError
from simlongevity._reading.formats import Mask, cell_text
from simlongevity._reading.log import ReadingLog, counted, listed, option, quoted
from simlongevity._reading.tables.columns import Columns
from simlongevity._reading.tables.table import Table
from simlongevity._reading.words import plain, sex_of


@dataclass(frozen=True)
class Filters:
    """The sex to keep, "F" or "M", and the values to keep in each of some columns."""

    sex: str | None
    where: dict[str | int, list[str]]

    @classmethod
    def of(cls, sex: str | None, where: Mapping[Any, Any] | None) -> Self:
        """Check the options as the user gave them."""
        if sex is not None and not (isinstance(sex, str) and sex_of(sex)):
            raise InputError(f"sex must be 'F' or 'M', or a word such as 'women', not {sex!r}")
        if where is not None and not isinstance(where, Mapping):
            raise InputError(f"where must map columns to values, not be {where!r}")
        several = list | tuple | set | frozenset
        values = {
            column: list(map(cell_text, value if isinstance(value, several) else [value]))
            for column, value in (where or {}).items()
        }
        return cls(None if sex is None else sex_of(sex), values)

    def tests(self) -> dict[str | int, Callable[[str], bool]]:
        """Return, for each column of `where`, what says whether a cell passes."""
        return {column: _equal_to(values) for column, values in self.where.items()}

    def apply(self, columns: Columns, rows: Mask, log: ReadingLog) -> Mask:
        """Return the `rows` that pass."""
        table = columns.table
        for wanted, values in self.where.items():
            j = table.find(wanted, "where")
            kept = rows & _matching(table, j, _equal_to(values))
            rows = _keep(table, j, rows, kept, table.label(j), " or ".join(values), log)
        if self.sex is not None:
            found = columns.sexes()
            if len(found) != 1:
                raise InputError(
                    f"{'several columns could hold' if found else 'no column holds'} the sex, so "
                    f"filter with {option('where')}. The columns are {table.listing()}"
                )
            j = found[0]
            sexes = read_sexes(table, j, log)
            unknown, kept = rows & (sexes == ""), rows & (sexes == self.sex)
            if unknown.any() and kept.any():
                first = int(np.argmax(unknown))
                log.warnings.append(
                    f"Left out {counted(unknown.sum(), 'row')} of unknown sex, the first being "
                    f"{quoted(table.cell(first, j))} in {table.at(first, j)}."
                )
            rows = _keep(table, j, rows, kept, "sex", self.sex, log)
        return rows


def read_sexes(table: Table, j: int, log: ReadingLog) -> np.ndarray:
    """Return "F", "M" or "" for each row, from words or from the codes of ISO 5218."""
    encoded = pc.dictionary_encode(table.text(j))
    cells = [cell.removesuffix(".0") for cell in encoded.dictionary.to_pylist()]
    sexes = list(map(sex_of, cells))
    # Without a 2, the codes may be 0 and 1, for which there is no custom.
    if "2" in cells and not any(sexes) and {c for c in cells if c.isdigit()} <= set("0129"):
        sexes = [{"1": "M", "2": "F"}.get(cell, "") for cell in cells]
        log.note(f"In {table.column(j)}, 1 was read as male and 2 as female (ISO 5218).")
    log.columns["sex"] = table.label(j)
    return np.array(sexes)[encoded.indices.to_numpy()]


def _equal_to(values: list[str]) -> Callable[[str], bool]:
    """Compare without case or accents. "Japan" also stands for "Japan (Osaka)" and "Japan[1]"."""
    wanted = set(map(plain, values))
    return lambda cell: (
        not wanted.isdisjoint([plain(cell), plain(re.sub(r"\(.*?\)|\[.*?\]", " ", cell))])
    )


def _matching(table: Table, j: int, test: Callable[[str], bool]) -> Mask:
    encoded = pc.dictionary_encode(table.text(j))
    passed = np.array([test(cell) for cell in encoded.dictionary.to_pylist()], dtype=bool)
    return passed[encoded.indices.to_numpy()]


def _keep(
    table: Table, j: int, rows: Mask, kept: Mask, key: str, value: str, log: ReadingLog
) -> Mask:
    if not kept.any():
        present = pc.unique(table.text(j, np.flatnonzero(rows)))
        examples = listed([quoted(cell) for cell in present[:12].to_pylist()], len(present))
        hint = f". Filter on other codes with {option('where')}" if value in ("F", "M") else ""
        raise InputError(
            f"no row has {quoted(value)} in {table.column(j)}, which holds {examples}{hint}"
        )
    log.filters[key] = value
    log.leave_out(f"{key} is not {value}", (rows & ~kept).sum())
    return kept
