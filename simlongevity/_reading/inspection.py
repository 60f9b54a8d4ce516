"""What each of the readers would make of a file."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from analytic._core import InputError
from analytic._life_tables import doubt_about_top
from simlongevity._reading.formats import files_read_once
from simlongevity._reading.histories import describe
from simlongevity._reading.log import ReadingLog, SexNotFoundError, reading
from simlongevity._reading.series import logged_life_table, logged_population, read_yearly_series

_OF_LISTS = ("sex", "where", "sheet", "encoding")
_OF_PLACES = ("sheet", "cells", "age_column", "where", "encoding")
_OF_RATES = ("column", "measure", "scale", "age_basis")
_ADVICE = {
    "people": "study, fit and forecast take it. --sex, --where, --born, --died, --min-age, "
    "--start, --end, --as-of and --frames change the reading.",
    "life table": "project takes it. --sex, --where, --sheet, --cells, --age-column, --column, "
    "--measure, --scale, --age-basis, --by and --year change the reading.",
    "population": "--population takes it. --population-where, -sheet, -cells, -age-column, "
    "-column, -scale and -when change the reading.",
    "yearly counts": "--births takes it. --births-where, -column and -scale change the reading.",
}


class Finding(NamedTuple):
    """One way to read a file, and what it gives."""

    kind: str
    sentences: list[str]
    warnings: list[str]
    advice: str


def inspect(
    path: Path, options: Mapping[str, Any], read_data: Callable[..., Any]
) -> tuple[list[Finding], dict[str, str]]:
    """Return each reading that works, and why each other kind does not."""
    found, refusals = list[Finding](), {}
    with files_read_once():
        for kind, read in _readers(path, options, read_data):
            if kind == "yearly counts" and found:
                continue
            try:
                found += read()
            except InputError as error:
                refusals[kind] = str(error)
    return found, refusals


def _readers(
    path: Path, options: Mapping[str, Any], read_data: Callable[..., Any]
) -> Iterator[tuple[str, Callable[[], list[Finding]]]]:
    def given(names: tuple[str, ...]) -> dict[str, Any]:
        return {name: options[name] for name in names if options.get(name) is not None}

    sex = options.get("sex")

    def life_table(sex: str | None, log: ReadingLog) -> list[str]:
        table = logged_life_table(path, log, given(_OF_PLACES), {"sex": sex} | given(_OF_RATES))
        log.warnings += filter(None, [doubt_about_top(table)])
        return [f"{table.title()}."]

    def population(sex: str | None, log: ReadingLog) -> list[str]:
        wanted = {"age": options.get("entry_age"), "sex": sex} | given(("column", "scale"))
        people = logged_population(path, log, given(_OF_PLACES), wanted)
        return [f"There are {people.title()}; the first is {people.counts[0]:,.10g}."]

    yield "life table", partial(_by_sex, "life table", path, life_table, sex)
    yield "population", partial(_by_sex, "population", path, population, sex)
    yield "people", partial(_people, partial(read_data, path, **given(_OF_LISTS)))
    yield (
        "yearly counts",
        partial(_yearly, path, given(("column", "where", "scale", "sheet", "encoding"))),
    )


def _by_sex(
    kind: str, path: Path, read: Callable[[str | None, ReadingLog], list[str]], sex: str | None
) -> list[Finding]:
    try:
        with reading(path) as log:
            sentences = read(sex, log)
    except SexNotFoundError:
        if sex is not None:
            raise
        return [finding for each in "FM" for finding in _by_sex(kind, path, read, each)]
    return [Finding(kind, sentences + log.notes, log.warnings, _ADVICE[kind])]


def _people(read: Callable[[], Any]) -> list[Finding]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        data = read()
    cautions = [str(each.message) for each in caught]
    return [Finding(type(data).__name__.lower(), describe(data), cautions, _ADVICE["people"])]


def _yearly(path: Path, options: dict[str, Any]) -> list[Finding]:
    with warnings.catch_warnings(record=True, action="always") as caught:
        years, counts = read_yearly_series(path, **options)
    said = f"From {counts[0]:,.10g} in {years[0]:g} to {counts[-1]:,.10g} in {years[-1]:g}."
    cautions = [str(each.message) for each in caught]
    return [Finding("yearly counts", [said], cautions, _ADVICE["yearly counts"])]
