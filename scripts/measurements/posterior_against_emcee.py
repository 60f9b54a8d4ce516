"""Compare the posteriors of the bundled list with long runs of an independent sampler, emcee."""

import argparse
import sys
from pathlib import Path

import numpy as np

import simlongevity as sl

sys.path.append(str(Path(__file__).resolve().parents[2]))
from tests.posterior.independent import column_of, differences, paper_chains, wandering_chains

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--steps", type=int, default=40_000, help="steps of each of the walkers")
steps = parser.parse_args().steps

history = sl.titleholders()
wandering = sl.posterior(history, seed=1, n=40_000)
cohorts = sl.posterior(history, population=sl.aged_90(), seed=1, n=40_000)
paper = sl.posterior(history, "gamma-gompertz", seed=1, n=40_000)
print("| Model | Quantity | Mean ± s.d. | By emcee | Largest difference, in standard errors |")
print("|---|---|--:|--:|--:|")
worst = 0.0
for post, chains in (
    (wandering, wandering_chains(wandering, 100, steps, seed=2)),
    (cohorts, wandering_chains(cohorts, 100, steps, seed=2)),
    (paper, paper_chains(history, 32, steps // 4, seed=2)),
):
    for name, score in differences(post, chains).items():
        column, weights, chain = column_of(post, name), post.ensemble.weights, chains[name]
        ours = f"{weights @ column:.4g} ± {np.sqrt(np.cov(column, aweights=weights)):.3g}"
        theirs = f"{chain.mean():.4g} ± {chain.std():.3g}"
        print(
            f"| {'cohorts' if post.population else post.law} | {name} | {ours} | {theirs} "
            f"| {score:.1f} |",
            flush=True,
        )
        worst = max(worst, score)
sys.exit(bool(worst > 4))
