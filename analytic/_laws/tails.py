"""Lifespans that are Gompertz up to an onset, with a tail that is the same for every cohort."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError
from analytic._laws.ageing import (
    AGEING,
    ALPHA,
    LEVEL,
    REFERENCE,
    USUAL_B,
    AgeingFamily,
    senescent_hazard_integral,
    senescent_inverse,
)
from analytic._laws.envelopes import tail_tangent
from analytic._laws.family import Family, Parameter, Role
from analytic._laws.lifespan import REFERENCE_YEAR, Lifespan, check_fields
from analytic._laws.objective import Columns, DataSummary, Objective, Terms
from analytic._laws.registry import name_family
from analytic._laws.stored import stored_as
from analytic._laws.tail_objective import TailObjective

_LIMITS: dict[str, dict[str, float]] = {
    "K": {"above": 0},
    "b": {"above": 0},
    "onset": {"at_least": 0},
    "level": {"above": 0},
    "xi": {"above": -1, "at_most": 0},
}
_PLATEAU_ABOVE = -1e-100
_SHAPES = (-0.95, 0.0)  # below -0.5 the likelihood is irregular, and at -1 it has no maximum


class _TailFormulas:
    """The formulas of the Pareto tail and of the plateau, which is its case xi = 0."""

    K: float
    b: float
    alpha: float
    onset: float
    level: float
    reference: float
    xi: float

    positive: ClassVar = ("K", "b", "level")
    parameters: ClassVar[Mapping[str, Parameter]] = {
        "alpha": ALPHA,
        "K": LEVEL,
        "b": AGEING,
        "onset": Parameter(
            "years", "the time after entry at which the tail begins", role=Role.HELD
        ),
        "level": Parameter("per year", "the hazard at the onset", positive=True),
        "reference": REFERENCE,
    }
    tangent = tail_tangent

    def __post_init__(self) -> None:
        check_fields(self, _LIMITS)

    @property
    def limit(self) -> float:
        """The longest possible time from entry to death in years: ``onset - 1/(xi*level)``."""
        return self.onset - 1 / (self.xi * self.level) if self.xi < _PLATEAU_ABOVE else math.inf

    @property
    def age_breaks(self) -> tuple[float, ...]:
        """The years after entry at which the hazard jumps."""
        return (self.onset, self.limit) if self.limit < math.inf else (self.onset,)

    def cumulative_hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the cumulative hazard `x` years after entry at the dates `t`."""
        young = np.minimum(x, self.onset)
        tail = self.level * (x - young)
        if np.count_nonzero(self.xi):
            xi = np.minimum(self.xi, _PLATEAU_ABOVE)
            with np.errstate(divide="ignore"):
                tail = np.log1p(np.maximum(xi * tail, -1)) / xi
        return senescent_hazard_integral(young, self._log_level(t), self.b, 0.0) + tail

    def hazard(self, x: ArrayLike, t: ArrayLike) -> Array:
        """Return the hazard per year, `x` years after entry at the dates `t`."""
        x = np.asarray(x, dtype=float)
        with np.errstate(divide="ignore", over="ignore"):
            tail = self.level / np.maximum(1 + self.xi * self.level * (x - self.onset), 0)
            return np.where(x < self.onset, np.exp(self._log_level(t) + self.b * x), tail)

    def inverse_cumulative_hazard(self, h: ArrayLike, t: ArrayLike) -> Array:
        """Return the years after entry at which the cumulative hazard reaches `h`."""
        h, log_a = np.asarray(h, dtype=float), self._log_level(t)
        rest = h - senescent_hazard_integral(np.asarray(self.onset), log_a, self.b, 0.0)
        tail = np.maximum(rest, 0)
        if self.xi < _PLATEAU_ABOVE:
            tail = np.expm1(self.xi * tail) / self.xi
        young = senescent_inverse(h, log_a, self.b, 0.0)
        return np.where(rest > 0, self.onset + tail / self.level, young)

    def far_decay(self) -> float:
        """Return how fast the share still alive falls per year of age, among ever older cohorts."""
        ever_fewer_reach_the_tail = self.alpha > 0 and self.onset > 0
        return math.inf if ever_fewer_reach_the_tail or self.limit < math.inf else self.level

    def _log_level(self, t: ArrayLike) -> Array:
        return np.log(self.K) - self.alpha * (np.asarray(t, dtype=float) - self.reference)


