"""What the laws of the years lived beyond a threshold age share, and their family."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, TypeVar

import numpy as np

from analytic._core import Array
from analytic._laws.family import Family, Parameter
from analytic._laws.lifespan import Lifespan, check_fields
from analytic._laws.objective import Columns, DataSummary
from analytic._laws.registry import TAIL_LAWS
from analytic._laws.stored import stored_as

T = TypeVar("T", bound="type[ExcessLaw]")

SCALE = Parameter("years", "one over the hazard at the threshold", positive=True)
NOT_NEGATIVE = (0.0, math.inf)


def nonzero(value: Any) -> Any:
    """Put a number too small to matter in place of 0, so that a formula needs no special case."""
    return np.where(np.abs(value) < 1e-100, 1e-100, value)


def gompertz_clock(x: Any, slope: Any) -> Array:
    """Return the integral of ``exp(slope * v)`` from 0 to `x`."""
    return np.expm1(nonzero(slope) * x) * (1 / nonzero(slope))


def pareto_clock(z: Any, shape: Any) -> Array:
    """Return ``log(1 + shape * z) / shape``, which is infinite beyond the limit."""
    return np.log1p(np.maximum(nonzero(shape) * z, -1)) * (1 / nonzero(shape))


class ExcessLaw:
    """A law whose x is the years beyond a threshold. It is the same for every cohort.

    Attributes:
        parameters: Its fields, described.
        special_cases: For the name of each simpler law, the values that make this one that law.
            Only those are listed under which every other parameter keeps a meaning.
        steady: The parameter that does not change with the threshold, if there is one.
    """

    parameters: ClassVar[Mapping[str, Parameter]]
    special_cases: ClassVar[Mapping[str, Mapping[str, float]]] = {}
    steady: ClassVar[str | None] = None

    def __post_init__(self) -> None:
        limits = {name: _limits(parameter) for name, parameter in self.parameters.items()}
        check_fields(self, limits)

    @classmethod
    def guess(cls, hazard: Array, data: DataSummary, held: Columns) -> Columns:
        """Return starting values beside the scale's, given the deaths per year at risk."""
        return {}


def _limits(parameter: Parameter) -> dict[str, float]:
    low, high = parameter.bounds
    return {"above": 0.0} if parameter.positive else {"at_least": low, "at_most": high}


@dataclass(frozen=True, eq=False)
class ExcessFamily(Family):
    """The family of an `ExcessLaw`."""

    def columns(self, values: Columns) -> Lifespan:
        """Return the law with arrays for fields, unchecked."""
        law = object.__new__(type(self.example))
        vars(law).update(vars(self.example), **values)
        return law

    def start(self, data: DataSummary, held: Columns) -> Columns:
        """Start from a constant hazard, or from what the law guesses."""
        hazard = data.moments.hazard
        usual = {name: np.full(len(hazard), value) for name, value in vars(self.example).items()}
        return {**usual, "scale": 1 / hazard, **self.example.guess(hazard, data, held)}

    def reduced_to(self, simpler: Family) -> Mapping[str, float] | None:
        """Return what the law lists among its special cases."""
        if isinstance(simpler, ExcessFamily) and simpler.name in self.example.special_cases:
            return self.example.special_cases[simpler.name]
        return super().reduced_to(simpler)

    def makes_a_model(self, values: Columns) -> np.ndarray:
        """Any values in range make a law."""
        return np.asarray(np.isfinite(list(values.values())).all(axis=0))


def tail_law(name: str, family: type[ExcessFamily] = ExcessFamily) -> Callable[[T], T]:
    """Return a decorator that names a law for fits and model files. Its defaults are an example."""

    def record(law: T) -> T:
        TAIL_LAWS[name] = family(name, law(), law.parameters)
        return stored_as("lifespan", f"{name}-tail")(law)

    return record
