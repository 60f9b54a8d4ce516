"""Measure how often the 90% forecast interval holds the oldest age 30 years ahead.

Each history of the published model is fitted up to 2019 and bootstrapped, as a user's list is.
"""

import argparse
import math

from joblib import Parallel, delayed

import simlongevity as sl

START, KNOWN, TARGET = 1955, 2019, 2049


def covered(history: sl.History, seed: int) -> tuple[bool, bool, bool, int]:
    """Return whether the fit converged, whether each interval covers, and the failed replicates."""
    result = sl.fit(history.until(KNOWN))
    if not result.converged:
        return False, False, False, 0
    draws = sl.bootstrap(result, 200, seed)
    row, age = sl.forecast(draws, [TARGET]).by_year.iloc[0], history.holder_age
    return (
        True,
        row.low <= age <= row.high,
        row.plug_in_low <= age <= row.plug_in_high,
        draws.failed,
    )


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=2000, help="synthetic histories")
n = parser.parse_args().n

runs = sl.simulate(sl.published_model(), START, TARGET, n, seed=1)
outcomes = Parallel(-1)(delayed(covered)(run, seed) for seed, run in enumerate(runs, start=2))
converged, bootstrap, plug_in, failed = map(sum, zip(*outcomes, strict=True))

print("| 90% interval | Coverage |\n|---|--:|")
for name, hits in (("With parameter uncertainty", bootstrap), ("Plug-in", plug_in)):
    print(f"| {name} | {hits / n:.1%} ± {math.sqrt(hits * (n - hits) / n**3):.1%} |")
print(f"\n{n - converged} of {n} fits failed, and count as misses; {failed} replicates failed.")
