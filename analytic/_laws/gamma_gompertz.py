"""Gamma-Gompertz(-Makeham) lifespans whose level drifts from cohort to cohort.

The law is that of Kiss, Németh and Vető (2024), Scientific Reports 14, 20592.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, solve_increasing
from analytic._laws.ageing import (
    AGEING,
    ALPHA,
    GOMPERTZ_BELOW,
    LEVEL,
    REFERENCE,
    USUAL_B,
    AgeingFamily,
    log_of,
    senescent_hazard_integral,
    senescent_inverse,
)
from analytic._laws.envelopes import frailty_tangent
from analytic._laws.family import Parameter, Role
from analytic._laws.frailty_objective import FrailtyObjective
from analytic._laws.lifespan import REFERENCE_YEAR, Lifespan, check_fields
from analytic._laws.objective import Columns, DataSummary, Moments, Objective, Terms
from analytic._laws.registry import name_family
from analytic._laws.stored import stored_as

_LIMITS = {"K": {"above": 0}, "b": {"above": 0}, "gamma": {"at_least": 0}, "c": {"at_least": 0}}
_NOT_NEGATIVE = (0.0, math.inf)


class GammaGompertzFormulas:
    """The formulas of the law, and of others that differ from it only in their log level."""

    K: float
    b: float
    gamma: float
    alpha: float
    c: float
    reference: float

    positive: ClassVar = ("K", "b")
    bounds: ClassVar = {"gamma": _NOT_NEGATIVE, "c": _NOT_NEGATIVE}
    parameters: ClassVar[Mapping[str, Parameter]] = {
        "alpha": ALPHA,
        "K": LEVEL,
        "b": AGEING,
        "gamma": Parameter(
            "no unit", "how far the hazard levels off, towards b/gamma", bounds=_NOT_NEGATIVE
        ),
        "c": Parameter(
            "per year",
            "the hazard that does not depend on age",
            bounds=_NOT_NEGATIVE,
            role=Role.SCANNED,
            absent=0.0,
        ),
        "reference": REFERENCE,
    }
    tangent = frailty_tangent

    def __post_init__(self) -> None:
        check_fields(self, _LIMITS)

    @property
    def slopes(self) -> tuple[float, ...]:
        """The rates per year at which the log level falls, over all cohorts."""
        return (self.alpha,)

    def log_level(self, t: ArrayLike) -> Array:
        """Return log a, the log hazard per year at entry, for entry at the dates `t`."""
        return log_of(self.K) + self.alpha * (self.reference - np.asarray(t, dtype=float))

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return ``c*x + log(1 + a*gamma/b * (exp(b*x) - 1)) / gamma``, `x` years after entry."""
        x = np.asarray(x, dtype=float)
        h = senescent_hazard_integral(x, self.log_level(t), self.b, self.gamma)
        return h + self.c * x if np.count_nonzero(self.c) else h

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return ``c + a*exp(b*x) / (1 + a*gamma/b * (exp(b*x) - 1))``, per year."""
        bx = self.b * np.asarray(x, dtype=float)
        with np.errstate(over="ignore", divide="ignore"):
            levelling = self.gamma / self.b * np.expm1(-bx)
            return self.c + 1 / (np.exp(-self.log_level(t) - bx) - levelling)

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        target = np.asarray(h, dtype=float)
        x = senescent_inverse(target, self.log_level(t), self.b, self.gamma)
        if not self.c:
            return x
        latest = np.minimum(x, target / self.c)
        return solve_increasing(
            lambda u: (self.cumulative_hazard(u, t) - target, self.hazard(u, t)),
            np.zeros_like(latest),
            latest,
            start=latest,
        )

    def far_decay(self) -> float:
        """Return how fast the share still alive falls per year of age, among ever older cohorts."""
        ageing = self.b + self.alpha
        if ageing <= 0:
            return self.c
        return self.c + ageing / self.gamma if self.gamma else math.inf


@stored_as("lifespan", "gamma-gompertz")
@dataclass(frozen=True)
class GammaGompertz(GammaGompertzFormulas):
    """Gamma-Gompertz lifespans, with a Makeham term where ``c > 0``.

    Survival x years after entry at date t is
    ``exp(-c*x) * (1 + a*gamma/b * (exp(b*x) - 1)) ** (-1/gamma)``, where
    ``a = K * exp(-alpha * (t - reference))``.

    Attributes:
        K: The hazard at entry of those who enter in the reference year, per year.
        b: The rate of ageing, per year.
        gamma: The variance of frailty. The hazard levels off at ``b/gamma``; 0 is Gompertz.
        alpha: The rate at which the level falls from cohort to cohort, per year.
        c: The hazard that does not depend on age, per year.
        reference: The date of entry to which K refers.

    Example:
        >>> import simlongevity as sl
        >>> law = sl.GammaGompertz(K=3e-5, b=0.09, gamma=0.09, alpha=0.013)
        >>> round(float(law.hazard(115, 1900)), 2)  # at age 115, for those born in 1900
        0.77
    """

    K: float
    b: float
    gamma: float
    alpha: float = 0.0
    c: float = 0.0
    reference: float = field(default=REFERENCE_YEAR, kw_only=True)


class _Columns(GammaGompertzFormulas, SimpleNamespace):
    """The formulas, with arrays for parameters."""


def with_frailty(values: Columns) -> dict[str, Any]:
    """Put a frailty too small to matter in place of 0, so that one formula serves all columns."""
    return {**values, "gamma": np.maximum(values["gamma"], 2 * GOMPERTZ_BELOW)}


@dataclass(frozen=True, eq=False)
class GammaGompertzFamily(AgeingFamily):
    """The paper's law. With b and c held it has exact derivatives."""

    def columns(self, values: Columns) -> Lifespan:
        """Return the formulas."""
        return _Columns(**with_frailty(values))

    def grid(self, name: str, data: DataSummary) -> Array | None:
        """Try c up to nearly all of mortality."""
        if name == "c":
            moments = data.moments
            most = np.minimum(moments.hazard, moments.depth / moments.x)
            return most[:, None] * np.linspace(0, 0.97, 8)
        return super().grid(name, data)

    def pace(self, moments: Moments, held: Columns) -> Array:
        """Ageing shapes the number alive only until the hazard has levelled off."""
        if "b" not in held:
            return super().pace(moments, held)
        return moments.hazard + np.minimum(held["b"], 3 * moments.hazard)

    def objective(self, terms: Terms, data: DataSummary, held: Columns) -> Objective | None:
        """Return exact derivatives if b and c are held."""
        exact = "b" in held and "c" in held and terms.ranges is None
        return FrailtyObjective(terms, data.moments, held) if exact else None


_EXAMPLE = GammaGompertz(K=1.0, b=USUAL_B, gamma=0.0)
USUAL = {"b": USUAL_B, "c": 0.0}
for _name, _implied in (
    ("gamma-gompertz", {}),
    ("gompertz", {"gamma": 0.0}),
    ("no-trend", {"alpha": 0.0}),
):
    name_family(GammaGompertzFamily(_name, _EXAMPLE, _EXAMPLE.parameters, _implied, USUAL))
