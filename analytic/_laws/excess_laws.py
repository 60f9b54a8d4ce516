"""Laws of the years x lived beyond a threshold age. The date `t` plays no part in them."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from analytic._core import Array
from analytic._laws.excess_family import (
    NOT_NEGATIVE,
    SCALE,
    ExcessFamily,
    ExcessLaw,
    gompertz_clock,
    nonzero,
    pareto_clock,
    tail_law,
)
from analytic._laws.family import Parameter
from analytic._laws.objective import Columns, DataSummary, Objective, Terms
from analytic._laws.step_objective import StepObjective

SHAPE = Parameter("no unit", "below 0 there is a highest age", bounds=(-1.0, math.inf))
_SLOPE = Parameter("per year", "the growth of the log hazard with age")
_RISE = Parameter("per year", "the rate of ageing", bounds=NOT_NEGATIVE)


class _ExponentialFamily(ExcessFamily):
    def objective(self, terms: Terms, data: DataSummary, held: Columns) -> Objective | None:
        """Return exact derivatives, unless the likelihood has integrals over births."""
        if held or terms.gap.shape[1] > terms.head:
            return None
        return StepObjective(terms, np.zeros(1), ["scale"])


@tail_law("exponential", _ExponentialFamily)
@dataclass(frozen=True)
class ExponentialTail(ExcessLaw):
    """A constant hazard, ``1/scale``."""

    scale: float = 1.0

    parameters: ClassVar = {"scale": SCALE}
    steady = "scale"

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return ``x/scale``."""
        return x / self.scale

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        return np.ones_like(x) / self.scale

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        """Return the years in which the hazard adds up to `h`."""
        return h * self.scale


@tail_law("pareto")
@dataclass(frozen=True)
class ParetoTail(ExcessLaw):
    """The generalised Pareto law, with the hazard ``1/(scale + shape*x)``.

    The shape is at least -1, below which the likelihood has no maximum.
    """

    scale: float = 1.0
    shape: float = 0.0

    parameters: ClassVar = {"scale": SCALE, "shape": SHAPE}
    special_cases: ClassVar = {"exponential": {"shape": 0.0}}
    steady = "shape"

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return ``log(1 + shape*x/scale) / shape``."""
        return pareto_clock(x, self.shape / self.scale) / self.scale

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        return 1 / np.maximum(self.scale + self.shape * x, 0)

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        """Return the years in which the hazard adds up to `h`."""
        return self.scale * gompertz_clock(h, self.shape)

    @property
    def limit(self) -> float:
        """The most years that anyone lives beyond the threshold."""
        return -self.scale / self.shape if self.shape < 0 else math.inf

    @property
    def age_breaks(self) -> tuple[float, ...]:
        """The limit, if there is one."""
        return (self.limit,) if self.shape < 0 else ()

    @classmethod
    def guess(cls, hazard: Array, data: DataSummary, held: Columns) -> Columns:
        """Put the limit of a held shape beyond the data."""
        if "shape" not in held:
            return {}
        shape = np.minimum(held["shape"], 0.5)
        return {"scale": np.maximum((1 - shape) / hazard, -1.05 * shape * data.extent.oldest)}


@tail_law("gompertz")
@dataclass(frozen=True)
class GompertzTail(ExcessLaw):
    """The hazard ``exp(slope*x) / scale``. Under a negative slope, some never die."""

    scale: float = 1.0
    slope: float = 0.0

    parameters: ClassVar = {"scale": SCALE, "slope": _SLOPE}
    special_cases: ClassVar = {"exponential": {"slope": 0.0}}
    steady = "slope"

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return ``(exp(slope*x) - 1) / (slope*scale)``."""
        return gompertz_clock(x, self.slope) / self.scale

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        return np.exp(self.slope * x) / self.scale

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        """Return the years in which the hazard adds up to `h`."""
        return pareto_clock(h * self.scale, self.slope)

    @classmethod
    def guess(cls, hazard: Array, data: DataSummary, held: Columns) -> Columns:
        """Match the hazard halfway through a mean life, if the slope is held."""
        return {"scale": np.exp(held.get("slope", 0.0) * data.moments.x / 2) / hazard}


