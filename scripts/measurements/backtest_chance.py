"""Measure how far a backtest's coverage strays by chance, beside what `by_horizon` says.

Histories of 1955-2025 are simulated from draws of the bundled list's posterior, moved on to its
future so that each wanders in its own way, and are backtested as the bundled list is.
"""

import argparse

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

import simlongevity as sl

START, SPAN = 2030, 70


def bands(model: sl.Model, seed: int) -> pd.DataFrame:
    """Return the wandering model's coverage by band on one simulated history."""
    history = sl.simulate(model, START, START + SPAN, seed=seed)[0]
    origins = START + np.arange(25, SPAN, 5)
    candidates = {"wandering": {"law": "wandering"}}
    result = sl.backtest(history, candidates, origins=origins, horizon=10, reach=25, seed=seed)
    return result.by_horizon([10]).query("model == 'wandering'")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=100, help="synthetic histories")
parser.add_argument("--n-jobs", type=int, default=-1)
args = parser.parse_args()

posterior = sl.posterior(sl.titleholders(), seed=1)
rows = np.linspace(0, len(posterior.draws) - 1, args.n).astype(int)
found = pd.concat(Parallel(args.n_jobs)(delayed(bands)(posterior.model(i), i) for i in rows))
for (first, last), band in found.groupby(["from", "to"]):
    low, high = band["coverage"].quantile([0.05, 0.95])
    said = band[["chance_low", "chance_high"]].median()
    print(
        f"{first:g}-{last:g} years, {len(band)} histories: mean coverage "
        f"{band['coverage'].mean():.1%}; 9 in 10 between {low:.0%} and {high:.0%}; "
        f"by_horizon says {said.iloc[0]:.0%} to {said.iloc[1]:.0%}"
    )
