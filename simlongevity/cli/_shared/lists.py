"""FILE: the options that say how to read a list, and the reading."""

import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, TypeVar

import simlongevity as sl
from simlongevity._reading import describe, read_data
from simlongevity.cli._shared.limits import AGE
from simlongevity.cli._shared.options import Parser, add, where_option
from simlongevity.cli._shared.output import note

Data = TypeVar("Data", bound=sl.History | sl.Register | sl.Lifetimes)
_FOR_ANY_LIST = ("since", "until", "as_of", "convention")
_FOR_FILES = (
    *("sex", "where", "born", "died", "name", "sheet"),
    *("date_order", "numbers", "encoding", "inexact"),
)
_FOR_REGISTERS = ("min_age", "start", "end")
_ROLES = ("age", "upper", "count", "event")


def list_options(parser: Parser) -> None:
    """Add FILE, and how to read it."""
    add(
        parser,
        "file",
        "a list of people, holders, deaths or triples (default: the bundled titleholders)",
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
    where_option(group, "--where", "use only rows with this value")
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
    add(
        group,
        "--inexact",
        "what to do with an inexact date that could change the result (default: refuse)",
        choices=("refuse", "middle", "omit"),
    )
    group = parser.add_argument_group("reading FILE as a register: everyone above an age")
    add(group, "--min-age", "the age from which it is complete", AGE, type=float, metavar="AGE")
    add(group, "--start", "when it opens (default: its first complete year)", metavar="DATE")
    add(group, "--end", "when it closes (default: after its last complete year)", metavar="DATE")


def lifetimes_options(parser: Parser) -> None:
    """Add further files, and how to read files as lifetimes."""
    meaning = "more files of deaths, such as other countries'"
    add(parser, "more", meaning, nargs="*", type=Path, metavar="FILE", default=[])
    group = parser.add_argument_group(
        "reading FILE as lifetimes: ages at death, and who could be seen"
    )
    for role, meaning in zip(
        _ROLES, ("ages", "upper bounds", "counts", "1 for a death"), strict=True
    ):
        add(group, f"--{role}-column", f"the column of {meaning}", metavar="COLUMN")
    twice: dict[str, Any] = {"nargs": 2, "action": "append"}
    add(
        group,
        "--windows",
        "the columns of a window of ages; may be repeated",
        metavar=("LOW", "HIGH"),
        **twice,
    )
    add(group, "--unit", "of ages and windows", choices=("years", "months", "weeks", "days"))
    add(
        group,
        "--frames",
        "the years in which each country collected each age",
        type=Path,
        metavar="FILE",
    )
    add(
        group,
        "--gap",
        "years in which nothing was collected; may be repeated",
        metavar=("FROM", "TO"),
        **twice,
    )


def data_from(args: Namespace, wanted: str = "", population: Any = None) -> Any:
    """Read FILE or the bundled list as what it holds, and say what was read.

    Dated people are a register if one of a register's options is given, or if only deaths are
    listed and --as-of does not say that nobody is missing, unless another kind is `wanted`.
    """
    if args.file is None:
        if wanted == "register" or _given(args, _FOR_REGISTERS):
            raise sl.InputError("a register needs a FILE: the bundled list holds the holders alone")
        return history_from(args)
    options = {role: getattr(args, f"{role}_column", None) for role in _ROLES}
    options |= {name: getattr(args, name, None) for name in ("windows", "unit", "frames")}
    if gaps := getattr(args, "gap", None):
        options["gaps"] = [
            [float(t) if t.replace(".", "").isdigit() else t for t in gap] for gap in gaps
        ]
    if getattr(args, "more", None) or any(options.values()):
        return _read(partial(_lifetimes, args.more), args, **options)
    counts = None if isinstance(population, str) else population
    return _read(read_data, args, wanted=wanted, population=counts)


def dated_data_from(args: Namespace, population: Any = None) -> sl.History | sl.Register:
    """Read FILE as a succession or a register, as a forecast needs."""
    data = data_from(args, population=population)
    if isinstance(data, sl.Lifetimes):
        raise sl.InputError(
            "the file holds lifetimes, and no one register, so it does not say how many reached "
            "each age when. Choose one country with --where, or what all parts cover with "
            "--min-age, --start and --end; or give it to study or fit, or as --tail-data"
        )
    return data


def _lifetimes(more: list[Path], file: Path, convention: str, **options: Any) -> sl.Lifetimes:
    for old, new in (("since", "start"), ("until", "end")):
        options.setdefault(new, options.pop(old, None))
    return sl.read_lifetimes([file, *more], **options)


def history_from(args: Namespace) -> sl.History:
    """Read the succession in FILE or the bundled list, and say what was read."""
    _refuse(_given(args, _FOR_REGISTERS), "is for a register, and a succession is read here")
    if args.file is not None:
        return _read(sl.read_history, args)
    _refuse(_given(args, _FOR_FILES), "needs a FILE to apply to")
    return _announced(sl.titleholders(**_given(args, _FOR_ANY_LIST)))


def _read(reader: Callable[..., Data], args: Namespace, **options: Any) -> Data:
    options |= _given(args, _FOR_ANY_LIST + _FOR_FILES + _FOR_REGISTERS)
    if "where" in options:
        options["where"] = dict(options["where"])
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sl.DataWarning)
        data = reader(args.file, **options)
    cut_off_age = None if data.source is None else data.source.cut_off_age
    heeded = getattr(args, "min_lifespan", None) == cut_off_age
    for warning in caught:
        if not (heeded and warning.category is sl.CutOffWarning):
            warnings.warn(warning.message, stacklevel=2)
    return _announced(data)


def _given(args: Namespace, names: tuple[str, ...]) -> dict[str, Any]:
    return {name: value for name in names if (value := getattr(args, name)) is not None}


def _refuse(options: dict[str, Any], reason: str) -> None:
    if options:
        raise sl.InputError(f"--{next(iter(options)).replace('_', '-')} {reason}")


def _announced(data: Data) -> Data:
    for sentence in describe(data):
        note(sentence)
    return data
