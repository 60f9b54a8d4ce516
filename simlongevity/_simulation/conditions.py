"""What a simulation can be given: the oldest age at a time, or that someone reaches an age."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from analytic._core import Array, InputError, Integral, as_year, mesh, number, window
from analytic._model import KnownState, Model, require_model

_CELLS = 1024
_MARGIN = 1.1


@dataclass(frozen=True)
class Reaches:
    """The event that someone reaches `age` years after `start`, and by `end`.

    Example:
        >>> import simlongevity as sl
        >>> given = sl.Reaches(130, 1990, 2000)
        >>> runs = sl.simulate(sl.published_model(), 1980, 2010, 100, seed=1, given=given)
        >>> f"{runs.probability:.3g}", bool((runs.first_reached(130) <= 2000).all())
        ('5.32e-07', True)
    """

    age: float
    start: float
    end: float

    def __post_init__(self) -> None:
        start, end = window(self.start, self.end)
        vars(self).update(age=number("age", self.age, at_least=0), start=start, end=end)

    def probability(self, model: Model) -> float:
        """Return its chance under a model: ``1 - exp(-∫ λ(s) S(age) ds)``."""
        return -math.expm1(-Reachers(model, self).expected)


Condition = KnownState | Reaches | None


class Reachers:
    """The Poisson process of those who reach an age in a period.

    Attributes:
        first, last: The dates between which they are born.
        expected: Their mean number.
    """

    def __init__(self, model: Model, event: Reaches) -> None:
        require_model(model)
        self._model, self._age = model, number("the age to reach", event.age, above=model.entry_age)
        self.first, self.last = event.start - event.age, event.end - event.age
        breaks = np.append(model.cohort_breaks, model.period_breaks - event.age)
        even = np.linspace(self.first, self.last, _CELLS + 1)
        self._edges = edges = mesh(self.first, self.last, np.append(breaks, even))
        self.expected = Integral(self._rate, edges).total
        inset = 1e-9 * np.diff(edges)
        points = edges[:-1] + inset, (edges[:-1] + edges[1:]) / 2, edges[1:] - inset
        self._heights = _MARGIN * np.max([self._rate(born) for born in points], axis=0)

    def at_least_one(self, rng: np.random.Generator, n: int) -> tuple[np.ndarray, Array]:
        """Return the run and the birth of each, for `n` runs that all have some."""
        first = -np.log1p(rng.random(n) * math.expm1(-self.expected))
        run = np.arange(n).repeat(1 + rng.poisson(np.maximum(self.expected - first, 0.0)))
        area = np.append(0.0, np.cumsum(self._heights * np.diff(self._edges)))
        born, waiting = np.empty(len(run)), np.arange(len(run))
        while len(waiting):  # nine in ten are accepted, however rare the event
            place, height = rng.random((2, len(waiting)))
            cell = np.searchsorted(area[1:-1], place * area[-1], side="right")
            born[waiting] = (
                self._edges[cell] + (place * area[-1] - area[cell]) / self._heights[cell]
            )
            waiting = waiting[height * self._heights[cell] >= self._rate(born[waiting])]
        return run, born

    def _rate(self, born: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.exp(self._model.log_survivors(self._age, born))


def condition_of(given: Any, model: Model, start: float) -> Condition:
    """Return `given` as a condition, or refuse one that the model or the window contradicts."""
    if given is None or isinstance(given, KnownState):
        return given
    if isinstance(given, Reaches):
        if given.probability(model) < 1e-290:
            raise InputError(f"{given} cannot happen under this model, or is too rare for a float")
        return given
    if not isinstance(given, tuple | list | np.ndarray) or len(given) != 2:
        raise InputError(f"given must be a pair (time, oldest age) or a Reaches, not {given!r}")
    time = as_year("the time in given", given[0])
    if time > start:
        raise InputError(f"the time in given, {time:.10g}, is after the start, {start:.10g}")
    age = number("the age in given", given[1], at_least=model.entry_age)
    known = KnownState.of(time, age, model.entry_age)
    if known.has_holder and not model.log_survivors(age, known.born) > -np.inf:
        raise InputError(f"nobody is aged {age:.10g} at {time:.10g} under this model")
    return known


def described(condition: Condition) -> dict[str, Any]:
    """Return a condition as plain data, for a record of the job."""
    if isinstance(condition, Reaches):
        return {"reaches": asdict(condition)}
    return {"given": condition._asdict()} if condition and math.isfinite(condition.age) else {}


def from_record(about: dict[str, Any]) -> Condition:
    """Return the condition that `described` wrote."""
    if "reaches" in about:
        return Reaches(**about["reaches"])
    return KnownState(**about["given"]) if "given" in about else None
