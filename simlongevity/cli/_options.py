"""The options that commands share. Each has one name and one meaning in every command."""

import argparse
import contextlib
from pathlib import Path
from typing import Any

from analytic._fitting.spec import LAWS
from analytic._likelihood import KINDS

Parser = argparse.ArgumentParser


def count(text: str) -> int:
    """Read a whole number, also as 1e6."""
    with contextlib.suppress(ValueError):
        if (value := float(text)).is_integer():
            return int(value)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def _number_or_free(text: str) -> float | None:
    with contextlib.suppress(ValueError):
        return None if text == "free" else float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor 'free'")


def _pair(text: str) -> tuple[str, str]:
    name, sign, value = text.partition("=")
    if not sign or not name:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name, value


def _number_pair(text: str) -> tuple[str, float]:
    name, value = _pair(text)
    with contextlib.suppress(ValueError):
        return name, float(value)
    raise argparse.ArgumentTypeError(f"{value!r} is not a number")


def add(group: Any, flag: str, meaning: str, **options: Any) -> None:
    """Add an option, and show its default in its help."""
    shown = " (default: %(default)s)" if options.get("default") not in (None, []) else ""
    group.add_argument(*flag.split(), help=meaning + shown, **options)


def list_options(parser: Parser) -> None:
    """Add FILE, and how to read it."""
    add(
        parser,
        "file",
        "a list of people, holders or triples (default: the bundled titleholders)",
        nargs="?",
        type=Path,
        metavar="FILE",
    )
    group = parser.add_argument_group("reading the list")
    add(group, "--since", "use deaths from this date on", metavar="DATE")
    add(group, "--until", "use deaths up to this date, and end the history there", metavar="DATE")
    add(
        group, "--as-of", "the date at which the living were last known to be alive", metavar="DATE"
    )
    add(group, "--sex", "use only women (F) or men (M)")
    add(
        group,
        "--where",
        "use only rows with this value; may be repeated",
        type=_pair,
        action="append",
        metavar="COLUMN=VALUE",
    )
    add(group, "--born", "the column of births, by name or number", metavar="COLUMN")
    add(group, "--died", "the column of deaths", metavar="COLUMN")
    add(group, "--name", "the column of names", metavar="COLUMN")
    add(group, "--sheet", "the sheet of a workbook, or the table of a page")
    add(group, "--date-order", "for dates such as 01/02/1903: dmy, mdy or ymd", metavar="ORDER")
    add(group, "--numbers", "what numbers in place of dates are", choices=("years", "serials"))
    add(group, "--encoding", "the text encoding, such as cp1252")
    add(
        group,
        "--convention",
        "how dates become years",
        choices=("calendar", "paper"),
        default="calendar",
    )


def fit_options(parser: Parser) -> None:
    """Add the law, what is held, and the births."""
    group = parser.add_argument_group("what to fit")
    add(
        group,
        "--law",
        f"the law of lifespans: {', '.join(LAWS)}",
        choices=LAWS,
        default="gamma-gompertz",
        metavar="LAW",
    )
    add(group, "--b", "the rate of ageing per year, or 'free'", type=_number_or_free, default=0.09)
    add(
        group,
        "--makeham",
        "the constant hazard c per year, or 'free'",
        type=_number_or_free,
        default=0.0,
        metavar="C",
    )
    add(
        group,
        "--fix",
        "hold a parameter, such as knot=1880; may be repeated",
        type=_number_pair,
        action="append",
        metavar="NAME=VALUE",
    )
    add(group, "--kind", "the likelihood", choices=KINDS, default="conditional")
    add(
        group,
        "--entry-age",
        "the age at which people enter, in years",
        type=float,
        default=0,
        metavar="AGE",
    )
    add(
        group,
        "--min-lifespan",
        "the age below which the list leaves people out",
        type=float,
        metavar="AGE",
    )
    group = parser.add_argument_group("births (default: the world's, as published)")
    add(
        group,
        "--births",
        "a table of years and counts, or 'un' for the bundled UN series",
        metavar="FILE",
    )
    add(group, "--births-column", "its column of counts", metavar="COLUMN")
    add(
        group,
        "--births-as",
        "use the counts themselves, or their exponential trend",
        choices=("table", "trend"),
        default="table",
    )
    add(group, "--C", "births a year are C exp(kappa t)", type=float, metavar="RATE")
    add(group, "--kappa", "their growth per year; 0 if only --C is given", type=float)


def model_options(parser: Parser) -> None:
    """Add the choice of a model file or a published model."""
    group = parser.add_mutually_exclusive_group()
    add(
        group,
        "--model",
        "a model file from 'fit --save' (default: the published model)",
        type=Path,
        metavar="FILE",
    )
    add(
        group,
        "--entry-age",
        "the published model's entry age: 0, 30 or 60",
        type=float,
        metavar="AGE",
    )


def runs_option(parser: Parser, meaning: str, default: int | None) -> None:
    """Add the number of runs."""
    add(parser, "--n -n", meaning, type=count, default=default)


def forecast_options(parser: Parser) -> None:
    """Add what to forecast."""
    add(
        parser,
        "--age",
        "the age whose date is wanted (default: the record in the data)",
        type=float,
    )
    add(
        parser,
        "--years",
        "the years to forecast (default: the next 50)",
        type=float,
        nargs="+",
        metavar="YEAR",
    )
    add(
        parser,
        "--confidence",
        "the level of forecast intervals",
        type=float,
        default=0.9,
        metavar="LEVEL",
    )


def work_options(parser: Parser, seed: int | None = 1) -> None:
    """Add the seed, and where to compute."""
    group = parser.add_argument_group("random work")
    fresh = " (default: a fresh one, which is recorded)" * (seed is None)
    add(group, "--seed", "the same seed gives the same result" + fresh, type=int, default=seed)
    add(group, "--n-jobs", "processes to use; -1 is every core", type=int, default=-1, metavar="N")
    add(group, "--scheduler", "run on this Dask cluster", metavar="ADDRESS")


def out_folder(parser: Parser, default: str) -> None:
    """Add the output folder."""
    add(parser, "--out", "the folder to write to", type=Path, default=Path(default), metavar="DIR")
