"""`simlongevity study`: the main job."""

import warnings
from argparse import Namespace
from functools import partial

import simlongevity as sl
from simlongevity._report import REPORT, Answer, require_room
from simlongevity._runtime import Pool
from simlongevity._study import FEWEST_REPLICATES, SECTIONS
from simlongevity.cli._shared import (
    REPLICATES,
    Command,
    Parser,
    announce,
    cohort_options,
    cohorts_from,
    data_from,
    emit,
    fit_options,
    forecast_options,
    law_from,
    lifetimes_options,
    list_options,
    out_folder,
    population_from,
    replicates_option,
    runs_option,
    tail_data_from,
    work_options,
)

_PASSED_ON = ("seed", "years", "age", "confidence", "n", "n_boot", "n_jobs", "out", "command_line")
_WORKERS_NEED = ("simlongevity", "pandas")


def _add_options(parser: Parser) -> None:
    out_folder(parser, "study")
    runs_option(parser, "runs to simulate and validate", 20_000)
    replicates_option(
        parser,
        "bootstrap replicates; forecasts and comparisons use a fifth",
        1000,
        REPLICATES._replace(at_least=FEWEST_REPLICATES),
    )
    forecast_options(parser)
    list_options(parser)
    lifetimes_options(parser)
    cohort_options(parser)
    fit_options(parser)
    work_options(parser)


def _first(args: Namespace, answers: list[Answer]) -> None:
    lines = [f"{question}  {short}." for question, short, _ in answers]
    announce(args, "\n".join([*lines, "That is before any check; the whole answer follows.\n"]))


def _run(args: Namespace) -> bool:
    """Study a list and write the report. Returns whether the simulated runs passed their checks."""
    require_room(args.out, SECTIONS)
    with Pool(args.n_jobs, preload=_WORKERS_NEED):  # they start up while the list is read
        with warnings.catch_warnings(record=True) as caught:
            cohorts, further = cohorts_from(args), tail_data_from(args)
            data, model = (
                data_from(args, population=cohorts),
                population_from(args) | law_from(args),
            )
        for warning in caught:
            warnings.warn(warning.message, stacklevel=1)
        cautions = [str(each.message) for each in caught]
        passed_on = {name: getattr(args, name) for name in _PASSED_ON}
        passed_on |= {
            "population": cohorts,
            "tail_data": further,
            "announce": partial(_first, args),
        }
        found = sl.study(data, cautions=cautions, **passed_on, **model)
    passed = found.validation is None or found.validation.passed
    checks = [] if passed else [found.evidence["validation"]]
    emit(args, found.to_dict(), [str(found), *checks, f"The report is {args.out / REPORT}"])
    return passed


STUDY = Command(
    "study",
    "study a list, a register or lifetimes, and write a report",
    "--as-of 2025-08-21 --out study",
    _add_options,
    _run,
    operand="[FILE]",
)
