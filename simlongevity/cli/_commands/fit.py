"""`simlongevity fit`."""

from argparse import Namespace
from pathlib import Path

import simlongevity as sl
from analytic._fitting import DEFAULT_B, DEFAULT_C, DEFAULT_LAW
from analytic._laws import TAIL_LAWS
from simlongevity._files import require_model_destination
from simlongevity.cli._shared import (
    REPLICATES,
    Command,
    Parser,
    add,
    count,
    emit,
    fit_options,
    history_from,
    law_from,
    list_options,
    note,
    population_from,
    register_from,
    table,
    work_options,
)


def _add_options(parser: Parser) -> None:
    add(parser, "--save", "write the fitted model to this file", type=Path, metavar="FILE")
    add(parser, "--profile", "also print this parameter's profile likelihood", metavar="NAME")
    add(
        parser,
        "--n-boot",
        "also bootstrap the estimates, and test the fit, with this many replicates",
        REPLICATES,
        type=count,
        metavar="N",
    )
    add(parser, "--optimizer", "the search", choices=("newton", "nelder-mead"), default="newton")
    add(
        parser,
        "--tail",
        "fit only the tail of a register, above this age; it needs no births",
        type=float,
        metavar="AGE",
    )
    add(parser, "--tail-law", "the law of that tail", choices=TAIL_LAWS, default="exponential")
    list_options(parser)
    fit_options(parser)
    work_options(parser)


def _run(args: Namespace) -> bool:
    """Fit a list, or a register if one of its options is given. Returns whether it converged."""
    from simlongevity._report import bootstrap_data, fit_data

    if args.tail is not None:
        return _run_tail(args)
    if args.save:
        require_model_destination(args.save)
    is_register = (args.min_age, args.start, args.end) != (None, None, None)
    observed = register_from(args) if is_register else history_from(args)
    result = sl.fit(observed, **population_from(args), **law_from(args), optimizer=args.optimizer)
    data, parts = fit_data(result), [f"{result.title()}\n{table(result.to_frame())}"]
    if result.converged:
        parts.append(f"What the law implies, with 95% intervals\n{table(result.derived)}")
    if args.profile:
        data["profile"] = result.profile(args.profile)
        parts.append(f"Profile likelihood of {args.profile}\n{table(data['profile'])}")
    if args.n_boot is not None and result.converged:
        draws = sl.bootstrap(result, args.n_boot, args.seed, args.n_jobs)
        test = None if is_register else sl.goodness_of_fit(draws)
        data |= {"seed": args.seed} | bootstrap_data(draws, test)
        parts += [f"{each.title()}\n{table(each.to_frame())}" for each in (draws, test) if each]
    if args.save and result.converged:
        sl.save_model(result.model, args.save)
        note(f"Wrote {args.save}")
    elif args.save:
        note(f"{args.save} is not written, since the fit did not converge")
    emit(args, data, parts)
    return result.converged


def _run_tail(args: Namespace) -> bool:
    """Fit the tail of a register, and test its law against the others."""
    for_a_model = {
        "--save": args.save is not None,
        "--profile": args.profile is not None,
        "--n-boot": args.n_boot is not None,
        "--fix": args.fix is not None,
        "--law": args.law != DEFAULT_LAW,
        "--b": args.b is not DEFAULT_B,
        "--makeham": args.makeham is not DEFAULT_C,
        "births": population_from(args)["births"] is not None,
    }
    for option, given in for_a_model.items():
        if given:
            raise sl.InputError(f"--tail fits no whole model, so it has no use for {option}")
    tail = sl.fit_tail(register_from(args), above=args.tail, law=args.tail_law)
    test = tail.test_laws()
    emit(args, {"tail": tail.to_dict(), "tail_laws": test.to_dict()}, [str(tail), str(test)])
    return tail.converged


FIT = Command(
    "fit",
    "estimate the law of lifespans, with its uncertainty",
    "--law bend --fix knot=1880 --save model.json",
    _add_options,
    _run,
    operand="[FILE]",
)
