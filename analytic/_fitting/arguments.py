"""From the arguments of `fit` to a problem. No argument is silently ignored."""

import warnings
from collections.abc import Mapping
from typing import Any

from analytic._core import ArgumentWarning, InputError, number
from analytic._data import Data, LifetimesBatch, Observations, observations_of
from analytic._fitting.problem import Problem
from analytic._laws import USUAL_B, Births, DataclassFamily, Family, family_of, require_method
from analytic._model import WORLD_BIRTHS, KnownBirths


class _Default(float):
    """A number that the user did not give, and that a law's own value may therefore replace."""


DEFAULT_B: float = _Default(USUAL_B)
DEFAULT_C: float = _Default(0.0)
DEFAULT_LAW = "gamma-gompertz"


def make_problem(
    observations: Observations,
    *,
    b: float | None = DEFAULT_B,
    entry_age: float = 0,
    births: Births | None = None,
    law: Any = DEFAULT_LAW,
    c: float | None = DEFAULT_C,
    fixed: Mapping[str, float] | None = None,
    min_lifespan: float | None = None,
) -> Problem:
    """Check the arguments of `fit` against each other and against the data."""
    population = _population(births, entry_age, min_lifespan)
    observations.check_ages(population.entry_age, population.min_lifespan)
    family = family_of(law)
    return Problem(family, population, observations, held_values(family, {"b": b, "c": c}, fixed))


def problem_for(data: Data, kind: str = "conditional", **arguments: Any) -> Problem:
    """Return the problem that `fit` solves with these arguments, for one history or register."""
    problem = make_problem(observations_of([data], kind), **arguments)
    if problem.observations.kind == LifetimesBatch.kind:
        raise InputError("lifetimes say nothing of how many are born: fit them with fit_tail")
    if problem.observations.counts[0]:
        problem.family.check(problem, problem.fixed)
    return problem


def _population(births: Births | None, entry_age: float, min_lifespan: float | None) -> KnownBirths:
    entry_age = number("entry_age", entry_age, at_least=0)
    if min_lifespan is not None:
        min_lifespan = number("min_lifespan", min_lifespan, at_least=entry_age)
    if births is None:
        if entry_age not in WORLD_BIRTHS:
            raise InputError(
                f"the world's births are known for entry_age 0, 30 and 60, not {entry_age:g}: "
                "give births"
            )
        births = WORLD_BIRTHS[entry_age]
    require_method("births", births, "rate")
    return KnownBirths(births, entry_age, min_lifespan)


def held_values(
    family: Family, named: Mapping[str, float | None], fixed: Mapping[str, float] | None
) -> dict[str, float]:
    """Merge what the law holds, the arguments b and c, and `fixed`. The later one wins."""
    held, stated = {**family.usual, **family.implied}, dict(family.implied)
    for name, value in named.items():
        if isinstance(value, _Default):
            continue
        if name not in family.parameters:
            _object_to(family, name, value)
        elif value is None:
            held.pop(name, None)
        else:
            held[name] = stated[name] = number(name, value)
    for name, value in (fixed or {}).items():
        if name not in family.parameters:
            known = ", ".join(family.parameters)
            raise InputError(f"the law {family.name} has no parameter {name!r}; it has {known}")
        held[name] = number(name, value)
        if stated.get(name, held[name]) != held[name]:
            message = f"fixed holds {name} at {held[name]:g}, which overrides {stated[name]:g}"
            warnings.warn(message, ArgumentWarning, stacklevel=5)
    if held != family.usual:
        family.law(held)  # which checks the values
    return held


def _object_to(family: Family, name: str, value: float | None) -> None:
    """Say that a law has no b or c, unless the value is the one that means nothing special."""
    if value == {"b": DEFAULT_B, "c": DEFAULT_C}[name]:
        return
    what = "Makeham term" if name == "c" else "parameter b"
    message = f"the law {family.name} has no {what}, but {name} = {value}"
    if not isinstance(family, DataclassFamily):
        raise InputError(message)
    if value is not None:
        warnings.warn(f"{message}: it is ignored", ArgumentWarning, stacklevel=6)
