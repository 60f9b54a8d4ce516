"""`simlongevity project`: what a life table implies, and whether a list agrees."""

import warnings
from argparse import Namespace
from dataclasses import replace
from pathlib import Path
from typing import Any

import simlongevity as sl
from analytic._life_tables import AGE_BASES
from simlongevity._projection import SECTIONS
from simlongevity._reading import SexNotFoundError, logged_life_table, reading, reading_once
from simlongevity._report import require_room
from simlongevity._runtime import Pool
from simlongevity.cli._shared import (
    AGE,
    FINITE,
    JOBS,
    LEVEL,
    USUAL_AGE,
    YEAR,
    Command,
    Parser,
    add,
    births_from,
    births_options,
    dated_data_from,
    emit,
    list_options,
    note,
    out_folder,
    population_options,
    read_population_of,
    where_option,
)

_BUNDLED = "world"
# The options of lists that keep their usual names here. The others gain "list-".
_LIST_OPTIONS = (
    *("since", "until", "as_of", "min_age", "start", "end"),
    *("born", "died", "date_order", "inexact", "min_lifespan"),
)


def _add_options(parser: Parser) -> None:
    add(
        parser,
        "table",
        "a life table: HMD, WPP, XTbML, or mx, qx or lx",
        type=Path,
        metavar="TABLE",
    )
    out_folder(parser, "projection")
    add(
        parser,
        "--closure",
        "the rates at the highest ages: last, kannisto[:80-99], gompertz[:80-99], "
        "plateau:105[:0.7] or last-age:115. Several stand side by side, and the first leads "
        "(default: last kannisto gompertz; kannisto leads if the table's top is in doubt)",
        nargs="+",
        action="extend",
    )
    share = {"type": float, "metavar": "SHARE"}
    add(
        parser,
        "--improvement",
        "the yearly fall of rates outside the table's years, as 0.01",
        FINITE,
        **share,
    )
    add(
        parser,
        "--past-improvement",
        "the same before its first year, if it differs",
        FINITE,
        **share,
    )
    add(
        parser,
        "--years",
        "the years to report (default: every fifth)",
        YEAR,
        type=float,
        nargs="+",
        metavar="YEAR",
    )
    add(parser, "--age", "the age whose date is wanted (default: the record)", AGE, type=float)
    add(
        parser,
        "--now",
        "when the wait for it begins (default: this year)",
        YEAR,
        type=float,
        metavar="YEAR",
    )
    add(
        parser,
        "--confidence",
        "the level of intervals",
        LEVEL,
        type=float,
        default=0.9,
        metavar="LEVEL",
    )
    add(
        parser,
        "--n-jobs",
        "processes that draw; -1 is every core",
        JOBS,
        type=int,
        default=-1,
        metavar="N",
    )
    _table_options(parser.add_argument_group("reading TABLE"))
    _population_options(
        parser.add_argument_group("a population counted at one age, in place of births")
    )
    births_options(parser, "the world's, with a warning")
    _against_options(parser.add_argument_group("testing the table against a list"))


def _table_options(group: Any) -> None:
    add(group, "--sex", "women (F), men (M) or both, for all files (default: each and both)")
    where_option(group, "--where", "use only rows with this value")
    add(group, "--column", "its column of values (default: mx, else qx, else lx)")
    add(group, "--measure", "what its values are, if it does not say", choices=("mx", "qx", "lx"))
    add(group, "--by", "what its years are, if it does not say", choices=("period", "cohort"))
    add(group, "--year", "the one year to use, or the year of an undated table", YEAR, type=float)
    add(
        group,
        "--scale",
        "multiply its values: 0.001 if they are per 1,000",
        type=float,
        metavar="FACTOR",
    )
    add(group, "--sheet", "the sheet of a workbook, or one table of several")
    add(group, "--cells", "its range, with the header", metavar="A1:D99")
    add(group, "--age-column", "its column of ages, by name, letter or number", metavar="COLUMN")
    add(group, "--age-basis", "what its ages mean, if it does not say", choices=list(AGE_BASES))
    add(group, "--encoding", "the text encoding, such as cp1252")


def _population_options(group: Any) -> None:
    add(group, "--population", "people or exposures by age and year", type=Path, metavar="FILE")
    add(
        group,
        "--entry-age",
        "the age at which the population (default: 90) or the births are counted",
        AGE,
        type=float,
        metavar="AGE",
    )
    population_options(group)


