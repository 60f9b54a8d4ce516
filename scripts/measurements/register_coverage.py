"""Measure the intervals of tail fits, the sizes of their tests, and the verdict on a plateau.

The registers grow as the French one does. Each control takes the same people for an ordinary
sample, as if nobody were missing.
"""

import argparse
import math
from dataclasses import dataclass
from functools import partial

import numpy as np

import simlongevity as sl
import validation

START, END, AGE, SCALE = 1987, 2018, 105, 1.5


@dataclass(frozen=True)
class Tail:
    """Lives from AGE on. The formulas are written here, apart from those that are fitted."""

    shape: float = 0.0
    slope: float = 0.0
    scale: float = SCALE

    def cumulative_hazard(self, x: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return the Pareto, Gompertz or constant hazard, accumulated over `x` years."""
        if self.shape:
            return np.log(np.maximum(1 + self.shape * x / SCALE, 0)) / self.shape
        return np.expm1(self.slope * x) / (self.slope * SCALE) if self.slope else x / SCALE


def population(tail: Tail, deaths: int) -> sl.Model:
    """Return a model whose register holds about so many deaths."""
    births = partial(sl.ExponentialBirths, kappa=0.07)
    share = deaths / sl.expected_deaths(sl.Model(births(math.exp(-140)), tail, AGE), START, END)
    return sl.Model(births(share * math.exp(-140)), tail, AGE)


def ignoring_windows(data: sl.Register | sl.Lifetimes, law: str) -> sl.TailFit:
    """Fit the same lives as though nobody could have been missed."""
    lives = data.lifetimes()
    return sl.fit_tail(sl.Lifetimes(lives.age, lives.upper, lives.count), AGE, law)


def tests(register: sl.Register) -> dict[str, float]:
    """Return the p-values of the tests of a constant hazard that is the same for all."""
    tail = sl.fit_tail(register)
    p_values = tail.test_laws("all").p_values | {"cohorts": tail.test_groups("cohort").p_value}
    p_values["threshold"] = tail.test_threshold([105, 106, 107])["p_value"].iloc[0]
    return {f"{name} p_value": p_value for name, p_value in p_values.items()}


def verdict(register: sl.Register) -> dict[str, float]:
    """Return 1 for the verdict that is given, and 0 for the others."""
    found = sl.fit_tail(register).plateau().verdict
    return {name: float(found == name) for name in ("rises", "level", "cannot tell", "falls")}


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--n", type=int, default=1000, help="data sets of each kind")
n = parser.parse_args().n
run = partial(validation.experiment, seed=1, n_jobs=-1)
register = {"register": sl.RegisterDesign(START, END, AGE)}

# Deaths under 110 are collected for five years, and older ones for thirty.
born = np.linspace(1893, 1899.5, 1200)
windows: list = [(np.maximum(2000 - born, AGE), np.minimum(2005 - born, 110)), (110, 2018 - born)]
designs = register | {
    "two windows": sl.Lifetimes(windows[0][0], windows=windows).design,
    "yearly counts": sl.french_deaths().until(2000).design,
}
columns = ["truth", "design", "estimator", "quantity", "n", "failed"]
for law, tail in (
    ("exponential", Tail()),
    ("pareto", Tail(shape=-0.1)),
    ("gompertz", Tail(slope=0.1)),
):
    fits = {"fit": partial(sl.fit_tail, law=law), "control": partial(ignoring_windows, law=law)}
    result = run({law: population(tail, 1200)}, designs, fits, {"limit": AGE + SCALE / 0.1}, n=n)
    print(result.performance()[[*columns, "coverage"]].to_string(index=False), flush=True)
result = run({"constant": population(Tail(), 1200)}, register, {"tests": tests}, n=n)
print(result.performance()[[*columns, "rejection"]].to_string(index=False), flush=True)

tails = {"rises 10%": Tail(slope=0.1), "limit of 133": Tail(shape=-SCALE / 28), "plateau": Tail()}
truths = {name: population(tail, 10_000) for name, tail in tails.items()}
result = run(truths, register, {"verdict": verdict}, n=300)
print(result.performance()[[*columns, "mean"]].to_string(index=False))
