"""The options that choose a law to fit, or a model."""

import sys
from argparse import ArgumentTypeError, Namespace
from pathlib import Path
from types import ModuleType
from typing import Any

import simlongevity as sl
from analytic._core import one_of
from analytic._data import KINDS
from analytic._fitting import DEFAULT_B, DEFAULT_C, DEFAULT_LAW, LAWS
from simlongevity.cli._shared.births import births_from, births_options
from simlongevity.cli._shared.options import Parser, add, number_or_free, number_pair


def fit_options(parser: Parser) -> None:
    """Add the law, what is held, and the births."""
    group = parser.add_argument_group("what to fit")
    add(
        group,
        "--law",
        f"the law of lifespans: {', '.join(LAWS)}, or one that --plugin registers",
        default=DEFAULT_LAW,
        metavar="LAW",
    )
    add(
        group,
        "--b",
        "the rate of ageing per year, or 'free'",
        type=number_or_free,
        default=DEFAULT_B,
    )
    add(
        group,
        "--makeham",
        "the constant hazard c per year, or 'free'",
        type=number_or_free,
        default=DEFAULT_C,
        metavar="C",
    )
    add(
        group,
        "--fix",
        "hold a parameter, such as knot=1880; may be repeated",
        type=number_pair,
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
    births_options(parser)
    _plugin_option(parser)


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
    _plugin_option(parser)


def _plugin_option(parser: Parser) -> None:
    add(
        parser,
        "--plugin",
        "run this Python file of yours first, so that it can register laws; may be repeated",
        type=_run_plugin,
        action="append",
        metavar="FILE",
    )


def _run_plugin(path: str) -> str:
    run_file(path)
    return path


def run_file(path: str) -> dict[str, Any]:
    """Run a file and return its names. Its module is forgotten, so workers are sent them whole."""
    module = ModuleType("simlongevity_plugin")
    module.__file__ = path
    sys.modules[module.__name__] = module  # dataclasses look their module up
    try:
        exec(compile(Path(path).read_bytes(), path, "exec", dont_inherit=True), vars(module))
    except Exception as error:
        raise ArgumentTypeError(f"{path}: {type(error).__name__}: {error}") from error
    finally:
        del sys.modules[module.__name__]
    return vars(module)


def population_from(args: Namespace) -> dict[str, Any]:
    """Return the arguments of `fit` that hold for every law."""
    shared = {name: getattr(args, name) for name in ("b", "entry_age", "kind", "min_lifespan")}
    return shared | {"births": births_from(args)}


def law_from(args: Namespace) -> dict[str, Any]:
    """Return the arguments of `fit` that choose one law."""
    one_of("--law", args.law, LAWS)
    return {"law": args.law, "c": args.makeham, "fixed": dict(args.fix or ())}


def model_from(args: Namespace) -> sl.Model:
    """Return the model of --model, or else the published one."""
    return sl.load_model(args.model) if args.model else sl.published_model(args.entry_age or 0)
