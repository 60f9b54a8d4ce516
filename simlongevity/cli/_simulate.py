"""`simlongevity simulate`."""

from argparse import Namespace

import simlongevity as sl
from analytic._errors import one_of
from simlongevity.cli._inputs import model_from
from simlongevity.cli._output import emit, note, table


def run(args: Namespace) -> bool:
    """Stream runs to a file, or to a summary."""
    job = model_from(args), args.start, args.end, args.n
    shared = {name: getattr(args, name) for name in ("seed", "method", "n_jobs", "resume")}
    ending = args.out.suffix.lower() if args.out else ".json"
    one_of("the ending of --out", ending, (".parquet", ".csv", ".json"))
    if ending != ".json":
        if args.years or args.age:
            raise sl.InputError(
                "--years and --age shape a summary: leave out --out, or end it in .json"
            )
        about = sl.simulate_to_file(*job, args.out, **shared)
        data = {key: value for key, value in about.items() if not key.startswith("format")}
        done = f"Wrote {args.n:,} runs with {about['holders']:,} holders to {args.out}"
        emit(args, data | {"out": str(args.out)}, [f"{done} (seed {about['seed']})"])
        return True
    summary = sl.summarise(*job, times=args.years, ages=args.age or (), path=args.out, **shared)
    parts = [
        f"{summary._title()} (seed {summary.provenance['seed']})",
        f"The oldest age\n{table(summary.oldest)}",
    ]
    if args.age:
        parts.append(f"Runs with at least this oldest age at the time\n{table(summary.exceedance)}")
        parts.append(f"Runs that have reached the age by the time\n{table(summary.records)}")
    if args.out:
        note(f"Wrote {args.out}")
    emit(args, summary.to_dict(), parts)
    return True
