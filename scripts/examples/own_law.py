"""Define a law of lifespan of your own, then fit, simulate and validate it."""

from dataclasses import dataclass

import numpy as np

import simlongevity as sl
import validation


@dataclass(frozen=True)
class Weibull:
    """Weibull lifespans, whose scale in years grows by the share `drift` with each cohort."""

    scale: float = 75.0
    shape: float = 7.0
    drift: float = 0.001

    positive = ("scale", "shape")

    def cumulative_hazard(self, x: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Return -log P(alive at age `x`) for those born at the dates `t`."""
        return (x / (self.scale * np.exp(self.drift * (t - 1880)))) ** self.shape


result = sl.fit(sl.titleholders(), law=Weibull())
print(result)

runs = sl.simulate(result.model, 1955, 2025, n=2000, seed=1)
report = validation.check(runs, result.model, alpha=0.001)
print(report)
if not (result.converged and report.passed):
    raise SystemExit(1)
