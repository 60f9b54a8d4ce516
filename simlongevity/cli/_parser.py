"""The commands and their options. An option has one name and one meaning in every command."""

import argparse
import contextlib
from pathlib import Path
from typing import Any

from analytic._fitting.spec import LAWS
from analytic._likelihood import KINDS
from simlongevity._version import __version__

_Parser = argparse.ArgumentParser


def _count(text: str) -> int:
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


def _add(group: Any, flag: str, meaning: str, **options: Any) -> None:
    shown = " (default: %(default)s)" if options.get("default") not in (None, []) else ""
    group.add_argument(*flag.split(), help=meaning + shown, **options)


def _list_options(parser: _Parser) -> None:
    _add(
        parser,
        "file",
        "a list of people, holders or triples (default: the bundled titleholders)",
        nargs="?",
        type=Path,
        metavar="FILE",
    )
    group = parser.add_argument_group("reading the list")
    _add(group, "--since", "use deaths from this date on", metavar="DATE")
    _add(group, "--until", "use deaths up to this date, and end the history there", metavar="DATE")
    _add(
        group, "--as-of", "the date at which the living were last known to be alive", metavar="DATE"
    )
    _add(group, "--sex", "use only women (F) or men (M)")
    _add(
        group,
        "--where",
        "use only rows with this value; may be repeated",
        type=_pair,
        action="append",
        metavar="COLUMN=VALUE",
    )
    _add(group, "--born", "the column of births, by name or number", metavar="COLUMN")
    _add(group, "--died", "the column of deaths", metavar="COLUMN")
    _add(group, "--name", "the column of names", metavar="COLUMN")
    _add(group, "--sheet", "the sheet of a workbook, or the table of a page")
    _add(group, "--date-order", "for dates such as 01/02/1903: dmy, mdy or ymd", metavar="ORDER")
    _add(group, "--numbers", "what numbers in place of dates are", choices=("years", "serials"))
    _add(group, "--encoding", "the text encoding, such as cp1252")
    _add(
        group,
        "--convention",
        "how dates become years",
        choices=("calendar", "paper"),
        default="calendar",
    )


def _fit_options(parser: _Parser) -> None:
    group = parser.add_argument_group("what to fit")
    _add(
        group,
        "--law",
        f"the law of lifespans: {', '.join(LAWS)}",
        choices=LAWS,
        default="gamma-gompertz",
        metavar="LAW",
    )
    _add(group, "--b", "the rate of ageing per year, or 'free'", type=_number_or_free, default=0.09)
    _add(
        group,
        "--makeham",
        "the constant hazard c per year, or 'free'",
        type=_number_or_free,
        default=0.0,
        metavar="C",
    )
    _add(
        group,
        "--fix",
        "hold a parameter, such as knot=1880; may be repeated",
        type=_number_pair,
        action="append",
        metavar="NAME=VALUE",
    )
    _add(group, "--kind", "the likelihood", choices=KINDS, default="conditional")
    _add(
        group,
        "--entry-age",
        "the age at which people enter, in years",
        type=float,
        default=0,
        metavar="AGE",
    )
    _add(
        group,
        "--min-lifespan",
        "the age below which the list leaves people out",
        type=float,
        metavar="AGE",
    )
    group = parser.add_argument_group("births (default: the world's, as published)")
    _add(
        group,
        "--births",
        "a table of years and counts, or 'un' for the bundled UN series",
        metavar="FILE",
    )
    _add(group, "--births-column", "its column of counts", metavar="COLUMN")
    _add(
        group,
        "--births-as",
        "use the counts themselves, or their exponential trend",
        choices=("table", "trend"),
        default="table",
    )
    _add(group, "--C", "births a year are C exp(kappa t)", type=float, metavar="RATE")
    _add(group, "--kappa", "their growth per year; 0 if only --C is given", type=float)


def _model_options(parser: _Parser) -> None:
    group = parser.add_mutually_exclusive_group()
    _add(
        group,
        "--model",
        "a model file from 'fit --save' (default: the published model)",
        type=Path,
        metavar="FILE",
    )
    _add(
        group,
        "--entry-age",
        "the published model's entry age: 0, 30 or 60",
        type=float,
        metavar="AGE",
    )


def _runs_option(parser: _Parser, meaning: str, default: int | None) -> None:
    _add(parser, "--n -n", meaning, type=_count, default=default)


def _forecast_options(parser: _Parser) -> None:
    _add(
        parser,
        "--age",
        "the age whose date is wanted (default: the record in the data)",
        type=float,
    )
    _add(
        parser,
        "--years",
        "the years to forecast (default: the next 50)",
        type=float,
        nargs="+",
        metavar="YEAR",
    )
    _add(
        parser,
        "--confidence",
        "the level of forecast intervals",
        type=float,
        default=0.9,
        metavar="LEVEL",
    )


def _work_options(parser: _Parser, seed: int | None = 1) -> None:
    group = parser.add_argument_group("random work")
    fresh = " (default: a fresh one, which is recorded)" * (seed is None)
    _add(group, "--seed", "the same seed gives the same result" + fresh, type=int, default=seed)
    _add(group, "--n-jobs", "processes to use; -1 is every core", type=int, default=-1, metavar="N")
    _add(group, "--scheduler", "run on this Dask cluster", metavar="ADDRESS")


