"""Covariates that multiply the hazard of any tail, which keeps one shape for everybody.

The laws of a tail take no notice of the date of entry. So here each row's number stands in its
place, and finds the row's covariates.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from analytic._core import Array
from analytic._laws.family import Family, Parameter
from analytic._laws.lifespan import (
    REFERENCE_YEAR,
    Lifespan,
    cumulative_hazard_of,
    inverse_of,
    signed_hazard_of,
)
from analytic._laws.objective import Columns, DataSummary

_ANY_DATE = np.array(REFERENCE_YEAR)


@dataclass(frozen=True, eq=False)
class _Multiplied:
    baseline: Lifespan
    covariates: Columns
    effects: Mapping[str, Any]

    def cumulative_hazard(self, x: Array, row: Array) -> Array:
        return cumulative_hazard_of(self.baseline, x, _ANY_DATE) * self._ratio(row)

    def hazard(self, x: Array, row: Array) -> Array:
        return signed_hazard_of(self.baseline, x, _ANY_DATE) * self._ratio(row)

    def inverse_cumulative_hazard(self, h: Array, row: Array) -> Array:
        return inverse_of(self.baseline, h / self._ratio(row), _ANY_DATE)

    def _ratio(self, row: Array) -> Array:
        at = np.rint(row).astype(np.intp)
        return np.exp(sum(self.effects[name] * z[at] for name, z in self.covariates.items()))


@dataclass(frozen=True, eq=False)
class ProportionalHazards(Family):
    """A family whose hazard is multiplied by ``exp(Σ effect * covariate)``.

    Attributes:
        example: The family of the baseline.
        covariates: By the name of its effect, each covariate's value in each row.
    """

    covariates: Columns = field(default_factory=dict)

    @classmethod
    def of(
        cls, baseline: Family, covariates: Columns, effects: Mapping[str, Parameter]
    ) -> ProportionalHazards:
        """Return a family with more parameters: the `effects`, which are log hazard ratios."""
        parameters = {**baseline.parameters, **effects}
        return cls(
            baseline.name, baseline, parameters, baseline.implied, baseline.usual, covariates
        )

    def law(self, values: Mapping[str, float]) -> Lifespan:
        """Return the law of all rows."""
        return _Multiplied(self.example.law(self._own(values)), self.covariates, values)

    def columns(self, values: Columns) -> Lifespan:
        """Return many such laws as one."""
        return _Multiplied(self.example.columns(self._own(values)), self.covariates, values)

    def start(self, data: DataSummary, held: Columns) -> Columns:
        """Start from the baseline's start, with no effects."""
        none = dict.fromkeys(self.covariates, np.zeros_like(data.moments.x))
        return {**self.example.start(data, self._own(held)), **none}

    def settings(self, data: DataSummary, held: Columns) -> Columns:
        """Return the baseline's."""
        return self.example.settings(data, self._own(held))

    def reduced_to(self, simpler: Family) -> Mapping[str, float] | None:
        """A simpler baseline is nested, and so are fewer covariates."""
        if not isinstance(simpler, ProportionalHazards):
            return self.example.reduced_to(simpler)
        fewer = simpler.covariates.keys() <= self.covariates.keys()
        return self.example.reduced_to(simpler.example) if fewer else None

    def _own(self, values: Mapping[str, Any]) -> dict[str, Any]:
        return {name: value for name, value in values.items() if name not in self.covariates}
