"""From shared options to a history, the arguments of a fit, and a model."""

import re
import warnings
from argparse import Namespace
from typing import Any

import simlongevity as sl
from simlongevity._reading import describe
from simlongevity.cli._output import note

_FOR_ANY_LIST = ("since", "until", "as_of", "convention")
_FOR_FILES = ("sex", "where", "born", "died", "name", "sheet", "date_order", "numbers", "encoding")


def history_from(args: Namespace) -> sl.History:
    """Read FILE or the bundled list, and say what was read."""
    options = {name: getattr(args, name) for name in _FOR_ANY_LIST}
    given = {name: value for name in _FOR_FILES if (value := getattr(args, name)) is not None}
    if args.file is None:
        for name in given:
            raise sl.InputError(f"--{name.replace('_', '-')} needs a FILE to apply to")
        history = sl.titleholders(**options)
    else:
        if "where" in given:
            given["where"] = dict(given["where"])
        with warnings.catch_warnings():
            if args.min_lifespan is not None:  # only the warning whose advice is taken
                heeded = re.escape(f"The list looks cut off at age {args.min_lifespan:g}:")
                warnings.filterwarnings("ignore", heeded, sl.DataWarning)
            history = sl.read_history(args.file, **options, **given)
    for sentence in describe(history):
        note(sentence)
    return history


def population_from(args: Namespace) -> dict[str, Any]:
    """Return the arguments of `fit` that hold for every law."""
    shared = {name: getattr(args, name) for name in ("b", "entry_age", "kind", "min_lifespan")}
    return shared | {"births": _births_from(args)}


def law_from(args: Namespace) -> dict[str, Any]:
    """Return the arguments of `fit` that choose one law."""
    return {"law": args.law, "c": args.makeham, "fixed": dict(args.fix or ())}


def _births_from(args: Namespace) -> sl.Births | None:
    if args.births is None:
        if args.C is None and args.kappa is not None:
            raise sl.InputError("--kappa needs --C")
        return None if args.C is None else sl.ExponentialBirths(args.C, args.kappa or 0.0)
    if args.C is not None or args.kappa is not None:
        raise sl.InputError("give either --births, or --C and --kappa")
    if args.births == "un":
        years, counts = sl.world_births(args.entry_age)
    else:
        years, counts = sl.read_yearly_series(args.births, args.births_column)
    note(
        f"Births: {len(years)} years from {years.min():g} to {years.max():g}; outside them, their "
        "exponential trend is assumed."
    )
    if args.births_as == "trend":
        return sl.ExponentialBirths.from_series(years, counts)
    return sl.TableBirths(years, counts)


def model_from(args: Namespace) -> sl.Model:
    """Return the model of --model, or else the published one."""
    return sl.load_model(args.model) if args.model else sl.published_model(args.entry_age or 0)
