"""Calibrate the posteriors of the wandering model and of the paper's law, and draw the ranks."""

import argparse
import sys
from typing import Any

import simlongevity as sl
import validation
from simlongevity import plots
from validation.plots import calibration_figure

CASES: dict[str, dict[str, Any]] = {
    "Wandering, histories": {"law": "wandering"},
    "Counted cohorts, histories": {"population": sl.aged_90()},
    "Counted cohorts, registers": {"population": sl.aged_90(), "min_age": 105, "years": 30},
    "With further lifetimes": {
        "population": sl.aged_90(),
        "tail_data": [sl.french_deaths().until(1995)],
    },
    "The paper's law, histories": {"law": "gamma-gompertz"},
    "Wandering, registers": {"law": "wandering", "min_age": 105, "years": 30},
    "The paper's law, registers": {"law": "gamma-gompertz", "min_age": 110, "years": 30},
}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=500, help="trials of each posterior")
parser.add_argument("--n-jobs", type=int, default=-1, help="processes")
parser.add_argument("--figure", help="where to save the ranks of the first case")
args = parser.parse_args()

print("| Posterior | Passed | Failed trials | 90% intervals cover | Least p | Control's least p |")
print("|---|---|--:|--:|--:|--:|")
results = []
for label, case in CASES.items():
    results.append(result := validation.calibrate(n=args.n, seed=1, n_jobs=args.n_jobs, **case))
    table = result.to_frame()
    print(
        f"| {label} | {'yes' if result.passed else 'NO'} | {result.failed} "
        f"| {table['coverage'].min():.1%} to {table['coverage'].max():.1%} "
        f"| {table['p_value'].min():.2g} | {table['control_p_value'].min():.0e} |",
        flush=True,
    )
    for reason, count in result.failures.items():
        print(f"{count} failed: {reason}", file=sys.stderr)
if args.figure:
    plots.save(calibration_figure(results[0]), args.figure)
sys.exit(not all(result.passed and result.control_rejected for result in results))
