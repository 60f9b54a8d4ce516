"""The paper's fixed-point approximation, which gives every cohort one cohort's mortality."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from analytic._core import Array, InputError, as_year
from analytic._distributions.ages import oldest_age
from analytic._distributions.reigns import reign_length
from analytic._laws import ExponentialBirths, Lifespan, hazard_of
from analytic._model import Model

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class DelayApproximation:
    """Approximate and exact moments at one time, all in years.

    Attributes:
        mean, std: Of the oldest age, if everyone had the mortality of those born `mean` years ago.
        mean_reign: In the homogeneous model with that cohort's mortality and birth rate.
        exact_mean, exact_std, exact_mean_reign: The same with no approximation.
    """

    mean: float
    std: float
    mean_reign: float
    exact_mean: float
    exact_std: float
    exact_mean_reign: float

    def to_frame(self) -> pd.DataFrame:
        """Return a row for each moment, with the columns approximate and exact."""
        import pandas as pd

        columns = {
            "approximate": [self.mean, self.std, self.mean_reign],
            "exact": [self.exact_mean, self.exact_std, self.exact_mean_reign],
        }
        return pd.DataFrame(columns, index=pd.Index(["mean", "std", "mean_reign"], name="moment"))


@dataclass(frozen=True)
class _OneCohort:
    law: Lifespan
    entry: float

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        return self.law.cumulative_hazard(x, np.asarray(self.entry))

    def hazard(self, x: Array, t: Array) -> Array:
        return hazard_of(self.law, x, np.asarray(self.entry))

    @property
    def age_breaks(self) -> tuple[float, ...]:
        return getattr(self.law, "age_breaks", ())


def delay_approximation(model: Model, t: float) -> DelayApproximation:
    """Return the paper's approximation at time `t` (decimal years), beside the exact values.

    The delay d is the fixed point of: give everyone the mortality of those born at ``t - d``, and
    take the mean oldest age.
    """
    t = as_year("t", t)
    exact = oldest_age(model, t)
    delay = exact_mean = exact.mean()
    for _ in range(200):
        entry = t - delay + model.entry_age
        frozen = replace(model, lifespan=_OneCohort(model.lifespan, entry))
        age = oldest_age(frozen, t)
        previous, delay = delay, age.mean()
        if math.isclose(delay, previous, rel_tol=1e-9):
            break
    else:
        raise InputError(
            f"the delay has no stable fixed point at t = {t:g}: the trend is too steep"
        )
    steady = replace(frozen, births=ExponentialBirths(float(model.births.rate(np.asarray(entry)))))
    reigns = reign_length(steady, t).mean(), reign_length(model, t).mean()
    return DelayApproximation(delay, age.std(), reigns[0], exact_mean, exact.std(), reigns[1])
