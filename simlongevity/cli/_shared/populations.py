"""The options that name a population counted at one age, and other lifetimes."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import simlongevity as sl
from analytic._life_tables import CountedBirths
from simlongevity._reading import REGIONS, logged_population, reading, sex_of
from simlongevity.cli._shared.limits import AGE, FINITE
from simlongevity.cli._shared.options import Parser, add, where_option
from simlongevity.cli._shared.output import note

USUAL_AGE = 90.0
_FRENCH = "france"


def population_options(group: Any) -> None:
    """Add how to read the file of --population."""
    where_option(group, "--population-where", "use only its rows with this value")
    add(group, "--population-column", "its column of counts", metavar="COLUMN")
    add(group, "--population-sheet", "its sheet", metavar="SHEET")
    add(group, "--population-cells", "its range, with the header", metavar="A1:D99")
    add(group, "--population-age-column", "its column of ages", metavar="COLUMN")
    factor: dict[str, Any] = {"type": float, "metavar": "FACTOR"}
    add(group, "--population-scale", "multiply its counts: 1000 for thousands", **factor)
    times = ("start", "middle", "end")
    add(group, "--population-when", "when in each year it is counted", choices=times)
    growth = "its growth per year outside its years (default: its trend)"
    add(group, "--population-growth", growth, FINITE, type=float, metavar="RATE")


def read_population_of(args: Namespace, age: float, sex: str | None) -> CountedBirths:
    """Read the file of --population, and say what was read."""
    place = {name: getattr(args, f"population_{name}") for name in ("sheet", "cells", "age_column")}
    options = {name: getattr(args, f"population_{name}") for name in ("column", "when", "scale")}
    options |= {"age": age, "sex": sex, "kappa": args.population_growth}
    with reading(Path(args.population)) as log:
        place["where"] = dict(args.population_where or ())
        people = logged_population(Path(args.population), log, place, options)
    note(" ".join([f"Read {people.title()}, from {log.label}.", *log.notes]))
    log.warn()
    return people


def cohort_options(parser: Parser) -> None:
    """Add the counted cohorts and the other lifetimes that a forecast may use."""
    group = parser.add_argument_group("what else the wandering model is told")
    add(
        group,
        "--population",
        f"the same people counted at one high age: a file, {', '.join(REGIONS)} or none "
        "(default: high-income for the bundled list)",
        metavar="FILE-OR-NAME",
    )
    add(group, "--population-age", "that age (default: 90)", AGE, type=float, metavar="AGE")
    population_options(group)
    add(
        group,
        "--tail-data",
        f"other lifetimes, or '{_FRENCH}', that inform the hazard's shape; may be repeated",
        action="append",
        metavar="FILE",
    )


def cohorts_from(args: Namespace) -> CountedBirths | str | None:
    """Return the counts of --population; "none" if it forbids any, and None if it is not given."""
    is_file = args.population not in (None, "none", *REGIONS)
    for name, value in vars(args).items():
        if name.startswith("population_") and value is not None and not is_file:
            raise sl.InputError(f"--{name.replace('_', '-')} needs a file as --population")
    if args.population in REGIONS:
        return sl.aged_90(args.population, args.sex)
    if not is_file:
        return args.population
    return read_population_of(args, args.population_age or USUAL_AGE, args.sex)


def tail_data_from(args: Namespace) -> list[sl.Lifetimes] | None:
    """Return the lifetimes of --tail-data, of the sex of --sex."""
    if args.tail_data is None:
        return None
    found = []
    for name in args.tail_data:
        if name == _FRENCH:
            lives = sl.french_deaths()
            found.append(
                lives.select(lives.groups["sex"] == sex_of(args.sex)) if args.sex else lives
            )
        else:
            found.append(sl.read_lifetimes(name, sex=args.sex))
        note(f"--tail-data {name}: {found[-1].title()}.")
    return found
