"""Measure how often a posterior's 90% forecast holds the oldest age 30 years ahead.

The histories are of the published model, known from 1955 to 2019. Beside the share of them whose
age in 2049 falls in the interval, the mean of the interval's exact probability under the published
model measures the same thing with far less noise.
"""

import argparse
import warnings

import numpy as np
from joblib import Parallel, delayed

import simlongevity as sl

START, KNOWN, TARGET = 1955, 2019, 2049


def judged(history: sl.History, law: str, seed: int) -> tuple[float, float, float, bool]:
    """Return whether the interval covers, its probability, its width, and whether it failed."""
    past = history.until(KNOWN)
    with warnings.catch_warnings(action="ignore", category=sl.PosteriorWarning):
        post = sl.posterior(past, law, seed=seed)
    if not post.reliable:
        return 0.0, 0.0, np.nan, True
    low, high = sl.forecast(post, [TARGET]).by_year.loc[0, ["low", "high"]]
    truth = sl.oldest_age(sl.published_model(), TARGET, given=(KNOWN, past.holder_age))
    return low <= history.holder_age <= high, truth.cdf(high) - truth.cdf(low), high - low, False


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=2000, help="synthetic histories")
parser.add_argument("--laws", nargs="+", default=["gamma-gompertz", "wandering"])
parser.add_argument("--n-jobs", type=int, default=-1, help="processes")
args = parser.parse_args()

runs = sl.simulate(sl.published_model(), START, TARGET, args.n, seed=1)
print("| Posterior | Covered | Mean probability | Mean width (years) | Failed, counted as misses |")
print("|---|--:|--:|--:|--:|")
for law in args.laws:
    tasks = (delayed(judged)(run, law, seed) for seed, run in enumerate(runs, start=2))
    covered, chance, width, failed = np.array(Parallel(args.n_jobs)(tasks), dtype=float).T
    shares = [f"{x.mean():.1%} ± {x.std() / np.sqrt(args.n):.1%}" for x in (covered, chance)]
    print(f"| {law} | {' | '.join(shares)} | {np.nanmean(width):.1f} | {failed.sum():.0f} |")
