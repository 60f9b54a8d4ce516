"""Measure how far a backtest's coverage strays by chance, beside what `by_horizon` says.

Histories of 70 years are simulated from draws of the bundled list's posterior, moved on to its
future so that each wanders in its own way, and are backtested as the bundled list is.
"""

import argparse

import numpy as np

import simlongevity as sl
import validation

START, SPAN = 2030, 70


def bands(history: sl.History, seed: int) -> dict[str, tuple[float, float, float]]:
    """Return the wandering model's coverage by band, with the range that is put down to chance."""
    origins, candidates = START + np.arange(25, SPAN, 5), {"wandering": {"law": "wandering"}}
    result = sl.backtest(history, candidates, origins=origins, horizon=10, reach=25, seed=seed)
    rows = result.by_horizon([10]).query("model == 'wandering'").itertuples()
    return {f"to {x.to:g} years": (x.coverage, x.chance_low, x.chance_high) for x in rows}


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=100, help="synthetic histories")
truth, design = sl.posterior(sl.titleholders(), seed=1), sl.ListDesign(START, START + SPAN)
cell = {"posterior": truth}, {"list": design}, {"backtest": bands}
table = validation.experiment(*cell, n=parser.parse_args().n, seed=1, n_jobs=-1).replicates
print(table.groupby("quantity")["estimate"].describe([0.05, 0.95]).round(3))
print(table.groupby("quantity")[["low", "high"]].median())