@tail_law("weibull")
@dataclass(frozen=True)
class WeibullTail(ExcessLaw):
    """The survival ``exp(-(x/scale)**shape)``."""

    scale: float = 1.0
    shape: float = 1.0

    parameters: ClassVar = {
        "scale": Parameter("years", "the time that 37% outlive", positive=True),
        "shape": Parameter("no unit", "above 1 the hazard rises", positive=True),
    }
    special_cases: ClassVar = {"exponential": {"shape": 1.0}}

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return ``(x/scale)**shape``."""
        return np.exp(self.shape * (_log(x) - np.log(self.scale)))

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        return self.shape / self.scale * np.exp((self.shape - 1) * (_log(x) - np.log(self.scale)))

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        """Return the years in which the hazard adds up to `h`."""
        return self.scale * h ** (1 / self.shape)


def _log(x: Array) -> Array:
    return np.log(np.maximum(x, 1e-150))  # arithmetic on infinities is slow


@tail_law("makeham")
@dataclass(frozen=True)
class MakehamTail(ExcessLaw):
    """The hazard ``c + exp(slope*x) / scale``."""

    scale: float = 1.0
    slope: float = 0.1
    c: float = 0.0

    parameters: ClassVar = {
        "scale": Parameter("years", "one over the rising part, at the threshold", positive=True),
        "slope": _RISE,
        "c": Parameter("per year", "the hazard that does not depend on age", bounds=NOT_NEGATIVE),
    }
    special_cases: ClassVar = {"gompertz": {"c": 0.0}}
    steady = "slope"

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard added up over `x` years."""
        return gompertz_clock(x, self.slope) / self.scale + self.c * x

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        return np.exp(self.slope * x) / self.scale + self.c

    @classmethod
    def guess(cls, hazard: Array, data: DataSummary, held: Columns) -> Columns:
        """Leave the rising part what a held c does not take."""
        rising = np.maximum(hazard - held.get("c", 0.0), 0.05 * hazard)
        return {"scale": 1 / rising, "slope": 0.1 * hazard}


class _Logistic(ExcessLaw):
    """The formulas of a hazard that rises from ``1/scale`` towards ``1/damping``."""

    scale: float
    slope: float
    damping: float

    steady = "slope"

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard added up over `x` years."""
        return pareto_clock(gompertz_clock(x, self.slope) / self.scale, self.damping * self.slope)

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        return 1 / (self.damping + (self.scale - self.damping) * np.exp(-self.slope * x))

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        """Return the years in which the hazard adds up to `h`."""
        return pareto_clock(self.scale * gompertz_clock(h, self.damping * self.slope), self.slope)

    @classmethod
    def guess(cls, hazard: Array, data: DataSummary, held: Columns) -> Columns:
        """Start with a gentle rise."""
        return {"slope": 0.1 * hazard}


@tail_law("perks")
@dataclass(frozen=True)
class PerksTail(_Logistic):
    """The logistic hazard of Perks and Kannisto, which tends to 1 a year."""

    scale: float = 1.0
    slope: float = 0.1

    damping = 1.0
    parameters: ClassVar = {"scale": SCALE, "slope": _SLOPE}
    special_cases: ClassVar = {"exponential": {"slope": 0.0}}


@tail_law("beard")
@dataclass(frozen=True)
class BeardTail(_Logistic):
    """The hazard ``1 / (damping + (scale - damping) * exp(-slope*x))``."""

    scale: float = 1.0
    slope: float = 0.1
    damping: float = 0.0

    parameters: ClassVar = {
        "scale": SCALE,
        "slope": _RISE,
        "damping": Parameter("years", "one over the final hazard", bounds=NOT_NEGATIVE),
    }
    special_cases: ClassVar = {"gompertz": {"damping": 0.0}, "perks": {"damping": 1.0}}


@tail_law("extended-pareto")
@dataclass(frozen=True)
class ExtendedParetoTail(ExcessLaw):
    """The Pareto law on Gompertz's clock: ``(exp(slope*x) - 1) / slope`` takes the place of x."""

    scale: float = 1.0
    shape: float = 0.0
    slope: float = 0.1

    parameters: ClassVar = {"scale": SCALE, "shape": SHAPE, "slope": _RISE}
    special_cases: ClassVar = {"gompertz": {"shape": 0.0}, "pareto": {"slope": 0.0}}
    steady = "shape"

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard added up over `x` years."""
        return pareto_clock(gompertz_clock(x, self.slope) / self.scale, self.shape)

    def hazard(self, x: Array, t: Array) -> Array:
        """Return the hazard per year."""
        room = self.scale + self.shape * gompertz_clock(x, self.slope)
        return np.exp(self.slope * x) / np.maximum(room, 0)

    def inverse_cumulative_hazard(self, h: Array, t: Array) -> Array:
        """Return the years in which the hazard adds up to `h`."""
        return pareto_clock(self.scale * gompertz_clock(h, self.shape), self.slope)

    @property
    def limit(self) -> float:
        """The most years that anyone lives beyond the threshold."""
        if self.shape >= 0:
            return math.inf
        return float(pareto_clock(-self.scale / self.shape, nonzero(self.slope)))

    @classmethod
    def guess(cls, hazard: Array, data: DataSummary, held: Columns) -> Columns:
        """Start from Gompertz's law or, if a negative shape is held, from Pareto's."""
        bounded = held.get("shape", 0.0) < 0
        slope = np.where(bounded, 0.0, (0.1 + held.get("shape", 0.0)) * hazard)
        return {**ParetoTail.guess(hazard, data, held), "slope": slope}
