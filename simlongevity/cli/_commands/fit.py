"""`simlongevity fit`."""

from argparse import Namespace
from pathlib import Path
from typing import Any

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
    data_from,
    emit,
    fit_options,
    law_from,
    lifetimes_options,
    list_options,
    note,
    population_from,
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
        "fit only the tail above this age, which needs no births (lifetimes: their lowest age)",
        type=float,
        metavar="AGE",
    )
    add(parser, "--tail-law", "the law of that tail", choices=TAIL_LAWS, default="exponential")
    list_options(parser)
    lifetimes_options(parser)
    fit_options(parser)
    work_options(parser)


def _run(args: Namespace) -> bool:
    """Fit a list, or a register if one of its options is given. Returns whether it converged."""
    from simlongevity._report import bootstrap_data, fit_data

    if args.save:
        require_model_destination(args.save)
    observed = data_from(args, "history" if args.tail is None else "register")
    if args.tail is not None or isinstance(observed, sl.Lifetimes):
        return _run_tail(args, observed)
    is_register = observed.design.min_age is not None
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


def _run_tail(args: Namespace, data: sl.Register | sl.Lifetimes) -> bool:
    """Fit a tail, test its law against the others, and say whether the hazard levels off."""
    for_a_model = {
        "--save": args.save is not None,
        "--profile": args.profile is not None,
        "--fix": args.fix is not None,
        "--law": args.law != DEFAULT_LAW,
        "--b": args.b is not DEFAULT_B,
        "--makeham": args.makeham is not DEFAULT_C,
        "births": population_from(args)["births"] is not None,
    }
    for option, given in for_a_model.items():
        if given:
            raise sl.InputError(f"--tail fits no whole model, so it has no use for {option}")
    tail = sl.fit_tail(data, above=args.tail, law=args.tail_law)
    parts: dict[str, Any] = {"tail": tail, "tail_laws": tail.test_laws()}
    if tail.converged:
        parts |= {"plateau": tail.plateau(), "without_oldest": tail.without_oldest()}
        if args.n_boot is not None:
            parts["bootstrap"] = sl.bootstrap(tail, args.n_boot, args.seed, args.n_jobs)
    headings = {"without_oldest": "Without the oldest person. "}
    texts = [f"{headings.get(name, '')}{part}" for name, part in parts.items()]
    emit(args, {name: part.to_dict() for name, part in parts.items()}, texts)
    return tail.converged


FIT = Command(
    "fit",
    "estimate the law of lifespans, with its uncertainty",
    "--law bend --fix knot=1880 --save model.json",
    _add_options,
    _run,
    operand="[FILE ...]",
)
