"""The maximum of a tail's likelihood, with its intervals and what may make them mislead."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from analytic._core import Array, InputError, Rows, numbers, one_of
from analytic._data import Design, Events, Lifetimes, LifetimesBatch
from analytic._fitting import MaximumLikelihood, Status, estimate, normal_quantile, profile_limit
from analytic._laws import (
    ExcessFamily,
    ExcessLaw,
    Parameter,
    ParetoTail,
    ProportionalHazards,
    pareto_clock,
)
from analytic._tails.question import TailQuestion

FEW_DEATHS = 30  # for each parameter: with fewer, chi-squared limits are rough
_IRREGULAR_SHAPE = -0.5
_TIED_SHARE = 0.02
_ENDLESS = 1e4  # times the record's years beyond the threshold
_IMMORTAL_SHARE = 1e-3


class TailEstimate(MaximumLikelihood):
    """The estimates of a tail. `TailFit` describes the attributes, and adds tests and tables."""

    def __init__(self, given: Lifetimes, above: float, question: TailQuestion) -> None:
        self._given, self._question, lives = given, question, given.above(above)
        problem = question.problem(lives, above)
        estimates = estimate(problem)
        shapes = [
            v for k, v in zip(problem.names, estimates.values[0], strict=True) if "shape" in k
        ]
        if not estimates.converged[0] or -1 in shapes:
            reason = f"these deaths give the {problem.family.name} law's likelihood no maximum"
            estimates.fail(0, Status.DEGENERATE, f"degenerate: {reason}")
            estimates.covariance[:] = np.nan
        super().__init__(lives, problem, estimates)
        self.above, self.deaths = above, lives.deaths
        self.covariates = tuple(question.covariates)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on why the result may mislead."""
        if not self.converged:
            return (
                f"The {self.law} tail above {self.above:g} has no most likely parameters: try "
                "a lower threshold, a longer window or another law.",
            )
        given, above, found = self._given, self.above, []
        if self.deaths < FEW_DEATHS * len(self.free):
            found.append(
                f"Only {self.deaths} deaths are above {above:g}, so the intervals and "
                f"p-values of the {self.law} tail are rough."
            )
        tied = round(given.count @ (given.exact & (np.abs(given.age - above) < 1e-9)))
        if tied > max(_TIED_SHARE * self.deaths, 5):
            found.append(
                f"{tied:,} people are aged exactly {above:g}, and are left out. "
                "The ages look rounded, which biases a fit that takes them as exact."
            )
        if given.low[0].min() < given.min_age and above < given.min_age:
            found.append(
                f"Nobody dies between {above:g} and {given.min_age:g}. If deaths at those ages "
                "were not collected, the fit is wrong: raise the threshold, or give windows."
            )
        if min([v for k, v in self.params.items() if "shape" in k], default=0) < _IRREGULAR_SHAPE:
            found.append(
                f"The Pareto shape is below {_IRREGULAR_SHAPE}, where the likelihood is "
                "irregular and intervals do not have their stated level."
            )
        never = float(self.survival(above + _ENDLESS * (self.data.record - above)))
        if never > _IMMORTAL_SHARE:
            found.append(
                f"The fitted hazard falls so fast that {100 * never:.2g}% would never die. It is "
                "not a law of lifespan: do not use it beyond the ages in the data."
            )
        return tuple(found)

    @property
    def design(self) -> Design:
        """What was watched, from which a bootstrap draws."""
        return self.posed.observations.sets[0].design  # type: ignore[attr-defined]

    def events(self) -> Events:
        """For the package's own use: the terms of the likelihood, whatever the covariates."""
        return LifetimesBatch([self.data]).events()

    @property
    def limit(self) -> float:
        """The highest possible age: for Pareto's law ``above - scale/shape``, or infinity."""
        return self.above + getattr(self._baseline, "limit", math.inf)

    def interval(
        self, name: str, confidence: float = 0.95, method: str | None = None
    ) -> tuple[float, float]:
        """Return the interval of a parameter, or of the Pareto law's "limit".

        An end is infinite where the data set no bound. Both are NaN after a degenerate fit.
        `method` is as in `FitResult.interval`; by default "profile", or with covariates "wald".
        """
        one_of("name", name, [*self.free, *["limit"] * self._has_limit])
        if name != "limit":
            usual = "wald" if self.covariates else "profile"
            return super().interval(name, confidence, method or usual)
        z = normal_quantile(confidence)
        return (self._limit_at(z, -1), self._limit_at(z, 1)) if self.converged else (math.nan,) * 2

    def hazard(self, age: ArrayLike) -> Array:
        """Return the fitted hazard per year, at ages from the threshold on.

        With covariates it is that of the commonest labels, and of the mean of each number.
        """
        return self._baseline_model.hazard(self._beyond(age), self._usual_birth)

    def survival(self, age: ArrayLike) -> Array:
        """Return the fitted chance of reaching ages, for someone alive at the threshold."""
        return self._baseline_model.survival(self._beyond(age), self._usual_birth)

    def to_row(self, confidence: float = 0.95) -> dict[str, Any]:
        """Return deaths, each parameter NAME with NAME_low and NAME_high, and the status."""
        row: dict[str, Any] = {"deaths": self.deaths}
        for name in self.free:
            low, high = self.interval(name, confidence)
            value = self.params[name] if self.converged else math.nan
            row |= {name: value, f"{name}_low": low, f"{name}_high": high}
        return row | {"status": self.status.value}

    def title(self) -> str:
        """Return the law, the data, how the fit ended, and the cautions."""
        living = f" and {self.data.living:,} living" if self.data.living else ""
        lines = [
            f"Fit of the {self.law} tail to {self.deaths:,} deaths{living} above {self.above:g}: "
            f"{super().title()}",
            f"log-likelihood {self.log_likelihood:.4f}, AIC {self.aic:.2f}; low and high bound "
            f"the 95% {'Wald' if self.covariates else 'profile'} interval",
        ]
        if self.covariates:
            described = self.posed.family.parameters
            effects = [name for name in described if name not in self._baseline_family.parameters]
            lines += [f"{name} is a {described[name].meaning}" for name in effects]
        return "\n".join(lines)

    def _rows(self, confidence: float) -> Rows:
        rows = super()._rows(confidence)
        for name, row in rows.items():
            del row["status"]
            row["unit"] = self.posed.family.parameters[name].unit
        if self._has_limit:
            low, high = self.interval("limit", confidence)
            row = {"estimate": self.limit, "stderr": math.nan, "low": low, "high": high}
            rows["limit"] = row | {"unit": "years of age"}
        return rows

    def _details(self) -> dict[str, Any]:
        people = {"above": self.above, "deaths": self.deaths, "living": self.data.living}
        return super()._details() | people | {"cautions": self.cautions}

    @property
    def _baseline_family(self) -> Any:
        family = self.posed.family
        return family.example if isinstance(family, ProportionalHazards) else family

    @cached_property
    def _baseline(self) -> Any:
        family = self._baseline_family
        return family.law({name: self._values[name] for name in family.parameters})

    @property
    def _baseline_model(self) -> Any:
        return self.posed.population.model(self._baseline)

    @property
    def _usual_birth(self) -> float:
        return float(self.posed.moments.t[0]) - self.above

    @property
    def _has_limit(self) -> bool:
        return isinstance(self.posed.family.example, ParetoTail) and not self.posed.fixed

    def _beyond(self, age: ArrayLike) -> Array:
        ages = numbers("age", age)
        if (ages < self.above).any():
            raise InputError(f"age must be at least the threshold, {self.above:g}")
        return ages

    def _limit_at(self, z: float, side: int) -> float:
        """Return an end of the limit's interval, from the profile of minus its inverse."""
        longest = (1 + 1e-9) * (self.data.record - self.above)
        bend = Parameter(bounds=(-1 / longest, math.inf))
        family = ExcessFamily("bend", _ParetoByBend(), {**_ParetoByBend.parameters, "bend": bend})
        scale, shape = self.params["scale"], self.params["shape"]
        step = side * z * self.stderr["shape"] / scale
        problem = replace(self.posed, family=family)
        end = profile_limit(problem, "bend", shape / scale, self.log_likelihood, z, step)
        return math.inf if end >= 0 else self.above - 1 / end


@dataclass(frozen=True)
class _ParetoByBend(ExcessLaw):
    """The Pareto law by its scale and by ``bend = shape/scale``."""

    scale: float = 1.0
    bend: float = 0.0

    parameters: ClassVar = {"scale": Parameter(positive=True), "bend": Parameter()}

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        return pareto_clock(x, self.bend) / self.scale

    def hazard(self, x: Array, t: Array) -> Array:
        return 1 / np.maximum(self.scale * (1 + self.bend * x), 0)
