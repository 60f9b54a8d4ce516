"""The options that commands share. Each has one name and one meaning in every command."""

import argparse
import contextlib
from pathlib import Path
from typing import Any

from simlongevity.cli._shared.limits import (
    AGE,
    JOBS,
    KEPT_RUNS,
    LEVEL,
    REPLICATES,
    SEED,
    WAIT,
    YEAR,
    Limits,
    Within,
)

Parser = argparse.ArgumentParser


def count(text: str) -> int:
    """Read a whole number, also as 1e6."""
    with contextlib.suppress(ValueError):
        if (value := float(text)).is_integer():
            return int(value)
    raise argparse.ArgumentTypeError(f"{text!r} is not a whole number")


def processes(text: str) -> int:
    """Read a number of processes."""
    if (value := count(text)) == 0:
        raise argparse.ArgumentTypeError("must be -1 (every core) or at least 1, not 0")
    return value


def number_or_free(text: str) -> float | None:
    """Read a number, or None for 'free'."""
    with contextlib.suppress(ValueError):
        return None if text == "free" else float(text)
    raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor 'free'")


def pair(text: str) -> tuple[str, str]:
    """Read NAME=VALUE."""
    name, sign, value = text.partition("=")
    if not sign or not name:
        raise argparse.ArgumentTypeError(f"{text!r} is not of the form NAME=VALUE")
    return name, value


def number_pair(text: str) -> tuple[str, float]:
    """Read NAME=NUMBER."""
    name, value = pair(text)
    with contextlib.suppress(ValueError):
        return name, float(value)
    raise argparse.ArgumentTypeError(f"{value!r} is not a number")


def add(group: Any, flag: str, meaning: str, limits: Limits | None = None, **options: Any) -> None:
    """Add an option, and show its default in its help. A number outside `limits` is refused."""
    if limits is not None:
        repeated = options.pop("action", None) == "append"
        options |= {"action": Within, "limits": limits, "repeated": repeated}
    shown = " (default: %(default)s)" if options.get("default") not in (None, []) else ""
    group.add_argument(*flag.split(), help=meaning + shown, **options)


def where_option(group: Any, flag: str, meaning: str) -> None:
    """Add a filter of rows."""
    repeated: dict[str, Any] = {"type": pair, "action": "append", "metavar": "COLUMN=VALUE"}
    add(group, flag, f"{meaning}; may be repeated", **repeated)


def runs_option(
    parser: Parser, meaning: str, default: int | None, limits: Limits = KEPT_RUNS
) -> None:
    """Add the number of runs."""
    add(parser, "--n -n", meaning, limits, type=count, default=default)


def replicates_option(
    parser: Parser, meaning: str, default: int | None, limits: Limits = REPLICATES
) -> None:
    """Add the number of bootstrap replicates."""
    add(parser, "--n-boot", meaning, limits, type=count, default=default, metavar="N")


def forecast_options(parser: Parser) -> None:
    """Add what to forecast."""
    add(
        parser,
        "--age",
        "the age whose date is wanted (default: the record in the data)",
        AGE,
        type=float,
    )
    add(
        parser,
        "--years",
        "the years to forecast (default: the next 50)",
        YEAR,
        type=float,
        nargs="+",
        metavar="YEAR",
    )
    add(
        parser,
        "--confidence",
        "the level of forecast intervals",
        LEVEL,
        type=float,
        default=0.9,
        metavar="LEVEL",
    )


def work_options(parser: Parser, seed: int | None = 1) -> None:
    """Add the seed, and where to compute."""
    group = parser.add_argument_group("random work")
    fresh = " (default: a fresh one, which is recorded)" if seed is None else ""
    add(
        group, "--seed", "the same seed gives the same result" + fresh, SEED, type=int, default=seed
    )
    add(
        group,
        "--n-jobs",
        "processes to use; -1 is every core",
        JOBS,
        type=processes,
        default=-1,
        metavar="N",
    )
    add(group, "--scheduler", "run on this Dask cluster", metavar="ADDRESS")
    add(
        group,
        "--worker-wait",
        "how long to wait for a new worker if the cluster loses all",
        WAIT,
        type=float,
        default=60,
        metavar="SECONDS",
    )


def out_folder(parser: Parser, default: str) -> None:
    """Add the output folder."""
    add(parser, "--out", "the folder to write to", type=Path, default=Path(default), metavar="DIR")