def _against_options(group: Any) -> None:
    add(
        group,
        "--against",
        f"a register or a succession, or '{_BUNDLED}' for the bundled one",
        metavar="LIST",
    )
    add(
        group,
        "--min-age",
        "the age from which a register is complete",
        AGE,
        type=float,
        metavar="AGE",
    )
    add(group, "--start", "when it opens (default: its first complete year)", metavar="DATE")
    add(group, "--end", "when it closes (default: after its last complete year)", metavar="DATE")
    add(group, "--since", "use deaths from this date on", metavar="DATE")
    add(group, "--until", "use deaths up to this date", metavar="DATE")
    add(group, "--as-of", "when the living were last known to be alive", metavar="DATE")
    add(
        group,
        "--min-lifespan",
        "the age needed to be in a succession's source",
        AGE,
        type=float,
        metavar="AGE",
    )
    add(group, "--born", "its column of births", metavar="COLUMN")
    add(group, "--died", "its column of deaths", metavar="COLUMN")
    add(group, "--date-order", "for dates such as 01/02/1903: dmy, mdy or ymd", metavar="ORDER")
    add(group, "--inexact", "what to do with inexact dates", choices=("refuse", "middle", "omit"))
    add(group, "--list-sex", "F, M, or both for no choice by sex (default: --sex)", metavar="SEX")
    where_option(group, "--list-where", "use only its rows with this value")
    add(group, "--list-sheet", "its sheet", metavar="SHEET")


def _run(args: Namespace) -> bool:
    """Write the report. A table that the list rejects is a result, and no failure."""
    _refuse_idle_options(args)
    require_room(args.out, SECTIONS)
    with Pool(args.n_jobs, preload=["simlongevity._projection.figures"]):
        projection = _with_warnings(args)
        today = f" --now {projection.now:g}" if args.now is None else ""
        report = projection.save(args.out, args.command_line + today, args.n_jobs)
    emit(args, projection.to_dict(), [str(projection), f"The report is {report}"])
    return True


def _with_warnings(args: Namespace) -> sl.Projection:
    """Return the projection, with the readers' warnings beside its own for the report."""
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", sl.DataWarning)
            with reading_once():
                projection = _project(args)
    finally:
        cautions = tuple(dict.fromkeys(str(warning.message) for warning in caught))
        for caution in cautions:
            note(f"warning: {caution}")
    return replace(projection, warnings=cautions)


def _refuse_idle_options(args: Namespace) -> None:
    for name, value in vars(args).items():
        needed = "population" if name.startswith("population_") else None
        if name in _LIST_OPTIONS or name.startswith("list_"):
            needed = "against"
        if needed and value is not None and getattr(args, needed) is None:
            raise sl.InputError(f"--{name.replace('_', '-')} needs --{needed}")
    if args.population and any(value is not None for value in (args.births, args.C, args.kappa)):
        raise sl.InputError("give either --population, or births")


def _table(args: Namespace, sex: str | None) -> sl.LifeTable:
    place = {name: getattr(args, name) for name in ("sheet", "cells", "age_column", "encoding")}
    names = ("column", "measure", "by", "year", "scale", "age_basis")
    options = {name: getattr(args, name) for name in names} | {"sex": sex}
    with reading(args.table) as log:
        table = logged_life_table(
            args.table, log, place | {"where": dict(args.where or ())}, options
        )
    note(" ".join([f"{table.name}. {table.title()}.", *log.notes]))
    log.warn()
    return table


def _project(args: Namespace) -> sl.Projection:
    try:
        tables = [_table(args, args.sex)]
    except SexNotFoundError:
        if args.sex not in (None, "both") or args.population is None:
            raise
        tables = [_table(args, sex) for sex in "FM"]
    if args.entry_age is None:
        args.entry_age = 0.0 if args.population is None else USUAL_AGE
    people: list[Any] = [births_from(args)]
    if args.population is not None:
        people = [read_population_of(args, args.entry_age, table.sex or None) for table in tables]
    table, births = (tables, people) if len(tables) > 1 else (tables[0], people[0])
    names = ("years", "age", "now", "confidence", "improvement", "past_improvement", "min_lifespan")
    options = {name: getattr(args, name) for name in names}
    return sl.project(table, births, args.entry_age, args.closure, against=_list(args), **options)


def _list(args: Namespace) -> sl.History | sl.Register | None:
    """Read the list as every other command reads its FILE."""
    if args.against is None:
        return None
    parser = Parser()
    list_options(parser)
    options = vars(parser.parse_args([])) | {name: getattr(args, name) for name in _LIST_OPTIONS}
    options |= {"where": args.list_where, "sheet": args.list_sheet}
    if args.against != _BUNDLED:
        sex = args.list_sex or args.sex
        options |= {"file": Path(args.against), "sex": None if sex in ("both", "total") else sex}
    return dated_data_from(Namespace(**options))


PROJECT = Command(
    "project",
    "work out what a life table implies for the oldest age, and test it against a list",
    "fltper_1x1.txt --population Exposures_1x1.txt --entry-age 90 --against idl.txt",
    _add_options,
    _run,
    operand="TABLE",
)
