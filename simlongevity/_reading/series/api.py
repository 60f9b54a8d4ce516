"""The public readers of series. They load the modules that do the work when first called."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from analytic._core import Array, number
from analytic._life_tables import CountedBirths, LifeTable
from simlongevity._reading.log import ReadingLog, reading

if TYPE_CHECKING:
    import pandas as pd


def read_yearly_series(
    source: str | os.PathLike[str] | pd.DataFrame,
    column: str | int | None = None,
    *,
    where: Mapping[Any, Any] | None = None,
    scale: float | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
) -> tuple[Array, Array]:
    """Read a count for each year, such as births, and return the years in order and the counts.

    The years may run down a column or across the header. Flags after numbers are ignored.

    Args:
        source: A DataFrame, or a file of any format that `read_history` takes.
        column: The column of counts, by name or by number from 1; needed if there are several.
        where: The value to keep in each of some columns, such as ``{"country": "France"}``.
        scale: What the counts are multiplied by: 1000 if they are in thousands.
        sheet: The sheet of a workbook, or the table of a page.
        encoding: The encoding of a text file.

    Example:
        >>> import pandas as pd, simlongevity as sl
        >>> wide = pd.DataFrame({"country": ["A", "B"], "1900": [1.5, 80], "1910": [1.7, 90]})
        >>> sl.read_yearly_series(wide, where={"country": "A"}, scale=1000)
        (array([1900., 1910.]), array([1500., 1700.]))
    """
    from simlongevity._reading.series.choosing import open_table
    from simlongevity._reading.series.values import in_people
    from simlongevity._reading.series.yearly import read_series, series_columns

    with reading(source) as log:
        scale = None if scale is None else number("scale", scale, above=0)
        table, found, heading = open_table(
            source, sheet, encoding, where, lambda table: series_columns(table, column, where)
        )
        years, counts = read_series(table, found, where, log)
        said = f"{heading} {table.label(found.counts[0])}"
        counts = in_people(counts, scale, said, "--births-scale", log)
    log.warn()
    return years, counts


def read_life_table(
    source: str | os.PathLike[str] | pd.DataFrame,
    sex: str | None = None,
    where: Mapping[Any, Any] | None = None,
    *,
    column: str | int | None = None,
    measure: str | None = None,
    by: str | None = None,
    year: float | None = None,
    scale: float | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    cells: str | None = None,
    age_column: str | int | None = None,
    age_basis: str | None = None,
) -> LifeTable:
    """Read a life table: from the HMD or the UN, as XTbML, or any table of mx, qx or lx by age.

    A death rate mx is taken as the hazard. Over n years, a chance of death qx gives the hazard
    ``-log(1 - qx)/n``, and survivors lx give ``log(l(x)/l(x+n))/n``. A qx of 1 is a last age,
    unless its age is an open group such as 110+. Within a wider group the hazard rises, and the
    group keeps its survival. Sheets with a year each are joined. ``table.meaning()`` says how the
    rates were understood.

    Args:
        source: A DataFrame, or a file of any format that `read_history` takes, or XTbML.
        sex: "F", "M" or "both". By default both, or the only sex that the file has.
        where: The value to keep in each of some columns, such as ``{"country": "France"}``.
        column: The column of values. By default mx, else qx, else lx; but mx last for wide groups.
        measure: "mx", "qx" or "lx", if neither the header, the title nor the file's name says.
        by: "period" or "cohort". By default "cohort" only if the file says so.
        year: The one year to keep; or the year of a table that names none.
        scale: What the rates are multiplied by: 0.001 if they are per 1,000.
        sheet: The sheet of a workbook, or one of the tables of a page or of XTbML.
        encoding: The encoding of a text file.
        cells: The table's range with its header, such as "A2:DF123".
        age_column: The column of ages, by name, letter or number from 1.
        age_basis: "exact", "reached" or "last-birthday", as in `LifeTable`. By default what the
            file says, and else "exact".

    Example:
        >>> import pandas as pd, simlongevity as sl
        >>> sl.read_life_table(pd.DataFrame({"age": [108, 109, 110], "qx": [0.5, 0.55, 1]}))
        <Period life table: ages 108 to 110; closure last>
    """
    place = {"sheet": sheet, "cells": cells, "age_column": age_column, "where": where}
    options = {"sex": sex, "column": column, "measure": measure, "by": by, "year": year}
    options |= {"scale": scale, "age_basis": age_basis}
    with reading(source) as log:
        table = logged_life_table(source, log, place | {"encoding": encoding}, options)
    log.warn()
    return table


def read_population(
    source: str | os.PathLike[str] | pd.DataFrame,
    age: float,
    sex: str | None = None,
    where: Mapping[Any, Any] | None = None,
    *,
    column: str | int | None = None,
    when: str | None = None,
    scale: float | None = None,
    kappa: float | None = None,
    sheet: str | int | None = None,
    encoding: str | None = None,
    cells: str | None = None,
    age_column: str | int | None = None,
) -> CountedBirths:
    """Read each year's people, or exposure, at an age, as births with that entry age.

    People aged x last birthday are about x + ½, so more than their number reached x. The result
    allows for that: by the table's own rates in `LifeTable.model`, and with any other law by how
    the file's cohorts shrink from one age to the next.

    Args:
        source: A DataFrame, or a file of any format that `read_history` takes.
        age: The age in years, or the start of a group. A file with no ages is taken to be for it.
        sex, where, sheet, encoding, cells, age_column: As in `read_life_table`.
        column: The column of counts; needed if there are several.
        when: The "start", "middle" or "end" of its year, at which a count applies. By default the
            middle, as for exposures, unless the title says otherwise.
        scale: What the counts are multiplied by: 1000 if they are in thousands.
        kappa: Growth per year outside the file's years; by default their own trend.

    Example:
        >>> import pandas as pd, simlongevity as sl
        >>> counts = pd.DataFrame({"year": [2000, 2001], "age": 90, "people": [1000, 1000]})
        >>> model = sl.LifeTable([90], None, [0.2]).model(sl.read_population(counts, age=90))
        >>> print(f"{model.births.rate(2000.5):.0f}")
        1103
    """
    place = {"sheet": sheet, "cells": cells, "age_column": age_column, "where": where}
    options = {"sex": sex, "column": column, "when": when, "scale": scale, "kappa": kappa}
    with reading(source) as log:
        options["age"] = number("age", age, at_least=0)
        births = logged_population(source, log, place | {"encoding": encoding}, options)
    log.warn()
    return births


def logged_life_table(source: Any, log: ReadingLog, place: dict, options: dict) -> LifeTable:
    """Read a life table, given the fields of `Place` and `RateOptions`, and log how."""
    from simlongevity._reading.series.rates import RateOptions, life_table_in
    from simlongevity._reading.series.sheets import Place

    return life_table_in(source, Place(**place), RateOptions(**options), log)


def logged_population(source: Any, log: ReadingLog, place: dict, options: dict) -> CountedBirths:
    """Read a population, given the fields of `Place` and `PopulationOptions`, and log how."""
    from simlongevity._reading.series.population import PopulationOptions, population_in
    from simlongevity._reading.series.sheets import Place

    return population_in(source, Place(**place), PopulationOptions(**options), log)
