"""`simlongevity experiment`: run the simulation study that a file defines, and report on it."""

from argparse import ArgumentTypeError, Namespace
from pathlib import Path
from typing import Any

import simlongevity as sl
from simlongevity._experiment_report import SECTIONS, write_experiment
from simlongevity._report import require_room
from simlongevity.cli._shared import (
    Command,
    Parser,
    add,
    emit,
    out_folder,
    run_file,
    runs_option,
    table,
    work_options,
)

_NEEDED = ("truths", "designs", "estimators")
_OPTIONAL = ("targets", "distort", "n", "seed", "confidence")
_SHOWN = ["n", "failed", "bias", "bias_se", "rmse", "coverage", "rejection"]


def _add_options(parser: Parser) -> None:
    add(
        parser,
        "file",
        f"a Python file of yours that defines {', '.join(_NEEDED)}, and perhaps "
        f"{', '.join(_OPTIONAL)}, as validation.experiment takes them",
        type=Path,
        metavar="FILE.py",
    )
    out_folder(parser, "experiment")
    runs_option(parser, "replicates in each cell (default: the file's, or 1000)", None)
    add(parser, "--resume", "make only the replicates that --out lacks", action="store_true")
    work_options(parser, seed=None)


def _run(args: Namespace) -> bool:
    """An estimator that does badly, or that fails, is a result and no failure."""
    import validation

    require_room(args.out, SECTIONS)
    arguments = _defined_in(args.file)
    arguments |= {
        name: value for name in ("n", "seed") if (value := getattr(args, name)) is not None
    }
    args.out.mkdir(parents=True, exist_ok=True)
    kept = {"path": args.out / "replicates.parquet", "resume": args.resume}
    result = validation.experiment(**arguments, n_jobs=args.n_jobs, **kept)
    data, report = write_experiment(result, args.out, args.command_line, args.n_jobs)
    scores = data["performance"]
    shown = scores[[*scores.columns[: scores.columns.get_loc("n")], *_SHOWN]].dropna(
        axis=1, how="all"
    )
    emit(args, data, [result.title(), table(shown), f"The report is {report}"])
    return True


def _defined_in(path: Path) -> dict[str, Any]:
    try:
        names = run_file(str(path))
    except ArgumentTypeError as error:
        raise sl.InputError(str(error)) from None
    if lacking := [name for name in _NEEDED if name not in names]:
        raise sl.InputError(f"{path} must define {' and '.join(lacking)}; see --help")
    return {name: names[name] for name in _NEEDED + _OPTIONAL if name in names}


EXPERIMENT = Command(
    "experiment",
    "try estimators on simulated data, as a Python file defines, and write a report",
    "my_study.py --out experiment",
    _add_options,
    _run,
    operand="FILE.py",
)