def _out_folder(parser: _Parser, default: str) -> None:
    _add(parser, "--out", "the folder to write to", type=Path, default=Path(default), metavar="DIR")


def build_parser() -> _Parser:
    """Return the parser of the whole command line."""
    layout: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    root = _Parser(
        prog="simlongevity",
        description="Simulate, fit, validate and forecast the age of the world's oldest person.",
        epilog="exit status: 0 done, 1 a statistical check failed, 2 bad input\n\n"
        "example:\n  simlongevity study --out study",
        **layout,
    )
    root.add_argument("--version", action="version", version=f"simlongevity {__version__}")
    commands = root.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str, example: str) -> _Parser:
        operand = " [FILE]" if name in ("study", "fit", "forecast") else ""
        parser = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            usage=f"simlongevity {name}{operand} [options]",
            epilog=f"example:\n  simlongevity {name} {example}",
            **layout,
        )
        _add(parser, "--json", "print one JSON object instead of tables", action="store_true")
        return parser

    study = command(
        "study",
        "read, fit, simulate, validate and forecast, and write a report",
        "--as-of 2025-08-21 --out study",
    )
    _out_folder(study, "study")
    _runs_option(study, "runs to simulate and validate", 20_000)
    _add(
        study,
        "--n-boot",
        "bootstrap replicates; forecasts and comparisons use a fifth",
        type=_count,
        default=1000,
        metavar="N",
    )
    _forecast_options(study)

    fit = command(
        "fit",
        "estimate the law of lifespans, with its uncertainty",
        "--law bend --fix knot=1880 --save model.json",
    )
    _add(fit, "--save", "write the fitted model to this file", type=Path, metavar="FILE")
    _add(fit, "--profile", "also print this parameter's profile likelihood", metavar="NAME")
    _add(
        fit,
        "--n-boot",
        "also bootstrap the estimates, and test the fit, with this many replicates",
        type=_count,
        metavar="N",
    )
    _add(fit, "--optimizer", "the search", choices=("newton", "nelder-mead"), default="newton")

    forecast = command(
        "forecast",
        "forecast the oldest age by year, and when a record falls",
        "--age 125 --years 2040 2060",
    )
    _add(
        forecast,
        "--model",
        "take this model file as true, instead of fitting",
        type=Path,
        metavar="FILE",
    )
    _add(forecast, "--n-boot", "bootstrap replicates", type=_count, default=200, metavar="N")
    _forecast_options(forecast)

    for parser in (study, fit, forecast):
        _list_options(parser)
        _fit_options(parser)

    simulate = command(
        "simulate",
        "simulate runs into a file, or summarise them",
        "--n 10000 --seed 1 --out runs.parquet",
    )
    _model_options(simulate)
    _add(simulate, "--start", "the window's start", type=float, default=1955, metavar="YEAR")
    _add(simulate, "--end", "the window's end", type=float, default=2019, metavar="YEAR")
    _runs_option(simulate, "runs to simulate", 10_000)
    _add(
        simulate,
        "--method",
        "the engine; both are exact, and jump is faster",
        choices=("marked", "jump"),
        default="marked",
    )
    _add(
        simulate,
        "--out",
        "write the runs (.parquet, .csv) or their summary (.json) here",
        type=Path,
        metavar="FILE",
    )
    _add(simulate, "--resume", "finish the broken job that was writing --out", action="store_true")
    _add(
        simulate,
        "--years",
        "summary: when to look at the oldest age (default: each year)",
        type=float,
        nargs="+",
        metavar="YEAR",
    )
    _add(
        simulate,
        "--age",
        "summary: count the runs that reach this age; may be repeated",
        type=float,
        action="append",
    )

    validate = command(
        "validate",
        "test our engines, or a file of runs, against the exact formulas",
        "--scenario world often-empty --n 2000",
    )
    _add(
        validate,
        "--scenario",
        "named scenarios (default: all); a wrong name lists them",
        nargs="+",
        metavar="NAME",
    )
    _add(
        validate,
        "--runs",
        "judge this table of run, born and died instead",
        type=Path,
        metavar="FILE",
    )
    _model_options(validate)
    _add(
        validate,
        "--start",
        "the window's start (default: the file's, or 1955)",
        type=float,
        metavar="YEAR",
    )
    _add(
        validate,
        "--end",
        "the window's end (default: the file's, or 2019)",
        type=float,
        metavar="YEAR",
    )
    _runs_option(validate, "runs to simulate (default: 5000), or that the file holds", None)

    recover = command(
        "recover",
        "simulate and refit, to measure bias, RMSE and coverage",
        "--n 500 --lengths 32 64",
    )
    _model_options(recover)
    _add(recover, "--start", "the windows' start", type=float, default=1955, metavar="YEAR")
    _add(
        recover,
        "--lengths",
        "the windows' lengths",
        type=float,
        nargs="+",
        default=[16, 32, 64, 128],
        metavar="YEARS",
    )
    _runs_option(recover, "histories for each window", 2000)
    _out_folder(recover, "recovery")

    reproduce = command(
        "reproduce",
        "recompute the paper's tables, figures and quoted numbers",
        "--out reproduction",
    )
    _out_folder(reproduce, "reproduction")

    for parser in (study, fit, forecast, validate, recover):
        _work_options(parser)
    _work_options(simulate, seed=None)
    return root
