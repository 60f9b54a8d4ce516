"""`simlongevity fit`."""

from argparse import Namespace

import simlongevity as sl
from simlongevity._files.models import require_model_destination
from simlongevity._report.data import bootstrap_data, fit_data
from simlongevity.cli._inputs import history_from, law_from, population_from
from simlongevity.cli._output import emit, note, table


def run(args: Namespace) -> bool:
    """Fit a list. Returns whether the fit converged."""
    if args.save:
        require_model_destination(args.save)
    history = history_from(args)
    result = sl.fit(history, **population_from(args), **law_from(args), optimizer=args.optimizer)
    data, parts = fit_data(result), [f"{result._title()}\n{table(result.to_frame())}"]
    if args.profile:
        data["profile"] = result.profile(args.profile)
        parts.append(f"Profile likelihood of {args.profile}\n{table(data['profile'])}")
    if args.n_boot is not None and result.converged:
        draws = sl.bootstrap(result, args.n_boot, args.seed, args.n_jobs)
        test = sl.goodness_of_fit(draws)
        data |= {"seed": args.seed} | bootstrap_data(draws, test)
        parts += [f"{part._title()}\n{table(part.to_frame())}" for part in (draws, test)]
    if args.save and result.converged:
        sl.save_model(result.model, args.save)
        note(f"Wrote {args.save}")
    elif args.save:
        note(f"{args.save} is not written, since the fit did not converge")
    emit(args, data, parts)
    return result.converged
