"""The family of any dataclass that has a cumulative hazard."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from analytic._core import Array, InputError, number
from analytic._laws.family import Family, Parameter, Role
from analytic._laws.lifespan import (
    Lifespan,
    cumulative_hazard_of,
    parameters,
    require_method,
    signed_hazard_of,
)
from analytic._laws.objective import Columns, DataSummary

_PROBE_AGES = np.array([1e-3, 0.1, 1.0, 10.0, 100.0])
_PROBE_DATES = np.array([0.0, 1800.0, 1900.0, 2000.0, 1880.0])


@dataclass(frozen=True, eq=False)
class DataclassFamily(Family):
    """The laws that differ from an example in its numeric fields, which are also the start."""

    @classmethod
    def of(cls, name: str, law: Any) -> DataclassFamily:
        """Read what a law says of its parameters."""
        require_method("law", law, "cumulative_hazard")
        values = parameters(law)
        if not getattr(law, "fittable", True):
            raise InputError(f"{type(law).__name__} has nothing to fit; see project(against=...)")
        if not values:
            raise InputError(
                f"to be fitted, law must be a dataclass with numeric fields, not {law!r}"
            )
        for key in getattr(law, "positive", ()):
            number(f"the starting value of {key}", getattr(law, key, None), above=0)
        described = {key: _describe(law, key) for key in values}
        usual = {key: values[key] for key, each in described.items() if _is_held(each)}
        return cls(name, law, described, usual=usual)

    def start(self, data: DataSummary, held: Columns) -> Columns:
        """Return the example's values."""
        rows = len(data.moments.x)
        return {name: np.full(rows, value) for name, value in parameters(self.example).items()}

    def corners(self, held: Columns) -> tuple[list[Array], list[Array]]:
        """Return the breaks that the law declares, with the held values in place."""
        rows = zip(*(column.tolist() for column in held.values()), strict=True)
        laws = [self.law(dict(zip(held, row, strict=True))) for row in rows] or [self.example]
        ages = np.array([getattr(law, "age_breaks", ()) for law in laws], dtype=float)
        cohorts = np.array([getattr(law, "cohort_breaks", ()) for law in laws], dtype=float)
        return list(ages.T), list(cohorts.T)

    def columns(self, values: Columns) -> Lifespan:
        """Return the law itself with arrays for fields or, if it cannot take them, a loop."""
        if self._broadcasts:
            try:
                return replace(self.example, **values)
            except ValueError:  # its own checks refuse some of the values
                pass
        return _OneByOne(self, values)

    @cached_property
    def _broadcasts(self) -> bool:
        """Whether arrays for fields give what a loop over their values gives."""
        factors = np.array([[1.0], [0.99]])
        values = {name: value * factors for name, value in parameters(self.example).items()}
        loop = _OneByOne(self, values)
        try:
            together = replace(self.example, **values)
            return all(
                np.allclose(
                    formula(together, _PROBE_AGES, _PROBE_DATES),
                    formula(loop, _PROBE_AGES, _PROBE_DATES),
                    rtol=1e-8,
                    atol=0,
                    equal_nan=True,
                )
                for formula in (cumulative_hazard_of, signed_hazard_of)
            )
        except (ValueError, TypeError, IndexError):
            return False


def _describe(law: Any, name: str) -> Parameter:
    """Merge a law's `parameters` with the short forms `positive` and `bounds`."""
    declared = getattr(law, "parameters", None)
    described = declared.get(name, Parameter()) if isinstance(declared, Mapping) else Parameter()
    return replace(
        described,
        positive=described.positive or name in getattr(law, "positive", ()),
        bounds=tuple(getattr(law, "bounds", {}).get(name, described.bounds)),
    )


def _is_held(parameter: Parameter) -> bool:
    """A parameter that needs a grid and has none, such as a built-in parent's b, is held too."""
    return parameter.role is Role.HELD or (parameter.role is not Role.SMOOTH and not parameter.grid)


@dataclass(frozen=True)
class _OneByOne:
    """Many laws, each built and evaluated in turn."""

    family: Family
    values: Columns

    def cumulative_hazard(self, x: Array, t: Array) -> Array:
        return self._each(cumulative_hazard_of, x, t)

    def hazard(self, x: Array, t: Array) -> Array:
        return self._each(signed_hazard_of, x, t)

    def _each(self, formula: Callable[..., Array], x: Array, t: Array) -> Array:
        x, t, *columns = np.broadcast_arrays(x, t, *self.values.values())
        result = np.full(x.shape, np.nan)
        for at in np.ndindex(x.shape[:-1]):
            own = {name: float(c[at][0]) for name, c in zip(self.values, columns, strict=True)}
            try:
                result[at] = formula(self.family.law(own), x[at], t[at])
            except (ValueError, OverflowError):
                continue  # the law refuses these values
        return result
