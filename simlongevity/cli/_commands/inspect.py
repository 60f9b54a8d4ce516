"""`simlongevity inspect`: what a file holds, before any work is done on it."""

from argparse import Namespace
from contextlib import suppress
from pathlib import Path
from textwrap import fill

import simlongevity as sl
from analytic._life_tables import AGE_BASES
from simlongevity._reading import inspect_file
from simlongevity._simulation import about_runs
from simlongevity.cli._shared import AGE, Command, Parser, add, emit, where_option


def _add_options(parser: Parser) -> None:
    add(parser, "file", "any file that a command reads", type=Path, metavar="FILE")
    add(parser, "--sex", "women (F), men (M) or both")
    where_option(parser, "--where", "use only rows with this value")
    add(parser, "--sheet", "the sheet of a workbook, or one table of several")
    add(parser, "--cells", "a table's range, with the header", metavar="A1:D99")
    add(parser, "--age-column", "its column of ages, by name, letter or number", metavar="COLUMN")
    add(parser, "--column", "its column of values")
    add(parser, "--measure", "what its values are", choices=("mx", "qx", "lx"))
    add(parser, "--scale", "multiply its values", type=float, metavar="FACTOR")
    add(parser, "--age-basis", "what its ages mean", choices=list(AGE_BASES))
    add(
        parser,
        "--entry-age",
        "the age at which to count a population",
        AGE,
        type=float,
        metavar="AGE",
    )
    add(parser, "--encoding", "the text encoding, such as cp1252")


def _run(args: Namespace) -> bool:
    """Try every reader. A file that none of them takes is bad input."""
    if own := _our_own(args.file):
        reading = {"kind": own[0], "sentences": [own[1]], "warnings": [], "advice": ""}
        emit(args, {"readings": [reading], "refusals": {}}, [f"As {own[0]}\n  {own[1]}"])
        return True
    found, refusals = inspect_file(
        args.file, vars(args) | {"where": dict(args.where or ()) or None}
    )
    if not found:
        by_reason = {reason: kind for kind, reason in refusals.items()}
        if len(by_reason) == 1:
            raise sl.InputError(next(iter(by_reason)))
        reasons = [f"As {kind}: {reason}" for reason, kind in by_reason.items()]
        raise sl.InputError("\n".join(["the file cannot be read as it is.", *reasons]))
    paragraphs = []
    for kind, sentences, warnings, advice in found:
        lines = [*sentences, *(f"Warning: {text}" for text in warnings), advice]
        indented = (
            fill(line, 100, initial_indent="  ", subsequent_indent="    ") for line in lines
        )
        paragraphs.append("\n".join([f"As {kind}", *indented]))
    emit(args, {"readings": [each._asdict() for each in found], "refusals": refusals}, paragraphs)
    return True


def _our_own(path: Path) -> tuple[str, str] | None:
    """Return the kind and the content of a file that simlongevity wrote."""
    if path.suffix == ".json":
        with suppress(sl.InputError):
            return "model", str(sl.load_model(path))
    if path.suffix == ".parquet" and path.is_file():
        with suppress(sl.InputError, KeyError, TypeError):
            about = about_runs(path)
            return "runs", f"{about['n']:,} runs from {about['start']:g} to {about['end']:g}"
    return None


INSPECT = Command(
    "inspect",
    "show what would be read from a file, from where, and which options change that",
    "projection.xlsx --sex F",
    _add_options,
    _run,
    operand="FILE",
)
