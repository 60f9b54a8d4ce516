"""Measure how often intervals from simulated registers hold the truth, and the tests' sizes.

Each population is about the size of the French register above 108, and grows as that does. The
control takes the same people for an ordinary sample, as if nobody were missing.
"""

import argparse
import math
from collections import Counter
from dataclasses import dataclass
from functools import partial

import numpy as np

import simlongevity as sl
import validation

START, END, AGE, SCALE = 1987, 2018, 108, 1.4
BIRTHS = sl.ExponentialBirths(100 * math.exp(-0.07 * END), 0.07)  # who reach AGE, a year


@dataclass(frozen=True)
class Tail:
    """Lives from AGE on. The formulas are written here, apart from those that are fitted."""

    shape: float = 0.0
    slope: float = 0.0

    def cumulative_hazard(self, x: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return the Pareto, Gompertz or constant hazard, accumulated over `x` years."""
        if self.shape:
            return np.log(np.maximum(1 + self.shape * x / SCALE, 0)) / self.shape
        if self.slope:
            return np.expm1(self.slope * x) / (self.slope * SCALE)
        return x / SCALE


TRUTHS = {
    "exponential": (Tail(), {"scale": SCALE}),
    "pareto": (Tail(shape=-0.1), {"scale": SCALE, "shape": -0.1, "limit": AGE + SCALE / 0.1}),
    "gompertz": (Tail(slope=0.1), {"scale": SCALE, "slope": 0.1}),
}


def holds(tail: sl.TailFit, name: str, truth: float) -> bool:
    """Say whether the 95% interval holds the truth. That of a failed fit does not."""
    low, high = tail.interval(name)
    return low <= truth <= high


def untruncated(register: sl.Register) -> sl.Register:
    """Return the same lives, in a window so wide that nobody could have been missed."""
    return sl.Register(register.born, register.died, AGE, 1000, 3000, lists_living=True)


def outcomes(law: str, seed: int) -> dict[str, bool]:
    """Simulate and fit one register, and say which events took place."""
    lifespan, truth = TRUTHS[law]
    simulate = partial(sl.simulate_register, sl.Model(BIRTHS, lifespan, AGE), START, END, AGE, seed)
    register = simulate()
    tail = sl.fit_tail(register, law=law)
    found = {f"{name} is covered": holds(tail, name, value) for name, value in truth.items()}
    found["the fit fails"] = not tail.converged
    control = sl.fit_tail(untruncated(register), law=law)
    found["scale is covered, ignoring truncation"] = holds(control, "scale", SCALE)
    if law == "pareto":
        found["the limit is above its one-sided bound"] = truth["limit"] >= tail.lowest_limit()
    if law == "exponential":
        living = sl.fit_tail(simulate(lists_living=True))
        found["scale is covered, with the living listed"] = holds(living, "scale", SCALE)
        for other, p_value in tail.test_laws().p_values.items():
            found[f"the 5% test against {other} rejects"] = p_value < 0.05
        found["the 5% test between cohorts rejects"] = tail.test_groups("cohort").p_value < 0.05
    return found


def main() -> None:
    """Print a Markdown table for `fit_tail`, and one for `fit`."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--n", type=int, default=1000, help="registers from each population")
    n = parser.parse_args().n

    print(f"| Tail | Event | Share of {n:,} |\n|---|---|--:|")
    for i, law in enumerate(TRUTHS):
        counts: Counter[str] = Counter()
        for seed in range(i * n, (i + 1) * n):
            counts.update({event: int(seen) for event, seen in outcomes(law, seed).items()})
        for event, count in counts.items():
            print(f"| {law} | {event} | {count / n:.1%} |", flush=True)

    recovery = validation.recover(
        sl.published_model(), START, [END - START], n, min_age=110, seed=1
    )
    print("\n| Likelihood | Parameter | RMSE | Coverage | Failed |\n|---|---|--:|--:|--:|")
    for row in recovery.table.itertuples():
        print(
            f"| {row.kind} | {row.parameter} | {row.rmse:.3g} | {row.coverage:.1%} | {row.failed} |"
        )


if __name__ == "__main__":
    main()
