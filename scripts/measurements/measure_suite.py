"""Measure the validation suite: its false alarms on right runs, and its power on wrong ones."""

import argparse

import simlongevity as sl
import validation

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--seeds", type=int, default=300, help="sets of runs from each of our engines")
parser.add_argument("--tries", type=int, default=100, help="sets from each wrong simulator")
parser.add_argument("--n", type=int, default=5000, help="runs in a set")
parser.add_argument("--n-jobs", type=int, default=-1, help="processes; -1 for every core")
args = parser.parse_args()

with sl.progress():
    table = validation.measure_suite(args.seeds, args.tries, args.n, seed=1, n_jobs=args.n_jobs)

print("| Simulator | Alarms | Rate (95% interval) | Usually caught by |\n|---|--:|--:|---|")
for row in table.itertuples():
    name = f"{row.simulator} (right)" if row.right else row.simulator
    rate = f"{row.rate:.1%} ({row.low:.1%} to {row.high:.1%})"
    print(f"| {name} | {row.alarms} of {row.tries} | {rate} | {row.caught_by} |")
