"""The commands, each with its options and an example."""

import argparse
from pathlib import Path
from typing import Any

from simlongevity._version import __version__
from simlongevity.cli._options import (
    Parser,
    add,
    count,
    fit_options,
    forecast_options,
    list_options,
    model_options,
    out_folder,
    runs_option,
    work_options,
)


def build_parser() -> Parser:
    """Return the parser of the whole command line."""
    layout: dict[str, Any] = {
        "formatter_class": argparse.RawDescriptionHelpFormatter,
        "allow_abbrev": False,
    }
    root = Parser(
        prog="simlongevity",
        description="Simulate, fit, validate and forecast the age of the world's oldest person.",
        epilog="exit status: 0 done, 1 a statistical check failed, 2 bad input\n\n"
        "example:\n  simlongevity study --out study",
        **layout,
    )
    root.add_argument("--version", action="version", version=f"simlongevity {__version__}")
    commands = root.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, summary: str, example: str) -> Parser:
        operand = " [FILE]" if name in ("study", "fit", "forecast") else ""
        parser = commands.add_parser(
            name,
            help=summary,
            description=summary[0].upper() + summary[1:] + ".",
            usage=f"simlongevity {name}{operand} [options]",
            epilog=f"example:\n  simlongevity {name} {example}",
            **layout,
        )
        add(parser, "--json", "print one JSON object instead of tables", action="store_true")
        return parser

    study = command(
        "study",
        "read, fit, simulate, validate and forecast, and write a report",
        "--as-of 2025-08-21 --out study",
    )
    out_folder(study, "study")
    runs_option(study, "runs to simulate and validate", 20_000)
    add(
        study,
        "--n-boot",
        "bootstrap replicates; forecasts and comparisons use a fifth",
        type=count,
        default=1000,
        metavar="N",
    )
    forecast_options(study)

    fit = command(
        "fit",
        "estimate the law of lifespans, with its uncertainty",
        "--law bend --fix knot=1880 --save model.json",
    )
    add(fit, "--save", "write the fitted model to this file", type=Path, metavar="FILE")
    add(fit, "--profile", "also print this parameter's profile likelihood", metavar="NAME")
    add(
        fit,
        "--n-boot",
        "also bootstrap the estimates, and test the fit, with this many replicates",
        type=count,
        metavar="N",
    )
    add(fit, "--optimizer", "the search", choices=("newton", "nelder-mead"), default="newton")

    forecast = command(
        "forecast",
        "forecast the oldest age by year, and when a record falls",
        "--age 125 --years 2040 2060",
    )
    add(
        forecast,
        "--model",
        "take this model file as true, instead of fitting",
        type=Path,
        metavar="FILE",
    )
    add(forecast, "--n-boot", "bootstrap replicates", type=count, default=200, metavar="N")
    forecast_options(forecast)

    for parser in (study, fit, forecast):
        list_options(parser)
        fit_options(parser)

    simulate = command(
        "simulate",
        "simulate runs into a file, or summarise them",
        "--n 10000 --seed 1 --out runs.parquet",
    )
    model_options(simulate)
    add(simulate, "--start", "the window's start", type=float, default=1955, metavar="YEAR")
    add(simulate, "--end", "the window's end", type=float, default=2019, metavar="YEAR")
    runs_option(simulate, "runs to simulate", 10_000)
    add(
        simulate,
        "--method",
        "the engine; both are exact, and jump is faster",
        choices=("marked", "jump"),
        default="marked",
    )
    add(
        simulate,
        "--out",
        "write the runs (.parquet, .csv) or their summary (.json) here",
        type=Path,
        metavar="FILE",
    )
    add(simulate, "--resume", "finish the broken job that was writing --out", action="store_true")
    add(
        simulate,
        "--years",
        "summary: when to look at the oldest age (default: each year)",
        type=float,
        nargs="+",
        metavar="YEAR",
    )
    add(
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
    add(
        validate,
        "--scenario",
        "named scenarios (default: all); a wrong name lists them",
        nargs="+",
        metavar="NAME",
    )
    add(
        validate,
        "--runs",
        "judge this table of run, born and died instead",
        type=Path,
        metavar="FILE",
    )
    model_options(validate)
    add(
        validate,
        "--start",
        "the window's start (default: the file's, or 1955)",
        type=float,
        metavar="YEAR",
    )
    add(
        validate,
        "--end",
        "the window's end (default: the file's, or 2019)",
        type=float,
        metavar="YEAR",
    )
    runs_option(validate, "runs to simulate (default: 5000), or that the file holds", None)

    recover = command(
        "recover",
        "simulate and refit, to measure bias, RMSE and coverage",
        "--n 500 --lengths 32 64",
    )
    model_options(recover)
    add(recover, "--start", "the windows' start", type=float, default=1955, metavar="YEAR")
    add(
        recover,
        "--lengths",
        "the windows' lengths",
        type=float,
        nargs="+",
        default=[16, 32, 64, 128],
        metavar="YEARS",
    )
    runs_option(recover, "histories for each window", 2000)
    out_folder(recover, "recovery")

    reproduce = command(
        "reproduce",
        "recompute the paper's tables, figures and quoted numbers",
        "--out reproduction",
    )
    out_folder(reproduce, "reproduction")

    for parser in (study, fit, forecast, validate, recover):
        work_options(parser)
    work_options(simulate, seed=None)
    return root