@stored_as("lifespan", "plateau")
@dataclass(frozen=True)
class GompertzPlateau(_TailFormulas):
    """A hazard of ``a * exp(b*x)`` up to an onset, and constant from there on.

    Attributes:
        K, b, alpha, reference: As in `GammaGompertz`. They decide how many reach the onset.
        onset: Years from entry to the start of the plateau.
        level: The hazard on the plateau, per year.
    """

    K: float
    b: float
    alpha: float
    onset: float
    level: float
    reference: float = field(default=REFERENCE_YEAR, kw_only=True)

    xi = 0.0


@stored_as("lifespan", "pareto")
@dataclass(frozen=True)
class GompertzPareto(_TailFormulas):
    """A Gompertz hazard up to an onset, then a generalised Pareto tail with a finite limit.

    Beyond the onset the hazard is ``level / (1 + xi * level * (x - onset))``.

    Attributes:
        K, b, alpha, onset, reference: As in `GompertzPlateau`.
        level: The hazard at the onset, per year: one over the Pareto scale.
        xi: The Pareto shape, above -1 and at most 0. At 0 the tail is a plateau with no limit.
    """

    K: float
    b: float
    alpha: float
    onset: float
    level: float
    xi: float
    reference: float = field(default=REFERENCE_YEAR, kw_only=True)

    bounds: ClassVar = {"xi": _SHAPES}
    parameters: ClassVar[Mapping[str, Parameter]] = {
        **_TailFormulas.parameters,
        "xi": Parameter(
            "no unit", "the shape of the tail; below 0 there is a highest age", bounds=_SHAPES
        ),
    }


class _Columns(_TailFormulas, SimpleNamespace):
    """The formulas, with arrays for parameters."""

    xi = 0.0


@dataclass(frozen=True, eq=False)
class TailFamily(AgeingFamily):
    """The plateau and the Pareto tail. With b held they have exact derivatives."""

    def columns(self, values: Columns) -> Lifespan:
        """Return the formulas."""
        return _Columns(**values)

    def settings(self, data: DataSummary, held: Columns) -> Columns:
        """Start the tail at the youngest age seen or, if the population empties, mid-life."""
        if "onset" in held:
            return super().settings(data, held)
        youngest = data.extent.youngest
        onset = np.where(youngest > 0, youngest, data.extent.median_life)
        return {**super().settings(data, held), "onset": onset}

    def check(self, data: DataSummary, held: Mapping[str, float]) -> None:
        """Refuse a tail in which nobody dies."""
        if "onset" in held and held["onset"] >= (longest := data.extent.longest_life.max()):
            raise InputError(
                f"onset = {held['onset']:g} is beyond the longest time from entry to death, "
                f"{longest:.2f} years"
            )

    def grid(self, name: str, data: DataSummary) -> Array | None:
        """An onset may lie anywhere that leaves a tenth of the deaths to the tail."""
        if name == "onset":
            extent = data.extent
            return np.linspace(np.maximum(extent.youngest, 0), extent.long_life, 9, axis=1)
        return super().grid(name, data)

    def corners(self, held: Columns) -> tuple[list[Array], list[Array]]:
        """Return the onset."""
        return [held["onset"]], []

    def objective(self, terms: Terms, data: DataSummary, held: Columns) -> Objective | None:
        """Return exact derivatives if b is held."""
        shapes = [name for name in ("level", "xi") if name in self.parameters]
        return (
            TailObjective(terms, data, held, shapes)
            if "b" in held and terms.ranges is None
            else None
        )

    def reduced_to(self, simpler: Family) -> Mapping[str, float] | None:
        """A Pareto tail of shape 0 is a plateau."""
        if "xi" in self.parameters and type(simpler.example) is GompertzPlateau:
            return {"xi": 0.0}
        return super().reduced_to(simpler)

    def makes_a_model(self, values: Columns) -> np.ndarray:
        """A level that fits in a float: the tail itself keeps the integrals finite."""
        return (values["K"] > 1e-300) & (values["K"] < 1e300)

    def caveats(self, values: Mapping[str, float]) -> list[str]:
        """Say what alpha and K are conditional on."""
        return [
            f"alpha and K are conditional on a tail that begins {values['onset']:.4g} years after "
            "entry, which is assumed and not estimated. Another onset gives other values, outside "
            "these intervals. Quote the yearly growth in the number who reach a high age, and "
            "the tail's hazard, which hardly depend on it."
        ]


_SHARED = {"K": 1.0, "b": USUAL_B, "alpha": 0.0, "onset": 0.0, "level": 1.0}
for _name, _law in (
    ("plateau", GompertzPlateau(**_SHARED)),
    ("pareto", GompertzPareto(**_SHARED, xi=0.0)),
):
    name_family(TailFamily(_name, _law, _law.parameters, usual={"b": USUAL_B}))
