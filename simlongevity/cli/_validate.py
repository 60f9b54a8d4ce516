"""`simlongevity validate`."""

from argparse import Namespace

import simlongevity as sl
import validation
from simlongevity.cli._inputs import model_from
from simlongevity.cli._output import emit, table

_RUNS = 5000


def run(args: Namespace) -> bool:
    """Judge a file of runs, or our own engines. Returns whether all checks passed."""
    model_given = args.model is not None or args.entry_age is not None
    own_case = model_given or args.start is not None or args.end is not None
    if args.scenario and (args.runs or own_case):
        raise sl.InputError("--scenario sets its own model and window, and makes its own runs")
    report: validation.Report | validation.SuiteReport
    if args.runs:
        model = model_from(args) if model_given else None
        runs = sl.read_runs(args.runs, args.start, args.end, n=args.n)
        if (model := model or runs.model) is None:
            raise sl.InputError(f"{args.runs} does not record its model: give --model")
        report, data = validation.check(runs, model), {"n": len(runs)}
    else:
        _, start, end = validation.SCENARIOS["world"]
        window = start if args.start is None else args.start, end if args.end is None else args.end
        chosen = (
            {"given": validation.Scenario(model_from(args), *window)} if own_case else args.scenario
        )
        data = {"n": _RUNS if args.n is None else args.n, "seed": args.seed}
        report = validation.run_suite(chosen, **data, n_jobs=args.n_jobs)
    outcome = {"passed": report.passed, "verdict": report.verdict, "rows": report.to_frame()}
    emit(args, data | outcome, [f"{report._title()}\n{table(report._shown())}"])
    return report.passed
