"""What the built-in laws share: a Gompertz rise with age, whose level drifts across cohorts."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from analytic._core import Array
from analytic._laws.family import Family, Parameter, Role
from analytic._laws.lifespan import REFERENCE_YEAR
from analytic._laws.objective import Columns, DataSummary, Moments

USUAL_B = 0.09  # per year: the paper's rate of ageing
GOMPERTZ_BELOW = 1e-100  # a smaller gamma changes no survival that a float can hold
_FAR = 100  # spans of the data: from further away, the level in 2000 may not fit in a float

ALPHA = Parameter("per year", "how fast mortality falls from one cohort to the next")
LEVEL = Parameter(
    "per year", "the hazard at the entry age of those who enter in the reference year", True
)
AGEING = Parameter("per year", "how fast the hazard rises with age", True, role=Role.SCANNED)
REFERENCE = Parameter(
    "year", "the date of entry to which K refers", role=Role.HELD, absent=REFERENCE_YEAR
)


def senescent_hazard_integral(x: Array, log_a: Array, b: Any, gamma: Any) -> Array:
    """Return ``log(1 + gamma * G) / gamma`` with ``G = a * (exp(b*x) - 1) / b``, at any size."""
    gompertz = gamma < GOMPERTZ_BELOW
    with np.errstate(all="ignore"):
        g = np.exp(log_a) * np.expm1(b * x) / b
        h = g if gompertz is True else np.log1p(gamma * g) / gamma
        if h.max(initial=0.0) < math.inf:
            return h
        log_g = log_a - np.log(b) + b * x + np.log(-np.expm1(-b * x))
        h = np.where(np.isfinite(h), h, np.logaddexp(0, np.log(gamma) + log_g) / gamma)
        return np.where(gompertz, np.exp(log_g), h)


def senescent_inverse(h: Array, log_a: Array, b: float, gamma: float) -> Array:
    """Return the x at which `senescent_hazard_integral` is `h`."""
    with np.errstate(all="ignore"):
        gompertz = gamma < GOMPERTZ_BELOW
        g, scale = (h, b) if gompertz else (np.expm1(gamma * h), b / gamma)
        x = np.log1p(g * np.exp(math.log(scale) - log_a))
        x *= 1 / b
        if x.max(initial=0.0) < math.inf:
            return x
        log_g = np.log(h) if gompertz else gamma * h + np.log(-np.expm1(-gamma * h))
        return np.where(np.isfinite(x), x, np.logaddexp(0, math.log(scale) + log_g - log_a) / b)


def log_of(value: Any) -> Any:
    """Return the log of a parameter, or of a column of them."""
    return math.log(value) if isinstance(value, float) else np.log(value)


@dataclass(frozen=True, eq=False)
class AgeingFamily(Family):
    """Laws with the parameters K, alpha, b and reference."""

    ages: ClassVar = True

    def start(self, data: DataSummary, held: Columns) -> Columns:
        """Start from little ageing and no trend. Exact objectives start better."""
        hazard = data.moments.hazard
        return {name: hazard * (name in ("K", "level")) for name in self.parameters}

    def settings(self, data: DataSummary, held: Columns) -> Columns:
        """Refer K to 2000 or, for data too far from then, to a round date near them."""
        moments = data.moments
        span = np.maximum(moments.span, moments.x)
        far = np.abs(moments.t - REFERENCE_YEAR) > _FAR * span
        trendless = "alpha" in held and not held["alpha"].any()
        if "K" in held or trendless or not far.any():
            return {"reference": np.full(len(span), REFERENCE_YEAR)}
        unit = 10 ** np.ceil(np.log10(3 * span))
        return {"reference": np.where(far, np.round(moments.t / unit) * unit + 0.0, REFERENCE_YEAR)}

    def grid(self, name: str, data: DataSummary) -> Array | None:
        """Try b from almost no ageing, up to where ``exp(b*x)`` squared just fits in a float."""
        if name == "b":
            return np.geomspace(0.1 / data.moments.x, 250 / data.extent.longest_life, 16, axis=1)
        return None

    def levers(self, moments: Moments, held: Columns) -> Mapping[tuple[str, str], Array]:
        """Move log K with alpha, so that the level at the data's centre stays."""
        return {("K", "alpha"): moments.t - held["reference"]}

    def makes_a_model(self, values: Columns) -> np.ndarray:
        """A level that fits in a float, and older cohorts that are ever rarer."""
        level = values["K"]
        return (level > 1e-300) & (level < 1e300) & (values["alpha"] > -values["b"])
