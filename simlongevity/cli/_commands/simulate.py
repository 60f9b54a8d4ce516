"""`simlongevity simulate`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import simlongevity as sl
from analytic._core import one_of
from simlongevity._reading import population_for
from simlongevity._simulation import METHODS
from simlongevity.cli._shared import (
    AGE,
    FINITE,
    RUNS,
    Command,
    Parser,
    add,
    cohort_options,
    cohorts_from,
    count,
    dated_data_from,
    emit,
    list_options,
    model_from,
    model_options,
    note,
    runs_option,
    table,
    tail_data_from,
    work_options,
)

_BUNDLED = "world"


def _add_options(parser: Parser) -> None:
    model_options(parser)
    year: dict[str, Any] = {"type": float, "metavar": "YEAR"}
    add(
        parser,
        "--start",
        "the window's start; for futures, the data's end",
        FINITE,
        default=1955,
        **year,
    )
    add(parser, "--end", "the window's end; for futures, 50 years on", FINITE, default=2019, **year)
    add(
        parser,
        "--futures",
        "draw futures from the forecast of a list or a register (default: the bundled list)",
        nargs="?",
        const=_BUNDLED,
        metavar="FILE",
    )
    known = parser.add_mutually_exclusive_group()
    add(known, "--given", "the oldest age at a time", type=float, nargs=2, metavar=("YEAR", "AGE"))
    reaches = "draw only runs in which someone reaches an age between two dates"
    add(known, "--reaches", reaches, type=float, nargs=3, metavar=("AGE", "FROM", "TO"))
    add(parser, "--top", "keep this many of the oldest, in a file of runs", type=count, metavar="K")
    runs_option(parser, "runs to simulate", 10_000, RUNS)
    add(
        parser,
        "--method",
        "the engine; all are exact, and compiled (with the extra fast) is the fastest. "
        "Futures take jump unless told",
        choices=METHODS,
        default="marked",
    )
    add(
        parser,
        "--out",
        "write the runs (.parquet, .csv) or their summary (.json) here",
        type=Path,
        metavar="FILE",
    )
    add(parser, "--resume", "finish the broken job that was writing --out", action="store_true")
    add(
        parser,
        "--years",
        "summary: when to look at the oldest age (default: each year)",
        FINITE,
        type=float,
        nargs="+",
        metavar="YEAR",
    )
    add(
        parser,
        "--age",
        "summary: count the runs that reach this age; may be repeated",
        AGE,
        type=float,
        action="append",
    )
    cohort_options(parser)
    work_options(parser, seed=None)


def _source(args: Namespace) -> tuple[Any, float, float]:
    """Return the model or the forecast, and the window."""
    if args.futures is None:
        for name in ("population", "tail_data"):
            if getattr(args, name) is not None:
                raise sl.InputError(f"--{name.replace('_', '-')} needs --futures")
        return model_from(args), args.start, args.end
    ahead = _forecast(args)
    # Only the defaults are whole numbers: what is typed is read as a float.
    start = ahead.start if isinstance(args.start, int) else args.start
    return ahead, start, float(ahead.years[-1]) if isinstance(args.end, int) else args.end


def _forecast(args: Namespace) -> Any:
    if args.model or args.entry_age is not None:
        raise sl.InputError("--futures learns its models from the data, so it takes no other")
    parser, args.sex = Parser(), None
    list_options(parser)
    given = cohorts_from(args)
    data = dated_data_from(
        parser.parse_args([] if args.futures == _BUNDLED else ["--", args.futures]), given
    )
    informed: dict[str, Any] = {
        "population": population_for(data, given),
        "tail_data": tail_data_from(args),
    }
    # One posterior serves every seed, so that a job resumes with no need to give its own.
    return sl.forecast(sl.posterior(data, seed=1, **informed))


def _run(args: Namespace) -> bool:
    """Stream runs to a file, or to a summary."""
    job = *_source(args), args.n
    shared = {name: getattr(args, name) for name in ("seed", "n_jobs", "resume")}
    shared["method"] = (
        "jump" if args.futures and "--method" not in args.command_line else args.method
    )
    shared["given"] = (
        sl.Reaches(*args.reaches) if args.reaches else args.given and tuple(args.given)
    )
    ending = args.out.suffix.lower() if args.out else ".json"
    one_of("the ending of --out", ending, (".parquet", ".csv", ".json"))
    if ending != ".json":
        if args.years or args.age:
            raise sl.InputError(
                "--years and --age shape a summary: leave out --out, or end it in .json"
            )
        about = sl.simulate_to_file(
            *job, args.out, top=1 if args.top is None else args.top, **shared
        )
        data = {key: value for key, value in about.items() if not key.startswith("format")}
        done = f"Wrote {args.n:,} runs with {about['holders']:,} holders to {args.out}"
        emit(args, data | {"out": str(args.out)}, [f"{done} (seed {about['seed']})"])
        return True
    if args.top is not None:
        raise sl.InputError("a summary is of the oldest alone: --top needs a file of runs as --out")
    summary = sl.summarise(*job, times=args.years, ages=args.age or (), path=args.out, **shared)
    parts = [
        f"{summary.title()} (seed {summary.provenance['seed']})",
        f"The oldest age\n{table(summary.oldest)}",
    ]
    if args.age:
        parts.append(f"Runs with at least this oldest age at the time\n{table(summary.exceedance)}")
        parts.append(f"Runs that have reached the age by the time\n{table(summary.records)}")
    if args.out:
        note(f"Wrote {args.out}")
    emit(args, summary.to_dict(), parts)
    return True


SIMULATE = Command(
    "simulate",
    "simulate runs into a file, or summarise them",
    "--n 10000 --seed 1 --out runs.parquet",
    _add_options,
    _run,
)
