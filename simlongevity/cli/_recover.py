"""`simlongevity recover`."""

from argparse import Namespace

import validation
from simlongevity._files.models import describe_model
from simlongevity._report.folder import require_free, write_folder
from simlongevity.cli._inputs import model_from
from simlongevity.cli._output import emit, note, results, table
from validation import plots


def run(args: Namespace) -> bool:
    """Measure how well fits recover a model, and draw it."""
    require_free(args.out)
    model = model_from(args)
    recovery = validation.recover(
        model, args.start, args.lengths, args.n, seed=args.seed, n_jobs=args.n_jobs
    )
    data = {
        "model": describe_model(model),
        "start": args.start,
        "n": args.n,
        "seed": args.seed,
        "rows": recovery.table,
    }
    write_folder(
        args.out,
        results(args, data),
        {"recovery": recovery.table},
        {"recovery": plots.recovery_figure(recovery)},
    )
    note(f"Wrote the table and its figure to {args.out}")
    emit(args, data, [f"{recovery._title()}\n{table(recovery.table)}"])
    return True
